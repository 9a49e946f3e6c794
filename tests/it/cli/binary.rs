//! MessagePack and CBOR as input.

use std::fs;

use serde_json::json;

use super::{Folder, GOOD};
use crate::binary::hex;

#[test]
fn reports_have_offsets_and_no_excerpts() {
    let folder = Folder::new().with("a.mpk", hex("81a16e01 81a16ea178 a1ff a1ff"));
    let outcome = (folder.validate("a.mpk").exits(1))
        .prints("a.mpk:byte 7: error: /n: expected an integer, found a string\n     = schema: ")
        .prints("a.mpk:byte 11: error: a string is not valid UTF-8");
    assert!(!outcome.stdout.contains(" | "), "{outcome:?}");
    let line = &folder.validate("--input msgpack --output jsonl < a.mpk").json_lines()[0];
    assert_eq!([&line["offset"], &line["errors"][0]["offset"]], [4, 7]);
    assert!(line.get("line").is_none() && line["errors"][0].get("column").is_none());
    assert_eq!(folder.validate("a.mpk --output basic").json_lines()[0]["valid"], true);
}

#[test]
fn records_are_sorted_byte_for_byte() {
    let (good, large) = ("a1616e0a", format!("5830{}", "0a".repeat(0x30)));
    let bytes = hex(&format!("{good} 0a {large} {good} f7 1c {good}"));
    let folder = Folder::new().with("a.cbor.zst", zstd::encode_all(&bytes[..], 1).unwrap());
    let flags = "--valid v --rejects r --max-record-bytes 16";
    folder.validate(&format!("a.cbor.zst {flags}")).exits(1).says("stopped at byte 61");
    let written = || ["v", "r"].map(|name| fs::read(folder.path(name)).unwrap());
    let expected = [hex(&good.repeat(2)), hex(&format!("0a {large} f7 1c {good}"))];
    assert_eq!(written(), expected);

    folder.write("a.json", GOOD);
    folder
        .validate(&format!("a.cbor.zst a.json {flags}"))
        .exits(2)
        .says("differ in their encoding");
    assert_eq!(written(), expected);
}

#[test]
fn other_commands_read_the_json_form() {
    let schema = r#"{"properties": {"m": {"default": 2}, "n": {"maximum": 1, "title": "N"}}}"#;
    let folder = Folder::empty().with("s.json", schema).with("a.cbor", hex("a1616e01 a1616e05"));
    let normalized = folder.run("tapeline normalize --schema s.json a.cbor");
    assert_eq!(normalized.json_lines()[0], json!({"n": 1, "m": 2}));
    (folder.run("tapeline annotate --schema s.json --input cbor < a.cbor").exits(1))
        .prints(r#""/n":{"title":["N"]}"#)
        .says("<stdin>:byte 7: error: /n: must be at most 1");
}

#[test]
fn transcode_writes_the_valid_records_and_places_the_others() {
    let items = hex("a1616e01 a1616e6178 a1616ec249010000000000000001 a1616e02");
    let folder = Folder::empty().with("s.json", r#"{"properties": {"n": {"type": "integer"}}}"#);
    let folder = folder.with("a.cbor", items);
    (folder.run("tapeline transcode --schema s.json --to msgpack a.cbor > a.mpk").exits(1))
        .says("a.cbor:byte 7: error: /n: expected an integer")
        .says("a.cbor:byte 12: error: /n: MessagePack cannot hold this number");
    assert_eq!(fs::read(folder.path("a.mpk")).unwrap(), hex("81a16e01 81a16e02"));
}
