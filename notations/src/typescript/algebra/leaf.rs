//! The types that hold no other.

use crate::typescript::script::Constant;

/// A type that holds no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf<'s> {
    Any,
    Unknown,
    Undefined,
    String,
    Number,
    /// `object`.
    NonPrimitive,
    Literal(Constant<'s>),
    /// With at least one hole.
    Template(&'s [Piece<'s>]),
    /// What JSON cannot hold, by name.
    Runtime(&'s str),
}

impl Leaf<'_> {
    pub(crate) const NULL: Self = Self::Literal(Constant::Null);
    pub(crate) const FUNCTION: Self = Self::Runtime("Function");
    pub(crate) const BIGINT: Self = Self::Runtime("bigint");
    pub(crate) const SYMBOL: Self = Self::Runtime("symbol");
    pub(crate) const CONSTRUCTOR: Self = Self::Runtime("new");

    /// `string` or `number`, if this admits only the one or the other.
    pub(crate) fn primitive(self) -> Option<Leaf<'static>> {
        match self {
            Self::String | Self::Template(_) | Self::Literal(Constant::String(_)) => {
                Some(Leaf::String)
            }
            Self::Number | Self::Literal(Constant::Number(_)) => Some(Leaf::Number),
            _ => None,
        }
    }

    /// Whether every value of `narrow` is one of this, as far as that shows without matching a template.
    pub(crate) fn includes(self, narrow: Self) -> bool {
        match (self, narrow) {
            (Self::Any | Self::Unknown, _) | (Self::FUNCTION, Self::CONSTRUCTOR) => true,
            (Self::String | Self::Number, _) => narrow.primitive() == Some(self),
            (Self::NonPrimitive, Self::Runtime(_)) => {
                !matches!(narrow, Self::BIGINT | Self::SYMBOL)
            }
            _ => self == narrow,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Piece<'s> {
    Text(&'s str),
    String,
    Number,
    BigInt,
    /// A string that the case operator of this name leaves as it is.
    Cased(&'s str),
}
