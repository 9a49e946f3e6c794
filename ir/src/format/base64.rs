//! Base64 of RFC 4648 section 4: the standard alphabet, padded, with no line breaks.

use super::bytes::{ALPHANUMERIC, ByteSet};

static SYMBOLS: ByteSet = ALPHANUMERIC.with(b"+/");

/// Unused bits of the last symbol may be anything, as the RFC lets a decoder choose.
pub fn is_valid(text: &str) -> bool {
    symbols(text).is_some()
}

/// How many bytes `text` stands for, if it is valid.
pub fn decoded_len(text: &str) -> Option<usize> {
    symbols(text).map(|symbols| symbols.len() - symbols.len().div_ceil(4))
}

pub fn decode(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len() / 4 * 3);
    for group in symbols(text)?.chunks(4) {
        let bits = group.iter().fold(0, |bits, &symbol| bits << 6 | u32::from(value(symbol)));
        bytes.extend(&(bits << (6 * (4 - group.len()))).to_be_bytes()[1..group.len()]);
    }
    Some(bytes)
}

/// Appends the text that stands for `bytes`.
pub fn encode(bytes: &[u8], text: &mut String) {
    const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    text.reserve(bytes.len().div_ceil(3) * 4);
    for group in bytes.chunks(3) {
        let bits = group.iter().fold(0, |bits, &byte| bits << 8 | usize::from(byte));
        let bits = bits << (8 * (3 - group.len()));
        let symbol = |index: usize| char::from(ALPHABET[bits >> (18 - 6 * index) & 63]);
        text.extend((0..4).map(|index| if index <= group.len() { symbol(index) } else { '=' }));
    }
}

/// Valid text without its padding.
fn symbols(text: &str) -> Option<&[u8]> {
    let symbols = text.strip_suffix("==").or(text.strip_suffix('=')).unwrap_or(text).as_bytes();
    (text.len().is_multiple_of(4) && SYMBOLS.contains_all(symbols)).then_some(symbols)
}

fn value(symbol: u8) -> u8 {
    match symbol {
        b'A'..=b'Z' => symbol - b'A',
        b'a'..=b'z' => symbol - b'a' + 26,
        b'0'..=b'9' => symbol - b'0' + 52,
        b'+' => 62,
        _ => 63,
    }
}
