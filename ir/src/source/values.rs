//! Builds JSON values that come from no document, and so have no span.

use std::fmt::Display;

use bumpalo::Bump;
use foldhash::HashSet;

use super::{Data, Json, Member, Span};

/// Makes JSON values in an arena.
#[derive(Clone, Copy)]
pub struct Values<'a>(pub &'a Bump);

impl<'a> Values<'a> {
    pub fn text(self, text: &str) -> &'a str {
        self.0.alloc_str(text)
    }

    pub fn string(self, text: &str) -> Json<'a> {
        Data::String(self.text(text)).into()
    }

    pub fn number(self, number: impl Display) -> Json<'a> {
        Data::Number(self.text(&number.to_string())).into()
    }

    pub fn array(self, elements: impl IntoIterator<Item = Json<'a>>) -> Json<'a> {
        Data::Array(self.0.alloc_slice_copy(&elements.into_iter().collect::<Vec<_>>())).into()
    }

    /// An array of the distinct `texts`.
    pub fn strings(self, texts: impl IntoIterator<Item = &'a str>) -> Json<'a> {
        let mut seen = HashSet::default();
        let distinct = texts.into_iter().filter(|&text| seen.insert(text));
        self.array(distinct.map(|text| Data::String(text).into()))
    }

    pub fn object(self, members: impl IntoIterator<Item = (&'a str, Json<'a>)>) -> Json<'a> {
        let member = |(key, value)| Member { key, key_span: Span::default(), value };
        let members: Vec<_> = members.into_iter().map(member).collect();
        Data::object(self.0, self.0.alloc_slice_copy(&members)).into()
    }
}
