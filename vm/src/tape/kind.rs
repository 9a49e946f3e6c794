//! The kinds of token, and bit sets of them.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};

/// What a token holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Kind {
    /// `null`
    Null,
    /// `false`
    False,
    /// `true`
    True,
    /// A number written with digits alone, of any size.
    Integer,
    /// A number written with a fraction or an exponent. Its value may still be whole.
    Decimal,
    /// A string.
    String,
    /// An array. Its elements follow it.
    Array,
    /// An object. Its keys and values follow it, alternating.
    Object,
}

impl Kind {
    /// Every kind, in the order of its number.
    pub const ALL: [Kind; 8] = [
        Kind::Null,
        Kind::False,
        Kind::True,
        Kind::Integer,
        Kind::Decimal,
        Kind::String,
        Kind::Array,
        Kind::Object,
    ];

    /// The kind numbered by the low three of `bits`.
    #[inline(always)]
    pub(crate) fn from_bits(bits: u64) -> Self {
        match bits & 7 {
            0 => Kind::Null,
            1 => Kind::False,
            2 => Kind::True,
            3 => Kind::Integer,
            4 => Kind::Decimal,
            5 => Kind::String,
            6 => Kind::Array,
            _ => Kind::Object,
        }
    }

    /// Whether other tokens can be nested in this one.
    #[inline(always)]
    pub fn is_container(self) -> bool {
        self as u8 >= Kind::Array as u8
    }
}

/// A set of [`Kind`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Kinds(u8);

impl Kinds {
    /// No kind.
    pub const NONE: Self = Self(0);
    /// Every kind.
    pub const ALL: Self = Self(u8::MAX);
    /// `true` and `false`.
    pub const BOOLEAN: Self = Self(Self::of(Kind::False).0 | Self::of(Kind::True).0);
    /// Numbers, however they are written.
    pub const NUMBER: Self = Self(Self::of(Kind::Integer).0 | Self::of(Kind::Decimal).0);
    /// Strings.
    pub const STRING: Self = Self::of(Kind::String);
    /// Arrays.
    pub const ARRAY: Self = Self::of(Kind::Array);
    /// Objects.
    pub const OBJECT: Self = Self::of(Kind::Object);

    /// The set of `kind` alone.
    #[inline(always)]
    pub const fn of(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    /// Whether `kind` is in the set.
    #[inline(always)]
    pub fn has(self, kind: Kind) -> bool {
        u32::from(self.0) >> kind as u32 & 1 != 0
    }

    /// Whether every kind of `other` is in the set.
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self & other == other
    }

    /// Whether the two sets share a kind.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    /// The kinds in the set.
    pub fn iter(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(move |&kind| self.has(kind))
    }

    /// The set as an operand.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0.into()
    }

    #[inline(always)]
    pub(crate) fn from_bits(bits: u32) -> Self {
        Self(bits as u8)
    }
}

impl From<Kind> for Kinds {
    fn from(kind: Kind) -> Self {
        Self::of(kind)
    }
}

/// The union of kinds, or of sets of them.
impl<K: Into<Kinds>> FromIterator<K> for Kinds {
    fn from_iter<I: IntoIterator<Item = K>>(parts: I) -> Self {
        parts.into_iter().fold(Self::NONE, |all, part| all | part.into())
    }
}

impl BitOr for Kinds {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for Kinds {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Wider sets stand before their parts, so that the shortest spelling wins.
        const NAMES: [(Kinds, &str); 11] = [
            (Kinds::ALL, "any"),
            (Kinds::of(Kind::Null), "null"),
            (Kinds::BOOLEAN, "boolean"),
            (Kinds::of(Kind::False), "false"),
            (Kinds::of(Kind::True), "true"),
            (Kinds::NUMBER, "number"),
            (Kinds::of(Kind::Integer), "integer"),
            (Kinds::of(Kind::Decimal), "decimal"),
            (Kinds::STRING, "string"),
            (Kinds::ARRAY, "array"),
            (Kinds::OBJECT, "object"),
        ];
        if *self == Kinds::NONE {
            return f.write_str("none");
        }
        let mut left = *self;
        for (kinds, name) in NAMES {
            if left.covers(kinds) {
                write!(f, "{}{name}", if left == *self { "" } else { "|" })?;
                left = left & !kinds;
            }
        }
        Ok(())
    }
}
