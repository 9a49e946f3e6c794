//! Reads a pattern: the grammar of Unicode mode, that of other dialects where it has no reading,
//! and last that of Annex B. This file has terms and quantifiers; classes, escapes and groups have
//! their own.

mod brackets;
mod class;
mod escape;
mod foreign;
mod group;

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;

use self::brackets::{ClassShape, class_shapes};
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
    let mut parser = Parser::new(source, flags, Mode::Compile);
    let ast = parser.pattern()?;
    match parser.groups.corrected() {
        Some(groups) => Parser { groups, ..Parser::new(source, flags, Mode::Compile) }.pattern(),
        None => Ok(ast),
    }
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
    /// Whether the syntax of other dialects is read.
    allows_foreign: bool,
    flags: Flags,
    /// The flag `x`.
    is_verbose: bool,
    class_shapes: HashMap<usize, ClassShape>,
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
        let allows_foreign = mode == Mode::Compile && !flags.javascript_only;
        let shapes = allows_foreign.then(|| class_shapes(source));
        let shapes = shapes.filter(|shapes| !shapes.is_empty() && !is_well_formed(source));
        Self {
            source,
            at: 0,
            mode,
            allows_foreign,
            flags,
            is_verbose: false,
            class_shapes: shapes.unwrap_or_default(),
            groups: Groups::survey(source),
            earlier_alternatives: Vec::new(),
            depth: 0,
            ranges: 0,
            has_backreference: false,
            warning: None,
        }
    }

    fn pattern(&mut self) -> Parsed<Ast> {
        if self.allows_foreign {
            self.check_slashes();
        }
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
            warning: self.warning.take(),
        })
    }

    fn disjunction(&mut self) -> Parsed<Node> {
        let (level, first_group) = (self.earlier_alternatives.len(), self.groups.opened);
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
            self.groups.mark_optional(first_group);
        }
        self.earlier_alternatives.pop();
        Ok(node)
    }

    fn alternative(&mut self) -> Parsed<Node> {
        let mut terms = Vec::new();
        while let Some(first) = self.next_term()? {
            if let Some(text) = self.quoted() {
                terms.extend(text.chars().map(|c| self.literal(u32::from(c))));
                let Some(last) = terms.pop() else { continue };
                terms.push(self.repeated(last, self.groups.opened)?);
            } else {
                let term = self.term(first)?;
                self.keep(&mut terms, term);
            }
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Node::Sequence(terms) })
    }

    /// Moves to the alternative's next term, if it has one, and gives its first character.
    fn next_term(&mut self) -> Parsed<Option<char>> {
        self.skip_comments()?;
        while self.inline_flags()? {
            self.skip_comments()?;
        }
        Ok(self.peek().filter(|c| !matches!(c, '|' | ')')))
    }

    fn term(&mut self, first: char) -> Parsed<Node> {
        let (start, first_group) = (self.at, self.groups.opened);
        if let Some(assertion) = self.assertion(first) {
            let node = Node::Assert(assertion);
            return if first == '$' { self.counted_end(node) } else { Ok(node) };
        }
        let body = self.atom(first)?;
        let end = self.at;
        match self.source.as_bytes()[start..] {
            [b'(', b'?', b'=' | b'!', ..] if self.quantifier()?.is_some() => self.legacy(end)?,
            [b'(', b'?', b'<', b'=' | b'!', ..] if self.quantifier()?.is_some() => {
                return Err(self.error(end, "a lookbehind cannot be repeated"));
            }
            _ => {}
        }
        self.at = end;
        self.repeated(body, first_group)
    }

    /// `body`, whose groups begin with `first_group`, under the quantifier that follows, if any.
    fn repeated(&mut self, body: Node, first_group: usize) -> Parsed<Node> {
        self.skip_comments()?;
        let Some(count) = self.quantifier()? else { return Ok(body) };
        if count.min == 0 {
            self.groups.mark_optional(first_group);
        }
        let groups = first_group..self.groups.opened;
        let repeat = Node::Repeat(Box::new(Repeat { body, count, groups }));
        let is_possessive = count.greedy && self.eat_foreign("+");
        Ok(if is_possessive { Node::Atomic(Box::new(repeat)) } else { repeat })
    }

    fn assertion(&mut self, first: char) -> Option<Assertion> {
        let Flags { ignore_case, multiline, .. } = self.flags;
        let boundary = |negated| Assertion::WordBoundary { negated, ignore_case };
        let (length, assertion) = match first {
            '^' => (1, if multiline { Assertion::LineStart } else { Assertion::Start }),
            '$' => (1, if multiline { Assertion::LineEnd } else { Assertion::End }),
            '\\' if self.rest().starts_with(r"\b") => (2, boundary(false)),
            '\\' if self.rest().starts_with(r"\B") => (2, boundary(true)),
            '\\' => return self.foreign_anchor(),
            _ => return None,
        };
        self.at += length;
        Some(assertion)
    }

    fn atom(&mut self, first: char) -> Parsed<Node> {
        let start = self.at;
        if !self.rest().starts_with("{,") && self.quantifier()?.is_some() {
            return Err(self.error(start, format_args!("`{first}` has nothing to repeat")));
        }
        self.at += first.len_utf8();
        match first {
            '(' => self.group(start),
            '[' => self.class(start),
            '\\' => self.atom_escape(start),
            '.' if self.flags.dot_all => Ok(Node::Set(CharSet::full())),
            '.' => Ok(Node::Set(CharSet::new(LINE_TERMINATORS).complement())),
            ']' | '{' | '}' => {
                if first == '{' {
                    self.check_plain_brace(start);
                }
                self.legacy(start).map(|()| Node::Char(first))
            }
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
        if self.eat_foreign(",") {
            return self.decimal().filter(|_| self.eat("}")).map(|max| (0, max));
        }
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

    /// Keeps only the first warning, since finding its place takes a pass over the source.
    fn warn(&mut self, offset: usize, message: impl Display) {
        if self.warning.is_none() && self.mode == Mode::Compile {
            self.warning = Some(self.located(offset, message));
        }
    }

    fn error(&self, offset: usize, cause: impl Display) -> PatternError {
        PatternError(self.located(offset, cause))
    }

    fn located(&self, offset: usize, message: impl Display) -> String {
        format!("{message} (at character {})", self.source[..offset].chars().count() + 1)
    }
}
