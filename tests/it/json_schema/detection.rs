//! Which notation a file is read in when none is given.

use tapeline::Notation::{self, *};
use tapeline::Schema;

use super::{folder, warnings};

#[track_caller]
fn assert_detected(name: &str, text: &str, entry: Option<&str>, expected: Notation) {
    let builder = entry.into_iter().fold(Schema::builder(), |builder, entry| builder.entry(entry));
    let schema = builder.compile_file(folder(&[(name, text)]).path().join(name));
    assert_eq!(
        schema.unwrap_or_else(|error| panic!("{text}: {error}")).notation(),
        expected,
        "{text}"
    );
}

#[test]
fn sure_signs_pick_the_notation() {
    for (text, entry, expected) in [
        (r#"{"openapi": "3.1.0", "components": {"schemas": {"A": {}}}}"#, Some("A"), OpenApi),
        (r#"{"kind": "arr", "type": {"kind": "str"}}"#, None, JsonType),
        (r#"{"A": {"kind": "str"}, "B": {"kind": "num"}}"#, Some("A"), JsonType),
        (r#"{"properties": {"a": {"type": "uint8"}}}"#, None, Jtd),
        (r#"{"optionalProperties": {"a": {}}}"#, None, Jtd),
        (r#"{"definitions": {"a": {}}, "ref": "a"}"#, None, Jtd),
        (r#"{"id": "string", "items": {"$array": "number"}}"#, None, XType),
        (r#"["string", {"$record": "any"}]"#, None, XType),
        (r#"{"type": "object", "properties": {"a": {"asCell": true}}}"#, None, Cell),
        (r#"{"type": "object", "properties": {"a": {"view": {"sizeMd": 6}}}}"#, None, UiSchema),
        (r#"{"items": [{"type": "RegExp", "source": "a"}]}"#, None, TypeBox),
    ] {
        assert_detected("schema.json", text, entry, expected);
    }
}

#[test]
#[cfg(feature = "typescript")]
fn typescript_is_typebox_if_it_builds_with_it() {
    for (text, expected) in [
        ("// Not from 'typebox': Type.String()\nexport type A = string;", TypeScript),
        ("enum Type { B }\nexport type A = Type.B;", TypeScript),
        ("import { Type as T } from '@sinclair/typebox';\nexport const A = T.String();", TypeBox),
        ("export const A = Type.String();", TypeBox),
    ] {
        assert_detected("types.ts", text, Some("A"), expected);
    }
}

#[test]
fn json_schema_is_never_taken_for_another_notation() {
    for text in [
        r#"{"$schema": "http://json-schema.org/draft-07/schema#", "kind": "obj", "asCell": true}"#,
        r#"{"properties": {"a": {"type": "string"}}, "additionalProperties": false}"#,
        r#"{"properties": {"$and": {}, "asCell": true, "openapi": {}, "kind": {"const": "str"}}}"#,
        r#"{"enum": [{"$array": 1}], "default": {"$record": 1}, "x-query": {"$and": []}}"#,
        r#"{"type": "object", "kind": "map", "query": {"$and": []}}"#,
        r#"{"type": "string", "widget": "Text"}"#,
        r##"{"definitions": {"a": {}}, "ref": "#/definitions/a"}"##,
        r#"{"items": {"kind": "str"}}"#,
    ] {
        assert_detected("schema.json", text, None, JsonSchema);
    }
}

#[test]
fn a_schema_that_seems_to_be_in_another_notation_is_a_warning() {
    for (text, advice) in [
        (r#"{"name": "string", "age": ["number", "undefined"]}"#, "Notation::XType"),
        (r#"{"kind": "str"}"#, "Notation::JsonType"),
        (r#"{"properties": {"a": {"elements": {}}}}"#, "Notation::Jtd"),
        (r#"{"openapi": "3.0.3"}"#, "Notation::OpenApi"),
        (r#"{"type": "string", "widget": "Text"}"#, "Notation::UiSchema"),
        (r#"{"name": "Ada"}"#, ".notation()"),
        (r#"{"$defs": {"User": {}}}"#, ".entry()"),
    ] {
        let warnings = warnings(&Schema::compile(text).unwrap());
        assert!(
            warnings.first().is_some_and(|first| first.contains(advice)),
            "{text}: {warnings:?}"
        );
    }
    for text in ["{}", "true", r#"{"title": "string", "x-note": 1}"#] {
        assert_eq!(warnings(&Schema::compile(text).unwrap()), [""; 0]);
    }
    let error = Schema::compile(r#"{"name": "string", "required": "boolean"}"#).unwrap_err();
    assert!(error.to_string().contains("Notation::XType"), "{error}");
}
