//! TypeBox builder source.

use tapeline::Advice;

use super::{assert_over_limit, assert_refusals, assert_source, typebox, violations};

/// Asserts the verdicts of the schema that is `written` after `declarations`. `T` is `Type`.
#[track_caller]
fn assert_schema(declarations: &str, written: &str, valid: &str, invalid: &str) {
    let source =
        format!("import * as T from '@sinclair/typebox'\n{declarations}\nexport default {written}");
    assert_source(&typebox(), &source, valid, invalid);
}

/// As [`assert_schema`], for `typebox` 1.x and after [`SHAPES`].
#[track_caller]
fn assert_v1(written: &str, valid: &str, invalid: &str) {
    let source = format!("import T from 'typebox'\n{SHAPES}\nexport default {written}");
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
    assert_schema("", "T.Exclude(T.Boolean(), T.Literal(true))", "false true", "1");
    assert_schema(
        "",
        "T.Exclude(T.TemplateLiteral('${a|b}1'), T.TemplateLiteral('a${number}'))",
        r#""b1""#,
        r#""a1""#,
    );
    assert_schema("", "T.Uppercase(T.Union([T.Boolean(), T.Literal(1)]))", r#"true "1""#, "1");
    let integers = "T.Extract(T.Union([T.Number(), T.Null()]), T.Integer())";
    assert_schema("", integers, "1.5", "null");
    assert_v1(integers, "", "1 null");
    assert_v1("T.Evaluate(T.Union([T.Integer(), T.Number()]))", "1.5", "null");
    assert_v1("T.Exclude(T.Union([T.Boolean(), A]), T.Object({}))", "true", r#"{"k":"a"}"#);
    assert_schema("", "T.Extract(T.Any(), T.Null())", "1", "");
    assert_schema("", "T.Extract(T.Intersect([T.Number(), T.Integer()]), T.Number())", "1", "1.5");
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
        const M = T.Module({ List, Item: T.Null(), Unused: T.Awaited() })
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
fn numbers_in_keys_and_templates_go_by_the_package() {
    let (record, template) = ("T.Record(T.Number(), T.Null())", "T.TemplateLiteral('${number}px')");
    assert_schema("", record, r#"{"-2":1} {"0.5":1}"#, r#"{"2":1}"#);
    assert_v1(record, r#"{"a":1}"#, r#"{"-2":1} {"0.5":1}"#);
    assert_v1("T.Record(T.Integer(), T.Null())", r#"{"0.5":1}"#, r#"{"-2":1}"#);
    assert_schema("", template, r#""3px""#, r#""-3px" "1.5px""#);
    assert_v1(template, r#""-3px" "1.5px""#, r#""px""#);
    assert_v1("T.TemplateLiteral('${\"a\"|1}${integer}')", r#""a-1" "12""#, r#""a1.5""#);
}

#[test]
fn operators_of_1_x_drop_the_options_of_their_operand() {
    let closed = "T.Object({ a: T.Null() }, { additionalProperties: false })";
    for operator in ["Partial(@)", "Required(@)", "Pick(@, ['a'])", "Omit(@, ['b'])"] {
        let written = format!("T.{}", operator.replace('@', closed));
        assert_schema("", &written, r#"{"a":null}"#, r#"{"a":null,"z":1}"#);
        assert_v1(&written, r#"{"a":null,"z":1}"#, r#"{"a":1}"#);
    }
}

#[test]
fn keys_in_1_x() {
    assert_v1("T.Omit(T.Union([A, B]), ['x'])", r#"{"k":"b"} {"k":"a"}"#, r#"{"k":"c"} {}"#);
    assert_v1("T.KeyOf(T.Record(T.String(), A))", r#""any""#, "1");
    assert_v1("T.KeyOf(T.Record(T.Integer(), A))", "-1", r#"1.5 "1""#);
    assert_v1("T.KeyOf(T.Tuple([A, B]))", "0 1", r#"2 "0""#);
    assert_v1("T.Index(T.Tuple([A, B]), T.Literal('length'))", "2", "1");
    assert_v1("T.Index(T.Object({ 0: T.Null(), a: A }), T.Number())", "null", r#"{"k":"a"}"#);
    assert_v1("T.Record(T.Union([T.Literal('a'), T.Number()]), T.Null())", "{}", r#"{"z":1}"#);
}

#[test]
fn builders_of_1_x() {
    assert_v1("T.Intersect([])", "1", "");
    assert_v1("T.Tuple([T.Null(), A], { minItems: 1 })", "[null]", "[] [null,1]");
    assert_v1("T.With(T.Number({ minimum: 5 }), { minimum: 1 })", "1", "0");
    assert_v1("T.Dependent(T.Number(), T.Literal(1), T.Null())", "1 null", "2 true");
    assert_v1("T.Object({ next: T.Optional(T.This()) })", r#"{"next":{}}"#, r#"{"next":1}"#);
    assert_v1("T.NonNullable(T.Union([T.Null(), T.Boolean()]))", "true", "null");
    assert_v1("T.Conditional(A, B, T.Null(), T.Boolean())", "true", "null");
    assert_v1("T.Codec(T.Null()).Decode(parse).Encode(print)", "null", "1");
    assert_v1("T.Encode(T.Decode(T.Null(), parse), print)", "null", "1");
    assert_v1("T.Module({ A, List: T.Array(T.Ref('A')) }).List", r#"[{"k":"a"}]"#, "[{}]");
}

#[test]
fn evaluate_merges_and_distributes() {
    let closed = "T.Evaluate(T.Intersect([A, T.Omit(B, ['k'])]), { additionalProperties: false })";
    assert_v1(closed, r#"{"k":"a","y":""}"#, r#"{"k":"a"} {"k":"a","y":"","z":1}"#);
    let narrowed = "T.Evaluate(T.Intersect([T.Union([T.Literal(1), T.Null()]), T.Number()]))";
    assert_v1(narrowed, "1", "2 null");
    let lossy = "export default Type.Script('Evaluate<number with { minimum: 1 } & number>')";
    assert!(typebox().compile(lossy).unwrap().warnings()[0].message().contains("drops"));
}

#[test]
fn mapped_and_generic_types() {
    assert_schema(SHAPES, "T.Mapped(T.KeyOf(A), (K) => T.Index(A, K))", r#"{"k":"a"}"#, "{}");
    assert_schema("", "T.Mapped(['a'], (K) => K)", r#"{"a":"a"}"#, r#"{"a":"b"}"#);
    let mapped =
        "T.Mapped(T.Identifier('K'), T.KeyOf(A), T.Uppercase(T.Ref('K')), T.Index(A, T.Ref('K')))";
    assert_v1(mapped, r#"{"K":"a"} {"K":"a","X":1}"#, r#"{"k":"a"}"#);
    let generic = "T.Generic([T.Parameter('P')], T.Tuple([T.Ref('P'), T.Ref('Z')]))";
    let module =
        format!("T.Module({{ Z: T.Null(), Pair: T.Call({generic}, [T.Boolean()]) }}).Pair");
    assert_v1(&module, "[true,null]", "[null,null]");
    assert_v1("T.Instantiate({ P: T.Null() }, T.Array(T.Ref('P')))", "[null]", "[1]");
}

#[test]
fn constants_are_destructured() {
    let source = "const { Object: Shape, Null } = Type, [first] = ['a']
        export const { A, B: Renamed, Broken } = Type.Module({ A: Shape({ [first]: Type.Ref('B') }), B: Null(), Broken: run() })";
    assert_source(&typebox().entry("A"), source, r#"{"a":null}"#, r#"{"a":1}"#);
    assert_source(&typebox().entry("Renamed"), source, "null", "1");
}

#[test]
fn scripts() {
    assert_v1("T.Script('{ a: integer, b?: -1 | null }')", r#"{"a":1,"b":-1}"#, r#"{"a":1.5} {}"#);
    assert_v1("T.Script('{ [key: number]: null }')", r#"{"a":1}"#, r#"{"-1":1}"#);
    assert_v1("T.Script('[x: 1, ...[2]][]', { minItems: 1 })", "[[1,2]]", "[] [[1]]");
    assert_v1("T.Script('null | number with { minimum: -1, enum: [-2, 3] }')", "null 3", "-2 4");
    assert_v1("T.Script({ A, B }, 'Partial<B> | A[\"k\"]')", r#"{} "a""#, r#""b" {"y":1}"#);
    let mapped = "{ [K in keyof A as K extends \"k\" ? never : Uppercase<K>]-?: A[K] | null }";
    assert_v1(&format!("T.Script({{ A }}, '{mapped}')"), r#"{"X":null} {"X":1}"#, "{}");
}

#[test]
fn scripts_with_declarations() {
    let tree = "T.Script(`interface Base { id: 1 }
        export interface Tree extends Base { below?: Tree[] }`).Tree";
    assert_v1(tree, r#"{"id":1,"below":[{"id":1}]}"#, r#"{"id":1,"below":[{}]}"#);
    let generic = "T.Script('type Text<V, Else = null> = V extends string ? V : Else')";
    assert_v1(&format!("T.Script({generic}, 'Text<\"a\" | 1>')"), r#""a" null"#, "1");
    let module = "export const M = Type.Script('type A = B[]; type B = null')";
    assert_source(&typebox().entry("A"), module, "[null]", "[1]");
    let endless = "const M = Type.Script('type F<X> = [F<X[]>]; type A = F<1>')";
    assert_over_limit(&typebox().entry("A"), endless, "limit of 64");
}

#[test]
fn constant_expressions() {
    for (expression, value) in [
        ("(7 - 1) / 2 % 2 + 2 ** -1", "1.5"),
        ("-Math.max(1, Number.MAX_SAFE_INTEGER)", "-9007199254740991"),
        ("`${1 + 1}-` + 1 + true", r#""2-1true""#),
        ("(null ?? 0) || (2 > 1 ? 'é😀'.length : 0)", "3"),
        ("'a,b'.split(',').concat(['c'], 'd').slice(1, -1).join('|').toUpperCase()", r#""B|C""#),
        ("Object.keys({ b: 0, 2: 0, a: 0, 1: 0 }).join('')", r#""12ba""#),
        ("Object.values(E).join()", r#""A,0,b""#),
        ("Object.values(E).filter((it) => typeof it !== 'string').length", "1"),
        ("Object.entries({ a: 1 }).flatMap(([key, it], at) => [key, it, at]).join('')", r#""a10""#),
        ("(({ a, b = 2 }, ...rest) => a + b + rest.length)({ a: 1 }, 0)", "4"),
    ] {
        assert_schema("enum E { A, B = 'b' }", &format!("T.Literal({expression})"), value, "null");
    }
    assert_schema("", "T.Union(['s', 1].map(T.Literal))", r#""s" 1"#, "2");
    let built = "T.Object(Object.fromEntries(['a'].map((key) => [key, T.Null()])))";
    assert_schema("", built, r#"{"a":null}"#, "{}");
}

#[test]
fn constant_expressions_are_bounded() {
    let builder =
        typebox().entry("S").limits(tapeline::Limits::default().with_schema_bytes(1 << 16));
    for doubled in ["x + x", "`${x}${x}`", "[x, x].join()", "[x].concat(x, x)"] {
        let calls = format!("{}'ab'{}", "f(".repeat(40), ")".repeat(40));
        assert_over_limit(&builder, &format!("const f = (x) => {doubled}, S = {calls}"), "steps");
    }
}

#[test]
fn dates() {
    for source in ["export default Type.Date()", r#"{"type": "Date"}"#] {
        let builder = typebox().dates_as_strings(true);
        assert_source(&builder, source, r#""2024-05-01T00:00:00Z""#, r#""2024-05-01" 1"#);
        assert!(builder.compile(source).unwrap().warnings().is_empty());
        let strict = typebox().compile(source).unwrap();
        assert_eq!(strict.warnings()[0].advice(), Some(Advice::DatesAsStrings));
    }
    for options in ["{ minimumTimestamp: 0 }", "{ minimumTimestamp: Date.now() }"] {
        let source = format!("export default Type.Date({options})");
        let schema = typebox().dates_as_strings(true).compile(&source).unwrap();
        assert!(schema.warnings()[0].message().contains("not checked"));
    }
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
    let broken = "export const A = Type.Null(), B = Type.Awaited()";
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
            ("const S = Type.Awaited(a, b)", "Type.Awaited(a, b)", "builder \"Awaited\""),
            ("const S = Type.String({ maxLength: '2' * 3 })", "'2' * 3", "without running"),
            ("const S = Type.Literal(1 / 0)", "1 / 0", "not finite"),
            ("const S = Type.Literal(`${[]}`)", "[]", "a string or a number"),
            ("const S = Type.Refine(Type.Null(), f)", "Type.Refine(Type.Null(), f)", "never run"),
            ("const S = Type.Unsafe({ '~refine': [] })", "[]", "never run"),
            ("const S = Type.Script(`{ a: Nope }`)", "Nope", "\"Nope\" is no member"),
            (
                "const S = Type.Script('{ a: ' + 'typeof b }')",
                "'{ a: ' + 'typeof b }'",
                "in a Script",
            ),
            ("const S = Type.Script('[1, ...2[]]')", "...2[]", "only a tuple"),
            ("const S = Type.Script('Pick<{}>')", "Pick<{}>", "must be 2"),
            ("const S = Type.Script('{ a: ')", "", "invalid TypeScript"),
            ("let n = 1; const S = Type.Literal(n)", "n", "the variable"),
            ("const S = Type.Union([1].sort())", "[1].sort()", "without running"),
            ("const S = Type.Array(Type.Null)", "Type.Null", "not called"),
            ("const S = Type.Array(S)", "S", "uses itself"),
            ("function f() { a(); return b } const S = f()", "f()", "more than return"),
            ("import { t } from 'pkg'; const S = t.Null()", "'pkg'", "types of \"pkg\""),
            ("const f = ({ ...a }) => a; const S = f({})", "{ ...a }", "with a rest"),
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
