//! Runs the YAML parser, converts its positions to byte offsets, and rewords its errors.

use std::borrow::Cow;
use std::ops::Range;

use saphyr_parser::{Event, Marker, Parser};
use tapeline_vm::BYTE_ORDER_MARK;

use super::meter::Meter;
use super::{Bounds, syntax_error, written};
use crate::limits::Limit;
use crate::syntax::{LINE_BREAKS, Malformation, SyntaxError, is_blank};

/// Gives `take` each event of `text` and its bytes, up to the first error.
pub(super) fn parse(
    text: &str,
    bounds: Bounds,
    mut take: impl FnMut(Event<'_>, Range<usize>) -> Result<(), SyntaxError>,
) -> Result<(), SyntaxError> {
    // The parser takes a zero byte for the end of a scalar, and the others for text.
    if let Some(offset) = text.bytes().position(|byte| byte < b' ' && !is_blank(byte)) {
        let message = "YAML does not allow a control character, except as an escape in a string";
        return Err(syntax_error(offset, message));
    }
    let mut offsets = Offsets { text, characters: 0, bytes: 0 };
    let (meter, input) = (Meter::new(bounds.nodes()), with_ascii_directives(text));
    for event in Parser::new(meter.input(&input)) {
        let marker = event.as_ref().map_or_else(|error| *error.marker(), |(_, span)| span.start);
        let start = offsets.of(marker);
        // Once the meter has stopped the parser, what that gives means nothing.
        if !meter.spend(0) {
            return Err(bounds.too_many_nodes(start));
        }
        let (event, span) = event.map_err(|error| explain(error.info(), text, start))?;
        meter.count_event(&event);
        check_tag_prefix(&event, start)?;
        take(event, start..offsets.of(span.end).max(start))?;
    }
    Ok(())
}

/// The parser copies the prefix of a `%TAG` into each tag. None that means anything in JSON is long.
fn check_tag_prefix(event: &Event<'_>, offset: usize) -> Result<(), SyntaxError> {
    const LONGEST: usize = 1024;
    match event {
        Event::Scalar(.., Some(tag))
        | Event::SequenceStart(_, Some(tag))
        | Event::MappingStart(_, Some(tag))
            if tag.handle.len() > LONGEST =>
        {
            Err(syntax_error(
                offset,
                format!("this YAML tag's prefix is over the limit of {LONGEST} bytes"),
            ))
        }
        _ => Ok(()),
    }
}

/// In an unknown directive, markers count bytes, which would shift every place after it.
fn with_ascii_directives(text: &str) -> Cow<'_, str> {
    let precedes_content = |line: &&str| {
        let line = line.trim_start_matches(BYTE_ORDER_MARK);
        line.starts_with('%') || written::skip_comments(line).is_empty()
    };
    let head = text.split_inclusive(LINE_BREAKS).take_while(precedes_content).map(str::len).sum();
    let (head, rest) = text.split_at(head);
    if head.is_ascii() {
        return text.into();
    }
    // No tag may hold a `^` either, so a malformed `%TAG` stays malformed.
    (head.replace(|c: char| !c.is_ascii() && !BYTE_ORDER_MARK.contains(c), "^") + rest).into()
}

/// The error for the parser's message `info`.
fn explain(info: &str, text: &str, offset: usize) -> SyntaxError {
    let cause = match info {
        "recursion limit exceeded" => {
            let message = "YAML's `[` and `{` nest deeper than their depth limit of 255".into();
            return SyntaxError { message, ..SyntaxError::over_limit(offset, Limit::Depth(255)) };
        }
        "while parsing a quoted scalar, found invalid Unicode character escape code" => {
            let message = "an escape in this string is a lone surrogate, or beyond Unicode";
            return SyntaxError::new(offset, Malformation::Encoding, message);
        }
        "simple key expect ':'" | "mapping values are not allowed in this context"
            if ends_long_key(text, offset) =>
        {
            "a key of more than 1024 characters needs `? ` before it, and its `:` on the next line"
        }
        "simple key expect ':'" | "simple key expected" => {
            "expected `:` after the key before this place"
        }
        "invalid indentation" | "invalid indentation in flow construct" => {
            "each line up to the closing `]` or `}` must be indented more than their key or dash"
        }
        "did not find expected <document start>" => {
            "expected `---`, which must follow directives and come between documents"
        }
        info => info,
    };
    syntax_error(offset, format!("malformed YAML: {cause}"))
}

fn ends_long_key(text: &str, offset: usize) -> bool {
    let key = written::last_line(&text[..offset]);
    text[offset..].starts_with(':') && !key.contains(": ") && key.chars().count() > 1024
}

/// Turns the parser's markers, which count characters and come nearly in order, into byte offsets.
struct Offsets<'t> {
    text: &'t str,
    characters: usize,
    bytes: usize,
}

impl Offsets<'_> {
    fn of(&mut self, marker: Marker) -> usize {
        let (before, after) = self.text.split_at(self.bytes);
        for character in after.chars().take(marker.index().saturating_sub(self.characters)) {
            self.bytes += character.len_utf8();
            self.characters += 1;
        }
        for character in before.chars().rev().take(self.characters.saturating_sub(marker.index())) {
            self.bytes -= character.len_utf8();
            self.characters -= 1;
        }
        self.bytes
    }
}
