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
        let passes = kinds.iter().filter(|&kind| steps[kind as usize] == Step::Pass).collect();
        Some(RuleRef {
            index: append(&mut self.rules, &mut self.is_full, [Rule { steps, parts }])?,
            passes,
        })
    }

    /// The step of `rule` for a container of `kind`, which has the tag in slot `tag` if one is given.
    #[cold]
    pub(super) fn container_step(
        &mut self,
        code: &Code,
        rule: u32,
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
            (Ok(demands), Kind::Array) => self.array(code, demands).map(Step::Array),
            (Ok(demands), _) => self.tests(code, &demands.ops, kind),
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

    fn tests(&mut self, code: &Code, addresses: &[u32], kind: Kind) -> Option<Step> {
        let test = |&address: &u32| match code.ops[address as usize].opcode() {
            Opcode::Enum if kind == Kind::String => Step::Enum(address),
            Opcode::Text => Step::Text(address),
            Opcode::Length => Step::Length(address),
            Opcode::Range => Step::Range(address),
            Opcode::IntegerRange => Step::IntegerRange(address),
            _ => Step::Test(address),
        };
        Some(match addresses {
            [] => Step::Pass,
            [only] => test(only),
            _ => {
                let first = append(&mut self.steps, &mut self.is_full, addresses.iter().map(test))?;
                Step::Tests(addresses.len() as u8, first)
            }
        })
    }

    fn array(&mut self, code: &Code, demands: Demands) -> Option<u32> {
        if let Some(known) = self.arrays.iter().position(|array| array.demands == demands) {
            return Some(known as u32);
        }
        let parts = demands.ops.iter().map(|&each| Part::of_element(code, each)).collect();
        let element = self.add_rule(code, parts, demands.kinds)?;
        append(&mut self.arrays, &mut self.is_full, [Array { demands, element }])
    }

    fn object(&mut self, code: &Code, demands: Demands) -> Option<Step> {
        if let Some(known) = self.objects.iter().position(|object| object.demands == demands) {
            return Some(Step::Object(known as u32));
        }
        let loops = demands.ops.iter().map(|&each| &code.pools.member_loops[each as usize]);
        let required = loops.clone().map(|each| usize::from(each.required)).sum::<usize>()
            + usize::from(demands.tag.is_some());
        // An edge has room for one further bit.
        if required > 64 && demands.ops.len() > 1 {
            return Some(Step::Tape);
        }
        // The object of which nothing is asked serves all over the record.
        let is_any = demands.ops.is_empty() && demands.kinds == Kinds::ALL;
        let unnamed_slots = if is_any { UNNAMED_STATES } else { 64 };
        let slots = 1 + loops.map(|each| each.keys.slot_count()).sum::<usize>() + unnamed_slots;
        let next_states =
            append(&mut self.next_states, &mut self.is_full, repeat_n(0, slots))? as usize;

        let index = self.objects.len() as u32;
        let start = self.add_state(index, Transition::NONE)?.state;
        let unnamed = self.meaning(code, &demands, required.saturating_sub(64), None)?;
        let object = Object {
            start,
            required: u64::MAX.unbounded_shr(64 - required.min(64) as u32),
            further_required: required.saturating_sub(64),
            unnamed: self.add_state(index, unnamed)?,
            demands,
            next_states,
            unnamed_slots,
        };
        append(&mut self.objects, &mut self.is_full, [object]).map(Step::Object)
    }

    /// The transition to a new state of `object`.
    fn add_state(&mut self, object: u32, meaning: Transition) -> Option<Transition> {
        let state = append(&mut self.edges, &mut self.is_full, [[Edge::EMPTY; 2]])?;
        let arrival = Transition { state, ..meaning };
        self.states.push(State { object, arrival });
        Some(arrival)
    }

    /// The rule and the required bits of `key`, or of the keys that no loop names.
    fn meaning(
        &mut self,
        code: &Code,
        demands: &Demands,
        further: usize,
        key: Option<Key<'_>>,
    ) -> Option<Transition> {
        let (mut meaning, mut parts) = (Transition::NONE, SmallVec::new());
        if key.is_some_and(|key| is_tag(code, demands, key)) {
            meaning.still_missing &= !1;
        }
        let mut first_bit = usize::from(demands.tag.is_some());
        for &index in &demands.ops {
            let each = &code.pools.member_loops[index as usize];
            let case = key.map_or(each.keys.otherwise(), |key| each.keys.case(key));
            parts.push(Part::of_member(code, index, case));
            match usize::from(case.bit).checked_sub(1).map(|bit| first_bit + bit) {
                None => {}
                Some(bit @ ..64) => meaning.still_missing &= !(1 << bit),
                Some(bit) => meaning.then = Then::FurtherValue((further + 63 - bit) as u16),
            }
            first_bit += usize::from(each.required);
        }
        meaning.rule = self.add_rule(code, parts, demands.kinds)?;
        Some(meaning)
    }

    /// What `key` means in `object`, and whether it is the tag.
    #[inline(always)]
    pub(super) fn transition(
        &mut self,
        code: &Code,
        object: u32,
        key: Key<'_>,
    ) -> Option<(Transition, bool)> {
        let Object { demands, next_states, unnamed_slots, .. } = &self.objects[object as usize];
        let is_tag = is_tag(code, demands, key);
        let (mut slot, mut is_named) = (*next_states, is_tag);
        if !is_tag {
            slot += 1;
            is_named = demands.ops.iter().any(|&each| {
                let keys = &code.pools.member_loops[each as usize].keys;
                let found = keys.slot(key);
                slot += found.unwrap_or(keys.slot_count());
                found.is_some()
            });
        }
        if !is_named {
            // Unnamed keys all mean the same, so two that share a state only predict worse.
            slot += (key.digest().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize
                & (unnamed_slots - 1);
        }
        let transition = match self.next_states[slot] {
            0 => self.add_next_state(code, object, slot, is_named.then_some(key))?,
            state => self.states[state as usize].arrival,
        };
        Some((transition, is_tag))
    }

    #[cold]
    fn add_next_state(
        &mut self,
        code: &Code,
        index: u32,
        slot: usize,
        named: Option<Key<'_>>,
    ) -> Option<Transition> {
        let object = &self.objects[index as usize];
        let (demands, further, unnamed) =
            (object.demands.clone(), object.further_required, object.unnamed);
        let transition = if named.is_some() {
            let meaning = self.meaning(code, &demands, further, named)?;
            self.add_state(index, meaning)?
        } else if self.unnamed_states < UNNAMED_STATES {
            self.unnamed_states += 1;
            self.add_state(index, unnamed)?
        } else {
            unnamed
        };
        self.next_states[slot] = transition.state;
        Some(transition)
    }

    /// The edge for the first `len` bytes of `text`, which `state` keeps if it can, and whether it
    /// fills an empty place.
    ///
    /// The first edge mostly stays, so that rare keys do not push out the usual one.
    #[inline(always)]
    pub(super) fn add_edge(
        &mut self,
        state: Option<u32>,
        text: &[u8; EDGE_BYTES],
        len: usize,
        to: Transition,
    ) -> (&Edge, bool) {
        self.misses = self.misses.wrapping_add(1);
        let edges =
            state.filter(|_| len <= EDGE_BYTES).map(|state| &mut self.edges[state as usize]);
        let place = match edges {
            Some([first, second])
                if first.len == 0 || (second.len != 0 && self.misses.is_multiple_of(31)) =>
            {
                first
            }
            Some([_, second]) => second,
            None => &mut self.unkept,
        };
        let was_empty = place.len == 0;
        let mask = u32::MAX.unbounded_shr(EDGE_BYTES.saturating_sub(len) as u32);
        *place = Edge { text: *text, to, mask, len: len as u32 };
        (place, was_empty)
    }
}

#[inline(always)]
fn is_tag(code: &Code, demands: &Demands, key: Key<'_>) -> bool {
    demands.tag.is_some_and(|(switch, _)| code.pools.needles[switch.needle as usize].key() == key)
}
