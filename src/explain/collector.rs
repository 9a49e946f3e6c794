//! Observes a run of the error [plan](super::plan), and collects raw errors.
//!
//! A raw error is a rule and a value that fails it. It gets its message and locations later, and only if
//! it is reported: most of those in the branches of a union are not.

use std::cmp::Reverse;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use foldhash::HashMap;
use tapeline_ir::Check;
use tapeline_ir::budget::Budget;
use tapeline_vm::{Answer, Kind, Observer, Value};

use super::cursor::Cursor;
use super::plan::{Cause, Reportable, Site};
use super::probed::{HopStack, Plan};
use super::union::{Choice, Tag};
use crate::compiled::Compiled;

/// A rule that a value fails.
#[derive(Clone, Copy)]
pub(super) struct RawError<'r> {
    pub(super) reportable: &'r Reportable,
    /// The offending value or key.
    pub(super) value: Value<'r>,
    /// From the innermost union around the raw error, or else from the top.
    pub(super) hops: HopStack<'r>,
    pub(super) detail: Detail<'r>,
}

#[derive(Clone, Copy)]
pub(super) enum Detail<'r> {
    /// The rule and the value tell all.
    None,
    /// The key of a `Required` is there, but its value is empty.
    Unfilled,
    Matches(Matches),
    /// No branch of the union has the value's type or constant.
    Mismatch,
    /// The tag that would choose among these branches is not in the object.
    MissingTag(&'r Tag, &'r [usize]),
    /// The value is a tag that names none of these branches.
    UnknownTag(&'r Tag, &'r [usize]),
    /// The union's likeliest branches: one, or several that tie.
    Likeliest(&'r [Outcome<'r>]),
    /// Each branch of the union.
    Every(&'r [Outcome<'r>]),
}

/// How many elements or branches matched, and the indexes of the first two branches.
#[derive(Clone, Copy, Default)]
pub(super) struct Matches {
    pub(super) count: u64,
    pub(super) first: [usize; 2],
}

/// Why one branch of a union fails.
#[derive(Clone, Copy)]
pub(super) struct Outcome<'r> {
    pub(super) raw_errors: &'r [RawError<'r>],
    /// How many errors they make.
    errors: usize,
    /// How far below the union's value the deepest lies.
    depth: usize,
}

/// A union whose branches are being explained.
struct OpenUnion<'r> {
    reportable: &'r Reportable,
    value: Value<'r>,
    /// The branches that are still to run.
    candidates: &'r [usize],
    wants_every: bool,
    outcomes: ArenaVec<'r, Outcome<'r>>,
    /// What was being gathered when the union was reached.
    outer: Scope<'r>,
}

/// The raw errors of the whole record, or of one branch.
struct Scope<'r> {
    raw_errors: ArenaVec<'r, RawError<'r>>,
    errors: usize,
    hops: HopStack<'r>,
    /// The positions of the values at which a union had no clear branch.
    undecided: ArenaVec<'r, usize>,
}

pub(super) struct Collector<'r> {
    schema: &'r Compiled,
    plan: &'r Plan<Site>,
    arena: &'r Bump,
    most_errors: usize,
    scope: Scope<'r>,
    unions: ArenaVec<'r, OpenUnion<'r>>,
    /// The results of unions within unions, by rule and position. Sibling branches often reach the
    /// same ones, which would otherwise take exponential time.
    cache: HashMap<(usize, usize), Detail<'r>>,
    matches: Matches,
    /// How many more tokens the verdicts of recursive nodes may be asked about.
    guard_budget: Budget,
    /// The position after the last element that was one too many.
    surplus_end: usize,
    /// The position before which nothing is reported as unevaluated.
    suppressed_end: usize,
    /// By the position of a null, whether honouring marks of nullability may cure it. The outermost
    /// node that applies to it decides.
    nulls: HashMap<usize, bool>,
}

impl<'r> Collector<'r> {
    pub(super) fn new(
        schema: &'r Compiled,
        plan: &'r Plan<Site>,
        arena: &'r Bump,
        root: Value<'r>,
        most_errors: usize,
    ) -> Self {
        const PASSES: usize = 8;
        const FLOOR: usize = 1 << 14;
        Self {
            schema,
            plan,
            arena,
            most_errors,
            scope: Scope::new(arena),
            unions: ArenaVec::new_in(arena),
            cache: HashMap::default(),
            matches: Matches::default(),
            guard_budget: Budget::new(FLOOR + PASSES * root.end()),
            surplus_end: 0,
            suppressed_end: 0,
            nulls: HashMap::default(),
        }
    }

