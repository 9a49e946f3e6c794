//! Structured schemas with generated and mutated records: the optimized program against the plain
//! one and the explaining one, one tape against the other, and all against the jsonschema crate.

mod records;
mod schemas;

use serde_json::Value;
use tapeline::{Schema, Status};

use crate::agreement::{Pair, all_numbers, is_explained};
use crate::dice::{Dice, rng_from};

/// A schema takes as long to compile as hundreds of records take to check.
const RECORDS: usize = 256;
/// How many of them go every way to a verdict. The rest go through the two programs and the peer.
const THOROUGH: usize = 12;

/// Half of `input` makes the choices for the schema, and half those for the first records.
pub fn check(input: &[u8]) {
    let (for_schema, for_records) = input.split_at(input.len() / 2);
    let dice = &mut Dice(for_schema);
    let builder = Schema::builder().all_branches(dice.one_in(4)).values_in_messages(dice.flip());
    let schema = schemas::document(dice);
    let text = schema.to_string();
    let mut pair = Pair::compile(&builder, &text).unwrap_or_else(|why| panic!("{why}\n{text}"));
    let peer = has_plain_numbers(&text).then(|| jsonschema::validator_for(&schema).unwrap());

    let mut more = [0; 32 * RECORDS];
    rng_from(input).fill(&mut more);
    let for_records = [for_records, &more].concat();
    let (dice, mut record) = (&mut Dice(&for_records), String::new());
    for index in 0..RECORDS {
        record = match dice.below(32) {
            31 if index < THOROUGH => {
                pair.schema().generator(dice.byte().into()).valid().unwrap_or(record)
            }
            16.. => records::mutated(dice, &record),
            _ => records::value(dice, 3),
        };
        let is_valid = pair.is_valid(record.as_bytes());
        let context = || format!("\nschema: {text}\nrecord: {record}");
        if index < THOROUGH
            && let Err(rejection) = &pair.outcome(record.as_bytes())
        {
            // These schemas have no cycles, and are far too small to run out of work.
            assert!(
                rejection.status() != Status::Limit && is_explained(rejection),
                "{rejection:?}{}",
                context()
            );
        }
        if let Some(peer) = &peer
            && is_comparable(&text, &record)
            && let Ok(value) = serde_json::from_str::<Value>(&record)
        {
            assert_eq!(peer.is_valid(&value), is_valid, "against jsonschema{}", context());
        }
    }
}

/// Whether the jsonschema crate should agree. It has other numbers, and another dialect of patterns.
fn is_comparable(schema: &str, record: &str) -> bool {
    let has_classes = schemas::DIALECT_PATTERNS
        .iter()
        .any(|&pattern| schema.contains(&Value::from(pattern).to_string()));
    has_plain_numbers(record) && (!has_classes || record.is_ascii() && !record.contains('\\'))
}

/// Whether floats hold every number, and divide by it, without rounding.
fn has_plain_numbers(text: &str) -> bool {
    all_numbers(text.as_bytes(), |_, number| {
        let float = number.to_f64();
        float.abs() < 1e9
            && (float * 8.0).fract() == 0.0
            && number == tapeline_vm::Number::new(&float.to_string())
    })
}
