//! Chooses the branches of a failed union that are worth explaining, without running any.
//!
//! Branches are filtered by the value's type, then by its tag, then by how many of the object's keys
//! they name.

mod allowed;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use tapeline_ir::{Analysis, Ir, NodeId, Shape, Superset, Types};
use tapeline_vm::Value;

pub(super) use allowed::Allowed;

pub(crate) struct Union {
    /// What any branch admits.
    pub(super) allowed: Allowed,
    branches: Vec<Branch>,
    /// Those that the most branches have come first.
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
pub(crate) struct Tag {
    pub(crate) key: Box<str>,
    /// How many branches have constants at the key.
    branch_count: usize,
    allowed: Allowed,
}

/// Indexes of branches, in order.
pub(super) type Branches = SmallVec<[usize; 8]>;

pub(crate) enum Choice<'u, 't> {
    /// No branch has the value's type or constant.
    Mismatch,
    /// The object has no tag, or has this unknown one, to choose among the branches.
    Untagged(&'u Tag, Option<Value<'t>>, Branches),
    Candidates(Branches),
}

impl Union {
    pub(crate) fn new(ir: &Ir<'_>, nodes: &[NodeId]) -> Self {
        // Each union has an analysis of its own, so following a long chain of them would be quadratic.
        // And a failed `not` has a clearer error than a list of the types that it leaves.
        const DEEPEST: usize = 48;
        let arena = Bump::new();
        let mut analysis = Analysis::new(ir, &arena).shallow(DEEPEST);
        let shapes: Vec<_> = nodes.iter().map(|&node| analysis.shape(node)).collect();
        let branch = |shape: &Shape<'_>| Branch {
            allowed: owned(shape.values),
            keys: (shape.keys.iter())
                .map(|it| {
                    (it.name.into(), Key { allowed: owned(it.values), required: it.required })
                })
                .collect(),
        };
        let allowed = owned(Superset::union(&arena, shapes.iter().map(|shape| shape.values)));
        Self { allowed, branches: shapes.iter().map(branch).collect(), tags: tags(&arena, &shapes) }
    }

    pub(super) fn len(&self) -> usize {
        self.branches.len()
    }

    /// The key that tells most branches apart, if at least half of those for objects have it.
    pub(crate) fn main_tag(&self) -> Option<&str> {
        let objects = self.branches.iter().filter(|it| it.allowed.types.meets(Types::OBJECT));
        self.tags.first().filter(|tag| 2 * tag.branch_count >= objects.count()).map(|tag| &*tag.key)
    }

