//! Random schemas and records over so few keys and values that they often meet.

use fastrand::Rng;
use serde_json::{Map, Value, json};

const KEYS: [&str; 4] = ["t", "a", "b", "a_key_of_more_than_sixteen_bytes"];
const TAGS: [&str; 4] = ["x", "y", "zz", ""];
const TYPES: [&str; 7] = ["null", "boolean", "integer", "number", "string", "array", "object"];
const PATTERNS: [&str; 5] = ["^a", "^[xy]$", "z+", ".*", "^(t|b)$"];
const DEFINITIONS: usize = 3;

pub(super) struct Random(pub(super) Rng);

impl Random {
    /// A schema whose references never go round without entering the value.
    pub(super) fn document(&mut self) -> Value {
        let definitions: Map<_, _> =
            (0..DEFINITIONS).map(|index| (index.to_string(), self.schema(2, index))).collect();
        let mut root = self.keywords(3, DEFINITIONS);
        root.insert("$defs".into(), definitions.into());
        root.into()
    }

    /// As [`Random::document`], with a union of objects that differ in their keys at the root.
    pub(super) fn union_document(&mut self) -> Value {
        let mut root = self.union(2, DEFINITIONS);
        root["$defs"] =
            (0..DEFINITIONS).map(|index| (index.to_string(), self.keyed(1, index))).collect();
        if self.0.u8(..4) == 0 {
            root["unevaluatedProperties"] = false.into();
        }
        root
    }

    fn union(&mut self, depth: u32, usable: usize) -> Value {
        let count = if depth == 2 && self.0.u8(..16) == 0 { 70 } else { self.0.u8(2..6) };
        let branches: Vec<_> = (0..count).map(|_| self.keyed(depth - 1, usable)).collect();
        json!({self.pick(&["anyOf", "oneOf"]): branches})
    }

    /// A branch that requires or forbids keys, itself or through other nodes.
    fn keyed(&mut self, depth: u32, usable: usize) -> Value {
        let inner = |this: &mut Self| this.keyed(depth - 1, usable);
        match self.0.u8(..12) {
            0 if usable > 0 => json!({"$ref": format!("#/$defs/{}", self.0.usize(..usable))}),
            1 if depth > 0 => json!({"allOf": [inner(self), inner(self)]}),
            2 | 3 if depth > 0 => self.union(depth, usable),
            4 if depth > 0 => json!({"if": inner(self), "then": inner(self), "else": inner(self)}),
            _ => self.object(usable),
        }
    }

    fn object(&mut self, usable: usize) -> Value {
        let mut schema = if self.0.u8(..4) == 0 { self.tagged(0, usable) } else { json!({}) };
        schema["properties"]["b"] = json!({"additionalProperties": self.assertion(usable)});
        for key in self.some(&KEYS) {
            if schema["properties"][key].is_null() {
                schema["properties"][key] = (self.0.u8(..8) > 0).into();
            }
        }
        let optional = [
            (7, "type", json!("object")),
            (5, "required", self.some(&KEYS).into()),
            (4, "additionalProperties", false.into()),
            (1, "patternProperties", json!({self.pick(&PATTERNS): true})),
        ];
        for (eighths, keyword, value) in optional {
            if self.0.u8(..8) < eighths {
                schema[keyword] = value;
            }
        }
        schema
    }

    /// `usable` is how many of the definitions may be referred to.
    fn schema(&mut self, depth: u32, usable: usize) -> Value {
        match self.0.u8(..16) {
            0 => self.0.bool().into(),
            1..=3 if depth > 0 => self.tagged(depth - 1, usable),
            _ => self.keywords(depth, usable).into(),
        }
    }

    fn keywords(&mut self, depth: u32, usable: usize) -> Map<String, Value> {
        let count = self.0.u8(1..=3);
        let keywords = (0..count).map(|_| {
            if depth == 0 || self.0.u8(..4) == 0 {
                self.assertion(usable)
            } else {
                self.applicator(depth - 1, usable)
            }
        });
        keywords
            .flat_map(|keywords| serde_json::from_value::<Map<_, _>>(keywords).unwrap())
            .collect()
    }

