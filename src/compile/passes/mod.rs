//! The optimizer: small rewrites of one node's steps, none of which changes a verdict.
//!
//! A node is optimized when it is first needed, after the nodes that it applies to the value itself.
//! Those that it applies to members and elements are optimized later, so recursive schemas need no care.

mod enums;
mod flatten;
mod kind_switch;
mod merge;
mod prune;
mod tag_switch;

use tapeline_ir::stack::recurse;
use tapeline_vm::Kinds;

use super::graph::{Graph, Id, State};
use super::step::{Step, Steps};

/// One optimization. Each can be switched off alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// Equal subschemas become one node.
    Share,
    /// `Unevaluated` rules become ordinary ones where they can; see [`super::unevaluated`].
    Unevaluated,
    /// See [`flatten`].
    Flatten,
    /// See [`enums`].
    Enums,
    /// See [`kind_switch`].
    KindSwitch,
    /// See [`tag_switch`].
    TagSwitch,
    /// See [`merge`].
    Merge,
    /// See [`prune`].
    Prune,
    /// Small nodes, and those used once, are emitted in place of a call.
    Inline,
    /// Loops skip the values that pass by kind alone, and tests take over the kind test before them.
    Masks,
    /// Simple patterns run without a regex engine.
    Patterns,
    /// One pass over an object's keys rules out branches of a union before any runs.
    Sieve,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Passes(pub(super) u16);

impl Passes {
    pub(super) const NONE: Self = Self(0);
    pub(super) const ALL: Self = Self(u16::MAX);

    pub(super) fn has(self, pass: Pass) -> bool {
        self.0 >> pass as u16 & 1 != 0
    }

    pub(super) fn without(self, pass: Pass) -> Self {
        Self(self.0 & !(1 << pass as u16))
    }
}

type Rewrite = for<'a> fn(&mut Graph<'a>, &mut Steps<'a>);

/// Later passes leave nodes to flatten and steps to prune, so those two run again.
const PIPELINE: [(Pass, Rewrite); 8] = [
    (Pass::Flatten, flatten::run),
    (Pass::Enums, enums::run),
    (Pass::KindSwitch, kind_switch::run),
    (Pass::Flatten, flatten::run),
    (Pass::Merge, merge::run),
    (Pass::TagSwitch, tag_switch::run),
    (Pass::Merge, merge::run),
    (Pass::Prune, prune::run),
];

impl<'a> Graph<'a> {
    /// The optimized node that stands for `id`.
    pub(super) fn resolve(&mut self, id: Id) -> Id {
        if self[id].state == State::Raw {
            recurse(|| self.optimize(id));
        }
        self.resolved(id)
    }

    /// As [`Graph::resolve`], for a node that is optimized already.
    pub(super) fn resolved(&self, mut id: Id) -> Id {
        while let State::Alias(other) = self[id].state {
            id = other;
        }
        id
    }

    fn optimize(&mut self, id: Id) {
        self.nodes[id.index()].state = State::Optimizing;
        let arena = self.arena;
        let mut steps: Steps<'a> = self[id]
            .steps
            .iter()
            .map(|step| step.map_in_place(arena, |child| self.resolve(child)))
            .collect();
        if !self[id].effects.probes {
            self.rewrite(&mut steps);
        }
        let interned = self.intern_optimized(Some(id), &steps);
        if interned != id {
            self.nodes[id.index()].state = State::Alias(interned);
        }
    }

    /// As [`Graph::derive`], with `pass` off there and in all that is derived from it. A pass that hands on
    /// part of its own input needs this to end.
    fn derive_without(&mut self, pass: Pass, steps: Steps<'a>) -> Id {
        let passes = self.passes;
        self.passes = passes.without(pass);
        let id = self.derive(steps);
        self.passes = passes;
        id
    }

    /// An optimized node of `steps`, whose in-place nodes are optimized already.
    fn derive(&mut self, mut steps: Steps<'a>) -> Id {
        recurse(|| self.rewrite(&mut steps));
        self.intern_optimized(None, &steps)
    }

    fn rewrite(&mut self, steps: &mut Steps<'a>) {
        for (pass, rewrite) in PIPELINE {
            if self.passes.has(pass) {
                rewrite(self, steps);
            }
        }
    }
}

/// If `steps` have a union or an `if`, applies `rewrite` to them. It may assume the kinds that they accept.
fn rewrite_choices<'a>(
    graph: &mut Graph<'a>,
    steps: &mut Steps<'a>,
    rewrite: fn(&mut Graph<'a>, &mut Steps<'a>, Kinds),
) {
    if !steps.iter().any(|step| matches!(step, Step::AnyOf(_) | Step::OneOf(_) | Step::If { .. })) {
        return;
    }
    let kinds = graph.facts(steps).accepts;
    rewrite(graph, steps, kinds);
    if kinds != Kinds::ALL {
        steps.insert(0, Step::Kinds(kinds));
    }
}

impl<'a> Step<'a> {
    fn branches(&self) -> Option<&'a [Id]> {
        if let Step::AnyOf(branches) | Step::OneOf(branches) = *self {
            Some(branches)
        } else {
            None
        }
    }

    /// The same sort of union over other branches, or what it comes to if they are fewer than two.
    fn with_branches(&self, branches: &'a [Id]) -> Self {
        match (branches, self) {
            ([], _) => Step::Apply(Id::NEVER),
            (&[only], _) => Step::Apply(only),
            (_, Step::OneOf(_)) => Step::OneOf(branches),
            _ => Step::AnyOf(branches),
        }
    }
}
