//! Goes from the schema of a value to the schema of one of its members or elements.

use std::collections::BTreeSet;

use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{BuildError, Result};
use tapeline_ir::{Check, Elements, Ir, Members, NodeId, Rule, RuleKind, Test, Types, pointer};
use tapeline_vm::Work;

use super::interner::{Interner, ValueId};
use super::{Narrowed, too_large};
use crate::compiled::Compiled;

/// How many bytes of a label or a tag are read in one step.
const TEXT_PER_STEP: usize = 256;

pub(super) struct Stepper<'a> {
    schema: &'a Compiled,
    arena: &'a Bump,
    ir: Ir<'a>,
    /// Whether subschemas will be copied as they are written, so that `{}` is not `true`.
    keeps_text: bool,
    anything: NodeId,
    nothing: NodeId,
    /// The nodes made so far, so that equal ones are one.
    joins: HashMap<(Join, &'a [NodeId]), NodeId>,
    enums: HashMap<Vec<ValueId>, NodeId>,
    interner: Interner<'a>,
    /// The step of each node, for the current token and kind.
    stepped: HashMap<NodeId, NodeId>,
    labels: BTreeSet<&'a str>,
    budget: Budget,
    /// What all searches for patterns may take together.
    searches: Work,
}

/// A token of the pointer, read in one of its two ways.
#[derive(Clone, Copy)]
enum Child<'t> {
    Member(&'t str),
    Element(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Join {
    All,
    Any,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(schema: &'a Compiled, arena: &'a Bump, keeps_text: bool) -> Self {
        const BYTES_PER_STEP: usize = 32;
        const LEAST_STEPS: usize = 1 << 16;
        const SEARCH_STEPS: u64 = 1 << 24;
        let mut ir = schema.ir().clone();
        let anything = ir.add_checks(arena, &[]);
        let nothing = ir.add_checks(arena, &[Test::Never.into()]);
        let (joins, enums, interner, stepped, labels) = Default::default();
        Self {
            schema,
            arena,
            ir,
            keeps_text,
            anything,
            nothing,
            joins,
            enums,
            interner,
            stepped,
            labels,
            budget: Budget::for_schema(schema.limits(), BYTES_PER_STEP, LEAST_STEPS),
            searches: Work::new(SEARCH_STEPS * u64::from(schema.limits().work())),
        }
    }

    /// The node for the child at `token` of a value that passes `node`.
    pub(super) fn descend(&mut self, node: NodeId, token: &str) -> Result<NodeId> {
        let children = [Some(Child::Member(token)), index(token).map(Child::Element)];
        let mut kinds = Vec::new();
        for child in children.into_iter().flatten() {
            self.stepped = HashMap::default();
            kinds.push(self.step(node, child)?);
        }
        Ok(self.join(Join::Any, kinds))
    }

    pub(super) fn finish(self, root: NodeId) -> Narrowed<'a> {
        Narrowed { ir: self.ir, root, labels: self.labels }
    }

    fn step(&mut self, id: NodeId, child: Child<'_>) -> Result<NodeId> {
        self.spend(1)?;
        if let Some(&known) = self.stepped.get(&id) {
            return Ok(known);
        }
        let node = self.ir[id];
        self.spend(node.rules.len() + node.annotations.len() / 16)?;
        let excludes = |check: &Check<'_>| match check {
            Check::Test(Test::Type(types)) => !types.meets(child.container()),
            _ => matches!(check, Check::Test(Test::Never)),
        };
        if node.checks().any(excludes) {
            self.stepped.insert(id, self.nothing);
            return Ok(self.nothing);
        }
        self.read(node.labels())?;
        self.labels.extend(node.labels());
        // A node that applies itself again says nothing new the second time.
        self.stepped.insert(id, self.anything);
        let mut rules = node.rules.to_vec();
        rules.sort_by_key(rank);
        let mut parts = Vec::new();
        recurse(|| rules.iter().try_for_each(|rule| self.rule(rule, child, &mut parts)))?;
        let all = self.join(Join::All, parts);
        self.stepped.insert(id, all);
        Ok(all)
    }

    /// Adds to `parts` what `rule` demands of `child`.
    fn rule(&mut self, rule: &Rule<'a>, child: Child<'_>, parts: &mut Vec<NodeId>) -> Result<()> {
        match (rule.check, child) {
            (Check::Members(members), Child::Member(key)) => {
                parts.extend(self.member(members, key)?)
            }
            (Check::Elements(elements), Child::Element(index)) => {
                self.spend(elements.suffix.len())?;
                parts.push(self.element(elements, index))
            }
            (Check::Test(Test::Enum(values)), _) => parts.push(self.listed(values, child)?),
            (Check::Ref(_), _) if rule.kind == RuleKind::DynamicRef => {}
            (Check::Ref(target), _) => parts.push(self.step(target, child)?),
            (Check::AllOf(nodes), _) => parts.extend(self.steps(nodes, child)?),
            (Check::AnyOf(nodes) | Check::OneOf(nodes) | Check::Select { cases: nodes, .. }, _) => {
                parts.push(self.any_step(nodes, child)?);
            }
            (Check::If { condition, then, otherwise }, _) => {
                let branches = [then, otherwise].map(|branch| branch.unwrap_or(self.anything));
                let taken = match self.decided_by_kind(rule, condition, child) {
                    Some(holds) => &[branches[usize::from(!holds)]][..],
                    None => &branches,
                };
                parts.push(self.any_step(taken, child)?);
            }
            // The front ends that make this rule also demand a string at `key`, so some case applies.
            (Check::Tagged { key, cases }, Child::Member(member)) => {
                let nodes: Vec<_> = cases.iter().map(|case| case.1).collect();
                parts.push(self.any_step(&nodes, child)?);
                if member == key && rule.kind != RuleKind::Dispatch {
                    parts.push(self.tags(cases)?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn steps(&mut self, nodes: &[NodeId], child: Child<'_>) -> Result<Vec<NodeId>> {
        nodes.iter().map(|&node| self.step(node, child)).collect()
    }

    fn any_step(&mut self, nodes: &[NodeId], child: Child<'_>) -> Result<NodeId> {
        let steps = self.steps(nodes, child)?;
        Ok(self.join(Join::Any, steps))
    }

    /// Whether the condition holds, if a front end made it to tell types apart, as for a nullable reference.
    fn decided_by_kind(
        &self,
        rule: &Rule<'_>,
        condition: NodeId,
        child: Child<'_>,
    ) -> Option<bool> {
        match self.ir[condition].rules {
            [Rule { check: Check::Test(Test::Type(types)), .. }]
                if rule.kind == RuleKind::Dispatch =>
            {
                Some(types.meets(child.container()))
            }
            _ => None,
        }
    }

    fn member(&mut self, members: &Members<'a>, key: &str) -> Result<Vec<NodeId>> {
        self.spend(members.named.len() / 16 + members.patterns.len())?;
        let mut nodes =
            Vec::from_iter(members.named.iter().find(|named| named.0 == key).map(|named| named.1));
        for &(pattern, node) in members.patterns {
            let matches =
                self.ir[pattern].is_match_within(key, &mut self.searches).map_err(|_| {
                    let message = format!(
                        "matching this pattern against {} takes more than the work limit",
                        Quoted(key)
                    );
                    BuildError::limit(self.ir[node].origin, message)
                })?;
            nodes.extend(matches.then_some(node));
        }
        nodes.extend(members.all.or(members.rest.filter(|_| nodes.is_empty())));
        Ok(nodes)
    }

    fn element(&mut self, elements: &Elements<'a>, index: usize) -> NodeId {
        let Some(beyond) = index.checked_sub(elements.prefix.len()) else {
            return elements.prefix[index];
        };
        // Which of these applies depends on the array's length.
        let rest = elements.rest.unwrap_or(self.anything);
        let suffix = elements.suffix.iter().copied().take(beyond.saturating_add(1));
        self.join(Join::Any, [rest].into_iter().chain(suffix).collect())
    }

    /// A node for the children of the listed `values`.
    fn listed(&mut self, values: &'a [Json<'a>], child: Child<'_>) -> Result<NodeId> {
        self.spend(values.len() / 4)?;
        Ok(self.one_of(values.iter().filter_map(|value| match child {
            Child::Member(key) => value.get(key),
            Child::Element(index) => value.as_array()?.get(index),
        })))
    }

    /// A node for the tags of `cases`.
    fn tags(&mut self, cases: &[(&'a str, NodeId)]) -> Result<NodeId> {
        let tags = cases.iter().map(|case| case.0);
        self.read(tags.clone())?;
        let values =
            self.arena.alloc_slice_fill_iter(tags.map(|tag| Json::from(Data::String(tag))));
        Ok(self.one_of(values.iter()))
    }

    fn one_of(&mut self, values: impl Iterator<Item = &'a Json<'a>>) -> NodeId {
        let mut seen = HashSet::default();
        let interned = values.map(|value| (self.interner.of(value), *value));
        let (ids, values): (Vec<_>, Vec<_>) = interned.filter(|it| seen.insert(it.0)).unzip();
        if values.is_empty() {
            return self.nothing;
        }
        *self.enums.entry(ids).or_insert_with(|| {
            let test = Test::Enum(self.arena.alloc_slice_copy(&values));
            self.ir.add_checks(self.arena, &[test.into()])
        })
    }

    /// `true` stays beside the other branches of an `anyOf`, as a record collects the labels of all.
    fn join(&mut self, join: Join, mut parts: Vec<NodeId>) -> NodeId {
        parts.iter_mut().for_each(|part| *part = self.as_boolean(*part).unwrap_or(*part));
        if join == Join::All && parts.contains(&self.nothing) {
            return self.nothing;
        }
        let neutral = if join == Join::All { self.anything } else { self.nothing };
        let mut seen = HashSet::default();
        parts.retain(|&part| part != neutral && seen.insert(part));
        if parts.len() < 2 {
            return parts.pop().unwrap_or(neutral);
        }
        let parts = &*self.arena.alloc_slice_copy(&parts);
        let check = if join == Join::All { Check::AllOf(parts) } else { Check::AnyOf(parts) };
        *self.joins.entry((join, parts)).or_insert_with(|| self.ir.add_checks(self.arena, &[check]))
    }

    /// The one node that stands for `id`, if that is `true` or `false`.
    fn as_boolean(&self, id: NodeId) -> Option<NodeId> {
        let node = &self.ir[id];
        if node.is_false() {
            return Some(self.nothing);
        }
        let text = self.schema.sources.get(node.origin.source).text.get(node.origin.span.range());
        let is_true =
            !self.keeps_text || text.is_some_and(|text| text.eq_ignore_ascii_case("true"));
        (node.rules.is_empty() && node.annotations.is_empty() && is_true).then_some(self.anything)
    }

    fn read(&mut self, texts: impl Iterator<Item = &'a str>) -> Result<()> {
        self.spend(texts.map(|text| 1 + text.len() / TEXT_PER_STEP).sum())
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.budget.spend(steps).map_err(too_large)
    }
}

impl Child<'_> {
    fn container(self) -> Types {
        match self {
            Self::Member(_) => Types::OBJECT,
            Self::Element(_) => Types::ARRAY,
        }
    }
}

/// The array index that `token` spells. One beyond `usize` lies past every tuple.
fn index(token: &str) -> Option<usize> {
    let is_huge = || {
        token.starts_with(|c| matches!(c, '1'..='9')) && token.bytes().all(|c| c.is_ascii_digit())
    };
    pointer::index(token).or_else(|| is_huge().then_some(usize::MAX))
}

/// The order of the parts of a step, which is not that of the keywords in the text.
fn rank(rule: &Rule<'_>) -> u8 {
    match rule.check {
        Check::Members(_) | Check::Elements(_) => 0,
        Check::Test(_) if rule.kind == RuleKind::Constant => 1,
        Check::Test(_) => 2,
        Check::Ref(_) => 3,
        Check::AllOf(_) => 4,
        Check::AnyOf(_) => 5,
        Check::OneOf(_) => 6,
        _ => 7,
    }
}
