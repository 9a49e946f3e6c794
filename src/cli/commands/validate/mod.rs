//! `tapeline validate`.

mod declaration;
mod plan;
mod record_files;
mod report;
mod report_file;
mod run;
mod summary;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};

use self::plan::Plan;
use self::record_files::RecordFiles;
use self::report::{Format, Report};
use self::report_file::{ReportFile, ReportPath};
use self::run::Run;
use crate::cli::console::Console;
use crate::cli::error::{CommandError, Exit, Result};
use crate::cli::input::{Input, InputArgs, STANDARD};
use crate::cli::progress::Progress;
use crate::cli::schema_args::SchemaOptions;

/// Check records against a schema
#[derive(Args)]
#[command(after_help = crate::cli::EXIT_CODES)]
pub struct Validate {
    /// Files of records, plain or packed with gzip or zstd, folders or quoted globs; - is standard input
    #[arg(value_name = "FILE", default_value = STANDARD)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    /// The form of the report [default: text]
    #[arg(short, long, value_name = "FORMAT")]
    output: Option<Format>,
    /// Write the valid records to FILE, packed if it ends in .gz or .zst; - is standard output, and moves the report to standard error
    #[arg(long, value_name = "FILE")]
    valid: Option<PathBuf>,
    /// Write the other records to FILE, likewise
    #[arg(long, value_name = "FILE")]
    rejects: Option<PathBuf>,
    /// Sum the run up by field and rule in FILE: as JSON if it ends in .json, or as a page if in .html
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(ReportPath::parse))]
    report: Option<ReportPath>,
    /// How many threads validate [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<usize>,
    /// Stop at the first rejected record
    #[arg(long)]
    fail_fast: bool,
    /// The schema: a file, or a URL that --map covers [default: the one that each file names]
    #[arg(short, long, value_name = "FILE", help_heading = "Schema")]
    schema: Option<PathBuf>,
    #[command(flatten)]
    options: SchemaOptions,
}

impl Validate {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        if matches!(self.output, Some(Format::Github)) {
            // The runner reads standard error for commands too.
            console.filter_with(report::without_commands);
        }
        if self.files.iter().filter(|path| path.as_os_str() == STANDARD).count() > 1 {
            return Err(CommandError::Other("standard input (-) can be read only once".into()));
        }
        let (valid, rejects) = (self.valid.as_deref(), self.rejects.as_deref());
        let mut plan = Plan::new(&self.files, &self.input, self.schema.as_deref(), &self.options);
        // A mistyped glob or a broken schema must not cost the last run's results.
        if !plan.faults.is_empty() && (valid.or(rejects).is_some() || self.report.is_some()) {
            plan.cancel_checks();
        }
        let ingest = match plan.schemas.first() {
            Some(schema) => self.options.ingest(schema),
            None => self.options.ingest_of_any_record()?,
        };
        let inputs = &plan.inputs;
        let report_file = (self.report.as_ref().filter(|_| !inputs.is_empty()))
            .map(|path| ReportFile::open(path, &plan, [("--valid", valid), ("--rejects", rejects)]))
            .transpose()?;
        let files = RecordFiles::open(valid, rejects, &plan.schemas, inputs)?;
        let format = self.output.or((!console.is_quiet()).then_some(Format::Text));
        let report = format.map(|format| Report::new(format, console, files.takes_stdout()));
        let explains = report.is_some() || report_file.is_some();
        let ingest = ingest.threads(self.jobs.unwrap_or(0)).verdict_only(!explains);
        let progress = has_room_for_progress(console, inputs, &files).then(|| {
            Progress::new(inputs.iter().map(|input| input.size().unwrap_or(Some(0))).sum())
        });
        Run::new(console, report, report_file, files, progress, self.fail_fast, plan.left_out)
            .execute(&plan, &ingest)
    }
}

/// Whether standard error is a terminal that no records are typed into or shown on.
fn has_room_for_progress(console: &Console, inputs: &[Input], files: &RecordFiles) -> bool {
    let is_typed = inputs.iter().any(Input::is_stdin) && io::stdin().is_terminal();
    !console.is_quiet() && io::stderr().is_terminal() && !is_typed && !files.is_on_terminal()
}
