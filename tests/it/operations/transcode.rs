//! Transcoding between JSON, MessagePack and CBOR.

use serde_json::Value;
use tapeline::Encoding::{self, Cbor, Json, MessagePack};
use tapeline::{Limits, Notation, Rejection, Schema, Status};

use crate::support::outside;

fn any() -> Schema {
    Schema::compile("true").unwrap()
}

/// A record, which is given and returned as text: JSON as it is, and the others in hex.
fn transcode(
    schema: &Schema,
    from: Encoding,
    record: &str,
    to: Encoding,
) -> Result<String, Rejection> {
    let byte = |at| u8::from_str_radix(&record[at..at + 2], 16).unwrap();
    let record = match from {
        Json => record.as_bytes().to_vec(),
        _ => (0..record.len()).step_by(2).map(byte).collect(),
    };
    let mut output = b"kept".to_vec();
    let result = schema.validator().transcode(from, &record, to, &mut output);
    let added = output.strip_prefix(b"kept").unwrap();
    assert_eq!(added.is_empty(), result.is_err());
    result.map(|()| match to {
        Json => String::from_utf8(added.to_vec()).unwrap(),
        _ => added.iter().map(|byte| format!("{byte:02x}")).collect(),
    })
}

/// Asserts that each of the three forms of a record gives each.
#[track_caller]
fn assert_forms(schema: &Schema, json: &str, msgpack: &str, cbor: &str) {
    let forms = [(Json, json), (MessagePack, msgpack), (Cbor, cbor)];
    for (from, record) in forms {
        for (to, expected) in forms {
            assert_eq!(transcode(schema, from, record, to).unwrap(), expected, "{from} to {to}");
        }
    }
}

