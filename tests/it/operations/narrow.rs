use serde_json::{Value, json};
use tapeline::{Direction, Draft, Limits, Notation, Schema, SchemaErrorKind};

use super::{compile, on_a_small_stack};
use crate::support::{assert_verdicts, case_file, read_json};

#[track_caller]
fn narrowed(schema: &Schema, pointer: &str) -> Value {
    serde_json::from_str(schema.narrow(pointer).unwrap().text()).unwrap()
}

#[track_caller]
fn assert_narrows(schema: Value, pointer: &str, expected: Value) {
    assert_eq!(narrowed(&compile(Notation::Cell, &schema), pointer), expected);
}

/// Asserts the verdicts of the result, compiled as what it says it is.
#[track_caller]
fn assert_part(schema: &Schema, pointer: &str, valid: &[&str], invalid: &[&str]) {
    assert_verdicts(
        &Schema::compile(schema.narrow(pointer).unwrap().text()).unwrap(),
        valid,
        invalid,
    );
}

fn with_a(subschema: Value) -> Value {
    json!({"properties": {"a": subschema}})
}

#[test]
fn the_cases() {
    for case in read_json::<Vec<Value>>(&case_file("narrow.json")) {
        let result =
            narrowed(&compile(Notation::Cell, &case["schema"]), case["pointer"].as_str().unwrap());
        assert_eq!(&result, case.get("expected").unwrap_or(&result), "{}", case["description"]);
        assert_eq!(
            result["ifc"]["classification"], case["classification"],
            "{}",
            case["description"]
        );
        let part = compile(Notation::Cell, &result);
        for test in case["tests"].as_array().unwrap() {
            let verdict = part.is_valid(test["data"].to_string().as_bytes());
            assert_eq!(verdict, test["valid"], "{}: {}", case["description"], test["data"]);
        }
    }
}

#[test]
fn parts_stand_in_a_fixed_order_without_repeats() {
    let min = |n: u8| json!({"minimum": n});
    let schema = json!({
        "if": with_a(min(9)), "then": with_a(min(5)),
        "oneOf": [with_a(min(4)), with_a(min(4)), {"type": "array"}],
        "allOf": [with_a(min(3)), with_a(json!({})), with_a(json!(true)), with_a(min(1))],
        "$ref": "#/$defs/d", "$defs": {"d": with_a(min(2))},
        "enum": [{"a": 7}, {"a": 7.0, "b": 0}, {"b": 1}, [8]],
        "properties": {"a": min(1)},
        "not": with_a(min(9)), "dependentSchemas": {"a": false}, "unevaluatedProperties": false,
    });
    let parts =
        json!([min(1), {"enum": [7]}, min(2), min(3), {}, min(4), {"anyOf": [min(5), true]}]);
    assert_narrows(schema, "/a", json!({"allOf": parts}));
}

#[test]
fn an_index_may_be_a_key_but_not_every_key_an_index() {
    let schema = json!({"additionalProperties": {"type": "null"}, "items": {"type": "string"}});
    let either = json!({"anyOf": [{"type": "null"}, {"type": "string"}]});
    assert_narrows(schema.clone(), "/99999999999999999999999", either);
    for key in ["/01", "/-", "/"] {
        assert_narrows(schema.clone(), key, json!({"type": "null"}));
    }
    assert_narrows(json!({"const": [[1, 2]]}), "/0/1", json!({"enum": [2]}));
    assert_narrows(json!({"const": [[1, 2]]}), "/0/2", json!(false));
}

#[test]
fn labels_join_the_top_alone() {
    let ifc = |label: &str| json!({"classification": [label]});
    let own = json!({"ifc": {"classification": ["z"], "owner": "me"}, "asCell": true});
    let schema = json!({
        "ifc": ifc("top"), "asStream": true, "properties": {"a": own, "no": false},
        "anyOf": [{"type": "string", "ifc": ifc("excluded")}, true],
    });
    let joined = json!({"ifc": {"classification": ["top", "z"], "owner": "me"}, "asCell": true});
    assert_narrows(schema.clone(), "/a", joined);
    assert_narrows(schema.clone(), "/b", json!({"ifc": ifc("top")}));
    assert_narrows(schema.clone(), "/no", json!(false));
    assert_narrows(schema.clone(), "", schema);
}

#[test]
fn references_are_rewritten_and_data_is_not() {
    let data = json!({"$ref": "#", "$id": "x"});
    let to = |target: &str| json!({"$ref": target});
    let schema = json!({
        "$id": "https://example.com/s",
        "properties": {"a": {"prefixItems": [to("#"), to("#/$defs/root"), to("#leaf")], "const": data, "then": to("#/$defs/unused")}},
        "$defs": {"root": {"type": "null"}, "unused": {"items": {"$anchor": "leaf", "type": "string"}}},
    });
    let result = narrowed(&compile(Notation::JsonSchema, &schema), "/a");
    assert_eq!((&result["const"], &result["then"]), (&data, &Value::Null));
    let targets = result["prefixItems"].as_array().unwrap().iter();
    let targets: Vec<_> =
        targets.map(|item| result.pointer(&item["$ref"].as_str().unwrap()[1..]).unwrap()).collect();
    assert_eq!(targets[0]["properties"]["a"]["prefixItems"], result["prefixItems"]);
    assert_eq!(targets[1..], [&result["$defs"]["root"], &json!({"type": "string"})]);
    assert_eq!(result["$defs"].as_object().unwrap().len(), 3);
}

