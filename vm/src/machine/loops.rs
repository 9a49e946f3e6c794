//! The ops that iterate over an object or an array.
//!
//! Most of a run is spent here. A loop handles two cases without returning to the dispatch loop:
//! values that pass by their kind alone, and bodies that are only a few tests of the value.

use super::Stop;
use super::run::{Run, cold, constant};
use crate::Kind;
use crate::code::{Body, Case, ElementLoop, MemberLoop, Op, Opcode};
use crate::tape::{Item, Tape};

/// The registers of a cursor, counted from its first.
const VALUE: usize = 0;
const NEXT: usize = 1;
const END: usize = 2;
/// A member loop's bits, or the end that `Hide` keeps.
const EXTRA: usize = 3;

impl<'t, T: Tape<'t>> Run<'_, 't, T> {
    /// If the value is a `kind`, the positions at which its content starts and ends.
    #[inline(always)]
    fn inside(&self, op: &Op, kind: Kind) -> Option<(usize, usize)> {
        let at = self.get(op.reg());
        let item = self.tape.item(at);
        item.is(kind).then(|| (at + 1, (at + 1 + item.nested()).min(self.tape.len())))
    }

    /// If the value is an array, sets `cursor` before its first element, and returns its next and end.
    #[inline(always)]
    pub(super) fn open(&mut self, op: &Op, cursor: usize) -> Option<(usize, usize)> {
        let (next, end) = self.inside(op, Kind::Array)?;
        self.set(cursor + NEXT, next);
        self.set(cursor + END, end);
        Some((next, end))
    }

    #[inline(always)]
    fn cursor(&self, cursor: usize) -> (usize, usize) {
        (self.get(cursor + NEXT), self.get(cursor + END))
    }

    /// Where to go for the value at `at`, whose kind does not pass, unless the tests at the start of its case
    /// settle that it passes.
    #[inline(always)]
    fn leaves_loop(
        &mut self,
        case: &Case,
        at: usize,
        item: T::Item,
    ) -> Result<Option<usize>, Stop> {
        if case.body == Body::Code {
            return Ok(Some(case.target.index()));
        }
        let op = self.fetch(case.target.index());
        let passes = match case.body {
            Body::Code | Body::Tests => return self.run_tests(case.target.index(), at),
            Body::Enum => self.test(Opcode::Enum, op, at, item)?,
            Body::Filled => self.test(Opcode::Filled, op, at, item)?,
            Body::Range => self.test(Opcode::Range, op, at, item)?,
            Body::IntegerRange => self.test(Opcode::IntegerRange, op, at, item)?,
            Body::Length => self.test(Opcode::Length, op, at, item)?,
            Body::Text => self.test(Opcode::Text, op, at, item)?,
            Body::ScalarElements => self.test(Opcode::ScalarElements, op, at, item)?,
        };
        Ok(if passes { None } else { Some(cold(op.label().index())) })
    }

    /// Runs the tests from `address` up to the loop's op, and gives the label of one that fails.
    #[inline(never)]
    fn run_tests(&mut self, mut address: usize, at: usize) -> Result<Option<usize>, Stop> {
        loop {
            let op = self.fetch(address);
            if matches!(op.opcode(), Opcode::NextMember | Opcode::NextElement) {
                return Ok(None);
            }
            // Hidden from the optimizer, which would prepare every test's view of the token ahead of the loop.
            let at = std::hint::black_box(at);
            if !self.test(op.opcode(), op, at, self.tape.item(at))? {
                return Ok(Some(cold(op.label().index())));
            }
            address += 1;
        }
    }

    // Objects.

    /// Looks at every key, since the last match counts.
    #[inline(always)]
    pub(super) fn find(&mut self, op: &Op) -> bool {
        let (needle, at) = (constant(&self.code().pools.needles, op), self.get(op.reg()));
        let (tape, mut found, mut keys) = (self.tape, 0, 0);
        if tape.item(at).is(Kind::Object) {
            for key in tape.keys(at) {
                keys += 1;
                if tape.item(key).is_key(needle.key()) {
                    found = key + 1;
                }
            }
        }
        self.work.spend_unchecked(keys);
        self.set(needle.into.0.into(), found);
        found != 0
    }

    /// Starts or resumes a loop over an object, and goes through the members up to one that needs a dispatch.
    #[inline(always)]
    pub(super) fn members(&mut self, op: &Op) -> Result<usize, Stop> {
        self.work.check()?;
        let each = constant(&self.code().pools.member_loops, op);
        if each.is_wide() {
            self.wide_members(op, cold(each))
        } else {
            self.walk::<false>(op, each)
        }
    }

    #[inline(never)]
    fn wide_members(&mut self, op: &Op, each: &MemberLoop) -> Result<usize, Stop> {
        self.walk::<true>(op, each)
    }

