//! Text as people save it, turned into the plain JSON that the scanner reads.

mod describe;

use std::borrow::Cow;
use std::ops::Range;

pub(crate) use describe::describe;

use crate::Limits;

/// Why text could not be decoded or translated.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    /// A byte offset in the decoded text.
    pub(crate) offset: usize,
    pub(crate) message: String,
    pub(crate) is_limit: bool,
}

/// The JSON form of one document.
pub(crate) struct Translation<'t> {
    pub(crate) json: Cow<'t, str>,
}

impl Translation<'_> {
    /// Where the bytes `span` of the JSON came from in the original text.
    pub(crate) fn original(&self, span: Range<usize>) -> Range<usize> {
        span
    }
}

/// The text of a file, without a byte-order mark. On failure, the text with what could not be decoded
/// replaced, to show the error in.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, (String, SyntaxError)> {
    String::from_utf8(bytes).map_err(|error| {
        let offset = error.utf8_error().valid_up_to();
        let text = String::from_utf8_lossy(error.as_bytes()).into_owned();
        (text, SyntaxError { offset, message: "the file is not UTF-8".into(), is_limit: false })
    })
}

/// Translates the schema document `text`, whose syntax goes by the ending of `name`.
pub(crate) fn translate_schema<'t>(
    text: &'t str,
    _name: &str,
    _allow_comments: bool,
    _limits: &Limits,
) -> Result<Translation<'t>, SyntaxError> {
    Ok(Translation { json: text.into() })
}
