//! Turns validated chunks into events, and counts them.

use std::sync::Arc;
use std::{fmt, io};

use super::chunk::{Chunk, Ending, Entry};
use super::frame::Content;
use super::record::{Current, Record};
use super::{Options, Summary};
use crate::Status;

/// What a [`Stream`](super::Stream) or a [`Feed`](super::Feed) gives.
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
    /// The stream may now have to wait for input: the time to flush output. A feed never gives it.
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

/// The events of one input, a chunk at a time.
pub(super) struct Events {
    current: Current,
    /// The index of the next entry of the current chunk.
    next: usize,
    summary: Summary,
    /// The offset and line of the latest record that got no verdict.
    last_unchecked: (u64, u64),
}

impl Events {
    pub(super) fn new(options: Arc<Options>) -> Self {
        let (current, summary) = (Current::new(options), Summary::default());
        Self { current, next: 0, summary, last_unchecked: (0, 1) }
    }

    /// Whether a valid record is next. Most entries are, and need only be counted.
    #[inline(always)]
    pub(super) fn is_at_valid_record(&self) -> bool {
        self.current.chunk.entries.get(self.next).is_some_and(Entry::is_valid_record)
    }

    #[inline(always)]
    pub(super) fn take_valid_record(&mut self) -> Event<'_> {
        let index = self.next;
        self.next += 1;
        self.summary.count(None);
        Event::Record(self.current.record(index, self.summary.records()))
    }

    /// Whether the current chunk has no more to give.
    pub(super) fn is_drained(&self) -> bool {
        self.next == self.current.chunk.entries.len()
    }

    /// The next event of a chunk that is not drained.
    pub(super) fn take(&mut self) -> Event<'_> {
        let index = self.next;
        self.next += 1;
        let entry = &self.current.chunk.entries[index];
        if let Content::Overflow { last } = entry.content {
            let bytes = &self.current.chunk.buffer[self.current.chunk.entries[index].range.clone()];
            return Event::Overflow { bytes, last };
        }
        self.summary.count(entry.status);
        let record = self.current.record(index, self.summary.records());
        if let Some(Status::Malformed | Status::Limit) = record.status() {
            self.last_unchecked = (record.offset(), record.line());
        }
        Event::Record(record)
    }

    pub(super) fn summary(&self) -> Summary {
        let Chunk { entries, len, .. } = &self.current.chunk;
        let given = entries.get(self.next).map_or(*len, |entry| entry.range.start);
        Summary { bytes: self.summary.bytes + given as u64, ..self.summary }
    }

    /// Trades the current chunk for the one that `next` gets from `source`, which is `None` after the last.
    pub(super) fn next_chunk<S>(
        &mut self,
        source: &mut Option<S>,
        next: impl FnOnce(&mut S, Chunk) -> Chunk,
    ) {
        // Taken out meanwhile, so that after a panic the input is at its end.
        let Some(mut taken) = source.take() else { return };
        let used = self.leave_chunk();
        self.current.chunk = next(&mut taken, used);
        *source = self.current.chunk.ending.is_none().then_some(taken);
    }

    fn leave_chunk(&mut self) -> Chunk {
        self.next = 0;
        self.summary.bytes += self.current.chunk.len as u64;
        self.current.leave_chunk()
    }

    /// Leaves the last chunk. Only the first call gives its error.
    pub(super) fn finish(&mut self) -> Result<(), StreamError> {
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
