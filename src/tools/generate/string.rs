//! Builds strings.
//!
//! A candidate is a sample of one of the plan's patterns and formats, or two samples joined. It is then
//! tested against all of them.

use tapeline_ir::pattern::Pattern;
use tapeline_ir::source::Json;
use tapeline_ir::{Measure, Test, format};
use tapeline_vm::{OutOfWork, Work};

use super::attempt::{Attempt, BYTES_PER_FUEL};
use super::plan::Plan;

const CANDIDATES: usize = 40;
/// How often the sources may give no candidate. Each time, they have tried many.
const MOST_MISSES: usize = 4;
/// How much longer than it must be a plain string gets.
const USUAL_EXTRA: usize = 14;
const SAMPLE_FUEL: usize = 8;
/// Tried for formats with no sampler: JSON text, the same in base64, and other base64.
const ENCODED: [&str; 5] = ["{}", "[]", "e30=", "W10=", "dGFwZQ=="];

#[derive(Clone, Copy)]
enum Source<'a> {
    Pattern(&'a Pattern),
    Format(format::Standard),
    /// A format that only the VM can test.
    Opaque,
}

impl Source<'_> {
    fn accepts(self, text: &str, work: &mut Work) -> Result<bool, OutOfWork> {
        match self {
            Self::Pattern(pattern) => pattern.is_match_within(text, work),
            Self::Format(format) => work.spend(text.len()).map(|()| (format.test)(text)),
            Self::Opaque => Ok(true),
        }
    }
}

impl<'a> Attempt<'a> {
    pub(super) fn string(&mut self, plan: &Plan<'a>) -> Option<Json<'a>> {
        if let Some(payload) = self.payload_of(plan) {
            return self.payload(payload);
        }
        let (min, max) = plan.sizes(&[Measure::CodePoints, Measure::Utf16Units]);
        if min > max {
            return None;
        }
        if min / BYTES_PER_FUEL > self.fuel.left() / 4 {
            return self.out_of_budget();
        }
        let (sources, mut misses_left) = (self.sources(plan), MOST_MISSES);
        for attempt in 0..CANDIDATES {
            self.spend_fuel(sources.len() * SAMPLE_FUEL + min / BYTES_PER_FUEL)?;
            self.spend_work(min)?;
            let Some(text) = self.candidate(&sources, attempt, (min, max)) else {
                misses_left = misses_left.checked_sub(1)?;
                continue;
            };
            let accepts =
                |it: &Source<'_>| self.with_work(|work| it.accepts(&text, work)) == Some(true);
            if (min..=max).contains(&text.chars().count()) && sources.iter().all(accepts) {
                return Some(self.make.string(&text));
            }
        }
        None
    }

    fn sources(&self, plan: &Plan<'a>) -> Vec<Source<'a>> {
        let ir = self.ir;
        let tested = plan.tests().filter_map(|test| match test {
            Test::Pattern(id) => Some(Source::Pattern(&ir[id])),
            Test::Format(id) => {
                let standard = format::standard(ir[id].name).filter(|_| ir[id].is_standard);
                Some(standard.map_or(Source::Opaque, Source::Format))
            }
            _ => None,
        });
        let hinted = plan.nodes.iter().filter(|_| self.uses_format_hints);
        let hinted =
            hinted.filter_map(|&id| format::standard(ir[id].annotation("format")?.as_str()?));
        hinted.map(Source::Format).chain(tested).collect()
    }

    fn candidate(
        &mut self,
        sources: &[Source<'a>],
        attempt: usize,
        (min, max): (usize, usize),
    ) -> Option<String> {
        if sources.is_empty() {
            let shortest = if self.rng.u8(..16) == 0 { min } else { min.max(3).min(max) };
            let length = self.rng.usize(shortest..=max.min(shortest + USUAL_EXTRA));
            return Some(self.prose(length));
        }
        if attempt < 2 * sources.len() || self.rng.bool() {
            // An opaque format may be about the length, as that of binary data is.
            let is_opaque = sources.iter().any(|source| matches!(source, Source::Opaque));
            let shortest =
                if is_opaque && self.rng.bool() { self.magnitude(3) as usize } else { 0 };
            let text =
                self.sample(sources[attempt % sources.len()], min.max(shortest).min(max), max)?;
            return Some(self.padded(text, min));
        }
        // Patterns often fix only the start or the end, and leave the rest to something else.
        let mut joined = String::new();
        let is_spaced = self.rng.bool();
        for left in (0..2).rev() {
            match sources.get(self.rng.usize(..=sources.len())) {
                Some(&source) => joined += &self.sample(source, 0, max)?,
                None => joined += self.word(),
            }
            if is_spaced && left > 0 {
                joined += self.word();
            }
        }
        Some(joined)
    }

    fn sample(&mut self, source: Source<'a>, min: usize, max: usize) -> Option<String> {
        match source {
            Source::Pattern(pattern) => self.matching(pattern, min, max),
            Source::Format(format) => format::sample(format.name, self.rng),
            Source::Opaque if self.rng.bool() => self.rng.choice(ENCODED).map(String::from),
            Source::Opaque => Some(self.letters(min.max(4).next_multiple_of(4).min(max))),
        }
    }

    /// A string of `min` to `max` characters that matches `pattern`.
    pub(super) fn matching(&mut self, pattern: &Pattern, min: usize, max: usize) -> Option<String> {
        const FAILURE_FUEL: usize = 200;
        let sample = pattern.sample(self.rng, min..=max, self.work);
        self.spend_fuel(sample.as_ref().map_or(FAILURE_FUEL, |text| text.len() / 8))?;
        sample
    }

    /// `text` with letters at either end to make it `min` long, as most formats allow at one end or the other.
    fn padded(&mut self, text: String, min: usize) -> String {
        let padding = self.letters(min.saturating_sub(text.chars().count()));
        if self.rng.bool() { text + &padding } else { padding + &text }
    }

    /// Made-up words, now and then with a character that needs an escape or several bytes.
    fn prose(&mut self, length: usize) -> String {
        const UNUSUAL: [char; 8] = ['é', 'ß', 'ж', '語', '"', '\\', '/', '7'];
        let mut prose: Vec<_> = self.letters(length).chars().collect();
        let mut gap = self.rng.usize(4..10);
        while gap + 2 < length {
            prose[gap] = ' ';
            gap += self.rng.usize(4..10);
        }
        if let Some(at) = self.rng.choice(0..length).filter(|_| self.rng.u8(..8) == 0) {
            prose[at] = UNUSUAL[self.rng.usize(..UNUSUAL.len())];
        }
        prose.into_iter().collect()
    }

    pub(super) fn word(&mut self) -> &'a str {
        let length = self.rng.usize(4..9);
        self.make.text(&self.letters(length))
    }

    fn letters(&mut self, length: usize) -> String {
        format::letters(self.rng, length)
    }
}
