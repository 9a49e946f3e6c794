//! A tagged union of 40 event types: eight subjects, each with five things that happen to it.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use super::{closed, fake, object};

const CURRENCIES: [&str; 6] = ["USD", "EUR", "GBP", "JPY", "CHF", "BRL"];

#[derive(Clone, Copy)]
enum Field {
    Id,
    Time,
    Count,
    Amount,
    Currency,
    Sku,
    Note,
    Flag,
    Labels,
    Lines,
}

use Field::*;

/// The name of a subject or an action, and the fields that it adds to an event's `data`.
type Part = (&'static str, &'static [(&'static str, Field)]);

const SUBJECTS: [Part; 8] = [
    ("order", &[("order_id", Id), ("total", Amount), ("currency", Currency), ("lines", Lines)]),
    ("payment", &[("payment_id", Id), ("amount", Amount), ("currency", Currency), ("live", Flag)]),
    ("shipment", &[("shipment_id", Id), ("parcels", Count), ("expected_at", Time)]),
    ("customer", &[("customer_id", Id), ("display_name", Note), ("segments", Labels)]),
    ("product", &[("sku", Sku), ("title", Note), ("price", Amount), ("stock", Count)]),
    ("invoice", &[("number", Count), ("due_at", Time), ("lines", Lines)]),
    ("subscription", &[("plan", Sku), ("seats", Count), ("trial", Flag), ("renews_at", Time)]),
    ("ticket", &[("ticket_id", Count), ("subject", Note), ("tags", Labels)]),
];

const ACTIONS: [Part; 5] = [
    ("created", &[("imported", Flag)]),
    ("updated", &[("revision", Count), ("changed", Labels)]),
    ("approved", &[("approver_id", Id)]),
    ("cancelled", &[("reason", Note), ("notify", Flag)]),
    ("archived", &[("retention_days", Count)]),
];

impl Field {
    fn schema(self) -> Value {
        match self {
            Id => json!({"type": "string", "format": "uuid"}),
            Time => json!({"type": "string", "format": "date-time"}),
            Count => json!({"type": "integer", "minimum": 0}),
            Amount => json!({"type": "number", "minimum": 0, "maximum": 1_000_000}),
            Currency => json!({"enum": CURRENCIES}),
            Sku => json!({"type": "string", "pattern": "^[A-Z]{3}-[0-9]{4,8}$"}),
            Note => json!({"type": "string", "minLength": 1, "maxLength": 200}),
            Flag => json!({"type": "boolean"}),
            Labels => json!({"type": "array", "items": {"type": "string"}, "maxItems": 20}),
            Lines => json!({"type": "array", "items": {"$ref": "#/$defs/line"}, "minItems": 1}),
        }
    }

    fn value(self, rng: &mut Rng) -> Value {
        match self {
            Id => fake::uuid(rng).into(),
            Time => fake::date_time(rng).into(),
            Count => fake::count(rng, 5).into(),
            Amount => fake::decimal(rng, 2000, 2).into(),
            Currency => fake::pick(rng, &CURRENCIES).into(),
            Sku => {
                let family = fake::pick(rng, &["TOY", "BKS", "ELC", "GRD"]);
                format!("{family}-{:04}", fake::count(rng, 8)).into()
            }
            Note => fake::words(rng, 2..=10).into(),
            Flag => rng.bool().into(),
            Labels => fake::list(rng, 0..=4, fake::slug).into(),
            Lines => fake::list(rng, 1..=4, |rng| line(|field| field.value(rng))).into(),
        }
    }
}

fn line(mut fill: impl FnMut(Field) -> Value) -> Value {
    json!({"sku": fill(Sku), "quantity": fill(Count), "unit_price": fill(Amount)})
}

fn tag(subject: Part, action: Part) -> String {
    format!("{}.{}", subject.0, action.0)
}

pub fn schema() -> Value {
    let context =
        json!({"source": Note.schema(), "trace_id": Id.schema(), "attempt": Count.schema()});
    let mut definitions = Map::new();
    definitions.insert("line".into(), closed(line(Field::schema), &[]));
    definitions.insert("context".into(), closed(context, &["trace_id"]));
    let mut branches = Vec::new();
    for subject in SUBJECTS {
        for action in ACTIONS {
            let tag = tag(subject, action);
            let data = subject.1.iter().chain(action.1).map(|&(key, field)| (key, field.schema()));
            let properties = json!({
                "id": Id.schema(),
                "occurred_at": Time.schema(),
                "type": {"const": tag},
                "context": {"$ref": "#/$defs/context"},
                "data": closed(data.collect(), &[]),
            });
            branches.push(json!({"$ref": format!("#/$defs/{tag}")}));
            definitions.insert(tag, closed(properties, &[]));
        }
    }
    json!({"oneOf": branches, "$defs": definitions})
}

type Members = Vec<(&'static str, Value)>;

/// A valid event. The tag is not the first key, since producers do not promise that.
struct Event {
    envelope: Members,
    data: Members,
}

impl Event {
    fn new(rng: &mut Rng) -> Self {
        let (subject, action) = (fake::pick(rng, &SUBJECTS), fake::pick(rng, &ACTIONS));
        let mut context = json!({"source": fake::slug(rng), "attempt": rng.u32(1..4)});
        if rng.bool() {
            context["trace_id"] = Id.value(rng);
        }
        let envelope = vec![
            ("id", Id.value(rng)),
            ("occurred_at", Time.value(rng)),
            ("type", tag(subject, action).into()),
            ("context", context),
        ];
        let fields = subject.1.iter().chain(action.1);
        Self { envelope, data: fields.map(|&(key, field)| (key, field.value(rng))).collect() }
    }

    fn text(self) -> String {
        let envelope = self.envelope.into_iter().map(|(key, value)| (key, value.to_string()));
        object(envelope.chain([("data", object(self.data))]))
    }
}

pub fn record(rng: &mut Rng) -> String {
    Event::new(rng).text()
}

/// An event with one of the faults that producers commit, early or late in the record.
pub fn faulty_record(rng: &mut Rng) -> String {
    let mut event = Event::new(rng);
    let field = rng.usize(..event.data.len());
    match rng.u32(..8) {
        0 => event.envelope[0].1 = fake::uuid(rng).replace('-', "").into(),
        1 => event.envelope[1].1 = fake::date_time(rng).replace('T', " at ").into(),
        2 => event.envelope[2].1 = "order.craeted".into(),
        3 => event.data.push(("debug", true.into())),
        4 | 5 => event.data[field].1 = Value::Null,
        _ => drop(event.data.remove(field)),
    }
    event.text()
}
