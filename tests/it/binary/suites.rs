//! The published test vectors of both formats.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use serde_json::{Value, json};
use tapeline::Encoding::{self, Cbor, MessagePack};
use tapeline::{ErrorKind, Schema};

use super::{hex, read};
use crate::support::{outside, read_json};

type Case = BTreeMap<String, Box<RawValue>>;

fn field<T: serde::de::DeserializeOwned>(case: &Case, name: &str) -> Option<T> {
    case.get(name).map(|raw| serde_json::from_str(raw.get()).unwrap())
}

/// Asserts that `record` is exactly `json`, or malformed if there is none.
fn assert_is(encoding: Encoding, record: &str, json: Option<&str>) {
    let found = read(encoding, record);
    let Some(json) = json else {
        return assert!(matches!(found.unwrap_err().kind(), ErrorKind::Malformed(_)), "{record}");
    };
    // The suites give the value of a narrow float as a double.
    let numbers =
        || (found.as_ref().unwrap().parse::<f64>().unwrap(), json.parse::<f64>().unwrap());
    match (encoding, &record[..2]) {
        (Cbor, "fa") | (MessagePack, "ca") => {
            assert_eq!(f64::from(numbers().0 as f32), numbers().1)
        }
        (Cbor, "f9") => {
            let (found, exact) = numbers();
            let half_step = (exact.abs().log2().floor().max(-14.0) - 11.0).exp2();
            assert!((found - exact).abs() <= half_step, "{record} is not {found}");
        }
        _ => {
            let schema = Schema::compile(&format!(r#"{{"const": {json}}}"#)).unwrap();
            let is_equal = schema.validator().is_valid_encoded(encoding, &hex(record));
            assert!(is_equal, "{record} is {found:?}, not {json}");
        }
    }
}

#[test]
#[ignore = "needs the outside suites in TAPELINE_DATA"]
fn cbor_appendix_a() {
    let cases: Vec<Case> = read_json(&outside("suites/binary/cbor-appendix-a.json"));
    assert!(cases.len() > 80);
    for case in &cases {
        let json = match field::<String>(case, "diagnostic") {
            Some(diagnostic) => json_of_diagnostic(&diagnostic),
            None => Some(case["decoded"].get().into()),
        };
        assert_is(Cbor, &field::<String>(case, "hex").unwrap(), json.as_deref());
    }
}

/// Reads as much of CBOR's diagnostic notation as the suite uses.
fn json_of_diagnostic(text: &str) -> Option<String> {
    if ["Infinity", "NaN", "undefined", "simple"].iter().any(|word| text.contains(word)) {
        return None;
    }
    let content = text.split_once('(').map_or(text, |(_, rest)| rest.trim_end_matches(')'));
    Some(match content.strip_prefix('{') {
        Some(members) => format!("{{\"{}", members.replace(':', "\":").replace(", ", ", \"")),
        None if content.contains("h'") => base64(&hex(content)).to_string(),
        None => content.into(),
    })
}

#[test]
#[ignore = "needs the outside suites in TAPELINE_DATA"]
fn msgpack_test_suite() {
    let groups: BTreeMap<String, Vec<Case>> =
        read_json(&outside("suites/binary/msgpack-test-suite.json"));
    assert!(groups.len() > 10);
    for case in groups.values().flatten() {
        let (kind, value) = case.iter().find(|(name, _)| *name != "msgpack").unwrap();
        let json = match kind.as_str() {
            "ext" => None,
            "bignum" => field(case, kind),
            "binary" => field::<String>(case, kind).map(|bytes| base64(&hex(&bytes)).to_string()),
            "timestamp" => field(case, kind).map(|time| rfc_3339(time).to_string()),
            _ => Some(value.get().into()),
        };
        for record in field::<Vec<String>>(case, "msgpack").unwrap() {
            assert_is(MessagePack, &record, json.as_deref());
        }
    }
}

/// Bit by bit, unlike the product.
fn base64(bytes: &[u8]) -> Value {
    let alphabet: Vec<_> =
        ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect();
    let bit = |at: usize| bytes.get(at / 8).map_or(0, |byte| usize::from(byte >> (7 - at % 8) & 1));
    let symbol = |start| alphabet[(start..start + 6).fold(0, |sum, at| 2 * sum + bit(at))];
    let symbols: String = (0..8 * bytes.len()).step_by(6).map(symbol).collect();
    json!(format!("{symbols:=<width$}", width = symbols.len().next_multiple_of(4)))
}

/// Month by month, unlike the product.
fn rfc_3339((seconds, nanoseconds): (i64, u32)) -> Value {
    let (mut days, time) = (seconds.div_euclid(86_400) + 719_528, seconds.rem_euclid(86_400));
    let length = |year: i64, month| match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let (mut year, mut month) = (0, 1);
    while days >= length(year, month) {
        days -= length(year, month);
        (year, month) = (year + month / 12, month % 12 + 1);
    }
    let (day, hour, minute, second) = (days + 1, time / 3600, time / 60 % 60, time % 60);
    let fraction = format!(".{nanoseconds:09}");
    let fraction = fraction.trim_end_matches("000").trim_end_matches('.');
    json!(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{fraction}Z"))
}
