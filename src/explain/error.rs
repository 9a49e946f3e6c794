//! [`ValidationError`]: one thing that is wrong with a record.

use std::fmt;
use std::ops::Range;

use serde::ser::{Serialize, SerializeMap, Serializer};
use tapeline_ir::wording::Escaped;
use tapeline_vm::Value;

use super::ErrorKind;
use super::cursor::{Cursor, Lines, Places};
use super::probed::Route;
use crate::{Advice, SourceLocation};

/// One thing that is wrong with a record.
///
/// It displays as `line:column: pointer: message; advice`, less the parts that it lacks, and in a
/// binary record with `byte offset` for the line and column. It serializes
/// as an object with `instanceLocation`, `keywordLocation`, `keyword`, `message`, `kind` and, where it has
/// them, `line`, `column`, `span`, `absoluteKeywordLocation`, `advice` and `branches`.
#[derive(Clone, Debug)]
pub struct ValidationError {
    pub(super) kind: ErrorKind,
    pub(super) message: String,
    pub(super) advice: Option<Advice>,
    pub(super) instance_location: String,
    pub(super) route: Option<Route>,
    pub(super) place: Option<Place>,
    pub(super) key_place: Option<Place>,
    pub(super) branches: Vec<Vec<ValidationError>>,
}

/// A stretch of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) span: Range<usize>,
    /// Those of its start, both from 1, if the record is text.
    pub(crate) line_and_column: Option<(usize, usize)>,
}

impl Place {
    /// The place of `span` in `text`, where a leading byte-order mark takes no column.
    pub(crate) fn within(text: &[u8], span: Range<usize>) -> Self {
        Lines::new(text).place(span)
    }

    /// The place of `span` in a record that has no lines.
    pub(crate) fn binary(span: Range<usize>) -> Self {
        Self { span, line_and_column: None }
    }
}

impl ValidationError {
    /// An error that no rule of the schema is behind.
    pub(super) fn new(kind: ErrorKind, message: String, place: Option<Place>) -> Self {
        let (instance_location, route, key_place, branches) = Default::default();
        Self { kind, message, advice: None, instance_location, route, place, key_place, branches }
    }

    /// The value or key `at`, of a valid `record`, does not fit a Rust type.
    pub(crate) fn unfit(message: String, at: Value<'_>, record: &[u8]) -> Self {
        let mut error = Self::new(ErrorKind::Unfit, message, Places::of(Some(record)).place(at));
        error.point_at(at);
        error
    }

    /// Stands for the errors that a limit kept out of a list.
    pub(crate) fn list_is_cut() -> Self {
        let message = "the record may have further errors, which a limit kept from being listed";
        Self::new(ErrorKind::Unexplained, message.into(), None)
    }