#[test]
fn other_files_are_taken_in() {
    let other = r##"{"items": {"$ref": "#/$defs/n"}, "$defs": {"n": {"type": "string"}}}"##;
    let old =
        r#"{"$schema": "http://json-schema.org/draft-07/schema#", "items": [{"type": "string"}]}"#;
    let root = r##"{"properties": {"a": {"prefixItems": [{"$ref": "other.json"}, {"$ref": "#/$defs/n"}]}},
        "$defs": {"n": {"type": "number"}}}"##;
    for other in [other, old] {
        let schema = Schema::builder().resource("other.json", other).compile(root).unwrap();
        assert_part(&schema, "/a", &[r#"[["x"], 1]"#], &["[[1], 1]", r#"[["x"], "x"]"#]);
        assert_part(&schema, "", &[r#"{"a": [["x"]]}"#], &[r#"{"a": [[1]]}"#]);
    }
}

#[test]
fn older_drafts_stay_what_they_are() {
    let schema = json!({
        "type": "array",
        "items": [{"$ref": "#/definitions/n", "maximum": 0}],
        "additionalItems": {"anyOf": [{"type": "object", "additionalProperties": {"type": "null"}}, {}]},
        "definitions": {"n": {"type": "integer", "minimum": 1, "exclusiveMinimum": true}},
    });
    let schema = Schema::builder().draft(Draft::Draft4).compile(&schema.to_string()).unwrap();
    let first = Schema::compile(schema.narrow("/0").unwrap().text()).unwrap();
    assert_eq!(
        ["2", "1", "2.0"].map(|record| first.is_valid(record.as_bytes())),
        [true, false, false]
    );
    assert_part(&schema, "/1/a", &["1"], &[]);
    assert_part(&schema, "", &["[2]"], &["[1]"]);
}

#[test]
fn dialects_are_spelled_out() {
    let form = json!({"properties": {"a": {"required": ["b"]}}, "required": ["a"]});
    assert_part(
        &compile(Notation::UiSchema, &form),
        "/a",
        &[r#"{"b": 0}"#, r#""""#],
        &[r#"{"b": " "}"#],
    );

    let user = json!({"required": ["id"], "properties": {"id": {"readOnly": true}, "name": {"type": "string", "nullable": true}}});
    let api =
        json!({"openapi": "3.0.3", "components": {"schemas": {"T": with_a(user)}}}).to_string();
    let builder = Schema::builder().notation(Notation::OpenApi).entry("T");
    assert_part(&builder.compile(&api).unwrap(), "/a/name", &["null", r#""x""#], &["1"]);
    assert_part(
        &builder.direction(Direction::Request).compile(&api).unwrap(),
        "/a",
        &["{}"],
        &[r#"{"id": 1}"#],
    );
}

#[test]
fn other_notations_narrow_to_json_schema() {
    let case = |kind: &str| json!({"properties": {"v": {"type": kind}}});
    let union =
        json!({"discriminator": "t", "mapping": {"n": case("uint8"), "b": case("boolean")}});
    let jtd = json!({"definitions": {"u": union}, "elements": {"ref": "u", "nullable": true}});
    let jtd = compile(Notation::Jtd, &jtd);
    assert_part(&jtd, "/0/v", &["255", "true"], &["256", "null"]);
    assert_part(&jtd, "/0/t", &[r#""n""#], &[r#""x""#]);
    assert_part(&jtd, "/0/w", &[], &["1"]);
    #[cfg(feature = "typescript")]
    {
        let source = "export type T = { pair: [null, ...string[], number], next?: T }";
        let schema = Schema::builder().notation(Notation::TypeScript).compile(source).unwrap();
        assert_part(&schema, "/next/pair/1", &["1", r#""x""#], &["null"]);
        assert_part(
            &schema,
            "/next",
            &[r#"{"pair": [null, 1]}"#],
            &[r#"{"pair": [null, 1], "next": 1}"#],
        );
    }
}

#[test]
fn references_that_double_or_chain_stay_small() {
    const LEVELS: usize = 1500;
    on_a_small_stack(|| {
        let level = |n: usize| {
            let or = |kind| json!({"anyOf": [{"$ref": format!("#/$defs/{}", n + 1)}, with_a(json!({"type": kind}))]});
            (n.to_string(), json!({"allOf": [or("string"), or("null")]}))
        };
        let last = (LEVELS.to_string(), with_a(json!({"type": "number"})));
        let schema = json!({"$ref": "#/$defs/0", "$defs": (0..LEVELS).map(level).chain([last]).collect::<Value>()});
        let result = compile(Notation::JsonSchema, &schema).narrow("/a").unwrap();
        assert!(result.text().len() < 10_000 * LEVELS, "{}", result.text().len());
        Schema::compile(result.text()).unwrap();
    });
    assert_narrows(
        json!({"$ref": "#", "properties": {"a": {"const": 1}}}),
        "/a",
        json!({"const": 1}),
    );
}

#[test]
fn bad_pointers_are_errors() {
    let builder = Schema::builder().limits(Limits::default().with_schema_bytes(1000));
    let schema = builder.compile(r##"{"additionalProperties": {"$ref": "#"}}"##).unwrap();
    let error = |pointer: &str| schema.narrow(pointer).unwrap_err();
    assert!(error("a").message().contains(r#"start with "/""#));
    assert!(error("/a~2").message().contains("~0"));
    assert_eq!(error(&"/a".repeat(100_000)).kind(), SchemaErrorKind::Limit);
}
