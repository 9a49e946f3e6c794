//! Rules of UI Schema and the cell dialect that their case files leave out.

use serde_json::json;
use tapeline::{Notation, Schema, SchemaBuilder};

use super::{check, check_refusals};

fn notation(notation: Notation) -> SchemaBuilder {
    Schema::builder().notation(notation)
}

#[test]
fn ui_schema_takes_the_older_spellings() {
    let schema = json!({
        "properties": {"a": {"$ref": "#one"}, "b": {"$ref": "#two"}, "c": {"$ref": "three.json", "minimum": 3}},
        "dependencies": {"a": ["d"]},
        "definitions": {"a": {"id": "#one", "const": 1}, "b": {"$id": "#two", "const": 2}, "c": {"id": "three.json", "maximum": 3}},
    });
    let invalid = json!([{"a": 2, "d": 0}, {"a": 1, "d": ""}, {"b": 1}, {"c": 2}, {"c": 4}]);
    check(
        &notation(Notation::UiSchema),
        &schema,
        json!([{"a": 1, "b": 2, "c": 3, "d": 0}]),
        invalid,
    );
}

#[test]
fn ui_schema_keeps_its_rules_in_every_draft() {
    let builder = notation(Notation::UiSchema);
    let old = json!({"$schema": "http://json-schema.org/draft-04/schema#", "type": "integer", "exclusiveMinimum": 0});
    check(&builder, &old, json!([1.0]), json!([0]));
    let content = json!({"$schema": "http://json-schema.org/draft-07/schema#", "contentEncoding": "base64", "required": ["a"]});
    check(&builder, &content, json!(["%"]), json!([{"a": []}]));
    let new = json!({"$schema": "https://json-schema.org/draft/2020-12/schema", "prefixItems": [{"maximum": 1, "exclusiveMaximum": true}]});
    check(&builder, &new, json!([[0]]), json!([[1]]));
    check(
        &builder,
        &json!({"prefixItems": [false], "properties": {"view": {}}}),
        json!([[1]]),
        json!([]),
    );
}

#[test]
fn the_shapes_of_added_keywords_are_checked_everywhere() {
    check_refusals(
        &notation(Notation::UiSchema),
        &[
            (r#"{"$defs": {"unused": {"widget": 1}}}"#, "1", r#"bad "widget""#),
            (r#"{"view": {"sizeLg": 12.5}}"#, "12.5", "from 1 to 12"),
            (r#"{"tt": 1}"#, "1", "a boolean, a string or 0"),
            (r#"{"t": []}"#, "[", "an object"),
            (
                r#"{"$schema": "http://json-schema.org/draft-04/schema#", "readOnly": 1}"#,
                "1",
                "a boolean",
            ),
        ],
    );
    let labels = r#"{"$defs": {"unused": {"ifc": {"classification": ["a", 1]}}}}"#;
    check_refusals(&notation(Notation::Cell), &[(labels, "1", "a string")]);
}

#[test]
fn a_link_passes_wherever_a_subschema_meets_it() {
    let (builder, link) = (notation(Notation::Cell), json!({"/": "id"}));
    let schema = json!({"contains": {"const": 1}, "unevaluatedItems": {"const": 2}, "unevaluatedProperties": {"const": 2}});
    check(&builder, &schema, json!([[link], {"a": link}]), json!([[2], {"a": {"/": 1}}]));
    check(&builder, &json!({"items": false}), json!([link]), json!([[link]]));
    check(&builder, &json!({"const": [1]}), json!([link]), json!([[link]]));
}

#[test]
fn the_link_guard_does_not_show_in_errors() {
    let text = r##"{"items": {"$ref": "#/$defs/a"}, "$defs": {"a": {"properties": {"b": {"type": "null"}}}}}"##;
    let [cell, plain] = [Notation::Cell, Notation::JsonSchema].map(|read_as| {
        let rejection =
            notation(read_as).compile(text).unwrap().validator().validate(br#"[{"b": 1}]"#);
        serde_json::to_string(rejection.unwrap_err().errors()).unwrap()
    });
    assert_eq!(cell, plain);
}

#[test]
fn a_link_collects_the_annotations_of_the_head() {
    let text = r##"{"items": {"$ref": "#/$defs/a", "allOf": [{"title": "deep"}]}, "$defs": {"a": {"asCell": true}}}"##;
    let schema = notation(Notation::Cell).compile(text).unwrap();
    let annotations = schema.validator().annotate(br#"[{"/": "id"}]"#).unwrap();
    assert_eq!(serde_json::to_value(&annotations).unwrap()["/0"], json!({"asCell": [true]}));
}

#[test]
fn typebox_names_resolve_outward_then_anywhere() {
    let schema = json!({
        "items": [
            {"$ref": "Far"},
            {"$id": "Far", "type": "string"},
            {"$defs": {"Far": {"type": "null"}}, "$ref": "Far"},
            {"$id": "Inner", "$ref": "#/items/1"},
        ],
    });
    let invalid = json!([[null], ["a", "a", "a"], ["a", "a", null, 1]]);
    check(&notation(Notation::TypeBox), &schema, json!([["a", "a", null, "a"]]), invalid);
    check_refusals(
        &notation(Notation::TypeBox),
        &[
            (r#"{"$defs": {"User": {}}, "$ref": "Usr"}"#, r#""Usr"#, r#"did you mean "User"?"#),
            (r#"{"$defs": {"User": {}}}"#, r#"{"$defs"#, r#"its members are "User""#),
            (r#"{"$id": "A", "anyOf": [{"$ref": "A"}]}"#, r#""A"#, "leads back to itself"),
            (r#"{"type": "RegExp", "source": "a", "flags": "gy"}"#, r#""gy"#, "'y'"),
        ],
    );
}
