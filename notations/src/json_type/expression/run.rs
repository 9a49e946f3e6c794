//! The state of one evaluation: its input, its arena, and its budgets of work and memory.

use std::sync::Arc;

use bumpalo::Bump;
use bumpalo::collections::Vec;
use tapeline_ir::budget::Budget;
use tapeline_ir::pattern::Pattern;
use tapeline_ir::stack::recurse;
use tapeline_vm::{Cache, Halt, OutOfWork, Value, Work};

pub(super) struct Run<'v, 'r> {
    pub(super) arena: &'v Bump,
    pub(super) input: Value<'v>,
    pub(super) work: &'r mut Work,
    /// How many more bytes it may take.
    pub(super) memory: Budget,
    pub(super) patterns: &'r [Arc<Pattern>],
    /// One for each of `patterns`.
    pub(super) caches: &'r mut [Cache],
}

/// Why an evaluation gave no value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    /// An evaluation error. Its cause names nothing of the input.
    Failed(&'static str),
    Halted(Halt),
}

impl From<OutOfWork> for Stop {
    fn from(_: OutOfWork) -> Self {
        Self::Halted(Halt::OutOfWork)
    }
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

impl<'v> Run<'v, '_> {
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        Ok(self.work.spend(steps)?)
    }

    /// Pays for one pass over `bytes` of text.
    pub(super) fn scan(&mut self, bytes: usize) -> Result<(), Stop> {
        self.spend(1 + bytes / 4)
    }

    /// Pays for `bytes` of memory.
    pub(super) fn reserve(&mut self, bytes: usize) -> Result<(), Stop> {
        self.memory.spend(bytes).map_err(|_| Stop::from(OutOfWork))?;
        self.spend(bytes)
    }

    /// A list with room for `len` items, which is paid for. It must not grow beyond that.
    pub(super) fn list<T>(&mut self, len: usize) -> Result<Vec<'v, T>, Stop> {
        self.reserve(len.saturating_mul(size_of::<T>()))?;
        Ok(Vec::with_capacity_in(len, self.arena))
    }

    /// The `len` items of `items`, in the arena.
    pub(super) fn collect<T>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = T>,
    ) -> Result<&'v mut [T], Stop> {
        let mut list = self.list(len)?;
        list.extend(items);
        Ok(list.into_bump_slice_mut())
    }

    /// The items of all `parts`, in the arena.
    pub(super) fn concat<T: Copy>(&mut self, parts: &[&[T]]) -> Result<&'v mut [T], Stop> {
        let len = parts.iter().fold(0, |len: usize, part| len.saturating_add(part.len()));
        self.collect(len, parts.iter().copied().flatten().copied())
    }

    /// Runs `step` one level further down in a value, and pays for the stack that this takes.
    pub(super) fn descend<T>(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        const FRAME: usize = 64;
        self.reserve(FRAME)?;
        recurse(|| step(self))
    }
}
