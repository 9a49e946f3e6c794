//! Works out which types, constants and tags can pass a node, without running it on a value.
//!
//! Every answer is an over-approximation: it holds all the values that pass, and maybe more. So what
//! it rules out is certain to fail, and what it allows may still fail.
//!
//! A node is analyzed on first need and cached. Combining constants and keys draws on a budget, since
//! many nodes may share a large one. Once that is spent, combinations keep only their types.

use std::ops::Index;

use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::size::{json_size, text_size};
use super::{Check, Ir, Key, NodeId, Shape, Superset, Test, Types};
use crate::budget::Budget;
use crate::source::Data;
use crate::stack::recurse;

/// How much one analysis may combine and compare, by [size](Ir::size).
const BUDGET: usize = 1 << 25;

/// Answers questions about the nodes of one graph. The answers live in the arena `'a`.
pub struct Analysis<'i, 'a> {
    ir: &'i Ir<'a>,
    arena: &'a Bump,
    /// By node, and by whether it has the keys. The shape of a member needs none.
    cache: HashMap<(NodeId, bool), Shape<'a>>,
    budget: Budget,
    depth_left: usize,
    reads_negations: bool,
    reads_nullable: bool,
}

/// The types that may pass, for every node of a graph. It does not borrow the graph.
pub struct Admitted(Vec<Types>);

impl Admitted {
    pub fn of(ir: &Ir<'_>) -> Self {
        Self::new(ir, false)
    }

    /// As if null passed each node that is marked as nullable.
    pub fn with_nullable(ir: &Ir<'_>) -> Self {
        Self::new(ir, true)
    }

    fn new(ir: &Ir<'_>, reads_nullable: bool) -> Self {
        let (arena, budget) = (Bump::new(), Budget::new(0));
        let mut analysis = Analysis { budget, reads_nullable, ..Analysis::new(ir, &arena) };
        analysis.cache.reserve(ir.node_count());
        Self(ir.ids().map(|id| analysis.values(id).types).collect())
    }
}

impl Index<NodeId> for Admitted {
    type Output = Types;

    fn index(&self, id: NodeId) -> &Types {
        &self.0[id.index()]
    }
}

impl<'i, 'a> Analysis<'i, 'a> {
    pub fn new(ir: &'i Ir<'a>, arena: &'a Bump) -> Self {
        let (cache, budget) = (HashMap::default(), Budget::new(BUDGET));
        let (reads_negations, reads_nullable) = (true, false);
        Self { ir, arena, cache, budget, depth_left: usize::MAX, reads_negations, reads_nullable }
    }

    /// Whether to answer as if null passed each node that is marked as nullable.
    pub fn with_nullable(self, reads_nullable: bool) -> Self {
        Self { reads_nullable, ..self }
    }

    /// Looks only `depth` nodes deep, and takes a `Not` to allow everything unless it is of an empty node.
    pub fn shallow(self, depth: usize) -> Self {
        Self { depth_left: depth, reads_negations: false, ..self }
    }

