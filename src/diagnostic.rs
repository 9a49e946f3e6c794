//! Errors and warnings about a schema, each with its place in the schema's text.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::Malformation;
use crate::source::{Origin, Source, SourceId, Sources, Span};
use crate::syntax::{Reason, SyntaxError};

/// Why a schema was refused, and where.
#[derive(Clone, Debug)]
pub struct SchemaError(Box<Refusal>);

#[derive(Clone, Debug)]
struct Refusal {
    kind: SchemaErrorKind,
    message: String,
    location: Option<SourceLocation>,
    malformation: Option<Malformation>,
}

/// What sort of fault a [`SchemaError`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SchemaErrorKind {
    /// A document could not be read.
    Io,
    /// A document is not well-formed JSON, YAML or TypeScript.
    Syntax,
    /// The schema breaks a rule of its notation.
    Invalid,
    /// A reference, import or entry leads nowhere.
    Unresolved,
    /// The schema uses something that cannot be checked.
    Unsupported,
    /// The schema is over a limit.
    Limit,
}

impl SchemaError {
    /// What sort of fault it is.
    pub fn kind(&self) -> SchemaErrorKind {
        self.0.kind
    }

    /// The way in which a JSON or YAML document is not well-formed, if that is the fault.
    pub fn malformation(&self) -> Option<Malformation> {
        self.0.malformation
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place, unless the fault is in no document's text.
    pub fn location(&self) -> Option<&SourceLocation> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location().map_or(Ok(()), |location| write!(f, "{location}: "))?;
        f.write_str(self.message())
    }
}

impl std::error::Error for SchemaError {}

/// Something in a schema that will not be checked as its author probably expects.
#[derive(Clone, Debug)]
pub struct Warning {
    message: String,
    location: SourceLocation,
}

impl Warning {
    pub(crate) fn new(message: String, location: SourceLocation) -> Self {
        Self { message, location }
    }

    /// What will not be checked, and why.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place.
    pub fn location(&self) -> &SourceLocation {
        &self.location
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.message)
    }
}

/// A stretch of a schema document. Displays as `file:line:column`.
#[derive(Clone)]
pub struct SourceLocation {
    source: Arc<Source>,
    span: Span,
}

impl SourceLocation {
    /// `span` is widened to whole characters, so that callers can slice the document with it.
    pub(crate) fn new(source: Arc<Source>, span: Span) -> Self {
        let (text, Range { start, end }) = (&source.text, span.range());
        let span = (text.floor_char_boundary(start)..text.ceil_char_boundary(end)).into();
        Self { source, span }
    }

    pub(crate) fn uri(&self) -> &str {
        &self.source.uri
    }

    /// Sorts locations by document, then by position.
    pub(crate) fn order(&self) -> (&str, usize) {
        (self.file(), self.span().start)
    }

    /// The document's path as it was given, or its URI if it is no file.
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The line of the first character, from 1.
    pub fn line(&self) -> usize {
        self.source.line_and_column(self.span.range().start).0
    }

    /// The column of the first character, from 1, in characters.
    pub fn column(&self) -> usize {
        self.source.line_and_column(self.span.range().start).1
    }

    /// The bytes of [`SourceLocation::document`] that are meant.
    pub fn span(&self) -> Range<usize> {
        self.span.range()
    }

    /// The text of the whole document, for showing an excerpt.
    pub fn document(&self) -> &str {
        &self.source.text
    }
}

impl fmt::Display for SourceLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for SourceLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A [`SchemaError`] on its way up through a front end, which can make one from an [`Origin`] alone.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) kind: SchemaErrorKind,
    pub(crate) message: String,
    place: Option<(SourceId, Span)>,
    malformation: Option<Malformation>,
}

impl Fault {
    pub(crate) fn new(kind: SchemaErrorKind, at: Origin<'_>, message: impl Into<String>) -> Self {
        Self { place: Some((at.source, at.span)), ..Self::unplaced(kind, message.into()) }
    }

    pub(crate) fn unplaced(kind: SchemaErrorKind, message: String) -> Self {
        Self { kind, message, place: None, malformation: None }
    }

    pub(crate) fn syntax(source: SourceId, error: SyntaxError) -> Self {
        let (kind, malformation) = match error.reason {
            Reason::Limit(_) => (SchemaErrorKind::Limit, None),
            Reason::Malformed(cause) => (SchemaErrorKind::Syntax, Some(cause)),
        };
        Self {
            kind,
            message: error.message,
            place: Some((source, (error.offset..error.offset).into())),
            malformation,
        }
    }

    pub(crate) fn into_error(self, sources: &Sources) -> SchemaError {
        let Self { kind, message, place, malformation } = self;
        let location = place.map(|(source, span)| sources.locate(source, span));
        SchemaError(Box::new(Refusal { kind, message, location, malformation }))
    }

    pub(crate) fn invalid(at: Origin<'_>, message: impl Into<String>) -> Self {
        Self::new(SchemaErrorKind::Invalid, at, message)
    }

    pub(crate) fn unresolved(at: Origin<'_>, message: impl Into<String>) -> Self {
        Self::new(SchemaErrorKind::Unresolved, at, message)
    }

    pub(crate) fn unsupported(at: Origin<'_>, message: impl Into<String>) -> Self {
        Self::new(SchemaErrorKind::Unsupported, at, message)
    }

    pub(crate) fn limit(at: Origin<'_>, message: impl Into<String>) -> Self {
        Self::new(SchemaErrorKind::Limit, at, message)
    }
}
