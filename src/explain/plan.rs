//! Builds the program that finds the errors of an invalid record.
//!
//! Each node gets an instrumented copy. Where the original would fail a value, the copy reports the rule
//! through a probe and goes on, so that one run finds all the errors.

use std::sync::Arc;

use bumpalo::Bump;
use tapeline_ir as ir;
use tapeline_ir::lazy::Lazy;
use tapeline_ir::{Check, Contains, Ir, NodeId, RuleKind, Test};

use super::nullable::Nullable;
use super::probed::{Hop, Keyword, Plan, PlanBuilder, RuleId, unless, when};
use super::report::Expectation;
use super::union::Union;
use crate::compiled::Compiled;

/// What a probe tells the observer, or asks it.
pub(super) enum Site {
    /// The value fails a rule.
    Report(Reportable),
    Enter(Hop),
    Leave,
    /// Is the verdict of a recursive node worth asking for, before its instrumented copy runs?
    Guard,
    /// The same for a union, which can go without only if there is no choice of branch.
    GuardUnion(Arc<Reportable>),
    /// An element matches a `Contains`, or the value matches this branch of a `OneOf`.
    Match(usize),
    /// What is unevaluated in the value is about to be checked.
    BeforeUnevaluated,
    /// Is it known which members or elements are unevaluated? Not if a union had no clear branch.
    Unevaluated,
    /// A union has failed. Are any of its branches to be explained?
    Open(Arc<Reportable>),
    /// Is this branch?
    Branch(usize),
    Close,
    /// A node that is marked as nullable may apply to the value. With this, honouring such marks may
    /// let null pass.
    Nullable(bool),
}

/// A rule that can be reported, with what is worked out about it on first need.
pub(super) struct Reportable {
    pub(super) rule: RuleId,
    pub(super) cause: Cause,
    pub(super) keyword: Lazy<Arc<Keyword>>,
    pub(super) expectation: Lazy<Expectation>,
    union: Lazy<Union>,
}

/// The way in which a value fails a rule.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// As its check says.
    Plain,
    /// The key with this index in a `Required` is missing.
    Missing(usize),
    /// It lets nothing pass, and this rule gave it a member or element.
    Unexpected(RuleId),
    /// Two branches of a `OneOf` match.
    Ambiguous,
}

impl Reportable {
    fn new(rule: RuleId, cause: Cause) -> Self {
        let (keyword, expectation, union) = Default::default();
        Self { rule, cause, keyword, expectation, union }
    }

    /// What tells the branches apart, if the rule is a union.
    pub(super) fn union(&self, ir: &Ir<'_>) -> &Union {
        self.union.get_or_init(|| Union::new(ir, &self.rule.get(ir).check.in_place()))
    }
}

pub(super) fn build(schema: &Compiled, root: NodeId) -> Option<Plan<Site>> {
    let (arena, ir) = (Bump::new(), schema.ir());
    let ids: Vec<_> = ir.ids().collect();
    let recursive = ir::on_cycles(ids.len(), |node| ir[ids[node]].children().map(NodeId::index));
    let nullable = Nullable::of(ir);
    PlanBuilder::new(schema, &arena).finish(schema, root, |plan, node| {
        let cure = nullable.as_ref().and_then(|nullable| nullable.cures(node));
        let checks = Vec::from_iter(cure.map(|cures| plan.probe(Site::Nullable(cures))));
        let mut builder = NodeBuilder { plan, recursive: &recursive, checks };
        (0..ir[node].rules.len()).for_each(|index| builder.rule(RuleId { node, index }));
        if ir[node].checks().any(is_unevaluated) {
            builder.checks.push(builder.plan.probe(Site::BeforeUnevaluated));
        }
        builder.checks
    })
}

/// Makes the checks of one instrumented copy.
struct NodeBuilder<'b, 'a> {
    plan: &'b mut PlanBuilder<'a, Site>,
    recursive: &'b [bool],
    checks: Vec<Check<'a>>,
}

