//! Faults that change no verdict, and the loose spellings of references that real schemas have.

use serde_json::{Map, Value, json};
use tapeline::{Direction, Draft, Notation, Schema, SchemaBuilder};

use super::{check, check_refusals, folder, warnings};
use crate::support::assert_verdicts;

const INTEGER: &str = r#"{"type": "integer"}"#;

/// Asserts that `schema` takes just integers, and so do its bundle and its narrowing to the top.
#[track_caller]
fn assert_takes_integers(schema: &Schema) {
    let bundled = Schema::builder().compile_bundle(&schema.to_bundle()).unwrap();
    let narrowed = Schema::compile(schema.narrow("").unwrap().text()).unwrap();
    for schema in [schema, &bundled, &narrowed] {
        assert_verdicts(schema, &["1"], &["null"]);
    }
}

/// Asserts that `schema` takes just integers, with one warning, which has `words`.
#[track_caller]
fn assert_warns(builder: &SchemaBuilder, schema: &Value, words: &str) {
    let compiled = builder.compile(&schema.to_string()).unwrap_or_else(|error| panic!("{error}"));
    let warnings = warnings(&compiled);
    assert!(matches!(&warnings[..], [only] if only.contains(words)), "{schema}: {warnings:?}");
    assert_takes_integers(&compiled);
}

#[test]
fn a_wrongly_typed_annotation_is_ignored() {
    for keyword in "title description $comment examples deprecated readOnly writeOnly format \
        contentEncoding contentMediaType"
        .split_whitespace()
    {
        let schema = json!({keyword: 5, "type": "integer"});
        assert_warns(&Schema::builder(), &schema, &format!("bad \"{keyword}\""));
    }
    for keyword in ["description", "xml", "externalDocs"] {
        let schemas = json!({"T": {keyword: 5, "type": "integer"}});
        let document = json!({"openapi": "3.0.3", "components": {"schemas": schemas}});
        assert_warns(
            &Schema::builder().notation(Notation::OpenApi).entry("T"),
            &document,
            "ignored",
        );
    }
}

