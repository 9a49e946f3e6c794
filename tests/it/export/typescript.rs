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
