//! Errors, annotations, the standard outputs, and the host's own formats and keywords.

mod annotations;
mod bounds;
mod errors;
mod host;
pub mod invariant;
mod serialized;
mod suites;
mod wording;

use tapeline::{Rejection, Schema};

#[track_caller]
fn reject(schema: &Schema, record: &str) -> Rejection {
    let rejection = schema.validator().validate(record.as_bytes()).unwrap_err();
    assert_eq!(invariant::fault(&rejection, record), None);
    rejection
}

/// The errors of `record` against the JSON Schema `schema`, one a line.
#[track_caller]
fn errors(schema: &str, record: &str) -> String {
    reject(&Schema::compile(schema).unwrap(), record).to_string()
}
