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
    assert!(schema.warnings()[1].message().contains("@format date-time"));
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
