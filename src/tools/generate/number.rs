//! Builds numbers exactly, by picking a point on a grid.

use tapeline_ir::source::Json;
use tapeline_ir::{Test, Types};
use tapeline_vm::Number;

use super::attempt::Attempt;
use super::plan::Plan;
use crate::tools::grid::{Grid, Scaled};

/// The work of fitting a grid to one bound or divisor.
const GRID_STEPS: usize = 4;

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
        let mut text = grid.point(self.point(&grid)).text();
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
