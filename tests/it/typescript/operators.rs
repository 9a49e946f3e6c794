//! The type operators and utility types.

use super::{assert_type, lines};

#[test]
fn keyof() {
    assert_type("", "keyof { a: 1; [k: string]: 1 }", r#""z" 1"#, "null");
    assert_type("", "keyof Record<string, 1>", r#""z""#, "1");
    assert_type("", "keyof { '1': 1; 2: 2 }", r#""1" 2"#, r#"1 "2""#);
    assert_type("", "keyof ({ a: 1; b: 1 } | Record<string, 1>)", r#""a""#, r#""c""#);
    assert_type("", "keyof { a: 1; 2: 2 } & string", r#""a""#, "2");
}

#[test]
fn indexed_access() {
    assert_type("", "{ p: { a?: 1 }['a'] }", r#"{} {"p":1}"#, r#"{"p":null}"#);
    assert_type("", "({ k: 1 } | { k: 2 })['k']", "1 2", "3");
    assert_type("", "{ a: 1; [k: string]: 1 | 2 }['z']", "2", "3");
    assert_type("", "[1, 2, ...3[]][number]", "1 2 3", "4");
    assert_type("", "[1, ...2[]][5] | [0, 0, 0]['length']", "2 3", "1");
}

#[test]
fn a_base_may_name_a_property_of_what_extends_it() {
    let source = "interface Base { type: Shape['type'] } type Shape = A | B
        interface A extends Base { type: 'a' } interface B extends Base { type: 'b' }";
    assert_type(source, "Base", r#"{"type":"b"}"#, r#"{"type":"c"}"#);
}

#[test]
fn mapped_types() {
    let maps = "type Nullable<T> = { [K in keyof T]: T[K] | null }; type Same<T> = { [K in keyof T]: T[K] }";
    assert_type(maps, "Nullable<{ a: 1 } | 5 | 2[]>", r#"{"a":null} 5 [2,null]"#, "null {} [1]");
    assert_type(maps, "Nullable<[1, ...2[]]>", "[null,2,null]", "[2] [1,1]");
    assert_type(maps, "Same<[1, 2?]>", "[1] [1,2]", "[1,null]");
    assert_type(
        "",
        "{ [K in 'a' | `x${string}` | number]+?: 1 }",
        r#"{"b":2}"#,
        r#"{"xy":2} {"3":2}"#,
    );
    assert_type(
        "type U = { k: 1; a: 1 } | { k: 2 }",
        "{ [K in keyof U]: U[K] }",
        r#"{"k":1}"#,
        "{}",
    );
}

#[test]
fn required_removes_undefined_only_from_what_was_optional() {
    let required = "Required<{ a?: 1 | undefined; b: 2 | undefined }>";
    assert_type("", required, r#"{"a":1}"#, r#"{"b":2}"#);
    assert_type("", "Required<[1?, 2?]>", "[1,2]", "[1]");
    assert_type("", "Partial<[1, 2]>", "[] [1]", "[2] [null]");
}

#[test]
fn a_recursive_mapping_goes_through_any_number_of_declared_types() {
    let chain =
        lines(100, |n| format!("interface T{n} {{ v: 1; next: T{} | null }}", (n + 1) % 100));
    let source = format!("{chain} type Deep<T> = {{ [K in keyof T]?: Deep<T[K]> }}");
    assert_type(&source, "Deep<T0>", r#"{"next":{"next":null}}"#, r#"{"next":{"v":2}}"#);
}

#[test]
fn pick_and_omit() {
    assert_type("", "Pick<Record<string, 1>, 'a'>", r#"{"a":1,"b":2}"#, "{}");
    assert_type("", "Omit<{ a: 1; on1: 1 }, `on${string}`>", r#"{"a":1,"on1":2}"#, "{}");
    assert_type("", "Omit<{ a: 1; [k: string]: 1 | 2 }, 'b'>", r#"{} {"a":2}"#, r#"{"b":3}"#);
    assert_type("", "Omit<{ a: 1; b: ReturnType<No> }, 'b'>", r#"{"a":1}"#, "{}");
    assert_type("", "Pick<{ a?: 1 } | { a: 2 }, 'a'>", r#"{} {"a":2}"#, r#"{"a":3}"#);
}

#[test]
fn assignability() {
    assert_type("", "Extract<'a1' | 'b1' | 2, `a${number}`>", r#""a1""#, r#""b1" 2"#);
    assert_type("", "Extract<1 | 2[] | { a: 1 }, object>", r#"[2] {"a":1}"#, "1");
    assert_type("", "Extract<1[] | 'a'[] | [2, 3], number[]>", "[1] [2,3]", r#"["a"]"#);
    assert_type("", "Extract<[1] | [1, 2] | 3[], [1, 2?]>", "[1] [1,2]", "[3]");
    assert_type(
        "",
        "Extract<{ a?: 1; k: 1 } | { a: 1; k: 2 }, { a: 1 }>",
        r#"{"a":1,"k":2}"#,
        r#"{"a":1,"k":1}"#,
    );
    assert_type("", "Exclude<{ k: 1 | 2 }, { k: 1 }>", r#"{"k":1}"#, "{}");
    assert_type("enum E { A, B }", "Exclude<E, E.A> | Exclude<5, unknown>", "1", "0 5");
    let lists = "type A = { v: 1; n?: A }; type B = { v: number; n?: B }";
    assert_type(lists, "Exclude<A | 0, B>", "0", r#"{"v":1}"#);
}

#[test]
fn members_with_different_tags_drop_out_of_an_intersection() {
    let union = "type U = { k: 'a'; x: 1 } | { k: 'b'; y: 2 }";
    assert_type(union, "(U & { k: 'a' })['x']", "1", "2");
}

#[test]
fn a_wide_member_absorbs_narrow_ones() {
    assert_type("", "Record<'a' | string, 1>", "{}", r#"{"a":2}"#);
    assert_type("", "Extract<1 | number, 1> | Extract<unknown | 2, 2>", "", "1 2");
    assert_type("", "{ a: any | unknown | undefined }", r#"{} {"a":1}"#, "1");
}

#[test]
fn case_operators() {
    assert_type(
        "",
        "Lowercase<'ÀB'> | Uncapitalize<'ÉF'> | Capitalize<''>",
        r#""àb" "éF" """#,
        r#""éf""#,
    );
}

#[test]
fn typeof_constants() {
    let values = "const A = ['a', -1] as const; const B = [...A, `b`] as const satisfies unknown[]
        const O = { x: 1, 'y-z': { deep: B }, f: run() } as const; const P = { ...O, w: A[0] } as const
        enum E { One = 1 } declare const D: readonly ['d']";
    assert_type(values, "(typeof B)[number]", r#""a" -1 "b""#, r#""c""#);
    assert_type(values, "keyof typeof P", r#""x" "y-z" "f" "w""#, "1");
    assert_type(values, "typeof P.w | (typeof O)['y-z']['deep'][2]", r#""a" "b""#, "-1");
    assert_type(values, "keyof typeof E | typeof E.One | (typeof D)[0]", r#""One" 1 "d""#, "0");
}

#[test]
fn an_unused_argument_is_not_refused() {
    assert_type("type First<A, B> = A", "First<1, Awaited<No>>", "1", "2");
}
