//! JSON Schemas that are well-formed, and often have the shapes that the optimizer looks for.

use serde_json::{Map, Value, json};
use tapeline::Draft;

use super::records::{self, KEYS, STRINGS};
use crate::dice::Dice;

const TYPES: [&str; 7] = ["null", "boolean", "integer", "number", "string", "array", "object"];
const PATTERNS: [&str; 7] = ["^a", "^[xy]$", "z+", "", "^(t|b)$", "_1_", "^(?!a)"];
/// These mean something else to other engines, beyond printable ASCII.
pub(super) const DIALECT_PATTERNS: [&str; 3] = ["^.{1,2}$", r"^\w+$", r"\s"];
const NUMBERS: [f64; 6] = [0.0, 1.0, 1.5, -1.0, 2.0, 0.3];
const BOUNDS: [&str; 4] = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"];
const SIZES: [&str; 6] =
    ["minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties"];
const DEFINITIONS: usize = 3;

/// A schema whose references never go round without entering the value.
pub(super) fn document(dice: &mut Dice<'_>) -> Value {
    let (draft, uri) = dice.pick(&[
        (Draft::Draft2020_12, "https://json-schema.org/draft/2020-12/schema"),
        (Draft::Draft2020_12, "https://json-schema.org/draft/2020-12/schema"),
        (Draft::Draft2019_09, "https://json-schema.org/draft/2019-09/schema"),
        (Draft::Draft7, "http://json-schema.org/draft-07/schema#"),
    ]);
    let mut writer = Writer { dice, draft };
    let mut root = writer.keywords(3, DEFINITIONS);
    let definitions = (0..DEFINITIONS).map(|index| (index.to_string(), writer.schema(2, index)));
    root.insert("definitions".into(), definitions.collect());
    root.insert("$schema".into(), uri.into());
    root.into()
}

struct Writer<'d, 'b> {
    dice: &'d mut Dice<'b>,
    draft: Draft,
}

impl Writer<'_, '_> {
    /// `usable` is how many of the definitions may be referred to.
    fn schema(&mut self, depth: usize, usable: usize) -> Value {
        match self.dice.below(16) {
            0 => (!self.dice.flip()).into(),
            1..=3 if depth > 0 => self.tagged(depth - 1, usable),
            _ => self.keywords(depth, usable).into(),
        }
    }

    fn keywords(&mut self, depth: usize, usable: usize) -> Map<String, Value> {
        let mut keywords = Map::new();
        for _ in 0..=self.dice.below(3) {
            let mut more = match self.dice.below(if depth == 0 { 1 } else { 4 }) {
                0 => self.assertion(usable),
                1 => self.on_children(depth - 1),
                _ if self.dice.one_in(3) => self.on_children(depth - 1),
                _ => self.in_place(depth - 1, usable),
            };
            keywords.append(more.as_object_mut().unwrap());
        }
        keywords
    }

    fn assertion(&mut self, usable: usize) -> Value {
        match self.dice.below(15) {
            0 | 1 => json!({"type": self.dice.pick(&TYPES)}),
            2 => json!({"type": self.dice.some(&TYPES, 3)}),
            3 => json!({"const": self.constant()}),
            4 => json!({"enum": self.dice.some(&STRINGS, 4)}),
            5 => {
                json!({"enum": [[self.constant()], self.dice.pick(&NUMBERS), self.dice.pick(&STRINGS), null]})
            }
            6 => json!({self.dice.pick(&BOUNDS): self.dice.pick(&NUMBERS)}),
            7 => json!({self.dice.pick(&SIZES): self.dice.below(4)}),
            8 => json!({"pattern": self.pattern()}),
            9 => json!({"multipleOf": self.dice.pick(&[0.5, 2.0, 1.0, 0.1])}),
            10 => json!({"uniqueItems": true}),
            11 => {
                json!({self.since_2019("dependentRequired"): {self.key(): self.dice.some(&KEYS[..4], 2)}})
            }
            12 | 13 if usable > 0 => {
                json!({"$ref": format!("#/definitions/{}", self.dice.below(usable))})
            }
            _ => json!({"required": self.dice.some(&KEYS[..3], 2)}),
        }
    }