    /// As it is serialized by [`Rejection::for_client`](crate::Rejection::for_client).
    pub(crate) fn for_client(&self) -> impl Serialize + '_ {
        Serialized { error: self, is_for_client: true }
    }

    /// Sets the instance location to that of `token`, a value or its key.
    pub(super) fn point_at(&mut self, token: Value<'_>) {
        let mut cursor = Cursor::new(token.at(0));
        cursor.seek(token.position());
        self.instance_location = cursor.pointer();
    }

    /// What is wrong, as data.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// What is wrong, as one line of text. It holds no value of the record unless
    /// [asked to](crate::SchemaBuilder::values_in_messages).
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The option that would probably cure it.
    pub fn advice(&self) -> Option<Advice> {
        self.advice
    }

    /// The JSON Pointer of the offending value, which is empty for the whole record.
    pub fn instance_location(&self) -> &str {
        &self.instance_location
    }

    /// The JSON Pointer of the rule from the top of the schema, through each reference on the way.
    pub fn keyword_location(&self) -> &str {
        self.route.as_ref().map_or("", |route| &route.location)
    }

    /// The URI of the rule where it is written. A malformed or over-limit record has none.
    pub fn absolute_keyword_location(&self) -> Option<&str> {
        self.route.as_ref().map(|route| route.keyword.absolute_location.as_str())
    }

    /// What the schema's notation calls the rule. It is empty for a malformed or over-limit record.
    pub fn keyword(&self) -> &str {
        self.route.as_ref().map_or("", |route| &route.keyword.name)
    }

    /// The keyword, or for an error that has none, a word for its kind.
    pub(crate) fn rule_name(&self) -> &str {
        match (self.keyword(), &self.kind) {
            ("", ErrorKind::Malformed(_)) => "malformed",
            ("", ErrorKind::Limit(_)) => "limit",
            ("", ErrorKind::RepeatedKey { .. }) => "repeated-key",
            ("", _) => "invalid",
            (keyword, _) => keyword,
        }
    }

    /// The file, line and column of the rule.
    pub fn schema_location(&self) -> Option<SourceLocation> {
        self.route.as_ref().map(|route| route.keyword.source.clone())
    }

    /// The JSON Pointer of the rule within the document where it is written. With the instance
    /// location, this makes JSON Type Definition's standard error indicator.
    pub fn schema_pointer(&self) -> Option<&str> {
        self.route.as_ref().map(|route| route.keyword.pointer.as_str())
    }

    /// The bytes of the offending value. For a rule on keys, such as `propertyNames`, that is the key.
    /// A record that was not given as bytes has none.
    pub fn span(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|place| place.span.clone())
    }

    /// For an [unexpected key](ErrorKind::UnexpectedKey), the bytes of the key itself.
    pub fn key_span(&self) -> Option<Range<usize>> {
        self.key_place.as_ref().map(|place| place.span.clone())
    }

    /// The line on which the span starts, from 1. A binary record has no lines.
    pub fn line(&self) -> Option<usize> {
        Some(self.place.as_ref()?.line_and_column?.0)
    }

    /// The column at which the span starts, from 1, in characters.
    pub fn column(&self) -> Option<usize> {
        Some(self.place.as_ref()?.line_and_column?.1)
    }

    /// The errors of each branch of a failed union, if [asked for](crate::SchemaBuilder::all_branches).
    pub fn branches(&self) -> impl ExactSizeIterator<Item = &[ValidationError]> {
        self.branches.iter().map(Vec::as_slice)
    }

    pub(super) fn relocate(&mut self, moved: &mut dyn FnMut(Place) -> Place) {
        self.key_place = self.key_place.take().map(&mut *moved);
        self.place = self.place.take().map(&mut *moved);
        self.branches.iter_mut().flatten().for_each(|error| error.relocate(moved));
    }
}

impl fmt::Display for ValidationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(Place { line_and_column: Some((line, column)), .. }) => {
                write!(f, "{line}:{column}: ")?
            }
            Some(Place { span, .. }) => write!(f, "byte {}: ", span.start)?,
            None => {}
        }
        if !self.instance_location.is_empty() {
            write!(f, "{}: ", Escaped(&self.instance_location))?;
        }
        f.write_str(&self.message)?;
        self.advice.map_or(Ok(()), |advice| write!(f, "; {advice}"))
    }
}

impl std::error::Error for ValidationError {}

impl Serialize for ValidationError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Serialized { error: self, is_for_client: false }.serialize(serializer)
    }
}

/// An error as it is serialized.
pub(super) struct Serialized<'e> {
    error: &'e ValidationError,
    /// Leaves out where the schema is kept, and how it could be configured.
    is_for_client: bool,
}

impl<'e> Serialized<'e> {
    pub(super) fn list(errors: &'e [ValidationError], is_for_client: bool) -> Vec<Self> {
        errors.iter().map(|error| Self { error, is_for_client }).collect()
    }
}

impl Serialize for Serialized<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { error, is_for_client } = *self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("instanceLocation", error.instance_location())?;
        map.serialize_entry("keywordLocation", error.keyword_location())?;
        map.serialize_entry("keyword", error.keyword())?;
        map.serialize_entry("message", error.message())?;
        map.serialize_entry("kind", error.kind())?;
        if let Some(Place { span, line_and_column }) = &error.place {
            if let Some((line, column)) = line_and_column {
                map.serialize_entry("line", line)?;
                map.serialize_entry("column", column)?;
            }
            map.serialize_entry("span", span)?;
        }
        if let Some(location) = error.absolute_keyword_location().filter(|_| !is_for_client) {
            map.serialize_entry("absoluteKeywordLocation", location)?;
        }
        if let Some(advice) = error.advice.filter(|_| !is_for_client) {
            map.serialize_entry("advice", &advice)?;
        }
        if !error.branches.is_empty() {
            let branches = error.branches().map(|errors| Self::list(errors, is_for_client));
            map.serialize_entry("branches", &Vec::from_iter(branches))?;
        }
        map.end()
    }
}
