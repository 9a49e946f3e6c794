//! Remembers the verdicts of calls, for a run that would take exponential time without.
//!
//! A union that recurses before its branches differ checks the same value again and again. That is rare, and
//! remembering is slow, so only a run that is low on work does it, from then on.

use foldhash::HashMap;

use crate::Work;
use crate::code::Label;

/// A function and the position of its value.
type Question = (Label, u32);

/// The steps that asking and answering take, marks aside.
const COST: usize = 16;

#[derive(Default)]
pub(super) struct Memo {
    /// `None` for a call that failed, and else the marks that it left.
    verdicts: HashMap<Question, Option<Box<[u32]>>>,
    /// For each of the innermost calls in progress, its question and the count of marks at its start.
    open: Vec<(Question, usize)>,
    /// How many more verdicts and marks may be kept.
    room: usize,
}

impl Memo {
    pub(super) fn new(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    /// The verdict of `function` on the value `at`, whose marks are then added to `marks`. If it is not known,
    /// the call is taken to start.
    #[inline(never)]
    pub(super) fn ask(
        &mut self,
        function: Label,
        at: usize,
        marks: &mut Vec<u32>,
        work: &mut Work,
    ) -> Option<bool> {
        let question = (function, at as u32);
        work.owe(COST);
        let Some(verdict) = self.verdicts.get(&question) else {
            self.open.push((question, marks.len()));
            return None;
        };
        let left = verdict.as_deref().unwrap_or_default();
        work.owe(left.len());
        marks.extend(left);
        Some(verdict.is_some())
    }

    /// Keeps no verdict of the calls in progress: they have reached a probe, which must see each run.
    pub(super) fn abandon_open_calls(&mut self) {
        self.open.clear();
    }

    /// Ends the innermost call.
    #[inline(never)]
    pub(super) fn answer(&mut self, passed: bool, marks: &[u32], work: &mut Work) {
        let Some((question, first_mark)) = self.open.pop().filter(|_| self.room > 0) else {
            return;
        };
        let left = passed.then(|| {
            let mut left = marks.get(first_mark..).unwrap_or_default().to_vec();
            work.owe(left.len());
            left.sort_unstable();
            left.dedup();
            left.into_boxed_slice()
        });
        self.room = self.room.saturating_sub(1 + left.as_ref().map_or(0, |left| left.len()));
        self.verdicts.insert(question, left);
    }
}