#[test]
fn an_annotation_that_would_check_something_must_be_well_typed() {
    for (builder, schema) in [
        (Schema::builder().assert_formats(true), r#"{"format": 5}"#),
        (Schema::builder().direction(Direction::Request), r#"{"readOnly": 5}"#),
        (Schema::builder().draft(Draft::Draft7), r#"{"contentEncoding": 5}"#),
    ] {
        check_refusals(&builder, &[(schema, "5", "expected")]);
    }
}

fn faulty_definitions() -> [Value; 8] {
    [
        json!({"$ref": "#/$defs/gone"}),
        json!({"$ref": "urn:gone"}),
        json!({"pattern": "("}),
        json!({"items": {"type": "whole"}}),
        json!({"required": true}),
        json!(7),
        json!({"$id": "urn:old", "$schema": "http://json-schema.org/draft-03/schema#"}),
        json!({"id": "odd", "$schema": "urn:unknown"}),
    ]
}

#[test]
fn a_fault_refuses_the_schema_only_where_it_is_reached() {
    for faulty in faulty_definitions() {
        let mut schema =
            json!({"type": "integer", "$defs": {"a": {"$ref": "#/$defs/b"}, "b": faulty}});
        if faulty.is_number() {
            schema["$defs"]["a"] = json!({});
        }
        assert_warns(&Schema::builder(), &schema, "not used");
        schema["not"] = json!({"items": {"$ref": "#/$defs/b"}});
        assert!(Schema::compile(&schema.to_string()).is_err(), "{schema}");
    }
}

#[test]
fn a_fault_in_a_keyword_that_applies_to_nothing_is_a_warning() {
    let builder = Schema::builder().draft(Draft::Draft2019_09);
    assert_warns(&builder, &json!({"type": "integer", "contentSchema": 5}), "expected a schema");
    let hidden =
        json!({"$ref": "#/definitions/a", "type": 5, "definitions": {"a": {"type": "integer"}}});
    let schema = builder.draft(Draft::Draft7).compile(&hidden.to_string()).unwrap();
    assert!(warnings(&schema).iter().any(|warning| warning.contains(r#"not used: bad "type""#)));
    assert_takes_integers(&schema);
}

#[test]
fn nothing_inside_a_resource_of_unknown_dialect_is_read() {
    let schema = r#"{"$ref": "urn:inner",
        "$defs": {"a": {"$id": "urn:a", "$schema": "urn:unknown", "items": {"$id": "urn:inner"}}}}"#;
    check_refusals(&Schema::builder(), &[(schema, r#""urn:unknown"#, "unknown meta-schema")]);
}

#[test]
fn faults_in_unused_definitions_are_one_warning() {
    let dangling = |index| (format!("d{index}"), json!({"$ref": format!("#/$defs/gone{index}")}));
    for (count, words) in [(3, "(and 2 more of this kind)"), (5000, "(and 99 more of this kind)")] {
        let definitions: Map<_, _> = (0..count).map(dangling).collect();
        assert_warns(&Schema::builder(), &json!({"type": "integer", "$defs": definitions}), words);
    }
}

#[test]
fn a_broken_file_that_only_an_unused_definition_names_is_a_warning() {
    let root = r#"{"type": "integer", "$defs": {"a": {"$ref": "broken.json"}}}"#;
    let files = folder(&[("root.json", root), ("broken.json", "{")]);
    let schema = Schema::compile_file(files.path().join("root.json")).unwrap();
    drop(files);
    assert_eq!(
        schema.warnings()[0].location().file().rsplit(['/', '\\']).next(),
        Some("broken.json")
    );
    assert_verdicts(
        &Schema::builder().compile_bundle(&schema.to_bundle()).unwrap(),
        &["1"],
        &["null"],
    );
}

#[test]
fn ui_schema_and_the_cell_dialect_stay_strict() {
    for notation in [Notation::UiSchema, Notation::Cell] {
        check_refusals(
            &Schema::builder().notation(notation).draft(Draft::Draft2019_09),
            &[
                (r#"{"title": 5}"#, "5", "expected a string"),
                (r#"{"type": "null", "$defs": {"a": {"type": 5}}}"#, "5", "the name of a type"),
                (r#"{"$schema": "urn:unknown"}"#, r#""urn"#, "unknown meta-schema"),
            ],
        );
    }
}

#[test]
fn a_custom_meta_schema_refuses_only_what_is_reached() {
    let official = "http://json-schema.org/draft-07/schema#";
    let small = json!({"properties": {"maximum": {"maximum": 9}}});
    let meta = json!({
        "$schema": official, "$id": "urn:meta", "allOf": [{"$ref": official}, small],
        "properties": {"definitions": {"additionalProperties": small}},
    });
    let builder = Schema::builder().resource("meta.json", meta.to_string());
    let mut schema = json!({"$schema": "urn:meta", "type": "integer", "title": null});
    assert_warns(&builder, &schema, "ignored");
    schema["title"] = json!("");
    schema["definitions"] = json!({"a": {"maximum": 10}});
    assert_warns(&builder, &schema, "not used: the schema breaks its meta-schema");
    schema["allOf"] = json!([{"$ref": "#/definitions/a"}]);
    check_refusals(&builder, &[(&schema.to_string(), "10", "breaks its meta-schema")]);
}

#[test]
fn an_unknown_meta_schema_is_read_as_the_given_draft() {
    let schema =
        json!({"$schema": "urn:vendor", "type": "integer", "minimum": 0, "exclusiveMinimum": true});
    let builder = Schema::builder().draft(Draft::Draft4);
    assert_warns(&builder, &schema, "read as draft 4");
    check(&builder, &schema, json!([1]), json!([0]));
    let meta = r#"{"$id": "urn:vendor", "$schema": "urn:further"}"#;
    assert_warns(&builder.resource("meta.json", meta), &schema, "urn:further");
}

#[test]
fn a_meta_schema_that_names_itself_has_the_draft_that_it_extends() {
    // `const` came with draft 6, and `if` with draft 7.
    let schema =
        json!({"$schema": "urn:meta", "items": [{"const": 1}, {"if": {}, "then": {"const": 1}}]});
    for (draft, valid, invalid) in [
        ("04", json!([[0, 0]]), json!([])),
        ("06", json!([[1, 0]]), json!([[0]])),
        ("07", json!([[1, 1]]), json!([[1, 0]])),
    ] {
        let official = json!({"$ref": format!("http://json-schema.org/draft-{draft}/schema#")});
        for mut meta in [
            official.clone(),
            json!({"allOf": [{"required": ["$schema"]}, {"allOf": [official]}]}),
            json!({"allOf": [{"$ref": "#/definitions/base"}], "definitions": {"base": official}}),
            json!({"allOf": [{"$ref": "urn:base"}]}),
        ] {
            meta["$schema"] = json!("urn:meta");
            let builder = Schema::builder()
                .resource("urn:meta", meta.to_string())
                .resource("urn:base", official.to_string());
            check(&builder, &schema, valid.clone(), invalid.clone());
        }
    }
}

#[test]
fn a_lone_slash_is_the_top_unless_there_is_an_empty_key() {
    let nested = json!({"type": "array", "items": {"$ref": "#/"}});
    check(&Schema::builder(), &nested, json!([[[], [[]]]]), json!([[1]]));
    let keyed = json!({"type": "array", "items": {"$ref": "#/"}, "": {"type": "integer"}});
    check(&Schema::builder(), &keyed, json!([[1]]), json!([[[]]]));
    let builder = Schema::builder().resource("a.json", INTEGER);
    assert_takes_integers(&builder.compile(r#"{"$ref": "a.json#/"}"#).unwrap());
}

#[test]
fn a_reference_may_leave_off_the_ending() {
    for root in [
        json!({"$ref": "count"}),
        json!({"$ref": "types/all#/$defs/count"}),
        json!({"$id": "https://example.com/v1/root", "$ref": "https://example.com/v1/count"}),
        json!({"$ref": "https://example.org/count"}),
        json!({"$ref": "exact"}),
        // An id that turns up later comes before a longer name.
        json!({"allOf": [{"$ref": "late"}, {"$ref": "holder.json"}]}),
    ] {
        let files = folder(&[
            ("root.json", &root.to_string()),
            ("count.json", INTEGER),
            ("types/all.json", r#"{"$defs": {"count": {"$ref": "../count"}}}"#),
            ("exact", INTEGER),
            ("exact.json", "false"),
            ("holder.json", r#"{"$defs": {"a": {"$id": "late", "type": "integer"}}}"#),
            ("late.json", "false"),
        ]);
        let builder = Schema::builder().map("https://example.org/", files.path());
        let schema = builder.compile_file(files.path().join("root.json")).unwrap();
        drop(files);
        assert_takes_integers(&schema);
    }
    let supplied = Schema::builder().resource("count.json", INTEGER);
    assert_takes_integers(&supplied.compile(r#"{"$ref": "count"}"#).unwrap());
}

#[test]
fn a_refusal_that_a_nested_id_causes_says_so() {
    let cause = r##"the "$id" "in/a.json" at "#/items" starts a schema of its own"##;
    for target in ["#/$defs/b", "#b", "c.json"] {
        let schema = format!(
            r#"{{"$defs": {{"b": {{"$anchor": "b"}}, "c": {{"$id": "c.json"}}}},
                "items": {{"$id": "in/a.json", "$ref": "{target}"}}}}"#
        );
        check_refusals(&Schema::builder(), &[(&schema, &format!("\"{target}\""), cause)]);
    }
    check_refusals(
        &Schema::builder(),
        &[
            (
                r##"{"items": {"$id": "in/a.json", "$anchor": "b"}, "$ref": "#b"}"##,
                r##""#b"##,
                cause,
            ),
            (r##"{"items": {"$id": "in/a.json", "$ref": "#/b"}}"##, r##""#/b"##, r#"has no "b""#),
        ],
    );
}
