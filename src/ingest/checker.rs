//! Validates the records of a chunk, translating YAML, TOML and comments first.

use std::collections::VecDeque;
use std::ops::Range;

use foldhash::HashSet;
use tapeline_ir::source::advance;
use tapeline_ir::syntax::{self, Dialect, Translation};
use tapeline_vm::{RepeatFinder, Scanner};

use super::chunk::{Chunk, Entry};
use super::error::FramingError;
use super::frame::{Content, line_length};
use super::{Options, traps};
use crate::explain::Place;
use crate::{Advice, Limit, Rejection, Status, ValidationError, Validator, YamlVersion};

/// An explanation can be a thousand times the size of its record. So a chunk holds about this many
/// errors, and the rest of its rejects are explained one at a time, as they are given out.
const ERRORS_PER_CHUNK: usize = 4096;

pub(super) struct Checker<'j> {
    options: &'j Options,
    validator: &'j mut Validator,
    /// `None` for binary records.
    dialect: Option<Dialect>,
    /// Whether records go to the validator as they are, as JSON text.
    is_plain: bool,
    limit: usize,
    /// Whether the latest record has [warnings](super::Record::warnings).
    has_warnings: bool,
}

/// Where the results for a chunk go.
struct Results<'c> {
    entries: &'c mut Vec<Entry>,
    rejections: &'c mut VecDeque<Rejection>,
    /// How many more errors the chunk may hold.
    errors_left: usize,
}

impl Results<'_> {
    #[cold]
    fn keep(&mut self, rejection: Rejection) -> Status {
        self.errors_left = self.errors_left.saturating_sub(rejection.errors().len());
        self.rejections.push_back_mut(rejection).status()
    }
}

impl<'j> Checker<'j> {
    pub(super) fn new(options: &'j Options, validator: &'j mut Validator) -> Self {
        let dialect = (!options.is_binary()).then(|| options.dialect());
        Self {
            options,
            validator,
            dialect,
            is_plain: dialect == Some(Dialect::Json) && !options.frames_only,
            limit: options.limit(),
            has_warnings: false,
        }
    }

    /// Turns the frames of `chunk` into entries.
    pub(super) fn chunk(&mut self, chunk: &mut Chunk) {
        let Chunk { buffer, frames, entries, rejections, .. } = chunk;
        let text = &buffer[..chunk.len];
        let errors_left = if self.options.verdict_only { 0 } else { ERRORS_PER_CHUNK };
        let mut results = Results { entries, rejections, errors_left };
        // Splitting lines counts them too, which saves a pass.
        let (mut extent, mut measured) = ((0, 0), 0);
        for (range, content) in frames.drain(..) {
            if content != Content::Lines {
                self.enter(&text[range.clone()], range, content, &mut results);
                continue;
            }
            extent = advance(extent, &text[measured..range.start]);
            measured = range.end;
            extent.0 += self.enter_lines(&text[..range.end], range.start, &mut results);
        }
        if self.dialect.is_some() {
            chunk.extent = advance(extent, &text[measured..]);
        }
    }

    /// Enters each line of `text` from `start` on, and returns the number of line breaks.
    #[inline(never)]
    fn enter_lines(&mut self, text: &[u8], mut start: usize, results: &mut Results<'_>) -> usize {
        let mut lines = 0;
        while let Some(rest) = text.get(start..) {
            let line = &rest[..line_length(rest)];
            if !self.is_blank(line) {
                self.enter(line, start..start + line.len(), Content::Lines, results);
            }
            start += line.len() + 1;
            lines += 1;
        }
        lines - 1
    }

    /// Validates `record`, which lies at `range` of its chunk.
    ///
    /// A short record's verdict takes some tens of nanoseconds. So all that a valid one passes through is
    /// inlined, which also settles the tests of `content` for lines.
    #[inline(always)]
    fn enter(
        &mut self,
        record: &[u8],
        range: Range<usize>,
        content: Content,
        results: &mut Results<'_>,
    ) {
        let status = match content {
            Content::Overflow { .. } => None,
            _ if results.errors_left == 0 => self.status(record, content),
            _ => match self.explain(record, content) {
                Ok(()) => None,
                Err(rejection) => Some(results.keep(rejection)),
            },
        };
        let has_warnings = std::mem::take(&mut self.has_warnings);
        results.entries.push(Entry { range, content, status, has_warnings });
    }

    /// Validates `record`. A rejection has its positions in `record`.
    #[inline(always)]
    pub(super) fn explain(&mut self, record: &[u8], content: Content) -> Result<(), Rejection> {
        self.check_frame(record, content)?;
        if self.is_plain {
            return self.validator.validate(without_line_ends(record));
        }
        self.explain_translated(record)
    }

    #[inline(never)]
    fn explain_translated(&mut self, record: &[u8]) -> Result<(), Rejection> {
        if self.is_left_to_caller() {
            return Ok(());
        }
        if self.dialect.is_none() {
            return self.validator.validate_encoded(self.options.encoding(), record);
        }
        if self.passes_untranslated(record) {
            return Ok(());
        }
        let translation = self.translate(record)?;
        self.validator.validate(translation.json.as_bytes()).map_err(|mut rejection| {
            rejection.relocate(|place| untranslate(place, &translation, record));
            if self.dialect == Some(Dialect::Yaml) && rejection.status() == Status::Invalid {
                self.advise_yaml_1_1(&mut rejection, record, &translation.json);
                let text = str::from_utf8(record).unwrap_or_default();
                rejection.add_notes(|error| traps::note(error, text));
            }
            rejection
        })
    }

