//! Explanations and annotations on the outside suites.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;
use tapeline::{Draft, OutputFormat, Schema};

use super::invariant;
use crate::support::{Group, assert_none, entries, outside, read_json};

const DRAFTS: [(u32, &str, Draft); 5] = [
    (4, "draft4", Draft::Draft4),
    (6, "draft6", Draft::Draft6),
    (7, "draft7", Draft::Draft7),
    (2019, "draft2019-09", Draft::Draft2019_09),
    (2020, "draft2020-12", Draft::Draft2020_12),
];

#[derive(Deserialize)]
struct AnnotationFile {
    suite: Vec<AnnotationGroup>,
}

#[derive(Deserialize)]
struct AnnotationGroup {
    description: String,
    compatibility: Option<String>,
    schema: Box<RawValue>,
    tests: Vec<AnnotationCase>,
}

#[derive(Deserialize)]
struct AnnotationCase {
    instance: Value,
    assertions: Vec<Assertion>,
}

#[derive(Deserialize)]
struct Assertion {
    location: String,
    keyword: String,
    /// By the fragment of the subschema that holds the keyword.
    expected: BTreeMap<String, Value>,
}

impl AnnotationGroup {
    fn is_for(&self, release: u32) -> bool {
        self.compatibility.iter().flat_map(|list| list.split(',')).all(|demand| {
            let named: u32 = demand.trim_start_matches(['<', '=']).parse().unwrap();
            match demand.as_bytes()[0] {
                b'=' => release == named,
                b'<' => release <= named,
                _ => release >= named,
            }
        })
    }
}

