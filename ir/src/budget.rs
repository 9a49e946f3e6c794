//! A bound on the steps or bytes that a task may take.
//!
//! A small schema can stand for a huge amount of work, so every task that expands one draws on a
//! [`Budget`]. Running a program draws on the machine's `Work` instead, which the dispatch loop can
//! charge without a branch.

use crate::limits::Limits;

/// How much of something a task may still use. The unit is the task's own.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    limit: usize,
    /// `None` once more than the limit has been spent.
    left: Option<usize>,
}

/// More was spent than a [`Budget`] allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BudgetError {
    /// What the budget allowed in all.
    pub limit: usize,
}

impl Budget {
    /// A budget of `limit` units.
    pub fn new(limit: usize) -> Self {
        Self { limit, left: Some(limit) }
    }

    /// One unit for each `bytes_per_unit` of the schema size limit, and at least `least`.
    pub fn for_schema(limits: &Limits, bytes_per_unit: usize, least: usize) -> Self {
        Self::new((limits.schema_bytes() / bytes_per_unit).max(least))
    }

    /// What can still be spent.
    pub fn left(&self) -> usize {
        self.left.unwrap_or(0)
    }

    /// Takes `amount`. Once this has failed it always does, so a caller may leave the error to the
    /// next call.
    #[inline]
    pub fn spend(&mut self, amount: usize) -> Result<(), BudgetError> {
        self.left = self.left.and_then(|left| left.checked_sub(amount));
        self.left.map(drop).ok_or(BudgetError { limit: self.limit })
    }

    /// Takes `amount` only if that much is left, and says whether it was. For optional work.
    #[inline]
    pub fn try_spend(&mut self, amount: usize) -> bool {
        amount == 0 || (amount <= self.left() && self.spend(amount).is_ok())
    }

    /// Takes an `amount` that is costly to work out, and says whether anything is left. An empty
    /// budget does not call it.
    pub fn spend_with(&mut self, amount: impl FnOnce() -> usize) -> bool {
        self.left() > 0 && self.spend(amount()).is_ok() && self.left() > 0
    }

    /// Raises the limit by `amount`, all of which can be spent.
    pub fn grant(&mut self, amount: usize) {
        self.limit = self.limit.saturating_add(amount);
        self.left = Some(self.left().saturating_add(amount));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_spend_overdraws_and_that_lasts_until_a_grant() {
        let mut budget = Budget::new(10);
        assert!(!budget.try_spend(11) && budget.try_spend(4));
        assert_eq!((budget.spend(6), budget.spend(0)), (Ok(()), Ok(())));
        assert_eq!([1, 0].map(|amount| budget.spend(amount)), [Err(BudgetError { limit: 10 }); 2]);
        assert!(!budget.spend_with(|| unreachable!()));
        budget.grant(3);
        assert!(budget.spend_with(|| 2) && !budget.spend_with(|| 1));
    }
}
