//! TypeScript types and TypeBox source: the rules that have no case, refusals, limits and errors.

#![cfg(feature = "typescript")]

mod files;
mod jsdoc;
mod limits;
mod operators;
mod refusals;
mod typebox;
mod types;

use tapeline::{Notation, Schema, SchemaBuilder, SchemaErrorKind};

use crate::support::assert_verdicts;

fn typescript() -> SchemaBuilder {
    Schema::builder().notation(Notation::TypeScript)
}

fn typebox() -> SchemaBuilder {
    Schema::builder().notation(Notation::TypeBox)
}

/// Asserts, with the optimizer on and off, the verdicts on lists of records with spaces between them.
#[track_caller]
fn assert_source(builder: &SchemaBuilder, source: &str, valid: &str, invalid: &str) {
    let [valid, invalid] = [valid, invalid].map(|list| list.split_whitespace().collect::<Vec<_>>());
    for optimize in [true, false] {
        let schema = builder.clone().optimize(optimize).compile(source);
        let schema = schema.unwrap_or_else(|error| panic!("{source:.300}: {error}"));
        assert_verdicts(&schema, &valid, &invalid);
    }
}

/// As [`assert_source`], for the type that is `written` after `declarations`.
#[track_caller]
fn assert_type(declarations: &str, written: &str, valid: &str, invalid: &str) {
    let source = format!("{declarations}\ntype Entry = {written}");
    assert_source(&typescript().entry("Entry"), &source, valid, invalid);
}

/// Asserts of each source the text that its refusal points at, and a part of the message.
#[track_caller]
fn assert_refusals(builder: &SchemaBuilder, refusals: &[(&str, &str, &str)]) {
    for &(source, place, message) in refusals {
        let error = builder.compile(source).expect_err(source);
        let excerpt = error.location().map_or("", |at| &at.document()[at.span()]);
        assert_eq!(excerpt, place, "{source}: {error}");
        assert!(error.message().contains(message), "{source}: {error}");
    }
}

#[track_caller]
fn assert_over_limit(builder: &SchemaBuilder, source: &str, message: &str) {
    let Err(error) = builder.compile(source) else { panic!("{source:.80} compiled") };
    assert_eq!(error.kind(), SchemaErrorKind::Limit, "{source:.80}: {error}");
    assert!(error.message().contains(message), "{source:.80}: {error}");
}

/// For each error of `record`, the offending value's pointer and the place in the source.
fn violations(schema: &Schema, record: &str) -> Vec<String> {
    let rejection = schema.validator().validate(record.as_bytes()).unwrap_err();
    let lines = rejection.errors().iter().map(|error| {
        let at = error.schema_location().unwrap();
        format!("{} {}:{}", error.instance_location(), at.file(), at.line())
    });
    lines.collect()
}

/// What `line` gives for each number below `count`.
fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n")
}
