//! Records that their source writes value by value.

use std::convert::Infallible;

use serde_json::{Value, json};
use tapeline::{Limits, RecordWriter, Schema, Status};

fn write(value: &Value, record: &mut RecordWriter<'_>) {
    match value {
        Value::Null => record.null(),
        Value::Bool(value) => record.bool(*value),
        Value::Number(number) => assert!(record.number(&number.to_string())),
        Value::String(text) => record.string(text),
        Value::Array(elements) => {
            record.begin_array();
            elements.iter().for_each(|element| write(element, record));
            record.end();
        }
        Value::Object(members) => {
            record.begin_object();
            for (key, value) in members {
                record.key(key);
                write(value, record);
            }
            record.end();
        }
    }
}

fn status(schema: &Schema, write: impl FnOnce(&mut RecordWriter<'_>)) -> Option<Status> {
    let Ok(result) = schema.validator().validate_with(|record| {
        write(record);
        Ok::<(), Infallible>(())
    });
    result.err().map(|rejection| rejection.status())
}

#[test]
fn limits_fall_where_they_do_for_the_text() {
    let values = [
        json!(7),
        json!(""),
        json!([[], {}, [[null]]]),
        json!({"a": [true, false, 1.5], "": {"b": "c"}}),
    ];
    for value in values {
        let text = value.to_string();
        let sizes = (0..text.len() + 2).map(|bytes| Limits::default().with_record_bytes(bytes));
        for limits in sizes.chain((0..4).map(|depth| Limits::default().with_depth(depth))) {
            let schema = Schema::builder().limits(limits).compile("true").unwrap();
            let expected = schema.validator().validate(text.as_bytes()).err().map(|it| it.status());
            assert_eq!(
                status(&schema, |record| write(&value, record)),
                expected,
                "{text} {limits:?}"
            );
        }
    }
}

#[test]
fn numbers_are_exact() {
    let schema = Schema::compile(r#"{"enum": [0.1, 1e21, 18446744073709551617]}"#).unwrap();
    assert_eq!(status(&schema, |record| assert!(record.f32(0.1))), None);
    assert_eq!(status(&schema, |record| assert!(record.f64(1e21))), None);
    assert_eq!(status(&schema, |record| assert!(record.number("18446744073709551617"))), None);
    assert_eq!(status(&schema, |record| record.u64(u64::MAX)), Some(Status::Invalid));
}

#[test]
fn what_is_no_number_is_not_written() {
    let is_null = status(&Schema::compile(r#"{"type": "null"}"#).unwrap(), |record| {
        assert!(!record.f64(f64::NAN) && !record.f32(f32::INFINITY));
        assert!(
            ["", " 1", "1 ", "01", "1.", "true", "\"1\"", "[]"].iter().all(|it| !record.number(it))
        );
        record.null();
    });
    assert_eq!(is_null, None);
}

#[test]
fn an_error_of_the_source_leaves_the_validator_usable() {
    let mut validator = Schema::compile(r#"{"type": "array"}"#).unwrap().validator();
    let stopped = validator.is_valid_with(|record| {
        record.begin_array();
        Err("stop")
    });
    assert_eq!(stopped, Err("stop"));
    assert!(validator.is_valid(b"[]"));
}

#[test]
#[should_panic = "each member has a key"]
fn a_value_without_its_key_is_a_bug_of_the_source() {
    status(&Schema::compile("true").unwrap(), |record| {
        record.begin_object();
        record.null();
        record.end();
    });
}

#[test]
fn a_string_of_any_length_is_copied_whole() {
    let text: String = ('0'..='z').collect();
    for text in (0..=40).map(|len| &text[..len]) {
        let schema = Schema::compile(&json!({"const": text}).to_string()).unwrap();
        assert_eq!(status(&schema, |record| record.string(text)), None, "{text}");
    }
}

#[test]
fn a_float_is_its_shortest_decimal() {
    for text in ["0.1", "-2.5e-7", "1e21", "1.7976931348623157e308", "5e-324", "123456.789"] {
        let schema = Schema::compile(&format!(r#"{{"minimum": {text}, "maximum": {text}}}"#));
        let float = text.parse().unwrap();
        assert_eq!(status(&schema.unwrap(), |record| assert!(record.f64(float))), None, "{text}");
    }
}
