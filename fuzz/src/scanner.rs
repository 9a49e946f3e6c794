//! The scanner against serde_json and simd-json, and its vector path against the portable one.

use std::sync::LazyLock;

use serde_json::Value as Json;
use tapeline::{DeserializeError, Schema};
use tapeline_vm::{Kind, ScanError, Scanner, Value};

/// The depth that serde_json reads.
const DEPTH: usize = 127;

/// `input` is the text.
pub fn check(input: &[u8]) {
    let [vector, portable] = [Scanner::new(), Scanner::portable()].map(|each| scan(each, input));
    assert_eq!(vector, portable, "the vector path and the portable one differ");
    if let Err(error) = vector {
        assert!(error.offset <= input.len());
    }
    let text = input.strip_prefix("\u{feff}".as_bytes()).unwrap_or(input);
    match serde_json::from_slice::<Json>(text) {
        Err(error) if error.to_string().starts_with("number out of range") => {}
        expected => assert_eq!(vector.as_ref().ok(), expected.as_ref().ok(), "against serde_json"),
    }
    compare_with_deserialized(input, vector.ok());
}

fn scan(mut scanner: Scanner, input: &[u8]) -> Result<Json, ScanError> {
    let root = scanner.scan(input, DEPTH)?;
    for value in (0..root.end()).map(|at| root.at(at)) {
        let text = &input[value.span().unwrap()];
        match value.kind() {
            Kind::Array => assert!(matches!(text, [b'[', .., b']'])),
            Kind::Object => assert!(matches!(text, [b'{', .., b'}'])),
            _ => assert_eq!(serde_json::from_slice(text).unwrap_or(Json::Null), to_json(value)),
        }
    }
    let with_repeats = to_json(root);
    scanner.resolve_repeats();
    assert_eq!(to_json(scanner.root()), with_repeats);
    assert!(!scanner.resolve_repeats());
    Ok(with_repeats)
}

/// A number beyond serde_json's range becomes `null`.
fn to_json(value: Value<'_>) -> Json {
    match value.kind() {
        Kind::Null => Json::Null,
        Kind::False | Kind::True => (value.kind() == Kind::True).into(),
        Kind::Integer | Kind::Decimal => {
            value.as_number().unwrap().to_string().parse().unwrap_or_default()
        }
        Kind::String => value.as_str().unwrap().into(),
        Kind::Array => value.elements().map(to_json).collect(),
        Kind::Object => value.members().map(|(key, value)| (key, to_json(value))).collect(),
    }
}

/// `Validator::deserialize` decodes strings in place, and must still give what was scanned.
fn compare_with_deserialized(input: &[u8], scanned: Option<Json>) {
    static ANY: LazyLock<Schema> = LazyLock::new(|| {
        let limits = tapeline::Limits::default().with_depth(DEPTH);
        Schema::builder().limits(limits).compile("true").unwrap()
    });
    match (ANY.validator().deserialize::<Json>(&mut input.to_vec()), scanned) {
        (Ok(parsed), Some(scanned)) => {
            assert!(alike(&parsed, &scanned), "{parsed} is not {scanned}")
        }
        (Err(DeserializeError::Rejected(_)), None) => {}
        (Err(DeserializeError::Unfit(_)), Some(_)) if has_unusual_number(input) => {}
        (parsed, scanned) => panic!("deserializing gives {parsed:?}, and the scanner {scanned:?}"),
    }
}

/// Equal, but for how the two libraries round.
fn alike(left: &Json, right: &Json) -> bool {
    match (left, right) {
        (Json::Number(left), Json::Number(right)) => {
            let (left, right) = (left.as_f64().unwrap(), right.as_f64().unwrap());
            (left - right).abs() <= left.abs() * 1e-14 + 1e-300
        }
        // Out of serde_json's range.
        (Json::Number(_), Json::Null) => true,
        (Json::Array(left), Json::Array(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(a, b)| alike(a, b))
        }
        (Json::Object(left), Json::Object(right)) => {
            left.keys().eq(right.keys())
                && left.values().zip(right.values()).all(|(a, b)| alike(a, b))
        }
        _ => left == right,
    }
}

/// Whether there is a number that may not fit a `serde_json` value: a long one, or one with an exponent.
fn has_unusual_number(input: &[u8]) -> bool {
    let mut scanner = Scanner::new();
    let root = scanner.scan(input, DEPTH).unwrap();
    (0..root.end())
        .filter_map(|at| root.at(at).as_number()?.as_text())
        .any(|text| text.len() > 18 || text.contains(['e', 'E']))
}
