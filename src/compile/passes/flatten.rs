//! Puts the steps of an applied node in place of the reference to it, so that later passes see
//! `allOf` and `$ref` as one list, and lifts the branches of nested `anyOf`s.

use crate::compile::graph::{Graph, Id, Ids, State};
use crate::compile::step::{Step, Steps};

pub(super) fn run<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    if !steps.iter().any(|step| matches!(step, Step::Apply(_) | Step::AnyOf(_))) {
        return;
    }
    drop_implied_kinds(graph, steps);
    // A lone reference stays one: the node then becomes an alias, which copies nothing.
    if let [Step::Apply(_)] = steps[..] {
        return;
    }
    for step in std::mem::take(steps) {
        match step {
            Step::Apply(id) if may_copy(graph, id) => steps.extend_from_slice(graph[id].steps),
            Step::AnyOf(branches) => steps.push(lifted(graph, branches)),
            other => steps.push(other),
        }
    }
}

/// Drops a `type` beside a reference that has it too.
fn drop_implied_kinds<'a>(graph: &Graph<'a>, steps: &mut Steps<'a>) {
    if let [Step::Kinds(kinds), Step::Apply(id)] | [Step::Apply(id), Step::Kinds(kinds)] = steps[..]
        && kinds.covers(graph[id].facts.accepts)
    {
        steps.retain(|step| matches!(step, Step::Apply(_)));
    }
}

fn may_copy(graph: &mut Graph<'_>, id: Id) -> bool {
    graph[id].state == State::Optimized && graph.may_grow(graph[id].size)
}

fn lifted<'a>(graph: &mut Graph<'a>, branches: &[Id]) -> Step<'a> {
    let mut lifted = Ids::new();
    for &branch in branches {
        let steps = graph[branch].steps;
        match *steps {
            [Step::AnyOf(inner)] if may_copy(graph, branch) => lifted.extend_from_slice(inner),
            _ => lifted.push(branch),
        }
    }
    let mut seen = foldhash::HashSet::default();
    lifted.retain(|branch| seen.insert(*branch));
    Step::AnyOf(graph.slice(&lifted))
}
