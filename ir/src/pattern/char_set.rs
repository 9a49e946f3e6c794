//! Sets of code points.

use super::unicode;

/// The first and last code point of a range.
pub(super) type CodeRange = (u32, u32);

pub(super) const LAST_CODE_POINT: u32 = char::MAX as u32;

pub(super) const DIGITS: &[CodeRange] = &[(0x30, 0x39)];
pub(super) const WORD: &[CodeRange] = &[(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)];
pub(super) const LINE_TERMINATORS: &[CodeRange] = &[(0x0A, 0x0A), (0x0D, 0x0D), (0x2028, 0x2029)];
pub(super) const SPACE: &[CodeRange] = &[
    (0x09, 0x0D),
    (0x20, 0x20),
    (0xA0, 0xA0),
    (0x1680, 0x1680),
    (0x2000, 0x200A),
    (0x2028, 0x2029),
    (0x202F, 0x202F),
    (0x205F, 0x205F),
    (0x3000, 0x3000),
    (0xFEFF, 0xFEFF),
];

/// A set of code points. It can hold surrogates, which a pattern may name though no text has them.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct CharSet {
    /// Sorted, with a gap between any two.
    ranges: Vec<CodeRange>,
    /// The ASCII members again, a bit each.
    ascii: u128,
}

impl CharSet {
    pub(super) fn new(ranges: impl Into<Vec<CodeRange>>) -> Self {
        let mut ranges = ranges.into();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        let bits = |&(first, last): &CodeRange| {
            (u128::MAX << first) & (u128::MAX >> (127 - last.min(127)))
        };
        let ascii = ranges.iter().take_while(|range| range.0 < 128).map(bits).sum();
        Self { ranges, ascii }
    }

    pub(super) fn single(code: u32) -> Self {
        Self::new([(code, code)])
    }

    pub(super) fn full() -> Self {
        Self::new([(0, LAST_CODE_POINT)])
    }

    /// What `\w` takes. Ignoring case adds the long s and the Kelvin sign.
    pub(super) fn word(ignore_case: bool) -> Self {
        let added: &[CodeRange] =
            if ignore_case { &[(0x17F, 0x17F), (0x212A, 0x212A)] } else { &[] };
        Self::new([WORD, added].concat())
    }

    pub(super) fn ranges(&self) -> &[CodeRange] {
        &self.ranges
    }

    #[inline]
    pub(super) fn contains(&self, c: char) -> bool {
        let code = u32::from(c);
        if c.is_ascii() { (self.ascii >> code) & 1 == 1 } else { self.overlaps((code, code)) }
    }

    pub(super) fn is_full(&self) -> bool {
        self.ranges == [(0, LAST_CODE_POINT)]
    }

    /// The only member, if there is just one.
    pub(super) fn as_char(&self) -> Option<char> {
        match self.ranges[..] {
            [(first, last)] if first == last => char::from_u32(first),
            _ => None,
        }
    }

    pub(super) fn is_disjoint(&self, other: &Self) -> bool {
        !other.ranges.iter().any(|&range| self.overlaps(range))
    }

    pub(super) fn complement(&self) -> Self {
        let mut gaps = Vec::with_capacity(self.ranges.len() + 1);
        let mut next = 0;
        for &(first, last) in &self.ranges {
            if first > next {
                gaps.push((next, first - 1));
            }
            next = last + 1;
        }
        if next <= LAST_CODE_POINT {
            gaps.push((next, LAST_CODE_POINT));
        }
        Self { ranges: gaps, ascii: !self.ascii }
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        Self::new([self.complement().ranges, other.complement().ranges].concat()).complement()
    }

    /// This set and all that equals one of its members under simple case folding.
    pub(super) fn with_other_cases(&self) -> Self {
        let added =
            self.other_cases().filter(|&c| !self.contains(c)).map(|c| (u32::from(c), u32::from(c)));
        Self::new(added.chain(self.ranges.iter().copied()).collect::<Vec<_>>())
    }

    /// The other cases of each member, which may be members too.
    pub(super) fn other_cases(&self) -> impl Iterator<Item = char> {
        self.ranges.iter().flat_map(|&range| unicode::other_cases(range))
    }

    fn overlaps(&self, (first, last): CodeRange) -> bool {
        let index = self.ranges.partition_point(|range| range.1 < first);
        self.ranges.get(index).is_some_and(|range| range.0 <= last)
    }
}
