//! The wording of the scanner's errors. No sentence quotes the text, which may be private.

use tapeline_vm::{Cause, ScanError};

use super::pasted;

/// As [`describe`], but with the cause that `text` shows at the error, if that cannot be seen in it.
pub fn describe_in(error: ScanError, text: &[u8]) -> String {
    let pasted = match error.cause {
        Cause::CutOff | Cause::ControlCharacter => {
            text.get(..error.offset).and_then(pasted::in_open_string)
        }
        Cause::BadEscape | Cause::LoneSurrogate | Cause::BadUtf8 => None,
        Cause::TooDeep | Cause::TooLong => None,
        _ => pasted::in_json(text, error.offset),
    };
    pasted.unwrap_or_else(|| describe(error))
}

/// A sentence that names what the scanner found wrong.
pub fn describe(error: ScanError) -> String {
    let sentence = match error.cause {
        Cause::Empty => "expected a JSON value, found nothing",
        Cause::CutOff => "the text is cut off: it ends in the middle of a value",
        Cause::ExpectedValue => {
            "expected a value: an object, an array, a string in double quotes, a number, true, false or null"
        }
        Cause::ExpectedKey => "expected a key in double quotes",
        Cause::ExpectedColon => "expected `:` after the key",
        Cause::ExpectedCommaOrBrace => "expected `,` or `}` after the value",
        Cause::ExpectedCommaOrBracket => "expected `,` or `]` after the element",
        Cause::TrailingText => "unexpected text after the end of the value",
        Cause::TrailingComma => "JSON does not allow a trailing comma",
        Cause::Comment => "JSON does not allow comments",
        Cause::SingleQuotes => "JSON strings take double quotes, not single quotes",
        Cause::UnquotedKey => "JSON keys must be in double quotes",
        Cause::NonFinite => "JSON does not allow NaN or Infinity",
        Cause::BadNumber => {
            "malformed number: JSON allows no leading `+` or extra zero, and needs digits around `.` and after `e`"
        }
        Cause::BadEscape => {
            r#"bad escape in a string: a backslash takes one of `"\/bfnrt`, or `u` and four hex digits"#
        }
        Cause::LoneSurrogate => r"a `\u` escape is a lone surrogate: half of a UTF-16 pair",
        Cause::ControlCharacter => {
            "a line break or other control character in a string: escape it, or add the closing quote"
        }
        Cause::BadUtf8 => {
            "the text is not valid UTF-8: if it is in a legacy code page such as Windows-1252, save it as UTF-8"
        }
        Cause::TooDeep => "arrays and objects nest deeper than the depth limit",
        Cause::TooLong => "the text is larger than the size limit",
    };
    sentence.into()
}
