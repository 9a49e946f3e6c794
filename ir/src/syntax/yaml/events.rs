//! Runs the YAML parser, and converts its positions to byte offsets.

use std::ops::Range;

use granit_parser::{Event, Marker, Parser, ScanError, Span};

use super::wording::explain;
use super::{Bounds, syntax_error};
use crate::syntax::{SyntaxError, is_blank};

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
