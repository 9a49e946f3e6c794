//! MessagePack and CBOR streams lose no byte, and each record fares as its JSON form does.

use std::sync::LazyLock;

use tapeline::ingest::{Framing, Ingest};
use tapeline::{Encoding, ErrorKind, Limits, Malformation, Rejection, Schema, Status, Validator};

use crate::dice::Dice;
use crate::framing::{Choppy, Seen, between_records, drain, push_all};

/// Each rule reads another kind of value, at any depth.
const SCHEMA: &str = r##"{
    "items": {"$ref": "#"}, "additionalProperties": {"$ref": "#"}, "uniqueItems": true,
    "properties": {"n": {"type": "integer"}}, "propertyNames": {"maxLength": 4},
    "maxProperties": 3, "maximum": 1e20, "multipleOf": 0.25, "maxLength": 24, "pattern": "^[^x]*$"
}"##;

static SCHEMAS: LazyLock<[Schema; 4]> = LazyLock::new(|| {
    let (builder, limits) = (Schema::builder, Limits::default());
    let builders = [
        builder(),
        builder().reject_repeated_keys(true),
        builder().limits(limits.with_depth(3)),
        builder().limits(limits.with_record_bytes(20)),
    ];
    builders.map(|builder| builder.compile(SCHEMA).unwrap())
});

/// The first four bytes of `input` choose the encoding, the options and the reads. The rest is the stream.
pub fn check(input: &[u8]) {
    let Some((choices, bytes)) = input.split_at_checked(4) else { return };
    let dice = &mut Dice(choices);
    let framing = dice.pick(&[Framing::MessagePack, Framing::Cbor]);
    let schema = &SCHEMAS[dice.below(SCHEMAS.len())];
    let ingest = Ingest::new(schema).framing(framing);
    let whole = drain(ingest.stream_local(bytes));
    let ingest = ingest.chunk_bytes(1 + dice.below(40));
    let seed = dice.byte();
    assert_eq!(drain(ingest.stream_local(Choppy::new(bytes, seed))), whole);
    assert_eq!(push_all(&ingest, bytes, seed), whole);
    assert_eq!(between_records(bytes, &whole.0), b"");

    // After an error, the last record is all the rest.
    let (records, mut validator) = (&whole.0[..], schema.validator());
    let framed = &records[..records.len() - usize::from(whole.1.is_some())];
    for seen in framed {
        check_record(&mut validator, framing.encoding(), seen);
    }
    // The framer and the reader agree on where an item ends.
    if let [first, _, ..] = records {
        let rejection = validator.validate_encoded(framing.encoding(), bytes).unwrap_err();
        if matches!(first.status, None | Some(Status::Invalid))
            && rejection.status() != Status::Limit
        {
            let error = &rejection.errors()[0];
            assert_eq!(*error.kind(), ErrorKind::Malformed(Malformation::TrailingText));
            assert_eq!(error.span().unwrap().start, first.bytes.len());
        }
    }
}

fn check_record(validator: &mut Validator, encoding: Encoding, seen: &Seen) {
    let rejection = validator.validate_encoded(encoding, &seen.bytes).err();
    assert_eq!(rejection.as_ref().map(Rejection::status), seen.status);
    assert_eq!(validator.is_valid_encoded(encoding, &seen.bytes), seen.status.is_none());
    for error in rejection.iter().flat_map(Rejection::errors) {
        let item = &seen.bytes[error.span().unwrap()];
        assert_eq!(error.line(), None);
        if seen.status == Some(Status::Invalid) {
            let alone = validator.validate_encoded(encoding, item).err();
            assert!(alone.is_none_or(|it| it.status() != Status::Malformed), "no item: {error}");
        }
    }
    if matches!(seen.status, None | Some(Status::Invalid)) {
        // Escapes count towards the size of text, and the work limit goes by its size.
        let as_text = validator.validate(seen.json.as_ref().unwrap()).err();
        if as_text.as_ref().is_none_or(|it| it.status() != Status::Limit) {
            assert_eq!(errors(rejection.as_ref()), errors(as_text.as_ref()), "{seen:?}");
        }
    }
}

fn errors(rejection: Option<&Rejection>) -> Vec<(&str, &str)> {
    let errors = rejection.into_iter().flat_map(Rejection::errors);
    errors.map(|error| (error.instance_location(), error.message())).collect()
}
