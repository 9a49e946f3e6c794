//! Files as people save them, both schemas and data.

use tapeline::ingest::Framing;
use tapeline::{Schema, SchemaError};

use super::{ingest, run};

/// `text` in UTF-16 and UTF-32, in both orders, with and without a mark.
fn wide_forms(text: &str) -> Vec<Vec<u8>> {
    let forms = |text: String| {
        [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ]
    };
    [text.to_owned(), format!("\u{feff}{text}")].into_iter().flat_map(forms).collect()
}

pub(super) fn compile_saved(name: &str, bytes: impl AsRef<[u8]>) -> Result<Schema, SchemaError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    Schema::compile_file(folder.path().join(name))
}

#[test]
fn every_unicode_encoding_gives_the_clean_result() {
    let text = "{\"😀\": \"é\", \"n\": []}\r\n\n7";
    for framing in [Framing::Lines, Framing::Sequence] {
        let mut clean = run(&ingest(framing), text);
        assert!(clean.only_reason().starts_with("1:17: /n: "));
        for bytes in wide_forms(text) {
            assert_eq!(run(&ingest(framing), bytes), clean);
        }
        clean.records.iter_mut().for_each(|seen| seen.offset += 3);
        assert_eq!(run(&ingest(framing), format!("\u{feff}{text}")), clean);
    }
    for bytes in wide_forms("7") {
        assert_eq!(run(&ingest(Framing::Single), bytes).texts(), ["7"]);
    }
    let schema = "{\r\n\"const\": \"é😀\"}";
    for bytes in wide_forms(schema).into_iter().chain([format!("\u{feff}{schema}").into()]) {
        let schema = compile_saved("schema.json", bytes).unwrap();
        assert!(schema.is_valid("\"é😀\"".as_bytes()) && !schema.is_valid(b"\"e\""));
    }
}

#[test]
fn joined_files_may_each_have_a_byte_order_mark() {
    let file = "\u{feff}{\n \"n\": 1\n}";
    let outcome = run(&ingest(Framing::Sequence), [file; 3].join("\n"));
    assert_eq!(outcome.texts(), [&file[3..], file, file]);
}

#[test]
fn broken_utf16_costs_only_its_record() {
    let units = "\"a\"\n\"".encode_utf16().chain([0xD83D]).chain("\"\n1\n2".encode_utf16());
    let bytes: Vec<_> = units.flat_map(u16::to_le_bytes).chain([b'3']).collect();
    assert_eq!(
        run(&ingest(Framing::Lines), bytes).texts(),
        ["\"a\"", "!\"\u{fffd}\"", "1", "!2\u{fffd}"]
    );
}

#[test]
fn a_legacy_code_page_is_named() {
    let bytes = b"{\n  \"title\": \"caf\xE9 cr\xE8me\"\n}\n";
    let outcome = run(&ingest(Framing::Sequence), bytes);
    assert!(
        outcome.only_reason().starts_with("2:16: ") && outcome.only_reason().contains("code page")
    );
    let error = compile_saved("schema.json", bytes).unwrap_err().to_string();
    assert!(error.contains(":2:16: ") && error.contains("code page"), "{error}");
}

#[test]
fn an_empty_file_is_named() {
    for framing in [Framing::Sequence, Framing::Single, Framing::Array, Framing::of_path("a.yml")] {
        for text in ["", "\u{feff}"] {
            assert!(run(&ingest(framing), text).only_reason().contains("the input is empty"));
        }
        run(&ingest(framing), " \r\n").only_reason();
    }
    assert!(compile_saved("schema.json", "\n").unwrap_err().message().contains("empty"));
}

#[test]
fn a_pretty_printed_document_in_json_lines_gets_one_message() {
    for document in [
        "{\n  \"a\": [\n    1\n  ]\n}",
        "[\r\n  {\r\n    \"a\": 1\r\n  }\r\n]",
        "[\n{},\n{}\n]",
        "{\"a\": 1,\n \"b\": 2}",
    ] {
        let outcome = run(&ingest(Framing::Lines), format!("\n{document}\n{{}}\n"));
        assert_eq!(outcome.texts(), [&format!("!{document}"), "{}"]);
        assert!(outcome.only_reason().starts_with("2:1: this is a pretty-printed document"));
        assert!(run(&ingest(Framing::Lines), document).only_reason().contains("pretty-printed"));
    }
}

#[test]
fn extensions_count_in_either_case() {
    for name in ["a.jsonl", "A.JSONL", "a.b.NDJSON.gz", "a.jsonl.ZST"] {
        assert_eq!(Framing::of_path(name), Framing::Lines);
    }
    for name in ["a.json", "jsonl", "a.gz", "-", "a.jsonl/b"] {
        assert_eq!(Framing::of_path(name), Framing::Sequence);
    }
    assert_eq!(run(&ingest(Framing::Lines).for_path("A.JSONC"), "[\n1,]").texts(), ["[\n1,]"]);
}

const COMMENTED: &str =
    "// it's \"one [\n/* two\n{ */ {\"a\": \"//\", /* é ] */ \"n\": [1, /**/], // }\n} // end";

#[test]
fn comments_and_trailing_commas_are_accepted_on_request() {
    let allowing = |framing| ingest(framing).allow_comments(true);
    for framing in [Framing::Sequence, Framing::Single] {
        assert!(run(&allowing(framing), COMMENTED).only_reason().starts_with("3:33: /n: "));
    }
    let outcome = run(&allowing(Framing::Array), "/**/[1/**/, // x\n[2,/*]*/],]//");
    let json: Vec<_> = outcome.records.iter().map(|seen| seen.json.as_deref().unwrap()).collect();
    assert_eq!(json, ["1", "[2      ]"]);
    assert_eq!(
        run(&allowing(Framing::Lines), "// a\n1 // b\n[,]\n[1,,]").texts(),
        ["1 // b", "![,]", "![1,,]"]
    );
    assert!(run(&allowing(Framing::Sequence), "1 /* 2").only_reason().contains("cut off"));

    let schema = "// a\n{\"enum\": [1, /* b */ 2,],}";
    for schema in
        [compile_saved("s.JSONC", schema), Schema::builder().allow_comments(true).compile(schema)]
    {
        assert!(schema.as_ref().unwrap().is_valid(b"2") && !schema.unwrap().is_valid(b"3"));
    }
}

#[test]
fn comments_and_trailing_commas_are_otherwise_named() {
    for (framing, text, cause) in [
        (Framing::Sequence, "// one\n// two\n{}", "comments"),
        (Framing::Sequence, "{\n  // it's \"odd\n  \"a\": 1\n}", "comments"),
        (Framing::Sequence, "{\"a\": 1,}", "trailing comma"),
        (Framing::Array, "[1,]", "trailing comma"),
        (Framing::Array, "[1, // two\n2]", "comments"),
    ] {
        assert!(run(&ingest(framing), text).only_reason().contains(cause), "{text}");
    }
    assert!(compile_saved("s.json", "{} // a").unwrap_err().message().contains("comments"));
}
