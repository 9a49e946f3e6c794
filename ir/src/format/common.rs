//! Vector tests that accept the common forms of a format, and leave all else to its full grammar.
//!
//! In the masks here, bit `n` stands for byte `n`, so `mask << 1` marks the bytes that follow.

use tapeline_vm::ascii::{AsciiSet, BLOCK_LEN, Block, BlockTest};

use super::bytes::{ALPHANUMERIC, ByteSet};
use super::{email, uri};

/// A subset of a format that is quick to recognise.
pub(super) trait CommonForm: Copy {
    fn matches<B: Block>(bytes: &[u8]) -> bool;
}

/// Accepts a common form, or else what the grammar does.
#[derive(Clone, Copy)]
pub(super) struct Either<F, G>(pub(super) F, pub(super) G);

impl<F: CommonForm, G: Copy + Fn(&str) -> bool> BlockTest for Either<F, G> {
    #[inline(always)]
    fn test_with<B: Block>(self, text: &str) -> bool {
        F::matches::<B>(text.as_bytes()) || self.test_bytewise(text)
    }

    /// Out of line, so that the common path saves no registers.
    #[inline(never)]
    fn test_bytewise(self, text: &str) -> bool {
        (self.1)(text)
    }
}

/// A bit for each of `bytes`, if they are some, and leave a bit of the mask to stand for their end.
#[inline(always)]
fn whole(bytes: &[u8]) -> Option<u64> {
    (1..BLOCK_LEN).contains(&bytes.len()).then(|| (1 << bytes.len()) - 1)
}

/// Whether no two of `marks` are neighbours, and none is the first or the last of `all`.
#[inline(always)]
fn are_inner(marks: u64, all: u64) -> bool {
    (marks << 1 | 1) & (marks | !all) == 0
}

const fn set_of(bytes: &[u8]) -> AsciiSet {
    ByteSet::EMPTY.with(bytes).ascii()
}

/// `http` or `https`, with no user, port, fragment or percent sign.
#[derive(Clone, Copy)]
pub(super) struct WebUri;

impl CommonForm for WebUri {
    #[inline(always)]
    fn matches<B: Block>(bytes: &[u8]) -> bool {
        // Without `:` and `@`, it does not matter where the host ends.
        const PLAIN: AsciiSet = uri::HOST.with(b"/?").ascii();
        let Some(rest) = bytes.strip_prefix(b"https://").or_else(|| bytes.strip_prefix(b"http://"))
        else {
            return false;
        };
        B::span(rest, &PLAIN) == rest.len()
    }
}

const LITERAL: AsciiSet = uri::TEMPLATE_BYTES.ascii();

/// Plain text, then expressions within one block, whose variables have no dot or modifier.
#[derive(Clone, Copy)]
pub(super) struct SimpleTemplate;

impl CommonForm for SimpleTemplate {
    #[inline(always)]
    fn matches<B: Block>(bytes: &[u8]) -> bool {
        let rest = &bytes[B::span(bytes, &LITERAL)..];
        match bytes.last_chunk::<32>() {
            // A fixed length takes half the vectors, and no branch to load them.
            Some(last) if rest.len() <= last.len() => Self::is_end::<B>(last),
            _ => Self::is_end::<B>(rest),
        }
    }
}

impl SimpleTemplate {
    /// Whether `rest`, which starts outside any expression, can end a template.
    #[inline(always)]
    fn is_end<B: Block>(rest: &[u8]) -> bool {
        const NAME: AsciiSet = uri::VARIABLE_BYTES.ascii();
        let Some(all) = whole(rest) else { return rest.is_empty() };
        let block = B::load(rest);
        let opens = block.find(&const { set_of(b"{") });
        let closes = block.find(&const { set_of(b"}") });
        let operators = block.find(&const { set_of(uri::OPERATORS.as_bytes()) }) & opens << 1;
        let names = block.find(&NAME);
        let commas = block.find(&const { set_of(b",") }) & names << 1 & names >> 1;
        let starts = (opens << 1) + operators;
        // Adding a list's first bit carries through the list, to the byte after it.
        let lists = names | commas;
        let ends = lists.wrapping_add(starts) & !lists;
        (starts & !names == 0) & (ends == closes) & (block.find(&LITERAL) | opens | closes == all)
    }
}

const LETTERS_AND_DIGITS: AsciiSet = ALPHANUMERIC.ascii();
const DOT: AsciiSet = set_of(b".");
const DOT_OR_HYPHEN: AsciiSet = set_of(b".-");

/// Too short for any label to be too long, and with no `--`, which an A-label has.
#[derive(Clone, Copy)]
pub(super) struct ShortHostname;

impl CommonForm for ShortHostname {
    #[inline(always)]
    fn matches<B: Block>(bytes: &[u8]) -> bool {
        let Some(all) = whole(bytes) else { return false };
        let block = B::load(bytes);
        let marks = block.find(&DOT_OR_HYPHEN);
        (block.find(&LETTERS_AND_DIGITS) | marks == all) & are_inner(marks, all)
    }
}

/// Atoms, `@` and a [`ShortHostname`], too short for any part to be too long.
#[derive(Clone, Copy)]
pub(super) struct ShortEmail;

impl CommonForm for ShortEmail {
    #[inline(always)]
    fn matches<B: Block>(bytes: &[u8]) -> bool {
        const ATOM: AsciiSet = email::ATOM.ascii();
        let Some(all) = whole(bytes) else { return false };
        let block = B::load(bytes);
        let signs = block.find(&const { set_of(b"@") });
        let local = signs.wrapping_sub(1) & !signs;
        let sign = signs & signs.wrapping_neg();
        let marks = sign | block.find(&DOT) | block.find(&DOT_OR_HYPHEN) & !local;
        let words = block.find(&LETTERS_AND_DIGITS) | block.find(&ATOM) & local;
        (sign != 0) & (words | marks == all) & are_inner(marks, all)
    }
}
