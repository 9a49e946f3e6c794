//! A view of one value on either tape, for code outside the machine.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use super::{Item, Kind, NodeTape, Tape, TextTape};
use crate::Number;
use crate::escape::unescape_into;

#[derive(Clone, Copy)]
pub(crate) enum AnyTape<'t> {
    Text(TextTape<'t>),
    Nodes(NodeTape<'t>),
}

/// Evaluates `$body` with `$tape` bound to whichever tape `$value` is on.
macro_rules! on_tape {
    ($value:expr, $tape:ident => $body:expr) => {
        match $value.tape {
            AnyTape::Text($tape) => $body,
            AnyTape::Nodes($tape) => $body,
        }
    };
}

/// A value, or a key, on a tape.
#[derive(Clone, Copy)]
pub struct Value<'t> {
    pub(crate) tape: AnyTape<'t>,
    at: usize,
}

impl<'t> Value<'t> {
    #[inline]
    pub(crate) fn new(tape: AnyTape<'t>, at: usize) -> Self {
        Self { tape, at }
    }

    /// The first value of a simd-json tape.
    #[inline]
    pub fn from_nodes(nodes: &'t [simd_json::Node<'t>]) -> Self {
        Self::new(AnyTape::Nodes(NodeTape(nodes)), 0)
    }

    /// The index of the value's token. The root is at 0, and a member's value follows its key.
    #[inline]
    pub fn position(self) -> usize {
        self.at
    }

    /// The position after this value and all that is nested in it.
    #[inline]
    pub fn end(self) -> usize {
        on_tape!(self, tape => tape.after(self.at))
    }

    /// The value at `position` of the same tape.
    #[inline]
    pub fn at(self, position: usize) -> Self {
        Self::new(self.tape, position)
    }

    /// What the value is.
    #[inline]
    pub fn kind(self) -> Kind {
        on_tape!(self, tape => tape.item(self.at).kind())
    }

    /// The decoded content of a string or key. A key is always borrowed.
    #[inline]
    pub fn as_str(self) -> Option<Cow<'t, str>> {
        let (raw, escaped) = self.raw();
        (self.kind() == Kind::String).then(|| {
            if !escaped {
                return Cow::Borrowed(raw);
            }
            let mut decoded = String::new();
            unescape_into(raw, &mut decoded);
            Cow::Owned(decoded)
        })
    }

    /// Whether it is a string that a [writer](crate::TapeWriter::bytes) put in the place of bytes.
    #[inline]
    pub fn is_bytes(self) -> bool {
        let is_written = matches!(self.tape, AnyTape::Text(tape) if !tape.is_scanned());
        is_written && self.kind() == Kind::String && self.raw().1
    }

    /// The text of a key.
    #[inline]
    pub fn as_key(self) -> &'t str {
        self.raw().0
    }

    #[inline]
    fn raw(self) -> (&'t str, bool) {
        on_tape!(self, tape => (tape.item(self.at).raw(), tape.item(self.at).is_escaped()))
    }

    /// The value of a number.
    #[inline]
    pub fn as_number(self) -> Option<Number<'t>> {
        let is_number = matches!(self.kind(), Kind::Integer | Kind::Decimal);
        is_number.then(|| on_tape!(self, tape => tape.item(self.at).number()))
    }

    /// The elements of an array; nothing for any other value.
    pub fn elements(self) -> impl Iterator<Item = Value<'t>> + Clone {
        self.children(Kind::Array, 0)
    }

    /// The members of an object, in order; nothing for any other value.
    pub fn members(self) -> impl Iterator<Item = (&'t str, Value<'t>)> + Clone {
        self.children(Kind::Object, 1).map(|value| (value.at(value.at - 1).as_key(), value))
    }

    /// The last member named `key`.
    pub fn get(self, key: &str) -> Option<Value<'t>> {
        self.members().filter(|&(name, _)| name == key).last().map(|(_, value)| value)
    }

    /// The values in a container of `kind`, each of which has `keys` tokens before it.
    fn children(self, kind: Kind, keys: usize) -> impl Iterator<Item = Value<'t>> + Clone {
        let end = if self.kind() == kind { self.end() } else { 0 };
        let child = move |start: usize| (start < end).then(|| self.at(start + keys));
        std::iter::successors(child(self.at + 1), move |value| child(value.end()))
    }

    /// The first container in this value that lies within `max_depth` others, if there is one.
    pub fn nested_deeper_than(self, max_depth: usize) -> Option<Value<'t>> {
        let mut ends = smallvec::SmallVec::<[usize; 16]>::new();
        let (mut at, end) = (self.at, self.end());
        while at < end {
            while ends.last().is_some_and(|&end| end <= at) {
                ends.pop();
            }
            let value = self.at(at);
            // A value of few tokens cannot be deep, so most are skipped whole.
            if !value.kind().is_container() || value.end() - at <= max_depth - ends.len() {
                at = value.end();
            } else if ends.len() == max_depth {
                return Some(value);
            } else {
                ends.push(value.end());
                at += 1;
            }
        }
        None
    }

    /// The offset of the value's first byte in the scanned text. Other tapes have none.
    pub fn start(self) -> Option<usize> {
        self.text_tape().map(|tape| tape.start(self.at))
    }

    /// The value's bytes in the scanned text. For a container this walks its last children.
    pub fn span(self) -> Option<Range<usize>> {
        self.text_tape().map(|tape| tape.span(self.at))
    }

    fn text_tape(self) -> Option<TextTape<'t>> {
        match self.tape {
            AnyTape::Text(tape) => tape.is_scanned().then_some(tape),
            AnyTape::Nodes(_) => None,
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} at {}", self.kind(), self.at)
    }
}
