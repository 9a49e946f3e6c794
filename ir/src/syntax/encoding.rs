//! Tells a text's encoding from its first bytes, and turns it into UTF-8 piece by piece.

use tapeline_vm::{Cause, ScanError};

use super::{SyntaxError, describe};
use crate::syntax::Malformation;

/// Stands for a code unit that is no character. It is never UTF-8, so only its record is refused.
const UNDECODABLE: u8 = 0xFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Utf8,
    /// UTF-16 or UTF-32, by the bytes in a code unit.
    Wide {
        width: usize,
        big_endian: bool,
    },
}

impl Encoding {
    /// The encoding and the length of its byte-order mark, as soon as `start` settles them. Without
    /// a mark, the zero bytes of the first character tell: JSON always starts with ASCII.
    fn detect(start: &[u8], ended: bool) -> Option<(Self, usize)> {
        let wide = |width, big_endian, mark| Some((Self::Wide { width, big_endian }, mark));
        match start {
            [0xEF, 0xBB, 0xBF, ..] => Some((Self::Utf8, 3)),
            [0, 0, 0xFE, 0xFF, ..] => wide(4, true, 4),
            [0xFF, 0xFE, 0, 0, ..] => wide(4, false, 4),
            [0, 0, 0, 1..0x80, ..] => wide(4, true, 0),
            [1..0x80, 0, 0, 0, ..] => wide(4, false, 0),
            [] | [_] | [0xEF, 0xBB] if !ended => None,
            [_, 0] | [_, 0, _] | [0xFF, 0xFE] | [0xFF, 0xFE, _] if !ended => None,
            [0xFE, 0xFF, ..] => wide(2, true, 2),
            [0xFF, 0xFE, ..] => wide(2, false, 2),
            [0, 1..0x80, ..] => wide(2, true, 0),
            [1..0x80, 0, ..] => wide(2, false, 0),
            _ => Some((Self::Utf8, 0)),
        }
    }
}

/// Turns one text into UTF-8 without a byte-order mark.
#[derive(Debug, Default)]
pub struct Decoder {
    /// With the length of the mark.
    encoding: Option<(Encoding, usize)>,
    /// Bytes that say nothing until more follow.
    held: Vec<u8>,
}

impl Decoder {
    /// Whether decoding would change nothing from here on.
    pub fn is_transparent(&self) -> bool {
        matches!(self.encoding, Some((Encoding::Utf8, _)))
    }

    /// The length of the UTF-8 byte-order mark that was dropped, if one was.
    pub fn skipped(&self) -> usize {
        if let Some((Encoding::Utf8, mark)) = self.encoding { mark } else { 0 }
    }

    /// The UTF-8 for the next `bytes`, which are the last if `ended`.
    pub fn decode(&mut self, bytes: &[u8], ended: bool) -> Vec<u8> {
        self.held.extend_from_slice(bytes);
        if self.encoding.is_none() {
            self.encoding = Encoding::detect(&self.held, ended);
            self.held.drain(..self.encoding.map_or(0, |(_, mark)| mark));
        }
        match self.encoding {
            None => Vec::new(),
            Some((Encoding::Utf8, _)) => std::mem::take(&mut self.held),
            Some((Encoding::Wide { width, big_endian }, _)) => {
                self.narrow(width, big_endian, ended)
            }
        }
    }

    fn narrow(&mut self, width: usize, big_endian: bool, ended: bool) -> Vec<u8> {
        let unit_at = |at: usize| {
            let bytes = self.held.get(at..at + width)?.iter();
            let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
            Some(if big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
        };
        let mut text = Vec::with_capacity(self.held.len() / width);
        let mut at = 0;
        while let Some(mut code) = unit_at(at) {
            if width == 2 && (0xD800..0xDC00).contains(&code) {
                match unit_at(at + width) {
                    Some(low @ 0xDC00..0xE000) => {
                        code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
                        at += width;
                    }
                    None if !ended => break,
                    _ => {}
                }
            }
            at += width;
            match char::from_u32(code) {
                Some(ascii) if ascii.is_ascii() => text.push(ascii as u8),
                Some(other) => text.extend_from_slice(other.encode_utf8(&mut [0; 4]).as_bytes()),
                None => text.push(UNDECODABLE),
            }
        }
        self.held.drain(..at);
        if ended && !self.held.is_empty() {
            text.push(UNDECODABLE);
        }
        text
    }
}

/// The text of a file, without a byte-order mark. On failure, the text with what could not be decoded
/// replaced, to show the error in.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, (String, SyntaxError)> {
    let encoding = Encoding::detect(&bytes, true);
    if encoding != Some((Encoding::Utf8, 0)) {
        bytes = Decoder::default().decode(&bytes, true);
    }
    String::from_utf8(bytes).map_err(|bad| {
        let mut error = not_utf8(bad.utf8_error());
        if let Some((Encoding::Wide { width, .. }, _)) = encoding {
            error.message =
                format!("the UTF-{} text has an incomplete character", width * 8).into();
        }
        (String::from_utf8_lossy(bad.as_bytes()).into_owned(), error)
    })
}

pub fn utf8(bytes: &[u8]) -> Result<&str, SyntaxError> {
    str::from_utf8(bytes).map_err(not_utf8)
}

fn not_utf8(error: std::str::Utf8Error) -> SyntaxError {
    let offset = error.valid_up_to();
    SyntaxError::new(
        offset,
        Malformation::Encoding,
        describe(ScanError { offset, cause: Cause::BadUtf8 }),
    )
}
