//! What is said of text that does not mean what it seems to.

use tapeline::Schema;
use tapeline::ingest::Framing;

use super::{ingest, run};

#[track_caller]
fn assert_says(ingest: &tapeline::ingest::Ingest, cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let outcome = run(ingest, text);
        assert!(outcome.only_reason().contains(words), "{text}: {}", outcome.only_reason());
    }
}

#[test]
fn what_was_pasted_into_json_is_named_in_records_and_schemas() {
    let cases = [
        ("{\"a\":\u{A0}1}", "no-break space (U+00A0)"),
        ("{\"a\": 1\u{200B}}", "zero-width"),
        ("{\"a\": true\u{200B}}", "zero-width"),
        ("{“a”: 1}", "curly"),
        ("{\"a\": \"b”}", "curly"),
        ("{\"a\": \"b”,\n\"c\": 1}", "curly"),
        ("{\"a\": \"he said “b”", "cut off"),
        ("```json\n{}\n```", "Markdown"),
        ("{\"a\": {{ b }}}", "template"),
    ];
    assert_says(&ingest(Framing::Single), &cases);
    for (text, words) in cases {
        assert!(Schema::compile(text).unwrap_err().message().contains(words), "{text}");
    }
}

#[cfg(feature = "yaml")]
#[test]
fn malformed_yaml_is_explained_with_the_fix() {
    let cases = [
        ("a: b\n c: 1", "indentation"),
        ("a:\n    b: 1\n  c: 1", "indent this line"),
        ("a:\n  - b\n  c: 1", "list item"),
        ("a: b: c", "needs quotes"),
        ("a: *.js", "put it in quotes"),
        ("a: @b", "in quotes"),
        ("a: >=1", "put it in quotes"),
        ("a: - b", "its own line"),
        ("a: \"b\nc: 1", "never closed"),
        ("a: 'it's'", "`''`"),
        ("a: \"C:\\dir\"", "backslash"),
        ("a: [1, 2", "never closed"),
        ("a: {{ b }}", "template"),
        ("a: {{b}}", "template"),
        ("a: 1\nb:\u{A0}c", "2:3: malformed YAML: there is a no-break space"),
        ("b:\u{A0}c\na: 1", "1:3: malformed YAML: there is a no-break space"),
        ("a: “b: c”", "curly"),
        ("```yaml\na: 1\n```", "Markdown"),
        ("# a\n", "only comments"),
    ];
    assert_says(&ingest(Framing::Yaml), &cases);
}

#[cfg(feature = "yaml")]
#[test]
fn a_yaml_scalar_of_an_unexpected_type_gets_the_fix() {
    let schema = r#"{"additionalProperties": false, "properties": {"s": {"type": "string"},
        "b": {"type": "boolean"}, "e": {"enum": ["3.10", "a"]}}}"#;
    let ingest = tapeline::ingest::Ingest::new(&Schema::compile(schema).unwrap());
    let ingest = ingest.framing(Framing::Yaml);
    let cases = [
        ("s: 1.10", "in quotes"),
        ("s: true", "in quotes"),
        ("s: #fff", "starts a comment"),
        ("e: 3.10", "in quotes"),
        ("b: Yes", "write true or false"),
        ("b: true\u{A0}", "no-break"),
        ("e: “a”", "curly"),
        ("\u{200B}s: a", "zero-width"),
    ];
    assert_says(&ingest, &cases);
    assert!(!run(&ingest, "e: a\u{A0}b").only_reason().contains("no-break"));
    for text in ["s: [1]", "s:", "e: 4", "b: maybe"] {
        assert!(!run(&ingest, text).only_reason().contains("quotes"), "{text}");
    }
}
