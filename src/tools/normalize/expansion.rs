//! Expands subschemas into a list, depth first: a node, the target of its reference, its `allOf` entries.

use tapeline_ir::{Check, Ir, Node, NodeId};
use tapeline_vm::{OutOfWork, Work};

/// Builds one list at a time, in which no node stands twice.
#[derive(Default)]
pub(super) struct Expander {
    /// For each node, the number of the last list that it was put in.
    listed_in: Vec<u64>,
    list: u64,
    pending: Vec<NodeId>,
}

impl Expander {
    pub(super) fn start_list(&mut self, ir: &Ir<'_>) {
        self.listed_in.resize(ir.node_count(), 0);
        self.list += 1;
        self.pending.clear();
    }

    /// Has the expansion of `node` come next.
    pub(super) fn add(&mut self, node: NodeId) {
        self.pending.push(node);
    }

    /// The next node of the list. Those that are not `wanted` are left out, with their parts.
    pub(super) fn next(
        &mut self,
        ir: &Ir<'_>,
        wanted: impl Fn(NodeId) -> bool,
        work: &mut Work,
    ) -> Result<Option<NodeId>, OutOfWork> {
        while let Some(node) = self.pending.pop() {
            work.spend(1)?;
            if wanted(node) && self.listed_in[node.index()] != self.list {
                self.listed_in[node.index()] = self.list;
                work.spend(ir[node].rules.len())?;
                self.pending.extend(parts(&ir[node]).rev());
                return Ok(Some(node));
            }
        }
        Ok(None)
    }
}

/// What `node` is made of, references first.
pub(super) fn parts<'a>(node: &Node<'a>) -> impl DoubleEndedIterator<Item = NodeId> + use<'a> {
    let referred = node.rules.iter().filter_map(|rule| match rule.check {
        Check::Ref(target) => Some(target),
        _ => rule.behind_link_guard(),
    });
    let joined = node.rules.iter().flat_map(|rule| match rule.check {
        Check::AllOf(nodes) => nodes,
        _ => &[],
    });
    referred.chain(joined.copied())
}
