//! Generated records: valid, varied, reproducible, and found or given up on in bounded time.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use tapeline::{Limits, Notation, Schema, Status};

use crate::export::{Sample, cases, compile, official, real_folders};
use crate::support::{assert_none, read_json};

fn records(schema: &Schema, seed: u64, count: usize) -> Vec<String> {
    let mut generator = schema.generator(seed);
    (0..count).map(|_| generator.valid().unwrap_or_else(|error| panic!("{error}"))).collect()
}

/// The distinct ones of 60 records, which the jsonschema crate accepts too.
#[track_caller]
fn distinct(schema: Value) -> BTreeSet<String> {
    let peer = jsonschema::options().should_validate_formats(true).build(&schema).unwrap();
    let records = records(&Schema::compile(&schema.to_string()).unwrap(), 1, 60);
    for record in &records {
        assert!(peer.is_valid(&serde_json::from_str(record).unwrap()), "{record} for {schema}");
    }
    records.into_iter().collect()
}

/// The samples that have a valid record, but for which none is found.
fn without_a_record(samples: &[Sample]) -> Vec<String> {
    let satisfiable = samples.iter().filter(|sample| sample.records.iter().any(|record| record.1));
    let failure = |sample: &Sample| {
        Some(format!("{}: {}", sample.name, sample.schema.generator(3).valid().err()?))
    };
    satisfiable.filter_map(failure).collect()
}

#[test]
fn the_seed_decides_the_records() {
    let schema = Schema::compile_file("examples/order.schema.json").unwrap();
    assert_eq!(records(&schema, 1, 20), records(&schema, 1, 20));
    assert_ne!(records(&schema, 1, 20), records(&schema, 2, 20));
    assert_eq!(BTreeSet::from_iter(records(&schema, 1, 20)).len(), 20);
}

#[test]
fn every_case_with_a_valid_record_gets_one() {
    let mut samples = cases();
    // Only luck finds the value that an expression is waiting for.
    samples.retain(|it| {
        it.schema.notation() != Notation::JsonType
            || !it
                .schema
                .to_json_schema()
                .warnings()
                .iter()
                .any(|warning| warning.message().contains("discriminator"))
    });
    assert_none(&without_a_record(&samples));
}

#[test]
#[ignore = "needs the official suites in TAPELINE_DATA"]
fn every_official_schema_with_a_valid_record_gets_one() {
    assert_none(&without_a_record(&official()));
}

#[test]
#[ignore = "needs the corpus and SchemaStore's files in TAPELINE_DATA"]
fn real_schemas_get_varied_records_that_jsonschema_accepts() {
    let mut failures = Vec::new();
    for path in real_folders().into_iter().map(|folder| folder.join("schema.json")) {
        let peer = jsonschema::validator_for(&read_json(&path)).unwrap();
        let records = records(&Schema::compile_file(&path).unwrap(), 0, 12);
        let refusal = |record: &String| {
            let value = serde_json::from_str(record).unwrap();
            Some(format!("{}: {}", path.display(), peer.validate(&value).err()?))
        };
        failures.extend(records.iter().filter_map(refusal));
        if BTreeSet::from_iter(&records).len() < 4 {
            failures.push(format!("{}: little variety in {records:?}", path.display()));
        }
    }
    assert_none(&failures);
}

