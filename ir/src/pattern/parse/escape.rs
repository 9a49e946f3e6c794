//! Reads what follows a backslash. `start` is always the offset of that backslash.

use super::class::Item;
use super::{Mode, Parsed, Parser};
use crate::pattern::SYNTAX_CHARACTERS;
use crate::pattern::ast::Node;
use crate::pattern::char_set::{CharSet, DIGITS, LAST_CODE_POINT, SPACE};
use crate::pattern::unicode::Property;

impl<'a> Parser<'a> {
    /// An escape outside a class.
    pub(super) fn atom_escape(&mut self, start: usize) -> Parsed<Node> {
        if let Some(target) = self.reference(start)? {
            return Ok(self.backreference(target));
        }
        if let Some(node) = self.foreign_atom_escape(start)? {
            return Ok(node);
        }
        Ok(match self.escape(start)? {
            Item::Code(code) => self.literal(code),
            Item::Set(set) => Node::Set(self.folded(set, start)?),
        })
    }

    /// An escape that means the same inside a class and outside.
    pub(super) fn escape(&mut self, start: usize) -> Parsed<Item> {
        let Some(letter) = self.next() else {
            return Err(self.error(start, "`\\` has nothing to escape"));
        };
        if let Some(set) = self.attempt(|parser| parser.set_escape(letter)) {
            self.charge(set.ranges().len(), start)?;
            return Ok(Item::Set(if letter.is_uppercase() { set.complement() } else { set }));
        }
        if let Some(code) = self.attempt(|parser| parser.character_escape(letter)) {
            return Ok(Item::Code(code));
        }
        match self.foreign_escape(start, letter)? {
            Some(item) => Ok(item),
            None => self.legacy_escape(start, letter).map(Item::Code),
        }
    }

    /// The set of the lower-case form of `letter`.
    fn set_escape(&mut self, letter: char) -> Option<CharSet> {
        match letter.to_ascii_lowercase() {
            'd' => Some(CharSet::new(DIGITS)),
            's' => Some(CharSet::new(SPACE)),
            'w' => Some(CharSet::word(self.flags.ignore_case)),
            'p' => {
                let name = self.braced(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '='))?;
                let property = Property::named(name)?;
                Some(match self.mode {
                    Mode::Compile => property.members(name),
                    Mode::Check => CharSet::default(),
                })
            }
            _ => None,
        }
    }

    fn character_escape(&mut self, letter: char) -> Option<u32> {
        match letter {
            't' => Some(0x09),
            'n' => Some(0x0A),
            'v' => Some(0x0B),
            'f' => Some(0x0C),
            'r' => Some(0x0D),
            '0' if !self.peek().is_some_and(|c| c.is_ascii_digit()) => Some(0),
            'c' => self.next().filter(char::is_ascii_alphabetic).map(|c| u32::from(c) % 32),
            'x' => self.hex(2),
            'u' => self.unicode_escape(),
            _ => (letter == '/' || SYNTAX_CHARACTERS.contains(letter)).then_some(u32::from(letter)),
        }
    }

    /// What follows `\u`: `{1F600}`, `00E9`, or a surrogate pair in two escapes.
    pub(super) fn unicode_escape(&mut self) -> Option<u32> {
        if self.peek() == Some('{') {
            return self.braced_code();
        }
        let unit = self.hex(4)?;
        let pair = self.attempt(|parser| {
            let trail = parser.eat(r"\u").then(|| parser.hex(4))??;
            ((0xD800..0xDC00).contains(&unit) && (0xDC00..0xE000).contains(&trail))
                .then(|| 0x10000 + ((unit - 0xD800) << 10) + (trail - 0xDC00))
        });
        Some(pair.unwrap_or(unit))
    }

    fn legacy_escape(&mut self, start: usize, letter: char) -> Parsed<u32> {
        self.legacy(start)?;
        match letter {
            '0'..='7' => return Ok(self.octal(u32::from(letter) - u32::from('0'))),
            // The backslash stands for itself, and the `c` is read again.
            'c' => {
                self.at = start + 1;
                return Ok(u32::from('\\'));
            }
            'k' if self.groups.any_named => {
                return Err(self.error(start, "`\\k` must be outside a class and before `<name>`"));
            }
            _ if letter.is_ascii_alphabetic() => self.warn(start, plain_letter_warning(letter)),
            _ => {}
        }
        Ok(u32::from(letter))
    }

    /// Up to two more digits, while the value fits in a byte.
    fn octal(&mut self, mut value: u32) -> u32 {
        for _ in 0..2 {
            match self.peek().and_then(|c| c.to_digit(8)) {
                Some(digit) if value < 0o40 => value = value * 8 + digit,
                _ => break,
            }
            self.at += 1;
        }
        value
    }

    /// Reads `{1F600}`.
    pub(super) fn braced_code(&mut self) -> Option<u32> {
        let digits = self.braced(|c| c.is_ascii_hexdigit())?;
        u32::from_str_radix(digits, 16).ok().filter(|&code| code <= LAST_CODE_POINT)
    }

    pub(super) fn hex(&mut self, digits: usize) -> Option<u32> {
        (0..digits).try_fold(0, |value, _| Some(value * 16 + self.next()?.to_digit(16)?))
    }

    pub(super) fn braced(&mut self, wanted: impl Fn(char) -> bool) -> Option<&'a str> {
        self.eat("{").then(|| self.take_while(wanted)).filter(|_| self.eat("}"))
    }
}

fn plain_letter_warning(letter: char) -> String {
    let cause = match letter {
        'p' | 'P' => {
            "is not followed by a known Unicode property, such as `{Lu}` or `{Script=Greek}`"
        }
        'x' | 'u' => "is not followed by a character code",
        _ => "is not an escape in ECMA-262",
    };
    format!("`\\{letter}` {cause}, so it matches the letter `{letter}`")
}
