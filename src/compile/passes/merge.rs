//! Merges steps of the same sort: all that look at an object's members become one pass over it, and
//! likewise for elements, ranges and sizes.

use std::cmp::Ordering;
use std::ops::Bound;

use smallvec::smallvec;
use tapeline_vm::{Bounds, Kinds, Number};

use crate::compile::graph::{Graph, Id};
use crate::compile::step::{Array, ByTag, Field, Object, Step, Steps, Tag};

/// How many earlier steps a step is tried against. More would only be quadratic on odd schemas.
const LOOK_BACK: usize = 16;

pub(super) fn run<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    if steps.len() < 2 {
        return;
    }
    merge_open_objects(graph, steps);
    for step in std::mem::take(steps) {
        let joined = steps
            .iter_mut()
            .rev()
            .take(LOOK_BACK)
            .find_map(|earlier| merged(graph, *earlier, step).map(|both| *earlier = both));
        if joined.is_none() {
            steps.push(step);
        }
    }
}

/// Objects that only name keys are joined all at once, since there may be thousands.
fn merge_open_objects<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    let fields_of = |step: &Step<'a>| match step {
        Step::Object(object) if object.is_open() => Some(object.fields),
        _ => None,
    };
    if steps.iter().filter_map(fields_of).nth(1).is_none() {
        return;
    }
    let mut fields: Vec<Field<'a>> =
        steps.iter().filter_map(fields_of).flatten().copied().collect();
    fields.sort_by_key(|field| field.key);
    let join = |same: &[Field<'a>]| match same {
        [only] => *only,
        _ => Field {
            key: same[0].key,
            node: graph.all_of(same.iter().map(|field| field.node)),
            required: same.iter().any(|field| field.required),
        },
    };
    let fields: Vec<_> = fields.chunk_by(|a, b| a.key == b.key).map(join).collect();
    steps.retain(|step| fields_of(step).is_none());
    steps.push(graph.object(&fields, &[], Id::ANY));
}

fn merged<'a>(graph: &mut Graph<'a>, a: Step<'a>, b: Step<'a>) -> Option<Step<'a>> {
    Some(match (a, b) {
        _ if a == b => a,
        (Step::Object(a), Step::Object(b)) => merged_objects(graph, a, b)?,
        (Step::Object(object), Step::ByTag(by)) | (Step::ByTag(by), Step::Object(object)) => {
            with_tag_rule(graph, by, object)?
        }
        (Step::Array(a), Step::Array(b)) => merged_arrays(graph, a, b)?,
        (Step::Kinds(a), Step::Kinds(b)) => Step::Kinds(a & b),
        (Step::Range(a), Step::Range(b)) => Step::Range(
            graph
                .arena
                .alloc((tighter(a.0, b.0, Ordering::Greater), tighter(a.1, b.1, Ordering::Less))),
        ),
        (Step::Size(measure, a), Step::Size(other, b)) if measure == other => {
            Step::Size(measure, Bounds { min: a.min.max(b.min), max: a.max.min(b.max) })
        }
        _ => return None,
    })
}

/// Of two ends of a range, the one further `inwards`.
fn tighter<'a>(a: Bound<Number<'a>>, b: Bound<Number<'a>>, inwards: Ordering) -> Bound<Number<'a>> {
    match (a, b) {
        (Bound::Unbounded, end) | (end, Bound::Unbounded) => end,
        (Bound::Included(x) | Bound::Excluded(x), Bound::Included(y) | Bound::Excluded(y)) => {
            if x.cmp(&y) == inwards || (x == y && matches!(a, Bound::Excluded(_))) { a } else { b }
        }
    }
}

