//! Joins the constant branches of a union into one set, which is then one hash lookup.

use foldhash::HashSet;
use smallvec::smallvec;
use tapeline_ir::source::Json;

use crate::compile::graph::{Graph, Id, Ids};
use crate::compile::step::{Step, Steps};

pub(super) fn run<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    for step in steps {
        if let Some(joined) = step.branches().and_then(|branches| joined(graph, step, branches)) {
            *step = joined;
        }
    }
}

fn joined<'a>(graph: &mut Graph<'a>, union: &Step<'a>, branches: &[Id]) -> Option<Step<'a>> {
    let (constants, mut others): (Ids, Ids) =
        branches.iter().copied().partition(|&branch| values_of(graph, branch).is_some());
    let lists: Vec<_> = constants.iter().filter_map(|&branch| values_of(graph, branch)).collect();
    let size = constants.iter().map(|&branch| graph[branch].size).sum();
    if lists.len() < 2 || !graph.may_grow(size) {
        return None;
    }
    let values = lists.concat();
    // A value that two branches of a `oneOf` share fails it, which one set cannot say.
    let mut seen = HashSet::default();
    if matches!(union, Step::OneOf(_)) && !values.iter().all(|value| seen.insert(value)) {
        return None;
    }
    others.insert(0, graph.derive(smallvec![Step::Enum(graph.slice(&values))]));
    Some(union.with_branches(graph.slice(&others)))
}

fn values_of<'a>(graph: &Graph<'a>, id: Id) -> Option<&'a [Json<'a>]> {
    match *graph.optimized_steps(id) {
        [Step::Enum(values)] => Some(values),
        _ => None,
    }
}
