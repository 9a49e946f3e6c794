//! Checks records against a schema.

use serde::Deserialize;
use simd_json::Tape;

use crate::{Rejection, Schema};

/// Checks records against one schema, reusing its memory from one to the next.
pub struct Validator {
    schema: Schema,
}

#[derive(Default)]
pub(crate) struct Spares;

impl Spares {
    pub(crate) fn is_valid(&self, _: &Schema, _: &[u8]) -> bool {
        todo!()
    }
}

/// Why [`Validator::deserialize`] gave no value.
#[derive(Debug)]
#[non_exhaustive]
pub enum DeserializeError {
    /// The record is malformed, invalid or over a limit.
    Rejected(Rejection),
}

#[allow(missing_docs)]
impl Validator {
    pub(crate) fn new(schema: Schema) -> Self {
        Self { schema }
    }

    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    pub fn is_valid(&mut self, _record: &[u8]) -> bool {
        todo!()
    }

    pub fn validate(&mut self, _record: &[u8]) -> Result<(), Rejection> {
        todo!()
    }

    pub fn is_valid_value(&mut self, _record: &serde_json::Value) -> bool {
        todo!()
    }

    pub fn validate_value(&mut self, _record: &serde_json::Value) -> Result<(), Rejection> {
        todo!()
    }

    pub fn is_valid_tape(&mut self, _record: &Tape<'_>) -> bool {
        todo!()
    }

    pub fn validate_tape(&mut self, _record: &Tape<'_>) -> Result<(), Rejection> {
        todo!()
    }

    pub fn deserialize<'de, T: Deserialize<'de>>(
        &mut self,
        _record: &'de mut [u8],
    ) -> Result<T, DeserializeError> {
        todo!()
    }

    /// Validates `record`, and gives its tape, which has no repeated keys.
    pub(crate) fn accept(&mut self, _record: &[u8]) -> Result<tapeline_vm::Value<'_>, Rejection> {
        todo!()
    }

    /// Scans `record` within the limits, and gives its tape, which has no repeated keys.
    pub(crate) fn parse(&mut self, _record: &[u8]) -> Result<tapeline_vm::Value<'_>, Rejection> {
        todo!()
    }
}
