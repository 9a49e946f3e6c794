//! Recognises the patterns that need no regex engine, which are most of those in real schemas.

use memchr::memmem::Finder;

use super::ast::{Assertion, Node};
use super::runs::{Run, Runs, Table};
use crate::stack::recurse;

/// Beyond this many literals, one pass of the DFA beats trying each.
const MAX_ALTERNATIVES: usize = 16;
const MAX_PIECES: usize = 128;

pub(super) enum Shortcut {
    Everything,
    /// `^a$`, `^a`, `a$`, `^ab?c`, or a choice of these.
    Literals(Vec<Literal>),
    /// `abc`
    Contains(Box<Finder<'static>>),
    /// `[a-z]+`, `.`
    ContainsAny(Box<Table>),
    /// `^\d{4}-[a-z]+$`
    Runs(Runs),
}

pub(super) enum Literal {
    Whole(String),
    Prefix(String),
    Suffix(String),
}

/// One way through a pattern, with every choice made.
#[derive(Clone, Default)]
struct Path {
    from_start: bool,
    runs: Vec<Run>,
    to_end: bool,
}

impl Shortcut {
    pub(super) fn new(root: &Node) -> Option<Self> {
        if root.matches_everything() {
            return Some(Self::Everything);
        }
        let mut paths = extend(vec![Path::default()], root)?;
        paths.iter_mut().for_each(Path::trim);
        if let Some(literals) =
            paths.iter().try_fold(Vec::new(), |all, path| path.add_literals(all))
        {
            return Some(Self::Literals(literals));
        }
        let [path] = paths.as_slice() else { return None };
        match (path.from_start, path.runs.as_slice(), path.to_end) {
            (true, runs, to_end) => Runs::new(runs, to_end).map(Self::Runs),
            (false, [Run { set, min: 1, .. }], false) if set.as_char().is_none() => {
                Some(Self::ContainsAny(Box::new(Table::new(set))))
            }
            (false, _, false) => {
                Some(Self::Contains(Box::new(Finder::new(&path.text()?).into_owned())))
            }
            (false, _, true) => None,
        }
    }

    #[inline]
    pub(super) fn is_match(&self, text: &str) -> bool {
        match self {
            Self::Everything => true,
            Self::Literals(literals) => literals.iter().any(|literal| literal.is_match(text)),
            Self::Contains(finder) => finder.find(text.as_bytes()).is_some(),
            Self::ContainsAny(table) => text.chars().any(|c| table.contains(c)),
            Self::Runs(runs) => runs.is_match(text),
        }
    }
}

impl Literal {
    #[inline]
    fn is_match(&self, text: &str) -> bool {
        // Most texts differ in the first byte, so a loop beats a call to `memcmp`.
        let agrees = |literal: &str, offset: usize| {
            text.as_bytes()[offset..].iter().zip(literal.bytes()).all(|(&a, b)| a == b)
        };
        match self {
            Self::Whole(whole) => text.len() == whole.len() && agrees(whole, 0),
            Self::Prefix(prefix) => text.len() >= prefix.len() && agrees(prefix, 0),
            Self::Suffix(suffix) => {
                text.len().checked_sub(suffix.len()).is_some_and(|offset| agrees(suffix, offset))
            }
        }
    }
}

/// Every way to go on from one of `paths` through `node`, if they are few and simple.
fn extend(mut paths: Vec<Path>, node: &Node) -> Option<Vec<Path>> {
    recurse(|| match node.ungrouped() {
        Node::Sequence(nodes) => nodes.iter().try_fold(paths, extend),
        Node::Choice(nodes) => nodes.iter().try_fold(Vec::new(), |mut all, node| {
            all.extend(extend(paths.clone(), node)?);
            (all.len() <= MAX_ALTERNATIVES).then_some(all)
        }),
        node => {
            paths.iter_mut().try_for_each(|path| path.push(node))?;
            Some(paths)
        }
    })
}

impl Path {
    fn push(&mut self, node: &Node) -> Option<()> {
        match node {
            Node::Assert(Assertion::Start) if self.runs.is_empty() && !self.to_end => {
                self.from_start = true;
            }
            Node::Assert(Assertion::End) => self.to_end = true,
            _ if self.to_end || self.runs.len() == MAX_PIECES => return None,
            Node::Repeat(repeat) => {
                let set = repeat.body.ungrouped().to_set()?;
                self.runs.push(Run { set, min: repeat.count.min, max: repeat.count.max });
            }
            _ => self.runs.push(Run { set: node.to_set()?, min: 1, max: 1 }),
        }
        Some(())
    }

    /// At an end with no anchor, a match may as well take the least it can.
    fn trim(&mut self) {
        if !self.to_end {
            self.trim_end();
        }
        if !self.from_start {
            self.runs.reverse();
            self.trim_end();
            self.runs.reverse();
        }
    }

    fn trim_end(&mut self) {
        while self.runs.pop_if(|run| run.min == 0).is_some() {}
        if let Some(last) = self.runs.last_mut() {
            last.max = last.min;
        }
    }

    fn text(&self) -> Option<String> {
        self.runs.iter().map(Run::as_char).collect()
    }

    /// `all` and the literals that this path spells, with and without each optional character.
    fn add_literals(&self, mut all: Vec<Literal>) -> Option<Vec<Literal>> {
        let literal = match (self.from_start, self.to_end) {
            (true, true) => Literal::Whole,
            (true, false) => Literal::Prefix,
            (false, true) => Literal::Suffix,
            (false, false) => return None,
        };
        let mut texts = vec![String::new()];
        for run in &self.runs {
            let c = run.set.as_char().filter(|_| run.max == 1)?;
            let without = if run.min == 0 { texts.clone() } else { Vec::new() };
            texts.iter_mut().for_each(|text| text.push(c));
            texts.extend(without);
            if all.len() + texts.len() > MAX_ALTERNATIVES {
                return None;
            }
        }
        all.extend(texts.into_iter().map(literal));
        Some(all)
    }
}
