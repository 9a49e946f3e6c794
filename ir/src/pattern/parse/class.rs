//! Reads `[...]`.

use super::{Mode, Parsed, Parser};
use crate::pattern::ast::Node;
use crate::pattern::char_set::{CharSet, CodeRange};

const HYPHEN: u32 = b'-' as u32;
const BACKSPACE: u32 = 0x08;

/// What one character or escape stands for.
pub(super) enum Item {
    Code(u32),
    Set(CharSet),
}

impl Parser<'_> {
    /// Reads what follows the `[` at `start`.
    pub(super) fn class(&mut self, start: usize) -> Parsed<Node> {
        let negated = self.eat("^");
        let mut ranges = Vec::new();
        while !self.eat("]") {
            self.class_member(start, &mut ranges)?;
            if self.mode == Mode::Check {
                ranges.clear();
            }
        }
        let set = self.folded(CharSet::new(ranges), start)?;
        let set = if negated { set.complement() } else { set };
        Ok(set.as_char().map_or(Node::Set(set), Node::Char))
    }

    fn class_member(&mut self, class: usize, ranges: &mut Vec<CodeRange>) -> Parsed<()> {
        let start = self.at;
        let first = self.class_item(class)?;
        if self.rest().starts_with("-]") || !self.eat("-") {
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

    fn class_item(&mut self, class: usize) -> Parsed<Item> {
        let start = self.at;
        match self.next() {
            None => Err(self.error(class, "`[` is never closed")),
            Some('\\') => self.class_escape(start),
            Some(c) => Ok(Item::Code(u32::from(c))),
        }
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
