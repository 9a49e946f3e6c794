//! Records that are not JSON text, which their source writes value by value.

use std::fmt;

use tapeline_vm::{Excess, TapeWriter};

use super::{Reason, Scratch, Validator, check_repeats};
use crate::compiled::Compiled;
use crate::{Limit, Rejection};

/// Takes one record from any source, value by value and in the order of JSON text.
///
/// ```
/// let schema = tapeline::Schema::compile(r#"{"properties": {"n": {"maximum": 9}}}"#)?;
/// let rejection = schema.validator().validate_with(|record| {
///     record.begin_object();
///     record.key("n");
///     record.i64(10);
///     record.end();
///     Ok::<(), std::convert::Infallible>(())
/// })?;
/// assert_eq!(rejection.unwrap_err().errors()[0].instance_location(), "/n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RecordWriter<'w>(&'w mut TapeWriter);

impl RecordWriter<'_> {
    /// Writes `null`.
    #[inline]
    pub fn null(&mut self) {
        self.0.null();
    }

    /// Writes `true` or `false`.
    #[inline]
    pub fn bool(&mut self, value: bool) {
        self.0.boolean(value);
    }

    /// Writes a whole number.
    #[inline]
    pub fn i64(&mut self, value: i64) {
        self.0.integer(value);
    }

    /// Writes a whole number.
    #[inline]
    pub fn u64(&mut self, value: u64) {
        self.0.integer(value);
    }

    /// Writes the shortest decimal that reads back as `value`. For NaN or an infinity it writes nothing,
    /// and returns `false`.
    #[inline]
    #[must_use]
    pub fn f64(&mut self, value: f64) -> bool {
        self.0.float(value)
    }

    /// As [`RecordWriter::f64`], so `0.1f32` is 0.1.
    #[inline]
    #[must_use]
    pub fn f32(&mut self, value: f32) -> bool {
        self.0.float(value)
    }

    /// Writes a number of any size and precision. Unless `text` is a JSON number it writes nothing, and
    /// returns `false`.
    #[must_use]
    pub fn number(&mut self, text: &str) -> bool {
        self.0.number(text)
    }

    /// Writes a string.
    #[inline]
    pub fn string(&mut self, text: &str) {
        self.0.string(text);
    }

    /// Begins an array, whose elements follow.
    #[inline]
    pub fn begin_array(&mut self) {
        self.0.begin(false);
    }

    /// Begins an object, whose keys and values follow in turn.
    #[inline]
    pub fn begin_object(&mut self) {
        self.0.begin(true);
    }

    /// Writes the key of the next member.
    #[inline]
    pub fn key(&mut self, key: &str) {
        self.0.key(key);
    }

    /// Ends the innermost array or object.
    #[inline]
    pub fn end(&mut self) {
        self.0.end();
    }

    /// Whether the record is already too deep or too large. The source may then stop where it is.
    #[inline]
    pub fn is_over_limit(&self) -> bool {
        self.0.is_over_limit()
    }
}

impl fmt::Debug for RecordWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordWriter").finish_non_exhaustive()
    }
}

impl Validator {
    /// As [`Validator::is_valid`], for the record that `write` writes. An error of `write` is passed on.
    ///
    /// The record's size counts as that of its JSON text with no blanks and no escapes.
    ///
    /// # Panics
    ///
    /// If `write` succeeds within the limits, but has not written exactly one whole value.
    #[inline]
    pub fn is_valid_with<E>(
        &mut self,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<bool, E> {
        Ok(self.check_written(write)?.is_ok())
    }

    /// As [`Validator::is_valid_with`], but tells why not. The errors have no span, line or column.
    #[inline]
    pub fn validate_with<E>(
        &mut self,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<Result<(), Rejection>, E> {
        Ok(self.check_written(write)?.map_err(|reason| self.reject_scanned(reason, None)))
    }

    #[inline]
    fn check_written<E>(
        &mut self,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<Result<(), Reason>, E> {
        let (scratch, schema) = (&mut *self.scratch, self.schema.compiled());
        let max_size = schema.limits().record_bytes();
        scratch.start_record(schema, max_size);
        write(&mut RecordWriter(&mut scratch.writer))
            .inspect_err(|_| scratch.writer.abandon(&mut scratch.scanner))?;
        Ok(scratch.finish_record(schema, max_size))
    }
}

impl Scratch {
    pub(super) fn start_record(&mut self, schema: &Compiled, max_size: usize) {
        // The size of a written record is known only once its tape is made, which must not be released.
        let last = std::mem::take(&mut self.written_bytes);
        self.note_record(last);
        self.writer.start(&mut self.scanner, schema.limits().depth(), max_size);
    }

    pub(super) fn finish_record(
        &mut self,
        schema: &Compiled,
        max_size: usize,
    ) -> Result<(), Reason> {
        let limits = schema.limits();
        let written = self.writer.finish(&mut self.scanner);
        self.written_bytes = written.unwrap_or(max_size);
        written.map_err(|excess| match excess {
            Excess::Depth => Reason::Over(Limit::Depth(limits.depth()), 0),
            Excess::Size => Reason::Over(Limit::RecordBytes(max_size), 0),
        })?;
        check_repeats(&mut self.machine, schema, || self.scanner.root())?;
        self.run_on_tape(schema)
    }
}
