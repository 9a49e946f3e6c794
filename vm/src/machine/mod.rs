//! The register machine that runs a program over a tape.

mod branches;
mod loops;
mod memo;
mod predict;
mod run;
mod stack;
mod values;

use simd_json::Node;

use crate::code::{Label, Op, Reg};
use crate::equality::Comparer;
use crate::halt::{Halt, Stop};
use crate::tape::{AnyTape, Item, NodeTape, Tape, TextTape};
use crate::{Cache, Observer, Program, RepeatFinder, Scanner, Value, Work};
use memo::Memo;
use predict::Part;
pub use predict::{Coverage, Predictor};
use run::Run;
use stack::Stack;
pub use values::is_blank;

/// All that changes while a program runs. Cheap to make; keep one per program and thread.
///
/// Every run starts afresh, so a machine is as good as before after an error or a panic in host code.
#[derive(Default)]
pub struct Machine {
    /// The program that the caches, the stack and the paused run belong to; zero for none.
    program: u64,
    stack: Stack,
    /// The positions of evaluated members and elements.
    marks: Vec<u32>,
    /// The last string that had to be decoded.
    text: String,
    comparer: Comparer,
    caches: Caches,
    memo: Memo,
    /// Where to go on if the probe fails, and if it passes.
    paused: Option<[Place; 2]>,
}

/// A paused run that was [taken out](Machine::take_paused), so that its machine is free for others.
pub struct PausedRun {
    program: u64,
    stack: Stack,
    marks: Vec<u32>,
    places: Option<[Place; 2]>,
}

/// A cache for each entry of the pools that hold outside code.
#[derive(Default)]
struct Caches {
    text_tests: Vec<Cache>,
    value_tests: Vec<Cache>,
    selectors: Vec<Cache>,
}

#[derive(Clone, Copy)]
struct Place {
    pc: usize,
    base: usize,
}

impl Machine {
    /// The verdict of the program's first entry point on what `scanner` has just scanned.
    #[inline(always)]
    pub fn verdict(
        &mut self,
        program: &Program,
        scanner: &mut Scanner,
        work_factor: u32,
    ) -> Result<bool, Halt> {
        self.fast_verdict(program, scanner.tape()).or_else(|stop| {
            scanner.resolve_repeats();
            self.slow_verdict(program, scanner.root(), work_factor, stop)
        })
    }

    /// As [`Machine::verdict`], on simd-json's tape.
    #[inline(always)]
    pub fn verdict_on_nodes(
        &mut self,
        program: &Program,
        nodes: &[Node<'_>],
        work_factor: u32,
    ) -> Result<bool, Halt> {
        NodeTape(nodes).prefetch();
        self.fast_verdict(program, NodeTape(nodes))
            .or_else(|stop| self.slow_verdict_on_nodes(program, nodes, work_factor, stop))
    }

    /// A run with no preparation: repeated keys are left in until one matters, and the work allowed goes by
    /// the count of tokens alone. Whatever stops it is left to `slow_verdict`.
    #[inline(always)]
    fn fast_verdict<'t>(
        &mut self,
        program: &Program,
        tape: impl Dispatch<'t>,
    ) -> Result<bool, Stop> {
        if program.calls_host() {
            return Err(Stop::Repeats);
        }
        let place = self.start(program, 0, 0);
        let mut run = Run::new(self, program, tape, program.initial_budget(tape.len()), place.base);
        // SAFETY: `start` has reset the stack for this program, and gave its entry point.
        unsafe { Dispatch::dispatch(&mut run, place.pc) }
    }