    /// The positions, in order, of the nulls that honouring marks of nullability may cure.
    pub(super) fn curable_nulls(&self) -> &'r [usize] {
        let curable = self.nulls.iter().filter(|null| *null.1).map(|null| *null.0);
        let mut positions = ArenaVec::from_iter_in(curable, self.arena);
        positions.sort_unstable();
        positions.into_bump_slice()
    }

    /// The raw errors so far, wherever the run has stopped.
    pub(super) fn finish(mut self) -> &'r [RawError<'r>] {
        while !self.unions.is_empty() {
            self.close();
        }
        self.scope.raw_errors.into_bump_slice()
    }

    fn report(&mut self, reportable: &'r Reportable, value: Value<'r>) {
        let ir = self.schema.ir();
        let (value, detail) = match (reportable.cause, reportable.rule.get(ir).check) {
            (Cause::Missing(index), Check::Required { keys, filled: true }) => {
                value.get(keys[index]).map_or((value, Detail::None), |at| (at, Detail::Unfilled))
            }
            (Cause::Unexpected(by), _) => match by.get(ir).check {
                Check::Keys(_) => (value.at(value.position() + 1), Detail::None),
                // A run of surplus elements is one error.
                Check::Elements(_) | Check::UnevaluatedElements(_)
                    if std::mem::replace(&mut self.surplus_end, value.end())
                        == value.position() =>
                {
                    return;
                }
                _ => (value, Detail::None),
            },
            (Cause::Ambiguous, _) | (_, Check::Contains(_)) => {
                (value, Detail::Matches(std::mem::take(&mut self.matches)))
            }
            (_, Check::Tagged { key, .. }) => (value.get(key).unwrap_or(value), Detail::None),
            _ => (value, Detail::None),
        };
        self.scope.push(reportable, value, detail);
    }

    /// Starts on the branches of a failed union, unless it can be reported without them.
    fn open(&mut self, reportable: &'r Reportable, value: Value<'r>) -> bool {
        if let Some(&detail) = self.cache.get(&identity(reportable, value)) {
            self.scope.push_undecided(reportable, value, value, detail);
            return false;
        }
        let (union, arena) = (reportable.union(self.schema.ir()), self.arena);
        let wants_every = self.lists_branches() && union.len() > 0;
        let choose = match wants_every {
            true => Choice::Candidates((0..union.len()).collect()),
            false => union.choose(value),
        };
        let (at, detail) = match choose {
            Choice::Mismatch => (value, Detail::Mismatch),
            Choice::Untagged(tag, None, among) => {
                (value, Detail::MissingTag(tag, arena.alloc_slice_copy(&among)))
            }
            Choice::Untagged(tag, Some(found), among) => {
                (found, Detail::UnknownTag(tag, arena.alloc_slice_copy(&among)))
            }
            Choice::Candidates(candidates) => {
                self.unions.push(OpenUnion {
                    reportable,
                    value,
                    candidates: arena.alloc_slice_copy(&candidates),
                    wants_every,
                    outcomes: ArenaVec::new_in(arena),
                    outer: std::mem::replace(&mut self.scope, Scope::new(arena)),
                });
                return true;
            }
        };
        self.scope.push_undecided(reportable, value, at, detail);
        false
    }

    /// Starts on the branch `index` of the innermost union, if that is a candidate.
    fn branch(&mut self, index: usize) -> bool {
        let Some(union) = self.unions.last_mut() else { return false };
        if union.candidates.first() != Some(&index) {
            return false;
        }
        union.candidates = &union.candidates[1..];
        self.end_branch();
        true
    }

    fn end_branch(&mut self) {
        let Scope { raw_errors, errors, .. } =
            std::mem::replace(&mut self.scope, Scope::new(self.arena));
        (self.surplus_end, self.matches) = Default::default();
        if let Some(union) = self.unions.last_mut().filter(|_| !raw_errors.is_empty()) {
            let raw_errors = raw_errors.into_bump_slice();
            let depth = depth_below(union.value, raw_errors);
            union.outcomes.push(Outcome { raw_errors, errors, depth });
        }
    }

    fn close(&mut self) {
        let undecided =
            self.unions.last().is_some_and(|union| self.scope.is_undecided(union.value));
        self.end_branch();
        let Some(mut union) = self.unions.pop() else { return };
        if !union.wants_every {
            union.keep_likeliest(self.schema);
        }
        let OpenUnion { reportable, value, wants_every, outcomes, outer, .. } = union;
        self.scope = outer;
        // A union that went without its verdict may turn out to pass.
        if outcomes.is_empty() {
            return;
        }
        let is_clear = outcomes.len() == 1 && !undecided;
        let outcomes = outcomes.into_bump_slice();
        let detail =
            if wants_every { Detail::Every(outcomes) } else { Detail::Likeliest(outcomes) };
        if !self.unions.is_empty() {
            self.cache.insert(identity(reportable, value), detail);
        }
        match is_clear {
            true => self.scope.push(reportable, value, detail),
            false => self.scope.push_undecided(reportable, value, value, detail),
        }
    }

    /// Whether a union that fails here is reported with all its branches.
    fn lists_branches(&self) -> bool {
        const DEEPEST: usize = 16;
        self.schema.options.all_branches && self.unions.len() < DEEPEST
    }

    /// Pays for a verdict on `value`, if the budget allows. A small value is free.
    fn affords_verdict(&mut self, value: Value<'r>) -> bool {
        const FREE: usize = 16;
        let size = value.end() - value.position();
        size <= FREE || self.guard_budget.spend_with(|| size)
    }

    /// Whether the scope can take more. One error past the limit shows that the list is cut.
    fn has_room(&self) -> bool {
        // Branches are compared on this many errors, so that a low limit picks the same one.
        const COMPARED: usize = 100;
        let limit = self.most_errors;
        self.scope.errors <= if self.unions.is_empty() { limit } else { limit.max(COMPARED) }
    }
}

