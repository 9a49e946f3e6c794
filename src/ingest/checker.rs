//! Validates the records of a chunk, translating YAML and comments first.

use std::ops::Range;

use memchr::memchr_iter;
use tapeline_ir::source::advance;
use tapeline_ir::syntax::{self, Dialect, Reason, SyntaxError, Translation};

use super::Options;
use super::chunk::{Chunk, Entry};
use super::frame::Content;
use crate::explain::Place;
use crate::{Limit, Rejection, Status, Validator};

/// An explanation can be a thousand times the size of its record. So a chunk holds about this many
/// errors, and the rest of its rejects are explained one at a time, as they are given out.
const ERRORS_PER_CHUNK: usize = 4096;

pub(super) struct Checker<'j> {
    options: &'j Options,
    validator: &'j mut Validator,
    dialect: Dialect,
    limit: usize,
}

impl<'j> Checker<'j> {
    pub(super) fn new(options: &'j Options, validator: &'j mut Validator) -> Self {
        Self { options, validator, dialect: options.dialect(), limit: options.limit() }
    }

    /// Turns the frames of `chunk` into entries.
    pub(super) fn chunk(&mut self, chunk: &mut Chunk) {
        let Chunk { buffer, frames, entries, rejections, .. } = chunk;
        let text = &buffer[..chunk.len];
        let mut errors_left = if self.options.verdict_only { 0 } else { ERRORS_PER_CHUNK };
        let mut enter = |range: Range<usize>, content| {
            let record = &text[range.clone()];
            let status = match content {
                Content::Lines if self.is_blank(record) => return,
                Content::Overflow { .. } => None,
                _ if errors_left == 0 => self.status(record, content),
                _ => self.explain(record, content).err().map(|rejection| {
                    errors_left = errors_left.saturating_sub(rejection.errors().len());
                    rejections.push_back_mut(rejection).status()
                }),
            };
            entries.push(Entry { range, content, status });
        };
        // Splitting lines counts them too, which saves a pass.
        let (mut extent, mut measured) = ((0, 0), 0);
        for (range, content) in frames.drain(..) {
            let mut start = range.start;
            if content == Content::Lines {
                extent = advance(extent, &text[measured..start]);
                measured = range.end;
                for newline in memchr_iter(b'\n', &text[range.clone()]) {
                    enter(start..range.start + newline, content);
                    start = range.start + newline + 1;
                    extent.0 += 1;
                }
            }
            enter(start..range.end, content);
        }
        chunk.extent = advance(extent, &text[measured..]);
    }

    /// Validates `record`. A rejection has its positions in `record`.
    #[inline]
    pub(super) fn explain(&mut self, record: &[u8], content: Content) -> Result<(), Rejection> {
        self.check_frame(record, content)?;
        if self.dialect == Dialect::Json {
            return self.validator.validate(without_line_ends(record));
        }
        if self.passes_untranslated(record) {
            return Ok(());
        }
        let translation = translate(record, self.options)?;
        self.validator.validate(translation.json.as_bytes()).map_err(|mut rejection| {
            rejection.relocate(|place| untranslate(place, &translation, record));
            rejection
        })
    }

    #[inline]
    fn status(&mut self, record: &[u8], content: Content) -> Option<Status> {
        if let Err(rejection) = self.check_frame(record, content) {
            return Some(rejection.status());
        }
        if self.dialect == Dialect::Json {
            return self.validator.status(without_line_ends(record));
        }
        if self.passes_untranslated(record) {
            return None;
        }
        match translate(record, self.options) {
            Ok(translation) => self.validator.status(translation.json.as_bytes()),
            Err(rejection) => Some(rejection.status()),
        }
    }

    #[inline]
    fn check_frame(&self, record: &[u8], content: Content) -> Result<(), Rejection> {
        match content {
            _ if is_oversized(record, content, self.limit) => {
                Err(Rejection::over_limit(Limit::RecordBytes(self.limit), Some(b""), 0))
            }
            Content::Malformed(error) => Err(error.rejection()),
            _ => Ok(()),
        }
    }

    /// Where comments are allowed, most records still have none.
    fn passes_untranslated(&mut self, record: &[u8]) -> bool {
        self.dialect == Dialect::Jsonc && self.validator.is_valid(record)
    }

    #[inline]
    fn is_blank(&self, line: &[u8]) -> bool {
        let is_comment = || {
            let is_blank = |translation: Translation<'_>| {
                syntax::trim_start(translation.json.as_bytes()).is_empty()
            };
            self.dialect == Dialect::Jsonc && translate(line, self.options).is_ok_and(is_blank)
        };
        syntax::trim_start(line).first().is_none_or(|&first| first == b'/' && is_comment())
            && !is_oversized(line, Content::Lines, self.limit)
    }
}

#[inline]
pub(super) fn is_oversized(record: &[u8], content: Content, limit: usize) -> bool {
    content == Content::Partial || record.len() > limit && record[limit..] != *b"\r"
}

/// So that a line which is cut short is reported as such, and the same with either line ending.
#[inline]
fn without_line_ends(mut record: &[u8]) -> &[u8] {
    while let [rest @ .., b'\r' | b'\n'] = record {
        record = rest;
    }
    record
}

pub(super) fn translate<'r>(
    record: &'r [u8],
    options: &Options,
) -> Result<Translation<'r>, Rejection> {
    let (dialect, limits) = (options.dialect(), options.schema.limits());
    let translation = match dialect {
        // The line break that framing took off may be the end of a block scalar.
        Dialect::Yaml => syntax::utf8(record).and_then(|text| {
            dialect
                .translate(&format!("{text}\n"), options.syntax, limits)
                .map(Translation::into_owned)
        }),
        _ => syntax::utf8(without_line_ends(record))
            .and_then(|text| dialect.translate(text, options.syntax, limits)),
    };
    translation.map_err(|SyntaxError { offset, message, reason }| {
        let offset = offset.min(record.len());
        let place = Some(Place::within(record, offset..offset));
        let mut rejection = match reason {
            Reason::Malformed(cause) => Rejection::malformed_at(cause, message.text, place),
            Reason::Limit(limit) => Rejection::over_limit_at(limit, message.text, place),
        };
        rejection.advise(|_| message.advice);
        rejection
    })
}

/// The place in `record` that a place in its translation came from.
pub(super) fn untranslate(place: Place, translation: &Translation<'_>, record: &[u8]) -> Place {
    let span = translation.original(place.span);
    Place::within(record, span.start.min(record.len())..span.end.min(record.len()))
}
