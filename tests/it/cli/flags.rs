//! Each flag reaches the library.

use super::{Folder, GOOD};

/// Asserts the exit code for `record` without `flags`, and with them.
#[track_caller]
fn changes(schema: &str, record: &str, flags: &str, codes: [i32; 2]) {
    let folder = Folder::empty()
        .with("s.json", schema)
        .with("a.json", record)
        .with("lib/null.json", r#"{"$id": "urn:example:null", "type": "null"}"#);
    folder.validate("a.json").exits(codes[0]);
    folder.validate(&format!("{flags} a.json")).exits(codes[1]);
}

#[test]
fn schema_options() {
    changes(r#"{"const": 1}"#, "2", "--draft 4", [1, 0]);
    changes(r#"{"format": "ipv4"}"#, r#""1.2""#, "--assert-formats", [0, 1]);
    changes(r#"{"type": "uint8"}"#, "256", "--notation json-schema", [1, 2]);
    changes(r#"{"properties": {}}"#, r#"{"a": 1}"#, "--notation jtd", [0, 1]);
    changes(r#"{"$defs": {"a": false}}"#, "1", "--entry /\\$defs/a", [0, 1]);
    changes("{}", r#"{"a": 1, "a": 2}"#, "--reject-repeated-keys", [0, 1]);
    changes(r#"{"type": "null"}"#, "1", "--no-optimize", [1, 1]);
}

#[test]
fn advice_names_flags() {
    for (schema, advice) in [
        (r#"{"kind": "str"}"#, "to read it as json-type, pass --notation json-type"),
        (r#"{"name": "Ada"}"#, "name that with --notation"),
        (r#"{"$defs": {"User": {}}}"#, "pick one with --entry"),
        (r#"{"$ref": "urn:nowhere"}"#, "supply it with --resource or --map"),
        (r#"{"format": "date"}"#, "pass --assert-formats to check it"),
    ] {
        let folder = Folder::empty().with("s.json", schema).with("a.json", "1");
        folder.validate("--notation json-schema a.json").says(advice);
    }
}

#[test]
fn references() {
    let mapped = r#"{"$ref": "https://example.com/null.json"}"#;
    changes(mapped, "1", "--map https://example.com/=lib", [2, 1]);
    changes(r#"{"$ref": "urn:example:null"}"#, "null", "--resource lib/null.json", [2, 0]);
    let folder = Folder::new().with("lib/up.json", r#"{"$ref": "../s.json"}"#);
    folder.run("tapeline check --schema lib/up.json").exits(0);
    folder.run("tapeline check --schema lib/up.json --confine-to lib").exits(2).says("confined");
}

#[test]
fn direction() {
    let api = r#"{"openapi": "3.1.0", "components": {"schemas": {"A": {"properties": {"id": {"readOnly": true}}}}}}"#;
    let folder = Folder::empty().with("s.json", api).with("a.json", r#"{"id": 1}"#);
    folder.validate("--entry A --direction response a.json").exits(0);
    folder.validate("--entry A --direction request a.json").exits(1);
}

#[test]
#[cfg(feature = "typescript")]
fn closed_typescript() {
    let folder = Folder::empty()
        .with("t.ts", "export interface A {\n  n: number;\n}\n")
        .with("a.json", r#"{"n": 1, "m": 2}"#);
    let validate = "tapeline validate --schema t.ts --entry A";
    folder.run(&format!("{validate} a.json")).exits(0);
    folder.run(&format!("{validate} --closed a.json")).exits(1);
    folder
        .run(&format!("echo '{{\"n\": null}}' | {validate}"))
        .exits(1)
        .prints("schema: t.ts:2:6: n: number;\n");
    folder
        .run(&format!("echo {{}} | {validate}"))
        .exits(1)
        .prints("schema: t.ts:2:3: n: number;\n");
}

#[test]
fn limits_name_their_flags() {
    let folder = Folder::new().with("a.jsonl", r#"{"n": 1, "a": [[]]}"#);
    folder.validate("--max-depth 3 --max-record-bytes 1KiB --max-work 2 a.jsonl").exits(0);
    folder.validate("--max-depth 2 a.jsonl").exits(1).prints("--max-depth").says("1 over a limit");
    folder.validate("--max-record-bytes 9 a.jsonl").exits(1).prints("--max-record-bytes");
    folder.validate("--max-schema-bytes 9 a.jsonl").exits(2).says("--max-schema-bytes");
}

#[test]
fn how_many_errors() {
    let folder =
        Folder::empty().with("s.json", r#"{"items": {"type": "null"}}"#).with("a.json", "[1,2,3]");
    for (flags, count) in [("", 3), ("--max-errors 2", 2), ("--first-error", 1)] {
        let lines = folder.validate(&format!("-o jsonl {flags} a.json")).json_lines();
        assert_eq!(lines[0]["errors"].as_array().unwrap().len(), count, "{flags}");
    }
    folder.validate("--max-errors 2 a.json").prints("--max-errors");
}

#[test]
fn all_branches() {
    let folder = Folder::empty()
        .with("s.json", r#"{"anyOf": [{"type": "null"}, {"minimum": 5}]}"#)
        .with("a.json", "1");
    folder
        .validate("--all-branches a.json")
        .prints("note: in branch 1, ")
        .prints("note: in branch 2, ");
    let lines = folder.validate("--all-branches -o jsonl a.json").json_lines();
    assert_eq!(lines[0]["errors"][0]["branches"][1][0]["keywordLocation"], "/anyOf/1/minimum");
}

#[test]
fn a_comment_or_trailing_comma_names_the_flag() {
    for text in ["{\"n\": 1,}", "{\"n\": 1 /* one */}", "// one\n{\"n\": 1}"] {
        let folder = Folder::new().with("a.json", text).with("a.jsonc", text);
        folder.validate("a.json").exits(1).prints("--allow-comments");
        folder.validate("--allow-comments a.json").exits(0);
        folder.validate("a.jsonc").exits(0);
        folder.run("tapeline check --schema a.json").exits(2).says("--allow-comments");
        folder.run("tapeline check --schema a.json --allow-comments").exits(0);
    }
}

#[test]
fn usage_errors_exit_with_2() {
    let folder = Folder::new().with("a.jsonl", GOOD);
    for flags in [
        "--draft 5",
        "--notation xml",
        "--map lib",
        "--jobs -1",
        "--max-errors 0",
        "--max-record-bytes 1x",
        "--input csv",
    ] {
        assert_eq!(folder.validate(&format!("{flags} a.jsonl")).exits(2).stdout, "");
    }
    folder.run("tapeline validate a.jsonl").exits(2).says("--schema");
    folder.run("tapeline").exits(2).says("Usage");
}

#[test]
fn disasm_prints_the_library_listing() {
    let folder = Folder::new();
    let listing = tapeline::Schema::compile_file(folder.path("s.json")).unwrap().disassemble();
    assert!(!listing.is_empty());
    assert_eq!(folder.run("tapeline disasm --schema s.json").exits(0).stdout, listing);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        Folder::empty()
            .run(&format!("tapeline completions {shell}"))
            .exits(0)
            .prints("assert-formats");
    }
}
