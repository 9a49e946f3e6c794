use proptest::prelude::*;
use serde_json::Value as Json;
use tapeline_vm::{Cause, Kind, ScanError, Scanner, Value};

fn to_json(value: Value<'_>) -> Json {
    match value.kind() {
        Kind::Null => Json::Null,
        Kind::False | Kind::True => (value.kind() == Kind::True).into(),
        Kind::Integer | Kind::Decimal => {
            serde_json::from_str(&value.as_number().unwrap().to_string()).unwrap()
        }
        Kind::String => value.as_str().unwrap().into(),
        Kind::Array => value.elements().map(to_json).collect(),
        Kind::Object => value.members().map(|(key, value)| (key, to_json(value))).collect(),
    }
}

/// Holds both vector paths against serde_json, and every span against the text.
fn compare_with_serde(text: &[u8]) {
    let expected = serde_json::from_slice::<Json>(text);
    if expected.as_ref().is_err_and(|error| error.to_string().starts_with("number out of range")) {
        return;
    }
    let outcomes = [Scanner::new(), Scanner::portable()].map(|mut scanner| {
        scanner.scan(text, 100)?;
        let with_repeats = scanner.root();
        for value in (0..with_repeats.end()).map(|at| with_repeats.at(at)) {
            assert_eq!(
                serde_json::from_slice::<Json>(&text[value.span().unwrap()]).unwrap(),
                to_json(value)
            );
        }
        scanner.resolve_repeats();
        assert!(!scanner.resolve_repeats());
        Ok::<_, ScanError>(to_json(scanner.root()))
    });
    assert_eq!(outcomes[0], outcomes[1]);
    assert_eq!(
        outcomes[0].as_ref().ok(),
        expected.as_ref().ok(),
        "{}",
        String::from_utf8_lossy(text)
    );
}

fn json_text() -> impl Strategy<Value = String> {
    let string =
        r#""([a-c ]|[a-z]{20,40}|é|日|😀|\\["\\/bfnrt]|\\u00[0-9a-fA-F]{2}|\\ud83d\\uDE00){0,4}""#;
    let scalar = prop_oneof![
        string,
        r"-?(0|[1-9][0-9]{0,40})(\.[0-9]{1,40})?([eE][+-]?[0-9]{1,2})?",
        "true|false|null"
    ];
    let blank = || prop_oneof!["", " ?", "[ \t\r\n]{0,40}"];
    let padded = move |inner: BoxedStrategy<String>| {
        (blank(), inner, blank()).prop_map(|(a, b, c)| a + &b + &c).boxed()
    };
    padded(scalar.boxed()).prop_recursive(4, 24, 5, move |inner| {
        let key = padded(prop_oneof![string, r#""(a|b|\\u0061)""#].boxed());
        let member = (key, inner.clone()).prop_map(|(key, value)| format!("{key}:{value}"));
        padded(
            prop_oneof![
                prop::collection::vec(inner, 0..5)
                    .prop_map(|elements| format!("[{}]", elements.join(","))),
                prop::collection::vec(member, 0..5)
                    .prop_map(|members| format!("{{{}}}", members.join(","))),
            ]
            .boxed(),
        )
    })
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn agrees_with_serde_json_on_valid_and_damaged_text(
        text in json_text(),
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0..4, prop::sample::select(&b"\0\n\"\\,:[]{}0-.eu d\x80\xc3\xed\xff"[..])), 12),
    ) {
        assert!(serde_json::from_str::<Json>(&text).is_ok());
        compare_with_serde(text.as_bytes());
        for (place, how, byte) in damage {
            let (mut damaged, at) = (text.clone().into_bytes(), place.index(text.len()));
            match how {
                0 => damaged[at] = byte,
                1 => damaged.insert(at, byte),
                2 => _ = damaged.remove(at),
                _ => damaged.truncate(at),
            }
            compare_with_serde(&damaged);
        }
    }
}

#[test]
fn finds_the_end_of_a_run_at_every_offset() {
    for len in 0..140 {
        for text in [
            format!("\"{}\"", "a".repeat(len)),
            format!("\"é{}\\n\"", "a".repeat(len)),
            format!("1{}", "0".repeat(len)),
            format!("[{}1]", " ".repeat(len)),
        ] {
            compare_with_serde(text.as_bytes());
            compare_with_serde(&text.as_bytes()[..text.len() - 1]);
        }
    }
}

#[test]
fn names_the_cause_and_the_place() {
    let cases: &[(&[u8], Cause, usize)] = &[
        (b" \n", Cause::Empty, 2),
        (b"{\"a\": [1, tr", Cause::CutOff, 12),
        (b"\"a\\u00", Cause::CutOff, 6),
        (b"\"\xe6\x97", Cause::CutOff, 3),
        (b"[-", Cause::CutOff, 2),
        (b"[1, ]", Cause::TrailingComma, 2),
        (b"{\"a\":1,}", Cause::TrailingComma, 6),
        (b"[1 // one\n]", Cause::Comment, 3),
        (b"{'a': 1}", Cause::SingleQuotes, 1),
        (b"{a: 1}", Cause::UnquotedKey, 1),
        (b"[NaN]", Cause::NonFinite, 1),
        (b"[-Infinity]", Cause::NonFinite, 1),
        (b"[01]", Cause::BadNumber, 1),
        (b"[1.]", Cause::BadNumber, 3),
        (b"[+1]", Cause::BadNumber, 1),
        (b"\"\\x\"", Cause::BadEscape, 1),
        (b"\"\\ud800x\"", Cause::LoneSurrogate, 1),
        (b"\"\\udc00\\udc00\"", Cause::LoneSurrogate, 1),
        (b"\"a\nb\"", Cause::ControlCharacter, 2),
        (b"\"caf\xe9 \"", Cause::BadUtf8, 4),
        (b"\"\xed\xa0\x80\"", Cause::BadUtf8, 1),
        (b"{\"a\" 1}", Cause::ExpectedColon, 5),
        (b"[1 2]", Cause::ExpectedCommaOrBracket, 3),
        (b"{\"a\":1]", Cause::ExpectedCommaOrBrace, 6),
        (b"1 2", Cause::TrailingText, 2),
        (b"1\0", Cause::TrailingText, 1),
        (b"[[[[]]]]", Cause::TooDeep, 3),
        (b"\xef\xbb\xbf\xef\xbb\xbf1", Cause::ExpectedValue, 3),
    ];
    for &(text, cause, offset) in cases {
        assert_eq!(
            Scanner::new().scan(text, 3).unwrap_err(),
            ScanError { offset, cause },
            "{}",
            String::from_utf8_lossy(text)
        );
    }
}

#[test]
fn skips_a_byte_order_mark_and_keeps_offsets() {
    assert_eq!(Scanner::new().scan("\u{feff}[1]".as_bytes(), 1).unwrap().span(), Some(3..6));
}

#[test]
fn both_tapes_count_depth_alike() {
    for text in ["1", "[]", "[1,[2,{\"a\":[]}],[[3]]]", "[[],[],[[]]]"] {
        let mut bytes = text.as_bytes().to_vec();
        let tape = simd_json::to_tape(&mut bytes).unwrap();
        for depth in 0..6 {
            let fits = Scanner::new().scan(text.as_bytes(), depth).is_ok();
            assert_eq!(
                Value::from_nodes(&tape.0).nested_deeper_than(depth).is_none(),
                fits,
                "{text} at {depth}"
            );
        }
    }
}
