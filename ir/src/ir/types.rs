//! Sets of JSON types.

use std::ops::{BitAnd, BitOr, Not};

use tapeline_vm::{Kind, Value};

use crate::source::{Data, Json};

/// A set of JSON types, with numbers split finely enough for every notation's idea of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Types(u8);

impl Types {
    pub const NONE: Self = Self(0);
    pub const NULL: Self = Self(1);
    pub const BOOLEAN: Self = Self(1 << 1);
    /// Numbers written with digits alone, which is what draft 4 calls an integer.
    pub const PLAIN_INTEGER: Self = Self(1 << 2);
    /// Numbers with a whole value, however they are written.
    pub const INTEGER: Self = Self(0b11 << 2);
    pub const NUMBER: Self = Self(0b111 << 2);
    /// Numbers that are not whole.
    pub const FRACTION: Self = Self(1 << 4);
    pub const STRING: Self = Self(1 << 5);
    pub const ARRAY: Self = Self(1 << 6);
    pub const OBJECT: Self = Self(1 << 7);
    pub const ALL: Self = Self(u8::MAX);

    /// JSON's own six types.
    pub const KINDS: [Self; 6] =
        [Self::OBJECT, Self::ARRAY, Self::STRING, Self::NUMBER, Self::BOOLEAN, Self::NULL];

    /// JSON Schema's names. A wider set stands before its parts.
    const NAMES: [(Self, &'static str); 8] = [
        (Self::STRING, "string"),
        (Self::NUMBER, "number"),
        (Self::INTEGER, "integer"),
        (Self::PLAIN_INTEGER, "integer"),
        (Self::BOOLEAN, "boolean"),
        (Self::ARRAY, "array"),
        (Self::OBJECT, "object"),
        (Self::NULL, "null"),
    ];

    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    /// The fewest of JSON Schema's names that lie within the set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let mut left = self;
        Self::NAMES.into_iter().filter_map(move |(types, name)| {
            left.covers(types).then(|| left = left & !types).map(|()| name)
        })
    }

    /// The types of the values that equal `json`.
    pub fn of_json(json: &Json<'_>) -> Self {
        match json.data {
            Data::Null => Self::NULL,
            Data::Bool(_) => Self::BOOLEAN,
            Data::Number(_) if json.as_number().is_some_and(|number| number.is_integer()) => {
                Self::INTEGER
            }
            Data::Number(_) => Self::NUMBER & !Self::INTEGER,
            Data::String(_) => Self::STRING,
            Data::Array(_) => Self::ARRAY,
            Data::Object(_) => Self::OBJECT,
        }
    }

    pub fn of_value(value: Value<'_>) -> Self {
        match value.kind() {
            Kind::Null => Self::NULL,
            Kind::False | Kind::True => Self::BOOLEAN,
            Kind::Integer => Self::PLAIN_INTEGER,
            Kind::Decimal if value.as_number().is_some_and(|number| number.is_integer()) => {
                Self::INTEGER & !Self::PLAIN_INTEGER
            }
            Kind::Decimal => Self::NUMBER & !Self::INTEGER,
            Kind::String => Self::STRING,
            Kind::Array => Self::ARRAY,
            Kind::Object => Self::OBJECT,
        }
    }

    /// Whether every type of `other` is in the set.
    pub fn covers(self, other: Self) -> bool {
        self & other == other
    }

    /// Whether the two sets share a type.
    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }
}

impl BitOr for Types {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Types {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for Types {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}
