//! The values of JSDoc tags: switches, names of types, text and JSON.

use bumpalo::Bump;
use tapeline_ir::source::{self, Data, Json, Member, Source, Span};
use tapeline_ir::stack::recurse;
use tapeline_ir::syntax::SyntaxOptions;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{BuildError, Limits, Types};

use super::doc::Tag;

impl Tag<'_> {
    /// The value of a tag that is a switch, and is on unless it says otherwise.
    pub(super) fn flag(&self) -> Option<bool> {
        if self.value.is_empty() { Some(true) } else { self.value.parse().ok() }
    }

    /// The JSON types that the value names, alone or in a list.
    pub(super) fn types(&self) -> Option<Types> {
        let list = self.value.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
        let mut names = list.unwrap_or(self.value).split(',');
        names.try_fold(Types::NONE, |all, name| {
            Some(all | Types::from_name(name.trim().trim_matches(['"', '\'']))?)
        })
    }

    pub(super) fn is_json(&self) -> bool {
        self.json(&Bump::new(), &Limits::default()).is_some()
    }

    /// The value as JSON, all of it placed at the tag.
    pub(super) fn json<'a>(&self, arena: &'a Bump, limits: &Limits) -> Option<Json<'a>> {
        let text = Source::new(String::new(), String::new(), double_quoted(self.value));
        let options = SyntaxOptions { allow_comments: true, ..SyntaxOptions::default() };
        let (json, _) = source::parse(arena, &text, options, limits).ok()?;
        Some(placed(arena, json, self.place.span))
    }

    pub(super) fn malformed(&self, expected: &str) -> BuildError {
        let found =
            if self.value.is_empty() { "nothing".into() } else { Quoted(self.value).to_string() };
        let message = format!("@{} takes {expected}, found {found}", self.name);
        BuildError::invalid(self.place.origin(), message)
    }
}

fn placed<'a>(arena: &'a Bump, json: Json<'a>, span: Span) -> Json<'a> {
    let inner = |json| recurse(|| placed(arena, json, span));
    let data = if let Some(elements) = json.as_array() {
        Data::Array(arena.alloc_slice_fill_iter(elements.iter().map(|&it| inner(it))))
    } else if let Some(members) = json.as_object() {
        let member =
            |it: &Member<'a>| Member { key: it.key, key_span: span, value: inner(it.value) };
        Data::object(arena, arena.alloc_slice_fill_iter(members.iter().map(member)))
    } else {
        json.data
    };
    Json { data, span }
}

/// `text` with double quotes around the bare keys and the single-quoted strings that JSON5 allows.
fn double_quoted(mut text: &str) -> String {
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$');
    let mut json = String::new();
    while let Some(first) = text.chars().next() {
        let (word, rest) = text.split_at(text.find(|c| !is_in_word(c)).unwrap_or(text.len()));
        if word.is_empty() {
            text = &text[first.len_utf8()..];
            match first {
                '"' | '\'' => text = copy_string(text, first, &mut json),
                _ => json.push(first),
            }
        } else {
            let quote = if rest.trim_start().starts_with(':') { "\"" } else { "" };
            json.extend([quote, word, quote]);
            text = rest;
        }
    }
    json
}

/// Copies the string that `text` continues up to its closing `quote`, and returns what follows.
fn copy_string<'t>(text: &'t str, quote: char, json: &mut String) -> &'t str {
    let mut chars = text.chars();
    json.push('"');
    while let Some(next) = chars.next() {
        match next {
            _ if next == quote => {
                json.push('"');
                break;
            }
            '"' => json.push_str("\\\""),
            '\\' => match chars.next() {
                Some('\'') => json.push('\''),
                escaped => json.extend(['\\'].into_iter().chain(escaped)),
            },
            _ => json.push(next),
        }
    }
    chars.as_str()
}
