//! One snapshot per pass: the code with the pass, then without it.

use super::program;
use crate::Schema;
use crate::compile::passes::{Pass, Passes};

#[track_caller]
fn check(name: &str, pass: Pass, text: &str) {
    let schema = Schema::compile(text).unwrap();
    let [with, without] =
        [Passes::ALL, Passes::ALL.without(pass)].map(|passes| program(&schema, passes).to_string());
    assert_ne!(with, without, "the schema does not show the pass");
    insta::with_settings!({ prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, format!("{with}\nWithout the pass:\n\n{without}"), text);
    });
}

#[test]
fn equal_subschemas_share_their_code() {
    check(
        "share",
        Pass::Share,
        r#"{"properties": {"a": {"minLength": 2}, "b": {"minLength": 2}}}"#,
    );
}

#[test]
fn what_cannot_fail_is_dropped() {
    check(
        "prune",
        Pass::Prune,
        r#"{"required": ["a", "b"], "properties": {"c": {}}, "not": {"maxProperties": 1}, "enum": [{}, 1], "minLength": 1}"#,
    );
}

#[test]
fn small_references_are_inlined() {
    let text = r##"{"prefixItems": [{"$ref": "#/$defs/n"}, {"$ref": "#/$defs/n"}], "$defs": {"n": {"minimum": 0}}}"##;
    check("inline", Pass::Inline, text);
}

#[test]
fn all_of_is_flattened() {
    let text = r#"{"allOf": [{"properties": {"a": {"type": "null"}}}, {"properties": {"b": {"type": "null"}}}]}"#;
    check("flatten", Pass::Flatten, text);
}

#[test]
fn an_object_takes_one_pass() {
    let text = r#"{"properties": {"a": {"minimum": 0, "maximum": 9}, "b": true}, "required": ["a", "b"], "additionalProperties": false}"#;
    check("merge", Pass::Merge, text);
}

#[test]
fn a_union_switches_on_kind() {
    let text = r#"{"oneOf": [{"type": "string", "minLength": 2}, {"type": "array", "uniqueItems": true}, {"type": "null"}]}"#;
    check("kind_switch", Pass::KindSwitch, text);
}

#[test]
fn a_union_switches_on_its_tag() {
    let text = r#"{"type": "object", "oneOf": [
        {"required": ["t", "x"], "properties": {"t": {"const": "a"}}},
        {"required": ["t", "y"], "properties": {"t": {"const": "b"}}}]}"#;
    check("tag_switch", Pass::TagSwitch, text);
}

#[test]
fn an_if_chain_switches_on_its_tag() {
    let text = r#"{"type": "object",
        "if": {"required": ["t"], "properties": {"t": {"const": "a"}}}, "then": {"required": ["x"]},
        "else": {"if": {"required": ["t"], "properties": {"t": {"const": "b"}}}, "then": {"required": ["y"]}}}"#;
    check("tag_switch_if", Pass::TagSwitch, text);
}

#[test]
fn constants_become_one_set() {
    check(
        "enums",
        Pass::Enums,
        r#"{"oneOf": [{"const": "a"}, {"const": "b"}, {"enum": ["c", 1]}]}"#,
    );
}

#[test]
fn key_tables_hold_type_masks() {
    let text = r#"{"type": "object", "properties": {"a": {"type": "string"}, "b": {"type": "integer"}}, "required": ["a"]}"#;
    check("masks", Pass::Masks, text);
}

#[test]
fn an_array_of_scalars_is_one_loop() {
    check(
        "masks_array",
        Pass::Masks,
        r#"{"type": "array", "items": {"type": ["number", "null"]}}"#,
    );
}

#[test]
fn unevaluated_properties_are_settled_at_compile_time() {
    let text = r#"{"allOf": [{"properties": {"a": true}}], "properties": {"b": true}, "unevaluatedProperties": false}"#;
    check("unevaluated", Pass::Unevaluated, text);
}

