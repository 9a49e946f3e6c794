//! Finds the exact start and end of nodes in the text. The parser's spans are only approximate.

use std::ops::Range;

use saphyr_parser::ScalarStyle;

use crate::syntax::LINE_BREAKS;

/// Unlike Unicode's, YAML's white space has no no-break space.
const BLANKS: [char; 4] = [' ', '\t', '\n', '\r'];

/// The end of a scalar, whose `span` takes in the blanks, and after quotes the comment, that follow.
pub(super) fn scalar_end(text: &str, span: Range<usize>, style: ScalarStyle) -> usize {
    match style {
        ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted => quoted(text, span).end,
        _ => span.start + text[span].trim_end_matches(BLANKS).len(),
    }
}

/// The quoted scalar in `span`, from quote to quote. An anchor or a comment may hold quotes too.
pub(super) fn quoted(text: &str, span: Range<usize>) -> Range<usize> {
    let scalar = skip_properties(&text[span.clone()]).as_bytes();
    let mut at = 1;
    while at < scalar.len() {
        at += match (scalar[0], &scalar[at..]) {
            (b'"', [b'\\', ..]) | (b'\'', [b'\'', b'\'', ..]) => 2,
            (quote, rest) if rest[0] == quote => break,
            _ => 1,
        };
    }
    let start = span.end - scalar.len();
    start..span.end.min(start + at + 1)
}

/// The end of the bracket that closes a collection. After a trailing comma, `closer` is that comma.
pub(super) fn bracket_end(text: &str, closer: Range<usize>) -> Option<usize> {
    let rest = match text[closer.clone()].bytes().next()? {
        b',' => skip_comments(&text[closer.end..]),
        _ => &text[closer.start..],
    };
    rest.starts_with([']', '}']).then(|| text.len() - rest.len() + 1)
}

pub(super) fn last_line(text: &str) -> &str {
    text.rsplit(LINE_BREAKS).next().unwrap_or_default()
}

/// `text` after the blanks and comments that it starts with.
pub(super) fn skip_comments(text: &str) -> &str {
    let mut rest = text.trim_start_matches(BLANKS);
    while rest.starts_with('#') {
        rest = rest.trim_start_matches(|c| !LINE_BREAKS.contains(&c)).trim_start_matches(BLANKS);
    }
    rest
}

/// `node` after its anchor and its tag.
fn skip_properties(mut node: &str) -> &str {
    while node.starts_with(['&', '!']) {
        node = skip_comments(node.trim_start_matches(|c| !BLANKS.contains(&c)));
    }
    node
}
