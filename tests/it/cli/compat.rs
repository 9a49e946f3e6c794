//! `compat`.

use serde_json::{Value, json};

use super::Folder;

#[test]
fn each_verdict_has_its_exit_code_and_json() {
    let folder = Folder::empty()
        .with("even.json", r#"{"pattern": "^(aa)+$"}"#)
        .with("twice.json", r#"{"pattern": "^(a+)\\1$"}"#)
        .with("big.json", r#"{"const": 123456789012345678901234567890.5}"#)
        .with("text.json", r#"{"type": "string"}"#);
    let run = |new, old| {
        folder.run(&format!("tapeline compat -s {new}.json --against {old}.json --output json"))
    };
    let answer: Value = serde_json::from_str(&run("even", "big").exits(0).stdout).unwrap();
    assert_eq!(
        answer,
        json!({"verdict": "compatible", "record": null, "errors": [], "reason": null})
    );
    let broken = run("text", "big").exits(1).stdout;
    assert!(
        broken.contains(r#""record":123456789012345678901234567890.5,"errors":[{"#),
        "{broken}"
    );
    let answer: Value = serde_json::from_str(&run("twice", "even").exits(3).stdout).unwrap();
    assert_eq!(answer["verdict"], "unknown");
    assert!(answer["reason"].as_str().unwrap().starts_with("twice.json:1:"), "{answer}");
    run("text", "absent").exits(2).says("absent.json");
}

#[test]
fn the_old_schema_has_its_own_entry_and_notation() {
    Folder::empty()
        .with("new.json", r#"{"$defs": {"byte": {"type": "integer", "maximum": 255}}}"#)
        .with("old.json", r#"{"type": "uint8"}"#)
        .run("tapeline compat -s new.json --entry byte --against old.json --against-notation jtd")
        .exits(0)
        .prints("compatible: new.json accepts every record of old.json\n");
    Folder::empty()
        .with("s.json", r#"{"$defs": {"one": {"const": 1}, "small": {"maximum": 1}}}"#)
        .run("tapeline compat -s s.json --entry small --against s.json --against-entry one")
        .exits(0);
}
