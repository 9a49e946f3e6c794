//! JSON Schema against outside data: the official suite, SchemaStore, and the benchmark corpus.

use std::fs;
use std::path::{Path, PathBuf};

use tapeline::{Draft, Schema};

use crate::support::{Group, assert_none, disagreement, entries, outside, read_json};

pub const FOLDERS: [(Draft, &str); 5] = [
    (Draft::Draft4, "draft4"),
    (Draft::Draft6, "draft6"),
    (Draft::Draft7, "draft7"),
    (Draft::Draft2019_09, "draft2019-09"),
    (Draft::Draft2020_12, "draft2020-12"),
];

pub fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let all = if folder.exists() { entries(folder) } else { Vec::new() };
    all.into_iter().filter(|path| path.is_file())
}

/// Runs the files in `part` of each draft's folder, and counts their tests.
fn run_official(part: &str, assert_formats: bool) -> usize {
    let suite = outside("suites/json-schema");
    let (mut count, mut failures) = (0, Vec::new());
    for (draft, folder) in FOLDERS {
        let builder = Schema::builder()
            .draft(draft)
            .assert_formats(assert_formats)
            .map("http://localhost:1234/", suite.join("remotes"));
        for path in files(&suite.join("tests").join(folder).join(part)) {
            for group in read_json::<Vec<Group>>(&path) {
                count += group.tests.len();
                let placed = |failure| format!("{}: {failure}", path.display());
                failures.extend(group.failures(&builder).into_iter().map(placed));
            }
        }
    }
    assert_none(&failures);
    count
}

fn compile(path: &Path) -> Schema {
    Schema::compile_file(path).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
#[ignore = "needs the official suite in TAPELINE_DATA"]
fn required_tests_of_every_draft() {
    assert_eq!(run_official("", false), 4942);
}

#[test]
#[ignore = "needs the official suite in TAPELINE_DATA"]
fn optional_tests_of_every_draft() {
    assert_eq!(run_official("optional", false) + run_official("optional/format", true), 3385);
}

#[test]
#[ignore = "needs SchemaStore's files in TAPELINE_DATA"]
fn schemastore() {
    let mut folders = entries(&outside("suites/schemastore"));
    folders.retain(|folder| folder.is_dir());
    let (mut rejected, mut failures) = (0, Vec::new());
    for folder in &folders {
        let schema = compile(&folder.join("schema.json"));
        for (name, valid) in [("valid", true), ("invalid", false)] {
            for path in files(&folder.join(name)) {
                rejected += usize::from(!valid);
                let failure = disagreement(&schema, &fs::read_to_string(&path).unwrap(), valid);
                failures.extend(failure.map(|failure| format!("{}: {failure}", path.display())));
            }
        }
    }
    assert_none(&failures);
    assert_eq!((folders.len(), rejected), (94, 178));
}

#[test]
#[ignore = "needs the corpus in TAPELINE_DATA"]
fn every_record_of_the_corpus_is_valid() {
    let folders = entries(&outside("corpus"));
    let mut failures = Vec::new();
    for folder in &folders {
        let mut validator = compile(&folder.join("schema.json")).validator();
        let records = fs::read_to_string(folder.join("instances.jsonl")).unwrap();
        assert!(!records.is_empty());
        for (index, record) in records.lines().enumerate() {
            if let Err(rejection) = validator.validate(record.as_bytes()) {
                failures.push(format!("{}:{}: {rejection}", folder.display(), index + 1));
            }
        }
    }
    assert_none(&failures);
    assert_eq!(folders.len(), 27);
}

#[test]
#[ignore = "needs the big schemas in TAPELINE_DATA"]
fn big_schemas() {
    let fhir = compile(&outside("suites/big-schemas/fhir.json"));
    assert!(fhir.is_valid(br#"{"resourceType": "Patient", "active": true}"#));
    assert!(!fhir.is_valid(br#"{"resourceType": "Patient", "active": "yes"}"#));

    let openapi = compile(&outside("suites/big-schemas/openapi-3.1.json"));
    let document = r#"{"openapi": "3.1.0", "info": {"title": "", "version": ""}, "paths": {}}"#;
    assert!(openapi.is_valid(document.as_bytes()));
    assert!(!openapi.is_valid(document.replace("title", "name").as_bytes()));
}
