//! The closing summary: counts, rate and the most frequent errors.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::fmt;
use std::time::Instant;

use foldhash::HashMap;
use indicatif::DecimalBytes;

use super::plan::LeftOut;
use crate::cli::render::{Escaped, counted, number, sentence};
use crate::ingest::Summary;
use crate::{ErrorKind, Rejection, ValidationError};

/// How many kinds of error are listed.
const LISTED: usize = 5;
/// How many wordings of errors without a rule are told apart. Rules are bounded by the schema.
const MOST_WORDINGS: usize = 1000;

pub struct Tally {
    start: Instant,
    inputs: u64,
    counts: Summary,
    left_out: LeftOut,
    stopped_early: bool,
    /// By the rule's absolute location, and the key if one is missing.
    by_rule: HashMap<String, Kind>,
    by_wording: HashMap<String, Kind>,
}

/// The errors that have one cause.
struct Kind {
    count: u64,
    /// How many kinds came before it, which settles ties.
    rank: usize,
    rule: Option<String>,
    /// The words of the first error.
    first: String,
    /// Whether others have other words.
    varies: bool,
}

impl Tally {
    pub fn new(left_out: LeftOut) -> Self {
        let (counts, by_rule, by_wording) = Default::default();
        Self {
            start: Instant::now(),
            inputs: 0,
            counts,
            left_out,
            stopped_early: false,
            by_rule,
            by_wording,
        }
    }

    pub fn add_input(&mut self, counts: Summary) {
        self.inputs += 1;
        self.counts += counts;
    }

    pub fn add_errors(&mut self, rejection: &Rejection) {
        rejection.errors().iter().for_each(|error| self.add_error(error));
    }

    pub fn stop_early(&mut self) {
        self.stopped_early = true;
    }

    pub fn has_rejects(&self) -> bool {
        self.counts.rejected() > 0
    }

    /// A few words for the progress bar, with the `current` input counted in.
    pub fn so_far(&self, mut current: Summary) -> String {
        current += self.counts;
        let (records, rejected) =
            (counted(current.records(), "record"), number(current.rejected()));
        format!("{records}, {rejected} rejected, {}", self.rate(current))
    }

    fn add_error(&mut self, error: &ValidationError) {
        let rank = self.by_rule.len() + self.by_wording.len();
        let (kinds, key, most) = match (error.absolute_keyword_location(), error.kind()) {
            (Some(rule), ErrorKind::MissingKey { key, .. }) => {
                (&mut self.by_rule, Cow::from(format!("{rule} {key}")), usize::MAX)
            }
            (Some(rule), _) => (&mut self.by_rule, rule.into(), usize::MAX),
            (None, _) => (&mut self.by_wording, error.message().into(), MOST_WORDINGS),
        };
        if let Some(kind) = kinds.get_mut(&*key) {
            kind.count += 1;
            kind.varies = kind.varies || kind.first != sentence(error);
        } else if kinds.len() < most {
            let rule =
                error.schema_location().map(|place| format!("{} at {place}", error.keyword()));
            kinds.insert(
                key.into(),
                Kind { count: 1, rank, rule, first: sentence(error), varies: false },
            );
        }
    }

    fn rate(&self, counts: Summary) -> String {
        let rate = counts.bytes as f64 / self.start.elapsed().as_secs_f64().max(1e-9);
        format!("{}/s", DecimalBytes(rate as u64))
    }

    fn write_counts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary { valid, invalid, malformed, over_limit, bytes, .. } = self.counts;
        f.write_str(&counted(self.counts.records(), "record"))?;
        if self.inputs > 1 {
            write!(f, " in {}", counted(self.inputs, "file"))?;
        }
        write!(f, ": {} valid", number(valid))?;
        for (count, status) in
            [(invalid, "invalid"), (malformed, "malformed"), (over_limit, "over a limit")]
        {
            if count > 0 {
                write!(f, ", {} {status}", number(count))?;
            }
        }
        let LeftOut { skipped, with_failed_schema } = self.left_out;
        if skipped > 0 {
            write!(f, "; skipped {} with no schema", counted(skipped, "file"))?;
        }
        if with_failed_schema > 0 {
            write!(
                f,
                "; could not check {} whose schema failed",
                counted(with_failed_schema, "file")
            )?;
        }
        if self.stopped_early {
            f.write_str("; stopped at the first reject")?;
        }
        let seconds = self.start.elapsed().as_secs_f64();
        writeln!(f, " ({} in {seconds:.3} s, {})", DecimalBytes(bytes), self.rate(self.counts))
    }

    fn write_frequent_errors(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut kinds: Vec<_> = self.by_rule.values().chain(self.by_wording.values()).collect();
        kinds.sort_unstable_by_key(|kind| (Reverse(kind.count), kind.rank));
        let Some(first) = kinds.first().filter(|first| first.count > 1) else { return Ok(()) };
        let width = number(first.count).to_string().len();
        writeln!(f, "most frequent errors:")?;
        for kind in kinds.iter().take(LISTED) {
            let others = if kind.varies { ", and the like" } else { "" };
            let rule = kind.rule.as_ref().map_or(String::new(), |rule| format!(" ({rule})"));
            let count = number(kind.count).to_string();
            writeln!(f, "  {count:>width$}  {}{others}{}", Escaped(&kind.first), Escaped(&rule))?;
        }
        Ok(())
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_counts(f)?;
        self.write_frequent_errors(f)
    }
}
