//! The parsed form of a pattern. Flags are already applied, so no engine needs to know them.

use std::ops::Range;
use std::slice;

use super::char_set::CharSet;
use crate::stack::recurse;

/// The `max` of a repeat that has none.
pub(super) const UNBOUNDED: usize = usize::MAX;

pub(super) struct Ast {
    pub(super) root: Node,
    /// How many groups capture. They are numbered from 0.
    pub(super) groups: usize,
    /// For each group name, the groups that bear it.
    pub(super) names: Vec<Vec<usize>>,
    pub(super) has_backreference: bool,
    /// How deeply groups nest.
    pub(super) depth: usize,
    /// The effort of building the sets, in character ranges.
    pub(super) ranges_read: usize,
    pub(super) warning: Option<String>,
}

pub(super) enum Node {
    Char(char),
    Set(CharSet),
    Assert(Assertion),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat(Box<Repeat>),
    Capture {
        group: usize,
        body: Box<Node>,
    },
    Look {
        behind: bool,
        negated: bool,
        body: Box<Node>,
    },
    /// Keeps the first way in which its body matches, whatever fails later.
    Atomic(Box<Node>),
    Backreference {
        target: Target,
        ignore_case: bool,
    },
}

pub(super) struct Repeat {
    pub(super) body: Node,
    pub(super) count: Count,
    /// The groups inside `body`, which each round forgets.
    pub(super) groups: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) min: usize,
    pub(super) max: usize,
    pub(super) greedy: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Assertion {
    Start,
    End,
    LineStart,
    LineEnd,
    WordBoundary { negated: bool, ignore_case: bool },
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Group(usize),
    /// An index into [`Ast::names`].
    Name(usize),
}

impl Target {
    /// The groups meant, of which at most one has matched at any time.
    pub(super) fn groups<'a>(&'a self, names: &'a [Vec<usize>]) -> &'a [usize] {
        match self {
            Self::Group(group) => slice::from_ref(group),
            Self::Name(name) => &names[*name],
        }
    }
}

impl Node {
    pub(super) fn children(&self) -> &[Node] {
        match self {
            Self::Sequence(nodes) | Self::Choice(nodes) => nodes,
            Self::Repeat(repeat) => slice::from_ref(&repeat.body),
            Self::Capture { body, .. } | Self::Look { body, .. } | Self::Atomic(body) => {
                slice::from_ref(body)
            }
            Self::Char(_) | Self::Set(_) | Self::Assert(_) | Self::Backreference { .. } => &[],
        }
    }

    /// This node without the capturing groups around it.
    pub(super) fn ungrouped(&self) -> &Node {
        let mut node = self;
        while let Self::Capture { body, .. } = node {
            node = body;
        }
        node
    }

    /// The characters that this node takes, if it takes exactly one and does nothing else.
    pub(super) fn to_set(&self) -> Option<CharSet> {
        match self {
            Self::Char(c) => Some(CharSet::single(u32::from(*c))),
            Self::Set(set) => Some(set.clone()),
            _ => None,
        }
    }

    /// Whether a match can only begin at the start of the text.
    pub(super) fn is_anchored(&self) -> bool {
        recurse(|| match self.ungrouped() {
            Self::Assert(assertion) => *assertion == Assertion::Start,
            Self::Sequence(nodes) => nodes.first().is_some_and(Self::is_anchored),
            Self::Choice(nodes) => nodes.iter().all(Self::is_anchored),
            _ => false,
        })
    }

    /// Whether a search for this node succeeds in every text. `false` may mean "not known".
    pub(super) fn matches_everything(&self) -> bool {
        use Assertion::{End, Start};
        recurse(|| match self.ungrouped() {
            Self::Choice(nodes) => nodes.iter().any(Self::matches_everything),
            Self::Sequence(nodes) => match nodes.as_slice() {
                [Self::Assert(Start), middle, Self::Assert(End)] => middle.takes_any_text(),
                [Self::Assert(Start), rest @ ..] | [rest @ .., Self::Assert(End)] | rest => {
                    rest.iter().all(Self::is_optional)
                }
            },
            Self::Assert(Start | End) => true,
            node => node.is_optional(),
        })
    }

    fn is_optional(&self) -> bool {
        matches!(self.ungrouped(), Self::Repeat(repeat) if repeat.count.min == 0)
    }

    fn takes_any_text(&self) -> bool {
        let Self::Repeat(repeat) = self.ungrouped() else { return false };
        (repeat.count.min, repeat.count.max) == (0, UNBOUNDED)
            && matches!(repeat.body.ungrouped(), Self::Set(set) if set.is_full())
    }
}
