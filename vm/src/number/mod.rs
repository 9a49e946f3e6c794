//! Exact numbers.
//!
//! A number is its decimal text, however long, and an exponent is never expanded. A binary float on
//! simd-json's tape counts as the shortest decimal that reads back as it, which is how it was most
//! likely written. A hand-made tape can also hold NaN or an infinity, which passes no test of its value.

mod decimal;
mod divisor;
mod range;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use simd_json::StaticNode;

use decimal::Decimal;
pub use divisor::Divisor;
pub use range::NumberRange;

/// A JSON number. Comparison, equality and hashing go by its exact value.
#[derive(Clone, Copy)]
pub struct Number<'a>(Form<'a>);

#[derive(Clone, Copy)]
enum Form<'a> {
    /// With whether it may have an exponent.
    Text(&'a [u8], bool),
    Node(&'a StaticNode),
}

/// Any integer of up to this many digits fits an `i64`.
const SHORT_DIGITS: usize = 18;

impl<'a> Number<'a> {
    /// How many significant digits [`Number::to_scaled`] keeps.
    pub const SCALED_DIGITS: usize = 30;

    /// The number that `text`, in JSON's syntax, spells.
    #[inline]
    pub fn new(text: &'a str) -> Self {
        Self::from_bytes(text.as_bytes(), true)
    }

    #[inline(always)]
    pub(crate) fn from_bytes(text: &'a [u8], may_have_exponent: bool) -> Self {
        Self(Form::Text(text, may_have_exponent))
    }

    #[inline(always)]
    pub(crate) fn from_node(node: &'a StaticNode) -> Self {
        Self(Form::Node(node))
    }

    /// The text that the number was written as, if that is kept.
    pub fn as_text(self) -> Option<&'a str> {
        match self.0 {
            Form::Text(text, _) => std::str::from_utf8(text).ok(),
            Form::Node(_) => None,
        }
    }

    /// Whether the value is whole, however it is written.
    pub fn is_integer(self) -> bool {
        match self.float() {
            Some(float) => float.fract() == 0.0,
            None => self.with_decimal(|decimal| decimal.is_integer()),
        }
    }

    /// The value, if it is whole and has at most 38 digits.
    pub fn to_i128(self) -> Option<i128> {
        self.short_integer().map(i128::from).or_else(|| {
            self.is_finite().then(|| self.with_decimal(|decimal| decimal.to_i128())).flatten()
        })
    }

    /// The leading digits without their trailing zeros, and the power of ten that multiplies them.
    /// The power saturates far enough from the limits of `i64` to leave room for arithmetic.
    pub fn to_scaled(self) -> (i128, i64) {
        self.with_decimal(|decimal| decimal.to_scaled())
    }

    /// The nearest float, or an infinity.
    pub fn to_f64(self) -> f64 {
        let parse = |text: &[u8]| std::str::from_utf8(text).ok()?.parse().ok();
        self.float().or_else(|| self.with_text(parse)).unwrap_or(f64::NAN)
    }

    /// The value, if it is written as an integer that is quick to read.
    #[inline(always)]
    pub(crate) fn short_integer(self) -> Option<i64> {
        match self.0 {
            Form::Text(text, _) => match leading_integer(text) {
                (value, []) => Some(value),
                _ => None,
            },
            Form::Node(&StaticNode::I64(value)) => Some(value),
            Form::Node(&StaticNode::U64(value)) => value.try_into().ok(),
            Form::Node(_) => None,
        }
    }

    #[inline(always)]
    fn float(self) -> Option<f64> {
        match self.0 {
            #[allow(clippy::useless_conversion, reason = "a feature of simd-json wraps the float")]
            Form::Node(&StaticNode::F64(float)) => Some(float.into()),
            _ => None,
        }
    }

    #[inline(always)]
    fn is_finite(self) -> bool {
        self.float().is_none_or(f64::is_finite)
    }

    /// How many bytes the slow operations read.
    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        match self.0 {
            Form::Text(text, _) => text.len(),
            Form::Node(_) => 24,
        }
    }

    fn with_text<T>(self, read: impl FnOnce(&[u8]) -> T) -> T {
        match (self.0, self.float()) {
            (_, Some(float)) => read(ryu::Buffer::new().format(float).as_bytes()),
            (Form::Text(text, _), _) => read(text),
            (Form::Node(&StaticNode::I64(value)), _) => {
                read(itoa::Buffer::new().format(value).as_bytes())
            }
            (Form::Node(&StaticNode::U64(value)), _) => {
                read(itoa::Buffer::new().format(value).as_bytes())
            }
            // The 128-bit integers that a feature of simd-json adds.
            (Form::Node(node), _) => read(node.to_string().as_bytes()),
        }
    }

    fn with_decimal<T>(self, read: impl for<'d> FnOnce(&Decimal<'d>) -> T) -> T {
        self.with_text(|text| read(&Decimal::parse(text)))
    }
}

/// The integer that up to [`SHORT_DIGITS`] digits at the start of `text` spell, and the rest.
#[inline(always)]
fn leading_integer(text: &[u8]) -> (i64, &[u8]) {
    let negative = text.first() == Some(&b'-');
    let (magnitude, rest) = append_digits(0, &text[usize::from(negative)..], SHORT_DIGITS);
    (if negative { -magnitude } else { magnitude }, rest)
}

/// `value` with up to `most` digits from the start of `text` appended, and the rest of `text`.
#[inline(always)]
fn append_digits(mut value: i64, text: &[u8], most: usize) -> (i64, &[u8]) {
    let (mut read, most) = (0, most.min(text.len()));
    while read < most && text[read].is_ascii_digit() {
        value = value * 10 + i64::from(text[read] - b'0');
        read += 1;
    }
    (value, &text[read..])
}

impl Ord for Number<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.short_integer(), other.short_integer()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ if !(self.is_finite() && other.is_finite()) => {
                let rank =
                    |number: &Self| number.float().filter(|it| !it.is_finite()).unwrap_or(0.0);
                rank(self).total_cmp(&rank(other))
            }
            _ => self.with_decimal(|left| other.with_decimal(|right| left.compare(right))),
        }
    }
}

impl PartialOrd for Number<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number<'_> {}

impl Hash for Number<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self.short_integer().map(i128::from) {
            Some(whole) => hasher.write_i128(whole),
            None => self.with_decimal(|decimal| match decimal.to_i128() {
                Some(whole) => hasher.write_i128(whole),
                None => decimal.hash(hasher),
            }),
        }
    }
}

impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_text(|text| f.write_str(&String::from_utf8_lossy(text)))
    }
}

impl fmt::Debug for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
