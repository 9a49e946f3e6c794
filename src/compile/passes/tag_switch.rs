//! Picks the branches of a union, or the `if`s of a chain, by a member that they compare with constants.
//!
//! A branch is only left out where the tag makes it fail for certain. So the rewrite holds when the tag is
//! absent, when branches share a tag, and when some have none: those cases just keep more branches.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};
use tapeline_vm::Kinds;

use super::Pass;
use crate::compile::graph::{Graph, Id, Ids, State};
use crate::compile::step::{ByTag, Step, Steps, Tag};

type Tags<'a> = SmallVec<[Tag<'a>; 2]>;

/// What a node demands of one member.
struct Gate<'a> {
    key: &'a str,
    /// With the member present and not one of these, the node fails.
    tags: Tags<'a>,
    /// Whether it may pass with no such member.
    open_if_absent: bool,
}

pub(super) fn run<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    super::rewrite_choices(graph, steps, switch_choices);
}

fn switch_choices<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>, kinds: Kinds) {
    for step in &mut *steps {
        if let Some(switch) =
            step.branches().and_then(|branches| switch_union(graph, step, branches, kinds))
        {
            *step = switch;
        }
    }
    switch_ifs(graph, steps, kinds);
}

fn switch_union<'a>(
    graph: &mut Graph<'a>,
    union: &Step<'a>,
    branches: &[Id],
    kinds: Kinds,
) -> Option<Step<'a>> {
    let sorting = Sorting::of(graph, branches, kinds)?;
    if !graph.may_grow(sorting.by_tag.len() * (1 + sorting.ungated.len())) {
        return None;
    }
    let mut case = |indexes: &mut dyn Iterator<Item = usize>, tag: Option<Tag<'a>>| {
        let list: Ids =
            indexes.map(|index| given(graph, branches[index], sorting.key, tag)).collect();
        // A list may have a second tag to go by. Only halving lists get one, or overlapping branches
        // would be sorted into every subset.
        let steps = smallvec![union.with_branches(graph.slice(&list))];
        if 2 * list.len() <= branches.len() {
            graph.derive(steps)
        } else {
            graph.derive_without(Pass::TagSwitch, steps)
        }
    };
    let ungated = || sorting.ungated.iter().copied();
    let cases: Vec<_> = sorting
        .by_tag
        .iter()
        .map(|(&tag, gated)| (tag, case(&mut gated.iter().copied().chain(ungated()), Some(tag))))
        .collect();
    let other = case(&mut ungated(), None);
    let absent = case(&mut sorting.open_if_absent.iter().copied(), None);
    Some(by_tag(graph, sorting.key, &cases, other, absent))
}

/// Replaces the `if`s whose conditions have the same tag with one switch.
fn switch_ifs<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>, kinds: Kinds) -> Option<()> {
    let parts = |step: &Step<'a>| {
        if let Step::If { condition, then, otherwise } = *step {
            Some([condition, then, otherwise])
        } else {
            None
        }
    };
    let ifs: Vec<_> = steps.iter().filter_map(parts).collect();
    let mut sorting =
        Sorting::of(graph, &ifs.iter().map(|parts| parts[0]).collect::<Ids>(), kinds)?;
    let is_gated = |index: &usize| sorting.ungated.binary_search(index).is_err();
    let with_else: Vec<_> =
        (0..ifs.len()).filter(|&index| is_gated(&index) && ifs[index][2] != Id::ANY).collect();
    // An `else` that switches on the same tag, as in a chain, lends its cases.
    for by in with_else.iter().filter_map(|&index| switch_of(graph, ifs[index][2], sorting.key)) {
        by.cases.iter().for_each(|case| _ = sorting.by_tag.entry(case.0).or_default());
    }
    if !graph.may_grow(sorting.by_tag.len() * (1 + with_else.len())) {
        return None;
    }

    let mut case = |open: &[usize], tag: Option<Tag<'a>>| {
        let undecided = open
            .iter()
            .filter(|index| sorting.ungated.binary_search(index).is_err())
            .map(|&index| match ifs[index] {
                [condition, then, _] if tag.is_some() && is_only_gate(graph, condition) => {
                    Step::Apply(then)
                }
                [condition, then, otherwise] => Step::If { condition, then, otherwise },
            });
        let failed = with_else.iter().filter(|index| open.binary_search(index).is_err());
        let steps = undecided
            .chain(failed.map(|&index| Step::Apply(given(graph, ifs[index][2], sorting.key, tag))))
            .collect();
        graph.derive_without(Pass::TagSwitch, steps)
    };
    let cases: Vec<_> =
        sorting.by_tag.iter().map(|(&tag, open)| (tag, case(open, Some(tag)))).collect();
    let (other, absent) = (case(&[], None), case(&sorting.open_if_absent, None));

    let mut index = 0..;
    steps.retain(|step| {
        parts(step).is_none()
            || index.next().is_some_and(|index| sorting.ungated.binary_search(&index).is_ok())
    });
    steps.push(by_tag(graph, sorting.key, &cases, other, absent));
    Some(())
}

