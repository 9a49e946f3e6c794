//! Equality and hashing of JSON values: numbers by value, strings decoded, members in any order.
//!
//! Both use explicit stacks. Hashes are seeded at random, so values cannot be chosen to collide.

use std::hash::BuildHasher;

use foldhash::quality::RandomState;

use crate::halt::Stop;
use crate::key::Key;
use crate::tape::{Item, RepeatFinder, Tape};
use crate::{Kind, Work};

/// Up to this many elements, comparing all pairs is faster than sorting.
const FEW_ELEMENTS: usize = 24;

/// What a comparison needs of the run that asks for it.
pub(crate) struct Context<'r> {
    pub(crate) work: &'r mut Work,
    /// Whether repeated keys are known to be gone from the tape.
    pub(crate) distinct_keys: bool,
}

/// Reusable memory for comparisons.
#[derive(Default)]
pub(crate) struct Comparer {
    pub(crate) repeats: RepeatFinder,
    hasher: RandomState,
    texts: [String; 2],
    /// The fingerprints of an array's elements, or the hashes of values whose container is yet to come.
    pending: Vec<u64>,
    pairs: Vec<(usize, usize)>,
    keys: [Vec<usize>; 2],
    elements: Vec<(u64, usize)>,
}

impl Comparer {
    /// Whether no two elements of the array at `at` are equal.
    #[inline(never)]
    pub(crate) fn is_unique<'t>(
        &mut self,
        tape: impl Tape<'t>,
        at: usize,
        cx: &mut Context<'_>,
    ) -> Result<bool, Stop> {
        if self.fingerprints_differ(tape, at, cx)? {
            return Ok(true);
        }
        let mut elements = std::mem::take(&mut self.elements);
        let unique = self.is_unique_by_hash(tape, at, &mut elements, cx);
        self.elements = elements;
        unique
    }

    /// A quick proof for the usual array: the elements differ in which tokens they hold.
    #[inline(always)]
    fn fingerprints_differ<'t>(
        &mut self,
        tape: impl Tape<'t>,
        at: usize,
        cx: &mut Context<'_>,
    ) -> Result<bool, Stop> {
        self.pending.clear();
        let end = tape.after(at);
        for element in tape.children(at) {
            let (mut fingerprint, tokens) = (0_u64, element..tape.after(element));
            if tokens == (at + 1..end) {
                return Ok(true);
            }
            cx.work.spend(tokens.len())?;
            for at in tokens {
                let item = tape.item(at);
                if item.is(Kind::Object)
                    && item.nested() > 2
                    && !cx.distinct_keys
                    && self.repeats.has_repeats(tape, at)
                {
                    return Err(Stop::Repeats);
                }
                fingerprint = fingerprint.wrapping_add(self.fingerprint(item, cx.work));
            }
            self.pending.push(fingerprint);
        }
        Ok(are_distinct(&mut self.pending))
    }

    /// Equal for equal tokens. It goes by the ends of a string, and by whole numbers only.
    #[inline(always)]
    fn fingerprint<'t>(&mut self, item: impl Item<'t>, work: &mut Work) -> u64 {
        let digest = match item.kind() {
            Kind::String if !item.is_escaped() => item.key().digest(),
            Kind::String => {
                work.spend_unchecked(item.raw().len() / 8);
                Key::new(item.text(&mut self.texts[0]).as_bytes()).digest()
            }
            Kind::Integer | Kind::Decimal => {
                work.spend_unchecked(item.number().size());
                item.number().to_i128().unwrap_or(0) as u64
            }
            kind => kind as u64,
        };
        // Sums of mixed digests seldom meet by chance.
        digest.wrapping_mul(digest.rotate_left(32) | 1)
    }

    fn is_unique_by_hash<'t>(
        &mut self,
        tape: impl Tape<'t>,
        at: usize,
        elements: &mut Vec<(u64, usize)>,
        cx: &mut Context<'_>,
    ) -> Result<bool, Stop> {
        let hasher = self.hasher.clone();
        elements.clear();
        for element in tape.children(at) {
            elements.push((self.hash(&hasher, tape, element, cx)?, element));
        }
        elements.sort_unstable_by_key(|element| element.0);
        for run in elements.chunk_by(|a, b| a.0 == b.0) {
            for (index, &(_, element)) in run.iter().enumerate().skip(1) {
                for &(_, earlier) in &run[..index] {
                    if self.equal((tape, element), (tape, earlier), cx)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// The hash of the value at `at`. Going backwards, a container comes after all that is in it.
    pub(crate) fn hash<'t>(
        &mut self,
        hasher: &RandomState,
        tape: impl Tape<'t>,
        at: usize,
        cx: &mut Context<'_>,
    ) -> Result<u64, Stop> {
        self.pending.clear();
        for at in (at..tape.after(at)).rev() {
            let item = tape.item(at);
            let mut inside = || self.pending.pop().unwrap_or(0);
            let (hash, cost) = match item.kind() {
                Kind::String => (
                    hasher.hash_one(item.text(&mut self.texts[0]).as_bytes()),
                    item.raw().len() / 8,
                ),
                Kind::Integer | Kind::Decimal => {
                    (hasher.hash_one(item.number()), item.number().size())
                }
                Kind::Array => tape
                    .children(at)
                    .fold((1, 0), |(hash, cost), _| (hasher.hash_one((hash, inside())), cost + 1)),
                Kind::Object if !cx.distinct_keys && self.repeats.has_repeats(tape, at) => {
                    return Err(Stop::Repeats);
                }
                Kind::Object => {
                    let members = tape.keys(at).map(|_| hasher.hash_one((inside(), inside())));
                    members.fold((2, 0), |(sum, cost), member| (member.wrapping_add(sum), cost + 4))
                }
                kind => (hasher.hash_one(kind as u8), 0),
            };
            cx.work.spend(2 + cost)?;
            self.pending.push(hash);
        }
        Ok(self.pending.pop().unwrap_or(0))
    }

    /// Whether two values are equal. Both have been hashed, so neither has a repeated key.
    pub(crate) fn equal<'l, 'r>(
        &mut self,
        left: (impl Tape<'l>, usize),
        right: (impl Tape<'r>, usize),
        cx: &mut Context<'_>,
    ) -> Result<bool, Stop> {
        self.pairs.clear();
        self.pairs.push((left.1, right.1));
        while let Some((left_at, right_at)) = self.pairs.pop() {
            let (a, b) = (left.0.item(left_at), right.0.item(right_at));
            let [left_text, right_text] = &mut self.texts;
            let before = self.pairs.len();
            let alike = match (a.kind(), b.kind()) {
                (Kind::Integer | Kind::Decimal, Kind::Integer | Kind::Decimal) => {
                    a.number() == b.number()
                }
                (Kind::String, Kind::String) => a.text(left_text) == b.text(right_text),
                _ if a.kind() != b.kind() || a.nested() != b.nested() => false,
                (Kind::Array, _) => {
                    self.pairs.extend(left.0.children(left_at).zip(right.0.children(right_at)));
                    true
                }
                (Kind::Object, _) => {
                    let [left_keys, right_keys] = &mut self.keys;
                    let keys = sorted_keys(left.0, left_at, left_keys)
                        .iter()
                        .zip(sorted_keys(right.0, right_at, right_keys));
                    self.pairs.extend(keys.flat_map(|(&a, &b)| [(a + 1, b + 1), (a, b)]));
                    true
                }
                _ => true,
            };
            // With equal token counts, equal children leave no room for an extra one on either side.
            if !alike {
                return Ok(false);
            }
            cx.work.spend(2 + 4 * (self.pairs.len() - before) + a.raw().len() / 8)?;
        }
        Ok(true)
    }
}

#[inline(always)]
fn are_distinct(fingerprints: &mut [u64]) -> bool {
    if fingerprints.len() <= FEW_ELEMENTS {
        return (1..fingerprints.len())
            .all(|index| !fingerprints[..index].contains(&fingerprints[index]));
    }
    fingerprints.sort_unstable();
    fingerprints.windows(2).all(|pair| pair[0] != pair[1])
}

fn sorted_keys<'k, 't>(tape: impl Tape<'t>, at: usize, keys: &'k mut Vec<usize>) -> &'k [usize] {
    keys.clear();
    keys.extend(tape.keys(at));
    keys.sort_unstable_by_key(|&key| tape.item(key).raw());
    keys
}
