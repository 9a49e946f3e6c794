//! YAML's spellings of numbers, respelled as JSON with every digit kept.

use num_bigint::BigUint;

use super::scalar::Meaning;
use crate::YamlVersion::{self, V1_1, V1_2};

/// Changing the base takes quadratic time.
const MOST_DIGITS: usize = 1000;
const TOO_LONG: Meaning =
    Meaning::NotJson("a number that is not decimal has more than 1000 digits");

pub(super) fn any(text: &str, version: YamlVersion) -> Option<Meaning> {
    if matches!(text, ".nan" | ".NaN" | ".NAN")
        || matches!(unsigned(text), ".inf" | ".Inf" | ".INF")
    {
        return Some(Meaning::NotJson("JSON has no number for YAML's `.inf` and `.nan`"));
    }
    integer(text, version).or_else(|| match version {
        V1_1 => float_1_1(text),
        V1_2 => decimal(text),
    })
}

pub(super) fn integer(text: &str, version: YamlVersion) -> Option<Meaning> {
    match (version, text.split_at_checked(2)) {
        (V1_1, _) => integer_1_1(text),
        (V1_2, Some(("0x", digits))) => in_radix("", digits, 16),
        (V1_2, Some(("0o", digits))) => in_radix("", digits, 8),
        (V1_2, _) => is_digits(unsigned(text), 10).then(|| decimal(text))?,
    }
}

fn integer_1_1(text: &str) -> Option<Meaning> {
    let magnitude = Some(unsigned(text)).filter(|magnitude| starts_with_digit(magnitude))?;
    let in_radix = |digits: &str, radix| in_radix(sign(text), &digits.replace('_', ""), radix);
    match magnitude.split_at_checked(2) {
        Some(("0x", digits)) => in_radix(digits, 16),
        Some(("0b", digits)) => in_radix(digits, 2),
        _ if magnitude.starts_with('0') => in_radix(magnitude, 8),
        _ if magnitude.contains(':') => sexagesimal(text, ""),
        _ => integer(&text.replace('_', ""), V1_2),
    }
}

/// It must have a point, and its exponent a sign.
fn float_1_1(text: &str) -> Option<Meaning> {
    let (whole, rest) = text.split_once('.')?;
    let (fraction, exponent) = split_exponent(rest);
    let is_float = starts_with_digit(if whole.is_empty() { fraction } else { unsigned(whole) })
        && fraction.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_')
        && exponent
            .get(1..)
            .is_none_or(|power| power.starts_with(['+', '-']) && !power.contains('_'));
    match whole.contains(':') {
        _ if !is_float => None,
        true if exponent.is_empty() => {
            sexagesimal(whole, &format!(".{}", fraction.replace('_', "")))
        }
        _ => decimal(&text.replace('_', "")),
    }
}

/// The number in base 60 that `whole` spells, such as `1:30:00`, with a decimal `fraction` after it.
fn sexagesimal(whole: &str, fraction: &str) -> Option<Meaning> {
    let (first, rest) = unsigned(whole).split_once(':')?;
    let places = rest.split(':').map(|place| {
        let value = (place.len() <= 2 && is_digits(place, 10)).then(|| place.parse::<u8>().ok());
        value.flatten().filter(|&value| value < 60)
    });
    let (first, places) = (first.replace('_', ""), places.collect::<Option<Vec<_>>>()?);
    if !is_digits(&first, 10) {
        return None;
    }
    if first.len() + places.len() > MOST_DIGITS {
        return Some(TOO_LONG);
    }
    let value =
        places.iter().fold(first.parse::<BigUint>().ok()?, |value, &place| value * 60_u8 + place);
    decimal(&format!("{}{value}{fraction}", sign(whole)))
}

fn in_radix(sign: &str, digits: &str, radix: u32) -> Option<Meaning> {
    if !is_digits(digits, radix) {
        return None;
    }
    if digits.len() > MOST_DIGITS {
        return Some(TOO_LONG);
    }
    let value = BigUint::parse_bytes(digits.as_bytes(), radix)?;
    Some(Meaning::Literal(format!("{sign}{value}").into()))
}

/// Respells what JSON does not allow: `+1`, `007`, `.5`, `5.`.
fn decimal(text: &str) -> Option<Meaning> {
    let (mantissa, exponent) = split_exponent(unsigned(text));
    let (whole, fraction) = mantissa.split_at(mantissa.find('.').unwrap_or(mantissa.len()));
    let parts = [whole, fraction.get(1..).unwrap_or_default()];
    let is_number = parts != ["", ""]
        && parts.iter().all(|part| part.is_empty() || is_digits(part, 10))
        && exponent.get(1..).is_none_or(|power| is_digits(unsigned(power), 10));
    is_number.then(|| {
        let whole =
            Some(whole.trim_start_matches('0')).filter(|rest| !rest.is_empty()).unwrap_or("0");
        let fraction = if fraction == "." { ".0" } else { fraction };
        Meaning::Literal([sign(text), whole, fraction, exponent].concat().into())
    })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix))
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

fn sign(text: &str) -> &'static str {
    if text.starts_with('-') { "-" } else { "" }
}

fn split_exponent(text: &str) -> (&str, &str) {
    text.split_at(text.find(['e', 'E']).unwrap_or(text.len()))
}
