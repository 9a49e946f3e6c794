//! Keeps an export in proportion to its schema.
//!
//! Nodes that a front end copied share their keys and constants, as with `extends` or `$dynamicRef`, and an
//! export spells those out for each.

use bumpalo::Bump;

use crate::Schema;
use crate::ir::{Check, Elements, Ir, Members, Node, NodeId, Rule};

/// Marks a node that was left out. No graph that is exported has other probes.
const MARK: Check<'_> = Check::Probe(0);

/// `ir`, in which the nodes that there is no room for, the farthest from `root`, accept everything.
pub(super) fn trimmed<'a>(schema: &Schema, ir: &Ir<'a>, root: NodeId, arena: &'a Bump) -> Ir<'a> {
    const LEAST_ROOM: usize = 1 << 20;
    let written: usize = schema.sources().iter().map(|source| source.text.len()).sum();
    let allowed = schema.limits().schema_bytes().max(LEAST_ROOM);
    let mut room = Some(allowed.max(written.saturating_mul(Ir::ITEM_SIZE)));
    let mut trimmed = ir.clone();
    let rest = Some(trimmed.add_checks(arena, &[]));
    // All parts count as evaluated, or an `unevaluated` rule around it would refuse them.
    let members = Check::Members(arena.alloc(Members { rest, ..Members::default() }));
    let elements = Check::Elements(arena.alloc(Elements { rest, ..Elements::default() }));
    for id in ir.reachable(root) {
        room = room.and_then(|room| room.checked_sub(ir.size(&ir[id])));
        if room.is_none() {
            let Node { name, origin, .. } = ir[id];
            let rules = [MARK, members, elements].map(|check| Rule::new(check, "", origin));
            trimmed.set(id, Node { name, ..Node::new(arena.alloc(rules), origin) });
        }
    }
    trimmed
}
