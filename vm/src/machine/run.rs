//! The dispatch loop.
//!
//! Ops, pools and registers are read without bounds checks. Each such read is one of the four
//! accessors at the end of this file, and relies on a point that `code/verify.rs` establishes.

use super::memo::Memo;
use super::stack::{Frame, Window};
use super::{Halt, Machine, Place, Stop};
use crate::code::{Code, Label, Op, Opcode};
use crate::tape::{Item, Tape};
use crate::{Answer, Observer, Program, Value, Work};

/// One run of a program over a tape.
pub(super) struct Run<'r, 't, T> {
    pub(super) machine: &'r mut Machine,
    program: &'r Program,
    /// The program's, one load closer.
    ops: &'r [Op],
    pub(super) tape: T,
    pub(super) work: Work,
    /// Whether repeated keys are known to be gone from the tape. If not, the run stops where one matters.
    pub(super) distinct_keys: bool,
    pub(super) observer: Option<&'r mut dyn Observer<'t>>,
    /// Whether work has run low, since when the machine's memo is this run's.
    pub(super) is_memoizing: bool,
    /// For a run of one case of a loop, the loop's op, until the run comes to it. Otherwise `Pass`.
    pub(super) end: Op,
    /// The first register of the current frame.
    base: usize,
    window: Window,
}

