//! The validation cases of `tests/cases`, one file per notation.

use tapeline::Notation;

use crate::support::check_cases;

#[test]
fn pitfalls() {
    check_cases("pitfalls.json", Notation::JsonSchema);
}

#[test]
fn ui_schema() {
    check_cases("ui-schema.json", Notation::UiSchema);
}

#[test]
fn cell() {
    check_cases("cell.json", Notation::Cell);
}

#[test]
fn x_type() {
    check_cases("x-type.json", Notation::XType);
}

#[test]
fn json_type() {
    check_cases("json-type.json", Notation::JsonType);
}

#[test]
#[cfg(feature = "typescript")]
fn typebox() {
    check_cases("typebox.json", Notation::TypeBox);
}

#[test]
#[cfg(feature = "typescript")]
fn typescript() {
    check_cases("typescript.json", Notation::TypeScript);
}
