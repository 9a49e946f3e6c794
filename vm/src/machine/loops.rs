//! The ops that walk an object or an array.
//!
//! Most of a run is spent here. A loop settles what it can without a dispatch: values that pass by their
//! kind alone, and cases that are only a few tests of the value.

use std::hint::cold_path;

use super::Stop;
use super::run::{Run, cold, constant};
use crate::Kind;
use crate::code::{Body, Case, ElementLoop, Label, MemberLoop, Op, Opcode};
use crate::tape::{Item, Tape};

/// The registers of a cursor, counted from its first.
const VALUE: usize = 0;
const NEXT: usize = 1;
const END: usize = 2;
/// A member loop's bits, or the end that `Hide` keeps.
const EXTRA: usize = 3;

impl<'t, T: Tape<'t>> Run<'_, 't, T> {
    /// If the value is a `kind`, sets `cursor` before its first child, and returns its next and end.
    #[inline(always)]
    pub(super) fn open(&mut self, op: &Op, kind: Kind, cursor: usize) -> Option<(usize, usize)> {
        let at = self.get(op.reg());
        let item = self.tape.item(at);
        item.is(kind).then(|| {
            let end = (at + 1 + item.nested()).min(self.tape.len());
            self.set(cursor + NEXT, at + 1);
            self.set(cursor + END, end);
            (at + 1, end)
        })
    }

    #[inline(always)]
    fn cursor(&self, cursor: usize) -> (usize, usize) {
        (self.get(cursor + NEXT), self.get(cursor + END))
    }

    /// Where to go for the value at `at`, unless the tests at the start of its case settle that it passes.
    #[inline(always)]
    fn leaves_loop(
        &mut self,
        case: &Case,
        at: usize,
        item: T::Item,
    ) -> Result<Option<Label>, Stop> {
        if case.passes.has(item.kind()) {
            return Ok(None);
        }
        let op = self.fetch(case.target.index());
        let passes = match case.body {
            Body::Code => return Ok(Some(case.target)),
            Body::Tests => return self.run_tests(case.target.index(), at),
            Body::Enum => self.test(Opcode::Enum, op, at, item)?,
            Body::Length => self.test(Opcode::Length, op, at, item)?,
            Body::Text => self.test(Opcode::Text, op, at, item)?,
            Body::ScalarElements => self.test(Opcode::ScalarElements, op, at, item)?,
        };
        Ok(if passes { None } else { Some(cold(op.label())) })
    }

