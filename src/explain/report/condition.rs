//! The messages about other subschemas: what `not` rules out, what `contains` and `oneOf` matched, and
//! why a conditional rule applies.

use std::fmt::Write;

use tapeline_ir::wording::Quoted;
use tapeline_ir::{Check, Contains, Ir, NodeId, Side, Test};
use tapeline_vm::Kind;

use super::clause::{ClauseWriter, MOST_PARTS, name, values};
use super::expectation::{Brief, quoted, series};
use super::message::{Context, count};
use super::summary::not_together;
use super::{Expectation, Path};
use crate::explain::collector::Matches;
use crate::{ErrorKind, Unit, ValueRef};

impl Context<'_, '_> {
    /// Adds the condition under which the rule applies, if that is on this value or its parent.
    pub(super) fn mention_condition(&self, kind: &ErrorKind, path: Path<'_>, message: &mut String) {
        let (ir, value) = (self.schema.ir(), self.raw.value);
        let mut hops = path.iter().map(|&(hop, at)| (hop.rule.get(ir).check, hop.target, at));
        let Some((check, target, at)) = hops.rfind(|hop| !matches!(hop.0, Check::Ref(_))) else {
            return;
        };
        // A missing key is told at its object, so the parent of that is a step too far.
        let parent = self.cursor.parent().filter(|_| !matches!(kind, ErrorKind::MissingKey { .. }));
        let mut near = [value].into_iter().chain(parent);
        let Some(object) = near.find(|near| near.position() == at && near.kind() == Kind::Object)
        else {
            return;
        };
        let (word, clause) = match check {
            Check::WhenPresent { key, .. } => ("when", Some(format!("{} is present", Quoted(key)))),
            // A test of the type alone is how notations write "or null".
            Check::If { condition, .. } if ir[condition].checks().all(is_test) => return,
            Check::If { condition, then, .. } if then == Some(target) => {
                ("when", ClauseWriter::new(ir, "the object", Some(object)).clause(condition))
            }
            Check::If { condition, .. } => {
                ("unless", ClauseWriter::new(ir, "the object", None).clause(condition))
            }
            _ => return,
        };
        let Some(clause) = clause else { return };
        if *kind == ErrorKind::Never {
            *message = format!("not allowed {word} {clause}");
        } else {
            let hint = ["; did you mean ", "; is \""].iter().find_map(|start| message.rfind(start));
            message.insert_str(hint.unwrap_or(message.len()), &format!(" ({word} {clause})"));
        }
    }

    /// The value passes `node`, but must not.
    pub(super) fn ruled_out(&self, node: NodeId) -> (ErrorKind, String) {
        let (ir, value) = (self.schema.ir(), self.raw.value);
        let found = ValueRef(value).value_type().with_article();
        // A rule about one type passes all others, so its negation fails them.
        let message = match ir[node].rules {
            [rule]
                if value.kind() != Kind::Object
                    && matches!(rule.check, Check::Required { .. } | Check::Members(_)) =>
            {
                format!("expected an object, found {found}")
            }
            [rule]
                if value.kind() != Kind::String
                    && matches!(rule.check, Check::Test(Test::Pattern(_))) =>
            {
                format!("expected a string, found {found}")
            }
            _ => self.expectation(|| Expectation::of_words(negation(ir, node))).phrase.clone(),
        };
        (ErrorKind::Not, message)
    }

    pub(super) fn ambiguous(&self, branches: &[NodeId], matches: Matches) -> (ErrorKind, String) {
        let [first, second] = matches.first;
        let kind = ErrorKind::Ambiguous { first, second };
        if self.raw.value.kind() == Kind::Object
            && let Some(message) = exclusion(self.schema.ir(), branches[first], branches[second])
        {
            return (kind, message);
        }
        let called = |index: usize| match label(self.schema.ir(), branches[index]) {
            Some(label) => format!("{index} ({label})"),
            None => index.to_string(),
        };
        let (a, b) = (called(first), called(second));
        let message = format!("must match exactly one alternative, but matches both {a} and {b}");
        (kind, message)
    }

