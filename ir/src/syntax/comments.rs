//! Overwrites comments and trailing commas with spaces, so that all else keeps its offset.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr2, memmem};

use super::{SyntaxError, is_blank};
use crate::syntax::Malformation;

pub(super) fn blank_out(text: &str) -> Result<Cow<'_, str>, SyntaxError> {
    let bytes = text.as_bytes();
    let mut json = Cow::Borrowed(bytes);
    let mut blank = |range: Range<usize>| {
        json.to_mut()[range]
            .iter_mut()
            .filter(|byte| **byte != b'\n')
            .for_each(|byte| *byte = b' ');
    };
    // The last byte that is neither blank nor in a comment, and its offset if it may be a trailing comma.
    let (mut last, mut comma) = (b'[', None);
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        if let Some(length) = comment_length(bytes, at)? {
            blank(at..at + length);
            at += length;
            continue;
        }
        if let (b']' | b'}', Some(comma)) = (byte, comma) {
            blank(comma..comma + 1);
        }
        if !is_blank(byte) {
            comma = (byte == b',' && !b"[{,:".contains(&last)).then_some(at);
            last = byte;
        }
        at = if byte == b'"' { after_string(bytes, at + 1) } else { at + 1 };
    }
    Ok(match json {
        Cow::Borrowed(_) => text.into(),
        Cow::Owned(json) => String::from_utf8(json).expect("whole characters were blanked").into(),
    })
}

/// The length of the comment that starts at `at`, if one does.
fn comment_length(text: &[u8], at: usize) -> Result<Option<usize>, SyntaxError> {
    let error = |cause, message| Err(SyntaxError::new(at, cause, message));
    match &text[at..] {
        rest @ [b'/', b'/', ..] => Ok(Some(memchr(b'\n', rest).unwrap_or(rest.len()))),
        [b'/', b'*', inside @ ..] => match memmem::find(inside, b"*/") {
            Some(length) => Ok(Some(length + "/**/".len())),
            None => error(Malformation::CutOff, "this comment is never closed with `*/`"),
        },
        [b'#', ..] => error(Malformation::Syntax, "comments start with `//` or `/*`, not `#`"),
        _ => Ok(None),
    }
}

fn after_string(text: &[u8], mut at: usize) -> usize {
    while let Some(gap) = text.get(at..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if text[at + gap] == b'"' {
            return at + gap + 1;
        }
        at += gap + 2;
    }
    text.len()
}
