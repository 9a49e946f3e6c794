//! Records and schemas in formats that are not read.

use tapeline::ingest::Framing;
use tapeline::{Limits, Schema};

use super::{ingest, ingest_within, run};

#[test]
fn another_format_is_one_record_that_names_it() {
    let rows = "id,name\n".to_owned() + &"1,\"Lee, Ann\"\n".repeat(20);
    let cases: &[(&[u8], &str)] = &[
        (rows.as_bytes(), "CSV"),
        (b"\"id\";\"name\"\r\n1;Ren\xe9\r\n", "CSV"),
        (b"1,2\n3,4\n", "CSV"),
        (b"id\tname\n1\tAnn\n", "TSV"),
        (b"<?xml version=\"1.0\"?>\n<a>\n</a>\n", "XML"),
        (b"<!DOCTYPE html>\n<p>Not found\n", "HTML"),
        (b"# note\nname: a\nlist:\n- 1\n", "YAML"),
        (b"[tool.a]\nb = [\n  1\n]\n", "TOML"),
        (b"name = \"a\"\n", "TOML"),
        (b"PAR1\x15\x04\n{\"a\": 1}\n\xffPAR1", "Parquet"),
        (b"Obj\x01\x04\x16avro.schema", "Avro"),
        (b"ORC\n\x06\x12\x04\x08\x03P\0", "ORC"),
        (b"ARROW1\0\0\xff", "Arrow"),
        (b"SQLite format 3\0\x10", "SQLite"),
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (b"\x81\xa1n\x01", "MessagePack"),
    ];
    for &(input, name) in cases {
        for framing in [Framing::Sequence, Framing::Lines, Framing::Single, Framing::Array] {
            let outcome = run(&ingest(framing), input);
            assert!(outcome.only_reason().contains(name), "{outcome:?}");
            assert_eq!(outcome.records[0].bytes, input.strip_suffix(b"\n").unwrap_or(input));
        }
    }
}

#[test]
fn it_is_named_and_kept_whole_over_the_size_limit() {
    let rows = "a,b\n".repeat(100);
    let ingest = ingest_within(Framing::Lines, Limits::default().with_record_bytes(64));
    let outcome = run(&ingest, format!("{rows}{{\"n\": 1}}\n"));
    assert!(outcome.only_reason().contains("CSV"));
    assert_eq!(outcome.texts(), [&format!("!{}", rows.trim_end()), "{\"n\": 1}"]);
}

#[test]
fn the_name_tells_only_where_the_text_is_not_json() {
    let ingest = ingest(Framing::Sequence).for_path("a.csv");
    assert!(run(&ingest, "name\nAnn\nBob\n").only_reason().contains("CSV"));
    assert_eq!(run(&ingest, "{}\n[1,2]\n").texts(), ["{}", "[1,2]"]);
}

#[test]
fn a_bad_first_line_costs_only_itself() {
    for first in ["id,name", "note: started", "a = 1", "<b>", "[info] up", "ORC", "# a,b"] {
        for record in ["{\"a\":1,\"n\":2}", "[1,2]", "3", "\"a,b\""] {
            let outcome = run(&ingest(Framing::Lines), format!("{first}\n{record}\n{record}\n"));
            assert_eq!(outcome.texts(), [&format!("!{first}"), record, record]);
        }
    }
}

#[test]
fn json_is_never_taken_for_another_format() {
    for text in
        ["1\t2\n3\t4\n", "\"a\"\t\"b\"\n\"c\"\t\"d\"\n", "[true]\n[[null]]", "// a,b\n// c,d\n1"]
    {
        let outcome = run(&ingest(Framing::Sequence).allow_comments(true), text);
        assert!(outcome.records.iter().all(|seen| seen.status.is_none()), "{outcome:?}");
    }
}

#[test]
fn a_schema_in_another_notation_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text, words) in [
        #[cfg(feature = "typescript")]
        ("a.ts", "import { z } from 'zod/v4';\nexport const A = z.string();", "z.toJSONSchema"),
        ("a.js", "const { z } = require(\"zod\");", "Zod"),
        ("a.py", "from pydantic import BaseModel\nclass A(BaseModel): ...", "model_json_schema"),
        ("a.json", r#"{"type": "record", "name": "A", "fields": []}"#, "Avro"),
        ("a.txt", "// A\nsyntax = \"proto3\";", "Protobuf"),
        ("a.xsd", "<?xml version=\"1.0\"?>", "XML Schema"),
    ] {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        let error = Schema::compile_file(path).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}
