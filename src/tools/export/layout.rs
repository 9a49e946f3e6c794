//! Decides which nodes an export defines under a name, and which it writes where they are used.
//!
//! Named, shared and recursive nodes are definitions, so the output is linear in the graph. So is
//! every so many levels of nesting, which bounds both the indentation and the writers' recursion.

use foldhash::{HashMap, HashSet};

use crate::ir::{Check, Ir, Node, NodeId, Test};
use crate::pointer;

const MOST_NESTING: u8 = 24;

pub(super) struct Layout {
    /// The nodes that the root leads to, nearest first.
    pub(super) nodes: Vec<NodeId>,
    /// The root, then the other definitions.
    pub(super) definitions: Vec<NodeId>,
}

impl Layout {
    pub(super) fn of(ir: &Ir<'_>, root: NodeId) -> Self {
        let nodes = ir.reachable(root);
        let mut uses = vec![0_u8; ir.node_count()];
        for child in nodes.iter().flat_map(|&id| ir[id].children()) {
            uses[child.index()] = uses[child.index()].saturating_add(1);
        }
        let (mut depths, mut definitions) = (vec![0; ir.node_count()], Vec::new());
        for &id in &nodes {
            let node = &ir[id];
            let stands_apart = uses[id.index()] > 1 || depths[id.index()] > MOST_NESTING;
            if id == root || node.name.is_some() || (stands_apart && !is_trivial(node)) {
                definitions.push(id);
                depths[id.index()] = 0;
            }
            let below = depths[id.index()] + 1;
            node.children().for_each(|child| depths[child.index()] = below);
        }
        Self { nodes, definitions }
    }

    /// A distinct name for each definition: what `spell` makes of the node, numbered if need be.
    pub(super) fn names(
        &self,
        ir: &Ir<'_>,
        spell: impl Fn(NodeId) -> String,
    ) -> HashMap<NodeId, String> {
        // Authors' names choose first, and a number never takes a name that is wanted as it is.
        let mut wanted: Vec<_> = self.definitions.iter().map(|&id| (id, spell(id))).collect();
        wanted.sort_by_key(|(id, name)| ir[*id].name != Some(name));
        let mut taken: HashSet<_> = wanted.iter().map(|(_, name)| name.clone()).collect();
        let mut counts = HashMap::<String, usize>::default();
        let distinct = |(id, name): (NodeId, String)| {
            let count = counts.entry(name.clone()).or_default();
            loop {
                *count += 1;
                if *count == 1 {
                    return (id, name);
                }
                let numbered = format!("{name}{count}");
                if taken.insert(numbered.clone()) {
                    return (id, numbered);
                }
            }
        };
        wanted.into_iter().map(distinct).collect()
    }
}

/// What the author called a node, or else the last key on the way to it that tells something.
pub(crate) fn label(node: &Node<'_>) -> String {
    const LONGEST: usize = 64;
    if let Some(name) = node.name {
        return name.to_owned();
    }
    let path = node.origin.pointer();
    let mut keys = pointer::parse(&path).unwrap_or_default().into_iter();
    let key = keys.rfind(|key| key.contains(char::is_alphabetic) && key.len() <= LONGEST);
    key.map_or("shared".into(), String::from)
}

/// Whether a node is no longer than a reference to it would be.
fn is_trivial(node: &Node<'_>) -> bool {
    let is_bare = |check: &Check<'_>| matches!(check, Check::Test(Test::Type(_) | Test::Never));
    node.annotations.is_empty() && node.rules.len() <= 1 && node.checks().all(is_bare)
}