impl<'a> NodeBuilder<'_, 'a> {
    fn rule(&mut self, id: RuleId) {
        let rule = id.get(&self.plan.ir);
        let check = match rule.check {
            Check::Test(Test::Host(_)) if rule.kind == RuleKind::Refinement => self.validator(id),
            Check::Test(_) | Check::Not(_) | Check::Probe(_) => self.leaf(id),
            Check::Required { keys, filled } => self.required(id, keys, 0, filled),
            Check::Keys(_) | Check::Members(_) | Check::Elements(_) => self.nested(id, None),
            Check::UnevaluatedMembers(_) | Check::UnevaluatedElements(_) => {
                let is_known = self.plan.probing(Site::Unevaluated);
                self.nested(id, Some(is_known))
            }
            Check::Contains(contains) => self.contains(id, contains),
            Check::AllOf(_) => self.mapped(rule.check, Self::guarded),
            Check::Ref(target) => {
                let checks = self.hop(id, target);
                return self.checks.extend(checks);
            }
            Check::WhenPresent { .. } => self.mapped(rule.check, |this, then| this.under(id, then)),
            Check::If { condition, then, otherwise } => Check::If {
                condition,
                then: then.map(|node| self.under(id, node)),
                otherwise: otherwise.map(|node| self.under(id, node)),
            },
            Check::Tagged { .. } | Check::Select { .. } => {
                let cases = self.mapped(rule.check, Self::guarded);
                unless(self.plan.node(&[cases]), self.reporting(id, Cause::Plain))
            }
            Check::AnyOf(branches) | Check::OneOf(branches) => self.union(id, branches),
        };
        self.checks.push(check);
    }

    fn leaf(&mut self, id: RuleId) -> Check<'a> {
        unless(self.alone(id), self.reporting(id, Cause::Plain))
    }

    /// A validator may count on the rules that stand before its node's validators.
    fn validator(&mut self, id: RuleId) -> Check<'a> {
        let checks = self.plan.ir[id.node].checks().copied();
        let own: Vec<_> =
            checks.take_while(|check| !matches!(check, Check::Test(Test::Host(_)))).collect();
        let leaf = self.leaf(id);
        when(self.plan.node(&own), self.plan.node(&[leaf]))
    }

    /// Finds the missing ones among `keys`, which start at index `first`, by halving a long list.
    fn required(&mut self, id: RuleId, keys: &'a [&str], first: usize, filled: bool) -> Check<'a> {
        const ONE_BY_ONE: usize = 8;
        let present = self.plan.node(&[Check::Required { keys, filled }]);
        if keys.len() == 1 {
            return unless(present, self.reporting(id, Cause::Missing(first)));
        }
        let size = if keys.len() <= ONE_BY_ONE { 1 } else { keys.len().div_ceil(2) };
        let parts: Vec<_> = (keys.chunks(size).enumerate())
            .map(|(part, keys)| self.required(id, keys, first + part * size, filled))
            .collect();
        unless(present, self.plan.node(&parts))
    }

    /// The rule with its keys, members or elements instrumented. Each must first pass `gate`.
    fn nested(&mut self, id: RuleId, gate: Option<NodeId>) -> Check<'a> {
        self.mapped(id.get(&self.plan.ir).check, |this, node| {
            let instrumented = match false_rule(&this.plan.ir, node) {
                Some(rule) => this.reporting(rule, Cause::Unexpected(id)),
                None => this.guarded(node),
            };
            gate.map_or(instrumented, |gate| this.plan.node(&[when(gate, instrumented)]))
        })
    }

    fn contains(&mut self, id: RuleId, contains: Contains) -> Check<'a> {
        let counted = [Check::Ref(contains.node), self.plan.probe(Site::Match(0))];
        let node = self.plan.node(&counted);
        let count = Check::Contains(Contains { node, min: 0, max: None, ..contains });
        let report = self.plan.probe(Site::Report(Reportable::new(id, Cause::Plain)));
        unless(self.alone(id), self.plan.node(&[count, report]))
    }

    fn union(&mut self, id: RuleId, branches: &'a [NodeId]) -> Check<'a> {
        let reportable = Arc::new(Reportable::new(id, Cause::Plain));
        let mut explained = self.branches(&reportable, branches);
        if let Check::OneOf(_) = id.get(&self.plan.ir).check {
            let any = self.plan.node(&[Check::AnyOf(branches)]);
            let condition = self.guard(id.node, any, || Site::GuardUnion(Arc::clone(&reportable)));
            let then = Some(self.ambiguity(id, branches));
            explained =
                self.plan.node(&[Check::If { condition, then, otherwise: Some(explained) }]);
        }
        let verdict = self.alone(id);
        unless(self.guard(id.node, verdict, || Site::GuardUnion(reportable)), explained)
    }

    /// The observer fails a probe to skip a branch or to give it up, so each runs as a bare condition.
    fn branches(&mut self, reportable: &Arc<Reportable>, branches: &[NodeId]) -> NodeId {
        let mut checks = Vec::with_capacity(branches.len() + 1);
        for (index, &branch) in branches.iter().enumerate() {
            let gated =
                [self.plan.probe(Site::Branch(index)), Check::Ref(self.plan.instrumented(branch))];
            let condition = self.plan.node(&gated);
            checks.push(Check::If { condition, then: None, otherwise: None });
        }
        checks.push(self.plan.probe(Site::Close));
        let open = self.plan.probing(Site::Open(Arc::clone(reportable)));
        let all = self.plan.node(&checks);
        self.plan.node(&[when(open, all)])
    }

    fn ambiguity(&mut self, id: RuleId, branches: &[NodeId]) -> NodeId {
        let mut checks: Vec<_> = (branches.iter().enumerate())
            .map(|(index, &branch)| when(branch, self.plan.probing(Site::Match(index))))
            .collect();
        checks.push(self.plan.probe(Site::Report(Reportable::new(id, Cause::Ambiguous))));
        self.plan.node(&checks)
    }

    /// The instrumented copy of `node`, which the conditional rule `id` applies.
    fn under(&mut self, id: RuleId, node: NodeId) -> NodeId {
        let checks = self.hop(id, node);
        self.plan.node(&checks)
    }

    fn hop(&mut self, id: RuleId, target: NodeId) -> [Check<'a>; 3] {
        // A node's only rule is reached because the node fails, so asking again would tell nothing.
        let rule = id.get(&self.plan.ir);
        let must_fail =
            matches!(rule.check, Check::Ref(_)) && self.plan.ir[id.node].rules.len() == 1;
        let copy = if must_fail { self.plan.instrumented(target) } else { self.guarded(target) };
        let enter = self.plan.probe(Site::Enter(Hop::new(id, target)));
        [enter, Check::Ref(copy), self.plan.probe(Site::Leave)]
    }

    /// Runs the instrumented copy of `node` only on a value that fails `node`, so that valid parts
    /// cost no more than their verdict.
    fn guarded(&mut self, node: NodeId) -> NodeId {
        match self.plan.ir[node].rules {
            [] => return node,
            [rule] if guards_itself(&rule.check) => return self.plan.instrumented(node),
            _ => {}
        }
        let check = unless(self.guard(node, node, || Site::Guard), self.plan.instrumented(node));
        self.plan.node(&[check])
    }

    /// `verdict`, which the observer can skip if `node` is recursive: asking at every level of a deep
    /// record would take quadratic time.
    fn guard(&mut self, node: NodeId, verdict: NodeId, site: impl FnOnce() -> Site) -> NodeId {
        if !self.recursive[node.index()] {
            return verdict;
        }
        let checks = [self.plan.probe(site()), Check::Ref(verdict)];
        self.plan.node(&checks)
    }

    /// A node of the one rule.
    fn alone(&mut self, id: RuleId) -> NodeId {
        match self.plan.ir[id.node].rules {
            [_] => id.node,
            rules => self.plan.node(&[rules[id.index].check]),
        }
    }

    fn reporting(&mut self, id: RuleId, cause: Cause) -> NodeId {
        self.plan.probing(Site::Report(Reportable::new(id, cause)))
    }

    fn mapped(
        &mut self,
        check: Check<'a>,
        mut replace: impl FnMut(&mut Self, NodeId) -> NodeId,
    ) -> Check<'a> {
        check.map_nodes(self.plan.arena, |node| replace(self, node))
    }
}

fn is_unevaluated(check: &Check<'_>) -> bool {
    matches!(check, Check::UnevaluatedMembers(_) | Check::UnevaluatedElements(_))
}

fn guards_itself(check: &Check<'_>) -> bool {
    matches!(check, Check::Test(_) | Check::Not(_) | Check::AnyOf(_) | Check::OneOf(_))
}

/// The rule by which `node` plainly lets nothing pass.
pub(super) fn false_rule(ir: &Ir<'_>, node: NodeId) -> Option<RuleId> {
    let index = ir[node].checks().position(|check| match *check {
        Check::Test(Test::Never) | Check::AnyOf([]) => true,
        Check::Not(inner) => ir[inner].rules.is_empty(),
        _ => false,
    })?;
    Some(RuleId { node, index })
}
