//! Alphabet compression: maps non-ASCII characters to the equivalence classes of one pattern.
//!
//! An automaton over UTF-8 needs hundreds of states for each `\p{L}`, and a counted repeat copies
//! them all. So the characters that the pattern treats alike are given one stand-in, and the
//! automaton is built over stand-ins and run on them. ASCII stands for itself.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::char_set::{CharSet, CodeRange};

const FIRST_NON_ASCII: u32 = 0x80;
/// Bounds the time to sort spans into kinds, which is sets times spans at worst.
const MAX_STEPS: usize = 1 << 22;

pub(super) struct Alphabet {
    /// Where each span of alike characters starts, in order.
    pub(super) starts: Vec<u32>,
    /// The stand-in of each span.
    stand_ins: Vec<char>,
}

impl Alphabet {
    /// The coarsest alphabet that tells `sets` apart, unless there are too many of them.
    pub(super) fn new(sets: &[CharSet]) -> Option<Self> {
        let edges =
            sets.iter().flat_map(CharSet::ranges).flat_map(|&(first, last)| [first, last + 1]);
        let mut starts: Vec<u32> = edges.filter(|&edge| edge > FIRST_NON_ASCII).collect();
        starts.push(FIRST_NON_ASCII);
        starts.sort_unstable();
        starts.dedup();

        // Each set splits every kind of span in two: those it holds get a fresh kind.
        let mut kinds = vec![0; starts.len()];
        let mut steps = 0;
        for set in sets {
            let mut fresh = HashMap::new();
            for span in set.ranges().iter().flat_map(|&range| spans(&starts, range)) {
                steps += 1;
                kinds[span] = *fresh.entry(kinds[span]).or_insert(steps);
            }
            if steps > MAX_STEPS {
                return None;
            }
        }

        let mut codes = HashMap::new();
        let stand_in = |kind| {
            let next = FIRST_NON_ASCII + codes.len() as u32;
            char::from_u32(*codes.entry(kind).or_insert(next))
        };
        Some(Self { starts, stand_ins: kinds.into_iter().map(stand_in).collect::<Option<_>>()? })
    }

    #[inline]
    pub(super) fn stand_in(&self, c: char) -> char {
        let later = self.starts.partition_point(|&start| start <= u32::from(c));
        later.checked_sub(1).map_or(c, |span| self.stand_ins[span])
    }

    /// The stand-ins for the members of `set`.
    pub(super) fn class(&self, set: &CharSet) -> ClassUnicode {
        let ascii = |code: u32| char::from(code.min(FIRST_NON_ASCII - 1) as u8);
        let own = set.ranges().iter().take_while(|range| range.0 < FIRST_NON_ASCII);
        let own = own.map(|&(first, last)| ClassUnicodeRange::new(ascii(first), ascii(last)));
        let others =
            set.ranges().iter().flat_map(|&range| &self.stand_ins[spans(&self.starts, range)]);
        ClassUnicode::new(own.chain(others.map(|&c| ClassUnicodeRange::new(c, c))))
    }
}

/// The indexes of the spans that make up the non-ASCII part of a range.
fn spans(starts: &[u32], (first, last): CodeRange) -> Range<usize> {
    starts.partition_point(|&start| start < first)..starts.partition_point(|&start| start <= last)
}
