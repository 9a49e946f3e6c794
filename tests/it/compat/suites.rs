//! Labelled pairs of schemas, and real schemas.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tapeline::{Compat, Draft, Schema};

use super::{answer, compile};
use crate::support::{assert_none, entries, outside, read_json};

#[derive(Deserialize)]
struct Pair {
    id: u32,
    schema1: Box<RawValue>,
    schema2: Box<RawValue>,
    tests: BTreeMap<String, bool>,
}

/// Compares the pairs that need no other document, and gives the number of their labels.
///
/// Where `is_audited` denies that a pair's labels have been corrected, validation may overrule one.
fn check_labels(folder: &str, draft: Draft, is_audited: fn(&str) -> bool) -> usize {
    let suite = outside("suites/containment");
    let corrections: Value = read_json(&suite.join("wrong-labels.json"));
    let (builder, mut labels, mut failures) = (Schema::builder().draft(draft), 0, Vec::new());
    for path in entries(&suite.join(folder)).iter().flat_map(|kind| entries(kind)) {
        for pair in read_json::<Vec<Pair>>(&path) {
            let texts = [pair.schema1.get(), pair.schema2.get()];
            let schemas = match texts.map(|text| builder.compile(text)) {
                [Ok(first), Ok(second)] => [first, second],
                [Err(error), _] | [_, Err(error)] => {
                    println!("{}:{} is refused: {error}", path.display(), pair.id);
                    continue;
                }
            };
            for (test, &label) in &pair.tests {
                let file = path.strip_prefix(&suite).unwrap().display();
                let name = format!("{file}:{}:{test}", pair.id);
                let label = corrections[&name]["should_be"].as_bool().unwrap_or(label);
                let (old, new) = if test == "s1SubsetEqOfs2" { (0, 1) } else { (1, 0) };
                let verdict = schemas[new].compat(&schemas[old]);
                let may_overrule = !texts.into_iter().all(is_audited);
                let is_right = match verdict {
                    Compat::Compatible => {
                        label || (may_overrule && is_constant_of(texts[old], &schemas[new]))
                    }
                    Compat::Incompatible(_) => !label || may_overrule,
                    Compat::Unknown(_) => false,
                };
                failures.extend((!is_right).then(|| format!("{name}: {}", answer(verdict))));
                labels += 1;
            }
        }
    }
    assert_none(&failures);
    labels
}

/// Whether `text` is a schema of one constant, which `schema` accepts.
fn is_constant_of(text: &str, schema: &Schema) -> bool {
    let rules: Value = serde_json::from_str(text).unwrap();
    rules.get("const").is_some_and(|value| schema.is_valid(value.to_string().as_bytes()))
}

#[test]
#[ignore = "needs the containment suite under TAPELINE_DATA"]
fn containment_in_draft_2020_12() {
    let is_audited = |text: &str| !text.contains("localhost:") && !text.contains("//test.");
    assert_eq!(check_labels("draft2020-12", Draft::Draft2020_12, is_audited), 3415);
}

#[test]
#[ignore = "needs the containment suite under TAPELINE_DATA"]
fn containment_in_draft_7() {
    let is_audited = |text: &str| !text.contains("$ref");
    assert_eq!(check_labels("draft7", Draft::Draft7, is_audited), 2554);
}

/// The pointers of the subschemas that allow any string.
fn plain_strings(schema: &Value, pointer: String, found: &mut Vec<String>) {
    let Some(rules) = schema.as_object() else { return };
    let is_note = |key: &String| key == "type" || key == "description" || key == "title";
    if schema["type"] == "string" && rules.keys().all(is_note) {
        found.push(pointer.clone());
    }
    for (key, value) in rules {
        let token = key.replace('~', "~0").replace('/', "~1");
        plain_strings(value, format!("{pointer}/{token}"), found);
    }
}

#[test]
#[ignore = "needs the corpus under TAPELINE_DATA"]
fn the_corpus_is_compatible_with_itself_and_not_with_a_tightening() {
    for folder in entries(&outside("corpus")) {
        let (name, text): (_, Value) = (folder.display(), read_json(&folder.join("schema.json")));
        let old = compile(&text);
        assert_eq!(answer(compile(&text).compat(&old)), "compatible", "{name}");

        let mut pointers = Vec::new();
        plain_strings(&text, String::new(), &mut pointers);
        let middle = pointers.len() / 2;
        pointers.rotate_left(middle);
        // A definition may be unused, and then tightening it changes nothing.
        let tightenings = pointers.iter().take(3).map(|pointer| (&pointer[..], "maxLength"));
        let found = tightenings.chain([("", "maxProperties")]).find(|&(pointer, keyword)| {
            let mut tight = text.clone();
            tight.pointer_mut(pointer).unwrap()[keyword] = json!(3);
            let (new, start) = (compile(&tight), Instant::now());
            let verdict = answer(new.compat(&old));
            println!("{name}#{pointer}: {verdict:.100} in {:?}", start.elapsed());
            assert!(!verdict.starts_with("unknown"), "{name}#{pointer}: {verdict}");
            verdict != "compatible"
        });
        assert!(found.is_some(), "{name}");
    }
}
