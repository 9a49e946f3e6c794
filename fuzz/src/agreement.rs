//! All the ways to a verdict on one record agree.

use serde::de::IgnoredAny;
use tapeline::{
    DeserializeError, ErrorKind, MemoryStore, OutputFormat, Rejection, Schema, SchemaBuilder,
    SchemaError, Status, Validator,
};
use tapeline_vm::{Kind, Number, Scanner};

use crate::invariant;

/// One schema, with the optimizer and without.
pub(crate) struct Pair {
    optimized: Validator,
    plain: Validator,
    text: String,
}

impl Pair {
    pub(crate) fn compile(builder: &SchemaBuilder, text: &str) -> Result<Self, SchemaError> {
        let optimized = builder.compile(text)?.validator();
        let plain = builder.clone().optimize(false).compile(text).unwrap().validator();
        Ok(Self { optimized, plain, text: text.into() })
    }

    pub(crate) fn schema(&self) -> &Schema {
        self.optimized.schema()
    }

    /// The verdict on `record`, from both programs, for a schema that is too small to reach a limit.
    pub(crate) fn is_valid(&mut self, record: &[u8]) -> bool {
        let is_valid = self.optimized.is_valid(record);
        let plain = self.plain.is_valid(record);
        assert_eq!(is_valid, plain, "\nschema: {}\nrecord: {}", self.text, record.escape_ascii());
        is_valid
    }

    /// The outcome for `record`, once every other way has confirmed it. A limit confirms anything,
    /// since the ways differ in the work that they take and in the cycles that they reach.
    pub(crate) fn outcome(&mut self, record: &[u8]) -> Result<(), Rejection> {
        let outcome = self.optimized.validate(record);
        let expected = status(&outcome);
        if expected == Some(Status::Limit) {
            return outcome;
        }
        let context = || format!("\nschema: {}\nrecord: {}", self.text, record.escape_ascii());
        let confirm = |way: &str, other: Result<(), Rejection>| {
            let agrees = [expected, Some(Status::Limit)].contains(&status(&other));
            assert!(agrees, "{way} gives {other:?}, not {expected:?}{}", context());
        };
        confirm("the unoptimized program", self.plain.validate(record));
        confirm("annotate", self.optimized.annotate(record).map(|all| drop(all.to_string())));
        if let Ok(selection) = self.optimized.select(record, &MemoryStore::new())
            && !may_have_link(record)
        {
            assert_eq!(selection.is_valid(), outcome.is_ok(), "against select{}", context());
        }
        if let Ok(normal) = self.optimized.normalize(record) {
            assert!(all_numbers(normal.as_bytes(), |_, _| true), "not JSON: {normal}{}", context());
        }
        if numbers_fit(record) {
            match self.optimized.deserialize::<IgnoredAny>(&mut record.to_vec()) {
                Err(DeserializeError::Rejected(why)) => confirm("deserialize", Err(why)),
                _ => confirm("deserialize", Ok(())),
            }
            if let Ok(tape) = simd_json::to_tape(&mut record.to_vec()) {
                confirm("simd-json's tape", self.optimized.validate_tape(&tape));
            }
        }
        if let Err(rejection) = &outcome {
            serde_json::to_string(&rejection.output(OutputFormat::Detailed)).unwrap();
            if let (Ok(record), true) = (str::from_utf8(record), is_explained(rejection))
                && let Some(fault) = invariant::fault(rejection, record)
            {
                panic!("{fault}{}", context());
            }
        }
        outcome
    }
}

fn status(outcome: &Result<(), Rejection>) -> Option<Status> {
    outcome.as_ref().err().map(Rejection::status)
}

/// `select` passes a link to a missing cell, in any notation.
fn may_have_link(record: &[u8]) -> bool {
    Scanner::new().scan(record, usize::MAX).is_ok_and(|root| {
        (0..root.end()).any(|at| root.at(at).members().any(|(key, _)| key == "/"))
    })
}

/// Whether the explaining program found an error of its own, so that no fallback stands in.
pub(crate) fn is_explained(rejection: &Rejection) -> bool {
    *rejection.errors()[0].kind() != ErrorKind::Unexplained
}

/// Whether `record` is JSON, and `fits` each of its numbers.
pub(crate) fn all_numbers(record: &[u8], fits: impl Fn(Kind, Number<'_>) -> bool) -> bool {
    Scanner::new().scan(record, usize::MAX).is_ok_and(|root| {
        let mut values = (0..root.end()).map(|at| root.at(at));
        values.all(|value| value.as_number().is_none_or(|number| fits(value.kind(), number)))
    })
}

/// Whether simd-json's tape keeps each number exactly.
fn numbers_fit(record: &[u8]) -> bool {
    all_numbers(record, |kind, number| match (kind, number.to_f64()) {
        (Kind::Integer, _) => number.to_i128().is_some_and(|whole| i64::try_from(whole).is_ok()),
        (_, float) => float.is_finite() && number == Number::new(&format!("{float:e}")),
    })
}
