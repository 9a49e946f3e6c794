//! The [`ErrorKind`] and the message of a raw error.

use std::cell::RefCell;
use std::fmt::{self, Write};

use bumpalo::Bump;
use foldhash::HashMap;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Data, Json, Member, Span};
use tapeline_ir::wording::{Escaped, Quoted, closest};
use tapeline_ir::{Check, Measure, Side, Test, Types};
use tapeline_vm::{Kind, Value};

use super::Expectation;
use super::expectation::{Brief, phrase, value_types};
use crate::compiled::Compiled;
use crate::explain::collector::{Detail, RawError};
use crate::explain::cursor::Cursor;
use crate::explain::payload;
use crate::explain::plan::{Cause, Reportable};
use crate::explain::union::{Allowed, Union};
use crate::{ErrorKind, Unit, ValueRef};

/// A raw error, with the cursor on its value.
pub(super) struct Context<'s, 'r> {
    pub(super) schema: &'r Compiled,
    pub(super) arena: &'r Bump,
    pub(super) payload_level: usize,
    /// What is left for the search for misplaced keys.
    pub(super) search: &'r RefCell<Budget>,
    pub(super) raw: &'s RawError<'r>,
    pub(super) cursor: &'s Cursor<'r>,
}

impl Context<'_, '_> {
    pub(super) fn describe(&self) -> (ErrorKind, String) {
        match self.raw.detail {
            Detail::Unfilled => self.test(Test::Filled),
            Detail::Mismatch => self.mismatch_with(|| self.union().allowed.clone()),
            Detail::UnknownTag(tag, among) => {
                let allowed = self.union().tag_values(tag, among);
                self.mismatch(&allowed, &phrase(&allowed))
            }
            Detail::MissingTag(tag, among) => {
                let values = phrase(&self.union().tag_values(tag, among));
                let message =
                    format!("missing required key {}, which must be {values}", Quoted(&tag.key));
                (ErrorKind::MissingKey { key: tag.key.to_string(), lookalike: None }, message)
            }
            Detail::Every(outcomes) | Detail::Likeliest(outcomes) => {
                (ErrorKind::NoMatch, format!("matches none of the {} alternatives", outcomes.len()))
            }
            Detail::Matches(matches) => match self.check() {
                Check::Contains(contains) => self.contains(contains, matches.count),
                union => self.ambiguous(&union.in_place(), matches),
            },
            Detail::None => self.rule(),
        }
    }

    /// What a message starts with if it is about a key, since its pointer names the member.
    pub(super) fn key_prefix(&self) -> Option<String> {
        self.as_key().map(|key| format!("invalid key {}: ", Quoted(key)))
    }

    pub(super) fn expectation(&self, make: impl FnOnce() -> Expectation) -> &Expectation {
        self.raw.reportable.expectation.get_or_init(make)
    }

