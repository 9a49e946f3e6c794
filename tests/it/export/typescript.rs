//! The export to TypeScript, as the `typescript` notation reads it back.

use serde_json::json;
use tapeline::{Notation, Schema};

use super::{Sample, cases, compile, doubling, messages, official, real};
use crate::support::{assert_none, assert_verdicts};

fn failures(sample: &Sample) -> Vec<String> {
    let export = sample.schema.to_typescript();
    match Schema::builder().notation(Notation::TypeScript).compile(export.text()) {
        Ok(again) => sample.strays(&export, |record| Some(again.is_valid(record.as_bytes()))),
        Err(error) => vec![format!("{}: {error} in {:.900}", sample.name, export.text())],
    }
}

#[track_caller]
fn check(samples: &[Sample]) {
    assert_none(&samples.iter().flat_map(failures).collect::<Vec<_>>());
}

fn read_back(schema: &Schema) -> Schema {
    compile(Notation::TypeScript, schema.to_typescript().text())
}

#[test]
fn cases_of_every_notation_read_back() {
    check(&cases());
}

#[test]
#[ignore = "needs the official suites in TAPELINE_DATA"]
fn official_tests_read_back() {
    check(&official());
}

#[test]
#[ignore = "needs the corpus and SchemaStore's files in TAPELINE_DATA"]
fn real_schemas_read_back() {
    check(&real());
}

#[test]
fn declarations_come_back_as_they_were_written() {
    let source = r#"/** A node of the tree. */
export interface Tree {
  /**
   * Its name.
   * @minLength 1
   */
  name: string;
  "odd key"?: [number, string?, ...boolean[]];
  children: (Tree | Leaf)[];
}

export interface Leaf {
  kind: "a" | "b";
}

export type { Tree as default };
"#;
    let export = compile(Notation::TypeScript, source).to_typescript();
    assert_eq!(export.text(), source);
    assert!(export.warnings().is_empty());
}

#[test]
fn a_discriminator_becomes_a_discriminated_union() {
    let schema = r#"{"discriminator": "k", "mapping": {
        "a": {"properties": {"n": {"type": "boolean"}}, "additionalProperties": true},
        "b": {"properties": {}, "additionalProperties": true}}}"#;
    let export = compile(Notation::Jtd, schema).to_typescript();
    let words = export.text().split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words, r#"export type Root = | { k: "a"; n: boolean; } | { k: "b"; };"#);
    assert!(export.warnings().is_empty());
}

