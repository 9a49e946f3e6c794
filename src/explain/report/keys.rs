//! The messages for keys and elements that are missing or not allowed.

use std::fmt::Write;

use foldhash::HashSet;
use tapeline_ir::wording::{Quoted, closest};
use tapeline_ir::{Check, Ir, Members, NodeId};
use tapeline_vm::Value;

use super::Expectation;
use super::expectation::{Brief, alternatives};
use super::message::{Context, counted};
use crate::explain::plan::false_rule;
use crate::explain::probed::RuleId;
use crate::{ErrorKind, Unit};

impl Context<'_, '_> {
    pub(super) fn missing_key(&self, key: &str) -> (ErrorKind, String) {
        let make = || Expectation::of_words(format!("missing required key {}", Quoted(key)));
        let mut message = self.expectation(make).phrase.clone();
        // A key that the schema names, wherever that is, is more likely meant than misspelt.
        let named = || &self.schema.cache.get_or_init(|| NamedKeys(named_keys(self.schema.ir()))).0;
        let present = self.raw.value.members().map(|member| member.0);
        let lookalike = closest(key, present).filter(|typo| !named().contains(*typo));
        if let Some(typo) = lookalike {
            _ = write!(message, "; is {} a misspelling of it?", Quoted(typo));
        }
        (ErrorKind::MissingKey { key: key.into(), lookalike: lookalike.map(Into::into) }, message)
    }

    /// The rule `by` gave the value a node that lets nothing pass.
    pub(super) fn unexpected(&self, by: RuleId) -> (ErrorKind, String) {
        let (Some(parent), Some(key)) = (self.cursor.parent(), self.cursor.key()) else {
            return self.unexpected_element(by);
        };
        let (ir, key) = (self.schema.ir(), key.as_key());
        let expectation = self.expectation(|| allowed_keys(ir, by, self.raw.reportable.rule.node));
        let suggestion = suggestion(key, &expectation.keys, parent);
        let message = match suggestion {
            Some(meant) => {
                format!("unexpected key {}; did you mean {}?", Quoted(key), Quoted(meant))
            }
            None if expectation.phrase.is_empty() && expectation.keys.is_empty() => {
                format!("key {} is not allowed here", Quoted(key))
            }
            None => format!("unexpected key {}{}", Quoted(key), expectation.phrase),
        };
        (
            ErrorKind::UnexpectedKey { key: key.into(), suggestion: suggestion.map(Into::into) },
            message,
        )
    }

    fn unexpected_element(&self, by: RuleId) -> (ErrorKind, String) {
        let forbidden = Some(self.raw.reportable.rule.node);
        let message = match by.get(self.schema.ir()).check {
            Check::Elements(elements) if elements.rest == forbidden => {
                match elements.prefix.len() + elements.suffix.len() {
                    0 => "unexpected element: the array must be empty".into(),
                    most => format!(
                        "unexpected element: the array takes at most {}",
                        counted(most as u64, Unit::Elements)
                    ),
                }
            }
            _ => "no element is allowed here".into(),
        };
        (ErrorKind::UnexpectedElement { index: self.cursor.index() }, message)
    }
}

/// The one of `allowed` that `key` is a typo for. One that the object already has is not.
fn suggestion<'k>(key: &str, allowed: &'k [String], object: Value<'_>) -> Option<&'k str> {
    closest(key, allowed.iter().map(String::as_str)).filter(|meant| object.get(meant).is_none())
}

/// What may stand in place of a key that `by` gives to `forbidden`; nothing if it is forbidden by name.
fn allowed_keys(ir: &Ir<'_>, by: RuleId, forbidden: NodeId) -> Expectation {
    const LISTED: usize = 8;
    let (keys, patterns) = match by.get(ir).check {
        Check::Members(members) if members.rest == Some(forbidden) => {
            (open_keys(ir, members).collect::<Vec<_>>(), members.patterns)
        }
        Check::UnevaluatedMembers(_) => {
            return Expectation::of_keys(declared_keys(ir, by.node), String::new());
        }
        _ => return Expectation::default(),
    };
    let patterns = patterns.iter().filter(|pattern| false_rule(ir, pattern.1).is_none());
    let items: Vec<_> = (keys.iter().take(LISTED + 1).map(|key| Quoted(key).to_string()))
        .chain(
            patterns
                .map(|pattern| format!("a key that matches {}", Brief(&ir[pattern.0].to_string()))),
        )
        .collect();
    let phrase = match items.len() {
        0 => ": the object must be empty".into(),
        1..=LISTED => format!(": expected {}", alternatives(&items)),
        _ => String::new(),
    };
    Expectation::of_keys(keys, phrase)
}

/// The keys that `node` names for an object, with those of the nodes that it may apply in place.
fn declared_keys<'a>(ir: &Ir<'a>, node: NodeId) -> Vec<&'a str> {
    let (mut keys, mut pending, mut seen) = (Vec::new(), vec![node], HashSet::default());
    while let Some(node) = pending.pop() {
        for check in ir[node].checks() {
            match check {
                Check::Members(members) => keys.extend(open_keys(ir, members)),
                Check::Required { keys: required, .. } => keys.extend(*required),
                Check::Not(_) => {}
                _ => pending.extend(check.in_place().into_iter().filter(|&next| seen.insert(next))),
            }
        }
    }
    keys
}

fn named_keys(ir: &Ir<'_>) -> HashSet<String> {
    let mut keys = HashSet::default();
    for check in ir.ids().flat_map(|node| ir[node].checks()) {
        match check {
            Check::Members(members) => keys.extend(members.named.iter().map(|named| named.0)),
            Check::Required { keys: required, .. } => keys.extend(required.iter().copied()),
            _ => {}
        }
    }
    keys.into_iter().map(str::to_owned).collect()
}

fn open_keys<'a>(ir: &Ir<'a>, members: &Members<'a>) -> impl Iterator<Item = &'a str> {
    members.named.iter().filter(|named| false_rule(ir, named.1).is_none()).map(|named| named.0)
}

/// Every key that the schema names anywhere.
struct NamedKeys(HashSet<String>);
