//! Writes each record, as it was read, to the `--valid` or the `--rejects` output.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::Schema;
use crate::cli::error::{CommandError, Result};
use crate::cli::identity::FileId;
use crate::cli::input::{Input, STANDARD};
use crate::cli::output::Output;
use crate::cli::same_file::FilesInUse;
use crate::cli::separator::Separator;
use crate::ingest::{Framing, Record};

pub struct RecordFiles {
    valid: Option<RecordFile>,
    rejects: Option<RecordFile>,
    takes_stdout: bool,
}

impl RecordFiles {
    /// Opens the outputs. No file is emptied unless all checks pass and both outputs can be opened.
    /// With no inputs, none is touched.
    pub fn open(
        valid: Option<&Path>,
        rejects: Option<&Path>,
        schemas: &[Schema],
        inputs: &[Input],
    ) -> Result<Self> {
        let targets = [("--valid", valid), ("--rejects", rejects)]
            .map(|(flag, path)| path.map(|path| Target::new(flag, path)));
        check_distinct(&targets, FilesInUse::with_schemas(schemas, inputs)?)?;
        if targets.iter().any(Option::is_some) {
            check_one_encoding(inputs)?;
            #[cfg(feature = "toml")]
            check_toml_is_alone(inputs)?;
            // A mistyped input must not cost the last run's results.
            inputs.iter().try_for_each(|input| input.size().map(drop))?;
        }
        let takes_stdout = targets.iter().flatten().any(|target| target.is_stdout);
        let [valid, rejects] = if inputs.is_empty() { [None, None] } else { targets };
        let (valid, rejects) =
            (valid.map(Target::open).transpose()?, rejects.map(Target::open).transpose()?);
        let (valid, rejects) =
            (valid.map(Opened::empty).transpose()?, rejects.map(Opened::empty).transpose()?);
        Ok(Self { valid, rejects, takes_stdout })
    }

    pub fn keeps_valid(&self) -> bool {
        self.valid.is_some()
    }

    pub fn takes_stdout(&self) -> bool {
        self.takes_stdout
    }

    pub fn is_on_terminal(&self) -> bool {
        self.outputs().any(Output::is_terminal)
    }

    /// Whether any output still takes records.
    pub fn is_open(&self) -> bool {
        self.outputs().any(|output| !output.is_closed())
    }

    /// Whether records were bound for a pipe that has closed.
    pub fn has_closed(&self) -> bool {
        self.outputs().any(Output::is_closed)
    }

    pub fn put(&mut self, record: Record<'_>, framing: Framing) -> Result<()> {
        let file = if record.is_valid() { &mut self.valid } else { &mut self.rejects };
        let Some(file) = file else { return Ok(()) };
        if let Some(line) = file.separator.before(record.bytes(), framing) {
            file.output.write_line(line)?;
        }
        file.write(record.bytes(), (!record.is_partial()).then(|| record.line_break()))
    }

    /// Adds to the last record, which is too large to be valid.
    pub fn put_overflow(&mut self, bytes: &[u8], ends_line: bool) -> Result<()> {
        self.rejects.as_mut().map_or(Ok(()), |file| file.write(bytes, ends_line.then_some(b"\n")))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.valid.iter_mut().chain(&mut self.rejects).try_for_each(|file| file.output.flush())
    }

    /// Ends both files, even if the first fails.
    pub fn finish(&mut self) -> Result<()> {
        let [valid, rejects] = [&mut self.valid, &mut self.rejects]
            .map(|file| file.as_mut().map_or(Ok(()), |file| file.output.finish()));
        valid.and(rejects)
    }

    fn outputs(&self) -> impl Iterator<Item = &Output> {
        self.valid.iter().chain(&self.rejects).map(|file| &file.output)
    }
}

/// No reader could take apart a file that has records of two encodings.
fn check_one_encoding(inputs: &[Input]) -> Result<()> {
    let encoding = |input: &Input| input.framing().encoding();
    match inputs.array_windows().find(|[one, other]| encoding(one) != encoding(other)) {
        Some([one, other]) => Err(CommandError::Other(format!(
            "{} and {} differ in their encoding, so --valid and --rejects cannot join their records",
            one.label(),
            other.label()
        ))),
        None => Ok(()),
    }
}

/// TOML has no mark between documents, so a second would be read as part of the first.
#[cfg(feature = "toml")]
fn check_toml_is_alone(inputs: &[Input]) -> Result<()> {
    match inputs.iter().find(|input| input.framing() == Framing::Toml) {
        Some(toml) if inputs.len() > 1 => Err(CommandError::Other(format!(
            "{} is TOML, which has one record to a file, so --valid and --rejects cannot join it with others",
            toml.label()
        ))),
        _ => Ok(()),
    }
}

fn check_distinct(targets: &[Option<Target<'_>>; 2], mut files: FilesInUse) -> Result<()> {
    if targets.iter().flatten().filter(|target| target.is_stdout).count() > 1 {
        return Err(CommandError::Other(
            "--valid and --rejects cannot both be standard output".into(),
        ));
    }
    let log = FileId::of_stream(io::stderr()).filter(FileId::has_positions);
    files.add(log, "standard error".into());
    for Target { flag, path, .. } in targets.iter().flatten().filter(|target| !target.is_stdout) {
        files.claim(FileId::of_path(path), format!("{flag} {}", path.display()))?;
    }
    Ok(())
}

struct Target<'p> {
    flag: &'static str,
    path: &'p Path,
    /// By `-` or by any other name, such as `/dev/stdout`.
    is_stdout: bool,
}

impl<'p> Target<'p> {
    fn new(flag: &'static str, path: &'p Path) -> Self {
        let is_stdout = path.as_os_str() == STANDARD
            || FileId::of_stream(io::stdout())
                .is_some_and(|stdout| FileId::of_path(path) == Some(stdout));
        Self { flag, path, is_stdout }
    }

    fn open(self) -> Result<Opened> {
        if self.is_stdout {
            return Ok(Opened::Stdout);
        }
        let name = self.path.display().to_string();
        match File::options().write(true).create(true).truncate(false).open(self.path) {
            Ok(file) => Ok(Opened::File(name, file)),
            Err(error) => Err(CommandError::writing(&name, error)),
        }
    }
}

/// An output that still has its old content.
enum Opened {
    Stdout,
    File(String, File),
}

impl Opened {
    fn empty(self) -> Result<RecordFile> {
        let output = match self {
            Self::Stdout => Output::stdout(),
            Self::File(name, file) => {
                let emptied = file
                    .metadata()
                    .and_then(|about| if about.is_file() { file.set_len(0) } else { Ok(()) });
                emptied.map_err(|error| CommandError::writing(&name, error))?;
                Output::file(name, file)?
            }
        };
        Ok(RecordFile { output, separator: Separator::default() })
    }
}

/// An output that records are added to, each ending in a line break unless it is binary.
struct RecordFile {
    output: Output,
    separator: Separator,
}

impl RecordFile {
    fn write(&mut self, bytes: &[u8], line_break: Option<&[u8]>) -> Result<()> {
        self.output.write(bytes)?;
        line_break.map_or(Ok(()), |line_break| self.output.write(line_break))
    }
}
