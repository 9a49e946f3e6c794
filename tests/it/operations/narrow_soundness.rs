//! `narrow` never rejects a part of an accepted document.

use std::collections::HashMap;

use fastrand::Rng;
use serde_json::{Map, Value, json};
use tapeline::{Draft, Notation, Schema};

use crate::support::{Group, assert_none, case_file, entries, numbers_fit, outside, read_json};

const KEYS: [&str; 4] = ["a", "b", "0", "a/b"];

/// Each value in `document`, itself included, with its pointer.
fn parts(document: &Value, pointer: String) -> Vec<(String, &Value)> {
    let children: Vec<_> = match document {
        Value::Array(items) => {
            items.iter().enumerate().map(|(at, item)| (at.to_string(), item)).collect()
        }
        Value::Object(members) => members
            .iter()
            .map(|(key, value)| (key.replace('~', "~0").replace('/', "~1"), value))
            .collect(),
        _ => Vec::new(),
    };
    let below =
        children.into_iter().flat_map(|(token, child)| parts(child, format!("{pointer}/{token}")));
    below.chain([(pointer.clone(), document)]).collect()
}

#[derive(Default)]
struct Audit {
    checked: usize,
    failures: Vec<String>,
}

impl Audit {
    fn check(&mut self, schema: &Schema, name: &str, documents: impl IntoIterator<Item = Value>) {
        let mut narrowed = HashMap::new();
        for document in documents
            .into_iter()
            .filter(|document| schema.is_valid(document.to_string().as_bytes()))
        {
            for (pointer, part) in parts(&document, String::new()) {
                let result = narrowed.entry(pointer.clone()).or_insert_with(|| {
                    schema.narrow(&pointer).and_then(|result| Schema::compile(result.text()))
                });
                self.checked += 1;
                match result {
                    Ok(result) if result.is_valid(part.to_string().as_bytes()) => {}
                    Ok(_) => {
                        self.failures.push(format!("{name} rejects {pointer:?} of {document}"))
                    }
                    Err(error) => self.failures.push(format!("{name} at {pointer:?}: {error}")),
                }
            }
        }
    }

    fn check_group(&mut self, schema: &Schema, group: &Group) {
        let records =
            group.tests.iter().map(|case| case.record()).filter(|record| numbers_fit(record));
        self.check(
            schema,
            &group.description,
            records.filter_map(|record| serde_json::from_str(record).ok()),
        );
    }

    #[track_caller]
    fn finish(self, least: usize) {
        assert_none(&self.failures);
        assert!(self.checked >= least, "only {} parts were checked", self.checked);
    }
}

fn random_value(rng: &mut Rng, depth: u8) -> Value {
    match rng.u8(..if depth == 0 { 3 } else { 9 }) {
        0 => json!(rng.u8(..3)),
        1 => json!(rng.choice(["", "x"])),
        2 => Value::Null,
        3..=5 => (0..rng.u8(..3)).map(|_| random_value(rng, depth - 1)).collect(),
        _ => {
            (0..rng.u8(..3)).map(|_| (KEYS[rng.usize(..4)], random_value(rng, depth - 1))).collect()
        }
    }
}

