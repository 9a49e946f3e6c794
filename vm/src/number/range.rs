//! Lower and upper bounds on a number.

use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use super::{Form, Number, append_digits, leading_integer};

/// An interval with exact ends.
#[derive(Clone, Debug)]
pub struct NumberRange {
    ends: [Bound<Box<str>>; 2],
    /// The `i64`s in the interval.
    integers: RangeInclusive<i64>,
    /// The floats nearest to the ends. Rounding keeps order, so a float between them is inside.
    floats: [f64; 2],
}

impl NumberRange {
    /// The numbers from `min` to `max`.
    pub fn new(min: Bound<Number<'_>>, max: Bound<Number<'_>>) -> Self {
        let inside = |candidate: i128, range: (Bound<Number<'_>>, Bound<Number<'_>>)| {
            range.contains(&Number::new(itoa::Buffer::new().format(candidate)))
        };
        // An end rounded towards zero is at most one step short of the nearest integer inside.
        let first = truncated(min)
            .map_or(i128::MIN, |end| end + i128::from(!inside(end, (min, Bound::Unbounded))));
        let last = truncated(max)
            .map_or(i128::MAX, |end| end - i128::from(!inside(end, (Bound::Unbounded, max))));
        let integers =
            match (first.max(i64::MIN.into()).try_into(), last.min(i64::MAX.into()).try_into()) {
                (Ok(first), Ok(last)) => first..=last,
                _ => RangeInclusive::new(1, 0),
            };
        Self {
            ends: [min, max].map(|end| end.map(|number| number.to_string().into())),
            integers,
            floats: [
                value(min).map_or(f64::NEG_INFINITY, Number::to_f64),
                value(max).map_or(f64::INFINITY, Number::to_f64),
            ],
        }
    }

    /// Whether `number` is inside, if that is quick to see.
    #[inline(always)]
    pub(crate) fn quickly_contains(&self, number: Number<'_>) -> Option<bool> {
        let has =
            |integer: i64| (*self.integers.start() <= integer) & (integer <= *self.integers.end());
        if let Form::Text(text, may_have_exponent) = number.0 {
            return match leading_integer(text) {
                (whole, []) => Some(has(whole)),
                (whole, [b'.', fraction @ ..]) if !may_have_exponent => {
                    // The value lies between `whole` and its neighbour away from zero.
                    let away = if text[0] == b'-' { -1 } else { 1 };
                    (has(whole) && has(whole + away)
                        || self.has_leading_digits(whole, away, fraction))
                    .then_some(true)
                }
                _ => None,
            };
        }
        match number.float() {
            Some(float) => self.has_float(float).then_some(true),
            None => number.short_integer().map(has),
        }
    }

    /// Whether all numbers are inside that start with `whole` and the first digits of `fraction`.
    #[inline(never)]
    fn has_leading_digits(&self, whole: i64, away: i64, fraction: &[u8]) -> bool {
        // Up to 15 digits are exact as a float, and so is their scale: the quotients are rounded only once.
        const PLACES: usize = 6;
        if whole.abs() >= 1_000_000_000 {
            return false;
        }
        let (units, rest) = append_digits(whole.abs(), fraction, PLACES);
        let scale = f64::from(10_u32.pow((fraction.len() - rest.len()) as u32));
        [units, units + 1].iter().all(|&units| self.has_float((away * units) as f64 / scale))
    }

    #[inline(always)]
    fn has_float(&self, float: f64) -> bool {
        self.floats[0] < float && float < self.floats[1]
    }

    /// Whether `number` is inside.
    pub fn contains(&self, number: Number<'_>) -> bool {
        let [min, max] = self.ends.each_ref().map(|end| end.as_ref().map(|text| Number::new(text)));
        (min, max).contains(&number)
    }

    /// How many bytes of its own [`NumberRange::contains`] reads.
    pub(crate) fn size(&self) -> usize {
        self.ends.iter().filter_map(|end| value(end.as_ref())).map(|text| text.len()).sum()
    }
}

fn value<T>(end: Bound<T>) -> Option<T> {
    match end {
        Bound::Included(value) | Bound::Excluded(value) => Some(value),
        Bound::Unbounded => None,
    }
}

fn truncated(end: Bound<Number<'_>>) -> Option<i128> {
    value(end).map(|number| number.with_decimal(|decimal| decimal.truncated()))
}

impl fmt::Display for NumberRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = |end: &Bound<_>| if matches!(end, Bound::Included(_)) { "<=" } else { "<" };
        let [min, max] = &self.ends;
        value(min.as_ref()).map_or(Ok(()), |text| write!(f, "{text} {} ", sign(min)))?;
        f.write_str("n")?;
        value(max.as_ref()).map_or(Ok(()), |text| write!(f, " {} {text}", sign(max)))
    }
}
