use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;
use tapeline::{Notation, SchemaBuilder};

use super::{annotations, assert_refusals, assert_schema, builder, errors};
use crate::support::{assert_none, disagreement, outside, read_json};

fn jtd() -> SchemaBuilder {
    builder(Notation::Jtd)
}

/// The sorted pairs of instance path and schema path.
fn indicators(schema: &str, record: &str) -> Vec<(String, String)> {
    let rejection = jtd().compile(schema).unwrap().validator().validate(record.as_bytes()).err();
    let indicators = rejection.iter().flat_map(|rejection| rejection.jtd_indicators());
    let mut pairs: Vec<_> = indicators
        .map(|indicator| (indicator.instance_path().to_owned(), indicator.schema_path().to_owned()))
        .collect();
    pairs.sort();
    pairs
}

#[test]
#[ignore = "needs the JTD suite under TAPELINE_DATA"]
fn suite_verdicts_and_indicators() {
    #[derive(Deserialize)]
    struct Case {
        schema: Box<RawValue>,
        instance: Box<RawValue>,
        errors: Vec<Indicator>,
    }
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Indicator {
        instance_path: Vec<String>,
        schema_path: Vec<String>,
    }
    let pointer = |tokens: &[String]| -> String {
        tokens
            .iter()
            .map(|token| format!("/{}", token.replace('~', "~0").replace('/', "~1")))
            .collect()
    };
    let cases: BTreeMap<String, Case> = read_json(&outside("suites/jtd/validation.json"));
    assert!(!cases.is_empty());
    let mut failures = Vec::new();
    for (name, case) in &cases {
        let (schema, record) = (case.schema.get(), case.instance.get());
        for optimize in [true, false] {
            let schema = jtd().optimize(optimize).compile(schema).unwrap();
            failures.extend(
                disagreement(&schema, record, case.errors.is_empty())
                    .map(|why| format!("{name}: {why}")),
            );
        }
        let mut expected: Vec<_> = case
            .errors
            .iter()
            .map(|error| (pointer(&error.instance_path), pointer(&error.schema_path)))
            .collect();
        expected.sort();
        let found = indicators(schema, record);
        if found != expected {
            failures.push(format!("{name}: expected {expected:?}, found {found:?}"));
        }
    }
    assert_none(&failures);
}

#[test]
#[ignore = "needs the JTD suite under TAPELINE_DATA"]
fn suite_invalid_schemas() {
    let schemas: BTreeMap<String, Box<RawValue>> =
        read_json(&outside("suites/jtd/invalid_schemas.json"));
    assert!(!schemas.is_empty());
    let accepted = schemas.into_iter().filter(|(_, schema)| jtd().compile(schema.get()).is_ok());
    assert_none(&accepted.map(|(name, _)| name).collect::<Vec<_>>());
}

const EVENT: &str = r#"{
    "definitions": {"small n": {"type": "uint8"}},
    "nullable": true,
    "discriminator": "t",
    "mapping": {
        "a/b": {
            "properties": {"n": {"ref": "small n", "nullable": true}},
            "optionalProperties": {"at": {"type": "timestamp"}, "e": {"values": {"enum": ["on", "off"]}}}
        },
        "open": {"optionalProperties": {"l": {"elements": {}}}, "additionalProperties": true}
    }
}"#;

