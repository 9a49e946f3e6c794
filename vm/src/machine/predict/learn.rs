//! Fills the tables: rules and containers from the program, and edges from the records.
//!
//! Each function gives `None` when a table is full.

use std::iter::repeat_n;

use smallvec::SmallVec;

use super::derive::{Demands, MOST, Part, Underived, derive};
use super::tables::*;
use crate::code::{Code, Opcode};
use crate::key::Key;
use crate::{Kind, Kinds};

impl Tables {
    /// Forgets everything, and adds the rule for the whole record.
    #[cold]
    pub(super) fn restart(&mut self, code: &Code) -> Option<()> {
        let root = Part::root(code)?;
        self.clear();
        self.add_rule(code, [root].into_iter().collect(), Kinds::ALL).map(drop)
    }

    /// The rule that a value has one of `kinds` and passes `parts`. Containers are left for later, since
    /// they may recurse.
    fn add_rule(
        &mut self,
        code: &Code,
        parts: SmallVec<[Part; MOST]>,
        kinds: Kinds,
    ) -> Option<RuleRef> {
        let mut steps =
            Kind::ALL.map(|kind| if kinds.has(kind) { Step::Unknown } else { Step::GiveUp });
        for kind in kinds.iter().filter(|kind| !kind.is_container()) {
            steps[kind as usize] = self.step(code, &parts, kind, None)?;
        }
        let index = append(&mut self.rules, &mut self.is_full, [Rule { steps, parts }])?;
        Some(self.shortcuts(code, index as u16))
    }

    fn shortcuts(&self, code: &Code, index: u16) -> RuleRef {
        let (mut rule, steps) = (RuleRef::new(index), self.rules[usize::from(index)].steps);
        rule.passes =
            Kinds::ALL.iter().filter(|&kind| steps[kind as usize] == Step::Pass).collect();
        let only_test = |kind: Kind| {
            let Step::Tests(1, first) = steps[kind as usize] else { return None };
            let op = code.ops[self.addresses[first as usize] as usize];
            Some((op.opcode(), op.operand() as u32))
        };
        (rule.string, rule.operand) = match only_test(Kind::String) {
            Some((Opcode::Enum, set)) => (StringTest::Enum, set),
            Some((Opcode::Text, test)) => (StringTest::Text, test),
            Some((Opcode::Length | Opcode::Utf16Length, bounds)) => (StringTest::Length, bounds),
            _ if rule.passes.has(Kind::String) => (StringTest::None, 0),
            _ => (StringTest::Other, 0),
        };
        if let Some((Opcode::Range | Opcode::IntegerRange, range)) = only_test(Kind::Integer) {
            let has_decimals = only_test(Kind::Decimal) == Some((Opcode::Range, range));
            rule.ranged = if has_decimals { Kinds::NUMBER } else { Kind::Integer.into() };
            rule.range = range;
        }
        rule
    }

    /// The step of `rule` for a container of `kind`, which is derived on first need.
    #[inline(always)]
    pub(super) fn learned_step(&mut self, code: &Code, rule: u16, kind: Kind) -> Option<Step> {
        let mut step = self.rules[rule as usize].steps[kind as usize];
        if step == Step::Unknown {
            step = self.container_step(code, rule, kind, None)?;
            self.rules[rule as usize].steps[kind as usize] = step;
        }
        Some(step)
    }

    /// The same for the tag in `slot`, of the union whose steps start at `steps`.
    #[inline(always)]
    pub(super) fn learned_branch(
        &mut self,
        code: &Code,
        rule: u16,
        kind: Kind,
        steps: usize,
        slot: usize,
    ) -> Option<Step> {
        if self.steps[steps + slot] == Step::Unknown {
            self.steps[steps + slot] = self.container_step(code, rule, kind, Some(slot))?;
        }
        Some(self.steps[steps + slot])
    }

    /// The step of `rule` for a container of `kind`, which has the tag in slot `tag` if one is given.
    #[cold]
    fn container_step(
        &mut self,
        code: &Code,
        rule: u16,
        kind: Kind,
        tag: Option<usize>,
    ) -> Option<Step> {
        let parts = self.rules[rule as usize].parts.clone();
        self.step(code, &parts, kind, tag)
    }

