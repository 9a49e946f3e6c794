//! Bounds the epsilon edges of the NFA that building one DFA transition can follow.
//!
//! A transition is charged by the sizes of the two DFA states that it joins. Repeated edges, and
//! those behind an assertion, take time without showing in either, so they are counted here.

use std::slice;

use foldhash::HashSet;
use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::look::Look;
use regex_automata::util::primitives::StateID;

/// An assertion with no more edges behind it than this is paid for with the state that holds it.
const FEW_EDGES: usize = 16;

/// The most NFA edges that one transition may follow unseen. It is 0 for most patterns.
pub(super) fn steps(nfa: &NFA) -> usize {
    let repeated: usize = nfa.states().iter().map(repeated_edges).sum();
    let wide = nfa.states().iter().filter(|state| waits_for_a_byte(state));
    let wide = wide.filter(|&state| edges_behind(nfa, vec![state], FEW_EDGES) > FEW_EDGES);
    repeated + edges_behind(nfa, wide.collect(), usize::MAX)
}

/// The empty alternatives of `(?:a||||)` are many edges to one state.
fn repeated_edges(state: &State) -> usize {
    let State::Union { alternates } = state else { return 0 };
    alternates.len() - alternates.iter().collect::<HashSet<_>>().len()
}

/// What lies behind such an assertion is explored anew for each transition, and then dropped.
fn waits_for_a_byte(state: &State) -> bool {
    matches!(state, State::Look { look, .. } if *look != Look::Start)
}

/// How many edges can be followed from `pending` without taking a byte. It stops past `most`.
fn edges_behind<'a>(nfa: &'a NFA, mut pending: Vec<&'a State>, most: usize) -> usize {
    let mut seen = HashSet::default();
    let mut edges = 0;
    while let Some(state) = pending.pop() {
        let targets: &[StateID] = match state {
            State::Look { next, .. } => slice::from_ref(next),
            State::Union { alternates } => alternates,
            State::BinaryUnion { alt1, alt2 } => &[*alt1, *alt2],
            _ => &[],
        };
        edges += targets.len();
        if edges > most {
            break;
        }
        pending.extend(targets.iter().filter(|&&id| seen.insert(id)).map(|&id| nfa.state(id)));
    }
    edges
}
