//! The file of `--report`.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::plan::Plan;
use crate::Report;
use crate::cli::error::{CommandError, Result};
use crate::cli::identity::FileId;
use crate::cli::input::{Input, STANDARD};
use crate::cli::same_file::FilesInUse;
use crate::ingest::Record;

/// The argument of `--report`.
#[derive(Clone)]
pub struct ReportPath {
    path: PathBuf,
    is_html: bool,
}

impl ReportPath {
    pub fn parse(path: PathBuf) -> Result<Self, &'static str> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Ok(Self { path, is_html: false }),
            Some("html" | "htm") => Ok(Self { path, is_html: true }),
            _ => Err("the name must end in .json or .html"),
        }
    }
}

/// A report in the making. Its file keeps its old content until the run ends.
pub struct ReportFile {
    name: String,
    file: File,
    is_html: bool,
    report: Report,
}

impl ReportFile {
    /// Opens the file, unless `plan` reads it or it is another output, such as one of `record_files`.
    pub fn open(
        target: &ReportPath,
        plan: &Plan,
        record_files: [(&str, Option<&Path>); 2],
    ) -> Result<Self> {
        let name = target.path.display().to_string();
        let mut files = FilesInUse::with_schemas(&plan.schemas, &plan.inputs)?;
        files.add(FileId::of_stream(io::stdout()), "standard output".into());
        files.add(FileId::of_stream(io::stderr()), "standard error".into());
        for (flag, path) in record_files {
            if let Some(path) = path.filter(|path| path.as_os_str() != STANDARD) {
                files.add(FileId::of_path(path), format!("{flag} {}", path.display()));
            }
        }
        files.claim(FileId::of_path(&target.path), format!("--report {name}"))?;
        // A mistyped input must not cost the last run's report.
        plan.inputs.iter().try_for_each(|input| input.size().map(drop))?;
        let file = File::options().write(true).create(true).truncate(false).open(&target.path);
        let file = file.map_err(|error| CommandError::writing(&name, error))?;
        Ok(Self { name, file, is_html: target.is_html, report: Report::new() })
    }

    pub fn add(&mut self, input: &Input, record: Record<'_>) {
        self.report.add(input.name(), record);
    }

    pub fn mark_incomplete(&mut self) {
        self.report.mark_incomplete();
    }

    pub fn write(&mut self) -> Result<()> {
        let text = if self.is_html { self.report.to_html() } else { self.report.to_json() };
        self.replace_content(&text).map_err(|error| CommandError::writing(&self.name, error))
    }

    fn replace_content(&mut self, text: &str) -> io::Result<()> {
        if self.file.metadata()?.is_file() {
            self.file.set_len(0)?;
        }
        writeln!(self.file, "{text}")
    }
}
