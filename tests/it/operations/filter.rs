use serde_json::{Value, json};
use tapeline::{MemoryStore, Notation, Schema, Selection};

use super::{compile, on_a_small_stack};
use crate::support::{case_file, read_json};

fn link(id: &str) -> Value {
    json!({"/": id})
}

/// A closed object that declares `keys`.
fn closed(keys: &[&str]) -> Value {
    let properties: Value = keys.iter().map(|&key| (key, json!({}))).collect();
    json!({"properties": properties, "additionalProperties": false})
}

/// What is selected, which must not depend on the optimizer.
#[track_caller]
fn filter(schema: &Value, root: &Value, store: &Value) -> Selection {
    let store = MemoryStore::from_json(store.to_string().as_bytes()).unwrap();
    let [optimized, plain] = [true, false].map(|optimize| {
        let builder = Schema::builder().notation(Notation::Cell).optimize(optimize);
        let schema = builder.compile(&schema.to_string()).unwrap();
        schema.validator().filter(root.to_string().as_bytes(), &store).unwrap()
    });
    assert_eq!(optimized, plain, "{schema} on {root}");
    optimized
}

fn data(selection: &Selection) -> Option<Value> {
    selection.data().map(|text| serde_json::from_str(text).unwrap())
}

/// Asserts which keys stay of an object that has `a`, `b` and `c`. `None` is for an invalid one.
#[track_caller]
fn assert_keeps(schema: Value, expected: Option<&str>) {
    let found = data(&filter(&schema, &json!({"a": 1, "b": 2, "c": 3}), &json!({})));
    let keys = found.map(|data| data.as_object().unwrap().keys().cloned().collect::<String>());
    assert_eq!(keys.as_deref(), expected, "{schema}");
}

#[test]
fn the_three_states_of_additional_properties() {
    let root = json!({"title": "Tides", "author": link("w"), "press": link("p")});
    let store = json!({"w": "Imre", "p": "Northbank"});
    let mut schema =
        json!({"properties": {"title": {"type": "string"}, "author": {"type": "string"}}});
    let found = filter(&schema, &root, &store);
    assert_eq!(found.cells(), ["w"]);
    assert_eq!(data(&found), Some(json!({"title": "Tides", "author": "Imre", "press": link("p")})));

    schema["additionalProperties"] = json!(true);
    let found = filter(&schema, &root, &store);
    assert_eq!(found.cells(), ["p", "w"]);
    assert_eq!(
        data(&found),
        Some(json!({"title": "Tides", "author": "Imre", "press": "Northbank"}))
    );

    schema["additionalProperties"] = json!(false);
    let found = filter(&schema, &root, &store);
    assert!(found.is_valid() && found.cells().is_empty());
    assert_eq!(data(&found), Some(json!({"title": "Tides", "author": link("w")})));
}

#[test]
fn what_is_valid_without_the_filter_selects_the_same() {
    let cases = read_json::<Vec<Value>>(&case_file("select.json"));
    for case in cases.iter().filter(|case| case["valid"] == true) {
        let found = json!(filter(&case["schema"], &case["data"], &case["store"]));
        for field in ["valid", "cells", "classification"] {
            assert_eq!(found[field], case[field], "{field} of {}", case["description"]);
        }
    }
}

#[test]
fn schemas_that_apply_together_unite_their_members() {
    assert_keeps(closed(&[]), Some(""));
    assert_keeps(closed(&["b"]), Some("b"));
    assert_keeps(
        json!({"patternProperties": {"[ac]": {}}, "additionalProperties": false}),
        Some("ac"),
    );
    assert_keeps(json!({"allOf": [closed(&["a"]), closed(&["c"])]}), Some("ac"));
    assert_keeps(json!({"allOf": [closed(&["a"]), {"type": "object"}]}), Some("a"));
    assert_keeps(json!({"allOf": [closed(&["a"]), true]}), Some("abc"));
    let extended =
        json!({"$ref": "#/$defs/a", "properties": {"b": {}}, "$defs": {"a": closed(&["a"])}});
    assert_keeps(extended, Some("ab"));
    assert_keeps(json!({"dependentSchemas": {"c": closed(&["a"])}}), Some("a"));
}