    fn step(
        &mut self,
        code: &Code,
        parts: &[Part],
        kind: Kind,
        tag: Option<usize>,
    ) -> Option<Step> {
        match (derive(code, parts, kind, tag), kind) {
            (Ok(demands), Kind::Object) => self.object(code, demands),
            (Ok(demands), Kind::Array) => self.array(code, demands).map(Step::Enter),
            (Ok(demands), _) if demands.ops.is_empty() => Some(Step::Pass),
            (Ok(Demands { ops, .. }), _) => {
                let count = ops.len() as u8;
                Some(Step::Tests(count, append(&mut self.addresses, &mut self.is_full, ops)?))
            }
            (Err(Underived::Fails), _) => Some(Step::GiveUp),
            (Err(Underived::NeedsTape), _) => Some(Step::Tape),
            (Err(Underived::NeedsTag(switch)), _) => {
                let slots = code.pools.key_tables[switch.table as usize].slot_count();
                let steps =
                    append(&mut self.steps, &mut self.is_full, repeat_n(Step::Unknown, slots))?;
                append(
                    &mut self.unions,
                    &mut self.is_full,
                    [Union { switch, steps: steps as usize }],
                )
                .map(Step::Union)
            }
        }
    }

    fn array(&mut self, code: &Code, demands: Demands) -> Option<u16> {
        if let Some(known) = self.arrays.iter().find(|array| array.demands == demands) {
            return Some(known.state);
        }
        let parts = demands.ops.iter().map(|&each| Part::of_element(code, each)).collect();
        let arrival = Transition {
            still_missing: 0,
            rule: self.add_rule(code, parts, demands.kinds)?,
            ..Transition::NONE
        };
        let state = self.add_state(State {
            arrival,
            is_array: true,
            ..State::start(self.arrays.len() as u16)
        })?;
        append(&mut self.arrays, &mut self.is_full, [Array { demands, state }]).map(|_| state)
    }

    fn object(&mut self, code: &Code, demands: Demands) -> Option<Step> {
        if let Some(known) = self.objects.iter().find(|object| object.demands == demands) {
            return Some(Step::Enter(known.start));
        }
        let loops = demands.ops.iter().map(|&each| &code.pools.member_loops[each as usize]);
        let required = loops.clone().map(|each| usize::from(each.required)).sum::<usize>()
            + usize::from(demands.tag.is_some());
        // An edge has room for one further bit.
        if required > 64 && demands.ops.len() > 1 {
            return Some(Step::Tape);
        }
        let is_map = demands.tag.is_none() && loops.clone().all(|each| each.keys.is_empty());
        let slots = 1 + loops.map(|each| each.keys.slot_count()).sum::<usize>() + UNNAMED_SLOTS;
        let next_states =
            append(&mut self.next_states, &mut self.is_full, repeat_n(0, slots))? as usize;

        let (mut start, further_required) =
            (State::start(self.objects.len() as u16), required.saturating_sub(64));
        let unnamed = self.meaning(code, start, &demands, further_required, None)?;
        start.arrival.still_missing = u64::MAX.unbounded_shr(64 - required.min(64) as u32);
        start.arrival.then = if further_required > 0 { Then::UNUSUAL_VALUE } else { Then::VALUE };
        let start = self.add_state(start)?;
        let object = Object {
            start,
            further_required,
            unnamed: self.add_state(unnamed)?,
            demands,
            next_states,
            keys: if is_map { Then::KEY } else { Then::VALUE },
            misses: 0,
        };
        append(&mut self.objects, &mut self.is_full, [object]).map(|_| Step::Enter(start))
    }

    fn add_state(&mut self, mut state: State) -> Option<u16> {
        let index = append(&mut self.edges, &mut self.is_full, [[Edge::EMPTY; 2]])?;
        state.arrival.state = index as u16;
        self.states.push(state);
        Some(index as u16)
    }

