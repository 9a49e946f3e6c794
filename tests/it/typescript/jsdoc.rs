//! JSDoc constraints and annotations.

use super::{assert_type, typescript};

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
