//! The results for one input, as a sequence of events.

use std::sync::Arc;
use std::{fmt, io, mem};

use super::chunk::{Chunk, Ending, Entry};
use super::frame::Content;
use super::pipeline::Pipeline;
use super::record::{Current, Record};
use super::{Options, Summary};
use crate::Status;

/// The results for one input, in its order.
///
/// Drop it to stop early. That never waits, even while a read is stalled.
pub struct Stream<'r> {
    /// `None` once the last chunk has come.
    pipeline: Option<Box<dyn Pipeline + 'r>>,
    current: Current,
    /// The index of the next entry of the current chunk.
    next: usize,
    /// Whether anything was given since the last [`Event::Idle`].
    is_idle_due: bool,
    summary: Summary,
    /// The offset and line of the latest record that got no verdict.
    last_unchecked: (u64, u64),
}

/// What a [`Stream`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'s> {
    /// A record with its verdict.
    Record(Record<'s>),
    /// More of the last record, which was [partial](Record::is_partial).
    Overflow {
        /// The next bytes.
        bytes: &'s [u8],
        /// Whether they end the record.
        last: bool,
    },
    /// The stream may now have to wait for input: the time to flush output.
    Idle,
}

/// Why a stream ended before its input did.
#[derive(Debug)]
#[non_exhaustive]
pub enum StreamError {
    /// Reading failed. A record that was not yet complete is not given.
    Read(io::Error),
    /// After the malformed record that was given last, there is no telling where the next one starts.
    Stopped {
        /// The first byte that is in no record.
        offset: u64,
        /// Its line, from 1.
        line: u64,
    },
    /// The record that was given last is never closed, so all the rest of the input is part of it.
    Unclosed {
        /// The record's first byte.
        offset: u64,
        /// Its line, from 1, or 0 in a binary stream.
        line: u64,
    },
}

impl<'r> Stream<'r> {
    pub(super) fn new(pipeline: impl Pipeline + 'r, options: Arc<Options>) -> Self {
        let (pipeline, summary) = (Some(Box::new(pipeline) as _), Summary::default());
        let current = Current::new(options);
        Self { pipeline, current, next: 0, is_idle_due: false, summary, last_unchecked: (0, 1) }
    }

    /// What comes next, or `None` at the end. An error comes after all the records before it, and
    /// is followed by `None`.
    ///
    /// # Panics
    ///
    /// If the reader or a custom format or keyword panics, on whichever thread.
    #[inline(always)]
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, StreamError> {
        // Most entries are valid records, which need only be counted.
        let index = self.next;
        if !self.current.chunk.entries.get(index).is_some_and(Entry::is_valid_record) {
            return self.next_other_event();
        }
        self.next += 1;
        self.is_idle_due = true;
        self.summary.count(None);
        Ok(Some(Event::Record(self.current.record(index, self.summary.records()))))
    }

    #[inline(never)]
    fn next_other_event(&mut self) -> Result<Option<Event<'_>>, StreamError> {
        while self.next == self.current.chunk.entries.len() {
            let Some(pipeline) = &mut self.pipeline else { return self.finish().map(|()| None) };
            if mem::take(&mut self.is_idle_due) && !pipeline.is_ready() {
                return Ok(Some(Event::Idle));
            }
            self.next_chunk();
        }
        let index = self.next;
        self.next += 1;
        self.is_idle_due = true;
        let entry = &self.current.chunk.entries[index];
        if let Content::Overflow { last } = entry.content {
            let bytes = &self.current.chunk.buffer[self.current.chunk.entries[index].range.clone()];
            return Ok(Some(Event::Overflow { bytes, last }));
        }
        self.summary.count(entry.status);
        let record = self.current.record(index, self.summary.records());
        if let Some(Status::Malformed | Status::Limit) = record.status() {
            self.last_unchecked = (record.offset(), record.line());
        }
        Ok(Some(Event::Record(record)))
    }

    /// The counts of the records given so far.
    pub fn summary(&self) -> Summary {
        let Chunk { entries, len, .. } = &self.current.chunk;
        let given = entries.get(self.next).map_or(*len, |entry| entry.range.start);
        Summary { bytes: self.summary.bytes + given as u64, ..self.summary }
    }

    fn next_chunk(&mut self) {
        // Taken out meanwhile, so that after a panic the stream is at its end.
        let Some(mut pipeline) = self.pipeline.take() else { return };
        let used = self.leave_chunk();
        self.current.chunk = pipeline.next(used);
        self.pipeline = self.current.chunk.ending.is_none().then_some(pipeline);
    }

    fn leave_chunk(&mut self) -> Chunk {
        self.next = 0;
        self.summary.bytes += self.current.chunk.len as u64;
        self.current.leave_chunk()
    }

    fn finish(&mut self) -> Result<(), StreamError> {
        let chunk = self.leave_chunk();
        match chunk.ending {
            None | Some(Ending::Complete) => Ok(()),
            Some(Ending::Failed(error)) => Err(StreamError::Read(error)),
            Some(Ending::Stuck) => Err(StreamError::Stopped {
                offset: chunk.offset.unwrap_or(0) + chunk.len as u64,
                line: self.current.position(0).0 as u64,
            }),
            Some(Ending::Unclosed) => {
                let (offset, line) = self.last_unchecked;
                Err(StreamError::Unclosed { offset, line })
            }
        }
    }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("summary", &self.summary()).finish_non_exhaustive()
    }
}

impl fmt::Display for StreamError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            StreamError::Read(error) => error.fmt(f),
            StreamError::Stopped { offset, line } => write!(
                f,
                "stopped at line {line} (byte {offset}), as there is no telling where the next \
                 record starts; the rest was not read"
            ),
            StreamError::Unclosed { offset, line: 0 } => write!(
                f,
                "stopped at byte {offset}, as there is no telling where the next record starts; \
                 the rest was taken as one record"
            ),
            StreamError::Unclosed { offset, line } => write!(
                f,
                "stopped at line {line} (byte {offset}), at a record that is never closed; the \
                 rest was not read as records, but taken as part of that one"
            ),
        }
    }
}

impl std::error::Error for StreamError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let StreamError::Read(error) = self { error.source() } else { None }
    }
}
