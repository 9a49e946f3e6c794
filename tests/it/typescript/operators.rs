//! The type operators and utility types.

use super::{assert_type, lines, typescript};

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

/// Asserts of pairs of types whether the first extends the second.
#[track_caller]
fn assert_extends(declarations: &str, holds: bool, pairs: &[(&str, &str)]) {
    for (from, to) in pairs {
        let source = format!("{declarations}\ntype T = ({from}) extends ({to}) ? true : false");
        let schema = typescript().entry("T").compile(&source).expect(&source);
        let verdicts = [&b"true"[..], b"false"].map(|record| schema.is_valid(record));
        assert_eq!(verdicts, [holds, !holds], "{from} extends {to}");
    }
}

#[test]
fn what_extends_what() {
    let source = "interface I { a: 1 }";
    assert_extends(
        source,
        true,
        &[
            ("never", "1"),
            ("0", "1 & any"),
            ("{}", "object"),
            ("{}", "{ a?: 1 }"),
            ("{}", "Record<string, 1>"),
            ("{ a?: 1 }", "Record<string, 1>"),
            ("I", "Record<string, any>"),
            ("[1, 2]", "{ length: 2; 0: 1 }"),
            ("'a'", "{ length: number }"),
            ("`a${number}`", "`a${string}`"),
            ("'length' | 'push' | '0'", "keyof [1]"),
            ("1 | 'a' | symbol", "keyof any"),
            ("Promise<1>", "PromiseLike<number>"),
            ("Map<1, 2>", "ReadonlyMap<number, number>"),
            ("TypeError", "Error"),
            ("Date", "object"),
            ("(a: number) => 1", "(a: 1, b: 2) => void"),
            ("(a: 1) => 1", "(...all: any[]) => unknown"),
            ("(a: 1) => 1", "(...all: never) => unknown"),
            ("new () => I", "Function"),
        ],
    );
    assert_extends(
        source,
        false,
        &[
            ("1 | 2", "1"),
            ("[any]", "[never]"),
            ("unknown", "{}"),
            ("null", "{}"),
            ("{ b: 1 }", "{ a?: 1 }"),
            ("1", "{ a?: 1 }"),
            ("{ a?: 1 }", "{ a: 1 | undefined }"),
            ("I", "Record<string, unknown>"),
            ("1[]", "Record<string, unknown>"),
            ("'a'", "Record<string, any>"),
            ("Date", "Record<string, unknown>"),
            ("1[]", "{ 0: 1 }"),
            ("`a${string}`", "`a${number}`"),
            ("'a'", "keyof string"),
            ("Promise<1>", "Promise<2>"),
            ("(a: 1) => 1", "(a: number) => 1"),
            ("(a: 1) => 1", "() => 1"),
            ("new () => I", "() => I"),
        ],
    );
}

#[test]
fn conditional_types_distribute_over_a_bare_parameter() {
    let source =
        "type Each<T> = T extends unknown ? T[] : 0; type All<T> = [T] extends [unknown] ? T[] : 0
        type Text<T> = T extends string ? 1 : 2";
    assert_type(source, "Each<1 | 2>", "[1] [2]", "[1,2]");
    assert_type(source, "Each<boolean>", "[true]", "[true,false]");
    assert_type(source, "All<1 | 2>", "[1,2]", "0");
    assert_type(source, "Each<never>", "", "[] 0");
    assert_type(source, "Text<any>", "1 2", "3");
    assert_type(source, "Text<unknown>", "2", "1");
}

