//! Tells which branches of a failed union may have been meant, without running any.
//!
//! A branch goes by the value's type, then by its tag, then by how many of the object's keys it knows.

mod allowed;
mod shape;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use tapeline_ir::{Ir, NodeId, Types};
use tapeline_vm::Value;

pub(super) use allowed::Allowed;
use shape::{Shape, Shapes, Values};

pub(super) struct Union {
    /// What any branch admits.
    pub(super) allowed: Allowed,
    branches: Vec<Branch>,
    /// The most telling first.
    tags: Vec<Tag>,
}

struct Branch {
    allowed: Allowed,
    keys: HashMap<Box<str>, Key>,
}

struct Key {
    allowed: Allowed,
    required: bool,
}

/// A key at which several branches demand constants, and not all the same ones.
pub(super) struct Tag {
    pub(super) key: Box<str>,
    holders: usize,
    allowed: Allowed,
}

/// Indexes of branches, in order.
pub(super) type Branches = SmallVec<[usize; 8]>;

pub(super) enum Triage<'u, 't> {
    /// No branch has the value's type or constant.
    Mismatch,
    /// The object has no tag, or has this unknown one, to choose among the branches.
    Untagged(&'u Tag, Option<Value<'t>>, Branches),
    Candidates(Branches),
}

impl Union {
    pub(super) fn new(ir: &Ir<'_>, nodes: &[NodeId]) -> Self {
        let mut shapes = Shapes::new(ir);
        let shapes: Vec<_> = nodes.iter().map(|&node| shapes.of(node, true)).collect();
        let branch = |shape: &Rc<Shape<'_>>| Branch {
            allowed: owned(&shape.values),
            keys: (shape.keys.iter())
                .map(|(&name, key)| {
                    (name.into(), Key { allowed: owned(&key.values), required: key.required })
                })
                .collect(),
        };
        let allowed = owned(&Values::either(shapes.iter().map(|shape| &shape.values)));
        Self { allowed, branches: shapes.iter().map(branch).collect(), tags: tags(&shapes) }
    }

    pub(super) fn len(&self) -> usize {
        self.branches.len()
    }

    pub(super) fn triage<'t>(&self, value: Value<'t>) -> Triage<'_, 't> {
        let mut meant = self.of_type(value);
        if !meant.iter().any(|&branch| self.branches[branch].allowed.admits(value)) {
            return Triage::Mismatch;
        }
        if Types::of_value(value) != Types::OBJECT {
            return Triage::Candidates(meant);
        }
        let mut missing = None;
        for tag in &self.tags {
            if meant.len() == 1 {
                break;
            }
            let key = |branch: usize| self.branches[branch].keys.get(&tag.key);
            let held =
                || meant.iter().filter_map(|&b| key(b)).filter(|key| key.allowed.is_listed());
            if held().count() < meant.len().div_ceil(2).max(2) {
                continue;
            }
            let Some(found) = value.get(&tag.key) else {
                let all_need_it = held().filter(|key| key.required).count() == meant.len();
                missing = missing.or(all_need_it.then_some(tag));
                continue;
            };
            let taking = |listed: bool| -> Branches {
                let takes =
                    |key: &Key| key.allowed.is_listed() == listed && key.allowed.admits(found);
                meant.iter().copied().filter(|&branch| key(branch).is_some_and(takes)).collect()
            };
            match [true, false].into_iter().map(taking).find(|taking| !taking.is_empty()) {
                Some(taking) => meant = taking,
                None => return Triage::Untagged(tag, Some(found), meant),
            }
        }
        self.keep_best_fits(&mut meant, value);
        match missing {
            Some(tag) if meant.len() > 1 => Triage::Untagged(tag, None, meant),
            _ => Triage::Candidates(meant),
        }
    }

    /// Whether all branches are certain to fail `value`, but perhaps the one that triage picks.
    pub(super) fn leaves_no_choice(&self, value: Value<'_>) -> bool {
        let mut possible = self.of_type(value);
        for (tag, found) in self.tags.iter().filter_map(|tag| Some((tag, value.get(&tag.key)?))) {
            possible.retain(|branch| {
                self.branches[*branch]
                    .keys
                    .get(&tag.key)
                    .is_none_or(|key| key.allowed.admits(found))
            });
        }
        possible.is_empty()
            || matches!(self.triage(value), Triage::Candidates(meant) if meant.len() == 1 && meant == possible)
    }

    /// The values of `tag` that lead to one of `branches`.
    pub(super) fn tag_values<'u>(&self, tag: &'u Tag, branches: &[usize]) -> Cow<'u, Allowed> {
        let keys = branches.iter().filter_map(|&branch| self.branches[branch].keys.get(&tag.key));
        let listed = keys.map(|key| &key.allowed).filter(|allowed| allowed.is_listed());
        if listed.clone().count() == tag.holders {
            return Cow::Borrowed(&tag.allowed);
        }
        Cow::Owned(tag.allowed.within(&listed.collect::<Vec<_>>()))
    }

    /// How well the keys of `value` suit a branch: each that it knows counts, and a constant more so.
    pub(super) fn fit(&self, branch: usize, value: Value<'_>) -> usize {
        let keys = &self.branches[branch].keys;
        let worth = |(name, member)| match keys.get(name).map(|key: &Key| &key.allowed) {
            Some(allowed) if allowed.is_listed() && !allowed.admits(member) => 0,
            Some(allowed) if allowed.is_listed() && allowed.texts.len() == 1 => 3,
            Some(allowed) => usize::from(allowed.types.meets(Types::of_value(member))),
            None => 0,
        };
        value.members().map(worth).sum()
    }

    fn keep_best_fits(&self, meant: &mut Branches, value: Value<'_>) {
        if meant.len() > 1 {
            let fits: Branches = meant.iter().map(|&branch| self.fit(branch, value)).collect();
            let (best, mut fits) = (fits.iter().max(), fits.iter());
            meant.retain(|_| fits.next() == best);
        }
    }

    fn of_type(&self, value: Value<'_>) -> Branches {
        let found = Types::of_value(value);
        (0..self.len()).filter(|&branch| self.branches[branch].allowed.types.meets(found)).collect()
    }
}

fn tags(shapes: &[Rc<Shape<'_>>]) -> Vec<Tag> {
    const MOST: usize = 8;
    let mut listed = BTreeMap::<_, Vec<_>>::new();
    for (&name, key) in shapes.iter().flat_map(|shape| &shape.keys) {
        if Types::NULL.covers(key.values.open) && !key.values.constants.is_empty() {
            listed.entry(name).or_default().push(&key.values);
        }
    }
    let distinct = |holders: &[&Values<'_>]| {
        holders.iter().map(|values| &values.constants).collect::<HashSet<_>>().len()
    };
    let mut listed: Vec<_> = listed.into_iter().filter(|entry| distinct(&entry.1) > 1).collect();
    listed.sort_by_cached_key(|(_, holders)| Reverse((holders.len(), distinct(holders))));
    let tag = |(key, holders): (&str, Vec<&Values<'_>>)| Tag {
        key: key.into(),
        holders: holders.len(),
        allowed: owned(&Values::either(holders.iter().copied())),
    };
    listed.into_iter().take(MOST).map(tag).collect()
}

fn owned(values: &Values<'_>) -> Allowed {
    Allowed::new(values.open, values.constants.iter().copied())
}
