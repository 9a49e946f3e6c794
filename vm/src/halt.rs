//! The ways in which a run ends early.

use crate::OutOfWork;

/// Why a run ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The observer asked for it.
    Paused,
    /// The work budget is spent.
    OutOfWork,
    /// Calls went round a cycle without moving on in the value.
    Cycle,
    /// What a test decoded from a value nests too deep.
    TooDeep,
    /// A pattern's search has too many choices open.
    Backtracking,
}

impl From<OutOfWork> for Halt {
    fn from(_: OutOfWork) -> Self {
        Halt::OutOfWork
    }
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
        Stop::Halt(Halt::OutOfWork)
    }
}
