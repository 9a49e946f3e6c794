//! Reads a pattern: the grammar of Unicode mode, and that of Annex B wherever the first has no
//! reading. This file has terms and quantifiers; classes, escapes and groups have their own.

mod class;
mod escape;
mod group;

use std::fmt::Display;
use std::ops::Range;

use self::group::Groups;
use super::ast::{Assertion, Ast, Count, Node, Repeat, UNBOUNDED};
use super::char_set::{CharSet, LINE_TERMINATORS};
use super::{Flags, PatternError};

const MAX_BYTES: usize = 1 << 20;
const MAX_DEPTH: usize = 256;
/// Of all sets together. A few bytes of `\p{L}` stand for hundreds of ranges.
const MAX_RANGES: usize = 1 << 21;

type Parsed<T> = Result<T, PatternError>;

pub(super) fn parse(source: &str, flags: Flags) -> Parsed<Ast> {
    if source.len() > MAX_BYTES {
        return Err(PatternError(format!("the pattern is over the limit of {MAX_BYTES} bytes")));
    }
    Parser::new(source, flags, Mode::Compile).pattern()
}

/// Whether `source` is a pattern in Unicode mode proper, with no legacy syntax.
pub fn is_well_formed(source: &str) -> bool {
    Parser::new(source, Flags::default(), Mode::Check).pattern().is_ok()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Builds the tree, and accepts legacy syntax.
    Compile,
    /// Refuses legacy syntax, and keeps no tree, because the source is a record's and of any size.
    Check,
}