    /// `WIDE` is for a loop with more required keys than one register has bits.
    #[inline(always)]
    fn walk<const WIDE: bool>(&mut self, op: &Op, each: &MemberLoop) -> Result<usize, Stop> {
        let cursor = usize::from(each.cursor.0);
        // A set bit is a required key that has not been seen. The first word of them is kept at hand.
        let (mut next, end, mut unseen) = if op.opcode() == Opcode::Members {
            let Some((next, end)) = self.inside(op, Kind::Object) else {
                return Ok(op.label().index());
            };
            self.set(cursor + END, end);
            if WIDE {
                self.expect_further_keys(each);
            }
            (next, end, if WIDE { each.bits(0) } else { each.narrow_bits() })
        } else {
            let (next, end) = self.cursor(cursor);
            (next, end, self.get(cursor + EXTRA) as u32)
        };

        let tape = self.tape.up_to(end);
        while let Some((key, value)) = tape.pair(next) {
            self.work.spend_unchecked(1);
            let case = if each.keys.is_empty() {
                each.keys.otherwise()
            } else {
                each.keys.case(key.key())
            };
            if !WIDE || case.bit < 32 {
                unseen &= !(1 << (case.bit % 32));
            } else {
                let word = cold(usize::from(each.cursor.0)) + EXTRA + usize::from(case.bit / 32);
                self.set(word, self.get(word) & !(1 << (case.bit % 32)));
            }
            let at = next + 1;
            next = at + 1 + value.nested();
            if case.passes.has(value.kind()) {
                continue;
            }
            if let Some(address) = self.leaves_loop(case, at, value)? {
                let cursor = usize::from(each.cursor.0);
                self.set(cursor + VALUE, at);
                self.set(cursor + NEXT, next);
                self.set(cursor + EXTRA, unseen as usize);
                return Ok(address);
            }
        }
        let complete = unseen == 0 && !(WIDE && self.lacks_further_keys(each));
        Ok(if complete { each.done.index() } else { cold(each.missing.index()) })
    }

    #[inline(never)]
    fn expect_further_keys(&mut self, each: &MemberLoop) {
        self.work.spend_unchecked(each.words());
        for word in 1..each.words() {
            self.set(usize::from(each.cursor.0) + EXTRA + word, each.bits(word) as usize);
        }
    }

    #[inline(never)]
    fn lacks_further_keys(&mut self, each: &MemberLoop) -> bool {
        self.work.spend_unchecked(each.words());
        (1..each.words()).any(|word| self.get(usize::from(each.cursor.0) + EXTRA + word) != 0)
    }

    /// A member that passes needs no such look: if it is replaced, its replacement is checked too.
    #[inline(never)]
    pub(super) fn fail_member(&mut self, op: &Op) -> Result<usize, Stop> {
        if !self.distinct_keys {
            let (next, end) = self.cursor(op.reg());
            let failed = self.tape.item(self.get(op.reg() + VALUE).saturating_sub(1)).key();
            for key in self.tape.keys_in(next..end.min(self.tape.len())) {
                self.work.spend_unchecked(1);
                if self.tape.item(key).is_key(failed) {
                    return Err(Stop::Repeats);
                }
            }
        }
        Ok(op.label().index())
    }

    // Arrays.

    #[inline(always)]
    pub(super) fn start_elements(&mut self, op: &Op) -> Result<usize, Stop> {
        let each = constant(&self.code().pools.element_loops, op);
        match self.open(op, each.cursor.0.into()) {
            Some((next, end)) => self.elements(each, next, end),
            None => Ok(op.label().index()),
        }
    }

    #[inline(always)]
    pub(super) fn resume_elements(&mut self, op: &Op) -> Result<usize, Stop> {
        let each = constant(&self.code().pools.element_loops, op);
        let (next, end) = self.cursor(each.cursor.0.into());
        self.elements(each, next, end)
    }

    #[inline(always)]
    fn elements(&mut self, each: &ElementLoop, next: usize, end: usize) -> Result<usize, Stop> {
        self.work.check()?;
        if next >= end {
            return Ok(each.done.index());
        }
        let item = self.tape.item(next);
        if each.case.body != Body::Code || each.case.passes.has(item.kind()) {
            return self.scan_elements(each, next, end);
        }
        self.set(usize::from(each.cursor.0) + VALUE, next);
        self.set(usize::from(each.cursor.0) + NEXT, next + 1 + item.nested());
        Ok(each.case.target.index())
    }

    /// Goes through the elements up to one that needs a dispatch.
    #[inline(never)]
    fn scan_elements(
        &mut self,
        each: &ElementLoop,
        mut next: usize,
        end: usize,
    ) -> Result<usize, Stop> {
        let (tape, cursor) = (self.tape.up_to(end), usize::from(each.cursor.0));
        let mut address = each.done.index();
        while next < tape.len() {
            self.work.spend_unchecked(1);
            let (at, element) = (next, tape.item(next));
            next += 1 + element.nested();
            if each.case.passes.has(element.kind()) {
                continue;
            }
            if let Some(target) = self.leaves_loop(&each.case, at, element)? {
                self.set(cursor + VALUE, at);
                address = target;
                break;
            }
        }
        self.set(cursor + NEXT, next);
        Ok(address)
    }

    #[inline(always)]
    pub(super) fn step(&mut self, cursor: usize) -> bool {
        let (next, end) = self.cursor(cursor);
        if next < end {
            self.set(cursor + VALUE, next);
            self.set(cursor + NEXT, self.tape.after(next));
        }
        next < end
    }

    #[inline(never)]
    pub(super) fn hide(&mut self, op: &Op) {
        let (next, end) = self.cursor(op.reg());
        let mut elements = self.tape.values_in(next..end.min(self.tape.len()));
        let count = elements.clone().count();
        self.work.spend_unchecked(count);
        self.set(op.reg() + EXTRA, end);
        self.set(op.reg() + END, elements.nth(count.saturating_sub(op.operand())).unwrap_or(end));
    }

    #[inline(always)]
    pub(super) fn reveal(&mut self, op: &Op) {
        self.set(op.reg() + END, self.get(op.reg() + EXTRA));
    }
}
