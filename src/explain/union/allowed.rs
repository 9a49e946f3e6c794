//! An owned copy of a [`Superset`], which a plan can keep and test a record's values against.

use std::sync::Arc;

use tapeline_ir::source::{Data, Json};
use tapeline_ir::{Superset, Types};
use tapeline_vm::{Kind, Number, Value};

/// Any value of the `open` types, and some constants.
#[derive(Clone)]
pub(crate) struct Allowed {
    pub(crate) open: Types,
    /// The open types and those of the constants.
    pub(crate) types: Types,
    /// The constants, as JSON.
    pub(crate) texts: Arc<[String]>,
    /// The contents of those that are strings.
    pub(crate) strings: Vec<String>,
}

impl Allowed {
    pub(crate) fn new(open: Types, constants: &[Json<'_>]) -> Self {
        Self {
            open,
            types: Superset::new(open, constants).types,
            texts: constants.iter().map(Json::to_string).collect(),
            strings: constants.iter().filter_map(Json::as_str).map(str::to_owned).collect(),
        }
    }

    pub(crate) fn of_strings<'a>(strings: impl Iterator<Item = &'a str>) -> Self {
        let constants: Vec<Json<'_>> = strings.map(|text| Data::String(text).into()).collect();
        Self::new(Types::NONE, &constants)
    }

    /// The part of this that lies in any of `parts`.
    pub(super) fn within(&self, parts: &[&Self]) -> Self {
        let texts: foldhash::HashSet<_> = parts.iter().flat_map(|part| &*part.texts).collect();
        let strings: foldhash::HashSet<_> = parts.iter().flat_map(|part| &part.strings).collect();
        Self {
            open: parts.iter().fold(Types::NONE, |open, part| open | part.open),
            types: parts.iter().fold(Types::NONE, |types, part| types | part.types),
            texts: self.texts.iter().filter(|text| texts.contains(text)).cloned().collect(),
            strings: self.strings.iter().filter(|text| strings.contains(text)).cloned().collect(),
        }
    }

    /// Whether there is nothing but constants, and perhaps `null`.
    pub(super) fn is_listed(&self) -> bool {
        Types::NULL.covers(self.open) && !self.texts.is_empty()
    }

    /// Whether `value` may be in the set. An array or object is compared by its type alone.
    pub(super) fn admits(&self, value: Value<'_>) -> bool {
        let found = Types::of_value(value);
        if self.open.meets(found) || !self.types.meets(found) {
            return self.open.meets(found);
        }
        let mut texts = self.texts.iter();
        match (value.kind(), value.as_number()) {
            (_, Some(number)) => texts.any(|text| {
                matches!(text.as_bytes(), [b'-' | b'0'..=b'9', ..]) && Number::new(text) == number
            }),
            (Kind::String, _) => {
                value.as_str().is_some_and(|text| self.strings.iter().any(|own| *own == text))
            }
            (Kind::True, _) => texts.any(|text| text == "true"),
            (Kind::False, _) => texts.any(|text| text == "false"),
            _ => true,
        }
    }
}
