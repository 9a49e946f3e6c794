//! No source overflows the stack or takes exponential time. Tests run on threads with 2 MiB of stack.

use tapeline::{Limits, SchemaBuilder};

use super::{assert_over_limit, assert_source, lines, typebox, typescript};

/// A smaller limit on size is one on steps too, which keeps these tests fast.
fn small(builder: SchemaBuilder) -> SchemaBuilder {
    builder.limits(Limits::default().with_schema_bytes(1 << 21))
}

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn brackets_are_bounded() {
    for (open, close) in [("(", ")"), ("[", "]"), ("{a:", "}"), ("`${", "}`")] {
        let source = |depth| format!("type T = 1; type U = {}", nest(open, "1", close, depth));
        assert_source(&typescript().entry("T"), &source(1000), "1", "2");
        assert_over_limit(&typescript(), &source(1025), "limit of 1024");
    }
}

#[test]
fn chains_without_brackets_get_the_stack_that_they_need() {
    for (start, link) in [
        ("", "!"),
        ("", "a=>"),
        ("", "new "),
        ("", "a="),
        ("", "a?b:"),
        ("", "if(a)b,c;else "),
        ("", "if(a)do b;while(c);else "),
        ("type U=", "keyof "),
        ("type U=", "()=>"),
    ] {
        let source = format!("type T = 1; {start}{}x", link.repeat(10_000));
        assert_source(&typescript().entry("T"), &source, "1", "2");
    }
    assert_over_limit(&typescript(), &"!".repeat(200_001), "nesting limit");
    assert_over_limit(&typescript(), &format!("type T = 1{}", "['a']".repeat(5000)), "4096");
}

#[test]
fn nesting_cannot_hide_behind_a_comma() {
    let chain = "!".repeat(150_000);
    for between in ["f<A, B>", "class implements A, B {}, b: "] {
        let source = format!("f({{ a: {chain}{between}({chain}x) }})");
        assert_over_limit(&typescript(), &source, "nesting limit");
    }
}

#[test]
fn nesting_cannot_hide_behind_a_slash() {
    let deep = nest("(", "1", ")", 50_000);
    for source in [format!("x = {{}} / {deep} / 1"), format!("type A = B\n/'/; {deep} //'")] {
        assert!(typescript().compile(&source).is_err());
    }
}

#[test]
fn backtracking_is_bounded() {
    for source in [
        nest("f<(a=", "1", ")", 60),
        nest("f<{[", "1", "]:1}", 60),
        format!("type T = {}", nest("({[x as ", "1", "]:1})", 60)),
        format!("type T = {}", nest("[infer U extends ", "1", " ? 1 : 2]", 60)),
        "a<".repeat(20_000),
        format!("a ? {}", "(b) : c => ".repeat(5000)),
    ] {
        assert_over_limit(&typescript(), &source, "backtracking");
    }
}

#[test]
fn ordinary_depth_and_length_are_no_backtracking() {
    let nested = format!("type T = {}", nest("Array<{ a?: ", "1", " }>", 100));
    assert_source(&typescript(), &nested, r#"[{"a":[]}]"#, r#"[{"a":1}]"#);
    let long = lines(3000, |n| format!("interface T{n} {{ a?: T{} }}", (n + 1) % 3000));
    assert_source(&typescript().entry("T0"), &long, r#"{"a":{}}"#, r#"{"a":1}"#);
}

#[test]
fn expansion_is_bounded() {
    let builder = small(typescript().entry("T"));
    let digits = "type D = 0|1|2|3|4|5|6|7|8|9; type N = `${D}${D}${D}${D}`;";
    let full = format!("{digits} type T = N");
    assert_source(&typescript().entry("T"), &full, r#""0042""#, r#""42""#);
    assert_over_limit(
        &typescript().entry("T"),
        &format!("{digits} type T = `${{N}}${{D}}`"),
        "10000",
    );
    assert_over_limit(
        &builder,
        "type N<X> = { a: N<X[]>; b: N<[X]> }; type T = N<1>",
        "limit of 64",
    );
    for doubled in ["[...A, ...A]", "`${A}${A}`"] {
        let start = if doubled.starts_with('[') { "[1]" } else { "'a'" };
        let chain =
            lines(60, |n| format!("type A{} = {}", n + 1, doubled.replace('A', &format!("A{n}"))));
        assert_over_limit(&builder, &format!("type A0 = {start}\n{chain}\ntype T = A60"), "steps");
    }
}

#[test]
fn shared_parts_are_not_copied() {
    let types = lines(60, |n| format!("type A{} = Pair<A{n}[]>", n + 1));
    let source = format!("type Pair<X> = [X, X]; type A0 = 1\n{types}");
    assert_source(&typescript().entry("A60"), &source, "[[],[[[],[]]]]", "[[],[1]]");
    let calls = nest("pair(", "Type.Null()", ")", 60);
    let source =
        format!("const pair = (x) => Type.Array(Type.Tuple([x, x])); export default {calls}");
    assert_source(&typebox(), &source, "[[[],[]]]", "[[[]]]");
}

#[test]
fn builder_source_is_bounded() {
    let builder = small(typebox().entry("S"));
    assert_over_limit(&builder, "const f = (x) => f(x); const S = f(1)", "limit of 64");
    let calls = lines(60, |n| format!("const f{} = () => Type.Union([f{n}(), f{n}()])", n + 1));
    assert_over_limit(
        &builder,
        &format!("const f0 = Type.Null\n{calls}\nconst S = f60()"),
        "steps",
    );
    let data = lines(60, |n| format!("const d{} = [d{n}, d{n}]", n + 1));
    let source = format!("const d0 = 1\n{data}\nconst S = Type.Any({{ default: d60 }})");
    assert_over_limit(&builder, &source, "steps");
}

#[test]
fn recursive_conditional_types_are_bounded() {
    let builder = small(typescript().entry("T"));
    let count =
        "type Up<N, L extends 0[] = []> = L['length'] extends N ? L['length'] : Up<N, [...L, 0]>";
    assert_source(&typescript().entry("T"), &format!("{count}; type T = Up<200>"), "200", "199");
    assert_over_limit(&builder, &format!("{count}; type T = Up<-1>"), "limit");
    let nested = "type N<X> = X extends 0 ? 0 : [...N<[X]>, 1]; type T = N<1>";
    assert_over_limit(&builder, nested, "limit of 64");
    let forked = "type N<X> = X extends 0 ? 0 : N<[X, 1] | [X, 2]>; type T = N<1>";
    assert_over_limit(&builder, forked, "limit");
}
