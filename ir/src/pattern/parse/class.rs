//! Reads `[...]`.

use std::mem;

use super::brackets::{ClassShape, posix_class_name};
use super::{MAX_DEPTH, Mode, Parsed, Parser};
use crate::pattern::ast::Node;
use crate::pattern::char_set::{CharSet, CodeRange};
use crate::pattern::class_names::posix_class;
use crate::stack::recurse;

const HYPHEN: u32 = b'-' as u32;
const BACKSPACE: u32 = 0x08;

/// What one character or escape stands for.
pub(super) enum Item {
    Code(u32),
    Set(CharSet),
}

/// A class that is being read.
#[derive(Clone, Copy)]
struct Class {
    /// The offset of its `[`.
    start: usize,
    shape: ClassShape,
    /// How many classes are around it.
    depth: usize,
}

impl Class {
    fn nests(self) -> bool {
        self.depth > 0 || self.shape.nests()
    }
}

impl Parser<'_> {
    /// Reads what follows the `[` at `start`.
    pub(super) fn class(&mut self, start: usize) -> Parsed<Node> {
        let set = self.class_set(start, 0)?;
        Ok(set.as_char().map_or(Node::Set(set), Node::Char))
    }

    fn class_set(&mut self, start: usize, depth: usize) -> Parsed<CharSet> {
        let shape = self.class_shapes.get(&start).copied().unwrap_or_default();
        let class = Class { start, shape, depth };
        self.check_class(class);
        let negated = self.eat("^");
        let mut ranges = Vec::new();
        if shape.starts_with_bracket {
            self.class_member(class, &mut ranges)?;
        }
        // What the operands before the latest `&&` leave out.
        let mut excluded = Vec::new();
        while !self.eat("]") {
            if !ranges.is_empty() && self.intersects(class) && self.eat("&&") {
                let operand = self.folded(CharSet::new(mem::take(&mut ranges)), start)?;
                excluded.extend_from_slice(operand.complement().ranges());
            }
            self.class_member(class, &mut ranges)?;
            if self.mode == Mode::Check {
                ranges.clear();
            }
        }
        let mut set = self.folded(CharSet::new(ranges), start)?;
        if !excluded.is_empty() {
            set = set.intersection(&CharSet::new(excluded).complement());
        }
        Ok(if negated { set.complement() } else { set })
    }

    /// Whether Java's `&&` is next, with an operand after it.
    fn intersects(&self, class: Class) -> bool {
        class.nests() && self.rest().starts_with("&&") && !self.rest().starts_with("&&]")
    }

    /// Warns if the dialects disagree on where `class` ends.
    fn check_class(&mut self, class: Class) {
        let Class { start, shape, .. } = class;
        let message = if shape.has_inner_class && !class.nests() {
            "the first `]` ends this class, though not in Java and Ruby; write `\\[` and `\\]` for \
             brackets, or one class for a union"
        } else if shape.has_inner_class && !shape.has_intersection {
            "a class inside a class is read as a union, as in Java and Ruby; write one class, or \
             `\\[` and `\\]` for brackets"
        } else if shape.starts_with_bracket && matches!(self.rest().get(..3), Some("^]*" | "^]+")) {
            "this `]` is read as a member of the class; write `[^\\]`, or `[\\s\\S]` for JavaScript's \
             `[^]`"
        } else {
            return self.check_plain_posix_class(start);
        };
        self.warn(start, message);
    }

    /// Warns if a `[:digit:]` at `start` is read as its letters.
    fn check_plain_posix_class(&mut self, start: usize) {
        if self.allows_foreign
            && let Some(name) = posix_class_name(&self.source[start..])
            && posix_class(name.trim_start_matches('^')).is_some()
        {
            let message =
                format_args!("`[:{name}:]` matches its own letters; write `[[:{name}:]]`");
            self.warn(start, message);
        }
    }

    fn class_member(&mut self, class: Class, ranges: &mut Vec<CodeRange>) -> Parsed<()> {
        let start = self.at;
        let first = self.class_item(class)?;
        let is_last =
            self.rest().starts_with("-]") || (class.nests() && self.rest().starts_with("-&&"));
        if is_last || !self.eat("-") {
            first.add_to(ranges);
            return Ok(());
        }
        match (first, self.class_item(class)?) {
            (Item::Code(first), Item::Code(last)) if first <= last => ranges.push((first, last)),
            (Item::Code(_), Item::Code(_)) => {
                let written = self.source[start..self.at].replace(char::is_control, "\u{FFFD}");
                return Err(
                    self.error(start, format_args!("the range `{written}` is out of order"))
                );
            }
            (first, last) => {
                self.legacy(start)?;
                [first, Item::Code(HYPHEN), last].into_iter().for_each(|item| item.add_to(ranges));
            }
        }
        Ok(())
    }

    fn class_item(&mut self, class: Class) -> Parsed<Item> {
        let start = self.at;
        if let Some(text) = self.quoted() {
            let set = CharSet::new(Vec::from_iter(text.chars().map(|c| (c.into(), c.into()))));
            return Ok(set.as_char().map_or(Item::Set(set), |c| Item::Code(c.into())));
        }
        match self.next() {
            None => Err(self.error(class.start, "`[` is never closed")),
            Some('\\') => self.class_escape(start),
            Some('[') => self.bracket_in_class(class, start),
            Some(c) => {
                self.check_member(c, start);
                Ok(Item::Code(u32::from(c)))
            }
        }
    }

    /// Warns if Java would not take the `member` at `start` for itself.
    fn check_member(&mut self, member: char, start: usize) {
        if self.allows_foreign && member == '&' && self.peek() == Some('&') {
            self.warn(start, "`&&` matches an ampersand; write `&`, or `&&[...]` to intersect");
        } else if self.is_verbose && matches!(member, '\t'..='\r' | ' ' | '#') {
            self.warn(start, "under the flag `x` this is a member, though not in Java; escape it");
        }
    }

    /// Reads what follows the `[` at `start`, inside `class`.
    fn bracket_in_class(&mut self, class: Class, start: usize) -> Parsed<Item> {
        if class.shape.has_posix_class
            && let Some(written) = posix_class_name(&self.source[start..])
        {
            self.at = start + written.len() + "[::]".len();
            let name = written.trim_start_matches('^');
            let cause = format_args!("`[:{name}:]` is not a POSIX class, as `[:alpha:]` is");
            let set = posix_class(name).ok_or_else(|| self.error(start, cause))?;
            return self.named_set(set, name != written, start);
        }
        if !class.nests() || self.peek() == Some(']') {
            self.check_plain_posix_class(start);
            return Ok(Item::Code(u32::from('[')));
        }
        if self.source[..start].ends_with('-') && !self.source[..start].ends_with(r"\-") {
            let cause = r"`-[` is unclear; write `&&[^...]` to subtract, or `\-` for a hyphen";
            return Err(self.error(start - 1, cause));
        }
        if class.depth == MAX_DEPTH {
            let cause = format_args!("classes nest deeper than the limit of {MAX_DEPTH}");
            return Err(self.error(start, cause));
        }
        let set = recurse(|| self.class_set(start, class.depth + 1))?;
        self.named_set(set, false, start)
    }

    fn class_escape(&mut self, start: usize) -> Parsed<Item> {
        let (length, code) = match *self.rest().as_bytes() {
            [b'b', ..] => (1, BACKSPACE),
            [b'-', ..] => (1, HYPHEN),
            [b'c', control @ (b'0'..=b'9' | b'_'), ..] => {
                self.legacy(start)?;
                (2, u32::from(control % 32))
            }
            _ => return self.escape(start),
        };
        self.at += length;
        Ok(Item::Code(code))
    }
}

impl Item {
    fn add_to(self, ranges: &mut Vec<CodeRange>) {
        match self {
            Self::Code(code) => ranges.push((code, code)),
            Self::Set(set) => ranges.extend_from_slice(set.ranges()),
        }
    }
}
