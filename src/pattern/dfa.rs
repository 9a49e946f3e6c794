//! Runs regular patterns in linear time, on the lazy DFA of `regex-automata`.
//!
//! The search loop is here rather than the library's so that it can feed the automaton an
//! [`Alphabet`] and charge [`Work`] for each state that has to be built.

use regex_automata::Anchored;
use regex_automata::hybrid::{LazyStateID, dfa};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::start;
use regex_syntax::hir::{Class, Hir, Look, Repetition};
use tapeline_vm::{Cache, OutOfWork, Work};

use super::allowance::Automata;
use super::alphabet::Alphabet;
use super::ast::{Assertion, Ast, Node, UNBOUNDED};
use super::char_set::CharSet;
use crate::stack::recurse;

/// An NFA may take this many bytes, and [`NFA_BYTES_PER_SOURCE_BYTE`] more. Only large counted
/// repeats need more, and the backtracker counts those instead of copying them.
const NFA_BYTES: usize = 2 << 20;
const NFA_BYTES_PER_SOURCE_BYTE: usize = 128;
/// The library compiles recursively, with this much stack at most for each level of groups.
const STACK_PER_LEVEL: usize = 64 << 10;
/// What building a transition costs besides the NFA states that it visits.
const STEPS_PER_TRANSITION: usize = 16;

pub(super) struct Dfa {
    automaton: dfa::DFA,
    alphabet: Alphabet,
}

struct Search<'a> {
    automaton: &'a dfa::DFA,
    cache: &'a mut dfa::Cache,
    work: &'a mut Work,
    /// The size of the largest state built in this search: about a byte for each NFA state in it.
    widest: usize,
}

impl Dfa {
    /// `None` if the pattern is not regular, or its automaton would be too large.
    pub(super) fn new(ast: &Ast, source_len: usize, automata: &Automata) -> Option<Self> {
        let mut sets = vec![CharSet::full()];
        collect_sets(&ast.root, &mut sets)?;
        let alphabet = Alphabet::new(&sets)?;

        let paid_for = NFA_BYTES_PER_SOURCE_BYTE * source_len;
        let most = paid_for + NFA_BYTES.min(automata.left());
        let config =
            thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(most));
        let stack = STACK_PER_LEVEL * (ast.depth + 2);
        let nfa = stacker::maybe_grow(stack, stack, || {
            let hir = Lowering { alphabet: &alphabet }.search(&ast.root)?;
            thompson::Compiler::new().configure(config).build_from_hir(&hir).ok()
        });
        // An attempt that fails has taken as long as the largest that does not.
        automata.spend(nfa.as_ref().map_or(most, NFA::memory_usage).saturating_sub(paid_for));
        let config = dfa::Config::new().skip_cache_capacity_check(true);
        let automaton = dfa::Builder::new().configure(config).build_from_nfa(nfa?).ok()?;
        Some(Self { automaton, alphabet })
    }

    pub(super) fn is_match(
        &self,
        text: &str,
        cache: &mut Cache,
        work: &mut Work,
    ) -> Result<bool, OutOfWork> {
        let automaton = &self.automaton;
        let cache = cache.get_or_insert_with(|| automaton.create_cache());
        // The library's errors are for giving up, which it is not configured to do.
        let start = start::Config::new().anchored(Anchored::Yes);
        let mut state = automaton.start_state(cache, &start).map_err(|_| OutOfWork)?;
        let mut search = Search { automaton, cache, work, widest: 0 };
        let mut at = 0;
        // Match and dead states are tagged, and either one settles the answer.
        while !state.is_tagged() {
            (state, at) = search.follow_known_ascii(state, text.as_bytes(), at);
            let Some(c) = text[at..].chars().next() else {
                state = automaton.next_eoi_state(search.cache, state).map_err(|_| OutOfWork)?;
                break;
            };
            at += c.len_utf8();
            state = search.step(state, if c.is_ascii() { c } else { self.alphabet.stand_in(c) })?;
        }
        Ok(state.is_match())
    }
}

impl Search<'_> {
    /// The hot loop. It stops before a byte that is not ASCII or leads to a tagged state.
    #[inline]
    fn follow_known_ascii(
        &self,
        mut state: LazyStateID,
        bytes: &[u8],
        mut at: usize,
    ) -> (LazyStateID, usize) {
        while let Some(&byte) = bytes.get(at).filter(|byte| byte.is_ascii()) {
            let next = self.automaton.next_state_untagged(self.cache, state, byte);
            if next.is_tagged() {
                break;
            }
            state = next;
            at += 1;
        }
        (state, at)
    }

    #[inline]
    fn step(&mut self, mut state: LazyStateID, c: char) -> Result<LazyStateID, OutOfWork> {
        for byte in c.encode_utf8(&mut [0; 4]).bytes() {
            let next = self.automaton.next_state_untagged(self.cache, state, byte);
            state = if next.is_unknown() { self.build(state, byte)? } else { next };
            if state.is_tagged() {
                break;
            }
        }
        Ok(state)
    }

    #[cold]
    fn build(&mut self, state: LazyStateID, byte: u8) -> Result<LazyStateID, OutOfWork> {
        let row = size_of::<LazyStateID>() << self.automaton.byte_classes().stride2();
        let before = self.cache.memory_usage() + row;
        let next = self.automaton.next_state(self.cache, state, byte).map_err(|_| OutOfWork)?;
        self.widest = self.widest.max(self.cache.memory_usage().saturating_sub(before));
        self.work.spend(STEPS_PER_TRANSITION + self.widest)?;
        Ok(next)
    }
}

/// Adds the sets under `node` that reach beyond ASCII. `None` if the DFA cannot run `node`.
fn collect_sets(node: &Node, sets: &mut Vec<CharSet>) -> Option<()> {
    match node {
        Node::Look { .. } | Node::Backreference { .. } => return None,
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
            Node::Choice(nodes) => self.nodes(nodes).map(Hir::alternation),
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
            Node::Look { .. } | Node::Backreference { .. } => None,
        })
    }

    fn nodes(&self, nodes: &[Node]) -> Option<Vec<Hir>> {
        nodes.iter().map(|node| self.node(node)).collect()
    }

    fn set(&self, set: &CharSet) -> Hir {
        Hir::class(Class::Unicode(self.alphabet.class(set)))
    }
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
