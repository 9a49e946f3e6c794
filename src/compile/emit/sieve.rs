//! Emits a union whose branches are ruled out by an object's keys before any of them runs.
//!
//! A branch that remains still runs whole, so the sieve need only keep every branch that could pass.

use foldhash::HashMap;
use tapeline_vm::{Kinds, Label, Opcode, Reg, Sieve, SieveBranch};

use super::{Emitter, Site};
use crate::compile::graph::Id;
use crate::compile::keys::Keys;
use crate::compile::passes::Pass;

/// What a sieve costs, in the unit of [`cost_to_fail`], with a margin for the branches that do run.
const SIEVE_COST: usize = 8;

impl<'a> Emitter<'_, 'a> {
    /// The keys of each of `branches`, if a sieve is likely to save work. With `stops_early`, no branch
    /// would run after one that passes.
    pub(super) fn keys_to_sift(
        &mut self,
        branches: &[Id],
        stops_early: bool,
        site: Site,
    ) -> Option<Vec<Keys<'a>>> {
        let accepts = |&id: &Id| self.graph[self.graph.resolved(id)].facts.accepts;
        let kinds = site.kinds & branches.iter().map(accepts).collect();
        if !self.graph.passes.has(Pass::Sieve) || kinds != Kinds::OBJECT {
            return None;
        }
        let keys: Vec<_> = branches.iter().map(|&branch| self.key_analysis.of(branch)).collect();
        (self.key_analysis.may_copy(&keys) && saves_work(&keys, stops_early)).then_some(keys)
    }

    /// Runs those of `branches` that the object's keys allow, and `on_pass` after each that passes. That
    /// must end in a jump, and gets the label at which the other branches go on.
    pub(super) fn sift(
        &mut self,
        branches: &[Id],
        keys: &[Keys<'a>],
        site: Site,
        on_pass: impl Fn(&mut Self, Label),
    ) {
        let (remaining, inner) = site.within(Kinds::OBJECT).take(Sieve::REGISTERS);
        let most = Sieve::MOST_BRANCHES;
        for (branches, keys) in branches.chunks(most).zip(keys.chunks(most)) {
            self.block(|this, done| {
                let labels: Vec<_> = branches.iter().map(|_| this.asm.label()).collect();
                let sieve = this.asm.constant(sieve(keys, &labels, remaining, done));
                let next = this.asm.label();
                this.asm.branch(Opcode::Sieve, site.value, sieve, site.fail);
                for (&branch, label) in branches.iter().zip(labels) {
                    this.asm.bind(label);
                    this.attempt(branch, inner.failing_to(next));
                    on_pass(this, next);
                }
                this.asm.bind(next);
                this.asm.op(Opcode::NextBranch, Reg(0), sieve);
            });
        }
    }
}

/// How many branches name a key, by what they say of it.
#[derive(Clone, Copy, Default)]
struct Tally {
    named: usize,
    required: usize,
    loops: usize,
}

fn tallies<'a>(branches: &[Keys<'a>]) -> HashMap<&'a str, Tally> {
    let mut tallies = HashMap::<_, Tally>::default();
    for key in branches.iter().flat_map(|keys| keys.named) {
        let tally = tallies.entry(key.name).or_default();
        tally.named += 1;
        tally.required += usize::from(key.required);
        tally.loops += usize::from(key.has_loop);
    }
    tallies
}

/// Whether a branch that can be ruled out shares a nested value with another, or there are many such branches.
fn saves_work(branches: &[Keys<'_>], stops_early: bool) -> bool {
    let tallies = tallies(branches);
    let can_be_ruled_out = |keys: &&Keys<'_>| {
        (keys.is_closed && keys.named.len() < tallies.len())
            || keys
                .named
                .iter()
                .any(|key| key.required && tallies[key.name].required < branches.len())
    };
    let repeats_loop =
        |keys: &Keys<'_>| keys.named.iter().any(|key| key.has_loop && tallies[key.name].loops > 1);
    // Ruling out the last branch spares a valid object nothing, if the first to pass ends the search.
    let mut spared = branches[..branches.len().saturating_sub(stops_early.into())]
        .iter()
        .filter(can_be_ruled_out);
    let cost: usize = spared.clone().map(cost_to_fail).sum();
    cost >= SIEVE_COST << usize::from(stops_early) || spared.any(repeats_loop)
}

/// A closed object fails at its first unknown key, and a lone key is quick to find. Others take a whole pass.
fn cost_to_fail(keys: &Keys<'_>) -> usize {
    if keys.is_closed || keys.named.len() == 1 { 1 } else { 2 }
}

fn sieve<'a>(branches: &[Keys<'a>], labels: &[Label], remaining: Reg, done: Label) -> Sieve {
    let tallies = tallies(branches);
    let branch = |(keys, &target): (&Keys<'a>, &Label)| {
        let mut required: Vec<_> =
            keys.named.iter().filter(|key| key.required).map(|key| key.name).collect();
        // The fewer branches name a key, the more often it is missing.
        required.sort_by_cached_key(|name| tallies[name].named);
        let allowed = keys.is_closed.then(|| keys.named.iter().map(|key| key.name).collect());
        SieveBranch { target, required, allowed }
    };
    Sieve::new(&branches.iter().zip(labels).map(branch).collect::<Vec<_>>(), remaining, done)
}
