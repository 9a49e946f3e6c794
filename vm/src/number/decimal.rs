//! Exact arithmetic on the text of a number, in time linear in that text.

use std::cmp::Ordering;
use std::hash::Hasher;

/// The value `0.DIGITS × 10^(shift + exponent)`, where the digits neither start nor end with a zero.
/// Zero has no digits.
#[derive(Clone, Copy)]
pub(super) struct Decimal<'a> {
    negative: bool,
    /// The digits, in the two runs that the point left them in.
    runs: [&'a [u8]; 2],
    shift: i64,
    /// As written, since it may have any number of digits.
    exponent: Exponent<'a>,
}

#[derive(Clone, Copy, Default)]
struct Exponent<'a> {
    negative: bool,
    digits: &'a [u8],
}

impl<'a> Decimal<'a> {
    /// Reads a JSON number. Any other text gives some value, and no panic.
    pub(super) fn parse(text: &'a [u8]) -> Self {
        let (negative, text) = split_sign(text);
        let (mantissa, exponent) = split_once(text, |byte| byte | 0x20 == b'e');
        let (whole, fraction) = split_once(mantissa, |byte| byte == b'.');
        let (whole, fraction) = (trim_start(whole), trim_end(fraction));
        let (runs, shift) = match (whole, fraction) {
            ([], _) => (
                [whole, trim_start(fraction)],
                trim_start(fraction).len() as i64 - fraction.len() as i64,
            ),
            (_, []) => ([trim_end(whole), fraction], whole.len() as i64),
            _ => ([whole, fraction], whole.len() as i64),
        };
        let (exponent_negative, digits) = split_sign(exponent);
        Self { negative, runs, shift, exponent: Exponent { negative: exponent_negative, digits } }
    }

    pub(super) fn digit_count(&self) -> usize {
        self.runs[0].len() + self.runs[1].len()
    }

    pub(super) fn digits(&self) -> impl Iterator<Item = u8> + use<'a> {
        self.runs[0].iter().chain(self.runs[1]).map(|&digit| digit_value(digit))
    }

    pub(super) fn signum(&self) -> i8 {
        match (self.digit_count(), self.negative) {
            (0, _) => 0,
            (_, true) => -1,
            (_, false) => 1,
        }
    }

    /// By how many places this number's first digit stands left of `other`'s; saturates far beyond
    /// the length of any text.
    fn places_above(&self, other: &Self) -> i128 {
        self.exponent.minus(other.exponent) + i128::from(self.shift - other.shift)
    }

    /// The same for the last digits.
    pub(super) fn last_places_above(&self, other: &Self) -> i128 {
        self.places_above(other) - self.digit_count() as i128 + other.digit_count() as i128
    }

    /// How many digits stand before the point; negative for each zero between the point and them.
    fn whole_places(&self) -> i128 {
        self.exponent.minus(Exponent::default()) + i128::from(self.shift)
    }

    pub(super) fn is_integer(&self) -> bool {
        self.signum() == 0 || self.whole_places() >= self.digit_count() as i128
    }

    pub(super) fn to_i128(self) -> Option<i128> {
        self.is_integer().then(|| self.truncated()).filter(|whole| whole.abs() < 10_i128.pow(38))
    }

    /// The value rounded towards zero and clamped to ±10^38.
    pub(super) fn truncated(&self) -> i128 {
        let magnitude = match self.whole_places() {
            ..=0 => 0,
            39.. => 10_i128.pow(38),
            places => {
                let digits = self.digits().chain(std::iter::repeat(0)).take(places as usize);
                digits.fold(0, |sum, digit| sum * 10 + i128::from(digit))
            }
        };
        magnitude * i128::from(self.signum())
    }

    /// See [`Number::to_scaled`](super::Number::to_scaled).
    pub(super) fn to_scaled(self) -> (i128, i64) {
        const FAR: i128 = i64::MAX as i128 / 4;
        let digits = self.digits().take(super::Number::SCALED_DIGITS);
        let (mut count, mut places) =
            digits.fold((0, 0), |(sum, places), digit| (sum * 10 + i128::from(digit), places + 1));
        if count == 0 {
            return (0, 0);
        }
        while count % 10 == 0 {
            (count, places) = (count / 10, places - 1);
        }
        let exponent = self.exponent.minus(Exponent::default()).clamp(-FAR, FAR) as i64;
        (count * i128::from(self.signum()), exponent + self.shift - places)
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let sign = self.signum();
        if sign == 0 || sign != other.signum() {
            return sign.cmp(&other.signum());
        }
        let magnitude =
            self.places_above(other).cmp(&0).then_with(|| self.digits().cmp(other.digits()));
        if self.negative { magnitude.reverse() } else { magnitude }
    }

    /// Feeds `hasher` the same for equal values.
    pub(super) fn hash(&self, hasher: &mut impl Hasher) {
        hasher.write_i8(self.signum());
        if self.signum() != 0 {
            hasher.write_i128(self.exponent.residue_plus(self.shift));
            self.digits().for_each(|digit| hasher.write_u8(digit));
        }
    }
}

impl Exponent<'_> {
    /// The digit worth `10^place`, with the exponent's sign.
    fn signed_digit(self, place: usize) -> i128 {
        let digit =
            self.digits.iter().nth_back(place).map_or(0, |&digit| i128::from(digit_value(digit)));
        if self.negative { -digit } else { digit }
    }

    /// The difference, saturating at ±10^30: once it is that large, later digits cannot shrink it.
    fn minus(self, other: Self) -> i128 {
        const HUGE: i128 = 10_i128.pow(30);
        let places = (0..self.digits.len().max(other.digits.len())).rev();
        places.fold(0, |sum, place| {
            (sum * 10 + self.signed_digit(place) - other.signed_digit(place)).clamp(-HUGE, HUGE)
        })
    }

    /// The exponent plus `shift`, modulo a prime.
    fn residue_plus(self, shift: i64) -> i128 {
        const PRIME: i128 = (1 << 89) - 1;
        let places = (0..self.digits.len()).rev();
        let residue = places.fold(0, |sum, place| (sum * 10 + self.signed_digit(place)) % PRIME);
        (residue + i128::from(shift)).rem_euclid(PRIME)
    }
}

fn digit_value(digit: u8) -> u8 {
    digit.wrapping_sub(b'0').min(9)
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn split_once(text: &[u8], is_mark: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.iter()
        .position(|&byte| is_mark(byte))
        .map_or((text, &[]), |at| (&text[..at], &text[at + 1..]))
}

fn trim_start(digits: &[u8]) -> &[u8] {
    &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..]
}

fn trim_end(digits: &[u8]) -> &[u8] {
    &digits[..digits.len() - digits.iter().rev().take_while(|&&digit| digit == b'0').count()]
}
