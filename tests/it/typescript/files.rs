//! Imports, namespaces and the choice of the entry.

use std::path::Path;

use tapeline::{Schema, SchemaBuilder};

use super::{assert_refusals, assert_source, assert_type, typescript};

type Files<'f> = [(&'f str, &'f str)];

const ONE: &str = "export type A = 1";
const TWO: &str = "export type A = 2";

fn with_resources(files: &Files<'_>) -> SchemaBuilder {
    files
        .iter()
        .fold(typescript().entry("T"), |builder, &(name, text)| builder.resource(name, text))
}

fn write(folder: &Path, files: &Files<'_>) {
    for (name, text) in files {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
}

/// Asserts that `schema` and its bundle, once `folder` is gone, admit `1` and not `2`.
#[track_caller]
fn assert_one(schema: &Schema, folder: tempfile::TempDir) {
    let bundle = schema.to_bundle();
    assert!(!bundle.contains(folder.path().file_name().unwrap().to_str().unwrap()), "{bundle}");
    drop(folder);
    for schema in [schema, &Schema::builder().compile_bundle(&bundle).unwrap()] {
        assert!(schema.is_valid(b"1") && !schema.is_valid(b"2"), "{bundle}");
    }
}

/// Asserts that `specifier` leads to [`ONE`], among resources, among files and in a bundle.
#[track_caller]
fn assert_finds(specifier: &str, files: &Files<'_>) {
    let source = format!("export {{ A as T }} from '{specifier}'");
    assert_source(&with_resources(files), &source, "1", "2");
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[files, &[("main.ts", &source)]].concat());
    assert_one(&Schema::compile_file(folder.path().join("main.ts")).unwrap(), folder);
}