    fn check(&self) -> Check<'_> {
        self.raw.reportable.rule.get(self.schema.ir()).check
    }

    fn union(&self) -> &Union {
        self.raw.reportable.union(self.schema.ir())
    }

    /// The text of the key, if the rule was applied to a key.
    fn as_key(&self) -> Option<&str> {
        let value = self.raw.value;
        (value.position() != self.cursor.value().position()).then(|| value.as_key())
    }

    fn rule(&self) -> (ErrorKind, String) {
        match (self.raw.reportable.cause, self.check()) {
            (Cause::Unexpected(by), _) => self.unexpected(by),
            (Cause::Missing(index), Check::Required { keys, .. }) => self.missing_key(keys[index]),
            (_, Check::Test(test)) => self.test(test),
            (_, Check::Not(node)) => self.ruled_out(node),
            (_, Check::Tagged { cases, .. }) => {
                self.mismatch_with(|| Allowed::of_strings(cases.iter().map(|case| case.0)))
            }
            _ => (ErrorKind::NoMatch, "the discriminator picks none of the alternatives".into()),
        }
    }

    fn test(&self, test: Test<'_>) -> (ErrorKind, String) {
        let (ir, value) = (self.schema.ir(), self.raw.value);
        let (kind, mut message) = match test {
            Test::Type(types) => return self.mismatch_with(|| Allowed::new(types, &[])),
            Test::Enum(constants) => {
                return self.mismatch_with(|| Allowed::new(Types::NONE, constants));
            }
            Test::Size { measure, side, limit } => return size(measure, side, limit, value),
            Test::Unique => return self.duplicate(),
            Test::Host(id) => {
                let inside =
                    |index| payload::message(self.schema, index, value, self.payload_level);
                let own = || Escaped(&ir[id].message(value)).to_string();
                return (
                    ErrorKind::Custom,
                    ir.payload_index(id).and_then(inside).unwrap_or_else(own),
                );
            }
            Test::Never => never(),
            Test::Bound { side, exclusive, limit } => bound(side, exclusive, limit.to_string()),
            Test::MultipleOf(divisor) => {
                let divisor = divisor.to_string();
                let message = format!("must be a multiple of {}", Brief(&divisor));
                (ErrorKind::MultipleOf { divisor }, message)
            }
            Test::Pattern(id) => {
                (ErrorKind::Pattern { pattern: ir[id].source().into() }, self.pattern(id))
            }
            Test::Format(id) => (ErrorKind::Format { format: ir[id].name.into() }, self.format(id)),
            Test::Filled if value.kind() == Kind::False => {
                (ErrorKind::Empty, "must be true".into())
            }
            Test::Filled => (ErrorKind::Empty, "must not be empty".into()),
        };
        if let Some(shown) = self.shown() {
            _ = write!(message, ", found {shown}");
        }
        (kind, message)
    }

    fn mismatch_with(&self, allowed: impl FnOnce() -> Allowed) -> (ErrorKind, String) {
        let expectation = self.expectation(|| Expectation::of_values(allowed()));
        let allowed = expectation.allowed.as_ref();
        allowed.map_or_else(never, |allowed| self.mismatch(allowed, &expectation.phrase))
    }

    /// The value is not in `allowed`, which `phrase` puts into words.
    fn mismatch(&self, allowed: &Allowed, phrase: &str) -> (ErrorKind, String) {
        if allowed.types == Types::NONE {
            return never();
        }
        let value = self.raw.value;
        let mut message = String::with_capacity(phrase.len() + 48);
        message.push_str("expected ");
        message.push_str(phrase);
        if let Some(found) = self.shown().as_deref().or_else(|| found(allowed, value)) {
            message.push_str(", found ");
            message.push_str(found);
        }
        let types = value_types(allowed.open).collect();
        if allowed.texts.is_empty() {
            return (
                ErrorKind::Type { expected: types, found: ValueRef(value).value_type() },
                message,
            );
        }
        let strings = allowed.strings.iter().map(String::as_str);
        let suggestion = value.as_str().and_then(|text| closest(&text, strings));
        if let Some(meant) = suggestion.filter(|_| allowed.texts.len() > 1) {
            _ = write!(message, "; did you mean {}?", Quoted(meant));
        }
        let suggestion = suggestion.map(Into::into);
        (ErrorKind::Enum { allowed: allowed.texts.clone(), types, suggestion }, message)
    }

    /// The end of the message, if the `unions` around the error take values of other types too. Null
    /// alone is left out: it stands for no value, which is seldom the cure.
    pub(super) fn other_types(&self, kind: &ErrorKind, unions: &[&Reportable]) -> Option<String> {
        if matches!(kind, ErrorKind::Type { .. }) || self.as_key().is_some() {
            return None;
        }
        let ir = self.schema.ir();
        let others = unions.iter().map(|union| {
            let is_exclusive = matches!(union.rule.get(ir).check, Check::OneOf(_));
            union.union(ir).other_types(self.raw.value, is_exclusive)
        });
        let mut phrases: Vec<_> =
            others.filter(|it| !Types::NULL.covers(it.types)).map(|it| phrase(&it)).collect();
        phrases.dedup();
        (!phrases.is_empty()).then(|| format!("; {} is also allowed", phrases.join(" or ")))
    }

    fn duplicate(&self) -> (ErrorKind, String) {
        let mut seen = HashMap::default();
        let mut elements = self.raw.value.elements().enumerate();
        let (first, second) = elements
            .find_map(|(index, element)| {
                Some((seen.insert(tree(self.arena, element), index)?, index))
            })
            .unwrap_or_default();
        let message =
            format!("elements must be unique, but those at {first} and {second} are equal");
        (ErrorKind::Duplicate { first, second }, message)
    }

    /// The value as JSON, if the caller has asked for values. A container is too long to be of help.
    pub(super) fn shown(&self) -> Option<String> {
        let value = self.raw.value;
        let is_shown = self.schema.options.values_in_messages
            && !matches!(value.kind(), Kind::Array | Kind::Object)
            && self.as_key().is_none();
        is_shown.then(|| Brief(&ValueRef(value).to_string()).to_string())
    }
}

