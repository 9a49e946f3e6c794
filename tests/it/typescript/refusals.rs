//! Each refusal names the construct and points at it.

use tapeline::SchemaErrorKind;

use super::{assert_refusals, typescript};

#[test]
fn unsupported_constructs() {
    assert_refusals(
        &typescript().entry("T"),
        &[
            ("let x = { a: 1 }; type T = typeof x", "x", "has no written type"),
            ("const x = [f()] as const; type T = typeof x", "f()", "is no literal"),
            ("interface T { a: this }", "this", "\"this\""),
            ("class T extends mixed(A) {}", "mixed(A)", "known only at run time"),
            (
                "type T = Uppercase<Lowercase<string>>",
                "Uppercase<Lowercase<string>>",
                "Uppercase of",
            ),
            ("import { A } from 'pkg'; type T = A", "'pkg'", "types of \"pkg\""),
            ("type T = keyof Date", "keyof Date", "members of this type"),
            (
                "type T = {} extends Partial<infer U> ? U : 0",
                "infer U",
                "\"infer\" in this position",
            ),
            ("type T = ReturnType<1>", "ReturnType<1>", "more than a function type"),
            ("enum T { A = f() }", "f()", "enum initializer"),
            ("interface T { a }", "a", "no type is written"),
        ],
    );
}

#[test]
fn mistakes() {
    assert_refusals(
        &typescript().entry("T"),
        &[
            ("type User = 1; type T = Usr", "Usr", "did you mean \"User\"?"),
            ("namespace N { type A = 1 } type T = N.B", "B", "\"N\" has no member \"B\""),
            ("enum E { A } type T = E.B", "E.B", "has no member \"B\""),
            ("type B<X, Y = X> = 1; type T = B", "B", "takes 1 to 2 type arguments, not 0"),
            ("type T = Record<string>", "Record<string>", "takes 2 type arguments, not 1"),
            ("type T<X> = X", "T", "\"X\" has no default"),
            ("type T = { name: 1 }['nmae']", "'nmae'", "did you mean \"name\"?"),
            ("type T = Pick<{ a: 1 } | { b: 1 }, 'a'>", "'a'", "a member of the type"),
            ("type T = Bufer", "Bufer", "no type named"),
            ("type T = Map<1>", "Map<1>", "takes 2 type arguments"),
            ("type T = [infer U]", "infer U", "only after the \"extends\""),
            ("type T = [1][1]", "1", "has no key \"1\""),
            ("type T = Record<null, 1>", "null", "only strings and numbers"),
            ("type T = [...1]", "1", "can be spread"),
            ("type U = {} | 1; interface T extends U {}", "U", "only an object type"),
            ("type T = { a: A }; type A = A | 1", "A", "refers to itself"),
            ("interface T extends T {}", "T", "refers to itself"),
            ("type T = { a: T['a'] }", "T['a']", "refers to itself"),
            ("/** @minimum one */ type T = 1", "@minimum one", "takes a number, found \"one\""),
            ("/** @minLength -1 */ type T = 1", "@minLength -1", "an integer from 0 up"),
            ("/** @multipleOf 0 */ type T = 1", "@multipleOf 0", "above 0"),
            ("/** @pattern ( */ type T = 1", "@pattern (", "bad pattern"),
            ("/** @nullable 2 */ type T = 1", "@nullable 2", "true, false or no value"),
        ],
    );
}

#[test]
fn a_syntax_error_has_its_place() {
    let error = typescript().compile("type A = 1\ntype é = { a: }").unwrap_err();
    let at = error.location().unwrap();
    assert_eq!((error.kind(), at.line(), at.column()), (SchemaErrorKind::Syntax, 2, 15));
}

#[test]
fn every_prefix_of_a_source_is_handled() {
    let source =
        "/** é @minimum 1 */ type T = `é${'\\é'}` | -1; const r = /[é\\/]\\é/u, s = `${r}\\é`";
    for (end, _) in source.char_indices().skip(1) {
        if let Err(error) = typescript().entry("T").compile(&source[..end]) {
            assert!(source.is_char_boundary(error.location().unwrap().span().start), "{error}");
        }
    }
}
