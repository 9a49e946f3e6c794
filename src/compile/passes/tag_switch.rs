//! Picks the branches of a union, or the `if`s of a chain, by a member that they compare with constants.
//!
//! A branch is only left out where the tag makes it fail for certain. So the rewrite holds when the tag is
//! absent, when branches share a tag, and when some have none: those cases just keep more branches.

use std::collections::BTreeMap;

use smallvec::smallvec;
use tapeline_vm::Kinds;

use super::Pass;
use crate::compile::facts::TagRule;
use crate::compile::graph::{Graph, Id, Ids};
use crate::compile::step::{ByTag, Step, Steps, Tag};

pub(super) fn run<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    super::rewrite_choices(graph, steps, switch_choices);
    join_switches(graph, steps);
}

/// Makes one switch of those on the same key, as the members of an `allOf` of `if`s have.
fn join_switches<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) -> Option<()> {
    let switch = |step: &Step<'a>| if let Step::ByTag(by) = *step { Some(by) } else { None };
    let key = steps.iter().find_map(switch)?.key;
    let mut switches = steps.iter().filter_map(switch).filter(|by| by.key == key);
    switches.clone().nth(1)?;
    // A switch that passes the tags which it does not list adds nothing to their cases.
    let (with_default, plain): (Vec<&ByTag<'a>>, Vec<_>) =
        switches.clone().partition(|by| by.other_string != Id::ANY || by.no_string != Id::ANY);
    let mut by_tag = BTreeMap::<Tag<'a>, Ids>::new();
    for &(tag, id) in plain.iter().flat_map(|by| by.cases) {
        by_tag.entry(tag).or_default().push(id);
    }
    with_default
        .iter()
        .flat_map(|by| by.cases)
        .for_each(|case| _ = by_tag.entry(case.0).or_default());
    if !graph.may_grow(by_tag.len() * (1 + with_default.len())) {
        return None;
    }

    let mut all = |ids: &mut dyn Iterator<Item = Id>| {
        graph.derive_without(Pass::TagSwitch, ids.map(Step::Apply).collect())
    };
    let case = |(tag, ids): (Tag<'a>, Ids)| {
        (tag, all(&mut ids.into_iter().chain(with_default.iter().map(|by| by.case(tag)))))
    };
    let cases: Vec<_> = by_tag.into_iter().map(case).collect();
    let other_string = all(&mut with_default.iter().map(|by| by.other_string));
    let no_string = all(&mut with_default.iter().map(|by| by.no_string));
    let absent = all(&mut switches.by_ref().map(|by| by.absent));
    let joined = ByTag { key, cases: graph.slice(&cases), other_string, no_string, absent };
    steps.retain(|step| switch(step).is_none_or(|by| by.key != key));
    steps.push(Step::ByTag(graph.arena.alloc(joined)));
    Some(())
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
    let groups = Groups::of(graph, branches, kinds)?;
    if !graph.may_grow(groups.by_tag.len() * (1 + groups.untagged.len())) {
        return None;
    }
    let mut case = |indexes: &mut dyn Iterator<Item = usize>, tag: Option<Tag<'a>>| {
        let list: Ids =
            indexes.map(|index| given(graph, branches[index], groups.key, tag)).collect();
        // A list may have a second tag to go by. Only halving lists get one, or overlapping branches
        // would be split into every subset.
        let steps = smallvec![union.with_branches(graph.slice(&list))];
        if 2 * list.len() <= branches.len() {
            graph.switched.push(groups.key);
            let case = graph.derive(steps);
            graph.switched.pop();
            case
        } else {
            graph.derive_without(Pass::TagSwitch, steps)
        }
    };
    let untagged = || groups.untagged.iter().copied();
    let cases: Vec<_> = groups
        .by_tag
        .iter()
        .map(|(&tag, tagged)| (tag, case(&mut tagged.iter().copied().chain(untagged()), Some(tag))))
        .collect();
    let other = case(&mut untagged(), None);
    let absent = case(&mut groups.optional.iter().copied(), None);
    Some(by_tag(graph, groups.key, &cases, other, absent))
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
    let mut groups = Groups::of(graph, &ifs.iter().map(|parts| parts[0]).collect::<Ids>(), kinds)?;
    let is_tagged = |index: &usize| groups.untagged.binary_search(index).is_err();
    let with_else: Vec<_> =
        (0..ifs.len()).filter(|&index| is_tagged(&index) && ifs[index][2] != Id::ANY).collect();
    // An `else` that switches on the same tag, as in a chain, adds its cases.
    for by in with_else.iter().filter_map(|&index| switch_of(graph, ifs[index][2], groups.key)) {
        by.cases.iter().for_each(|case| _ = groups.by_tag.entry(case.0).or_default());
    }
    if !graph.may_grow(groups.by_tag.len() * (1 + with_else.len())) {
        return None;
    }

    let mut case = |open: &[usize], tag: Option<Tag<'a>>| {
        let undecided = open
            .iter()
            .filter(|index| groups.untagged.binary_search(index).is_err())
            .map(|&index| match ifs[index] {
                [condition, then, _] if tag.is_some() && tests_only_tag(graph, condition) => {
                    Step::Apply(then)
                }
                [condition, then, otherwise] => Step::If { condition, then, otherwise },
            });
        let failed = with_else.iter().filter(|index| open.binary_search(index).is_err());
        let steps = undecided
            .chain(failed.map(|&index| Step::Apply(given(graph, ifs[index][2], groups.key, tag))))
            .collect();
        graph.derive_without(Pass::TagSwitch, steps)
    };
    let cases: Vec<_> =
        groups.by_tag.iter().map(|(&tag, open)| (tag, case(open, Some(tag)))).collect();
    let (other, absent) = (case(&[], None), case(&groups.optional, None));

    let mut index = 0..;
    steps.retain(|step| {
        parts(step).is_none()
            || index.next().is_some_and(|index| groups.untagged.binary_search(&index).is_ok())
    });
    steps.push(by_tag(graph, groups.key, &cases, other, absent));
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

