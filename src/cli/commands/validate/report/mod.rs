//! The report on records, in the form that `--output` names.

mod finding;
mod github;
mod sarif;

use std::borrow::Cow;

use clap::ValueEnum;
use foldhash::HashMap;
use serde::Serialize;

pub use self::github::without_commands;

use self::finding::{Finding, Root};
use super::plan::Fault;
use crate::cli::console::Console;
use crate::cli::documents::map_record;
use crate::cli::error::Result;
use crate::cli::input::Input;
use crate::cli::output::Output;
use crate::cli::render::{Level, Position, Renderer, advice};
use crate::ingest::Record;
use crate::{
    ErrorKind, Malformation, OutputFormat, Rejection, Schema, Status, ValidationError, Validator,
    Warning,
};

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// Each error with its place and an excerpt, for people
    Text,
    /// One line of JSON for each rejected record
    Jsonl,
    /// One line of JSON Schema's "basic" output for every record
    Basic,
    /// A workflow command for each error, which GitHub Actions shows as an annotation
    Github,
    /// One SARIF 2.1.0 log, for code scanning
    Sarif,
}

pub struct Report {
    output: Output,
    writer: Writer,
}

enum Writer {
    Text(Renderer, FileErrors),
    Jsonl,
    /// With the validator that collects the annotations of the current input's valid records.
    Basic(Option<Box<Validator>>),
    Github(Root),
    Sarif(Root, sarif::Log),
}

/// Counts, by message, the errors that come from how a file was saved. People need to read each once.
#[derive(Default)]
struct FileErrors(HashMap<String, u64>);

impl FileErrors {
    /// Notes `rejection`, and says how many before it had its error, if that is one of the file.
    fn count(&mut self, rejection: &Rejection) -> u64 {
        use Malformation::{Encoding, PrettyPrinted};
        let [error] = rejection.errors() else { return 0 };
        if !matches!(error.kind(), ErrorKind::Malformed(Encoding | PrettyPrinted)) {
            return 0;
        }
        let count = self.0.entry(error.message().into()).or_default();
        *count += 1;
        *count - 1
    }
}

impl Report {
    pub fn new(format: Format, console: &Console, on_stderr: bool) -> Self {
        let (output, renderer) = if on_stderr {
            (Output::stderr(), console.renderer())
        } else {
            (Output::stdout(), console.stdout_renderer())
        };
        let writer = match format {
            Format::Text => Writer::Text(renderer, FileErrors::default()),
            Format::Jsonl => Writer::Jsonl,
            Format::Basic => Writer::Basic(None),
            Format::Github => Writer::Github(Root::new()),
            Format::Sarif => Writer::Sarif(Root::new(), sarif::Log::default()),
        };
        Self { output, writer }
    }

    pub fn covers_valid_records(&self) -> bool {
        matches!(self.writer, Writer::Basic(_))
    }

    pub fn is_on_terminal(&self) -> bool {
        self.output.is_terminal()
    }

    pub fn is_closed(&self) -> bool {
        self.output.is_closed()
    }

