//! The errors that have one field and one rule.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::histogram::Histogram;
use crate::ingest::Record;
use crate::{ErrorKind, Limit, ValidationError, ValueType};

/// How many bytes of a field or a message are kept.
pub(super) const LONGEST_TEXT: usize = 500;
const MOST_PLACES: usize = 5;
const MOST_MESSAGES: usize = 4;

/// What the errors of a group have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Cause {
    pub(super) field: String,
    pub(super) keyword: String,
    /// Tells apart rules with one keyword, but not one rule that several branches or schemas repeat.
    demand: Option<ErrorKind>,
}

pub(super) struct Group {
    pub(super) count: u64,
    /// How many groups came before it.
    pub(super) rank: usize,
    pub(super) first: Vec<Place>,
    pub(super) histogram: Histogram,
    /// The first different messages, with their counts.
    messages: Vec<(String, u64)>,
}

#[derive(PartialEq, Serialize)]
pub(super) struct Place {
    #[serde(serialize_with = "as_str")]
    pub(super) file: Arc<str>,
    pub(super) line: Option<u64>,
    /// Only in binary input, which has no lines.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) offset: Option<u64>,
}

impl Cause {
    pub(super) fn new(field: String, error: &ValidationError) -> Self {
        Self { field, keyword: error.rule_name().into(), demand: demand(error.kind()) }
    }
}

/// `kind` without what it says of the record, if that leaves more than the keyword tells.
fn demand(kind: &ErrorKind) -> Option<ErrorKind> {
    use ErrorKind::{Enum, Format, Malformed, Maximum, Minimum, MultipleOf, Pattern};
    use ErrorKind::{TooFew, TooMany, Type};
    let mut kind = kind.clone();
    match &mut kind {
        Type { found, .. } => *found = ValueType::Null,
        Enum { suggestion, .. } => *suggestion = None,
        TooFew { found, .. } | TooMany { found, .. } => *found = 0,
        ErrorKind::Limit(Limit::Expansion(bytes)) => *bytes = 0,
        Minimum { .. } | Maximum { .. } | MultipleOf { .. } | Pattern { .. } | Format { .. } => {}
        Malformed(_) | ErrorKind::Limit(_) => {}
        _ => return None,
    }
    Some(kind)
}

impl Group {
    pub(super) fn new(rank: usize) -> Self {
        let (first, histogram, messages) = Default::default();
        Self { count: 0, rank, first, histogram, messages }
    }

    /// Counts an error of the run's record at `index`.
    pub(super) fn add(&mut self, message: &str, index: u64, place: impl FnOnce() -> Place) {
        self.count += 1;
        self.histogram.add(index);
        if self.first.len() < MOST_PLACES {
            let new = Some(place()).filter(|place| !self.first.contains(place));
            self.first.extend(new);
        }
        let message = shortened(message);
        if let Some(known) = self.messages.iter_mut().find(|known| known.0 == message) {
            known.1 += 1;
        } else if self.messages.len() < MOST_MESSAGES {
            self.messages.push((message.into_owned(), 1));
        }
    }

    /// The messages that were kept, with their counts, the most frequent first.
    pub(super) fn messages(&self) -> Vec<(&str, u64)> {
        let mut messages = Vec::from_iter(self.messages.iter().map(|it| (it.0.as_str(), it.1)));
        messages.sort_by_key(|message| Reverse(message.1));
        messages
    }
}

impl Place {
    pub(super) fn new(file: &Arc<str>, record: Record<'_>, error: &ValidationError) -> Self {
        let line = error.line().map_or_else(|| record.line(), |line| line as u64);
        let offset = error.span().map_or(record.offset(), |span| span.start as u64);
        let (line, offset) = if line == 0 { (None, Some(offset)) } else { (Some(line), None) };
        Self { file: Arc::clone(file), line, offset }
    }
}

pub(super) fn shortened(text: &str) -> Cow<'_, str> {
    if text.len() <= LONGEST_TEXT {
        return text.into();
    }
    format!("{}…", &text[..text.floor_char_boundary(LONGEST_TEXT)]).into()
}

fn as_str<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(text)
}
