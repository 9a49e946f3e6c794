//! Backslash escapes.

use crate::Cause;

/// The character that the escape at the start of `bytes` stands for, and the escape's length.
#[inline(always)]
pub(crate) fn read_escape(bytes: &[u8]) -> Result<(char, usize), Cause> {
    /// What each one-letter escape means; zero where it is none.
    const SHORT: [u8; 256] = {
        let (letters, meanings) = (b"\"\\/bfnrt", b"\"\\/\x08\x0c\n\r\t");
        let mut table = [0; 256];
        let mut index = 0;
        while index < letters.len() {
            table[letters[index] as usize] = meanings[index];
            index += 1;
        }
        table
    };
    match bytes.get(1).map_or(0, |&letter| SHORT[usize::from(letter)]) {
        0 => read_unicode_escape(bytes),
        meaning => Ok((meaning.into(), 2)),
    }
}

#[inline(always)]
fn read_unicode_escape(bytes: &[u8]) -> Result<(char, usize), Cause> {
    let first = code_unit(bytes).ok_or(Cause::BadEscape)?;
    if let Some(character) = char::from_u32(first.into()) {
        return Ok((character, 6));
    }
    let second = code_unit(&bytes[6..]).ok_or(Cause::LoneSurrogate)?;
    match char::decode_utf16([first, second]).next() {
        Some(Ok(character)) => Ok((character, 12)),
        _ => Err(Cause::LoneSurrogate),
    }
}

/// The value of `\uXXXX`.
#[inline(always)]
fn code_unit(bytes: &[u8]) -> Option<u16> {
    /// A table, since whether a hex digit is a letter cannot be predicted. Negative where it is none.
    const HEX: [i8; 256] = {
        let mut table = [-1; 256];
        let mut byte = 0;
        while byte < 256 {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                table[byte] = value as i8;
            }
            byte += 1;
        }
        table
    };
    let [b'\\', b'u', digits @ ..] = bytes.first_chunk::<6>()? else { return None };
    digits
        .iter()
        .fold(0, |unit, &digit| unit << 4 | i32::from(HEX[usize::from(digit)]))
        .try_into()
        .ok()
}

/// Replaces the content of `buffer` with `raw` decoded. The scanner has checked the escapes.
pub(crate) fn unescape_into<'b>(mut raw: &str, buffer: &'b mut String) -> &'b str {
    buffer.clear();
    while let Some(at) = next_backslash(raw.as_bytes()) {
        let Ok((character, len)) = read_escape(&raw.as_bytes()[at..]) else { break };
        buffer.push_str(&raw[..at]);
        buffer.push(character);
        raw = &raw[at + len..];
    }
    buffer.push_str(raw);
    buffer
}

/// Escapes come in runs, where a vector search would only cost time.
#[inline(always)]
fn next_backslash(bytes: &[u8]) -> Option<usize> {
    if bytes.first() == Some(&b'\\') { Some(0) } else { memchr::memchr(b'\\', bytes) }
}
