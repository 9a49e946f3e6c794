//! The step budget of a run, which makes every run end.
//!
//! It is signed so that an op can be charged with one subtraction and no branch. Only calls, loops
//! and slow paths check what is left.

/// How many steps a run may still take. A step is about one op, a few nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    left: i64,
    /// With fewer steps left, calls are memoized. Never negative.
    low: i64,
}

/// The [`Work`] budget is spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfWork;

impl Work {
    /// A budget of `steps`.
    #[inline]
    pub fn new(steps: u64) -> Self {
        Self { left: i64::try_from(steps).unwrap_or(i64::MAX), low: 0 }
    }

    /// The same budget, which runs low once `steps` of it are spent. A run then memoizes its calls.
    pub fn low_after(self, steps: u64) -> Self {
        Self { low: self.left.saturating_sub_unsigned(steps).max(0), ..self }
    }

    /// Takes `steps` from the budget.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), OutOfWork> {
        self.left = self.left.saturating_sub_unsigned(steps as u64).max(-1);
        self.check()
    }

    /// Adds `steps` to the budget. Half of them can be spent before it runs low.
    pub fn grant(&mut self, steps: u64) {
        self.left = self.left.saturating_add_unsigned(steps);
        self.low = self.low.saturating_add_unsigned(steps / 2);
    }

    /// Takes back what is unspent of the grants since the budget was `before`.
    pub fn revoke_grants(&mut self, before: Self) {
        (self.left, self.low) = (self.left.min(before.left), before.low);
    }

    /// Whether so much is spent, or all, that the run may be repeating itself.
    #[inline(always)]
    pub(crate) fn is_low(self) -> bool {
        self.left < self.low
    }

    /// Takes `steps`, which are below 2^32, without looking at what is left. Between two
    /// [checks](Work::check) there are fewer than 2^23 ops, so this cannot overflow.
    #[inline(always)]
    pub(crate) fn spend_unchecked(&mut self, steps: usize) {
        self.left = self.left.wrapping_sub(steps as i64);
    }

    #[inline(always)]
    pub(crate) fn check(self) -> Result<(), OutOfWork> {
        if self.left < 0 {
            std::hint::cold_path();
            return Err(OutOfWork);
        }
        Ok(())
    }
}