#[test]
#[ignore = "needs the outside suites"]
fn annotation_suite() {
    let mut checked = 0;
    for path in entries(&outside("suites/json-schema/annotations/tests")) {
        for group in read_json::<AnnotationFile>(&path).suite {
            for (_, name, draft) in DRAFTS.into_iter().filter(|draft| group.is_for(draft.0)) {
                let schema = Schema::builder().draft(draft).compile(group.schema.get()).unwrap();
                for case in &group.tests {
                    check_annotations(&schema, case, &format!("{name}: {}", group.description));
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 100, "only {checked} cases ran");
}

fn check_annotations(schema: &Schema, case: &AnnotationCase, context: &str) {
    let annotations = schema.validator().annotate(case.instance.to_string().as_bytes()).ok();
    for Assertion { location, keyword, expected } in &case.assertions {
        let found: BTreeMap<_, _> = (annotations.iter().flat_map(|all| all.at(location)))
            .filter(|annotation| annotation.keyword() == keyword)
            .map(|annotation| {
                let (subschema, _) = annotation.schema_pointer().rsplit_once('/').unwrap();
                (format!("#{}", subschema.replace('^', "%5E")), annotation.value().clone())
            })
            .collect();
        assert_eq!(&found, expected, "{context}: {keyword} at {location:?}");
    }
}

#[test]
#[ignore = "needs the outside suites"]
fn output_suite() {
    for folder in entries(&outside("suites/json-schema/output-tests")) {
        let checker = Schema::builder().resource_file(folder.join("output-schema.json"));
        for path in entries(&folder.join("content")) {
            for group in read_json::<Vec<Value>>(&path) {
                let mut validator =
                    Schema::compile(&group["schema"].to_string()).unwrap().validator();
                for case in group["tests"].as_array().unwrap() {
                    let output =
                        validator.output(case["data"].to_string().as_bytes(), OutputFormat::Basic);
                    let output = serde_json::to_string(&output).unwrap();
                    let expected = checker.compile(&case["output"]["basic"].to_string()).unwrap();
                    assert!(expected.is_valid(output.as_bytes()), "{}: {output}", path.display());
                }
            }
        }
    }
}

/// Every way of explaining agrees with the verdict, and every output is in the standard's shape.
#[test]
#[ignore = "needs the outside suites"]
fn official_suite_is_explained_in_every_mode() {
    let shape = outside("suites/json-schema/output-tests/draft2020-12/output-schema.json");
    let shape =
        Schema::builder().entry("/$defs/outputUnit").assert_formats(true).compile_file(shape);
    let (shape, mut failures) = (shape.unwrap(), Vec::new());
    for (_, name, draft) in DRAFTS {
        let remotes = outside("suites/json-schema/remotes");
        let builder = Schema::builder().draft(draft).map("http://localhost:1234/", remotes);
        let files = entries(&outside("suites/json-schema/tests").join(name));
        for group in files
            .iter()
            .filter(|path| path.is_file())
            .flat_map(|path| read_json::<Vec<Group>>(path))
        {
            let schema = group.compile(builder.clone().all_branches(true)).unwrap();
            for case in &group.tests {
                let fault = output_fault(&schema, &shape, case.record(), case.valid);
                failures
                    .extend(fault.map(|fault| format!("{name}: {}: {fault}", group.description)));
            }
        }
    }
    assert_none(&failures);
}

fn output_fault(schema: &Schema, shape: &Schema, record: &str, valid: bool) -> Option<String> {
    let mut validator = schema.validator();
    let rejection = validator.validate(record.as_bytes()).err();
    rejection.and_then(|rejection| invariant::fault(&rejection, record)).or_else(|| {
        [OutputFormat::Basic, OutputFormat::Detailed].into_iter().find_map(|format| {
            let output = validator.output(record.as_bytes(), format);
            let text = serde_json::to_string(&output).unwrap();
            (output.is_valid() != valid || !shape.is_valid(text.as_bytes())).then_some(text)
        })
    })
}

/// With `--nocapture`, this prints the errors for reading.
#[test]
#[ignore = "needs the outside suites"]
fn schemastore_mistakes_are_explained() {
    let mut failures = Vec::new();
    let folders = entries(&outside("suites/schemastore"));
    for folder in folders.iter().filter(|folder| folder.join("invalid").is_dir()) {
        let mut validator = Schema::compile_file(folder.join("schema.json")).unwrap().validator();
        for path in entries(&folder.join("invalid")) {
            let record = fs::read_to_string(&path).unwrap();
            let name = Path::new(folder.file_name().unwrap()).join(path.file_name().unwrap());
            let rejection = validator.validate(record.as_bytes()).unwrap_err();
            println!("== {}\n{rejection}", name.display());
            let fault = invariant::fault(&rejection, &record);
            failures.extend(fault.map(|fault| format!("{}: {fault}", name.display())));
        }
    }
    assert_none(&failures);
}

/// Spoils one value at a time in the first records of each dataset.
#[test]
#[ignore = "needs the outside corpus"]
fn spoilt_corpus_records_are_explained() {
    let (mut failures, mut rejected) = (Vec::new(), 0);
    let folders = entries(&outside("corpus"));
    for folder in folders.iter().filter(|folder| folder.join("instances.jsonl").is_file()) {
        let mut validator = Schema::compile_file(folder.join("schema.json")).unwrap().validator();
        let records = fs::read_to_string(folder.join("instances.jsonl")).unwrap();
        for record in records.lines().filter(|line| line.len() < 8000).take(6).flat_map(spoilt) {
            let Err(rejection) = validator.validate(record.as_bytes()) else { continue };
            println!("== {} {record:.200}\n{rejection}", folder.file_name().unwrap().display());
            failures.extend(invariant::fault(&rejection, &record));
            rejected += 1;
        }
    }
    assert_none(&failures);
    assert!(rejected > 300, "only {rejected} records were rejected");
}

/// Copies of `record`, each with one value replaced, or one key or string misspelt.
fn spoilt(record: &str) -> Vec<String> {
    let mut scanner = tapeline_vm::Scanner::new();
    let root = scanner.scan(record.as_bytes(), usize::MAX).unwrap();
    let spoil = |at| {
        let span = root.at(at).span().unwrap();
        let replacement = match &record[span.clone()] {
            text if text.starts_with('"') => format!("\"x{}", &text[1..]),
            _ => ["null", "-1.5", "{}", "[[]]"][at % 4].into(),
        };
        [&record[..span.start], &replacement, &record[span.end..]].concat()
    };
    (0..root.end()).step_by(root.end().div_ceil(16)).map(spoil).collect()
}
