//! Links in the cell dialect, as plain validation sees them.
//!
//! With no store to follow it in, a link is opaque: it passes every subschema but `false`. This pass
//! copies the graph with that guard wherever a subschema is applied to the root, a member or an element.

use tapeline_ir::{Check, Copies, Node, NodeId, Rule, RuleKind};

use super::Lowering;

/// What a copy of a node is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    /// Tells links from other values.
    Guard,
    /// Checks a value that is no link.
    Body,
    /// Passes a link, with the annotations of the node and of what it reaches by `$ref` alone.
    Head,
}

/// The root of a copy of the graph under `root` in which links are opaque.
pub fn with_opaque_links<'a>(cx: &mut Lowering<'a, '_>, root: NodeId) -> NodeId {
    cx.ir.has_links = true;
    let (is_link, mut copies) = (cx.ir.add_link_shape(cx.arena), Copies::default());
    let on_in_place_cycle = cx.ir.on_in_place_cycles();
    let new_root = copies.of(&mut cx.ir, root, Role::Guard);
    while let Some((original, role, copy)) = copies.unfilled() {
        let (node, arena) = (cx.ir[original], cx.arena);
        let mut copy_of = |node, role| copies.of(&mut cx.ir, node, role);
        let needs_no_guard = node.rules.is_empty() || node.is_false();
        let mut mapped =
            |rule: &Rule<'a>, role| rule.check.map_nodes(arena, |next| copy_of(next, role));
        let new_node = match role {
            Role::Guard | Role::Body if needs_no_guard => node,
            Role::Guard => {
                let (then, otherwise) =
                    (copy_of(original, Role::Head), copy_of(original, Role::Body));
                let check =
                    Check::If { condition: is_link, then: Some(then), otherwise: Some(otherwise) };
                let guard = Rule::new(check, "", node.origin).with_kind(RuleKind::LinkGuard);
                Node::new(cx.slice(&[guard]), node.origin)
            }
            Role::Body => {
                let rules = node
                    .rules
                    .iter()
                    .map(|rule| Rule { check: mapped(rule, role_below(rule)), ..*rule });
                Node { rules: arena.alloc_slice_fill_iter(rules), ..node }
            }
            Role::Head => {
                let goes_on = |rule: &&Rule<'_>| {
                    rule.keyword == "$ref" && !on_in_place_cycle[original.index()]
                };
                let reference = node.rules.iter().find(goes_on);
                let reference =
                    reference.map(|rule| Rule { check: mapped(rule, Role::Head), ..*rule });
                Node { rules: cx.slice(reference.as_slice()), name: None, ..node }
            }
        };
        cx.ir.set(copy, new_node);
    }
    new_root
}

/// The role of the nodes that `rule` applies. A key is a string, and the value itself is no link.
fn role_below(rule: &Rule<'_>) -> Role {
    match rule.check {
        Check::Keys(_) => Role::Body,
        check if check.in_place().is_empty() => Role::Guard,
        _ => Role::Body,
    }
}
