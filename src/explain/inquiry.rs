//! Watches the explaining program, and gathers findings: errors that are not yet put into words.

use std::cmp::Reverse;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use foldhash::HashMap;
use tapeline_ir::Check;
use tapeline_vm::{Answer, Observer, Value};

use super::cursor::Cursor;
use super::plan::{Role, Site, Subject};
use super::probed::{Plan, Trail};
use super::union::{Tag, Triage};
use crate::compiled::Compiled;

/// A broken rule.
#[derive(Clone, Copy)]
pub(super) struct Finding<'r> {
    pub(super) subject: &'r Subject,
    /// The offending value or key.
    pub(super) value: Value<'r>,
    /// From the innermost union around the finding, or else from the top.
    pub(super) trail: Trail<'r>,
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
    pub(super) findings: &'r [Finding<'r>],
    /// How many errors they make.
    errors: usize,
    /// How far below the union's value the deepest lies.
    depth: usize,
}

/// A union whose branches are being explained.
struct OpenUnion<'r> {
    subject: &'r Subject,
    value: Value<'r>,
    /// The branches that are still to run.
    candidates: &'r [usize],
    wants_every: bool,
    outcomes: ArenaVec<'r, Outcome<'r>>,
    /// What was being gathered when the union was reached.
    outer: Scope<'r>,
}

/// The findings of the whole record, or of one branch.
struct Scope<'r> {
    findings: ArenaVec<'r, Finding<'r>>,
    errors: usize,
    trail: Trail<'r>,
    /// The positions of the values at which a union had no clear branch.
    undecided: ArenaVec<'r, usize>,
}

pub(super) struct Inquiry<'r> {
    schema: &'r Compiled,
    plan: &'r Plan<Site>,
    arena: &'r Bump,
    scope: Scope<'r>,
    unions: ArenaVec<'r, OpenUnion<'r>>,
    /// What became of unions within unions, by subject and position. Sibling branches often reach the
    /// same ones, which would otherwise take exponential time.
    settled: HashMap<(usize, usize), Detail<'r>>,
    matches: Matches,
    /// How many more tokens the verdicts of recursive nodes may be asked about.
    guard_budget: usize,
    /// The position after the last element that was one too many.
    surplus_end: usize,
    /// The position before which nothing is reported as unevaluated.
    muted_end: usize,
}

impl<'r> Inquiry<'r> {
    pub(super) fn new(
        schema: &'r Compiled,
        plan: &'r Plan<Site>,
        arena: &'r Bump,
        root: Value<'r>,
    ) -> Self {
        const PASSES: usize = 8;
        const FLOOR: usize = 1 << 14;
        Self {
            schema,
            plan,
            arena,
            scope: Scope::new(arena),
            unions: ArenaVec::new_in(arena),
            settled: HashMap::default(),
            matches: Matches::default(),
            guard_budget: FLOOR + PASSES * root.end(),
            surplus_end: 0,
            muted_end: 0,
        }
    }

    /// The findings so far, wherever the run has stopped.
    pub(super) fn finish(mut self) -> &'r [Finding<'r>] {
        while !self.unions.is_empty() {
            self.close();
        }
        self.scope.findings.into_bump_slice()
    }

    fn report(&mut self, subject: &'r Subject, value: Value<'r>) {
        let ir = self.schema.ir();
        let (value, detail) = match (subject.role, subject.rule.get(ir).check) {
            (Role::Missing(index), Check::Required { keys, filled: true }) => {
                value.get(keys[index]).map_or((value, Detail::None), |at| (at, Detail::Unfilled))
            }
            (Role::Unexpected(by), _) => match by.get(ir).check {
                Check::Keys(_) => (value.at(value.position() + 1), Detail::None),
                // A run of surplus elements is one mistake.
                Check::Elements(_) | Check::UnevaluatedElements(_)
                    if std::mem::replace(&mut self.surplus_end, value.end())
                        == value.position() =>
                {
                    return;
                }
                _ => (value, Detail::None),
            },
            (Role::Ambiguous, _) | (_, Check::Contains(_)) => {
                (value, Detail::Matches(std::mem::take(&mut self.matches)))
            }
            (_, Check::Tagged { key, .. }) => (value.get(key).unwrap_or(value), Detail::None),
            _ => (value, Detail::None),
        };
        self.scope.push(subject, value, detail);
    }

    /// Starts on the branches of a failed union, unless it can be reported without them.
    fn open(&mut self, subject: &'r Subject, value: Value<'r>) -> bool {
        if let Some(&detail) = self.settled.get(&identity(subject, value)) {
            self.scope.push_undecided(subject, value, value, detail);
            return false;
        }
        let (union, arena) = (subject.union(self.schema.ir()), self.arena);
        let wants_every = self.lists_branches() && union.len() > 0;
        let triage = match wants_every {
            true => Triage::Candidates((0..union.len()).collect()),
            false => union.triage(value),
        };
        let (at, detail) = match triage {
            Triage::Mismatch => (value, Detail::Mismatch),
            Triage::Untagged(tag, None, among) => {
                (value, Detail::MissingTag(tag, arena.alloc_slice_copy(&among)))
            }
            Triage::Untagged(tag, Some(found), among) => {
                (found, Detail::UnknownTag(tag, arena.alloc_slice_copy(&among)))
            }
            Triage::Candidates(candidates) => {
                self.unions.push(OpenUnion {
                    subject,
                    value,
                    candidates: arena.alloc_slice_copy(&candidates),
                    wants_every,
                    outcomes: ArenaVec::new_in(arena),
                    outer: std::mem::replace(&mut self.scope, Scope::new(arena)),
                });
                return true;
            }
        };
        self.scope.push_undecided(subject, value, at, detail);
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
        let Scope { findings, errors, .. } =
            std::mem::replace(&mut self.scope, Scope::new(self.arena));
        (self.surplus_end, self.matches) = Default::default();
        if let Some(union) = self.unions.last_mut().filter(|_| !findings.is_empty()) {
            let depth = depth_below(union.value, &findings);
            union.outcomes.push(Outcome { findings: findings.into_bump_slice(), errors, depth });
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
        let OpenUnion { subject, value, wants_every, outcomes, outer, .. } = union;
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
            self.settled.insert(identity(subject, value), detail);
        }
        match is_clear {
            true => self.scope.push(subject, value, detail),
            false => self.scope.push_undecided(subject, value, value, detail),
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
        if size > FREE {
            self.guard_budget = self.guard_budget.saturating_sub(size);
        }
        size <= FREE || self.guard_budget > 0
    }

    /// Whether the scope can take more. One error past the limit shows that the list is cut.
    fn has_room(&self) -> bool {
        // Branches are compared on this many errors, so that a low limit picks the same one.
        const COMPARED: usize = 100;
        let limit = self.schema.limits().errors();
        self.scope.errors <= if self.unions.is_empty() { limit } else { limit.max(COMPARED) }
    }
}

