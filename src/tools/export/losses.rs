//! Collects what an export could not say, and turns it into warnings.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::text_order;
use tapeline_ir::source::warning;
use tapeline_ir::source::{Origin, SourceId, Sources, Span};

use crate::Warning;

pub(super) const SELECT: &str =
    "the export cannot compute a discriminator, so it accepts a value that fits any variant";

/// The places of each message. A loss often recurs all over a schema, and is told once.
#[derive(Default)]
pub(super) struct Losses {
    indexes: HashMap<String, usize>,
    places: Vec<HashSet<(SourceId, Span)>>,
}

impl Losses {
    pub(super) fn note(&mut self, at: Origin<'_>, message: impl Into<String>) {
        let index = match self.indexes.entry(message.into()) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                self.places.push(HashSet::default());
                *new.insert(self.places.len() - 1)
            }
        };
        self.places[index].insert((at.source, at.span));
    }

    /// The warnings, in the order of the schema's text.
    pub(super) fn into_warnings(self, sources: &Sources) -> Vec<Warning> {
        let warn = |(message, index): (String, usize)| {
            let places = &self.places[index];
            let locations = places.iter().map(|&(source, span)| sources.locate(source, span));
            let first = locations
                .min_by(|a, b| (text_order(a), a.span().end).cmp(&(text_order(b), b.span().end)))?;
            let message = match places.len() - 1 {
                0 => message,
                1 => format!("{message} (here and in 1 other place)"),
                others => format!("{message} (here and in {others} other places)"),
            };
            Some(warning(message, first))
        };
        let mut warnings: Vec<_> = self.indexes.into_iter().filter_map(warn).collect();
        warnings.sort_by(|a, b| {
            (text_order(a.location()), a.message()).cmp(&(text_order(b.location()), b.message()))
        });
        warnings
    }
}
