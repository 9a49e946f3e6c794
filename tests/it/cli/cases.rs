//! The files of `tests/cases` whose cases are runs of the command.

use std::collections::BTreeMap;
use std::iter::once;

use serde::Deserialize;
use serde_json::Value;

use super::{Folder, Outcome};
use crate::support::{assert_none, case_file, read_json};

#[test]
fn wild_schemas() {
    check_runs("wild-schemas.json");
}

#[test]
fn wild_typescript() {
    check_runs("wild-typescript.json");
}

#[test]
fn messages() {
    check_runs("messages.json");
}

/// Files to write into one folder, and what the command does with them.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Run {
    kind: String,
    description: String,
    schema_name: String,
    schema_text: String,
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// What follows `--schema NAME`.
    flags: Vec<String>,
    data_name: Option<String>,
    tests: Vec<Record>,
    /// How many warnings `check` prints.
    warnings: Option<usize>,
    /// What `check` says as it refuses the schema.
    refused: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    text: String,
    valid: bool,
    first: Option<FirstError>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct FirstError {
    instance_location: Option<String>,
    #[serde(default)]
    mentions: Vec<String>,
}

#[track_caller]
fn check_runs(name: &str) {
    let runs: Vec<Run> = read_json(&case_file(name));
    assert!(!runs.is_empty());
    assert_none(&runs.iter().flat_map(Run::failures).collect::<Vec<_>>());
}

impl Run {
    fn failures(&self) -> Vec<String> {
        let folder = Folder::empty().with(&self.schema_name, &self.schema_text);
        self.files.iter().for_each(|(name, text)| folder.write(name, text));
        let failures = match self.check_failure(&folder) {
            Some(failure) => vec![failure],
            None => self.tests.iter().filter_map(|one| self.record_failure(&folder, one)).collect(),
        };
        failures
            .iter()
            .map(|what| format!("{} ({}): {what}", self.description, self.kind))
            .collect()
    }

    fn check_failure(&self, folder: &Folder) -> Option<String> {
        // An excerpt of the schema could supply the words that the message lacks.
        let Outcome { code, stderr, .. } = self.run(folder, "check --no-excerpts");
        let warnings = stderr.matches(": warning: ").count();
        let is_right = match &self.refused {
            Some(words) => code == 2 && words.iter().all(|word| stderr.contains(word)),
            None => code == 0 && self.warnings.is_none_or(|expected| expected == warnings),
        };
        (!is_right).then(|| format!("check exits with {code}, and says: {stderr}"))
    }

    fn record_failure(&self, folder: &Folder, record: &Record) -> Option<String> {
        let name = self.data_name.as_deref().unwrap_or("data.json");
        folder.write(name, &record.text);
        let outcome = self.run(folder, &format!("validate {name} --output jsonl"));
        let report = outcome.json_lines().into_iter().next().unwrap_or_default();
        // A malformed record counts only where the words of its error are checked.
        let has_words = record.first.as_ref().is_some_and(|first| !first.mentions.is_empty());
        let is_rejected =
            report["status"] == "invalid" || has_words && report["status"] == "malformed";
        let is_right = match record.valid {
            true => outcome.code == 0,
            false => outcome.code == 1 && is_rejected,
        };
        let is_explained = record.first.as_ref().is_none_or(|first| first.is(&report["errors"][0]));
        (!is_right || !is_explained).then(|| {
            format!(
                "{:?} should be valid: {}, {:?}: {outcome:?}",
                record.text, record.valid, record.first
            )
        })
    }

    fn run(&self, folder: &Folder, command: &str) -> Outcome {
        let quote = |word: &String| format!("'{}'", word.replace('\'', r"'\''"));
        let words: Vec<_> = once(&self.schema_name).chain(&self.flags).map(quote).collect();
        folder.run(&format!("tapeline {command} --schema {}", words.join(" ")))
    }
}

impl FirstError {
    fn is(&self, error: &Value) -> bool {
        let message = error["message"].as_str().unwrap_or_default();
        self.instance_location.as_ref().is_none_or(|place| error["instanceLocation"] == **place)
            && self.mentions.iter().all(|word| message.contains(word))
    }
}
