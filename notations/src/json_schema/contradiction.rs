//! Warnings about keywords of one schema that contradict each other.

use tapeline_ir::wording::Quoted;
use tapeline_ir::{Admitted, Check, Measure, Members, NodeId, Rule, Side, Test, Types};

use super::Reader;
use super::object::Object;

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn lint_contradictions(&mut self, object: &Object<'a>) {
        let types = object.rules.iter().find_map(|rule| match rule.check {
            Check::Test(Test::Type(types)) => Some(types),
            _ => None,
        });
        let types = types.unwrap_or(Types::ALL);
        // A schema may have any number of dependencies, but few other rules.
        let rules =
            || object.rules.iter().filter(|rule| !matches!(rule.check, Check::WhenPresent { .. }));
        for rule in rules() {
            let problem = misapplied(rule, types)
                .or_else(|| impossible_choice(rule, types))
                .or_else(|| rules().find_map(|other| conflict(rule, other, object)));
            if let Some(message) = problem {
                self.lint(object, rule.keyword, message);
            }
        }
    }

    /// Warns where `type`, `allOf` and `$ref` each allow some type, but together none.
    pub(super) fn lint_clashing_types(&mut self, root: NodeId) {
        let joins_parts = |node: NodeId| match self.cx.ir[node].rules {
            [Rule { check: Check::Ref(_), .. }] => false,
            rules => rules.iter().any(|rule| matches!(rule.check, Check::AllOf(_) | Check::Ref(_))),
        };
        if !self.cx.ir.ids().any(joins_parts) {
            return;
        }
        let admitted = Admitted::of(&self.cx.ir);
        if self.cx.ir.ids().all(|node| admitted[node] != Types::NONE) {
            return;
        }
        for node in self.cx.ir.reachable(root) {
            let (mut parts, mut joiner) = (Vec::new(), None);
            for rule in self.cx.ir[node].rules {
                match rule.check {
                    Check::Test(Test::Type(types)) => parts.push(types),
                    Check::AllOf(_) | Check::Ref(_) => {
                        parts.extend(rule.check.in_place().into_iter().map(|part| admitted[part]));
                        joiner = Some(rule.origin);
                    }
                    _ => {}
                }
            }
            let common = parts.iter().fold(Types::ALL, |common, &types| common & types);
            if let Some(at) = joiner.filter(|_| common == Types::NONE && !parts.contains(&common)) {
                self.cx.warn(at, "nothing can pass this schema: its parts have no type in common");
            }
        }
    }
}

/// A limit on values of a type that the schema does not allow, like `minLength` on an array.
fn misapplied(rule: &Rule<'_>, types: Types) -> Option<String> {
    let (subject, noun) = match rule.check {
        // Numeric formats are also put on strings that hold numbers.
        _ if rule.keyword == "format" => return None,
        Check::Test(Test::Bound { .. } | Test::MultipleOf(_)) => (Types::NUMBER, "numbers"),
        Check::Test(Test::Size { side: Side::Min, limit: 0, .. }) => return None,
        Check::Test(Test::Size { measure: Measure::Elements, .. }) => (Types::ARRAY, "arrays"),
        Check::Test(Test::Size { measure: Measure::Members, .. }) => (Types::OBJECT, "objects"),
        Check::Test(Test::Size { .. } | Test::Pattern(_)) => (Types::STRING, "strings"),
        _ => return None,
    };
    (!types.meets(subject)).then(|| {
        format!(
            "\"{}\" is not checked: it applies to {noun}, which \"type\" does not allow",
            rule.keyword
        )
    })
}

fn impossible_choice(rule: &Rule<'_>, types: Types) -> Option<String> {
    let Check::Test(Test::Enum(choices)) = rule.check else { return None };
    let why = match choices {
        [] => "is empty",
        _ if choices.iter().any(|choice| types.meets(Types::of_json(choice))) => return None,
        _ => "has no value that \"type\" allows",
    };
    Some(format!("nothing can pass this schema: \"{}\" {why}", rule.keyword))
}

/// How `rule` demands what `other` forbids.
fn conflict(rule: &Rule<'_>, other: &Rule<'_>, object: &Object<'_>) -> Option<String> {
    let crossed = |noun: &str| {
        format!(
            "no {noun} can pass this schema: \"{}\" and \"{}\" leave no room",
            rule.keyword, other.keyword
        )
    };
    match (rule.check, other.check) {
        (
            Check::Test(Test::Bound { side: Side::Min, exclusive: above, limit: min }),
            Check::Test(Test::Bound { side: Side::Max, exclusive: below, limit: max }),
        ) if min > max || (min == max && (above || below)) => Some(crossed("number")),
        (
            Check::Test(Test::Size { side: Side::Min, measure, limit: min }),
            Check::Test(Test::Size { side: Side::Max, measure: same, limit: max }),
        ) if measure == same && min > max => Some(crossed(match measure {
            Measure::Elements => "array",
            Measure::Members => "object",
            _ => "string",
        })),
        (Check::Required { keys, .. }, Check::Members(members)) => {
            let key = keys.iter().find(|key| is_forbidden(key, members, object))?;
            Some(format!(
                "no object can pass this schema: {} is required, but not allowed",
                Quoted(key)
            ))
        }
        _ => None,
    }
}

fn is_forbidden(key: &str, members: &Members<'_>, object: &Object<'_>) -> bool {
    let named = object.raw("properties").and_then(|properties| properties.get(key));
    let has_patterns = !members.patterns.is_empty() || object.raw("patternProperties").is_some();
    let schema = named.or_else(|| object.raw("additionalProperties").filter(|_| !has_patterns));
    schema.is_some_and(|schema| schema.as_bool() == Some(false))
}
