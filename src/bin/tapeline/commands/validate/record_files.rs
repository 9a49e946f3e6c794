//! Writes each record, as it was read, to the `--valid` or the `--rejects` output.

use std::fs::File;
use std::io;
use std::path::Path;

use tapeline::ingest::{Framing, Record};
use tapeline::{Encoding, Schema};

use crate::error::{CommandError, Result};
use crate::identity::FileId;
use crate::input::{Input, STANDARD};
use crate::output::Output;
use crate::same_file::FilesInUse;

pub struct RecordFiles {
    valid: Option<RecordFile>,
    rejects: Option<RecordFile>,
    takes_stdout: bool,
}

impl RecordFiles {
    /// Opens the outputs. No file is emptied unless all checks pass and both outputs can be opened.
    pub fn open(
        valid: Option<&Path>,
        rejects: Option<&Path>,
        schema: &Schema,
        inputs: &[Input],
    ) -> Result<Self> {
        let targets = [("--valid", valid), ("--rejects", rejects)]
            .map(|(flag, path)| path.map(|path| Target::new(flag, path)));
        check_distinct(&targets, FilesInUse::new(schema, inputs)?)?;
        if targets.iter().any(Option::is_some) {
            check_one_encoding(inputs)?;
            // A mistyped input must not cost the last run's results.
            inputs.iter().try_for_each(|input| input.size().map(drop))?;
        }
        let takes_stdout = targets.iter().flatten().any(|target| target.is_stdout);
        let [valid, rejects] = targets;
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
        file.separate(record.bytes(), framing)?;
        file.write(record.bytes(), (!record.is_partial()).then(|| record.line_break()))
    }

    /// Adds to the last record, which is too large to be valid.
    pub fn put_overflow(&mut self, bytes: &[u8], ends_line: bool) -> Result<()> {
        self.rejects.as_mut().map_or(Ok(()), |file| file.write(bytes, ends_line.then_some(b"\n")))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.valid.iter_mut().chain(&mut self.rejects).try_for_each(|file| file.output.flush())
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
                Output::file(name, file)
            }
        };
        Ok(RecordFile { output, ending: Ending::Closed })
    }
}

/// An output that records are added to, each ending in a line break unless it is binary.
struct RecordFile {
    output: Output,
    ending: Ending,
}

impl RecordFile {
    /// Keeps a YAML document apart from the record before it, if its own text does not.
    fn separate(&mut self, record: &[u8], framing: Framing) -> Result<()> {
        let is_yaml = framing.encoding() == Encoding::Json
            && !matches!(
                framing,
                Framing::Lines | Framing::Sequence | Framing::Single | Framing::Array
            );
        let before = std::mem::replace(&mut self.ending, Ending::Document);
        if !is_yaml {
            return Ok(());
        }
        self.ending = Ending::of(record);
        before.separator(record).map_or(Ok(()), |marker| self.output.write_line(marker))
    }

    fn write(&mut self, bytes: &[u8], line_break: Option<&[u8]>) -> Result<()> {
        self.output.write(bytes)?;
        line_break.map_or(Ok(()), |line_break| self.output.write(line_break))
    }
}

/// What YAML that is written next would be read as part of.
#[derive(Clone, Copy)]
enum Ending {
    Closed,
    Document,
    /// With no document after them, so that they would take the next.
    Directives,
}

impl Ending {
    fn of(record: &[u8]) -> Self {
        let mut lines = lines(record).map(unmarked).filter(|line| has_content(line));
        match lines.clone().next_back() {
            Some(last) if is_marker(last, b"...") => Self::Closed,
            Some(_) if lines.all(|line| line.starts_with(b"%")) => Self::Directives,
            _ => Self::Document,
        }
    }

    /// The line that must come between this and `record`.
    fn separator(self, record: &[u8]) -> Option<&'static [u8]> {
        match self {
            Self::Closed => None,
            Self::Document if is_marker(unmarked(record), b"---") => None,
            Self::Document if !has_prefix(record) => Some(b"---"),
            Self::Document | Self::Directives => Some(b"..."),
        }
    }
}

/// Whether `record` starts with what may only follow the end of a document: a byte-order mark, a
/// directive, or comments before its own `---`.
fn has_prefix(record: &[u8]) -> bool {
    lines(record).find(|line| has_content(line)).is_some_and(|first| {
        first.starts_with(BYTE_ORDER_MARK) || first.starts_with(b"%") || is_marker(first, b"---")
    })
}

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// In YAML, a CR alone ends a line too.
fn lines(record: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> + Clone {
    record.split(|byte| matches!(byte, b'\n' | b'\r'))
}

fn unmarked(line: &[u8]) -> &[u8] {
    line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
}

fn has_content(line: &[u8]) -> bool {
    line.trim_ascii_start().first().is_some_and(|&first| first != b'#')
}

fn is_marker(line: &[u8], marker: &[u8]) -> bool {
    line.strip_prefix(marker).is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
}
