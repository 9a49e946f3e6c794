//! Bytecode: its ops and constants, and how it is built, verified and listed.

mod assembler;
mod disassemble;
mod key_table;
mod op;
mod pools;
mod sieve;
mod value_set;
mod verify;

use std::sync::atomic::{AtomicU64, Ordering};

pub use assembler::Assembler;
pub(crate) use key_table::Body;
pub use key_table::{Case, KeyTable};
pub(crate) use op::Op;
pub use op::{Label, Opcode, Reg};
use pools::Pools;
pub use pools::{
    Bounds, Call, ElementLoop, KindTable, Measure, MemberLoop, Needle, Pooled, Scalars, Selection,
};
pub use sieve::{Sieve, SieveBranch};
pub use value_set::ValueSet;
pub use verify::VerifyError;

use crate::tape::{AnyTape, Item, Tape};
use crate::{Value, Work};

/// The steps that any record gets, which let a small one through a schema that repeats much work.
const BASE_STEPS: u64 = 1 << 24;
/// The part of them that is spent before calls are memoized.
const STEPS_BEFORE_MEMO: u64 = BASE_STEPS / 16;

#[derive(Default)]
pub(crate) struct Code {
    pub(crate) ops: Vec<Op>,
    pub(crate) pools: Pools,
    pub(crate) entries: Vec<Label>,
}

/// Verified bytecode. It never changes, so threads share it. Its `Display` form is a listing.
pub struct Program {
    code: Code,
    /// Tells a machine whether its caches and its paused run are this program's. Never zero.
    id: u64,
    headroom: usize,
    functions: usize,
    // Worked out once, since a run on a small record takes only a few hundred instructions.
    steps_per_token: u64,
    calls_host: bool,
}

impl Program {
    fn new(mut code: Code) -> Result<Self, VerifyError> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let headroom = verify::verify(&mut code)?;
        let mut functions: Vec<_> = code.pools.calls.iter().map(|call| call.function).collect();
        functions.sort_unstable();
        functions.dedup();
        Ok(Self {
            // Every op may look at every token, within a cap that keeps a huge program from running for minutes.
            steps_per_token: (256 + code.ops.len()).min(1 << 14) as u64,
            calls_host: !(code.pools.value_tests.is_empty() && code.pools.selections.is_empty()),
            code,
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            headroom,
            functions: functions.len(),
        })
    }

    /// The work that a run on the tape of `value` may take, at `factor` times the usual budget.
    pub fn budget(&self, value: Value<'_>, factor: u32) -> Work {
        let for_size = self.steps_for(size_of_tape(value));
        Work::new((BASE_STEPS + for_size).saturating_mul(factor.into()))
            .low_after(STEPS_BEFORE_MEMO + for_size / 2)
    }

    /// Adds to `work` the steps allowed for the tape of `value`, in a run over several tapes.
    pub fn extend_budget(&self, work: &mut Work, value: Value<'_>, factor: u32) {
        let for_size = self.steps_for(size_of_tape(value));
        work.grant(for_size.saturating_mul(factor.into()));
    }

    /// What a first attempt on a tape of `tokens` gets: less than its [budget](Program::budget), so that
    /// little is lost when it has to start again.
    #[inline(always)]
    pub(crate) fn initial_budget(&self, tokens: usize) -> Work {
        Work::new(STEPS_BEFORE_MEMO + self.steps_for(tokens as u32 as usize))
    }

    /// The steps allowed for `size` tokens and words of text.
    #[inline(always)]
    fn steps_for(&self, size: usize) -> u64 {
        self.steps_per_token * size as u64
    }

    /// The budget of the predicted pass on a record of `bytes`. It is a small part of what the text alone
    /// adds to the [allowance](Program::allowance), so a record that it accepts is within that too.
    #[inline(always)]
    pub(crate) fn predicted_budget(&self, bytes: usize) -> Work {
        Work::new(STEPS_BEFORE_MEMO / 4 + bytes as u64)
    }

    /// Whether host code runs, which must never see a repeated key.
    #[inline(always)]
    pub(crate) fn calls_host(&self) -> bool {
        self.calls_host
    }

    #[inline(always)]
    pub(crate) fn code(&self) -> &Code {
        &self.code
    }

    #[inline(always)]
    pub(crate) fn id(&self) -> u64 {
        self.id
    }

    /// How many registers a frame may use.
    #[inline(always)]
    pub(crate) fn headroom(&self) -> usize {
        self.headroom
    }

    /// How many different functions are called.
    #[inline(always)]
    pub(crate) fn functions(&self) -> usize {
        self.functions
    }
}

/// The tokens and words of text of the tape that `value` is on.
fn size_of_tape(value: Value<'_>) -> usize {
    let (tokens, bytes) = match value.tape {
        AnyTape::Text(tape) => (tape.len(), tape.text_len()),
        AnyTape::Nodes(tape) => (tape.len(), tape.0.iter().map(|node| node.raw().len()).sum()),
    };
    tokens + bytes / 8
}