    /// The types and constants that may pass `id`.
    pub fn values(&mut self, id: NodeId) -> Superset<'a> {
        self.node(id, false).values
    }

    /// The same, and what an object that passes `id` has at each key.
    pub fn shape(&mut self, id: NodeId) -> Shape<'a> {
        self.node(id, true)
    }

    /// The shape of what passes every one of `ids`.
    pub fn shape_of_all(&mut self, ids: &[NodeId]) -> Shape<'a> {
        let parts = self.nodes(ids, true);
        self.intersection(&parts)
    }

    /// Takes `key` to hold for the objects that pass `id`, in all that is not analyzed yet.
    pub fn assume(&mut self, id: NodeId, key: Key<'a>) {
        let parts = [self.shape(id), Shape::of_keys(self.arena, [key])];
        let shape = self.intersection(&parts);
        self.cache.insert((id, true), shape);
    }

    /// Whether it is certain that no value `within` these types passes two of `branches`: they differ
    /// in their types, in their constants, or in the constants at a required key.
    pub fn are_exclusive(&mut self, branches: &[NodeId], within: Types) -> bool {
        let shapes: Vec<_> = branches.iter().map(|&id| self.shape(id)).collect();
        Types::KINDS.into_iter().filter(|kind| kind.meets(within)).all(|kind| {
            let of_kind: Vec<_> = shapes.iter().filter(|it| it.values.types.meets(kind)).collect();
            of_kind.len() < 2
                || self.are_disjoint(of_kind.iter().map(|shape| shape.values), kind)
                || (kind == Types::OBJECT && self.differ_in_a_tag(&of_kind))
        })
    }

    fn differ_in_a_tag(&mut self, objects: &[&Shape<'a>]) -> bool {
        self.may_read_keys(objects[0].keys)
            && objects[0].keys.iter().any(|key| {
                let tag = |shape: &&Shape<'a>| shape.key(key.name).filter(|key| key.required);
                let tags = objects.iter().map(|it| tag(it).map_or(Superset::ALL, |key| key.values));
                self.are_disjoint(tags, Types::ALL)
            })
    }

    /// Whether `sets` have only constants `within` these types, and none of those twice.
    fn are_disjoint(&mut self, sets: impl Iterator<Item = Superset<'a>>, within: Types) -> bool {
        let mut seen = HashSet::default();
        let mut is_new = |json| !within.meets(Types::of_json(json)) || seen.insert(json);
        sets.into_iter().all(|set| {
            !set.open.meets(within) && self.may_read(set) && set.constants.iter().all(&mut is_new)
        })
    }

    fn node(&mut self, id: NodeId, with_keys: bool) -> Shape<'a> {
        if let Some(&shape) = self.cache.get(&(id, with_keys)) {
            return shape;
        }
        if self.depth_left == 0 {
            return Shape::ALL;
        }
        // What a cycle finds when it comes back here.
        self.cache.insert((id, with_keys), Shape::ALL);
        self.depth_left -= 1;
        let parts = self.ir[id].checks().map(|check| self.check(check, with_keys));
        let parts: SmallVec<[_; 8]> = recurse(|| parts.collect());
        self.depth_left += 1;
        let mut shape = self.intersection(&parts);
        if self.reads_nullable && self.ir[id].is_nullable {
            let sets = [shape.values, Superset::of_types(Types::NULL)];
            shape.values = self.unite_values(sets.into_iter());
        }
        self.cache.insert((id, with_keys), shape);
        shape
    }

    fn nodes(&mut self, ids: &[NodeId], with_keys: bool) -> SmallVec<[Shape<'a>; 8]> {
        ids.iter().map(|&id| self.node(id, with_keys)).collect()
    }

    fn check(&mut self, check: &Check<'a>, with_keys: bool) -> Shape<'a> {
        let arena = self.arena;
        match *check {
            Check::Test(Test::Enum(constants)) => Superset::new(Types::NONE, constants).into(),
            Check::Test(test) => Superset::of_types(test.admitted()).into(),
            Check::Not(id) if self.reads_negations || self.ir[id].rules.is_empty() => {
                Superset::of_types(!self.ir[id].only_types().unwrap_or(Types::NONE)).into()
            }
            Check::Ref(id) => self.node(id, with_keys),
            Check::AllOf(ids) => {
                let parts = self.nodes(ids, with_keys);
                self.intersection(&parts)
            }
            Check::AnyOf(ids) | Check::OneOf(ids) | Check::Select { cases: ids, .. } => {
                let parts = self.nodes(ids, with_keys);
                self.union(&parts)
            }
            Check::If { condition, then, otherwise: Some(otherwise) } => {
                let met = [Some(condition), then]
                    .map(|id| id.map_or(Shape::ALL, |id| self.node(id, with_keys)));
                let sides = [self.intersection(&met), self.node(otherwise, with_keys)];
                self.union(&sides)
            }
            Check::Required { keys, .. } if with_keys => {
                let key = |name: &&'a str| Key { required: true, ..Key::any(name) };
                Shape::of_keys(arena, keys.iter().map(key))
            }
            Check::Members(members) if with_keys => {
                let key = |&(name, id)| Key { name, values: self.values(id), required: false };
                Shape::of_keys(arena, members.named.iter().map(key))
            }
            Check::Tagged { key, cases } if with_keys => {
                let tags = cases.iter().map(|case| Data::String(case.0).into());
                let values = Superset::new(!Types::STRING, arena.alloc_slice_fill_iter(tags));
                Shape::of_keys(arena, [Key { values, ..Key::any(key) }])
            }
            _ => Shape::ALL,
        }
    }

    fn intersection(&mut self, parts: &[Shape<'a>]) -> Shape<'a> {
        let lists: SmallVec<[_; 4]> =
            parts.iter().map(|part| part.keys).filter(|keys| !keys.is_empty()).collect();
        let keys = match lists[..] {
            [] => &[],
            [only] => only,
            _ => self.merge_keys(&lists, |this, same| Key {
                name: same[0].name,
                values: this.intersect_values(same.iter().map(|key| key.values)),
                required: same.iter().any(|key| key.required),
            }),
        };
        Shape { values: self.intersect_values(parts.iter().map(|part| part.values)), keys }
    }

    fn union(&mut self, parts: &[Shape<'a>]) -> Shape<'a> {
        let objects = parts.iter().filter(|part| part.values.types.meets(Types::OBJECT));
        let lists: SmallVec<[_; 4]> = objects.map(|part| part.keys).collect();
        let keys = self.merge_keys(&lists, |this, same| match same.len() == lists.len() {
            true => Key {
                name: same[0].name,
                values: this.unite_values(same.iter().map(|key| key.values)),
                required: same.iter().all(|key| key.required),
            },
            false => Key::any(same[0].name),
        });
        Shape { values: self.unite_values(parts.iter().map(|part| part.values)), keys }
    }

    /// One key for each name in `lists`, which `merge` makes of all that have that name.
    fn merge_keys(
        &mut self,
        lists: &[&[Key<'a>]],
        merge: impl Fn(&mut Self, &[Key<'a>]) -> Key<'a>,
    ) -> &'a [Key<'a>] {
        if !lists.iter().all(|keys| self.may_read_keys(keys)) {
            return &[];
        }
        let mut keys = lists.concat();
        keys.sort_by_key(|key| key.name);
        let merged = keys.chunk_by(|a, b| a.name == b.name).map(|same| merge(self, same));
        let merged: Vec<_> = merged.collect();
        self.arena.alloc_slice_copy(&merged)
    }

    fn intersect_values(&mut self, sets: impl Iterator<Item = Superset<'a>>) -> Superset<'a> {
        sets.fold(Superset::ALL, |a, b| match () {
            _ if b.open.covers(a.types) => a,
            _ if a.open.covers(b.types) => b,
            _ if self.may_read(a) && self.may_read(b) => a.intersection(self.arena, b),
            _ => Superset::of_types(a.types & b.types),
        })
    }

    fn unite_values(&mut self, sets: impl Iterator<Item = Superset<'a>> + Clone) -> Superset<'a> {
        match sets.clone().all(|set| self.may_read(set)) {
            true => Superset::union(self.arena, sets),
            false => Superset::of_types(sets.fold(Types::NONE, |types, set| types | set.types)),
        }
    }

    fn may_read(&mut self, set: Superset<'_>) -> bool {
        self.budget
            .spend_with(|| Ir::ITEM_SIZE + set.constants.iter().map(json_size).sum::<usize>())
    }

    fn may_read_keys(&mut self, keys: &[Key<'_>]) -> bool {
        self.budget.spend_with(|| keys.iter().map(|key| text_size(key.name)).sum())
    }
}
