//! The parts of a message that depend on the schema alone, and so are cached.

use std::fmt;

use tapeline_ir::wording::{Escaped, Quoted};
use tapeline_ir::{PatternId, Types};

use crate::ValueType;
use crate::explain::union::Allowed;

/// What a rule asks for. Each kind of rule fills the part that it needs.
#[derive(Default)]
pub(crate) struct Expectation {
    /// What is asked for, in words.
    pub(super) phrase: String,
    pub(super) allowed: Option<Allowed>,
    /// The keys that the schema names for the object.
    pub(super) keys: Vec<String>,
    /// The patterns that it has for other keys.
    pub(super) patterns: Vec<PatternId>,
}

impl Expectation {
    pub(super) fn of_values(allowed: Allowed) -> Self {
        Self { phrase: phrase(&allowed), allowed: Some(allowed), ..Self::default() }
    }

    pub(super) fn of_words(phrase: String) -> Self {
        Self { phrase, ..Self::default() }
    }
}

/// `allowed` in words: `"auto", "none" or a number`.
pub(super) fn phrase(allowed: &Allowed) -> String {
    // A list is of most use whole. One that is too long for that is shown by a sample.
    const LONGEST: usize = 800;
    const SAMPLE: usize = 6;
    let is_long = allowed.texts.iter().map(|text| text.len() + 2).sum::<usize>() > LONGEST;
    let hidden = allowed.texts.len().checked_sub(SAMPLE).filter(|&hidden| is_long && hidden > 1);
    let shown = &allowed.texts[..allowed.texts.len() - hidden.unwrap_or(0)];
    let items = (shown.iter().map(|text| Brief(text).to_string()))
        .chain(hidden.map(|hidden| format!("one of {hidden} more")))
        .chain(value_types(allowed.open).map(|of| of.with_article().to_owned()));
    alternatives(&items.collect::<Vec<_>>())
}

pub(super) fn value_types(types: Types) -> impl Iterator<Item = ValueType> {
    types.names().map(|name| match name {
        "string" => ValueType::String,
        "number" => ValueType::Number,
        "integer" => ValueType::Integer,
        "boolean" => ValueType::Boolean,
        "array" => ValueType::Array,
        "object" => ValueType::Object,
        _ => ValueType::Null,
    })
}

pub(super) fn quoted(keys: &[&str]) -> Vec<String> {
    keys.iter().map(|key| Quoted(key).to_string()).collect()
}

/// `a`, `a or b`, `a, b or c`.
pub(super) fn alternatives(items: &[String]) -> String {
    series(items, "or")
}

pub(super) fn series(items: &[String], conjunction: &str) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => {
            format!("{} {conjunction} {last}", others.join(", "))
        }
        _ => items.concat(),
    }
}

/// Shows JSON or a pattern with invisible characters escaped, and cut at the precision, if it is long.
pub(super) struct Brief<'a>(pub(super) &'a str);

impl fmt::Display for Brief<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 160;
        match self.0.char_indices().nth(f.precision().unwrap_or(SHOWN)) {
            Some((end, _)) => write!(f, "{}…", Escaped(&self.0[..end])),
            None => write!(f, "{}", Escaped(self.0)),
        }
    }
}
