//! Collects warnings, so that those of one kind are given once, with a count.

use foldhash::{HashMap, HashSet};

use super::{Origin, SourceId, Sources, Span, Warning, text_order, warning};
use crate::advice::Message;

/// The warnings so far, by kind. A place counts once, however often it is read.
#[derive(Default)]
pub struct Warnings {
    kinds: HashMap<String, Kind>,
    leading: Option<(Place, Message)>,
    count: usize,
}

type Place = (SourceId, Span);

#[derive(Default)]
struct Kind {
    /// The places of each wording.
    messages: HashMap<Message, HashSet<Place>>,
}

impl Warnings {
    /// Notes a warning whose kind is its text.
    pub fn note(&mut self, at: Origin<'_>, message: impl Into<Message>) {
        let message = message.into();
        self.note_as(message.text.clone(), at, message);
    }

    /// Notes one of the warnings that share the cause `kind` and its fix, but differ in what they name.
    pub fn note_as(
        &mut self,
        kind: impl Into<String>,
        at: Origin<'_>,
        message: impl Into<Message>,
    ) {
        let messages = &mut self.kinds.entry(kind.into()).or_default().messages;
        let is_new = messages.entry(message.into()).or_default().insert((at.source, at.span));
        self.count += usize::from(is_new);
    }

    /// Notes the warning that explains the others, and so stands before them.
    pub fn lead_with(&mut self, at: Origin<'_>, message: Message) {
        self.leading = Some(((at.source, at.span), message));
    }

    /// How many were noted, before any are joined.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The first warning of each kind, in the order of the schema's text.
    pub fn into_warnings(self, sources: &Sources) -> Vec<Warning> {
        let mut warnings: Vec<_> =
            self.kinds.into_values().filter_map(|kind| kind.summary(sources)).collect();
        warnings.sort_by(|a, b| {
            (text_order(a.location()), a.message()).cmp(&(text_order(b.location()), b.message()))
        });
        let leading = (self.leading)
            .map(|((source, span), message)| warning(message, sources.locate(source, span)));
        leading.into_iter().chain(warnings).collect()
    }
}

impl Kind {
    fn summary(&self, sources: &Sources) -> Option<Warning> {
        let all = self.messages.iter().flat_map(|(message, places)| {
            places.iter().map(move |&(source, span)| (sources.locate(source, span), message))
        });
        let (first, message) = all.min_by(|(a, a_message), (b, b_message)| {
            (text_order(a), a.span().end, &a_message.text).cmp(&(
                text_order(b),
                b.span().end,
                &b_message.text,
            ))
        })?;
        let count = match self.messages.values().map(HashSet::len).sum::<usize>() - 1 {
            0 => String::new(),
            others if self.messages.len() > 1 => format!(" (and {others} more of this kind)"),
            1 => " (here and in 1 other place)".to_owned(),
            others => format!(" (here and in {others} other places)"),
        };
        let text = format!("{}{count}", message.text);
        Some(warning(Message { text, advice: message.advice }, first))
    }
}
