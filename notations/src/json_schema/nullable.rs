//! The lenient reading of `nullable: true`, by which it admits null whatever stands beside it.

use tapeline_ir::source::Data;
use tapeline_ir::{Check, Node, Rule, RuleKind, Test, Types};

use crate::Lowering;

const KEYWORD: &str = "nullable";

/// Lets null pass every node that is marked as nullable.
pub(super) fn admit_null(cx: &mut Lowering<'_, '_>) {
    for id in cx.ir.ids() {
        let node = cx.ir[id];
        if !node.may_fail_intended_null() {
            continue;
        }
        let widened: Option<Vec<_>> = node.rules.iter().map(|rule| widened(cx, *rule)).collect();
        let rules = widened.unwrap_or_else(|| vec![unless_null(cx, node)]);
        cx.ir.set(id, Node { rules: cx.slice(&rules), is_nullable: false, ..node });
        cx.note_draft(None);
    }
}

/// The form of `rule` that passes null too, if it has one. Errors and exports then say "or null".
fn widened<'a>(cx: &Lowering<'a, '_>, rule: Rule<'a>) -> Option<Rule<'a>> {
    let test = match rule.check {
        check if !check.may_fail_null() => return Some(rule),
        Check::Test(Test::Type(types)) => Test::Type(types | Types::NULL),
        Check::Test(Test::Enum(values)) => {
            Test::Enum(cx.slice(&[values, &[Data::Null.into()]].concat()))
        }
        _ => return None,
    };
    Some(Rule::new(test.into(), rule.keyword, rule.origin))
}

/// A rule that applies those of `node` to every value but null.
fn unless_null<'a>(cx: &mut Lowering<'a, '_>, node: Node<'a>) -> Rule<'a> {
    let condition = cx.node_of(Test::Type(Types::NULL), KEYWORD, node.origin);
    let otherwise = Some(cx.node(node.rules, node.origin));
    let check = Check::If { condition, then: None, otherwise };
    Rule::new(check, KEYWORD, node.origin).with_kind(RuleKind::Dispatch)
}
