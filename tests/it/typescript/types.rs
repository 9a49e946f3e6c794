//! What types mean on JSON data.

use tapeline::Schema;

use super::{assert_source, assert_type, typebox, typescript, violations};

#[test]
fn numbers_keep_their_digits() {
    assert_type("", "9007199254740993", "9007199254740993", "9007199254740992");
    assert_type("", ".5 | 5. | 1e3 | 0b11 | 0o7 | -0", "0.5 5 1000 3 7 0", "1");
    assert_type("", "{ 1e3: 1; 0x10?: 2 }", r#"{"1000":1,"16":2}"#, r#"{"1e3":1}"#);
    assert_type("", "`${1e21}|${1.50}`", r#""1e+21|1.5""#, r#""1e21|1.50""#);
}

#[test]
fn object_types_without_members_admit_all_but_null() {
    for empty in ["{}", "Object", "Empty", "Record<never, 1>", "Omit<{ a: 1 }, 'a'>"] {
        assert_type("interface Empty {}", empty, r#"1 "" [] {"a":2}"#, "null");
    }
    assert_type("", "(string | null) & {}", r#""""#, "null 1");
    assert_type("", "object & {}", "[] {}", "1");
}

#[test]
fn tuples() {
    assert_type("", "[a: 1, b?: 2, ...c: 3[]]", "[1] [1,2] [1,2,3,3]", "[] [1,3] [1,null]");
    assert_type("", "[...1[], 2, 3]", "[2,3] [1,1,2,3]", "[3] [2,2,3]");
    assert_type("", "[0, ...([1] | [2, 2])]", "[0,1] [0,2,2]", "[0,2] [0,1,1]");
    assert_type("type A = [1, 2?]", "[...A, 3]", "[1,2,3] [1,null,3]", "[1,3]");
    assert_type("type A = 1[]; type B = 2[]", "[...A, ...B, 3]", "[2,1,3]", "[1]");
    assert_type("", "[number, ...unknown[]] & (1 | 'a')[]", r#"[1,"a"]"#, r#"[] ["a"] [1,2]"#);
    assert_type("", "[1, number] & [number, 2]", "[1,2]", "[1,1] [2,2]");
}

#[test]
fn enum_initializers() {
    let flags = "const N = 9; enum E { A = -1, B, C = ~(2 * 3), D = 16 >> 1, F = (E.D | 3) & 14, G = N - 2 }";
    assert_type(flags, "E", "-1 0 -7 8 10 7", "1 11");
    assert_type("enum E { A = 'a' + 'b' } enum E { 'c-d' = 1 }", "E", r#""ab" 1"#, r#""a""#);
    assert_type("enum E { A = 1, B = f() }", "E.A", "1", "2");
    assert_type("enum E { A = 'a' }", "{ [E.A]: 1 } & Record<E, 1>", r#"{"a":1}"#, "{}");
}

#[test]
fn what_json_cannot_hold_matches_nothing_and_is_not_evaluated() {
    let runtime = "Function | RegExp | Error | WeakMap<No, No> | ReadonlySet<No> | ArrayBuffer \
        | Float32Array | 1n | (new (a: No) => No) | { (): No } | { new (): No } | Failure";
    assert_type(
        "interface Failure extends Error { a?: 1 }",
        &format!("{runtime} | 0"),
        "0",
        "{} [] 1",
    );
    assert_type("", "{ get a(): 1; set a(v); [Symbol.iterator]?(): No }", r#"{"a":1}"#, "{}");
}

#[test]
fn properties_that_no_record_can_have_are_warned_of() {
    let source =
        "type T = { f(): void\n at: Date\n until: Date | null\n ok: Date | string\n no?: never }";
    let schema = typescript().compile(source).unwrap();
    let lines: Vec<_> = schema.warnings().iter().map(|it| it.location().line()).collect();
    assert_eq!(lines, [1, 2, 3]);
    assert!(schema.warnings()[0].message().contains("\"f\", so no object is valid"));
    assert!(schema.warnings()[1].message().contains("JSON has no Date"));
}

#[test]
fn interfaces_extend_any_object_type() {
    let bases = "interface Box<T> { v: T } type U = { a: 1; b: 2 } & { c?: 3 }
        interface I extends Box<string>, Omit<U, 'b'> {} interface List extends Array<List | 1> {}";
    assert_type(bases, "I", r#"{"v":"","a":1,"b":0}"#, r#"{"v":1,"a":1} {"v":"","a":1,"c":0}"#);
    assert_type(bases, "List", "[1,[[]]]", "[2] {}");
}

#[test]
fn index_signatures() {
    let covered = r#"{"0":1} {"-1.5":1} {"-0.5":1} {"10":1}"#;
    assert_type("", "{ [k: number]: 0 }", r#"{"-0":1,"01":1,"1.0":1,"1e3":1}"#, covered);
    let both = "{ [k: string]: 1 | 2; [k: `a${string}`]: 2 | 3 }";
    assert_type("", both, r#"{"a":2,"b":1}"#, r#"{"a":1} {"a":3}"#);
    assert_type("", "{ [k: string | symbol]: 1 | undefined }", r#"{"a":1}"#, r#"{"a":null}"#);
}

#[test]
fn undefined_in_intersections() {
    assert_type("", "{ a?: 1 } & { a: 1 | undefined }", "{}", r#"{"a":2}"#);
    assert_type("", "{ a?: 1 } & { a: unknown }", r#"{"a":1}"#, "{}");
    assert_type("", "undefined", "", "null");
}

#[test]
fn brands() {
    let brand = "declare const tag: unique symbol; type Brand<T, N> = T & { [tag]: N }";
    assert_type(brand, "Brand<number, 'Id'> | Brand<'a' | 'b', 1>", r#"1 "a""#, r#""c" {}"#);
    assert_type("", "'a' | (string & {})", r#""z""#, "1");
    assert_type("", "('a' | { x: 1 }) & { y: 1 }", r#"{"x":1,"y":1}"#, r#""a""#);
}

#[test]
fn templates() {
    assert_type("enum E { A = 1 }", "`${E}${null}.`", r#""1null.""#, r#""1nullx""#);
    assert_type("", "`a${string}b`", r#""ab" "a\nb""#, r#""ab\n" "xab""#);
    assert_type("", "`${string}b`", r#""\nb""#, r#""b\n""#);
    assert_type("", "`a${string}` & `${string}z`", r#""az""#, r#""a" "z""#);
    assert_type("", "`<${`${bigint}px`}>`", r#""<-1px>""#, r#""<1.5px>" "<01px>""#);
}

#[test]
fn recursive_types_close() {
    assert_type("type J = 1 | Array<J> | Record<string, J>", "J", r#"[{"a":[1]}]"#, "[[2]]");
    let lists = "type A = { a: 1; next?: A }; type B = { b: 2; next?: B }";
    assert_type(
        lists,
        "A & B",
        r#"{"a":1,"b":2,"next":{"a":1,"b":2}}"#,
        r#"{"a":1,"b":2,"next":{"a":1}}"#,
    );
    let settles = "interface L<T> { v: T; n?: L<T | null>; s?: L<string[]> }";
    assert_type(settles, "L<1>", r#"{"v":1,"n":{"v":null,"s":{"v":[]}}}"#, r#"{"v":null}"#);
    assert_type(
        "interface Box<T> { v: T } type N = 1 | Box<N | null>",
        "N",
        r#"{"v":{"v":null}}"#,
        "null",
    );
}

#[test]
fn closed_objects() {
    let closed =
        |source, valid, invalid| assert_source(&typescript().closed(true), source, valid, invalid);
    closed("type T = { a: 1 } & { b: 2 }", r#"{"a":1,"b":2}"#, r#"{"a":1,"b":2,"c":3}"#);
    closed("type T = { a: 1 } | { b: 2 }", r#"{"a":1} {"b":2}"#, r#"{"a":1,"b":2}"#);
    closed(
        "type T = { p: { a: 1 } } & { p: { b: 2 } }",
        r#"{"p":{"a":1,"b":2}}"#,
        r#"{"p":{"a":1}}"#,
    );
    closed("type T = { a: 1 }[] & { b: 2 }[]", r#"[{"a":1,"b":2}]"#, r#"[{"a":1,"b":2,"c":3}]"#);
    closed("type T = { [k: `x-${string}`]: 1 }", r#"{"x-a":1}"#, r#"{"y":1}"#);
    closed("type T = [object, {}, unknown]", r#"[{"a":1},{"a":1},{"a":1}]"#, "[]");
    let covered = "type T = { p: { a: 1 } } & Record<string, { b?: 2 }>";
    closed(covered, r#"{"p":{"a":1,"b":2},"q":{}}"#, r#"{"p":{"a":1},"q":{"a":1}}"#);
}

#[test]
fn errors_point_at_the_violated_line() {
    let source = "import { Base } from './base'
        type Box<T> = { value: T }
        export interface Order extends Base {
            /** @minimum 1 */
            count: number
            note: string
            box: Box<string>
        }";
    let schema = typescript().resource("base.ts", "\nexport interface Base { id: string }");
    let schema = schema.compile(source).unwrap();
    let record = r#"{"id": 1, "count": 0, "box": {"value": 1}}"#;
    let expected = [" schema:6", "/id base.ts:2", "/count schema:4", "/box/value schema:2"];
    assert_eq!(violations(&schema, record), expected);
    let rejection = schema.validator().validate(record.as_bytes()).unwrap_err();
    assert_eq!(rejection.errors()[1].schema_pointer(), Some("/Order/id"));
}

#[test]
fn both_notations_give_the_bytecode_of_json_schema() {
    let json_schema = r#"{"type": "object", "required": ["id", "action"], "properties": {
        "id": {"type": "string", "minLength": 1},
        "plan": {"enum": ["free", "pro", null]},
        "action": {"anyOf": [
            {"type": "object", "required": ["type", "page"],
             "properties": {"type": {"const": "view"}, "page": {"type": ["string", "null"]}}},
            {"type": "object", "required": ["type", "cents"], "properties": {"type": {"const": "buy"},
             "cents": {"type": "array", "items": {"type": "number"}}}}
        ]}}}"#;
    let types = "type Plan = 'free' | 'pro'
        interface Action<T> { type: T }
        export interface Event {
            /** @minLength 1 */
            id: string
            plan?: Plan | null
            action: Action<'view'> & { page: string | null } | Action<'buy'> & { cents: number[] }
        }";
    let builders = "const Action = (type, own) => Type.Object({ type: Type.Literal(type), ...own })
        export const Event = Type.Object({
            id: Type.String({ minLength: 1 }),
            plan: Type.Optional(Type.Union([Type.Literal('free'), Type.Literal('pro'), Type.Null()])),
            action: Type.Union([
                Action('view', { page: Type.Union([Type.String(), Type.Null()]) }),
                Action('buy', { cents: Type.Array(Type.Number()) }),
            ]),
        })";
    let expected = Schema::compile(json_schema).unwrap().disassemble();
    assert_eq!(typescript().compile(types).unwrap().disassemble(), expected);
    assert_eq!(typebox().compile(builders).unwrap().disassemble(), expected);
}

pub(super) fn warnings(source: &str) -> Vec<String> {
    let schema = typescript().entry("T").compile(source).unwrap();
    schema.warnings().iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn no_object_is_valid_is_said_only_when_it_is_so() {
    let said = |ty: &str| warnings(&format!("interface F {{ f(): void }} type T = {ty}")).join("");
    assert!(said("{ a: { b: F } }").ends_with("so no object is valid"));
    for ty in ["{ a?: F }", "F[]", "{ a: F } | { b: 1 }"] {
        assert!(said(ty).ends_with("so its type admits nothing"), "{ty}");
    }
    assert_eq!(said("F | null"), "");
    assert_eq!(said("({ list: string[]; n: 1 } | { list: string; n: 2 }) & { list: string }"), "");
}

#[test]
fn dates_are_strings_on_request() {
    let builder = typescript().entry("T").dates_as_strings(true);
    for (ty, record) in [
        ("Date", "@"),
        ("Date[]", "[@]"),
        ("[Date?]", "[@]"),
        ("{ at?: Date }", r#"{"at":@}"#),
        ("{ at: Date | null | 'never' }", r#"{"at":@}"#),
        ("Record<string, Date & { __brand: 1 }>", r#"{"at":@}"#),
    ] {
        let source = format!("type T = {ty}");
        let [valid, no_such_day, day, number] =
            [r#""2024-02-29T00:00:00Z""#, r#""2023-02-29T00:00:00Z""#, r#""2024-02-29""#, "1"]
                .map(|value| record.replace('@', value));
        assert_source(&builder, &source, &valid, &[no_such_day, day, number].join(" "));
        let schema = builder.compile(&source).unwrap();
        assert!(schema.warnings().is_empty(), "{ty}");
        assert!(
            typescript().compile_bundle(&schema.to_bundle()).unwrap().is_valid(valid.as_bytes())
        );

        let strict = typescript().compile(&source).unwrap();
        assert!(!strict.is_valid(valid.as_bytes()), "{ty}");
        assert_eq!(strict.warnings()[0].advice(), Some(tapeline::Advice::DatesAsStrings), "{ty}");
    }
}

#[test]
fn an_object_type_describes_an_array_by_its_length_and_indexes() {
    assert_type("", "string[] & { 0: string }", r#"["a"] ["a","b"]"#, r#"[] [1] {"0":"a"}"#);
    assert_type("", "{ length: 1 | 3 } & number[]", "[1] [1,2,3]", "[] [1,2] [null]");
    assert_type("", "number[] & { 1: 5; 2?: 6 }", "[0,5] [0,5,6,7]", "[0] [0,4] [0,5,5]");
    assert_type("", "[1, 2?, 3?] & { length: 2 }", "[1,2]", "[1] [1,2,3]");
    assert_type("", "number[] & { length: 1; 1: 1 }", "", "[1] [1,1]");
    assert_type("", "number[] & { [index: number]: 1 }", "[] [1]", "[2]");
    assert_type("interface Some<T> extends Array<T> { 0: T }", "Some<1>", "[1] [1,1]", "[] [2]");
    assert_type("", "number[] & { name: string }", "", "[] [1]");
    assert_type("", "(1[] | { a: 1 }) & { kind: 'x' }", r#"{"a":1,"kind":"x"}"#, "[1]");
}

#[test]
fn brands_are_dropped() {
    let brand = "declare const brand: unique symbol";
    assert_type(brand, "1[] & { readonly [brand]: 'List' }", "[] [1]", "[2] {}");
    assert_type("", "1[] & { __brand: string; 0: 1 }", "[1]", "[]");
    assert_type("", "boolean & { __brand: 'Flag' }", "true false", "{} 1");
    assert_type("", "(string | number | null) & { __brand: 'Id' }", r#""" 1"#, "null {}");
    assert_type("", "(string | { a: 1 }) & { b?: 2 }", r#""" {"a":1}"#, r#"{"a":1,"b":1}"#);
}

#[test]
fn a_class_is_its_public_data() {
    let source = "abstract class Base<Id> { abstract id: Id; protected p = 1; static s: string }
        class User extends Base<number> {
            #secret = 1; private hash: string; active = true; readonly kind = 'user'
            /** @minLength 1 */ nick?: string
            constructor(public name: string, readonly age?: number, private db?: Db, plain?: 1) { super() }
            greet(): void {} onClick = () => {}; get label(): string { return '' }
        }
        interface Admin extends User { level: 1 } declare class Exact { private digits; plus(): Exact }";
    let user = r#"{"id":1,"active":false,"kind":"user","name":"a"}"#;
    let wrong =
        [("1", "null"), ("false", "0"), ("user", "x"), ("name", "n"), ("{", r#"{"nick":"","#)];
    assert_type(source, "User", user, &wrong.map(|(old, new)| user.replace(old, new)).join(" "));
    let others = r#""secret" "hash" "p" "s" "db" "plain" "greet" "onClick" "label""#;
    assert_type(source, "keyof Admin", r#""id" "age" "level""#, others);
    assert_type(source, "Exact | null", "{} null", r#"1 "" []"#);
    assert_type("class Failure extends Error { code = 1 }", "Failure | 0", "0", r#"{"code":1}"#);
    assert_source(&typescript(), "export class A { a = 1 }", r#"{"a":2}"#, "{}");
    assert_source(&typescript(), "export default class A {} export type T = 1", "1", "{}");
}

#[test]
fn typeof_widens_as_the_compiler_does() {
    let source = "const WIRE = '7'; enum E { A = 'a', B = 'b' } declare const given: { n: 1 | 2 }
        const o = { wire: WIRE, fixed: 'x' as const, e: E.A, list: [1, 'a'], on: true, call: f() }
        const typed: number[] = f(); const narrow: 1 | 2 = 1; const sum = -(60 * 60); const path = `v${WIRE}`
        const checked = { mode: 'a', name: 'n', pair: [1, 2] } satisfies
            { mode: 'a' | 'b'; name: string; pair: [number, number] }
        const rows = [{ a: 1 }, { b: 1 }]; const frozen = Object.freeze({ k: 1 })
        const merged = { ...given, m: 0 }; namespace N { export const one = 1 }";
    for (ty, valid, invalid) in [
        ("typeof WIRE", r#""7""#, r#""8""#),
        ("keyof typeof o", r#""call""#, r#""other""#),
        ("typeof o.wire", r#""8""#, "7"),
        ("typeof o.fixed", r#""x""#, r#""y""#),
        ("typeof o.e", r#""b""#, r#""c""#),
        ("typeof o.list", r#"[] ["b",2,3]"#, "[null]"),
        ("typeof o.on", "false", "0"),
        ("typeof given.n", "1 2", "3"),
        ("typeof typed", "[5]", "5"),
        ("typeof narrow", "1", "2"),
        ("typeof sum", "1", r#""""#),
        ("typeof path", r#""v7""#, r#""v8""#),
        ("typeof checked.mode", r#""a""#, r#""b""#),
        ("typeof checked.name", r#""m""#, "1"),
        ("typeof checked.pair", "[3,4]", "[3]"),
        ("typeof rows", r#"[{"b":2},{"a":2}]"#, r#"[{"a":1,"b":1}]"#),
        ("typeof frozen", r#"{"k":1}"#, r#"{"k":2}"#),
        ("typeof merged", r#"{"n":2,"m":5}"#, r#"{"n":3,"m":5}"#),
        ("typeof N.one | typeof E.B", r#"1 "b""#, r#"2 "a""#),
    ] {
        assert_type(source, ty, valid, invalid);
    }
}

#[test]
fn the_entry_is_any_type_expression() {
    let source = "export { Line as Row } from './line'; interface Entry { n: 1 }
        export interface Page<T> { items: T[] } export interface api { schemas: { 'a b': 2 } }";
    let builder = typescript().resource("line.ts", "export type Line = 3");
    for (entry, valid, invalid) in [
        ("Page<Entry>", r#"{"items":[{"n":1}]}"#, r#"{"items":[{}]}"#),
        (r#"api["schemas"]['a b']"#, "2", "1"),
        (" Row[] | null ", "[3] null", "[2]"),
        ("import('./line').Line", "3", "2"),
        ("string", r#""""#, "1"),
    ] {
        let builder = builder.clone().entry(entry);
        assert_source(&builder, source, valid, invalid);
        let bundle = builder.compile(source).unwrap().to_bundle();
        assert!(!typescript().compile_bundle(&bundle).unwrap().is_valid(invalid.as_bytes()));
    }
    for (entry, place, message) in [
        ("Page<Entyr>", "Entyr", "did you mean \"Entry\"?"),
        ("Page<1, 2>", "Page<1, 2>", "takes 1 type argument, not 2"),
        ("api['schema']", "'schema'", "did you mean \"schemas\"?"),
        ("File", "", "unknown entry"),
        ("Page<", "", "invalid TypeScript"),
        ("Entry; type B = 1", "; type B = 1", "must be one type"),
        ("Page", "Page", "as in \"Page<unknown>\""),
    ] {
        super::assert_refusals(&builder.clone().entry(entry), &[(source, place, message)]);
    }
}