    fn on_children(&mut self, depth: usize) -> Value {
        let child = |this: &mut Self| this.schema(depth, DEFINITIONS);
        let closing = |this: &mut Self| if this.dice.flip() { child(this) } else { false.into() };
        match self.dice.below(10) {
            0..=2 => json!({"properties": {self.key(): child(self), self.key(): child(self)}}),
            3 => {
                json!({"patternProperties": {self.pattern(): child(self), self.pattern(): child(self)}})
            }
            4 | 5 => {
                json!({self.dice.pick(&["additionalProperties", "items", "propertyNames"]): closing(self)})
            }
            6 if self.draft == Draft::Draft2020_12 => json!({"prefixItems": self.list(child)}),
            6 => json!({"items": self.list(child), "additionalItems": closing(self)}),
            7 => {
                json!({"contains": child(self), self.dice.pick(&["minContains", "maxContains"]): self.dice.below(3)})
            }
            _ => {
                json!({self.dice.pick(&["unevaluatedProperties", "unevaluatedItems"]): closing(self)})
            }
        }
    }

    fn in_place(&mut self, depth: usize, usable: usize) -> Value {
        let here = |this: &mut Self| this.schema(depth, usable);
        let tagged = |this: &mut Self| this.tagged(depth, usable);
        let case = |this: &mut Self| json!({"if": this.tagged(0, usable), this.dice.pick(&["then", "then", "else"]): here(this)});
        match self.dice.below(9) {
            0..=2 => json!({self.dice.pick(&["allOf", "anyOf", "oneOf"]): self.list(here)}),
            3 => json!({self.dice.pick(&["anyOf", "oneOf"]): self.list(tagged)}),
            4 => json!({"not": here(self)}),
            5 => json!({"if": here(self), self.dice.pick(&["then", "else"]): here(self)}),
            6 => json!({"allOf": self.list(case)}),
            7 => json!({"if": tagged(self), "then": here(self), "else": case(self)}),
            _ => json!({self.since_2019("dependentSchemas"): {self.key(): here(self)}}),
        }
    }

    /// A branch with a tag, which may be optional, shared with others, or not a string.
    fn tagged(&mut self, depth: usize, usable: usize) -> Value {
        let tags = &STRINGS[..4];
        let key = self.dice.pick(&["t", "t", "t", "a"]);
        let tag = match self.dice.below(8) {
            0..=4 => json!({"const": self.dice.pick(tags)}),
            5 => json!({"const": self.dice.below(2)}),
            6 => json!({"enum": self.dice.some(tags, 2), "minLength": 1}),
            _ => json!({"enum": self.dice.some(tags, 2), "type": "string"}),
        };
        let mut schema = if self.dice.flip() { self.keywords(depth, usable) } else { Map::new() };
        schema.entry("properties").or_insert(json!({}))[key] = tag;
        schema.extend(self.dice.flip().then(|| ("required".into(), json!([key]))));
        schema.extend(self.dice.flip().then(|| ("type".into(), json!("object"))));
        schema.into()
    }

    /// `keyword`, or the one that it was split from.
    fn since_2019(&self, keyword: &'static str) -> &'static str {
        if self.draft == Draft::Draft7 { "dependencies" } else { keyword }
    }

    fn key(&mut self) -> &'static str {
        let keys = if self.dice.one_in(4) { &KEYS } else { &KEYS[..3] };
        self.dice.pick(keys)
    }

    fn pattern(&mut self) -> &'static str {
        let patterns = if self.dice.one_in(4) { &DIALECT_PATTERNS[..] } else { &PATTERNS };
        self.dice.pick(patterns)
    }

    fn constant(&mut self) -> Value {
        records::value(self.dice, 1).parse().unwrap_or_default()
    }

    fn list(&mut self, item: impl Fn(&mut Self) -> Value) -> Vec<Value> {
        (0..=self.dice.below(4)).map(|_| item(self)).collect()
    }
}
