use serde_json::{Value, json};
use tapeline::{Limit, Limits, Notation, Schema, Status};

use super::{compile, limit_of, on_a_small_stack};
use crate::support::{case_file, read_json};

#[track_caller]
fn assert_normal(schema: &Schema, pairs: &[(&str, &str)]) {
    let mut validator = schema.validator();
    for (record, expected) in pairs {
        assert_eq!(validator.normalize(record.as_bytes()).unwrap(), *expected);
    }
}

#[track_caller]
fn assert_fills(schema: Value, pairs: &[(&str, &str)]) {
    assert_normal(&compile(Notation::JsonSchema, &schema), pairs);
}

fn giving(key: &str, default: Value) -> Value {
    json!({"properties": {key: {"default": default}}})
}

#[test]
fn the_cases() {
    for case in read_json::<Vec<Value>>(&case_file("normalize.json")) {
        let schema = compile(case["notation"].as_str().unwrap().parse().unwrap(), &case["schema"]);
        let normal = schema.validator().normalize(case["data"].to_string().as_bytes()).unwrap();
        assert_eq!(
            serde_json::from_str::<Value>(&normal).unwrap(),
            case["expected"],
            "{}",
            case["description"]
        );
    }
}

#[test]
fn text_and_order_are_kept() {
    let schema =
        Schema::compile(r#"{"properties": {"b": {"default": 1.10}, "a": {"default": 1e400}}}"#);
    let record =
        r#" {"z": [1.0, -0, 18446744073709551616], "y\n": "\u00e9\/", "x": 1, "x": 2E+1} "#;
    let normal =
        r#"{"z":[1.0,-0,18446744073709551616],"y\n":"\u00e9\/","x":2E+1,"b":1.10,"a":1e400}"#;
    assert_normal(&schema.unwrap(), &[(record, normal), ("null", "null"), ("[ ]", "[]")]);
}

#[test]
fn a_reference_comes_before_all_of_wherever_it_is_written() {
    let text = r##"{"allOf": [{"properties": {"k": {"default": 1}}}], "$ref": "#/$defs/d",
        "$defs": {"d": {"properties": {"k": {"default": 2}}}}}"##;
    assert_normal(&Schema::compile(text).unwrap(), &[("{}", r#"{"k":2}"#)]);
}

#[test]
fn conditionals_see_earlier_fills_but_not_those_of_children() {
    let when = |key: &str, then| json!({"if": {"required": [key]}, "then": then});
    let chain = [
        when("b", giving("late", json!(0))),
        when("a", giving("b", json!(2))),
        when("b", giving("c", json!(3))),
    ];
    assert_fills(
        json!({"allOf": chain}),
        &[(r#"{"a":1}"#, r#"{"a":1,"b":2,"c":3}"#), ("{}", "{}")],
    );

    let mut dependent = when("a", giving("b", json!(2)));
    dependent["dependentSchemas"] = json!({"b": giving("c", json!(3))});
    assert_fills(dependent, &[(r#"{"a":1}"#, r#"{"a":1,"b":2,"c":3}"#)]);

    let child = json!({"default": {}, "properties": {"k": {"default": 1}}});
    let schema = json!({"properties": {"o": child}, "if": {"properties": {"o": {"required": ["k"]}}}, "else": giving("bare", json!(true))});
    assert_fills(
        schema,
        &[("{}", r#"{"o":{"k":1},"bare":true}"#), (r#"{"o":{"k":0}}"#, r#"{"o":{"k":0}}"#)],
    );

    let list = json!({"default": [{}], "if": {"maxItems": 1}, "then": {"items": giving("only", json!(true))}});
    let pairs = [("{}", r#"{"l":[{"only":true}]}"#), (r#"{"l":[{},{}]}"#, r#"{"l":[{},{}]}"#)];
    assert_fills(json!({"properties": {"l": list}}), &pairs);
}

#[test]
fn members_get_their_subschemas_as_in_validation() {
    let schema = json!({
        "properties": {"ab": giving("p", json!(1)), "plain": {}},
        "patternProperties": {"^a": giving("q", json!(2))},
        "additionalProperties": giving("r", json!(3)),
    });
    let normal = r#"{"ab":{"p":1,"q":2},"ac":{"q":2},"plain":{},"z":{"r":3}}"#;
    assert_fills(schema, &[(r#"{"ab":{},"ac":{},"plain":{},"z":{}}"#, normal)]);
    let ignored = json!({"not": giving("a", json!(1)), "if": giving("b", json!(1)), "unevaluatedProperties": giving("c", json!(1))});
    assert_fills(ignored, &[(r#"{"o":{}}"#, r#"{"o":{}}"#)]);
}

#[test]
fn a_listed_dependency_counts_a_key_that_was_filled_in_late() {
    let schema = json!({
        "dependencies": {"trigger": ["name"]},
        "allOf": [{"if": {"required": ["on"]}, "then": giving("trigger", json!(""))}],
    });
    let pairs = [
        (r#"{"on":1,"name":"\ufeff"}"#, r#"{"on":1,"trigger":""}"#),
        (r#"{"name":""}"#, r#"{"name":""}"#),
    ];
    assert_normal(&compile(Notation::UiSchema, &schema), &pairs);
}

#[test]
fn links_are_not_filled_and_pass_conditions() {
    let schema = json!({
        "properties": {"k": {"default": 1}, "o": giving("k", json!(1))},
        "if": {"properties": {"o": {"type": "string"}}},
        "then": giving("t", json!(2)),
    });
    let pairs = [
        (r#"{"/":"id"}"#, r#"{"/":"id"}"#),
        (r#"{"o":{"/":"id"}}"#, r#"{"o":{"/":"id"},"k":1,"t":2}"#),
        (r#"{"o":{"/":0}}"#, r#"{"o":{"/":0,"k":1},"k":1}"#),
    ];
    assert_normal(&compile(Notation::Cell, &schema), &pairs);
}

#[test]
fn other_notations_have_defaults_too() {
    let pairs = [("[{}]", r#"[{"n":5}]"#)];
    let entry = json!({"type": "int8", "metadata": {"default": 5}});
    let jtd = json!({"definitions": {"o": {"optionalProperties": {"n": entry}}}, "elements": {"ref": "o", "nullable": true}});
    assert_normal(&compile(Notation::Jtd, &jtd), &pairs);
    #[cfg(feature = "typescript")]
    for (notation, source) in [
        (Notation::TypeScript, "export type T = {\n/** @default 5 */\nn?: number }[]"),
        (
            Notation::TypeBox,
            "export const T = Type.Array(Type.Object({n: Type.Number({default: 5})}))",
        ),
    ] {
        assert_normal(&Schema::builder().notation(notation).compile(source).unwrap(), &pairs);
    }
}

#[test]
fn deep_records_need_no_stack() {
    on_a_small_stack(|| {
        let schema = json!({"properties": {"c": {"$ref": "#"}, "k": {"default": 1}}});
        let builder = Schema::builder().limits(Limits::default().with_depth(20_001));
        let nest =
            |inner: &str, close: &str| r#"{"c":"#.repeat(20_000) + inner + &close.repeat(20_000);
        let pair = (&*nest("{}", "}"), &*nest(r#"{"k":1}"#, r#","k":1}"#));
        assert_normal(&builder.compile(&schema.to_string()).unwrap(), &[pair]);
    });
}

#[test]
fn defaults_that_multiply_meet_a_limit() {
    let keys: Value =
        (0..14).map(|n| (n.to_string(), json!({"default": {}, "$ref": "#"}))).collect();
    let schema = json!({"properties": keys}).to_string();
    let usual = Limits::default();
    for (limits, limit) in [
        (usual, Limit::Work(1)),
        (usual.with_depth(4), Limit::Depth(4)),
        (usual.with_record_bytes(1000), Limit::RecordBytes(1000)),
    ] {
        let mut validator = Schema::builder().limits(limits).compile(&schema).unwrap().validator();
        let rejection = validator.normalize(b"{}").unwrap_err();
        assert_eq!(limit_of(&rejection), limit);
        assert!(rejection.to_string().contains("with its defaults filled in"));
        assert_eq!(validator.normalize(b"[]").unwrap(), "[]");
        assert_eq!(validator.normalize(b"[").unwrap_err().status(), Status::Malformed);
    }
}
