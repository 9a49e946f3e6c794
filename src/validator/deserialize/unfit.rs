//! Serde's errors, worded without the record's values.

use std::fmt;

use serde::de::{self, Expected, Unexpected};
use tapeline_ir::wording::{Escaped, Quoted};
use tapeline_vm::Value;

use crate::ValidationError;

/// Why a value does not fit its Rust type.
#[derive(Debug)]
pub(super) struct Unfit(Box<Details>);

#[derive(Debug)]
struct Details {
    message: String,
    /// What the type said in its own words, which may quote the value.
    own_words: Option<String>,
    /// That of the value or key on the tape.
    position: Option<usize>,
}

impl Unfit {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), own_words: None, position: None }))
    }

    /// Places it at `position`, unless it is already at a value within that one.
    pub(super) fn at(mut self, position: usize) -> Self {
        self.0.position.get_or_insert(position);
        self
    }

    pub(super) fn placed(
        self,
        root: Value<'_>,
        record: &[u8],
        shows_values: bool,
    ) -> ValidationError {
        let Details { message, own_words, position } = *self.0;
        let message = own_words.filter(|_| shows_values).unwrap_or(message);
        let value = root.at(position.unwrap_or_default());
        ValidationError::unfit(Escaped(&message).to_string(), value, record)
    }
}

impl de::Error for Unfit {
    fn custom<T: fmt::Display>(words: T) -> Self {
        let mut unfit = Self::new("the Rust type refuses the value");
        unfit.0.own_words = Some(words.to_string());
        unfit
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Unit => "null",
            Unexpected::Bool(_) => "a boolean",
            Unexpected::Unsigned(_) | Unexpected::Signed(_) | Unexpected::Float(_) => "a number",
            Unexpected::Char(_) | Unexpected::Str(_) | Unexpected::UnitVariant => "a string",
            Unexpected::Seq => "an array",
            Unexpected::Map => "an object",
            _ => "another type",
        };
        Self::new(format!("expected {expected}, found {found}"))
    }

    fn invalid_value(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::new(format!("the value does not fit {expected}"))
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::new(format!("expected {expected}, found a length of {length}"))
    }

    fn unknown_variant(_: &str, variants: &'static [&'static str]) -> Self {
        Self::new(format!("expected one of the variants {variants:?}"))
    }

    fn unknown_field(key: &str, _: &'static [&'static str]) -> Self {
        Self::new(format!("unexpected key {}", Quoted(key)))
    }

    fn missing_field(key: &'static str) -> Self {
        Self::new(format!("missing key {}", Quoted(key)))
    }

    fn duplicate_field(key: &'static str) -> Self {
        Self::new(format!("two keys stand for the field {}", Quoted(key)))
    }
}

impl fmt::Display for Unfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Unfit {}
