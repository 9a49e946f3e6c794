//! Records and schemas that can be made at any size, to show how time and memory grow.

use serde_json::{Value, json};

use crate::Dataset;

/// What a [`Shape`] scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// The length of the record. Checking it is measured.
    RecordSize,
    /// The keys of one object. Checking it is measured.
    KeyCount,
    /// The length of the schema. Compiling it is measured.
    SchemaSize,
}

/// A schema and a valid record, made of any number of like parts.
pub struct Shape {
    /// The name in tables.
    pub name: &'static str,
    /// What grows with the number of parts.
    pub growth: Growth,
    make: fn(usize) -> (Value, String),
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 12] = [
        Self { name: "array of objects", growth: Growth::RecordSize, make: rows },
        Self { name: "unique objects", growth: Growth::RecordSize, make: unique_rows },
        Self { name: "escaped string", growth: Growth::RecordSize, make: long_string },
        Self { name: "undeclared keys", growth: Growth::KeyCount, make: map },
        Self { name: "declared keys", growth: Growth::KeyCount, make: properties },
        Self { name: "unevaluated keys", growth: Growth::KeyCount, make: unevaluated },
        Self { name: "repeated keys", growth: Growth::KeyCount, make: repeated },
        Self { name: "properties", growth: Growth::SchemaSize, make: properties },
        Self { name: "enum values", growth: Growth::SchemaSize, make: choices },
        Self { name: "tagged branches", growth: Growth::SchemaSize, make: branches },
        Self { name: "allOf members", growth: Growth::SchemaSize, make: conjunction },
        Self { name: "linked definitions", growth: Growth::SchemaSize, make: definitions },
    ];

    /// The schema and its one record, with `parts` parts.
    pub fn generate(&self, parts: usize) -> Dataset {
        let (schema, record) = (self.make)(parts);
        let mut dataset = Dataset::new(self.name, schema.to_string());
        dataset.push(&record, true);
        dataset
    }
}

/// Names have one length, so that ten times the parts are ten times the bytes.
fn name(index: usize) -> String {
    format!("field_{index:07}")
}

fn object_of(indexes: impl Iterator<Item = usize>) -> String {
    let members: Vec<_> = indexes.map(|index| format!("\"{}\":1", name(index))).collect();
    format!("{{{}}}", members.join(","))
}

fn rows(parts: usize) -> (Value, String) {
    let row =
        json!({"required": ["id"], "properties": {"id": {"type": "string"}, "n": {"minimum": 0}}});
    let record: Value =
        (0..parts).map(|index| json!({"id": name(index), "n": index % 10})).collect();
    (json!({"items": row}), record.to_string())
}

fn unique_rows(parts: usize) -> (Value, String) {
    (json!({"uniqueItems": true}), rows(parts).1)
}

fn long_string(parts: usize) -> (Value, String) {
    let schema = json!({"minLength": parts * 10, "pattern": "^(.+\\n)+$"});
    (schema, json!("a \"quoted\" naïve line\n".repeat(parts)).to_string())
}

fn map(parts: usize) -> (Value, String) {
    let schema = json!({"patternProperties": {"0$": {"minimum": 0}}, "additionalProperties": {"type": "integer"}});
    (schema, object_of(0..parts))
}

fn properties(parts: usize) -> (Value, String) {
    let names: Vec<_> = (0..parts).map(name).collect();
    let bounded = |index| (name(index), json!({"type": "integer", "maximum": 1_000_000 + index}));
    let properties: Value = (0..parts).map(bounded).collect();
    let schema =
        json!({"properties": properties, "required": names, "additionalProperties": false});
    (schema, object_of(0..parts))
}

fn unevaluated(parts: usize) -> (Value, String) {
    let branch = |pattern: &str| json!({"patternProperties": {pattern: {"type": "integer"}}});
    let schema =
        json!({"anyOf": [branch("[0-4]$"), branch("[5-9]$")], "unevaluatedProperties": false});
    (schema, object_of(0..parts))
}

fn repeated(parts: usize) -> (Value, String) {
    let schema = json!({"maxProperties": parts.div_ceil(2)});
    (schema, object_of((0..parts).map(|index| index % parts.div_ceil(2))))
}

fn choices(parts: usize) -> (Value, String) {
    (json!({"enum": (0..parts).map(name).collect::<Value>()}), json!(name(0)).to_string())
}

fn branches(parts: usize) -> (Value, String) {
    let branch = |index| {
        let properties = json!({"type": {"const": name(index)}, name(index): {"type": "integer"}});
        json!({"type": "object", "required": ["type"], "properties": properties})
    };
    (
        json!({"oneOf": (0..parts).map(branch).collect::<Value>()}),
        json!({"type": name(0)}).to_string(),
    )
}

fn conjunction(parts: usize) -> (Value, String) {
    let member = |index| json!({"properties": {name(index): {"type": "integer"}}});
    (json!({"allOf": (0..parts).map(member).collect::<Value>()}), object_of(0..parts))
}

/// Definitions that form a binary tree, and each refer back to its root.
fn definitions(parts: usize) -> (Value, String) {
    let link = |index: usize| json!({"$ref": format!("#/$defs/{}", name(index % parts))});
    let definition = |index: usize| {
        let properties = json!({name(index): link(0), "left": link(2 * index + 1), "right": link(2 * index + 2)});
        (name(index), json!({"type": "object", "properties": properties}))
    };
    let mut schema = link(0);
    schema["$defs"] = (0..parts).map(definition).collect();
    (schema, json!({"left": {"right": {}}}).to_string())
}
