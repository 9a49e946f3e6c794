//! The kinds of syntax error.

use serde::Serialize;
use tapeline_vm::Cause;

/// The way in which a record is not well-formed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Malformation {
    /// There is nothing but white space.
    Empty,
    /// The text ends inside a value.
    CutOff,
    /// More text follows the value.
    TrailingText,
    /// A comma stands before a closing bracket.
    TrailingComma,
    /// A comment.
    Comment,
    /// A string in single quotes, or a key in none.
    Quotes,
    /// `NaN`, `Infinity`, or a number against JSON's grammar.
    Number,
    /// A bad escape or a control character in a string.
    String,
    /// Bytes that are not UTF-8, or half of a surrogate pair.
    Encoding,
    /// A value that spans lines, in JSON Lines.
    PrettyPrinted,
    /// Any other break of the grammar.
    Syntax,
    /// A value or key of a binary record that JSON has no form for, such as `undefined`. In
    /// transcoding, also a number that the new encoding has none for.
    Unsupported,
}

pub fn malformation(cause: Cause) -> Malformation {
    match cause {
        Cause::Empty => Malformation::Empty,
        Cause::CutOff => Malformation::CutOff,
        Cause::TrailingText => Malformation::TrailingText,
        Cause::TrailingComma => Malformation::TrailingComma,
        Cause::Comment => Malformation::Comment,
        Cause::SingleQuotes | Cause::UnquotedKey => Malformation::Quotes,
        Cause::NonFinite | Cause::BadNumber => Malformation::Number,
        Cause::BadEscape | Cause::ControlCharacter => Malformation::String,
        Cause::LoneSurrogate | Cause::BadUtf8 => Malformation::Encoding,
        _ => Malformation::Syntax,
    }
}
