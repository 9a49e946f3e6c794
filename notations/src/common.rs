//! Helpers that the front ends share: common rules, the expansion budget, and messages.

use tapeline_ir::BuildError;
use tapeline_ir::budget::{Budget, BudgetError};
use tapeline_ir::source::{Json, Located, Origin};
use tapeline_ir::wording::{Quoted, closest, listing};
use tapeline_ir::{Annotation, Check, Elements, Measure, Members, Rule, Side, Test, Types};
use tapeline_vm::{Cache, Number, OutOfWork, Work};

use super::Lowering;
use crate::Result;

/// The steps that copying one property counts as. Looking at a type is one.
pub(super) const COPY_STEPS: usize = 8;

/// The further steps of hashing or comparing `bytes` of text.
pub(super) fn text_steps(bytes: usize) -> usize {
    bytes / 64
}

/// The steps allowed for expanding types into one another.
pub(super) fn expansion_budget(cx: &Lowering<'_, '_>) -> Budget {
    Budget::for_schema(&cx.options.limits, 4, 1 << 18)
}

/// Takes from `budget` the `steps` of expanding `what`.
pub(super) fn spend(budget: &mut Budget, steps: usize, what: &str, at: Origin<'_>) -> Result<()> {
    budget.spend(steps).map_err(|BudgetError { limit }| {
        let why = "the most that the schema size limit allows";
        BuildError::limit(at, format!("expanding {what} takes over {limit} steps, {why}"))
    })
}

impl<'a> Lowering<'a, '_> {
    /// The bounds of an integer type of `bits` bits.
    pub(super) fn integer_bounds(&self, signed: bool, bits: u32) -> [Test<'a>; 2] {
        let min = if signed { -(1_i128 << (bits - 1)) } else { 0 };
        [(Side::Min, min), (Side::Max, min + (1 << bits) - 1)].map(|(side, limit)| {
            let limit = Number::new(self.arena.alloc_str(&limit.to_string()));
            Test::Bound { side, exclusive: false, limit }
        })
    }

    /// The rule that an array's elements pass `elements`.
    pub(super) fn elements(
        &self,
        elements: Elements<'a>,
        keyword: &'a str,
        at: Origin<'a>,
    ) -> Rule<'a> {
        rule(Check::Elements(self.arena.alloc(elements)), keyword, at)
    }

    /// The rule that an object's members pass `members`.
    pub(super) fn members(
        &self,
        members: Members<'a>,
        keyword: &'a str,
        at: Origin<'a>,
    ) -> Rule<'a> {
        rule(Check::Members(self.arena.alloc(members)), keyword, at)
    }

    /// The rule that an object has `key`.
    pub(super) fn requiring(&self, key: &'a str, keyword: &'a str, at: Origin<'a>) -> Rule<'a> {
        rule(Check::Required { keys: self.slice(&[key]), filled: false }, keyword, at)
    }

    /// False if the literal `value` fails a test of its type, range, length, pattern or format.
    pub(super) fn may_pass(&mut self, value: &Json<'_>, test: Test<'_>) -> Result<bool, OutOfWork> {
        Ok(match (test, value.as_str(), value.as_number()) {
            (Test::Never | Test::Type(_), ..) => test.admitted().covers(Types::of_json(value)),
            (Test::Bound { side, exclusive, limit }, _, Some(number)) => {
                reaches(number, side, limit) && !(exclusive && number == limit)
            }
            (Test::Size { measure: Measure::CodePoints, side, limit }, Some(text), _) => {
                reaches(text.chars().count() as u64, side, limit)
            }
            (Test::Pattern(id), Some(text), _) => {
                self.ir[id].is_match_within(text, &mut self.searches)?
            }
            (Test::Format(id), Some(text), _) => {
                let work = &mut Work::new(u64::MAX);
                self.ir[id].test.test(text, &mut Cache::default(), work).map_err(|_| OutOfWork)?
            }
            _ => true,
        })
    }
}

fn reaches<T: Ord>(value: T, side: Side, limit: T) -> bool {
    if side == Side::Min { value >= limit } else { value <= limit }
}

pub(super) fn rule<'a>(check: impl Into<Check<'a>>, keyword: &'a str, at: Origin<'a>) -> Rule<'a> {
    Rule::new(check.into(), keyword, at)
}

pub(super) fn size<'a>(measure: Measure, side: Side, limit: u64) -> Test<'a> {
    Test::Size { measure, side, limit }
}

pub(super) fn annotation<'a>(keyword: &'a str, value: Located<'a>) -> Annotation<'a> {
    Annotation { keyword, value: value.json, applies_to: Types::ALL, origin: value.origin }
}

/// What the author wrote at `written`, in the form that tools read.
pub(super) fn for_tools<'a>(
    keyword: &'a str,
    value: &'a Json<'a>,
    written: Located<'a>,
) -> Annotation<'a> {
    Annotation { value, applies_to: Types::NONE, ..annotation(keyword, written) }
}

/// Says that `name` is no known `what`, with the likely typo or else the names that are known.
pub(super) fn unknown<'n>(
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'n str> + Clone,
) -> String {
    let hint = match closest(name, known.clone()) {
        Some(meant) => format!("did you mean {}?", Quoted(meant)),
        None if known.clone().next().is_none() => "the schema defines none".to_owned(),
        None => format!("expected one of {}", listing(known)),
    };
    format!("unknown {what} {}; {hint}", Quoted(name))
}

/// The error of an entry that names none of the `candidates` of the document at `at`.
pub(super) fn unknown_entry<'n>(
    entry: &str,
    candidates: impl Iterator<Item = &'n str> + Clone,
    at: Origin<'_>,
) -> BuildError {
    let meant = closest(entry, candidates.clone())
        .map_or(String::new(), |meant| format!(" (did you mean {}?)", Quoted(meant)));
    let defined = match listing(candidates) {
        names if names.is_empty() => "no names".to_owned(),
        names => names,
    };
    let entry = Quoted(entry);
    BuildError::unresolved(
        at,
        format!("unknown entry {entry}{meant}; the schema defines {defined}"),
    )
}

/// The boolean member `keyword` of `object`, which is false when absent.
pub(super) fn flag(object: Located<'_>, keyword: &str) -> Result<bool> {
    object.get(keyword).map_or(Ok(false), Located::expect_bool)
}
