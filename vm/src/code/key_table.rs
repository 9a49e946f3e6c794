//! A hash table from the keys that a schema names to the code for their values.
//!
//! A lookup hashes the key's first and last eight bytes with one multiplication, and compares one
//! slot. The multiplier is chosen when the table is built, so that few keys, or none, collide.

use std::hash::BuildHasher;

use foldhash::quality::RandomState;
use smallvec::{SmallVec, smallvec};

use super::{Label, Opcode};
use crate::Kinds;
use crate::key::Key;

/// What to do with a key.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// The code for its value.
    pub target: Label,
    /// Its bit among the required keys, or zero.
    pub bit: u16,
    /// The kinds of value that need no code.
    pub passes: Kinds,
    /// What the code amounts to. The assembler works this out.
    pub(crate) body: Body,
}

/// How a loop can run the code of a [`Case`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Body {
    /// Only by a dispatch.
    Code,
    /// It is tests of the value, and then the loop's own op.
    Tests,
    // The same, with just this one test. These are the most common by far.
    Enum,
    Filled,
    Range,
    IntegerRange,
    Length,
    Text,
    ScalarElements,
}

impl Body {
    /// The body that is the one test `opcode`.
    pub(super) fn of_one(opcode: Opcode) -> Self {
        match opcode {
            Opcode::Enum => Body::Enum,
            Opcode::Filled => Body::Filled,
            Opcode::Range => Body::Range,
            Opcode::IntegerRange => Body::IntegerRange,
            Opcode::Length => Body::Length,
            Opcode::Text => Body::Text,
            Opcode::ScalarElements => Body::ScalarElements,
            _ => Body::Tests,
        }
    }
}

impl Case {
    /// A case whose code is at `target`.
    pub fn new(target: Label, bit: u16, passes: Kinds) -> Self {
        Self { target, bit, passes, body: Body::Code }
    }
}

impl From<Label> for Case {
    fn from(target: Label) -> Self {
        Self::new(target, 0, Kinds::NONE)
    }
}

/// A [`Case`] for each of some keys, and one for all others.
pub struct KeyTable {
    /// A power of two of them, each indexed by the top bits of a hash.
    slots: Box<[Slot]>,
    shift: u32,
    is_empty: bool,
    multiplier: u64,
    /// For keys that only differ in their middle, or were chosen to collide.
    full_hash: Option<RandomState>,
    text: Box<[u8]>,
    otherwise: Case,
}

#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Slot {
    head: u64,
    tail: u64,
    /// [`Slot::EMPTY`] if there is no key.
    len: i32,
    /// Where the key is in `text`, shifted left. The low bit tells that a search must go on to the next
    /// slot, since a key collided with this one.
    start_and_more: u32,
    case: Case,
}

impl Slot {
    const EMPTY: i32 = -1;
}

impl KeyTable {
    /// A table of `cases`, whose keys are distinct and together shorter than 2 GiB.
    pub fn new(cases: &[(&str, Case)], otherwise: Case) -> Self {
        let size = (2 * cases.len()).next_power_of_two().max(2);
        let shift = u64::BITS - size.trailing_zeros();
        let digests: SmallVec<[u64; 32]> =
            cases.iter().map(|(key, _)| Key::new(key.as_bytes()).digest()).collect();
        let empty = Slot { head: 0, tail: 0, len: Slot::EMPTY, start_and_more: 0, case: otherwise };
        let mut table = Self {
            slots: vec![empty; size].into(),
            shift,
            is_empty: cases.is_empty(),
            multiplier: best_multiplier(&digests, shift),
            full_hash: None,
            text: cases.iter().map(|(key, _)| key.as_bytes()).collect::<Vec<_>>().concat().into(),
            otherwise,
        };
        if !table.fill(cases, 4 * cases.len() + 16) {
            table.slots.fill(empty);
            table.full_hash = Some(RandomState::default());
            table.fill(cases, usize::MAX);
            // Every lookup now lands on the first slot, which sends it on to the search.
            table.multiplier = 0;
            table.slots[0].start_and_more |= 1;
        }
        table
    }

    /// Inserts `cases`, unless that takes more than `extra_probes` extra probes.
    fn fill(&mut self, cases: &[(&str, Case)], mut extra_probes: usize) -> bool {
        let mut start = 0;
        for &(text, case) in cases {
            let key = Key::new(text.as_bytes());
            let mut index = self.home(key);
            while self.slots[index].len != Slot::EMPTY {
                let Some(left) = extra_probes.checked_sub(1) else { return false };
                extra_probes = left;
                self.slots[index].start_and_more |= 1;
                index = (index + 1) & (self.slots.len() - 1);
            }
            self.slots[index] = Slot {
                head: key.head,
                tail: key.tail,
                len: text.len() as i32,
                start_and_more: start << 1,
                case,
            };
            start += text.len() as u32;
        }
        true
    }

