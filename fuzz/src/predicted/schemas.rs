//! JSON Schemas for regular records, each with the shape of those that pass it.

use serde_json::{Map, Value, json};

use super::Dice;
use super::shape::{ARRAY_EXTRAS, Field, KEYS, LEAVES, OBJECT_EXTRAS, Shape, TAG_KEYS, TAGS};

const DEFINITIONS: usize = 2;

/// A schema, and the shapes of its definitions. The last of them is the root's.
pub(super) fn document(dice: &mut Dice<'_>) -> (Value, Vec<Shape>) {
    let nest = json!({"$ref": "#/$defs/nest"});
    let nest = json!({"properties": {"n": nest}, "items": nest, "minimum": 1});
    let definitions = Map::from_iter([("nest".into(), nest)]);
    let (is_regular, may_be_wide) = (!dice.one_in(3), dice.one_in(5));
    let mut writer = Writer { dice, definitions, next_key: 0, is_regular, may_be_wide };
    let mut root = writer.container(2);
    let mut shapes = Vec::new();
    for index in 0..DEFINITIONS {
        let (schema, shape) = writer.container(1);
        writer.definitions.insert(index.to_string(), schema);
        shapes.push(shape);
    }
    if writer.dice.one_in(16) {
        root = writer.schema(1);
    }
    shapes.push(root.1);
    (json!({"allOf": [root.0], "$defs": writer.definitions}), shapes)
}

struct Writer<'d, 'b> {
    dice: &'d mut Dice<'b>,
    definitions: Map<String, Value>,
    /// Keys are taken in turn, so that the parts of one object seldom contradict each other.
    next_key: usize,
    /// Whether to leave out what sends a container, and so all inside it, to the tape.
    is_regular: bool,
    /// Whether an object may yet have very many keys, which makes records slow to check.
    may_be_wide: bool,
}

impl Writer<'_, '_> {
    fn schema(&mut self, depth: usize) -> (Value, Shape) {
        match self.dice.below(if depth == 0 { 11 } else { 20 }) {
            0..=7 => {
                let leaf = &LEAVES[self.dice.below(LEAVES.len())];
                (parsed(leaf.schema), Shape::Leaf(leaf))
            }
            8 => (true.into(), Shape::Any),
            9 if self.dice.flip() => (json!({"$ref": "#/$defs/nest"}), Shape::Nest),
            9 => (true.into(), Shape::Nest),
            10 => {
                // A record may end the recursion with `null`.
                let index = self.dice.below(DEFINITIONS + 1);
                let uri =
                    if index == DEFINITIONS { "#".into() } else { format!("#/$defs/{index}") };
                (json!({"anyOf": [{"type": "null"}, {"$ref": uri}]}), Shape::Definition(index))
            }
            11 | 12 if !self.is_regular => {
                let ((a, first), (b, second)) = (self.schema(depth - 1), self.schema(depth - 1));
                (self.choice(a, b), Shape::Either(vec![first, second]))
            }
            _ => self.container(depth - 1),
        }
    }

    fn container(&mut self, depth: usize) -> (Value, Shape) {
        if self.dice.one_in(5) {
            return self.array(depth);
        }
        let (mut schema, fields) = self.object(depth, 2);
        if !self.dice.one_in(4) {
            schema["type"] = "object".into();
        }
        (self.wrapped(schema), Shape::Object(fields))
    }

    /// `levels` is how many more applicators may stand around its members.
    fn object(&mut self, depth: usize, levels: usize) -> (Value, Vec<Field>) {
        let inner = if self.is_regular { 0 } else { levels.saturating_sub(1) };
        let (mut schema, fields) = match self.dice.below(if levels == 0 { 1 } else { 20 }) {
            0..=8 if self.may_be_wide => self.wide(depth),
            0..=8 => self.members(depth),
            11 if self.is_regular => self.members(depth),
            9 | 10 => {
                let parts = (0..2 + self.dice.below(4)).map(|_| self.part(depth, inner));
                let (schemas, fields): (Vec<_>, Vec<_>) = parts.unzip();
                (json!({"allOf": schemas}), fields.concat())
            }
            11 => {
                let ((a, first), (b, second)) = (self.part(depth, 0), self.part(depth, inner));
                (self.choice(a, b), vec![Field::Either(vec![first, second])])
            }
            12 if self.is_irregular(1) => self.untagged_union(depth),
            _ => self.union(depth, inner),
        };
        if self.is_irregular(if levels == 2 { 3 } else { 12 }) {
            let has_all_members = levels == 2 && schema.get("allOf").is_none();
            let choices = &OBJECT_EXTRAS[if has_all_members { 0 } else { 3 }..];
            extend(&mut schema, self.dice.pick(choices));
        }
        (schema, fields)
    }

