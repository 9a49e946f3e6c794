//! One record gets the same verdict and errors from every source.

use fastrand::Rng;
use minicbor::data::Tag;
use rmp::encode;
use serde_json::{Value, json};
use tapeline::{Encoding, Rejection, Schema};

const SCHEMAS: [&str; 4] = [
    r##"{"items": {"$ref": "#"}, "additionalProperties": {"$ref": "#"}, "minimum": -200,
        "exclusiveMaximum": 18446744073709551615, "multipleOf": 0.1, "maxLength": 3}"##,
    r##"{"items": {"$ref": "#"}, "uniqueItems": true, "propertyNames": {"pattern": "^[a-z0-9]+$"},
        "properties": {"a": {"type": "integer"}, "7": {"enum": [1, "é", [], null]}}}"##,
    r##"{"anyOf": [{"required": ["a"], "properties": {"a": {"$ref": "#"}}}, {"type": "number"}],
        "unevaluatedProperties": {"type": ["string", "boolean"]}}"##,
    r#"{"$schema": "http://json-schema.org/draft-04/schema#", "items": {"type": "integer"},
        "maxProperties": 2}"#,
];

#[test]
fn every_source_gives_the_same_errors() {
    for text in SCHEMAS {
        let (mut validator, mut valid) = (Schema::compile(text).unwrap().validator(), 0);
        for seed in 0..200 {
            let rng = &mut Rng::with_seed(seed);
            let value = random(rng, 3);
            let (mut text, mut msgpack) = (value.to_string().into_bytes(), Vec::new());
            let mut cbor = minicbor::Encoder::new(Vec::new());
            write_msgpack(&value, &mut msgpack);
            write_cbor(&value, rng, &mut cbor);
            let expected = errors(validator.validate(&text));
            valid += usize::from(expected.is_empty());
            let outcomes = [
                ("tape", validator.validate_tape(&simd_json::to_tape(&mut text).unwrap())),
                ("value", validator.validate_value(&value)),
                ("msgpack", validator.validate_encoded(Encoding::MessagePack, &msgpack)),
                ("cbor", validator.validate_encoded(Encoding::Cbor, cbor.writer())),
            ];
            for (source, outcome) in outcomes {
                assert_eq!(errors(outcome), expected, "{source}, seed {seed}: {value}");
            }
        }
        assert!((20..180).contains(&valid), "{valid} are valid under {text}");
    }
}

fn errors(outcome: Result<(), Rejection>) -> Vec<[String; 3]> {
    let errors = outcome.as_ref().err().into_iter().flat_map(Rejection::errors);
    let parts = errors.map(|it| [it.instance_location(), it.keyword_location(), it.message()]);
    parts.map(|parts| parts.map(String::from)).collect()
}

fn random(rng: &mut Rng, depth: u32) -> Value {
    let text = |rng: &mut Rng| rng.choice(["a", "7", "b", "é", "", "~/\"\n", "😀😀😀😀"]).unwrap();
    match rng.u8(..if depth == 0 { 6 } else { 12 }) {
        0 => json!(rng.choice([None, Some(true), Some(false)])),
        1 => json!(rng.i8(-1..3)),
        2 => json!(rng.i64(..) >> rng.u8(..64)),
        3 => json!(u64::MAX - rng.u64(..2)),
        4 => json!(rng.choice([1.0, -0.0, 0.3, 0.25, -200.5, 1e300, 5e-324])),
        5 => json!(text(rng)),
        6..9 => (0..rng.u8(..4)).map(|_| random(rng, depth - 1)).collect(),
        _ => (0..rng.u8(..4)).map(|_| (text(rng), random(rng, depth - 1))).collect(),
    }
}

fn write_msgpack(value: &Value, out: &mut Vec<u8>) {
    match value {
        Value::Null => encode::write_nil(out).unwrap(),
        Value::Bool(value) => encode::write_bool(out, *value).unwrap(),
        Value::Number(number) => match (number.as_u64(), number.as_i64()) {
            (Some(whole), _) => _ = encode::write_uint(out, whole).unwrap(),
            (_, Some(whole)) => _ = encode::write_sint(out, whole).unwrap(),
            _ => encode::write_f64(out, number.as_f64().unwrap()).unwrap(),
        },
        Value::String(text) => encode::write_str(out, text).unwrap(),
        Value::Array(elements) => {
            encode::write_array_len(out, elements.len() as u32).unwrap();
            elements.iter().for_each(|element| write_msgpack(element, out));
        }
        Value::Object(members) => {
            encode::write_map_len(out, members.len() as u32).unwrap();
            for (key, member) in members {
                write_msgpack(&key.parse::<u8>().map_or(json!(key), Value::from), out);
                write_msgpack(member, out);
            }
        }
    }
}

/// With tags and indefinite lengths here and there.
fn write_cbor(value: &Value, rng: &mut Rng, out: &mut minicbor::Encoder<Vec<u8>>) {
    if rng.u8(..8) == 0 {
        out.tag(Tag::new(rng.u64(6..))).unwrap();
    }
    let is_indefinite = rng.bool() && (value.is_string() || value.is_array() || value.is_object());
    let head = match value {
        Value::Null => out.null(),
        Value::Bool(value) => out.bool(*value),
        Value::Number(number) => match (number.as_u64(), number.as_i64()) {
            (Some(whole), _) => out.u64(whole),
            (_, Some(whole)) => out.i64(whole),
            _ => out.f64(number.as_f64().unwrap()),
        },
        Value::String(text) if is_indefinite => {
            text.split_inclusive(|_| true).try_fold(out.begin_str().unwrap(), |out, it| out.str(it))
        }
        Value::String(text) => out.str(text),
        Value::Array(_) if is_indefinite => out.begin_array(),
        Value::Array(elements) => out.array(elements.len() as u64),
        Value::Object(_) if is_indefinite => out.begin_map(),
        Value::Object(members) => out.map(members.len() as u64),
    };
    head.unwrap();
    value.as_array().into_iter().flatten().for_each(|element| write_cbor(element, rng, out));
    for (key, member) in value.as_object().into_iter().flatten() {
        write_cbor(&json!(key), rng, out);
        write_cbor(member, rng, out);
    }
    if is_indefinite {
        out.end().unwrap();
    }
}
