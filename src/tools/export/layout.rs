//! Decides which nodes an export defines under a name, and which it writes where they are used.
//!
//! Named, shared and recursive nodes are definitions, so the output is linear in the graph. So is
//! every so many levels of nesting, which bounds both the indentation and the writers' recursion.

use tapeline_ir::{Check, Ir, Node, NodeId, Test};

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
}

/// Whether a node is no longer than a reference to it would be.
fn is_trivial(node: &Node<'_>) -> bool {
    let is_bare = |check: &Check<'_>| matches!(check, Check::Test(Test::Type(_) | Test::Never));
    node.annotations.is_empty() && node.rules.len() <= 1 && node.checks().all(is_bare)
}