#[test]
fn indicators_follow_the_rfc() {
    let cases: [(&str, &[(&str, &str)]); 10] = [
        ("null", &[]),
        (r#"{"t": "a/b", "n": null}"#, &[]),
        ("[]", &[("", "/discriminator")]),
        ("{}", &[("", "/discriminator")]),
        (r#"{"t": 1}"#, &[("/t", "/discriminator")]),
        (r#"{"t": "c"}"#, &[("/t", "/mapping")]),
        (
            r#"{"t": "a/b", "~": 1}"#,
            &[("", "/mapping/a~1b/properties/n"), ("/~0", "/mapping/a~1b")],
        ),
        (r#"{"t": "a/b", "n": 300.5}"#, &[("/n", "/definitions/small n/type")]),
        (
            r#"{"t": "a/b", "n": 1, "e": {"k": 1}}"#,
            &[("/e/k", "/mapping/a~1b/optionalProperties/e/values/enum")],
        ),
        (
            r#"{"t": "open", "l": 1, "x": 1}"#,
            &[("/l", "/mapping/open/optionalProperties/l/elements")],
        ),
    ];
    for (record, expected) in cases {
        let found = indicators(EVENT, record);
        let found: Vec<_> =
            found.iter().map(|(value, rule)| (value.as_str(), rule.as_str())).collect();
        assert_eq!(found, expected, "{record}");
    }
}

#[test]
fn integers_go_by_value() {
    assert_schema(
        &jtd(),
        r#"{"type": "int8"}"#,
        &["-128", "1.0e1", "127.0"],
        &["128", "10.5", "null"],
    );
    assert_schema(&jtd(), r#"{"type": "uint32"}"#, &["4294967295", "-0"], &["4294967296", "-1"]);
    assert_schema(&jtd(), r#"{"type": "float32"}"#, &["1e400"], &[r#""1""#]);
}

#[test]
fn timestamps_are_upper_case() {
    let invalid =
        [r#""2020-01-01t00:00:00Z""#, r#""2020-01-01T00:00:00z""#, r#""2020-02-30T00:00:00Z""#];
    assert_schema(&jtd(), r#"{"type": "timestamp"}"#, &[r#""2020-01-01T00:00:00Z""#], &invalid);
}

#[test]
fn an_entry_names_a_definition() {
    assert_schema(&jtd().entry("small n"), EVENT, &["1"], &["null"]);
    let message = r#"unknown entry "b"; the schema defines no names"#;
    assert_refusals(&jtd().entry("b"), &[("{}", "{}", message)]);
}

#[test]
fn refusals_name_the_place_and_the_cause() {
    let not_properties = r#"a schema in "mapping" must have "properties" or "optionalProperties", and must not be nullable"#;
    assert_refusals(
        &jtd(),
        &[
            (r#"{"elements": true}"#, "true", "expected an object, found a boolean"),
            (
                r#"{"nulable": true}"#,
                r#""nulable""#,
                r#"unknown keyword "nulable"; did you mean "nullable"?"#,
            ),
            (r#"{"metadata": 1}"#, "1", "expected an object, found a number"),
            (
                r#"{"type": "unit8"}"#,
                r#""unit8""#,
                r#"unknown type "unit8"; did you mean "uint8"?"#,
            ),
            (
                r#"{"type": "string", "enum": []}"#,
                r#""enum""#,
                r#""enum" cannot stand beside "type""#,
            ),
            (r#"{"enum": []}"#, "[]", r#""enum" needs at least one string"#),
            (r#"{"enum": ["a", "\u0061"]}"#, r#""\u0061""#, r#""enum" has "a" twice"#),
            (r#"{"ref": "a"}"#, r#""a""#, r#"unknown definition "a"; the schema defines none"#),
            (
                r#"{"values": {"definitions": {}}}"#,
                r#""definitions""#,
                r#""definitions" is allowed only at the root"#,
            ),
            (r#"{"mapping": {}}"#, r#""mapping""#, r#""mapping" needs "discriminator""#),
            (r#"{"discriminator": "t", "mapping": {"a": {}}}"#, "{}", not_properties),
            (
                r#"{"discriminator": "t", "mapping": {"a": {"properties": {"t": {}}}}}"#,
                r#""t""#,
                r#""t" is the discriminator, so it cannot be a property too"#,
            ),
            (
                r#"{"properties": {"a": {}}, "optionalProperties": {"a": {}}}"#,
                r#""a""#,
                r#""a" is in both "properties" and "optionalProperties""#,
            ),
            (
                r#"{"definitions": {"a": {"ref": "b"}, "b": {"ref": "a"}}}"#,
                r#"{"ref": "b"}"#,
                r#"the definition "a" refers to nothing but itself"#,
            ),
        ],
    );
}

#[test]
fn errors_are_in_its_own_words_and_places() {
    let records = [
        "{}",
        r#"{"t": "opne"}"#,
        r#"{"t": "a/b", "n": 256, "at": "2020-01-01t00:00:00Z", "e": {"k": "of"}, "x": 1}"#,
        r#"{"t": "a/b", "n": "1", "at": "today"}"#,
    ];
    insta::assert_snapshot!(records.map(|record| errors(&jtd(), EVENT, record)).join("\n"), @r##"
    #: missing required key "t" [discriminator at #/discriminator]
    #/t: expected "a/b" or "open"; did you mean "open"? [mapping at #/mapping]
    #/n: must be at most 255 [type at #/mapping/a~1b/properties/n/ref/type]
    #/at: must be a valid timestamp with upper-case T and Z [type at #/mapping/a~1b/optionalProperties/at/type]
    #/e/k: expected "on" or "off" [enum at #/mapping/a~1b/optionalProperties/e/values/enum]
    #/x: unexpected key "x": expected "t", "n", "at" or "e" [additionalProperties at #/mapping/a~1b]
    #/n: expected an integer, found a string [type at #/mapping/a~1b/properties/n/ref/type]
    #/at: must be a valid date-time (YYYY-MM-DDThh:mm:ss, then Z or an offset like +01:00) [type at #/mapping/a~1b/optionalProperties/at/type]
    "##);
}

#[test]
fn metadata_is_an_annotation() {
    assert_eq!(
        annotations(&jtd(), r#"{"elements": {"metadata": {"title": "T", "x": 1}}}"#, "[0]"),
        r#"{"/0":{"metadata":[{"title":"T","x":1}],"title":["T"]}}"#
    );
}
