//! Finds a number that passes some atoms, with exact arithmetic.

use tapeline_ir::{Side, Types};
use tapeline_vm::{Divisor, Number};

use super::Miss;
use super::evaluate::type_of;
use super::search::{Found, Search};
use super::term::{Form, Term};
use crate::tools::grid::{Bound, Grid, Scaled};

/// How many points are tried on a grid that can prove nothing.
const POINTS: usize = 64;

/// The tightest limit on one side, and whether it is exclusive.
type Limit<'a> = Option<(Number<'a>, bool)>;

#[derive(Default)]
struct Rules<'a> {
    min: Limit<'a>,
    max: Limit<'a>,
    divisors: Vec<Number<'a>>,
    non_divisors: Vec<Number<'a>>,
    allowed: Option<&'a [Number<'a>]>,
    excluded: usize,
}

impl<'a> Search<'a> {
    pub(super) fn number(&mut self, types: Types, atoms: &[Term]) -> Found<'a> {
        let rules = self.number_rules(types, atoms);
        let attempt = |this: &mut Self, text: String| this.try_number(types, atoms, text);
        if let Some(allowed) = rules.allowed {
            return self.first(allowed.iter().map(Number::to_string), attempt);
        }
        if let (Some((min, _)), Some((max, _))) = (rules.min, rules.max)
            && min >= max
        {
            return attempt(self, min.to_string());
        }
        self.terms.work.spend(8 * rules.divisors.len() * rules.non_divisors.len())?;
        if rules.divisors.iter().any(|&divisor| rules.forbids_multiples_of(divisor)) {
            return Err(Miss::Empty);
        }
        let divisors: Vec<_> = rules.divisors.iter().map(|&it| Scaled::of(it)).collect();
        let bounds = rules.bounds();
        let finest = divisors.iter().map(|divisor| divisor.exponent).min();
        if let Some(exponent) = finest
            && rules.divisors.iter().all(|&divisor| Scaled::exact(divisor).is_some())
            && let Some(all) = Grid::new(&[], &divisors, exponent)
        {
            if rules.forbids_multiples_of(Number::new(&all.point(1).text())) {
                return Err(Miss::Empty);
            }
            let fits = |it: Limit<'_>| Scaled::exact(it?.0).filter(|it| it.fits(exponent));
            if fits(rules.min).and(fits(rules.max)).is_some() {
                // These are all the multiples in the range, so failing on them is a proof.
                let points = Grid::new(&bounds, &divisors, exponent).into_iter().flat_map(outwards);
                return self.first(points, attempt);
            }
        }
        // A narrow range, or one far out, needs the units of its own limits.
        let near_limits = bounds.iter().flat_map(|it| [0, 1, 3].map(|by| it.2.exponent - by));
        let exponents = finest.into_iter().chain([-1, -3, -9]).chain(near_limits);
        let grids = exponents.filter_map(|exponent| Grid::new(&bounds, &divisors, exponent));
        let points = grids.flat_map(|grid| outwards(grid).take(POINTS + 2 * rules.excluded));
        let limits = rules.min.into_iter().chain(rules.max).map(|limit| limit.0.to_string());
        match self.first(points.chain(limits), attempt) {
            Err(Miss::Empty) => Err(Miss::about(atoms)),
            result => result,
        }
    }

    fn number_rules(&self, types: Types, atoms: &[Term]) -> Rules<'a> {
        let mut rules = Rules::default();
        let whole =
            if types == Types::FRACTION { &mut rules.non_divisors } else { &mut rules.divisors };
        whole.push(Number::new("1"));
        for &atom in atoms {
            match (self.terms.form(atom), atom.is_positive()) {
                (Form::AtLeast { limit, exclusive }, true) => {
                    rules.min = rules.min.max(Some((limit, exclusive)));
                }
                (Form::AtLeast { limit, exclusive }, false) => {
                    let both = rules.max.into_iter().chain([(limit, !exclusive)]);
                    rules.max = both.min_by_key(|&(limit, exclusive)| (limit, !exclusive));
                }
                (Form::MultipleOf(divisor), true) => rules.divisors.push(divisor),
                (Form::MultipleOf(divisor), false) => rules.non_divisors.push(divisor),
                (Form::Numbers(numbers), true) => rules.allowed = Some(numbers),
                (Form::Numbers(numbers), false) => rules.excluded += numbers.len(),
                _ => {}
            }
        }
        rules
    }

    /// The number `text`, spelled as one of `types`, if it passes.
    fn try_number(&mut self, types: Types, atoms: &[Term], mut text: String) -> Found<'a> {
        self.terms.work.spend(16 + text.len())?;
        let value = self.make.number(&text);
        if !Types::of_json(&value).meets(types) || !self.terms.all_hold(atoms, &value)? {
            return Err(Miss::Empty);
        }
        if type_of(&value) == types {
            return Ok(value);
        }
        match Scaled::exact(Number::new(&text)) {
            Some(scaled) if types == Types::PLAIN_INTEGER => text = scaled.text(),
            None if types == Types::PLAIN_INTEGER => {}
            _ => text += ".0",
        }
        Some(self.make.number(text)).filter(|it| type_of(it) == types).ok_or(Miss::about(atoms))
    }
}

impl Rules<'_> {
    fn forbids_multiples_of(&self, number: Number<'_>) -> bool {
        self.non_divisors.iter().any(|&other| Divisor::new(other).divides(number))
    }

    fn bounds(&self) -> Vec<Bound> {
        let sides = [(Side::Min, self.min), (Side::Max, self.max)].into_iter();
        sides.filter_map(|(side, it)| Some((side, it?.1, Scaled::of(it?.0)))).collect()
    }
}

/// All points of `grid`, those nearest to zero first.
fn outwards(grid: Grid) -> impl Iterator<Item = String> {
    let (low, high) = (grid.low, grid.high);
    let centre = 0.clamp(low, high);
    let pairs = (0..(high - centre).max(centre - low + 1))
        .flat_map(move |by| [centre - by, centre + by + 1]);
    pairs.filter(move |index| (low..=high).contains(index)).map(move |it| grid.point(it).text())
}
