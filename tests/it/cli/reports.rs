//! What is printed about records and schemas.

use serde_json::json;

use super::{BAD, Folder, GOOD};

#[test]
fn jsonl_has_one_line_for_each_rejected_record() {
    let folder =
        Folder::new().with("a.jsonl", "{\"n\":1}\n\n{\"é\":0,\"n\":null}\n{\"n\":}\n[[[1]]]\n");
    let mut lines = folder.validate("--output jsonl --max-depth 2 ./a.jsonl").exits(1).json_lines();
    let message = lines[0]["errors"][0]["message"].take();
    assert!(message.as_str().unwrap().contains("integer"), "{message}");
    let error = json!({
        "instanceLocation": "/n", "keywordLocation": "/properties/n/type", "keyword": "type",
        "message": null, "line": 3, "column": 12,
    });
    let first = json!({"file": "./a.jsonl", "record": 2, "line": 3, "status": "invalid", "errors": [error]});
    assert_eq!(lines[0], first);
    let brief = |line: &serde_json::Value| {
        json!([
            line["record"],
            line["status"],
            line["errors"][0]["line"],
            line["errors"][0]["column"]
        ])
    };
    let others: Vec<_> = lines[1..].iter().map(brief).collect();
    assert_eq!(others, [json!([3, "malformed", 4, 6]), json!([4, "limit", 5, 3])]);
}

#[test]
fn records_count_from_one_in_each_file() {
    let folder = Folder::new().with("a.json", "{\"n\":1} {\n  \"n\": true\n}").with("b.jsonl", BAD);
    let lines =
        folder.validate("-o jsonl a.json - < b.jsonl").exits(1).says("in 2 files").json_lines();
    let places: Vec<_> = lines
        .iter()
        .map(|line| json!([line["file"], line["record"], line["line"], line["errors"][0]["line"]]))
        .collect();
    assert_eq!(places, [json!(["a.json", 2, 1, 2]), json!(["-", 1, 1, 1])]);
}

#[test]
fn text_reads_like_a_compiler() {
    let folder = Folder::new().with("a.json", "{\r\n\t\"名前\": 0, \"n\": \"x\"\r\n}\r\n");
    let report = folder.validate("a.json").exits(1).stdout;
    let (heading, rest) = report.split_once('\n').unwrap();
    assert!(heading.starts_with("a.json:2:16: error: /n: "), "{heading}");
    let expected = r#"   2 |  "名前": 0, "n": "x"
     |                  ^^^
     = schema: s.json:4:32: "type": "integer"
"#;
    assert_eq!(rest, expected);
}

