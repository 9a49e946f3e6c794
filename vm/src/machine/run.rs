//! The dispatch loop.
//!
//! Ops, pools and registers are read without bounds checks. Each such read is one of the four
//! accessors at the end of this file, and relies on a point that `code/verify.rs` establishes.

use std::hint::cold_path;

use super::stack::{Frame, Window};
use super::{Halt, Machine, Place, Stop, checks};
use crate::code::{Code, ElementLoop, Label, MemberLoop, Op, Opcode};
use crate::equality::Context;
use crate::key::Key;
use crate::tape::{Item, Tape};
use crate::{Answer, Kind, Kinds, Observer, Program, Value, Work};

/// The registers of a cursor, counted from its first.
const VALUE: usize = 0;
const NEXT: usize = 1;
const END: usize = 2;
/// A member loop's bits, or the end that `Hide` keeps.
const EXTRA: usize = 3;

/// What a run is given.
pub(super) struct Task<'r, 't, T> {
    pub(super) program: &'r Program,
    pub(super) tape: T,
    pub(super) work: &'r mut Work,
    /// Whether repeated keys are known to be gone from the tape. If not, a run stops where one matters.
    pub(super) distinct_keys: bool,
    pub(super) observer: Option<&'r mut dyn Observer<'t>>,
}

/// Runs from `place` until the outermost function returns.
///
/// # Safety
///
/// `place` is an entry point of the task's program, with a stack that was just reset for it, or it follows
/// the probe at which a run of that program paused, with the stack as it was left.
#[inline(always)]
pub(super) unsafe fn run<'t, T: Tape<'t>>(
    machine: &mut Machine,
    task: &mut Task<'_, 't, T>,
    place: Place,
) -> Result<bool, Stop> {
    let code = task.program.code();
    let window = machine.stack.window(place.base);
    let mut run = Run {
        code,
        tape: task.tape,
        pc: place.pc,
        base: place.base,
        window,
        work: *task.work,
        machine,
        task,
    };
    let outcome = run.dispatch();
    *run.task.work = run.work;
    outcome
}

/// The state of a run. All methods are inlined into [`run`], so that it can live in CPU registers.
struct Run<'m, 'r, 't, T> {
    code: &'r Code,
    tape: T,
    /// The address of the next op.
    pc: usize,
    base: usize,
    window: Window,
    work: Work,
    machine: &'m mut Machine,
    task: &'m mut Task<'r, 't, T>,
}

