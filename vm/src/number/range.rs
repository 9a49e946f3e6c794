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
    /// [`sure_digits`] for positive and for negative numbers, by the low half of the first digit. That
    /// of a minus sign has zero.
    sure_digits: [[u8; 16]; 2],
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
            sure_digits: [(1, max), (-1, min)]
                .map(|(sign, end)| sure_digits(&integers, sign, value(end).is_some())),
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
        match number.0 {
            Form::Text(text @ [first, ..], false)
                if text.len() <= self.sure_digits[0][usize::from(first & 0xF)].into() =>
            {
                Some(true)
            }
            Form::Text(text, may_have_exponent) => self.contains_text(text, may_have_exponent),
            Form::Node(_) => match number.float() {
                Some(float) => self.has_float(float).then_some(true),
                None => number.short_integer().map(|integer| self.has_integer(integer)),
            },
        }
    }

    #[inline(never)]
    fn contains_text(&self, text: &[u8], may_have_exponent: bool) -> Option<bool> {
        if !may_have_exponent && self.has_short_whole_part(text) {
            return Some(true);
        }
        match leading_integer(text) {
            (whole, []) => Some(self.has_integer(whole)),
            (whole, [b'.', fraction @ ..]) if !may_have_exponent => {
                // The value lies between `whole` and its neighbour away from zero.
                let away = if text[0] == b'-' { -1 } else { 1 };
                (self.has_integer(whole) && self.has_integer(whole + away)
                    || self.has_leading_digits(whole, away, fraction))
                .then_some(true)
            }
            _ => None,
        }
    }

    /// Whether the sign, the first digit and the place of an early point show that `text` is inside.
    #[inline(always)]
    fn has_short_whole_part(&self, text: &[u8]) -> bool {
        let negative = usize::from(text.first() == Some(&b'-'));
        let Some(&start) = text[negative..].first_chunk::<4>() else { return false };
        // Each digit has this bit, and the point does not.
        let points = !u32::from_le_bytes(start) & 0x1010_1010;
        let sure = self.sure_digits[negative][usize::from(start[0] & 0xF)];
        points != 0 && points.trailing_zeros() / 8 <= sure.into()
    }

    #[inline(always)]
    fn has_integer(&self, integer: i64) -> bool {
        (*self.integers.start() <= integer) & (integer <= *self.integers.end())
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
        number.is_finite() && (min, max).contains(&number)
    }

    /// How many bytes of its own [`NumberRange::contains`] reads.
    pub(crate) fn size(&self) -> usize {
        self.ends.iter().filter_map(|end| value(end.as_ref())).map(|text| text.len()).sum()
    }
}

/// For each first digit, how many digits a number of `sign` may have before its point and be sure to
/// be inside. It lies between two integers that those tell, so it is inside if they are.
fn sure_digits(integers: &RangeInclusive<i64>, sign: i64, has_end: bool) -> [u8; 16] {
    let limit = if sign < 0 { integers.start() } else { integers.end() }.unsigned_abs();
    let mut counts = [0; 16];
    for digit in (0..10_u8).filter(|&digit| integers.contains(&(sign * i64::from(digit)))) {
        counts[usize::from(digit)] = match (limit / (u64::from(digit) + 1)).checked_ilog10() {
            _ if !has_end => u8::MAX,
            // Only a fraction follows a zero.
            Some(_) if digit == 0 => u8::MAX,
            Some(log) => log as u8 + 1,
            None => 0,
        };
    }
    counts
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
