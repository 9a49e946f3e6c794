//! Records that are `serde_json` values.

use serde_json::Value;
use tapeline_vm::{Cause, MAX_TEXT_LEN, ScanError, flatten};

use super::{Reason, Scratch, Validator};
use crate::Rejection;
use crate::compiled::Compiled;

impl Validator {
    /// As [`Validator::is_valid`], for a `serde_json` value.
    ///
    /// Numbers are as exact as the value keeps them: a float counts as the shortest decimal that reads back as
    /// it, and with `serde_json`'s `arbitrary_precision` every digit counts.
    pub fn is_valid_value(&mut self, record: &Value) -> bool {
        self.check_value(record, |_, _, _| ()).is_ok()
    }

    /// As [`Validator::is_valid_value`], but tells why not. The errors have no span, line or column.
    pub fn validate_value(&mut self, record: &Value) -> Result<(), Rejection> {
        self.check_value(record, |validator, reason, nodes| match nodes {
            Some(nodes) => validator.reject_nodes(reason, nodes),
            None => validator.reject_scanned(reason, None),
        })
    }

    /// `reject` gets the record's nodes, or none if it is on the scanner's tape.
    #[inline(always)]
    fn check_value<E>(
        &mut self,
        record: &Value,
        reject: impl FnOnce(&mut Self, Reason, Option<&[simd_json::Node<'_>]>) -> E,
    ) -> Result<(), E> {
        let mut tape = self.take_tape();
        let (scratch, schema, nodes) = (&mut *self.scratch, self.schema.compiled(), &mut tape.0);
        let Scratch { value_predictor: predictor, machine, .. } = scratch;
        let (program, limits) = (&schema.program, schema.limits());
        let checked = if !schema.options.unoptimized
            && predictor.accepts_value(program, machine, record, nodes, limits.depth())
        {
            Ok(())
        } else if flatten(record, nodes, limits.depth()) {
            predictor.note_tape(nodes.len());
            Reason::from_verdict(machine.verdict_on_nodes(program, nodes, limits.work()), schema)
                .map_err(|reason| reject(self, reason, Some(nodes)))
        } else {
            scratch.check_copy(schema, record).map_err(|reason| reject(self, reason, None))
        };
        self.keep_tape(tape);
        checked
    }
}

impl Scratch {
    /// Checks a value that is too deep or too precise for nodes.
    #[inline(never)]
    fn check_copy(&mut self, schema: &Compiled, record: &Value) -> Result<(), Reason> {
        // The size limit is on what is read, and a value is already in memory.
        self.start_record(schema, MAX_TEXT_LEN);
        if !self.writer.value(record) {
            self.writer.abandon(&mut self.scanner);
            return Err(Reason::Malformed(ScanError { offset: 0, cause: Cause::BadNumber }));
        }
        let checked = self.finish_record(schema, MAX_TEXT_LEN);
        self.value_predictor.note_tape(self.scanner.root().end());
        checked
    }
}
