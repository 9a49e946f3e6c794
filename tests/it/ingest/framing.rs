//! Where each framing draws the lines between records, in good input and in bad.

use tapeline::ingest::{Event, Framing};
use tapeline::{Limits, Status};

use super::{drain, ingest, ingest_within, run};

#[track_caller]
fn check(framing: Framing, input: &str, expected: &[&str]) {
    let outcome = run(&ingest(framing), input);
    assert_eq!(outcome.texts(), expected);
    assert_eq!(outcome.error, None);
}

#[test]
fn a_bad_line_costs_only_itself() {
    check(
        Framing::Lines,
        "{\n{}\n\n \t\n\"a\n[1]\r\n1 2\n3",
        &["!{", "{}", "!\"a", "[1]\r", "!1 2", "3"],
    );
    check(Framing::Lines, "[1,\n[2]\n", &["![1,", "[2]"]);
    check(Framing::Lines, "\n\n", &[]);
}

#[test]
fn a_sequence_takes_any_layout() {
    let expected = ["1", "true", r#""a\"]""#, "[]", "{\n \"a\": [\n{}\n]\n}", r#""\\""#, "-2e+3"];
    check(
        Framing::Sequence,
        "1 true\"a\\\"]\"[]{\n \"a\": [\n{}\n]\n}\r\n\"\\\\\"-2e+3",
        &expected,
    );
}

#[test]
fn a_line_cut_anywhere_costs_a_sequence_only_that_line() {
    let line = r#"{"n": 1, "s": "a\"b/*", "list": [{"x": null}, [2.5]], "o": {}}"#;
    for cut in 1..line.len() {
        let (start, rejected) = (&line[..cut], format!("!{}", &line[..cut]));
        check(Framing::Sequence, &format!("{start}\n{line}\n{line}\n"), &[&rejected, line, line]);
        check(Framing::Sequence, &format!("{line}\n{start}\n{line}\n"), &[line, &rejected, line]);
        check(
            Framing::Sequence,
            &format!("{start}\n{start}\n{line}\n{line}"),
            &[&rejected, &rejected, line, line],
        );
    }
}

#[test]
fn text_that_is_not_json_costs_a_sequence_its_line() {
    check(
        Framing::Sequence,
        "1\n2026-01-01 12:00 [x\nnot json\n2\n",
        &["1", "!2026-01-01 12:00 [x", "!not json", "2"],
    );
    check(Framing::Sequence, "{\"a\": \"b\n7\n\"c\n8", &["!{\"a\": \"b", "7", "!\"c", "8"]);
    check(Framing::Sequence, "{}}\n{}", &["{}", "!}", "{}"]);
}

#[test]
fn a_broken_document_stays_one_record() {
    for document in [
        "{\n  \"a\": {}\n  \"b\": {}\n}",
        "{\n\"a\": 1\n\"b\": 2\n}",
        "{\n  \"a\": \"open,\n  \"b\": [\n    {}\n  ]\n}",
        "{\n  \"a\": \"one\ntwo\",\n  \"b\": 1\n}",
        "[\n{},\n{},\n{}\n{},\n{}\n]",
        "{\n  \"a\": [\n    {}",
    ] {
        check(Framing::Sequence, &format!("{document}\n{{}}\n"), &[&format!("!{document}"), "{}"]);
    }
    check(Framing::Sequence, "[\n{},\n{}", &["![\n{},\n{}"]);
}

#[test]
fn single_takes_exactly_one_value() {
    check(Framing::Single, " [1,\n2]\n", &[" [1,\n2]"]);
    assert!(run(&ingest(Framing::Single), "1\n2\n").only_reason().starts_with("2:1: "));
}

#[test]
fn an_array_gives_its_elements() {
    check(
        Framing::Array,
        " [ 1,\"],\" ,[2,[]],\n{\"a\":},tru,null ]\n",
        &["1", "\"],\"", "[2,[]]", "!{\"a\":}", "!tru", "null"],
    );
    check(Framing::Array, "[]", &[]);
}

#[test]
fn an_array_that_is_cut_off_anywhere_is_rejected() {
    let array = r#"[12, "a", {"m": [1]}, true]"#;
    for cut in 0..array.len() {
        run(&ingest(Framing::Array), &array[..cut]).only_reason();
    }
}

#[test]
fn an_array_says_where_it_stopped() {
    for (input, reason, stop) in [
        ("[1,\n2 3, 4]", "2:3: expected `,` or `]`", "line 2 (byte 6)"),
        ("[1,,2]", "1:4: expected a value", "line 1 (byte 3)"),
        ("\n{\"n\": 1}", "2:1: expected `[`", "line 2 (byte 1)"),
        ("[1] [2]", "1:5: unexpected text", "line 1 (byte 4)"),
        ("[\"a,\n\"b\"]", "1:5: ", "line 2 (byte 5)"),
    ] {
        let outcome = run(&ingest(Framing::Array), input);
        assert!(outcome.only_reason().starts_with(reason), "{outcome:?}");
        let error = outcome.error.unwrap();
        assert!(error.contains(stop) && error.ends_with("the rest was not read"), "{error}");
    }
}

#[test]
fn a_record_that_takes_in_the_rest_says_so() {
    for (framing, first, rest) in [
        (Framing::Array, "[1,\n", r#"{"n":[2}, {"n":3}, 4]"#),
        (Framing::Array, "[1,\n", r#"{"n":2, {"n":3}]"#),
        (Framing::Array, "[1,\n", r#"{"n":[{"m":2, {"n":3}]"#),
        (Framing::Sequence, "123\n", r#"{"n":2 {"n":3} {"n":4}"#),
        (Framing::Sequence, "123\n", "{\"n\":\"x\n  {\"n\":3}\n  {\"n\":4}"),
    ] {
        for limit in [5, 1000] {
            let ingest = ingest_within(framing, Limits::default().with_record_bytes(limit));
            let outcome = run(&ingest, format!("{first}{rest}\n"));
            assert_eq!(outcome.texts()[1..], [format!("!{rest}")]);
            let error = outcome.error.unwrap();
            assert!(error.contains("line 2 (byte 4)") && error.contains("not read"), "{error}");
        }
    }
    // What is only cut off, or is one document, hides no other record.
    check(Framing::Sequence, "{\n \"a\": [1,\n \"b\": 2\n}", &["!{\n \"a\": [1,\n \"b\": 2\n}"]);
    check(Framing::Array, r#"[1, {"n": {}"#, &["1", r#"!{"n": {}"#]);
    check(Framing::Sequence, "{\"n\": {}\r\n", &["!{\"n\": {}\r"]);
}

#[test]
fn a_sequence_knows_its_line_breaks_wherever_a_read_ends() {
    for line_break in ["\n", "\r\n"] {
        let text = ["1", "{}", "[2]", "no", "\"a\"", ""].join(line_break);
        for size in 1..text.len() {
            let mut stream =
                ingest(Framing::Sequence).chunk_bytes(size).stream_local(text.as_bytes());
            let mut copy = Vec::new();
            while let Some(event) = stream.next_event().unwrap() {
                if let Event::Record(record) = event {
                    copy.extend([record.bytes(), record.line_break()].concat());
                }
            }
            assert_eq!(String::from_utf8(copy).unwrap(), text, "{size}");
        }
    }
}

#[test]
fn positions_are_those_of_the_stream() {
    let outcome =
        run(&ingest(Framing::Sequence), "\n\"éé\" {\"é\": 0, \"n\": []} {\n  \"n\": null}");
    let places: Vec<_> = outcome.records.iter().map(|seen| (seen.offset, seen.position)).collect();
    assert_eq!(places, [(1, (2, 1)), (8, (2, 6)), (27, (2, 24))]);
    assert!(outcome.records[1].why.starts_with("2:20: /n: "), "{outcome:?}");
    assert!(outcome.records[2].why.starts_with("3:8: /n: "), "{outcome:?}");

    let input = "\u{feff}1\n{\"n\": true}";
    let mut stream = ingest(Framing::Lines).stream(input.as_bytes());
    stream.next_event().unwrap();
    let span = loop {
        if let Event::Record(record) = stream.next_event().unwrap().unwrap() {
            break record.rejection().unwrap().errors()[0].span().unwrap();
        }
    };
    assert_eq!(&input[span], "true");
}

#[test]
fn an_oversized_record_is_passed_on_without_being_held() {
    let huge = format!("[\"{}\"]", "x".repeat(5000));
    for (framing, input) in [
        (Framing::Lines, format!("1\n{huge}\n2")),
        (Framing::Sequence, format!("1 {huge} 2")),
        (Framing::Array, format!("[1, {huge}, 2]")),
    ] {
        let ingest =
            ingest_within(framing, Limits::default().with_record_bytes(100)).chunk_bytes(64);
        let outcome = run(&ingest, &input);
        assert_eq!(outcome.texts(), ["1", &format!("!{huge}"), "2"]);
        assert!(outcome.only_reason().contains("record size limit of 100 bytes"));
        let mut stream = ingest.stream_local(input.as_bytes());
        while let Some(event) = stream.next_event().unwrap() {
            match event {
                Event::Record(record) => assert!(record.bytes().len() < 200),
                Event::Overflow { bytes, .. } => assert!(bytes.len() < 100),
                _ => {}
            }
        }
    }
}

#[test]
fn the_size_limit_does_not_count_line_endings() {
    let ingest = ingest_within(Framing::Lines, Limits::default().with_record_bytes(3));
    assert_eq!(run(&ingest, "123\r\n1234\n123").texts(), ["123\r", "!1234", "123"]);
}

#[test]
fn a_batch_takes_each_slice_as_a_record() {
    let records = ["{\n\"n\": 0.5}", "", "1", "1 2"].repeat(50);
    for threads in [1, 3] {
        let outcome =
            drain(ingest(Framing::Lines).threads(threads).chunk_bytes(20).batch(&records));
        assert_eq!(outcome.texts(), ["!{\n\"n\": 0.5}", "!", "1", "!1 2"].repeat(50));
        assert!(outcome.records.iter().all(|seen| (seen.offset, seen.position) == (0, (1, 1))));
        assert!(outcome.records[196].why.starts_with("2:6: /n: "));
    }
    assert_eq!(drain(ingest(Framing::Lines).batch(&[""; 0])).records, []);
}

#[test]
fn every_reject_of_a_crowded_chunk_is_explained() {
    let outcome =
        drain(ingest(Framing::Lines).stream_local("{\"n\":[]}\n".repeat(6000).as_bytes()));
    for (line, seen) in (1..).zip(&outcome.records) {
        assert_eq!(seen.status, Some(Status::Invalid));
        assert!(seen.why.starts_with(&format!("{line}:6: /n: ")));
    }
    assert_eq!(outcome.records.len(), 6000);
}
