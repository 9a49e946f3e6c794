//! The two budgets of a search.
//!
//! *Work* bounds a whole call: validation, pattern searches, and each pass over the schema's lists and
//! numbers. *Fuel* bounds one attempt, or an optional part of it, so that a dead end is left early.
//! Spending fuel spends work too.

use tapeline_ir::Check;
use tapeline_ir::budget::Budget;
use tapeline_vm::{Number, OutOfWork, Work};

use super::attempt::Attempt;
use crate::{Limit, Limits};

const STEPS: u64 = 1 << 24;
const STEPS_PER_FUEL: usize = 8;
const BYTES_PER_STEP: usize = 8;

/// The work of one call.
pub(super) fn work_budget(limits: &Limits) -> Work {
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

impl Attempt<'_> {
    pub(super) fn spend_fuel(&mut self, fuel: usize) -> Option<()> {
        let has_more = self.fuel.spend_with(|| fuel);
        self.spend_work(fuel.saturating_mul(STEPS_PER_FUEL))?;
        if has_more { Some(()) } else { self.out_of_budget() }
    }

    /// Runs `task` with `reserve` of the fuel held back for what follows it.
    pub(super) fn reserving<T>(&mut self, reserve: usize, task: impl FnOnce(&mut Self) -> T) -> T {
        self.fuel = Budget::new(self.fuel.left() - reserve);
        let result = task(self);
        self.fuel.grant(reserve);
        result
    }

    pub(super) fn spend_work(&mut self, steps: usize) -> Option<()> {
        self.with_work(|work| work.spend(steps))
    }

    /// The result of `task`, unless that uses up the work.
    pub(super) fn with_work<T>(
        &mut self,
        task: impl FnOnce(&mut Work) -> Result<T, OutOfWork>,
    ) -> Option<T> {
        task(self.work).ok().or_else(|| {
            self.fuel = Budget::new(0);
            self.out_of_budget()
        })
    }

    /// Gives up on the current value, and records the work limit as the cause.
    pub(super) fn out_of_budget<T>(&mut self) -> Option<T> {
        self.limit = Some(Limit::Work(self.limits.work()));
        None
    }
}
