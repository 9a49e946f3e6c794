//! Reads `(...)` in all its forms, and references to groups.

use std::collections::HashMap;

use super::{MAX_DEPTH, Parsed, Parser};
use crate::pattern::ast::{Node, Target};
use crate::pattern::unicode::{continues_identifier, starts_identifier};
use crate::stack::recurse;

/// What is known of a pattern's capturing groups.
#[derive(Default)]
pub(super) struct Groups {
    /// How many the whole pattern has.
    total: usize,
    /// Whether any in the whole pattern has a name.
    pub(super) any_named: bool,
    /// How many have been read so far.
    pub(super) opened: usize,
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

    fn index_of(&mut self, name: String, offset: usize) -> usize {
        *self.name_indexes.entry(name).or_insert_with(|| {
            self.names.push(Name { groups: Vec::new(), offset });
            self.names.len() - 1
        })
    }
}

impl Parser<'_> {
    /// Reads what follows the `(` at `start`.
    pub(super) fn group(&mut self, start: usize) -> Parsed<Node> {
        if !self.eat("?") {
            return self.capture(start);
        }
        let behind = self.eat("<");
        let negated = self.eat("!");
        if negated || self.eat("=") {
            return Ok(Node::Look { behind, negated, body: Box::new(self.group_body(start)?) });
        }
        if behind {
            self.name_next_group(start)?;
            return self.capture(start);
        }
        let outer = self.flags;
        self.modifiers(start)?;
        let body = self.group_body(start);
        self.flags = outer;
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
        let body = recurse(|| self.disjunction())?;
        if self.eat(")") { Ok(body) } else { Err(self.error(start, "`(` is never closed")) }
    }

    /// Applies the `i-s:` of `(?i-s:...)`. A plain `(?:...)` changes nothing.
    fn modifiers(&mut self, start: usize) -> Parsed<()> {
        let is_flag = |c| matches!(c, 'i' | 'm' | 's');
        let on = self.take_while(is_flag);
        let has_hyphen = self.eat("-");
        let off = self.take_while(is_flag);
        if !self.eat(":") {
            return Err(self.error(start, unknown_group(&self.source[start + 2..])));
        }
        if has_hyphen && on.is_empty() && off.is_empty() {
            return Err(self.error(start, "`(?-:` names no flag"));
        }
        let mut flags = self.flags;
        for (letter, flag) in
            [('i', &mut flags.ignore_case), ('m', &mut flags.multiline), ('s', &mut flags.dot_all)]
        {
            match on.matches(letter).chain(off.matches(letter)).count() {
                0 => {}
                1 => *flag = on.contains(letter),
                _ => return Err(self.error(start, format_args!("the flag `{letter}` is repeated"))),
            }
        }
        self.flags = flags;
        Ok(())
    }

    /// Groups may share a name only if they cannot both take part in a match.
    fn name_next_group(&mut self, start: usize) -> Parsed<()> {
        let index = self.group_name(start)?;
        let name = &mut self.groups.names[index];
        let is_excluded = self.earlier_alternatives.iter().any(|span| span.contains(&name.offset));
        if !name.groups.is_empty() && !is_excluded {
            return Err(self.error(start, "an earlier group has the same name"));
        }
        name.groups.push(self.groups.opened);
        name.offset = start;
        Ok(())
    }

    /// Reads `name>` and gives the name's index.
    fn group_name(&mut self, start: usize) -> Parsed<usize> {
        let mut name = String::new();
        while name.is_empty() || !self.eat(">") {
            let offset = self.at;
            let allowed = if name.is_empty() { starts_identifier } else { continues_identifier };
            let next = match self.eat(r"\u") {
                true => self.unicode_escape().and_then(char::from_u32),
                false => self.next(),
            };
            let cause = "a group name must be an identifier followed by `>`";
            name.push(next.filter(|&c| allowed(c)).ok_or_else(|| self.error(offset, cause))?);
        }
        Ok(self.groups.index_of(name, start))
    }

    /// Reads a backreference, if that is what follows the backslash at `start`.
    pub(super) fn reference(&mut self, start: usize) -> Parsed<Option<Target>> {
        if self.groups.any_named && self.eat("k<") {
            return Ok(Some(Target::Name(self.group_name(start)?)));
        }
        Ok(self.attempt(|parser| {
            parser.peek().filter(|&c| c != '0')?;
            let number = parser.decimal()?;
            (number <= parser.groups.total).then(|| Target::Group(number - 1))
        }))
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
fn unknown_group(rest: &str) -> &'static str {
    match rest.as_bytes() {
        [b'P', b'<', ..] => "`(?P<name>...)` is not ECMA-262; write `(?<name>...)`",
        [b'P', b'=', ..] => "`(?P=name)` is not ECMA-262; write `\\k<name>`",
        [b'i' | b'm' | b's' | b'-', ..] => {
            "the flags `i`, `m` and `s` must enclose what they apply to, as in `(?i:...)`"
        }
        _ => "`(?` must be followed by `:`, `=`, `!`, `<=`, `<!`, `<name>` or flags",
    }
}
