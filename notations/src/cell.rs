//! Links in the cell dialect, as plain validation sees them.
//!
//! With no store to follow it in, a link is opaque: it passes every subschema but `false`. This pass
//! copies the graph with that guard wherever a subschema is applied to the root, a member or an element.

use bumpalo::Bump;
use tapeline_ir::source::Json;
use tapeline_ir::{Check, Copies, Ir, Members, Node, NodeId, Rule, Test, Types};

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
    let (is_link, mut copies) = (link_shape(&mut cx.ir, cx.arena), Copies::default());
    let on_idle_cycle = cx.ir.on_idle_cycles();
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
                Node::new(cx.slice(&[Rule::new(check, "", node.origin)]), node.origin)
            }
            Role::Body => {
                let rules = node
                    .rules
                    .iter()
                    .map(|rule| Rule { check: mapped(rule, role_below(rule)), ..*rule });
                Node { rules: arena.alloc_slice_fill_iter(rules), ..node }
            }
            Role::Head => {
                let goes_on =
                    |rule: &&Rule<'_>| rule.keyword == "$ref" && !on_idle_cycle[original.index()];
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

/// Passes an object whose only member is a string named `/`.
pub fn link_shape<'a>(ir: &mut Ir<'a>, arena: &'a Bump) -> NodeId {
    let [id, nothing] =
        [Test::Type(Types::STRING), Test::Never].map(|test| ir.add_checks(arena, &[test.into()]));
    let named = arena.alloc_slice_copy(&[("/", id)]);
    let checks = [
        Test::Type(Types::OBJECT).into(),
        Check::Members(arena.alloc(Members { named, rest: Some(nothing), ..Members::default() })),
        Check::Required { keys: &["/"], filled: false },
    ];
    ir.add_checks(arena, &checks)
}

/// The node for values that are no links, if `rule` is a guard that [`with_opaque_links`] made.
pub fn behind_guard(rule: &Rule<'_>) -> Option<NodeId> {
    match rule.check {
        Check::If { otherwise, .. } if rule.keyword.is_empty() => otherwise,
        _ => None,
    }
}

/// The `ifc.classification` of `node`.
pub fn labels<'a>(node: &Node<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    let list = node.annotation("ifc").and_then(|ifc| ifc.get("classification")?.as_array());
    list.unwrap_or_default().iter().filter_map(Json::as_str)
}
