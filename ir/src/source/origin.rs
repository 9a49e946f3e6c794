//! Where in a schema something was written.

use bumpalo::Bump;

use super::{SourceId, Span};
use crate::pointer;

/// A place in a schema document, both as bytes and as a JSON Pointer.
///
/// A notation that is not written in JSON makes up pointers from its own names.
#[derive(Clone, Copy, Debug)]
pub struct Origin<'a> {
    pub source: SourceId,
    pub span: Span,
    path: Option<&'a Link<'a>>,
}

/// A pointer as a list that shares its start with its parent's, so that making one costs no text.
#[derive(Debug)]
struct Link<'a> {
    parent: Option<&'a Link<'a>>,
    step: Step<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Step<'a> {
    Key(&'a str),
    Index(usize),
    /// No move: here starts a schema resource with this URI.
    Resource(&'a str),
}

impl<'a> Origin<'a> {
    /// For what the compiler makes up.
    pub const NOWHERE: Self =
        Self { source: SourceId::ROOT, span: Span { start: 0, end: 0 }, path: None };

    /// The top of a document.
    pub fn root(source: SourceId, span: Span) -> Self {
        Self { source, span, path: None }
    }

    pub fn key(self, arena: &'a Bump, key: &'a str, span: Span) -> Self {
        self.then(arena, Step::Key(key)).with_span(span)
    }

    pub fn index(self, arena: &'a Bump, index: usize, span: Span) -> Self {
        self.then(arena, Step::Index(index)).with_span(span)
    }

    /// The same place, as the top of the schema resource `uri`.
    pub fn starting_resource(self, arena: &'a Bump, uri: &'a str) -> Self {
        self.then(arena, Step::Resource(uri))
    }

    pub fn with_span(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// The pointer from the top of the document.
    pub fn pointer(self) -> String {
        join(self.steps_back())
    }

    /// The keys on the way to it, the last one first.
    pub fn keys_back(self) -> impl Iterator<Item = &'a str> {
        self.steps_back()
            .filter_map(|step| if let Step::Key(key) = step { Some(key) } else { None })
    }

    /// The URI of the innermost resource, unless that is the document, and the pointer from its top.
    pub fn in_resource(self) -> (Option<&'a str>, String) {
        let resource = |step| if let Step::Resource(uri) = step { Some(uri) } else { None };
        let inside = self.steps_back().take_while(|&step| resource(step).is_none());
        (self.steps_back().find_map(resource), join(inside))
    }

    fn then(self, arena: &'a Bump, step: Step<'a>) -> Self {
        Self { path: Some(arena.alloc(Link { parent: self.path, step })), ..self }
    }

    fn steps_back(self) -> impl Iterator<Item = Step<'a>> {
        std::iter::successors(self.path, |link| link.parent).map(|link| link.step)
    }
}

fn join<'a>(steps_back: impl Iterator<Item = Step<'a>>) -> String {
    let mut joined = String::new();
    for step in steps_back.collect::<Vec<_>>().into_iter().rev() {
        match step {
            Step::Key(key) => pointer::push(&mut joined, key),
            Step::Index(index) => pointer::push(&mut joined, &index.to_string()),
            Step::Resource(_) => {}
        }
    }
    joined
}
