//! One event type, written in every notation under `tests/fixtures/event`, gets the same verdicts.

use std::path::Path;

use serde_json::{Value, json};
use tapeline::{Notation, Schema};

use crate::support::{assert_none, disagreement};

fn compile(notation: Notation, optimize: bool) -> Schema {
    use Notation::*;
    let mut builder =
        Schema::builder().notation(notation).closed(notation == TypeScript).optimize(optimize);
    if matches!(notation, OpenApi | JsonType | XType) {
        builder = builder.entry("Event");
    }
    let extension = if matches!(notation, TypeBox | TypeScript) { "ts" } else { "json" };
    let file = format!("tests/fixtures/event/{notation}.{extension}");
    let schema = builder.compile_file(Path::new(env!("CARGO_MANIFEST_DIR")).join(file));
    let schema = schema.unwrap_or_else(|error| panic!("{error}"));
    assert!(schema.warnings().is_empty(), "{notation}: {:?}", schema.warnings());
    schema
}

/// Asserts that each notation gives all of `records` the verdict that `valid` names for it.
#[track_caller]
fn check(records: &[Value], valid: impl Fn(Notation) -> bool) {
    let mut failures = Vec::new();
    for &notation in Notation::ALL {
        let needs_parser = matches!(notation, Notation::TypeBox | Notation::TypeScript);
        if needs_parser && !cfg!(feature = "typescript") {
            continue;
        }
        for optimize in [true, false] {
            let schema = compile(notation, optimize);
            for record in records {
                let failure = disagreement(&schema, &record.to_string(), valid(notation));
                failures
                    .extend(failure.map(|it| format!("{notation} (optimize: {optimize}): {it}")));
            }
        }
    }
    assert_none(&failures);
}

fn placed() -> Value {
    json!({
        "id": "e1", "type": "order.placed", "time": 1_750_000_000, "currency": "EUR",
        "customer": {"id": 7, "email": "ada@example.com", "name": "Ada"},
        "lines": [{"sku": "A-1", "quantity": 2, "price": 9.5}, {"sku": "B-2", "quantity": 1, "price": 30}],
    })
}

fn paid() -> Value {
    json!({
        "id": "e2", "type": "order.paid", "time": 1_750_000_060, "order_id": "o1",
        "amount": 49, "currency": "EUR", "method": "card",
    })
}

fn shipped() -> Value {
    json!({
        "id": "e3", "type": "order.shipped", "time": 1_750_090_000, "order_id": "o1", "tracking": "T9",
        "address": {"street": ["1 Quay Lane"], "city": "Cork", "country": "IE"},
    })
}

fn cancelled() -> Value {
    json!({"id": "e4", "type": "order.cancelled", "time": 0, "order_id": "o2", "reason": "fraud"})
}

/// Valid events with only their required members.
fn events() -> [Value; 4] {
    [placed(), paid(), shipped(), cancelled()]
}

/// Sets the member at `pointer`, which need not exist yet.
fn with(mut event: Value, pointer: &str, value: impl Into<Value>) -> Value {
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    event.pointer_mut(parent).unwrap()[key] = value.into();
    event
}

/// Every copy of `value` with one member removed or added, or one value of a type that fits nowhere.
fn damaged(value: &Value) -> Vec<Value> {
    let mut copies = vec![json!(true), json!([[1]])];
    if let Some(members) = value.as_object() {
        copies.push(with(value.clone(), "/unknown", "x"));
        for (key, member) in members {
            copies.push(members.clone().into_iter().filter(|(other, _)| other != key).collect());
            let pointer = format!("/{key}");
            copies
                .extend(damaged(member).into_iter().map(|bad| with(value.clone(), &pointer, bad)));
        }
    }
    for (index, element) in value.as_array().into_iter().flatten().enumerate() {
        for bad in damaged(element) {
            let mut copy = value.clone();
            copy[index] = bad;
            copies.push(copy);
        }
    }
    copies
}

#[test]
fn valid_events_pass() {
    let variations = [
        with(placed(), "/gift", false),
        with(placed(), "/customer/name", Value::Null),
        with(placed(), "/lines/1/quantity", u16::MAX),
        with(placed(), "/lines/0/quantity", 2.0),
        with(paid(), "/time", u32::MAX),
        with(paid(), "/amount", -0.25),
        with(paid(), "/labels", json!({"region": "eu", "größe": ""})),
        with(paid(), "/labels", json!({})),
        with(shipped(), "/tracking", Value::Null),
        with(shipped(), "/address/postcode", "T12"),
        with(cancelled(), "/note", ""),
    ];
    check(&[&events()[..], &variations].concat(), |_| true);
}

#[test]
fn a_missing_unknown_or_mistyped_member_fails_at_any_depth() {
    check(&events().iter().flat_map(damaged).collect::<Vec<_>>(), |_| false);
}

#[test]
fn values_outside_their_type_fail() {
    let records = [
        with(placed(), "/type", "order.lost"),
        with(placed(), "/type", "order.paid"),
        with(placed(), "/currency", "eur"),
        with(placed(), "/gift", Value::Null),
        with(placed(), "/customer/email", Value::Null),
        with(placed(), "/lines/1/quantity", 65_536),
        with(placed(), "/lines/1/quantity", 1.5),
        with(paid(), "/time", -1),
        with(paid(), "/time", 1_u64 << 32),
        with(paid(), "/amount", "49"),
        with(paid(), "/method", "fraud"),
        with(paid(), "/labels", json!({"region": 1})),
        with(paid(), "/labels", json!(["eu"])),
        with(paid(), "/note", "belongs to another variant"),
        with(shipped(), "/address/postcode", 12),
    ];
    check(&records, |_| false);
}

#[test]
fn only_ui_schema_takes_an_empty_required_member_for_missing() {
    let records = [with(paid(), "/order_id", ""), with(placed(), "/lines", json!([]))];
    check(&records, |notation| notation != Notation::UiSchema);
}