impl<'r, 't, T: Tape<'t>> Run<'_, 'r, 't, T> {
    #[inline(always)]
    fn dispatch(&mut self) -> Result<bool, Stop> {
        let pools = &self.code.pools;
        loop {
            let op = self.fetch(self.pc);
            self.pc += 1;
            self.work.owe(1);
            // Each test has its own branch, for its own history.
            macro_rules! test {
                ($passes:expr) => {
                    if !$passes {
                        self.goto(op.label());
                    }
                };
                ($item:ident in $kinds:expr => $passes:expr) => {{
                    let $item = self.item(op);
                    test!(if $kinds.has($item.kind()) { $passes } else { !op.is_strict() })
                }};
            }
            match op.opcode() {
                Opcode::Pass if self.leave().is_none() => return Ok(true),
                Opcode::Pass => {}
                Opcode::Fail => match self.leave() {
                    Some(call) => self.goto(call.label()),
                    None => return Ok(false),
                },
                Opcode::Jump => self.goto(op.label()),
                Opcode::Call => self.call(op)?,

                Opcode::Kind => test!(kinds(op).has(self.item(op).kind())),
                Opcode::KindOrWhole => test!(self.is_kind_or_whole(op)?),
                Opcode::SwitchKind => {
                    self.goto(constant(&pools.kind_tables, op).0[self.item(op).kind() as usize])
                }
                Opcode::Enum => test!(self.is_in_set(op)?),
                Opcode::Filled => test!(self.is_filled(op)?),

                Opcode::Range => test!(item in Kinds::NUMBER => self.is_in_range(op, item)?),
                Opcode::MultipleOf => test!(item in Kinds::NUMBER => {
                    self.lend(|_, cx| checks::is_multiple(constant(&pools.divisors, op), item.number(), cx.work))?
                }),

                Opcode::Length => {
                    test!(item in Kinds::STRING => self.length_within(op, item, checks::code_points))
                }
                Opcode::Utf16Length => {
                    test!(item in Kinds::STRING => self.length_within(op, item, checks::utf16_units))
                }
                Opcode::Text => test!(item in Kinds::STRING => self.passes_text_test(op, item)?),
                Opcode::SwitchText => self.switch_text(op),

                Opcode::MemberCount => {
                    test!(item in Kinds::OBJECT => self.member_count_within(op)?)
                }
                Opcode::Find => test!(self.find(op)),
                Opcode::Members => self.start_members(op)?,
                Opcode::NextMember => self.resume_members(constant(&pools.member_loops, op))?,
                Opcode::KeyOf => self.set(op.operand(), self.get(op.reg()).saturating_sub(1)),
                Opcode::FailMember => self.fail_member(op)?,

                Opcode::ElementCount => {
                    test!(item in Kinds::ARRAY => self.element_count_within(op, item))
                }
                Opcode::Unique => {
                    test!(item in Kinds::ARRAY => item.nested() < 2 || self.is_unique(op)?)
                }
                Opcode::Elements => self.start_elements(op)?,
                Opcode::NextElement => self.resume_elements(constant(&pools.element_loops, op))?,
                Opcode::Open => test!(self.open(op, Kind::Array, op.operand()).is_some()),
                Opcode::Step => test!(self.step(op.reg())),
                Opcode::Hide => self.hide(op)?,
                Opcode::Reveal => self.set(op.reg() + END, self.get(op.reg() + EXTRA)),

                Opcode::Zero => self.set(op.reg(), 0),
                Opcode::Increment => self.set(op.reg(), self.get(op.reg()) + 1),
                Opcode::Within => test!(constant(&pools.bounds, op).contain(self.get(op.reg()))),

                Opcode::Mark => self.mark(op)?,
                Opcode::SaveMarks => self.set(op.reg(), self.machine.marks.len()),
                Opcode::DropMarks => self.drop_marks(op),
                Opcode::SortMarks => self.sort_marks(op),
                Opcode::Unmarked => test!(!self.is_marked(op)),

                Opcode::Host => test!(self.passes_value_test(op)?),
                Opcode::Select => self.select(op)?,
                Opcode::Probe => test!(self.probe(op)?),
            }
        }
    }

    // Control.

    #[inline(always)]
    fn goto(&mut self, label: Label) {
        self.pc = label.index();
    }

    #[inline(always)]
    fn call(&mut self, op: Op) -> Result<(), Stop> {
        self.work.check()?;
        let call = constant(&self.code.pools.calls, op);
        let value = self.get(op.reg());
        let frame = Frame { call: self.pc as u32 - 1, base: self.base as u32 };
        self.base += call.live as usize;
        self.machine.stack.push(frame, self.base, self.task.program, self.most_words())?;
        self.window = self.machine.stack.window(self.base);
        self.set(0, value);
        self.goto(call.function);
        Ok(())
    }

    /// Returns to the op after the innermost call, and gives that call's op.
    #[inline(always)]
    fn leave(&mut self) -> Option<Op> {
        let frame = self.machine.stack.frames.pop()?;
        (self.pc, self.base) = (frame.call as usize + 1, frame.base as usize);
        self.window = self.machine.stack.window(self.base);
        Some(self.fetch(frame.call as usize))
    }

    /// The size at which the stack or the log counts as too much work. It fits a register.
    #[inline(always)]
    fn most_words(&self) -> usize {
        self.tape.len().saturating_mul(64).saturating_add(1 << 24).min(1 << 31)
    }

    /// Calls `slow` with a copy of the budget, so that the loop's own needs no address.
    #[inline(always)]
    fn lend<R>(&mut self, slow: impl FnOnce(&mut Machine, &mut Context<'_>) -> R) -> R {
        let mut work = self.work;
        let result = slow(
            self.machine,
            &mut Context { work: &mut work, distinct_keys: self.task.distinct_keys },
        );
        self.work = work;
        result
    }

    // Any value.

    #[inline(always)]
    fn item(&self, op: Op) -> T::Item {
        self.tape.item(self.get(op.reg()))
    }

    #[inline(always)]
    fn value(&self, op: Op) -> Value<'t> {
        Value::new(self.tape.erase(), self.get(op.reg()))
    }

    #[inline(always)]
    fn is_kind_or_whole(&mut self, op: Op) -> Result<bool, Stop> {
        let item = self.item(op);
        Ok(kinds(op).has(item.kind())
            || (item.kind() == Kind::Decimal
                && self.lend(|_, cx| checks::is_whole(item.number(), cx.work))?))
    }