impl<'r, 't, T: Tape<'t>> Run<'r, 't, T> {
    /// A run in the frame that starts at `base`, with no observer, on a tape that may have repeated keys.
    #[inline(always)]
    pub(super) fn new(
        machine: &'r mut Machine,
        program: &'r Program,
        tape: T,
        work: Work,
        base: usize,
    ) -> Self {
        let window = machine.stack.window(base);
        Self {
            machine,
            program,
            ops: &program.code().ops,
            tape,
            work,
            distinct_keys: false,
            observer: None,
            is_memoizing: false,
            end: Op::PASS,
            base,
            window,
        }
    }

    /// Runs from the op at `pc` until the outermost function returns.
    ///
    /// # Safety
    ///
    /// `pc` is a label of the program, and the run's frame is the first of a stack that was just reset
    /// for it. Or they are a [`Place`] at which that program paused, with the stack as it was left.
    #[inline(always)]
    pub(super) unsafe fn dispatch(&mut self, mut pc: usize) -> Result<bool, Stop> {
        loop {
            let op = self.fetch(pc);
            self.work.spend_unchecked(1);
            let (next, label) = (pc + 1, || op.label().index());
            // A macro, so that each test has its own branch, with its own history.
            macro_rules! test {
                ($passes:expr) => {
                    if $passes { next } else { cold(label()) }
                };
            }
            macro_rules! then {
                ($effect:expr) => {{
                    $effect;
                    next
                }};
            }
            pc =
                match op.opcode() {
                    Opcode::Pass => match self.leave(true) {
                        Some(call) => call + 1,
                        None => return Ok(true),
                    },
                    Opcode::Fail => match self.leave(false) {
                        Some(call) => self.fetch(call).label().index(),
                        None => return Ok(false),
                    },
                    Opcode::Jump => label(),
                    Opcode::Call => self.call(op, pc)?,

                    Opcode::Kind
                    | Opcode::KindOrWhole
                    | Opcode::Enum
                    | Opcode::Filled
                    | Opcode::Range
                    | Opcode::IntegerRange
                    | Opcode::MultipleOf
                    | Opcode::Length
                    | Opcode::Utf16Length
                    | Opcode::Text
                    | Opcode::MemberCount
                    | Opcode::ScalarMembers
                    | Opcode::ElementCount
                    | Opcode::ScalarElements
                    | Opcode::Unique => test!(self.test_register(op)?),

                    Opcode::SwitchKind => constant(&self.code().pools.kind_tables, op).0
                        [self.item(op).kind() as usize]
                        .index(),
                    Opcode::SwitchText => self.switch_text(op).index(),
                    Opcode::SwitchWhole => self.switch_whole(op).index(),

                    Opcode::Find => test!(self.find(op)),
                    Opcode::Members | Opcode::NextMember if self.ends_at(op) => return Ok(true),
                    Opcode::Members | Opcode::NextMember => self.members(op)?,
                    Opcode::KeyOf => {
                        then!(self.set(op.operand(), self.get(op.reg()).saturating_sub(1)))
                    }
                    Opcode::KeyText => test!(self.passes_text_test(
                        op,
                        self.tape.item(self.get(op.reg()).saturating_sub(1))
                    )?),
                    Opcode::FailMember => self.fail_member(op)?,

                    Opcode::Elements => self.start_elements(op)?,
                    Opcode::NextElement if self.ends_at(op) => return Ok(true),
                    Opcode::NextElement => self.resume_elements(op)?,
                    Opcode::Open => test!(self.open(op, op.operand()).is_some()),
                    Opcode::Step => test!(self.step(op.reg())),
                    Opcode::Hide => then!(self.hide(op)),
                    Opcode::Reveal => then!(self.reveal(op)),

                    Opcode::Sieve | Opcode::NextBranch => self.branches(op)?,
                    Opcode::Zero => then!(self.set(op.reg(), 0)),
                    Opcode::Increment => then!(self.set(op.reg(), self.get(op.reg()) + 1)),
                    Opcode::Within => {
                        test!(constant(&self.code().pools.bounds, op).contain(self.get(op.reg())))
                    }

                    Opcode::Mark => then!(self.mark(op)?),
                    Opcode::SaveMarks => then!(self.set(op.reg(), self.machine.marks.len())),
                    Opcode::DropMarks => then!(self.drop_marks(op)),
                    Opcode::SortMarks => then!(self.sort_marks(op)),
                    Opcode::Unmarked => test!(!self.is_marked(op)),

                    Opcode::Host => test!(self.passes_value_test(op)?),
                    Opcode::Select => self.select(op)?.index(),
                    Opcode::Probe => test!(self.probe(op, next)?),
                };
        }
    }

    #[inline(always)]
    fn ends_at(&mut self, op: &Op) -> bool {
        let ends = op.is_like(self.end) && cold(&self.machine.stack.frames).is_empty();
        if ends {
            self.end = Op::PASS;
        }
        ends
    }

    // Calls.

    #[inline(always)]
    fn call(&mut self, op: &Op, pc: usize) -> Result<usize, Stop> {
        let call = constant(&self.code().pools.calls, op);
        let value = self.get(op.reg());
        if self.work.is_low()
            && let Some(passed) = self.memoized_verdict(cold(call.function), value)?
        {
            return Ok(if passed { pc + 1 } else { op.label().index() });
        }
        let frame = Frame { call: pc as u32, base: self.base as u32 };
        self.base += call.live as usize;
        self.machine.stack.push(frame, self.base, self.program, self.tape.len())?;
        self.window = self.machine.stack.window(self.base);
        self.set(0, value);
        Ok(call.function.index())
    }

    /// The verdict of an earlier call of `function` on `value`, unless work has run out.
    #[inline(never)]
    fn memoized_verdict(&mut self, function: Label, value: usize) -> Result<Option<bool>, Stop> {
        self.work.check()?;
        let Machine { memo, marks, .. } = self.machine;
        if !std::mem::replace(&mut self.is_memoizing, true) {
            *memo = Memo::new(super::max_words(self.tape.len()) / 16);
        }
        let verdict = memo.look_up(function, value, marks, &mut self.work);
        self.check_marks().map(|()| verdict)
    }

    /// Ends the innermost call, and gives the address of its op.
    #[inline(always)]
    fn leave(&mut self, passed: bool) -> Option<usize> {
        let frame = self.machine.stack.frames.pop()?;
        if self.is_memoizing {
            cold(&mut self.machine.memo).record(passed, &self.machine.marks, &mut self.work);
        }
        self.base = frame.base as usize;
        self.window = self.machine.stack.window(self.base);
        Some(frame.call as usize)
    }

    // The log of evaluated members and elements.

    #[inline(always)]
    fn mark(&mut self, op: &Op) -> Result<(), Stop> {
        let at = self.get(op.reg()) as u32;
        self.machine.marks.push(at);
        self.check_marks()
    }

    #[inline(always)]
    fn check_marks(&self) -> Result<(), Stop> {
        if self.machine.marks.len() > super::max_words(self.tape.len()) {
            Err(Halt::OutOfWork.into())
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn drop_marks(&mut self, op: &Op) {
        let len = self.get(op.reg());
        self.machine.marks.truncate(len);
    }

    #[inline(never)]
    fn sort_marks(&mut self, op: &Op) {
        let from = self.get(op.reg());
        let marks = self.machine.marks.get_mut(from..).unwrap_or_default();
        marks.sort_unstable();
        self.work.spend_unchecked(2 * marks.len());
        self.set(op.reg() + 1, self.machine.marks.len());
    }

    #[inline(never)]
    fn is_marked(&self, op: &Op) -> bool {
        let sorted = self.machine.marks.get(self.get(op.operand())..self.get(op.operand() + 1));
        sorted.unwrap_or_default().binary_search(&(self.get(op.reg()) as u32)).is_ok()
    }

    // Outside code.

    #[inline(always)]
    fn value(&self, op: &Op) -> Value<'t> {
        Value::new(self.tape.erase(), self.get(op.reg()))
    }

    #[inline(never)]
    fn passes_value_test(&mut self, op: &Op) -> Result<bool, Stop> {
        let (test, value) = (constant(&self.code().pools.value_tests, op), self.value(op));
        Ok(test.test(value, &mut self.machine.caches.value_tests[op.operand()], &mut self.work)?)
    }

    #[inline(never)]
    fn select(&mut self, op: &Op) -> Result<Label, Stop> {
        let (selection, value) = (constant(&self.code().pools.selections, op), self.value(op));
        let index = selection.selector.select(
            value,
            &mut self.machine.caches.selectors[op.operand()],
            &mut self.work,
        )?;
        Ok(index.and_then(|index| selection.cases.get(index).copied()).unwrap_or(op.label()))
    }

    #[inline(never)]
    fn probe(&mut self, op: &Op, next: usize) -> Result<bool, Stop> {
        let value = self.value(op);
        let Some(observer) = &mut self.observer else { return Ok(true) };
        self.work.spend_unchecked(4);
        self.machine.memo.abandon_open_calls();
        match observer.probe(op.operand() as u32, value) {
            Answer::Pass => Ok(true),
            Answer::Fail => Ok(false),
            Answer::Pause => {
                self.machine.paused =
                    Some([op.label().index(), next].map(|pc| Place { pc, base: self.base }));
                Err(Halt::Paused.into())
            }
        }
    }

    // Access.

    #[inline(always)]
    pub(super) fn code(&self) -> &'r Code {
        self.program.code()
    }

    /// The token of the value in the op's register.
    #[inline(always)]
    pub(super) fn item(&self, op: &Op) -> T::Item {
        self.tape.item(self.get(op.reg()))
    }

    #[inline(always)]
    pub(super) fn fetch(&self, address: usize) -> &'r Op {
        // SAFETY: an address is an entry point, a label, or follows an op that falls through (point 1).
        unsafe { self.ops.get_unchecked(address) }
    }

    #[inline(always)]
    pub(super) fn get(&self, register: usize) -> usize {
        // SAFETY: the window is renewed whenever the stack changes, and every register that an op or a
        // pool entry leads to is within the headroom (point 3).
        unsafe { self.window.slot(register).read() as usize }
    }

    /// Keeps the low 32 bits, which hold any position on a tape.
    #[inline(always)]
    pub(super) fn set(&mut self, register: usize, value: usize) {
        // SAFETY: as in `get`.
        unsafe { self.window.slot(register).write(value as u32) }
    }
}

/// The entry of `pool` that `op` names. `pool` must be the one that the opcode's shape gives.
#[inline(always)]
pub(super) fn constant<'p, C>(pool: &'p [C], op: &Op) -> &'p C {
    // SAFETY: the operand is within that pool (point 2).
    unsafe { pool.get_unchecked(op.operand()) }
}

/// Marks a path as rare. That also keeps a choice of address a branch: as a conditional move it would hold up
/// the next dispatch.
#[inline(always)]
pub(super) fn cold<T>(value: T) -> T {
    std::hint::cold_path();
    value
}
