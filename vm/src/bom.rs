//! UTF-8's byte-order mark.

/// What a text may start with, and which is no part of its value.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The offset after the [`BYTE_ORDER_MARK`] of `text`, or zero if it has none.
#[inline(always)]
pub fn content_start(text: &[u8]) -> usize {
    if text.starts_with(BYTE_ORDER_MARK.as_bytes()) { BYTE_ORDER_MARK.len() } else { 0 }
}
