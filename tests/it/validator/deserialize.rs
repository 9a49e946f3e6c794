//! `Validator::read` and `Validator::deserialize`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::net::Ipv4Addr;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tapeline::{DeserializeError, ErrorKind, Schema, Status};

/// The value, or the text of the error, on which both calls must agree.
fn read<T: DeserializeOwned + PartialEq + Debug>(schema: &str, record: &str) -> Result<T, String> {
    let mut validator = Schema::compile(schema).unwrap().validator();
    let told = |error: DeserializeError| {
        assert!(!format!("{error} {error:?}").contains("s3cret"), "{error:?}");
        let is_unfit = matches!(error, DeserializeError::Unfit(_));
        assert_eq!(*error.errors()[0].kind() == ErrorKind::Unfit, is_unfit);
        error.errors()[0].to_string()
    };
    let read = validator.read(record.as_bytes()).map_err(told);
    assert_eq!(read, validator.deserialize(&mut record.as_bytes().to_vec()).map_err(told));
    read
}

fn unfit<T: DeserializeOwned + PartialEq + Debug>(record: &str) -> String {
    read::<T>("true", record).unwrap_err()
}

#[derive(Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    Dot,
    Circle(u8),
    Line(i8, i8),
    Square { side: u8 },
}

#[test]
fn deserializing_sees_what_was_validated() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Row<'a> {
        name: &'a str,
        size: u8,
    }
    let mut validator =
        Schema::compile(r#"{"properties": {"size": {"minimum": 1}}}"#).unwrap().validator();
    let mut record = "\u{feff}{\"size\": 0, \"name\": \"a\\n\", \"size\": 2}".as_bytes().to_vec();
    assert_eq!(validator.deserialize::<Row>(&mut record).unwrap(), Row { name: "a\n", size: 2 });

    let mut failure = |record: &str| match validator
        .deserialize::<Row>(&mut record.as_bytes().to_vec())
        .unwrap_err()
    {
        DeserializeError::Rejected(rejection) => {
            Some((rejection.status(), rejection.errors()[0].column()))
        }
        _ => None,
    };
    assert_eq!(failure(r#"{"name": "\n", "size": 0}"#), Some((Status::Invalid, Some(24))));
    assert_eq!(failure(r#"{"name": "\n",}"#), Some((Status::Malformed, Some(14))));
    assert_eq!(failure(r#"{"name": "", "size": 300}"#), None);
    assert_eq!(failure(r#"{"name": "", "size": 1e400}"#), None);
}

#[test]
fn types_are_filled_as_serde_json_fills_them() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "is")]
    enum Tagged {
        A { x: f32 },
    }
    #[derive(Debug, Deserialize, PartialEq)]
    struct Id(u128);
    #[derive(Debug, Deserialize, PartialEq)]
    struct All {
        shapes: Vec<Shape>,
        by_number: BTreeMap<i16, Option<char>>,
        by_variant: BTreeMap<Shape, ()>,
        tagged: Tagged,
        tuple: (bool, Id, i128, f64),
        absent: Option<u8>,
        #[serde(flatten)]
        rest: Value,
    }
    let record = r#"{
        "shapes": ["Dot", {"Dot": null}, {"Circle": 1}, {"Line": [-1, 1]}, {"Square": {"side": 2, "x": [{}]}}],
        "by_number": {"-1": "\u00e9", "2": null}, "by_variant": {"Dot": null}, "tagged": {"x": 0.5, "is": "A"},
        "tuple": [true, 340282366920938463463374607431768211455, -170141183460469231731687303715884105728, 3],
        "k\"\ud83d\ude00": ["\\", "a\\\\", "", [], {}, -1, 1.5, 18446744073709551615]
    }"#;
    assert_eq!(read::<All>("true", record).unwrap(), serde_json::from_str(record).unwrap());
}

#[test]
fn read_borrows_the_strings_that_have_no_escapes() {
    #[derive(Deserialize)]
    struct Text<'a>(#[serde(borrow)] Cow<'a, str>);
    let mut validator = Schema::compile("true").unwrap().validator();
    let record = "\u{feff}{\"a\": 0, \"b\": \"\\n\", \"a\": \"é\"}";
    let texts: BTreeMap<&str, Text> = validator.read(record.as_bytes()).unwrap();
    assert!(matches!(texts["a"].0, Cow::Borrowed("é")));
    assert_eq!(texts["b"].0, "\n");

    let mut record = br#"{"\"k\u00e9": "\ud83d\ude00\\"}"#.to_vec();
    let texts: BTreeMap<&str, &str> = validator.deserialize(&mut record).unwrap();
    assert_eq!(texts, [("\"ké", "😀\\")].into());
}

#[test]
fn numbers_are_those_that_were_validated() {
    assert_eq!(read(r#"{"items": {"type": "integer"}}"#, "[2.0, 1e2, -0]"), Ok([2u8, 100, 0]));
    assert_eq!(read("true", "9007199254740993.0"), Ok(9007199254740993u64));
    assert_eq!(read("true", "2.2250738585072011e-308"), Ok(2.225073858507201e-308));
    assert_eq!(read("true", "100000000000000000000"), Ok(json!(1e20)));
    assert_eq!(unfit::<f32>("1e39"), "1:1: the value does not fit f32");
    assert!(read::<Value>("true", &"7".repeat(50)).is_err());

    let open = r#"{"items": {"exclusiveMinimum": 0, "exclusiveMaximum": 1}}"#;
    let rounded = "/1: rounded to a float, the number fails the schema";
    assert_eq!(read(open, "[0.50000000000000000001, 0.99999999]"), Ok([0.5, 0.99999999]));
    for record in
        ["[0.50000000000000000001, 0.99999999999999999999]", "[0.50000000000000000001, 1e-400]"]
    {
        assert_eq!(read::<Vec<f64>>(open, record), Err(format!("1:26: {rounded}")));
    }
    assert_eq!(read::<Vec<f32>>(open, "[0.5, 0.99999999]"), Err(format!("1:7: {rounded}")));
}

#[test]
fn a_rejected_record_is_left_as_it_was() {
    let mut validator = Schema::compile(r#"{"maxItems": 1}"#).unwrap().validator();
    for original in [&br#"["a\nb\u00e9", 2]"#[..], br#"["a\nb\u00e9", ]"#] {
        let mut record = original.to_vec();
        let error = validator.deserialize::<Value>(&mut record).unwrap_err();
        assert!(matches!(error, DeserializeError::Rejected(_)));
        assert_eq!(record, original);
    }
}

#[test]
fn an_unfit_value_has_a_place_and_is_not_shown() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Row {
        a: String,
        b: Vec<u8>,
    }
    assert_eq!(
        unfit::<Row>("{\"a\": \"\\n\",\n\"b\": [1, 300]}"),
        "2:10: /b/1: the value does not fit u8"
    );
    assert_eq!(unfit::<Row>(r#"{"b": "s3cret"}"#), "1:7: /b: expected a sequence, found a string");
    assert_eq!(unfit::<Row>(r#"{"a": 1234}"#), "1:7: /a: expected a string, found a number");
    assert_eq!(unfit::<[Row; 1]>(r#"[{"a": ""}]"#), r#"1:2: /0: missing key "b""#);
    assert_eq!(unfit::<Row>(r#"{"c": 0}"#), r#"1:2: /c: unexpected key "c""#);
    assert_eq!(unfit::<[u8; 1]>("[1, 2]"), "1:5: /1: the Rust type has no room for this value");
    assert_eq!(unfit::<BTreeMap<u8, u8>>(r#"{"01": 1}"#), "1:2: /01: the value does not fit u8");
    assert!(unfit::<Shape>(r#""s3cret""#).starts_with("1:1: expected one of the variants"));
    assert!(unfit::<Shape>(r#"{"Dot": null, "Circle": 1}"#).starts_with("1:15: /Circle: "));
    assert_eq!(unfit::<char>(r#""s3cret""#), "1:1: the value does not fit a character");
    assert_eq!(unfit::<Ipv4Addr>(r#""s3cret""#), "1:1: the Rust type refuses the value");

    let mut validator =
        Schema::builder().values_in_messages(true).compile("true").unwrap().validator();
    let error = validator.read::<Ipv4Addr>(br#""x""#).unwrap_err();
    assert_eq!(error.errors()[0].message(), "x".parse::<Ipv4Addr>().unwrap_err().to_string());
}

#[test]
fn a_deep_record_needs_no_large_stack() {
    #[derive(Deserialize)]
    struct Nested(Vec<Nested>);
    let (schema, record) = (Schema::compile("true").unwrap(), "[".repeat(1000) + &"]".repeat(1000));
    let read = move || schema.validator().read::<Nested>(record.as_bytes()).unwrap();
    let nested =
        std::thread::Builder::new().stack_size(128 << 10).spawn(read).unwrap().join().unwrap();
    assert_eq!(std::iter::successors(Some(&nested), |it| it.0.first()).count(), 1000);
}
