//! Hints for a key that is written at the wrong level.
//!
//! They come from a walk of the schema along the value's pointer, which runs no rule and so takes in
//! every branch. All the walks for one record share a budget, past which there are no more hints.

use std::iter::successors;

use tapeline_ir::wording::Quoted;
use tapeline_ir::{Check, NodeId, Types};
use tapeline_vm::{Kind, Value};

use super::declared::{checks_in_place, open_members};
use super::expectation::alternatives;
use super::message::Context;
use super::pattern::matches;
use crate::explain::plan::Cause;
use crate::{ErrorKind, ValidationError, ValueType};

/// How many checks and keys of the schema the hints for one record may look at.
pub(super) const SEARCH_STEPS: usize = 1 << 18;
/// How many levels from its place a key is looked for.
const LEVELS: usize = 2;
/// How many members of an object of the record are looked at.
const MEMBERS: usize = 64;

/// The checks that may apply to one value.
type Checks<'r> = Vec<&'r Check<'r>>;

impl<'r> Context<'_, 'r> {
    /// The end of the message, if the error may come from a key at the wrong level.
    pub(super) fn misplacement(&self, kind: &ErrorKind) -> Option<String> {
        match (kind, self.raw.reportable.cause) {
            (ErrorKind::UnexpectedKey { key, suggestion: None }, Cause::Unexpected(by))
                if self.is_named(key) =>
            {
                let own = self.checks([by.node])?;
                if names(&own, key) {
                    return None;
                }
                let home = self.home_above(key).or_else(|| self.home_below(key, &own))?;
                Some(format!("; it belongs {home}"))
            }
            (ErrorKind::MissingKey { key, lookalike: None }, _) => {
                let place = self.stray_below(key).or_else(|| self.stray_above(key))?;
                Some(format!("; is the one {place} misplaced?"))
            }
            (ErrorKind::Type { expected, .. }, _) if expected.contains(&ValueType::Object) => {
                let key = self.cursor.key()?.as_key();
                let lacks_a_level = self.takes(&self.checks([self.raw.reportable.rule.node])?, key)
                    && !names(&self.checks_at(self.cursor.depth() - 1)?, key);
                lacks_a_level
                    .then(|| format!("; the key {} belongs inside such an object", Quoted(key)))
            }
            _ => None,
        }
    }

    /// Which of the two objects around its own takes the unexpected `key`, and lacks it.
    fn home_above(&self, key: &str) -> Option<String> {
        let depths = (0..self.cursor.depth().checked_sub(1)?).rev();
        let objects = depths.filter_map(|depth| Some((depth, self.cursor.key_at(depth + 1)?)));
        objects.zip(["one level", "two levels"]).find_map(|((depth, beside), levels)| {
            let is_home =
                !has(self.cursor.at_depth(depth), key) && self.takes(&self.checks_at(depth)?, key);
            is_home.then(|| format!("{levels} up, beside {}", Quoted(beside.as_key())))
        })
    }

    /// The nearest members of its object, whose checks are `own`, that take the unexpected `key`.
    fn home_below(&self, key: &str, own: &Checks<'r>) -> Option<String> {
        // A key that more objects than this take is too common to have a home.
        const MOST_HOMES: usize = 3;
        let mut level = vec![(String::new(), self.cursor.parent(), own.clone())];
        for _ in 0..LEVELS {
            let mut next = Vec::new();
            for (path, object, checks) in &level {
                let dot = if path.is_empty() { "" } else { "." };
                for (name, node) in self.members(checks) {
                    let path = format!("{path}{dot}{}", Quoted(name));
                    next.push((path, object.and_then(|it| get(it, name)), self.checks([node])?));
                }
            }
            let mut homes: Vec<_> = (next.iter())
                .filter(|(_, object, _)| !object.is_some_and(|it| has(it, key)))
                .filter(|(_, _, checks)| self.takes(checks, key))
                .map(|(path, ..)| path.clone())
                .collect();
            homes.sort_unstable();
            homes.dedup();
            if !homes.is_empty() {
                return (homes.len() <= MOST_HOMES)
                    .then(|| format!("inside {}", alternatives(&homes)));
            }
            level = next;
        }
        None
    }

    /// The member of the object that has the missing `key`, though its schema does not know it.
    fn stray_below(&self, key: &str) -> Option<String> {
        let members = self.raw.value.members().take(MEMBERS);
        members.filter(|member| has(member.1, key)).find_map(|(name, _)| {
            let inner = self.member_checks(&self.checks_at(self.cursor.depth())?, name)?;
            self.is_stray(&inner, key).then(|| format!("inside {}", Quoted(name)))
        })
    }

    /// The same for the object around it.
    fn stray_above(&self, key: &str) -> Option<String> {
        self.cursor.parent().filter(|&parent| has(parent, key))?;
        self.is_stray(&self.checks_at(self.cursor.depth() - 1)?, key).then(|| "a level up".into())
    }

    /// Whether `checks` name some keys, but not `key`.
    fn is_stray(&self, checks: &Checks<'r>, key: &str) -> bool {
        self.members(checks).next().is_some() && !names(checks, key)
    }

    /// Whether `checks` name `key`, for a value of the offending one's type.
    fn takes(&self, checks: &Checks<'r>, key: &str) -> bool {
        let (ir, found) = (self.schema.ir(), Types::of_value(self.raw.value));
        let admits = |check: &Check<'_>| match check {
            Check::Test(test) => test.admitted().meets(found),
            _ => true,
        };
        let admits_through = |check: &Check<'_>| match *check {
            Check::Ref(target) => ir[target].checks().all(admits),
            _ => admits(check),
        };
        self.members(checks)
            .any(|(name, node)| name == key && ir[node].checks().all(admits_through))
    }

    fn members(&self, checks: &Checks<'r>) -> impl Iterator<Item = (&'r str, NodeId)> {
        let ir = self.schema.ir();
        let members = checks.iter().filter_map(|check| match check {
            Check::Members(members) => Some(*members),
            _ => None,
        });
        members.flat_map(move |members| open_members(ir, members))
    }

    /// The checks of the value at `depth` on the way to the offending one.
    fn checks_at(&self, depth: usize) -> Option<Checks<'r>> {
        // The top of a payload is not the schema's.
        let top = self.checks((self.payload_level == 0).then_some(self.schema.root))?;
        (1..=depth).try_fold(top, |checks, depth| match self.cursor.key_at(depth) {
            Some(key) => self.member_checks(&checks, key.as_key()),
            None => {
                let arrays = checks.iter().filter(|check| matches!(check, Check::Elements(_)));
                self.checks(arrays.flat_map(|check| check.nested()))
            }
        })
    }

    fn member_checks(&self, object: &Checks<'r>, key: &str) -> Option<Checks<'r>> {
        // A search costs more than a look at a key does.
        const PATTERN_STEPS: usize = 256;
        let mut nodes = Vec::new();
        for check in object {
            let Check::Members(members) = check else { continue };
            self.spend(PATTERN_STEPS * members.patterns.len())?;
            let start = nodes.len();
            let patterns = members.patterns.iter();
            nodes.extend(members.named.iter().filter(|it| it.0 == key).map(|it| it.1));
            nodes
                .extend(patterns.filter(|it| matches(&self.schema.ir()[it.0], key)).map(|it| it.1));
            nodes.extend(members.all);
            nodes.extend(members.rest.filter(|_| nodes.len() == start));
        }
        self.checks(nodes)
    }

    /// The checks that `nodes` may apply to a value; none once the budget is spent.
    fn checks(&self, nodes: impl IntoIterator<Item = NodeId>) -> Option<Checks<'r>> {
        self.spend(1)?;
        let checks = checks_in_place(self.schema.ir(), nodes);
        let size = |check: &&Check<'_>| match check {
            Check::Members(members) => 1 + members.named.len(),
            Check::Required { keys, .. } => 1 + keys.len(),
            _ => 1,
        };
        self.spend(checks.iter().map(size).sum()).map(|()| checks)
    }

    fn spend(&self, steps: usize) -> Option<()> {
        self.search.borrow_mut().spend_with(|| steps).then_some(())
    }
}

