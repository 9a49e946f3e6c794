//! A bundle compiles to the same schema with no files, and does not tell where they were.

use std::fs;
use std::path::Path;

use tapeline::{Draft, Limits, Schema, SchemaBuilder, SchemaErrorKind};

const INTEGER: &str = r#"{"type": "integer"}"#;

/// Compiles the first of `files`, removes them all, and checks that the bundle takes only integers.
fn check(files: &[(&str, &str)], options: impl Fn(&Path) -> SchemaBuilder) -> String {
    let folder = tempfile::Builder::new().prefix("private").tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let original = options(folder.path()).compile_file(folder.path().join(files[0].0)).unwrap();
    drop(folder);
    let bundle = original.to_bundle();
    assert!(!bundle.contains("private"), "{bundle}");
    let copy = Schema::builder().compile_bundle(&bundle).unwrap();
    assert_eq!(copy.notation(), original.notation());
    assert!(copy.is_valid(b"1") && !copy.is_valid(b"[]"), "{bundle}");
    assert_eq!(copy.to_bundle(), bundle);
    bundle
}

fn plain(_: &Path) -> SchemaBuilder {
    Schema::builder()
}

fn refusal(bundle: &str) -> (SchemaErrorKind, String) {
    let error = Schema::builder().compile_bundle(bundle).unwrap_err();
    (error.kind(), error.to_string())
}

#[test]
fn files_are_named_from_their_common_folder() {
    let files = [("app/a/root.json", r#"{"$ref": "../b/n é.json"}"#), ("app/b/n é.json", INTEGER)];
    let bundle = check(&files, plain);
    assert!(bundle.contains("file:///bundle/a/root.json"), "{bundle}");
    let rejection = Schema::builder().compile_bundle(&bundle).unwrap().validator().validate(b"[]");
    assert_eq!(rejection.unwrap_err().errors()[0].schema_location().unwrap().file(), "b/n é.json");
}

#[test]
fn a_reference_may_leave_the_folder_and_come_back() {
    check(&[("a/b/root.json", r#"{"$ref": "../../a/b/n.json"}"#), ("a/b/n.json", INTEGER)], plain);
}

#[test]
fn an_absolute_reference_keeps_its_path() {
    let folder = tempfile::tempdir().unwrap();
    let (root, other) = (folder.path().join("root.json"), folder.path().join("n.json"));
    fs::write(&root, serde_json::json!({"$ref": other}).to_string()).unwrap();
    fs::write(&other, INTEGER).unwrap();
    let bundle = Schema::compile_file(root).unwrap().to_bundle();
    drop(folder);
    assert!(!Schema::builder().compile_bundle(&bundle).unwrap().is_valid(b"[]"));
}

#[test]
fn mapped_supplied_and_retrieved_documents_are_kept() {
    let root = ("root.json", r#"{"$ref": "https://example.com/n.json"}"#);
    check(&[root, ("far/n.json", INTEGER)], |folder| {
        Schema::builder().map("https://example.com/", folder.join("far"))
    });
    let by_id = r#"{"$id": "https://example.com/n.json", "type": "integer"}"#;
    check(&[root, ("any.json", by_id)], |folder| {
        Schema::builder().resource_file(folder.join("any.json"))
    });
    check(&[root], |_| Schema::builder().resource("any.json", by_id));
    check(&[root], |_| Schema::builder().retriever(|_| Ok(Some(INTEGER.into()))));
}

#[test]
fn what_only_a_meta_schema_refers_to_is_kept() {
    let meta = r#"{"$schema": "https://json-schema.org/draft/2020-12/schema", "$ref": "more"}"#;
    let files = [
        ("root.json", r#"{"$schema": "https://example.com/meta", "type": "integer"}"#),
        ("far/meta", meta),
        ("far/more", r#"{"required": ["type"]}"#),
    ];
    check(&files, |folder| Schema::builder().map("https://example.com/", folder.join("far")));
}

#[test]
#[cfg(all(feature = "typescript", feature = "yaml"))]
fn endings_and_detected_notations_still_count() {
    check(&[("root.yaml", "{$ref: n.jsonc}"), ("n.jsonc", r#"{"type": "integer",}"#)], plain);
    let root = "import type { N } from '../lib'; export type Root = N;";
    check(&[("app/root.ts", root), ("lib/index.ts", "export type N = number;")], plain);
    check(&[("root.json", r#"{"kind": "num"}"#)], plain);
}

#[test]
fn options_are_kept() {
    let limits = Limits::default().with_depth(3).with_errors(2).with_work(5);
    let builder = Schema::builder().draft(Draft::Draft7).assert_formats(true).limits(limits);
    let text = r#"{"definitions": {"A": {"items": [{"format": "ipv4"}]}}}"#;
    let bundle = builder.entry("A").reject_repeated_keys(true).compile(text).unwrap().to_bundle();
    let copy = Schema::builder().compile_bundle(&bundle).unwrap();
    assert_eq!(*copy.limits(), limits);
    assert!(copy.is_valid(br#"["1.2.3.4", "x"]"#));
    assert!(!copy.is_valid(br#"["x"]"#) && !copy.is_valid(br#"{"a": 1, "a": 1}"#));
}

#[test]
fn callbacks_must_be_given_again() {
    let builder = Schema::builder().assert_formats(true).format("never", |_| Err("no".into()));
    let bundle = builder.compile(r#"{"format": "never"}"#).unwrap().to_bundle();
    assert!(!builder.compile_bundle(&bundle).unwrap().is_valid(br#""a""#));
    let message = r#"the bundle needs the callback "format:never", which was not given"#;
    assert_eq!(refusal(&bundle), (SchemaErrorKind::Unresolved, message.into()));
}

#[test]
fn a_bundle_reads_no_files() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("n.json");
    fs::write(&file, INTEGER).unwrap();
    let mut bundle: serde_json::Value =
        serde_json::from_str(&Schema::compile("true").unwrap().to_bundle()).unwrap();
    bundle["documents"][0]["uri"] = "file:///root.json".into();
    bundle["documents"][0]["text"] = serde_json::json!({"$ref": file}).to_string().into();
    assert_eq!(refusal(&bundle.to_string()).0, SchemaErrorKind::Unresolved);
}

#[test]
fn damaged_and_newer_bundles_are_refused() {
    let bundle = Schema::compile("true").unwrap().to_bundle();
    let damaged =
        [bundle.replace("root", "supplied"), bundle.replace("json-schema", "x"), "{".into()];
    for text in damaged {
        assert_eq!(refusal(&text).0, SchemaErrorKind::Syntax, "{text}");
    }
    let message = "the bundle has version 2, but this release reads only 1";
    assert_eq!(
        refusal(r#"{"tapeline_bundle": 2}"#),
        (SchemaErrorKind::Unsupported, message.into())
    );
}
