//! Each family of keywords, and how the drafts differ on it.

use serde_json::json;
use tapeline::Draft::{self, *};
use tapeline::{Schema, SchemaBuilder};

use super::{check, check_refusals};

fn draft(draft: Draft) -> SchemaBuilder {
    Schema::builder().draft(draft)
}

#[test]
fn types_and_choices() {
    let latest = Schema::builder();
    check(&latest, &json!({"type": ["integer", "null"]}), json!([1, 1.0, null]), json!([1.5, "1"]));
    check(&draft(Draft4), &json!({"type": "integer"}), json!([1]), json!([1.0]));
    check(&latest, &json!({"enum": [1, [true]]}), json!([1.0, [true]]), json!([true, [1]]));
    check(&latest, &json!({"const": {"a": null}}), json!([{"a": null}]), json!([{}]));
    check(&draft(Draft4), &json!({"const": 1}), json!([2]), json!([]));
}

#[test]
fn numbers() {
    let schema = json!({"exclusiveMinimum": 0, "maximum": 1, "multipleOf": 0.1});
    check(&Schema::builder(), &schema, json!([0.3, 1, "x"]), json!([0, 1.1, 0.35]));
    let schema =
        json!({"minimum": 0, "exclusiveMinimum": true, "maximum": 1, "exclusiveMaximum": false});
    check(&draft(Draft4), &schema, json!([0.5, 1]), json!([0, 2]));
}

#[test]
fn strings() {
    let schema = json!({"minLength": 2, "maxLength": 3, "pattern": "^é"});
    check(&Schema::builder(), &schema, json!(["éé", "éab", 1]), json!(["é", "éabc", "ab"]));
}

#[test]
fn formats_assert_only_when_asked() {
    let schema = json!({"format": "uuid"});
    check(&Schema::builder(), &schema, json!(["x"]), json!([]));
    let valid = json!(["00000000-0000-0000-0000-000000000000", 1]);
    check(&draft(Draft7).assert_formats(true), &schema, valid, json!(["x"]));
}

#[test]
fn only_draft_7_checks_content() {
    let schema = json!({"contentEncoding": "base64", "contentMediaType": "application/json"});
    check(&draft(Draft7), &schema, json!(["e30=", 1]), json!(["{}", "ew=="]));
    check(&draft(Draft2019_09), &schema, json!(["{}"]), json!([]));
    let unknown = json!({"contentEncoding": "base32", "contentMediaType": "application/json"});
    check(&draft(Draft7), &unknown, json!(["PN6Q===="]), json!([]));
}

#[test]
fn objects() {
    let schema = json!({
        "additionalProperties": {"type": "null"},
        "properties": {"ab": {"minimum": 1}},
        "patternProperties": {"^a": {"type": "integer"}},
        "propertyNames": {"maxLength": 2},
        "required": ["ab"],
        "maxProperties": 2,
    });
    let invalid = json!([
        {}, {"ab": 0}, {"ab": 1.5}, {"ab": 1, "c": 1}, {"ab": 1, "abc": 1}, {"ab": 1, "a": 1, "c": null},
    ]);
    check(&Schema::builder(), &schema, json!([{"ab": 1, "c": null}, {"ab": 1, "a": 0}]), invalid);
}

#[test]
fn dependencies() {
    let old = json!({"dependencies": {"a": ["b"], "c": {"maxProperties": 1}}});
    let new =
        json!({"dependentRequired": {"a": ["b"]}, "dependentSchemas": {"c": {"maxProperties": 1}}});
    for (version, schema) in [(Draft4, &old), (Draft2020_12, &old), (Draft2019_09, &new)] {
        check(
            &draft(version),
            schema,
            json!([{"a": 1, "b": 1}, {"c": 1}]),
            json!([{"a": 1}, {"b": 1, "c": 1}]),
        );
    }
}

#[test]
fn arrays() {
    let old = json!({"items": [{"type": "string"}], "additionalItems": {"type": "integer"}, "uniqueItems": true});
    let new = json!({"prefixItems": [{"type": "string"}], "items": {"type": "integer"}, "uniqueItems": true});
    for (version, schema) in [(Draft4, &old), (Draft2019_09, &old), (Draft2020_12, &new)] {
        check(
            &draft(version),
            schema,
            json!([[], ["a", 1, 2]]),
            json!([[1], ["a", "b"], ["a", 1, 1]]),
        );
    }
    let counted = json!({"contains": {"type": "null"}, "minContains": 2, "maxContains": 2});
    check(
        &Schema::builder(),
        &counted,
        json!([[null, 1, null]]),
        json!([[null], [null, null, null]]),
    );
    check(&draft(Draft7), &counted, json!([[null]]), json!([[1]]));
}

