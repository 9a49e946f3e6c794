//! What a search may cost.
//!
//! Work bounds a whole call: verdicts, searches for patterns, and all that goes over the schema's
//! lists and numbers. Fuel steers one attempt, by ending it, or an optional part of it, that leads
//! nowhere. What burns fuel pays work too.

use tapeline_ir::Check;
use tapeline_vm::{Number, OutOfWork, Work};

use super::maker::Maker;
use crate::{Limit, Limits};

const STEPS: u64 = 1 << 24;
const STEPS_PER_FUEL: usize = 8;
const BYTES_PER_STEP: usize = 8;

/// The work of one call.
pub(super) fn allowance(limits: &Limits) -> Work {
    Work::new(STEPS * u64::from(limits.work()))
}

/// The steps that it takes to read `check`. Constants pay as they are looked at.
pub(super) fn weight(check: &Check<'_>) -> usize {
    check.cost(|bytes| 1 + bytes / BYTES_PER_STEP)
}

pub(super) fn number_weight(number: Number<'_>) -> usize {
    number.as_text().map_or(1, text_weight)
}

pub(super) fn text_weight(text: &str) -> usize {
    1 + text.len() / BYTES_PER_STEP
}

impl Maker<'_> {
    pub(super) fn spend(&mut self, fuel: usize) -> Option<()> {
        self.fuel = self.fuel.saturating_sub(fuel);
        self.pay(fuel.saturating_mul(STEPS_PER_FUEL))?;
        if self.fuel == 0 { self.starve() } else { Some(()) }
    }

    pub(super) fn pay(&mut self, steps: usize) -> Option<()> {
        self.metered(|work| work.spend(steps))
    }

    /// The result of `task`, unless that uses up the work.
    pub(super) fn metered<T>(
        &mut self,
        task: impl FnOnce(&mut Work) -> Result<T, OutOfWork>,
    ) -> Option<T> {
        task(self.work).ok().or_else(|| {
            self.fuel = 0;
            self.starve()
        })
    }

    /// Gives up on a value that takes more than is left.
    pub(super) fn starve<T>(&mut self) -> Option<T> {
        self.limit = Some(Limit::Work(self.limits.work()));
        None
    }
}