    fn assertion(&mut self, usable: usize) -> Value {
        match self.0.u8(..13) {
            0 | 1 => json!({"type": self.pick(&TYPES)}),
            2 => json!({"type": self.some(&TYPES)}),
            3 => json!({"const": self.value()}),
            4 => json!({"enum": [self.value(), self.value(), self.pick(&TAGS)]}),
            5 => {
                json!({self.pick(&["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]): self.pick(&[0.0, 1.0, 1.5, -1.0])})
            }
            6 => {
                json!({self.pick(&["minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties"]): self.0.u8(..3)})
            }
            7 => json!({"pattern": self.pick(&PATTERNS)}),
            8 => json!({"uniqueItems": true, "multipleOf": self.pick(&[0.5, 2.0])}),
            9 => json!({"dependentRequired": {self.pick(&KEYS): self.some(&KEYS)}}),
            10 | 11 if usable > 0 => json!({"$ref": format!("#/$defs/{}", self.0.usize(..usable))}),
            _ => json!({"required": self.some(&KEYS)}),
        }
    }

    fn applicator(&mut self, depth: u32, usable: usize) -> Value {
        let nested = |this: &mut Self| this.schema(depth, DEFINITIONS);
        let here = |this: &mut Self| this.schema(depth, usable);
        let tagged = |this: &mut Self| this.tagged(depth, usable);
        match self.0.u8(..16) {
            0 | 1 => {
                json!({"properties": {self.pick(&KEYS): nested(self), self.pick(&KEYS): nested(self)}})
            }
            2 => {
                json!({"patternProperties": {self.pick(&PATTERNS): nested(self), self.pick(&PATTERNS): nested(self)}})
            }
            3 => {
                json!({self.pick(&["additionalProperties", "items", "propertyNames"]): nested(self)})
            }
            4 => json!({self.pick(&["additionalProperties", "items"]): false}),
            5 => json!({"prefixItems": self.list(nested)}),
            6 => {
                json!({"contains": nested(self), self.pick(&["minContains", "maxContains"]): self.0.u8(..3)})
            }
            7 => {
                json!({self.pick(&["unevaluatedProperties", "unevaluatedItems"]): if self.0.bool() { nested(self) } else { false.into() }})
            }
            8 | 9 => json!({self.pick(&["allOf", "anyOf", "oneOf"]): self.list(here)}),
            10 => json!({self.pick(&["anyOf", "oneOf"]): self.list(tagged)}),
            11 => json!({"not": here(self)}),
            12 => json!({"if": here(self), self.pick(&["then", "else"]): here(self)}),
            13 => {
                json!({"allOf": self.list(|this| json!({"if": this.tagged(0, usable), this.pick(&["then", "then", "else"]): here(this)}))})
            }
            14 => {
                json!({"if": tagged(self), "then": here(self), "else": {"if": self.tagged(0, usable), "then": here(self), "else": self.0.bool()}})
            }
            _ => json!({"dependentSchemas": {self.pick(&KEYS): here(self)}}),
        }
    }

    /// A branch with a tag, which may be optional, shared with others, or not a string.
    fn tagged(&mut self, depth: u32, usable: usize) -> Value {
        let mut schema = if depth > 0 || self.0.u8(..4) == 0 {
            self.keywords(depth, usable)
        } else {
            Map::new()
        };
        let key = self.pick(&["t", "t", "t", "a"]);
        let tag = match self.0.u8(..8) {
            0 => json!({"const": self.0.u8(..3)}),
            3 => {
                json!({"enum": [self.0.bool(), self.0.u8(..3), null], "type": self.some(&["integer", "boolean"])})
            }
            1 => json!({"enum": self.some(&TAGS), "minLength": 1}),
            2 => json!({"type": "string", "enum": self.some(&TAGS)}),
            _ => json!({"const": self.pick(&TAGS)}),
        };
        schema.entry("properties").or_insert(json!({}))[key] = tag;
        schema.extend(self.0.bool().then(|| ("required".into(), json!([key]))));
        schema.extend(self.0.bool().then(|| ("type".into(), json!("object"))));
        schema.into()
    }

    /// JSON text, with repeated keys and needless escapes.
    pub(super) fn record(&mut self, depth: u32) -> String {
        match self.0.u8(..if depth == 0 { 4 } else { 10 }) {
            0 => self.pick(&["null", "true", "false"]).into(),
            1 => self.pick(&["0", "1", "2", "-1", "1.0", "1.5", "-0.5", "2e0"]).into(),
            2 | 3 => self.string(&TAGS),
            4 | 5 => format!(
                "[{}]",
                (0..self.0.u8(..4)).map(|_| self.record(depth - 1)).collect::<Vec<_>>().join(",")
            ),
            _ => format!(
                "{{{}}}",
                (0..self.0.u8(..5)).map(|_| self.member(depth - 1)).collect::<Vec<_>>().join(",")
            ),
        }
    }

    fn member(&mut self, depth: u32) -> String {
        let key = self.string(&KEYS);
        let value = if key == "\"t\"" && self.0.u8(..4) > 0 {
            self.string(&TAGS)
        } else {
            self.record(depth)
        };
        format!("{key}:{value}")
    }

    fn string(&mut self, texts: &[&str]) -> String {
        let text = self.pick(texts);
        match text.chars().next() {
            Some(first) if self.0.u8(..8) == 0 => {
                format!("\"\\u{:04x}{}\"", first as u32, &text[1..])
            }
            _ => format!("\"{text}\""),
        }
    }

    fn value(&mut self) -> Value {
        serde_json::from_str(&self.record(1)).unwrap()
    }

    fn list(&mut self, item: impl Fn(&mut Self) -> Value) -> Vec<Value> {
        (0..self.0.u8(1..=4)).map(|_| item(self)).collect()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())]
    }

    fn some<T: Copy>(&mut self, items: &[T]) -> Vec<T> {
        let count = self.0.usize(1..=2);
        self.0.choose_multiple(items.iter().copied(), count)
    }
}
