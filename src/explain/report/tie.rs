//! Reports a union of which several branches are equally likely to have been meant.

use std::fmt::Write;

use super::expectation::{alternatives, quoted, series};
use super::{Path, Reader, Reporter};
use crate::explain::inquiry::{Finding, Outcome};
use crate::explain::{ErrorKind, ValidationError};
use crate::wording::Escaped;

/// How many of the tied branches are looked at, and how many errors of each.
const BRANCHES: usize = 12;
const ERRORS: usize = 8;

impl<'r> Reporter<'r> {
    /// Whether a tie is spelt out here. Deep within others, its first branch stands for it.
    pub(super) fn lists_ties(&self) -> bool {
        self.ties < 2
    }

    /// The errors that all `tied` branches have, which are certain; or else one that sums them up.
    pub(super) fn tie(
        &mut self,
        finding: &Finding<'r>,
        tied: &[Outcome<'r>],
        path: Path<'r>,
        reader: &mut Reader<'r>,
    ) -> Vec<ValidationError> {
        let mut is_cut = false;
        let errors_of = |outcome: &Outcome<'r>| {
            let mut inner =
                Reporter { room: ERRORS, is_truncated: false, ties: self.ties + 1, ..*self };
            let errors = inner.errors(outcome.findings, path, reader.clone());
            is_cut |= inner.is_truncated;
            errors
        };
        let mut branches: Vec<_> = tied.iter().take(BRANCHES).map(errors_of).collect();
        let mut shared = branches[0].clone();
        shared.retain(|error| branches.iter().all(|errors| errors.iter().any(|e| same(e, error))));
        if !shared.is_empty() && tied.len() <= BRANCHES {
            self.is_truncated |= is_cut || shared.len() > self.room + 1;
            shared.truncate(self.room + 1);
            self.room -= shared.len() - 1;
            return shared;
        }
        branches.dedup_by(|a, b| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)));
        let (here, unseen) = (reader.cursor.pointer(), tied.len().saturating_sub(BRANCHES));
        let message = (unseen == 0)
            .then(|| missing_one_of(&branches, &here))
            .flatten()
            .unwrap_or_else(|| summary(&branches, &here, unseen));
        vec![self.placed(ErrorKind::NoMatch, message, finding, path, reader)]
    }
}

fn same(a: &ValidationError, b: &ValidationError) -> bool {
    a.instance_location == b.instance_location && a.message == b.message
}

/// The sentence for branches that each lack nothing but one key.
fn missing_one_of(branches: &[Vec<ValidationError>], here: &str) -> Option<String> {
    let key = |errors| missing_keys(errors, here).filter(|keys| keys.len() == 1)?.pop();
    let keys = branches.iter().map(Vec::as_slice).map(key).collect::<Option<Vec<_>>>()?;
    Some(format!("missing one of the keys {}", alternatives(&quoted(&keys))))
}

/// The keys that the value at `here` lacks, if nothing else is wrong.
fn missing_keys<'e>(errors: &'e [ValidationError], here: &str) -> Option<Vec<&'e str>> {
    let key = |error: &'e ValidationError| match &error.kind {
        ErrorKind::MissingKey { key } if error.instance_location == here => Some(key.as_str()),
        _ => None,
    };
    errors.iter().map(key).collect()
}

/// What is wrong with each of the first branches.
fn summary(branches: &[Vec<ValidationError>], here: &str, unseen: usize) -> String {
    const SHOWN: usize = 4;
    let mut message = String::from("matches none of the alternatives:");
    for errors in branches.iter().take(SHOWN) {
        _ = write!(message, " [{}]", gist(errors, here));
    }
    if let more @ 1.. = branches.len().saturating_sub(SHOWN) + unseen {
        _ = write!(message, " and {more} more");
    }
    message
}

/// The first errors of one branch, with their pointers from `here`.
fn gist(errors: &[ValidationError], here: &str) -> String {
    const SHOWN: usize = 2;
    if let Some(keys @ [_, _, ..]) = missing_keys(errors, here).as_deref() {
        return format!("missing required keys {}", series(&quoted(keys), "and"));
    }
    let told = |error: &ValidationError| match error.instance_location.strip_prefix(here) {
        Some(below)
            if !below.is_empty() && !matches!(error.kind, ErrorKind::UnexpectedKey { .. }) =>
        {
            format!("{}: {}", Escaped(below), error.message)
        }
        _ => error.message.clone(),
    };
    let rest = (errors.len() > SHOWN).then(|| "…".into());
    errors.iter().take(SHOWN).map(told).chain(rest).collect::<Vec<_>>().join("; ")
}
