//! A JSON value as a flat list of tokens, in two representations behind one trait.
//!
//! A container's token comes first and counts the tokens nested in it, so any value is skipped in
//! one step. Reading is total: a position past the end holds `null`, and a token asked for what it
//! does not hold gives an empty answer. So no program and no hand-built tape can cause a bad read.

mod kind;
mod nodes;
mod repeats;
mod text;
mod value;

use std::ops::Range;

pub use kind::{Kind, Kinds};
pub(crate) use nodes::NodeTape;
pub use repeats::RepeatFinder;
pub(crate) use text::{PADDING, TextItem, TextTape, Token, WRITTEN};
pub(crate) use value::AnyTape;
pub use value::Value;

use crate::Number;
use crate::escape::unescape_into;
use crate::key::Key;

/// The tokens of one value.
pub(crate) trait Tape<'t>: Copy {
    type Item: Item<'t>;

    fn len(self) -> usize;

    fn item(self, at: usize) -> Self::Item;

    /// The items at `at` and after it, if the tape has both.
    fn pair(self, at: usize) -> Option<(Self::Item, Self::Item)>;

    /// The tape without what stands from `end` on, so that one test ends a loop and guards its reads.
    fn up_to(self, end: usize) -> Self;

    fn erase(self) -> AnyTape<'t>;

    /// The position after the value at `at`.
    #[inline(always)]
    fn after(self, at: usize) -> usize {
        (at + 1 + self.item(at).nested()).min(self.len())
    }

    /// The positions of the values directly in the container at `at`, keys included.
    #[inline(always)]
    fn children(self, at: usize) -> Children<Self> {
        self.values_in(at + 1..self.after(at))
    }

    /// The positions of the keys of the object at `at`. Each value follows its key.
    #[inline(always)]
    fn keys(self, at: usize) -> Children<Self> {
        self.keys_in(at + 1..self.after(at))
    }

    /// As [`Tape::children`], for the rest of a container.
    #[inline(always)]
    fn values_in(self, rest: Range<usize>) -> Children<Self> {
        Children { tape: self, next: rest.start, end: rest.end, stride: 0 }
    }

    /// As [`Tape::keys`], for the rest of an object.
    #[inline(always)]
    fn keys_in(self, rest: Range<usize>) -> Children<Self> {
        Children { stride: 1, ..self.values_in(rest) }
    }
}

#[inline(always)]
fn pair<T>(tokens: &[T], at: usize) -> Option<&[T; 2]> {
    // SAFETY: `at + 1` is below the length. The checked form takes two tests per member.
    (at < tokens.len().saturating_sub(1)).then(|| unsafe { &*tokens.as_ptr().add(at).cast() })
}

/// One token, with access to its text.
pub(crate) trait Item<'t>: Copy {
    fn kind(self) -> Kind;

    /// Whether the token is a `kind`, which on some tapes is quicker to tell than what it is.
    #[inline(always)]
    fn is(self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// How many tokens are nested in this one. Always below 2^32.
    fn nested(self) -> usize;

    /// A string's content, as it is stored.
    fn raw(self) -> &'t str;

    /// Whether [`Item::raw`] still holds escapes. Never so for a key.
    fn is_escaped(self) -> bool;

    /// [`Item::raw`], ready for a table lookup.
    fn key(self) -> Key<'t>;

    /// Whether [`Item::key`] is `key`. Most keys are told apart by their length, which is cheaper to get.
    #[inline(always)]
    fn is_key(self, key: Key<'_>) -> bool {
        self.raw().len() == key.bytes.len() && self.key() == key
    }

    fn number(self) -> Number<'t>;

    /// A string's content, decoded into `buffer` if it has to be.
    #[inline(always)]
    fn text<'b>(self, buffer: &'b mut String) -> &'b str
    where
        't: 'b,
    {
        if self.is_escaped() { unescape_into(self.raw(), buffer) } else { self.raw() }
    }
}

/// See [`Tape::children`] and [`Tape::keys`].
#[derive(Clone)]
pub(crate) struct Children<T> {
    tape: T,
    next: usize,
    end: usize,
    /// How far a step's value lies behind its position: 1 when stepping over keys.
    stride: usize,
}

impl<'t, T: Tape<'t>> Iterator for Children<T> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let at = self.next;
        if at >= self.end {
            return None;
        }
        let value = at + self.stride;
        self.next = value + 1 + self.tape.item(value).nested();
        Some(at)
    }
}
