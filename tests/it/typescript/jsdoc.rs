//! JSDoc constraints and annotations.

use super::types::warnings;
use super::{assert_refusals, assert_source, assert_type, typescript};

#[test]
fn every_tag() {
    assert_type("/** @exclusiveMinimum 0 @maximum 1e1 */ type N = number", "N", "0.1 10", "0 11");
    assert_type("/**@maxItems 1*/ type L = 1[]", "L", "[1]", "[1,1]");
    assert_type("/** @uniqueItems false */ type L = 1[]", "L", "[1,1]", "[2]");
    assert_type("/** @maxProperties 0 */ interface O { a?: 1 }", "O", "{}", r#"{"b":1}"#);
    assert_type("/** @asType integer */ type N = number | string", "N", r#"1 """#, "1.5");
    assert_type("/** @nullable */ type S = string", "S[]", "[null]", "[1]");
    assert_type("/**\n *@pattern ^a@b$\n */ type S = string", "S", r#""a@b""#, r#""a""#);
}

#[test]
fn only_the_comment_directly_before_counts() {
    let source =
        "/** @minimum 5 */ type A = 1; type B = number\n/** @minimum 5 */\n// why\ntype C = number";
    assert_type(source, "[B, C]", "[0,5]", "[0,4]");
    assert_type("/** mail@minimum 5 */ type N = number", "N", "0", "null");
}

#[test]
fn tags_travel() {
    let source = "interface A { /** @minimum 1 */ n?: number; /** @nullable */ s: string }
        interface B { /** @maximum 2 */ n: number } interface C extends A { n: number }
        /** @minLength 1 */ type Name = string | null; type Same<T> = { [K in keyof T]: T[K] }";
    for ty in ["A & B", "Required<Readonly<A>>", "Omit<A, 'z'>", "Same<A>"] {
        assert_type(source, ty, r#"{"n":1,"s":null}"#, r#"{"n":0,"s":""} {"n":1}"#);
    }
    assert_type(source, "A & B", "", r#"{"n":3,"s":""}"#);
    assert_type(source, "C", r#"{"n":0,"s":""}"#, "{}");
    assert_type(source, "NonNullable<Name> & { brand: 1 }", r#""a""#, r#""" null"#);
    assert_type(source, "Name | 1", r#""a" null 1"#, r#""""#);
}

#[test]
fn nullable_does_not_hide_the_keys_of_a_type() {
    let source =
        "/** @nullable */ interface A { a: 1 } interface B extends A { /** @nullable */ b: A }";
    assert_type(source, "[A, keyof A, B['b']['a']]", r#"[null,"a",1]"#, r#"[null,"a",null]"#);
}

#[test]
fn text_becomes_annotations() {
    let source = "/** An order.\n * Or two.\n * @title Order */
        export interface T { /** How many.\n @default 1\n @deprecated use m */ n: number }";
    let schema = typescript().compile(source).unwrap();
    let found = schema.validator().annotate(br#"{"n": 2}"#).unwrap().to_string();
    let expected = serde_json::json!({
        "": {"title": ["Order"], "description": ["An order.\nOr two."]},
        "/n": {"default": [1], "deprecated": [true], "description": ["How many."]},
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&found).unwrap(), expected);
}

#[test]
fn an_unknown_format_is_warned_of() {
    let schema = typescript().compile("/** @format colour */ type T = string").unwrap();
    assert_eq!(schema.warnings()[0].message(), "the format \"colour\" is unknown and not checked");
}

/// As [`assert_type`], for the value of a property that has the type `written` and the comment `tags`.
#[track_caller]
fn assert_tagged(tags: &str, written: &str, valid: &str, invalid: &str) {
    let source = format!("interface A {{ a: 1 }} interface T {{ /** {tags} */ v: {written} }}");
    let [valid, invalid] = [valid, invalid].map(|values| {
        values.split_whitespace().map(|value| format!(r#"{{"v":{value}}} "#)).collect::<String>()
    });
    assert_type(&source, "T", &valid, &invalid);
}

#[test]
fn the_prefix_of_typescript_json_schema() {
    assert_tagged("@TJS-type integer @TJS-minimum 2", "number", "2", "2.5 1");
    assert_tagged("@TJS-format email", "string", r#""a@b.co""#, r#""a""#);
    assert_tagged(r#"@TJS-pattern "^a\\d""#, "string", r#""a1""#, r#""ad""#);
    assert_tagged("@TJS-uniqueItems", "1[]", "[1]", "[1,1]");
}

#[test]
fn a_type_tag_replaces_what_is_of_another_type() {
    assert_tagged("@TJS-type string", "Date | null", r#""" null"#, "1");
    assert_tagged("@asType string @minLength 1", "ObjectId", r#""a""#, r#""" {}"#);
    assert_tagged("@asType string", "'a' | 1", r#""a""#, r#""b" 1"#);
    assert_tagged("@asType integer", "bigint", "1", r#"1.5 """#);
    assert_tagged(r#"@TJS-type ["integer", "boolean"]"#, "unknown", "1 true", "1.5 null");
    assert_tagged("@TJS-type array @items.type string", "Set<string>", r#"[""]"#, "[1] {}");
}

#[test]
fn tags_on_elements() {
    assert_tagged("@items.minimum 1\n@items.type integer", "number[]", "[1]", "[0] [1.5]");
    assert_tagged("@items minimum 1", "[number, number] | null", "[1,1] null", "[1,0]");
    assert_tagged("@items.items.maxLength 1", "string[][]", r#"[["a"]]"#, r#"[["ab"]]"#);
    assert_tagged("@items.minimum 1", "unknown", "0 [1]", "[0]");
    assert_tagged("@items.additionalProperties false", "A[]", r#"[{"a":1}]"#, r#"[{"a":1,"b":1}]"#);
    let schema = r#"@items {"type": "string", "format": "ipv4"}"#;
    assert_tagged(schema, "string[]", r#"["1.1.1.1"]"#, r#"["1"]"#);
    for tag in ["@contains.minimum 5", "@contains { minimum: 5 }"] {
        assert_tagged(tag, "number[]", "[1,5]", "[] [1]");
    }
}

#[test]
fn tags_on_keys() {
    let (exact, more) = (r#"{"a":1}"#, r#"{"a":1,"b":2}"#);
    assert_tagged("@additionalProperties false", "A", exact, more);
    assert_tagged("@TJS-additionalProperties false", "A | { b: 2 }", exact, more);
    assert_tagged("@additionalProperties false", "{}", "{}", exact);
    for tag in ["@additionalProperties.minimum 2", r#"@additionalProperties {"minimum": 2}"#] {
        assert_tagged(tag, "A", more, r#"{"a":1,"b":1}"#);
        assert_tagged(tag, "Record<string, number>", r#"{"b":2}"#, r#"{"b":1} {"b":""}"#);
    }
    for tag in ["@propertyNames.pattern ^a", "@propertyNames { pattern:'^a', }"] {
        assert_tagged(tag, "Record<string, number>", exact, more);
    }
    assert_tagged("", "{\n/** @minimum 2 */ [key: string]: number }", r#"{"b":2}"#, exact);

    let closed = "/** @additionalProperties false */ interface A { a: 1; next?: A }";
    assert_type(closed, "A", exact, r#"{"a":1,"next":{"a":1,"b":2}}"#);
    assert_type(closed, "A & { b: 2 }", more, r#"{"a":1,"b":2,"c":3}"#);
    let open = "/** @additionalProperties true */ interface T { a: 1; o?: { a: 1 } }";
    assert_source(&typescript().closed(true), open, more, r#"{"a":1,"o":{"a":1,"b":2}}"#);
}

#[test]
fn tags_whose_values_are_json() {
    assert_tagged("@enum [1, 2]", "number", "1 2", "3");
    assert_tagged("@const 'a'", "string", r#""a""#, r#""b""#);
    assert_tagged(r#"@required ["b"]"#, "A", r#"{"a":1,"b":2}"#, r#"{"a":1}"#);
    let tags = r#"@if {"minimum": 10} @then {"multipleOf": 10} @else {"multipleOf": 2}"#;
    assert_tagged(tags, "number", "20 4", "12 3");
    assert_refusals(
        &typescript(),
        &[
            ("/** @propertyNames a b */ type T = {}", "@propertyNames a b", "takes JSON"),
            ("/** @items {minimum: 'a'} */ type T = 1[]", "@items {minimum: 'a'}", "minimum"),
            ("/** @items {$ref: '#'} */ type T = 1[]", "@items {$ref: '#'}", "a reference"),
            ("/** @TJS-type int */ type T = 1", "@TJS-type int", "the name of a JSON type"),
        ],
    );
}

#[test]
fn a_hidden_property_is_left_out() {
    for tag in ["@hidden", "@ignore", "@TJS-ignore"] {
        let source = format!("interface T {{ a: 1\n/** {tag} */ cache: Map<1, 1> }}");
        assert_type(&source, "T", r#"{"a":1} {"a":1,"cache":0}"#, "{}");
        assert_eq!(warnings(&source), [""; 0]);
        assert_type(&source, "{ cache: unknown } & T", "", r#"{"a":1}"#);
    }
}

#[test]
fn only_near_misses_are_warned_of() {
    let of = |tags: &str| warnings(&format!("/** {tags} */ type T = number"));
    for (tag, meant) in [
        ("@minimun 1", "@minimum"),
        ("@maxlength 1", "@maxLength"),
        ("@items.patern a", "@pattern"),
        ("@min 1", "@minimum"),
    ] {
        assert!(
            of(tag)[0].ends_with(&format!("is not checked; did you mean \"{meant}\"?")),
            "{tag}"
        );
    }
    assert_eq!(of("@TJS-colour red"), ["the tag \"@colour\" is not checked"]);
    let ordinary = "@type {string} @enum {number} @const @constant @required @requires x @param a
        @returns b @see c @since 1 @example 2 @remarks d @readonly @internal @defaultValue 3 @property e
        @contains {@link f} @items in stock @template G @typeParam H @throws i @TJS-examples [1]";
    assert_eq!(of(ordinary), [""; 0]);
    assert_type(&format!("/** {ordinary} */ type T = number"), "T", "1.5", r#""""#);
}
