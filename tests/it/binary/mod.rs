//! Single records in MessagePack and CBOR.

#![cfg(all(feature = "cbor", feature = "msgpack"))]

mod sources;
mod suites;

use tapeline::Encoding::{self, Cbor, MessagePack};
use tapeline::ingest::{Event, Framing, Ingest};
use tapeline::{ErrorKind, Limit, Limits, Malformation, Schema, ValidationError};

/// The bytes that `text` spells in hex, with anything between them.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect()
}

/// The JSON form of each of `records`, or its error.
fn read_all(encoding: Encoding, records: &[Vec<u8>]) -> Vec<Result<String, ValidationError>> {
    let framing = if encoding == Cbor { Framing::Cbor } else { Framing::MessagePack };
    let mut stream = Ingest::new(&Schema::compile("true").unwrap()).framing(framing).batch(records);
    let mut results = Vec::new();
    while let Some(event) = stream.next_event().unwrap() {
        let Event::Record(record) = event else { continue };
        results.push(match record.rejection() {
            Some(rejection) => Err(rejection.errors()[0].clone()),
            None => Ok(String::from_utf8(record.json().unwrap().into()).unwrap()),
        });
    }
    results
}

fn read(encoding: Encoding, record: &str) -> Result<String, Box<ValidationError>> {
    read_all(encoding, &[hex(record)]).remove(0).map_err(Box::new)
}