    pub(crate) fn choose<'t>(&self, value: Value<'t>) -> Choice<'_, 't> {
        let mut candidates = self.of_type(value);
        if !candidates.iter().any(|&branch| self.branches[branch].allowed.admits(value)) {
            return Choice::Mismatch;
        }
        if Types::of_value(value) != Types::OBJECT {
            return Choice::Candidates(candidates);
        }
        let mut missing = None;
        for tag in &self.tags {
            if candidates.len() == 1 {
                break;
            }
            let key = |branch: usize| self.branches[branch].keys.get(&tag.key);
            let tagged =
                || candidates.iter().filter_map(|&b| key(b)).filter(|key| key.allowed.is_listed());
            if tagged().count() < candidates.len().div_ceil(2).max(2) {
                continue;
            }
            let Some(found) = value.get(&tag.key) else {
                let all_need_it = tagged().filter(|key| key.required).count() == candidates.len();
                missing = missing.or(all_need_it.then_some(tag));
                continue;
            };
            let taking = |listed: bool| -> Branches {
                let takes =
                    |key: &Key| key.allowed.is_listed() == listed && key.allowed.admits(found);
                let is_taken = |&branch: &usize| key(branch).is_some_and(takes);
                candidates.iter().copied().filter(is_taken).collect()
            };
            match [true, false].into_iter().map(taking).find(|taking| !taking.is_empty()) {
                Some(taking) => candidates = taking,
                None => return Choice::Untagged(tag, Some(found), candidates),
            }
        }
        self.keep_best_fits(&mut candidates, value);
        match missing {
            Some(tag) if candidates.len() > 1 => Choice::Untagged(tag, None, candidates),
            _ => Choice::Candidates(candidates),
        }
    }

    /// Whether all branches are certain to fail `value`, but perhaps the one that [`Union::choose`] picks.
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
            || matches!(self.choose(value), Choice::Candidates(candidates) if candidates.len() == 1 && candidates == possible)
    }

    /// The values of `tag` that lead to one of `branches`.
    pub(super) fn tag_values<'u>(&self, tag: &'u Tag, branches: &[usize]) -> Cow<'u, Allowed> {
        let keys = branches.iter().filter_map(|&branch| self.branches[branch].keys.get(&tag.key));
        let listed = keys.map(|key| &key.allowed).filter(|allowed| allowed.is_listed());
        if listed.clone().count() == tag.branch_count {
            return Cow::Borrowed(&tag.allowed);
        }
        Cow::Owned(tag.allowed.within(&listed.collect::<Vec<_>>()))
    }

    /// What the branches admit that take no value of the type of `value`. If the union `is_exclusive`,
    /// a type that one of the remaining branches takes too would match twice, and is left out.
    pub(super) fn other_types(&self, value: Value<'_>, is_exclusive: bool) -> Allowed {
        let (own, mut others): (Vec<_>, Vec<_>) = (self.branches.iter())
            .map(|branch| &branch.allowed)
            .partition(|allowed| allowed.types.meets(Types::of_value(value)));
        if is_exclusive {
            let taken = own.iter().fold(Types::NONE, |taken, allowed| taken | allowed.open);
            others.retain(|allowed| !allowed.types.meets(taken));
        }
        self.allowed.within(&others)
    }

    /// How well the keys of `value` suit a branch: each that it knows counts, and a constant more so.
    pub(super) fn fit(&self, branch: usize, value: Value<'_>) -> usize {
        let keys = &self.branches[branch].keys;
        let score = |(name, member)| match keys.get(name).map(|key: &Key| &key.allowed) {
            Some(allowed) if allowed.is_listed() && !allowed.admits(member) => 0,
            Some(allowed) if allowed.is_listed() && allowed.texts.len() == 1 => 3,
            Some(allowed) => usize::from(allowed.types.meets(Types::of_value(member))),
            None => 0,
        };
        value.members().map(score).sum()
    }

    fn keep_best_fits(&self, candidates: &mut Branches, value: Value<'_>) {
        if candidates.len() > 1 {
            let fits: Branches = candidates.iter().map(|&branch| self.fit(branch, value)).collect();
            let (best, mut fits) = (fits.iter().max(), fits.iter());
            candidates.retain(|_| fits.next() == best);
        }
    }

    fn of_type(&self, value: Value<'_>) -> Branches {
        let found = Types::of_value(value);
        (0..self.len()).filter(|&branch| self.branches[branch].allowed.types.meets(found)).collect()
    }
}

fn tags<'a>(arena: &'a Bump, shapes: &[Shape<'a>]) -> Vec<Tag> {
    const MOST: usize = 8;
    let mut listed = BTreeMap::<_, Vec<_>>::new();
    for key in shapes.iter().flat_map(|shape| shape.keys) {
        if Types::NULL.covers(key.values.open) && !key.values.constants.is_empty() {
            listed.entry(key.name).or_default().push(key.values);
        }
    }
    let distinct = |branches: &[Superset<'a>]| {
        branches.iter().map(|values| values.constants).collect::<HashSet<_>>().len()
    };
    let mut listed: Vec<_> = listed.into_iter().filter(|entry| distinct(&entry.1) > 1).collect();
    listed.sort_by_cached_key(|(_, branches)| Reverse((branches.len(), distinct(branches))));
    let tag = |(key, branches): (&str, Vec<Superset<'a>>)| Tag {
        key: key.into(),
        branch_count: branches.len(),
        allowed: owned(Superset::union(arena, branches.iter().copied())),
    };
    listed.into_iter().take(MOST).map(tag).collect()
}

fn owned(values: Superset<'_>) -> Allowed {
    Allowed::new(values.open, values.constants)
}
