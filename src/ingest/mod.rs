//! Validates streams of records of any size, on one thread or many.
//!
//! Set up an [`Ingest`], open a [`Stream`] with it, and take [`Event`]s from that, in input order,
//! until there are no more. To stop early, drop the stream.

use std::io::{self, Read};
use std::path::Path;

use crate::{Rejection, Schema};

/// How a stream is divided into records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// One or more JSON values, laid out in any way.
    #[default]
    Sequence,
    /// JSON Lines: each line that is not blank is a record.
    Lines,
    /// Exactly one JSON value.
    Single,
    /// The elements of one top-level array.
    Array,
    /// The documents of a YAML stream.
    #[cfg(feature = "yaml")]
    Yaml,
}

impl Framing {
    /// The framing that a file's name stands for, in any case and before a `.gz` or `.zst`.
    pub fn of_path(_path: impl AsRef<Path>) -> Self {
        todo!()
    }
}

/// The options of a run. Clones share their threads, so use one for all files.
#[derive(Clone, Debug)]
#[must_use]
pub struct Ingest;

impl Ingest {
    /// Checks a [`Framing::Sequence`] against `schema` on the calling thread, and explains rejects.
    pub fn new(_schema: &Schema) -> Self {
        Self
    }
    /// Sets how streams are divided into records.
    pub fn framing(self, _framing: Framing) -> Self {
        self
    }
    /// Goes by a file's name: sets [`Framing::of_path`], and allows comments if it ends in `.jsonc`.
    pub fn for_path(self, _path: impl AsRef<Path>) -> Self {
        self
    }
    /// Sets how many threads validate. 0 is one for each core.
    pub fn threads(self, _threads: usize) -> Self {
        self
    }
    /// Accepts comments and trailing commas.
    pub fn allow_comments(self, _allow: bool) -> Self {
        self
    }
    /// Skips explanations: no record has a [`Record::rejection`].
    pub fn verdict_only(self, _verdict_only: bool) -> Self {
        self
    }
    /// Sets how many bytes are read, and handed to a thread, at a time.
    pub fn chunk_bytes(self, _bytes: usize) -> Self {
        self
    }
    /// The records of `reader`, which with several threads is read ahead on one of its own.
    pub fn stream(&self, _reader: impl Read + Send + 'static) -> Stream<'static> {
        todo!()
    }
    /// Like [`Ingest::stream`], for a reader that must stay on the calling thread.
    pub fn stream_local<'r>(&self, _reader: impl Read + 'r) -> Stream<'r> {
        todo!()
    }
    /// Takes each of `records` as one record.
    pub fn batch<'r>(&self, _records: &'r [impl AsRef<[u8]>]) -> Stream<'r> {
        todo!()
    }
}

/// The results for one input, in its order.
pub struct Stream<'r>(std::marker::PhantomData<&'r ()>);

impl Stream<'_> {
    /// What comes next, or `None` at the end. An error comes after all records before it.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, StreamError> {
        todo!()
    }
    /// The counts of the records given so far.
    pub fn summary(&self) -> Summary {
        todo!()
    }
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

/// One record, with its place and its verdict.
#[derive(Clone, Copy, Debug)]
pub struct Record<'s>(&'s [u8]);

impl<'s> Record<'s> {
    /// Its number, from 1.
    pub fn number(&self) -> u64 {
        todo!()
    }
    /// The offset of its first byte.
    pub fn offset(&self) -> u64 {
        todo!()
    }
    /// The line of its first byte, from 1.
    pub fn line(&self) -> u64 {
        todo!()
    }
    /// The column of its first byte, from 1, in characters.
    pub fn column(&self) -> u64 {
        todo!()
    }
    /// Its text as it was written, without a final `\n` (a `\r` before that stays).
    pub fn bytes(&self) -> &'s [u8] {
        self.0
    }
    /// Whether it is over the size limit, and [`Event::Overflow`]s bring the rest of its bytes.
    pub fn is_partial(&self) -> bool {
        todo!()
    }
    /// Its text as plain JSON: YAML translated, comments blanked. `None` if there is none.
    pub fn json(&self) -> Option<&'s [u8]> {
        todo!()
    }
    /// Whether it passes the schema.
    pub fn is_valid(&self) -> bool {
        todo!()
    }
    /// Why it does not, with positions in the stream.
    pub fn rejection(&self) -> Option<&'s Rejection> {
        todo!()
    }
    /// Moves the positions of a rejection of [`Record::json`] to the stream.
    pub fn relocate(&self, _rejection: &mut Rejection) {
        todo!()
    }
}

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
    /// Bytes of input gone through.
    pub bytes: u64,
}

impl Summary {
    /// All records.
    pub fn records(&self) -> u64 {
        self.valid + self.rejected()
    }
    /// Records that do not pass.
    pub fn rejected(&self) -> u64 {
        self.invalid + self.malformed + self.over_limit
    }
}

impl std::ops::AddAssign for Summary {
    fn add_assign(&mut self, _other: Self) {
        todo!()
    }
}

/// Why a stream ended before its input did.
#[derive(Debug)]
#[non_exhaustive]
pub enum StreamError {
    /// Reading failed.
    Read(io::Error),
    /// After the malformed record that was given last, there is no telling where the next one starts.
    Stopped {
        /// The first byte that is in no record.
        offset: u64,
        /// Its line, from 1.
        line: u64,
    },
}

impl std::fmt::Display for StreamError {
    fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

impl std::error::Error for StreamError {}