    fn home(&self, key: Key<'_>) -> usize {
        let hash = self
            .full_hash
            .as_ref()
            .map_or(key.digest().wrapping_mul(self.multiplier), |state| state.hash_one(key.bytes));
        (hash >> self.shift) as usize
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// The case for `key`.
    #[inline(always)]
    pub(crate) fn case(&self, key: Key<'_>) -> &Case {
        self.look_up(key, |_, case| case, &self.otherwise)
    }

    #[inline(always)]
    pub(crate) fn has(&self, key: Key<'_>) -> bool {
        self.look_up(key, |_, _| true, false)
    }

    /// Where `key` is, which is below [`KeyTable::slot_count`].
    #[inline(always)]
    pub(crate) fn slot(&self, key: Key<'_>) -> Option<usize> {
        self.look_up(key, |slot, _| Some(slot), None)
    }

    #[inline(always)]
    pub(crate) fn has_one_key(&self) -> bool {
        self.slots.len() == 2 && !self.is_empty
    }

    #[inline(always)]
    pub(crate) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn used_slots(&self) -> impl Iterator<Item = usize> {
        (0..self.slots.len()).filter(|&slot| self.slots[slot].len != Slot::EMPTY)
    }

    pub(crate) fn case_at(&self, slot: usize) -> &Case {
        &self.slots[slot].case
    }

    #[inline(always)]
    fn look_up<'s, R>(
        &'s self,
        key: Key<'_>,
        found: impl Fn(usize, &'s Case) -> R,
        missing: R,
    ) -> R {
        let index = (key.digest().wrapping_mul(self.multiplier) >> self.shift) as usize;
        // SAFETY: `shift` leaves as many bits as index the slots.
        let slot = unsafe { self.slots.get_unchecked(index) };
        if self.holds(slot, key) {
            return found(index, &slot.case);
        }
        if slot.start_and_more & 1 == 0 {
            missing
        } else {
            self.search(key.bytes).map_or(missing, |(index, case)| found(index, case))
        }
    }

    #[inline(never)]
    fn search(&self, bytes: &[u8]) -> Option<(usize, &Case)> {
        let key = Key::new(bytes);
        let mut index = self.home(key);
        loop {
            let slot = &self.slots[index];
            if self.holds(slot, key) {
                return Some((index, &slot.case));
            }
            if slot.start_and_more & 1 == 0 {
                return None;
            }
            index = (index + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    fn holds(&self, slot: &Slot, key: Key<'_>) -> bool {
        let len = key.bytes.len();
        slot.head == key.head
            && slot.tail == key.tail
            && i64::from(slot.len) == len as i64
            && (len <= Key::COVERED || key.has_middle_of(self.key_of(slot)))
    }

    #[inline(always)]
    fn key_of(&self, slot: &Slot) -> &[u8] {
        let start = (slot.start_and_more >> 1) as usize;
        self.text.get(start..start + slot.len as usize).unwrap_or_default()
    }

    /// The keys with their cases, in the order that they were given.
    pub(super) fn entries(&self) -> Vec<(&str, Case)> {
        let mut slots: Vec<_> = self.slots.iter().filter(|slot| slot.len != Slot::EMPTY).collect();
        slots.sort_by_key(|slot| (slot.start_and_more >> 1, slot.len));
        slots
            .into_iter()
            .map(|slot| (str::from_utf8(self.key_of(slot)).unwrap_or_default(), slot.case))
            .collect()
    }

    #[inline(always)]
    pub(crate) fn otherwise(&self) -> &Case {
        &self.otherwise
    }

    /// Every case that a lookup can give. None gives an empty slot's, whose length no string has.
    pub(crate) fn cases(&self) -> impl Iterator<Item = Case> {
        self.slots
            .iter()
            .filter(|slot| slot.len != Slot::EMPTY)
            .map(|slot| slot.case)
            .chain([self.otherwise])
    }

    pub(super) fn cases_mut(&mut self) -> impl Iterator<Item = &mut Case> {
        self.slots
            .iter_mut()
            .filter(|slot| slot.len != Slot::EMPTY)
            .map(|slot| &mut slot.case)
            .chain([&mut self.otherwise])
    }
}

/// Of a few fixed multipliers, the one that sends the fewest `digests` to a slot that is taken.
fn best_multiplier(digests: &[u64], shift: u32) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    // A large table has about the same share of collisions whatever the multiplier.
    let tries = if digests.len() <= 64 { 24 } else { 2 };
    let mut taken: SmallVec<[u64; 4]> = smallvec![0; (u64::MAX >> shift) as usize / 64 + 1];
    let mut best = (usize::MAX, GOLDEN);
    for multiplier in
        std::iter::successors(Some(GOLDEN), |last| Some(last.wrapping_mul(GOLDEN) ^ last >> 31 | 1))
            .take(tries)
    {
        taken.fill(0);
        for digest in digests {
            let index = (digest.wrapping_mul(multiplier) >> shift) as usize;
            taken[index / 64] |= 1 << (index % 64);
        }
        let collisions =
            digests.len() - taken.iter().map(|word| word.count_ones() as usize).sum::<usize>();
        best = best.min((collisions, multiplier));
        if collisions == 0 {
            break;
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table_of(keys: &[String]) -> KeyTable {
        let cases: Vec<_> =
            keys.iter().zip(1..).map(|(key, n)| (key.as_str(), Label(n).into())).collect();
        let table = KeyTable::new(&cases, Label(0).into());
        for (key, n) in keys.iter().zip(1..) {
            assert_eq!(table.case(Key::new(key.as_bytes())).target, Label(n), "{key}");
            assert_eq!(
                table.case(Key::new(format!("{key}\0").as_bytes())).target,
                Label(0),
                "{key}"
            );
        }
        table
    }

    #[test]
    fn finds_its_keys_and_no_others() {
        for count in [0, 1, 2, 7, 60, 3000] {
            let keys: Vec<_> = (0..count)
                .map(|n| format!("{}{n}", "key_".repeat(n % 9)))
                .chain([String::new()])
                .collect();
            assert!(table_of(&keys).full_hash.is_none());
        }
    }

    #[test]
    fn hashes_whole_keys_when_their_ends_are_alike() {
        let keys: Vec<_> = (0..3000).map(|n| format!("same_head_{n:04}_same_tail")).collect();
        assert!(table_of(&keys).full_hash.is_some());
    }
}