#[test]
fn text_stays_text() {
    let text = "ends */ export type Evil = 1; /** @minimum 5\n@maxLength 0\u{2028}*@pattern x\r*/";
    let schema = json!({
        "title": text, "description": text, "default": text, "type": "object",
        "properties": {text: {"description": text, "items": {"description": text}}, "b": {"const": text}},
    });
    let schema = Schema::compile(&schema.to_string()).unwrap();
    let export = schema.to_typescript();
    assert!(!export.text().contains(['\u{2028}', '\r']));
    let valid = [json!({text: 1}), json!({text: "abc", "b": text}), json!({text: [1]})]
        .map(|it| it.to_string());
    assert_verdicts(&read_back(&schema), &valid.each_ref().map(String::as_str), &[r#"{"b": ""}"#]);
    assert!(
        Schema::builder()
            .notation(Notation::TypeScript)
            .entry("Evil")
            .compile(export.text())
            .is_err()
    );
    let again: serde_json::Value =
        serde_json::from_str(read_back(&schema).to_json_schema().text()).unwrap();
    assert_eq!(again["default"], text);
}

#[test]
fn patterns_survive_their_comments() {
    for (pattern, valid, invalid) in [
        (" a*/ ", " / ", "/"),
        ("@a @b", "@a @b", "@a"),
        ("(?x) ^ a # one\n b $", "ab", "a b"),
        ("^a\nb$", "a\nb", "a b"),
        (r"^\ a\\ $", r" a\ ", r"a\"),
    ] {
        let schema =
            Schema::compile(&json!({"type": "string", "pattern": pattern}).to_string()).unwrap();
        assert_verdicts(
            &read_back(&schema),
            &[&json!(valid).to_string()],
            &[&json!(invalid).to_string()],
        );
    }
}

#[test]
fn names_are_made_legal_and_distinct() {
    let names = ["string", "Record", "a-b", "AB", "a b", "1st", "", "default", "Root", "größe"];
    let definitions: serde_json::Map<_, _> =
        names.iter().map(|&it| (it.into(), json!({"const": it}))).collect();
    let uses = names.map(|name| json!({"$ref": format!("#/$defs/{name}")}));
    let schema = Schema::compile(
        &json!({"type": "array", "prefixItems": uses, "$defs": definitions}).to_string(),
    )
    .unwrap();
    let export = schema.to_typescript();
    for name in ["string_", "Record_", "AB2", "AB3", "Type1st", "default_", "Root2", "größe"] {
        assert!(
            export.text().contains(&format!("export type {name} =")),
            "{name} in {}",
            export.text()
        );
    }
    assert!(export.text().contains(r#"export type AB = "AB";"#));
    assert_verdicts(&read_back(&schema), &[&json!(names).to_string()], &[r#"["Record"]"#]);
}

#[test]
fn an_index_signature_leaves_room_for_named_keys() {
    let schema = r#"{"type": "object", "additionalProperties": {"type": "string"},
        "properties": {"n": {"type": "number"}, "o": {"type": "object", "required": ["x"]}}}"#;
    let schema = Schema::compile(schema).unwrap();
    assert!(messages(&schema.to_typescript())[0].contains("index signature"));
    let valid = [r#"{"n": 1, "o": {"x": 1}, "s": ""}"#];
    assert_verdicts(
        &read_back(&schema),
        &valid,
        &[r#"{"n": ""}"#, r#"{"o": {}}"#, r#"{"s": true}"#],
    );
}

#[test]
fn constraints_on_elements_get_an_alias() {
    let schema = Schema::compile(
        r#"{"type": "array", "items": {"type": ["integer", "null"], "minimum": 1}}"#,
    )
    .unwrap();
    assert!(schema.to_typescript().warnings().is_empty());
    assert_verdicts(&read_back(&schema), &["[1, null]"], &["[0]", "[1.5]"]);
}

#[test]
fn cycles_sharing_and_products_stay_bounded() {
    let idle = Schema::compile(r##"{"anyOf": [{"type": "null"}, {"$ref": "#"}]}"##).unwrap();
    assert_verdicts(&read_back(&idle), &["null"], &[]);
    assert!(doubling(200).to_typescript().text().len() < 200 * 100);

    let either =
        |it| json!({"anyOf": [{"required": [format!("a{it}")]}, {"required": [format!("b{it}")]}]});
    let product = json!({"type": "object", "allOf": (0..40).map(either).collect::<Vec<_>>()});
    let product = Schema::compile(&product.to_string()).unwrap();
    assert!(messages(&product.to_typescript())[0].contains("too large"));
    assert!(read_back(&product).is_valid(product.generator(0).valid().unwrap().as_bytes()));
}

fn pets(entry: &str) -> Schema {
    let pet = |name| json!({"$ref": format!("#/components/schemas/{name}")});
    let union = |branches| json!({"oneOf": branches, "discriminator": {"propertyName": "type"}});
    let body = json!({"content": {"application/json": {"schema": {"type": "string"}}}});
    let document = json!({
        "openapi": "3.1.0",
        "paths": {"/pets": {"post": {"operationId": "addPet", "requestBody": body}}},
        "components": {"schemas": {
            "Pet": union(json!([pet("Cat"), pet("Dog")])),
            "MaybePet": union(json!([pet("Cat"), pet("Dog"), {"type": "null"}])),
            "Cat": {"type": "object", "required": ["type"], "properties": {"type": {"const": "Cat"}}},
            "Dog": {"type": "object", "required": ["bark"]},
        }},
    });
    Schema::builder()
        .notation(Notation::OpenApi)
        .entry(entry)
        .compile(&document.to_string())
        .unwrap()
}

#[test]
fn a_discriminated_one_of_names_each_tag_once() {
    for (entry, rest) in [("Pet", ""), ("MaybePet", " | null")] {
        let export = pets(entry).to_typescript();
        let line = format!(r#"export type {entry} = Cat | {{ type: "Dog" }} & Dog{rest};"#);
        assert!(export.text().starts_with(&line), "{}", export.text());
        assert_eq!(messages(&export), [""; 0]);
    }
}

#[test]
fn the_entry_keeps_its_name() {
    assert_eq!(pets("addPet").to_typescript().text(), "export type addPet = string;\n");
    assert_eq!(pets("POST /pets").to_typescript().text(), "export type POSTPets = string;\n");
    let source = "import { Type } from 'typebox'; export const Id = Type.String();";
    for builder in [Schema::builder().entry("Id"), Schema::builder()] {
        let schema = builder.notation(Notation::TypeBox).compile(source).unwrap();
        assert_eq!(schema.to_typescript().text(), "export type Id = string;\n");
    }
}

#[test]
fn every_notation_keeps_deprecated() {
    for (notation, schema) in [
        (Notation::JsonType, r#"{"kind": "str", "deprecated": {"description": "Old."}}"#),
        (Notation::Jtd, r#"{"type": "string", "metadata": {"deprecated": true}}"#),
        (Notation::JsonSchema, r#"{"type": "string", "deprecated": true}"#),
    ] {
        let schema = compile(notation, schema);
        assert!(schema.to_typescript().text().starts_with("/** @deprecated */"));
        assert!(schema.to_json_schema().text().contains(r#""deprecated": true"#));
    }
}

#[test]
fn long_lines_are_broken() {
    let words: Vec<_> = (0..40).map(|it| format!("word{it}")).collect();
    let (choice, text) = (json!({"enum": words}), words.join(" "));
    let slots: Vec<_> = words.iter().map(|it| json!({"const": it})).collect();
    let schema = json!({"type": "object", "description": text, "properties": {
        "list": {"type": "array", "items": choice},
        "noted": {"type": "array", "items": {"type": "string", "description": text}},
        "map": {"type": "object", "additionalProperties": choice},
        "tuple": {"type": "array", "prefixItems": slots},
    }});
    let schema = Schema::compile(&schema.to_string()).unwrap();
    let export = schema.to_typescript();
    assert!(export.text().lines().all(|line| line.len() <= 100), "{}", export.text());
    let valid = [r#"{"list": ["word39"], "map": {"a": "word0"}, "tuple": ["word0", "word1"]}"#];
    assert_verdicts(&read_back(&schema), &valid, &[r#"{"list": [""]}"#, r#"{"tuple": ["word1"]}"#]);
}