    /// `state` with the rule and the required bits of `key`, or of the keys that no loop names.
    fn meaning(
        &mut self,
        code: &Code,
        mut state: State,
        demands: &Demands,
        further: usize,
        key: Option<Key<'_>>,
    ) -> Option<State> {
        state.is_tag = key.is_some_and(|key| is_tag(code, demands, key));
        state.arrival.still_missing = !u64::from(state.is_tag);
        let (mut parts, mut first_bit) = (SmallVec::new(), usize::from(demands.tag.is_some()));
        for &index in &demands.ops {
            let each = &code.pools.member_loops[index as usize];
            let case = key.map_or(each.keys.otherwise(), |key| each.keys.case(key));
            parts.push(Part::of_member(code, index, case));
            match usize::from(case.bit).checked_sub(1).map(|bit| first_bit + bit) {
                None => {}
                Some(bit @ ..64) => state.arrival.still_missing &= !(1 << bit),
                Some(bit) => state.further_bit = Some((further + 63 - bit) as u16),
            }
            first_bit += usize::from(each.required);
        }
        let rule = self.add_rule(code, parts, demands.kinds)?;
        let has_one_string = rule.string == StringTest::Enum
            && code.pools.value_sets[rule.operand as usize].strings.has_one_key();
        state.is_constant = (state.is_tag || has_one_string) && state.further_bit.is_none();
        let is_unusual = state.is_tag || state.further_bit.is_some();
        state.arrival.then = if is_unusual { Then::UNUSUAL_VALUE } else { Then::VALUE };
        state.arrival.rule = rule;
        Some(state)
    }

    /// The state of `object` after `key`.
    #[inline(always)]
    pub(super) fn state_after(&mut self, code: &Code, object: u16, key: Key<'_>) -> Option<u16> {
        let Object { demands, next_states, .. } = &self.objects[usize::from(object)];
        let (slot, is_named) = 'found: {
            if is_tag(code, demands, key) {
                break 'found (*next_states, true);
            }
            let mut first = next_states + 1;
            for &each in &demands.ops {
                let keys = &code.pools.member_loops[each as usize].keys;
                match keys.slot(key) {
                    Some(slot) => break 'found (first + slot, true),
                    None => first += keys.slot_count(),
                }
            }
            // Unnamed keys all mean the same, so two that share a state only predict worse.
            let hash = key.digest().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48;
            (first + hash as usize % UNNAMED_SLOTS, false)
        };
        if self.next_states[slot] == 0 {
            self.next_states[slot] = self.add_state_after(code, object, is_named.then_some(key))?;
        }
        Some(self.next_states[slot])
    }

    #[cold]
    fn add_state_after(&mut self, code: &Code, index: u16, named: Option<Key<'_>>) -> Option<u16> {
        let object = &self.objects[usize::from(index)];
        let state = if named.is_some() {
            let (demands, further) = (object.demands.clone(), object.further_required);
            self.meaning(code, State::start(index), &demands, further, named)?
        } else if self.unnamed_states < UNNAMED_STATES {
            self.unnamed_states += 1;
            self.states[usize::from(object.unnamed)]
        } else {
            return Some(object.unnamed);
        };
        self.add_state(state)
    }

    /// Counts a miss in `object`, and stops predicting its keys if it has too many.
    #[inline(always)]
    pub(super) fn count_miss(&mut self, object: u16) {
        const SAMPLE: usize = 32;
        const MEMBERS_PER_MISS: usize = 8;
        let object = &mut self.objects[usize::from(object)];
        object.misses += 1;
        if object.misses < SAMPLE {
            return;
        }
        object.misses = 0;
        let members = std::mem::take(&mut self.states[usize::from(object.start)].members);
        let has_one_table = object.demands.ops.len() == 1 && object.demands.tag.is_none();
        if members < SAMPLE * MEMBERS_PER_MISS && has_one_table && object.keys == Then::VALUE {
            object.keys = Then::LOOKUP;
            self.edges[usize::from(object.start)] = [Edge::EMPTY; 2];
            self.edges[usize::from(object.unnamed)] = [Edge::EMPTY; 2];
        }
    }

    /// The place for a new edge of `state`. The first edge mostly stays, so that rare keys do not push
    /// out the usual one.
    #[inline(always)]
    pub(super) fn place_for_edge(&mut self, state: usize) -> &mut Edge {
        self.misses = self.misses.wrapping_add(1);
        let [first, second] = &mut self.edges[state];
        if first.to.len == 0 || (second.to.len != 0 && self.misses.is_multiple_of(32)) {
            first
        } else {
            second
        }
    }
}

#[inline(always)]
fn is_tag(code: &Code, demands: &Demands, key: Key<'_>) -> bool {
    let Some((switch, _)) = demands.tag else { return false };
    code.pools.needles[switch.needle as usize].key() == key
}
