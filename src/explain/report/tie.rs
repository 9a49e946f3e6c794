//! Reports a union of which several branches are equally likely to have been meant.

use bumpalo::collections::Vec as ArenaVec;
use tapeline_ir::wording::Quoted;

use super::keys::expected_keys;
use super::summary::summary;
use super::{Expectation, Locator, Path, Reporter};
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
        let mut inner = Reporter { ties: self.ties + 1, unexpected: Vec::new(), ..*self };
        for (raw_errors, path) in tied_branches {
            (inner.room, inner.is_truncated) = (ERRORS, false);
            let errors = inner.errors(raw_errors, path, locator.clone());
            is_cut |= inner.is_truncated;
            let is_alike = |other: &Vec<_>| {
                other.len() == errors.len() && other.iter().zip(&errors).all(|(a, b)| same(a, b))
            };
            if !branches.iter().any(is_alike) {
                branches.push(errors);
            }
        }
        let shared = || inner.shared(&branches, locator).filter(|_| !is_partial);
        if let Some(mut errors) = near_miss(&branches).or_else(shared) {
            if self.ties > 0 {
                self.unexpected.append(&mut inner.unexpected);
            }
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
        let mut message = summary(&branches, &locator.cursor.pointer(), is_partial);
        if let Some(shown) = self.context(raw, locator).shown() {
            message = format!("{message}, found {shown}");
        }
        vec![self.placed(ErrorKind::NoMatch, message, raw, path, locator)]
    }

    /// The errors that all `branches` have, which are certain.
    fn shared(
        &self,
        branches: &[Vec<ValidationError>],
        locator: &Locator<'r>,
    ) -> Option<Vec<ValidationError>> {
        let (first, others) = branches.split_first()?;
        let in_all = |error: &ValidationError, is_like: fn(&_, &_) -> bool| {
            others.iter().all(|errors| errors.iter().any(|own| is_like(own, error)))
        };
        let certain = |error: &ValidationError| match &error.kind {
            _ if in_all(error, same) => Some(error.clone()),
            ErrorKind::UnexpectedKey { key, suggestion } if in_all(error, same_key) => {
                Some(match suggestion {
                    Some(_) => error.clone(),
                    None => ValidationError {
                        message: self.unknown_to_all(key, error, locator),
                        ..error.clone()
                    },
                })
            }
            _ => None,
        };
        Some(Vec::from_iter(first.iter().filter_map(certain))).filter(|errors| !errors.is_empty())
    }

    /// The message for the `key` of `error`, which no branch allows, with the keys that any does.
    fn unknown_to_all(&self, key: &str, error: &ValidationError, locator: &Locator<'r>) -> String {
        let (mut keys, mut patterns, mut hint) = (Vec::new(), Vec::new(), None);
        let mut locator = locator.clone();
        for (_, raw) in self.unexpected.iter().filter(|it| it.0 == error.instance_location) {
            let allowed = raw.reportable.expectation.get_or_init(Expectation::default);
            keys.extend(allowed.keys.iter().map(String::as_str));
            patterns.extend(&allowed.patterns);
            locator.cursor.seek(raw.value.position());
            hint = hint.or_else(|| self.context(raw, &locator).misplacement(&error.kind));
        }
        // Under `unevaluatedProperties`, a part that does not apply may name the key.
        keys.retain(|own| *own != key);
        let expected = expected_keys(self.schema.ir(), keys, patterns).phrase;
        format!("unexpected key {}{expected}{}", Quoted(key), hint.unwrap_or_default())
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

fn same(a: &ValidationError, b: &ValidationError) -> bool {
    a.instance_location == b.instance_location && a.message == b.message
}

fn same_key(a: &ValidationError, b: &ValidationError) -> bool {
    a.instance_location == b.instance_location && matches!(a.kind, ErrorKind::UnexpectedKey { .. })
}
