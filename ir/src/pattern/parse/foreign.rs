//! Reads the escapes, comments and quoted text of Go, Java, Python and Ruby. Unicode mode refuses
//! each of them, so none changes the meaning of a pattern that ECMA-262 defines.

use super::class::Item;
use super::{Parsed, Parser};
use crate::pattern::ast::{Assertion, Node};
use crate::pattern::char_set::{CharSet, CodeRange, LAST_CODE_POINT};
use crate::pattern::class_names;

const HORIZONTAL_SPACE: &[CodeRange] = &[
    (0x09, 0x09),
    (0x20, 0x20),
    (0xA0, 0xA0),
    (0x1680, 0x1680),
    (0x180E, 0x180E),
    (0x2000, 0x200A),
    (0x202F, 0x202F),
    (0x205F, 0x205F),
    (0x3000, 0x3000),
];
const VERTICAL_SPACE: &[CodeRange] = &[(0x0A, 0x0D), (0x85, 0x85), (0x2028, 0x2029)];

/// Escapes that mean something elsewhere and are not supported, with what to do instead.
const UNSUPPORTED: &[(&str, &str)] = &[
    ("G", "write `^`"),
    ("K", "leave it out"),
    ("X", r"`\P{M}\p{M}*` comes close"),
    ("N{", r"write the character or its code, as in `\u{2014}`"),
    ("g<", "write the group out again"),
    ("g{", r"write a backreference as `\1` or `\k<name>`"),
];

impl<'a> Parser<'a> {
    /// Reads `expected` if it is next and other dialects are allowed.
    pub(super) fn eat_foreign(&mut self, expected: &str) -> bool {
        self.allows_foreign && self.eat(expected)
    }

    /// Passes `(?#...)` and an empty `\Q\E`, and under the flag `x` white space and `#` comments.
    pub(super) fn skip_comments(&mut self) -> Parsed<()> {
        while self.allows_foreign {
            let start = self.at;
            if self.eat("(?#") {
                self.take_while(|c| c != ')');
                if !self.eat(")") {
                    return Err(self.error(start, "`(?#` is never closed"));
                }
            } else if self.is_verbose && self.eat("#") {
                self.take_while(|c| c != '\n');
            } else if self.is_verbose {
                self.take_while(|c| matches!(c, '\t'..='\r' | ' '));
            }
            if !self.eat(r"\Q\E") && self.at == start {
                break;
            }
        }
        Ok(())
    }

