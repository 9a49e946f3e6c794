//! Table-like records: wide exports and numeric readings.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{closed, fake, object};

const STATUSES: [&str; 5] = ["active", "pending", "suspended", "closed", "unknown"];

const ENTITIES: [&str; 10] = [
    "account",
    "billing",
    "campaign",
    "device",
    "last_order",
    "owner",
    "plan",
    "referrer",
    "session",
    "shipping_address",
];

const ATTRIBUTES: [(&str, Column); 12] = [
    ("id", Column::Integer),
    ("name", Column::Text),
    ("status", Column::Status),
    ("created_at", Column::Time),
    ("updated_at", Column::Time),
    ("count", Column::Integer),
    ("total", Column::Decimal),
    ("score", Column::Decimal),
    ("is_verified", Column::Flag),
    ("country", Column::Country),
    ("notes", Column::Nullable),
    ("external_ref", Column::Optional),
];

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Integer,
    Decimal,
    Flag,
    Text,
    Time,
    Status,
    Country,
    Nullable,
    Optional,
}

impl Column {
    fn schema(self) -> Value {
        match self {
            Self::Integer => json!({"type": "integer", "minimum": 0}),
            Self::Decimal => json!({"type": "number"}),
            Self::Flag => json!({"type": "boolean"}),
            Self::Text => json!({"type": "string", "maxLength": 255}),
            Self::Time | Self::Optional => json!({"type": "string"}),
            Self::Status => json!({"type": "string", "enum": STATUSES}),
            Self::Country => json!({"type": "string", "minLength": 2, "maxLength": 2}),
            Self::Nullable => json!({"type": ["string", "null"]}),
        }
    }

    fn value(self, rng: &mut Rng) -> Option<Value> {
        Some(match self {
            Self::Integer => fake::count(rng, 9).into(),
            Self::Decimal => fake::decimal(rng, 5000, 2).into(),
            Self::Flag => rng.bool().into(),
            Self::Text => fake::words(rng, 1..=3).into(),
            Self::Time => fake::date_time(rng).into(),
            Self::Status => fake::pick(rng, &STATUSES).into(),
            Self::Country => fake::pick(rng, &["US", "DE", "JP", "BR", "IN"]).into(),
            Self::Nullable => rng.bool().then(|| fake::words(rng, 2..=8)).into(),
            Self::Optional => rng.bool().then(|| fake::slug(rng))?.into(),
        })
    }
}

fn columns() -> impl Iterator<Item = (String, Column)> {
    ENTITIES.into_iter().flat_map(|entity| {
        ATTRIBUTES.map(|(attribute, column)| (format!("{entity}_{attribute}"), column))
    })
}

pub fn wide_schema() -> Value {
    let optional: Vec<_> = columns().filter(|&(_, column)| column == Column::Optional).collect();
    let optional: Vec<_> = optional.iter().map(|(name, _)| name.as_str()).collect();
    closed(columns().map(|(name, column)| (name, column.schema())).collect(), &optional)
}

pub fn wide_record(rng: &mut Rng) -> String {
    object(columns().filter_map(|(name, column)| Some((name, column.value(rng)?))))
}

pub fn reading_schema() -> Value {
    let within = |low: i32, high: i32| json!({"type": "number", "minimum": low, "maximum": high});
    let properties = json!({
        "device": {"type": "integer", "minimum": 1},
        "time_ns": {"type": "integer", "minimum": 0},
        "lat": within(-90, 90),
        "lon": within(-180, 180),
        "battery": {"type": "number", "minimum": 0, "maximum": 100, "multipleOf": 0.5},
        "drift": {"type": "number", "exclusiveMinimum": -0.01, "exclusiveMaximum": 0.01},
        "acceleration": {"type": "array", "items": {"type": "number"}, "minItems": 3, "maxItems": 3},
        "temperatures": {"type": "array", "items": within(-60, 150)},
        "histogram": {"type": "array", "items": {"type": "integer", "minimum": 0, "maximum": 65535}},
    });
    closed(properties, &[])
}

pub fn reading(rng: &mut Rng) -> String {
    let around_zero = |rng: &mut Rng, reach: f64| (rng.f64() * 2.0 - 1.0) * reach;
    let temperature = |rng: &mut Rng| f64::from(rng.i32(-2000..9000)) / 100.0;
    object([
        ("device", json!(rng.u32(1..500_000))),
        ("time_ns", json!(1_700_000_000_000_000_000 + rng.u64(..1 << 55))),
        ("lat", json!(f64::from(rng.i32(-90_000_000..90_000_000)) / 1e6)),
        ("lon", json!(f64::from(rng.i32(-180_000_000..180_000_000)) / 1e6)),
        ("battery", json!(f64::from(rng.u32(..=200)) / 2.0)),
        ("drift", json!(around_zero(rng, 1e-6))),
        ("acceleration", json!(fake::list(rng, 3..=3, |rng| around_zero(rng, 20.0)))),
        ("temperatures", json!(fake::list(rng, 8..=32, temperature))),
        ("histogram", json!(fake::list(rng, 16..=16, |rng| fake::count(rng, 4)))),
    ])
}
