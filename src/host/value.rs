//! The view of a record that callbacks get.

use std::borrow::Cow;
use std::fmt;

use serde::Serialize;
use tapeline_ir::stack::recurse;
use tapeline_vm::{Kind, Value};

/// A read-only view of one value in a record. It displays as compact JSON.
#[derive(Clone, Copy)]
pub struct ValueRef<'t>(pub(crate) Value<'t>);

/// The type of a JSON value. It displays as JSON Schema's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum ValueType {
    /// `null`.
    Null,
    /// `true` or `false`.
    Boolean,
    /// A whole number. A schema may expect this; a value's own type is `Number`.
    Integer,
    /// Any number.
    Number,
    /// A string.
    String,
    /// An array.
    Array,
    /// An object.
    Object,
}

impl<'t> ValueRef<'t> {
    /// The value's type.
    pub fn value_type(self) -> ValueType {
        match self.0.kind() {
            Kind::Null => ValueType::Null,
            Kind::False | Kind::True => ValueType::Boolean,
            Kind::Integer | Kind::Decimal => ValueType::Number,
            Kind::String => ValueType::String,
            Kind::Array => ValueType::Array,
            Kind::Object => ValueType::Object,
        }
    }

    /// The value of a boolean.
    pub fn as_bool(self) -> Option<bool> {
        (self.value_type() == ValueType::Boolean).then(|| self.0.kind() == Kind::True)
    }

    /// The value of a whole number that fits, however it is written.
    pub fn as_i128(self) -> Option<i128> {
        self.0.as_number()?.to_i128()
    }

    /// The float nearest to a number. For its exact digits, display the value.
    pub fn as_f64(self) -> Option<f64> {
        self.0.as_number().map(|number| number.to_f64())
    }

    /// The content of a string, unescaped.
    pub fn as_str(self) -> Option<Cow<'t, str>> {
        self.0.as_str()
    }

    /// The elements of an array; nothing for any other value.
    pub fn elements(self) -> impl Iterator<Item = ValueRef<'t>> + Clone {
        self.0.elements().map(Self)
    }

    /// The keys and values of an object, in order; nothing for any other value.
    pub fn members(self) -> impl Iterator<Item = (&'t str, ValueRef<'t>)> + Clone {
        self.0.members().map(|(key, value)| (key, Self(value)))
    }

    /// The value of an object's member. This walks the object.
    pub fn get(self, key: &str) -> Option<Self> {
        self.0.get(key).map(Self)
    }
}

impl fmt::Display for ValueRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let string = |text: &str| serde_json::to_string(text).map_err(|_| fmt::Error);
        let comma = |index: usize| if index == 0 { "" } else { "," };
        match (self.0.kind(), self.0.as_number()) {
            (_, Some(number)) => write!(f, "{number}"),
            (Kind::String, _) => f.write_str(&string(&self.as_str().unwrap_or_default())?),
            (Kind::Array, _) => recurse(|| {
                f.write_str("[")?;
                for (index, element) in self.elements().enumerate() {
                    write!(f, "{}{element}", comma(index))?;
                }
                f.write_str("]")
            }),
            (Kind::Object, _) => recurse(|| {
                f.write_str("{")?;
                for (index, (key, value)) in self.members().enumerate() {
                    write!(f, "{}{}:{value}", comma(index), string(key)?)?;
                }
                f.write_str("}")
            }),
            (Kind::True, _) => f.write_str("true"),
            (Kind::False, _) => f.write_str("false"),
            _ => f.write_str("null"),
        }
    }
}

impl fmt::Debug for ValueRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl ValueType {
    /// The name with its article, for messages.
    pub(crate) fn with_article(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "a boolean",
            Self::Integer => "an integer",
            Self::Number => "a number",
            Self::String => "a string",
            Self::Array => "an array",
            Self::Object => "an object",
        }
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.with_article().rsplit(' ').next().unwrap_or_default())
    }
}
