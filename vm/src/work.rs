//! The budget that makes every run end.

/// How many steps a run may still take. A step is about one op, a few nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    left: i64,
}

/// The [`Work`] budget is spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfWork;

impl Work {
    /// A budget of `steps`.
    #[inline]
    pub fn new(steps: u64) -> Self {
        Self { left: i64::try_from(steps).unwrap_or(i64::MAX) }
    }

    /// Takes `steps` from the budget.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), OutOfWork> {
        self.left = self.left.saturating_sub_unsigned(steps as u64);
        if self.left < 0 { Err(OutOfWork) } else { Ok(()) }
    }
}
