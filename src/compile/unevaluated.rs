//! Works out at compile time which members and elements a node evaluates.
//!
//! If that does not depend on which branches pass, an `Unevaluated` rule is an ordinary rule for the
//! remaining keys or positions, and needs no marks at run time.

use std::collections::BTreeSet;

use foldhash::HashSet;
use tapeline_ir::{Check, NodeId, PatternId};

use super::graph::{Graph, Id};
use super::step::{Array, Field, Step, Steps, size_of_text};

pub(super) struct Coverage<'a> {
    /// What is evaluated whenever the node passes.
    always: Covered<'a>,
    /// What is evaluated only if some branch passes.
    sometimes: Covered<'a>,
}

#[derive(Default)]
struct Covered<'a> {
    keys: BTreeSet<&'a str>,
    patterns: BTreeSet<PatternId>,
    all_members: bool,
    prefix: usize,
    all_elements: bool,
    /// Elements that their position from the start does not identify.
    scattered_elements: bool,
}

impl<'a> Coverage<'a> {
    /// What the rules of `root` evaluate, its own `Unevaluated` ones aside.
    pub(super) fn of(graph: &mut Graph<'a>, root: NodeId) -> Self {
        let mut coverage = Self { always: Covered::default(), sometimes: Covered::default() };
        let mut pending = vec![(root, true)];
        let mut seen: HashSet<_> = pending.iter().copied().collect();
        while let Some((node, always)) = pending.pop() {
            for check in graph.ir[node].checks() {
                let is_own = node == root
                    && matches!(
                        check,
                        Check::UnevaluatedMembers(_) | Check::UnevaluatedElements(_)
                    );
                if is_own || matches!(check, Check::Not(_) | Check::Required { .. }) {
                    continue;
                }
                if !graph.may_read(|| check.cost(|bytes| 1 + size_of_text(bytes))) {
                    return Self::unknown();
                }
                let branches = check.in_place();
                if always { &mut coverage.always } else { &mut coverage.sometimes }.add(check);
                let always = always && matches!(check, Check::Ref(_) | Check::AllOf(_));
                // Where the root comes round again, its own `Unevaluated` rules would count after all.
                if branches.contains(&root) {
                    return Self::unknown();
                }
                pending.extend(
                    branches
                        .into_iter()
                        .map(|branch| (branch, always))
                        .filter(|&next| seen.insert(next)),
                );
            }
        }
        coverage
    }

    fn unknown() -> Self {
        Self {
            always: Covered::default(),
            sometimes: Covered { all_members: true, all_elements: true, ..Covered::default() },
        }
    }

    /// If the unevaluated members are known, adds the step that gives them `node`, which becomes `ANY`.
    pub(super) fn resolve_members(&self, graph: &Graph<'a>, node: &mut Id, steps: &mut Steps<'a>) {
        let Self { always, sometimes } = self;
        let is_known = !sometimes.all_members
            && sometimes.keys.is_subset(&always.keys)
            && sometimes.patterns.is_subset(&always.patterns);
        if always.all_members {
            *node = Id::ANY;
        } else if is_known && *node != Id::ANY {
            let fields: Vec<_> = always
                .keys
                .iter()
                .map(|&key| Field { key, node: Id::ANY, required: false })
                .collect();
            let patterns: Vec<_> =
                always.patterns.iter().map(|&pattern| (pattern, Id::ANY)).collect();
            steps.push(graph.object(&fields, &patterns, std::mem::replace(node, Id::ANY)));
        }
    }

    /// As [`Coverage::resolve_members`], for elements.
    pub(super) fn resolve_elements(&self, graph: &Graph<'a>, node: &mut Id, steps: &mut Steps<'a>) {
        let Self { always, sometimes } = self;
        let is_known =
            !(sometimes.all_elements || sometimes.scattered_elements || always.scattered_elements)
                && sometimes.prefix <= always.prefix;
        if always.all_elements {
            *node = Id::ANY;
        } else if is_known && *node != Id::ANY {
            let prefix = graph.arena.alloc_slice_fill_copy(always.prefix, Id::ANY);
            steps.push(Step::Array(graph.arena.alloc(Array {
                prefix,
                rest: std::mem::replace(node, Id::ANY),
                suffix: &[],
            })));
        }
    }
}

impl<'a> Covered<'a> {
    fn add(&mut self, check: &Check<'a>) {
        match check {
            Check::Members(members) => {
                self.keys.extend(members.named.iter().map(|named| named.0));
                self.patterns.extend(members.patterns.iter().map(|pattern| pattern.0));
                self.all_members |= members.all.or(members.rest).is_some();
            }
            Check::Elements(elements) => {
                self.prefix = self.prefix.max(elements.prefix.len());
                self.all_elements |= elements.rest.is_some();
                self.scattered_elements |= !elements.suffix.is_empty();
            }
            Check::Contains(contains) => self.scattered_elements |= contains.evaluates,
            Check::UnevaluatedMembers(_) => self.all_members = true,
            Check::UnevaluatedElements(_) => self.all_elements = true,
            _ => {}
        }
    }
}
