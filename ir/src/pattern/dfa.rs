//! Runs regular patterns in linear time, on the lazy DFA of `regex-automata`.
//!
//! The search loop is here rather than the library's so that it can feed the automaton an
//! [`Alphabet`] and charge [`Work`] for each transition that has to be built.
//!
//! The library's errors are for giving up, which it is not configured to do.

use foldhash::HashMap;
use regex_automata::Anchored;
use regex_automata::hybrid::{LazyStateID, dfa};
use regex_automata::util::start;
use tapeline_vm::{Cache, OutOfWork, Work};

use super::alphabet::Alphabet;
use super::ast::Ast;
use super::budget::AutomataBudget;
use super::{epsilon, nfa};

/// What a cache may hold in states before it is cleared.
const STATE_BYTES: usize = 2 << 20;
/// What building a transition costs besides the NFA states that it visits.
const STEPS_PER_TRANSITION: usize = 16;

pub(super) struct Dfa {
    automaton: dfa::DFA,
    pub(super) alphabet: Alphabet,
    /// The steps that any transition may take beyond the widths of its two states.
    overhead: usize,
}

/// The states built so far. Clearing the cache voids their IDs.
pub(super) struct States {
    pub(super) cache: dfa::Cache,
    start: Option<LazyStateID>,
    /// What each state added to the cache: about a byte for each NFA state in it.
    widths: HashMap<LazyStateID, usize>,
}

pub(super) struct Search<'a> {
    pub(super) dfa: &'a Dfa,
    pub(super) states: &'a mut States,
    pub(super) work: &'a mut Work,
}

impl Dfa {
    /// `None` if the pattern is not regular, or its automaton would be too large.
    pub(super) fn new(ast: &Ast, source_len: usize, automata: &AutomataBudget) -> Option<Self> {
        let (nfa, alphabet) = nfa::build(ast, source_len, automata)?;
        let overhead = STEPS_PER_TRANSITION + epsilon::steps(&nfa);
        // The library's scratch space counts against the capacity, and its own minimum leaves too
        // little for it: a cache with no room for a state is cleared until the stack overflows.
        let config = dfa::Config::new().cache_capacity(STATE_BYTES + 2 * nfa.memory_usage());
        let automaton = dfa::Builder::new().configure(config).build_from_nfa(nfa).ok()?;
        Some(Self { automaton, alphabet, overhead })
    }

    pub(super) fn is_match(
        &self,
        text: &str,
        cache: &mut Cache,
        work: &mut Work,
    ) -> Result<bool, OutOfWork> {
        let states = cache.get_or_insert_with(|| States::new(self));
        let mut search = Search { dfa: self, states, work };
        let mut state = search.start()?;
        let mut at = 0;
        // Match and dead states are tagged, and either one settles the answer.
        while !state.is_tagged() {
            (state, at) = search.follow_known_ascii(state, text.as_bytes(), at);
            let Some(c) = text[at..].chars().next() else { return search.finish(state) };
            at += c.len_utf8();
            state = search.step(state, if c.is_ascii() { c } else { self.alphabet.stand_in(c) })?;
        }
        Ok(state.is_match())
    }

    /// The same for two characters only if they lead from each state to the same one.
    pub(super) fn kind_of(&self, c: char) -> u32 {
        match c.is_ascii() {
            true => self.automaton.byte_classes().get(c as u8).into(),
            false => self.alphabet.stand_in(c).into(),
        }
    }
}

impl Search<'_> {
    #[inline]
    pub(super) fn start(&mut self) -> Result<LazyStateID, OutOfWork> {
        self.states.start.map_or_else(|| self.build_start(), Ok)
    }

    /// The hot loop. It stops before a byte that is not ASCII or leads to a tagged state.
    #[inline]
    fn follow_known_ascii(
        &self,
        mut state: LazyStateID,
        bytes: &[u8],
        mut at: usize,
    ) -> (LazyStateID, usize) {
        while let Some(&byte) = bytes.get(at).filter(|byte| byte.is_ascii()) {
            let next = self.dfa.automaton.next_state_untagged(&self.states.cache, state, byte);
            if next.is_tagged() {
                break;
            }
            state = next;
            at += 1;
        }
        (state, at)
    }

    #[inline]
    pub(super) fn step(
        &mut self,
        mut state: LazyStateID,
        c: char,
    ) -> Result<LazyStateID, OutOfWork> {
        for byte in c.encode_utf8(&mut [0; 4]).bytes() {
            let next = self.dfa.automaton.next_state_untagged(&self.states.cache, state, byte);
            state = if next.is_unknown() { self.build(state, byte)? } else { next };
            if state.is_tagged() {
                break;
            }
        }
        Ok(state)
    }

    /// Each state has one transition on the end of the text, which building the state paid for.
    #[inline]
    pub(super) fn finish(&mut self, state: LazyStateID) -> Result<bool, OutOfWork> {
        let automaton = &self.dfa.automaton;
        Ok(self.states.advance(|cache| automaton.next_eoi_state(cache, state))?.is_match())
    }

    #[cold]
    fn build_start(&mut self) -> Result<LazyStateID, OutOfWork> {
        let config = start::Config::new().anchored(Anchored::Yes);
        let start = self.pay_for(0, |automaton, cache| automaton.start_state(cache, &config))?;
        Ok(*self.states.start.insert(start))
    }

    #[cold]
    fn build(&mut self, state: LazyStateID, byte: u8) -> Result<LazyStateID, OutOfWork> {
        self.pay_for(self.width(state), |automaton, cache| automaton.next_state(cache, state, byte))
    }

    /// Runs `build`, which visits the NFA states at both its ends even if the far one is not new.
    fn pay_for<E>(
        &mut self,
        source_width: usize,
        build: impl FnOnce(&dfa::DFA, &mut dfa::Cache) -> Result<LazyStateID, E>,
    ) -> Result<LazyStateID, OutOfWork> {
        let automaton = &self.dfa.automaton;
        let row = size_of::<LazyStateID>() << automaton.byte_classes().stride2();
        let before = self.states.cache.memory_usage() + row;
        let next = self.states.advance(|cache| build(automaton, cache))?;
        if let Some(width) = self.states.cache.memory_usage().checked_sub(before) {
            self.states.widths.entry(next).or_insert(width);
        }
        self.work.spend(self.dfa.overhead + source_width.max(self.width(next)))?;
        Ok(next)
    }

    /// The two states that outlive a clearing were not measured, and count as the widest possible.
    fn width(&self, state: LazyStateID) -> usize {
        let widest =
            if state.is_tagged() { 0 } else { self.dfa.automaton.get_nfa().states().len() };
        self.states.widths.get(&state).copied().unwrap_or(widest)
    }
}

impl States {
    pub(super) fn new(dfa: &Dfa) -> Self {
        Self { cache: dfa.automaton.create_cache(), start: None, widths: HashMap::default() }
    }

    /// Runs `step`, and forgets all IDs if it clears the cache.
    #[inline]
    fn advance<E>(
        &mut self,
        step: impl FnOnce(&mut dfa::Cache) -> Result<LazyStateID, E>,
    ) -> Result<LazyStateID, OutOfWork> {
        let clearings = self.cache.clear_count();
        let next = step(&mut self.cache);
        if self.cache.clear_count() != clearings {
            self.start = None;
            self.widths.clear();
        }
        next.map_err(|_| OutOfWork)
    }
}
