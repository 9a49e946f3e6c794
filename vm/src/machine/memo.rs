//! Memoizes the verdicts of calls, for runs that would otherwise take exponential time.
//!
//! A union that recurses before its branches differ checks the same value again and again. That is
//! rare and memoizing is slow, so it starts only once a run has spent much of its budget.

use foldhash::HashMap;

use crate::Work;
use crate::code::Label;

/// A function and the position of its value.
type CallKey = (Label, u32);

/// The steps that a lookup and its entry take, marks aside.
const COST: usize = 16;

#[derive(Default)]
pub(super) struct Memo {
    /// `None` for a call that failed, and else the marks that it left.
    verdicts: HashMap<CallKey, Option<Box<[u32]>>>,
    /// For each of the innermost calls in progress, its key and the count of marks at its start.
    open: Vec<(CallKey, usize)>,
    /// How many more verdicts and marks may be kept.
    capacity: usize,
}

impl Memo {
    pub(super) fn new(capacity: usize) -> Self {
        Self { capacity, ..Self::default() }
    }

    /// The verdict of `function` on the value `at`, whose marks are then added to `marks`. If it is not known,
    /// the call is taken to start.
    #[inline(never)]
    pub(super) fn look_up(
        &mut self,
        function: Label,
        at: usize,
        marks: &mut Vec<u32>,
        work: &mut Work,
    ) -> Option<bool> {
        let call = (function, at as u32);
        work.spend_unchecked(COST);
        let Some(verdict) = self.verdicts.get(&call) else {
            self.open.push((call, marks.len()));
            return None;
        };
        let left = verdict.as_deref().unwrap_or_default();
        work.spend_unchecked(left.len());
        marks.extend(left);
        Some(verdict.is_some())
    }

    /// Keeps no verdict of the calls in progress: they have reached a probe, which must see each run.
    pub(super) fn abandon_open_calls(&mut self) {
        self.open.clear();
    }

    /// Ends the innermost call.
    #[inline(never)]
    pub(super) fn record(&mut self, passed: bool, marks: &[u32], work: &mut Work) {
        let Some((call, first_mark)) = self.open.pop().filter(|_| self.capacity > 0) else {
            return;
        };
        let left = passed.then(|| {
            let mut left = marks.get(first_mark..).unwrap_or_default().to_vec();
            work.spend_unchecked(left.len());
            left.sort_unstable();
            left.dedup();
            left.into_boxed_slice()
        });
        self.capacity =
            self.capacity.saturating_sub(1 + left.as_ref().map_or(0, |left| left.len()));
        self.verdicts.insert(call, left);
    }
}