struct Parser<'a> {
    source: &'a str,
    /// The offset of the next byte to read.
    at: usize,
    mode: Mode,
    flags: Flags,
    groups: Groups,
    /// For each open disjunction, the span of its alternatives before the current one.
    earlier_alternatives: Vec<Range<usize>>,
    depth: usize,
    ranges: usize,
    has_backreference: bool,
    warning: Option<String>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a str, flags: Flags, mode: Mode) -> Self {
        Self {
            source,
            at: 0,
            mode,
            flags,
            groups: Groups::survey(source),
            earlier_alternatives: Vec::new(),
            depth: 0,
            ranges: 0,
            has_backreference: false,
            warning: None,
        }
    }

    fn pattern(mut self) -> Parsed<Ast> {
        let root = self.disjunction()?;
        if self.peek().is_some() {
            return Err(self.error(self.at, "`)` closes no group"));
        }
        Ok(Ast {
            root,
            names: self.named_groups()?,
            groups: self.groups.opened,
            has_backreference: self.has_backreference,
            depth: self.depth,
            ranges_read: self.ranges,
            warning: self.warning,
        })
    }

    fn disjunction(&mut self) -> Parsed<Node> {
        let level = self.earlier_alternatives.len();
        self.depth = self.depth.max(level);
        self.earlier_alternatives.push(self.at..self.at);
        let mut node = self.alternative()?;
        if self.peek() == Some('|') {
            let mut alternatives = vec![node];
            while self.eat("|") {
                self.earlier_alternatives[level].end = self.at;
                let alternative = self.alternative()?;
                self.keep(&mut alternatives, alternative);
            }
            node = Node::Choice(alternatives);
        }
        self.earlier_alternatives.pop();
        Ok(node)
    }

    fn alternative(&mut self) -> Parsed<Node> {
        let mut terms = Vec::new();
        while let Some(first) = self.peek().filter(|c| !matches!(c, '|' | ')')) {
            let term = self.term(first)?;
            self.keep(&mut terms, term);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Node::Sequence(terms) })
    }

    fn term(&mut self, first: char) -> Parsed<Node> {
        if let Some(assertion) = self.assertion(first) {
            return Ok(Node::Assert(assertion));
        }
        let (start, first_group) = (self.at, self.groups.opened);
        let body = self.atom(first)?;
        let quantifier = self.at;
        let Some(count) = self.quantifier()? else { return Ok(body) };
        match self.source.as_bytes()[start..] {
            [b'(', b'?', b'=' | b'!', ..] => self.legacy(quantifier)?,
            [b'(', b'?', b'<', b'=' | b'!', ..] => {
                return Err(self.error(quantifier, "a lookbehind cannot be repeated"));
            }
            _ => {}
        }
        Ok(Node::Repeat(Box::new(Repeat { body, count, groups: first_group..self.groups.opened })))
    }

    fn assertion(&mut self, first: char) -> Option<Assertion> {
        let Flags { ignore_case, multiline, .. } = self.flags;
        let boundary = |negated| Assertion::WordBoundary { negated, ignore_case };
        let (length, assertion) = match first {
            '^' => (1, if multiline { Assertion::LineStart } else { Assertion::Start }),
            '$' => (1, if multiline { Assertion::LineEnd } else { Assertion::End }),
            '\\' if self.rest().starts_with(r"\b") => (2, boundary(false)),
            '\\' if self.rest().starts_with(r"\B") => (2, boundary(true)),
            _ => return None,
        };
        self.at += length;
        Some(assertion)
    }

    fn atom(&mut self, first: char) -> Parsed<Node> {
        let start = self.at;
        if self.quantifier()?.is_some() {
            return Err(self.error(start, format_args!("`{first}` has nothing to repeat")));
        }
        self.at += first.len_utf8();
        match first {
            '(' => self.group(start),
            '[' => self.class(start),
            '\\' => self.atom_escape(start),
            '.' if self.flags.dot_all => Ok(Node::Set(CharSet::full())),
            '.' => Ok(Node::Set(CharSet::new(LINE_TERMINATORS).complement())),
            ']' | '{' | '}' => self.legacy(start).map(|()| Node::Char(first)),
            _ => Ok(self.literal(u32::from(first))),
        }
    }

    fn literal(&self, code: u32) -> Node {
        match char::from_u32(code) {
            Some(c) if !self.flags.ignore_case => Node::Char(c),
            _ if self.folds_case() => Node::Set(CharSet::single(code).with_other_cases()),
            _ => Node::Set(CharSet::single(code)),
        }
    }

    fn folds_case(&self) -> bool {
        self.flags.ignore_case && self.mode == Mode::Compile
    }

    /// A wide set has few ranges but thousands of cases to look up, so those are charged too.
    fn folded(&mut self, set: CharSet, start: usize) -> Parsed<CharSet> {
        const CASES_PER_RANGE: usize = 8;
        if !self.folds_case() {
            return Ok(set);
        }
        self.charge(set.other_cases().count() / CASES_PER_RANGE, start)?;
        Ok(set.with_other_cases())
    }

    fn charge(&mut self, ranges: usize, start: usize) -> Parsed<()> {
        self.ranges += ranges;
        if self.ranges > MAX_RANGES && self.mode == Mode::Compile {
            let cause = format!("the pattern is over the limit of {MAX_RANGES} character ranges");
            return Err(self.error(start, cause));
        }
        Ok(())
    }

    fn quantifier(&mut self) -> Parsed<Option<Count>> {
        let start = self.at;
        let bounds = match self.next() {
            Some('*') => Some((0, UNBOUNDED)),
            Some('+') => Some((1, UNBOUNDED)),
            Some('?') => Some((0, 1)),
            Some('{') => self.braced_bounds(),
            _ => None,
        };
        let Some((min, max)) = bounds else {
            self.at = start;
            return Ok(None);
        };
        if min > max {
            let written = &self.source[start..self.at];
            return Err(
                self.error(start, format_args!("the counts in `{written}` are out of order"))
            );
        }
        Ok(Some(Count { min, max, greedy: !self.eat("?") }))
    }

    fn braced_bounds(&mut self) -> Option<(usize, usize)> {
        let min = self.decimal()?;
        let max = if self.eat(",") { self.decimal().unwrap_or(UNBOUNDED) } else { min };
        self.eat("}").then_some((min, max))
    }

    /// A number too large to hold is larger than any text, and so as good as unbounded.
    fn decimal(&mut self) -> Option<usize> {
        let digits = self.take_while(|c| c.is_ascii_digit());
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(UNBOUNDED))
    }

    fn keep<T>(&self, list: &mut Vec<T>, item: T) {
        if self.mode == Mode::Compile {
            list.push(item);
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn next(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += c.len_utf8())
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().starts_with(expected);
        if found {
            self.at += expected.len();
        }
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Runs `read`, and goes back if it finds nothing.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = read(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    /// Notes that only Annex B allows what is at `offset`.
    fn legacy(&self, offset: usize) -> Parsed<()> {
        match self.mode {
            Mode::Compile => Ok(()),
            Mode::Check => Err(self.error(offset, "Unicode mode does not allow this")),
        }
    }

    fn error(&self, offset: usize, cause: impl Display) -> PatternError {
        PatternError(self.located(offset, cause))
    }

    fn located(&self, offset: usize, message: impl Display) -> String {
        format!("{message} (at character {})", self.source[..offset].chars().count() + 1)
    }
}
