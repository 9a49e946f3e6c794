//! Exact decimal divisibility.

use std::fmt;
use std::num::NonZeroU64;

use num_bigint::BigUint;

use super::{Decimal, Form, Number, SHORT_DIGITS, append_digits};

/// A number that others may be multiples of.
#[derive(Clone, Debug)]
pub struct Divisor {
    text: Box<str>,
    /// The divisor as `units / 10^places`, if both are small.
    short: Option<(NonZeroU64, usize)>,
}

impl Divisor {
    /// The sign is ignored. Only zero is a multiple of zero.
    pub fn new(divisor: Number<'_>) -> Self {
        let short =
            scaled(divisor).and_then(|(units, places)| Some((NonZeroU64::new(units)?, places)));
        Self { text: divisor.to_string().into(), short }
    }

    /// Whether `number` is a multiple, if that is quick to see.
    #[inline]
    pub(crate) fn quickly_divides(&self, number: Number<'_>) -> Option<bool> {
        let (divisor, divisor_places) = self.short?;
        let (units, places) = scaled(number)?;
        // Both get the places of the one that has more.
        let scale = |places: usize| 10_u64.pow(places as u32);
        Some(match divisor_places.checked_sub(places) {
            // A power of ten is the most common divisor, and needs no division.
            Some(_) if divisor.get() == 1 => true,
            Some(more) => units.checked_mul(scale(more))? % divisor == 0,
            None => {
                units.is_multiple_of(divisor.get().checked_mul(scale(places - divisor_places))?)
            }
        })
    }

    /// Whether `number` is a multiple.
    pub fn divides(&self, number: Number<'_>) -> bool {
        if !number.is_finite() {
            return false;
        }
        let divisor = Decimal::parse(self.text.as_bytes());
        number.with_decimal(|number| {
            if number.signum() == 0 || divisor.signum() == 0 {
                return number.signum() == 0;
            }
            // Neither's digits end in a zero, so a multiple's last digit is not right of the divisor's.
            let Ok(zeros) = u128::try_from(number.last_places_above(&divisor)) else {
                return false;
            };
            // Each zero adds a factor 2 and 5, of which the divisor has fewer than four per digit.
            let zeros = zeros.min(4 * divisor.digit_count() as u128) as usize;
            let digits = number.digits().chain(std::iter::repeat_n(0, zeros));
            if divisor.digit_count() <= SHORT_DIGITS {
                let divisor = divisor.digits().fold(0, |sum, digit| sum * 10 + u64::from(digit));
                digits.fold(0, |rest, digit| (rest * 10 + u64::from(digit)) % divisor.max(1)) == 0
            } else {
                let divisor = fold_big(divisor.digits(), |sum| sum);
                fold_big(digits, |rest| rest % &divisor) == BigUint::ZERO
            }
        })
    }

    /// About how many steps [`Divisor::divides`] takes on `number`.
    pub(crate) fn cost(&self, number: Number<'_>) -> usize {
        let words = 1 + self.text.len() / SHORT_DIGITS;
        (number.size() + 5 * self.text.len()).saturating_mul(1 + words / 8)
    }
}

/// The magnitude of `number` as `units / 10^places`, if it is short and has no exponent.
#[inline]
fn scaled(number: Number<'_>) -> Option<(u64, usize)> {
    let from_text = |text: &[u8]| {
        let text = text.strip_prefix(b"-").unwrap_or(text);
        if text.len() > SHORT_DIGITS {
            return None;
        }
        match append_digits(0, text, SHORT_DIGITS) {
            (units, []) => Some((units.unsigned_abs(), 0)),
            (whole, [b'.', fraction @ ..]) => {
                let (units, rest) = append_digits(whole, fraction, SHORT_DIGITS);
                rest.is_empty().then_some((units.unsigned_abs(), fraction.len()))
            }
            _ => None,
        }
    };
    match number.0 {
        Form::Text(text, _) => from_text(text),
        Form::Node(_) => number
            .short_integer()
            .map(|whole| (whole.unsigned_abs(), 0))
            .or_else(|| number.with_text(from_text)),
    }
}

/// The integer that `digits` spell, passed through `reduce` after each word of them.
fn fold_big(digits: impl Iterator<Item = u8>, reduce: impl Fn(BigUint) -> BigUint) -> BigUint {
    let mut digits = digits.peekable();
    let mut sum = BigUint::ZERO;
    while digits.peek().is_some() {
        let word = digits.by_ref().take(SHORT_DIGITS);
        let (scale, word) = word
            .fold((1_u64, 0), |(scale, word), digit| (scale * 10, word * 10 + u64::from(digit)));
        sum = reduce(sum * scale + word);
    }
    sum
}

impl fmt::Display for Divisor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
