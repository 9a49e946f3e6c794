//! `nullable: true` where its dialect gives it no effect: the lenient reading, and the advice to use it.

use serde_json::{Value, json};
use tapeline::{Advice, Direction, Notation, Schema, SchemaBuilder};

use super::check;

fn to(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

fn builder(document: &Value) -> SchemaBuilder {
    let notation = document.get("openapi").map_or(Notation::JsonSchema, |_| Notation::OpenApi);
    Schema::builder().notation(notation).entry("/components/schemas/Row")
}

/// A document whose `Row` has `field` at the key `a`, in each dialect.
fn documents(field: &Value) -> [Value; 4] {
    let schemas = json!({
        "Row": {"properties": {"a": field}},
        "Level": {"type": "string", "enum": ["low"]},
        "Marked": {"type": "string", "enum": ["low"], "nullable": true},
        "Cat": {"type": "object", "nullable": true, "allOf": [{"type": "object"}]},
        "Id": {"type": "string", "readOnly": true},
    });
    [
        ("openapi", "3.0.3"),
        ("openapi", "3.1.0"),
        ("$schema", "http://json-schema.org/draft-07/schema#"),
        ("$schema", "https://json-schema.org/draft/2020-12/schema"),
    ]
    .map(|(key, version)| json!({key: version, "components": {"schemas": schemas}}))
}

/// Schemas that are meant to pass null, each with a value that passes.
fn marked_fields() -> Vec<(Value, Value)> {
    let low = |field| (field, json!("low"));
    let discriminator = json!({"propertyName": "kind"});
    let cat = json!({"kind": "Cat"});
    vec![
        low(json!({"type": "string", "enum": ["low"], "nullable": true})),
        low(json!({"enum": ["low"], "nullable": true})),
        low(json!({"$ref": to("Level")["$ref"], "nullable": true})),
        low(json!({"allOf": [to("Level")], "nullable": true})),
        low(json!({"anyOf": [to("Level"), {"type": "array", "items": {}}], "nullable": true})),
        low(json!({"oneOf": [to("Level"), {"type": "boolean"}], "nullable": true})),
        low(json!({"not": {"enum": [null, 1]}, "nullable": true})),
        low(to("Marked")),
        low(json!({"allOf": [to("Marked"), {"minLength": 1}]})),
        low(json!({"oneOf": [to("Marked"), {"type": "boolean"}]})),
        (json!({"oneOf": [to("Cat")], "discriminator": discriminator}), cat.clone()),
        (json!({"oneOf": [to("Cat")], "discriminator": discriminator, "nullable": true}), cat),
    ]
}

fn advice(builder: &SchemaBuilder, document: &Value, record: Value) -> Vec<Option<Advice>> {
    let schema = builder.compile(&document.to_string()).unwrap();
    let rejection = schema.validator().validate(record.to_string().as_bytes()).unwrap_err();
    rejection.errors().iter().map(|error| error.advice()).collect()
}

#[test]
fn the_option_admits_null_and_nothing_else() {
    for (field, value) in marked_fields() {
        for document in documents(&field) {
            let lenient = builder(&document).lenient_nullable(true);
            check(&lenient, &document, json!([{"a": null}, {"a": value}]), json!([{"a": 1}]));
            let schema = lenient.compile(&document.to_string()).unwrap();
            assert!(schema.warnings().is_empty(), "{:?} in {document}", schema.warnings());
            let export = serde_json::from_str(schema.to_json_schema().text()).unwrap();
            check(&Schema::builder(), &export, json!([{"a": null}]), json!([{"a": 1}]));
        }
    }
}

#[test]
fn without_it_the_error_for_null_advises_it() {
    for (field, _) in marked_fields() {
        for document in documents(&field) {
            let of_null = advice(&builder(&document), &document, json!({"a": null}));
            assert!(of_null.iter().all(|it| *it == Some(Advice::LenientNullable)), "{document}");
            assert!(
                advice(&builder(&document), &document, json!({"a": 1})).iter().all(Option::is_none)
            );
        }
    }
}

#[test]
fn a_null_that_it_would_not_cure_gets_no_advice() {
    for (field, record) in [
        (to("Level"), json!(null)),
        (json!({"type": "string", "nullable": false}), json!(null)),
        (json!({"allOf": [to("Marked"), to("Level")]}), json!(null)),
        (
            json!({"items": to("Level"), "allOf": [{"type": "array"}], "nullable": true}),
            json!([null]),
        ),
    ] {
        for document in documents(&field) {
            for lenient in [false, true] {
                let builder = builder(&document).lenient_nullable(lenient);
                let advice = advice(&builder, &document, json!({"a": record}));
                assert!(advice.iter().all(Option::is_none), "{document}");
            }
        }
    }
}

#[test]
fn a_warning_about_the_keyword_advises_it() {
    let beside_reference = json!({"$ref": to("Level")["$ref"], "nullable": true});
    for field in [beside_reference, json!({"allOf": [to("Level")], "nullable": true})] {
        for document in documents(&field) {
            let schema = builder(&document).compile(&document.to_string()).unwrap();
            let advice: Vec<_> = schema.warnings().iter().map(|it| it.advice()).collect();
            assert_eq!(advice, [Some(Advice::LenientNullable)], "{document}");
        }
    }
}

#[test]
fn a_direction_still_sees_through_a_nullable_wrapper() {
    let [document, ..] = documents(&json!({"allOf": [to("Id")], "nullable": true}));
    let [request, response] = [Direction::Request, Direction::Response]
        .map(|direction| builder(&document).lenient_nullable(true).direction(direction));
    check(&request, &document, json!([{}]), json!([{"a": "x"}, {"a": null}]));
    check(&response, &document, json!([{"a": "x"}, {"a": null}]), json!([{"a": 1}]));
}
