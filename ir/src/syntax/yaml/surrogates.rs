//! Rewrites surrogate pairs such as `"\ud83d\ude00"`, which YAML allows and the parser does not.

use std::borrow::Cow;

use saphyr_parser::{Event, ScalarStyle};

use super::{Bounds, events, written};
use crate::syntax::SyntaxError;

const ESCAPE_BYTES: usize = r"\ud83d".len();

/// `text` with each pair as one `\U` escape, and every token still at its offset.
pub(super) fn join(text: &str, bounds: Bounds) -> Result<Cow<'_, str>, SyntaxError> {
    let Some(masked) = mask(text) else { return Ok(text.into()) };
    let mut joined = text.to_owned();
    // Only a parse can tell the strings in double quotes from those where a backslash is text.
    events::parse(&masked, bounds, |event, span| {
        if let Event::Scalar(_, ScalarStyle::DoubleQuoted, ..) = event {
            let quoted = written::quoted(text, span);
            joined.replace_range(quoted.clone(), &join_in_string(&text[quoted]));
        }
        Ok(())
    })?;
    Ok(joined.into())
}

/// `text` with an escape that the parser takes in place of each surrogate, if there is one.
fn mask(text: &str) -> Option<String> {
    let mut masked = None;
    for (at, _) in text.match_indices('\\').filter(|&(at, _)| surrogate(&text[at..]).is_some()) {
        masked.get_or_insert_with(|| text.to_owned()).replace_range(at..at + 3, r"\u0");
    }
    masked
}

/// Blanks after the closing quote make up for the length that is lost.
fn join_in_string(quoted: &str) -> String {
    let (mut joined, mut rest) = (String::new(), quoted);
    while let Some(at) = rest.find('\\') {
        joined.push_str(&rest[..at]);
        let (escape, length) = respell(&rest[at..]);
        joined.push_str(&escape);
        rest = &rest[at + length..];
    }
    joined.push_str(rest);
    let padding = " ".repeat(quoted.len() - joined.len());
    joined + &padding
}

/// What to write for the backslash that starts `text`, and how many bytes that stands for.
fn respell(text: &str) -> (Cow<'static, str>, usize) {
    match pair(text) {
        Some(character) => (format!(r"\U{:08X}", u32::from(character)).into(), 2 * ESCAPE_BYTES),
        None if text.starts_with(r"\\") => (r"\\".into(), 2),
        None => (r"\".into(), 1),
    }
}

fn pair(text: &str) -> Option<char> {
    char::decode_utf16([surrogate(text)?, surrogate(&text[ESCAPE_BYTES..])?]).next()?.ok()
}

fn surrogate(text: &str) -> Option<u16> {
    let digits = text.get(..ESCAPE_BYTES)?.strip_prefix(r"\u")?;
    u16::from_str_radix(digits, 16).ok().filter(|unit| (0xD800..0xE000).contains(unit))
}