impl<'r> Observer<'r> for Inquiry<'r> {
    /// Failing a report ends the run, or the innermost branch.
    fn probe(&mut self, site: u32, value: Value<'r>) -> Answer {
        let passes = match self.plan.site(site) {
            Site::Report(subject) => {
                if self.has_room() {
                    self.report(subject, value);
                }
                self.has_room()
            }
            Site::Enter(hop) => {
                self.scope.trail.enter(self.arena, hop, value.position());
                self.has_room()
            }
            Site::Leave => {
                self.scope.trail.leave();
                true
            }
            Site::Guard => self.affords_verdict(value),
            Site::GuardUnion(subject) => {
                self.affords_verdict(value)
                    || self.lists_branches()
                    || !subject.union(self.schema.ir()).leaves_no_choice(value)
            }
            Site::Match(branch) => {
                if let Some(slot) = self.matches.first.get_mut(self.matches.count as usize) {
                    *slot = *branch;
                }
                self.matches.count += 1;
                true
            }
            Site::Sweep => {
                self.muted_end = if self.scope.is_undecided(value) { value.end() } else { 0 };
                true
            }
            Site::Unevaluated => value.position() >= self.muted_end,
            Site::Open(subject) => self.has_room() && self.open(subject, value),
            Site::Branch(index) => self.branch(*index),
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
            findings: ArenaVec::new_in(arena),
            errors: 0,
            trail: Trail::default(),
            undecided: ArenaVec::new_in(arena),
        }
    }

    fn push(&mut self, subject: &'r Subject, value: Value<'r>, detail: Detail<'r>) {
        let errors = if let Detail::Likeliest([only]) = detail { only.errors } else { 1 };
        self.errors = self.errors.saturating_add(errors);
        self.findings.push(Finding { subject, value, trail: self.trail, detail });
    }

    /// Adds a finding `at` some place, for a union on `value` that had no clear branch.
    fn push_undecided(
        &mut self,
        subject: &'r Subject,
        value: Value<'r>,
        at: Value<'r>,
        detail: Detail<'r>,
    ) {
        self.undecided.push(value.position());
        self.push(subject, at, detail);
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
        let union = self.subject.union(schema.ir());
        let has_evidence = (0..union.len()).any(|branch| union.fit(branch, self.value) > 0);
        let rank = |outcome: &Outcome<'_>| {
            let counts = has_evidence || outcome.depth > 0;
            (outcome.depth, Reverse(if counts { outcome.errors } else { 0 }))
        };
        let best = self.outcomes.iter().map(rank).max();
        self.outcomes.retain(|outcome| Some(rank(outcome)) == best);
    }
}

/// How far below `value` the deepest of `findings` lies.
fn depth_below<'r>(value: Value<'r>, findings: &[Finding<'r>]) -> usize {
    let mut cursor = Cursor::new(value);
    let depths = findings.iter().map(|finding| {
        cursor.seek(finding.value.position());
        match (finding.detail, finding.subject.role) {
            (Detail::Likeliest(outcomes), _) => cursor.depth() + outcomes[0].depth,
            // A key that does not belong is the object's error.
            (_, Role::Unexpected(_)) => cursor.depth().saturating_sub(1),
            _ => cursor.depth(),
        }
    });
    depths.max().unwrap_or(0)
}

fn identity(subject: &Subject, value: Value<'_>) -> (usize, usize) {
    (std::ptr::from_ref(subject).addr(), value.position())
}
