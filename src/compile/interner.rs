//! Interns nodes by their steps, so that equal nodes share one id.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use foldhash::fast::RandomState;

use super::graph::Id;
use super::step::Step;

#[derive(Default)]
pub(super) struct Interner<'a> {
    hasher: RandomState,
    nodes: HashMap<Hashed<'a>, Id>,
}

/// Steps with their hash, so that neither inserting them nor growing the table walks them again.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Hashed<'a> {
    hash: u64,
    steps: &'a [Step<'a>],
}

impl Hash for Hashed<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

/// What [`Interner::find`] has worked out about steps that no node has.
#[derive(Clone, Copy)]
pub(super) struct Vacancy(u64);

impl<'a> Interner<'a> {
    pub(super) fn find(&self, steps: &[Step<'a>]) -> Result<Id, Vacancy> {
        let hash = self.hasher.hash_one(steps);
        self.nodes.get(&Hashed { hash, steps }).copied().ok_or(Vacancy(hash))
    }

    pub(super) fn insert(&mut self, Vacancy(hash): Vacancy, steps: &'a [Step<'a>], id: Id) {
        self.nodes.insert(Hashed { hash, steps }, id);
    }
}