#[test]
fn a_union_filters_only_if_it_must() {
    let failing = json!({"properties": {"b": {}, "c": {"type": "string"}}});
    assert_keeps(json!({"anyOf": [closed(&["a"]), closed(&["b"])]}), Some("ab"));
    assert_keeps(json!({"anyOf": [closed(&["a"]), failing]}), Some("a"));
    assert_keeps(json!({"anyOf": [closed(&["a"]), {"required": ["b"]}]}), Some("abc"));
    assert_keeps(json!({"oneOf": [closed(&["a"]), closed(&["a", "b", "c"])]}), Some("abc"));
    assert_keeps(json!({"oneOf": [closed(&["a"]), failing]}), Some("a"));
    assert_keeps(json!({"oneOf": [closed(&["a"]), closed(&["b"])]}), None);

    let schema = json!({"contains": closed(&["a"]), "maxContains": 1});
    let kept = |root| data(&filter(&schema, &root, &json!({})));
    assert_eq!(kept(json!([{"a": 1}, {"b": 2}])), Some(json!([{"a": 1}, {"b": 2}])));
    assert_eq!(kept(json!([{"a": 1, "b": 2}])), Some(json!([{"a": 1}])));
}

#[test]
fn tests_see_the_value_as_it_is_written() {
    assert_keeps(json!({"not": closed(&["a"])}), Some("abc"));
    assert_keeps(json!({"if": closed(&["a"]), "then": false, "else": closed(&["b"])}), Some("b"));
    assert_keeps(json!({"properties": {"a": false}, "additionalProperties": false}), None);
    assert_keeps(json!({"maxProperties": 2, "additionalProperties": false}), None);
    assert_keeps(json!({"properties": {"a": {}}, "unevaluatedProperties": false}), None);
    assert_keeps(json!({"anyOf": [closed(&["a"])], "unevaluatedProperties": false}), Some("a"));
    assert_keeps(
        json!({"anyOf": [closed(&["a", "b", "c"])], "unevaluatedProperties": false}),
        Some("abc"),
    );
}

#[test]
fn a_cell_is_written_once() {
    let store = json!({"loop": [link("loop")], "alias": link("n"), "n": 1, "broken": link("none")});
    let root = json!([link("loop"), link("alias"), link("n"), link("broken"), link("none")]);
    let expected = json!([[link("loop")], 1, link("n"), link("broken"), link("none")]);
    assert_eq!(data(&filter(&json!({}), &root, &store)), Some(expected));
    assert_eq!(data(&filter(&json!({}), &link("alias"), &store)), Some(json!(1)));

    let stream_first = json!({"prefixItems": [{"asStream": true}, {}]});
    let found = filter(&stream_first, &json!([link("n"), link("n")]), &store);
    assert_eq!(data(&found), Some(json!([link("n"), 1])));
}

#[test]
fn a_cell_under_several_schemas_has_what_each_selects() {
    let store = json!({"x": {"a": 1, "b": link("y"), "c": 3}, "y": 2});
    let schema = json!({"prefixItems": [closed(&["a"]), {"properties": {"b": {}}}]});
    let found = filter(&schema, &json!([link("x"), link("x")]), &store);
    assert_eq!(data(&found), Some(json!([{"a": 1, "b": 2}, link("x")])));
}

#[test]
fn a_link_that_only_a_failing_branch_followed_stays() {
    let schema = json!({"anyOf": [{"items": {"type": "number"}}, {"minItems": 2}]});
    let root = json!([link("n"), "text"]);
    assert_eq!(data(&filter(&schema, &root, &json!({"n": 1}))), Some(root));
}

#[test]
fn numbers_and_strings_keep_their_text() {
    let cell = r#" {"k": 0, "\u0061\"" : [1.0E+2, "\u00e9\/", {}, []], "k": 123456789012345678901234567890} "#;
    let store = MemoryStore::from_iter([("c", cell)]);
    let mut validator = compile(Notation::Cell, &json!({})).validator();
    let root = br#"[-0.0, {"/": "c"}]"#;
    assert_eq!(
        validator.filter(root, &store).unwrap().data(),
        Some(r#"[-0.0,{"\u0061\"":[1.0E+2,"\u00e9\/",{},[]],"k":123456789012345678901234567890}]"#)
    );
    assert_eq!(validator.select(root, &store).unwrap().data(), None);
}

#[test]
fn long_chains_need_no_stack_and_shared_cells_no_room() {
    const LENGTH: usize = 20_000;
    on_a_small_stack(|| {
        let cell = |n: usize| (n.to_string(), format!(r#"[{{"/":"{0}"}},{{"/":"{0}"}}]"#, n + 1));
        let store: MemoryStore = (0..LENGTH).map(cell).collect();
        let mut validator = compile(Notation::Cell, &json!({})).validator();
        let found = validator.filter(br#"{"/": "0"}"#, &store).unwrap();
        let data = found.data().unwrap();
        assert!(data.starts_with(&"[".repeat(LENGTH)) && data.ends_with(r#",{"/":"1"}]"#));
        assert!(data.len() < 20 * LENGTH);
    });
}