    pub fn write(&mut self, input: &Input, record: Record<'_>) -> Result<()> {
        let output = &mut self.output;
        match (&mut self.writer, record.rejection()) {
            _ if output.is_closed() => Ok(()),
            (Writer::Text(renderer, seen), Some(rejection)) => {
                let text = match if input.is_binary() { 0 } else { seen.count(rejection) } {
                    0 => renderer.rejection(input, record, rejection),
                    1 => {
                        let note =
                            "more records are malformed in the same way; they are only counted";
                        renderer.message(Level::Note, Some(input.label()), note)
                    }
                    _ => return Ok(()),
                };
                output.write(text.as_bytes())
            }
            (Writer::Jsonl, Some(rejection)) => {
                output.write_json(&Line::new(input, record, rejection))
            }
            (Writer::Basic(_), Some(rejection)) => {
                output.write_json(&rejection.output(OutputFormat::Basic))
            }
            (Writer::Basic(Some(validator)), None) => {
                match map_record(record, |json| validator.annotate(json)) {
                    Ok(annotations) => output.write_json(&annotations.output(OutputFormat::Basic)),
                    // Collecting annotations takes more work than the verdict, which stands.
                    Err(_) => output.write_line(br#"{"valid":true}"#),
                }
            }
            (Writer::Github(_) | Writer::Sarif(..), Some(rejection)) => {
                let mut errors = rejection.errors().iter();
                errors.try_for_each(|error| {
                    self.add(|| Finding::in_record(Level::Error, input, record, error))
                })
            }
            (_, None) => Ok(()),
        }
    }

    pub fn warn_of_record(&mut self, input: &Input, record: Record<'_>) -> Result<()> {
        record.warnings().iter().try_for_each(|warning| {
            self.add(|| Finding::in_record(Level::Warning, input, record, warning))
        })
    }

    pub fn warn_of_schema(&mut self, warnings: &[Warning]) -> Result<()> {
        warnings.iter().try_for_each(|warning| self.add(|| Finding::of_warning(warning)))
    }

    pub fn write_fault(&mut self, fault: &Fault) -> Result<()> {
        match &mut self.writer {
            Writer::Sarif(root, log) => {
                log.add_fault(&Finding::of_fault(fault), root, &mut self.output)
            }
            _ => self.add(|| Finding::of_fault(fault)),
        }
    }

    /// Only the reports for CI take findings. The others are on records alone.
    fn add(&mut self, finding: impl FnOnce() -> Finding) -> Result<()> {
        match &mut self.writer {
            Writer::Github(root) => {
                self.output.write_line(github::command(&finding(), root).as_bytes())
            }
            Writer::Sarif(root, log) => log.add(&finding(), root, &mut self.output),
            Writer::Text(..) | Writer::Jsonl | Writer::Basic(_) => Ok(()),
        }
    }

    pub fn start_input(&mut self, schema: &Schema) {
        match &mut self.writer {
            Writer::Text(_, seen) => seen.0.clear(),
            Writer::Basic(validator) => *validator = Some(Box::new(schema.validator())),
            Writer::Jsonl | Writer::Github(_) | Writer::Sarif(..) => {}
        }
    }

    /// `is_complete` says that nothing kept the run from its work.
    pub fn finish(&mut self, is_complete: bool) -> Result<()> {
        if let Writer::Sarif(_, log) = &self.writer {
            log.finish(is_complete, &mut self.output)?;
        }
        self.flush()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush()
    }
}

/// A line of `--output jsonl`. Other programs rely on these fields, so they are spelt out here and do
/// not follow the library's own serialization.
#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    record: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<u64>,
    status: Status,
    errors: Vec<Entry<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Entry<'a> {
    instance_location: &'a str,
    keyword_location: &'a str,
    keyword: &'a str,
    message: Cow<'a, str>,
    #[serde(flatten)]
    position: Position,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    branches: Vec<Vec<Entry<'a>>>,
}

impl<'a> Line<'a> {
    fn new(input: &'a Input, record: Record<'_>, rejection: &'a Rejection) -> Self {
        Self {
            file: input.name(),
            record: record.number(),
            line: (!input.is_binary()).then(|| record.line()),
            offset: input.is_binary().then(|| record.offset()),
            status: rejection.status(),
            errors: Entry::list(input, record, rejection.errors()),
        }
    }
}

impl<'a> Entry<'a> {
    fn list(input: &Input, record: Record<'_>, errors: &'a [ValidationError]) -> Vec<Self> {
        errors.iter().map(|error| Self::new(input, record, error)).collect()
    }

    fn new(input: &Input, record: Record<'_>, error: &'a ValidationError) -> Self {
        Self {
            instance_location: error.instance_location(),
            keyword_location: error.keyword_location(),
            keyword: error.keyword(),
            message: match advice::for_error(error, input.framing()) {
                Some(advice) => format!("{} ({advice})", error.message()).into(),
                None => error.message().into(),
            },
            position: Position::of(input, record, error),
            branches: error.branches().map(|errors| Self::list(input, record, errors)).collect(),
        }
    }
}
