//! OpenAPI's `discriminator`: where its tags come from, and how far it may change a verdict.

use fastrand::Rng;
use serde_json::{Value, json};
use tapeline::{Notation, Schema, SchemaBuilder};

use super::{check, warnings};
use crate::support::{assert_none, disagreement};

fn builder() -> SchemaBuilder {
    Schema::builder().notation(Notation::OpenApi).entry("Pet")
}

fn api(schemas: Value) -> Value {
    json!({"openapi": "3.1.0", "components": {"schemas": schemas}})
}

fn compile(api: &Value) -> Schema {
    builder().compile(&api.to_string()).unwrap_or_else(|error| panic!("{error} in {api}"))
}

fn to(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

/// An object whose `kind` passes `tag`, and which has the key `own`.
fn pet(tag: Value, own: &str) -> Value {
    json!({"type": "object", "properties": {"kind": tag}, "required": ["kind", own]})
}

fn union(names: &[&str], mapping: Value) -> Value {
    let branches: Vec<_> = names.iter().map(|name| to(name)).collect();
    json!({"oneOf": branches, "discriminator": {"propertyName": "kind", "mapping": mapping}})
}

/// `Pet`, a union of `Cat` and `Dog`, whose tags pass these schemas.
fn cat_or_dog(cat: Value, dog: Value, mapping: Value) -> Value {
    let (cat, dog) = (pet(cat, "lives"), pet(dog, "bark"));
    api(json!({"Pet": union(&["Cat", "Dog"], mapping), "Cat": cat, "Dog": dog}))
}

fn cat(tag: impl Into<Value>) -> Value {
    json!({"kind": tag.into(), "lives": 9})
}

fn dog(tag: impl Into<Value>) -> Value {
    json!({"kind": tag.into(), "bark": true})
}

fn errors(api: &Value, record: Value) -> Vec<String> {
    let rejection = compile(api).validator().validate(record.to_string().as_bytes()).unwrap_err();
    let errors = rejection.errors().iter();
    errors.map(|error| format!("{}: {}", error.instance_location(), error.message())).collect()
}

#[track_caller]
fn assert_warns(api: &Value, text: &str) {
    let warnings = warnings(&compile(api));
    assert!(matches!(&warnings[..], [only] if only.contains(text)), "{warnings:?}");
}

#[test]
fn a_tag_may_be_a_number_or_a_boolean() {
    let mapping = json!({"1": "Cat", "2": "Dog"});
    let numbers = cat_or_dog(json!({"enum": [1, 3]}), json!({"type": "integer"}), mapping);
    let invalid = json!([cat("1"), cat(2), dog(1), dog(4), {"lives": 9}, 1]);
    check(&builder(), &numbers, json!([cat(1), cat(1.0), cat(3), dog(2)]), invalid);
    assert_eq!(errors(&numbers, cat(2)), [r#": missing required key "bark""#]);
    assert_eq!(errors(&numbers, cat(4)), ["/kind: expected 1, 2 or 3"]);
    assert_eq!(
        errors(&numbers, json!({})),
        [r#": missing required key "kind", which must be 1, 2 or 3"#]
    );

    let mapping = json!({"True": "Cat", "false": "Dog"});
    let booleans = cat_or_dog(json!({"const": true}), json!({"type": "boolean"}), mapping);
    check(&builder(), &booleans, json!([cat(true), dog(false)]), json!([dog(true), cat("True")]));
    assert_eq!(warnings(&compile(&booleans)), [""; 0]);
}

#[test]
fn a_name_that_the_branch_rejects_is_no_tag() {
    for tag in [json!({"pattern": "^[a-z]+$"}), json!({"not": {"enum": ["Cat", "Dog"]}})] {
        let api = cat_or_dog(tag.clone(), tag, json!({}));
        check(&builder(), &api, json!([cat("cat"), dog("dog")]), json!([cat("Cat")]));
        assert_warns(&api, "the discriminator is not used");
    }
    let short = json!({"type": "string", "maxLength": 3});
    let api = cat_or_dog(short.clone(), short, json!({}));
    check(&builder(), &api, json!([cat("Cat")]), json!([cat("Dog"), cat("cat")]));
}

#[test]
fn const_gives_the_tag_in_version_3_0_too() {
    let mut api = cat_or_dog(json!({"const": "cat"}), to("Tag"), json!({"puss": "Cat"}));
    api["components"]["schemas"]["Tag"] = json!({"allOf": [{"const": "dog"}]});
    api["openapi"] = json!("3.0.3");
    check(
        &builder(),
        &api,
        json!([cat("cat"), cat("puss"), dog("dog")]),
        json!([cat("dog"), cat("Cat")]),
    );
}

#[test]
fn a_mapping_to_a_value_that_the_branch_rejects_is_not_used() {
    let api = cat_or_dog(json!({"const": "cat"}), json!({"const": "dog"}), json!({"dog": "Cat"}));
    check(&builder(), &api, json!([cat("cat"), dog("dog")]), json!([cat("dog")]));
    assert_warns(&api, r#"rejects "dog" as its "kind""#);
}

#[test]
fn a_mapping_to_a_schema_outside_the_union_demands_both() {
    let mut api = cat_or_dog(json!({}), json!({}), json!({"kitten": "Kitten"}));
    api["components"]["schemas"]["Kitten"] = json!({"required": ["weeks"]});
    let valid = json!([{"kind": "kitten", "lives": 9, "weeks": 1}]);
    check(&builder(), &api, valid, json!([{"kind": "kitten", "weeks": 1}, cat("kitten")]));
}

#[test]
fn a_nested_discriminator_lends_its_tags() {
    let cats = union(&["Lion", "Tiger"], json!({}));
    let api = api(json!({
        "Pet": union(&["Cat", "Dog"], json!({"Lion": cats})),
        "Cat": cats,
        "Lion": pet(json!({}), "lives"),
        "Tiger": pet(json!({}), "stripes"),
        "Dog": pet(json!({}), "bark"),
    }));
    check(&builder(), &api, json!([cat("Lion"), dog("Dog")]), json!([cat("Tiger"), cat("Cat")]));
    assert_eq!(errors(&api, cat("x")), [r#"/kind: expected "Lion", "Tiger" or "Dog""#]);
}

#[test]
fn the_mapping_of_a_parent_names_the_branches_that_extend_it() {
    let mapping = json!({"cat": "Cat", "dog": "Dog"});
    let api = api(json!({
        "Pet": union(&["Cat", "Dog"], json!({})),
        "Animal": {"discriminator": {"propertyName": "kind", "mapping": mapping}},
        "Cat": {"allOf": [to("Animal"), {"required": ["lives"]}]},
        "Dog": {"allOf": [to("Animal"), {"required": ["bark"]}]},
    }));
    check(&builder(), &api, json!([cat("cat"), dog("dog")]), json!([cat("dog"), cat("cow")]));
}

#[test]
fn a_list_beside_the_union_limits_the_names() {
    let mut api = cat_or_dog(json!({}), json!({}), json!({}));
    let mut with_list = |tags: Value| {
        api["components"]["schemas"]["Pet"]["properties"] = json!({"kind": {"enum": tags}});
        api.clone()
    };
    let (names, others) = (with_list(json!(["Cat", "Dog"])), with_list(json!(["cat", "dog"])));
    check(&builder(), &names, json!([cat("Cat"), dog("Dog")]), json!([cat("Dog")]));
    check(
        &builder(),
        &others,
        json!([cat("cat"), cat("dog")]),
        json!([cat("Cat"), {"kind": "cat"}]),
    );
}

#[test]
fn subtypes_narrow_the_tags_that_their_parent_lists() {
    let parent = json!({
        "type": "object",
        "properties": {"kind": {"enum": ["cat", "dog", "fish"]}},
        "discriminator": {"propertyName": "kind"},
    });
    let api = api(json!({
        "Pet": parent,
        "Cat": {"allOf": [to("Pet"), pet(json!({"const": "cat"}), "lives")]},
        "Kitten": {"allOf": [to("Cat"), {"required": ["weeks"]}]},
        "Dog": {"allOf": [to("Pet"), pet(json!({"const": "dog"}), "bark")]},
    }));
    let valid = json!([cat("cat"), dog("dog"), {"kind": "fish"}]);
    check(&builder(), &api, valid, json!([dog("cat"), cat("dog"), cat("Cat"), 1]));
}

#[test]
fn a_branch_for_other_values_needs_no_tag() {
    let mut api = cat_or_dog(json!({}), json!({}), json!({}));
    let branches = json!([{"allOf": [to("Cat")]}, to("Dog"), {"type": "null"}]);
    api["components"]["schemas"]["Pet"]["oneOf"] = branches;
    check(&builder(), &api, json!([cat("Cat"), null]), json!([cat("Dog"), 1]));
    assert_eq!(warnings(&compile(&api)), [""; 0]);
}

#[test]
fn the_default_mapping_takes_other_tags_and_none() {
    for (cat_tag, unknown) in [(json!("cat"), json!("cow")), (json!(1), json!(2))] {
        let mut api = cat_or_dog(json!({"const": cat_tag}), json!({}), json!({}));
        let schemas = &mut api["components"]["schemas"];
        schemas["Dog"] = json!({"type": "object", "required": ["bark"]});
        schemas["Pet"]["discriminator"]["defaultMapping"] = json!("Dog");
        api["openapi"] = json!("3.2.0");
        let valid = json!([cat(cat_tag.clone()), dog(unknown.clone()), dog("Dog"), {"bark": 1}]);
        check(&builder(), &api, valid, json!([dog(cat_tag), cat(unknown), {}, null]));
    }
}

#[test]
fn swagger_names_the_property_alone() {
    let pet = json!({"$ref": "#/definitions/Pet"});
    let api = json!({"swagger": "2.0", "definitions": {
        "Pet": {"type": "object", "discriminator": "kind", "required": ["kind"]},
        "Cat": {"allOf": [pet, {"required": ["lives"]}]},
        "Dog": {"allOf": [pet, {"required": ["bark"]}], "x-ms-discriminator-value": "hound"},
    }});
    let valid = json!([cat("Cat"), dog("hound"), {"kind": "Pet"}]);
    check(&builder(), &api, valid, json!([dog("Cat"), cat("hound"), cat("Cow"), {}]));
}

#[test]
fn a_typescript_export_has_a_variant_for_each_tag() {
    let export = compile(&cat_or_dog(json!({}), json!({}), json!({"puss": "Cat"}))).to_typescript();
    assert!(export.warnings().is_empty(), "{:?}", export.warnings());
    for variant in [r#"kind: "puss""#, r#"kind: "Cat""#, r#"kind: "Dog""#] {
        assert!(export.text().contains(variant), "{}", export.text());
    }
    assert!(!export.text().contains("OneOf"), "{}", export.text());
}

/// Builds a random union whose branches each require a tag.
struct RandomUnion {
    rng: Rng,
    /// Whether a branch may leave its tag open, and not list the values.
    is_loose: bool,
    schemas: serde_json::Map<String, Value>,
    /// The values that are left for branches to take.
    unused: Vec<Value>,
}

impl RandomUnion {
    fn tags() -> Vec<Value> {
        let strings = ["a", "b", "c", "d", "e", "f", "1", "true", "S0", "S1", "S2", "S3"];
        let others = [json!(1), json!(2), json!(-3), json!(true), json!(false), json!(null)];
        strings.map(Value::from).into_iter().chain(others).collect()
    }

    fn document(seed: u64, is_loose: bool) -> Value {
        let (mut rng, mut unused) = (Rng::with_seed(seed), Self::tags());
        if rng.bool() {
            unused.retain(Value::is_string);
        }
        rng.shuffle(&mut unused);
        let mut this = Self { rng, is_loose, schemas: Default::default(), unused };
        let union = this.union(true);
        this.schemas.insert("Pet".into(), union);
        api(this.schemas.into())
    }

    fn define(&mut self, schema: Value) -> Value {
        let name = format!("S{}", self.schemas.len());
        self.schemas.insert(name.clone(), schema);
        to(&name)
    }

    fn inline_or_defined(&mut self, schema: Value) -> Value {
        if self.rng.u8(..4) == 0 { schema } else { self.define(schema) }
    }

    fn union(&mut self, is_outer: bool) -> Value {
        let (mut branches, mut mapping) = (Vec::new(), serde_json::Map::new());
        // A branch's name would decide among those that share a list, so this one has no names.
        let shared = (self.rng.u8(..4) == 0).then(|| {
            let mut tags = self.take_tags();
            tags.retain(|tag| self.is_loose || !tag.to_string().contains('S'));
            tags
        });
        for _ in 0..self.rng.usize(1..=3) {
            let (branch, tags) = match &shared {
                Some(tags) => (self.leaf(tags), Vec::new()),
                None if is_outer && self.rng.u8(..4) == 0 => (self.union(false), Vec::new()),
                None => {
                    let tags = self.take_tags();
                    (self.leaf(&tags), tags)
                }
            };
            let branch = self.inline_or_defined(branch);
            // Some entries are right, and the others give the branch a value that it rejects.
            let wrong = self.rng.choice(["x", "7", "Pet"]).map(Value::from);
            for tag in tags.into_iter().chain(wrong).filter(|_| self.rng.bool()) {
                let text = tag.as_str().map_or(tag.to_string(), str::to_owned);
                mapping.extend(branch.get("$ref").map(|target| (text, target.clone())));
            }
            branches.push(branch);
        }
        if self.rng.u8(..4) == 0 {
            mapping.insert("x".into(), self.define(json!({}))["$ref"].clone());
        }
        let keyword = if self.is_loose || self.rng.bool() { "anyOf" } else { "oneOf" };
        let mut union = json!({keyword: branches});
        if is_outer || self.rng.bool() {
            union["discriminator"] = json!({"propertyName": "kind", "mapping": mapping});
        }
        union
    }

    fn take_tags(&mut self) -> Vec<Value> {
        let count = self.rng.usize(1..=2).min(self.unused.len());
        self.unused.drain(..count).collect()
    }

    fn leaf(&mut self, tags: &[Value]) -> Value {
        let tag = match tags {
            _ if self.is_loose && self.rng.bool() => {
                let open = [json!({}), json!({"type": "integer"}), json!({"pattern": "^[a-f]"})];
                open[self.rng.usize(..open.len())].clone()
            }
            [only] if self.rng.bool() => json!({"const": only}),
            [a, b] if self.rng.bool() => json!({"anyOf": [{"const": a}, {"const": b}]}),
            _ => json!({"enum": tags}),
        };
        let tag = self.inline_or_defined(tag);
        let mut tagged = json!({"properties": {"kind": tag}, "required": ["kind"]});
        if self.rng.u8(..4) > 0 {
            tagged["type"] = json!("object");
        }
        let own = self.rng.choice(["p", "q"]);
        match self.rng.u8(..3) {
            0 => json!({"allOf": [self.inline_or_defined(tagged), {"required": [own]}]}),
            1 => json!({"$ref": self.define(tagged)["$ref"], "required": [own]}),
            _ => {
                tagged["required"] = json!(["kind", own]);
                tagged
            }
        }
    }
}

fn remove_discriminators(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.remove("discriminator");
            members.values_mut().for_each(remove_discriminators);
        }
        Value::Array(elements) => elements.iter_mut().for_each(remove_discriminators),
        _ => {}
    }
}

/// A random document, and the schemas that it makes with and without its discriminators.
fn random_pair(seed: u64, is_loose: bool) -> (Value, Schema, Schema) {
    let api = RandomUnion::document(seed, is_loose);
    let mut plain = api.clone();
    remove_discriminators(&mut plain);
    let (schema, plain) = (compile(&api), compile(&plain));
    (api, schema, plain)
}

fn records() -> Vec<String> {
    let mut records = vec![json!(null), json!("a"), json!({}), json!({"p": 0, "q": 0})];
    for tag in RandomUnion::tags().into_iter().chain([json!("x"), json!(7)]) {
        records.extend([json!({"kind": tag, "p": 0}), json!({"kind": tag, "p": 0, "q": 0})]);
    }
    records.iter().map(Value::to_string).collect()
}

#[test]
fn the_keyword_lets_no_record_past_an_any_of() {
    let (records, mut accepted) = (records(), 0);
    for seed in 0..150 {
        let (api, schema, plain) = random_pair(seed, true);
        let (mut schema, mut plain) = (schema.validator(), plain.validator());
        for record in records.iter().filter(|record| schema.is_valid(record.as_bytes())) {
            assert!(plain.is_valid(record.as_bytes()), "seed {seed}: {record} in {api}");
            accepted += 1;
        }
    }
    assert!(accepted > 300, "only {accepted} records were valid");
}

#[test]
fn the_keyword_changes_no_verdict_where_branches_list_their_tags() {
    let records = records();
    let (mut failures, mut accepted) = (Vec::new(), 0);
    for seed in 0..150 {
        let (api, schema, plain) = random_pair(seed, false);
        let exported = Schema::compile(schema.to_json_schema().text()).unwrap();
        let (mut plain, mut exported) = (plain.validator(), exported.validator());
        for record in &records {
            let valid = plain.is_valid(record.as_bytes());
            accepted += usize::from(valid);
            let of_export = (exported.is_valid(record.as_bytes()) != valid)
                .then(|| format!("the export should say {valid} for {record}"));
            let fault = disagreement(&schema, record, valid).or(of_export);
            failures.extend(fault.map(|fault| format!("seed {seed}: {fault} in {api}")));
        }
    }
    assert_none(&failures);
    assert!(accepted > 300, "only {accepted} records were valid");
}
