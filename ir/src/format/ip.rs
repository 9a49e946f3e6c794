//! `ipv4` and `ipv6`.

use std::net::Ipv6Addr;

/// Four decimal bytes. A leading zero is refused, since some readers take it for octal.
pub(super) fn is_ipv4(text: &str) -> bool {
    let mut rest = text.as_bytes();
    for _ in 0..3 {
        let Some([b'.', more @ ..]) = after_octet(rest) else { return false };
        rest = more;
    }
    matches!(after_octet(rest), Some([]))
}

#[inline]
fn after_octet(bytes: &[u8]) -> Option<&[u8]> {
    match bytes {
        [b'1', b'0'..=b'9', b'0'..=b'9', rest @ ..]
        | [b'2', b'0'..=b'4', b'0'..=b'9', rest @ ..]
        | [b'2', b'5', b'0'..=b'5', rest @ ..]
        | [b'1'..=b'9', b'0'..=b'9', rest @ ..]
        | [b'0'..=b'9', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// RFC 4291, with no zone and no prefix length.
pub(super) fn is_ipv6(text: &str) -> bool {
    text.parse::<Ipv6Addr>().is_ok()
}
