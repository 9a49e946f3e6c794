//! Whether a schema accepts every record of an older one.

mod random;
mod suites;

use serde_json::{Value, json};
use tapeline::{Advice, Compat, Draft, Limits, Notation, Schema};

fn compile(schema: &Value) -> Schema {
    Schema::compile(&schema.to_string()).unwrap()
}

/// The record, or else the verdict.
fn answer(compat: Compat) -> String {
    match compat {
        Compat::Compatible => "compatible".into(),
        Compat::Incompatible(example) => example.record().into(),
        Compat::Unknown(obstacle) => format!("unknown: {}", obstacle.message()),
    }
}

/// Each line has an old schema, a new one and the answer, with ` | ` between them.
#[track_caller]
fn check(compare: fn(&Schema, &Schema) -> Compat, table: &str) {
    let wrong = |line: &str| {
        let [old, new, expected] = line.trim().split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let [old, new] = [old, new].map(|text| Schema::compile(text).unwrap());
        let found = answer(compare(&new, &old));
        (found != expected).then(|| format!("{line}\n  gave {found:.200}"))
    };
    crate::support::assert_none(&table.trim().lines().filter_map(wrong).collect::<Vec<_>>());
}

#[test]
fn numbers_are_exact() {
    check(
        Schema::compat,
        r#"
        {"type": "integer", "exclusiveMinimum": 0} | {"minimum": 1} | compatible
        {"type": "number", "exclusiveMinimum": 0} | {"minimum": 1} | 0.1
        {"multipleOf": 0.3} | {"multipleOf": 0.1} | compatible
        {"multipleOf": 0.1} | {"multipleOf": 0.3} | 1
        {"allOf": [{"multipleOf": 4}, {"multipleOf": 6}]} | {"multipleOf": 12} | compatible
        {"type": "integer", "minimum": 1, "maximum": 3} | {"enum": [1, 2, 3.0]} | compatible
        {"type": "integer", "minimum": 1, "maximum": 4} | {"enum": [1, 2, 4]} | 3
        {"maximum": 9007199254740993} | {"maximum": 9007199254740992} | 9007199254740993
        {"maximum": 1e-500} | {"maximum": 0} | 1e-500
        {"maximum": 1e308} | {"maximum": 1.7976931348623157e308} | compatible
        {"type": "integer"} | {"$schema": "http://json-schema.org/draft-04/schema#", "type": "integer"} | 0.0
        "#,
    );
}

#[test]
fn regular_patterns_are_decided_with_lengths() {
    check(
        Schema::compat,
        r#"
        {"pattern": "^[a-c]{2,4}$"} | {"pattern": "^\\w+$", "maxLength": 4} | compatible
        {"pattern": "^[a-c]{2,5}$"} | {"pattern": "^\\w+$", "maxLength": 4} | "aaaaa"
        {"pattern": "^(ab)+$", "maxLength": 5} | {"pattern": "^ab(ab)?$"} | compatible
        {"type": "string", "pattern": "^[ab]c?$"} | {"enum": ["a", "b", "ac", "bc"]} | compatible
        {"type": "string", "pattern": "^[ab]c?$"} | {"enum": ["a", "b", "ac"]} | "bc"
        {"pattern": "^\\p{Lu}$"} | {"pattern": "^[A-Z]$"} | "À"
        {"pattern": "\\bx"} | {"pattern": "(^|\\W)x"} | compatible
        {"pattern": "^(aa)+$"} | {"pattern": "^(a+)\\1$"} | unknown: cannot decide what "pattern" allows here
        {"pattern": "^(a+)\\1$"} | {"pattern": "^(a+)\\1$", "minLength": 1} | compatible
        "#,
    );
}

#[test]
fn containers_and_recursion_are_decided() {
    check(
        Schema::compat,
        r##"
        {"items": {"type": "boolean"}, "uniqueItems": true} | {"maxItems": 2} | compatible
        {"items": {"type": "boolean"}} | {"uniqueItems": true} | [false,false]
        {"contains": {"const": 1}, "minContains": 2} | {"minItems": 2, "contains": {"minimum": 0}} | compatible
        {"prefixItems": [true], "unevaluatedItems": false} | {"maxItems": 1} | compatible
        {"propertyNames": {"enum": ["a", "b"]}} | {"maxProperties": 2} | compatible
        {"propertyNames": {"enum": ["a", "b"]}} | {"maxProperties": 1} | {"a":null,"b":null}
        {"patternProperties": {"^x-": {"const": 1}}} | {"patternProperties": {"^x-a": {"minimum": 1}}} | compatible
        {"anyOf": [{"properties": {"a": {"const": 1}}}, true], "unevaluatedProperties": false} | {"additionalProperties": {"const": 1}} | compatible
        {"type": ["array", "integer"], "items": {"$ref": "#"}} | {"type": ["array", "number"], "items": {"items": {"$ref": "#"}}} | compatible
        {"type": ["array", "integer"], "items": {"$ref": "#"}} | {"items": {"items": {"minimum": 0}}} | [[-1]]
        {"type": "object", "required": ["a"], "properties": {"a": {"$ref": "#"}}} | false | compatible
        "##,
    );
}

