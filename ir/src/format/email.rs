//! `email` and `idn-email`: the `Mailbox` of RFC 5321, and of RFC 6531.

use super::bytes::{ALPHANUMERIC, ByteSet, DIGIT};
use super::{hostname, idn, ip};

const MAX_LOCAL_PART: usize = 64;
/// A path has 256 bytes at most, two of them its angle brackets.
const MAX_MAILBOX: usize = 254;

pub(super) const ATOM: ByteSet = ALPHANUMERIC.with(b"!#$%&'*+-/=?^_`{|}~");
static ASCII_ATOM: ByteSet = ATOM;
static UNICODE_ATOM: ByteSet = ATOM.with_range(0x80, 0xFF);

pub(super) fn is_email(text: &str) -> bool {
    domain(text, &ASCII_ATOM)
        .is_some_and(|domain| hostname::is_plain_hostname(domain) || is_address_literal(domain))
}

/// An address need not be normalised, though the labels of a host name must.
pub(super) fn is_idn_email(text: &str) -> bool {
    domain(text, &UNICODE_ATOM).is_some_and(|domain| {
        hostname::is_plain_hostname(domain)
            || is_address_literal(domain)
            || hostname::is_idn_hostname(&idn::to_nfc(domain))
    })
}

/// What follows a valid local part and its `@`.
#[inline]
fn domain<'a>(text: &'a str, atom: &ByteSet) -> Option<&'a str> {
    let rest = match text.as_bytes() {
        bytes if bytes.len() > MAX_MAILBOX => return None,
        [b'"', quoted @ ..] => after_quoted(quoted, atom)?,
        bytes => after_atoms(bytes, atom)?,
    };
    let local = text.len() - rest.len();
    text[local..].strip_prefix('@').filter(|_| local <= MAX_LOCAL_PART)
}

#[inline]
fn after_atoms<'a>(mut bytes: &'a [u8], atom: &ByteSet) -> Option<&'a [u8]> {
    loop {
        match atom.split(bytes) {
            ([], _) => return None,
            (_, [b'.', rest @ ..]) => bytes = rest,
            (_, rest) => return Some(rest),
        }
    }
}

fn after_quoted<'a>(mut bytes: &'a [u8], atom: &ByteSet) -> Option<&'a [u8]> {
    loop {
        bytes = match bytes {
            [b'"', rest @ ..] => return Some(rest),
            [b'\\', b' '..=b'~', rest @ ..] | [b' '..=b'[' | b']'..=b'~', rest @ ..] => rest,
            [byte, rest @ ..] if atom.contains(*byte) => rest,
            _ => return None,
        }
    }
}

/// `[192.0.2.1]` or `[IPv6:...]`. The grammar has room for other tags, but none is registered.
fn is_address_literal(domain: &str) -> bool {
    let Some(address) = domain.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) else {
        return false;
    };
    match address.split_once(':') {
        Some((tag, address)) => tag.eq_ignore_ascii_case("IPv6") && is_ipv6_literal(address),
        None => is_ipv4_literal(address),
    }
}

/// Unlike `ipv4`, this grammar allows leading zeros.
fn is_ipv4_literal(address: &str) -> bool {
    let is_byte = |part: &str| {
        part.len() <= 3 && DIGIT.contains_all(part.as_bytes()) && part.parse::<u8>().is_ok()
    };
    address.split('.').count() == 4 && address.split('.').all(is_byte)
}

/// Unlike in `ipv6`, `::` stands for two groups at least, and an IPv4 part may have leading zeros.
fn is_ipv6_literal(address: &str) -> bool {
    let groups = match address.rsplit_once(':') {
        Some((head, tail)) if is_ipv4_literal(tail) => &format!("{head}:0:0"),
        _ => address,
    };
    let written = groups.split(':').filter(|group| !group.is_empty()).count();
    !groups.contains('.') && ip::is_ipv6(groups) && written != 7
}
