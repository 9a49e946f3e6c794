//! JSON Expression: compiled once to a tree, and evaluated over the tape.
//!
//! The input is read in place. What an evaluation builds lies in an arena that the next one reuses,
//! and each byte of it costs a step of work, so the work limit bounds memory as well as time.

mod collections;
mod compile;
mod evaluate;
mod operators;
mod print;
mod run;
mod text;
mod value;

use std::fmt;

use bumpalo::Bump;
use self_cell::{MutBorrow, self_cell};
use tapeline_ir::HostTest;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::Located;
use tapeline_ir::wording::Escaped;
use tapeline_vm::{Cache, Halt, Selector, Value, ValueTest, Work};

pub(super) use operators::{is_operator, names as operators};

use crate::{Lowering, Result};
use compile::Program;
use run::{Run, Stop};
use value::Val;

/// An arena up to this size is kept for the next evaluation, and any evaluation may fill one.
const KEPT_BYTES: usize = 16 << 20;

/// A validator, which passes a value if its result is truthy, or a discriminator.
pub(super) struct Expression {
    program: OwnedProgram,
    /// As it was written, for messages.
    text: String,
    /// The most bytes that one evaluation may take, however much work a large record allows.
    memory: Budget,
}

self_cell!(
    struct OwnedProgram {
        owner: MutBorrow<Bump>,
        #[covariant]
        dependent: Program,
    }
);

/// What an expression keeps between calls on one thread.
#[derive(Default)]
struct Scratch {
    arena: Bump,
    /// One for each pattern.
    caches: Vec<Cache>,
}

impl Expression {
    pub(super) fn compile<'a>(cx: &mut Lowering<'a, '_>, at: Located<'a>) -> Result<Self> {
        let program = OwnedProgram::try_new(MutBorrow::new(Bump::new()), |arena| {
            compile::compile(cx, arena.borrow_mut(), at)
        })?;
        let text = at.json.to_string();
        let limits = &cx.options.limits;
        let bytes =
            (4 * limits.record_bytes()).max(KEPT_BYTES).saturating_mul(limits.work() as usize);
        Ok(Self { program, text, memory: Budget::new(bytes) })
    }

    /// Evaluates the expression on `input`, and gives the result to `read` while the arena holds it.
    fn evaluate<T>(
        &self,
        input: Value<'_>,
        cache: &mut Cache,
        work: &mut Work,
        read: impl for<'v> FnOnce(&mut Run<'v, '_>, Val<'v>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let Program { root, patterns } = self.program.borrow_dependent();
        let Scratch { arena, caches } = cache.get_or_insert_with(Scratch::default);
        caches.resize_with(patterns.len(), Cache::default);
        let mut run = Run { arena, input, work, memory: self.memory, patterns, caches };
        let result = run.evaluate(root, None).and_then(|value| read(&mut run, value));
        arena.reset();
        if arena.allocated_bytes() > KEPT_BYTES {
            *arena = Bump::new();
        }
        result
    }
}

/// An evaluation error is a verdict on the value. A limit is not.
fn unless_failed<T>(result: Result<T, Stop>) -> Result<Option<T>, Halt> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Stop::Failed(_)) => Ok(None),
        Err(Stop::Halted(halt)) => Err(halt),
    }
}

impl ValueTest for Expression {
    fn test(&self, value: Value<'_>, cache: &mut Cache, work: &mut Work) -> Result<bool, Halt> {
        let result = self.evaluate(value, cache, work, |_, result| Ok(result.is_truthy()));
        Ok(unless_failed(result)? == Some(true))
    }
}

impl HostTest for Expression {
    fn message(&self, value: Value<'_>) -> String {
        // The same evaluation has just ended within the work limit.
        match self.evaluate(value, &mut Cache::default(), &mut Work::new(u64::MAX), |_, _| Ok(())) {
            Err(Stop::Failed(why)) => format!("the validator {self} cannot be evaluated: {why}"),
            _ => format!("the value fails the validator {self}"),
        }
    }
}

impl Selector for Expression {
    fn select(
        &self,
        value: Value<'_>,
        cache: &mut Cache,
        work: &mut Work,
    ) -> Result<Option<usize>, Halt> {
        let index = unless_failed(
            self.evaluate(value, cache, work, |run, result| run.number_or_nan(result)),
        )?;
        Ok(index.filter(|&index| index >= 0.0 && index.fract() == 0.0).map(|index| index as usize))
    }
}

/// The alternate form is never cut short.
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 200;
        match self.text.char_indices().nth(SHOWN) {
            _ if f.alternate() => f.write_str(&self.text),
            Some((end, _)) => write!(f, "{}…", Escaped(&self.text[..end])),
            None => Escaped(&self.text).fmt(f),
        }
    }
}
