//! What is computed once for a schema: the program that decides conditions and branches.

use foldhash::HashMap;
use tapeline_ir::lazy::Lazy;
use tapeline_ir::{Check, Ir, NodeId, on_cycles};
use tapeline_vm::Program;

use crate::compile;
use crate::compiled::Compiled;
use crate::explain::Union;

/// A node, and the index of one of its rules.
pub(super) type RuleAt = (NodeId, usize);

pub(super) struct Plan {
    pub(super) program: Program,
    /// The conditions and the branches of unions, sorted. Each one's index is its entry point.
    entries: Vec<NodeId>,
    unions: HashMap<RuleAt, Lazy<Union>>,
    /// For each node, whether it leads back to itself.
    recursive: Vec<bool>,
}

impl Plan {
    pub(super) fn build(schema: &Compiled) -> Option<Self> {
        let ir = schema.ir();
        let (mut entries, mut unions) = (Vec::new(), HashMap::default());
        for node in ir.reachable(schema.written_root) {
            for (index, check) in ir[node].checks().enumerate() {
                match *check {
                    Check::If { condition, .. } => entries.push(condition),
                    Check::AnyOf(branches) | Check::OneOf(branches) => {
                        entries.extend(branches);
                        unions.insert((node, index), Lazy::new());
                    }
                    _ => {}
                }
            }
        }
        if entries.is_empty() {
            // A program needs an entry point.
            entries.push(schema.written_root);
        }
        entries.sort_unstable();
        entries.dedup();
        let program = compile::compile(ir, &entries, !schema.options.unoptimized).ok()?;
        let ids: Vec<_> = ir.ids().collect();
        let recursive = on_cycles(ids.len(), |node| ir[ids[node]].children().map(NodeId::index));
        Some(Self { program, entries, unions, recursive })
    }

    /// The entry point of `node`, which is a condition or a branch.
    pub(super) fn entry(&self, node: NodeId) -> usize {
        self.entries.partition_point(|&entry| entry < node)
    }

    /// What tells apart the `branches` of the union `rule`.
    pub(super) fn union(&self, ir: &Ir<'_>, rule: RuleAt, branches: &[NodeId]) -> &Union {
        self.unions[&rule].get_or_init(|| Union::new(ir, branches))
    }

    pub(super) fn is_recursive(&self, node: NodeId) -> bool {
        self.recursive[node.index()]
    }
}
