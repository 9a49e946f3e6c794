//! Annotations of valid records.

use serde_json::json;
use tapeline::{OutputFormat, Schema, Status};

const SCHEMA: &str = r##"{
    "title": "Order",
    "properties": {"id": {"$ref": "#/$defs/id", "title": "Number"}, "note": {"not": {"title": "No", "const": 0}}},
    "anyOf": [{"required": ["id"], "x-kind": "known"}, {"required": ["draft"], "x-kind": "draft"}],
    "unevaluatedProperties": {"deprecated": true},
    "$defs": {"id": {"title": "Id", "default": 18446744073709551617}}
}"##;

#[test]
fn annotations_come_from_the_subschemas_that_pass() {
    let mut validator = Schema::compile(SCHEMA).unwrap().validator();
    let annotations = validator.annotate(br#"{"id": 1, "note": 1, "a/b": 2}"#).unwrap();
    let expected = concat!(
        r#"{"":{"title":["Order"],"x-kind":["known"]},"#,
        r#""/id":{"default":[18446744073709551617],"title":["Number","Id"]},"#,
        r#""/a~1b":{"deprecated":[true]}}"#
    );
    assert_eq!(annotations.to_string(), expected);
    let parsed: serde_json::Value = serde_json::from_str(expected).unwrap();
    assert_eq!(serde_json::to_value(&annotations).unwrap(), parsed);
    let id = annotations.at("/id").find(|annotation| annotation.value() == "Id").unwrap();
    assert_eq!(id.keyword_location(), "/properties/id/$ref/title");
    assert_eq!((id.schema_pointer(), id.schema_location().line()), ("/$defs/id/title", 6));
}

#[test]
fn a_rejected_record_has_none() {
    let mut validator = Schema::compile(SCHEMA).unwrap().validator();
    assert_eq!(validator.annotate(b"{}").unwrap_err().status(), Status::Invalid);
    assert_eq!(validator.annotate(b"{").unwrap_err().status(), Status::Malformed);
}

#[test]
fn basic_output_lists_them() {
    let schema =
        Schema::compile(r#"{"$id": "urn:example:a", "contains": {"const": 2, "default": null}}"#);
    let output = schema.unwrap().validator().output(b"[1, 2]", OutputFormat::Basic);
    let expected = json!({"valid": true, "keywordLocation": "", "instanceLocation": "", "annotations": [{
        "valid": true,
        "keywordLocation": "/contains/default",
        "absoluteKeywordLocation": "urn:example:a#/contains/default",
        "instanceLocation": "/1",
        "annotation": null,
    }]});
    assert_eq!(serde_json::to_value(output).unwrap(), expected);
}
