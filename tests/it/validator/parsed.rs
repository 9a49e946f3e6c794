//! Records that are already parsed: `serde_json` values, and tapes made by hand.

use serde_json::{Value, json};
use simd_json::{Node, StaticNode, Tape};
use tapeline::{Limits, Schema, Status};

/// Holds both calls on `value` to the outcome on its text, and gives that.
fn status(schema: &Schema, value: &Value) -> Option<Status> {
    let mut validator = schema.validator();
    let expected = validator.validate(value.to_string().as_bytes()).err().map(|it| it.status());
    for _ in 0..2 {
        assert_eq!(validator.is_valid_value(value), expected.is_none(), "{value}");
        assert_eq!(
            validator.validate_value(value).err().map(|it| it.status()),
            expected,
            "{value}"
        );
    }
    expected
}

#[test]
fn a_value_is_as_exact_as_serde_json_keeps_it() {
    let long = "1.00000000000000000001";
    let written = serde_json::from_str::<Value>(long).unwrap().to_string();
    let keeps_digits = written == long;
    // With the verdict on all the digits, which is the opposite of that on the nearest float.
    for (rule, number, is_valid) in [
        (r#"{"maximum": 1}"#, long, false),
        (r#"{"type": "integer"}"#, long, false),
        (r#"{"enum": [1]}"#, long, false),
        (r#"{"exclusiveMinimum": 0}"#, "1e-999", true),
        (r#"{"multipleOf": 2}"#, "100000000000000000000001", false),
        (r#"{"const": 100000000000000000000001}"#, "100000000000000000000001", true),
        (r#"{"uniqueItems": true}"#, "[0.1, 0.10000000000000000001]", true),
    ] {
        for (schema, record) in [
            (rule.to_owned(), number.to_owned()),
            (format!(r#"{{"items": {rule}}}"#), format!("[{number}]")),
        ] {
            let (schema, value) = (Schema::compile(&schema), serde_json::from_str(&record));
            let passes = status(&schema.unwrap(), &value.unwrap()).is_none();
            assert_eq!(passes, is_valid == keeps_digits, "{record} against {rule}");
        }
    }
}

#[test]
fn the_depth_limit_holds_whether_or_not_a_rule_reads_that_far() {
    let recursive = r##"{"items": {"$ref": "#"}, "additionalProperties": {"$ref": "#"}}"##;
    let on_tape = r#"{"additionalProperties": {"uniqueItems": true}, "items": {"not": {"const": 1}, "uniqueItems": true}}"#;
    for source in ["true", r#"{"required": ["a"]}"#, recursive, on_tape] {
        for limit in [1, 2, 5, 64, 65, 100] {
            let limits = Limits::default().with_depth(limit);
            let schema = Schema::builder().limits(limits).compile(source).unwrap();
            let wrap =
                |inner, level| if level % 2 == 0 { json!([inner]) } else { json!({"a": inner}) };
            let nested = |depth: usize| (0..depth).fold(json!(0.5), wrap);
            assert_eq!(status(&schema, &nested(limit)), None);
            assert_eq!(status(&schema, &nested(limit + 1)), Some(Status::Limit));
        }
    }
}

#[test]
fn a_value_takes_the_branch_of_its_own_tag() {
    for [a, b] in [[json!("a"), json!("b")], [json!(1), json!(2)]] {
        let branch = |tag: &Value, kind| json!({"type": "object", "required": ["tag", "x"], "properties": {"tag": {"const": tag}, "x": {"type": kind}}});
        let source = json!({"items": {"oneOf": [branch(&a, "string"), branch(&b, "null")]}});
        let schema = Schema::compile(&source.to_string()).unwrap();
        assert_eq!(status(&schema, &json!([{"tag": a, "x": ""}, {"tag": b, "x": null}])), None);
        for wrong in [json!({"tag": a, "x": null}), json!({"tag": b}), json!({"x": ""})] {
            assert_eq!(status(&schema, &json!([wrong])), Some(Status::Invalid));
        }
    }
}

#[test]
fn nan_and_the_infinities_pass_no_test_of_a_number() {
    let digits: Vec<_> = (-9999..9999).step_by(1111).chain(0..1000).collect();
    let tags: Vec<_> = (0..9).map(|tag| json!({"const": tag})).collect();
    for rule in [
        json!({"minimum": 0}),
        json!({"maximum": 0}),
        json!({"exclusiveMinimum": -1e300, "exclusiveMaximum": 1e300}),
        json!({"multipleOf": 1}),
        json!({"multipleOf": 1e-30}),
        json!({"type": "integer"}),
        json!({"type": "integer", "minimum": 0}),
        json!({"enum": digits}),
        json!({"oneOf": tags}),
        json!({"anyOf": [{"minimum": 0}, {"maximum": 0}]}),
    ] {
        let schema = Schema::builder().values_in_messages(true).compile(&rule.to_string());
        let mut validator = schema.unwrap().validator();
        for float in [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let tape = Tape(vec![Node::Static(StaticNode::from(float))]);
            assert!(!validator.is_valid_tape(&tape), "{float} against {rule}");
            let rejection = validator.validate_tape(&tape).unwrap_err();
            assert_eq!(rejection.status(), Status::Invalid);
            assert!(!rejection.errors().is_empty() && !rejection.to_string().is_empty());
        }
    }
}
