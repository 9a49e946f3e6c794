//! No record refutes a "compatible".

use fastrand::Rng;
use serde_json::{Map, Value, json};
use tapeline::{Compat, Notation, Schema};

use super::{answer, compile};
use crate::support::{Group, assert_none, case_file, read_json};

const KEYS: [&str; 3] = ["a", "b", "ab"];
const TYPES: [&str; 7] = ["null", "boolean", "integer", "number", "string", "array", "object"];
const PATTERNS: [&str; 5] = ["^a", "b$", "^.?$", "^[ab]+$", "^(?!a)"];
const BOUNDS: [&str; 4] = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"];
const SIZES: [&str; 4] = ["Length", "Items", "Properties", "Contains"];
const APPLICATORS: [&str; 6] = [
    "items",
    "contains",
    "additionalProperties",
    "propertyNames",
    "unevaluatedItems",
    "unevaluatedProperties",
];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn value(rng: &mut Rng, depth: u8) -> Value {
    match rng.u8(..if depth == 0 { 5 } else { 11 }) {
        0 => json!(pick(rng, &[None, Some(true), Some(false)])),
        1 => json!(rng.i8(-1..5)),
        2 => json!(f64::from(rng.i8(-2..7)) / 2.0),
        3 | 4 => json!(pick(rng, &["", "a", "b", "ab", "ba", "abc", "😀"])),
        5..=7 => (0..rng.u8(..4)).map(|_| value(rng, depth - 1)).collect(),
        _ => (0..rng.u8(..4))
            .map(|_| (pick(rng, &["a", "b", "ab", "c"]), value(rng, depth - 1)))
            .collect(),
    }
}

/// `is_nested` tells that data was consumed on the way here, so that a reference to the root ends.
fn schema(rng: &mut Rng, depth: u8, is_nested: bool) -> Value {
    let mut rules = Map::new();
    for _ in 0..rng.u8(1..3 + depth / 2) {
        let sub = |rng: &mut Rng, is_nested| match rng.u8(..8) {
            0 => json!(rng.bool()),
            _ => schema(rng, depth - 1, is_nested),
        };
        let key = pick(rng, &KEYS);
        let size = format!("{}{}", pick(rng, &["min", "max"]), pick(rng, &SIZES));
        let (keyword, value) = match rng.u8(..if depth == 0 { 10 } else { 24 }) {
            0 | 1 => ("type", json!(pick(rng, &TYPES))),
            2 => ("enum", (0..3).map(|_| value(rng, 1)).collect()),
            3 => (pick(rng, &BOUNDS), json!(f64::from(rng.u8(..6)) / 2.0)),
            4 => ("multipleOf", json!(pick(rng, &[0.5, 1.5, 2.0]))),
            5 => (&size[..], json!(rng.u8(..3))),
            6 => ("pattern", json!(pick(rng, &PATTERNS))),
            7 => ("uniqueItems", json!(true)),
            8 if is_nested => ("$ref", json!("#")),
            8 | 9 => ("required", json!([key])),
            10 | 11 => ("properties", json!({key: sub(rng, true)})),
            12 => ("patternProperties", json!({pick(rng, &PATTERNS): sub(rng, true)})),
            13 => ("prefixItems", json!([sub(rng, true)])),
            14..=17 => (pick(rng, &APPLICATORS), sub(rng, true)),
            18..=20 => (
                pick(rng, &["allOf", "anyOf", "oneOf"]),
                json!([sub(rng, is_nested), sub(rng, is_nested)]),
            ),
            21 => ("not", sub(rng, is_nested)),
            22 => ("dependentSchemas", json!({key: sub(rng, is_nested)})),
            _ => {
                rules.insert(pick(rng, &["then", "else"]).into(), sub(rng, is_nested));
                ("if", sub(rng, is_nested))
            }
        };
        rules.insert(keyword.into(), value);
    }
    rules.into()
}

/// Compares each of `schemas` with the next few, both ways, and holds each proof to the `records`.
/// Gives how many were compatible, and how many unknown.
fn audit(schemas: &[(String, Schema)], records: &[String], reach: usize) -> (usize, usize) {
    let verdicts = |schema: &Schema| {
        let mut validator = schema.validator();
        Vec::from_iter(records.iter().map(|record| validator.is_valid(record.as_bytes())))
    };
    let verdicts: Vec<_> = schemas.iter().map(|it| verdicts(&it.1)).collect();
    let (mut proofs, mut unknown, mut failures) = (0, 0, Vec::new());
    let pairs = (0..schemas.len()).flat_map(|a| (a.saturating_sub(reach)..a).map(move |b| (a, b)));
    for (old, new) in pairs.flat_map(|(a, b)| [(a, b), (b, a)]) {
        let fault = match schemas[new].1.compat(&schemas[old].1) {
            Compat::Compatible => {
                proofs += 1;
                (0..records.len())
                    .find(|&at| verdicts[old][at] && !verdicts[new][at])
                    .map(|at| records[at].clone())
            }
            Compat::Incompatible(_) => None,
            Compat::Unknown(obstacle) => {
                unknown += 1;
                Some(obstacle.to_string()).filter(|why| why.contains("does not confirm"))
            }
        };
        failures.extend(fault.map(|it| format!("{} in {}: {it}", schemas[old].0, schemas[new].0)));
    }
    assert_none(&failures);
    (proofs, unknown)
}

/// `TAPELINE_ROUNDS` makes a longer run of it.
#[test]
fn on_random_pairs() {
    let rounds = std::env::var("TAPELINE_ROUNDS").map_or(60, |it| it.parse().unwrap());
    let (mut rng, mut proofs, mut unknown) = (Rng::with_seed(21), 0, 0);
    for _ in 0..rounds {
        // Unrelated schemas are seldom compatible, so these share some of their rules.
        let mut text = schema(&mut rng, 2, false);
        let family = Vec::from_iter((0..5).map(|_| {
            let rules = text.as_object_mut().unwrap();
            rules.retain(|_, _| rng.u8(..4) > 0);
            rules.extend(
                schema(&mut rng, 2, false).as_object().unwrap().clone().into_iter().take(2),
            );
            (text.to_string(), compile(&text))
        }));
        let records = Vec::from_iter((0..200).map(|_| value(&mut rng, 2).to_string()));
        let counts = audit(&family, &records, family.len());
        (proofs, unknown) = (proofs + counts.0, unknown + counts.1);
    }
    println!("{proofs} compatible and {unknown} unknown of {}", 20 * rounds);
    assert!(proofs > 2 * rounds && unknown < rounds, "{proofs} compatible, {unknown} unknown");
}

#[test]
fn on_the_cases_of_every_notation() {
    for notation in [
        Notation::UiSchema,
        Notation::XType,
        Notation::JsonType,
        #[cfg(feature = "typescript")]
        Notation::TypeBox,
        #[cfg(feature = "typescript")]
        Notation::TypeScript,
    ] {
        let mut groups: Vec<Group> = read_json(&case_file(&format!("{notation}.json")));
        groups.retain(|group| !group.invalid_schema);
        let compile = |group: &Group| group.compile(Schema::builder().notation(notation)).unwrap();
        for groups in groups.chunks(4) {
            let schemas = Vec::from_iter(groups.iter().map(|it| (it.text().into(), compile(it))));
            let cases = groups.iter().flat_map(|group| &group.tests);
            audit(&schemas, &Vec::from_iter(cases.map(|case| case.record().into())), 1);
            let (text, first): &(String, _) = &schemas[0];
            assert_eq!(answer(compile(&groups[0]).compat(first)), "compatible", "{text}");
        }
    }
}
