//! The predicted pass over a `serde_json` value: the same derived rules, with no text and so no edges.
//!
//! Every function here gives `None` to give up. `room` is how many containers may still open.

use serde_json::{Map, Value};
use simd_json::{Node, StaticNode};

use super::derive::Switch;
use super::tables::{Object, RuleRef, Step, StringTest, Tables, Union};
use super::throttle;
use crate::flatten::{MOST_RECURSION, flatten, number_node};
use crate::key::Key;
use crate::machine::Machine;
use crate::machine::run::Run;
use crate::tape::{Item, NodeTape};
use crate::{Kind, Kinds, Number, Program, Work};

/// The steps that each node adds to the budget: a small part of what it adds on the whole record's tape.
const STEPS_PER_NODE: usize = 32;

type Members = Map<String, Value>;

/// Whether the pass accepts `root`, and the estimated [gain](throttle) over the tape.
#[inline(always)]
pub(super) fn run<'v>(
    program: &Program,
    machine: &mut Machine,
    tables: &mut Tables,
    root: &'v Value,
    nodes: &mut Vec<Node<'v>>,
    max_depth: usize,
) -> (bool, i64) {
    if tables.is_full && tables.restart(program.code()).is_none() {
        return (false, -throttle::giving_up(0));
    }
    machine.switch_to(program);
    let work = program.predicted_budget(0);
    let mut pass = Pass { program, machine, tables, nodes, work, root, visited: 0, taped: 0 };
    let accepted = pass.value(&RuleRef::new(0), root, max_depth.min(MOST_RECURSION)).is_some();
    (accepted, throttle::on_value(accepted, pass.visited, pass.taped, pass.nodes.len()))
}

struct Pass<'r, 'v> {
    program: &'r Program,
    machine: &'r mut Machine,
    tables: &'r mut Tables,
    /// The containers that needed a tape, one after another.
    nodes: &'r mut Vec<Node<'v>>,
    work: Work,
    root: &'v Value,
    /// How many values were read in place.
    visited: usize,
    /// How many containers needed a tape.
    taped: usize,
}

