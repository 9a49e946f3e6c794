//! What scalars and tags mean in YAML's core schema. Numbers keep all their digits.

use std::borrow::Cow;

use num_bigint::BigUint;
use saphyr_parser::Tag;

use crate::wording::Quoted;

pub(super) enum Meaning {
    String,
    /// `null`, a boolean or a number, as JSON writes it.
    Literal(Cow<'static, str>),
    /// A number that may be a key, but for this reason not a value.
    NotJson(&'static str),
}

/// The meaning of the scalar `text`, which if `plain` has no quotes and is no block.
pub(super) fn resolve(text: &str, plain: bool, tag: Option<&Tag>) -> Result<Meaning, String> {
    let Some(tag) = tag else {
        let literal = || null(text).or_else(|| boolean(text)).or_else(|| number(text));
        return Ok(plain.then(literal).flatten().unwrap_or(Meaning::String));
    };
    let meaning = match standard_name(tag)?.as_str() {
        "" | "str" | "binary" | "timestamp" | "merge" => Some(Meaning::String),
        "null" => null(text),
        "bool" => boolean(text),
        "int" => integer(text),
        "float" => number(text),
        _ => None,
    };
    meaning.ok_or_else(|| tag_mismatch(tag))
}

pub(super) fn check_collection(is_mapping: bool, tag: &Tag) -> Result<(), String> {
    match (standard_name(tag)?.as_str(), is_mapping) {
        ("", _) | ("map" | "set", true) | ("seq" | "omap" | "pairs", false) => Ok(()),
        _ => Err(tag_mismatch(tag)),
    }
}

/// Whether a key with this text and tag brings in the members of other mappings.
pub(super) fn is_merge_key(text: &str, plain: bool, tag: Option<&Tag>) -> bool {
    tag.map_or(plain && text == "<<", |tag| standard_name(tag).is_ok_and(|name| name == "merge"))
}

const STANDARD_PREFIX: &str = "tag:yaml.org,2002:";

/// The name after `!!`, or nothing for a bare `!`.
fn standard_name(tag: &Tag) -> Result<String, String> {
    let full = full_name(tag);
    let name = if full == "!" { Some("") } else { full.strip_prefix(STANDARD_PREFIX) };
    name.map(str::to_owned)
        .ok_or_else(|| format!("the YAML tag {} has no meaning in JSON", Quoted(&full)))
}

fn full_name(tag: &Tag) -> String {
    format!("{}{}", tag.handle, tag.suffix)
}

fn tag_mismatch(tag: &Tag) -> String {
    let name = full_name(tag).replace(STANDARD_PREFIX, "!!");
    format!("the value cannot be read as its YAML tag {} says", Quoted(&name))
}

fn null(text: &str) -> Option<Meaning> {
    matches!(text, "" | "~" | "null" | "Null" | "NULL").then(|| Meaning::Literal("null".into()))
}

fn boolean(text: &str) -> Option<Meaning> {
    match text {
        "true" | "True" | "TRUE" => Some(Meaning::Literal("true".into())),
        "false" | "False" | "FALSE" => Some(Meaning::Literal("false".into())),
        _ => None,
    }
}

fn number(text: &str) -> Option<Meaning> {
    if matches!(text, ".nan" | ".NaN" | ".NAN")
        || matches!(unsigned(text), ".inf" | ".Inf" | ".INF")
    {
        return Some(Meaning::NotJson("JSON has no number for YAML's `.inf` and `.nan`"));
    }
    integer(text).or_else(|| decimal(text))
}

fn integer(text: &str) -> Option<Meaning> {
    /// Changing the base takes quadratic time.
    const MOST_DIGITS: usize = 1000;
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        _ => return is_digits(unsigned(text), 10).then(|| decimal(text))?,
    };
    if !is_digits(digits, radix) {
        return None;
    }
    if digits.len() > MOST_DIGITS {
        return Some(Meaning::NotJson("a hexadecimal or octal number has more than 1000 digits"));
    }
    Some(Meaning::Literal(BigUint::parse_bytes(digits.as_bytes(), radix)?.to_string().into()))
}

/// Respells what JSON does not allow: `+1`, `007`, `.5`, `5.`.
fn decimal(text: &str) -> Option<Meaning> {
    let magnitude = unsigned(text);
    let (mantissa, exponent) =
        magnitude.split_at(magnitude.find(['e', 'E']).unwrap_or(magnitude.len()));
    let (whole, fraction) = mantissa.split_at(mantissa.find('.').unwrap_or(mantissa.len()));
    let parts = [whole, fraction.get(1..).unwrap_or_default()];
    let is_number = parts != ["", ""]
        && parts.iter().all(|part| part.is_empty() || is_digits(part, 10))
        && exponent.get(1..).is_none_or(|power| is_digits(unsigned(power), 10));
    is_number.then(|| {
        let sign = if text.starts_with('-') { "-" } else { "" };
        let whole =
            Some(whole.trim_start_matches('0')).filter(|rest| !rest.is_empty()).unwrap_or("0");
        let fraction = if fraction == "." { ".0" } else { fraction };
        Meaning::Literal([sign, whole, fraction, exponent].concat().into())
    })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix))
}
