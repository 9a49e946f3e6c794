//! Matches a sequence of repeated character classes, such as `^\d{4}-[a-z]+`, in one pass without
//! backtracking.

use std::array;

use tapeline_vm::ascii::{AsciiSet, BLOCK_LEN, Block, BlockTest};

use super::char_set::CharSet;

/// From `min` to `max` members of `set`.
#[derive(Clone)]
pub(super) struct Run {
    pub(super) set: CharSet,
    pub(super) min: usize,
    pub(super) max: usize,
}

pub(super) struct Runs {
    steps: Box<[Step]>,
    to_end: bool,
}

struct Step {
    table: Table,
    /// The members that a block can find.
    ascii: AsciiSet,
    min: usize,
    max: usize,
}

/// A set laid out for scanning bytes.
pub(super) struct Table {
    /// Whether a byte is an ASCII member. It has all 256 so that indexing needs no check.
    ascii: [bool; 256],
    set: CharSet,
}

impl Run {
    pub(super) fn as_char(&self) -> Option<char> {
        self.set.as_char().filter(|_| (self.min, self.max) == (1, 1))
    }

    /// Whether taking all it can never takes a character that one of `later` needs.
    fn may_be_greedy(&self, later: &[Run]) -> bool {
        let optional = later.iter().take_while(|run| run.min == 0).count();
        self.min == self.max
            || later.iter().take(optional + 1).all(|run| self.set.is_disjoint(&run.set))
    }
}

impl Runs {
    /// `None` if a match could need backtracking.
    pub(super) fn new(runs: &[Run], to_end: bool) -> Option<Self> {
        let step = |(index, run): (usize, &Run)| {
            run.may_be_greedy(&runs[index + 1..]).then(|| {
                let table = Table::new(&run.set);
                Step { ascii: AsciiSet::new(&table.ascii), table, min: run.min, max: run.max }
            })
        };
        Some(Self { steps: runs.iter().enumerate().map(step).collect::<Option<_>>()?, to_end })
    }

    #[inline]
    pub(super) fn is_match(&self, text: &str) -> bool {
        // A prefix is mostly short, and mostly ruled out by its first byte.
        if self.to_end { self.test(text) } else { self.test_bytewise(text) }
    }
}

impl BlockTest for &Runs {
    /// Has no branch on where a run ends.
    #[inline(always)]
    fn test_with<B: Block>(self, text: &str) -> bool {
        const FINDABLE: AsciiSet = AsciiSet::new(&[true; 256]);
        let block = B::load(text.as_bytes());
        if text.len() >= BLOCK_LEN || block.find(&FINDABLE).trailing_ones() as usize != text.len() {
            return self.test_bytewise(text);
        }
        let mut at = 0;
        for step in &self.steps {
            let count = step.max.min((block.find(&step.ascii) >> at).trailing_ones() as usize);
            if count < step.min {
                return false;
            }
            at += count;
        }
        !self.to_end || at == text.len()
    }

    #[inline(never)]
    fn test_bytewise(self, text: &str) -> bool {
        let bytes = text.as_bytes();
        let mut at = 0;
        for step in &self.steps {
            let rest = &bytes[at..];
            let mut count = step.table.ascii_prefix(&rest[..rest.len().min(step.max)]);
            at += count;
            if count < step.max && bytes.get(at).is_some_and(|byte| !byte.is_ascii()) {
                let (more, length) = step.table.prefix(&text[at..], step.max - count);
                count += more;
                at += length;
            }
            if count < step.min {
                return false;
            }
        }
        !self.to_end || at == bytes.len()
    }
}

impl Table {
    pub(super) fn new(set: &CharSet) -> Self {
        let ascii = array::from_fn(|byte| byte < 0x80 && set.contains(char::from(byte as u8)));
        Self { ascii, set: set.clone() }
    }

    #[inline]
    pub(super) fn contains(&self, c: char) -> bool {
        if c.is_ascii() { self.ascii[c as usize] } else { self.set.contains(c) }
    }

    /// How many leading bytes are ASCII members. Eight at a time share one branch.
    #[inline]
    fn ascii_prefix(&self, bytes: &[u8]) -> usize {
        let member = |byte: &u8| self.ascii[usize::from(*byte)];
        let all_members =
            |chunk: &&[u8; 8]| chunk.iter().fold(true, |all, byte| all & member(byte));
        let whole = 8 * bytes.as_chunks().0.iter().take_while(all_members).count();
        whole + bytes[whole..].iter().take_while(|byte| member(byte)).count()
    }

    /// The number of leading members, up to `max`, and their length in bytes.
    #[inline(never)]
    fn prefix(&self, text: &str, max: usize) -> (usize, usize) {
        let members = text.chars().take(max).take_while(|&c| self.contains(c));
        members.fold((0, 0), |(count, length), c| (count + 1, length + c.len_utf8()))
    }
}
