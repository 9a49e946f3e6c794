//! Walking and rewriting the graph: its edges, reachability in both directions, and copies of nodes.

use std::hash::Hash;

use bumpalo::Bump;
use foldhash::HashMap;

use super::{Check, Contains, Elements, Ir, Members, Node, NodeId};

/// The copies that a pass makes of nodes, one for each context `C` that a node is met in.
///
/// Ids are handed out first and filled in later, so cycles and long chains need no recursion.
pub struct Copies<C> {
    ids: HashMap<(NodeId, C), NodeId>,
    unfilled: Vec<(NodeId, C, NodeId)>,
}

impl<C> Default for Copies<C> {
    fn default() -> Self {
        Self { ids: HashMap::default(), unfilled: Vec::new() }
    }
}

impl<C: Copy + Eq + Hash> Copies<C> {
    /// The id of the copy of `original` for `context`.
    pub fn of(&mut self, ir: &mut Ir<'_>, original: NodeId, context: C) -> NodeId {
        *self.ids.entry((original, context)).or_insert_with(|| {
            let copy = ir.reserve();
            self.unfilled.push((original, context, copy));
            copy
        })
    }

    /// An original, a context, and the id of a copy that the pass has yet to [set](Ir::set).
    pub fn unfilled(&mut self) -> Option<(NodeId, C, NodeId)> {
        self.unfilled.pop()
    }
}

impl Ir<'_> {
    /// The nodes that `root` leads to, nearest first, starting with itself.
    pub fn reachable(&self, root: NodeId) -> Vec<NodeId> {
        let (mut found, mut seen) = (vec![root], vec![false; self.node_count()]);
        seen[root.index()] = true;
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            let is_new = |child: &NodeId| !std::mem::replace(&mut seen[child.index()], true);
            found.extend(self[node].children().filter(is_new));
            next += 1;
        }
        found
    }

    /// For each node, whether `edges` lead from it, in any number of steps, to one that `is_goal`.
    pub fn leading_to<I: IntoIterator<Item = NodeId>>(
        &self,
        is_goal: impl Fn(NodeId) -> bool,
        edges: impl Fn(NodeId) -> I,
    ) -> Vec<bool> {
        let mut parents = vec![Vec::new(); self.node_count()];
        for id in self.ids() {
            edges(id).into_iter().for_each(|child| parents[child.index()].push(id));
        }
        let mut leads = vec![false; self.node_count()];
        let mut left: Vec<_> = self.ids().filter(|&id| is_goal(id)).collect();
        while let Some(node) = left.pop() {
            leads[node.index()] = true;
            left.append(&mut parents[node.index()]);
        }
        leads
    }
}

impl<'a> Node<'a> {
    /// The nodes that its rules apply, to the value or to its parts.
    pub fn children(&self) -> impl Iterator<Item = NodeId> + use<'a> {
        self.checks().flat_map(|check| check.in_place().into_iter().chain(check.nested()))
    }

    /// The nodes that it is made of: the targets of its references and the parts of its `AllOf`.
    pub fn parts(&self) -> impl Iterator<Item = NodeId> + use<'a> {
        let joins = |check: &&Check<'_>| matches!(check, Check::Ref(_) | Check::AllOf(_));
        self.checks().filter(joins).flat_map(Check::in_place)
    }
}

impl<'a> Check<'a> {
    /// The same check, applying `map(node)` wherever this applies `node`.
    pub fn map_nodes(self, arena: &'a Bump, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        let map = &mut map;
        match self {
            Check::Test(_) | Check::Required { .. } | Check::Probe(_) => self,
            Check::Members(members) => Check::Members(arena.alloc(Members {
                named: map_pairs(arena, members.named, map),
                patterns: map_pairs(arena, members.patterns, map),
                all: members.all.map(&mut *map),
                rest: members.rest.map(map),
            })),
            Check::Keys(node) => Check::Keys(map(node)),
            Check::WhenPresent { key, then } => Check::WhenPresent { key, then: map(then) },
            Check::Tagged { key, cases } => {
                Check::Tagged { key, cases: map_pairs(arena, cases, map) }
            }
            Check::UnevaluatedMembers(node) => Check::UnevaluatedMembers(map(node)),
            Check::Elements(elements) => Check::Elements(arena.alloc(Elements {
                prefix: map_list(arena, elements.prefix, map),
                rest: elements.rest.map(&mut *map),
                suffix: map_list(arena, elements.suffix, map),
            })),
            Check::Contains(contains) => {
                Check::Contains(Contains { node: map(contains.node), ..contains })
            }
            Check::UnevaluatedElements(node) => Check::UnevaluatedElements(map(node)),
            Check::Ref(node) => Check::Ref(map(node)),
            Check::AllOf(nodes) => Check::AllOf(map_list(arena, nodes, map)),
            Check::AnyOf(nodes) => Check::AnyOf(map_list(arena, nodes, map)),
            Check::OneOf(nodes) => Check::OneOf(map_list(arena, nodes, map)),
            Check::Not(node) => Check::Not(map(node)),
            Check::If { condition, then, otherwise } => Check::If {
                condition: map(condition),
                then: then.map(&mut *map),
                otherwise: otherwise.map(map),
            },
            Check::Select { selector, cases } => {
                Check::Select { selector, cases: map_list(arena, cases, map) }
            }
        }
    }
}

fn map_list<'a>(
    arena: &'a Bump,
    nodes: &[NodeId],
    map: &mut impl FnMut(NodeId) -> NodeId,
) -> &'a [NodeId] {
    arena.alloc_slice_fill_iter(nodes.iter().map(|&node| map(node)))
}

fn map_pairs<'a, K: Copy>(
    arena: &'a Bump,
    pairs: &[(K, NodeId)],
    map: &mut impl FnMut(NodeId) -> NodeId,
) -> &'a [(K, NodeId)] {
    arena.alloc_slice_fill_iter(pairs.iter().map(|&(key, node)| (key, map(node))))
}