    /// Names YAML 1.1 in the errors of each value that has none when `record` is read that way.
    fn advise_yaml_1_1(&mut self, rejection: &mut Rejection, record: &[u8], json: &str) {
        let mut options = self.options.clone();
        if std::mem::replace(&mut options.syntax.yaml_version, YamlVersion::V1_1)
            == YamlVersion::V1_1
        {
            return;
        }
        let Some(older) = translate(record, &options).ok().filter(|older| older.json != json)
        else {
            return;
        };
        let remaining = self.validator.validate(older.json.as_bytes()).err();
        if remaining.as_ref().is_some_and(|it| it.is_truncated() || it.status() != Status::Invalid)
        {
            return;
        }
        let errors = remaining.iter().flat_map(Rejection::errors);
        let uncured: HashSet<_> = errors.map(ValidationError::instance_location).collect();
        rejection.advise(|error| {
            (!uncured.contains(error.instance_location())).then_some(Advice::YamlVersion)
        });
    }

    /// The JSON form of `record`, if it has one.
    pub(super) fn translation(&mut self, record: &[u8]) -> Option<Translation<'static>> {
        match self.dialect {
            Some(_) => translate(record, self.options).ok().map(Translation::into_owned),
            None => self.validator.translate_binary(self.options.encoding(), record),
        }
    }

    fn translate<'r>(&mut self, record: &'r [u8]) -> Result<Translation<'r>, Rejection> {
        let translation = translate(record, self.options)?;
        self.has_warnings = repeated_key(&translation, self.options).is_some();
        Ok(translation)
    }

    #[inline(always)]
    fn status(&mut self, record: &[u8], content: Content) -> Option<Status> {
        if let Err(rejection) = self.check_frame(record, content) {
            return Some(rejection.status());
        }
        if self.is_plain {
            return self.validator.status(without_line_ends(record));
        }
        self.status_translated(record)
    }

    #[inline(never)]
    fn status_translated(&mut self, record: &[u8]) -> Option<Status> {
        if self.is_left_to_caller() {
            return None;
        }
        if self.dialect.is_none() {
            return self.validator.status_encoded(self.options.encoding(), record);
        }
        if self.passes_untranslated(record) {
            return None;
        }
        match self.translate(record) {
            Ok(translation) => self.validator.status(translation.json.as_bytes()),
            Err(rejection) => Some(rejection.status()),
        }
    }

    #[inline(always)]
    fn check_frame(&self, record: &[u8], content: Content) -> Result<(), Rejection> {
        match content {
            // No size limit would make these readable.
            Content::Partial(Some(format)) | Content::Malformed(FramingError::Foreign(format)) => {
                Err(FramingError::Foreign(format).rejection())
            }
            _ if is_oversized(record, content, self.limit) => {
                Err(Rejection::over_limit(Limit::RecordBytes(self.limit), Some(b""), 0))
            }
            Content::Malformed(error) => Err(error.rejection()),
            _ => Ok(()),
        }
    }

    fn is_left_to_caller(&self) -> bool {
        self.options.frames_only && matches!(self.dialect, None | Some(Dialect::Json))
    }

    /// Where comments are allowed, most records still have none.
    fn passes_untranslated(&mut self, record: &[u8]) -> bool {
        self.dialect == Some(Dialect::Jsonc) && self.validator.is_valid(record)
    }

    #[inline(always)]
    fn is_blank(&self, line: &[u8]) -> bool {
        !matches!(line, [b'{' | b'[', ..]) && self.has_no_value(line)
    }

    fn has_no_value(&self, line: &[u8]) -> bool {
        let is_comment = || {
            let is_blank = |translation: Translation<'_>| {
                syntax::trim_start(translation.json.as_bytes()).is_empty()
            };
            self.dialect == Some(Dialect::Jsonc)
                && translate(line, self.options).is_ok_and(is_blank)
        };
        syntax::trim_start(line).first().is_none_or(|&first| first == b'/' && is_comment())
            && !is_oversized(line, Content::Lines, self.limit)
    }
}

#[inline]
pub(super) fn is_oversized(record: &[u8], content: Content, limit: usize) -> bool {
    matches!(content, Content::Partial(_)) || record.len() > limit && record[limit..] != *b"\r"
}

/// So that a line which is cut short is reported as such, and the same with either line ending.
#[inline]
fn without_line_ends(mut record: &[u8]) -> &[u8] {
    while let [rest @ .., b'\r' | b'\n'] = record {
        record = rest;
    }
    record
}

fn translate<'r>(record: &'r [u8], options: &Options) -> Result<Translation<'r>, Rejection> {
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
    translation.map_err(|error| {
        let offset = error.offset.min(record.len());
        Rejection::unreadable(error, Place::within(record, offset..offset))
    })
}

/// The first key that a YAML record repeats, which YAML forbids and most of its readers allow. JSON
/// allows it, and is not searched, for speed.
pub(super) fn repeated_key(translation: &Translation<'_>, options: &Options) -> Option<Rejection> {
    let is_rejected = options.schema.compiled().options.reject_repeated_keys;
    if options.dialect() != Dialect::Yaml || options.verdict_only || is_rejected {
        return None;
    }
    let (json, mut scanner) = (translation.json.as_bytes(), Scanner::new());
    scanner.scan(json, options.schema.limits().depth()).ok()?;
    let key = RepeatFinder::default().first(scanner.root())?;
    Some(Rejection::repeated_key(key, Some(json)))
}

/// The place in `record` that a place in its translation came from.
pub(super) fn untranslate(place: Place, translation: &Translation<'_>, record: &[u8]) -> Place {
    let span = translation.original(place.span);
    Place::within(record, span.start.min(record.len())..span.end.min(record.len()))
}
