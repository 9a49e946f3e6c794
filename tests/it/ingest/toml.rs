//! TOML records.

use tapeline::ingest::{Framing, Ingest};
use tapeline::{Limits, Schema, Status};

use super::{drain, ingest, ingest_within, run};

#[test]
fn a_document_is_one_record_with_its_values_exact_and_in_order() {
    assert_eq!(Framing::of_path("Cargo.TOML.gz"), Framing::Toml);
    for (toml, json) in [
        ("", "{}"),
        ("# nothing\n", "{}"),
        ("\u{FEFF}z = 'a\\b'\r\na = \"\\u00e9\"\r\n", r#"{"z":"a\\b","a":"é"}"#),
        ("a = [+1_000, 0xFF, 0o17, 0b11, -0]", r#"{"a":[1000,255,15,3,-0]}"#),
        ("a = [+0.1_0, 1e+06, 99999999999999999999]", r#"{"a":[0.10,1e+06,99999999999999999999]}"#),
        ("a = 2026-01-02 03:04:05.0123456789z", r#"{"a":"2026-01-02T03:04:05.0123456789Z"}"#),
        ("a = [2026-01-02, 03:04]", r#"{"a":["2026-01-02","03:04:00"]}"#),
        ("a = 2026-01-02t03:04-01:30", r#"{"a":"2026-01-02T03:04:00-01:30"}"#),
        ("[[b]]\nc.d = true\n[[b]]\n[a]\ne = {}", r#"{"b":[{"c":{"d":true}},{}],"a":{"e":{}}}"#),
    ] {
        let records = run(&ingest(Framing::Toml), toml).records;
        assert_eq!(Vec::from_iter(records.iter().map(|it| it.json.as_deref())), [Some(json)]);
    }
}

#[test]
fn errors_are_placed_in_the_toml_text() {
    let schema = r##"{"required": ["n"], "properties": {"n": {"type": "integer"}},
        "additionalProperties": {"$ref": "#"}, "items": {"$ref": "#"}}"##;
    let ingest = Ingest::new(&Schema::compile(schema).unwrap()).framing(Framing::Toml);
    for (toml, place) in [
        ("# é\nn = 'x'", "2:5: /n: "),
        ("# a\n\nb = 1", "3:1: "),
        ("n = 1\n\n[a]\nb = 1", "3:1: /a: "),
        ("n = 1\n[[a]]\nn = 1\n[[a]]\nb = 1", "4:1: /a/1: "),
        ("n = 1\na.n = 1\na.b.c = 1", "3:3: /a/b: "),
        ("n = 1\na = [{n = 1}, {n = 1.5}]", "2:20: /a/1/n: "),
    ] {
        let outcome = run(&ingest, toml);
        assert!(outcome.only_reason().starts_with(place), "{outcome:?}");
    }
}

#[test]
fn malformed_text_is_explained() {
    for (toml, place, words) in [
        ("a = -inf", "1:5", "JSON has no number"),
        ("a = nan", "1:5", "JSON has no number"),
        ("a = 1\na = 2", "2:1", "already defined"),
        ("a = 1\n[a.b]", "2:2", "already has a value"),
        ("a = word", "1:5", "text needs quotes"),
        ("a = 1.2.3", "1:", "quotes"),
        ("a: 1", "1:", "expected `=`"),
        ("a = \"b\nc = 1", "1:", "not closed"),
        (r#"a = "C:\dir""#, "1:", "backslash"),
        ("[a\nb = 1", "1:", "not closed with `]`"),
        ("a = null", "1:5", "no null"),
        ("a =", "1:", "a value after `=`"),
        ("a = [1 2]", "1:6", "commas"),
        ("a = 1 // b", "1:5", "start with `#`"),
        ("a = 1\rb = 2", "1:", "LF or CRLF"),
        ("a = 1_0-x", "1:5", "malformed number"),
        ("; note", "1:", "start with `#`"),
        ("{\"a\": 1}", "1:", "looks like JSON"),
        ("a =\u{A0}1", "1:4", "no-break space"),
        ("a = “b”", "1:5", "curly"),
        ("```toml\na = 1\n```", "1:1", "Markdown"),
    ] {
        let outcome = run(&ingest(Framing::Toml), toml);
        let reason = outcome.only_reason();
        assert!(reason.starts_with(place) && reason.contains(words), "{toml}: {reason}");
        assert_eq!(outcome.records[0].status, Some(Status::Malformed));
    }
}

#[test]
fn the_limits_hold() {
    let status = |limits, toml: &str| {
        drain(ingest_within(Framing::Toml, limits).stream_local(toml.as_bytes())).records[0].status
    };
    let (usual, over) = (Limits::default(), Some(Status::Limit));
    assert_eq!(status(usual.with_depth(3), "a.b = [1]"), None);
    assert_eq!(status(usual.with_depth(3), "a.b = [[1]]"), over);
    assert_eq!(status(usual.with_record_bytes(8), "a = 123456789"), over);
    assert_eq!(status(usual.with_record_bytes(1 << 20), &"a.".repeat(100_000)), over);
    assert_eq!(status(usual, &format!("a = {}", "[".repeat(5000))), over);
    assert_eq!(status(usual, &format!("{}a = 1", "a.".repeat(5000))), over);
    let deepest = format!("{}a = {{", "a.".repeat(78)).repeat(79) + &"}".repeat(79);
    assert_eq!(status(usual, &deepest), over);
}
