//! What all the patterns of one schema may take together.
//!
//! A few bytes of pattern can stand for megabytes of automaton or of character ranges, so bounds on
//! each pattern alone would let a small schema fill any memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::ast::Node;
use super::{Pattern, PatternError};
use crate::stack::recurse;

/// What is left for the patterns of one schema.
pub struct Allowance {
    most_ranges: usize,
    ranges: usize,
    automata: Automata,
}

/// The bytes that automata may still take beyond what their sources pay for. They are built on
/// first use, on any thread, and a pattern that finds too little left runs on the backtracker.
#[derive(Clone)]
pub(super) struct Automata(Arc<AtomicUsize>);

impl Allowance {
    pub fn new(schema_size_limit: usize) -> Self {
        const BYTES_PER_RANGE: usize = 8;
        let most_ranges = (schema_size_limit / BYTES_PER_RANGE).max(1 << 21);
        Self { most_ranges, ranges: 0, automata: Automata::default() }
    }

    /// Counts `pattern` as one of the schema's.
    pub fn admit(&mut self, pattern: Pattern) -> Result<Pattern, PatternError> {
        self.ranges += ranges(&pattern.ast.root).max(pattern.ast.ranges_read);
        if self.ranges > self.most_ranges {
            return Err(PatternError(format!(
                "the patterns have over {} character ranges, the most that the schema size limit allows",
                self.most_ranges
            )));
        }
        Ok(Pattern { automata: self.automata.clone(), ..pattern })
    }
}

impl Default for Automata {
    fn default() -> Self {
        Self(Arc::new(AtomicUsize::new(64 << 20)))
    }
}

impl Automata {
    pub(super) fn left(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn spend(&self, bytes: usize) {
        self.0.update(Ordering::Relaxed, Ordering::Relaxed, |left| left.saturating_sub(bytes));
    }
}

fn ranges(node: &Node) -> usize {
    match node {
        Node::Set(set) => set.ranges().len(),
        _ => recurse(|| node.children().iter().map(ranges).sum()),
    }
}
