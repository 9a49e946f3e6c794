//! References within a document, across documents and across drafts, and entries.

use std::sync::{Arc, Mutex};

use serde_json::{Map, Value, json};
use tapeline::{Draft, Limits, Schema, SchemaErrorKind};

use super::{check, check_refusals, folder, warnings};
use crate::support::assert_verdicts;

const INTEGER: &str = r#"{"type": "integer"}"#;

#[track_caller]
fn assert_takes_integers(schema: &Schema) {
    assert_verdicts(schema, &["1"], &["null"]);
}

#[test]
fn pointers_anchors_and_ids() {
    let definitions = json!({
        "a/b c": {"type": "integer"},
        "100%25": {"type": "integer"},
        "anchored": {"$anchor": "count", "type": "integer"},
        "embedded": {"$id": "inner/a.json", "$ref": "#/$defs/own", "$defs": {"own": {"type": "integer"}}},
    });
    for target in [
        "#/$defs/a~1b%20c",
        "#/$defs/a~1b c",
        "#/$defs/100%25",
        "#count",
        "inner/a.json",
        "#/$defs/embedded",
    ] {
        let schema = json!({"$ref": target, "$defs": definitions});
        assert_takes_integers(&Schema::compile(&schema.to_string()).unwrap());
    }
}

#[test]
fn old_drafts_ignore_what_stands_beside_a_reference() {
    let schema =
        json!({"$ref": "#/definitions/a", "maximum": 1, "definitions": {"a": {"minimum": 0}}});
    check(&Schema::builder().draft(Draft::Draft7), &schema, json!([2]), json!([-1]));
    check(&Schema::builder(), &schema, json!([1]), json!([-1, 2]));
}

#[test]
fn each_document_has_its_own_draft_or_else_that_of_the_root() {
    let old = "http://json-schema.org/draft-07/schema#";
    let builder = Schema::builder()
        .resource("declared.json", json!({"$schema": old, "items": [false]}).to_string())
        .resource("plain.json", json!({"items": [false]}).to_string());
    check(&builder, &json!({"$ref": "declared.json"}), json!([[]]), json!([[1]]));
    check(&builder, &json!({"$schema": old, "$ref": "plain.json"}), json!([[]]), json!([[1]]));
}

#[test]
fn dynamic_references_follow_the_path_taken() {
    let list_of = |id, kind| json!({"$id": id, "$ref": "list", "$defs": {"item": {"$dynamicAnchor": "item", "type": kind}}});
    let schema = json!({
        "properties": {"n": {"$ref": "numbers"}, "s": {"$ref": "strings"}, "any": {"$ref": "list"}},
        "$defs": {
            "list": {"$id": "list", "items": {"$dynamicRef": "#item"}, "$defs": {"item": {"$dynamicAnchor": "item"}}},
            "numbers": list_of("numbers", "number"),
            "strings": list_of("strings", "string"),
        },
    });
    let valid = json!([{"n": [1], "s": ["a"], "any": [null]}]);
    check(&Schema::builder(), &schema, valid, json!([{"n": ["a"]}, {"s": [1]}]));
}

#[test]
fn a_recursive_reference_reaches_the_extension() {
    let tree = json!({"$recursiveAnchor": true, "items": {"$recursiveRef": "#"}});
    let builder = Schema::builder().draft(Draft::Draft2019_09).resource("tree", tree.to_string());
    let schema = json!({"$recursiveAnchor": true, "$ref": "tree", "maxItems": 1});
    check(&builder, &schema, json!([[[[]]]]), json!([[[1, 2]]]));
}

#[test]
fn scopes_that_multiply_are_refused() {
    let mut definitions = Map::new();
    for level in 0..40 {
        let next =
            json!([{"$ref": format!("a{}", level + 1)}, {"$ref": format!("b{}", level + 1)}]);
        for side in ["a", "b"] {
            let (id, anchor) = (format!("{side}{level}"), format!("t{level}"));
            let mut schema = json!({"$id": id, "$dynamicAnchor": anchor, "items": {"$dynamicRef": format!("#{anchor}")}});
            if level < 39 {
                schema["anyOf"] = next.clone();
            }
            definitions.insert(id, schema);
        }
    }
    let schema = json!({"anyOf": [{"$ref": "a0"}, {"$ref": "b0"}], "$defs": definitions});
    let builder = Schema::builder().limits(Limits::default().with_schema_bytes(1 << 20));
    assert_eq!(builder.compile(&schema.to_string()).unwrap_err().kind(), SchemaErrorKind::Limit);
}