impl<'r> Observer<'r> for Collector<'r> {
    /// Failing a report ends the run, or the innermost branch.
    fn probe(&mut self, site: u32, value: Value<'r>) -> Answer {
        let passes = match self.plan.site(site) {
            Site::Report(reportable) => {
                if self.has_room() {
                    self.report(reportable, value);
                }
                self.has_room()
            }
            Site::Enter(hop) => {
                self.scope.hops.enter(self.arena, hop, value.position());
                self.has_room()
            }
            Site::Leave => {
                self.scope.hops.leave();
                true
            }
            Site::Guard => self.affords_verdict(value),
            Site::GuardUnion(reportable) => {
                self.affords_verdict(value)
                    || self.lists_branches()
                    || !reportable.union(self.schema.ir()).leaves_no_choice(value)
            }
            Site::Match(branch) => {
                if let Some(slot) = self.matches.first.get_mut(self.matches.count as usize) {
                    *slot = *branch;
                }
                self.matches.count += 1;
                true
            }
            Site::BeforeUnevaluated => {
                self.suppressed_end = if self.scope.is_undecided(value) { value.end() } else { 0 };
                true
            }
            Site::Unevaluated => value.position() >= self.suppressed_end,
            Site::Open(reportable) => self.has_room() && self.open(reportable, value),
            Site::Branch(index) => self.branch(*index),
            Site::Nullable(is_curable) => {
                if value.kind() == Kind::Null {
                    self.nulls.entry(value.position()).or_insert(*is_curable);
                }
                true
            }
            Site::Close => {
                self.close();
                self.has_room()
            }
        };
        if passes { Answer::Pass } else { Answer::Fail }
    }
}

impl<'r> Scope<'r> {
    fn new(arena: &'r Bump) -> Self {
        Self {
            raw_errors: ArenaVec::new_in(arena),
            errors: 0,
            hops: HopStack::default(),
            undecided: ArenaVec::new_in(arena),
        }
    }

    fn push(&mut self, reportable: &'r Reportable, value: Value<'r>, detail: Detail<'r>) {
        let errors = if let Detail::Likeliest([only]) = detail { only.errors } else { 1 };
        self.errors = self.errors.saturating_add(errors);
        self.raw_errors.push(RawError { reportable, value, hops: self.hops, detail });
    }

    /// Adds a raw error `at` some place, for a union on `value` that had no clear branch.
    fn push_undecided(
        &mut self,
        reportable: &'r Reportable,
        value: Value<'r>,
        at: Value<'r>,
        detail: Detail<'r>,
    ) {
        self.undecided.push(value.position());
        self.push(reportable, at, detail);
    }

    fn is_undecided(&self, value: Value<'_>) -> bool {
        // Whatever was found since the run came to `value` lies within it.
        let mut since = self
            .undecided
            .iter()
            .rev()
            .take_while(|&&at| (value.position()..value.end()).contains(&at));
        since.any(|&at| at == value.position())
    }
}

impl OpenUnion<'_> {
    /// Keeps the branches that fail deepest, and of those the ones with the fewest errors.
    fn keep_likeliest(&mut self, schema: &Compiled) {
        if self.outcomes.len() < 2 {
            return;
        }
        // If nothing in the value speaks for any branch, asking less of it makes none likelier.
        let union = self.reportable.union(schema.ir());
        let has_evidence = (0..union.len()).any(|branch| union.fit(branch, self.value) > 0);
        let rank = |outcome: &Outcome<'_>| {
            let counts = has_evidence || outcome.depth > 0;
            (outcome.depth, Reverse(if counts { outcome.errors } else { 0 }))
        };
        let best = self.outcomes.iter().map(rank).max();
        self.outcomes.retain(|outcome| Some(rank(outcome)) == best);
    }
}

/// How far below `value` the deepest of `raw_errors` lies.
fn depth_below<'r>(value: Value<'r>, raw_errors: &[RawError<'r>]) -> usize {
    let mut cursor = Cursor::new(value);
    let depths = raw_errors.iter().map(|raw| {
        cursor.seek(raw.value.position());
        match (raw.detail, raw.reportable.cause) {
            (Detail::Likeliest(outcomes), _) => cursor.depth() + outcomes[0].depth,
            // A key that does not belong is the object's error.
            (_, Cause::Unexpected(_)) => cursor.depth().saturating_sub(1),
            _ => cursor.depth(),
        }
    });
    depths.max().unwrap_or(0)
}

fn identity(reportable: &Reportable, value: Value<'_>) -> (usize, usize) {
    (std::ptr::from_ref(reportable).addr(), value.position())
}
