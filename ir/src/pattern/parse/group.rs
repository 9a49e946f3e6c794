//! Reads `(...)` in all its forms, and references to groups.

use std::collections::HashMap;
use std::ops::Range;

use super::{MAX_DEPTH, Parsed, Parser};
use crate::pattern::ast::{Node, Target};
use crate::pattern::unicode::{continues_identifier, starts_identifier};
use crate::stack::recurse;

const UNKNOWN_GROUP: &str = "`(?` must be followed by `:`, `=`, `!`, `<=`, `<!`, `<name>` or flags";

/// What is known of a pattern's capturing groups.
#[derive(Default)]
pub(super) struct Groups {
    /// How many the whole pattern has.
    total: usize,
    /// Whether any in the whole pattern has a name.
    pub(super) any_named: bool,
    /// How many have been read so far.
    pub(super) opened: usize,
    /// The groups read so far that a match can pass by, as sorted ranges.
    optional: Vec<Range<usize>>,
    names: Vec<Name>,
    name_indexes: HashMap<String, usize>,
}

struct Name {
    groups: Vec<usize>,
    /// Where its latest group starts or, until there is one, its first reference.
    offset: usize,
}

impl Groups {
    /// Counts groups ahead of parsing, since what `\2` and `\k` mean depends on later ones too.
    pub(super) fn survey(source: &str) -> Self {
        let mut groups = Self::default();
        let mut in_class = false;
        let mut bytes = source.as_bytes().iter();
        while let Some(byte) = bytes.next() {
            match (byte, bytes.as_slice()) {
                (b'\\', _) => _ = bytes.next(),
                (b'[', _) => in_class = true,
                (b']', _) => in_class = false,
                _ if in_class => {}
                (b'(', [b'?', b'<', next, ..]) if !matches!(next, b'=' | b'!') => {
                    groups.total += 1;
                    groups.any_named = true;
                }
                (b'(', rest) if !rest.starts_with(b"?") => groups.total += 1,
                _ => {}
            }
        }
        groups
    }

    /// What the survey should have found, if it was misled by comments, quoted text, nested classes
    /// or `(?P<name>`, none of which it knows.
    pub(super) fn corrected(&self) -> Option<Self> {
        let (total, any_named) = (self.opened, !self.names.is_empty());
        ((total, any_named) != (self.total, self.any_named)).then(|| Self {
            total,
            any_named,
            ..Self::default()
        })
    }

    /// Notes that a match can pass by the groups from `first` to the latest.
    pub(super) fn mark_optional(&mut self, first: usize) {
        if first < self.opened && !self.names.is_empty() {
            while self.optional.pop_if(|range| range.start >= first).is_some() {}
            self.optional.push(first..self.opened);
        }
    }

    fn is_optional(&self, group: usize) -> bool {
        let index = self.optional.partition_point(|range| range.end <= group);
        self.optional.get(index).is_some_and(|range| range.contains(&group))
    }

    fn index_of(&mut self, name: String, offset: usize) -> usize {
        *self.name_indexes.entry(name).or_insert_with(|| {
            self.names.push(Name { groups: Vec::new(), offset });
            self.names.len() - 1
        })
    }
}

impl<'a> Parser<'a> {
    /// Reads what follows the `(` at `start`.
    pub(super) fn group(&mut self, start: usize) -> Parsed<Node> {
        if !self.eat("?") {
            return self.capture(start);
        }
        if self.eat_foreign(">") {
            return Ok(Node::Atomic(Box::new(self.group_body(start)?)));
        }
        if self.eat_foreign("P=") {
            return self.python_reference(start);
        }
        if self.eat_foreign("P<") {
            return self.named_capture(start);
        }
        let behind = self.eat("<");
        let negated = self.eat("!");
        if negated || self.eat("=") {
            return Ok(Node::Look { behind, negated, body: Box::new(self.group_body(start)?) });
        }
        if behind {
            return self.named_capture(start);
        }
        let outer = (self.flags, self.is_verbose);
        self.modifiers(start, ":")?;
        let body = self.group_body(start);
        (self.flags, self.is_verbose) = outer;
        body
    }