impl<'v> Pass<'_, 'v> {
    #[inline(always)]
    fn value(&mut self, rule: &RuleRef, value: &'v Value, room: usize) -> Option<()> {
        let pools = &self.program.code().pools;
        if let Value::String(text) = value {
            let passes = rule.string == StringTest::None
                || rule.string == StringTest::Enum
                    && pools.value_sets[rule.operand as usize]
                        .strings
                        .has(Key::new(text.as_bytes()));
            return if passes { Some(()) } else { self.scalar(rule.index, Node::String(text)) };
        }
        if let Value::Object(members) = value {
            return self.object(rule.index, value, members, room);
        }
        if let Value::Array(elements) = value {
            return self.array(rule.index, value, elements, room);
        }
        let (scalar, kind) = match value {
            Value::Number(_) if rule.passes.covers(Kinds::NUMBER) => return Some(()),
            Value::Number(number) => {
                let scalar = number_node(number)?;
                let kind = Node::Static(scalar).kind();
                if rule.ranged.has(kind) {
                    let range = &pools.ranges[rule.range as usize];
                    if range.quickly_contains(Number::from_node(&scalar)) == Some(true) {
                        return Some(());
                    }
                }
                (scalar, kind)
            }
            &Value::Bool(is) => (StaticNode::Bool(is), if is { Kind::True } else { Kind::False }),
            _ => (StaticNode::Null, Kind::Null),
        };
        if rule.passes.has(kind) { Some(()) } else { self.scalar(rule.index, Node::Static(scalar)) }
    }

    #[inline(never)]
    fn scalar(&mut self, rule: u16, node: Node<'v>) -> Option<()> {
        let (tape, kind) = (NodeTape(std::slice::from_ref(&node)), node.kind());
        let rule = &self.tables.rules[usize::from(rule)];
        self.work.grant((STEPS_PER_NODE + node.raw().len()) as u64);
        match rule.steps[kind as usize] {
            Step::Pass => return Some(()),
            Step::GiveUp => return None,
            Step::Tests(count, first) => {
                let tests = &self.tables.addresses[first as usize..][..count.into()];
                let mut run = Run::new(self.machine, self.program, tape, self.work, 0);
                let passes = tests.iter().all(|&address| run.passes_at(address as usize, 0));
                self.work = run.work;
                if passes {
                    return Some(());
                }
            }
            _ => {}
        }
        self.machine
            .passes_parts(self.program, &rule.parts, tape, true, &mut self.work)
            .then_some(())
    }

    #[inline(never)]
    fn array(
        &mut self,
        rule: u16,
        value: &'v Value,
        elements: &'v [Value],
        room: usize,
    ) -> Option<()> {
        let Step::Enter(state) = self.step(rule, Kind::Array, value)? else {
            return self.on_tape(rule, value, room);
        };
        let (state, room) = (&self.tables.states[usize::from(state)], room.checked_sub(1)?);
        let (rule, array) = (state.arrival.rule, &self.tables.arrays[usize::from(state.container)]);
        array.demands.count.contain(elements.len()).then_some(())?;
        self.visited += elements.len();
        if array.demands.reads_no_value() {
            return elements.iter().all(|element| fits(element, room)).then_some(());
        }
        for element in elements {
            self.value(&rule, element, room)?;
        }
        Some(())
    }

    #[inline(never)]
    fn object(
        &mut self,
        rule: u16,
        value: &'v Value,
        members: &'v Members,
        room: usize,
    ) -> Option<()> {
        let Step::Enter(start) = self.step(rule, Kind::Object, value)? else {
            return self.on_tape(rule, value, room);
        };
        let (code, start) = (self.program.code(), &self.tables.states[usize::from(start)]);
        let (index, mut missing) = (start.container, start.arrival.still_missing);
        let Object { ref demands, further_required: 0, unnamed, next_states, .. } =
            self.tables.objects[usize::from(index)]
        else {
            return self.on_tape(rule, value, room);
        };
        let room = room.checked_sub(1)?;
        demands.count.contain(members.len()).then_some(())?;
        self.visited += members.len();
        if demands.reads_no_value() {
            return members_fit(members, room).then_some(());
        }
        let is_map = demands.ops.is_empty() && demands.tag.is_none();
        let only_keys = match (&*demands.ops, demands.tag) {
            (&[each], None) => Some(&code.pools.member_loops[each as usize].keys),
            _ => None,
        };
        for (key, value) in members {
            let key = key.as_bytes();
            let known = match only_keys {
                Some(keys) if keys.is_empty() => unnamed,
                Some(keys) => match keys.slot(Key::new(key)) {
                    Some(slot) => self.tables.next_states[next_states + 1 + slot],
                    None => unnamed,
                },
                None if is_map => unnamed,
                // No state after a key is the first, so this asks for the full lookup.
                None => 0,
            };
            let state = if known == 0 { self.state_after(index, key)? } else { known };
            let arrival = &self.tables.states[usize::from(state)].arrival;
            missing &= arrival.still_missing;
            self.value(&{ arrival.rule }, value, room)?;
        }
        (missing == 0).then_some(())
    }

    #[inline(never)]
    fn state_after(&mut self, object: u16, key: &[u8]) -> Option<u16> {
        self.tables.state_after(self.program.code(), object, Key::new(key))
    }

    /// The step of `rule` for `container`: to enter it, or to make a tape.
    #[inline(always)]
    fn step(&mut self, rule: u16, kind: Kind, container: &Value) -> Option<Step> {
        match self.tables.rules[usize::from(rule)].steps[kind as usize] {
            step @ Step::Enter(_) => Some(step),
            _ => self.unusual_step(rule, kind, container),
        }
    }

    #[inline(never)]
    fn unusual_step(&mut self, rule: u16, kind: Kind, container: &Value) -> Option<Step> {
        let code = self.program.code();
        let mut step = self.tables.learned_step(code, rule, kind)?;
        if let Step::Union(index) = step {
            let Union { switch, steps } = self.tables.unions[index as usize];
            step = match self.tag(switch, container) {
                Some(slot) => self.tables.learned_branch(code, rule, kind, steps, slot)?,
                None => Step::Tape,
            };
        }
        (step != Step::GiveUp).then_some(step)
    }

    /// The slot of the tag of `object`, if it has one that `switch` knows.
    fn tag(&self, switch: Switch, object: &Value) -> Option<usize> {
        let pools = &self.program.code().pools;
        let tag = object.as_object()?.get(&*pools.needles[switch.needle as usize].text)?;
        let mut digits = itoa::Buffer::new();
        let text = if switch.is_whole { digits.format(tag.as_i64()?) } else { tag.as_str()? };
        pools.key_tables[switch.table as usize].slot(Key::new(text.as_bytes()))
    }

    /// Checks `container` on a tape of its own. The root is left to the caller, whose verdict is final.
    #[inline(never)]
    fn on_tape(&mut self, rule: u16, container: &'v Value, room: usize) -> Option<()> {
        let start = self.nodes.len();
        (!std::ptr::eq(container, self.root) && flatten(container, self.nodes, room))
            .then_some(())?;
        let (tape, rule) = (NodeTape(&self.nodes[start..]), &self.tables.rules[usize::from(rule)]);
        self.taped += 1;
        self.work.grant((STEPS_PER_NODE * tape.0.len()) as u64);
        self.machine
            .passes_parts(self.program, &rule.parts, tape, true, &mut self.work)
            .then_some(())
    }
}

/// Whether `value`, which no rule reads, is shallow enough. The depth limit holds there too.
#[inline(always)]
fn fits(value: &Value, room: usize) -> bool {
    match value {
        Value::Array(elements) => room > 0 && elements_fit(elements, room - 1),
        Value::Object(members) => room > 0 && members_fit(members, room - 1),
        _ => true,
    }
}

#[inline(never)]
fn elements_fit(elements: &[Value], room: usize) -> bool {
    elements.iter().all(|element| fits(element, room))
}

#[inline(never)]
fn members_fit(members: &Members, room: usize) -> bool {
    members.values().all(|value| fits(value, room))
}
