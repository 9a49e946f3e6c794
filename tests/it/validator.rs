//! The calls of `Validator`, and what they promise.

mod deserialize;
mod parsed;
mod pooled;

use tapeline::{DeserializeError, Limits, Schema, Status, Validator};

use crate::support::{assert_verdicts, entries, numbers_fit, outside};

fn status(schema: &Schema, record: &str) -> Option<Status> {
    schema.validator().validate(record.as_bytes()).err().map(|rejection| rejection.status())
}

#[test]
fn schemas_and_validators_cross_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    fn moved<T: Send + 'static>() {}
    shared::<(Schema, tapeline::SchemaError, tapeline::Rejection, DeserializeError)>();
    moved::<Validator>();

    let schema = Schema::compile(r#"{"pattern": "^(a|bc)+$"}"#).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert!(schema.is_valid(br#""abc""#) && !schema.is_valid(br#""ab""#)));
        }
    });
}

#[test]
fn the_last_of_a_repeated_key_counts_for_every_keyword() {
    let check = |schema, valid: &[&str], invalid: &[&str]| {
        assert_verdicts(&Schema::compile(schema).unwrap(), valid, invalid)
    };
    check(
        r#"{"additionalProperties": {"type": "null"}}"#,
        &[r#"{"a":1,"b":null,"a":null}"#],
        &[r#"{"a":null,"a":1}"#],
    );
    check(r#"{"const": {"a": 2}}"#, &[r#"{"a":1,"a":2}"#], &[r#"{"a":2,"a":1}"#]);
    check(
        r#"{"uniqueItems": true}"#,
        &[r#"[{"a":1,"a":2},{"a":1}]"#],
        &[r#"[{"a":1,"a":2},{"a":2}]"#],
    );
    check(
        r#"{"minProperties": 2, "maxProperties": 2}"#,
        &[r#"{"a":1,"b":1,"a":1}"#],
        &[r#"{"a":1,"a":1}"#],
    );
    check(
        r##"{"additionalProperties": {"if": {"type": "null"}, "then": {"$ref": "#/additionalProperties"}}}"##,
        &[r#"{"a":null,"a":1}"#],
        &[],
    );
}

#[test]
fn repeated_keys_can_be_rejected() {
    let schema = Schema::builder().reject_repeated_keys(true).compile("true").unwrap();
    let wide = (0..40).map(|n| format!("\"k{n}\":0,")).collect::<String>();
    let (distinct, repeated) =
        (format!("{{{wide}\"k\":0}}"), format!("[{{{wide}\"k\\u0037\":0}}]"));
    for (record, valid) in [
        (&*distinct, true),
        (r#"{"a":{"a":1}}"#, true),
        (&repeated, false),
        (r#"{"a":1,"a":1}"#, false),
    ] {
        assert_eq!(schema.is_valid(record.as_bytes()), valid);
        assert_eq!(
            schema
                .validator()
                .is_valid_tape(&simd_json::to_tape(&mut record.as_bytes().to_vec()).unwrap()),
            valid
        );
    }
}

#[test]
fn any_number_of_keys_can_be_required() {
    for count in [31, 32, 33, 64, 1000, 66_000] {
        let keys: Vec<_> = (0..count).map(|n| format!("\"k{n}\"")).collect();
        let schema = Schema::compile(&format!(
            r#"{{"required": [{}], "additionalProperties": {{"items": {{"const": 1}}}}}}"#,
            keys.join(",")
        ))
        .unwrap();
        let without = |skipped: &str| {
            format!(
                "{{{}}}",
                keys.iter()
                    .filter(|key| *key != skipped)
                    .map(|key| format!("{key}:[1]"))
                    .collect::<Vec<_>>()
                    .join(",")
            )
        };
        assert!(schema.is_valid(without("").as_bytes()));
        for missing in [keys.iter().min(), keys.iter().max()] {
            assert!(!schema.is_valid(without(missing.unwrap()).as_bytes()), "{count} keys");
        }
    }
}

#[test]
fn one_tagged_branch_does_not_make_a_recursive_union_exponential() {
    let branch =
        |tag: &str| format!(r##"{{"properties": {{"type": {tag}, "child": {{"$ref": "#"}}}}}}"##);
    let schema = Schema::compile(&format!(
        r#"{{"anyOf": [{}, {}]}}"#,
        branch(r#"{"const": "root"}"#),
        branch(r#"{"type": "string"}"#)
    ))
    .unwrap();
    let record = format!("{}{{}}{}", r#"{"child":"#.repeat(500), r#","type":"leaf"}"#.repeat(500));
    assert!(schema.is_valid(record.as_bytes()));
}

#[test]
fn a_union_that_recurses_before_its_branches_differ_is_answered() {
    let branch = |kind: &str| {
        format!(r##"{{"properties": {{"child": {{"$ref": "#"}}, "size": {{"type": "{kind}"}}}}}}"##)
    };
    let text = format!(
        r#"{{"anyOf": [{}, {}], "unevaluatedProperties": false}}"#,
        branch("string"),
        branch("number")
    );
    let schema = Schema::compile(&text).unwrap();
    let nested = |innermost: &str| {
        format!("{}{innermost}{}", r#"{"child":"#.repeat(200), r#","size":1}"#.repeat(200))
    };
    assert!(schema.is_valid(nested("{}").as_bytes()));
    assert!(!schema.is_valid(nested(r#"{"other":1}"#).as_bytes()));
}

#[test]
fn a_limit_is_never_turned_into_a_pass() {
    let cycle =
        Schema::compile(r##"{"anyOf": [{"type": "string"}, {"not": {"$ref": "#"}}]}"##).unwrap();
    assert_eq!((status(&cycle, "\"\""), status(&cycle, "1")), (None, Some(Status::Limit)));

    let small = Schema::builder()
        .limits(Limits::default().with_depth(1).with_record_bytes(6))
        .compile("true")
        .unwrap();
    assert_eq!(
        [status(&small, "[1,23]"), status(&small, "[1,234]"), status(&small, "[[]]")],
        [None, Some(Status::Limit), Some(Status::Limit)]
    );
    assert!(!small.validator().is_valid_value(&serde_json::json!([[]])));
}

#[test]
#[ignore = "needs the JSON parsing suite"]
fn every_must_accept_file_is_json() {
    let schema = Schema::compile("true").unwrap();
    let files: Vec<_> = entries(&outside("suites/json-parsing"))
        .into_iter()
        .filter(|path| path.extension().is_some_and(|ending| ending == "json"))
        .collect();
    assert!(files.len() > 90);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        assert!(schema.is_valid(text.as_bytes()), "{}", file.display());
        assert!(tapeline_vm::Scanner::portable().scan(text.as_bytes(), 1024).is_ok());
        if numbers_fit(&text) {
            assert_verdicts(
                &Schema::compile(&format!(r#"{{"const": {text}}}"#)).unwrap(),
                &[&text],
                &["\"another value\""],
            );
        }
    }
}

#[test]
fn a_derived_schema_compiles_and_bundles() {
    #[derive(schemars::JsonSchema)]
    #[expect(dead_code, reason = "only its schema is used")]
    struct Part {
        #[schemars(range(min = 1))]
        count: u32,
        parts: Option<Vec<Part>>,
    }
    let schema = Schema::builder().compile_value(schemars::schema_for!(Part).as_value()).unwrap();
    let bundled = Schema::builder().compile_bundle(&schema.to_bundle()).unwrap();
    for schema in [schema, bundled] {
        assert_verdicts(
            &schema,
            &[r#"{"count": 1, "parts": [{"count": 2, "parts": null}]}"#],
            &[r#"{"count": 1, "parts": [{"count": 0}]}"#, "[1, null]"],
        );
    }
}

#[test]
fn a_schema_value_has_the_errors_of_its_text() {
    let error = Schema::builder().compile_value(&serde_json::json!({"minimum": "1"})).unwrap_err();
    assert_eq!(error.location().unwrap().to_string(), "schema:2:14");

    let deep = (0..1100).fold(serde_json::Value::Null, |inner, _| vec![inner].into());
    let error = Schema::builder().compile_value(&deep).unwrap_err();
    assert_eq!(error.message(), Schema::compile(&"[".repeat(1100)).unwrap_err().message());
}
