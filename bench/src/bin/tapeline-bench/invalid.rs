//! Makes invalid records out of valid ones. jsonschema decides what is invalid, never Tapeline.

use anyhow::Result;
use fastrand::Rng;
use serde_json::{Value, json};
use tapeline_bench::Dataset;
use tapeline_bench_peers::OnValues;

use crate::peers;

/// How often to damage a record anew when the schema does not mind the damage.
const ATTEMPTS: usize = 20;
/// How many records `one_invalid` tries.
const CANDIDATES: usize = 10;

/// A copy of `dataset` with one mistyped value in about every second record.
pub fn half_invalid(dataset: &Dataset) -> Result<Dataset> {
    let oracle = peers::setup(dataset).on_values()?;
    let mut stream = Dataset::new(&dataset.name, dataset.schema.clone());
    stream.assert_formats = dataset.assert_formats;
    let mut rng = Rng::with_seed(1);
    for record in dataset.records() {
        let value: Value = serde_json::from_slice(record)?;
        match rng.bool().then(|| damaged(&value, &oracle, &mut rng)).flatten() {
            Some(invalid) => stream.push(&invalid.to_string(), false),
            None => stream.push(str::from_utf8(record)?, true),
        }
    }
    Ok(stream)
}

/// One of the first records with a mistyped value, or else `{}` or `null`, if any is invalid.
pub fn one_invalid(dataset: &Dataset) -> Result<Option<String>> {
    let oracle = peers::setup(dataset).on_values()?;
    let mut rng = Rng::with_seed(1);
    for record in dataset.records().take(CANDIDATES) {
        if let Some(invalid) = damaged(&serde_json::from_slice(record)?, &oracle, &mut rng) {
            return Ok(Some(invalid.to_string()));
        }
    }
    Ok([json!({}), Value::Null].iter().find(|value| !oracle.is_valid(value)).map(Value::to_string))
}

fn damaged(record: &Value, oracle: &OnValues, rng: &mut Rng) -> Option<Value> {
    (0..ATTEMPTS).map(|_| mistyped(record.clone(), rng)).find(|record| !oracle.is_valid(record))
}

/// Gives a random leaf of `value` another type.
fn mistyped(mut value: Value, rng: &mut Rng) -> Value {
    let child = match &mut value {
        Value::Array(elements) => rng.choice(elements),
        Value::Object(members) => rng.choice(members.values_mut()),
        Value::String(_) => return 42.into(),
        _ => None,
    };
    let Some(child) = child else { return "n/a".into() };
    *child = mistyped(child.take(), rng);
    value
}