    /// Runs the tests from `address` up to the loop's op, and gives the label of one that fails.
    #[inline(never)]
    fn run_tests(&mut self, mut address: usize, at: usize) -> Result<Option<Label>, Stop> {
        loop {
            let op = self.fetch(address);
            if matches!(op.opcode(), Opcode::NextMember | Opcode::NextElement) {
                return Ok(None);
            }
            // Hidden from the optimizer, which would prepare every test's view of the token ahead of the loop.
            let at = std::hint::black_box(at);
            if !self.test(op.opcode(), op, at, self.tape.item(at))? {
                return Ok(Some(cold(op.label())));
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
        self.work.owe(keys);
        self.set(needle.into.0.into(), found);
        found != 0
    }

    #[inline(always)]
    pub(super) fn start_members(&mut self, op: &Op) -> Result<Label, Stop> {
        let each = constant(&self.code().pools.member_loops, op);
        let cursor = usize::from(each.cursor.0);
        let Some((next, end)) = self.open(op, Kind::Object, cursor) else { return Ok(op.label()) };
        // A set bit is a required key that has not been seen.
        let last = MemberLoop::words(each.required) - 1;
        self.set(cursor + EXTRA + last, (1 << (each.required % 32)) - 1);
        for word in 0..last {
            cold_path();
            self.work.owe(1);
            self.set(cursor + EXTRA + word, u32::MAX as usize);
        }
        self.members(each, next, end)
    }

    #[inline(always)]
    pub(super) fn resume_members(&mut self, op: &Op) -> Result<Label, Stop> {
        let each = constant(&self.code().pools.member_loops, op);
        let (next, end) = self.cursor(each.cursor.0.into());
        self.members(each, next, end)
    }

    #[inline(always)]
    fn members(&mut self, each: &MemberLoop, next: usize, end: usize) -> Result<Label, Stop> {
        self.work.check()?;
        if next < end
            && let Some(label) = self.skim_members(each, next, end)?
        {
            return Ok(label);
        }
        let bits = usize::from(each.cursor.0) + EXTRA;
        let mut unseen = self.get(bits);
        for word in 1..MemberLoop::words(each.required) {
            cold_path();
            self.work.owe(1);
            unseen |= self.get(bits + word);
        }
        Ok(if unseen == 0 { each.done } else { cold(each.missing) })
    }

    /// Goes through the members up to one that needs a dispatch. Out of line, it has the CPU's registers
    /// to itself.
    #[inline(never)]
    fn skim_members(
        &mut self,
        each: &MemberLoop,
        mut next: usize,
        end: usize,
    ) -> Result<Option<Label>, Stop> {
        let (tape, cursor) = (self.tape.up_to(end), usize::from(each.cursor.0));
        while let Some((key, value)) = tape.pair(next) {
            self.work.owe(1);
            let case = each.keys.case(key.key());
            if case.bit != each.required {
                let word = cursor + EXTRA + usize::from(case.bit / 32);
                self.set(word, self.get(word) & !(1 << (case.bit % 32)));
            }
            let at = next + 1;
            next = at + 1 + value.nested();
            if let Some(label) = self.leaves_loop(case, at, value)? {
                self.set(cursor + VALUE, at);
                self.set(cursor + NEXT, next);
                return Ok(Some(label));
            }
        }
        Ok(None)
    }

    /// A member that passes needs no such look: if it is replaced, its replacement is checked too.
    #[inline(never)]
    pub(super) fn fail_member(&mut self, op: &Op) -> Result<Label, Stop> {
        if !self.distinct_keys {
            let (next, end) = self.cursor(op.reg());
            let failed = self.tape.item(self.get(op.reg() + VALUE).saturating_sub(1)).key();
            for key in self.tape.keys_in(next..end.min(self.tape.len())) {
                self.work.owe(1);
                if self.tape.item(key).is_key(failed) {
                    return Err(Stop::Repeats);
                }
            }
        }
        Ok(op.label())
    }

    // Arrays.

    #[inline(always)]
    pub(super) fn start_elements(&mut self, op: &Op) -> Result<Label, Stop> {
        let each = constant(&self.code().pools.element_loops, op);
        match self.open(op, Kind::Array, each.cursor.0.into()) {
            Some((next, end)) => self.elements(each, next, end),
            None => Ok(op.label()),
        }
    }

    #[inline(always)]
    pub(super) fn resume_elements(&mut self, op: &Op) -> Result<Label, Stop> {
        let each = constant(&self.code().pools.element_loops, op);
        let (next, end) = self.cursor(each.cursor.0.into());
        self.elements(each, next, end)
    }

    #[inline(always)]
    fn elements(&mut self, each: &ElementLoop, next: usize, end: usize) -> Result<Label, Stop> {
        self.work.check()?;
        if next >= end {
            return Ok(each.done);
        }
        let item = self.tape.item(next);
        if each.case.body != Body::Code || each.case.passes.has(item.kind()) {
            return self.skim_elements(each, next, end);
        }
        self.set(usize::from(each.cursor.0) + VALUE, next);
        self.set(usize::from(each.cursor.0) + NEXT, next + 1 + item.nested());
        Ok(each.case.target)
    }

    /// As [`Run::skim_members`].
    #[inline(never)]
    fn skim_elements(
        &mut self,
        each: &ElementLoop,
        mut next: usize,
        end: usize,
    ) -> Result<Label, Stop> {
        let (tape, cursor) = (self.tape.up_to(end), usize::from(each.cursor.0));
        let mut label = each.done;
        while next < tape.len() {
            self.work.owe(1);
            let (at, element) = (next, tape.item(next));
            next += 1 + element.nested();
            if let Some(target) = self.leaves_loop(&each.case, at, element)? {
                self.set(cursor + VALUE, at);
                label = target;
                break;
            }
        }
        self.set(cursor + NEXT, next);
        Ok(label)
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
        self.work.owe(count);
        self.set(op.reg() + EXTRA, end);
        self.set(op.reg() + END, elements.nth(count.saturating_sub(op.operand())).unwrap_or(end));
    }

    #[inline(always)]
    pub(super) fn reveal(&mut self, op: &Op) {
        self.set(op.reg() + END, self.get(op.reg() + EXTRA));
    }
}
