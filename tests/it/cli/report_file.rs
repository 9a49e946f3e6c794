//! `validate --report`.

use serde_json::{Value, json};

use super::{BAD, Folder, GOOD};

fn report(folder: &Folder) -> Value {
    serde_json::from_str(&folder.read("r.json")).unwrap()
}

#[test]
fn it_is_the_same_in_every_mode() {
    let folder = Folder::new().with("a.jsonl", [&GOOD.repeat(5000), BAD, "{\n"].concat());
    folder.write("r.json", "old ".repeat(1000));
    folder.validate("--report r.json a.jsonl").exits(1);
    let expected = report(&folder);
    assert_eq!((&expected["valid"], &expected["malformed"]), (&json!(5000), &json!(1)));
    assert_eq!(expected["fields"][0]["first"], json!([{"file": "a.jsonl", "line": 5001}]));
    for flags in ["-q -j 1", "-j 3 -o sarif", "-q --valid - --rejects bad"] {
        folder.write("r.json", "");
        folder.validate(&format!("--report r.json {flags} a.jsonl")).exits(1);
        assert_eq!(report(&folder), expected, "{flags}");
    }
    let quiet = folder.validate("-q --report r.HTML a.jsonl").exits(1);
    assert_eq!(quiet.stdout + &quiet.stderr, "");
    assert!(folder.read("r.HTML").contains("2 of 5,002 records rejected"));
}

#[test]
fn each_file_goes_by_the_schema_that_it_names() {
    let folder = Folder::new()
        .with("map.json", r#"{"additionalProperties": {"type": "string"}}"#)
        .with("data/a.json", r#"{"$schema": "../s.json", "n": null}"#)
        .with("data/b.json", "{\"$schema\": \"../map.json\",\n\"n\": null}");
    folder.run("tapeline validate --report r.json data").exits(1);
    let fields = &report(&folder)["fields"];
    assert_eq!((&fields[0]["field"], &fields[1]["field"]), (&json!("/n"), &json!("/*")));
    assert_eq!(fields[1]["first"], json!([{"file": "data/b.json", "line": 2}]));
}

#[test]
fn it_overwrites_nothing_that_is_in_use() {
    let folder = Folder::new().with("a.json", GOOD).with("r.json", "old");
    for (arguments, cause) in [
        ("--report ./a.json a.json", "same file as the input a.json"),
        ("--report a.json .", "same file as the input a.json"),
        ("--report a.json < a.json", "same file as standard input"),
        ("--report s.json a.json", "same file as the schema file"),
        ("--report r.json --rejects r.json a.json", "same file as --rejects r.json"),
        ("--report r.json a.json >> r.json", "same file as standard output"),
        ("--report r.json missing.json", "cannot read missing.json"),
        ("--report r.json a.json 'no*.json'", "no file matches"),
        ("--report no/r.json --valid r.json a.json", "cannot write no/r.json"),
        ("--report r.txt a.json", "must end in .json or .html"),
    ] {
        folder.validate(arguments).exits(2).says(cause);
        assert_eq!([folder.read("a.json"), folder.read("r.json")], [GOOD, "old"], "{arguments}");
    }
}

#[test]
fn it_says_when_input_was_left_unchecked() {
    let folder = Folder::new().with("a.jsonl", BAD.repeat(2)).with("a.gz", b"\x1f\x8b\x08broken");
    for (arguments, code) in [("--fail-fast a.jsonl", 1), ("a.jsonl a.gz", 2)] {
        folder.validate(&format!("--report r.json {arguments}")).exits(code);
        assert_eq!(report(&folder)["incomplete"], true, "{arguments}");
    }
}

#[test]
fn it_is_completed_when_standard_output_closes() {
    let folder = Folder::new().with("a.jsonl", BAD.repeat(2000)).with("b.jsonl", GOOD);
    folder.validate_into_closed_pipe("--report r.json a.jsonl b.jsonl").exits(1);
    assert_eq!(report(&folder)["records"], 2001);
}