fn never() -> (ErrorKind, String) {
    (ErrorKind::Never, "no value is allowed here".into())
}

/// What sort of value was found, if its type is what is wrong with it.
fn found(allowed: &Allowed, value: Value<'_>) -> Option<&'static str> {
    let types = Types::of_value(value);
    match () {
        _ if allowed.types.meets(types) => None,
        _ if !Types::NUMBER.meets(types) || !allowed.types.meets(Types::NUMBER) => {
            Some(ValueRef(value).value_type().with_article())
        }
        _ if !allowed.open.meets(Types::NUMBER) => None,
        _ if Types::INTEGER.meets(types) => {
            Some("a number written with a decimal point or exponent")
        }
        _ => Some("a fractional number"),
    }
}

fn bound(side: Side, exclusive: bool, limit: String) -> (ErrorKind, String) {
    let relation = match (side, exclusive) {
        (Side::Min, false) => "at least",
        (Side::Min, true) => "greater than",
        (Side::Max, false) => "at most",
        (Side::Max, true) => "less than",
    };
    let message = format!("must be {relation} {}", Brief(&limit));
    match side {
        Side::Min => (ErrorKind::Minimum { limit, exclusive }, message),
        Side::Max => (ErrorKind::Maximum { limit, exclusive }, message),
    }
}

fn size(measure: Measure, side: Side, limit: u64, value: Value<'_>) -> (ErrorKind, String) {
    let text = value.as_str().unwrap_or_default();
    let (unit, found) = match measure {
        Measure::CodePoints => (Unit::Characters, text.chars().count()),
        Measure::Utf16Units => (Unit::Utf16Units, text.encode_utf16().count()),
        Measure::Elements => (Unit::Elements, value.elements().count()),
        Measure::Members => (Unit::Keys, value.members().count()),
    };
    count(unit, side, limit, found as u64)
}

pub(super) fn count(unit: Unit, side: Side, limit: u64, found: u64) -> (ErrorKind, String) {
    let (kind, relation) = match side {
        Side::Min => (ErrorKind::TooFew { unit, limit, found }, "at least"),
        Side::Max => (ErrorKind::TooMany { unit, limit, found }, "at most"),
    };
    let message = match (side, limit) {
        (Side::Min, 1) if unit != Unit::Matches => "must not be empty".into(),
        (Side::Max, 0) if unit != Unit::Matches => "must be empty".into(),
        _ => format!("must have {relation} {}, but has {found}", counted(limit, unit)),
    };
    (kind, message)
}

pub(super) fn counted(count: u64, unit: Unit) -> impl fmt::Display {
    fmt::from_fn(move |f| write!(f, "{count} {unit}{}", if count == 1 { "" } else { "s" }))
}

/// `value` as a tree, which can be hashed and compared.
fn tree<'r>(arena: &'r Bump, value: Value<'r>) -> Json<'r> {
    let data = tapeline_ir::stack::recurse(|| match value.kind() {
        Kind::Null => Data::Null,
        Kind::False | Kind::True => Data::Bool(value.kind() == Kind::True),
        Kind::Integer | Kind::Decimal => {
            Data::Number(arena.alloc_str(&ValueRef(value).to_string()))
        }
        Kind::String => Data::String(arena.alloc_str(&value.as_str().unwrap_or_default())),
        Kind::Array => {
            let elements: Vec<_> = value.elements().map(|element| tree(arena, element)).collect();
            Data::Array(arena.alloc_slice_copy(&elements))
        }
        Kind::Object => {
            let member =
                |(key, value)| Member { key, key_span: Span::default(), value: tree(arena, value) };
            let members: Vec<_> = value.members().map(member).collect();
            Data::object(arena, arena.alloc_slice_copy(&members))
        }
    });
    data.into()
}
