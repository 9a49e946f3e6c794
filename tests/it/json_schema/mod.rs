//! The JSON Schema front end and its dialects.

mod detection;
mod dialects;
mod discriminator;
mod entries;
mod keywords;
mod meta_schemas;
mod nullable;
mod openapi;
mod references;
mod tolerance;
mod warnings;

use std::fs;

use serde_json::Value;
use tapeline::{Schema, SchemaBuilder};
use tempfile::TempDir;

use crate::support::assert_verdicts;

/// Asserts the verdicts of `schema` on the elements of `valid` and of `invalid`.
#[track_caller]
fn check(builder: &SchemaBuilder, schema: &Value, valid: Value, invalid: Value) {
    let schema = builder.compile(&schema.to_string()).unwrap_or_else(|error| panic!("{error}"));
    let texts = |records: Value| -> Vec<_> {
        records.as_array().unwrap().iter().map(Value::to_string).collect()
    };
    let (valid, invalid) = (texts(valid), texts(invalid));
    let [valid, invalid] =
        [&valid, &invalid].map(|texts| texts.iter().map(String::as_str).collect::<Vec<_>>());
    assert_verdicts(&schema, &valid, &invalid);
}

/// Asserts that each schema is refused at the last place where a text stands, with a message that has
/// another text.
#[track_caller]
fn check_refusals(builder: &SchemaBuilder, cases: &[(&str, &str, &str)]) {
    for &(schema, place, cause) in cases {
        let error = builder.compile(schema).expect_err(schema);
        assert!(advised(error.message(), error.advice()).contains(cause), "{schema}: {error}");
        assert_eq!(
            error.location().map(|at| at.span().start),
            schema.rfind(place),
            "{schema}: {error}"
        );
    }
}

fn advised(message: &str, advice: Option<tapeline::Advice>) -> String {
    advice.map_or(message.to_owned(), |advice| format!("{message}; {advice}"))
}

fn warnings(schema: &Schema) -> Vec<String> {
    schema.warnings().iter().map(|warning| advised(warning.message(), warning.advice())).collect()
}

/// A temporary folder with these files.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}
