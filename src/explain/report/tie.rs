//! Reports a union of which several branches are equally likely to have been meant.

use std::fmt::Write;

use bumpalo::collections::Vec as ArenaVec;
use tapeline_ir::wording::Escaped;

use super::expectation::{alternatives, quoted, series};
use super::{Locator, Path, Reporter};
use crate::explain::collector::{Detail, Outcome, RawError};
use crate::explain::{ErrorKind, ValidationError};

/// How many of the tied branches are looked at, and how many errors of each.
const BRANCHES: usize = 12;
const ERRORS: usize = 8;

impl<'r> Reporter<'r> {
    /// Whether a tie is spelt out here. Deep within others, its first branch stands for it.
    pub(super) fn lists_ties(&self) -> bool {
        self.ties < 2
    }

    /// The errors that stand for all the `tied` branches; or else one that sums them up.
    pub(super) fn tie(
        &mut self,
        raw: &RawError<'r>,
        tied: &'r [Outcome<'r>],
        path: Path<'r>,
        locator: &mut Locator<'r>,
    ) -> Vec<ValidationError> {
        let (tied_branches, is_partial) = self.tied_branches(raw, tied, path);
        let (mut branches, mut is_cut) = (Vec::<Vec<_>>::new(), false);
        for (raw_errors, path) in tied_branches {
            let mut inner =
                Reporter { room: ERRORS, is_truncated: false, ties: self.ties + 1, ..*self };
            let errors = inner.errors(raw_errors, path, locator.clone());
            is_cut |= inner.is_truncated;
            let is_alike = |other: &Vec<_>| {
                other.len() == errors.len() && other.iter().zip(&errors).all(|(a, b)| same(a, b))
            };
            if !branches.iter().any(is_alike) {
                branches.push(errors);
            }
        }
        let shared = || shared(&branches).filter(|_| !is_partial);
        if let Some(mut errors) = near_miss(&branches).or_else(shared) {
            self.is_truncated |= is_cut || errors.len() > self.room.saturating_add(1);
            errors.truncate(self.room.saturating_add(1));
            self.room -= errors.len() - 1;
            return errors;
        }
        // The summary names a key once, for all its branches.
        if let Some(prefix) = self.context(raw, locator).key_prefix() {
            for error in branches.iter_mut().flatten() {
                error.message = error.message.trim_start_matches(&prefix).into();
            }
        }
        let here = locator.cursor.pointer();
        let message = missing_one_of(&branches, &here)
            .filter(|_| !is_partial)
            .unwrap_or_else(|| summary(&branches, &here, is_partial));
        vec![self.placed(ErrorKind::NoMatch, message, raw, path, locator)]
    }

    /// The first tied branches, and whether there are more. One that is itself a tied union gives its own.
    fn tied_branches(
        &self,
        union: &RawError<'r>,
        tied: &'r [Outcome<'r>],
        path: Path<'r>,
    ) -> (Vec<(&'r [RawError<'r>], Path<'r>)>, bool) {
        let listed = |tied: &'r [Outcome<'r>], path| {
            tied.iter().rev().map(move |one| (one.raw_errors, path))
        };
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(listed(tied, path)));
        while let Some((raw_errors, path)) = pending.pop_if(|_| found.len() < BRANCHES) {
            match raw_errors {
                [RawError { detail: Detail::Likeliest(inner), value, hops, .. }]
                    if value.position() == union.value.position() =>
                {
                    let mut path = ArenaVec::from_iter_in(path.iter().copied(), self.arena);
                    hops.unroll(&mut path);
                    pending.extend(listed(inner, path.into_bump_slice()));
                }
                _ => found.push((raw_errors, path)),
            }
        }
        (found, !pending.is_empty())
    }
}

/// The errors of the only branch that the value may fail because of a typo.
fn near_miss(branches: &[Vec<ValidationError>]) -> Option<Vec<ValidationError>> {
    let mut near =
        branches.iter().filter(|errors| errors.iter().any(|error| error.kind.is_near_miss()));
    near.next().filter(|_| near.next().is_none()).cloned()
}

/// The errors that all branches have, which are certain.
fn shared(branches: &[Vec<ValidationError>]) -> Option<Vec<ValidationError>> {
    let (first, others) = branches.split_first()?;
    let in_all = |error: &&ValidationError| {
        others.iter().all(|errors| errors.iter().any(|own| same(own, error)))
    };
    Some(Vec::from_iter(first.iter().filter(in_all).cloned())).filter(|errors| !errors.is_empty())
}

fn same(a: &ValidationError, b: &ValidationError) -> bool {
    a.instance_location == b.instance_location && a.message == b.message
}

/// The message for branches that each lack nothing but one key.
fn missing_one_of(branches: &[Vec<ValidationError>], here: &str) -> Option<String> {
    let key = |errors| missing_keys(errors, here).filter(|keys| keys.len() == 1)?.pop();
    let keys = branches.iter().map(Vec::as_slice).map(key).collect::<Option<Vec<_>>>()?;
    Some(format!("missing one of the keys {}", alternatives(&quoted(&keys))))
}

/// The keys that the value at `here` lacks, if nothing else is wrong.
fn missing_keys<'e>(errors: &'e [ValidationError], here: &str) -> Option<Vec<&'e str>> {
    let key = |error: &'e ValidationError| match &error.kind {
        ErrorKind::MissingKey { key, .. } if error.instance_location == here => Some(key.as_str()),
        _ => None,
    };
    errors.iter().map(key).collect()
}

/// What is wrong with each of the first branches.
fn summary(branches: &[Vec<ValidationError>], here: &str, is_partial: bool) -> String {
    const SHOWN: usize = 4;
    let mut message = String::from("matches none of the alternatives:");
    for errors in branches.iter().take(SHOWN) {
        _ = write!(message, " [{}]", branch_summary(errors, here));
    }
    if is_partial || branches.len() > SHOWN {
        message.push_str(" and more");
    }
    message
}

/// The first errors of one branch, with their pointers from `here`.
fn branch_summary(errors: &[ValidationError], here: &str) -> String {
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
