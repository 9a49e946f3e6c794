//! Infers a JSON Schema from records, in one pass and bounded memory.
//!
//! Each value is added to the `shape` of its place: a summary that covers every value seen there.
//! Two shapes merge into one that covers both. So whatever is decided about maps, unions or memory
//! only merges shapes or forgets detail, and the schema still accepts every record.

mod maps;
mod members;
mod objects;
mod shape;
mod strings;
mod unions;
mod write;

use std::fmt;

use self::shape::{Context, Shape};
use crate::{Encoding, Limits, Rejection, Schema, Validator};

/// Learns a JSON Schema from records. The schema accepts each of them, and is meant to accept later ones too.
///
/// ```
/// use tapeline::{Inference, Schema};
///
/// let mut inference = Inference::new();
/// inference.add(br#"{"id": 1, "day": "2031-05-17"}"#)?;
/// inference.add(br#"{"id": 2}"#)?;
///
/// let schema = Schema::compile(&inference.to_json_schema())?;
/// assert!(schema.is_valid(br#"{"id": 300}"#));
/// assert!(!schema.is_valid(br#"{"day": "2031-05-18"}"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Inference {
    /// Has the schema `true`, so it only parses.
    parser: Validator,
    root: Shape,
    context: Context,
    closed: bool,
}

impl Inference {
    /// One that has seen no record, and so gives a schema that accepts all.
    pub fn new() -> Self {
        Self::with_limits(Limits::default())
    }

    /// As [`Inference::new`], for records within the depth and size of `limits`.
    pub fn with_limits(limits: Limits) -> Self {
        let limits = limits.with_schema_bytes(Limits::default().schema_bytes());
        let schema = Schema::builder().limits(limits).compile("true").expect("`true` is a schema");
        let (root, context, closed) = Default::default();
        Self { parser: schema.validator(), root, context, closed }
    }

    /// Makes the schema reject keys that were not seen, other than those of maps.
    #[must_use]
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Learns from one record of JSON text. One that is malformed or over a limit changes nothing.
    pub fn add(&mut self, record: &[u8]) -> Result<(), Rejection> {
        self.add_encoded(Encoding::Json, record)
    }

    /// As [`Inference::add`], for one record in `encoding`.
    pub fn add_encoded(&mut self, encoding: Encoding, record: &[u8]) -> Result<(), Rejection> {
        self.root.add(self.parser.accept_encoded(encoding, record)?, 0, &mut self.context);
        self.context.bound(&mut self.root);
        Ok(())
    }

    /// The text of a JSON Schema 2020-12 for the records so far.
    pub fn to_json_schema(&self) -> String {
        write::document(self.root.clone(), self.closed)
    }

    /// The schema that records are parsed with.
    #[cfg(feature = "cli")]
    pub(crate) fn parsing_schema(&self) -> &Schema {
        self.parser.schema()
    }
}

impl Default for Inference {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Inference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inference").field("records", &self.root.count).finish_non_exhaustive()
    }
}
