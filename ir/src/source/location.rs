//! A place in a schema document, as users see it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::{Source, Span};

/// A stretch of a schema document. It displays as `file:line:column`, and serializes as
/// `{"file", "line", "column", "span"}`.
#[derive(Clone)]
pub struct SourceLocation {
    source: Arc<Source>,
    span: Span,
}

impl SourceLocation {
    /// `span` is widened to whole characters, so that callers can slice the document with it.
    pub(super) fn new(source: Arc<Source>, span: Span) -> Self {
        let (text, Range { start, end }) = (&source.text, span.range());
        let span = (text.floor_char_boundary(start)..text.ceil_char_boundary(end)).into();
        Self { source, span }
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

impl Serialize for SourceLocation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_struct("SourceLocation", 4)?;
        object.serialize_field("file", self.file())?;
        object.serialize_field("line", &self.line())?;
        object.serialize_field("column", &self.column())?;
        object.serialize_field("span", &self.span())?;
        object.end()
    }
}

/// The absolute URI of the document that `location` is in.
pub fn document_uri(location: &SourceLocation) -> &str {
    &location.source.uri
}

/// Sorts locations by document, then by position.
pub fn text_order(location: &SourceLocation) -> (&str, usize) {
    (location.file(), location.span().start)
}
