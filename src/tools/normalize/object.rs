//! An object that defaults are being inserted into.

use bumpalo::collections::Vec;
use foldhash::HashMap;
use tapeline_ir::source::Json;

use super::tree::{Member, Tree};

pub(super) struct Object<'a> {
    /// The inserted ones stand last.
    pub(super) members: Vec<'a, Member<'a>>,
    /// How many it came with.
    own: usize,
    /// The positions of the first so many members. It is filled when a large object is searched.
    index: HashMap<&'a str, usize>,
    /// The length of the longest key in the index.
    longest: usize,
}

impl<'a> Object<'a> {
    pub(super) fn new(members: Vec<'a, Member<'a>>) -> Self {
        Self { own: members.len(), members, index: HashMap::default(), longest: 0 }
    }

    pub(super) fn position(&mut self, key: &str) -> Option<usize> {
        const SEARCHED_IN_ORDER: usize = 16;
        if self.members.len() <= SEARCHED_IN_ORDER {
            return self.members.iter().position(|member| member.key == key);
        }
        for (at, member) in self.members.iter().enumerate().skip(self.index.len()) {
            self.index.insert(member.key, at);
            self.longest = self.longest.max(member.key.len());
        }
        // A long key of the schema's is not hashed for every object of a record.
        if key.len() > self.longest { None } else { self.index.get(key).copied() }
    }

    pub(super) fn has(&mut self, key: &str) -> bool {
        self.position(key).is_some()
    }

    pub(super) fn inserted(&self) -> usize {
        self.members.len() - self.own
    }

    /// The default that the member at `position` is, if it was inserted and has not been rebuilt.
    pub(super) fn default_at(&self, position: usize) -> Option<&'a Json<'a>> {
        match self.members[position].value {
            Tree::Default(default) if position >= self.own => Some(default),
            _ => None,
        }
    }
}