#[test]
fn a_long_chain_of_references_needs_no_stack() {
    let link = |index| (format!("d{index}"), json!({"$ref": format!("#/$defs/d{}", index + 1)}));
    let mut definitions: Map<_, Value> = (0..10_000).map(link).collect();
    definitions.insert("d10000".into(), json!({"type": "integer"}));
    let schema =
        Schema::compile(&json!({"$ref": "#/$defs/d0", "$defs": definitions}).to_string()).unwrap();
    assert!(schema.is_valid(b"1") && !schema.is_valid(b"null"));
}

#[test]
fn a_cycle_that_consumes_no_data_is_one_warning() {
    let schema = json!({
        "properties": {"a": {"$ref": "#/$defs/a"}},
        "$defs": {"a": {"allOf": [{"$ref": "#/$defs/b"}]}, "b": {"$ref": "#/$defs/a"}},
    });
    let schema = Schema::compile(&schema.to_string()).unwrap();
    assert!(matches!(&warnings(&schema)[..], [only] if only.contains("leads back to itself")));
    assert_verdicts(&schema, &["{}"], &[r#"{"a": 1}"#]);
}

#[test]
fn files_resolve_beside_the_referring_file_whatever_its_id() {
    for (id, target) in [
        ("", "../common/id.json"),
        ("https://example.com/root.json", "../common/id.json"),
        ("https://example.com/v1/root.json", "https://example.com/v1/local.json"),
        ("urn:example:root", "local.json"),
    ] {
        let root = json!({"$id": id, "$ref": target}).to_string();
        let files = folder(&[
            ("api/root.json", &root),
            ("api/local.json", INTEGER),
            ("common/id.json", r#"{"$ref": "bag of types.json#/type"}"#),
            ("common/bag of types.json", r#"{"type": {"type": "integer"}}"#),
        ]);
        assert_takes_integers(&Schema::compile_file(files.path().join("api/root.json")).unwrap());
    }
}

#[test]
fn text_reads_only_the_files_that_the_builder_names() {
    let files = folder(&[(
        "a.json",
        r#"{"$defs": {"a": {"$id": "urn:inner", "type": "integer"}}, "$ref": "urn:inner"}"#,
    )]);
    let path = files.path().join("a.json");
    let by_path = json!({"$ref": format!("file://{}", path.display())}).to_string();
    assert!(Schema::compile(&by_path).unwrap_err().message().contains("reads no files"));
    let mapped = Schema::builder().map("https://example.com/", files.path());
    assert_takes_integers(&mapped.compile(r#"{"$ref": "https://example.com/a.json"}"#).unwrap());
    let absent = mapped.compile(r#"{"$ref": "https://example.com/b.json"}"#).unwrap_err();
    assert!(absent.message().ends_with("b.json\", which is no file"), "{absent}");
    let supplied = Schema::builder()
        .resource_file(path)
        .resource("other.json", r#"{"$schema": "urn:unknown"}"#);
    assert_takes_integers(&supplied.compile(r#"{"$ref": "urn:inner"}"#).unwrap());
    // The id turns up in a document that a later reference loads.
    let late = r#"{"allOf": [{"$ref": "urn:inner"}, {"$ref": "https://example.com/a.json"}]}"#;
    assert_takes_integers(&mapped.compile(late).unwrap());
}

#[test]
fn confinement_refuses_files_outside_the_folder() {
    let files = folder(&[
        ("in/near.json", r#"{"$ref": "id.json"}"#),
        ("in/far.json", r#"{"$id": "https://example.com/far.json", "$ref": "../id.json"}"#),
        ("in/id.json", INTEGER),
        ("id.json", INTEGER),
    ]);
    let inside = files.path().join("in");
    let builder = Schema::builder().confine_to(&inside);
    assert_takes_integers(&builder.compile_file(inside.join("near.json")).unwrap());
    assert!(
        builder.compile_file(inside.join("far.json")).unwrap_err().message().contains("confined")
    );
}

#[test]
#[cfg(unix)]
fn confinement_does_not_tell_what_exists_outside() {
    for target in ["../out/a.json", "link.json", "..%2Fout%2F..%2Fin%2Fid.json"] {
        let root = json!({"$ref": target}).to_string();
        let files =
            folder(&[("in/root.json", &root), ("in/id.json", INTEGER), ("out/a.json", INTEGER)]);
        let (inside, outside) = (files.path().join("in"), files.path().join("out"));
        std::os::unix::fs::symlink(outside.join("a.json"), inside.join("link.json")).unwrap();
        let builder = Schema::builder().confine_to(&inside);
        let error = || builder.compile_file(inside.join("root.json")).unwrap_err().to_string();
        let present = error();
        std::fs::remove_dir_all(outside).unwrap();
        assert!(present.contains("confined"), "{present}");
        assert_eq!(error(), present);
        let retrieving = builder.retriever(|_| Ok(Some(INTEGER.to_owned())));
        assert_takes_integers(&retrieving.compile_file(inside.join("root.json")).unwrap());
    }
}

#[test]
#[cfg(unix)]
fn a_map_within_the_confinement_leads_no_link_out_of_it() {
    let files = folder(&[("in/mapped/own.json", INTEGER), ("out/a.json", INTEGER)]);
    let (inside, outside) = (files.path().join("in"), files.path().join("out"));
    std::os::unix::fs::symlink(outside.join("a.json"), inside.join("mapped/a.json")).unwrap();
    std::os::unix::fs::symlink(&outside, inside.join("linked")).unwrap();
    let compile = |folder, name: &str| {
        let builder = Schema::builder().confine_to(&inside).map("https://example.com/", folder);
        builder.compile(&json!({"$ref": format!("https://example.com/{name}")}).to_string())
    };
    assert_takes_integers(&compile(inside.join("mapped"), "own.json").unwrap());
    assert_takes_integers(&compile(inside.join("../out"), "a.json").unwrap());
    assert!(compile(inside.join("mapped"), "a.json").is_err());
    assert!(compile(inside.join("linked"), "a.json").is_err());
}

#[test]
fn a_name_under_a_urn_is_a_known_urn_or_else_beside_the_document() {
    let root = r#"{"$id": "urn:example:a", "$ref": "b.json"}"#;
    let with_id = |id| json!({"$id": id, "type": "integer"}).to_string();
    for builder in [
        Schema::builder().resource("b.json", INTEGER),
        Schema::builder().resource("c.json", with_id("b.json")),
        Schema::builder().resource("b.json", "false").resource("c.json", with_id("urn:b.json")),
        Schema::builder()
            .retriever(|uri| Ok((uri == "tapeline:///b.json").then(|| INTEGER.into()))),
    ] {
        assert_takes_integers(&builder.compile(root).unwrap());
    }
    assert!(Schema::compile(root).unwrap_err().message().contains("reads no files"));
    let files = folder(&[
        ("root.json", r#"{"allOf": [{"$ref": "x/a.json"}, {"$ref": "y/a.json"}]}"#),
        ("x/a.json", r#"{"$id": "urn:x", "$ref": "b.json"}"#),
        ("y/a.json", r#"{"$id": "urn:y", "$ref": "b.json"}"#),
        ("x/b.json", r#"{"minimum": 1}"#),
        ("y/b.json", r#"{"maximum": 1}"#),
    ]);
    let schema = Schema::compile_file(files.path().join("root.json")).unwrap();
    assert_verdicts(&schema, &["1"], &["0", "2"]);
}

#[test]
fn a_mapped_prefix_may_have_any_spelling() {
    let files = folder(&[("a.json", INTEGER)]);
    for prefix in ["HTTP://Example.com:80/a b/", "http://example.com/%7eé", "http://example.com"] {
        let root = json!({"$ref": format!("{}/a.json", prefix.trim_end_matches('/'))}).to_string();
        assert_takes_integers(&Schema::builder().map(prefix, files.path()).compile(&root).unwrap());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_folder_need_not_be_named_in_utf_8() {
    use std::os::unix::ffi::OsStrExt;

    let files = folder(&[("a/root.json", r#"{"$ref": "b.json"}"#), ("a/b.json", INTEGER)]);
    let latin = files.path().join(std::ffi::OsStr::from_bytes(b"caf\xE9"));
    std::fs::rename(files.path().join("a"), &latin).unwrap();
    assert_takes_integers(&Schema::compile_file(latin.join("root.json")).unwrap());
    let mapped = Schema::builder().map("https://example.com/", files.path());
    let root = r#"{"$ref": "https://example.com/caf%E9/root.json"}"#;
    assert_takes_integers(&mapped.compile(root).unwrap());
}

#[test]
fn the_retriever_is_asked_once_for_what_is_found_nowhere_else() {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&asked);
    let builder = Schema::builder().resource("urn:supplied", INTEGER).retriever(move |uri| {
        log.lock().unwrap().push(uri.to_owned());
        match uri {
            "urn:broken" => Err("the registry is down".into()),
            _ => Ok((uri == "urn:held").then(|| INTEGER.to_owned())),
        }
    });
    let twice = |uri| {
        json!({"allOf": [{"$ref": "urn:supplied"}, {"$ref": uri}, {"$ref": format!("{uri}#")}]})
            .to_string()
    };
    assert_takes_integers(&builder.compile(&twice("urn:held")).unwrap());
    assert_eq!(
        builder.compile(&twice("urn:absent")).unwrap_err().kind(),
        SchemaErrorKind::Unresolved
    );
    assert!(
        builder
            .compile(&twice("urn:broken"))
            .unwrap_err()
            .message()
            .contains("the registry is down")
    );
    assert_eq!(*asked.lock().unwrap(), ["urn:held", "urn:absent", "urn:broken"]);
}

#[test]
fn an_unresolved_reference_is_refused_with_its_likely_cause() {
    let with = |target: &str| {
        format!(
            r#"{{"$defs": {{"user": {{"$anchor": "person"}}}}, "title": "", "$ref":  "{target}"}}"#
        )
    };
    for (target, cause) in [
        ("#/$defs/users", r##""#/$defs" has no "users"; did you mean "user"?"##),
        ("#/definitions/user", r#"did you mean "$defs"?"#),
        ("#$defs/user", r##"did you mean "#/$defs/user"?"##),
        ("$defs/user", r##"did you mean "#/$defs/user"?"##),
        ("#persom", r#"did you mean "person"?"#),
        ("#/title", "not a schema"),
        ("#/a~b", "~0"),
        ("https://example.com/a.json", ".map()"),
    ] {
        check_refusals(&Schema::builder(), &[(&with(target), &format!("\"{target}\""), cause)]);
    }
}

#[test]
fn references_in_unused_definitions_matter_only_in_a_document_that_is_used_whole() {
    let library = r#"{"$defs": {"id": {"type": "integer"}, "broken": {"$ref": "urn:gone"}}}"#;
    check_refusals(&Schema::builder(), &[(library, r#""urn"#, "cannot resolve")]);
    assert_takes_integers(&Schema::builder().entry("id").compile(library).unwrap());
    let builder = Schema::builder().resource("library.json", library);
    assert_takes_integers(&builder.compile(r#"{"$ref": "library.json#/$defs/id"}"#).unwrap());
}

#[test]
fn an_entry_is_a_name_a_pointer_or_an_anchor() {
    let schema =
        r#"{"type": "null", "definitions": {"Count": {"$anchor": "n", "type": "integer"}}}"#;
    for entry in ["Count", "/definitions/Count", "#/definitions/Count", "#n"] {
        assert_takes_integers(&Schema::builder().entry(entry).compile(schema).unwrap());
    }
    let error = Schema::builder().entry("Total").compile(schema).unwrap_err();
    assert!(error.message().contains(r#"defines "Count""#), "{error}");
}
