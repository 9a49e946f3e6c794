//! The register machine that runs a program over a tape.

mod checks;
mod run;
mod stack;

use simd_json::Node;

use crate::equality::Comparer;
use crate::tape::{AnyTape, NodeTape, Tape};
use crate::{Cache, Observer, OutOfWork, Program, RepeatFinder, Scanner, Value, Work};
use run::Task;
use stack::Stack;

/// Why a run ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The observer asked for it.
    Paused,
    /// The work budget is spent.
    OutOfWork,
    /// Calls went round a cycle without moving on in the value.
    Cycle,
}

/// A [`Halt`], or the need to start again.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    Halt(Halt),
    /// A repeated key matters.
    Repeats,
}

impl From<Halt> for Stop {
    #[inline(always)]
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

impl From<OutOfWork> for Stop {
    #[inline(always)]
    fn from(_: OutOfWork) -> Self {
        Halt::OutOfWork.into()
    }
}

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
    /// Where to go on if the probe fails, and if it passes.
    paused: Option<[Place; 2]>,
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
    ///
    /// The first attempt ignores repeated keys until one matters, and only then are they resolved.
    #[inline]
    pub fn verdict(
        &mut self,
        program: &Program,
        scanner: &mut Scanner,
        work_factor: u32,
    ) -> Result<bool, Halt> {
        let tape = scanner.tape();
        let work = program.allowance_for(tape.len(), tape.text_len(), work_factor);
        match self.attempt(program, tape, work) {
            Some(Ok(verdict)) => Ok(verdict),
            attempt => self.verdict_without_repeats(program, scanner, work_factor, attempt),
        }
    }

    #[inline(never)]
    fn verdict_without_repeats(
        &mut self,
        program: &Program,
        scanner: &mut Scanner,
        work_factor: u32,
        attempt: Option<Result<bool, Stop>>,
    ) -> Result<bool, Halt> {
        match (scanner.resolve_repeats(), attempt) {
            (false, Some(Err(Stop::Halt(halt)))) => Err(halt),
            _ => self.run(
                program,
                0,
                scanner.root(),
                &mut program.allowance(scanner.root(), work_factor),
            ),
        }
    }

    /// As [`Machine::verdict`], on simd-json's tape.
    #[inline]
    pub fn verdict_on_nodes(
        &mut self,
        program: &Program,
        nodes: &[Node<'_>],
        work_factor: u32,
    ) -> Result<bool, Halt> {
        // Adding up the lengths of the strings would cost a pass, so the first attempt goes without them.
        match self.attempt(
            program,
            NodeTape(nodes),
            program.allowance_for(nodes.len(), 0, work_factor),
        ) {
            Some(Ok(verdict)) => Ok(verdict),
            _ => self.verdict_on_distinct_nodes(program, nodes, work_factor),
        }
    }

    #[inline(never)]
    fn verdict_on_distinct_nodes(
        &mut self,
        program: &Program,
        nodes: &[Node<'_>],
        work_factor: u32,
    ) -> Result<bool, Halt> {
        let nodes = self.repeats().resolve_nodes(nodes);
        let root = Value::from_nodes(&nodes);
        self.run(program, 0, root, &mut program.allowance(root, work_factor))
    }

    /// A run on a tape that may have repeated keys, unless the program cannot do with that.
    #[inline(always)]
    fn attempt<'t, T: Entered<'t>>(
        &mut self,
        program: &Program,
        tape: T,
        mut work: Work,
    ) -> Option<Result<bool, Stop>> {
        if program.calls_host() {
            return None;
        }
        let place = self.start(program, 0, 0);
        let mut task =
            Task { program, tape, work: &mut work, distinct_keys: false, observer: None };
        // SAFETY: `start` has reset the stack for this program, and gave its entry point.
        Some(unsafe { T::run(self, &mut task, place) })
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
        // SAFETY: this program paused there, and only `start`, which clears `paused`, has changed the stack since.
        unsafe { self.run_from(places[usize::from(passed)], program, value, work, Some(observer)) }
    }

    /// The machine's memory for finding repeated keys.
    pub fn repeats(&mut self) -> &mut RepeatFinder {
        &mut self.comparer.repeats
    }

    #[inline(always)]
    fn start(&mut self, program: &Program, entry: usize, value: usize) -> Place {
        self.paused = None;
        if self.program != program.id() {
            self.adopt(program);
        }
        self.marks.clear();
        self.stack.reset(program, value as u32);
        Place { pc: program.code().entries[entry].index(), base: 0 }
    }

    #[cold]
    fn adopt(&mut self, program: &Program) {
        let pools = &program.code().pools;
        let caches = |count: usize| std::iter::repeat_with(Cache::default).take(count).collect();
        self.caches = Caches {
            text_tests: caches(pools.text_tests.len()),
            value_tests: caches(pools.value_tests.len()),
            selectors: caches(pools.selections.len()),
        };
        self.program = program.id();
    }

    /// # Safety
    ///
    /// See [`run::run`].
    unsafe fn run_from<'r, 't>(
        &mut self,
        place: Place,
        program: &'r Program,
        value: Value<'t>,
        work: &'r mut Work,
        observer: Option<&'r mut dyn Observer<'t>>,
    ) -> Result<bool, Halt> {
        // SAFETY: the caller's promise.
        let outcome = unsafe {
            match value.tape {
                AnyTape::Text(tape) => Entered::run(
                    self,
                    &mut Task { program, tape, work, distinct_keys: true, observer },
                    place,
                ),
                AnyTape::Nodes(tape) => Entered::run(
                    self,
                    &mut Task { program, tape, work, distinct_keys: true, observer },
                    place,
                ),
            }
        };
        outcome.map_err(|stop| match stop {
            Stop::Halt(halt) => halt,
            Stop::Repeats => unreachable!("a run on distinct keys does not look for repeats"),
        })
    }
}

/// A way into the loop that is not generic, so that the loop is compiled once per tape, in this crate.
trait Entered<'t>: Tape<'t> {
    /// # Safety
    ///
    /// See [`run::run`].
    unsafe fn run(
        machine: &mut Machine,
        task: &mut Task<'_, 't, Self>,
        place: Place,
    ) -> Result<bool, Stop>;
}

macro_rules! entered {
    ($($tape:ty),*) => {$(
        impl<'t> Entered<'t> for $tape {
            #[inline(never)]
            unsafe fn run(machine: &mut Machine, task: &mut Task<'_, 't, Self>, place: Place) -> Result<bool, Stop> {
                // SAFETY: the caller's promise.
                unsafe { run::run(machine, task, place) }
            }
        }
    )*};
}

entered!(crate::tape::TextTape<'t>, NodeTape<'t>);
