//! What can be wrong with a record, as data.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::{Limit, Malformation, ValueType};

/// What a [`ValidationError`](crate::ValidationError) is about.
///
/// A kind holds keys, types and counts from the record, but none of its values. Numbers and constants
/// of the schema are JSON text, which keeps them exact.
///
/// It serializes as an object with the variant's `name`, in camel case, beside its fields:
/// `{"name": "minimum", "limit": "1", "exclusive": false}`. `Malformed` and `Limit` have a `cause`, and
/// `Limit` its setting as `limit`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "name", rename_all = "camelCase")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not well-formed.
    #[serde(serialize_with = "as_cause")]
    Malformed(Malformation),
    /// The record ran into a limit.
    Limit(Limit),
    /// An object has a key twice, and [the schema rejects that](crate::SchemaBuilder::reject_repeated_keys).
    #[non_exhaustive]
    RepeatedKey {
        /// The key.
        key: String,
    },

    /// The schema allows no value here.
    Never,
    /// The value has the wrong type.
    #[non_exhaustive]
    Type {
        /// The types that are allowed.
        expected: Vec<ValueType>,
        /// The value's.
        found: ValueType,
    },
    /// The value is none of the allowed constants. The unknown tag of a tagged union is one such.
    #[non_exhaustive]
    Enum {
        /// The constants.
        #[serde(serialize_with = "as_list")]
        allowed: Arc<[String]>,
        /// The other types that are allowed, where a union mixes them with constants.
        types: Vec<ValueType>,
        /// The allowed string that the value is close to.
        suggestion: Option<String>,
    },
    /// The number is too small.
    #[non_exhaustive]
    Minimum {
        /// The bound.
        limit: String,
        /// Whether the bound itself is too small.
        exclusive: bool,
    },
    /// The number is too large.
    #[non_exhaustive]
    Maximum {
        /// The bound.
        limit: String,
        /// Whether the bound itself is too large.
        exclusive: bool,
    },
    /// The number is not a multiple of another.
    #[non_exhaustive]
    MultipleOf {
        /// The other number.
        divisor: String,
    },
    /// The string, array or object is too short.
    #[non_exhaustive]
    TooFew {
        /// What is counted.
        unit: Unit,
        /// The least that is allowed.
        limit: u64,
        /// How many there are.
        found: u64,
    },
    /// The string, array or object is too long.
    #[non_exhaustive]
    TooMany {
        /// What is counted.
        unit: Unit,
        /// The most that is allowed.
        limit: u64,
        /// How many there are.
        found: u64,
    },
    /// The string does not match a pattern.
    #[non_exhaustive]
    Pattern {
        /// The pattern.
        pattern: String,
    },
    /// The string is not in a format.
    #[non_exhaustive]
    Format {
        /// The format's name.
        format: String,
    },
    /// Two elements of the array are equal.
    #[non_exhaustive]
    Duplicate {
        /// The index of the earlier one.
        first: usize,
        /// The index of the later one.
        second: usize,
    },
    /// The value must be filled in, but is `false`, blank or empty.
    Empty,
    /// The object lacks a key.
    #[non_exhaustive]
    MissingKey {
        /// The key.
        key: String,
        /// A key of the object that is close to it, and that the schema does not know.
        lookalike: Option<String>,
    },
    /// The object has a key that is not allowed.
    #[non_exhaustive]
    UnexpectedKey {
        /// The key.
        key: String,
        /// The allowed key that it is close to.
        suggestion: Option<String>,
    },
    /// The array has an element where none is allowed.
    #[non_exhaustive]
    UnexpectedElement {
        /// Its index.
        index: usize,
    },
    /// The value matches what the schema rules out.
    Not,
    /// The value matches no branch of a union, and none stands out as the one that was meant.
    NoMatch,
    /// The value matches two branches of a union that allows only one to match.
    #[non_exhaustive]
    Ambiguous {
        /// The index of the first such branch.
        first: usize,
        /// The index of the second.
        second: usize,
    },
    /// A custom keyword, a validator or an expression refused the value, or its payload is wrong.
    Custom,
    /// The record is invalid, but finding out why takes more than the work limit.
    Unexplained,
    /// The record is valid, but the value does not fit the Rust type that it is
    /// [deserialized](crate::DeserializeError::Unfit) into.
    Unfit,
}

/// What [`ErrorKind::TooFew`] and [`ErrorKind::TooMany`] count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Unit {
    /// A string's code points.
    Characters,
    /// A string's UTF-16 code units.
    Utf16Units,
    /// An array's elements.
    Elements,
    /// The elements of an array that match `contains`.
    Matches,
    /// An object's keys.
    Keys,
}

impl ErrorKind {
    /// Whether the record comes close to something that would have been right.
    pub(super) fn is_near_miss(&self) -> bool {
        matches!(
            self,
            Self::Enum { suggestion: Some(_), .. }
                | Self::UnexpectedKey { suggestion: Some(_), .. }
                | Self::MissingKey { lookalike: Some(_), .. }
        )
    }
}

fn as_cause<S: Serializer>(cause: &Malformation, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Malformed {
        cause: Malformation,
    }
    Malformed { cause: *cause }.serialize(serializer)
}

fn as_list<S: Serializer>(items: &[String], serializer: S) -> Result<S::Ok, S::Error> {
    items.serialize(serializer)
}

impl fmt::Display for Unit {
    /// The singular.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Unit::Characters => "character",
            Unit::Utf16Units => "UTF-16 code unit",
            Unit::Elements => "element",
            Unit::Matches => "matching element",
            Unit::Keys => "key",
        })
    }
}
