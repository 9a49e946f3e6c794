//! Words errors and warnings as a compiler does: `file:line:column`, the message, and an excerpt.
//!
//! Everything that comes from outside (names, keys, text) is escaped on its way through here.

pub mod advice;
mod excerpt;

use std::fmt::{self, Display};
use std::ops::Range;

use clap::builder::styling::{AnsiColor, Style};
use tapeline::ingest::Record;
use tapeline::{Rejection, SchemaError, SourceLocation, ValidationError, Warning};

pub use excerpt::Escaped;
use excerpt::Excerpt;

use crate::input::Input;

/// Lines up most excerpts, whatever their line numbers.
const GUTTER: usize = 4;

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
    Note,
}

impl Level {
    fn name(self) -> &'static str {
        match self {
            Level::Error => "error",
            Level::Warning => "warning",
            Level::Note => "note",
        }
    }

    fn style(self) -> Style {
        let colour = match self {
            Level::Error => AnsiColor::Red,
            Level::Warning => AnsiColor::Yellow,
            Level::Note => AnsiColor::Cyan,
        };
        colour.on_default().bold()
    }
}

#[derive(Clone, Copy)]
pub struct Renderer {
    pub colour: bool,
    pub excerpts: bool,
}

impl Renderer {
    /// One line, about `place` if there is one.
    pub fn message(self, level: Level, place: Option<&str>, message: &str) -> String {
        let bold = Style::new().bold();
        let place =
            place.map_or(String::new(), |place| format!("{}: ", self.paint(bold, Escaped(place))));
        format!("{place}{}: {}\n", self.paint(level.style(), level.name()), Escaped(message))
    }

    pub fn schema_error(self, error: &SchemaError) -> String {
        let text = match error.location() {
            Some(location) => self.in_schema(Level::Error, location, error.message()),
            None => self.message(Level::Error, None, error.message()),
        };
        text + &self.help(advice::for_schema(error))
    }

    pub fn warning(self, warning: &Warning) -> String {
        self.in_schema(Level::Warning, warning.location(), warning.message())
    }

    pub fn rejection(self, input: &Input, record: Record<'_>, rejection: &Rejection) -> String {
        let mut text = String::new();
        for error in rejection.errors() {
            text += &self.in_record(input, record, error, None);
            // A stack, as branches nest as deep as the record does.
            let mut pending: Vec<_> = branch_errors(error).collect();
            pending.reverse();
            while let Some((branch, error)) = pending.pop() {
                text += &self.in_record(input, record, error, Some(branch));
                let first = pending.len();
                pending.extend(branch_errors(error));
                pending[first..].reverse();
            }
        }
        text + &self.help(advice::for_rejection(rejection))
    }

    fn in_schema(self, level: Level, location: &SourceLocation, message: &str) -> String {
        let excerpt = || Excerpt::new(location.document().as_bytes(), location.span(), false);
        self.message(level, Some(&location.to_string()), message)
            + &self.excerpt(level, location.line() as u64, excerpt)
    }

    fn in_record(
        self,
        input: &Input,
        record: Record<'_>,
        error: &ValidationError,
        branch: Option<usize>,
    ) -> String {
        let (line, column) = position(record, error);
        let level = if branch.is_some() { Level::Note } else { Level::Error };
        let branch = branch.map_or(String::new(), |number| format!("in branch {number}, "));
        let pointer = error.instance_location();
        let separator = if pointer.is_empty() { "" } else { ": " };
        let message = format!("{branch}{pointer}{separator}{}", error.message());

        let mut text =
            self.message(level, Some(&format!("{}:{line}:{column}", input.label())), &message);
        if let Some((line, span)) = marked(record, error) {
            text += &self
                .excerpt(level, line, || Excerpt::new(record.bytes(), span, record.column() > 1));
        }
        if let Some(rule) = error.schema_location() {
            text += &self.footnote("schema", self.rule(&rule, error.keyword()));
        }
        text + &self.help(advice::for_error(error, input.framing()))
    }

    /// The place of a rule, and as much of its text as fits on the line.
    fn rule(self, rule: &SourceLocation, keyword: &str) -> String {
        let place = rule.to_string();
        if !self.excerpts {
            return format!("{}: {}", Escaped(&place), Escaped(keyword));
        }
        format!("{}: {}", Escaped(&place), excerpt::rule(rule.document(), rule.span()))
    }

    fn excerpt(self, level: Level, line: u64, excerpt: impl FnOnce() -> Excerpt) -> String {
        let Some(excerpt) = self.excerpts.then(excerpt).filter(|excerpt| !excerpt.is_blank())
        else {
            return String::new();
        };
        let (indent, carets) = excerpt.underline();
        let Excerpt { before, marked, after } = excerpt;
        let number = format!("{line:>GUTTER$} |");
        let blank = format!("{:>width$}", "|", width = number.len());
        let (number, blank) = (self.paint(Self::MARGIN, number), self.paint(Self::MARGIN, blank));
        format!(
            "{number} {before}{marked}{after}\n{blank} {indent}{}\n",
            self.paint(level.style(), carets)
        )
    }

    fn help(self, advice: Option<&str>) -> String {
        advice.map_or(String::new(), |advice| self.footnote("help", advice))
    }

    fn footnote(self, title: &str, text: impl Display) -> String {
        format!("{:GUTTER$} {} {title}: {text}\n", "", self.paint(Self::MARGIN, "="))
    }

    const MARGIN: Style = AnsiColor::Blue.on_default().bold();

    fn paint(self, style: Style, text: impl Display) -> impl Display {
        fmt::from_fn(
            move |f| if self.colour { write!(f, "{style}{text}{style:#}") } else { text.fmt(f) },
        )
    }
}

/// The line and column of `error` in its file: those of the record, if it has none of its own.
pub fn position(record: Record<'_>, error: &ValidationError) -> (u64, u64) {
    let own = error.line().zip(error.column());
    own.map_or((record.line(), record.column()), |(line, column)| (line as u64, column as u64))
}

/// The line and the bytes of `record` to mark: the offending value, or its key if that is at fault.
fn marked(record: Record<'_>, error: &ValidationError) -> Option<(u64, Range<usize>)> {
    let inside = |offset: usize| offset.saturating_sub(record.offset() as usize);
    let value = error.span()?;
    let span = error.key_span().unwrap_or(value.clone());
    let between = record.bytes().get(inside(span.start)..inside(value.start)).unwrap_or_default();
    let line = error.line()?.saturating_sub(memchr::memchr_iter(b'\n', between).count());
    Some((line as u64, inside(span.start)..inside(span.end)))
}

/// The errors of each branch of a union, with the branch's number from 1.
fn branch_errors(error: &ValidationError) -> impl Iterator<Item = (usize, &ValidationError)> {
    (1..)
        .zip(error.branches())
        .flat_map(|(number, errors)| errors.iter().map(move |error| (number, error)))
}

/// `count` with commas between its thousands.
pub fn number(count: u64) -> impl Display {
    indicatif::HumanCount(count)
}

/// `count` and `noun`, in the plural if need be.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}
