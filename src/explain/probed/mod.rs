//! Programs that are compiled from a copy of the graph, with probes added.
//!
//! Each node that the run can reach gets an *instrumented* copy, whose probes tell an observer what
//! happens there. The original nodes hold no probes, and so still give their verdicts at full speed.

mod route;

use bumpalo::Bump;
use tapeline_ir::{Check, Copies, Ir, Node, NodeId};
use tapeline_vm::Program;

pub(super) use route::{Hop, HopStack, Keyword, Route, RuleId};

use crate::compile;
use crate::compiled::Compiled;

/// A program, with what each of its probes stands for.
pub(super) struct Plan<S> {
    pub(super) program: Program,
    sites: Vec<S>,
    /// Where keyword locations start.
    pub(super) top: Keyword,
}

/// Builds a [`Plan`] whose probes stand for sites of type `S`.
pub(super) struct PlanBuilder<'a, S> {
    pub(super) ir: Ir<'a>,
    pub(super) arena: &'a Bump,
    sites: Vec<S>,
    copies: Copies<()>,
}

impl<S> Plan<S> {
    pub(super) fn site(&self, number: u32) -> &S {
        &self.sites[number as usize]
    }
}

impl<'a, S> PlanBuilder<'a, S> {
    pub(super) fn new(schema: &'a Compiled, arena: &'a Bump) -> Self {
        Self { ir: schema.ir().clone(), arena, sites: Vec::new(), copies: Copies::default() }
    }

    /// Compiles from the instrumented `root`, giving each copy the checks that `checks_for` makes from its
    /// original. There is no plan for a schema so large that its copies do not fit in a program.
    pub(super) fn finish(
        mut self,
        schema: &Compiled,
        root: NodeId,
        mut checks_for: impl FnMut(&mut Self, NodeId) -> Vec<Check<'a>>,
    ) -> Option<Plan<S>> {
        const MOST_SITES: usize = 1 << 24;
        let entry = self.instrumented(root);
        while let Some((original, (), instrumented)) = self.copies.unfilled() {
            let checks = checks_for(&mut self, original);
            self.ir.set(instrumented, Node::of_checks(self.arena, &checks));
        }
        if self.sites.len() > MOST_SITES {
            return None;
        }
        let program = compile::compile(&self.ir, &[entry], !schema.options.unoptimized).ok()?;
        let top = Keyword::new(schema, "", self.ir[root].origin);
        Some(Plan { program, sites: self.sites, top })
    }

    pub(super) fn instrumented(&mut self, original: NodeId) -> NodeId {
        self.copies.of(&mut self.ir, original, ())
    }

    pub(super) fn probe(&mut self, site: S) -> Check<'a> {
        self.sites.push(site);
        Check::Probe(self.sites.len() as u32 - 1)
    }

    pub(super) fn node(&mut self, checks: &[Check<'a>]) -> NodeId {
        self.ir.add_checks(self.arena, checks)
    }

    /// A node of one probe.
    pub(super) fn probing(&mut self, site: S) -> NodeId {
        let probe = self.probe(site);
        self.node(&[probe])
    }
}

/// Applies `then` to a value that passes `condition`.
pub(super) fn when<'a>(condition: NodeId, then: NodeId) -> Check<'a> {
    Check::If { condition, then: Some(then), otherwise: None }
}

/// Applies `otherwise` to a value that fails `condition`.
pub(super) fn unless<'a>(condition: NodeId, otherwise: NodeId) -> Check<'a> {
    Check::If { condition, then: None, otherwise: Some(otherwise) }
}