/// Whether `checks` say anything about `key` by name, even that it is forbidden.
fn names(checks: &Checks<'_>, key: &str) -> bool {
    checks.iter().any(|check| match check {
        Check::Members(members) => members.named.iter().any(|named| named.0 == key),
        Check::Required { keys, .. } => keys.contains(&key),
        _ => false,
    })
}

fn get<'t>(object: Value<'t>, key: &str) -> Option<Value<'t>> {
    object.members().take(MEMBERS).find(|member| member.0 == key).map(|member| member.1)
}

fn has(value: Value<'_>, key: &str) -> bool {
    value.kind() == Kind::Object && get(value, key).is_some()
}

/// Moves an unexpected key ahead of the missing keys of an object if it is the likely cause of one, so
/// that the first error is the one to fix.
pub(super) fn put_causes_first(errors: &mut [ValidationError]) {
    const LOOKED_AT: usize = 100;
    for index in 1..errors.len().min(LOOKED_AT) {
        let (earlier, error) = (&errors[..index], &errors[index]);
        let ErrorKind::UnexpectedKey { key, suggestion } = &error.kind else { continue };
        let is_missing = |wanted: &str, error: &ValidationError| matches!(&error.kind, ErrorKind::MissingKey { key, .. } if key == wanted);
        let own = parent(&error.instance_location);
        let object = match suggestion {
            None => successors(own, |inner| parent(inner)).skip(1).take(LEVELS).find(|&above| {
                earlier.iter().any(|it| it.instance_location == above && is_missing(key, it))
            }),
            // If the key that was meant is missing, its error already names the misspelling.
            Some(meant) => own.filter(|_| {
                meant.eq_ignore_ascii_case(key) && !earlier.iter().any(|it| is_missing(meant, it))
            }),
        };
        let is_effect = |error: &ValidationError| {
            matches!(error.kind, ErrorKind::MissingKey { .. })
                && Some(error.instance_location.as_str()) == object
        };
        if let Some(first) = earlier.iter().position(is_effect) {
            errors[first..=index].rotate_right(1);
        }
    }
}

fn parent(pointer: &str) -> Option<&str> {
    pointer.rsplit_once('/').map(|parts| parts.0)
}
