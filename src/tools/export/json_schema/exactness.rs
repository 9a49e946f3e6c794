//! Finds the rules that JSON Schema cannot express, and the nodes whose export therefore accepts too much.

use tapeline_ir::{Check, Ir, NodeId, Rule, Test};

use super::super::{SELECT_LOSS, constraint};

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
        Check::Select { .. } => Some(SELECT_LOSS.into()),
        _ => None,
    }
}

/// For each node, whether it leads to a rule with a [`loss`].
pub(super) fn inexact_nodes(ir: &Ir<'_>) -> Vec<bool> {
    let has_loss = |id: NodeId| ir[id].rules.iter().any(|rule| loss(ir, rule).is_some());
    ir.leading_to(has_loss, |id| ir[id].children())
}
