//! Schemas within OpenAPI 3 documents.

use serde_json::{Value, json};
use tapeline::{Direction, Notation, Schema, SchemaBuilder};

use super::{check, check_refusals, warnings};

fn entry(name: &str) -> SchemaBuilder {
    Schema::builder().notation(Notation::OpenApi).entry(name)
}

fn document(version: &str, schemas: Value) -> Value {
    json!({"openapi": version, "components": {"schemas": schemas}})
}

fn to(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

#[test]
fn version_3_0_has_nullable_and_boolean_bounds() {
    let api = document(
        "3.0.3",
        json!({
            "Count": {"type": "integer", "nullable": true, "minimum": 0, "exclusiveMinimum": true},
            "Colour": {"type": "string", "nullable": true, "enum": ["red"]},
            "Wrapped": {"nullable": true, "allOf": [to("Colour")]},
        }),
    );
    check(&entry("Count"), &api, json!([1, 1.0, null]), json!([0, 1.5]));
    check(&entry("Colour"), &api, json!(["red"]), json!([null]));
    let wrapped = entry("Wrapped").compile(&api.to_string()).unwrap();
    assert!(matches!(&warnings(&wrapped)[..], [only] if only.contains("nullable")));
}

#[test]
fn version_3_1_is_draft_2020_12_unless_it_names_another() {
    let mut api = document(
        "3.1.0",
        json!({
            "A": {"$ref": "#pair", "nullable": true, "minItems": 1},
            "Pair": {"$anchor": "pair", "type": "array", "prefixItems": [{"exclusiveMinimum": 0}]},
            "Old": {"$schema": "http://json-schema.org/draft-07/schema#", "items": [to("A")]},
            "Tuple": {"items": [false]},
        }),
    );
    check(&entry("A"), &api, json!([[1]]), json!([[], [0], null]));
    check(&entry("Old"), &api, json!([[[1], 2]]), json!([[[0]]]));
    api["jsonSchemaDialect"] = json!("https://json-schema.org/draft/2019-09/schema");
    check(&entry("Tuple"), &api, json!([[]]), json!([[1]]));
}

#[test]
fn keywords_of_older_drafts_keep_their_meaning_in_3_1() {
    let api = document(
        "3.1.0",
        json!({
            "Positive": {"minimum": 0, "exclusiveMinimum": true, "maximum": 9, "exclusiveMaximum": false},
            "Pair": {"items": [{"type": "string"}], "additionalItems": false},
            "Anchored": {"$ref": "#flag", "$defs": {"flag": {"$id": "#flag", "type": "boolean"}}},
            "Tree": {"$recursiveAnchor": true, "type": "array", "items": {"$recursiveRef": "#"}},
            "Chain": {"$recursiveAnchor": true, "allOf": [to("Tree")], "maxItems": 1},
            "Both": {"prefixItems": [to("Chain"), to("Tree")]},
            "Lost": {"items": {"$recursiveRef": "#"}},
        }),
    );
    for (name, valid, invalid) in [
        ("Positive", json!([1, 9]), json!([0, 10])),
        ("Pair", json!([[""]]), json!([[1], ["", ""]])),
        ("Anchored", json!([true]), json!([1])),
        ("Tree", json!([[[[], []]]]), json!([[[1]]])),
        ("Chain", json!([[[[]]]]), json!([[[[], []]]])),
        ("Both", json!([[[[]], [[[], []]]]]), json!([[[[[], []]], []]])),
    ] {
        check(&entry(name), &api, valid, invalid);
        let told = warnings(&entry(name).compile(&api.to_string()).unwrap());
        assert!(told.iter().any(|text| text.contains("is read as in draft")), "{name}: {told:?}");
    }
    let error = entry("Lost").compile(&api.to_string()).unwrap_err();
    assert!(error.message().contains("the whole document"), "{error}");
}

#[test]
fn numeric_formats_always_assert_and_others_when_asked() {
    for (format, valid, invalid) in [
        (
            "int32",
            json!([2147483647, -2147483648_i64, "a"]),
            json!([2147483648_i64, -2147483649_i64, 0.5]),
        ),
        ("int64", json!([i64::MAX, i64::MIN]), json!([1_u64 << 63])),
        ("uint8", json!([0, 255]), json!([-1, 256])),
        ("float", json!([0.1, f32::MAX]), json!([1e39, -1e39])),
        ("double", json!([f64::MAX]), json!([])),
        ("byte", json!(["%"]), json!([])),
    ] {
        check(&entry("A"), &document("3.1.0", json!({"A": {"format": format}})), valid, invalid);
    }
    let bytes = document("3.0.0", json!({"A": {"format": "byte"}}));
    check(&entry("A").assert_formats(true), &bytes, json!(["YQ=="]), json!(["%"]));
}

#[test]
fn a_discriminator_picks_the_branch_of_a_union() {
    let api = document(
        "3.0.3",
        json!({
            "Pet": {
                "oneOf": [to("Cat"), to("Dog"), to("Fish"), {"properties": {"kind": {"enum": ["rock"]}}}],
                "discriminator": {"propertyName": "kind", "mapping": {"dog": "#/components/schemas/Dog", "puss": "Cat"}},
            },
            "Cat": {"type": "object", "properties": {"lives": {"type": "integer"}}},
            "Dog": {"type": "object", "required": ["bark"]},
            "Fish": {"type": "object", "properties": {"kind": {"enum": ["fish"]}}},
        }),
    );
    let valid = json!([{"kind": "Cat"}, {"kind": "puss"}, {"kind": "dog", "bark": 1}, {"kind": "fish"}, {"kind": "rock"}]);
    let invalid =
        json!([{}, {"kind": 1}, {"kind": "cow"}, {"kind": "dog"}, {"kind": "Cat", "lives": ""}]);
    check(&entry("Pet"), &api, valid, invalid);
}

#[test]
fn a_discriminator_picks_among_the_schemas_that_extend_its_own() {
    let mut api = document(
        "3.0.3",
        json!({
            "Pet": {"type": "object", "required": ["name"], "discriminator": {"propertyName": "kind"}},
            "Cat": {"allOf": [to("Pet"), {"required": ["lives"]}]},
            "Kitten": {"allOf": [to("Cat"), {"required": ["weeks"]}]},
            "Home": {"properties": {"pet": {"allOf": [to("Pet")]}}},
        }),
    );
    let cat = json!({"kind": "Cat", "name": "", "lives": 9});
    let kitten = json!({"kind": "Kitten", "name": "", "lives": 9, "weeks": 1});
    let unfit = json!({"kind": "Kitten", "name": "", "lives": 9});
    let invalid = json!([unfit, {"kind": "Cat", "lives": 9}, {"kind": "Cow", "name": ""}, null]);
    check(&entry("Pet"), &api, json!([cat, kitten, {"kind": "Pet", "name": ""}]), invalid.clone());
    check(&entry("Cat"), &api, json!([cat]), json!([{"kind": "Cat", "lives": 9}]));
    check(&entry("Home"), &api, json!([{"pet": kitten}]), json!([{"pet": unfit}]));

    // The union and its branches refer to each other.
    api["components"]["schemas"]["Pet"]["oneOf"] = json!([to("Cat"), to("Kitten")]);
    check(&entry("Pet"), &api, json!([cat, kitten]), invalid);
    check(&entry("Kitten"), &api, json!([kitten]), json!([unfit]));
    assert_eq!(warnings(&entry("Pet").compile(&api.to_string()).unwrap()), [""; 0]);
}

#[test]
fn a_direction_withholds_properties_across_all_of() {
    let api = document(
        "3.0.3",
        json!({
            "Id": {"type": "integer", "readOnly": true},
            "Identified": {"required": ["id"]},
            "User": {
                "allOf": [to("Identified"), {"required": ["password"]}],
                "properties": {"id": to("Id"), "password": {"writeOnly": true}, "team": to("Identified")},
            },
        }),
    );
    let (id, password, both) =
        (json!({"id": 1}), json!({"password": ""}), json!({"id": 1, "password": ""}));
    check(&entry("User"), &api, json!([both]), json!([id, password]));
    let teamless = json!({"password": "", "team": {}});
    check(
        &entry("User").direction(Direction::Request),
        &api,
        json!([password]),
        json!([both, {}, teamless]),
    );
    check(&entry("User").direction(Direction::Response), &api, json!([id]), json!([both, {}]));
}

#[test]
fn a_pointer_leads_through_shared_parts_to_a_schema() {
    let api = json!({
        "openapi": "3.0.3",
        "paths": {"/pets/{id}": {"put": {"requestBody": {"$ref": "#/components/requestBodies/Pet"}}}},
        "components": {"requestBodies": {"Pet": {"content": {"text/plain": {"schema": {"type": "string"}}}}}},
    });
    check(
        &entry("#/paths/~1pets~1{id}/put/requestBody/content/text~1plain/schema"),
        &api,
        json!([""]),
        json!([1]),
    );
}

#[test]
#[cfg(feature = "yaml")]
fn other_files_are_read_in_the_same_version() {
    let files = super::folder(&[
        (
            "api.yaml",
            "openapi: 3.0.3\ncomponents:\n  schemas:\n    Name:\n      $ref: common.yaml#/Name\n",
        ),
        ("common.yaml", "Name:\n  type: string\n  nullable: true\n"),
        ("plain.json", r#"{"$ref": "api.yaml#/components/schemas/Name"}"#),
    ]);
    let schema =
        Schema::builder().entry("Name").compile_file(files.path().join("api.yaml")).unwrap();
    crate::support::assert_verdicts(&schema, &["null", r#""a""#], &["1"]);
    let schema = Schema::compile_file(files.path().join("plain.json")).unwrap();
    crate::support::assert_verdicts(&schema, &["null", r#""a""#], &["1"]);
}

#[test]
fn refusals() {
    let api = |schema: &str| {
        format!(r#"{{"openapi": "3.0.3", "components": {{"schemas": {{"Pet": {schema}}}}}}}"#)
    };
    let top = r#"{"openapi"#;
    check_refusals(
        &Schema::builder().notation(Notation::OpenApi),
        &[(&api("{}"), top, r#"one of "Pet""#)],
    );
    check_refusals(&entry("Order"), &[(&api("{}"), top, r#"defines "Pet""#)]);
    check_refusals(
        &entry("Pet"),
        &[
            (&api(r#"{"type": ["string", "null"]}"#), "[", "nullable"),
            (&api(r#"{"nullable": "yes"}"#), r#""yes"#, "a boolean"),
            (&api(r#"{"discriminator": "kind"}"#), r#""kind"#, "propertyName"),
            (
                &api(r#"{"discriminator": {"propertyName": "k", "mapping": {"a": "Pets"}}}"#),
                r#""Pets"#,
                r#"did you mean "Pet"?"#,
            ),
            (r#"{"swagger": "1.2"}"#, r#""1.2"#, "plain JSON Schema"),
            (r#"{"components": 1}"#, "{", "states its version"),
        ],
    );
}
