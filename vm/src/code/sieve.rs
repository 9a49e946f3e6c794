//! The table that rules out branches of a union by the keys that an object has.

use std::collections::BTreeMap;

use super::{KeyTable, Label, Reg};
use crate::key::Key;

/// One branch of a union, for [`Sieve::new`].
pub struct SieveBranch<'k> {
    /// Its code.
    pub target: Label,
    /// The keys that it cannot pass without. If not all can be looked for, the first ones are.
    pub required: Vec<&'k str>,
    /// The only keys that it can pass with, if there is such a list.
    pub allowed: Option<Vec<&'k str>>,
}

/// What the presence of one key means.
#[derive(Clone, Copy)]
struct Rule {
    /// A bit for each branch that allows the key.
    allowing: u64,
    /// Its bit among the keys that are looked for, or zero.
    bit: u64,
}

/// A loop over those branches of a union that an object's keys do not rule out.
pub struct Sieve {
    /// Only its slots matter, which index `rules`.
    keys: KeyTable,
    rules: Box<[Rule]>,
    other: Rule,
    /// For each branch, the bits of the keys that it requires.
    required: Box<[u64]>,
    pub(crate) targets: Box<[Label]>,
    /// The first of the registers that have a bit for each branch yet to run.
    pub(crate) remaining: Reg,
    pub(crate) done: Label,
}

impl Sieve {
    /// How many branches one sieve can have.
    pub const MOST_BRANCHES: usize = u64::BITS as usize;
    /// How many registers hold the branches yet to run.
    pub const REGISTERS: usize = 2;

    /// A sieve that keeps its state from the register `remaining` on, and goes to `done` after the last branch.
    ///
    /// # Panics
    ///
    /// If there are more than [`Sieve::MOST_BRANCHES`].
    pub fn new(branches: &[SieveBranch<'_>], remaining: Reg, done: Label) -> Self {
        assert!(branches.len() <= Self::MOST_BRANCHES, "too many branches for one sieve");
        let numbered = || branches.iter().enumerate();
        let open = numbered().filter(|(_, branch)| branch.allowed.is_none());
        let other = Rule { allowing: open.map(|(index, _)| 1 << index).sum(), bit: 0 };
        let mut by_key = keys_to_look_for(branches, other);
        for (index, branch) in numbered() {
            for key in branch.allowed.iter().flatten() {
                by_key.entry(key).or_insert(other).allowing |= 1 << index;
            }
        }
        let bits = |branch: &SieveBranch<'_>| {
            let rules = branch.required.iter().filter_map(|key| by_key.get(key));
            rules.fold(0, |bits, rule| bits | rule.bit)
        };
        let required = branches.iter().map(bits).collect();

        let cases: Vec<_> = by_key.keys().map(|&key| (key, done.into())).collect();
        let keys = KeyTable::new(&cases, done.into());
        let mut rules = vec![other; keys.slot_count()];
        for (key, &rule) in &by_key {
            if let Some(slot) = keys.slot(Key::new(key.as_bytes())) {
                rules[slot] = rule;
            }
        }
        let targets = branches.iter().map(|branch| branch.target).collect();
        Self { keys, rules: rules.into(), other, required, targets, remaining, done }
    }

    /// A bit for each branch that an object with `keys` may pass. A repeated key changes nothing.
    #[inline(always)]
    pub(crate) fn sift<'k>(&self, keys: impl Iterator<Item = Key<'k>>) -> u64 {
        let (mut allowing, mut seen) = (u64::MAX, 0);
        for rule in keys.map(|key| self.rule(key)) {
            allowing &= rule.allowing;
            seen |= rule.bit;
        }
        let mut remaining = 0;
        while let Some(required) = self.required.get(allowing.trailing_zeros() as usize) {
            remaining |= u64::from(required & !seen == 0) << allowing.trailing_zeros();
            allowing &= allowing - 1;
        }
        remaining
    }

    #[inline(always)]
    fn rule(&self, key: Key<'_>) -> &Rule {
        self.keys.slot(key).and_then(|slot| self.rules.get(slot)).unwrap_or(&self.other)
    }

    /// The branches, with just the required keys that are looked for.
    pub(super) fn branches(&self) -> Vec<SieveBranch<'_>> {
        let entries = self.keys.entries();
        let keys_where = |wanted: &dyn Fn(&Rule) -> bool| {
            let keys = entries.iter().map(|entry| entry.0);
            keys.filter(|key| wanted(self.rule(Key::new(key.as_bytes())))).collect()
        };
        let branch = |(index, &target): (usize, &Label)| {
            let allows = |rule: &Rule| rule.allowing >> index & 1 != 0;
            SieveBranch {
                target,
                required: keys_where(&|rule| rule.bit & self.required[index] != 0),
                allowed: (!allows(&self.other)).then(|| keys_where(&allows)),
            }
        };
        self.targets.iter().enumerate().map(branch).collect()
    }
}

/// Gives bits to required keys while there are any: to each branch's first key, then to each one's second.
fn keys_to_look_for<'k>(branches: &[SieveBranch<'k>], other: Rule) -> BTreeMap<&'k str, Rule> {
    let mut by_key = BTreeMap::new();
    let longest = branches.iter().map(|branch| branch.required.len()).max().unwrap_or(0);
    let at = |rank| branches.iter().filter_map(move |branch| branch.required.get(rank).copied());
    for key in (0..longest).flat_map(at) {
        let Some(bit) = 1_u64.checked_shl(by_key.len() as u32) else { break };
        by_key.entry(key).or_insert(Rule { bit, ..other });
    }
    by_key
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sift(branches: &[SieveBranch<'_>], keys: &[&str]) -> u64 {
        Sieve::new(branches, Reg(1), Label(0)).sift(keys.iter().map(|key| Key::new(key.as_bytes())))
    }

    #[test]
    fn rules_out_by_missing_and_forbidden_keys() {
        let branches = [
            SieveBranch { target: Label(1), required: vec!["a", "b"], allowed: None },
            SieveBranch { target: Label(2), required: vec!["a"], allowed: Some(vec!["a", "c"]) },
            SieveBranch { target: Label(3), required: vec![], allowed: Some(vec![]) },
        ];
        let objects: [&[&str]; 5] = [&[], &["a", "a"], &["b", "z", "a"], &["c"], &["a", "z"]];
        assert_eq!(objects.map(|keys| sift(&branches, keys)), [0b100, 0b010, 0b001, 0, 0]);
    }

    #[test]
    fn every_branch_has_a_key_looked_for_when_bits_run_out() {
        let keys: Vec<_> =
            (0..Sieve::MOST_BRANCHES).map(|n| [format!("a{n}"), format!("b{n}")]).collect();
        let branches: Vec<_> = (keys.iter())
            .map(|[a, b]| SieveBranch { target: Label(1), required: vec![a, b], allowed: None })
            .collect();
        for (index, [a, b]) in keys.iter().enumerate() {
            assert_eq!(sift(&branches, &[a, b]), 1 << index);
        }
    }
}