fn by_tag<'a>(
    graph: &Graph<'a>,
    key: &'a str,
    cases: &[(Tag<'a>, Id)],
    other: Id,
    absent: Id,
) -> Step<'a> {
    Step::ByTag(graph.arena.alloc(ByTag {
        key,
        cases: graph.slice(cases),
        other_string: other,
        no_string: other,
        absent,
    }))
}

/// Some nodes, sorted by what they allow of one tag. Every list holds ascending indexes.
#[derive(Default)]
struct Sorting<'a> {
    key: &'a str,
    by_tag: BTreeMap<Tag<'a>, Vec<usize>>,
    /// Those that say nothing certain of it.
    ungated: Vec<usize>,
    /// Those that may pass without it, the ungated among them.
    open_if_absent: Vec<usize>,
}

impl<'a> Sorting<'a> {
    /// Sorts by the key that tells `nodes` apart best, for values of `kinds`.
    fn of(graph: &mut Graph<'a>, nodes: &[Id], kinds: Kinds) -> Option<Self> {
        let size = nodes.iter().map(|&node| graph[node].size).sum::<usize>();
        if !kinds.covers(Kinds::OBJECT) || !graph.may_grow(size / 8) {
            return None;
        }
        let gates: Vec<_> = nodes.iter().map(|&node| gates(graph, node, kinds)).collect();
        let mut sorting = Self { key: best_key(&gates)?, ..Self::default() };
        for (index, gates) in gates.iter().enumerate() {
            let gate = gates.iter().find(|gate| gate.key == sorting.key);
            if gate.is_none_or(|gate| gate.open_if_absent) {
                sorting.open_if_absent.push(index);
            }
            match gate {
                Some(gate) => gate
                    .tags
                    .iter()
                    .for_each(|&tag| sorting.by_tag.entry(tag).or_default().push(index)),
                None => sorting.ungated.push(index),
            }
        }
        sorting.by_tag.values_mut().for_each(Vec::dedup);
        Some(sorting)
    }
}

/// The key whose commonest tag leaves the fewest nodes to try. A tag that all of several nodes share is none.
fn best_key<'a>(gates: &[Vec<Gate<'a>>]) -> Option<&'a str> {
    let mut by_key = BTreeMap::<&str, (usize, foldhash::HashMap<Tag<'a>, usize>)>::new();
    for gate in gates.iter().flatten() {
        let (gated, sharing) = by_key.entry(gate.key).or_default();
        *gated += 1;
        gate.tags.iter().for_each(|tag| *sharing.entry(*tag).or_default() += 1);
    }
    let left = by_key.into_iter().filter_map(|(key, (gated, sharing))| {
        let commonest = sharing.into_values().max().unwrap_or(0);
        (commonest < gates.len() || gates.len() == 1)
            .then_some((gates.len().saturating_sub(gated) + commonest, key))
    });
    left.min().map(|(_, key)| key)
}

