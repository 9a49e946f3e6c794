//! Counts of records by verdict.

use std::ops::AddAssign;

use crate::Status;

/// Counts of records. Summaries add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Records that pass.
    pub valid: u64,
    /// Records that break the schema.
    pub invalid: u64,
    /// Records that are not well-formed.
    pub malformed: u64,
    /// Records over a limit.
    pub over_limit: u64,
    /// Bytes gone through. Text counts in UTF-8 and without a byte-order mark.
    pub bytes: u64,
}

impl Summary {
    /// All records.
    #[inline]
    pub fn records(&self) -> u64 {
        self.valid + self.rejected()
    }

    /// Records that do not pass.
    #[inline]
    pub fn rejected(&self) -> u64 {
        self.invalid + self.malformed + self.over_limit
    }

    #[inline]
    pub(crate) fn count(&mut self, status: Option<Status>) {
        match status {
            None => self.valid += 1,
            Some(Status::Invalid) => self.invalid += 1,
            Some(Status::Malformed) => self.malformed += 1,
            Some(Status::Limit) => self.over_limit += 1,
        }
    }
}

impl AddAssign for Summary {
    fn add_assign(&mut self, other: Self) {
        self.valid += other.valid;
        self.invalid += other.invalid;
        self.malformed += other.malformed;
        self.over_limit += other.over_limit;
        self.bytes += other.bytes;
    }
}