#[test]
fn items_are_read_as_their_json() {
    let cases = [
        (Cbor, "3b ffffffffffffffff", "-18446744073709551616"),
        (Cbor, "c2 49 010000000000000001", "18446744073709551617"),
        (Cbor, "c3 5f 4101 4100 ff", "-257"),
        (Cbor, "c2 40", "0"),
        (Cbor, "c4 82 21 196ab3", "273.15"),
        (Cbor, "c4 82 20 24", "-0.5"),
        (Cbor, "c4 82 22 05", "5e-3"),
        (Cbor, "c4 9f 1bffffffffffffffff c24101 ff", "1e18446744073709551615"),
        (Cbor, "c5 82 20 03", "1.5"),
        (Cbor, "c5 82 04 22", "-48"),
        (Cbor, "f9 2e66", "0.1"),
        (Cbor, "f9 7bff", "65500.0"),
        (Cbor, "f9 8001", "-6e-8"),
        (Cbor, "fa 3dcccccd", "0.1"),
        (Cbor, "83 41fb 42fbff 5f41fb42ffbfff", r#"["+w==","+/8=","+/+/"]"#),
        (Cbor, "bf 7f616162c3a9ff 9fff 20 f6 c24105 f5 ff", r#"{"aé":[],"-1":null,"5":true}"#),
        (Cbor, "d9d9f7 a1 d8206161 c1c1 01", r#"{"a":1}"#),
        (MessagePack, "82 01 c3 d080 c40100", r#"{"1":true,"-128":"AA=="}"#),
        (MessagePack, "92 d38000000000000000 d001", "[-9223372036854775808,1]"),
        (MessagePack, "ca 3dcccccd", "0.1"),
        (MessagePack, "d6ff 38bb0c00", r#""2000-02-29T00:00:00Z""#),
        (MessagePack, "d7ff 77359400 00000001", r#""1970-01-01T00:00:01.500Z""#),
        (MessagePack, "c70cff 00000001 ffffffffffffffff", r#""1969-12-31T23:59:59.000000001Z""#),
    ];
    for (encoding, record, json) in cases {
        assert_eq!(read(encoding, record).unwrap(), json, "{record}");
    }
}

#[test]
fn a_half_float_is_the_shortest_decimal_that_reads_back() {
    let value = |bits: u16| match i32::from(bits >> 10) {
        0 => f64::from(bits) * 2_f64.powi(-24),
        exponent => f64::from(bits & 0x3ff | 0x400) * 2_f64.powi(exponent - 25),
    };
    let all: Vec<u16> = (1..0x7c00).filter(|bits| bits % 37 == 0 || bits % 0x400 < 2).collect();
    let records: Vec<_> = all.iter().map(|bits| hex(&format!("f9{bits:04x}"))).collect();
    for (bits, json) in all.into_iter().zip(read_all(Cbor, &records)) {
        let reads_back = |decimal: f64| {
            let distance = |bits| (value(bits) - decimal).abs();
            let other = distance(bits - 1).min(distance(bits + 1));
            distance(bits) < other || distance(bits) == other && bits % 2 == 0
        };
        let decimal: f64 = json.unwrap().parse().unwrap();
        assert!(reads_back(decimal), "{bits:04x} is not {decimal}");
        let rounded = |number: f64, places| format!("{number:.places$e}").parse::<f64>().unwrap();
        let mut shorter = (0..).take_while(|&places| rounded(decimal, places) != decimal);
        assert!(!shorter.any(|places| reads_back(rounded(value(bits), places))), "{decimal}");
    }
}

#[test]
fn a_malformed_record_has_its_cause_and_offset() {
    use Malformation::{CutOff, Empty, Number, Syntax, TrailingText, Unsupported};
    let cases = [
        (Cbor, "", Empty, 0, "nothing"),
        (Cbor, "01 02", TrailingText, 1, "after the end"),
        (Cbor, "9b ffffffffffffffff 00", CutOff, 10, "cut off"),
        (Cbor, "bb 8000000000000000", CutOff, 9, "cut off"),
        (Cbor, "5b ffffffffffffffff", CutOff, 9, "cut off"),
        (Cbor, "82 00 f97e00", Number, 2, "NaN"),
        (Cbor, "81 f7", Unsupported, 1, "`undefined`"),
        (Cbor, "f8 14", Unsupported, 0, "simple value"),
        (Cbor, "a1 4100 00", Unsupported, 1, "key"),
        (Cbor, "a1 c4820000 00", Unsupported, 1, "key"),
        (Cbor, "81 1c", Syntax, 1, "starts none"),
        (Cbor, "81 ff", Syntax, 1, "break"),
        (Cbor, "bf 00 ff", Syntax, 2, "break"),
        (Cbor, "9f c1 ff", Syntax, 1, "break"),
        (Cbor, "7f 4100 ff", Syntax, 0, "chunk"),
        (Cbor, "7f 61c3 61a9 ff", Malformation::Encoding, 0, "UTF-8"),
        (Cbor, "c2 00", Number, 0, "bignum"),
        (Cbor, "c4 82 c24101 00", Number, 0, "two integers"),
        (MessagePack, "dd ffffffff", CutOff, 5, "cut off"),
        (MessagePack, "91 c1", Syntax, 1, "starts none"),
        (MessagePack, "81 a1ff 00", Malformation::Encoding, 1, "UTF-8"),
        (MessagePack, "81 90 00", Unsupported, 1, "key"),
        (MessagePack, "cb 7ff0000000000000", Number, 0, "infinity"),
        (MessagePack, "d4 07 00", Unsupported, 0, "extension of type 7"),
        (MessagePack, "d4 ff 00", Syntax, 0, "timestamp"),
        (MessagePack, "d7ff ffffffff00000000", Syntax, 0, "timestamp"),
        (MessagePack, "c70cff 00000000 8000000000000000", Unsupported, 0, "years"),
    ];
    for (encoding, record, cause, offset, words) in cases {
        let error = read(encoding, record).unwrap_err();
        let found = (error.kind(), error.span().unwrap().start, error.line());
        assert_eq!(found, (&ErrorKind::Malformed(cause), offset, None), "{record}");
        assert!(error.message().contains(words), "{record}: {error}");
    }
}

#[test]
fn errors_have_spans_and_the_last_repeated_key_counts() {
    let schema = r#"{"properties": {"1": {"maxItems": 1}}, "additionalProperties": false}"#;
    let record = hex("a3 6131 83000000 01 c19f0000ff 6178 00");
    let mut validator = Schema::compile(schema).unwrap().validator();
    let rejection = validator.validate_encoded(Cbor, &record).unwrap_err();
    let spans: Vec<_> = rejection.errors().iter().map(|it| (it.span(), it.key_span())).collect();
    assert_eq!(spans, [(Some(8..13), None), (Some(15..16), Some(13..15))]);
    assert!(rejection.to_string().starts_with("byte 8: /1: "), "{rejection}");
    let serialized = serde_json::to_value(&rejection.errors()[0]).unwrap();
    assert!(serialized.get("line").is_none() && serialized["span"]["start"] == 8);
    assert!(validator.is_valid_encoded(Cbor, &hex("a2 6131 820000 01 80")));

    let strict = Schema::builder().reject_repeated_keys(true).compile(schema).unwrap();
    let rejection = strict.validator().validate_encoded(Cbor, &record).unwrap_err();
    assert_eq!(rejection.to_string(), r#"byte 7: /1: repeated key "1""#);
}

#[test]
fn limits_apply() {
    let limit = |limits: Limits, record: &[u8]| {
        let mut validator = Schema::builder().limits(limits).compile("true").unwrap().validator();
        match *validator.validate_encoded(Cbor, record).err()?.errors()[0].kind() {
            ErrorKind::Limit(limit) => Some(limit),
            ref other => panic!("{other:?}"),
        }
    };
    let limits = Limits::default();
    let nested = |first: u8, depth| [vec![first; depth], vec![0]].concat();
    assert_eq!(limit(limits, &nested(0x81, 1024)), None);
    assert_eq!(limit(limits, &nested(0x81, 1025)), Some(Limit::Depth(1024)));
    assert_eq!(limit(limits.with_depth(50_000), &nested(0x81, 50_000)), None);
    assert_eq!(limit(limits, &nested(0xc1, 50_000)), None);

    let (small, too_large) = (limits.with_record_bytes(6), Some(Limit::RecordBytes(6)));
    assert_eq!(limit(small, &hex("81 f6")), None);
    assert_eq!(limit(small, &hex("81 f4")), too_large);
    assert_eq!(limit(small, &hex("1b 0000000000000000")), too_large);

    let bignum = [hex("c2 59 2400"), vec![0xff; 0x2400]].concat();
    assert_eq!(limit(limits, &bignum), Some(Limit::Work(1)));
    assert_eq!(limit(limits.with_work(2), &bignum), None);
    assert_eq!(limit(limits, &hex("c5 82 3a7fffffff 01")), Some(Limit::Work(1)));
}
