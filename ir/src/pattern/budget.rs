//! The memory budget that all the patterns of one schema share.
//!
//! A few bytes of pattern can stand for megabytes of automaton or of character ranges, so bounds on
//! each pattern alone would let a small schema fill any memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::ast::Node;
use super::{Pattern, PatternError};
use crate::budget::{Budget, BudgetError};
use crate::limits::Limits;
use crate::stack::recurse;

/// What is left for the patterns of one schema.
pub struct PatternBudget {
    ranges: Budget,
    automata: AutomataBudget,
}

/// The bytes that automata may still take beyond what their sources pay for. They are built on
/// first use, on any thread, and a pattern that finds too little left runs on the backtracker.
#[derive(Clone)]
pub(super) struct AutomataBudget(Arc<AtomicUsize>);

impl PatternBudget {
    pub fn new(limits: &Limits) -> Self {
        const BYTES_PER_RANGE: usize = 8;
        let ranges = Budget::for_schema(limits, BYTES_PER_RANGE, 1 << 21);
        Self { ranges, automata: AutomataBudget::default() }
    }

    /// Counts `pattern` as one of the schema's.
    pub fn add(&mut self, pattern: Pattern) -> Result<Pattern, PatternError> {
        let count = ranges(&pattern.ast.root).max(pattern.ast.ranges_read);
        self.ranges.spend(count).map_err(|BudgetError { limit }| {
            let why = "the most that the schema size limit allows";
            PatternError(format!("the patterns have over {limit} character ranges, {why}"))
        })?;
        Ok(Pattern { automata: self.automata.clone(), ..pattern })
    }
}

impl Default for AutomataBudget {
    fn default() -> Self {
        Self(Arc::new(AtomicUsize::new(64 << 20)))
    }
}

impl AutomataBudget {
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