    /// Reads `\Q...\E`, whose `\E` may be left off at the end of the pattern.
    pub(super) fn quoted(&mut self) -> Option<&'a str> {
        self.eat_foreign(r"\Q").then(|| {
            let (text, rest) = self.rest().split_once(r"\E").unwrap_or((self.rest(), ""));
            self.at = self.source.len() - rest.len();
            text
        })
    }

    pub(super) fn foreign_anchor(&mut self) -> Option<Assertion> {
        let start = self.at;
        if self.eat_foreign(r"\Z") {
            self.warn(
                start,
                "`\\Z` is read as the very end, as in Python, but Java and Ruby allow a final \
                 newline; write `$` or `\\n?$`",
            );
            return Some(Assertion::End);
        }
        let mut anchors = [(r"\A", Assertion::Start), (r"\z", Assertion::End)].into_iter();
        anchors.find(|(text, _)| self.eat_foreign(text)).map(|(_, anchor)| anchor)
    }

    /// Java and Go allow `${1,64}`, which people write in the hope of bounding a length.
    pub(super) fn counted_end(&mut self, end: Node) -> Parsed<Node> {
        if !self.allows_foreign || self.peek() != Some('{') {
            return Ok(end);
        }
        let start = self.at;
        let node = self.repeated(end, self.groups.opened)?;
        if self.at > start {
            self.warn(start, "a count after `$` bounds no length; put it after what it counts");
        }
        Ok(node)
    }

    /// What follows the backslash at `start`, if it is an escape that no class can hold.
    pub(super) fn foreign_atom_escape(&mut self, start: usize) -> Parsed<Option<Node>> {
        if let Some((escape, fix)) = UNSUPPORTED.iter().find(|it| self.eat_foreign(it.0)) {
            return Err(self.error(start, format_args!("`\\{escape}` is not supported; {fix}")));
        }
        Ok(self.eat_foreign("R").then(|| {
            let pair = Node::Sequence(vec![Node::Char('\r'), Node::Char('\n')]);
            Node::Choice(vec![pair, Node::Set(CharSet::new(VERTICAL_SPACE))])
        }))
    }

    /// What follows the backslash at `start` and `letter`, inside a class or outside.
    pub(super) fn foreign_escape(&mut self, start: usize, letter: char) -> Parsed<Option<Item>> {
        if !self.allows_foreign {
            return Ok(None);
        }
        let (ranges, negated) = match letter {
            'p' | 'P' => return self.foreign_property(start, letter == 'P'),
            'h' | 'H' => {
                self.warn(
                    start,
                    "`\\h` is read as horizontal space, as in Java, but is a hexadecimal digit in \
                     Ruby; write `[\\t\\p{Zs}]` or `[0-9a-fA-F]`",
                );
                (HORIZONTAL_SPACE, letter == 'H')
            }
            'V' => (VERTICAL_SPACE, true),
            _ => return Ok(self.attempt(|parser| parser.foreign_code(letter)).map(Item::Code)),
        };
        self.named_set(CharSet::new(ranges), negated, start).map(Some)
    }

    fn foreign_code(&mut self, letter: char) -> Option<u32> {
        match letter {
            'a' => Some(0x07),
            'e' => Some(0x1B),
            'x' => self.braced_code(),
            'U' => self.hex(8).filter(|&code| code <= LAST_CODE_POINT),
            _ => None,
        }
    }

    /// Reads the `L` of `\pL`, or `{Name}` or `{^Name}`.
    fn foreign_property(&mut self, start: usize, negated: bool) -> Parsed<Option<Item>> {
        let after_letter = self.at;
        let written = match self.peek() {
            Some('{') => self.braced(|c| c.is_ascii_alphanumeric() || "_=^& -".contains(c)),
            _ => self.next().map(|_| &self.source[after_letter..self.at]),
        };
        let written = written.unwrap_or_default();
        let name = written.strip_prefix('^').unwrap_or(written);
        if let Some(set) = class_names::property(name) {
            return self.named_set(set, negated != (name != written), start).map(Some);
        }
        if ["In", "blk=", "block=", "java"].iter().any(|prefix| name.starts_with(prefix)) {
            let fix = r"write a script or a range, as in `\p{Script=Greek}` or `[\u0370-\u03FF]`";
            return Err(self.error(start, format_args!("`{name}` is not supported; {fix}")));
        }
        self.at = after_letter;
        Ok(None)
    }

    /// Unlike ECMA-262, other dialects add the other cases before they negate.
    pub(super) fn named_set(&mut self, set: CharSet, negated: bool, start: usize) -> Parsed<Item> {
        self.charge(set.ranges().len(), start)?;
        Ok(Item::Set(if negated { self.folded(set, start)?.complement() } else { set }))
    }

    /// Warns if the `{` at `start` is plain text but looks like a count: `{1-3}`, `{1, 3}`.
    pub(super) fn check_plain_brace(&mut self, start: usize) {
        let rest = self.rest();
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || " ,-.".contains(c));
        if self.allows_foreign && after.len() < rest.len() && after.starts_with('}') {
            self.warn(start, r"this is no count, so it matches itself; write `{1,3}`, or `\{`");
        }
    }

    /// Warns if the whole pattern looks like a JavaScript literal rather than part of a path.
    pub(super) fn check_slashes(&mut self) {
        let unflagged = self.source.trim_end_matches(['d', 'g', 'i', 'm', 's', 'u', 'x', 'y']);
        let Some(body) = unflagged.strip_prefix('/').and_then(|it| it.strip_suffix('/')) else {
            return;
        };
        let is_anchored = body.starts_with('^') || body.ends_with('$');
        let has_bare_slash = body.matches('/').count() > body.matches(r"\/").count();
        if is_anchored || (body.contains(['\\', '[', '(', '*', '+', '?', '|']) && !has_bare_slash) {
            self.warn(
                0,
                "the slashes of `/.../` are matched as text; leave them out, or write `\\/` to \
                 match one",
            );
        }
    }
}
