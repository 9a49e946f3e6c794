//! Finds repeated keys in objects, and removes all but the last member with each.
//!
//! Repeated keys are rare and seldom change a verdict, so neither tape looks for them up front. The
//! machine checks only at the points where one would matter.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::quality::RandomState;
use simd_json::Node;

use super::{AnyTape, Item, Kind, NodeTape, Tape, Value};

/// Up to this many keys, comparing all pairs is faster than hashing.
const FEW_KEYS: usize = 16;

/// Reusable memory for finding repeated keys.
#[derive(Default)]
pub struct RepeatFinder {
    /// Seeded at random, so that keys cannot be chosen to collide.
    hasher: RandomState,
    /// A hash table of the keys of one object. It is sized for each, which a `HashMap` that a large
    /// object has grown cannot be without allocating.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// The position of the latest key with one text. No key is at zero, which marks a free slot.
    key: u32,
}

impl RepeatFinder {
    /// The first key on the tape of `root` that an earlier member of its object has too.
    pub fn first<'t>(&mut self, root: Value<'t>) -> Option<Value<'t>> {
        let repeats = match root.tape {
            AnyTape::Text(tape) => self.repeats(tape),
            AnyTape::Nodes(tape) => self.repeats(tape),
        };
        repeats.into_iter().map(|(_, later)| later).min().map(|key| root.at(key))
    }

    /// For each token on the tape of `root`, whether it is in a member that a later one replaces.
    pub fn replaced(&mut self, root: Value<'_>) -> Vec<bool> {
        match root.tape {
            AnyTape::Text(tape) => dropped(tape, &self.repeats(tape)),
            AnyTape::Nodes(tape) => dropped(tape, &self.repeats(tape)),
        }
    }

    /// simd-json's tape without the members that later ones replace.
    pub fn resolve_nodes<'n, 't>(&mut self, nodes: &'n [Node<'t>]) -> Cow<'n, [Node<'t>]> {
        let repeats = self.repeats(NodeTape(nodes));
        if repeats.is_empty() {
            return nodes.into();
        }
        let resized = |node, count| match node {
            Node::Object { len, .. } => Node::Object { len, count },
            Node::Array { len, .. } => Node::Array { len, count },
            scalar => scalar,
        };
        let mut nodes = Self::without(NodeTape(nodes), nodes, &repeats, resized);
        for at in 0..nodes.len() {
            if let Node::Object { count, .. } = nodes[at] {
                nodes[at] = Node::Object { len: NodeTape(&nodes).keys(at).count(), count };
            }
        }
        nodes.into()
    }

    /// Whether the object at `at` has a key twice.
    #[inline]
    pub(crate) fn has_repeats<'t>(&mut self, tape: impl Tape<'t>, at: usize) -> bool {
        let mut found = false;
        self.each_repeat(tape, at, |_, _| found = true);
        found
    }

    /// Every pair of a key and the next equal key of its object, those of outer objects first.
    pub(crate) fn repeats<'t>(&mut self, tape: impl Tape<'t>) -> Vec<(usize, usize)> {
        let mut repeats = Vec::new();
        for at in (0..tape.len()).filter(|&at| tape.item(at).kind() == Kind::Object) {
            self.each_repeat(tape, at, |earlier, later| repeats.push((earlier, later)));
        }
        repeats
    }

    #[inline]
    fn each_repeat<'t>(&mut self, tape: impl Tape<'t>, at: usize, found: impl FnMut(usize, usize)) {
        if may_repeat(tape, at) {
            self.hash_keys(tape, at, found);
        }
    }

    #[inline(never)]
    fn hash_keys<'t>(
        &mut self,
        tape: impl Tape<'t>,
        at: usize,
        mut found: impl FnMut(usize, usize),
    ) {
        let text = |key: usize| tape.item(key).raw();
        let size = 2 * tape.keys(at).count();
        self.slots.clear();
        self.slots.resize(size, Slot::default());
        for key in tape.keys(at) {
            let hash = self.hasher.hash_one(text(key));
            let is_other = |slot: Slot| {
                slot.key != 0 && (slot.hash != hash as u32 || text(slot.key as usize) != text(key))
            };
            let mut index = ((u128::from(hash) * size as u128) >> u64::BITS) as usize;
            while is_other(self.slots[index]) {
                index = if index + 1 < size { index + 1 } else { 0 };
            }
            let slot = Slot { hash: hash as u32, key: key as u32 };
            match std::mem::replace(&mut self.slots[index], slot).key {
                0 => {}
                earlier => found(earlier as usize, key),
            }
        }
    }

    /// `tokens` without the earlier member of each of `repeats`. `resized` gives a container's token
    /// a new count of nested tokens.
    pub(crate) fn without<'t, T: Copy>(
        tape: impl Tape<'t>,
        tokens: &[T],
        repeats: &[(usize, usize)],
        resized: impl Fn(T, usize) -> T,
    ) -> Vec<T> {
        let dropped = dropped(tape, repeats);
        let mut kept_before = vec![0; tape.len() + 1];
        for (at, &dropped) in dropped.iter().enumerate() {
            kept_before[at + 1] = kept_before[at] + usize::from(!dropped);
        }
        let kept = (0..tape.len()).filter(|&at| !dropped[at]);
        kept.map(|at| match tape.item(at).nested() {
            0 => tokens[at],
            _ => resized(tokens[at], kept_before[tape.after(at)] - kept_before[at + 1]),
        })
        .collect()
    }
}

/// For each token, whether it is in the earlier member of one of `repeats`.
fn dropped<'t>(tape: impl Tape<'t>, repeats: &[(usize, usize)]) -> Vec<bool> {
    let mut dropped = vec![false; tape.len()];
    for &(key, _) in repeats {
        if !dropped[key] {
            dropped[key..tape.after(key + 1)].fill(true);
        }
    }
    dropped
}

/// A quick test that clears most small objects.
#[inline]
fn may_repeat<'t>(tape: impl Tape<'t>, at: usize) -> bool {
    let mut seen = [0; FEW_KEYS];
    for (count, key) in tape.keys(at).enumerate() {
        let digest = tape.item(key).key().digest();
        if count == FEW_KEYS || seen[..count].contains(&digest) {
            return true;
        }
        seen[count] = digest;
    }
    false
}
