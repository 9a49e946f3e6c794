//! Syntax errors in JSON text.
//!
//! The scanner only records what it expected. Looking at what is there instead, to name the error,
//! happens here, off the fast path.

/// Where and why scanning stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScanError {
    /// The byte offset of the error.
    pub offset: usize,
    /// The error.
    pub cause: Cause,
}

/// A way in which text fails to be a JSON value within the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// There is nothing but white space.
    Empty,
    /// The text ends inside a value.
    CutOff,
    /// Something else stands where a value must.
    ExpectedValue,
    /// Something else stands where a key must.
    ExpectedKey,
    /// A key has no colon after it.
    ExpectedColon,
    /// A member is followed by neither `,` nor `}`.
    ExpectedCommaOrBrace,
    /// An element is followed by neither `,` nor `]`.
    ExpectedCommaOrBracket,
    /// More follows the value.
    TrailingText,
    /// A comma stands before a closing bracket.
    TrailingComma,
    /// `//`, `/*` or `#`.
    Comment,
    /// A string or key in single quotes.
    SingleQuotes,
    /// A key without quotes.
    UnquotedKey,
    /// `NaN` or `Infinity`.
    NonFinite,
    /// A number against the grammar: `01`, `1.`, `.5`, `+1`, `1e`.
    BadNumber,
    /// A backslash that starts no escape.
    BadEscape,
    /// A `\u` escape that is half of a surrogate pair.
    LoneSurrogate,
    /// A control character, such as a line break, inside a string.
    ControlCharacter,
    /// Bytes that are not UTF-8.
    BadUtf8,
    /// Containers nest deeper than the limit.
    TooDeep,
    /// The text is longer than [`MAX_TEXT_LEN`](crate::MAX_TEXT_LEN).
    TooLong,
}

impl ScanError {
    /// Names the error more exactly, if what stands in `text` at the offset is a known one.
    #[cold]
    pub(crate) fn diagnosed(self, text: &[u8]) -> Self {
        let offset = self.offset.min(text.len());
        let (before, found) = text.split_at(offset);
        let before = before[crate::content_start(before)..].trim_ascii_end();
        let cause = match self.cause {
            Cause::ExpectedValue if found.is_empty() && before.is_empty() => Cause::Empty,
            Cause::TooDeep | Cause::BadUtf8 if !is_cut_off(self.cause, found) => self.cause,
            cause if is_cut_off(cause, found) => {
                return Self { offset: text.len(), cause: Cause::CutOff };
            }
            Cause::BadNumber
            | Cause::BadEscape
            | Cause::LoneSurrogate
            | Cause::ControlCharacter => self.cause,
            Cause::ExpectedValue | Cause::ExpectedKey
                if before.ends_with(b",") && matches!(found, [b']' | b'}', ..]) =>
            {
                let comma = text[..offset].trim_ascii_end().len() - 1;
                return Self { offset: comma, cause: Cause::TrailingComma };
            }
            expected => unexpected(expected, found),
        };
        Self { offset, cause }
    }
}

/// Whether `found`, the rest of the text, is the start of something that would have been right.
fn is_cut_off(cause: Cause, found: &[u8]) -> bool {
    match cause {
        _ if found.is_empty() => true,
        Cause::ExpectedValue => {
            [&b"true"[..], b"false", b"null"].iter().any(|word| word.starts_with(found))
        }
        Cause::BadEscape | Cause::LoneSurrogate => {
            found.len() < 12
                && found.iter().all(|byte| byte.is_ascii_hexdigit() || b"\\u".contains(byte))
        }
        Cause::BadUtf8 => {
            std::str::from_utf8(found).is_err_and(|error| error.error_len().is_none())
        }
        _ => false,
    }
}

fn unexpected(expected: Cause, found: &[u8]) -> Cause {
    let unsigned = found.strip_prefix(b"-").unwrap_or(found);
    let is_non_finite =
        ["NaN", "nan", "Infinity", "inf"].iter().any(|word| unsigned.starts_with(word.as_bytes()));
    match (expected, found) {
        (_, [b'/', b'/' | b'*', ..] | [b'#', ..]) => Cause::Comment,
        (Cause::ExpectedValue | Cause::ExpectedKey, [b'\'', ..]) => Cause::SingleQuotes,
        (Cause::ExpectedKey, [first, ..])
            if first.is_ascii_alphanumeric() || b"_$".contains(first) =>
        {
            Cause::UnquotedKey
        }
        (Cause::ExpectedValue, _) if is_non_finite => Cause::NonFinite,
        (Cause::ExpectedValue, [b'-' | b'+' | b'.', ..]) => Cause::BadNumber,
        _ => expected,
    }
}
