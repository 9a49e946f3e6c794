//! One record as the consumer sees it. Its line, column and JSON form are worked out only if asked for.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use tapeline_ir::source::advance;
use tapeline_ir::syntax::Translation;

use super::checker::{is_oversized, repeated_key, untranslate};
use super::chunk::{Chunk, Entry};
use super::frame::Content;
use super::workers::Workers;
use super::{Framing, Options};
use crate::explain::Place;
use crate::{Rejection, Schema, Status, ValidationError};

/// One record, with its place and its verdict.
///
/// In a [batch](super::Ingest::batch), each record is at offset 0, line 1 and column 1. Binary
/// records have no lines: their line and column are 0.
#[derive(Clone, Copy)]
pub struct Record<'s> {
    current: &'s Current,
    entry: &'s Entry,
    number: u64,
}

impl<'s> Record<'s> {
    /// Its number, from 1.
    #[inline]
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The offset of its first byte. In a UTF-16 stream, that is in the UTF-8 form of the text.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.current.chunk.offset.map_or(0, |offset| offset + self.entry.range.start as u64)
    }

    /// The line of its first byte, from 1.
    pub fn line(&self) -> u64 {
        self.position().0 as u64
    }

    /// The column of its first byte, from 1, in characters.
    pub fn column(&self) -> u64 {
        self.position().1 as u64
    }

    /// Its text as it was written, but always in UTF-8, and without a final `\n`. A line keeps its `\r`.
    /// A binary item is exactly as it was written.
    #[inline]
    pub fn bytes(&self) -> &'s [u8] {
        &self.current.chunk.buffer[self.entry.range.clone()]
    }

    /// What to write after [`Record::bytes`] for CRLF to stay CRLF: `\n`, or in a
    /// [sequence](Framing::Sequence), whose values do not hold their `\r`, also `\r\n`.
    ///
    /// A value is given without waiting for what follows it. If nothing has yet, this goes by the
    /// line before. After a binary item, it is empty.
    #[inline]
    pub fn line_break(&self) -> &'static [u8] {
        let Current { chunk, options, follows_crlf, .. } = self.current;
        if options.is_binary() {
            return b"";
        }
        let is_crlf = options.framing == Framing::Sequence
            && match chunk.text().get(self.entry.range.end) {
                _ if chunk.offset.is_none() => false,
                Some(&next) => next == b'\r',
                None => ends_in_crlf(&chunk.text()[..self.entry.range.start], *follows_crlf),
            };
        if is_crlf { b"\r\n" } else { b"\n" }
    }

    /// Whether it is too large to hold, so that [`Overflow`](super::Event::Overflow) events bring
    /// the rest of its bytes.
    #[inline]
    pub fn is_partial(&self) -> bool {
        matches!(self.entry.content, Content::Partial(_))
    }

    /// Its text as plain JSON: YAML, TOML or binary translated, comments blanked out. A record that is
    /// malformed or over the size limit has none.
    pub fn json(&self) -> Option<&'s [u8]> {
        let options = &self.current.options;
        if self.status() == Some(Status::Malformed)
            || is_oversized(self.bytes(), self.entry.content, options.limit())
        {
            return None;
        }
        if !options.is_translated() {
            return Some(self.bytes());
        }
        self.translation().map(|translation| translation.json.as_bytes())
    }

    /// Whether it passes the schema.
    #[inline]
    pub fn is_valid(&self) -> bool {
        self.entry.status.is_none()
    }

    /// In which way it is rejected, if it is.
    #[inline]
    pub fn status(&self) -> Option<Status> {
        self.entry.status
    }

    /// Why it is rejected, unless it is valid or only [verdicts](super::Ingest::verdict_only) were
    /// asked for. Lines, columns and spans are those of the stream.
    #[inline]
    pub fn rejection(&self) -> Option<&'s Rejection> {
        self.entry.status.and(self.current.rejection.as_ref())
    }

    /// What is doubtful in it but does not decide its verdict: the first key that a YAML document
    /// [repeats](crate::ErrorKind::RepeatedKey). There are none if only
    /// [verdicts](super::Ingest::verdict_only) were asked for.
    #[inline]
    pub fn warnings(&self) -> Vec<ValidationError> {
        if self.entry.has_warnings { self.find_warnings() } else { Vec::new() }
    }

    #[cold]
    fn find_warnings(&self) -> Vec<ValidationError> {
        let found = self.translation().and_then(|json| repeated_key(json, &self.current.options));
        let Some(mut found) = found else { return Vec::new() };
        self.relocate(&mut found);
        found.errors().to_vec()
    }

    /// Moves the positions in a rejection of [`Record::json`], or of a binary record's own
    /// [bytes](Record::bytes), to the stream.
    pub fn relocate(&self, rejection: &mut Rejection) {
        if self.current.options.is_translated()
            && let Some(translation) = self.translation()
        {
            rejection.relocate(|place| match place.line_and_column {
                Some(_) => untranslate(place, translation, self.bytes()),
                None => place,
            });
        }
        self.move_to_stream(rejection);
    }

    /// The schema that it was checked against.
    pub(crate) fn schema(&self) -> &'s Schema {
        &self.current.options.schema
    }

    fn move_to_stream(&self, rejection: &mut Rejection) {
        let (offset, start) = (self.offset() as usize, self.position());
        let is_text = !self.current.options.is_binary();
        rejection.relocate(|Place { span, line_and_column }| Place {
            span: span.start.saturating_add(offset)..span.end.saturating_add(offset),
            line_and_column: line_and_column.filter(|_| is_text).map(|(line, column)| {
                moved(start, (line - 1, if line == 1 { column - 1 } else { column }))
            }),
        });
    }

    fn position(&self) -> (usize, usize) {
        if self.current.options.is_binary() {
            return (0, 0);
        }
        self.current.chunk.offset.map_or((1, 1), |_| self.current.position(self.entry.range.start))
    }

    fn translation(&self) -> Option<&'s Translation<'static>> {
        let Current { translation, options, .. } = self.current;
        let bytes = self.bytes();
        let translate = || Workers::with_checker(options, bytes.len(), |it| it.translation(bytes));
        translation.get_or_init(translate).as_ref()
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("number", &self.number)
            .field("offset", &self.offset())
            .field("status", &self.status())
            .finish_non_exhaustive()
    }
}

