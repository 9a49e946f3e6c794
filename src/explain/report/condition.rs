//! Puts simple subschemas into words, to say what `not` rules out and why a conditional rule applies.

use std::fmt::Write;

use super::Path;
use super::expectation::{Brief, alternatives, phrase, series};
use super::message::Scene;
use crate::ErrorKind;
use crate::explain::union::Allowed;
use crate::ir::{Check, Ir, NodeId, Test, Types};
use crate::wording::Quoted;

/// How deep into a subschema the words go, and how many clauses they have.
const DEEPEST: usize = 4;
const MOST_CLAUSES: usize = 6;

/// Adds the condition under which the rule applies, if that is on this value or its parent.
pub(super) fn mention(
    scene: &Scene<'_, '_>,
    kind: &ErrorKind,
    path: Path<'_>,
    message: &mut String,
) {
    let ir = scene.schema.ir();
    let mut conditional =
        path.iter().rev().filter(|hop| !matches!(hop.0.rule.get(ir).check, Check::Ref(_)));
    let Some(&(hop, position)) = conditional.next() else { return };
    let is_here = position == scene.finding.value.position();
    let is_parent = scene.cursor.parent().is_some_and(|parent| parent.position() == position);
    // A missing key is told at its object, so the parent of that is a step too far.
    if !is_here && (!is_parent || matches!(kind, ErrorKind::MissingKey { .. })) {
        return;
    }
    let reason = match hop.rule.get(ir).check {
        Check::WhenPresent { key, .. } => Some(("since", format!("{} is present", Quoted(key)))),
        Check::If { condition, then, .. } if is_about_keys(ir, condition) => {
            let word = if then == Some(hop.target) { "when" } else { "unless" };
            clause(ir, condition, "the object", 0).map(|clause| (word, clause))
        }
        _ => None,
    };
    if let Some((word, clause)) = reason {
        let end = message.find("; ").filter(|_| message.ends_with('?')).unwrap_or(message.len());
        let hint = message.split_off(end);
        _ = write!(message, " ({word} {clause}){hint}");
    }
}

/// The sentence for a value that passes `node`, but must not.
pub(super) fn ruled_out(ir: &Ir<'_>, node: NodeId) -> String {
    let checks: Vec<_> = ir[node].checks().collect();
    match checks[..] {
        [] => "no value is allowed here".into(),
        [Check::Required { keys: [key], filled: false }] => {
            format!("key {} is not allowed here", Quoted(key))
        }
        [Check::Required { keys: keys @ [_, _, ..], filled: false }]
            if keys.len() <= MOST_CLAUSES =>
        {
            format!("keys {} are not allowed together", series(&quoted(keys), "and"))
        }
        [Check::Test(Test::Pattern(id))] => {
            format!("must not match the pattern {}", Brief(&ir[*id].to_string()))
        }
        [Check::Test(test @ (Test::Type(_) | Test::Enum(_)))] => {
            format!("must not be {}", values(test).unwrap_or_default())
        }
        _ => match (clause(ir, node, "the value", 0), name(ir, node)) {
            (Some(clause), _) => format!("it is not allowed that {clause}"),
            (None, Some(name)) => format!("must not match {}", Quoted(name)),
            (None, None) => "matches a schema that it must not match".into(),
        },
    }
}

/// What the author called `node`, or the node that it refers to.
pub(super) fn name<'a>(ir: &Ir<'a>, node: NodeId) -> Option<&'a str> {
    let own = |node: NodeId| ir[node].name.or_else(|| ir[node].annotation("title")?.as_str());
    let target =
        |check: &Check<'_>| if let Check::Ref(target) = *check { own(target) } else { None };
    own(node).or_else(|| ir[node].checks().find_map(target))
}

/// A clause that is true of what passes `node`, with `it` for its subject; none if it is too involved.
pub(super) fn clause(ir: &Ir<'_>, node: NodeId, it: &str, depth: usize) -> Option<String> {
    if depth > DEEPEST {
        return None;
    }
    let node = &ir[node];
    let constrained = |key: &str| {
        node.checks().any(|check| {
            matches!(check, Check::Members(members) if members.named.iter().any(|named| named.0 == key && !ir[named.1].rules.is_empty()))
        })
    };
    let of_all = |nodes: &[NodeId]| {
        let clauses = nodes.iter().map(|&node| clause(ir, node, it, depth + 1));
        (nodes.len() <= MOST_CLAUSES).then(|| clauses.collect::<Option<Vec<_>>>())?
    };
    let mut clauses = Vec::new();
    for check in node.checks() {
        match *check {
            // Next to other rules, a type goes without saying.
            Check::Test(Test::Type(_)) if node.rules.len() > 1 => {}
            Check::Test(Test::Pattern(id)) => {
                clauses.push(format!("{it} matches {}", Brief(&ir[id].to_string())));
            }
            Check::Test(test) => clauses.push(format!("{it} is {}", values(&test)?)),
            Check::Required { keys, .. } if keys.len() <= MOST_CLAUSES => {
                let bare = keys.iter().filter(|key| !constrained(key));
                clauses.extend(bare.map(|key| format!("{} is present", inside(it, key, depth))));
            }
            Check::Members(members)
                if members.named.len() <= MOST_CLAUSES
                    && check.nested().len() == members.named.len() =>
            {
                for &(key, member) in
                    members.named.iter().filter(|named| !ir[named.1].rules.is_empty())
                {
                    clauses.push(clause(ir, member, &inside(it, key, depth), depth + 1)?);
                }
            }
            Check::Ref(target) => clauses.extend(of_all(&[target])?),
            Check::AllOf(nodes) => clauses.extend(of_all(nodes)?),
            Check::AnyOf(nodes) if node.rules.len() == 1 => {
                clauses.push(alternatives(&of_all(nodes)?))
            }
            _ => return None,
        }
    }
    let clause = series(&clauses, "and");
    (1..=240).contains(&clause.len()).then_some(clause)
}

/// How a clause names the member `key` of `it`.
fn inside(it: &str, key: &str, depth: usize) -> String {
    match it.starts_with('"') && depth > 0 {
        true => format!("{it}.{}", Quoted(key)),
        false => Quoted(key).to_string(),
    }
}

fn is_about_keys(ir: &Ir<'_>, node: NodeId) -> bool {
    !ir[node].checks().all(|check| matches!(check, Check::Test(_)))
}

fn values(test: &Test<'_>) -> Option<String> {
    match *test {
        Test::Type(types) => Some(phrase(&Allowed::new(types, []))),
        Test::Enum(constants) => Some(phrase(&Allowed::new(Types::NONE, constants))),
        _ => None,
    }
}

fn quoted(keys: &[&str]) -> Vec<String> {
    keys.iter().map(|key| Quoted(key).to_string()).collect()
}
