//! A regular pattern as an automaton to explore, for questions about all strings at once.

use std::ops::RangeInclusive;

use foldhash::HashMap;
use regex_automata::hybrid::LazyStateID;
use tapeline_vm::{OutOfWork, Work};

use super::Pattern;
use super::budget::AutomataBudget;
use super::dfa::{Dfa, Search, States};

/// The DFA that searches for a pattern, with states that stay valid.
pub struct Automaton {
    dfa: Dfa,
    states: States,
}

/// What an [`Automaton`] knows after some text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum State {
    /// Whether the pattern matches, whatever follows.
    Settled(bool),
    Open(LazyStateID),
}

/// Characters that some automata treat alike.
pub type CharClass = Vec<RangeInclusive<char>>;

impl Automaton {
    /// `None` if the pattern needs backtracking.
    pub fn new(pattern: &Pattern, work: &mut Work) -> Result<Option<Self>, OutOfWork> {
        let budget = AutomataBudget::default();
        let before = budget.left();
        let dfa = Dfa::new(&pattern.ast, pattern.source.len(), &budget);
        work.spend(16 * pattern.source.len() + (before - budget.left()) / 16)?;
        Ok(dfa.map(|dfa| Self { states: States::new(&dfa), dfa }))
    }

    pub fn start(&mut self, work: &mut Work) -> Result<State, OutOfWork> {
        self.advance(work, |search| search.start())
    }

    pub fn step(&mut self, state: State, c: char, work: &mut Work) -> Result<State, OutOfWork> {
        let State::Open(id) = state else { return Ok(state) };
        let c = self.dfa.alphabet.stand_in(c);
        self.advance(work, |search| search.step(id, c))
    }

    /// Whether the pattern matches if the text ends here.
    pub fn accepts(&mut self, state: State, work: &mut Work) -> Result<bool, OutOfWork> {
        match state {
            State::Settled(matches) => Ok(matches),
            State::Open(id) => self.search(work, |search| search.finish(id)),
        }
    }

    /// Splits all characters into the classes that none of `automata` tells apart.
    /// Letters and digits come first, in the list and in each class.
    pub fn classes(automata: &[&Self], work: &mut Work) -> Result<Vec<CharClass>, OutOfWork> {
        const FIRST_SURROGATE: u32 = 0xD800;
        // UTF-16 counts the characters from here on twice.
        const FIRST_PAIR: u32 = 0x1_0000;
        let mut starts = vec![0x80, FIRST_SURROGATE, 0xE000, FIRST_PAIR, char::MAX as u32 + 1];
        starts.extend(automata.iter().flat_map(|it| &it.dfa.alphabet.starts));
        starts.sort_unstable();
        starts.dedup();
        work.spend((128 + starts.len()) * (1 + automata.len()))?;

        let mut ascii: Vec<_> = ('\0'..='\x7F').collect();
        ascii.sort_by_key(|c| (!c.is_lowercase(), !c.is_alphanumeric(), !c.is_ascii_graphic()));
        let span = |ends: &[u32]| Some(char::from_u32(ends[0])?..=char::from_u32(ends[1] - 1)?);
        let (mut classes, mut indexes) = (Vec::<CharClass>::new(), HashMap::default());
        for span in ascii.into_iter().map(|c| c..=c).chain(starts.windows(2).filter_map(span)) {
            let c = *span.start();
            let kinds: Vec<_> = automata.iter().map(|it| it.dfa.kind_of(c)).collect();
            let index = *indexes.entry((c.len_utf16(), kinds)).or_insert(classes.len());
            classes.resize_with(classes.len().max(index + 1), Vec::new);
            classes[index].push(span);
        }
        Ok(classes)
    }

    fn advance(
        &mut self,
        work: &mut Work,
        step: impl FnOnce(&mut Search<'_>) -> Result<LazyStateID, OutOfWork>,
    ) -> Result<State, OutOfWork> {
        let id = self.search(work, step)?;
        Ok(if id.is_tagged() { State::Settled(id.is_match()) } else { State::Open(id) })
    }

    /// A cache that overflows voids the states handed out, so that ends the exploration.
    fn search<T>(
        &mut self,
        work: &mut Work,
        step: impl FnOnce(&mut Search<'_>) -> Result<T, OutOfWork>,
    ) -> Result<T, OutOfWork> {
        let result = step(&mut Search { dfa: &self.dfa, states: &mut self.states, work });
        if self.states.cache.clear_count() > 0 {
            work.spend(usize::MAX)?;
        }
        result
    }
}
