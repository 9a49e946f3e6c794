//! The parts of an error, and the options that shape the list.

use serde_json::json;
use tapeline::{
    ErrorKind, Limit, Limits, Malformation, OutputFormat, Schema, Status, Unit, ValueType,
};

use super::{errors, reject};

const POLYGON: &str = r##"{
  "$id": "https://example.com/polygon",
  "items": {"$ref": "#/$defs/point"},
  "minItems": 3,
  "$defs": {"point": {
    "properties": {"x": {"type": "number"}, "y": {"type": "number"}},
    "required": ["y"]
  }}
}"##;

#[test]
fn an_error_names_its_places_in_record_and_schema() {
    let rejection = reject(
        &Schema::compile(POLYGON).unwrap(),
        "\u{feff}[1, 2,\n {\"y\": 1, \"é\": 0, \"x\": [ ]}]",
    );
    let [error] = rejection.errors() else { panic!("{rejection}") };
    assert!(matches!(error.kind(),
        ErrorKind::Type { expected, found: ValueType::Array, .. } if *expected == [ValueType::Number]));
    assert_eq!(error.schema_location().unwrap().to_string(), "schema:6:34");
    assert_eq!(error.schema_pointer(), Some("/$defs/point/properties/x/type"));
    let expected = json!({"status": "invalid", "truncated": false, "errors": [{
        "instanceLocation": "/2/x",
        "keywordLocation": "/items/$ref/properties/x/type",
        "absoluteKeywordLocation": "https://example.com/polygon#/$defs/point/properties/x/type",
        "keyword": "type",
        "message": "expected a number, found an array",
        "kind": {"name": "type", "expected": ["number"], "found": "array"},
        "line": 2, "column": 24, "span": {"start": 34, "end": 37},
    }]});
    assert_eq!(serde_json::to_value(&rejection).unwrap(), expected);
}

#[test]
fn a_parsed_record_has_the_same_errors_without_places() {
    let mut validator = Schema::compile(POLYGON).unwrap().validator();
    let rejection = validator.validate_value(&json!([{"x": null}])).unwrap_err();
    let expected = "must have at least 3 elements, but has 1\n\
                    /0: missing required key \"y\"\n\
                    /0/x: expected a number, found null";
    assert_eq!(rejection.to_string(), expected);
    assert!(
        rejection.errors().iter().all(|error| error.span().is_none() && error.line().is_none())
    );
    let kind = rejection.errors()[0].kind();
    assert!(matches!(kind, ErrorKind::TooFew { unit: Unit::Elements, limit: 3, found: 1, .. }));
}