    #[inline(always)]
    fn is_in_set(&mut self, op: Op) -> Result<bool, Stop> {
        let (set, item) = (constant(&self.code.pools.value_sets, op), self.item(op));
        if item.kind() == Kind::String {
            return Ok(self.with_key(item, |key| set.strings.get(key).is_some()));
        }
        let (tape, at) = (self.tape, self.get(op.reg()));
        Ok(set.singletons.has(item.kind())
            || self.lend(|machine, cx| set.has_other(tape, at, &mut machine.comparer, cx))?)
    }

    #[inline(always)]
    fn is_filled(&mut self, op: Op) -> Result<bool, Stop> {
        let item = self.item(op);
        self.lend(|machine, cx| checks::is_filled(item, &mut machine.text, cx.work))
    }

    // Numbers and strings.

    #[inline(always)]
    fn is_in_range(&mut self, op: Op, item: T::Item) -> Result<bool, Stop> {
        let range = constant(&self.code.pools.ranges, op);
        match range.quickly_contains(item.number()) {
            Some(inside) => Ok(inside),
            None => self.lend(|_, cx| checks::in_range(range, item.number(), cx.work)),
        }
    }

    #[inline(always)]
    fn length_within(&mut self, op: Op, item: T::Item, length: fn(&str) -> usize) -> bool {
        let bounds = *constant(&self.code.pools.bounds, op);
        checks::surely_within(item.raw().len(), bounds) || {
            self.work.owe(item.raw().len() / 8);
            bounds.contain(length(item.text(&mut self.machine.text)))
        }
    }

    #[inline(always)]
    fn passes_text_test(&mut self, op: Op, item: T::Item) -> Result<bool, Stop> {
        let test = constant(&self.code.pools.text_tests, op);
        self.work.owe(4 + item.raw().len() / 8);
        self.work.check()?;
        Ok(self.lend(|machine, cx| {
            test.test(
                item.text(&mut machine.text),
                &mut machine.caches.text_tests[op.operand()],
                cx.work,
            )
        })?)
    }

