//! Makes random strings that match a pattern.
//!
//! Each attempt picks a length and divides it among the nodes of the tree. Assertions are not
//! solved: the result is checked against the pattern, and the next attempt tries other choices.

use std::ops::{Range, RangeInclusive};

use fastrand::Rng;
use tapeline_vm::Work;

use super::Pattern;
use super::ast::{Ast, Node, Repeat};
use super::char_set::{CharSet, CodeRange};
use crate::stack::recurse;

const ATTEMPTS: usize = 100;
/// How far beyond the shortest possible length samples usually go.
const SPREAD: usize = 16;
/// The work of visiting a node or drawing a character.
const VISIT_STEPS: usize = 8;
const LONGEST: usize = 1 << 22;

const ALPHANUMERIC: &[CodeRange] = &[(0x30, 0x39), (0x41, 0x5A), (0x61, 0x7A)];
const PRINTABLE: &[CodeRange] = &[(0x20, 0x7E)];
/// Some Latin, Greek, Cyrillic, Han and emoji.
const FAMILIAR: &[CodeRange] =
    &[(0xC0, 0x17F), (0x3B1, 0x3C9), (0x410, 0x44F), (0x4E00, 0x4E3F), (0x1F600, 0x1F62F)];
const SCALAR_VALUES: &[CodeRange] = &[(0, 0xD7FF), (0xE000, 0x10FFFF)];

pub(super) fn sample(
    pattern: &Pattern,
    rng: &mut Rng,
    length: RangeInclusive<usize>,
    work: &mut Work,
) -> Option<String> {
    let ast = &*pattern.ast;
    let mut sampler =
        Sampler { ast, rng, work, text: Vec::new(), hints: Vec::new(), groups: Vec::new() };
    let own = sampler.lengths(&ast.root)?;
    let shortest = own.min.max(*length.start());
    if shortest > LONGEST.min(*length.end()) {
        return None;
    }
    for attempt in 0..ATTEMPTS {
        sampler.spend(1 + ast.groups)?;
        let longest = (shortest + SPREAD + attempt).min(own.max.max(shortest)).min(*length.end());
        let aim = sampler.rng.usize(shortest..=longest);
        // A lookaround may need text that the pattern itself does not take.
        let padded = if attempt < ATTEMPTS / 2 { *length.start() } else { aim + attempt % 4 };
        if let Some(text) = sampler.attempt(aim, padded)
            && length.contains(&text.chars().count())
            && pattern.is_match_within(&text, sampler.work).ok()?
        {
            return Some(text);
        }
    }
    None
}

/// The fewest and the most characters that a node takes.
#[derive(Clone, Copy)]
struct Lengths {
    min: usize,
    max: usize,
}

struct Sampler<'a> {
    ast: &'a Ast,
    rng: &'a mut Rng,
    work: &'a mut Work,
    text: Vec<Drawn>,
    /// What lookaheads would like at each position.
    hints: Vec<Option<char>>,
    /// Where in `text` each group matched.
    groups: Vec<Range<usize>>,
}

#[derive(Clone, Copy)]
struct Drawn {
    c: char,
    /// Whether it came from a set such as `.`, so that nearly any other would do.
    is_filler: bool,
}