#[test]
fn endings_and_folders() {
    assert_finds("./a.js", &[("a.tsx", ONE), ("a.d.ts", TWO)]);
    assert_finds("./a.mjs", &[("a.d.mts", "type A = 1"), ("a.ts", TWO)]);
    assert_finds("./a.cjs", &[("a.d.cts", ONE)]);
    assert_finds("./a.b", &[("a.b.ts", ONE)]);
    let manifest = ("a/package.json", r#"{"types": "b"}"#);
    assert_finds("./a", &[manifest, ("a/b.d.ts", ONE), ("a/index.ts", TWO)]);
}

#[test]
fn the_fields_of_a_package() {
    for (specifier, manifest) in [
        ("p", r#"{"types": "lib/one.d.ts", "main": "index.js"}"#),
        ("p", "\u{feff}{\"typings\": \"./lib/one\"}"),
        ("p", r#"{"types": "", "main": "lib/one.js"}"#),
        ("p", r#"{"exports": "./lib/one.js", "types": "index.d.ts"}"#),
        (
            "p",
            r#"{"exports": {"browser": "./index.js", "require": "./index.js", "import": "./lib/one.js"}}"#,
        ),
        ("p", r#"{"exports": {".": [{"require": {"types": "./lib/one.d.ts"}}]}}"#),
        ("p", r#"{"exports": {"types@<5": "./index.d.ts", "types@>=5.2": "./lib/one.d.ts"}}"#),
        ("p/x/one", r#"{"exports": {"./*": "./index.js", "./x/*": "./lib/*.js"}}"#),
        ("p/lib/one", "{}"),
        (
            "p",
            r#"{"typesVersions": {"<=5.6": {"*": ["index"]}, ">= 4 <9": {"index": ["lib/one"]}}}"#,
        ),
        ("p/one", r#"{"typesVersions": {"*": {"*": ["gone/*", "lib/*"]}}}"#),
    ] {
        let manifest = ("node_modules/p/package.json", manifest);
        let [one, two] = ["node_modules/p/lib/one.d.ts", "node_modules/p/index.d.ts"];
        assert_finds(specifier, &[manifest, (one, ONE), (two, TWO)]);
    }
}

#[test]
fn a_manifest_may_have_a_name_in_a_legacy_encoding() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[("main.ts", "export * from 'p'"), ("node_modules/p/a.d.ts", ONE)]);
    let manifest = b"{\"author\": \"Zo\xeb\", \"types\": \"a\"}";
    std::fs::write(folder.path().join("node_modules/p/package.json"), manifest).unwrap();
    assert_one(&Schema::compile_file(folder.path().join("main.ts")).unwrap(), folder);
}

#[test]
fn where_packages_are() {
    let untyped = ("node_modules/@s/p/package.json", r#"{"main": "index.js"}"#);
    assert_finds("@s/p", &[untyped, ("node_modules/@types/s__p/index.d.ts", ONE)]);
    let outer = ("node_modules/p/index.d.ts", "export * from 'q'");
    let inner = ("node_modules/p/node_modules/q/index.d.ts", ONE);
    assert_finds("p", &[outer, inner, ("node_modules/q/index.d.ts", TWO)]);
    let own = r##"{"name": "me", "exports": {"./a": "./b.js"}, "imports": {"#x/*": "./*.js"}}"##;
    for specifier in ["me/a", "#x/b"] {
        assert_finds(specifier, &[("package.json", own), ("b.ts", ONE)]);
    }
}

#[test]
fn the_paths_of_tsconfig() {
    let paths =
        r#"{"compilerOptions": {"paths": {"*": ["./two"], "@/*": ["./gone", "../src/*"],},}} // "#;
    let (one, two) = (("src/a.ts", ONE), ("c/two.ts", TWO));
    for (config, base) in [
        (r#"{"extends": "./c/base"}"#, "c/base.json"),
        (r#"{"extends": ["./other.json", "./c/base.json", "./tsconfig.json"]}"#, "c/base.json"),
        (
            r#"{"extends": "p/base", "compilerOptions": {"baseUrl": "c"}}"#,
            "node_modules/p/base.json",
        ),
        (
            r#"{"extends": "p", "compilerOptions": {"baseUrl": "c"}}"#,
            "node_modules/p/tsconfig.json",
        ),
    ] {
        let other = ("other.json", r#"{"compilerOptions": {"paths": {}}}"#);
        assert_finds("@/a", &[("tsconfig.json", config), (base, paths), other, one, two]);
    }
    assert_finds("a", &[("tsconfig.json", r#"{"compilerOptions": {"baseUrl": "src"}}"#), one]);
    let list = ("tsconfig.json", r#"{"files": [], "references": [{"path": "./app.json"}]}"#);
    let app = ("app.json", r#"{"compilerOptions": {"paths": {"~": ["${configDir}/src/a"]}}}"#);
    assert_finds("~", &[list, app, one]);
    assert_finds("p", &[("tsconfig.json", "// empty"), ("node_modules/p/index.d.ts", ONE)]);
}

#[test]
fn what_cannot_be_found_matters_only_if_it_is_reached() {
    let head = "import { A } from 'p';";
    let [reached, unreached] = ["A", "1"].map(|ty| format!("{head} type T = {ty}"));
    for (files, place, message) in [
        (&[][..], "'p'", "cannot find the types of \"p\""),
        (&[("tsconfig.json", r#"{"extends": "./b"}"#)], "\"./b\"", "cannot find \"./b\" to extend"),
        (&[("node_modules/p/package.json", "{]")], "", "expected"),
    ] {
        assert_refusals(&with_resources(files), &[(&reached, place, message)]);
        assert_source(&with_resources(files), &unreached, "1", "2");
    }
}

#[test]
#[cfg(unix)]
fn a_linked_package_finds_what_lies_beside_its_real_folder() {
    for root in ["main.ts", "node_modules/p/index.d.ts"] {
        let folder = tempfile::tempdir().unwrap();
        let top = folder.path();
        let package = ("node_modules/.pnpm/p/node_modules/p/index.d.ts", "export * from 'q'");
        let beside = ("node_modules/.pnpm/p/node_modules/q/index.d.ts", ONE);
        let hoisted = ("node_modules/q/index.d.ts", TWO);
        write(top, &[("main.ts", "export * from 'p'"), package, beside, hoisted]);
        std::os::unix::fs::symlink(".pnpm/p/node_modules/p", top.join("node_modules/p")).unwrap();
        let builder = Schema::builder().entry("A").confine_to(top);
        assert_one(&builder.compile_file(top.join(root)).unwrap(), folder);
    }
}

#[test]
#[cfg(unix)]
fn no_search_leaves_the_confinement() {
    let folder = tempfile::tempdir().unwrap();
    let (top, app) = (folder.path(), folder.path().join("app"));
    let config = ("tsconfig.json", r#"{"compilerOptions": {"paths": {"alias": ["./app/a"]}}}"#);
    let escaping = ("app/node_modules/up/package.json", r#"{"types": "../../../out/index.d.ts"}"#);
    let above = ("node_modules/above/index.d.ts", ONE);
    write(top, &[config, escaping, above, ("out/index.d.ts", ONE), ("app/a.ts", ONE)]);
    std::os::unix::fs::symlink("../../out", app.join("node_modules/linked")).unwrap();
    for specifier in ["alias", "up", "above", "linked", "absent"] {
        write(&app, &[("main.ts", &format!("export * from '{specifier}'"))]);
        let compile = |builder: SchemaBuilder| builder.compile_file(app.join("main.ts"));
        assert_eq!(compile(Schema::builder()).is_ok(), specifier != "absent");
        let error = compile(Schema::builder().confine_to(&app)).unwrap_err();
        assert!(error.message().contains("references are confined to"), "{error}");
    }
}

#[test]
fn the_forms_of_declaration_files() {
    let assigned = "declare namespace N { type A = 1 } declare function N(): void; export = N";
    for text in [
        assigned,
        "type A = 2; type B = 1; export { B as A }",
        "declare module 'p' { type A = 1 }",
        "/// <reference path='more.d.ts' />\ndeclare module 'p' { type A = N.B; namespace N { type B = C } }",
        "/// <reference path='added.d.ts' />\ndeclare module 'p' { type A = N.B; namespace N { type B = D } }",
        "/// <reference types='q' />\nexport * from 'node:q'",
    ] {
        let more = "declare module 'p' { namespace N { type C = 1 } }";
        let q = "declare module 'q' { type A = 1 } declare module 'node:q' { export * from 'q' }";
        let added = "import 'q'; declare module 'p' { namespace N { type D = 1 } }";
        assert_finds(
            "p",
            &[
                ("node_modules/p/index.d.ts", text),
                ("node_modules/p/more.d.ts", more),
                ("node_modules/p/added.d.ts", added),
                ("node_modules/@types/q/index.d.ts", q),
            ],
        );
    }
    let builder = with_resources(&[("n.d.ts", assigned), ("t.d.ts", "type A = 1; export = A")]);
    let source = "import a = require('./n'); import b, * as c from './n'; import D = require('./t')
        type T = [a.A, b.A, c.A, D]";
    assert_source(&builder, source, "[1,1,1,1]", "[1,1,1,2] [2,1,1,1]");
}

#[test]
fn jsx_is_passed_over() {
    let view = r#"const id = <T,>(x: T) => x, pick: <T>(x: T) => T = <T extends {}>(x: T) => x
        export const View = () => <>
            <a href='/"{' {...rest} /* > */ on={() => a < b}>it's "{`${<b/>}`} // (</a>
            {list.map(x => <List<Map<1, () => 2>> key={x / 2} />)}{/* } */}
        </>
        interface Call { <T>(x: T): T }
        export type A = 1"#;
    assert_finds("./view", &[("view.tsx", view)]);
    for unclosed in ["<a>{".repeat(500), "x = <a>".repeat(500)] {
        let builder = with_resources(&[("a.tsx", &unclosed)]);
        assert!(builder.compile("export { T } from './a'").is_err());
    }
}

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
fn import_types() {
    let text = "export namespace N { export type Of<X> = X[] } export const one = 1; export default interface D { d: 1 }";
    let builder = with_resources(&[("node_modules/p/index.d.ts", text)]);
    let source = "type T = [import('p').N.Of<1>, typeof import('p').one, import('p').default]";
    assert_source(
        &builder,
        source,
        r#"[[1],1,{"d":1}]"#,
        r#"[[2],1,{"d":1}] [[],2,{"d":1}] [[],1,{}]"#,
    );
    assert_refusals(&builder, &[("type T = import('p').X", "X", "exports no type named \"X\"")]);
}

#[test]
fn other_files_add_to_an_interface() {
    let builder = with_resources(&[
        ("a.ts", "export interface A { a: 1 }; export type One = 1; export enum E { X }"),
        ("node_modules/p/index.d.ts", "export * from '../../a'"),
        ("more.ts", "type Own = 1; declare module 'p' { interface A { b: Own & One } } export {}"),
        ("late.ts", "export type L = 1; declare module './a' { interface A { c: 1 } }"),
    ]);
    let (both, one) = (r#"{"a":1,"b":1}"#, r#"{"a":1} {"b":1} {"a":1,"b":2}"#);
    for source in [
        "import './more'; import './style.css'; export { A as T } from './a'",
        "import { A, B } from './a'; declare module './a' { interface B { b: 1 } } type T = A & B",
        "declare module 'gone' { interface T { c: 1 } } export interface T { a: 1; b: 1 }",
    ] {
        assert_source(&builder, source, both, one);
    }
    let late = "import { A } from './a'; type T = { x: A['a'] | import('./late').L }";
    let member = "import { E } from './a'; declare module './a' { enum E { Y = 1 } } type T = E";
    assert_refusals(
        &builder,
        &[
            (late, "interface A { c: 1 }", "after it was used"),
            (member, "enum E { Y = 1 }", "not supported"),
        ],
    );
}

#[test]
fn globals() {
    let builder = with_resources(&[
        (
            "g.d.ts",
            "interface G { a: 1 } interface Array<T> { extra: T } declare namespace N { type A = 1 }",
        ),
        ("node_modules/@types/node/index.d.ts", "export type A = 1; export as namespace Lib"),
    ]);
    let head = "/// <reference path=\"g.d.ts\" />
        export {}; declare global { interface G { b: 1 } namespace N { type B = A } }";
    let source = format!("{head} type T = [G, N.B, Lib.A, Array<globalThis.G>]");
    assert_source(
        &builder,
        &source,
        r#"[{"a":1,"b":1},1,1,[]]"#,
        r#"[{"a":1},1,1,[]] [{"b":1},1,1,[]]"#,
    );
    for source in ["export {}; declare global { type T = 1 }", "declare module 'm' { type T = 1 }"]
    {
        assert_source(&builder, source, "1", "2");
        assert_source(&typescript(), source, "1", "2");
    }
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
