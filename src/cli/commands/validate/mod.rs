//! `tapeline validate`.

mod record_files;
mod report;
mod run;
mod summary;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;

use self::record_files::RecordFiles;
use self::report::{Format, Report};
use self::run::Run;
use crate::cli::console::Console;
use crate::cli::error::{CommandError, Exit, Result};
use crate::cli::input::{Input, InputArgs, STANDARD};
use crate::cli::progress::Progress;
use crate::cli::schema_args::SchemaArgs;

/// Check records against a schema
#[derive(Args)]
#[command(after_help = crate::cli::EXIT_CODES)]
pub struct Validate {
    /// The records, plain or packed with gzip or zstd; - is standard input
    #[arg(value_name = "FILE", default_value = STANDARD)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    /// The form of the report [default: text]
    #[arg(short, long, value_name = "FORMAT")]
    output: Option<Format>,
    /// Write the valid records to FILE; - is standard output, and moves the report to standard error
    #[arg(long, value_name = "FILE")]
    valid: Option<PathBuf>,
    /// Write the other records to FILE, likewise
    #[arg(long, value_name = "FILE")]
    rejects: Option<PathBuf>,
    /// How many threads validate [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<usize>,
    /// Stop at the first rejected record
    #[arg(long)]
    fail_fast: bool,
    #[command(flatten)]
    schema: SchemaArgs,
}

impl Validate {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.schema.compile(console)?;
        let inputs: Vec<_> = self.files.iter().map(|path| self.input.input(path)).collect();
        if inputs.iter().filter(|input| input.is_stdin()).count() > 1 {
            return Err(CommandError::Other("standard input (-) can be read only once".into()));
        }
        let files =
            RecordFiles::open(self.valid.as_deref(), self.rejects.as_deref(), &schema, &inputs)?;
        let format = self.output.or((!console.is_quiet()).then_some(Format::Text));
        let report =
            format.map(|format| Report::new(format, &schema, console, files.takes_stdout()));
        let ingest = self
            .schema
            .ingest(&schema)
            .threads(self.jobs.unwrap_or(0))
            .verdict_only(report.is_none());
        let progress = has_room_for_progress(console, &inputs, &files).then(|| {
            Progress::new(inputs.iter().map(|input| input.size().unwrap_or(Some(0))).sum())
        });
        Run::new(console, report, files, progress, self.fail_fast).check_all(&ingest, &inputs)
    }
}

/// Whether standard error is a terminal that no records are typed into or shown on.
fn has_room_for_progress(console: &Console, inputs: &[Input], files: &RecordFiles) -> bool {
    let is_typed = inputs.iter().any(Input::is_stdin) && io::stdin().is_terminal();
    !console.is_quiet() && io::stderr().is_terminal() && !is_typed && !files.is_on_terminal()
}
