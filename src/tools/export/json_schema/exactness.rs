//! Finds the rules that JSON Schema cannot express, and the nodes whose export therefore accepts too much.

use tapeline_ir::{Check, Ir, NodeId, Rule, Test};

use super::super::{constraint, losses};

/// How the export of `rule` itself accepts more than the rule does, if it does.
pub(super) fn loss(ir: &Ir<'_>, rule: &Rule<'_>) -> Option<String> {
    match rule.check {
        Check::Test(Test::Format(id)) if ir[id].is_standard => Some(
            "formats are checked here, but JSON Schema only checks `format` if the validator is told to".into(),
        ),
        Check::Test(test) => constraint::loss(ir, test, rule.keyword),
        Check::Members(members) => {
            members.patterns.iter().find_map(|&(id, _)| constraint::loss(ir, Test::Pattern(id), ""))
        }
        Check::Elements(elements) if !elements.suffix.is_empty() => Some(
            "JSON Schema cannot count from the end of an array, so the last elements may come in any order with those before them".into(),
        ),
        Check::Select { .. } => Some(losses::SELECT.into()),
        _ => None,
    }
}

/// For each node, whether it leads to a rule with a [`loss`].
pub(super) fn inexact_nodes(ir: &Ir<'_>, nodes: &[NodeId]) -> Vec<bool> {
    let mut parents = vec![Vec::new(); ir.node_count()];
    for &id in nodes {
        ir[id].children().for_each(|child| parents[child.index()].push(id));
    }
    let has_loss = |id: &NodeId| ir[*id].rules.iter().any(|rule| loss(ir, rule).is_some());
    let mut pending: Vec<_> = nodes.iter().copied().filter(has_loss).collect();
    let mut is_inexact = vec![false; ir.node_count()];
    while let Some(id) = pending.pop() {
        is_inexact[id.index()] = true;
        pending.append(&mut parents[id.index()]);
    }
    is_inexact
}
