//! YAML as data and as schemas.

use tapeline::ingest::{Event, Framing, Ingest};
use tapeline::{Limits, Schema, SchemaErrorKind, Status};

use super::saved::compile_saved;
use super::{drain, ingest, ingest_within, run};

#[track_caller]
fn json_of(yaml: &str) -> String {
    let outcome = run(&ingest(Framing::Yaml), yaml);
    assert_eq!(outcome.records.len(), 1, "{outcome:?}");
    outcome.records[0].json.clone().unwrap_or_else(|| panic!("{yaml}: {}", outcome.records[0].why))
}

#[test]
fn scalars_follow_the_core_schema() {
    for (yaml, json) in [
        ("[~, Null, TRUE, false, yes, off, nUll]", r#"[null,null,true,false,"yes","off","nUll"]"#),
        (
            "[+1, -007, 0o17, 0xfF, -0x1, 0b1, 1_000, 0x]",
            r#"[1,-7,15,255,"-0x1","0b1","1_000","0x"]"#,
        ),
        (
            "[.5, 5., -0.10e+03, 1E400, ., e1, 1e, 1.2.3, é]",
            r#"[0.5,5.0,-0.10e+03,1E400,".","e1","1e","1.2.3","é"]"#,
        ),
        (
            "- 0x100000000000000000000000000000000\n- 0.1000000000000000000001",
            "[340282366920938463463374607431768211456,0.1000000000000000000001]",
        ),
        (
            "['1', !!str 2, ! 3, !!int '4', !!float 5, 2026-01-01, 12:30]",
            r#"["1","2","3",4,5,"2026-01-01","12:30"]"#,
        ),
        (
            "200: a\ntrue: b\n~: c\n1.0: d\n.inf:",
            r#"{"200":"a","true":"b","~":"c","1.0":"d",".inf":null}"#,
        ),
        (
            "a: \"\\t\\\"\\0\"\r\nb: >\r\n  x\r\n  y\r\nc: |\r\n  z",
            r#"{"a":"\t\"\u0000","b":"x y\n","c":"z\n"}"#,
        ),
        ("a: |+\n  x\n\n", r#"{"a":"x\n\n"}"#),
        ("{\"a\":\t\"\\ud83d\\ude00\"}", "{\"a\":\t\"\\ud83d\\ude00\"}\n"),
    ] {
        assert_eq!(json_of(yaml), json);
    }
}

#[test]
fn aliases_and_merge_keys_are_written_out() {
    let yaml = "- &a {x: 1, y: 1}\n- &b {y: 2, z: 2, <<: *a}\n- {x: 3, <<: [*b, *a], '<<': &k w}\n- {*k : *a}";
    let json =
        r#"[{"x":1,"y":1},{"y":2,"z":2,"x":1},{"x":3,"y":2,"z":2,"<<":"w"},{"w":{"x":1,"y":1}}]"#;
    assert_eq!(json_of(yaml), json);
}

#[test]
fn each_document_is_a_record() {
    let yaml =
        "# top\n%YAML 1.2\n---\na: |\n  ---\n---x: 1\n--- [\n---\n# none\n--- 3\n...\n\n4\n---\n";
    let expected = ["# top\n%YAML 1.2\n---\na: |\n  ---\n---x: 1", "!--- [", "--- 3\n...", "\n4"];
    assert_eq!(run(&ingest(Framing::Yaml), yaml).texts(), expected);
}

#[test]
fn errors_are_placed_in_the_yaml() {
    for (yaml, place) in [
        ("a: 1\n---\n# é😀\né: é\nn:   x", "5:6: /n: "),
        ("{é: 'é', n: [1]}", "1:13: /n: "),
        ("a: |\n  é\nn:\n  b: 1", "4:3: /n: "),
        ("n:\n- 1", "2:1: /n: "),
        ("n:\n- # a\n  - 1", "2:1: /n: "),
        ("n:\n  - - 1", "2:3: /n: "),
        ("a: &x []\nn: *x", "2:4: /n: "),
        ("a: &x\n  n: 0.5\n<<: *x", "2:6: /n: "),
        ("a: 1\nn:\nb: 2", "2:2: /n: "),
        ("? n\n\n# a\nb: 2", "1:4: /n: "),
        ("%é😀 😀\n---\nn: x\nb: 123456", "3:4: /n: "),
        (r#"{"\ud83d\ude00": é, n: x}"#, "1:24: /n: "),
    ] {
        let outcome = run(&ingest(Framing::Yaml), yaml);
        assert!(outcome.only_reason().starts_with(place), "{outcome:?}");
    }
}

#[test]
fn a_rejection_of_the_json_form_can_be_moved_to_the_yaml() {
    let yaml = "1\n---\nlist: [a, 'b c' ] # é\n";
    let mut stricter = Schema::compile(r#"{"properties": {"list": {"items": {"maxLength": 1}}}}"#)
        .unwrap()
        .validator();
    let mut stream =
        Ingest::new(&Schema::compile("true").unwrap()).for_path("a.YML").stream(yaml.as_bytes());
    let mut found = Vec::new();
    while let Some(event) = stream.next_event().unwrap() {
        if let Event::Record(record) = event
            && let Err(mut rejection) = stricter.validate(record.json().unwrap())
        {
            record.relocate(&mut rejection);
            assert!(rejection.to_string().starts_with("3:11: /list/1: "));
            found.push(&yaml[rejection.errors()[0].span().unwrap()]);
        }
    }
    assert_eq!(found, ["'b c'"]);
}

#[test]
fn what_json_cannot_hold_is_named() {
    for (yaml, reason) in [
        ("a: -.inf", "1:4: JSON has no number"),
        ("? [a]\n: 1", "1:3: JSON cannot hold a key"),
        ("&a [*a]", "1:5: the alias is inside its own anchor"),
        ("a: !Ref b", "1:4: the YAML tag \"!Ref\""),
        ("a: !!int b", "1:4: the value cannot be read as its YAML tag \"!!int\""),
        ("<<: [1]", "1:6: the merge key"),
        ("a: 1\n\0b: 2", "2:1: YAML does not allow a control character"),
        ("a: 1\x1a", "1:5: YAML does not allow a control character"),
        ("a: *b", "1:4: malformed YAML"),
    ] {
        let outcome = run(&ingest(Framing::Yaml), yaml);
        assert!(outcome.only_reason().starts_with(reason), "{outcome:?}");
    }
}

#[test]
fn expansion_and_depth_are_bounded() {
    let chain = |links: usize, link: fn(usize) -> String| {
        let start = format!("a0: &a0 {{{}: 1}}\n", "k".repeat(900));
        (1..links).fold(start, |yaml, n| yaml + &format!("a{n}: &a{n} {}\n", link(n - 1)))
    };
    for (yaml, limit) in [
        (chain(60, |n| format!("[*a{n}, *a{n}]")), "expansion limit"),
        (chain(100, |n| format!("{{<<: [{}]}}", format!("*a{n},").repeat(100))), "expansion limit"),
        (chain(1100, |n| format!("[*a{n}]")), "depth limit of 1024"),
        ("- ".repeat(100_000), "depth limit of 1024"),
        (format!("a: {}", "[".repeat(100_000)), "depth limit of 1024"),
    ] {
        let outcome = drain(ingest(Framing::Yaml).stream_local(yaml.as_bytes()));
        assert!(outcome.only_reason().contains(limit), "{}", outcome.only_reason());
        assert_eq!(outcome.records[0].status, Some(Status::Limit));
        assert_eq!(compile_saved("s.yaml", yaml).unwrap_err().kind(), SchemaErrorKind::Limit);
    }
}

/// Allows 87,381 nodes.
fn two_mebibytes() -> Limits {
    Limits::default().with_record_bytes(2 << 20).with_schema_bytes(2 << 20)
}

#[test]
fn the_size_limit_bounds_keys_and_values() {
    let many = |text: &str| text.repeat(100_000);
    let members: String = (0..300).map(|n| format!("{n}: 1, ")).collect();
    // A mistake at the end shows that the parser does not read that far.
    for yaml in [
        format!("[{}@", many("1,")),
        format!("a:\n- {{{}@", many(":,")),
        format!("- [\"\\ud83d\\ude00\", {}@", many("[],")),
        many("- 1\n") + "@",
        format!("- &a {{{members}}}\n{}", "- *a\n".repeat(200)),
        format!("- &a {{{members}}}\n{}- *b", "- <<: *a\n".repeat(200)),
    ] {
        let why = "more keys and values than the size limit of 2097152 bytes allows";
        let ingest = ingest_within(Framing::Yaml, two_mebibytes());
        let outcome = drain(ingest.stream_local(yaml.as_bytes()));
        assert!(outcome.records[0].why.contains(why), "{}", outcome.records[0].why);
        assert_eq!(outcome.records[0].status, Some(Status::Limit));
        let builder = Schema::builder().limits(two_mebibytes()).resource("a.yaml", yaml);
        let error = builder.compile(r#"{"$ref": "a.yaml"}"#).unwrap_err();
        assert!(error.kind() == SchemaErrorKind::Limit && error.message().contains(why));
    }
}

#[test]
fn the_text_of_scalars_and_comments_is_not_counted() {
    let words = "1, [a]- ".repeat(100_000);
    for yaml in [
        format!("- ['{words}', \"{words}\"]"),
        format!("- a {words}\n# {words}"),
        format!("- |\n{}", " a, b\n".repeat(100_000)),
        "- a: [1]\n".repeat(21_000),
    ] {
        let ingest = ingest_within(Framing::Yaml, two_mebibytes());
        assert_eq!(drain(ingest.stream_local(yaml.as_bytes())).records[0].why, "");
    }
}

#[test]
fn a_schema_may_be_yaml() {
    let yaml = "# é\nproperties:\n  200: &small\n    maximum: 0x10\n  b: *small\n---\n";
    for schema in [compile_saved("s.YML", yaml), compile_saved("s", yaml), Schema::compile(yaml)] {
        let schema = schema.unwrap();
        assert!(schema.is_valid(br#"{"200": 16}"#) && !schema.is_valid(br#"{"b": 17}"#));
    }
    let error = Schema::compile("title: é\nproperties:\n  a: {minimum: [x] }").unwrap_err();
    let location = error.location().unwrap();
    assert_eq!(
        (location.line(), location.column(), &location.document()[location.span()]),
        (3, 16, "[x]")
    );
    let error = Schema::compile("type: string\n---\ntype: number").unwrap_err();
    assert!(error.to_string().starts_with("schema:3:1: a second YAML document"), "{error}");
}

#[test]
fn broken_json_is_not_taken_for_yaml() {
    for text in [
        "{type: string}",
        "{\"type\": 'string'}",
        "\"type\": \"string\",\n\"title\": \"a\"",
        "// a: b\n{}",
        "nonsense",
    ] {
        let error = Schema::compile(text).unwrap_err();
        assert!(
            error.kind() == SchemaErrorKind::Syntax && !error.message().contains("YAML"),
            "{error}"
        );
    }
    assert_eq!(
        compile_saved("s.json", "type: string").unwrap_err().kind(),
        SchemaErrorKind::Syntax
    );
}

#[test]
fn a_carriage_return_alone_ends_a_line() {
    let outcome = run(&ingest(Framing::Yaml), "# a\rn: 1\r---\rn: x\r...\r\rn: 2\r");
    assert_eq!(outcome.texts(), ["# a\rn: 1\r", "!---\rn: x\r...\r", "\rn: 2\r"]);
}

#[test]
fn places_count_only_line_feeds() {
    let outcome = run(&ingest(Framing::Yaml), "a: 1\rn: x\r");
    assert!(outcome.only_reason().starts_with("1:9: /n: "), "{outcome:?}");
}

#[test]
fn a_schema_is_known_for_yaml_with_any_line_ends() {
    for text in ["# a\ritems:\r  type: string\r", "items:\r\n  type: string\r\n"] {
        assert!(!Schema::compile(text).unwrap().is_valid(b"[1]"));
    }
}

#[test]
fn text_between_documents_is_not_dropped() {
    for (yaml, expected) in [
        ("1\n...\n... n: x\n2", &["1\n...", "!... n: x", "2"][..]),
        ("1\n...\n%n: x\n", &["1\n...", "!%n: x"]),
        ("%n: x\n...\n1", &["!%n: x\n...", "1"]),
        ("1\n... # a\n... # b\n%YAML 1.2\n---\n...", &["1\n... # a"]),
    ] {
        assert_eq!(run(&ingest(Framing::Yaml), yaml).texts(), expected);
    }
}

#[test]
fn each_document_may_have_a_byte_order_mark() {
    let documents = [
        "n: 1",
        "\u{FEFF}---\nn: 2\n...",
        "\u{FEFF}# é\n%YAML 1.2\n--- 3\n...",
        "\u{FEFF}n: 4\n...",
    ];
    let outcome = run(&ingest(Framing::Yaml), documents.join("\n") + "\n\u{FEFF}");
    assert_eq!(outcome.texts(), documents);
}

#[test]
fn surrogate_pairs_are_joined_in_double_quotes_only() {
    for (yaml, json) in [
        (r#"--- {"\ud83d\ude00":"é\uD83D\uDE00\n\ud83d\ude01"}"#, r#"{"😀":"é😀\n😁"}"#),
        (r#"&a"b "\\\ud83d\ude00\"": 1 # "\ud83d"#, r#"{"\\😀\"":1}"#),
        (r#"[\ud83d\ude00, '\ud83d', "\\ud83d"]"#, r#"["\\ud83d\\ude00","\\ud83d","\\ud83d"]"#),
    ] {
        assert_eq!(json_of(yaml), json);
    }
}

#[test]
fn mistakes_are_named() {
    let long_key = format!("{}: 1", "k".repeat(1025));
    for (yaml, reason) in [
        (r#"a: "\ude00\ud83d""#, "1:4: an escape in this string is a lone surrogate"),
        (r#"a: ["\ud83d\ude00", *b]"#, "1:21: malformed YAML: `*` starts an alias"),
        ("a: 1\nb\nc: 2", "2:1: malformed YAML: expected `:` after this key"),
        ("?\n- a\n,é", "3:1: malformed YAML"),
        ("%YAML 1.2\na: 1", "2:1: malformed YAML: expected `---`"),
        (&long_key, "1:1026: malformed YAML: a key of more than 1024 characters"),
        (&format!("a: 1\n{long_key}"), "2:1: malformed YAML: a key of more than 1024"),
        ("&a 1\n--- *a", "2:5: malformed YAML: `*` starts an alias"),
    ] {
        let outcome = run(&ingest(Framing::Yaml), yaml);
        assert!(outcome.only_reason().starts_with(reason), "{outcome:?}");
    }
}

#[test]
fn a_span_is_the_value_as_written() {
    for value in [
        "'it''s'",
        r#""a\" # b\\""#,
        "&a'b !!str # 'c'\n  'd'",
        r#""\ud83d\ude00""#,
        "é\u{A0}",
        "{a: 1, # }\n  }",
        "[a: 1, ]",
    ] {
        let error = Schema::compile(&format!("minimum: {value}  # it's \"é\"\n")).unwrap_err();
        let location = error.location().unwrap();
        assert_eq!(&location.document()[location.span()], value);
    }
}

#[test]
fn the_place_of_a_fault_is_whole_characters() {
    let error = Schema::builder().entry("a").compile("---\nété").unwrap_err();
    let place = error.location().unwrap();
    assert_eq!(&place.document()[place.span()], "é");
}
