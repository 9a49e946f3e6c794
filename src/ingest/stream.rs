//! The results for an input that is read.

use std::sync::Arc;
use std::{fmt, mem};

use super::events::{Event, Events, StreamError};
use super::pipeline::Pipeline;
use super::{Options, Summary};

/// The results for one input, in its order.
///
/// Drop it to stop early. That never waits, even while a read is stalled.
pub struct Stream<'r> {
    /// `None` once the last chunk has come.
    pipeline: Option<Box<dyn Pipeline + 'r>>,
    events: Events,
    /// Whether anything was given since the last [`Event::Idle`].
    is_idle_due: bool,
}

impl<'r> Stream<'r> {
    pub(super) fn new(pipeline: impl Pipeline + 'r, options: Arc<Options>) -> Self {
        Self {
            pipeline: Some(Box::new(pipeline)),
            events: Events::new(options),
            is_idle_due: false,
        }
    }

    /// What comes next, or `None` at the end. An error comes after all the records before it, and
    /// is followed by `None`.
    ///
    /// # Panics
    ///
    /// If the reader or a custom format or keyword panics, on whichever thread.
    #[inline(always)]
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, StreamError> {
        if !self.events.is_at_valid_record() {
            return self.next_other_event();
        }
        self.is_idle_due = true;
        Ok(Some(self.events.take_valid_record()))
    }

    #[inline(never)]
    fn next_other_event(&mut self) -> Result<Option<Event<'_>>, StreamError> {
        while self.events.is_drained() {
            let Some(pipeline) = &mut self.pipeline else {
                return self.events.finish().map(|()| None);
            };
            if mem::take(&mut self.is_idle_due) && !pipeline.is_ready() {
                return Ok(Some(Event::Idle));
            }
            self.events.next_chunk(&mut self.pipeline, |pipeline, used| pipeline.next(used));
        }
        self.is_idle_due = true;
        Ok(Some(self.events.take()))
    }

    /// The counts of the records given so far.
    pub fn summary(&self) -> Summary {
        self.events.summary()
    }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("summary", &self.summary()).finish_non_exhaustive()
    }
}
