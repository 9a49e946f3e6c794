//! Reads case files in the official suite's format, keeping numbers as they are written.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::value::RawValue;
use tapeline::{Notation, Schema, SchemaBuilder, SchemaError};

use crate::explain::invariant;

#[derive(Deserialize)]
pub struct Group {
    pub description: String,
    pub schema: Option<Box<RawValue>>,
    /// TypeScript text, in place of `schema`.
    pub source: Option<String>,
    pub entry: Option<String>,
    /// Side files by relative name: JSON, or a string of source text.
    #[serde(default)]
    pub files: BTreeMap<String, Box<RawValue>>,
    #[serde(default)]
    pub invalid_schema: bool,
    #[serde(default)]
    pub tests: Vec<Case>,
}

#[derive(Deserialize)]
pub struct Case {
    #[serde(default, deserialize_with = "present")]
    data: Option<Box<RawValue>>,
    /// The record's exact bytes, in place of `data`.
    text: Option<String>,
    pub valid: bool,
}

/// Keeps a `null` that `Option` would take for absence.
pub fn present<'de, D: serde::Deserializer<'de>>(
    from: D,
) -> Result<Option<Box<RawValue>>, D::Error> {
    Deserialize::deserialize(from).map(Some)
}

impl Case {
    pub fn record(&self) -> &str {
        self.text
            .as_deref()
            .or(self.data.as_deref().map(RawValue::get))
            .expect("a case has data or text")
    }
}

impl Group {
    pub fn text(&self) -> &str {
        self.source
            .as_deref()
            .or(self.schema.as_deref().map(RawValue::get))
            .expect("a group has a schema")
    }

    pub fn compile(&self, mut builder: SchemaBuilder) -> Result<Schema, SchemaError> {
        for (name, content) in &self.files {
            let source = name
                .ends_with(".ts")
                .then(|| serde_json::from_str::<String>(content.get()).unwrap());
            builder = builder.resource(name, source.as_deref().unwrap_or(content.get()));
        }
        if let Some(entry) = &self.entry {
            builder = builder.entry(entry);
        }
        builder.compile(self.text())
    }

    /// What goes wrong with the group, with the optimizer on and off.
    pub fn failures(&self, builder: &SchemaBuilder) -> Vec<String> {
        let mut failures = Vec::new();
        for optimize in [true, false] {
            let mut fail = |what: String| {
                failures.push(format!("{} (optimize: {optimize}): {what}", self.description))
            };
            match (self.compile(builder.clone().optimize(optimize)), self.invalid_schema) {
                (Ok(_), true) => fail("the schema compiled".into()),
                (Err(_), true) => {}
                (Err(error), false) => fail(error.to_string()),
                (Ok(schema), false) => self
                    .tests
                    .iter()
                    .filter_map(|case| disagreement(&schema, case.record(), case.valid))
                    .for_each(fail),
            }
        }
        failures
    }
}

/// How some way of checking `record` differs from the verdict `valid`, if one does.
pub fn disagreement(schema: &Schema, record: &str, valid: bool) -> Option<String> {
    let mut validator = schema.validator();
    let rejection = validator.validate(record.as_bytes()).err();
    if let Some(fault) = rejection.as_ref().and_then(|why| invariant::fault(why, record)) {
        return Some(format!("{fault} for {record:.300}"));
    }
    let mut verdicts = vec![
        ("is_valid", validator.is_valid(record.as_bytes())),
        ("validate", rejection.is_none()),
    ];
    if numbers_fit(record) {
        if let Ok(tape) = simd_json::to_tape(&mut record.as_bytes().to_vec()) {
            verdicts.extend([
                ("is_valid_tape", validator.is_valid_tape(&tape)),
                ("validate_tape", validator.validate_tape(&tape).is_ok()),
            ]);
        }
        if let Ok(value) = serde_json::from_str(record) {
            verdicts.push(("is_valid_value", validator.is_valid_value(&value)));
        }
    }
    let (call, _) = verdicts.into_iter().find(|&(_, verdict)| verdict != valid)?;
    Some(format!("{call} should say {valid} for {record:.300}"))
}

/// Whether 64-bit integers and floats keep every number of `record` exactly.
pub fn numbers_fit(record: &str) -> bool {
    let mut scanner = tapeline_vm::Scanner::new();
    let Ok(root) = scanner.scan(record.as_bytes(), usize::MAX) else { return false };
    (0..root.end()).map(|at| root.at(at)).all(|value| match (value.kind(), value.as_number()) {
        (tapeline_vm::Kind::Integer, Some(number)) => number
            .to_i128()
            .is_some_and(|whole| (i64::MIN.into()..=u64::MAX.into()).contains(&whole)),
        (_, Some(number)) => {
            number.to_f64().is_finite()
                && number == tapeline_vm::Number::new(&format!("{:e}", number.to_f64()))
        }
        _ => true,
    })
}

pub fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> T {
    let text =
        fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    serde_json::from_str(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A file of `tests/cases`.
pub fn case_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name)
}

/// A file or folder of the outside suites, which `TAPELINE_DATA` points to.
pub fn outside(path: &str) -> PathBuf {
    let data = std::env::var_os("TAPELINE_DATA")
        .expect("set TAPELINE_DATA to the folder that holds suites/ and corpus/");
    let path = Path::new(&data).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// The entries of `folder`, sorted.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[track_caller]
pub fn assert_none(failures: &[String]) {
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures[..failures.len().min(40)].join("\n")
    );
}

/// Runs the validation cases of a file of `tests/cases`.
#[track_caller]
pub fn check_cases(name: &str, notation: Notation) {
    let groups: Vec<Group> = read_json(&case_file(name));
    assert!(!groups.is_empty());
    let builder = Schema::builder().notation(notation);
    assert_none(&groups.iter().flat_map(|group| group.failures(&builder)).collect::<Vec<_>>());
}

/// Asserts every way of checking on records that pass `schema` and on records that do not.
#[track_caller]
pub fn assert_verdicts(schema: &Schema, valid: &[&str], invalid: &[&str]) {
    let cases = valid
        .iter()
        .map(|record| (record, true))
        .chain(invalid.iter().map(|record| (record, false)));
    assert_none(
        &cases
            .filter_map(|(record, valid)| disagreement(schema, record, valid))
            .collect::<Vec<_>>(),
    );
}