    fn capture(&mut self, start: usize) -> Parsed<Node> {
        let group = self.groups.opened;
        self.groups.opened += 1;
        Ok(Node::Capture { group, body: Box::new(self.group_body(start)?) })
    }

    fn group_body(&mut self, start: usize) -> Parsed<Node> {
        if self.earlier_alternatives.len() > MAX_DEPTH {
            let cause = format!("groups nest deeper than the limit of {MAX_DEPTH}");
            return Err(self.error(start, cause));
        }
        let outer = (self.flags, self.is_verbose);
        let body = recurse(|| self.disjunction())?;
        (self.flags, self.is_verbose) = outer;
        if self.eat(")") { Ok(body) } else { Err(self.error(start, "`(` is never closed")) }
    }

    /// Applies a `(?i-s)`, if one is next. As in Go, it lasts to the end of the group around it.
    pub(super) fn inline_flags(&mut self) -> Parsed<bool> {
        let start = self.at;
        let Some(rest) = self.rest().strip_prefix("(?") else { return Ok(false) };
        let after = rest.trim_start_matches(|c| c == '-' || self.is_flag(c));
        let found = after.len() < rest.len() && after.starts_with(')') && self.eat_foreign("(?");
        if found {
            self.modifiers(start, ")")?;
        }
        Ok(found)
    }

    fn is_flag(&self, letter: char) -> bool {
        matches!(letter, 'i' | 'm' | 's') || (self.allows_foreign && matches!(letter, 'u' | 'x'))
    }