fn gates<'a>(graph: &Graph<'a>, id: Id, kinds: Kinds) -> Vec<Gate<'a>> {
    let mut gates = Vec::new();
    let takes_others = graph[id].facts.accepts.meets(kinds & !Kinds::OBJECT);
    for step in optimized_steps(graph, id) {
        match step {
            Step::Object(object) => gates.extend(object.fields.iter().filter_map(|field| {
                Some(Gate {
                    key: field.key,
                    tags: tags_of(graph, field.node, 0)?,
                    open_if_absent: takes_others || !field.required,
                })
            })),
            Step::ByTag(by) if (by.other_string, by.no_string) == (Id::NEVER, Id::NEVER) => {
                gates.push(Gate {
                    key: by.key,
                    tags: by.cases.iter().map(|case| case.0).collect(),
                    open_if_absent: by.absent != Id::NEVER,
                });
            }
            _ => {}
        }
    }
    gates
}

/// Tags that include every value that `id` accepts. The node may not have had its turn.
fn tags_of<'a>(graph: &Graph<'a>, id: Id, depth: usize) -> Option<Tags<'a>> {
    const MOST_DEPTH: usize = 3;
    const MOST_STEPS: usize = 4;
    const MOST_TAGS: usize = 256;
    graph[graph.resolved(id)].steps.iter().take(MOST_STEPS).find_map(|step| match *step {
        Step::Enum(values) if values.len() <= MOST_TAGS => values.iter().map(Tag::of).collect(),
        Step::Apply(id) if depth < MOST_DEPTH => tags_of(graph, id, depth + 1),
        Step::AnyOf(ids) | Step::OneOf(ids) if depth < MOST_DEPTH && ids.len() <= MOST_TAGS => {
            ids.iter().try_fold(Tags::new(), |all, &id| {
                Some(all.into_iter().chain(tags_of(graph, id, MOST_DEPTH)?).collect())
            })
        }
        _ => None,
    })
}

/// Whether every object whose tag gets through the gate of `condition` passes it, with no effect.
fn is_only_gate(graph: &Graph<'_>, condition: Id) -> bool {
    let ([Step::Object(object)] | [Step::Kinds(Kinds::OBJECT), Step::Object(object)]) =
        *graph[condition].steps
    else {
        return false;
    };
    let is_enum = |id: Id| match *graph[graph.resolved(id)].steps {
        [Step::Enum(_)] => true,
        [Step::Kinds(kinds), step @ Step::Enum(_)] | [step @ Step::Enum(_), Step::Kinds(kinds)] => {
            kinds.covers(graph.step_facts(&step).accepts)
        }
        _ => false,
    };
    object.is_open() && matches!(object.fields, [field] if is_enum(field.node))
}

/// What `id` comes to for an object whose member `key` is `tag`.
fn given<'a>(graph: &Graph<'a>, id: Id, key: &str, tag: Option<Tag<'a>>) -> Id {
    switch_of(graph, id, key).zip(tag).map_or(id, |(by, tag)| by.case(tag))
}

/// The switch on `key` that is all that `id` asks of an object.
fn switch_of<'a>(graph: &Graph<'a>, id: Id, key: &str) -> Option<&'a ByTag<'a>> {
    match *optimized_steps(graph, id) {
        [Step::ByTag(by)] => Some(by),
        [Step::Kinds(kinds), Step::ByTag(by)] if kinds.covers(Kinds::OBJECT) => Some(by),
        _ => None,
    }
    .filter(|by| by.key == key)
}

fn optimized_steps<'a>(graph: &Graph<'a>, id: Id) -> &'a [Step<'a>] {
    if graph[id].state == State::Optimized { graph[id].steps } else { &[] }
}
