//! Warnings about what a schema says that will not be checked.

use serde_json::json;
use tapeline::{Draft, Notation, Schema, SchemaBuilder};

use super::warnings;

/// Asserts that each schema has one warning, at the last place where a key stands, that has a text.
#[track_caller]
fn check_warnings(builder: &SchemaBuilder, cases: &[(&str, &str, &str)]) {
    for &(text, key, cause) in cases {
        let schema = builder.compile(text).unwrap();
        let [warning] = schema.warnings() else { panic!("{text}: {:?}", warnings(&schema)) };
        assert!(warnings(&schema)[0].contains(cause), "{text}: {warning}");
        assert_eq!(
            Some(warning.location().span().start),
            text.rfind(&format!("\"{key}\"")),
            "{text}"
        );
    }
}

#[test]
fn unknown_keywords_that_were_meant_to_check() {
    check_warnings(
        &Schema::builder(),
        &[
            (r#"{"type": "object", "requried": ["a"]}"#, "requried", r#"did you mean "required"?"#),
            (r#"{"items": {"min_length": 1}}"#, "min_length", r#"did you mean "minLength"?"#),
            (r##"{"items": {"ref": "#"}}"##, "ref", r#"did you mean "$ref"?"#),
            (
                r#"{"type": "object", "age": {"type": "integer"}}"#,
                "age",
                "belong in \"properties\"",
            ),
            (r#"{"type": "string", "nullable": true}"#, "nullable", "OpenAPI 3.0"),
            (
                r#"{"type": "array", "additionalItems": false}"#,
                "additionalItems",
                "ended with draft 2019-09",
            ),
        ],
    );
}

#[test]
fn keywords_that_an_old_draft_ignores() {
    check_warnings(
        &Schema::builder().draft(Draft::Draft7),
        &[
            (
                r#"{"type": "array", "prefixItems": [false]}"#,
                "prefixItems",
                "came with draft 2020-12",
            ),
            (
                r##"{"items": {"$ref": "#", "minItems": 1}}"##,
                "minItems",
                r#"ignores "minItems" beside "$ref""#,
            ),
        ],
    );
}

#[test]
fn formats() {
    let two = r#"{"items": {"format": "date"}, "format": "email"}"#;
    check_warnings(&Schema::builder(), &[(two, "format", ".assert_formats(true)")]);
    let unknown = r#"{"format": "datetime"}"#;
    check_warnings(
        &Schema::builder().assert_formats(true),
        &[(unknown, "format", r#"did you mean "date-time"?"#)],
    );
}

#[test]
fn keywords_that_defeat_each_other() {
    check_warnings(
        &Schema::builder(),
        &[
            (r#"{"minimum": 3, "exclusiveMaximum": 3}"#, "minimum", "no number can pass"),
            (r#"{"minItems": 3, "maxItems": 2}"#, "minItems", "no array can pass"),
            (
                r##"{"$ref": "#a", "$defs": {"a": {"$anchor": "a"}, "b": {"$anchor": "a", "enum": [1]}}}"##,
                "#a",
                "several schemas",
            ),
            (r#"{"type": "array", "maxItems": 1, "maxItems": 9}"#, "maxItems", "repeated"),
            (
                r##"{"type": "string", "$defs": {"a": {"type": "null"}}, "$ref": "#/$defs/a"}"##,
                "#/$defs/a",
                "no type in common",
            ),
            (r#"{"enum": []}"#, "enum", "nothing can pass"),
            (r#"{"type": "string", "const": 1}"#, "const", "nothing can pass"),
            (
                r#"{"required": ["a"], "additionalProperties": false}"#,
                "required",
                "no object can pass",
            ),
            (r#"{"type": "array", "maxLength": 3}"#, "maxLength", "applies to strings"),
            (r#"{"type": "array", "then": false}"#, "then", r#"without "if""#),
            (r#"{"type": "array", "minContains": 2}"#, "minContains", r#"without "contains""#),
        ],
    );
}

#[test]
fn what_is_harmless_passes_in_silence() {
    let schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "id": "old", "deprecated": true, "example": 1, "note": "a", "markdownDescription": "b", "x-items": {},
        "properties": {
            "requried": {"$ref": "#/shared", "type": "string", "description": "c"},
            "official": {"$ref": "http://json-schema.org/draft-07/schema#"},
            "either": {"type": ["string", "null"], "nullable": true, "format": "colour"},
            "range": {"minimum": 3, "maximum": 3},
        },
        "shared": {"type": "string"},
    });
    assert_eq!(warnings(&Schema::compile(&schema.to_string()).unwrap()), [""; 0]);
}

#[test]
fn a_keyword_with_a_word_added_is_no_typo() {
    let schema = json!({
        "type": "object", "tsAdditionalProperties": false, "tsType": "string", "requiredIf": ["a"],
        "ui:required": ["a"], "x_properties": {},
    });
    assert_eq!(warnings(&Schema::compile(&schema.to_string()).unwrap()), [""; 0]);
    check_warnings(
        &Schema::builder(),
        &[
            (r#"{"type": "object", "$required": ["a"]}"#, "$required", "did you mean"),
            (r#"{"type": "string", "patterns": "a"}"#, "patterns", "did you mean"),
        ],
    );
}

#[test]
fn warnings_of_one_kind_are_given_once_with_a_count() {
    let schema = r##"{"allOf": [
        {"requried": ["a"]}, {"requried": ["b"]}, {"requried": ["c"]}, {"minLenght": 1},
        {"type": "array", "maxLength": 1}, {"type": "array", "maxLength": 2},
        {"items": {"$ref": "#", "minItems": 1}}, {"items": {"$ref": "#", "maxItems": 1}}
    ]}"##;
    let schema = Schema::builder().draft(Draft::Draft7).compile(schema).unwrap();
    let warnings: Vec<_> = schema.warnings().iter().map(ToString::to_string).collect();
    assert_eq!(
        warnings,
        [
            r#"schema:2:10: "requried" is not a keyword, so it is not checked; did you mean "required"? (here and in 2 other places)"#,
            r#"schema:2:73: "minLenght" is not a keyword, so it is not checked; did you mean "minLength"?"#,
            r#"schema:3:27: "maxLength" is not checked: it applies to strings, which "type" does not allow (here and in 1 other place)"#,
            r#"schema:4:33: draft 7 ignores "minItems" beside "$ref"; put the reference in an "allOf" to apply both (and 1 more of this kind)"#,
        ]
    );
}

#[test]
fn patterns_with_the_same_fault_are_one_warning() {
    let schema =
        json!({"anyOf": [{"pattern": r"a\Z"}, {"pattern": r"a\Z"}, {"pattern": r"abc\Z"}]});
    let warnings = warnings(&Schema::compile(&schema.to_string()).unwrap());
    assert!(
        matches!(&warnings[..], [only] if only.ends_with("2 more of this kind)")),
        "{warnings:?}"
    );
}

#[test]
fn other_notations_count_their_warnings_too() {
    let source =
        "export interface T {\n/** @format hue */ a: string;\n/** @format hue */ b: string }";
    let cases = [
        (Notation::XType, r#"{"a": "string::hue", "b": "string::hue"}"#),
        (Notation::TypeScript, source),
    ];
    for (notation, text) in cases {
        if notation == Notation::TypeScript && !cfg!(feature = "typescript") {
            continue;
        }
        let warnings = warnings(&Schema::builder().notation(notation).compile(text).unwrap());
        assert!(
            matches!(&warnings[..], [only] if only.ends_with("1 other place)")),
            "{warnings:?}"
        );
    }
}
