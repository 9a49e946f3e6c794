//! `tapeline infer`.

use serde_json::{Value, json};

use super::{Folder, GOOD, gzip};

fn properties(schema: &str) -> Value {
    serde_json::from_str::<Value>(schema).unwrap()["properties"].take()
}

#[test]
#[cfg(all(feature = "cbor", feature = "msgpack", feature = "toml", feature = "yaml"))]
fn it_reads_what_validate_reads() {
    let folder = Folder::empty()
        .with("in/a.jsonl.gz", gzip("{\"a\": 1}\n"))
        .with("in/b.yaml", "b: 1\n---\nb: 2\n")
        .with("in/c.toml", "c = 1\n")
        .with("in/d.msgpack", b"\x81\xa1d\x01")
        .with("in/e.cbor", b"\xa1\x61e\x01")
        .with("f.jsonc", "// note\n{\"f\": 1,}");
    folder.run("tapeline infer --closed in '*.jsonc' > in/schema.json").exits(0);
    let expected = ["a", "b", "c", "d", "e", "f"].map(|key| (key, json!({"type": "integer"})));
    assert_eq!(properties(&folder.read("in/schema.json")), Value::from_iter(expected));
    folder.run("tapeline validate --schema in/schema.json in f.jsonc").exits(0).says("7 valid");
}

#[test]
fn a_malformed_record_is_reported_and_left_out() {
    let folder =
        Folder::empty().with("a.jsonl.gz", gzip("{\"n\": 1}\n{\"n\": ?}\n{\"n\": [[]]}\n"));
    let outcome = folder.run("tapeline infer --max-depth 2 a.jsonl.gz").exits(1);
    let outcome = outcome.says("a.jsonl.gz:2:7: ").says("a.jsonl.gz:3:8: ");
    assert_eq!(properties(&outcome.stdout), json!({"n": {"type": "integer"}}));
}

#[test]
fn no_schema_is_printed_without_all_inputs_or_any_record() {
    let folder = Folder::empty().with("a.json", GOOD);
    for (arguments, message) in
        [("", "no record to infer"), ("a.json b.json", "cannot read b.json")]
    {
        assert_eq!(
            folder.run(&format!("tapeline infer {arguments}")).exits(2).says(message).stdout,
            ""
        );
    }
    folder.run("tapeline infer a.json >> a.json").exits(2).says("the same file");
}
