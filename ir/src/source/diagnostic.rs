//! Errors and warnings about a schema, each with its place in the schema's text.

use std::fmt;

use serde::Serialize;

use super::{Origin, Source, SourceId, SourceLocation, Sources, Span};
use crate::advice::{Advice, Message};
use crate::syntax::{Malformation, Reason, SyntaxError, advice_on_value};

/// Why a schema was refused, and where.
///
/// It serializes as an object with `kind`, `message` and, where it has them, `advice`, `location` and
/// `malformation`. The message and the location may name files.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct SchemaError(Box<Details>);

#[derive(Clone, Debug, Serialize)]
struct Details {
    kind: SchemaErrorKind,
    #[serde(flatten)]
    message: Message,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<SourceLocation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    malformation: Option<Malformation>,
}

/// What sort of error a [`SchemaError`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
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
    /// What sort of error it is.
    pub fn kind(&self) -> SchemaErrorKind {
        self.0.kind
    }

    /// The way in which a JSON or YAML document is not well-formed, if that is the error.
    pub fn malformation(&self) -> Option<Malformation> {
        self.0.malformation
    }

    /// The cause, without the place or the advice.
    pub fn message(&self) -> &str {
        &self.0.message.text
    }

    /// The option that would probably cure it.
    pub fn advice(&self) -> Option<Advice> {
        self.0.message.advice
    }

    /// The place, unless the error is in no document's text.
    pub fn location(&self) -> Option<&SourceLocation> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location().map_or(Ok(()), |location| write!(f, "{location}: "))?;
        self.0.message.fmt(f)
    }
}

impl std::error::Error for SchemaError {}

/// Something in a schema that will not be checked as its author probably expects.
///
/// It serializes as an object with `message`, `location` and, if it has any, `advice`.
#[derive(Clone, Debug, Serialize)]
pub struct Warning {
    #[serde(flatten)]
    message: Message,
    location: SourceLocation,
}

pub fn warning(message: impl Into<Message>, location: SourceLocation) -> Warning {
    Warning { message: message.into(), location }
}

impl Warning {
    /// What will not be checked, and why.
    pub fn message(&self) -> &str {
        &self.message.text
    }

    /// The option that would probably cure it.
    pub fn advice(&self) -> Option<Advice> {
        self.message.advice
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

/// A [`SchemaError`] on its way up through a front end, which can make one from an [`Origin`] alone.
#[derive(Clone, Debug)]
pub struct BuildError {
    pub kind: SchemaErrorKind,
    pub message: Message,
    place: Option<(SourceId, Span)>,
    malformation: Option<Malformation>,
}

impl BuildError {
    pub fn new(kind: SchemaErrorKind, at: Origin<'_>, message: impl Into<Message>) -> Self {
        Self { place: Some((at.source, at.span)), ..Self::unplaced(kind, message) }
    }

    pub fn unplaced(kind: SchemaErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), place: None, malformation: None }
    }

    pub fn syntax(source: SourceId, error: SyntaxError) -> Self {
        let (kind, malformation) = match error.reason {
            Reason::Limit(_) => (SchemaErrorKind::Limit, None),
            Reason::Malformed(cause) => (SchemaErrorKind::Syntax, Some(cause)),
        };
        let place = Some((source, (error.offset..error.offset).into()));
        Self { kind, message: error.message, place, malformation }
    }

    /// The place, if it has one.
    pub fn origin(&self) -> Option<Origin<'static>> {
        self.place.map(|(source, span)| Origin::root(source, span))
    }

    pub fn into_error(self, sources: &Sources) -> SchemaError {
        let Self { kind, mut message, place, malformation } = self;
        if let (SchemaErrorKind::Invalid, None, Some((id, span))) = (kind, message.advice, place) {
            let Source { text, uri, .. } = sources.get(id);
            message.advice = advice_on_value(text, uri, span.range());
        }
        let location = place.map(|(source, span)| sources.locate(source, span));
        SchemaError(Box::new(Details { kind, message, location, malformation }))
    }

    pub fn invalid(at: Origin<'_>, message: impl Into<Message>) -> Self {
        Self::new(SchemaErrorKind::Invalid, at, message)
    }

    pub fn unresolved(at: Origin<'_>, message: impl Into<Message>) -> Self {
        Self::new(SchemaErrorKind::Unresolved, at, message)
    }

    pub fn unsupported(at: Origin<'_>, message: impl Into<Message>) -> Self {
        Self::new(SchemaErrorKind::Unsupported, at, message)
    }

    pub fn limit(at: Origin<'_>, message: impl Into<Message>) -> Self {
        Self::new(SchemaErrorKind::Limit, at, message)
    }
}

pub type Result<T, E = BuildError> = std::result::Result<T, E>;
