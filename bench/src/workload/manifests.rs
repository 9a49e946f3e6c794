//! Nested configuration documents, indented as people keep them.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{closed, fake};

const KINDS: [&str; 3] = ["Service", "Worker", "ScheduledJob"];
const PROTOCOLS: [&str; 2] = ["TCP", "UDP"];

pub fn schema() -> Value {
    let name = json!({"$ref": "#/$defs/name"});
    let list = |items: Value| json!({"type": "array", "items": items});
    let port = json!({
        "port": {"type": "integer", "minimum": 1, "maximum": 65535},
        "protocol": {"enum": PROTOCOLS},
    });
    let variable = json!({
        "name": {"type": "string", "pattern": "^[A-Z_][A-Z0-9_]*$"},
        "value": {"anyOf": [{"type": "string"}, closed(json!({"secret": name}), &[])]},
    });
    let limits = json!({
        "cpu": {"type": "number", "exclusiveMinimum": 0},
        "memory": {"type": "string", "pattern": "^[0-9]+(Mi|Gi)$"},
    });
    let container = json!({
        "name": name,
        "image": {"type": "string", "minLength": 1},
        "args": list(json!({"type": "string"})),
        "ports": list(closed(port, &[])),
        "env": list(closed(variable, &[])),
        "limits": closed(limits, &[]),
    });
    let labels =
        json!({"type": "object", "additionalProperties": {"type": "string", "maxLength": 63}});
    let spec = json!({
        "replicas": {"type": "integer", "minimum": 0},
        "containers": list(closed(container, &["limits"])),
    });
    let properties = json!({
        "kind": {"enum": KINDS},
        "metadata": closed(json!({"name": name, "labels": labels}), &[]),
        "spec": closed(spec, &[]),
    });
    let mut schema = closed(properties, &[]);
    schema["$defs"] =
        json!({"name": {"type": "string", "pattern": "^[a-z0-9]([-a-z0-9]*[a-z0-9])?$"}});
    schema
}

pub fn record(rng: &mut Rng) -> String {
    let manifest = json!({
        "kind": fake::pick(rng, &KINDS),
        "metadata": {"name": fake::slug(rng), "labels": fake::labels(rng)},
        "spec": {"replicas": fake::count(rng, 2), "containers": fake::list(rng, 1..=3, container)},
    });
    format!("{manifest:#}")
}

fn container(rng: &mut Rng) -> Value {
    let port =
        |rng: &mut Rng| json!({"port": rng.u16(1..), "protocol": fake::pick(rng, &PROTOCOLS)});
    let mut container = json!({
        "name": fake::slug(rng),
        "image": format!("images.example.com/{}:1.{}", fake::slug(rng), fake::count(rng, 2)),
        "args": fake::list(rng, 0..=4, |rng| format!("--{}", fake::slug(rng))),
        "ports": fake::list(rng, 0..=3, port),
        "env": fake::list(rng, 0..=6, variable),
    });
    if rng.bool() {
        let memory = format!("{}Mi", 64 << rng.u32(..6));
        container["limits"] = json!({"cpu": f64::from(rng.u32(1..16)) / 4.0, "memory": memory});
    }
    container
}

fn variable(rng: &mut Rng) -> Value {
    let value = match rng.u32(..4) {
        0 => json!({"secret": fake::slug(rng)}),
        _ => json!(fake::words(rng, 1..=4)),
    };
    json!({"name": fake::slug(rng).to_uppercase().replace('-', "_"), "value": value})
}