#[test]
fn a_large_tagged_union_is_compared_branch_by_branch() {
    let union = |kind: &dyn Fn(usize) -> &'static str| {
        let variant = |tag| {
            let properties = json!({"tag": {"const": tag}, "n": {"type": kind(tag)}});
            json!({"type": "object", "required": ["tag"], "properties": properties})
        };
        compile(&json!({"oneOf": Vec::from_iter((0..40).map(variant))}))
    };
    let old = union(&|_| "integer");
    assert_eq!(answer(union(&|_| "number").compat(&old)), "compatible");
    let new = union(&|tag| if tag == 33 { "string" } else { "number" });
    let record: Value = serde_json::from_str(&answer(new.compat(&old))).unwrap();
    assert_eq!(record, json!({"tag": 33, "n": 0}));
}

#[test]
fn undeclared_keys_can_be_assumed_absent() {
    check(
        Schema::compat_declared_keys_only,
        r##"
        {"properties": {"a": {"$ref": "#"}}} | {"properties": {"a": {"$ref": "#"}, "b": {"const": 1}}} | compatible
        {"items": {"allOf": [{"properties": {"a": true}}, {"required": ["b"]}]}} | {"items": {"maxProperties": 2}} | compatible
        {"allOf": [{"properties": {"a": true}}, {"required": ["b"]}]} | {"properties": {"a": false}} | {"b":null,"a":null}
        {"additionalProperties": {"const": 1}} | {"properties": {"b": {"const": 2}}} | {"b":1}
        {"properties": {"a": true}} | {"properties": {"a": {"maxProperties": 0}}} | {"a":{"key":null}}
        {"const": {"a": 1}} | {"maxProperties": 0} | {"a":1}
        {"anyOf": [{"required": ["a"], "properties": {"x": true}}, {"required": ["b"]}]} | {"dependentRequired": {"x": ["a"]}} | compatible
        "##,
    );
    let old = compile(&json!({"properties": {"a": {"type": "integer"}}}));
    let advice = |new| match compile(&new).compat(&old) {
        Compat::Incompatible(example) => (example.record().to_owned(), example.advice()),
        other => panic!("{other:?}"),
    };
    let added = advice(json!({"properties": {"b": false}}));
    assert_eq!(added, (r#"{"b":null}"#.into(), Some(Advice::DeclaredKeysOnly)));
    let changed = advice(json!({"properties": {"A": false, "a": {"minimum": 0}}}));
    assert_eq!(changed, (r#"{"a":-1}"#.into(), None));
}

#[test]
fn formats_and_callbacks_are_the_same_only_if_their_code_is() {
    let asserting = Schema::builder().assert_formats(true);
    let host = |draft| asserting.clone().draft(draft).compile(r#"{"format": "hostname"}"#).unwrap();
    assert_eq!(answer(host(Draft::Draft7).compat(&host(Draft::Draft2020_12))), "compatible");
    assert_ne!(answer(host(Draft::Draft7).compat(&host(Draft::Draft4))), "compatible");
    assert_eq!(answer(host(Draft::Draft7).compat(&compile(&json!(true)))), r#""""#);

    let [any, short] = [json!({"format": "uri"}), json!({"format": "uri", "maxLength": 200})]
        .map(|it| asserting.clone().compile(&it.to_string()).unwrap());
    assert_eq!(answer(short.compat(&any)).len(), 201 + 2);

    let without = |bad: &'static str| {
        let check = move |text: &str| if text == bad { Err(String::new()) } else { Ok(()) };
        Schema::builder().format("id", check)
    };
    let (one, text) = (without("one"), r#"{"format": "id"}"#);
    let [old, same, other] = [one.clone(), one, without("two")].map(|it| it.compile(text).unwrap());
    assert_eq!(answer(same.compat(&old)), "compatible");
    assert_eq!(answer(other.compat(&old)), r#"unknown: cannot decide what "format" allows here"#);
}

#[test]
fn a_lower_limit_leaves_no_proof() {
    let shallow =
        Schema::builder().limits(Limits::default().with_depth(2)).compile("true").unwrap();
    let any = compile(&json!(true));
    assert_eq!(answer(any.compat(&shallow)), "compatible");
    assert_eq!(answer(shallow.compat(&any)), "unknown: the new schema has a lower depth limit");
}

fn read(notation: Notation, text: &str) -> Schema {
    Schema::builder().notation(notation).compile(text).unwrap()
}

#[test]
#[cfg(feature = "typescript")]
fn a_tuple_may_end_in_fixed_elements() {
    let tuple = read(Notation::TypeScript, "export type T = [string, ...number[], boolean]");
    let list = |rest| compile(&json!({"minItems": 2, "prefixItems": [true], "items": rest}));
    assert_eq!(answer(list(json!({"type": ["number", "boolean"]})).compat(&tuple)), "compatible");
    assert_eq!(answer(list(json!({"type": "boolean"})).compat(&tuple)), r#"["",0,false]"#);
}

#[test]
fn notations_differ_in_lengths_and_links() {
    let units = read(Notation::JsonType, r#"{"kind": "str", "max": 1}"#);
    let code_points = compile(&json!({"type": "string", "maxLength": 1}));
    assert_eq!(answer(code_points.compat(&units)), "compatible");
    assert_eq!(answer(units.compat(&code_points)), "\"\u{10000}\"");

    let linked = read(Notation::Cell, r#"{"type": "string", "maxLength": 1}"#);
    assert_eq!(answer(code_points.compat(&linked)), r#"{"/":""}"#);
}

#[test]
fn a_record_too_large_to_build_ends_at_the_work_limit() {
    let new = compile(&json!({"maxItems": 1_u64 << 50}));
    let expected = "unknown: the search takes more than the work limit (factor 1)";
    assert_eq!(answer(new.compat(&compile(&json!(true)))), expected);
}
