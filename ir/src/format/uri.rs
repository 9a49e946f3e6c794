//! URIs (RFC 3986), IRIs (RFC 3987) and URI templates (RFC 6570).

use super::bytes::{ALPHANUMERIC, ByteSet, DIGIT, HEX};
use super::ip;

pub(super) const HOST: ByteSet = ALPHANUMERIC.with(b"-._~!$&'()*+,;=");
static SCHEME_BYTES: ByteSet = ALPHANUMERIC.with(b"+-.");
static HOST_BYTES: ByteSet = HOST;
static USER_BYTES: ByteSet = HOST.with(b":");
/// The first segment of a relative path, where a colon would make it a scheme.
static FIRST_SEGMENT_BYTES: ByteSet = HOST.with(b"@");
/// A path and its query together, or a fragment.
static TAIL_BYTES: ByteSet = HOST.with(b":@/?");
pub(super) static TEMPLATE_BYTES: ByteSet = HOST.with(b":@/?#[]");
pub(super) static VARIABLE_BYTES: ByteSet = ALPHANUMERIC.with(b"_");
/// What may start an expression in a template.
pub(super) const OPERATORS: &str = "+#./;?&=,!@|";

pub(super) fn is_uri(text: &str) -> bool {
    after_scheme(text.as_bytes()).is_some_and(is_hierarchy)
}

pub(super) fn is_uri_reference(text: &str) -> bool {
    let bytes = text.as_bytes();
    match after_scheme(bytes) {
        Some(rest) => is_hierarchy(rest),
        None => !skip(bytes, &FIRST_SEGMENT_BYTES).starts_with(b":") && is_hierarchy(bytes),
    }
}

pub(super) fn is_iri(text: &str) -> bool {
    fluent_uri::Iri::parse(text).is_ok()
}

pub(super) fn is_iri_reference(text: &str) -> bool {
    fluent_uri::IriRef::parse(text).is_ok()
}

#[inline]
fn after_scheme(bytes: &[u8]) -> Option<&[u8]> {
    match SCHEME_BYTES.split(bytes) {
        ([first, ..], [b':', rest @ ..]) if first.is_ascii_alphabetic() => Some(rest),
        _ => None,
    }
}

/// All that follows the scheme.
#[inline]
fn is_hierarchy(bytes: &[u8]) -> bool {
    let tail = bytes.strip_prefix(b"//").map_or(Some(bytes), after_authority);
    tail.is_some_and(|tail| match skip(tail, &TAIL_BYTES) {
        [b'#', fragment @ ..] => skip(fragment, &TAIL_BYTES).is_empty(),
        rest => rest.is_empty(),
    })
}

/// Few URIs name a user, so one is looked for only if there is no host and port at the start.
#[inline]
fn after_authority(bytes: &[u8]) -> Option<&[u8]> {
    after_host_and_port(bytes)
        .or_else(|| after_host_and_port(skip(bytes, &USER_BYTES).strip_prefix(b"@")?))
}

#[inline]
fn after_host_and_port(bytes: &[u8]) -> Option<&[u8]> {
    let rest = match bytes {
        [b'[', literal @ ..] => after_ip_literal(literal)?,
        _ => skip(bytes, &HOST_BYTES),
    };
    let rest = rest.strip_prefix(b":").map_or(rest, |port| DIGIT.split(port).1);
    matches!(rest, [] | [b'/' | b'?' | b'#', ..]).then_some(rest)
}

fn after_ip_literal(bytes: &[u8]) -> Option<&[u8]> {
    let (address, rest) = USER_BYTES.split(bytes);
    let is_valid = match address {
        [b'v' | b'V', future @ ..] => matches!(HEX.split(future), ([_, ..], [b'.', _, ..])),
        _ => str::from_utf8(address).is_ok_and(ip::is_ipv6),
    };
    rest.strip_prefix(b"]").filter(|_| is_valid)
}

/// Skips members of `allowed` and percent-encoded bytes.
#[inline]
fn skip<'a>(mut bytes: &'a [u8], allowed: &ByteSet) -> &'a [u8] {
    loop {
        while let Some((chunk, rest)) = bytes.split_first_chunk::<8>()
            && allowed.contains_all(chunk)
        {
            bytes = rest;
        }
        match allowed.split(bytes).1 {
            [b'%', high, low, rest @ ..] if HEX.contains_all(&[*high, *low]) => bytes = rest,
            rest => return rest,
        }
    }
}

pub(super) fn is_template(text: &str) -> bool {
    let mut parts = text.split('{');
    parts.next().is_some_and(is_literal)
        && parts.all(|part| {
            part.split_once('}')
                .is_some_and(|(inner, rest)| is_expression(inner) && is_literal(rest))
        })
}

fn is_literal(text: &str) -> bool {
    text.split(is_international).all(|ascii| skip(ascii.as_bytes(), &TEMPLATE_BYTES).is_empty())
}

/// `ucschar` or `iprivate` of RFC 3987.
fn is_international(c: char) -> bool {
    match u32::from(c) {
        0xA0..=0xFDCF | 0xFDF0..=0xFFEF => true,
        ..=0xFFFF | 0xE0000..=0xE0FFF => false,
        code => code & 0xFFFF <= 0xFFFD,
    }
}

fn is_expression(text: &str) -> bool {
    let variables = text.strip_prefix(|c| OPERATORS.contains(c)).unwrap_or(text);
    variables.split(',').all(|variable| match variable.split_once(':') {
        Some((name, length)) => is_variable_name(name) && is_prefix_length(length.as_bytes()),
        None => is_variable_name(variable.strip_suffix('*').unwrap_or(variable)),
    })
}

fn is_variable_name(name: &str) -> bool {
    name.split('.')
        .all(|part| !part.is_empty() && skip(part.as_bytes(), &VARIABLE_BYTES).is_empty())
}

fn is_prefix_length(digits: &[u8]) -> bool {
    matches!(digits, [b'1'..=b'9', more @ ..] if more.len() <= 3 && DIGIT.contains_all(more))
}