    #[inline(never)]
    fn slow_verdict_on_nodes(
        &mut self,
        program: &Program,
        nodes: &[Node<'_>],
        work_factor: u32,
        stop: Stop,
    ) -> Result<bool, Halt> {
        let nodes = self.repeats().resolve_nodes(nodes);
        self.slow_verdict(program, Value::from_nodes(&nodes), work_factor, stop)
    }

    /// The verdict on `root`, which has no repeated keys, after a fast run that ended in `stop`.
    #[inline(never)]
    fn slow_verdict(
        &mut self,
        program: &Program,
        root: Value<'_>,
        work_factor: u32,
        stop: Stop,
    ) -> Result<bool, Halt> {
        let mut work = program.budget(root, work_factor);
        if matches!(stop, Stop::Halt(Halt::OutOfWork)) {
            work = work.low_after(0);
        }
        self.run(program, 0, root, &mut work)
    }

    /// Runs entry point `entry` on `value`, whose objects have no repeated keys. Probes pass.
    ///
    /// # Panics
    ///
    /// If the program has no such entry point.
    pub fn run(
        &mut self,
        program: &Program,
        entry: usize,
        value: Value<'_>,
        work: &mut Work,
    ) -> Result<bool, Halt> {
        let place = self.start(program, entry, value.position());
        // SAFETY: `start` has reset the stack for this program, and gave its entry point.
        unsafe { self.run_from(place, program, value, work, None) }
    }

    /// As [`Machine::run`], with `observer` answering the probes.
    pub fn observe<'t>(
        &mut self,
        program: &Program,
        entry: usize,
        value: Value<'t>,
        work: &mut Work,
        observer: &mut dyn Observer<'t>,
    ) -> Result<bool, Halt> {
        let place = self.start(program, entry, value.position());
        // SAFETY: `start` has reset the stack for this program, and gave its entry point.
        unsafe { self.run_from(place, program, value, work, Some(observer)) }
    }

