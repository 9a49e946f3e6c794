//! Every operation on a record or a schema, and what each may answer.

use std::fmt::Display;

use serde::de::IgnoredAny;
use tapeline::ingest::{Event, Framing, Ingest};
use tapeline::{
    DeserializeError, MemoryStore, Notation, OutputFormat, Rejection, Schema, SchemaError,
    SchemaErrorKind, SelectError, Status, Validator,
};

/// What is expected of a record.
#[derive(Clone, Copy, Debug)]
pub enum Expect {
    Valid,
    Invalid,
    /// A limit whose message has these words.
    Over(&'static str),
    /// This verdict, or the work limit.
    AtBest(bool),
}

/// A name, and a call that also uses and drops all that it returns.
pub type Operation = (&'static str, fn(&mut Validator, &[u8]) -> Result<(), Rejection>);

const VALIDATE: Operation = ("validate", Validator::validate);

pub const OPERATIONS: &[Operation] = &[
    VALIDATE,
    ("annotate", |validator, record| {
        let annotations = validator.annotate(record)?;
        print(&annotations);
        serialize(&annotations);
        serialize(&annotations.output(OutputFormat::Detailed));
        Ok(())
    }),
    ("deserialize", |validator, record| match validator.deserialize(&mut record.to_vec()) {
        Err(DeserializeError::Rejected(rejection)) => Err(rejection),
        Ok(IgnoredAny) | Err(_) => Ok(()),
    }),
    ("ingest", |validator, record| {
        let ingest = Ingest::new(validator.schema()).framing(Framing::Sequence);
        let mut stream = ingest.stream_local(record);
        loop {
            if let Event::Record(record) = stream.next_event().unwrap().unwrap() {
                return record.rejection().cloned().map_or(Ok(()), Err);
            }
        }
    }),
    ("normalize", |validator, record| {
        validator.normalize(record).and_then(|_| validator.validate(record))
    }),
    ("select", |validator, record| match validator.select(record, &MemoryStore::new()) {
        Ok(selection) if selection.is_valid() => Ok(()),
        Ok(_) => Err(validator.validate(record).unwrap_err()),
        Err(SelectError::Record(rejection)) => Err(rejection),
        Err(other) => panic!("{other}"),
    }),
];

fn print(value: &impl Display) {
    assert!(!value.to_string().is_empty());
}

fn serialize(value: &impl serde::Serialize) {
    serde_json::to_writer(std::io::sink(), value).unwrap();
}

/// Puts `record` through every operation.
#[track_caller]
pub fn check(schema: &Schema, record: &str, expect: Expect) {
    for &operation in OPERATIONS {
        check_one(operation, &mut schema.validator(), record, expect);
    }
}

/// For a record that is slow in a debug build. Past the front end, no operation knows the notation, so
/// JSON Schema gets them all and the others a verdict.
#[track_caller]
pub fn check_costly(schema: &Schema, record: &str, expect: Expect) {
    match schema.notation() {
        Notation::JsonSchema => check(schema, record, expect),
        _ => check_verdict(schema, record, expect),
    }
}

#[track_caller]
pub fn check_verdict(schema: &Schema, record: &str, expect: Expect) {
    check_one(VALIDATE, &mut schema.validator(), record, expect);
}

#[track_caller]
fn check_one((name, call): Operation, validator: &mut Validator, record: &str, expect: Expect) {
    let rejection = call(validator, record.as_bytes()).err();
    if let Some(rejection) = &rejection {
        serialize(&rejection.clone());
        serialize(&rejection.output(OutputFormat::Detailed));
    }
    let message = rejection.as_ref().map(Rejection::to_string).unwrap_or_default();
    let is_expected = match (expect, rejection.as_ref().map(Rejection::status)) {
        (Expect::Valid | Expect::AtBest(true), None) => true,
        (Expect::Invalid | Expect::AtBest(false), Some(Status::Invalid)) => true,
        (Expect::Over(words), Some(Status::Limit)) => message.contains(words),
        (Expect::AtBest(_), Some(Status::Limit)) => message.contains("work limit"),
        _ => false,
    };
    let notation = validator.schema().notation();
    assert!(
        is_expected,
        "{name} in {notation}: expected {expect:?} of {record:.60}: {message:.300}"
    );
}

/// Puts `schema` through every operation that writes it out.
#[track_caller]
pub fn check_schema(schema: &Schema) {
    print(&schema.disassemble());
    print(&schema.to_json_schema().text());
    print(&schema.to_typescript().text());
    for pointer in ["/a".into(), "/b".repeat(60), "/0".repeat(3)] {
        within_limits(schema.narrow(&pointer));
    }
}

/// Asks for a valid record and a near miss, each of which is found or runs into a limit.
#[track_caller]
pub fn check_generator(schema: &Schema) {
    let mut generator = schema.generator(1);
    for (outcome, is_valid) in [(generator.valid(), true), (generator.near_miss(), false)] {
        match outcome {
            Ok(record) => assert_eq!(schema.is_valid(record.as_bytes()), is_valid),
            Err(error) => {
                let names = |words| error.message().contains(words);
                assert!(names("limit") || names("cycle"), "{error}");
            }
        }
    }
}

/// What was made, unless the schema was refused with the name of a limit.
#[track_caller]
pub fn within_limits<T>(compiled: Result<T, SchemaError>) -> Option<T> {
    if let Err(error) = &compiled {
        let names_limit =
            error.kind() == SchemaErrorKind::Limit && error.message().contains("limit");
        assert!(names_limit, "{:.300}", error.to_string());
    }
    compiled.ok()
}