#[test]
fn logic() {
    let schema = json!({
        "allOf": [{"type": "integer"}],
        "anyOf": [{"minimum": 10}, {"maximum": 4}],
        "oneOf": [{"multipleOf": 2}, {"multipleOf": 3}],
        "not": {"const": 4},
        "if": {"minimum": 10}, "then": {"maximum": 20}, "else": {"minimum": 0},
    });
    check(&Schema::builder(), &schema, json!([2, 3, 15]), json!(["2", 8, 12, 4, 22, -2]));
}

#[test]
fn unevaluated() {
    let schema = json!({
        "unevaluatedProperties": false,
        "anyOf": [{"properties": {"a": {"const": 1}}}, {"properties": {"b": true}}],
    });
    check(&Schema::builder(), &schema, json!([{"a": 1, "b": 1}]), json!([{"a": 2}, {"c": 1}]));
    let schema = json!({"contains": {"const": 1}, "unevaluatedItems": false});
    check(&draft(Draft2020_12), &schema, json!([[1, 1]]), json!([[1, 2]]));
    check(&draft(Draft2019_09), &schema, json!([]), json!([[1]]));
}

#[test]
fn every_spelling_of_a_draft_is_known() {
    for scheme in ["http", "https"] {
        for end in ["", "#"] {
            let schema = json!({"$schema": format!("{scheme}://json-schema.org/draft-07/schema{end}"), "items": [false]});
            check(&Schema::builder(), &schema, json!([[]]), json!([[1]]));
        }
    }
}

#[test]
fn a_bad_shape_is_refused_where_it_stands() {
    check_refusals(
        &Schema::builder(),
        &[
            (r#"{"type": "strnig"}"#, r#""strnig"#, r#"did you mean "string"?"#),
            (r#"{"type": ["null", "int"]}"#, r#""int"#, r#"did you mean "integer"?"#),
            (r#"{"minLength": -1}"#, "-1", r#"bad "minLength": expected an integer from 0 up"#),
            (r#"{"required": ["a", "b", "a"]}"#, r#""a""#, r#"found "a" twice"#),
            (r#"{"properties": {"a": {"required": true}}}"#, "true", "list this property"),
            (r#"{"properties": {"a": "string"}}"#, r#""string"#, r#"{"type": "string"}"#),
            (r#"{"items": [{}]}"#, "[", "prefixItems"),
            (r#"{"minimum": 1, "exclusiveMinimum": true}"#, "true", "draft 4"),
            (r##"{"$id": "#a"}"##, r##""#a"##, "$anchor"),
            (r#"{"pattern": "("}"#, r#""("#, "bad pattern"),
            (r#"{"patternProperties": {"[": true}}"#, r#""["#, "bad pattern"),
            (r#"{"$defs": {"unused": {"allOf": []}}}"#, "[", "at least one"),
            (r#"{"$defs": {"unused": {"pattern": "("}}}"#, r#""("#, "bad pattern"),
            (r#"{"if": true, "then": 5}"#, "5", "expected a schema"),
        ],
    );
    check_refusals(&draft(Draft4), &[(r#"{"items": true}"#, "true", "no boolean schemas")]);
}

#[test]
fn the_effort_of_reading_patterns_is_bounded() {
    let refusal = |patterns: &[String]| {
        let all: Vec<_> = patterns.iter().map(|pattern| json!({"pattern": pattern})).collect();
        let limits = tapeline::Limits::default().with_schema_bytes(1 << 20);
        let schema = json!({"allOf": all}).to_string();
        Schema::builder().limits(limits).compile(&schema).unwrap_err().message().to_owned()
    };
    let folded = format!("(?i:{})", r"\D".repeat(6000));
    assert!(refusal(&[folded]).contains("over the limit of 2097152 character ranges"));
    let merged = ["a", "b"].map(|end| format!("[{}]{end}", r"\p{L}".repeat(2000)));
    assert!(refusal(&merged).contains("the schema size limit"));
}
