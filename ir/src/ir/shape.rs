//! The sets of values in which an [`Analysis`](super::Analysis) gives its answers.

use bumpalo::Bump;
use foldhash::HashSet;

use super::Types;
use crate::source::Json;

/// A set that holds every value that passes some node: any value of the `open` types, and the `constants`.
#[derive(Clone, Copy, Debug)]
pub struct Superset<'a> {
    pub open: Types,
    /// In the order in which they are written.
    pub constants: &'a [Json<'a>],
    /// The open types and those of the constants.
    pub types: Types,
}

/// What may pass a node, and what an object that passes it has at some keys.
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    pub values: Superset<'a>,
    /// The keys that the node names, sorted. Nothing is known of any other key.
    pub keys: &'a [Key<'a>],
}

/// What is known of one key of an object.
#[derive(Clone, Copy, Debug)]
pub struct Key<'a> {
    pub name: &'a str,
    /// What its value may be, if it is present.
    pub values: Superset<'a>,
    pub required: bool,
}

impl<'a> Superset<'a> {
    pub(super) const ALL: Self = Self::of_types(Types::ALL);

    pub fn new(open: Types, constants: &'a [Json<'a>]) -> Self {
        let types = constants.iter().fold(open, |types, json| types | Types::of_json(json));
        Self { open, constants, types }
    }

    pub(super) const fn of_types(types: Types) -> Self {
        Self { open: types, constants: &[], types }
    }

    /// The values that are in any of `sets`.
    pub fn union(arena: &'a Bump, sets: impl Iterator<Item = Self> + Clone) -> Self {
        let open = sets.clone().fold(Types::NONE, |open, set| open | set.open);
        let mut seen = HashSet::default();
        let constants = (sets.flat_map(|set| set.constants))
            .filter(|&json| !open.covers(Types::of_json(json)) && seen.insert(json));
        Self::new(open, arena.alloc_slice_copy(&Vec::from_iter(constants.copied())))
    }

    pub(super) fn intersection(self, arena: &'a Bump, other: Self) -> Self {
        let listed: HashSet<_> = other.constants.iter().collect();
        let own = (self.constants.iter())
            .filter(|json| other.open.meets(Types::of_json(json)) || listed.contains(json));
        let others = other.constants.iter().filter(|json| self.open.meets(Types::of_json(json)));
        let constants = Vec::from_iter(own.chain(others).copied());
        Self::new(self.open & other.open, arena.alloc_slice_copy(&constants))
    }
}

impl<'a> Shape<'a> {
    pub(super) const ALL: Self = Self { values: Superset::ALL, keys: &[] };

    pub(super) fn of_keys(arena: &'a Bump, keys: impl IntoIterator<Item = Key<'a>>) -> Self {
        let mut keys = Vec::from_iter(keys);
        keys.sort_by_key(|key| key.name);
        keys.dedup_by_key(|key| key.name);
        Self { keys: arena.alloc_slice_copy(&keys), ..Self::ALL }
    }

    /// The key `name`. If its values have no open types, its constants are the node's tags.
    pub fn key(&self, name: &str) -> Option<Key<'a>> {
        self.keys.binary_search_by_key(&name, |key| key.name).ok().map(|index| self.keys[index])
    }
}

impl<'a> From<Superset<'a>> for Shape<'a> {
    fn from(values: Superset<'a>) -> Self {
        Self { values, keys: &[] }
    }
}

impl<'a> Key<'a> {
    pub(super) fn any(name: &'a str) -> Self {
        Self { name, values: Superset::ALL, required: false }
    }
}