#[test]
fn records_go_in_every_direction() {
    assert_forms(&any(), "null", "c0", "f6");
    assert_forms(
        &any(),
        r#"[[],{},[[true]],"é\n"]"#,
        "9490809191c3a3c3a90a",
        "8480a08181f563c3a90a",
    );
    assert_forms(
        &any(),
        r#"{"b":{"":-1},"a":[0.5]}"#,
        "82a16281a0ffa16191ca3f000000",
        "a26162a16020616181f93800",
    );
    assert_eq!(transcode(&any(), Json, r#"{"a": 1, "a": 1.50}"#, Json).unwrap(), r#"{"a":1.50}"#);
}

#[test]
fn a_number_takes_its_smallest_exact_form() {
    let numbers = [
        ("1.0", Some("01"), "01"),
        ("1e3", Some("cd03e8"), "1903e8"),
        ("-0", Some("00"), "00"),
        ("-0.0", Some("ca80000000"), "f98000"),
        ("-1.5", Some("cabfc00000"), "f9be00"),
        // As a 16-bit float it would be read as 100.1.
        ("100.125", Some("ca42c84000"), "fa42c84000"),
        ("0.1", Some("cb3fb999999999999a"), "fb3fb999999999999a"),
        ("0.50000000000000000001", Some("cb3fe0000000000000"), "fb3fe0000000000000"),
        ("18446744073709551615", Some("cfffffffffffffffff"), "1bffffffffffffffff"),
        ("-9223372036854775808", Some("d38000000000000000"), "3b7fffffffffffffff"),
        ("1e20", Some("cb4415af1d78b58c40"), "fb4415af1d78b58c40"),
        ("-9223372036854775809", None, "3b8000000000000000"),
        ("18446744073709551617", None, "c249010000000000000001"),
        ("-18446744073709551617", None, "c349010000000000000000"),
        ("1e23", None, "c24a152d02c7e14af6800000"),
        ("-1.50e1000000", None, "c4821a000f423f2e"),
    ];
    for (number, msgpack, cbor) in numbers {
        assert_eq!(
            transcode(&any(), Json, number, MessagePack).ok().as_deref(),
            msgpack,
            "{number}"
        );
        assert_eq!(transcode(&any(), Json, number, Cbor).unwrap(), cbor, "{number}");
    }
}

#[test]
fn numbers_beyond_a_double_come_back_from_cbor() {
    for number in ["1e400".to_owned(), format!("-{}.5", "9".repeat(400)), "7e1000000".to_owned()] {
        let same = Schema::compile(&format!(r#"{{"const": {number}}}"#)).unwrap();
        transcode(&same, Cbor, &transcode(&same, Json, &number, Cbor).unwrap(), Json).unwrap();
    }
}

#[test]
fn floats_and_bytes_of_a_binary_record_stay_what_they_are() {
    assert_eq!(transcode(&any(), Cbor, "f93c00", MessagePack).unwrap(), "ca3f800000");
    assert_eq!(
        transcode(&any(), Cbor, "fb7e37e43c8800759c", MessagePack).unwrap(),
        "cb7e37e43c8800759c"
    );
    // Empty bytes, an empty string, bytes, and the string that they are checked as.
    let cbor = "84406041016441513d3d";
    assert_eq!(transcode(&any(), Cbor, cbor, MessagePack).unwrap(), "94c400a0c40101a441513d3d");
    assert_eq!(transcode(&any(), Cbor, cbor, Json).unwrap(), r#"["","","AQ==","AQ=="]"#);
}

#[test]
fn only_a_string_that_passes_a_bin_becomes_bytes() {
    let schema = r#"{"kind": "tup", "types": [{"kind": "str"}, {"kind": "arr", "type":
        {"kind": "or", "types": [{"kind": "num"}, {"kind": "bin", "type": {"kind": "any"}}]}}]}"#;
    let schema = Schema::builder().notation(Notation::JsonType).compile(schema).unwrap();
    let uri = "data:application/octet-stream;base64,AQI=";
    let hex: String = uri.bytes().map(|byte| format!("{byte:02x}")).collect();
    assert_forms(
        &schema,
        &format!(r#"["{uri}",[7,"{uri}"]]"#),
        &format!("92d929{hex}9207c4020102"),
        &format!("827829{hex}8207420102"),
    );
}

#[test]
fn a_rejection_has_its_place() {
    let rejection = |from, record, to| transcode(&any(), from, record, to).unwrap_err();
    let why = "/a/0: MessagePack cannot hold this number: it fits no 64-bit integer or float";
    assert_eq!(
        rejection(Json, "{\"a\":\n [1e400]}", MessagePack).to_string(),
        format!("2:3: {why}")
    );
    let repeated = rejection(Cbor, "a2616100616181c249010000000000000001", MessagePack);
    assert_eq!(repeated.to_string(), format!("byte 7: {why}"));
    assert_eq!(rejection(Json, "1e99999999999999999999", Cbor).status(), Status::Malformed);
    assert_eq!(rejection(Json, &"7".repeat(30_000), Cbor).status(), Status::Limit);

    let strings = Schema::compile(r#"{"type": "string"}"#).unwrap();
    assert_eq!(transcode(&strings, Cbor, "01", Json).unwrap_err().status(), Status::Invalid);
}

#[test]
fn depth_takes_no_native_stack() {
    const DEPTH: usize = 20_000;
    let schema =
        Schema::builder().limits(Limits::default().with_depth(DEPTH)).compile("true").unwrap();
    let json = "[".repeat(DEPTH) + &"]".repeat(DEPTH);
    assert_eq!(transcode(&schema, Json, &json, Cbor).unwrap(), "81".repeat(DEPTH - 1) + "80");
}

fn suite(name: &str) -> Value {
    let path = outside("suites/binary").join(name);
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
#[ignore = "needs TAPELINE_DATA"]
fn the_examples_of_rfc_8949_are_written_as_they_are_read() {
    // The shortest decimals of these floats are other numbers, which take a wider float.
    let widened = ["f97bff", "fa7f7fffff", "f90001", "f90400"];
    let (cases, schema) = (suite("cbor-appendix-a.json"), any());
    let cases = cases.as_array().unwrap().iter();
    let cases: Vec<_> =
        cases.filter(|it| it["roundtrip"] == true && it.get("decoded").is_some()).collect();
    assert!(cases.len() > 40);
    for hex in cases.iter().map(|case| case["hex"].as_str().unwrap()) {
        let written = transcode(&schema, Cbor, hex, Cbor).unwrap();
        assert_eq!(written != hex, widened.contains(&hex), "{hex} gives {written}");
        let json = |cbor| transcode(&schema, Cbor, cbor, Json).unwrap();
        assert_eq!(json(&written), json(hex));
    }
}

#[test]
#[ignore = "needs TAPELINE_DATA"]
fn the_messagepack_suite_lists_what_is_written() {
    let (groups, schema) = (suite("msgpack-test-suite.json"), any());
    let cases = groups.as_object().unwrap().values().flat_map(|group| group.as_array().unwrap());
    let cases: Vec<_> =
        cases.filter(|it| it.get("ext").or(it.get("timestamp")).is_none()).collect();
    assert!(cases.len() > 40);
    for case in cases {
        let listed = case["msgpack"].as_array().unwrap().iter();
        let listed: Vec<_> = listed.map(|it| it.as_str().unwrap().replace('-', "")).collect();
        let cbor = transcode(&schema, MessagePack, &listed[0], Cbor).unwrap();
        let written = transcode(&schema, Cbor, &cbor, MessagePack).unwrap();
        assert!(listed.contains(&written) && written.len() <= listed[0].len(), "{case}: {written}");
    }
}
