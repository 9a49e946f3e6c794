//! Files of Kubernetes manifests, the only schemas that may have several YAML documents.

use bumpalo::Bump;
use tapeline_ir::source::{Data, Json, Located, Member, Source, Span};
use tapeline_ir::stack::recurse;
use tapeline_ir::syntax::{Malformation, Reason, SyntaxError, is_blank};

pub(crate) const DEFINITION_KIND: &str = "CustomResourceDefinition";

/// A tree, and the first key that an object in it repeats.
type Parsed<'a> = Result<(Json<'a>, Option<Span>), SyntaxError>;

/// The CustomResourceDefinitions that `document` is or lists.
pub(crate) fn resource_definitions(document: Located<'_>) -> impl Iterator<Item = Located<'_>> {
    let is_list = text(&document, "kind").ends_with("List");
    let list = is_list.then(|| document.get("items")).flatten().unwrap_or(document);
    [document].into_iter().chain(list.elements()).filter(|manifest| is_definition(manifest))
}

fn is_definition(manifest: &Json<'_>) -> bool {
    text(manifest, "kind") == DEFINITION_KIND
        && text(manifest, "apiVersion").starts_with("apiextensions.k8s.io/")
}

/// The string at `key`, or else an empty one.
pub(crate) fn text<'a>(object: &Json<'a>, key: &str) -> &'a str {
    object.get(key).and_then(Json::as_str).unwrap_or_default()
}

/// What `parse` makes of `source`, or else an array of its documents if one of them is a definition.
pub(crate) fn parse_with<'a>(
    arena: &'a Bump,
    source: &Source,
    parse: impl Fn(&Source) -> Parsed<'a>,
) -> Parsed<'a> {
    let error = match parse(source) {
        Err(error) if matches!(error.reason, Reason::Malformed(_)) => error,
        parsed => return parsed,
    };
    if !source.text.contains(DEFINITION_KIND) {
        return Err(error);
    }
    let (mut documents, mut first_repeat) = (Vec::new(), None);
    for bounds in document_bounds(&source.text).windows(2) {
        let (start, text) = (bounds[0], source.text[bounds[0]..bounds[1]].to_owned());
        match parse(&Source::new(source.uri.clone(), String::new(), text)) {
            Ok((json, repeat)) => {
                documents.push(moved(arena, json, start));
                first_repeat = first_repeat.or(repeat.map(|key| moved_span(key, start)));
            }
            Err(SyntaxError { reason: Reason::Malformed(Malformation::Empty), .. }) => {}
            Err(error) => return Err(SyntaxError { offset: start + error.offset, ..error }),
        }
    }
    if !documents.iter().any(is_definition) {
        return Err(error);
    }
    let data = Data::Array(arena.alloc_slice_copy(&documents));
    Ok((Json { data, span: (0..source.text.len()).into() }, first_repeat))
}

/// The ends of `text`, and between them each `---` line, which YAML forbids inside a document.
fn document_bounds(text: &str) -> Vec<usize> {
    let is_marker =
        |&start: &usize| text.as_bytes().get(start + 3).is_none_or(|&next| is_blank(next));
    let markers = text.match_indices("\n---").map(|(at, _)| at + 1).filter(is_marker);
    [0].into_iter().chain(markers).chain([text.len()]).collect()
}

/// `json` as it stands `offset` bytes further on.
fn moved<'a>(arena: &'a Bump, json: Json<'a>, offset: usize) -> Json<'a> {
    let inner = |value| recurse(|| moved(arena, value, offset));
    let data = if let Some(elements) = json.as_array() {
        Data::Array(arena.alloc_slice_fill_iter(elements.iter().copied().map(inner)))
    } else if let Some(members) = json.as_object() {
        let members = members.iter().map(|&Member { key, key_span, value }| Member {
            key,
            key_span: moved_span(key_span, offset),
            value: inner(value),
        });
        Data::object(arena, arena.alloc_slice_fill_iter(members))
    } else {
        json.data
    };
    Json { data, span: moved_span(json.span, offset) }
}

fn moved_span(span: Span, offset: usize) -> Span {
    (span.range().start + offset..span.range().end + offset).into()
}