fn merged_objects<'a>(graph: &mut Graph<'a>, a: &Object<'a>, b: &Object<'a>) -> Option<Step<'a>> {
    // One list of patterns cannot say "matches none of a's" beside "matches none of b's".
    let ids = |object: &Object<'a>| object.patterns.iter().map(|pattern| pattern.0);
    let same_patterns = ids(a).eq(ids(b));
    let fits = same_patterns
        || a.patterns.is_empty()
        || b.patterns.is_empty()
        || (a.rest, b.rest) == (Id::ANY, Id::ANY);
    if !fits
        || !graph.may_grow(
            (a.fields.len() + b.fields.len() + 1) * (1 + (a.patterns.len() + b.patterns.len()) / 8),
        )
    {
        return None;
    }
    let mut fields = Vec::with_capacity(a.fields.len() + b.fields.len());
    // Both lists are sorted, so each step takes the lower key from the front of either or both.
    let (mut left_a, mut left_b) = (a.fields, b.fields);
    while let Some(key) =
        left_a.first().into_iter().chain(left_b.first()).map(|field| field.key).min()
    {
        let (x, y) =
            (take_field(graph, a, &mut left_a, key)?, take_field(graph, b, &mut left_b, key)?);
        fields.push(Field {
            key,
            node: graph.all_of([x.node, y.node]),
            required: x.required | y.required,
        });
    }
    let patterns: Vec<_> = if same_patterns {
        a.patterns.iter().zip(b.patterns).map(|(a, b)| (a.0, graph.all_of([a.1, b.1]))).collect()
    } else {
        let sides = a
            .patterns
            .iter()
            .map(|pattern| (pattern, b.rest))
            .chain(b.patterns.iter().map(|pattern| (pattern, a.rest)));
        sides.map(|(&(pattern, node), rest)| (pattern, graph.all_of([node, rest]))).collect()
    };
    let rest = graph.all_of([a.rest, b.rest]);
    Some(graph.object(&fields, &patterns, rest))
}

/// What `object` asks of `key`: the first of the fields `left`, which is then taken, or what it asks of others.
fn take_field<'a>(
    graph: &mut Graph<'a>,
    object: &Object<'a>,
    left: &mut &[Field<'a>],
    key: &'a str,
) -> Option<Field<'a>> {
    if left.first().is_some_and(|field| field.key == key) {
        return left.split_off_first().copied();
    }
    let matching = graph.matching(object.patterns, key)?;
    Some(Field {
        key,
        node: if matching.is_empty() { object.rest } else { graph.all_of(matching) },
        required: false,
    })
}

/// A switch that also does what `object` does, if that is only to ask for the tag, or for a string there.
fn with_tag_rule<'a>(
    graph: &mut Graph<'a>,
    by: &ByTag<'a>,
    object: &Object<'a>,
) -> Option<Step<'a>> {
    let field = object.field(by.key).filter(|_| object.is_open() && object.fields.len() == 1)?;
    let no_string = match graph[graph.resolved(field.node)].steps {
        _ if field.node == Id::ANY => by.no_string,
        [Step::Kinds(Kinds::STRING)]
            if by.cases.iter().all(|case| matches!(case.0, Tag::Text(_))) =>
        {
            Id::NEVER
        }
        _ => return None,
    };
    let absent = match field.required {
        true => graph.derive(smallvec![Step::Kinds(!Kinds::OBJECT), Step::Apply(by.absent)]),
        false => by.absent,
    };
    Some(Step::ByTag(graph.arena.alloc(ByTag { no_string, absent, ..*by })))
}

fn merged_arrays<'a>(graph: &mut Graph<'a>, a: &Array<'a>, b: &Array<'a>) -> Option<Step<'a>> {
    let len = a.prefix.len().max(b.prefix.len());
    if !(a.suffix.is_empty() && b.suffix.is_empty() && graph.may_grow(1 + len)) {
        return None;
    }
    let arena = graph.arena;
    let mut at = |index: usize| {
        graph.all_of([a, b].map(|array| array.prefix.get(index).copied().unwrap_or(array.rest)))
    };
    Some(Step::Array(arena.alloc(Array {
        prefix: arena.alloc_slice_fill_with(len, &mut at),
        rest: at(len),
        suffix: &[],
    })))
}
