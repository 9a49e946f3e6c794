//! A rejected record's status and errors.

use std::fmt;

use serde::Serialize;
use tapeline_ir::syntax::{self, Reason, SyntaxError};
use tapeline_ir::wording::Quoted;
use tapeline_vm::{ScanError, Value};

use super::cursor::Places;
use super::error::Serialized;
use super::{ErrorKind, Place, ValidationError};
use crate::{Advice, Limit, Malformation};

/// Why a record was not accepted.
///
/// It displays as one line for each error, and serializes as `{"status", "errors", "truncated"}`.
/// That has the URIs of the schema's files; [`Rejection::for_client`] does not.
#[derive(Clone, Debug, Serialize)]
pub struct Rejection {
    status: Status,
    errors: Vec<ValidationError>,
    truncated: bool,
}

/// The three ways to be rejected. Each displays and serializes as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The record fails the schema.
    Invalid,
    /// The record is not well-formed.
    Malformed,
    /// The record ran into a [`Limit`], so there is no verdict.
    Limit,
}

impl Rejection {
    /// Whether the record is invalid, malformed or over a limit.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The errors, of which there is at least one. A malformed or over-limit record has exactly one.
    pub fn errors(&self) -> &[ValidationError] {
        &self.errors
    }

    /// Whether the list was cut short by a limit, so that the record may have further errors.
    pub fn is_truncated(&self) -> bool {
        self.truncated
    }

    /// The form to send to whoever sent the record, as in a 400 response.
    ///
    /// It serializes as the rejection does, but no error, in a branch or not, has
    /// `absoluteKeywordLocation` or `advice`. So it does not tell where the schema's files are.
    ///
    /// ```
    /// let schema = tapeline::Schema::compile_file("examples/order.schema.json")?;
    /// let body = serde_json::to_string(&schema.validate(b"{}").unwrap_err().for_client())?;
    /// assert!(body.contains(r#""name":"missingKey""#) && !body.contains("file:"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn for_client(&self) -> impl Serialize + Send + Sync + '_ {
        #[derive(Serialize)]
        struct ForClient<'e> {
            status: Status,
            errors: Vec<Serialized<'e>>,
            truncated: bool,
        }
        let Self { status, ref errors, truncated } = *self;
        ForClient { status, errors: Serialized::list(errors, true), truncated }
    }

    pub(super) fn invalid(errors: Vec<ValidationError>, truncated: bool) -> Self {
        Self { status: Status::Invalid, errors, truncated }
    }

    /// The record does not match the schema, and no one rule can be named.
    pub(crate) fn mismatch(message: String, place: Option<Place>) -> Self {
        Self::of(Status::Invalid, ErrorKind::NoMatch, message, place)
    }

    /// `text` is not JSON.
    pub(crate) fn malformed(error: ScanError, text: &[u8]) -> Self {
        let kind = ErrorKind::Malformed(syntax::malformation(error.cause));
        let place = Place::within(text, character_at(text, error.offset));
        Self::of(Status::Malformed, kind, syntax::describe_in(error, text), Some(place))
    }

    /// The text of a record is not well-formed, as `message` tells.
    pub(crate) fn malformed_at(cause: Malformation, message: String, place: Option<Place>) -> Self {
        Self::of(Status::Malformed, ErrorKind::Malformed(cause), message, place)
    }

    /// The record could not be translated or decoded, because of `error` at `place`.
    pub(crate) fn unreadable(error: SyntaxError, place: Place) -> Self {
        let SyntaxError { message, reason, .. } = error;
        let mut rejection = match reason {
            Reason::Malformed(cause) => Self::malformed_at(cause, message.text, Some(place)),
            Reason::Limit(limit) => Self::over_limit_at(limit, message.text, Some(place)),
        };
        rejection.advise(|_| message.advice);
        rejection
    }

    /// The record ran into `limit`; if it is `text`, at `offset`.
    pub(crate) fn over_limit(limit: Limit, text: Option<&[u8]>, offset: usize) -> Self {
        let place = text.map(|text| Place::within(text, character_at(text, offset)));
        Self::over_limit_at(limit, limit.to_string(), place)
    }

    /// The record ran into `limit`, as `message` tells.
    pub(crate) fn over_limit_at(limit: Limit, message: String, place: Option<Place>) -> Self {
        Self::of(Status::Limit, ErrorKind::Limit(limit), message, place)
    }

    /// Repeated keys are rejected, and `key` is the first repeat.
    pub(crate) fn repeated_key(key: Value<'_>, text: Option<&[u8]>) -> Self {
        Self::repeated_key_at(key, Places::of(text))
    }

    /// As [`Rejection::repeated_key`], for a record whose keys are at `places`.
    pub(crate) fn repeated_key_at(key: Value<'_>, mut places: Places<'_>) -> Self {
        let place = places.place(key);
        let message = format!("repeated key {}", Quoted(key.as_key()));
        let kind = ErrorKind::RepeatedKey { key: key.as_key().into() };
        let mut rejection = Self::of(Status::Malformed, kind, message, place);
        rejection.errors[0].point_at(key);
        rejection
    }

    /// `value` cannot be written, as `error` tells.
    pub(crate) fn unwritable(error: SyntaxError, value: Value<'_>, mut places: Places<'_>) -> Self {
        let mut rejection =
            Self::unreadable(error, places.place(value).unwrap_or(Place::binary(0..0)));
        rejection.errors[0].point_at(value);
        rejection
    }

    /// Replaces each error's place, as when the record is part of a file or was translated to JSON.
    pub(crate) fn relocate(&mut self, mut moved: impl FnMut(Place) -> Place) {
        self.errors.iter_mut().for_each(|error| error.relocate(&mut moved));
    }

    /// The rejection with only the errors that `keep` passes, if there are any.
    pub(crate) fn retain(mut self, keep: impl FnMut(&ValidationError) -> bool) -> Option<Self> {
        self.errors.retain(keep);
        (!self.errors.is_empty()).then_some(self)
    }

    /// Gives each error that has no advice yet what `advice` has for it.
    pub(crate) fn advise(&mut self, advice: impl Fn(&ValidationError) -> Option<Advice>) {
        for error in &mut self.errors {
            error.advice = error.advice.or_else(|| advice(error));
        }
    }

    /// Adds to the message of each error what `note` has for it.
    pub(crate) fn add_notes(&mut self, note: impl Fn(&ValidationError) -> Option<String>) {
        for error in &mut self.errors {
            if let Some(note) = note(error) {
                error.message = format!("{}; {note}", error.message);
            }
        }
    }

    fn of(status: Status, kind: ErrorKind, message: String, place: Option<Place>) -> Self {
        Self { status, errors: vec![ValidationError::new(kind, message, place)], truncated: false }
    }
}

/// The bytes of the character that starts at `offset`; none at the end of the text.
fn character_at(text: &[u8], offset: usize) -> std::ops::Range<usize> {
    let offset = offset.min(text.len());
    let start = &text[offset..text.len().min(offset + char::MAX_LEN_UTF8)];
    let length = start.utf8_chunks().next().map_or(0, |chunk| {
        chunk.valid().chars().next().map_or(chunk.invalid().len(), char::len_utf8)
    });
    offset..offset + length
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, error) in self.errors.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "\n" })?;
            error.fmt(f)?;
        }
        Ok(())
    }
}

impl std::error::Error for Rejection {}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Status::Invalid => "invalid",
            Status::Malformed => "malformed",
            Status::Limit => "limit",
        })
    }
}
