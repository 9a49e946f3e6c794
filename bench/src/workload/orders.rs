//! Records of the event type that `tests/fixtures/event` writes in every notation.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{SEED, fake, object};
use crate::Dataset;

/// At least `bytes` of valid order events, with the JSON Schema form of their type.
pub fn order_events(bytes: usize) -> Dataset {
    let schema = include_str!("../../../tests/fixtures/event/json-schema.json");
    let mut dataset = Dataset::new("orders", schema.to_owned());
    let mut rng = Rng::with_seed(SEED);
    while dataset.bytes() < bytes {
        dataset.push(&event(&mut rng), true);
    }
    dataset
}

type Members = Vec<(&'static str, Value)>;
type Variant = fn(&mut Rng) -> Members;

fn event(rng: &mut Rng) -> String {
    let variants: [(&str, Variant); 4] = [
        ("order.placed", placed),
        ("order.paid", paid),
        ("order.shipped", shipped),
        ("order.cancelled", cancelled),
    ];
    let (tag, variant) = fake::pick(rng, &variants);
    let mut members = vec![
        ("id", json!(fake::uuid(rng))),
        ("type", json!(tag)),
        ("time", json!(rng.u32(1_600_000_000..1_800_000_000))),
    ];
    members.extend(variant(rng));
    members.extend(rng.bool().then(|| ("labels", fake::labels(rng))));
    object(members)
}

fn currency(rng: &mut Rng) -> Value {
    fake::pick(rng, &["USD", "EUR", "GBP", "JPY"]).into()
}

fn placed(rng: &mut Rng) -> Members {
    let customer = json!({
        "id": fake::count(rng, 8),
        "email": format!("{}@example.com", fake::slug(rng)),
        "name": rng.bool().then(|| fake::words(rng, 2..=3)),
    });
    let lines = fake::list(
        rng,
        1..=6,
        |rng| json!({"sku": fake::slug(rng), "quantity": rng.u16(1..20), "price": fake::decimal(rng, 300, 2)}),
    );
    let mut members =
        vec![("customer", customer), ("lines", lines.into()), ("currency", currency(rng))];
    members.extend(rng.bool().then(|| ("gift", json!(rng.bool()))));
    members
}

fn paid(rng: &mut Rng) -> Members {
    vec![
        ("order_id", json!(fake::uuid(rng))),
        ("amount", json!(fake::decimal(rng, 2000, 2))),
        ("currency", currency(rng)),
        ("method", json!(fake::pick(rng, &["card", "transfer", "voucher"]))),
    ]
}

fn shipped(rng: &mut Rng) -> Members {
    let address = json!({
        "street": fake::list(rng, 1..=2, |rng| fake::words(rng, 2..=4)),
        "city": fake::words(rng, 1..=2),
        "postcode": rng.u32(10_000..100_000).to_string(),
        "country": fake::pick(rng, &["US", "DE", "GB", "JP"]),
    });
    let tracking = rng.bool().then(|| format!("{:X}", rng.u64(..)));
    vec![("order_id", json!(fake::uuid(rng))), ("tracking", json!(tracking)), ("address", address)]
}

fn cancelled(rng: &mut Rng) -> Members {
    let reason = fake::pick(rng, &["customer", "fraud", "out_of_stock"]);
    let mut members = vec![("order_id", json!(fake::uuid(rng))), ("reason", json!(reason))];
    members.extend(rng.bool().then(|| ("note", json!(fake::words(rng, 3..=20)))));
    members
}
