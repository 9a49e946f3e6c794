//! Seeded datasets shaped like the streams that ingestion pipelines see.

mod events;
mod fake;
mod manifests;
mod orders;
mod rows;
mod text;

use fastrand::Rng;
use serde_json::{Value, json};

pub use orders::order_events;

use crate::Dataset;

const SEED: u64 = 0x7a9e_11e5;

/// A kind of generated dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    /// A union of 40 event types told apart by a tag, with `uuid` and `date-time` asserted.
    Events,
    /// Flat rows of 120 columns, some of them null or absent.
    WideRows,
    /// Sensor readings: integers, decimals and full-precision floats, with bounds.
    Numbers,
    /// Log entries whose stack traces, paths and embedded JSON are full of escapes.
    Escapes,
    /// Reviews in several scripts, as raw UTF-8, with length limits.
    NonAscii,
    /// Indented deployment manifests.
    Pretty,
    /// [`Workload::Events`] with one fault in about every second record.
    HalfInvalid,
    /// [`Workload::Events`] with the keys of every object in a random order.
    Shuffled,
}

impl Workload {
    /// Every workload.
    pub const ALL: [Self; 8] = [
        Self::Events,
        Self::WideRows,
        Self::Numbers,
        Self::Escapes,
        Self::NonAscii,
        Self::Pretty,
        Self::HalfInvalid,
        Self::Shuffled,
    ];

    /// The name in tables and filters.
    pub fn name(self) -> &'static str {
        match self {
            Self::Events => "events",
            Self::WideRows => "wide-rows",
            Self::Numbers => "numbers",
            Self::Escapes => "escapes",
            Self::NonAscii => "non-ascii",
            Self::Pretty => "pretty",
            Self::HalfInvalid => "half-invalid",
            Self::Shuffled => "shuffled",
        }
    }

    /// Makes at least `bytes` of records, the same ones on every call.
    pub fn generate(self, bytes: usize) -> Dataset {
        let (schema, record): (Value, fn(&mut Rng) -> String) = match self {
            Self::Events | Self::HalfInvalid => (events::schema(), events::record),
            Self::WideRows => (rows::wide_schema(), rows::wide_record),
            Self::Numbers => (rows::reading_schema(), rows::reading),
            Self::Escapes => (text::log_schema(), text::log_entry),
            Self::NonAscii => (text::review_schema(), text::review),
            Self::Pretty => (manifests::schema(), manifests::record),
            Self::Shuffled => {
                return Self::Events
                    .generate(bytes)
                    .shuffled(self.name())
                    .expect("events are JSON");
            }
        };
        let mut dataset = Dataset::new(self.name(), schema.to_string());
        dataset.assert_formats = matches!(self, Self::Events | Self::HalfInvalid);
        let mut rng = Rng::with_seed(SEED);
        while dataset.bytes() < bytes {
            let valid = self != Self::HalfInvalid || rng.bool();
            let make = if valid { record } else { events::faulty_record };
            dataset.push(&make(&mut rng), valid);
        }
        dataset
    }
}

/// The schema of an object with only these properties, all required but the `optional` ones.
fn closed(properties: Value, optional: &[&str]) -> Value {
    let keys = properties.as_object().into_iter().flat_map(|members| members.keys());
    let required: Vec<_> = keys.filter(|key| !optional.contains(&key.as_str())).collect();
    json!({"type": "object", "required": required, "properties": properties, "additionalProperties": false})
}

/// An object's text with its members in the order given, where a `Value` would sort them.
fn object<K: AsRef<str>>(members: impl IntoIterator<Item = (K, impl ToString)>) -> String {
    let members: Vec<_> = members
        .into_iter()
        .map(|(key, value)| format!("\"{}\":{}", key.as_ref(), value.to_string()))
        .collect();
    format!("{{{}}}", members.join(","))
}
