//! Exact grids of numbers: the multiples of some divisors within bounds, in units of a power of ten.

use tapeline_ir::Side;
use tapeline_vm::Number;

/// Counts stay within this, so that sums of them cannot overflow.
const HUGE: i128 = 10_i128.pow(37);
/// A number with more zeros than this is written with an exponent.
const MOST_ZEROS: u64 = 400;

/// A point of a grid: `count` times ten to the `exponent`.
#[derive(Clone, Copy)]
pub(super) struct Scaled {
    count: i128,
    pub(super) exponent: i64,
}

impl Scaled {
    pub(super) const ONE: Self = Self { count: 1, exponent: 0 };

    pub(super) fn of(number: Number<'_>) -> Self {
        let (count, exponent) = number.to_scaled();
        Self { count, exponent }
    }

    /// `None` if `number` has too many digits.
    pub(super) fn exact(number: Number<'_>) -> Option<Self> {
        Some(Self::of(number)).filter(|scaled| Number::new(&scaled.text()) == number)
    }

    /// Whether a grid in units of ten to the `exponent` reaches this far.
    pub(super) fn fits(self, exponent: i64) -> bool {
        self.floor(exponent).0.abs() < HUGE
    }

    /// The most units of ten to the `exponent` that fit, within [`HUGE`], and whether they fit exactly.
    fn floor(self, exponent: i64) -> (i128, bool) {
        let scale = u32::try_from(self.exponent.abs_diff(exponent))
            .ok()
            .and_then(|by| 10_i128.checked_pow(by));
        let scale = scale.unwrap_or(i128::MAX);
        match self.exponent >= exponent {
            true => (self.count.saturating_mul(scale).clamp(-HUGE, HUGE), true),
            false => (self.count.div_euclid(scale), self.count % scale == 0),
        }
    }

    /// The number that is `steps` away in the last place, or in the ones if that is finer.
    pub(super) fn offset(self, steps: i128) -> Self {
        let exponent =
            if self.floor(0).0.abs() < HUGE { self.exponent.min(0) } else { self.exponent };
        Self { count: self.floor(exponent).0 + steps, exponent }
    }

    pub(super) fn text(self) -> String {
        let (sign, digits) = (if self.count < 0 { "-" } else { "" }, self.count.unsigned_abs());
        let places = self.exponent.unsigned_abs();
        if digits == 0 {
            "0".into()
        } else if places > MOST_ZEROS {
            format!("{}e{}", self.count, self.exponent)
        } else if self.exponent >= 0 {
            format!("{}{}", self.count, "0".repeat(places as usize))
        } else {
            let padded = format!("{digits:0width$}", width = places as usize + 1);
            let (whole, fraction) = padded.split_at(padded.len() - places as usize);
            format!("{sign}{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').into()
        }
    }
}

/// A limit on one side, and whether it is exclusive.
pub(super) type Bound = (Side, bool, Scaled);

/// The numbers `low × step ..= high × step`, in units of ten to the `exponent`.
pub(super) struct Grid {
    pub(super) low: i128,
    pub(super) high: i128,
    pub(super) step: i128,
    pub(super) exponent: i64,
}

impl Grid {
    pub(super) fn new(bounds: &[Bound], divisors: &[Scaled], exponent: i64) -> Option<Self> {
        let mut step = 1_i128;
        for divisor in divisors {
            // Where the unit is coarser than the divisor's, a multiple of its digits will do.
            let (units, _) = divisor.floor(exponent.min(divisor.exponent));
            step = (step / gcd(step, units))
                .checked_mul(units)
                .filter(|step| (1..HUGE).contains(step))?;
        }
        let (mut low, mut high) = (1 - HUGE, HUGE - 1);
        for &(side, exclusive, limit) in bounds {
            let (floor, is_exact) = limit.floor(exponent);
            match side {
                Side::Min => low = low.max(floor + i128::from(exclusive || !is_exact)),
                Side::Max => high = high.min(floor - i128::from(exclusive && is_exact)),
            }
        }
        let (low, high) = (-(-low).div_euclid(step), high.div_euclid(step));
        (low <= high).then_some(Self { low, high, step, exponent })
    }

    pub(super) fn point(&self, index: i128) -> Scaled {
        Scaled { count: index * self.step, exponent: self.exponent }
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
