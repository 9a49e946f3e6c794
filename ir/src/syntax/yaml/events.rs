//! Runs the YAML parser, converts its positions to byte offsets, and rewords its errors.

use std::ops::Range;

use granit_parser::{ErrorKind, Event, Marker, Parser, ScanError, Span};

use super::{Bounds, syntax_error};
use crate::syntax::{LINE_BREAKS, Malformation, SyntaxError, is_blank};

/// Gives `take` each event of `text` and its bytes, anchor and tag included, up to the first error.
pub(super) fn parse(
    text: &str,
    bounds: Bounds,
    mut take: impl FnMut(Event<'_>, Range<usize>) -> Result<(), SyntaxError>,
) -> Result<(), SyntaxError> {
    if let Some(offset) = text.bytes().position(|byte| byte < b' ' && !is_blank(byte)) {
        let message = "YAML does not allow a control character, except as an escape in a string";
        return Err(syntax_error(offset, message));
    }
    let mut events = Parser::new_from_str_with_options(text, options()).peekable();
    let mut nodes = 0;
    while let Some(event) = events.next() {
        let (event, span) = event.map_err(|error| explain(&error, text))?;
        let anchor = events.next_if(|next| matches!(next, Ok((Event::Anchor { .. }, _))));
        let bytes = with_properties(span, anchor.and_then(Result::ok).map(|(_, span)| span));
        nodes += usize::from(event.is_node());
        bounds.check_nodes(nodes, bytes.start)?;
        take(event, bytes)?;
    }
    Ok(())
}

/// The parser's first error, unless a limit is passed before it. `visit` gets each event and its end.
pub(super) fn first_error(
    text: &str,
    bounds: Bounds,
    mut visit: impl FnMut(&Event<'_>, usize),
) -> Option<ScanError> {
    let (mut nodes, mut depth) = (0, 0);
    for event in Parser::new_from_str_with_options(text, options()) {
        let (event, span) = match event {
            Ok(event) => event,
            Err(error) => return Some(error),
        };
        match event {
            Event::SequenceStart { .. } | Event::MappingStart { .. } => depth += 1,
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => depth -= 1,
            _ => {}
        }
        nodes += usize::from(event.is_node());
        if depth > bounds.depth || bounds.check_nodes(nodes, 0).is_err() {
            break;
        }
        visit(&event, offset(span.end));
    }
    None
}

/// By default the parser needs no indentation in brackets and quotes. It reads at most 1024 characters
/// ahead of an event, so limits that are applied to events bound its memory too.
fn options() -> granit_parser::Options {
    granit_parser::options! {
        emit_anchor_events: true,
        flow_nesting_limit: usize::MAX,
        block_nesting_limit: usize::MAX,
        max_reserved_directive_params: usize::MAX,
    }
}

fn with_properties(node: Span, anchor: Option<Span>) -> Range<usize> {
    let properties = node.tag_start().into_iter().chain(anchor.map(|anchor| anchor.start));
    let start = properties.map(offset).fold(offset(node.start), usize::min);
    start..offset(node.end).max(start)
}

pub(super) fn offset(marker: Marker) -> usize {
    marker.byte_offset().unwrap_or_default()
}

fn explain(error: &ScanError, text: &str) -> SyntaxError {
    let offset = text.floor_char_boundary(offset(*error.marker()));
    let cause = match error.kind() {
        ErrorKind::InvalidUnicodeEscape
        | ErrorKind::InvalidLowSurrogate
        | ErrorKind::MissingLowSurrogate
        | ErrorKind::UnpairedLowSurrogate => {
            let message = "an escape in this string is a lone surrogate, or beyond Unicode";
            return SyntaxError::new(offset, Malformation::Encoding, message);
        }
        ErrorKind::SimpleKeyExpected | ErrorKind::MappingValueNotAllowed
            if is_in_long_key(text, offset) =>
        {
            "a key of more than 1024 characters needs `? ` before it, and its `:` on the next line"
        }
        ErrorKind::SimpleKeyExpected => "expected `:` after this key",
        ErrorKind::ExpectedDocumentStart => {
            "expected `---`, which must follow directives and come between documents"
        }
        ErrorKind::DirectiveByteLimitExceeded { limit } => {
            &format!("this directive is over the limit of {limit} bytes")
        }
        _ => &error.info(),
    };
    syntax_error(offset, format!("malformed YAML: {cause}"))
}

fn is_in_long_key(text: &str, offset: usize) -> bool {
    let start = text[..offset].rfind(LINE_BREAKS).map_or(0, |at| at + 1);
    let line = text[start..].split(LINE_BREAKS).next().unwrap_or_default();
    let key = line.split_once(": ").map(|(key, _)| key).or_else(|| line.strip_suffix(':'));
    key.is_some_and(|key| key.chars().count() > 1024)
}
