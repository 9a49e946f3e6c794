//! Reports a union of which several branches are equally likely to have been meant.

use std::fmt::Write;

use super::expectation::alternatives;
use super::{Path, Reader, Reporter};
use crate::explain::inquiry::{Finding, Outcome};
use crate::explain::{ErrorKind, ValidationError};
use crate::wording::{Escaped, Quoted};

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
    let key = |errors: &Vec<ValidationError>| match &errors[..] {
        [ValidationError { kind: ErrorKind::MissingKey { key }, instance_location, .. }]
            if instance_location == here =>
        {
            Some(Quoted(key).to_string())
        }
        _ => None,
    };
    let keys = branches.iter().map(key).collect::<Option<Vec<_>>>()?;
    Some(format!("missing one of the keys {}", alternatives(&keys)))
}

/// The first errors of the first branches, with their pointers from `here`.
fn summary(branches: &[Vec<ValidationError>], here: &str, unseen: usize) -> String {
    const SHOWN_BRANCHES: usize = 4;
    const SHOWN_ERRORS: usize = 2;
    let mut message = String::from("matches none of the alternatives:");
    for (index, errors) in branches.iter().take(SHOWN_BRANCHES).enumerate() {
        _ = write!(message, " ({})", index + 1);
        for (index, error) in errors.iter().take(SHOWN_ERRORS).enumerate() {
            message.push_str(if index == 0 { " " } else { ", and " });
            let below = error.instance_location.strip_prefix(here).unwrap_or_default();
            if !below.is_empty() && !matches!(error.kind, ErrorKind::UnexpectedKey { .. }) {
                _ = write!(message, "at {}, ", Escaped(below));
            }
            message.push_str(&error.message);
        }
        message.push_str(if errors.len() > SHOWN_ERRORS { ", and more;" } else { ";" });
    }
    match branches.len().saturating_sub(SHOWN_BRANCHES) + unseen {
        0 => _ = message.pop(),
        more => _ = write!(message, " and {more} more"),
    }
    message
}
