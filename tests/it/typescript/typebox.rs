//! TypeBox builder source.

use super::{assert_refusals, assert_source, typebox, violations};

/// Asserts the verdicts of the schema that is `written` after `declarations`. `T` is `Type`.
#[track_caller]
fn assert_schema(declarations: &str, written: &str, valid: &str, invalid: &str) {
    let source =
        format!("import * as T from '@sinclair/typebox'\n{declarations}\nexport default {written}");
    assert_source(&typebox(), &source, valid, invalid);
}

const SHAPES: &str = "const A = T.Object({ k: T.Literal('a'), x: T.Optional(T.Number()) })
    const B = T.Object({ k: T.Literal('b'), y: T.String() })";

#[test]
fn empty_and_single_lists() {
    assert_schema("", "T.Any()", "1 null", "");
    assert_schema("", "T.Union([T.Union([]), T.Intersect([]), T.Tuple([])])", "[]", "[1] 1");
    assert_schema("", "T.Tuple([T.Optional(T.Null())])", "[null]", "[]");
    assert_schema(
        "",
        "T.Intersect([T.Any()], { unevaluatedProperties: false })",
        "{}",
        r#"1 {"a":1}"#,
    );
}

#[test]
fn records() {
    assert_schema(
        "",
        "T.Record(T.Boolean(), T.Null())",
        r#"{"true":null,"false":null}"#,
        r#"{"true":null}"#,
    );
    assert_schema("enum E { A = 1 }", "T.Record(T.Enum(E), T.Null())", r#"{"1":null}"#, "{}");
    assert_schema("", "T.Record(T.Any(), T.Null())", r#"{"a\n":1}"#, r#"{"a":1}"#);
    assert_schema(
        "",
        "T.Record(T.TemplateLiteral('n${number}'), T.Null())",
        r#"{"n":1}"#,
        r#"{"n1":1}"#,
    );
}

#[test]
fn operators_distribute() {
    assert_schema(
        SHAPES,
        "T.Partial(T.Union([A, B, T.Null()]))",
        r#"{} null {"k":"b"}"#,
        r#"{"k":"c"}"#,
    );
    assert_schema(
        SHAPES,
        "T.Omit(T.Union([A, B]), ['x', 'z'])",
        r#"{"k":"a","x":""}"#,
        r#"{"k":"b"}"#,
    );
    assert_schema(
        SHAPES,
        "T.Pick(T.Intersect([A, B]), T.KeyOf(T.Omit(B, ['k'])))",
        r#"{"y":""}"#,
        "{}",
    );
    assert_schema(SHAPES, "T.KeyOf(T.Union([A, B]))", r#""k""#, r#""x""#);
    assert_schema(SHAPES, "T.KeyOf(T.Intersect([A, B]))", r#""k" "x" "y""#, r#""z""#);
    assert_schema(SHAPES, "T.Index(T.Union([A, B]), ['k', 'missing'])", r#""a" "b""#, "1");
    assert_schema(
        SHAPES,
        "T.Object({ x: T.Index(A, ['x']), ...T.Composite([A, A]).properties })",
        r#"{"k":"a"}"#,
        "{}",
    );
    assert_schema("", "T.Index(T.Tuple([T.Null(), T.Boolean()]), T.Number())", "null true", "1");
}

#[test]
fn assignability() {
    let extract = "T.Extract(T.Union([A, B]), T.Object({ k: T.Literal('b') }))";
    assert_schema(SHAPES, extract, r#"{"k":"b","y":""}"#, r#"{"k":"a"}"#);
    assert_schema("", "T.Exclude(T.Boolean(), T.Literal(true))", "false", "true");
    assert_schema(
        "",
        "T.Exclude(T.TemplateLiteral('${a|b}1'), T.TemplateLiteral('a${number}'))",
        r#""b1""#,
        r#""a1""#,
    );
    let arrays =
        "T.Exclude(T.Union([T.Array(T.Integer()), T.Array(T.Null())]), T.Array(T.Number()))";
    assert_schema("", arrays, "[null]", "[1]");
    assert_schema("", "T.Capitalize(T.TemplateLiteral('${a|b}c'))", r#""Ac""#, r#""ac""#);
}

#[test]
fn regular_expressions() {
    assert_schema("", r"T.RegExp(/^a[/]\/.$/gis, { maxLength: 4 })", r#""A//\n""#, r#""b//c" 1"#);
    assert_schema("", r"T.RegExp(/^\Aa{,2}$/)", r#""Aa{,2}""#, r#""aa""#);
    assert_schema("", r"T.String({ pattern: /^\d/.source })", r#""1""#, r#""a""#);
}

#[test]
fn recursion_nests() {
    let nested = "T.Recursive((Outer) => T.Object({ list: T.Recursive((Inner) => T.Array(T.Union([Inner, Outer]))) }))";
    assert_schema("", nested, r#"{"list":[[{"list":[]}]]}"#, r#"{"list":[[{}]]}"#);
    let patched = "T.Recursive(function (This) { return T.Object({ a: T.Null(), p: T.Optional(T.Partial(This)) }) })";
    assert_schema("", patched, r#"{"a":null,"p":{"p":{}}}"#, r#"{"a":null,"p":{"a":1}}"#);
}

#[test]
fn a_ref_means_the_member_of_the_module_that_it_is_used_in() {
    let modules = "const List = T.Array(T.Ref('Item')); const Loose = T.Partial(T.Ref('Shape'))
        const M = T.Module({ List, Item: T.Null(), Unused: T.Mapped() })
        const members = { List, Item: T.Boolean(), Loose, Shape: T.Object({ a: T.Null() }) }
        const N = T.Module({ ...members, All: T.Union(T.Rest(T.Ref('Pair'))), Pair: T.Tuple([T.Null(), List]) })";
    let both = "T.Tuple([M.Import('List'), N.Import('All'), T.Required(N.Import('Loose'))])";
    assert_schema(
        modules,
        both,
        r#"[[null],[true],{"a":null}]"#,
        r#"[[true],null,{"a":null}] [[],[null],{"a":null}] [[],[],{}]"#,
    );
}

#[test]
fn a_ref_finds_an_id_that_is_declared_later() {
    let later = "const S = T.Pick(T.Ref('Later'), ['a'], { maxProperties: 1 })
        const broken = run(); const L = T.Object({ a: T.Unsafe(T.Ref('Id')) }, { $id: 'Later' })
        const I = T.Integer({ $id: 'Id' })";
    assert_schema(later, "S", r#"{"a":1}"#, r#"{"a":1.5} {"a":1,"b":1}"#);
}

#[test]
fn the_entry() {
    let source =
        "const M = Type.Module({ A: Type.Null(), B: Type.Boolean() }); const B = Type.Number()
        export const limit = 5; export const check = compile(B); export const S = Type.String()";
    for (entry, valid) in [("A", "null"), ("M.B", "true"), ("B", "1")] {
        assert_source(&typebox().entry(entry), source, valid, r#""""#);
    }
    assert_source(&typebox(), source, r#""""#, "1");
    assert_source(&typebox(), "const only = Type.Null()", "null", "1");
    let twice = "const M = Type.Module({ A: Type.Null() }), N = Type.Module({ A: Type.Null() })";
    assert_refusals(&typebox().entry("A"), &[(twice, "", "\"M.A\", \"N.A\"")]);
    let broken = "export const A = Type.Null(), B = Type.Mapped()";
    assert_refusals(&typebox(), &[(broken, "", "\"A\", \"B\"")]);
}

#[test]
fn serialized_text_is_told_from_source() {
    assert_source(&typebox().allow_comments(true), "// note\n{\"type\": \"null\"}", "null", "1");
}

#[test]
fn refusals() {
    assert_refusals(
        &typebox().entry("S"),
        &[
            ("const S = Type.Strng()", "Type.Strng()", "did you mean \"String\"?"),
            ("const S = Type.Mapped(a, b)", "Type.Mapped(a, b)", "builder \"Mapped\""),
            ("const S = Type.String({ maxLength: 2 * 3 })", "2 * 3", "without running"),
            ("const S = Type.Literal(`${1}`)", "`${1}`", "the template"),
            ("let n = 1; const S = Type.Literal(n)", "n", "the variable"),
            ("const S = Type.Union([1].map(f))", "[1].map", "without running"),
            ("const S = Type.Array(Type.Null)", "Type.Null", "not called"),
            ("const S = Type.Array(S)", "S", "uses itself"),
            ("function f() { a(); return b } const S = f()", "f()", "more than return"),
            ("const f = ({ a }) => a; const S = f({})", "{ a }", "destructured"),
            ("import { t } from 'pkg'; const S = t.Null()", "'pkg'", "types of \"pkg\""),
            ("const S = Type.Partial(Type.Ref('No'))", "Type.Ref('No')", "\"No\" is no member"),
            ("const S = Type.Module({ A: Type.Null() }).Import('B')", "'B'", "module member \"B\""),
            ("const S = Type.String({ minLength: 'a' })", "'a'", "integer"),
            ("const S = Type.String({ pattern: /a/ })", "/a/", "expected a JSON value"),
        ],
    );
    for cycle in ["Type.Partial(This)", "Type.Union([This, Type.Null()])", "This"] {
        assert!(
            typebox().compile(&format!("const S = Type.Recursive((This) => {cycle})")).is_err()
        );
    }
}

#[test]
fn errors_point_into_the_file_that_each_part_comes_from() {
    let shared = "import { Type } from 'typebox'\nexport { Type as T }\nexport const Id = Type.Integer()\nexport const short = { maxLength: 1 }";
    let source = "import { T, Id, short } from './shared'
        export const S = T.Object({
            id: Id,
            code: T.String(short),
            on: T.Boolean(),
        })";
    let schema = typebox().resource("shared.ts", shared).compile(source).unwrap();
    let found = violations(&schema, r#"{"id": "", "code": "ab", "on": 1}"#);
    assert_eq!(found, ["/id shared.ts:3", "/code shared.ts:4", "/on schema:5"]);
}