#[test]
fn an_argument_may_leave_out_the_option_that_is_tested() {
    let source = "type If<O extends { on?: boolean }> = O['on'] extends true ? 1 : 0";
    assert_type(source, "[If<{}>, If<{ on: true }>]", "[0,1]", "[1,1]");
    assert_type("", "'a' extends infer U & Pick<'a', never> ? U : 0", r#""a""#, "0");
}

#[test]
fn infer_in_objects_and_generics() {
    let source = "interface Box<T> { v: T } type Tagged<T> = { id: 1 }; type Pair<T> = [T, T]
        type Open<T> = T extends Box<infer U> ? U : 0";
    assert_type(source, "Open<Box<1> | { v: 2; w: 3 } | 4>", "1 2 0", "3 4");
    assert_type(source, "Tagged<5> extends Tagged<infer U> ? U : 0", "5", "0 1");
    assert_type(source, "[1, 2] extends Pair<infer U> ? U : 0", "1 2", "0");
    assert_type("", "{ a: 1; b: 2 } extends { a: infer U; b: infer U } ? U : 0", "1 2", "0");
    assert_type("", "{ a?: 1 } extends { a?: infer U } ? [U] : 0", "[1]", "[null] 0");
    assert_type("", "{ a: 1 | null } extends { a: infer U | null } ? U : 0", "1", "null 0");
    assert_type("", "{ a: 1 } extends { a: infer U extends string } ? U : 0", "0", "1");
    assert_type("", "{ a: 1 } extends Record<string, infer V> ? V : 0", "1", "0");
    assert_type("", "{ a: 1 } extends Record<infer K, infer V> ? [K, V] : 0", r#"["a",1]"#, "0");
    assert_type("", "Map<1, 2> extends ReadonlyMap<infer K, infer V> ? [K, V] : 0", "[1,2]", "0");
}

#[test]
fn infer_in_arrays_and_tuples() {
    let source = "type Reverse<T> = T extends [infer H, ...infer R] ? [...Reverse<R>, H] : []
        type Last<T> = T extends readonly [...unknown[], infer L] ? L : 0
        type Flat<T> = T extends Array<infer U> ? Flat<U> : T";
    assert_type(source, "Reverse<[1, 2, 3]>", "[3,2,1]", "[1,2,3]");
    assert_type(source, "Reverse<1[]>", "[]", "[1]");
    assert_type(source, "Last<[1, 2] | [...3[], 4] | 5[]>", "2 4 0", "1 3 5");
    assert_type(source, "Flat<1[][] | [2, 3[]]>", "1 2 3", "[1]");
    assert_type("", "[1, 2?, ...3[]] extends [1, ...infer R] ? R : 0", "[] [2,3]", "[3] 0");
    assert_type("", "[1, 2, 3] extends [...[1, 2], ...rest: infer R] ? R : 0", "[3]", "[2,3]");
}

#[test]
fn infer_in_templates() {
    let source =
        "type Camel<S> = S extends `${infer A}_${infer B}` ? `${A}${Capitalize<Camel<B>>}` : S
        type Letters<S> = S extends `${infer A}${infer B}` ? A | Letters<B> : never
        type Trim<S> = S extends `${' ' | '-'}${infer R}` ? Trim<R> : S
        type Count<S> = S extends `${infer N extends number}px` ? N : null";
    assert_type(source, "Camel<'a_b_c'>", r#""aBC""#, r#""aB_c""#);
    assert_type(source, "Letters<'aé'>", r#""a" "é""#, r#""" "aé""#);
    assert_type(source, "Trim<' - a'>", r#""a""#, r#""-a""#);
    assert_type(source, "Count<'-1.5px' | 'apx'>", "-1.5 null", r#""-1.5" 1"#);
    assert_type(
        "",
        "`a-${number}` extends `${infer A}-${infer B}` ? [A, B] : 0",
        r#"["a","1"]"#,
        r#"["a","b"]"#,
    );
    assert_type("", "string extends `${infer A}${infer B}` ? 1 : 0", "0", "1");
}

#[test]
fn signatures() {
    let source = "type F = (a: 1, b?: 2, ...c: 3[]) => Promise<Promise<4> | 5>
        type Both<U> = (U extends unknown ? (u: U) => void : never) extends (u: infer I) => void ? I : 0";
    assert_type(source, "Parameters<F>", "[1] [1,2,3]", "[] [1,3]");
    assert_type(source, "Awaited<ReturnType<F> | Promise<6>>", "4 5 6", "{}");
    assert_type(source, "F extends (a: 1, ...r: infer R) => unknown ? R : 0", "[2,3]", "[1]");
    assert_type(source, "Both<{ a: 1 } | { b: 2 }>", r#"{"a":1,"b":2}"#, r#"{"a":1}"#);
    assert_type("", "InstanceType<new () => { a: 1 }>", r#"{"a":1}"#, "{}");
}

#[test]
fn the_test_for_equal_types() {
    let source = "type Same<A, B> = (<G>() => G extends A ? 1 : 2) extends <G>() => G extends B ? 1 : 2 ? 1 : 0";
    assert_type(source, "[Same<1 | 2, 2 | 1>, Same<{ a: 1 }, { a: 1 }>]", "[1,1]", "[0,0]");
    assert_type(source, "Same<1, number> | Same<any, 1> | Same<{}, { a?: 1 }>", "0", "1");
    assert_type(source, "Same<{ a: 1 }, Readonly<{ a: 1 }>>", "0", "1");
    assert_type(source, "Same<{ readonly a: 1 }, Readonly<{ a: 1 }>>", "1", "0");
}

#[test]
fn case_operators_on_open_strings() {
    assert_type("", "Lowercase<string>", r#""aé1" """#, r#""aÉ""#);
    assert_type("", "Uppercase<`a${string}`>", r#""AB""#, r#""Ab" "aB""#);
    assert_type("", "Capitalize<string>", r#""Ab" "1a" """#, r#""aB""#);
}

#[test]
fn an_intersection_keeps_overloads_and_members_that_are_never() {
    assert_type("", "ReturnType<(() => 1) & (() => 2)>", "2", "1");
    assert_type(
        "",
        "keyof (({ a: never } | { a: never; b: 1 }) & { a: never })",
        r#""a""#,
        r#""b""#,
    );
}

#[test]
fn mapped_keys_are_renamed_and_filtered() {
    let source = "type Get<T> = { [K in keyof T as `get${Capitalize<K & string>}`]: T[K] }
        type Only<T, V> = { [K in keyof T as T[K] extends V ? K : never]: T[K] }
        type Known<T> = { [K in keyof T as {} extends Record<K, 1> ? never : K]: T[K] }
        type Event = { kind: 'a'; n: 1 } | { kind: 'b'; n: 2 }";
    assert_type(source, "Get<{ a: 1; b?: 2 }>", r#"{"getA":1}"#, r#"{"a":1} {"getA":1,"getB":1}"#);
    assert_type(source, "keyof Only<{ a: 1; b: 'b' }, number>", r#""a""#, r#""b""#);
    assert_type(source, "keyof Known<{ a: 1; [k: string]: 1 }>", r#""a""#, r#""b""#);
    assert_type(source, "{ [E in Event as E['kind']]: E['n'] }", r#"{"a":1,"b":2}"#, r#"{"a":1}"#);
    assert_type(source, "{ [E in Event as 'n']: E['n'] }", r#"{"n":1} {"n":2}"#, r#"{"n":3}"#);
}

#[test]
fn a_mapping_over_some_keys_of_a_type_keeps_their_modifiers() {
    let source = "type Need<T, K extends keyof T> = { [P in K]-?: T[P] }
        type Flags<T, K extends keyof T> = { [P in K]: true }";
    assert_type(source, "Need<{ a?: 1 }, 'a'>", r#"{"a":1}"#, "{}");
    assert_type(
        source,
        "[Flags<{ a?: 1 }, 'a'>, Flags<{ a: 1 }, 'a'>]",
        r#"[{},{"a":true}]"#,
        "[{},{}]",
    );
}

#[test]
fn a_recursive_conditional_type_closes_over_a_recursive_type() {
    let source = "interface Tree { v: 1; kids: Tree[] }
        type Deep<T> = T extends (infer U)[] ? Deep<U>[] : T extends object ? { [K in keyof T]?: Deep<T[K]> } : T";
    assert_type(source, "Deep<Tree>", r#"{"kids":[{"kids":[{}]}]}"#, r#"{"kids":[{"v":2}]}"#);
}

#[test]
fn library_types() {
    assert_type("", "Record<PropertyKey, never>", "{}", r#"{"a":1}"#);
    assert_type("", "PropertyKey", r#""a" 1"#, "null");
    assert_type("", "ArrayLike<1> | Iterable<2> | NoInfer<3>", "[1] [2] 3", r#"[3] "a""#);
    assert_type("", "Iterable<string>", r#"["a"] "a""#, "[1]");
    assert_type("", "[String, Number, Boolean]", r#"["a",1,true]"#, "[1,1,1]");
    assert_type("", "URL | Blob | globalThis.Map<1, 1> | Intl.Locale | null", "null", r#"{} "a""#);
    assert_type("", "{ a?: Buffer | NodeJS.Timeout | Omit<Request, 'url'> }", "{}", r#"{"a":{}}"#);
}
