//! Which nodes apply to which values of a valid record.
//!
//! A node applies where the run gives it a value, and neither it nor anything around it fails there.
//! So of a union, the branches that pass apply; `if` applies when it passes; nothing under `not` does,
//! and nothing that is applied to keys.

use std::sync::Arc;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use tapeline_ir::{Check, Contains, Node, NodeId, limits};
use tapeline_vm::{Answer, Machine, Value};

use super::probed::{Hop, HopStack, Keyword, Plan, PlanBuilder, Route, RuleId, when};
use crate::Limit;
use crate::compiled::Compiled;

/// A program that finds where some nodes of a schema apply.
pub(crate) struct Applications(Option<Plan<Site>>);

/// One node at one value.
#[derive(Clone, Copy)]
pub(crate) struct Application<'r> {
    pub(crate) node: NodeId,
    pub(crate) value: Value<'r>,
    hops: HopStack<'r>,
    top: &'r Keyword,
}

enum Site {
    Applies(NodeId),
    Enter(Hop),
    Leave,
}

impl Applications {
    /// Compiles the program for the nodes that are `wanted`.
    pub(crate) fn new(schema: &Compiled, wanted: impl Fn(&Node<'_>) -> bool) -> Self {
        let (arena, ir) = (Bump::new(), schema.ir());
        Self(PlanBuilder::new(schema, &arena).finish(schema, schema.root, |plan, node| {
            let mut checks = Vec::new();
            checks.extend(wanted(&ir[node]).then(|| plan.probe(Site::Applies(node))));
            for index in 0..ir[node].rules.len() {
                follow(plan, RuleId { node, index }, &mut checks);
            }
            checks
        }))
    }

    /// The applications in the valid record `root`, a node's before those of the nodes that it applies.
    pub(crate) fn find<'r>(
        &'r self,
        schema: &Compiled,
        root: Value<'r>,
        arena: &'r Bump,
    ) -> Result<Vec<Application<'r>>, Limit> {
        let out_of_work = Limit::Work(schema.limits().work());
        let plan = self.0.as_ref().ok_or(out_of_work)?;
        let mut work = plan.program.budget(root, schema.limits().work());
        // Steps are cheaper than memory: references that fan out could list millions for one value.
        let most = ((1 << 16) + 256 * root.end()).saturating_mul(schema.limits().work() as usize);
        let (mut found, mut hops, mut kept) = (Vec::new(), HopStack::default(), 0);
        let mut observer = |site, value: Value<'r>| {
            match plan.site(site) {
                &Site::Applies(node) => {
                    found.push(Application { node, value, hops, top: &plan.top })
                }
                Site::Enter(hop) => hops.enter(arena, hop, value.position()),
                Site::Leave => hops.leave(),
            }
            kept += 1;
            if kept > most { Answer::Pause } else { Answer::Pass }
        };
        match Machine::default().observe(&plan.program, 0, root, &mut work, &mut observer) {
            Ok(_) => Ok(found),
            Err(halt) => Err(limits::from_halt(halt, schema.limits())),
        }
    }
}

impl<'r> Application<'r> {
    /// The way to `keyword`, which is written in the node.
    pub(super) fn route(&self, schema: &Compiled, arena: &'r Bump, keyword: Arc<Keyword>) -> Route {
        let mut path = ArenaVec::new_in(arena);
        self.hops.unroll(&mut path);
        Route::new(schema, self.top, &path, keyword)
    }
}

/// Adds the checks that lead to the instrumented copies of the nodes that a rule applies. The record
/// is valid, so only conditions need their verdicts.
fn follow<'a>(plan: &mut PlanBuilder<'a, Site>, id: RuleId, checks: &mut Vec<Check<'a>>) {
    match id.get(&plan.ir).check {
        Check::Test(_) | Check::Required { .. } | Check::Keys(_) | Check::Not(_) => {}
        Check::Ref(target) => checks.extend([
            plan.probe(Site::Enter(Hop::new(id, target))),
            Check::Ref(plan.instrumented(target)),
            plan.probe(Site::Leave),
        ]),
        Check::AnyOf(branches) | Check::OneOf(branches) => {
            checks.extend(branches.iter().map(|&branch| when(branch, plan.instrumented(branch))));
        }
        Check::If { condition, then, otherwise } => {
            let met: Vec<_> = [condition]
                .into_iter()
                .chain(then)
                .map(|node| Check::Ref(plan.instrumented(node)))
                .collect();
            let otherwise = otherwise.map(|node| plan.instrumented(node));
            checks.push(Check::If { condition, then: Some(plan.node(&met)), otherwise });
        }
        Check::Contains(contains) => {
            let matching =
                [Check::Ref(contains.node), Check::Ref(plan.instrumented(contains.node))];
            let node = plan.node(&matching);
            checks.push(Check::Contains(Contains { node, min: 0, max: None, ..contains }));
        }
        check => checks.push(check.map_nodes(plan.arena, |node| plan.instrumented(node))),
    }
}
