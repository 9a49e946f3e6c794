//! Rewrites the few forms that other readers accept and the parser refuses. Every token keeps its offset.
//!
//! Only a parse can tell these forms from the text of a scalar, so each is found by the error that it
//! causes, and documents without them pay nothing.

use std::borrow::Cow;
use std::ops::Range;

use granit_parser::{ErrorKind, Event, ScanError, StructureStyle};

use super::{BLANKS, Bounds, events};
use crate::syntax::LINE_BREAKS;

/// Each repair takes another parse.
const MOST_REPAIRS: usize = 64;

/// Stands in for an indicator that starts a plain scalar inside brackets: a `-` alone, `|` or `>`.
const STAND_IN: &str = "_";

/// The plain scalar `value` without a stand-in. `written` is its text before any repair, which may start
/// with an anchor, a tag and comments.
pub(super) fn restored<'v>(value: &'v str, written: &str) -> Cow<'v, str> {
    let Some(rest) = value.strip_prefix(STAND_IN) else { return value.into() };
    let lines = written.split(LINE_BREAKS).map(|line| line.split([' ', '\t']));
    let mut words = lines.flat_map(|words| words.take_while(|word| !word.starts_with('#')));
    match words.find(|word| !word.is_empty() && !word.starts_with(['&', '!'])) {
        Some(word) if word.starts_with(['-', '|', '>']) => [&word[..1], rest].concat().into(),
        _ => value.into(),
    }
}

/// `text` with its repairs, if it takes any.
pub(super) fn repaired(text: &str, bounds: Bounds) -> Option<String> {
    let mut repaired = None::<String>;
    for _ in 0..MOST_REPAIRS {
        let text = repaired.as_deref().unwrap_or(text);
        let error = events::first_error(text, bounds, |_, _| {});
        let Some(next) = error.and_then(|error| repair(text, &error, bounds)) else { break };
        repaired = Some(next);
    }
    repaired
}

fn repair(text: &str, error: &ScanError, bounds: Bounds) -> Option<String> {
    let at = events::offset(*error.marker());
    let (before, after) = text.split_at_checked(at)?;
    let blanked = |range: Range<usize>, start: &str| {
        let padding = " ".repeat(range.len().checked_sub(start.len())?);
        Some([&text[..range.start], start, &padding, &text[range.end..]].concat())
    };
    match error.kind() {
        ErrorKind::CommentNotSeparated if after.starts_with('#') => {
            blanked(at..at + after.find(LINE_BREAKS).unwrap_or(after.len()), "")
        }
        ErrorKind::PlainScalarStartsWithDashFlowIndicator if after.starts_with('-') => {
            blanked(at..at + 1, STAND_IN)
        }
        // Against the specification, but version ranges such as `[>=1]` can mean nothing else.
        ErrorKind::UnexpectedCharacter { .. } if after.starts_with(['|', '>']) => {
            blanked(at..at + 1, STAND_IN)
        }
        // A block scalar's header under its key or dash joins that line.
        ErrorKind::SimpleKeyExpected if after.starts_with(['|', '>']) => {
            let before = before.trim_end_matches(BLANKS);
            let has_comment = before.rsplit(LINE_BREAKS).next()?.contains('#');
            let is_open = before.ends_with([':', '-', '?']) && !has_comment;
            blanked(before.len()..at, "").filter(|joined| is_open && joined != text)
        }
        ErrorKind::TabInBlockIndentation | ErrorKind::TabInPlainScalar => {
            without_tabs_in_brackets(text, before.rfind(LINE_BREAKS).unwrap_or(0), bounds)
        }
        _ => None,
    }
}

/// Inside brackets, the white space that starts a line means nothing. A parse with no tabs in any
/// indentation after `from` shows where the brackets are.
fn without_tabs_in_brackets(text: &str, from: usize, bounds: Bounds) -> Option<String> {
    let masked = text[..from].to_owned() + &indented_with_spaces(&text[from..]);
    let (mut repaired, mut depth, mut previous) = (text.to_owned(), 0_usize, 0);
    let mut take_masked = |range: Range<usize>| {
        if let Some(part) = masked.get(range.clone()) {
            repaired.replace_range(range, part);
        }
    };
    let error = events::first_error(&masked, bounds, |event, end| {
        let end = end.max(previous);
        if depth > 0 {
            take_masked(previous..end);
        }
        previous = end;
        match event {
            Event::SequenceStart { style, .. } | Event::MappingStart { style, .. } => {
                depth += usize::from(depth > 0 || *style == StructureStyle::Flow);
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => depth = depth.saturating_sub(1),
            _ => {}
        }
    });
    if let Some(error) = error.filter(|_| depth > 0) {
        take_masked(previous..events::offset(*error.marker()));
    }
    (repaired != text).then_some(repaired)
}

fn indented_with_spaces(text: &str) -> String {
    let mut is_indentation = true;
    let respell = |character| {
        is_indentation =
            LINE_BREAKS.contains(&character) || is_indentation && BLANKS.contains(&character);
        if is_indentation && character == '\t' { ' ' } else { character }
    };
    text.chars().map(respell).collect()
}