    /// One of several schemas for the same object.
    fn part(&mut self, depth: usize, levels: usize) -> (Value, Vec<Field>) {
        let (schema, fields) = self.object(depth.saturating_sub(1), levels);
        (self.wrapped(schema), fields)
    }

    fn members(&mut self, depth: usize) -> (Value, Vec<Field>) {
        let (mut schema, mut fields) = (json!({"properties": {}, "required": []}), Vec::new());
        if self.is_regular {
            // A lone key would be searched for on the tape.
            schema["properties"] = json!({"k998": {"type": "null"}, "k997": false});
        }
        for _ in 0..self.dice.pick(&[0, 1, 1, 2, 2, 3, 3, 4]) {
            self.next_key += 1 + usize::from(self.dice.one_in(4));
            let (key, is_required) = (KEYS[self.next_key % KEYS.len()], self.dice.flip());
            let (value, shape) = self.schema(depth);
            fields.push(add_member(&mut schema, key, value, shape, is_required));
        }
        (schema, fields)
    }

    /// About as many required keys as one word has bits, or two words.
    fn wide(&mut self, depth: usize) -> (Value, Vec<Field>) {
        self.may_be_wide = false;
        let (mut schema, mut fields) = self.members(depth);
        let count = self.dice.pick(&[64, 62, 63, 65, 66, 90, 127, 130]);
        for key in (0..count).map(|index| format!("k{index}")) {
            let leaf = &LEAVES[5];
            fields.push(add_member(
                &mut schema,
                &key,
                parsed(leaf.schema),
                Shape::Leaf(leaf),
                true,
            ));
        }
        let first = self.dice.below(fields.len());
        fields.rotate_left(first);
        (schema, fields)
    }

    /// Branches that only their keys tell apart.
    fn untagged_union(&mut self, depth: usize) -> (Value, Vec<Field>) {
        let branches = (0..3 + self.dice.below(4)).map(|_| self.part(depth, 0));
        let (schemas, shapes): (Vec<_>, _) = branches.unzip();
        (json!({self.dice.pick(&["anyOf", "oneOf"]): schemas}), vec![Field::Either(shapes)])
    }

    /// Branches with a tag, and members that they share.
    fn union(&mut self, depth: usize, levels: usize) -> (Value, Vec<Field>) {
        // A `then` does not test its tag again, so only there does a wrong guess at the tag show.
        let form = self.dice.pick(&["else", "else", "else", "allOf", "anyOf", "oneOf", "oneOf"]);
        let has_ifs = matches!(form, "else" | "allOf");
        let key = self.dice.pick(&TAG_KEYS);
        let mut tags = self.dice.some(&TAGS[1..], 4);
        tags.push(TAGS[0]);
        let (mut branches, mut shapes, first_key) = (Vec::new(), Vec::new(), self.next_key);
        let mut last_key = first_key;
        for &tag in &tags {
            // The same keys mean something else in each branch.
            self.next_key = first_key;
            let (mut branch, mut fields) = self.object(depth.saturating_sub(1), levels);
            last_key = last_key.max(self.next_key);
            let mut test = json!({"properties": {}, "required": []});
            let tagged = if has_ifs { &mut test } else { &mut branch };
            let is_required = !self.is_irregular(8);
            let member =
                add_member(tagged, key, json!({"const": tag}), Shape::Tag(tag), is_required);
            fields.insert(self.dice.below(fields.len() + 1), member);
            branches.push(if has_ifs {
                json!({"if": test, "then": branch})
            } else {
                self.wrapped(branch)
            });
            shapes.push(fields);
        }
        self.next_key = last_key;
        let has_base = self.dice.flip();
        let (mut schema, mut fields) =
            if has_base { self.members(depth) } else { (json!({}), Vec::new()) };
        if (has_base || !self.is_regular) && self.dice.flip() {
            let tests =
                [json!({"enum": tags}), json!({"maxLength": 1}), json!({"pattern": "^[x-z]"})];
            let test = tests[self.dice.below(tests.len())].clone();
            add_member(&mut schema, key, test, Shape::Any, true);
        }
        if form == "else" {
            let chain = branches.into_iter().reduce(|rest, mut first| {
                first["else"] = rest;
                first
            });
            schema["allOf"] = json!([chain]);
        } else {
            schema[form] = branches.into();
        }
        fields.insert(self.dice.below(fields.len() + 1), Field::Either(shapes));
        (schema, fields)
    }