    /// Goes on with a paused run on the tape of `value`; `passed` is the verdict of the probe.
    ///
    /// # Panics
    ///
    /// Unless the machine's last run was of `program`, and paused.
    pub fn resume<'t>(
        &mut self,
        program: &Program,
        passed: bool,
        value: Value<'t>,
        work: &mut Work,
        observer: &mut dyn Observer<'t>,
    ) -> Result<bool, Halt> {
        let places = self
            .paused
            .take()
            .filter(|_| self.program == program.id())
            .expect("a paused run of this program");
        // SAFETY: this program paused there, with this stack: whatever replaces or resets the stack does so to `paused` too.
        unsafe { self.run_from(places[usize::from(passed)], program, value, work, Some(observer)) }
    }

    /// Takes the paused run out of the machine. The caches stay, so many runs in flight share them.
    ///
    /// # Panics
    ///
    /// Unless the machine's last run was of `program`.
    pub fn take_paused(&mut self, program: &Program) -> PausedRun {
        assert_eq!(self.program, program.id(), "the machine's program");
        let (stack, marks) = (std::mem::take(&mut self.stack), std::mem::take(&mut self.marks));
        self.stack.fit(program);
        PausedRun { program: self.program, stack, marks, places: self.paused.take() }
    }

    /// Makes `run` the machine's last run again.
    ///
    /// # Panics
    ///
    /// Unless `run` and the machine's last run are of the same program.
    pub fn restore_paused(&mut self, run: PausedRun) {
        assert_eq!(self.program, run.program, "a run of the machine's program");
        (self.stack, self.marks, self.paused) = (run.stack, run.marks, run.places);
    }

    /// The machine's memory for finding repeated keys.
    pub fn repeats(&mut self) -> &mut RepeatFinder {
        &mut self.comparer.repeats
    }

    #[inline(always)]
    fn start(&mut self, program: &Program, entry: usize, value: usize) -> Place {
        self.switch_to(program);
        self.marks.clear();
        self.stack.reset(program, value as u32);
        Place { pc: program.code().entries[entry].index(), base: 0 }
    }

    #[inline(always)]
    fn switch_to(&mut self, program: &Program) {
        self.paused = None;
        if self.program != program.id() {
            self.switch_program(program);
        }
    }

    /// As [`Machine::passes_part`], for each of `parts` that the root's kind does not settle.
    #[inline(always)]
    fn passes_parts<'t>(
        &mut self,
        program: &Program,
        parts: &[Part],
        tape: impl Dispatch<'t>,
        distinct_keys: bool,
        work: &mut Work,
    ) -> bool {
        let kind = tape.item(0).kind();
        parts.iter().all(|part| {
            part.passes.has(kind) || self.passes_part(program, part, tape, distinct_keys, work)
        })
    }

    /// Whether the root of `tape` is certain to pass `part`, for a machine that has switched to `program`.
    ///
    /// A value that fails runs on into the code around the part. There every cursor is empty, so the run
    /// only goes forwards, and cannot come back to the part's end.
    fn passes_part<'t>(
        &mut self,
        program: &Program,
        part: &Part,
        tape: impl Dispatch<'t>,
        distinct_keys: bool,
        work: &mut Work,
    ) -> bool {
        self.marks.clear();
        self.stack.reset(program, 0);
        self.stack.clear_registers(part.value.into());
        let mut run = Run::new(self, program, tape, *work, 0);
        run.distinct_keys = distinct_keys;
        if let Some((opcode, each)) = part.end {
            run.end = Op::new(opcode, Reg(0), each, Label(0), false);
        }
        // SAFETY: the stack was reset for this program, and a part starts at one of its labels.
        let outcome = unsafe { Dispatch::dispatch(&mut run, part.start.index()) };
        let passed = matches!(outcome, Ok(true)) && run.end == Op::PASS;
        *work = run.work;
        // On the whole record's tape, the calls around the part would be on the stack too.
        passed && self.stack.peak_words() < max_words(0) / 2
    }

    #[cold]
    fn switch_program(&mut self, program: &Program) {
        let pools = &program.code().pools;
        let caches = |count: usize| std::iter::repeat_with(Cache::default).take(count).collect();
        self.caches = Caches {
            text_tests: caches(pools.text_tests.len()),
            value_tests: caches(pools.value_tests.len()),
            selectors: caches(pools.selections.len()),
        };
        self.stack.fit(program);
        self.program = program.id();
    }

    /// # Safety
    ///
    /// See [`Run::dispatch`].
    unsafe fn run_from<'t>(
        &mut self,
        place: Place,
        program: &Program,
        value: Value<'t>,
        work: &mut Work,
        observer: Option<&mut dyn Observer<'t>>,
    ) -> Result<bool, Halt> {
        macro_rules! run_on {
            ($tape:expr) => {{
                let mut run = Run::new(self, program, $tape, *work, place.base);
                run.distinct_keys = true;
                run.observer = observer.map(|observer| observer as _);
                // SAFETY: the caller's promise.
                (unsafe { Dispatch::dispatch(&mut run, place.pc) }, run.work, run.is_memoizing)
            }};
        }
        let (outcome, has_memo);
        (outcome, *work, has_memo) = match value.tape {
            AnyTape::Text(tape) => run_on!(tape),
            AnyTape::Nodes(tape) => run_on!(tape),
        };
        if has_memo {
            self.memo = Memo::default();
        }
        outcome.map_err(|stop| match stop {
            Stop::Halt(halt) => halt,
            Stop::Repeats => unreachable!("a run on distinct keys does not look for repeats"),
        })
    }
}

/// The size at which the stack or the log of marks counts as too much work. It fits a register.
#[inline(always)]
fn max_words(tokens: usize) -> usize {
    tokens.saturating_mul(64).saturating_add(1 << 24).min(1 << 31)
}

/// A way into the loop that is not generic, so that the loop is compiled once per tape, in this crate.
trait Dispatch<'t>: Tape<'t> {
    /// # Safety
    ///
    /// See [`Run::dispatch`].
    unsafe fn dispatch(run: &mut Run<'_, 't, Self>, pc: usize) -> Result<bool, Stop>;
}

macro_rules! impl_dispatch {
    ($($tape:ty),*) => {$(
        impl<'t> Dispatch<'t> for $tape {
            #[inline(never)]
            unsafe fn dispatch(run: &mut Run<'_, 't, Self>, pc: usize) -> Result<bool, Stop> {
                // SAFETY: the caller's promise.
                unsafe { run.dispatch(pc) }
            }
        }
    )*};
}

impl_dispatch!(TextTape<'t>, NodeTape<'t>);