    /// Looks a string value up by its decoded text.
    #[inline(always)]
    fn with_key<R>(&mut self, item: T::Item, look_up: impl FnOnce(Key<'_>) -> R) -> R {
        self.work.owe(item.raw().len() / 8);
        look_up(if item.is_escaped() {
            cold_path();
            Key::new(item.text(&mut self.machine.text).as_bytes())
        } else {
            item.key()
        })
    }

    #[inline(always)]
    fn switch_text(&mut self, op: Op) {
        let (table, item) = (constant(&self.code.pools.key_tables, op), self.item(op));
        let target = if item.kind() == Kind::String {
            self.with_key(item, |key| table.case(key).target)
        } else {
            op.label()
        };
        self.goto(target);
    }

    // Objects.

    /// If the value is a `kind`, sets `cursor` before its first child, and returns its next and end.
    #[inline(always)]
    fn open(&mut self, op: Op, kind: Kind, cursor: usize) -> Option<(usize, usize)> {
        let at = self.get(op.reg());
        (self.tape.item(at).kind() == kind).then(|| {
            let end = self.tape.after(at);
            self.set(cursor + NEXT, at + 1);
            self.set(cursor + END, end);
            (at + 1, end)
        })
    }

    #[inline(always)]
    fn cursor(&self, cursor: usize) -> (usize, usize) {
        (self.get(cursor + NEXT), self.get(cursor + END).min(self.tape.len()))
    }

    #[inline(always)]
    fn member_count_within(&mut self, op: Op) -> Result<bool, Stop> {
        let (tape, at, bounds) =
            (self.tape, self.get(op.reg()), *constant(&self.code.pools.bounds, op));
        self.lend(|machine, cx| {
            checks::member_count_within(tape, at, bounds, &mut machine.comparer.repeats, cx)
        })
    }

    /// Looks at every key, since the last match counts.
    #[inline(always)]
    fn find(&mut self, op: Op) -> bool {
        let (needle, at) = (constant(&self.code.pools.needles, op), self.get(op.reg()));
        let mut found = 0;
        if self.tape.item(at).kind() == Kind::Object {
            for key in self.tape.keys(at) {
                self.work.owe(1);
                if self.tape.item(key).is_key(needle.key()) {
                    found = key + 1;
                }
            }
        }
        self.set(needle.into.0.into(), found);
        found != 0
    }

    #[inline(always)]
    fn start_members(&mut self, op: Op) -> Result<(), Stop> {
        let each = constant(&self.code.pools.member_loops, op);
        let cursor = usize::from(each.cursor.0);
        let Some((next, end)) = self.open(op, Kind::Object, cursor) else {
            self.goto(op.label());
            return Ok(());
        };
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
    fn resume_members(&mut self, each: &MemberLoop) -> Result<(), Stop> {
        let (next, end) = self.cursor(each.cursor.0.into());
        self.members(each, next, end)
    }

    #[inline(always)]
    fn members(&mut self, each: &MemberLoop, mut next: usize, end: usize) -> Result<(), Stop> {
        self.work.check()?;
        let cursor = usize::from(each.cursor.0);
        while next < end {
            self.work.owe(1);
            let (at, value) = (next + 1, self.tape.item(next + 1));
            let case = each.keys.case(self.tape.item(next).key());
            let word = cursor + EXTRA + usize::from(case.bit / 32);
            self.set(word, self.get(word) & !(1 << (case.bit % 32)));
            next = at + 1 + value.nested();
            if !case.passes.has(value.kind()) {
                self.set(cursor + VALUE, at);
                self.set(cursor + NEXT, next);
                self.goto(case.target);
                return Ok(());
            }
        }
        let mut unseen = self.get(cursor + EXTRA);
        for word in 1..MemberLoop::words(each.required) {
            cold_path();
            unseen |= self.get(cursor + EXTRA + word);
        }
        self.goto(if unseen == 0 { each.done } else { cold(each.missing) });
        Ok(())
    }

    /// A member that passes needs no such look: if it is replaced, its replacement is checked too.
    #[inline(always)]
    fn fail_member(&mut self, op: Op) -> Result<(), Stop> {
        if !self.task.distinct_keys {
            let (next, end) = self.cursor(op.reg());
            let failed = self.tape.item(self.get(op.reg() + VALUE).saturating_sub(1)).key();
            for key in self.tape.keys_in(next..end) {
                self.work.owe(1);
                if self.tape.item(key).is_key(failed) {
                    return Err(Stop::Repeats);
                }
            }
        }
        self.goto(op.label());
        Ok(())
    }

    // Arrays.

    #[inline(always)]
    fn element_count_within(&mut self, op: Op, item: T::Item) -> bool {
        let bounds = *constant(&self.code.pools.bounds, op);
        let count =
            checks::count_up_to(self.tape.children(self.get(op.reg())), item.nested(), bounds);
        self.work.owe(count);
        bounds.contain(count)
    }

    #[inline(always)]
    fn is_unique(&mut self, op: Op) -> Result<bool, Stop> {
        let (tape, at) = (self.tape, self.get(op.reg()));
        self.lend(|machine, cx| machine.comparer.is_unique(tape, at, cx))
    }

    #[inline(always)]
    fn start_elements(&mut self, op: Op) -> Result<(), Stop> {
        let each = constant(&self.code.pools.element_loops, op);
        let Some((next, end)) = self.open(op, Kind::Array, each.cursor.0.into()) else {
            self.goto(op.label());
            return Ok(());
        };
        self.elements(each, next, end)
    }

    #[inline(always)]
    fn resume_elements(&mut self, each: &ElementLoop) -> Result<(), Stop> {
        let (next, end) = self.cursor(each.cursor.0.into());
        self.elements(each, next, end)
    }

    #[inline(always)]
    fn elements(&mut self, each: &ElementLoop, mut next: usize, end: usize) -> Result<(), Stop> {
        self.work.check()?;
        let cursor = usize::from(each.cursor.0);
        while next < end {
            self.work.owe(1);
            let (at, element) = (next, self.tape.item(next));
            next += 1 + element.nested();
            if !each.passes.has(element.kind()) {
                self.set(cursor + VALUE, at);
                self.set(cursor + NEXT, next);
                self.goto(each.body);
                return Ok(());
            }
        }
        self.set(cursor + NEXT, next);
        self.goto(each.done);
        Ok(())
    }

    #[inline(always)]
    fn step(&mut self, cursor: usize) -> bool {
        let (next, end) = self.cursor(cursor);
        if next < end {
            self.set(cursor + VALUE, next);
            self.set(cursor + NEXT, self.tape.after(next));
        }
        next < end
    }

    #[inline(always)]
    fn hide(&mut self, op: Op) -> Result<(), Stop> {
        let (tape, (next, end)) = (self.tape, self.cursor(op.reg()));
        let start =
            self.lend(|_, cx| checks::start_of_last(tape, next, end, op.operand(), cx.work))?;
        self.set(op.reg() + EXTRA, end);
        self.set(op.reg() + END, start);
        Ok(())
    }

    // The log of evaluated members and elements.

    #[inline(always)]
    fn mark(&mut self, op: Op) -> Result<(), Stop> {
        let at = self.get(op.reg()) as u32;
        self.machine.marks.push(at);
        if self.machine.marks.len() > self.most_words() {
            Err(Halt::OutOfWork.into())
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn drop_marks(&mut self, op: Op) {
        let len = self.get(op.reg());
        self.machine.marks.truncate(len);
    }

    #[inline(always)]
    fn sort_marks(&mut self, op: Op) {
        let from = self.get(op.reg());
        let marks = self.machine.marks.get_mut(from..).unwrap_or_default();
        marks.sort_unstable();
        self.work.owe(2 * marks.len());
        self.set(op.reg() + 1, self.machine.marks.len());
    }

    #[inline(always)]
    fn is_marked(&self, op: Op) -> bool {
        let sorted = self.machine.marks.get(self.get(op.operand())..self.get(op.operand() + 1));
        sorted.unwrap_or_default().binary_search(&(self.get(op.reg()) as u32)).is_ok()
    }

    // Host code.

    #[inline(always)]
    fn passes_value_test(&mut self, op: Op) -> Result<bool, Stop> {
        let (test, value) = (constant(&self.code.pools.value_tests, op), self.value(op));
        Ok(self.lend(|machine, cx| {
            test.test(value, &mut machine.caches.value_tests[op.operand()], cx.work)
        })?)
    }

    #[inline(always)]
    fn select(&mut self, op: Op) -> Result<(), Stop> {
        let (selection, value) = (constant(&self.code.pools.selections, op), self.value(op));
        let index = self.lend(|machine, cx| {
            selection.selector.select(value, &mut machine.caches.selectors[op.operand()], cx.work)
        })?;
        self.goto(
            index.and_then(|index| selection.cases.get(index).copied()).unwrap_or(op.label()),
        );
        Ok(())
    }

    #[inline(always)]
    fn probe(&mut self, op: Op) -> Result<bool, Stop> {
        let value = self.value(op);
        let Some(observer) = &mut self.task.observer else { return Ok(true) };
        self.work.owe(4);
        match observer.probe(op.operand() as u32, value) {
            Answer::Pass => Ok(true),
            Answer::Fail => Ok(false),
            Answer::Pause => {
                let place = |pc| Place { pc, base: self.base };
                self.machine.paused = Some([place(op.label().index()), place(self.pc)]);
                Err(Halt::Paused.into())
            }
        }
    }

    // Unchecked access.

    #[inline(always)]
    fn fetch(&self, address: usize) -> Op {
        // SAFETY: an address is an entry point, a label, or follows an op that falls through (point 1).
        unsafe { *self.code.ops.get_unchecked(address) }
    }

    #[inline(always)]
    fn get(&self, register: usize) -> usize {
        // SAFETY: the window is renewed whenever the stack changes, and every register that an op or a
        // pool entry leads to is within the headroom (point 3).
        unsafe { self.window.slot(register).read() as usize }
    }

    /// Keeps the low 32 bits, which hold any position on a tape.
    #[inline(always)]
    fn set(&mut self, register: usize, value: usize) {
        // SAFETY: as in `get`.
        unsafe { self.window.slot(register).write(value as u32) }
    }
}

/// The entry of `pool` that `op` names. `pool` must be the one that the opcode's shape gives.
#[inline(always)]
fn constant<C>(pool: &[C], op: Op) -> &C {
    // SAFETY: the operand is within that pool (point 2).
    unsafe { pool.get_unchecked(op.operand()) }
}

#[inline(always)]
fn kinds(op: Op) -> Kinds {
    Kinds::from_bits(op.operand() as u32)
}

/// Keeps a choice of label a branch: as a conditional move it would hold up the next dispatch.
#[inline(always)]
fn cold(label: Label) -> Label {
    cold_path();
    label
}