#[test]
fn missing_keys_are_one_entry_and_an_unexpected_key_is_marked() {
    let folder = Folder::empty()
        .with("s.json", r#"{"required": ["first", "second"], "additionalProperties": false}"#)
        .with("a.json", "{\n\"odd\":\n  1}");
    let outcome = folder.validate("a.json").prints("   2 | \"odd\":\n     | ^^^^^\n");
    assert_eq!(outcome.stdout.matches("error: missing").count(), 1);
    assert_eq!(outcome.stdout.matches("   1 | {\n").count(), 1);
    outcome.prints("error: missing required keys \"first\" and \"second\"\n");
    let lines = folder.validate("a.json --output jsonl").json_lines();
    assert_eq!(lines[0]["errors"].as_array().unwrap().len(), 3);
}

#[test]
fn an_entry_of_missing_keys_keeps_their_hints_and_conditions() {
    let schema =
        r#"{"required": ["name", "id"], "dependentRequired": {"card": ["cvc", "expiry"]}}"#;
    let folder = Folder::empty()
        .with("s.json", schema)
        .with("a.json", r#"{"nmae": 1}"#)
        .with("b.json", r#"{"name": 1, "id": 2, "card": 3}"#);
    folder
        .validate("a.json b.json")
        .prints("error: missing required keys \"name\" and \"id\"\n")
        .prints("= note: missing required key \"name\"; is \"nmae\" a misspelling of it?\n")
        .prints("keys \"cvc\" and \"expiry\" (when \"card\" is present)\n");
}

#[test]
fn a_long_line_is_cut_to_a_window_around_the_span() {
    let pad = "é".repeat(5000);
    let folder = Folder::new().with(
        "a.jsonl",
        format!("{{\"a\":\"{pad}\",\"n\":null,\"b\":\"{pad}\"}}\n{{\"n\":\"{pad}\"}}\n"),
    );
    let report = folder.validate("a.jsonl").stdout;
    let lines: Vec<Vec<char>> = report.lines().map(|line| line.chars().collect()).collect();
    assert!(lines.iter().all(|line| line.len() <= 100), "{report}");
    let marked = |at: usize| {
        let pairs = lines[at].iter().zip(&lines[at + 1]);
        pairs.filter(|(_, mark)| **mark == '^').map(|(character, _)| character).collect::<String>()
    };
    assert_eq!(marked(1), "null");
    assert_eq!(lines[1].iter().filter(|character| **character == '…').count(), 2);
    assert!(marked(5).starts_with("\"éé") && marked(5).ends_with("é…"), "{report}");
}

#[test]
fn control_characters_and_stray_bytes_stay_text() {
    let folder =
        Folder::empty().with("s.json", r#"{"additionalProperties": {"type": "null"}}"#).with(
            "\x1b.jsonl",
            b"{\"\\u001b[2J\":\"\xc2\x9b\xe2\x80\xae\"}\n\"\x1b[2J\"\n\"caf\xe9\"\n",
        );
    let outcome = folder.validate("*.jsonl").exits(1);
    assert!(outcome.stdout.chars().all(|c| c == '\n' || !c.is_control()), "{outcome:?}");
    outcome.prints(r"\u{1b}.jsonl:1:").prints(r"\u{9b}\u{202e}").prints(r"caf\xe9");
}

#[test]
fn without_excerpts_no_value_is_printed() {
    let folder = Folder::new().with("a.jsonl", "{\"n\":\"secret\"}\n{\"n\":secret}\n".repeat(2));
    let outcome =
        folder.validate("--no-excerpts a.jsonl 2>&1").exits(1).prints("a.jsonl:1:6: error");
    assert!(!outcome.stdout.contains("secret"), "{outcome:?}");
    folder.validate("--no-excerpts --values-in-messages a.jsonl").prints("secret");
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    let folder = Folder::new().with("a.jsonl", BAD);
    assert!(!folder.validate("a.jsonl 2>&1").stdout.contains('\x1b'));
    folder.validate("--color always a.jsonl").prints("\x1b[31merror");
}

#[test]
fn quiet_prints_only_what_is_asked_for() {
    let folder =
        Folder::empty().with("s.json", r#"{"type": "null", "requried": []}"#).with("a.jsonl", BAD);
    folder.validate("a.jsonl").says("s.json:1:18: warning: ");
    assert_eq!(folder.validate("--quiet a.jsonl 2>&1").exits(1).stdout, "");
    let outcome = folder.validate("--quiet --output jsonl a.jsonl").exits(1);
    assert_eq!((outcome.json_lines().len(), &*outcome.stderr), (1, ""));
}

#[test]
fn the_summary_ranks_errors_by_rule() {
    let folder = Folder::new()
        .with("a.jsonl", [GOOD, "{}\n", BAD, "{\"n\":null}\n", BAD, "{\n", "{\n"].concat());
    let summary = folder.validate("a.jsonl").exits(1).stderr;
    let lines: Vec<_> = summary.lines().collect();
    assert!(lines[0].starts_with("7 records: 1 valid, 4 invalid, 2 malformed ("), "{summary}");
    assert_eq!(lines[1], "most frequent errors:");
    let most = "  3  /n: expected an integer, found a string, and the like (type at s.json:4:32)";
    assert_eq!(lines[2], most);
    assert!(lines[3].starts_with("  2  ") && lines[3].contains("cut off"), "{summary}");
    assert!(lines[4].starts_with("  1  missing required key \"n\" (required at"), "{summary}");
}

#[test]
fn basic_output_has_a_line_for_every_record() {
    let folder = Folder::empty()
        .with("s.json", r#"{"type": "integer", "readOnly": true}"#)
        .with("a.jsonl", "1\nnull\n[\n");
    let lines = folder.validate("--output basic a.jsonl").exits(1).json_lines();
    assert_eq!(lines.iter().map(|line| &line["valid"]).collect::<Vec<_>>(), [true, false, false]);
    assert_eq!(lines[0]["annotations"][0]["keywordLocation"], "/readOnly");
    assert_eq!(lines[1]["errors"][0]["keywordLocation"], "/type");
}

#[test]
fn annotate_answers_valid_records_and_explains_the_others() {
    let folder = Folder::empty()
        .with("s.json", r#"{"properties": {"n": {"type": "integer", "title": "Count"}}}"#)
        .with("a.jsonl", [GOOD, BAD, "{\n"].concat());
    let outcome = folder.run("tapeline annotate --schema s.json a.jsonl").exits(1);
    let lines = outcome.says("a.jsonl:2:6: error").says("a.jsonl:3:").json_lines();
    assert_eq!((lines.len(), &lines[0]["/n"]), (1, &json!({"title": ["Count"]})));
    folder.run("echo '{}' | tapeline annotate --schema s.json").exits(0);
}

#[test]
fn schema_errors_and_warnings_look_like_the_others() {
    let folder = Folder::new()
        .with("bad.json", "{\n  \"minimum\": \"1\"\n}")
        .with("odd.json", "{\"requried\": [\"n\"], \"type\": \"object\"}");
    let outcome =
        folder.run("tapeline check --schema bad.json").exits(2).says("bad.json:2:14: error: ");
    assert_eq!(outcome.says("   2 |   \"minimum\": \"1\"\n     |              ^^^\n").stdout, "");
    folder
        .run("tapeline check --schema odd.json")
        .exits(0)
        .says("odd.json:1:2: warning")
        .says("1 warning");
    folder.run("tapeline check --schema s.json").exits(0).says("s.json: compiles as json-schema\n");
}
