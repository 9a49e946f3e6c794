//! Builds numbers exactly, by picking a point on a grid.
//!
//! The grid is the multiples of the plan's divisors that lie within its bounds, counted in units of a
//! power of ten.

use tapeline_ir::source::Json;
use tapeline_ir::{Side, Test, Types};
use tapeline_vm::Number;

use super::attempt::Attempt;
use super::plan::Plan;

/// Counts stay within this, so that sums of them cannot overflow.
const HUGE: i128 = 10_i128.pow(37);
/// A number with more zeros than this is written with an exponent.
const MOST_ZEROS: u64 = 400;
/// The work of fitting a grid to one bound or divisor.
const GRID_STEPS: usize = 4;

/// A point of a grid: `count` times ten to the `exponent`.
#[derive(Clone, Copy)]
pub(super) struct Scaled {
    count: i128,
    exponent: i64,
}

impl Scaled {
    const ONE: Self = Self { count: 1, exponent: 0 };

    pub(super) fn of(number: Number<'_>) -> Self {
        let (count, exponent) = number.to_scaled();
        Self { count, exponent }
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
type Bound = (Side, bool, Scaled);

/// The numbers `low × step ..= high × step`, in units of ten to the `exponent`.
struct Grid {
    low: i128,
    high: i128,
    step: i128,
    exponent: i64,
}

impl Grid {
    fn new(bounds: &[Bound], divisors: &[Scaled], exponent: i64) -> Option<Self> {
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
}

impl<'a> Attempt<'a> {
    pub(super) fn number(&mut self, plan: &Plan<'a>) -> Option<Json<'a>> {
        let (mut divisors, mut bounds, mut limits) = (Vec::new(), Vec::new(), Vec::new());
        for test in plan.tests() {
            match test {
                Test::MultipleOf(divisor) => divisors.push(Scaled::of(divisor)),
                Test::Bound { side, exclusive, limit } => {
                    bounds.push((side, exclusive, Scaled::of(limit)));
                    limits.push(limit);
                }
                _ => {}
            }
        }
        let has_fractions = plan.types.meets(Types::FRACTION);
        let wants_fraction =
            has_fractions && (self.rng.bool() || !plan.types.meets(Types::INTEGER));
        divisors.extend((!has_fractions).then_some(Scaled::ONE));
        let usual = divisors.iter().map(|divisor| divisor.exponent).min();
        let usual = usual.unwrap_or(if wants_fraction { -2 } else { 0 });
        // A narrow range, or one far out, needs the units of its own limits.
        let others = bounds.iter().map(|bound| bound.2.exponent).flat_map(|it| [it - 2, it]);
        let steps = GRID_STEPS * (bounds.len() + divisors.len());
        let grid = [usual]
            .into_iter()
            .chain(others)
            .take_while(|_| self.spend_work(steps).is_some())
            .find_map(|exponent| Grid::new(&bounds, &divisors, exponent));
        // Limits with very many digits may leave nothing but themselves.
        let Some(grid) = grid.filter(|_| {
            limits.iter().all(|it| it.to_string().len() <= Number::SCALED_DIGITS) || self.rng.bool()
        }) else {
            return self.rng.choice(limits).map(|limit| self.make.number(limit));
        };
        let count = self.point(&grid) * grid.step;
        let mut text = Scaled { count, exponent: grid.exponent }.text();
        if !plan.types.meets(Types::PLAIN_INTEGER) && !text.contains(['.', 'e']) {
            text += ".0";
        }
        Some(self.make.number(text))
    }

    /// Mostly near zero or the nearest limit, and now and then at a limit.
    fn point(&mut self, &Grid { low, high, step, .. }: &Grid) -> i128 {
        /// Beyond this, a reader with floats would see another number.
        const SAFE: i128 = 1 << 49;
        let edge = if self.rng.bool() { low } else { high };
        if self.rng.u8(..6) == 0 && (edge * step).abs() < SAFE {
            return edge;
        }
        let (centre, reach) = (0.clamp(low, high), self.magnitude(5));
        let below = if self.rng.u8(..6) == 0 || centre == high { reach } else { 0 };
        self.rng.i128(low.max(centre - below)..=high.min(centre + reach))
    }

    /// A power of ten, from the first up to the `most`.
    pub(super) fn magnitude(&mut self, most: u32) -> i128 {
        10_i128.pow(self.rng.u32(1..=most))
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
