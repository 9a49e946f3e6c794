//! The interpreter.

use crate::{Observer, Value, Work};

/// Verified bytecode.
pub struct Program;

impl Program {
    /// The work that a run on `value` may take, at `factor` times the usual allowance.
    pub fn allowance(&self, _value: Value<'_>, _factor: u32) -> Work {
        todo!()
    }
}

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

/// All that changes while a program runs. Cheap to make; keep one per program and thread.
#[derive(Default)]
pub struct Machine;

impl Machine {
    /// Runs entry point `entry` on `value`, whose objects have no repeated keys. Probes pass.
    pub fn run(
        &mut self,
        _: &Program,
        _entry: usize,
        _: Value<'_>,
        _: &mut Work,
    ) -> Result<bool, Halt> {
        todo!()
    }

    /// As [`Machine::run`], with `observer` answering the probes.
    pub fn observe<'t>(
        &mut self,
        _: &Program,
        _entry: usize,
        _: Value<'t>,
        _: &mut Work,
        _: &mut dyn Observer<'t>,
    ) -> Result<bool, Halt> {
        todo!()
    }

    /// Goes on with a paused run on the tape of `value`; `passed` is the verdict of the probe.
    pub fn resume<'t>(
        &mut self,
        _: &Program,
        _passed: bool,
        _: Value<'t>,
        _: &mut Work,
        _: &mut dyn Observer<'t>,
    ) -> Result<bool, Halt> {
        todo!()
    }
}

/// What a size counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// A string's code points.
    CodePoints,
    /// A string's UTF-16 code units.
    Utf16Units,
    /// An array's elements.
    Elements,
    /// An object's members.
    Members,
}