#[test]
fn simple_patterns_need_no_engine() {
    check("patterns", Pass::Patterns, r#"{"pattern": "^x-[a-z]+$"}"#);
}

#[test]
fn a_tag_is_looked_up_once_even_where_no_branch_needs_it() {
    let text = r#"{"anyOf": [{"properties": {"t": {"const": "a"}}}, {"properties": {"t": {"const": "b"}}}, {"maxProperties": 2, "type": ["object", "null"]}]}"#;
    let listing = program(&Schema::compile(text).unwrap(), Passes::ALL).to_string();
    assert!(listing.matches("switch_text").count() <= 1, "{listing}");
}

#[test]
fn the_ifs_of_an_all_of_share_one_switch_which_the_predicted_pass_follows() {
    let text = r#"{"allOf": [
        {"if": {"properties": {"t": {"const": "a"}}}, "then": {"required": ["x", "y"]}},
        {"if": {"properties": {"t": {"const": "b"}}}, "then": {"required": ["x", "z"]}}]}"#;
    let listing = Schema::compile(text).unwrap().disassemble();
    assert_eq!(listing.matches("switch_text").count(), 1, "{listing}");
    assert!(listing.ends_with("needs a tape: none\n"), "{listing}");
}

#[test]
fn dynamic_references_are_plain_calls() {
    let text = r##"{"$dynamicAnchor": "node", "$ref": "list", "maxItems": 2, "$defs": {
        "list": {"$id": "list", "$dynamicAnchor": "node", "items": {"$dynamicRef": "#node"}}}}"##;
    let listing = program(&Schema::compile(text).unwrap(), Passes::ALL).to_string();
    insta::with_settings!({ prepend_module_to_snapshot => false }, { insta::assert_snapshot!("dynamic_ref", listing, text) });
}

#[test]
fn a_union_without_a_tag_is_sifted_by_keys() {
    let text = r##"{"type": "object", "oneOf": [
        {"allOf": [{"$ref": "#/$defs/event"}, {"required": ["issue"]}]},
        {"properties": {"repo": {"$ref": "#/$defs/repo"}, "ref": true}, "additionalProperties": false}],
        "$defs": {"event": {"properties": {"repo": {"$ref": "#/$defs/repo"}}}, "repo": {"required": ["id"]}}}"##;
    check("sieve", Pass::Sieve, text);
}

#[test]
fn a_small_union_of_flat_objects_gets_no_sieve() {
    let text =
        r#"{"type": "object", "oneOf": [{"required": ["a", "b"]}, {"required": ["a", "c"]}]}"#;
    let listing = program(&Schema::compile(text).unwrap(), Passes::ALL).to_string();
    assert!(!listing.contains("sieve"), "{listing}");
}

#[test]
fn a_case_has_no_branch_that_forbids_its_tag_and_no_second_switch_on_it() {
    let text = r#"{"type": "object", "oneOf": [
        {"required": ["t"], "properties": {"t": {"const": "a"}}},
        {"required": ["t"], "properties": {"t": {"const": "b"}}},
        {"properties": {"x": true}, "additionalProperties": false},
        {"minProperties": 3}]}"#;
    let listing = program(&Schema::compile(text).unwrap(), Passes::ALL).to_string();
    let counts = ["switch_text", "\"x\""].map(|text| listing.matches(text).count());
    assert_eq!(counts, [1, 1], "{listing}");
}

#[test]
fn an_object_that_is_refined_to_not_null_takes_one_pass() {
    let text = r##"{"allOf": [{"oneOf": [{"$ref": "#/$defs/user"}, {"type": "null"}]}, {"$ref": "#/$defs/user"}],
        "$defs": {"user": {"type": "object", "required": ["id", "name"]}}}"##;
    let listing = program(&Schema::compile(text).unwrap(), Passes::ALL).to_string();
    assert_eq!(listing.matches("  members ").count(), 1, "{listing}");
}
