//! The payloads of JSON Type's `bin`.

use tapeline::{Encoding, ErrorKind, Limit, Limits, Notation, SchemaBuilder, Status};
use tapeline_ir::format::base64;

use super::{assert_schema, builder, errors};

const STRINGS: &str = r#"{"kind": "arr", "type": {"kind": "str"}}"#;
/// A boolean, within any number of payloads.
const NESTED: &str = r#"{"id": "T", "kind": "or", "types": [
    {"kind": "bool"}, {"kind": "bin", "format": "cbor", "type": {"kind": "ref", "ref": "T"}}]}"#;

fn json_type() -> SchemaBuilder {
    builder(Notation::JsonType)
}

fn bin(format: &str, of: &str) -> String {
    format!(r#"{{"kind": "bin", "format": "{format}", "type": {of}}}"#)
}

fn uri(bytes: &[u8]) -> String {
    let mut text = String::from("\"data:application/octet-stream;base64,");
    base64::encode(bytes, &mut text);
    text + "\""
}

/// The CBOR item `innermost` within this many byte strings.
fn nested(innermost: u8, levels: usize) -> Vec<u8> {
    (0..levels).fold(vec![innermost], |inner, _| {
        [&[0x59], &(inner.len() as u16).to_be_bytes()[..], &inner].concat()
    })
}

#[test]
fn a_payload_must_be_one_value_of_its_type() {
    let encoded: [(&str, &[u8], &[u8]); 3] = [
        ("json", br#"["a"]"#, b"[1]"),
        ("cbor", b"\x81\x61a", b"\x81\x01"),
        ("msgpack", b"\x91\xa1a", b"\x91\x01"),
    ];
    for (format, good, bad) in encoded {
        let invalid = [uri(bad), uri(b""), uri(&good[..2]), uri(&good.repeat(2)), "1".into()];
        let invalid = invalid.each_ref().map(String::as_str);
        assert_schema(&json_type(), &bin(format, STRINGS), &[&uri(good)], &invalid);
    }
    assert_schema(&json_type(), &bin("bson", STRINGS), &[&uri(b"?")], &[]);
}

#[test]
fn the_error_tells_what_is_wrong_inside() {
    let errors = |schema: &str, record: &str| errors(&json_type(), schema, record);
    assert_eq!(
        errors(&bin("json", &bin("cbor", STRINGS)), &uri(uri(b"\x81\xf6").as_bytes())),
        "#: the json payload is invalid: the cbor payload is invalid at /0: \
         expected a string, found null [type at #/type]"
    );
    assert_eq!(
        errors(&bin("msgpack", STRINGS), &uri(b"\x92\xa0")),
        "#: the msgpack payload is malformed at byte 2: \
         the input is cut off: it ends in the middle of an item [type at #/type]"
    );
    assert_eq!(errors(&bin("json", STRINGS), r#""plain""#).lines().count(), 1);
}

#[test]
fn payloads_nest_up_to_the_depth_limit() {
    let limits = Limits::default().with_depth(40);
    let mut validator = json_type().limits(limits).compile(NESTED).unwrap().validator();
    let mut validate = |record: Vec<u8>| validator.validate_encoded(Encoding::Cbor, &record);
    assert!(validate(nested(0xf5, 40)).is_ok());
    assert_eq!(validate(nested(0xf6, 40)).unwrap_err().status(), Status::Invalid);
    let too_deep = validate(nested(0xf5, 41)).unwrap_err();
    assert!(matches!(too_deep.errors()[0].kind(), ErrorKind::Limit(Limit::Depth(40))));

    let schema = json_type().limits(limits).compile(&bin("json", STRINGS)).unwrap();
    let too_deep = schema.validator().validate(uri(&[b'['; 41]).as_bytes()).unwrap_err();
    assert!(matches!(too_deep.errors()[0].kind(), ErrorKind::Limit(Limit::Depth(40))));
}

#[test]
fn nested_payloads_together_are_held_to_the_work_limit() {
    let limits = Limits::default().with_record_bytes(500);
    let mut validator = json_type().limits(limits).compile(NESTED).unwrap().validator();
    let rejection = validator.validate_encoded(Encoding::Cbor, &nested(0xf5, 30)).unwrap_err();
    assert!(matches!(rejection.errors()[0].kind(), ErrorKind::Limit(Limit::Work(1))));
}

#[test]
fn generated_payloads_pass() {
    for format in ["json", "cbor", "msgpack"] {
        let schema = json_type().compile(&bin(format, &bin("cbor", STRINGS))).unwrap();
        assert!(schema.is_valid(schema.generator(0).valid().unwrap().as_bytes()));
    }
}