    pub(super) fn contains(&self, contains: Contains, found: u64) -> (ErrorKind, String) {
        let (side, limit) = match contains.max {
            Some(max) if found > max => (Side::Max, max),
            _ => (Side::Min, contains.min),
        };
        let (kind, mut message) = count(Unit::Matches, side, limit, found);
        let ir = self.schema.ir();
        match (ClauseWriter::new(ir, "it", None).clause(contains.node), name(ir, contains.node)) {
            (Some(clause), _) => _ = write!(message, " (an element matches if {clause})"),
            (None, Some(name)) => _ = write!(message, " (the match is against {})", Quoted(name)),
            (None, None) => {}
        }
        (kind, message)
    }
}

/// The message for a value that passes `node`, but must not.
fn negation(ir: &Ir<'_>, node: NodeId) -> String {
    let only = |node: NodeId| if let [rule] = ir[node].rules { Some(rule.check) } else { None };
    let only_key = |&node: &NodeId| match only(node)? {
        Check::Required { keys: [key], filled: false } => Some(*key),
        _ => None,
    };
    let plain = match only(node) {
        None if ir[node].rules.is_empty() => Some("no value is allowed here".into()),
        Some(Check::Required { keys: [key], filled: false }) => {
            Some(format!("key {} is not allowed here", Quoted(key)))
        }
        Some(Check::Required { keys, filled: false }) if (2..=MOST_PARTS).contains(&keys.len()) => {
            Some(format!("keys {} are not allowed together", series(&quoted(keys), "and")))
        }
        Some(Check::AnyOf(nodes)) if (2..=2 * MOST_PARTS).contains(&nodes.len()) => {
            let keys = nodes.iter().map(only_key).collect::<Option<Vec<_>>>();
            keys.map(|keys| format!("must not have the key {}", series(&quoted(&keys), "or")))
        }
        Some(Check::Test(Test::Pattern(id))) => {
            Some(format!("must not match the pattern {}", Brief(&ir[id].to_string())))
        }
        Some(Check::Test(test)) => values(&test).map(|values| format!("must not be {values}")),
        _ => None,
    };
    plain
        .or_else(|| {
            let clause = ClauseWriter::new(ir, "the value", None).clause(node)?;
            Some(format!("not allowed when {clause}"))
        })
        .or_else(|| Some(format!("must not match {}", Quoted(name(ir, node)?))))
        .unwrap_or_else(|| "matches a schema that it must not match".into())
}

/// The message for an object that passes two branches, if each requires keys that the other does not.
fn exclusion(ir: &Ir<'_>, first: NodeId, second: NodeId) -> Option<String> {
    let (first, second) = (required(ir, first), required(ir, second));
    let only = |own: &[&str], other: &[&str]| {
        let keys: Vec<_> =
            own.iter().copied().filter(|key| !other.contains(key)).take(MOST_PARTS + 1).collect();
        (1..=MOST_PARTS).contains(&keys.len()).then(|| quoted(&keys))
    };
    Some(not_together(&only(&first, &second)?, &only(&second, &first)?))
}

/// The first keys that `node` requires, itself or in the nodes that it refers to or combines.
fn required<'a>(ir: &Ir<'a>, node: NodeId) -> Vec<&'a str> {
    const MOST: usize = 64;
    let (mut keys, mut pending) = (Vec::new(), vec![node]);
    for _ in 0..MOST {
        let Some(node) = pending.pop() else { break };
        for check in ir[node].checks() {
            match *check {
                Check::Required { keys: own, .. } => {
                    let new: Vec<_> =
                        own.iter().take(MOST).filter(|key| !keys.contains(*key)).collect();
                    keys.extend(new);
                }
                Check::Ref(_) | Check::AllOf(_) => pending.extend(check.in_place()),
                _ => {}
            }
        }
    }
    keys
}

/// A few words to know a branch by: its name, the keys that it requires, or what it says.
fn label(ir: &Ir<'_>, node: NodeId) -> Option<String> {
    let required = ir[node].checks().find_map(|check| match *check {
        Check::Required { keys, .. } if (1..=MOST_PARTS).contains(&keys.len()) => Some(keys),
        _ => None,
    });
    (name(ir, node).map(|name| Quoted(name).to_string()))
        .or_else(|| Some(format!("with {}", series(&quoted(required?), "and"))))
        .or_else(|| ClauseWriter::new(ir, "it", None).clause(node))
}

fn is_test(check: &Check<'_>) -> bool {
    matches!(check, Check::Test(_))
}
