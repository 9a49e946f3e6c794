//! The `validator` property: names and expressions.

use std::sync::Arc;

use tapeline_ir::BuildError;
use tapeline_ir::source::{Data, Located};
use tapeline_ir::wording::{Quoted, closest};
use tapeline_ir::{Rule, RuleKind, Test, Types};

use super::expression::{self, Expression};
use crate::common::rule;
use crate::{Lowering, Result};

/// The standard validators, each with the format that it means.
const STANDARD: [(&str, &str); 13] = [
    ("email", "email"),
    ("hostname", "hostname"),
    ("ip4", "ipv4"),
    ("ipv4", "ipv4"),
    ("ip6", "ipv6"),
    ("ipv6", "ipv6"),
    ("uuid", "uuid"),
    ("uri", "uri"),
    ("duration", "duration"),
    ("date", "date"),
    ("time", "time"),
    ("dateTime", "date-time"),
    ("date-time", "date-time"),
];

/// The rules of the validators at `at`. `is_string` says that only strings pass the type itself.
pub(super) fn rules<'a>(
    cx: &mut Lowering<'a, '_>,
    at: Located<'a>,
    mut is_string: bool,
) -> Result<Vec<Rule<'a>>> {
    let validators = match at.data {
        Data::String(_) => vec![at],
        Data::Array([first, _, ..]) if first.as_str().is_some_and(expression::is_operator) => {
            vec![at]
        }
        Data::Array(_) => at.elements().collect(),
        _ => return Err(at.mismatch("the name of a validator, an expression, or a list of them")),
    };
    let mut rules = Vec::new();
    for validator in validators {
        let test = match validator.as_str() {
            Some(name) => named(cx, name, validator)?,
            None => {
                let expression = Expression::compile(cx, validator)?;
                Test::Host(cx.ir.add_host(Arc::new(expression)))
            }
        };
        // A format passes whatever is not a string, but a standard validator does not.
        if matches!(test, Test::Format(_)) && !std::mem::replace(&mut is_string, true) {
            rules.push(rule(Test::Type(Types::STRING), "validator", validator.origin));
        }
        let kind = if let Test::Host(_) = test { RuleKind::Refinement } else { RuleKind::Plain };
        rules.push(rule(test, "validator", validator.origin).with_kind(kind));
    }
    Ok(rules)
}

fn named<'a>(cx: &mut Lowering<'a, '_>, name: &'a str, at: Located<'a>) -> Result<Test<'a>> {
    if let Some(host) = cx.host_validator(name) {
        return Ok(Test::Host(host));
    }
    let standard = STANDARD.iter().find(|standard| standard.0 == name);
    if let Some(format) = standard.and_then(|standard| tapeline_ir::format::standard(standard.1)) {
        return Ok(Test::Format(cx.standard_format(format)));
    }
    let hint = match closest(
        name,
        STANDARD.iter().map(|standard| standard.0).chain(expression::operators()),
    ) {
        Some(meant) => format!("did you mean {}?", Quoted(meant)),
        None => "it is neither standard nor registered".to_owned(),
    };
    Err(BuildError::unresolved(at.origin, format!("unknown validator {}; {hint}", Quoted(name))))
}
