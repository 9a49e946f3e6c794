//! The messages for keys and elements that are missing or not allowed.

use std::fmt::Write;

use foldhash::HashSet;
use tapeline_ir::wording::{Quoted, closest, did_you_mean};
use tapeline_ir::{Check, Ir, NodeId, PatternId};
use tapeline_vm::Value;

use super::Expectation;
use super::declared::{NamedKeys, checks_in_place, open_members, open_patterns};
use super::expectation::{Brief, alternatives, quoted};
use super::message::{Context, counted};
use super::pattern::matches;
use crate::explain::probed::RuleId;
use crate::{ErrorKind, Unit};

/// How many keys a message lists, and how many patterns for keys.
const LISTED_KEYS: usize = 12;
const LISTED_PATTERNS: usize = 8;

impl Context<'_, '_> {
    pub(super) fn missing_key(&self, key: &str) -> (ErrorKind, String) {
        let make = || Expectation::of_words(format!("missing required key {}", Quoted(key)));
        let mut message = self.expectation(make).phrase.clone();
        // A key that the schema names, wherever that is, is more likely meant than misspelt.
        let present = self.raw.value.members().map(|member| member.0);
        let lookalike = closest(key, present).filter(|typo| !self.is_named(typo));
        if let Some(typo) = lookalike {
            _ = write!(message, "; is {} a misspelling of it?", Quoted(typo));
        }
        (ErrorKind::MissingKey { key: key.into(), lookalike: lookalike.map(Into::into) }, message)
    }

    /// Whether the schema names `key` anywhere.
    pub(super) fn is_named(&self, key: &str) -> bool {
        self.schema.cache.get_or_init(|| NamedKeys::of(self.schema.ir())).contains(key)
    }

    /// The rule `by` gave the value a node that lets nothing pass.
    pub(super) fn unexpected(&self, by: RuleId) -> (ErrorKind, String) {
        let (Some(parent), Some(key)) = (self.cursor.parent(), self.cursor.key()) else {
            return self.unexpected_element(by);
        };
        let (ir, key) = (self.schema.ir(), key.as_key());
        let expectation = self.expectation(|| allowed_keys(ir, by, self.raw.reportable.rule.node));
        let Expectation { phrase, keys, patterns, .. } = expectation;
        let shown = Quoted(key);
        let is_declared = || {
            matches!(by.get(ir).check, Check::UnevaluatedMembers(_))
                && (keys.iter().any(|own| own == key) || matches_any(ir, patterns, key))
        };
        let (suggestion, message) = match suggestion(key, keys, parent) {
            Some(meant) => {
                (Some(meant.into()), format!("unexpected key {shown}{}", did_you_mean(Some(meant))))
            }
            None if phrase.is_empty() && keys.is_empty() => {
                (None, format!("key {shown} is not allowed here"))
            }
            None if is_declared() => {
                let why = "the part of the schema that allows it does not apply here";
                (None, format!("unexpected key {shown}: {why}"))
            }
            None => {
                let meant = recased(ir, patterns, key);
                let hint = did_you_mean(meant.as_deref());
                (meant, format!("unexpected key {shown}{phrase}{hint}"))
            }
        };
        (ErrorKind::UnexpectedKey { key: key.into(), suggestion }, message)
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

/// `key` in upper or lower case, if that matches one of `patterns`.
fn recased(ir: &Ir<'_>, patterns: &[PatternId], key: &str) -> Option<String> {
    const LONGEST: usize = 64;
    if patterns.is_empty() || key.len() > LONGEST {
        return None;
    }
    let cases = [key.to_ascii_uppercase(), key.to_ascii_lowercase()];
    cases.into_iter().find(|other| other != key && matches_any(ir, patterns, other))
}

fn matches_any(ir: &Ir<'_>, patterns: &[PatternId], key: &str) -> bool {
    patterns.iter().take(LISTED_PATTERNS).any(|&id| matches(&ir[id], key))
}

/// What may stand in place of a key that `by` gives to `forbidden`; nothing if it is forbidden by name.
fn allowed_keys(ir: &Ir<'_>, by: RuleId, forbidden: NodeId) -> Expectation {
    let check = &by.get(ir).check;
    let (checks, is_closed) = match check {
        Check::Members(members) if members.rest == Some(forbidden) => (vec![check], true),
        Check::UnevaluatedMembers(_) => (checks_in_place(ir, [by.node]), false),
        _ => return Expectation::default(),
    };
    let (mut keys, mut patterns) = (Vec::new(), Vec::new());
    for check in checks {
        if let Check::Members(members) = check {
            keys.extend(open_members(ir, members).map(|named| named.0));
            patterns.extend(open_patterns(ir, members));
        }
    }
    if is_closed && keys.is_empty() && patterns.is_empty() {
        return Expectation::of_words(": the object must be empty".into());
    }
    expected_keys(ir, keys, patterns)
}

/// The expectation of one of `keys`, or of a key that matches one of `patterns`. Both may have repeats.
pub(super) fn expected_keys(
    ir: &Ir<'_>,
    mut keys: Vec<&str>,
    mut patterns: Vec<PatternId>,
) -> Expectation {
    let (mut seen_keys, mut seen_patterns) = (HashSet::default(), HashSet::default());
    keys.retain(|&key| seen_keys.insert(key));
    patterns.retain(|&id| seen_patterns.insert(ir[id].source()));
    let mut items = match keys.len() {
        0..=LISTED_KEYS => quoted(&keys),
        _ if patterns.is_empty() => Vec::new(),
        count => vec![format!("one of {count} named keys")],
    };
    let told = |&id: &PatternId| format!("a key that matches {}", Brief(&ir[id].to_string()));
    items.extend(patterns.iter().take(LISTED_PATTERNS).map(told));
    items.extend(
        (patterns.len() > LISTED_PATTERNS).then(|| "one that matches another pattern".into()),
    );
    let phrase = match items.is_empty() {
        true => String::new(),
        false => format!(": expected {}", alternatives(&items)),
    };
    Expectation {
        phrase,
        keys: keys.into_iter().map(str::to_owned).collect(),
        patterns,
        allowed: None,
    }
}
