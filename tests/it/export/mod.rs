//! Exports, held against the verdicts of the schemas that they came from.

mod json_schema;
#[cfg(feature = "typescript")]
mod typescript;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::value::RawValue;
use tapeline::{Export, Notation, Schema, SchemaBuilder};

use crate::suite::{FOLDERS, files};
use crate::support::{Group, case_file, entries, outside, read_json};

/// A schema, with records and their verdicts.
pub struct Sample {
    pub name: String,
    pub schema: Schema,
    pub records: Vec<(String, bool)>,
}

impl Sample {
    /// How the verdicts of `accepts` stray: any that differs if `export` did not warn, else a refusal.
    fn strays(&self, export: &Export, accepts: impl Fn(&str) -> Option<bool>) -> Vec<String> {
        let binding =
            self.records.iter().filter(|(_, valid)| *valid || export.warnings().is_empty());
        (binding.filter(|(record, valid)| accepts(record) == Some(!valid)))
            .map(|(record, valid)| {
                format!("{}: {record:.200} should be {valid} in {:.900}", self.name, export.text())
            })
            .collect()
    }
}

fn samples_of(path: PathBuf, builder: &SchemaBuilder) -> Vec<Sample> {
    let groups = read_json::<Vec<Group>>(&path).into_iter().filter(|group| !group.invalid_schema);
    let sample = |group: Group| Sample {
        name: format!("{}: {}", path.display(), group.description),
        schema: group.compile(builder.clone()).unwrap(),
        records: group.tests.iter().map(|case| (case.record().into(), case.valid)).collect(),
    };
    groups.map(sample).collect()
}

/// The validation cases of every notation.
pub fn cases() -> Vec<Sample> {
    let notations = [
        ("pitfalls.json", Notation::JsonSchema),
        ("ui-schema.json", Notation::UiSchema),
        ("cell.json", Notation::Cell),
        ("x-type.json", Notation::XType),
        ("json-type.json", Notation::JsonType),
        #[cfg(feature = "typescript")]
        ("typebox.json", Notation::TypeBox),
        #[cfg(feature = "typescript")]
        ("typescript.json", Notation::TypeScript),
    ];
    let of = |(name, notation)| samples_of(case_file(name), &Schema::builder().notation(notation));
    notations.into_iter().flat_map(of).collect()
}

/// The required tests of the official suites of JSON Schema and of JTD.
pub fn official() -> Vec<Sample> {
    #[derive(Deserialize)]
    struct JtdCase {
        schema: Box<RawValue>,
        instance: Box<RawValue>,
        errors: Vec<serde_json::Value>,
    }
    let jtd: BTreeMap<String, JtdCase> = read_json(&outside("suites/jtd/validation.json"));
    let jtd = jtd.into_iter().map(|(name, case)| Sample {
        name,
        schema: compile(Notation::Jtd, case.schema.get()),
        records: vec![(case.instance.get().into(), case.errors.is_empty())],
    });
    let suite = outside("suites/json-schema");
    let drafts = FOLDERS.into_iter().flat_map(|(draft, folder)| {
        let builder =
            Schema::builder().draft(draft).map("http://localhost:1234/", suite.join("remotes"));
        files(&suite.join("tests").join(folder)).flat_map(move |path| samples_of(path, &builder))
    });
    drafts.chain(jtd).collect()
}

/// The folders of the schemas in the corpus and from SchemaStore.
pub fn real_folders() -> Vec<PathBuf> {
    let folders = ["corpus", "suites/schemastore"].into_iter().flat_map(|it| entries(&outside(it)));
    folders.filter(|folder| folder.is_dir()).collect()
}

/// Real schemas, with some of their records.
fn real() -> Vec<Sample> {
    let sample = |folder: PathBuf| {
        let read = |path| std::fs::read_to_string(path).unwrap_or_default();
        let lines = read(folder.join("instances.jsonl"));
        let mut records: Vec<_> =
            lines.lines().take(20).map(|line| (line.to_owned(), true)).collect();
        for (name, valid) in [("valid", true), ("invalid", false)] {
            records.extend(files(&folder.join(name)).map(|path| (read(path), valid)));
        }
        let schema = Schema::compile_file(folder.join("schema.json")).unwrap();
        Sample { name: folder.display().to_string(), schema, records }
    };
    real_folders().into_iter().map(sample).collect()
}

pub fn compile(notation: Notation, text: &str) -> Schema {
    Schema::builder()
        .notation(notation)
        .compile(text)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn messages(export: &Export) -> Vec<&str> {
    export.warnings().iter().map(|warning| warning.message()).collect()
}

/// A schema of `levels` definitions, each of which uses the next one twice.
fn doubling(levels: usize) -> Schema {
    let next = |level| format!(r##"{{"$ref": "#/levels/{}"}}"##, level + 1);
    let level =
        |it| format!(r#"{{"type": "object", "properties": {{"a": {0}, "b": {0}}}}},"#, next(it));
    let levels: String = (0..levels).map(level).collect();
    Schema::compile(&format!(
        r##"{{"$ref": "#/levels/0", "levels": [{levels} {{"type": "null"}}]}}"##
    ))
    .unwrap()
}
