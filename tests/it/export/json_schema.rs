//! The export to JSON Schema, as the jsonschema crate and Tapeline itself read it.

use serde_json::{Value, json};
use tapeline::{Draft, Notation, Schema};

use super::{Sample, cases, compile, doubling, messages, official, real};
use crate::support::{assert_none, assert_verdicts, numbers_fit};

fn failures(sample: &Sample) -> Vec<String> {
    let export = sample.schema.to_json_schema();
    let own = compile(Notation::JsonSchema, export.text());
    let mut failures = sample.strays(&export, |record| Some(own.is_valid(record.as_bytes())));
    // The crate reads numbers as floats.
    if numbers_fit(export.text()) {
        match jsonschema::validator_for(&serde_json::from_str(export.text()).unwrap()) {
            Ok(peer) => failures.extend(sample.strays(&export, |record| {
                let value = serde_json::from_str(record).ok().filter(|_| numbers_fit(record))?;
                Some(peer.is_valid(&value))
            })),
            Err(_) if messages(&export).iter().any(|it| it.contains("legacy syntax")) => {}
            Err(error) => failures.push(format!("{}: {error}", sample.name)),
        }
    }
    failures
}

#[track_caller]
fn check(samples: &[Sample], least_exact_percent: usize) {
    assert_none(&samples.iter().flat_map(failures).collect::<Vec<_>>());
    let exact =
        samples.iter().filter(|it| it.schema.to_json_schema().warnings().is_empty()).count();
    assert!(exact * 100 >= samples.len() * least_exact_percent, "{exact} of {}", samples.len());
}

fn exported(schema: &Schema) -> (Value, Schema) {
    let export = schema.to_json_schema();
    (serde_json::from_str(export.text()).unwrap(), Schema::compile(export.text()).unwrap())
}