    fn flag_letters(&mut self) -> &'a str {
        let rest = self.rest();
        let length = rest.len() - rest.trim_start_matches(|c| self.is_flag(c)).len();
        self.at += length;
        &rest[..length]
    }

    /// Applies the `i-s` of `(?i-s:...)` or `(?i-s)`, and reads `end`. `(?:` changes nothing.
    fn modifiers(&mut self, start: usize, end: &str) -> Parsed<()> {
        let on = self.flag_letters();
        let has_hyphen = self.eat("-");
        let off = self.flag_letters();
        if !self.eat(end) {
            let rest = &self.source[start + 2..];
            let cause =
                if self.allows_foreign { unsupported_group(rest) } else { non_ecma_group(rest) };
            return Err(self.error(start, cause));
        }
        if has_hyphen && on.is_empty() && off.is_empty() {
            return Err(self.error(start, format_args!("`(?-{end}` names no flag")));
        }
        let (mut flags, mut is_verbose) = (self.flags, self.is_verbose);
        for (letter, flag) in [
            ('i', &mut flags.ignore_case),
            ('m', &mut flags.multiline),
            ('s', &mut flags.dot_all),
            ('x', &mut is_verbose),
        ] {
            match on.matches(letter).chain(off.matches(letter)).count() {
                0 => {}
                1 => *flag = on.contains(letter),
                _ => return Err(self.error(start, format_args!("the flag `{letter}` is repeated"))),
            }
        }
        (self.flags, self.is_verbose) = (flags, is_verbose);
        if on.contains('u') || off.contains('u') {
            self.warn(
                start,
                r"the flag `u` changes nothing: `\w` and `\d` stay ASCII; write `\p{L}` or `\p{Nd}`",
            );
        }
        Ok(())
    }

    /// Groups may share a name only if they cannot both take part in a match.
    fn named_capture(&mut self, start: usize) -> Parsed<Node> {
        let index = self.group_name(start, ">")?;
        let name = &mut self.groups.names[index];
        let is_excluded = self.earlier_alternatives.iter().any(|span| span.contains(&name.offset));
        if !name.groups.is_empty() && !is_excluded {
            return Err(self.error(start, "an earlier group has the same name"));
        }
        name.groups.push(self.groups.opened);
        name.offset = start;
        self.capture(start)
    }

    /// Reads a name and `end`, and gives the name's index.
    fn group_name(&mut self, start: usize, end: &str) -> Parsed<usize> {
        let mut name = String::new();
        while name.is_empty() || !self.eat(end) {
            let offset = self.at;
            let allowed = if name.is_empty() { starts_identifier } else { continues_identifier };
            let next = match self.eat(r"\u") {
                true => self.unicode_escape().and_then(char::from_u32),
                false => self.next(),
            };
            let cause = format_args!("a group name must be an identifier followed by `{end}`");
            name.push(next.filter(|&c| allowed(c)).ok_or_else(|| self.error(offset, cause))?);
        }
        Ok(self.groups.index_of(name, start))
    }

    /// Reads a backreference, if that is what follows the backslash at `start`.
    pub(super) fn reference(&mut self, start: usize) -> Parsed<Option<Target>> {
        if self.groups.any_named && self.eat("k<") {
            return Ok(Some(Target::Name(self.group_name(start, ">")?)));
        }
        Ok(self.attempt(|parser| {
            parser.peek().filter(|&c| c != '0')?;
            let number = parser.decimal()?;
            (number <= parser.groups.total).then(|| Target::Group(number - 1))
        }))
    }

    /// Reads the `name)` of `(?P=name)`.
    fn python_reference(&mut self, start: usize) -> Parsed<Node> {
        let index = self.group_name(start, ")")?;
        let name = &self.groups.names[index];
        let Some(&group) = name.groups.last() else {
            return Err(self.error(start, "`(?P=` refers to a name that no earlier group has"));
        };
        let is_excluded = self.earlier_alternatives.iter().any(|span| span.contains(&name.offset));
        if is_excluded || self.groups.is_optional(group) {
            self.warn(
                start,
                "if its group has not matched, `(?P=name)` takes nothing here but fails in Python; \
                 write `\\k<name>`, or make the group required",
            );
        }
        Ok(self.backreference(Target::Name(index)))
    }

    pub(super) fn backreference(&mut self, target: Target) -> Node {
        self.has_backreference = true;
        Node::Backreference { target, ignore_case: self.flags.ignore_case }
    }

    /// The groups of each name, once the whole pattern is read.
    pub(super) fn named_groups(&self) -> Parsed<Vec<Vec<usize>>> {
        let groups_of = |name: &Name| match name.groups.is_empty() {
            true => Err(self.error(name.offset, "`\\k` refers to a name that no group has")),
            false => Ok(name.groups.clone()),
        };
        self.groups.names.iter().map(groups_of).collect()
    }
}

/// What to say of `(?` followed by `rest`, with the ECMA-262 spelling of other dialects' groups.
fn non_ecma_group(rest: &str) -> &'static str {
    match rest.as_bytes() {
        [b'P', b'<', ..] => "`(?P<name>...)` is not ECMA-262; write `(?<name>...)`",
        [b'P', b'=', ..] => "`(?P=name)` is not ECMA-262; write `\\k<name>`",
        [b'i' | b'm' | b's' | b'-', ..] => {
            "the flags `i`, `m` and `s` must enclose what they apply to, as in `(?i:...)`"
        }
        _ => UNKNOWN_GROUP,
    }
}

/// What to say of `(?` followed by `rest`, where the syntax of other dialects is read.
fn unsupported_group(rest: &str) -> &'static str {
    match rest.as_bytes() {
        [b'(', ..] => "conditional groups are not supported; write alternatives with `|`",
        [b'R' | b'&' | b'0'..=b'9', ..] | [b'P', b'>', ..] => {
            "recursion is not supported; write the group out again"
        }
        [b'\'', ..] => "`(?'name'...)` is not supported; write `(?<name>...)`",
        [b'a'..=b'z' | b'U' | b'L' | b'-', ..] => {
            "flags must be among `i`, `m`, `s` and `x`, as in `(?i)` or `(?i-s:...)`"
        }
        _ => UNKNOWN_GROUP,
    }
}
