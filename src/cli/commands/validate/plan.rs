//! Settles which files are checked, and against which schema, before any is.

use std::io;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::declaration;
use crate::Schema;
use crate::cli::error::{CommandError, Result};
use crate::cli::identity::FileId;
use crate::cli::input::{Input, InputArgs};
use crate::cli::locator::{Locator, Target};
use crate::cli::render::counted;
use crate::cli::schema_args::SchemaOptions;
use crate::cli::walk::{self, Candidate};
use crate::ingest::Ingest;

#[derive(Default)]
pub struct Plan {
    pub inputs: Vec<Input>,
    /// For each input, the index of its schema.
    schema_indexes: Vec<usize>,
    pub schemas: Vec<Schema>,
    pub faults: Vec<Fault>,
    pub left_out: LeftOut,
}

/// Counts of the files that are not checked.
#[derive(Clone, Copy, Default)]
pub struct LeftOut {
    /// Found in a folder or by a glob, and naming no schema.
    pub skipped: u64,
    pub with_failed_schema: u64,
}

/// An error that keeps files from being checked, with the file and line that led to it.
pub struct Fault {
    pub error: CommandError,
    pub file: Option<PathBuf>,
    pub line: Option<u64>,
}

impl Fault {
    pub fn of_input(input: &Input, error: CommandError) -> Self {
        Self { error, file: (!input.is_stdin()).then(|| input.path().into()), line: None }
    }
}

impl From<CommandError> for Fault {
    fn from(error: CommandError) -> Self {
        Self { error, file: None, line: None }
    }
}

impl Plan {
    pub fn new(
        arguments: &[PathBuf],
        input: &InputArgs,
        schema: Option<&Path>,
        options: &SchemaOptions,
    ) -> Self {
        let mut plan = Self::default();
        let candidates = plan.expand(arguments, input);
        let planned = match schema {
            Some(name) => options.compile(name).map(|schema| plan.add_all(candidates, schema)),
            None => plan.add_by_declaration(candidates, options),
        };
        plan.faults.extend(planned.err().map(Fault::from));
        if plan.inputs.is_empty() && plan.faults.is_empty() {
            plan.faults.push(nothing_to_check(plan.left_out.skipped).into());
        }
        plan
    }

    pub fn checks(&self) -> impl Iterator<Item = (&Input, &Schema)> {
        self.inputs.iter().zip(self.schema_indexes.iter().map(|&index| &self.schemas[index]))
    }

    /// Leaves only the faults to report.
    pub fn cancel_checks(&mut self) {
        self.inputs.clear();
        self.schema_indexes.clear();
    }

    fn expand(&mut self, arguments: &[PathBuf], args: &InputArgs) -> Vec<Candidate> {
        let candidates = walk::candidates(arguments, args).into_iter();
        candidates
            .filter_map(|it| it.map_err(|error| self.faults.push(error.into())).ok())
            .collect()
    }

    /// Neither the schema's own files nor the one that the shell has made for the report are records.
    fn add_all(&mut self, candidates: Vec<Candidate>, schema: Schema) {
        let own: Vec<_> = schema.files().filter_map(FileId::of_path).collect();
        let report = FileId::of_stream(io::stdout());
        let is_no_record = |input: &Input| {
            input.identity().is_some_and(|file| {
                own.contains(&file)
                    || report.as_ref() == Some(&file) && matches!(input.size(), Ok(Some(0)))
            })
        };
        let kept = candidates.into_iter().filter(|it| !(it.is_found && is_no_record(&it.input)));
        kept.for_each(|candidate| self.add(candidate.input, 0));
        self.schemas.push(schema);
    }

    fn add_by_declaration(
        &mut self,
        candidates: Vec<Candidate>,
        options: &SchemaOptions,
    ) -> Result<()> {
        let mut named = NamedSchemas {
            reader: options.ingest_of_any_record()?,
            locator: options.locator(),
            indexes: HashMap::default(),
        };
        for candidate in candidates {
            if let Err(fault) = named.add(candidate, self) {
                self.faults.push(fault);
            }
        }
        Ok(())
    }

    fn add(&mut self, input: Input, schema: usize) {
        self.inputs.push(input);
        self.schema_indexes.push(schema);
    }
}

/// Compiles each schema that files name, once.
struct NamedSchemas {
    reader: Ingest,
    locator: Locator,
    /// `None` for a schema that has failed.
    indexes: HashMap<Target, Option<usize>>,
}

impl NamedSchemas {
    fn add(&mut self, candidate: Candidate, plan: &mut Plan) -> Result<(), Fault> {
        let Candidate { input, is_found } = candidate;
        let fault = |error| Fault::of_input(&input, error);
        let Some(declaration) = declaration::find(&input, &self.reader).map_err(fault)? else {
            plan.left_out.skipped += u64::from(is_found);
            let message = format!("{} names no schema; {HOW_TO_NAME}", input.label());
            return if is_found { Ok(()) } else { Err(fault(CommandError::Other(message))) };
        };
        let folder = input.path().parent().unwrap_or(Path::new(""));
        let target = self.locator.locate(&declaration.reference, folder, None);
        let index = *self.indexes.entry(target).or_insert_with_key(|target| {
            match self.locator.compile(target, input.label()) {
                Ok(schema) => {
                    plan.schemas.push(schema);
                    Some(plan.schemas.len() - 1)
                }
                Err(error) => {
                    plan.faults.push(Fault { line: declaration.line, ..fault(error) });
                    None
                }
            }
        });
        match index {
            Some(index) => plan.add(input, index),
            None => plan.left_out.with_failed_schema += 1,
        }
        Ok(())
    }
}

const HOW_TO_NAME: &str = "pass --schema, or name one with a \"$schema\" key, \
    `# yaml-language-server: $schema=...` in YAML or `#:schema ...` in TOML";

fn nothing_to_check(skipped: u64) -> CommandError {
    CommandError::Other(match skipped {
        0 => "nothing was checked: found no file of records, leaving out what .gitignore names"
            .into(),
        _ => format!(
            "nothing was checked: skipped {} with no schema; {HOW_TO_NAME}",
            counted(skipped, "file")
        ),
    })
}
