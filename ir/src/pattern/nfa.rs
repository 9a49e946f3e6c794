//! Builds the NFA behind a [`Dfa`](super::dfa::Dfa), within bounds on its size and on the time taken.

use regex_automata::nfa::thompson::{self, NFA, Transition, WhichCaptures};
use regex_syntax::hir::{Capture, Class, Hir, HirKind, Look, Repetition};

use super::alphabet::Alphabet;
use super::ast::{Assertion, Ast, Node, UNBOUNDED};
use super::budget::AutomataBudget;
use super::char_set::CharSet;
use crate::stack::recurse;

/// An NFA may take this many bytes, and [`NFA_BYTES_PER_SOURCE_BYTE`] more. Only large counted
/// repeats need more, and the backtracker counts those instead of copying them.
const NFA_BYTES: usize = 2 << 20;
const NFA_BYTES_PER_SOURCE_BYTE: usize = 128;
/// The library compiles recursively, with this much stack at most for each level of groups.
const STACK_PER_LEVEL: usize = 64 << 10;

/// `None` if the pattern is not regular, or its automaton would be too large.
pub(super) fn build(
    ast: &Ast,
    source_len: usize,
    automata: &AutomataBudget,
) -> Option<(NFA, Alphabet)> {
    let mut sets = vec![CharSet::full()];
    collect_sets(&ast.root, &mut sets)?;
    let alphabet = Alphabet::new(&sets)?;

    let paid_for = NFA_BYTES_PER_SOURCE_BYTE * source_len;
    let most = paid_for + NFA_BYTES.min(automata.left());
    let stack = STACK_PER_LEVEL * (ast.depth + 2);
    let nfa = stacker::maybe_grow(stack, stack, || {
        compile(&Lowering { alphabet: &alphabet }.search(&ast.root)?, most)
    });
    // An attempt that fails may have taken as long as the largest that does not.
    automata.spend(nfa.as_ref().map_or(most, NFA::memory_usage).saturating_sub(paid_for));
    Some((nfa?, alphabet))
}

fn compile(hir: &Hir, most_bytes: usize) -> Option<NFA> {
    if unrolled_ranges(hir) > most_bytes / size_of::<Transition>() {
        return None;
    }
    let config = thompson::Config::new()
        .which_captures(WhichCaptures::None)
        .nfa_size_limit(Some(most_bytes));
    thompson::Compiler::new().configure(config).build_from_hir(hir).ok()
}

/// Adds the sets under `node` that reach beyond ASCII. `None` if the DFA cannot run `node`.
fn collect_sets(node: &Node, sets: &mut Vec<CharSet>) -> Option<()> {
    match node {
        Node::Look { .. } | Node::Atomic(_) | Node::Backreference { .. } => return None,
        Node::Char(c) if c.is_ascii() => {}
        _ => sets.extend(node.to_set()),
    }
    recurse(|| node.children().iter().try_for_each(|child| collect_sets(child, sets)))
}

/// Turns a tree into the library's, over stand-ins.
struct Lowering<'a> {
    alphabet: &'a Alphabet,
}

impl Lowering<'_> {
    /// The library's own unanchored search could start, and find `\B`, inside a character.
    fn search(&self, root: &Node) -> Option<Hir> {
        let pattern = self.node(root)?;
        if root.is_anchored() {
            return Some(pattern);
        }
        let sub = Box::new(self.set(&CharSet::full()));
        let skip = Hir::repetition(Repetition { min: 0, max: None, greedy: false, sub });
        Some(Hir::concat(vec![skip, pattern]))
    }

    fn node(&self, node: &Node) -> Option<Hir> {
        recurse(|| match node {
            Node::Char(c) => {
                Some(Hir::literal(self.alphabet.stand_in(*c).encode_utf8(&mut [0; 4]).as_bytes()))
            }
            Node::Set(set) => Some(self.set(set)),
            Node::Assert(assertion) => look(*assertion).map(Hir::look),
            Node::Sequence(nodes) => self.nodes(nodes).map(Hir::concat),
            Node::Choice(nodes) => self.nodes(nodes).map(choice),
            Node::Capture { body, .. } => self.node(body),
            Node::Repeat(repeat) => Some(Hir::repetition(Repetition {
                min: repeat.count.min.try_into().ok()?,
                max: match repeat.count.max {
                    UNBOUNDED => None,
                    max => Some(max.try_into().ok()?),
                },
                greedy: true,
                sub: Box::new(self.node(&repeat.body)?),
            })),
            Node::Look { .. } | Node::Atomic(_) | Node::Backreference { .. } => None,
        })
    }

    fn nodes(&self, nodes: &[Node]) -> Option<Vec<Hir>> {
        nodes.iter().map(|node| self.node(node)).collect()
    }

    fn set(&self, set: &CharSet) -> Hir {
        Hir::class(Class::Unicode(self.alphabet.class(set)))
    }
}

/// The library would merge classes one at a time, which is quadratic, but it leaves groups alone.
/// Literals stay bare so that it makes a trie of them.
fn choice(alternatives: Vec<Hir>) -> Hir {
    let grouped = |hir: Hir| match hir.kind() {
        HirKind::Literal(_) => hir,
        _ => Hir::capture(Capture { index: 1, name: None, sub: Box::new(hir) }),
    };
    Hir::alternation(alternatives.into_iter().map(grouped).collect())
}

/// The ranges of all classes, with repeats written out. Each takes time to compile even where the
/// library shares the resulting states, so its own size limit does not bound them.
fn unrolled_ranges(hir: &Hir) -> usize {
    recurse(|| match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => class.ranges().len(),
        HirKind::Repetition(Repetition { min, max, sub, .. }) => {
            unrolled_ranges(sub).saturating_mul(max.unwrap_or(*min).max(1) as usize)
        }
        kind => kind.subs().iter().map(unrolled_ranges).fold(0, usize::saturating_add),
    })
}

/// The library has other line terminators than ECMA-262, and no `\b` that ignores case.
fn look(assertion: Assertion) -> Option<Look> {
    match assertion {
        Assertion::Start => Some(Look::Start),
        Assertion::End => Some(Look::End),
        Assertion::WordBoundary { negated, ignore_case: false } => {
            Some(if negated { Look::WordAsciiNegate } else { Look::WordAscii })
        }
        _ => None,
    }
}
