//! `$schema`: the official meta-schemas, vocabularies, and custom meta-schemas.

use serde_json::{Map, Value, json};
use tapeline::{Draft, Schema};

use super::{check, check_refusals, warnings};
use crate::support::assert_none;

const OFFICIAL: [(Draft, &str); 5] = [
    (Draft::Draft4, "http://json-schema.org/draft-04/schema#"),
    (Draft::Draft6, "http://json-schema.org/draft-06/schema#"),
    (Draft::Draft7, "http://json-schema.org/draft-07/schema#"),
    (Draft::Draft2019_09, "https://json-schema.org/draft/2019-09/schema"),
    (Draft::Draft2020_12, "https://json-schema.org/draft/2020-12/schema"),
];

/// All but `$schema` and the references, whose values must also lead somewhere.
const KEYWORDS: &str = "id $id $anchor $recursiveAnchor $dynamicAnchor $vocabulary $comment $defs \
    definitions allOf anyOf oneOf not if then else properties patternProperties additionalProperties \
    propertyNames dependencies dependentSchemas dependentRequired prefixItems items additionalItems \
    contains unevaluatedProperties unevaluatedItems type enum const multipleOf minimum maximum \
    exclusiveMinimum exclusiveMaximum minLength maxLength pattern minItems maxItems uniqueItems \
    minContains maxContains minProperties maxProperties required title description default examples \
    readOnly writeOnly deprecated format contentEncoding contentMediaType contentSchema";

#[test]
fn shapes_are_checked_exactly_as_the_official_meta_schemas_do() {
    let values = json!([
        null, true, 0, 1, -1, 1.0, 1.5, "", "null", "_a", "a:b", "a#", "#a", [], ["null"], ["null", "null"],
        [1], [{}], [true], [{"type": 1}], {}, {"type": 1}, {"a": true}, {"a": {}}, {"a": []}, {"a": ["b"]},
        {"a": ["b", "b"]}, {"a": {"type": 1}},
    ]);
    let mut failures = Vec::new();
    for (draft, uri) in OFFICIAL {
        let mut meta = Schema::compile(&json!({"$ref": uri}).to_string()).unwrap().validator();
        for keyword in KEYWORDS.split_whitespace() {
            for value in values.as_array().unwrap() {
                let text = json!({keyword: value}).to_string();
                let compiled = Schema::builder().draft(draft).optimize(false).compile(&text);
                let is_faultless = compiled.as_ref().is_ok_and(|schema| {
                    let is_fault = |text: &String| {
                        text.ends_with("so it is ignored") || text.contains("that is not used")
                    };
                    !warnings(schema).iter().any(is_fault)
                });
                if is_faultless != meta.is_valid(text.as_bytes()) {
                    failures.push(format!("draft {draft}, {text}: {:?}", compiled.err()));
                }
            }
        }
    }
    assert_none(&failures);
}

fn with_vocabularies(names: &[&str]) -> String {
    let uri = |name| format!("https://json-schema.org/draft/2020-12/vocab/{name}");
    let vocabulary: Map<_, _> = names.iter().map(|name| (uri(name), Value::Bool(true))).collect();
    json!({"$id": "urn:meta", "$schema": OFFICIAL[4].1, "$vocabulary": vocabulary}).to_string()
}

#[test]
fn vocabularies_switch_keywords() {
    let builder = |names| Schema::builder().resource("meta.json", with_vocabularies(names));
    let schema = json!({"$schema": "urn:meta", "type": "null", "format": "ipv4"});
    check(&builder(&["core", "format-assertion"]), &schema, json!(["1.2.3.4"]), json!(["1"]));
    check(&builder(&["core", "validation"]), &schema, json!([null]), json!(["1.2.3.4"]));
    let error = builder(&["core", "telepathy"]).compile(&schema.to_string()).unwrap_err();
    assert!(error.message().contains("unknown vocabulary"), "{error}");
    assert_eq!(error.location().unwrap().file(), "meta.json");
}

#[test]
fn a_custom_meta_schema_is_applied_to_every_subschema() {
    let meta = json!({
        "$schema": OFFICIAL[4].1, "$id": "urn:strict", "$dynamicAnchor": "meta", "$ref": OFFICIAL[4].1,
        "properties": {"maxLength": {"maximum": 100}},
    });
    let builder = Schema::builder().resource("meta.json", meta.to_string());
    check(&builder, &json!({"$schema": "urn:strict", "maxLength": 1}), json!(["a"]), json!(["ab"]));
    let schema = r#"{"$schema": "urn:strict", "$defs": {"unused": {"maxLength": 101}}}"#;
    check_refusals(&builder, &[(schema, "101", "breaks its meta-schema")]);
    let foreign = json!({"$schema": "urn:strict", "items": {"$id": "urn:a", "$schema": OFFICIAL[2].1, "maxLength": 101}});
    check(&builder, &foreign, json!([["a"]]), json!([]));
}

#[test]
fn a_meta_schema_may_describe_itself() {
    let schema = json!({"$id": "urn:self", "$schema": "urn:self", "required": ["$id"]});
    check(&Schema::builder(), &schema, json!([{"$id": 1}]), json!([{}]));
    let schema = r#"{"$id": "urn:self", "$schema": "urn:self", "required": ["title"]}"#;
    check_refusals(&Schema::builder(), &[(schema, "{", "title")]);
}

#[test]
fn an_unknown_meta_schema_is_refused() {
    check_refusals(
        &Schema::builder(),
        &[
            (
                r#"{"$schema": "http://json-schema.org/draft-7/schema#"}"#,
                r#""http"#,
                "did you mean",
            ),
            (
                r#"{"$schema": "http://json-schema.org/draft-03/schema#"}"#,
                r#""http"#,
                "before draft 4",
            ),
            (r#"{"$schema": "urn:nowhere"}"#, r#""urn"#, ".resource()"),
        ],
    );
}