#[test]
fn small_sets_are_covered_exactly() {
    for (schema, all) in [
        (json!({"type": "integer", "exclusiveMinimum": -2, "maximum": 1.5}), &["-1", "0", "1"][..]),
        (
            json!({"type": "number", "allOf": [{"multipleOf": 0.25}, {"multipleOf": 0.1}], "minimum": 0.1, "maximum": 1}),
            &["0.5", "1"],
        ),
        (
            json!({"type": "integer", "multipleOf": 1.5, "minimum": -4, "exclusiveMaximum": 3}),
            &["-3", "0"],
        ),
        (json!({"enum": [1, 2, 3, "a"], "type": "integer", "not": {"const": 2}}), &["1", "3"]),
        (
            json!({"type": "string", "pattern": "^(a|bb|ccc)$", "minLength": 2}),
            &[r#""bb""#, r#""ccc""#],
        ),
        (json!({"oneOf": [{"enum": [1, 2]}, {"enum": [2, 3]}]}), &["1", "3"]),
    ] {
        assert_eq!(Vec::from_iter(distinct(schema)), all);
    }
}

#[test]
fn numbers_beyond_floats_are_found() {
    for bounds in [
        r#""exclusiveMinimum": 1e400"#,
        r#""maximum": -1e999999999999, "multipleOf": 7"#,
        r#""exclusiveMinimum": 0, "exclusiveMaximum": 1e-60"#,
        r#""exclusiveMinimum": 0.1, "exclusiveMaximum": 0.1000000000000000000001"#,
        r#""minimum": 123456789012345678901234567890123456789012, "maximum": 123456789012345678901234567890123456789012"#,
        r#""minimum": 1, "multipleOf": 1e50"#,
    ] {
        let schema = Schema::compile(&format!(r#"{{"type": "number", {bounds}}}"#)).unwrap();
        assert!(records(&schema, 0, 5).iter().all(|it| schema.is_valid(it.as_bytes())), "{bounds}");
        assert!(!schema.is_valid(schema.generator(0).near_miss().unwrap().as_bytes()));
    }
}

#[test]
fn demanding_schemas_get_varied_records() {
    let case = |it: u8| {
        json!({
            "if": {"properties": {"kind": {"const": it}}},
            "then": {"required": [format!("k{it}")], "properties": {format!("k{it}"): {"const": it}}},
        })
    };
    for schema in [
        json!({"type": "string", "format": "uri", "pattern": "\\.git$"}),
        json!({"type": "string", "format": "email", "minLength": 40}),
        json!({"type": "string", "allOf": [{"pattern": "^ab"}, {"pattern": "yz$"}]}),
        json!({"type": "array", "items": {"type": "integer", "minimum": 1, "maximum": 12}, "uniqueItems": true, "minItems": 12}),
        json!({"type": "array", "prefixItems": [{"type": "null"}], "contains": {"const": 7}, "minContains": 2, "maxContains": 2}),
        json!({"type": "object", "propertyNames": {"pattern": "^[A-Z]{2}$"}, "minProperties": 5, "additionalProperties": {"type": "null"}}),
        json!({"type": "object", "patternProperties": {"^x-\\d+$": true}, "minProperties": 2, "unevaluatedProperties": false}),
        json!({"type": "object", "required": ["a"], "dependentRequired": {"a": ["b"], "b": ["c"]}, "not": {"required": ["d"]}}),
        json!({"type": "object", "required": ["kind"], "properties": {"kind": {"enum": Vec::from_iter(0..30)}}, "allOf": Vec::from_iter((0..30).map(case))}),
    ] {
        assert!(distinct(schema.clone()).len() >= 15, "{schema}");
    }
}

#[test]
fn recursion_ends_in_small_records() {
    let branch = json!({"type": "array", "minItems": 3, "items": {"$ref": "#"}});
    let records = distinct(json!({"anyOf": [branch, branch, branch, branch, {"type": "null"}]}));
    assert!(records.len() >= 15 && records.iter().all(|record| record.len() < 5000));
}

#[test]
fn large_minimums_are_met() {
    let schema =
        r#"{"type": "array", "minItems": 5000, "uniqueItems": true, "items": {"type": "integer"}}"#;
    for schema in [schema, r#"{"type": "string", "minLength": 200000}"#] {
        let schema = Schema::compile(schema).unwrap();
        assert!(schema.is_valid(records(&schema, 0, 1)[0].as_bytes()));
    }
}

#[test]
fn a_search_that_fails_names_the_place() {
    for impossible in [
        "false",
        r#"{"type": "integer", "minimum": 1.2, "maximum": 1.8}"#,
        r#"{"type": "string", "pattern": "^a$", "minLength": 2}"#,
        r#"{"type": "array", "minItems": 1000000000000}"#,
        r#"{"type": "string", "minLength": 1e30}"#,
        r#"{"type": "array", "minItems": 3, "uniqueItems": true, "items": {"type": "boolean"}}"#,
    ] {
        let schema = format!(
            "{{\"type\": \"object\", \"required\": [\"a\"], \"properties\": {{\"a\":\n{impossible}}}}}"
        );
        let error = Schema::compile(&schema).unwrap().generator(0).valid().unwrap_err();
        assert!(error.message().starts_with("found no valid record"));
        assert_eq!(error.location().line(), 2, "{impossible}");
    }
    for endless in [
        r##"{"type": "object", "required": ["a"], "properties": {"a": {"$ref": "#"}}}"##,
        r##"{"$ref": "#"}"##,
    ] {
        assert!(Schema::compile(endless).unwrap().generator(0).valid().is_err());
    }
}

#[test]
fn a_search_that_reaches_a_limit_names_it() {
    let limits = Limits::default();
    for (limits, schema, words) in [
        (limits.with_work(2), r#"{"type": "array", "minItems": 1e12}"#, "work limit (factor 2)"),
        (limits.with_depth(1), r#"{"const": [[]]}"#, "depth limit of 1"),
        (limits.with_record_bytes(9), r#"{"type": "string", "minLength": 8}"#, "record size limit"),
    ] {
        let schema = Schema::builder().limits(limits).compile(schema).unwrap();
        let error = schema.generator(0).valid().unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn near_misses_break_one_rule_and_many_kinds_of_rule() {
    let schema = json!({
        "type": "object", "required": ["id", "n", "tags"], "additionalProperties": false,
        "properties": {
            "id": {"type": "string", "pattern": "^[a-z]+$", "maxLength": 9},
            "n": {"type": "integer", "minimum": 1},
            "tags": {"type": "array", "uniqueItems": true, "items": {"enum": ["a", "b", "c"]}},
        },
    });
    let schema = Schema::compile(&schema.to_string()).unwrap();
    let (mut generator, mut validator, mut broken) =
        (schema.generator(0), schema.validator(), BTreeSet::new());
    for _ in 0..200 {
        let record = generator.near_miss().unwrap();
        let rejection = validator.validate(record.as_bytes()).unwrap_err();
        assert_eq!(rejection.status(), Status::Invalid);
        assert_eq!(rejection.errors().len(), 1, "{record}");
        broken.insert(rejection.errors()[0].keyword().to_owned());
    }
    let all = [
        "additionalProperties",
        "enum",
        "maxLength",
        "minimum",
        "pattern",
        "required",
        "type",
        "uniqueItems",
    ];
    assert_eq!(Vec::from_iter(broken), all);
}

#[test]
fn near_misses_at_the_extremes() {
    let error = compile(Notation::JsonSchema, "{}").generator(0).near_miss().unwrap_err();
    assert_eq!(error.message(), "found no invalid record: the schema may accept everything");
    let record = compile(Notation::JsonSchema, "false").generator(0).near_miss().unwrap();
    assert!(serde_json::from_str::<Value>(&record).is_ok());
}
