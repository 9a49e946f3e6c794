//! Validates and deserializes from one parse.

use std::borrow::Cow;
use std::error::Error;
use std::fmt;

use serde::Deserialize;
use simd_json::{Buffers, Deserializer, Tape};
use tapeline_vm::Value;

use super::Validator;
use crate::Rejection;

/// Why [`Validator::deserialize`] gave no value.
#[derive(Debug)]
#[non_exhaustive]
pub enum DeserializeError {
    /// The record is malformed, invalid or over a limit.
    Rejected(Rejection),
    /// The record is valid, but does not fit the Rust type, or has a number that simd-json cannot hold.
    Unfit(Box<dyn Error + Send + Sync>),
}

impl fmt::Display for DeserializeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DeserializeError::Rejected(rejection) => rejection.fmt(f),
            DeserializeError::Unfit(cause) => {
                write!(f, "the record is valid, but cannot be deserialized: {cause}")
            }
        }
    }
}

impl Error for DeserializeError {}

pub(super) struct Parser {
    buffers: Buffers,
    /// simd-json overwrites the record, and errors are placed in its text.
    original: Vec<u8>,
}

impl Validator {
    /// Parses `record` once, with simd-json, and both validates and deserializes that tape.
    ///
    /// `T` may borrow from `record`, whose bytes are overwritten with unescaped strings. Of a repeated key,
    /// `T` sees only the last. Numbers are as exact as for [`Validator::is_valid_tape`].
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Order<'a> {
    ///     item: &'a str,
    ///     count: u32,
    /// }
    ///
    /// let schema = tapeline::Schema::compile(r#"{"properties": {"count": {"minimum": 1}}}"#)?;
    /// let mut record = br#"{"item": "tea", "count": 2}"#.to_vec();
    /// let order: Order = schema.validator().deserialize(&mut record)?;
    /// assert_eq!((order.item, order.count), ("tea", 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn deserialize<'de, T: Deserialize<'de>>(
        &mut self,
        record: &'de mut [u8],
    ) -> Result<T, DeserializeError> {
        let tape = self.valid_tape(record)?;
        let stack = stack_for(&tape);
        let mut deserializer = Deserializer::from_tape(tape);
        let value = match stack {
            Some(bytes) => stacker::grow(bytes, || T::deserialize(&mut deserializer)),
            None => T::deserialize(&mut deserializer),
        };
        self.keep_tape(deserializer.into_tape());
        value.map_err(|error| DeserializeError::Unfit(error.into()))
    }

    /// The tape of a valid record, without repeated keys.
    fn valid_tape<'de>(&mut self, record: &'de mut [u8]) -> Result<Tape<'de>, DeserializeError> {
        let limits = *self.schema.limits();
        if record.len() > limits.record_bytes() {
            self.validate(record).map_err(DeserializeError::Rejected)?;
        }
        // The depth is checked on the tape, where it is counted as it is for text.
        let buffers = || Buffers::with_max_depth(record.len(), limits.depth().saturating_add(1));
        let mut tape = self.take_tape();
        self.scratch.note_record(record.len());
        let parser = (self.scratch.parser)
            .get_or_insert_with(|| Box::new(Parser { buffers: buffers(), original: Vec::new() }));
        record.clone_into(&mut parser.original);
        let mark = tapeline_vm::content_start(record);
        let parsed = simd_json::fill_tape(&mut record[mark..], &mut parser.buffers, &mut tape);
        if parsed.is_err() || !self.is_valid_tape(&tape) {
            let original = self.scratch.parser.as_mut().map(|it| std::mem::take(&mut it.original));
            self.validate(&original.unwrap_or_default()).map_err(DeserializeError::Rejected)?;
            // The text is valid, so a number is the cause: simd-json refused it, or rounded it out of bounds.
            parsed.map_err(|error| DeserializeError::Unfit(error.into()))?;
            self.validate_tape(&tape).map_err(DeserializeError::Rejected)?;
        }
        if let Cow::Owned(distinct) = self.scratch.machine.repeats().resolve_nodes(&tape.0) {
            tape = Tape(distinct);
        }
        Ok(tape)
    }
}

/// The size of a stack on which serde can recurse through `tape`, if it is too deep to trust the caller's.
fn stack_for(tape: &Tape<'_>) -> Option<usize> {
    const SHALLOW: usize = 64;
    const BYTES_PER_LEVEL: usize = 16 * 1024;
    let (root, mut levels) = (Value::from_nodes(&tape.0), SHALLOW);
    while root.nested_deeper_than(levels).is_some() {
        levels *= 2;
    }
    (levels > SHALLOW).then(|| (SHALLOW + levels) * BYTES_PER_LEVEL)
}