/// `is_nested` tells that data was consumed on the way here, so that a reference to the root ends.
fn random_schema(rng: &mut Rng, depth: u8, is_old: bool, is_nested: bool) -> Value {
    let mut schema = Map::new();
    for _ in 0..rng.u8(1..3) {
        let sub = |rng: &mut Rng, is_nested| match rng.u8(..10) {
            0 => json!(rng.bool()),
            _ => random_schema(rng, depth - 1, is_old, is_nested),
        };
        let key = KEYS[rng.usize(..4)];
        let (keyword, value) = match rng.u8(..if depth == 0 { 5 } else { 16 }) {
            0 | 1 => (
                "type",
                json!([rng.choice(["object", "array"]), rng.choice(["null", "string", "integer"])]),
            ),
            2 => ("enum", (0..3).map(|_| random_value(rng, 2)).collect()),
            3 if is_nested => ("$ref", json!(rng.choice(["#", "#/definitions/d"]))),
            3 | 4 => ("required", json!([key])),
            5 | 6 => ("properties", json!({key: sub(rng, true)})),
            7 => ("patternProperties", json!({"^a": sub(rng, true)})),
            8 => (if is_old { "items" } else { "prefixItems" }, json!([sub(rng, true)])),
            9 | 10 => (["additionalProperties", "items"][rng.usize(..2)], sub(rng, true)),
            11 => (
                ["additionalItems", "unevaluatedProperties", "contains"][rng.usize(..3)],
                sub(rng, true),
            ),
            12 | 13 => (
                ["allOf", "anyOf", "oneOf"][rng.usize(..3)],
                json!([sub(rng, is_nested), sub(rng, is_nested)]),
            ),
            14 => ("not", sub(rng, is_nested)),
            _ => {
                schema.insert(["then", "else"][rng.usize(..2)].into(), sub(rng, is_nested));
                ("if", sub(rng, is_nested))
            }
        };
        schema.insert(keyword.into(), value);
    }
    schema.into()
}

#[test]
fn on_random_schemas() {
    let (mut rng, mut audit) = (Rng::with_seed(8), Audit::default());
    let dialects = [
        (Notation::JsonSchema, Draft::Draft2020_12),
        (Notation::JsonSchema, Draft::Draft7),
        (Notation::UiSchema, Draft::Draft2019_09),
    ];
    for (notation, draft) in dialects.into_iter().cycle().take(450) {
        let is_old = draft != Draft::Draft2020_12;
        let mut text = random_schema(&mut rng, 3, is_old, false);
        text["definitions"] = json!({"d": random_schema(&mut rng, 2, is_old, false)});
        let text = text.to_string();
        let schema = Schema::builder().notation(notation).draft(draft).compile(&text).unwrap();
        audit.check(&schema, &text, (0..12).map(|_| random_value(&mut rng, 3)));
    }
    audit.finish(3000);
}

#[test]
fn on_the_cases_of_every_notation() {
    let mut audit = Audit::default();
    for notation in [
        Notation::UiSchema,
        Notation::XType,
        Notation::JsonType,
        #[cfg(feature = "typescript")]
        Notation::TypeBox,
        #[cfg(feature = "typescript")]
        Notation::TypeScript,
    ] {
        let groups: Vec<Group> = read_json(&case_file(&format!("{notation}.json")));
        for group in groups.iter().filter(|group| !group.invalid_schema) {
            audit.check_group(&group.compile(Schema::builder().notation(notation)).unwrap(), group);
        }
    }
    audit.finish(300);
}

/// Each schema is also put under a key, where narrowing must give back all its verdicts.
#[test]
#[ignore = "needs the official suite under TAPELINE_DATA"]
fn on_the_official_suite() {
    let (suite, mut audit) = (outside("suites/json-schema"), Audit::default());
    for (folder, draft) in [
        ("draft4", Draft::Draft4),
        ("draft6", Draft::Draft6),
        ("draft7", Draft::Draft7),
        ("draft2019-09", Draft::Draft2019_09),
        ("draft2020-12", Draft::Draft2020_12),
    ] {
        let builder =
            Schema::builder().draft(draft).map("http://localhost:1234/", suite.join("remotes"));
        let files = entries(&suite.join("tests").join(folder));
        for group in files
            .iter()
            .filter(|path| path.is_file())
            .flat_map(|path| read_json::<Vec<Group>>(path))
        {
            audit.check_group(&group.compile(builder.clone()).unwrap(), &group);
            let holder = builder.clone().resource("held.json", group.text());
            let holder = holder.compile(r#"{"properties": {"a": {"$ref": "held.json"}}}"#).unwrap();
            let result = Schema::compile(holder.narrow("/a").unwrap().text()).unwrap();
            let changed = group
                .tests
                .iter()
                .filter(|case| result.is_valid(case.record().as_bytes()) != case.valid);
            audit.failures.extend(
                changed.map(|case| format!("{folder}, {}: {}", group.description, case.record())),
            );
        }
    }
    audit.finish(3000);
}