#[test]
fn only_the_last_of_repeated_keys_is_explained() {
    let schema = r#"{"additionalProperties": {"type": "string"}}"#;
    assert_eq!(
        errors(schema, r#"{"a": 1, "b": "", "a": null}"#),
        "1:24: /a: expected a string, found null"
    );
}

#[test]
fn the_list_is_cut_at_the_limit() {
    for schema in
        [r#"{"items": {"type": "null"}}"#, r#"{"anyOf": [{"items": {"type": "null"}}, false]}"#]
    {
        for (limit, count, is_cut) in [(1, 1, true), (2, 2, true), (3, 3, false), (4, 3, false)] {
            let builder = Schema::builder().limits(Limits::default().with_errors(limit));
            let rejection = reject(&builder.compile(schema).unwrap(), "[1, 2, null, 3]");
            assert_eq!((rejection.errors().len(), rejection.is_truncated()), (count, is_cut));
            assert_eq!(rejection.errors()[0].instance_location(), "/0");
        }
    }
}

#[test]
fn constants_are_listed_whole_unless_there_are_very_many() {
    let listing = |count| errors(&json!({"enum": Vec::from_iter(0..count)}).to_string(), "-1");
    assert!(listing(100).ends_with(", 97, 98 or 99"));
    assert_eq!(listing(1000), "1:1: expected 0, 1, 2, 3, 4, 5 or one of 994 more");
}

#[test]
fn all_branches_are_there_on_request() {
    let schema = r#"{"items": {"anyOf": [{"type": "string"}, {"required": ["a", "b"]}]}}"#;
    let rejection = reject(&Schema::builder().all_branches(true).compile(schema).unwrap(), "[{}]");
    let [union] = rejection.errors() else { panic!("{rejection}") };
    assert_eq!((union.kind(), union.keyword()), (&ErrorKind::NoMatch, "anyOf"));
    let branches: Vec<Vec<_>> = union
        .branches()
        .map(|errors| errors.iter().map(|error| error.keyword_location()).collect())
        .collect();
    assert_eq!(branches, [vec!["/items/anyOf/0/type"], vec!["/items/anyOf/1/required"; 2]]);
}

#[test]
fn messages_hold_no_values_unless_asked() {
    let schema = r#"{"items": {"type": ["string", "object"], "enum": ["a"], "maxLength": 2, "pattern": "^a",
        "format": "ipv4", "maximum": 1, "multipleOf": 2, "not": {"minLength": 1},
        "oneOf": [{"const": 1}, {"const": 2}], "anyOf": [{"maximum": 2}, {"maxLength": 1}]}, "uniqueItems": true}"#;
    let told = |show| {
        let builder = Schema::builder().assert_formats(true).values_in_messages(show);
        let rejection =
            reject(&builder.compile(schema).unwrap(), r#"["hunter2", 987654321, "hunter2"]"#);
        let all = format!("{rejection:?}{}", serde_json::to_string(&rejection).unwrap());
        (all.contains("hunter2"), all.contains("987654321"))
    };
    assert_eq!((told(false), told(true)), ((false, false), (true, true)));
}

#[test]
fn malformed_and_over_limit_records_have_one_error_of_their_own() {
    let schema = Schema::builder().limits(Limits::default().with_depth(1)).compile("true").unwrap();
    let told = |record: &[u8]| {
        let rejection = schema.validator().validate(record).unwrap_err();
        let [error] = rejection.errors() else { panic!("{rejection}") };
        (rejection.status(), error.kind().clone(), error.span().unwrap())
    };
    let malformed = |cause, span| (Status::Malformed, ErrorKind::Malformed(cause), span);
    assert_eq!(told(b"[1,]"), malformed(Malformation::TrailingComma, 2..3));
    assert_eq!(told(b"[\"a\xff\"]"), malformed(Malformation::Encoding, 3..4));
    assert_eq!(told(b"[1"), malformed(Malformation::CutOff, 2..2));
    assert_eq!(told(b"[[]]"), (Status::Limit, ErrorKind::Limit(Limit::Depth(1)), 1..2));
}

#[test]
fn detailed_output_nests_as_the_schema_does() {
    let mut validator = Schema::compile(POLYGON).unwrap().validator();
    let output = validator.output(br#"[{"y": 1}, {"x": ""}]"#, OutputFormat::Detailed);
    let unit = |keyword: &str, absolute: &str, instance: &str| {
        let absolute = format!("https://example.com/polygon#{absolute}");
        json!({"valid": false, "keywordLocation": keyword, "absoluteKeywordLocation": absolute, "instanceLocation": instance})
    };
    let with = |mut unit: serde_json::Value, key: &str, value| {
        unit[key] = value;
        unit
    };
    let point = json!([
        with(
            unit("/items/$ref/required", "/$defs/point/required", "/1"),
            "error",
            json!("missing required key \"y\"")
        ),
        with(
            unit("/items/$ref/properties/x/type", "/$defs/point/properties/x/type", "/1/x"),
            "error",
            json!("expected a number, found a string")
        ),
    ]);
    let expected = json!({"valid": false, "keywordLocation": "", "instanceLocation": "", "errors": [
        with(unit("/minItems", "/minItems", ""), "error", json!("must have at least 3 elements, but has 2")),
        with(unit("/items/$ref", "/$defs/point", "/1"), "errors", point),
    ]});
    assert_eq!(serde_json::to_value(output).unwrap(), expected);
}

#[test]
fn a_count_of_matches_is_reported_under_its_own_keyword() {
    let schema = r#"{"items": {"contains": {"const": 1}, "minContains": 2, "maxContains": 3}}"#;
    let schema = Schema::compile(schema).unwrap();
    let rejection = schema.validator().validate(b"[[1], [1,1,1,1]]").unwrap_err();
    let told: Vec<_> = rejection
        .errors()
        .iter()
        .map(|error| (error.keyword(), error.keyword_location()))
        .collect();
    assert_eq!(
        told,
        [("minContains", "/items/minContains"), ("maxContains", "/items/maxContains")]
    );
}