impl Sampler<'_> {
    fn attempt(&mut self, aim: usize, padded: usize) -> Option<String> {
        self.text.clear();
        self.hints.clear();
        self.groups = vec![0..0; self.ast.groups];
        self.node(&self.ast.root, aim)?;
        let (matched, anything) = (self.text.len(), CharSet::full());
        while self.text.len() < padded {
            self.spend(1)?;
            self.draw(&anything)?;
        }
        if self.rng.bool() {
            self.text.rotate_left(matched);
        }
        Some(self.text.iter().map(|drawn| drawn.c).collect())
    }

    /// Appends a match of `node`, as near to `aim` characters as comes easily.
    fn node(&mut self, node: &Node, aim: usize) -> Option<()> {
        self.spend(1)?;
        let start = self.text.len();
        recurse(|| {
            match node {
                Node::Char(c) => self.text.push(Drawn { c: *c, is_filler: false }),
                Node::Set(set) => self.draw(set)?,
                Node::Sequence(nodes) => {
                    let parts = self.measured(nodes)?;
                    self.share(&parts, aim)?;
                }
                Node::Choice(nodes) => self.choose(nodes, aim)?,
                Node::Repeat(repeat) => self.repeat(repeat, aim)?,
                Node::Atomic(body) => self.node(body, aim)?,
                Node::Capture { group, body } => {
                    self.node(body, aim)?;
                    self.groups[*group] = start..self.text.len();
                }
                Node::Backreference { target, .. } => {
                    for &group in target.groups(&self.ast.names) {
                        let earlier = self.text.get(self.groups[group].clone())?.to_vec();
                        self.spend(earlier.len() + 1)?;
                        self.text.extend(earlier);
                    }
                }
                Node::Look { negated: true, .. } | Node::Assert(_) => {}
                Node::Look { behind: true, body, .. } if start == 0 => self.node(body, 0)?,
                Node::Look { behind: true, .. } => {}
                Node::Look { body, .. } => self.look_ahead(body)?,
            }
            Some(())
        })
    }

    /// Draws a match of a lookahead and leaves it as hints for what follows.
    fn look_ahead(&mut self, body: &Node) -> Option<()> {
        let (start, aim) = (self.text.len(), self.rng.usize(..SPREAD / 2));
        self.node(body, aim)?;
        self.hints.resize(self.hints.len().max(self.text.len()), None);
        for (hint, drawn) in self.hints[start..].iter_mut().zip(self.text.drain(start..)) {
            if !drawn.is_filler {
                *hint = Some(drawn.c);
            }
        }
        Some(())
    }

    /// Takes an alternative that can have the length, mostly.
    fn choose(&mut self, nodes: &[Node], aim: usize) -> Option<()> {
        let mut options = self.measured(nodes)?;
        self.rng.shuffle(&mut options);
        let insist = self.rng.bool();
        let fitting = options.iter().find(|(_, own)| insist && (own.min..=own.max).contains(&aim));
        self.node(fitting.or(options.first())?.0, aim)
    }

    fn repeat(&mut self, repeat: &Repeat, aim: usize) -> Option<()> {
        let each = self.lengths(&repeat.body)?;
        let allowed = |rounds: usize| rounds.clamp(repeat.count.min, repeat.count.max);
        let fewest = allowed(aim.div_ceil(each.max.max(1)));
        let most = allowed(aim / each.min.max(1));
        let rounds = self.rng.usize(fewest.min(most)..=most.max(fewest));
        self.spend(rounds)?;
        self.share(&vec![(&repeat.body, each); rounds], aim)
    }

    /// Appends `parts` in order, giving each a random share of `aim` that the rest can make up.
    fn share(&mut self, parts: &[(&Node, Lengths)], aim: usize) -> Option<()> {
        let end = self.text.len() + aim;
        let capped = |length: usize| length.min(aim);
        let mut rest_min: usize = parts.iter().map(|(_, own)| capped(own.min)).sum();
        let mut rest_max: usize = parts.iter().map(|(_, own)| capped(own.max)).sum();
        for (node, own) in parts {
            rest_min -= capped(own.min);
            rest_max -= capped(own.max);
            let left = end.saturating_sub(self.text.len());
            let share =
                self.rng.usize(left.saturating_sub(rest_max)..=left.saturating_sub(rest_min));
            self.node(node, share.min(own.max))?;
        }
        Some(())
    }

    /// Appends a member of `set`, preferring those that people would write.
    fn draw(&mut self, set: &CharSet) -> Option<()> {
        let hint = self.hints.get(self.text.len()).copied().flatten().filter(|&c| set.contains(c));
        let first_choice = match self.rng.u8(..20) {
            0 => FAMILIAR,
            1..=4 => PRINTABLE,
            _ => ALPHANUMERIC,
        };
        let pools = [first_choice, PRINTABLE, FAMILIAR, SCALAR_VALUES];
        let c = hint.or_else(|| pools.into_iter().find_map(|pool| self.member(set, pool)))?;
        let is_filler = set.contains('a') && set.contains('0') && set.contains('.');
        self.text.push(Drawn { c, is_filler });
        Some(())
    }

    /// A random character that is in both `set` and `pool`.
    fn member(&mut self, set: &CharSet, pool: &[CodeRange]) -> Option<char> {
        let common = || {
            pool.iter().flat_map(|&(low, high)| {
                let reached = set.ranges().iter().take_while(move |range| range.0 <= high);
                reached.map(move |&(first, last)| first.max(low)..last.min(high) + 1)
            })
        };
        let index = self.rng.choice(0..common().map(|range| range.len()).sum())?;
        common().flatten().nth(index).and_then(char::from_u32)
    }

    fn measured<'n>(&mut self, nodes: &'n [Node]) -> Option<Vec<(&'n Node, Lengths)>> {
        nodes.iter().map(|node| Some((node, self.lengths(node)?))).collect()
    }

    fn lengths(&mut self, node: &Node) -> Option<Lengths> {
        self.spend(1)?;
        let parts = recurse(|| self.measured(node.children()))?;
        let mins = parts.iter().map(|(_, own)| own.min);
        let maxes = parts.iter().map(|(_, own)| own.max);
        let (min, max) = match node {
            Node::Char(_) | Node::Set(_) => (1, 1),
            Node::Assert(_) | Node::Look { .. } => (0, 0),
            Node::Backreference { .. } => (0, SPREAD),
            Node::Choice(_) => (mins.min()?, maxes.max()?),
            Node::Sequence(_) | Node::Capture { .. } | Node::Atomic(_) => {
                (mins.fold(0, usize::saturating_add), maxes.fold(0, usize::saturating_add))
            }
            Node::Repeat(repeat) => (
                mins.fold(repeat.count.min, usize::saturating_mul),
                maxes.fold(repeat.count.max, usize::saturating_mul),
            ),
        };
        Some(Lengths { min, max })
    }

    fn spend(&mut self, visits: usize) -> Option<()> {
        self.work.spend(visits.saturating_mul(VISIT_STEPS)).ok()
    }
}