/// The chunk that is being given out, and what is known of its latest record.
///
/// It is `Sync`, so that an async task may hold a [`Record`] while it waits.
pub(super) struct Current {
    pub(super) chunk: Chunk,
    options: Arc<Options>,
    /// The line and column where the chunk starts.
    start: (usize, usize),
    /// The last index in the chunk whose line and column were asked for, and those. Going on from
    /// there keeps a giant line linear.
    cursor: Mutex<(usize, (usize, usize))>,
    /// Whether the text before the chunk ends in CRLF.
    follows_crlf: bool,
    rejection: Option<Rejection>,
    translation: OnceLock<Option<Translation<'static>>>,
}

impl Current {
    pub(super) fn new(options: Arc<Options>) -> Self {
        let (chunk, rejection, translation) = Default::default();
        Self {
            chunk,
            options,
            start: (1, 1),
            cursor: Mutex::new((0, (1, 1))),
            follows_crlf: false,
            rejection,
            translation,
        }
    }

    pub(super) fn leave_chunk(&mut self) -> Chunk {
        self.start = moved(self.start, self.chunk.extent);
        self.cursor = Mutex::new((0, self.start));
        self.follows_crlf = ends_in_crlf(self.chunk.text(), self.follows_crlf);
        std::mem::take(&mut self.chunk)
    }

    /// The line and column of `index` in the chunk, which is not before any that was asked for.
    pub(super) fn position(&self, index: usize) -> (usize, usize) {
        let mut cursor = self.cursor.lock().unwrap_or_else(PoisonError::into_inner);
        let (from, position) = *cursor;
        let position = advance(position, &self.chunk.text()[from..index]);
        *cursor = (index, position);
        position
    }

    /// Moves on to the entry at `index`.
    #[inline(always)]
    pub(super) fn record(&mut self, index: usize, number: u64) -> Record<'_> {
        if self.translation.get_mut().is_some() {
            self.drop_translation();
        }
        if self.chunk.entries[index].status.is_some() && !self.options.verdict_only {
            self.explain(index);
        }
        Record { current: self, entry: &self.chunk.entries[index], number }
    }

    #[cold]
    fn drop_translation(&mut self) {
        self.translation.take();
    }

    fn explain(&mut self, index: usize) {
        let ready = self.chunk.rejections.pop_front();
        let record = Record { current: self, entry: &self.chunk.entries[index], number: 0 };
        let (bytes, content) = (record.bytes(), record.entry.content);
        let mut rejection = ready.or_else(|| {
            Workers::with_checker(&self.options, bytes.len(), |checker| {
                checker.explain(bytes, content).err()
            })
        });
        if let Some(rejection) = &mut rejection {
            record.move_to_stream(rejection);
        }
        self.rejection = rejection;
    }
}

/// Whether `text` ends in CRLF or its first half. If it has only `\n`s, that is as `before` it.
fn ends_in_crlf(text: &[u8], before: bool) -> bool {
    text.iter().rfind(|&&byte| byte != b'\n').map_or(before, |&byte| byte == b'\r')
}

/// The position after text that starts at `line` and `column`, and has the [extent](Chunk::extent) given.
fn moved((line, column): (usize, usize), (lines, columns): (usize, usize)) -> (usize, usize) {
    if lines == 0 { (line, column + columns) } else { (line + lines, columns) }
}
