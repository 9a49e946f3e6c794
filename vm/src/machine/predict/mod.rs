//! The predicted pass: checks a record straight from its text, with no tape.
//!
//! One producer writes its keys in the same order, record after record, so the pass remembers which
//! text followed each key, as an inline cache does. What it checks is [derived](derive) from the
//! program on first need, and kept in [`tables`]. It only accepts: on a failure or any doubt it gives up,
//! and the caller scans the record to a tape. [`throttle`] pauses it while that happens too often.

mod coverage;
mod derive;
mod learn;
mod pass;
mod slow;
mod tables;
mod throttle;

pub use coverage::Coverage;
pub(super) use derive::Part;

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
        // A debug build never pauses, so that every test goes through the pass.
        let is_paused = !self.throttle.allows(input.len()) && !cfg!(debug_assertions);
        let tables = match &mut self.tables {
            Some(tables) if tables.program == program.id() => tables,
            // Many validators see just one record.
            _ if is_paused && !std::mem::replace(&mut self.has_had_a_record, true) => return false,
            tables => tables.insert(Tables::new(program)),
        };
        if is_paused || input.len() > MAX_TEXT_LEN || program.calls_host() {
            return false;
        }
        let (accepted, gain) = pass::run(program, machine, scanner, tables, input, max_depth);
        self.throttle.record(gain);
        accepted
    }
}