    fn array(&mut self, depth: usize) -> (Value, Shape) {
        let (items, rest) = if self.dice.flip() && depth > 0 {
            self.container(depth - 1)
        } else {
            self.schema(depth)
        };
        let keyword = if self.is_irregular(8) { "unevaluatedItems" } else { "items" };
        let (mut schema, mut prefix) = (json!({keyword: items}), Vec::new());
        if self.is_irregular(4) {
            let schemas: Vec<_>;
            (schemas, prefix) = (0..=self.dice.below(2)).map(|_| self.schema(0)).unzip();
            schema["prefixItems"] = schemas.into();
        }
        let count = self.dice.pick(&[(0, 3), (0, 1), (1, 3), (2, 2)]);
        if self.dice.flip() {
            schema["minItems"] = (prefix.len() + count.0).into();
            schema["maxItems"] = (prefix.len() + count.1).into();
        }
        if self.dice.flip() {
            schema["type"] = "array".into();
        }
        if self.is_irregular(3) {
            extend(&mut schema, self.dice.pick(ARRAY_EXTRAS));
        }
        (self.wrapped(schema), Shape::Array { prefix, rest: Box::new(rest), count })
    }

    fn is_irregular(&mut self, one_in: usize) -> bool {
        !self.is_regular && self.dice.one_in(one_in)
    }

    /// A schema that most values of `a` and of `b` pass.
    fn choice(&mut self, a: Value, b: Value) -> Value {
        match self.dice.below(4) {
            0 => json!({"anyOf": [a, b]}),
            1 => json!({"oneOf": [a, b]}),
            2 => json!({"if": a, "else": b}),
            _ => json!({"if": {"not": a}, "then": b}),
        }
    }

    /// `schema`, or one that takes other code to mean much the same.
    fn wrapped(&mut self, schema: Value) -> Value {
        match self.dice.below(20) {
            14 => json!({"not": {"not": schema}}),
            15 => json!({"oneOf": [{"type": "null"}, schema]}),
            16 => json!({"if": {"type": ["object", "array"]}, "then": schema, "else": false}),
            17.. => {
                // A definition that is used twice stays a call.
                let name = format!("called{}", self.definitions.len());
                let call = json!({"$ref": format!("#/$defs/{name}")});
                self.definitions.insert(name, schema);
                json!({"if": {"type": "string"}, "then": {"not": call}, "else": call})
            }
            _ => schema,
        }
    }
}

fn add_member(
    object: &mut Value,
    key: &str,
    schema: Value,
    value: Shape,
    is_required: bool,
) -> Field {
    object["properties"][key] = schema;
    let mut required =
        object["required"].take().as_array_mut().map(std::mem::take).unwrap_or_default();
    if is_required && !required.iter().any(|known| known == key) {
        required.push(key.into());
    }
    object["required"] = required.into();
    Field::Member { key: key.into(), value, is_required }
}

/// Adds the keywords of `more` that `schema` lacks.
fn extend(schema: &mut Value, more: &str) {
    for (keyword, value) in serde_json::from_str::<Map<String, Value>>(more).unwrap() {
        schema.as_object_mut().unwrap().entry(keyword).or_insert(value);
    }
}

fn parsed(schema: &str) -> Value {
    schema.parse().unwrap()
}
