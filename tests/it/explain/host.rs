//! Formats, keywords and validators that are written in Rust.

use tapeline::{ErrorKind, Notation, Schema, SchemaBuilder, SchemaErrorKind, ValueRef};

use super::reject;
use crate::support::assert_verdicts;

fn ensure(holds: bool, message: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(message.into()) }
}

/// Knows `"ascending": [a, b]`: the number at the key `a` is below that at `b`.
fn builder() -> SchemaBuilder {
    Schema::builder().keyword("ascending", |keys| {
        let [low, high]: [String; 2] =
            serde_json::from_value(keys.clone()).map_err(|_| "expected two keys")?;
        Ok(move |value: ValueRef<'_>| {
            let number = |key| value.get(key).and_then(ValueRef::as_f64);
            let in_order = number(&low).zip(number(&high)).is_none_or(|(low, high)| low < high);
            ensure(in_order, &format!("{low} must be below {high}"))
        })
    })
}

#[test]
fn a_keyword_is_checked_on_every_tape_and_gives_its_message() {
    let schema = builder().compile(r#"{"items": {"ascending": ["from", "to"]}}"#).unwrap();
    assert!(schema.warnings().is_empty(), "{:?}", schema.warnings());
    let valid = [r#"[1, {"from": 1, "to": 2}]"#, r#"[{"from": 3, "to": 2, "from": 1}]"#];
    assert_verdicts(&schema, &valid, &[r#"[{"from": 2, "to": 1.5}]"#]);
    let rejection = reject(&schema, r#"[{"from": 2, "to": 1}]"#);
    assert_eq!(rejection.to_string(), "1:2: /0: from must be below to");
    let error = &rejection.errors()[0];
    assert_eq!((error.kind(), error.keyword_location()), (&ErrorKind::Custom, "/items/ascending"));
}

#[test]
fn a_keyword_can_refuse_its_schema() {
    let error = builder().compile(r#"{"ascending": 1}"#).unwrap_err();
    assert_eq!(error.kind(), SchemaErrorKind::Invalid);
    assert_eq!(error.to_string(), r#"schema:1:15: bad "ascending": expected two keys"#);
}

#[test]
fn a_format_replaces_the_built_in_one() {
    let builder = Schema::builder()
        .format("email", |text| ensure(text.ends_with("@example.com"), "must be\nours"));
    let schema = builder.compile(r#"{"format": "email"}"#).unwrap();
    assert_verdicts(&schema, &[r#""\u0040example.com""#, "1"], &[r#""a@example.org""#]);
    assert_eq!(reject(&schema, r#""a""#).to_string(), r"1:1: must be\nours");
}

#[test]
fn a_validator_sees_only_values_that_pass_their_type() {
    let builder = Schema::builder()
        .notation(Notation::JsonType)
        .named_validator("even", |value| ensure(value.as_i128().unwrap() % 2 == 0, "must be even"));
    let schema =
        builder.compile(r#"{"kind": "num", "format": "i32", "validator": "even"}"#).unwrap();
    assert_verdicts(&schema, &["2", "4.0"], &["3", "0.5", "null"]);
    assert_eq!(reject(&schema, "3").to_string(), "1:1: must be even");
}

#[test]
fn a_value_displays_as_compact_json() {
    let echo = |_: &_| Ok(|value: ValueRef<'_>| Err(format!("{}: {value}", value.value_type())));
    let schema = Schema::builder().keyword("echo", echo).compile(r#"{"echo": true}"#).unwrap();
    let rejection = reject(&schema, r#"{"a": [1e400, true, null, "\u0041\""], "b": {}}"#);
    assert_eq!(rejection.errors()[0].message(), r#"object: {"a":[1e400,true,null,"A\""],"b":{}}"#);
}
