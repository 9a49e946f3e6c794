//! The library beside a host that turns on the optional features of `serde_json` and simd-json.

use serde_json::{Value, json};
use tapeline::Schema;

/// A schema, a number that passes, and one that fails although it is the same as a double.
type Case = (&'static str, &'static str, &'static str);

/// They take more than 64 bits, and at most 128.
const INTEGERS: [Case; 6] = [
    (r#"{"maximum": 18446744073709551616}"#, "18446744073709551616", "18446744073709551617"),
    (r#"{"minimum": -9223372036854775809}"#, "-9223372036854775809", "-9223372036854775810"),
    (r#"{"const": 1e30}"#, "1000000000000000000000000000000", "1000000000000000000000000000001"),
    (r#"{"enum": [1, 1e21]}"#, "1000000000000000000000", "1000000000000000000001"),
    (r#"{"type": "integer", "multipleOf": 3}"#, "300000000000000000003", "300000000000000000004"),
    (
        r#"{"uniqueItems": true}"#,
        "[100000000000000000000, 100000000000000000001]",
        "[100000000000000000000, 1e20]",
    ),
];

const DECIMALS: [Case; 4] = [
    (r#"{"maximum": 0.1}"#, "0.1", "0.10000000000000000000001"),
    (r#"{"type": "integer"}"#, "1.00000000000000000000000", "1.00000000000000000000001"),
    (r#"{"multipleOf": 0.01}"#, "8.95", "8.95000000000000000001"),
    (r#"{"exclusiveMinimum": 0}"#, "1e-400", "0e-400"),
];

/// Each case as the member of an object, often enough for the predicted pass to take over.
fn check(cases: &[Case], is_valid: impl Fn(&Schema, &str) -> bool) {
    for (rule, passing, failing) in cases {
        let schema = Schema::compile(&format!(r#"{{"properties": {{"n": {rule}}}}}"#)).unwrap();
        for (number, expected) in [(passing, true); 20].into_iter().chain([(failing, false)]) {
            let record = format!(r#"{{"n": {number}}}"#);
            assert_eq!(is_valid(&schema, &record), expected, "{rule} on {number}");
        }
    }
}

fn is_valid_tape(schema: &Schema, record: &str) -> bool {
    let mut bytes = Vec::from(record);
    let tape = simd_json::to_tape(&mut bytes).unwrap();
    let verdict = schema.with_validator(|it| it.is_valid_tape(&tape));
    assert_eq!(schema.with_validator(|it| it.validate_tape(&tape)).is_ok(), verdict);
    verdict
}

#[test]
fn every_digit_of_text_counts() {
    for cases in [&INTEGERS[..], &DECIMALS] {
        check(cases, |schema, record| schema.validate(record.as_bytes()).is_ok());
    }
}

#[test]
fn every_digit_of_a_value_counts() {
    for cases in [&INTEGERS[..], &DECIMALS] {
        check(cases, |schema, record| {
            let value: Value = serde_json::from_str(record).unwrap();
            let verdict = schema.with_validator(|it| it.is_valid_value(&value));
            assert_eq!(schema.with_validator(|it| it.validate_value(&value)).is_ok(), verdict);
            verdict
        });
    }
}

#[test]
fn every_digit_of_a_128_bit_integer_on_a_tape_counts() {
    check(&INTEGERS, is_valid_tape);
}

#[test]
fn a_wrapped_float_on_a_tape_is_its_shortest_decimal() {
    let too_long_for_128_bits = "10000000000000000000000000000000000000000";
    let cases = [
        (r#"{"multipleOf": 0.01}"#, "8.95", "8.951"),
        (r#"{"minimum": 9e39}"#, too_long_for_128_bits, "8e39"),
    ];
    check(&cases, is_valid_tape);
}

#[test]
fn a_128_bit_integer_is_read_whole() {
    let schema = Schema::compile(r#"{"minimum": 18446744073709551617}"#).unwrap();
    let read = |text: &str| schema.validator().read::<u128>(text.as_bytes()).ok();
    assert_eq!(read("18446744073709551617"), Some((1 << 64) + 1));
    assert_eq!(read("18446744073709551616"), None);
}

#[test]
fn a_value_with_keys_in_any_order_equals_a_constant() {
    let schema = Schema::compile(r#"{"const": {"a": 1, "b": 2}}"#).unwrap();
    let value = json!({"b": 2, "a": 1});
    assert_eq!(value.to_string(), r#"{"b":2,"a":1}"#);
    assert!(schema.validator().is_valid_value(&value));
}

#[test]
fn errors_exports_and_bundles_keep_every_digit() {
    let limit = "0.1000000000000000000000001";
    let schema = Schema::compile(&format!(r#"{{"maximum": {limit}}}"#)).unwrap();
    let reopened = Schema::builder().compile_bundle(&schema.to_bundle()).unwrap();
    let rejection = serde_json::to_value(reopened.validate(b"1").unwrap_err()).unwrap();
    assert_eq!(rejection["errors"][0]["kind"]["limit"], limit);
    assert!(schema.to_json_schema().text().contains(limit));
}
