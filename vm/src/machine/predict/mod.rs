//! The predicted pass: checks a record straight from its text, with no tape.
//!
//! One producer writes its keys in the same order, record after record, so the pass remembers which
//! text followed each key, as an inline cache does. What it checks is [derived](derive) from the
//! program on first need, and kept in [`tables`]. It only accepts: on a failure or any doubt it gives up,
//! and the caller scans the record to a tape. [`throttle`] pauses it while that happens too often.
//! [`parsed`] follows the same rules over a `serde_json` value.

mod coverage;
mod derive;
mod learn;
mod parsed;
mod pass;
mod slow;
mod tables;
mod throttle;

pub use coverage::Coverage;
pub(super) use derive::Part;

use simd_json::Node;

use super::Machine;
use crate::{MAX_TEXT_LEN, Program, Scanner};
use tables::Tables;
use throttle::Throttle;

/// What the predicted pass has learned of one program's records. Keep one per program and thread.
///
/// It allocates once, by its second record, in proportion to the program up to a few MiB.
#[derive(Default)]
pub struct Predictor {
    tables: Option<Box<Tables>>,
    throttle: Throttle,
    has_had_a_record: bool,
}

impl Predictor {
    /// Whether `input` is certain to scan within `max_depth` and to pass the program's first entry point
    /// within the work limit. `false` says nothing. Afterwards `scanner` holds no tape of the record.
    #[inline(always)]
    pub fn accepts(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        scanner: &mut Scanner,
        input: &[u8],
        max_depth: usize,
    ) -> bool {
        let Some(tables) = self.tables_for(program, input.len()) else { return false };
        let (accepted, gain) = pass::run(program, machine, scanner, tables, input, max_depth);
        self.throttle.record(gain);
        accepted
    }

    /// As [`Predictor::accepts`], for a parsed value. `nodes` is empty memory for the parts that need a tape,
    /// and is empty again after `false`.
    pub fn accepts_value<'v>(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        value: &'v serde_json::Value,
        nodes: &mut Vec<Node<'v>>,
        max_depth: usize,
    ) -> bool {
        let Some(tables) = self.tables_for(program, 0) else { return false };
        let (accepted, gain) = parsed::run(program, machine, tables, value, nodes, max_depth);
        self.throttle.record(gain);
        if !accepted {
            nodes.clear();
        }
        accepted
    }

    /// Counts a value that went to a tape of `tokens` towards the end of a pause. Its size was not known before.
    #[inline]
    pub fn note_tape(&mut self, tokens: usize) {
        self.throttle.allows(tokens * throttle::NODE_BYTES);
    }

    /// The tables, if the pass is to try a record of `bytes`.
    #[inline(always)]
    fn tables_for(&mut self, program: &Program, bytes: usize) -> Option<&mut Tables> {
        // A debug build never pauses, so that every test goes through the pass.
        let is_paused = !self.throttle.allows(bytes) && !cfg!(debug_assertions);
        if self.tables.as_ref().is_none_or(|tables| tables.program != program.id()) {
            // Many validators see just one record.
            if is_paused && !std::mem::replace(&mut self.has_had_a_record, true) {
                return None;
            }
            self.tables = Some(Tables::new(program));
        }
        self.tables
            .as_deref_mut()
            .filter(|_| !is_paused && bytes <= MAX_TEXT_LEN && !program.calls_host())
    }
}
