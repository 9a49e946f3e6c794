//! Makes invalid records out of valid ones. jsonschema decides what is invalid, never Tapeline.

use anyhow::Result;
use fastrand::Rng;
use serde_json::{Value, json};
use tapeline_bench::{Dataset, Tree};
use tapeline_bench_peers::OnValues;

use crate::peers;

/// How often to damage a record anew when the schema does not mind the damage.
const ATTEMPTS: usize = 20;
/// How many records `one_invalid` tries.
const CANDIDATES: usize = 10;

/// A copy of `dataset` with one mistyped value in about every second record.
pub fn half_invalid(dataset: &Dataset, name: &str) -> Result<Dataset> {
    let oracle = peers::setup(dataset).on_values()?;
    let mut stream = dataset.without_records(name);
    let mut rng = Rng::with_seed(1);
    for (record, &valid) in dataset.records().zip(dataset.verdicts()) {
        let invalid = if rng.bool() { damaged(record, &oracle, &mut rng)? } else { None };
        match invalid {
            Some(invalid) => stream.push(&invalid, false),
            None => stream.push(str::from_utf8(record)?, valid),
        }
    }
    Ok(stream)
}

/// One of the first records with a mistyped value, or else `{}` or `null`, if any is invalid.
pub fn one_invalid(dataset: &Dataset) -> Result<Option<String>> {
    let oracle = peers::setup(dataset).on_values()?;
    let mut rng = Rng::with_seed(1);
    for record in dataset.records().take(CANDIDATES) {
        if let Some(invalid) = damaged(record, &oracle, &mut rng)? {
            return Ok(Some(invalid));
        }
    }
    Ok([json!({}), Value::Null].iter().find(|value| !oracle.is_valid(value)).map(Value::to_string))
}

/// `record` with its keys in the same order, and a leaf of a type that the schema rejects.
fn damaged(record: &[u8], oracle: &OnValues, rng: &mut Rng) -> Result<Option<String>> {
    let original = Tree::parse(record)?;
    for _ in 0..ATTEMPTS {
        let mut tree = original.clone();
        tree.mistype(rng);
        let text = tree.to_string();
        if !oracle.is_valid(&serde_json::from_str(&text)?) {
            return Ok(Some(text));
        }
    }
    Ok(None)
}