/// Some nodes, grouped by what they allow of one tag. Every list holds ascending indexes.
#[derive(Default)]
struct Groups<'a> {
    key: &'a str,
    by_tag: BTreeMap<Tag<'a>, Vec<usize>>,
    /// Those that say nothing certain of it.
    untagged: Vec<usize>,
    /// Those that may pass without it, the untagged among them.
    optional: Vec<usize>,
}

impl<'a> Groups<'a> {
    /// Groups by the key that tells `nodes` apart best, for values of `kinds`.
    fn of(graph: &mut Graph<'a>, nodes: &[Id], kinds: Kinds) -> Option<Self> {
        let size = nodes.iter().map(|&node| graph[node].size).sum::<usize>();
        if !kinds.covers(Kinds::OBJECT) || !graph.may_grow(size / 8) {
            return None;
        }
        let rules: Vec<_> = nodes.iter().map(|&node| graph.tag_rules(node, kinds)).collect();
        let mut groups = Self { key: best_key(&rules, &graph.switched)?, ..Self::default() };
        for (index, rules) in rules.iter().enumerate() {
            let rule = rules.iter().find(|rule| rule.key == groups.key);
            if rule.is_none_or(|rule| rule.is_optional) {
                groups.optional.push(index);
            }
            match rule {
                Some(rule) => rule
                    .tags
                    .iter()
                    .for_each(|&tag| groups.by_tag.entry(tag).or_default().push(index)),
                None if graph.forbids(nodes[index], groups.key) => {}
                None => groups.untagged.push(index),
            }
        }
        groups.by_tag.values_mut().for_each(Vec::dedup);
        Some(groups)
    }
}

/// The key whose commonest tag leaves the fewest nodes to try. A tag that all the nodes share is of no use,
/// nor is one that has been `switched` on.
fn best_key<'a>(rules: &[Vec<TagRule<'a>>], switched: &[&str]) -> Option<&'a str> {
    let mut by_key = BTreeMap::<&str, (usize, foldhash::HashMap<Tag<'a>, usize>)>::new();
    for rule in rules.iter().flatten().filter(|rule| !switched.contains(&rule.key)) {
        let (tagged, sharing) = by_key.entry(rule.key).or_default();
        *tagged += 1;
        rule.tags.iter().for_each(|tag| *sharing.entry(*tag).or_default() += 1);
    }
    let left = by_key.into_iter().filter_map(|(key, (tagged, sharing))| {
        let commonest = sharing.into_values().max().unwrap_or(0);
        (commonest < rules.len() || rules.len() == 1)
            .then_some((rules.len().saturating_sub(tagged) + commonest, key))
    });
    left.min().map(|(_, key)| key)
}

/// Whether every object that has one of the tags of `condition` passes it, with no effect.
fn tests_only_tag(graph: &Graph<'_>, condition: Id) -> bool {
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
    match *graph.optimized_steps(id) {
        [Step::ByTag(by)] => Some(by),
        [Step::Kinds(kinds), Step::ByTag(by)] if kinds.covers(Kinds::OBJECT) => Some(by),
        _ => None,
    }
    .filter(|by| by.key == key)
}
