//! X-Type, JSON Type and JTD: the rules that have no case file, refusals, and errors.

mod event;
mod expression;
mod json_type;
mod jtd;
#[cfg(all(feature = "cbor", feature = "msgpack"))]
mod payloads;
mod x_type;

use tapeline::{Notation, Schema, SchemaBuilder, SchemaError, SchemaErrorKind};

use crate::support::assert_verdicts;

fn builder(notation: Notation) -> SchemaBuilder {
    Schema::builder().notation(notation)
}

/// Asserts the verdicts with the optimizer on and off.
#[track_caller]
fn assert_schema(builder: &SchemaBuilder, schema: &str, valid: &[&str], invalid: &[&str]) {
    for optimize in [true, false] {
        assert_verdicts(
            &builder.clone().optimize(optimize).compile(schema).unwrap(),
            valid,
            invalid,
        );
    }
}

/// Asserts of each schema the text that its refusal points at, and the message.
#[track_caller]
fn assert_refusals(builder: &SchemaBuilder, refusals: &[(&str, &str, &str)]) {
    for &(schema, place, message) in refusals {
        let error = builder.compile(schema).expect_err(schema);
        assert_eq!((excerpt(&error), error.message()), (place, message), "{schema}");
    }
}

fn excerpt(error: &SchemaError) -> &str {
    let location = error.location().unwrap();
    &location.document()[location.span()]
}

#[track_caller]
fn assert_over_limit(builder: &SchemaBuilder, schema: &str, message: &str) {
    let error = builder.compile(schema).unwrap_err();
    assert_eq!(error.kind(), SchemaErrorKind::Limit, "{error}");
    assert!(error.message().contains(message), "{error}");
}

/// What `item` gives for each number below `count`, joined by commas.
fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(",")
}

/// One line for each error of `record`.
fn errors(builder: &SchemaBuilder, schema: &str, record: &str) -> String {
    let rejection =
        builder.compile(schema).unwrap().validator().validate(record.as_bytes()).unwrap_err();
    let lines = rejection.errors().iter().map(|error| {
        let (value, rule) = (error.instance_location(), error.keyword_location());
        format!("#{value}: {} [{} at #{rule}]", error.message(), error.keyword())
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn annotations(builder: &SchemaBuilder, schema: &str, record: &str) -> String {
    builder.compile(schema).unwrap().validator().annotate(record.as_bytes()).unwrap().to_string()
}
