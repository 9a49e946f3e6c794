//! An error or a warning as the reports for CI take it: a rule, a sentence and a place.

use std::env;
use std::path::{Path, PathBuf};

use crate::cli::commands::validate::plan::Fault;
use crate::cli::error::CommandError;
use crate::cli::input::Input;
use crate::cli::paths;
use crate::cli::render::{Escaped, Level, Position, advice, sentence};
use crate::ingest::Record;
use crate::{SourceLocation, ValidationError, Warning};

pub struct Finding {
    pub level: Level,
    /// The schema's keyword, or else a word for the kind of error.
    pub rule: String,
    /// One line, with its control characters escaped.
    pub message: String,
    pub place: Place,
    /// Where the rule is written.
    pub rule_place: Option<Place>,
}

#[derive(Default)]
pub struct Place {
    /// Standard input and built-in schemas have none.
    pub file: Option<PathBuf>,
    pub position: Option<Position>,
    /// How many characters are meant, if they are on one line.
    pub length: Option<u64>,
}

impl Finding {
    pub fn in_record(
        level: Level,
        input: &Input,
        record: Record<'_>,
        error: &ValidationError,
    ) -> Self {
        let inside = |offset: usize| offset.saturating_sub(record.offset() as usize);
        let span = error.span().filter(|_| !input.is_binary());
        let text = span.and_then(|span| record.bytes().get(inside(span.start)..inside(span.end)));
        let place = Place {
            file: (!input.is_stdin()).then(|| input.path().into()),
            position: Some(Position::of(input, record, error)),
            length: text.and_then(length_on_line),
        };
        let message =
            advised(sentence(error), advice::for_error(error, input.framing()).as_deref());
        let rule_place = error.schema_location().as_ref().and_then(Place::in_schema);
        Self { rule_place, ..Self::new(level, error.rule_name(), &message, place) }
    }

    pub fn of_warning(warning: &Warning) -> Self {
        let message = advice::after(warning.message(), warning.advice());
        let place = Place::in_schema(warning.location()).unwrap_or_default();
        Self::new(Level::Warning, "schema-warning", &message, place)
    }

    pub fn of_fault(fault: &Fault) -> Self {
        let position = fault.line.map(|line| Position::Text { line, column: 1 });
        let place = Place { file: fault.file.clone(), position, length: None };
        match &fault.error {
            CommandError::Schema(error) => {
                let message = advice::after(error.message(), error.advice());
                let message = advised(message, advice::for_schema(error));
                let place = error.location().and_then(Place::in_schema).unwrap_or(place);
                Self::new(Level::Error, "schema-error", &message, place)
            }
            CommandError::Other(message) => Self::new(Level::Error, "unchecked", message, place),
        }
    }

    fn new(level: Level, rule: &str, message: &str, place: Place) -> Self {
        let (rule, message) = (Escaped(rule).to_string(), Escaped(message).to_string());
        Self { level, rule, message, place, rule_place: None }
    }
}

impl Place {
    fn in_schema(location: &SourceLocation) -> Option<Self> {
        let file = Some(PathBuf::from(location.file())).filter(|file| file.is_file())?;
        let (line, column) = (location.line() as u64, location.column() as u64);
        let length = length_on_line(location.document()[location.span()].as_bytes());
        Some(Self { file: Some(file), position: Some(Position::Text { line, column }), length })
    }
}

fn advised(message: String, advice: Option<&str>) -> String {
    match advice {
        Some(advice) => format!("{message} ({advice})"),
        None => message,
    }
}

fn length_on_line(text: &[u8]) -> Option<u64> {
    let is_on_line = !text.is_empty() && memchr::memchr2(b'\n', b'\r', text).is_none();
    is_on_line.then(|| String::from_utf8_lossy(text).chars().count() as u64)
}

/// The folder that reported paths start from: the top of GitHub's checkout, or the working folder.
pub struct Root {
    top: PathBuf,
    working: PathBuf,
}

impl Root {
    pub fn new() -> Self {
        let working = env::current_dir().unwrap_or_default();
        let workspace = env::var_os("GITHUB_WORKSPACE").map(PathBuf::from);
        let top = workspace.filter(|top| working.starts_with(top));
        Self { top: top.unwrap_or_else(|| working.clone()), working }
    }

    /// A file outside the root gets its absolute path.
    pub fn path_of(&self, file: &Path) -> PathBuf {
        let file = paths::normalized(&self.working.join(file));
        file.strip_prefix(&self.top).unwrap_or(&file).into()
    }
}
