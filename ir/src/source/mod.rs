//! The documents that a schema is made of: their text, their JSON, and places in them.

mod diagnostic;
mod document;
mod json;
mod loader;
mod located;
mod location;
mod origin;
mod parse;
use crate::lazy::Lazy;

pub mod uri;
mod values;
mod warnings;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub use diagnostic::{BuildError, Result, SchemaError, SchemaErrorKind, Warning, warning};
pub use document::{Document, Role, common_folders};
pub use json::{Data, Json, Member};
pub use loader::{Access, Loader, is_inside};
pub use located::Located;
pub use location::{SourceLocation, document_uri, text_order};
pub use origin::Origin;
pub use parse::parse;
pub use values::Values;
pub use warnings::Warnings;

/// One document's text.
#[derive(Debug)]
pub struct Source {
    /// The absolute URI that it was found under.
    pub uri: String,
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// The file that it was read from.
    pub path: Option<PathBuf>,
    /// None for a document that the library carries.
    role: Option<Role>,
    /// For every [`Source::STRIDE`] bytes, the line and column there.
    marks: Lazy<Vec<(usize, usize)>>,
}

impl Source {
    const STRIDE: usize = 1024;

    pub fn new(uri: String, name: String, text: String) -> Self {
        Self { uri, name, text, path: None, role: None, marks: Lazy::new() }
    }

    /// The line and column of the byte at `offset`, both from 1.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let text = self.text.as_bytes();
        let marks = self.marks.get_or_init(|| {
            let mut chunks = text.chunks(Self::STRIDE);
            std::iter::successors(Some((1, 1)), |&mark| Some(advance(mark, chunks.next()?)))
                .collect()
        });
        let offset = offset.min(text.len());
        advance(marks[offset / Self::STRIDE], &text[offset - offset % Self::STRIDE..offset])
    }
}

/// The line and column after `text`, which starts at `line` and `column`. Columns count characters.
pub fn advance((line, column): (usize, usize), text: &[u8]) -> (usize, usize) {
    // Sums that fit a byte are taken a vector at a time.
    let starts = |part: &[u8]| part.iter().map(|&byte| u8::from(byte as i8 >= -0x40)).sum::<u8>();
    let characters = |text: &[u8]| text.chunks(224).map(starts).map(usize::from).sum::<usize>();
    match memchr::memrchr(b'\n', text) {
        Some(last) => {
            (line + memchr::memchr_iter(b'\n', text).count(), 1 + characters(&text[last + 1..]))
        }
        None => (line, column + characters(text)),
    }
}

/// An index into [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(u32);

impl SourceId {
    /// The document that the schema was compiled from.
    pub const ROOT: Self = Self(0);
}

/// Every document that a schema has read, the root first.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }

    pub fn locate(&self, id: SourceId, span: Span) -> SourceLocation {
        SourceLocation::new(Arc::clone(&self.0[id.0 as usize]), span)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter().map(Arc::as_ref)
    }

    /// Adds `text`, which an option holds. Its references lead where those of the document `id` do.
    pub fn add_beside(&mut self, id: SourceId, name: &str, text: String) -> SourceId {
        let Source { uri, path, .. } = self.get(id);
        self.push(Source { path: path.clone(), ..Source::new(uri.clone(), name.to_owned(), text) })
    }

    fn push(&mut self, source: Source) -> SourceId {
        self.0.push(Arc::new(source));
        SourceId(self.0.len() as u32 - 1)
    }
}

/// A range of bytes in a document, which the schema size limit keeps below 2^32.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }
}
