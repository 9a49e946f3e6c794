//! Imports, namespaces and the choice of the entry.

use super::{assert_refusals, assert_source, assert_type, typescript};

#[test]
fn every_form_of_import() {
    let builder = typescript()
        .resource("a.ts", "export default interface A { a: 1 }; type B = 2; export { B as C }")
        .resource("d/index.d.ts", "export * from './gone'; export * from '.'; export * from '../a'; export * as all from '../a.js'")
        .resource("e f.ts", "export { default as E } from './a'; export const L = [3] as const");
    let source = "import A, { C as Two } from './a.ts'; import type * as d from './d/'; import { E, L } from './e f'
        import Alias = d.all.C
        export type T = [A, Two, d.C, Alias, E, (typeof L)[0]]";
    assert_source(&builder, source, r#"[{"a":1},2,2,2,{"a":1},3]"#, r#"[{"a":1},2,2,2,{},3]"#);
    assert_refusals(
        &builder,
        &[
            ("import { B } from './a'; type T = B", "'./a'", "exports no type named \"B\""),
            ("export * from './b'", "'./b'", "cannot find \"./b\""),
            ("import { B } from './b'; type T = B", "'./b'", "cannot find \"./b\""),
        ],
    );
}

#[test]
fn a_type_that_another_file_adds_to_is_refused_if_it_is_reached() {
    let builder = typescript().resource("a.ts", "export interface A { a: 1 }; export type B = 2");
    let head = "import { A, B } from './a'; declare module './a' { interface A { b: 1 } }
        declare module 'package' { interface B {} }";
    assert_refusals(&builder, &[(&format!("{head} export type T = A"), "A", "declare module")]);
    assert_source(&builder, &format!("{head} export type T = B"), "2", "1");
}

#[test]
fn files_are_read_beside_the_root() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("id")).unwrap();
    std::fs::write(folder.path().join("id/index.ts"), "export type Id = number").unwrap();
    std::fs::write(folder.path().join("t.ts"), "\u{feff}export * from './id'").unwrap();
    let schema = tapeline::Schema::compile_file(folder.path().join("t.ts")).unwrap();
    assert!(schema.is_valid(b"1") && !schema.is_valid(b"null"));
}

#[test]
fn names_are_scoped_and_shadow_the_library() {
    let source = "type A = 1; namespace N.M { type A = 2; export type B = [A, C] } namespace N { type C = 3 }";
    assert_type(source, "N.M.B", "[2,3]", "[1,3]");
    assert_type("type Date = string; const Record = 1", "Record<'a', Date>", r#"{"a":""}"#, "{}");
    assert_type("export as namespace G; export const x: number", "1", "1", "2");
}

#[test]
fn the_entry_without_a_name() {
    for source in [
        "type A = 1; type B = 2; export default A",
        "export type A = 1; type B = 2; export default function f() {}",
        "export type A = 1; export { A as Again }; export class C {}",
        "type A = 1; export const x = 2",
        "namespace N { type A = 1 }",
    ] {
        assert_source(&typescript(), source, "1", "2");
    }
    let two = "export type Apple = 1; export enum B {}";
    assert_refusals(&typescript(), &[(two, "", "\"Apple\", \"B\""), ("", "", "declares no type")]);
    assert_refusals(&typescript().entry("Aple"), &[(two, "", "did you mean \"Apple\"?")]);
}

#[test]
fn other_code_need_only_parse() {
    let code = r#"#!/usr/bin/env node
        const a = b / c / d, e = f! / 2, g = h++ / (i) / j[0] / 2, k = l.return / 2
        if (a) /[/"'`(]/.test(`${`${{ a: "}" }.a}`} /*`)
        function f() { return /\/{/g } /'/.test("\
        ")
        run()
        !/"/.test(a)
        a /= 2 // "
    "#;
    assert_type(code, "1", "1", "2");
}
