//! Picks the branches of a union, or the side of an `if`, by the value's kind.

use smallvec::smallvec;
use tapeline_vm::{Kind, Kinds};

use super::Pass;
use crate::compile::graph::{Graph, Id, Ids};
use crate::compile::step::{Step, Steps};

pub(super) fn run<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    settle_switches(graph, steps);
    super::rewrite_choices(graph, steps, switch_choices);
}

/// Replaces a switch with its case if the other steps leave only one, so that the case can merge with them.
fn settle_switches<'a>(graph: &Graph<'a>, steps: &mut Steps<'a>) {
    if steps.len() < 2 || !steps.iter().any(|step| matches!(step, Step::ByKind(_))) {
        return;
    }
    let kinds = graph.facts(steps).accepts;
    for step in &mut *steps {
        if let Step::ByKind(cases) = *step {
            *step = switch(graph, *cases, kinds);
        }
    }
    if !kinds.covers(graph.facts(steps).accepts) {
        steps.insert(0, Step::Kinds(kinds));
    }
}

fn switch_choices<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>, kinds: Kinds) {
    for step in steps {
        if let Some(branches) = step.branches() {
            *step = split_union(graph, step, branches, kinds);
        } else if let Step::If { condition, then, otherwise } = *step {
            let facts = graph[condition].facts;
            if facts.accepts & kinds == facts.passes & kinds {
                *step = switch(
                    graph,
                    Kind::ALL.map(|kind| if facts.passes.has(kind) { then } else { otherwise }),
                    kinds,
                );
            }
        }
    }
}

fn split_union<'a>(
    graph: &mut Graph<'a>,
    union: &Step<'a>,
    branches: &[Id],
    kinds: Kinds,
) -> Step<'a> {
    let lists = Kind::ALL.map(|kind| candidates(graph, union, branches, kind));
    let sharing =
        |list: &Ids| kinds.iter().filter(|&kind| lists[kind as usize] == *list).collect::<Kinds>();
    if let Some(list) = lists.iter().find(|list| sharing(list) == kinds) {
        return union.with_branches(graph.slice(list));
    }
    let mut cases = [Id::NEVER; 8];
    let mut left = kinds;
    while let Some(list) = left.iter().next().map(|kind| &lists[kind as usize]) {
        let case = match union.with_branches(graph.slice(list)) {
            Step::Apply(only) => only,
            smaller => graph
                .derive_without(Pass::KindSwitch, smallvec![Step::Kinds(sharing(list)), smaller]),
        };
        sharing(list).iter().for_each(|kind| cases[kind as usize] = case);
        left = left & !sharing(list);
    }
    switch(graph, cases, kinds)
}

/// The branches that can decide the verdict for `kind`.
fn candidates(graph: &Graph<'_>, union: &Step<'_>, branches: &[Id], kind: Kind) -> Ids {
    let list: Ids =
        branches.iter().copied().filter(|&branch| graph[branch].facts.accepts.has(kind)).collect();
    let sure = list.iter().filter(|&&branch| graph[branch].facts.passes.has(kind)).count();
    match union {
        Step::AnyOf(_) if sure > 0 && !list.iter().any(|&branch| graph.has_effects(branch)) => {
            smallvec![Id::ANY]
        }
        Step::OneOf(_) if sure > 1 => Ids::new(),
        _ if sure == 1 && list.len() == 1 => smallvec![Id::ANY],
        _ => list,
    }
}

fn switch<'a>(graph: &Graph<'a>, cases: [Id; 8], kinds: Kinds) -> Step<'a> {
    let mut reached = kinds.iter().map(|kind| cases[kind as usize]);
    let first = reached.next().unwrap_or(Id::NEVER);
    if reached.all(|case| case == first) {
        Step::Apply(first)
    } else {
        Step::ByKind(graph.arena.alloc(cases))
    }
}