#[test]
fn cases_of_every_notation_keep_their_verdicts() {
    let mut samples = cases();
    // The export of the cell dialect is for values whose links are resolved.
    for sample in samples.iter_mut().filter(|it| it.schema.notation() == Notation::Cell) {
        sample.records.retain(|(record, _)| !record.contains(r#""/""#));
    }
    check(&samples, 70);
}

#[test]
#[ignore = "needs the official suites in TAPELINE_DATA"]
fn official_tests_keep_their_verdicts() {
    check(&official(), 90);
}

#[test]
#[ignore = "needs the corpus and SchemaStore's files in TAPELINE_DATA"]
fn real_schemas_keep_their_verdicts() {
    check(&real(), 75);
}

#[test]
fn names_annotations_and_exact_numbers_are_kept() {
    let schema = r##"{"title": "T", "description": "a \"b\"\n", "x-own": 1, "items": {"$ref": "#/$defs/a~1b%20c"},
        "$defs": {"a/b c": {"maximum": 0.10000000000000000000001, "default": 1e400}}}"##;
    let export = Schema::compile(schema).unwrap().to_json_schema();
    for kept in [
        r#""title": "T""#,
        r#""a \"b\"\n""#,
        r#""x-own": 1"#,
        r#""a/b c": {"#,
        "0.10000000000000000000001",
        "1e400",
    ] {
        assert!(export.text().contains(kept), "{kept} in {}", export.text());
    }
    assert_verdicts(&Schema::compile(export.text()).unwrap(), &["[0.1]"], &["[0.2]"]);
}

#[test]
fn keywords_that_an_old_draft_ignores_do_not_wake_up() {
    let old =
        r#"{"prefixItems": [false], "unevaluatedProperties": false, "$dynamicRef": "nowhere"}"#;
    let (document, _) = exported(&Schema::builder().draft(Draft::Draft7).compile(old).unwrap());
    assert_eq!(document, json!({"$schema": "https://json-schema.org/draft/2020-12/schema"}));
}

#[test]
fn a_loose_check_never_turns_into_a_refusal() {
    for (schema, valid, effect) in [
        (r#"{"not": {"format": "date"}}"#, r#""x""#, "`not` is left out"),
        (
            r#"{"oneOf": [{"format": "date"}, {"format": "uuid"}]}"#,
            r#""2020-01-01""#,
            "`oneOf` becomes",
        ),
        (r#"{"if": {"format": "date"}, "then": false}"#, r#""x""#, "`if` becomes"),
        (
            r#"{"contains": {"format": "date"}, "maxContains": 1}"#,
            r#"["x", "2020-01-01"]"#,
            "`maxContains` is",
        ),
    ] {
        let schema = Schema::builder().assert_formats(true).compile(schema).unwrap();
        assert_verdicts(&schema, &[valid], &[]);
        assert_verdicts(&exported(&schema).1, &[valid], &[]);
        let warnings = messages(&schema.to_json_schema()).join("\n");
        assert!(warnings.contains(effect) && warnings.contains("`format`"), "{warnings}");
    }
}

#[test]
fn a_loss_is_told_once_at_its_first_place() {
    let schema =
        "{\"properties\": {\n\"a\": {\"type\": \"integer\"},\n\"b\": {\"type\": \"integer\"}}}";
    let export = Schema::builder().draft(Draft::Draft4).compile(schema).unwrap().to_json_schema();
    let [warning] = export.warnings() else { panic!("{:?}", export.warnings()) };
    assert_eq!(warning.location().line(), 2);
    assert!(warning.message().ends_with("also accepts 1.0 (here and in 1 other place)"));
}

#[test]
fn utf16_lengths_are_widened() {
    let schema = compile(Notation::JsonType, r#"{"kind": "str", "min": 4, "max": 4}"#);
    assert_verdicts(&exported(&schema).1, &[r#""😀😀""#, r#""abcd""#], &[r#""a""#, r#""abcde""#]);
    assert_eq!(schema.to_json_schema().warnings().len(), 2);
}

#[test]
fn a_discriminator_is_exact() {
    let schema = r#"{"discriminator": "k", "mapping": {"a": {"properties": {"n": {"type": "int8"}}}, "b": {"properties": {}}}}"#;
    let schema = compile(Notation::Jtd, schema);
    assert!(schema.to_json_schema().warnings().is_empty());
    let invalid =
        [r#"{"k": "a"}"#, r#"{"k": "b", "n": 1}"#, r#"{"k": "c"}"#, r#"{"k": 1}"#, "{}", "1"];
    assert_verdicts(&exported(&schema).1, &[r#"{"k": "a", "n": 1}"#, r#"{"k": "b"}"#], &invalid);
}

#[test]
fn what_evaluated_nothing_still_does_not() {
    let schema = r#"{"contains": {"const": 1}, "unevaluatedItems": false}"#;
    let schema = Schema::builder().draft(Draft::Draft2019_09).compile(schema).unwrap();
    assert_verdicts(&exported(&schema).1, &["null"], &["[1]", "[]"]);
}

#[test]
fn output_is_linear_in_sharing_and_in_depth() {
    assert!(doubling(200).to_json_schema().text().len() < 200 * 400);
    let deep = format!("{}false{}", r#"{"items":"#.repeat(1000), "}".repeat(1000));
    let schema = Schema::compile(&deep).unwrap();
    assert!(schema.to_json_schema().text().len() < 1000 * 100);
    let nest = |depth| "[".repeat(depth) + &"]".repeat(depth);
    let (_, again) = exported(&schema);
    assert!(again.is_valid(nest(1000).as_bytes()) && !again.is_valid(nest(1001).as_bytes()));
}

#[test]
fn patterns_of_other_dialects_are_rewritten() {
    let schema = json!({
        "pattern": r"(?i)\A[[:digit:]]++kb\z",
        "patternProperties": {r"\Aa": {"minimum": 1}, "^a": {"maximum": 2}},
    });
    let schema = Schema::compile(&schema.to_string()).unwrap();
    assert!(schema.to_json_schema().warnings().is_empty());
    let (export, own) = exported(&schema);
    let peer = jsonschema::validator_for(&export).unwrap();
    let (valid, invalid) = ([r#""4KB""#, r#"{"a": 1}"#], [r#""KB""#, r#"{"a": 0}"#, r#"{"a": 3}"#]);
    assert_verdicts(&own, &valid, &invalid);
    let passes = |record: &&str| peer.is_valid(&serde_json::from_str(record).unwrap());
    assert!(valid.iter().all(passes) && !invalid.iter().any(passes));
}

#[test]
fn examples_are_a_list_of_plain_values() {
    for (notation, schema) in [
        (
            Notation::JsonType,
            r#"{"kind": "num", "examples": [{"title": "One", "value": 1}, {"value": 2}]}"#,
        ),
        (Notation::JsonSchema, r#"{"examples": [1], "example": 2}"#),
    ] {
        let export = compile(notation, schema).to_json_schema();
        let document: serde_json::Value = serde_json::from_str(export.text()).unwrap();
        assert_eq!(document["examples"], serde_json::json!([1, 2]));
        assert_eq!(document.get("example"), None);
    }
}

#[test]
fn a_root_with_a_name_and_a_title_gets_no_anchor() {
    let schema = Schema::builder().entry("A").compile(r#"{"$defs": {"A": {"title": "An A"}}}"#);
    assert!(!schema.unwrap().to_json_schema().text().contains("$anchor"));
}
