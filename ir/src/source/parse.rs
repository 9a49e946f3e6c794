//! Builds a document's tree from the scanner's tape.

use std::ops::Range;

use bumpalo::Bump;
use tapeline_vm::{Cause, Kind, RepeatFinder, Scanner, Value};

use super::{Data, Json, Member, Source, Span};
use crate::stack::recurse;

use crate::limits::{Limit, Limits, schema_depth};
use crate::syntax::{self, SyntaxError, SyntaxOptions, Translation};

/// The tree of `source`, which is JSON or, by its name, YAML or JSON with comments, and the first
/// key that an object in it repeats.
pub fn parse<'a>(
    arena: &'a Bump,
    source: &Source,
    options: SyntaxOptions,
    limits: &Limits,
) -> Result<(Json<'a>, Option<Span>), SyntaxError> {
    let translation = syntax::translate_schema(&source.text, &source.uri, options, limits)?;
    let mut scanner = Scanner::new();
    scanner.scan(translation.json.as_bytes(), schema_depth(limits)).map_err(|error| {
        let offset = translation.original(error.offset..error.offset).start;
        match error.cause {
            Cause::TooDeep => SyntaxError::over_limit(offset, Limit::Depth(schema_depth(limits))),
            _ => {
                let message = syntax::describe_in(error, translation.json.as_bytes());
                SyntaxError::new(offset, syntax::malformation(error.cause), message)
            }
        }
    })?;
    let tree = Tree { arena, translation: &translation };
    let repeat = RepeatFinder::default().first(scanner.root());
    let repeat = repeat.map(|key| tree.original(span_of(key)));
    if repeat.is_some() {
        scanner.resolve_repeats();
    }
    Ok((tree.build(scanner.root()).0, repeat))
}

struct Tree<'a, 't> {
    arena: &'a Bump,
    translation: &'t Translation<'t>,
}

impl<'a> Tree<'a, '_> {
    /// The tree of `value`, and the offset of its end in the JSON text.
    fn build(&self, value: Value<'_>) -> (Json<'a>, usize) {
        let (data, end) = match value.kind() {
            Kind::Array => recurse(|| self.array(value)),
            Kind::Object => recurse(|| self.object(value)),
            _ => (self.scalar(value), span_of(value).end),
        };
        (Json { data, span: self.original(value.start().unwrap_or(0)..end) }, end)
    }

    fn scalar(&self, value: Value<'_>) -> Data<'a> {
        match (value.kind(), value.as_str()) {
            (_, Some(text)) => Data::String(self.arena.alloc_str(&text)),
            (Kind::Null, _) => Data::Null,
            (kind @ (Kind::False | Kind::True), _) => Data::Bool(kind == Kind::True),
            _ => Data::Number(self.arena.alloc_str(&self.translation.json[span_of(value)])),
        }
    }

    fn array(&self, array: Value<'_>) -> (Data<'a>, usize) {
        let mut end = array.start().unwrap_or(0);
        let elements = self.collect(array.elements(), |element| {
            let json;
            (json, end) = self.build(element);
            json
        });
        (Data::Array(elements), self.after_closer(end))
    }

    fn object(&self, object: Value<'_>) -> (Data<'a>, usize) {
        let mut end = object.start().unwrap_or(0);
        let members = self.collect(object.members(), |(key, member)| {
            let value;
            (value, end) = self.build(member);
            let key_span = self.original(span_of(member.at(member.position() - 1)));
            Member { key: self.arena.alloc_str(key), key_span, value }
        });
        (Data::object(self.arena, members), self.after_closer(end))
    }

    fn collect<I: Iterator + Clone, T>(
        &self,
        mut items: I,
        mut build: impl FnMut(I::Item) -> T,
    ) -> &'a [T] {
        let count = items.clone().count();
        self.arena
            .alloc_slice_fill_with(count, |_| build(items.next().expect("the items were counted")))
    }

    fn after_closer(&self, from: usize) -> usize {
        let rest = &self.translation.json.as_bytes()[from..];
        from + rest.iter().position(|byte| matches!(byte, b']' | b'}')).map_or(0, |gap| gap + 1)
    }

    fn original(&self, span: Range<usize>) -> Span {
        self.translation.original(span).into()
    }
}

fn span_of(value: Value<'_>) -> Range<usize> {
    value.span().unwrap_or_default()
}
