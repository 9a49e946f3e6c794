//! Formats errors and warnings as a compiler does: `file:line:column`, the message, and an excerpt.
//!
//! Everything that comes from outside (names, keys, text) is escaped on its way through here.

pub mod advice;
mod excerpt;
mod missing;

use std::fmt::{self, Display};
use std::ops::Range;

use clap::builder::styling::{AnsiColor, Style};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

pub use excerpt::Escaped;
use excerpt::Excerpt;

use crate::cli::input::Input;
use crate::cli::terminal;
use crate::ingest::Record;
use crate::{Rejection, SchemaError, SourceLocation, ValidationError, Warning};

/// Lines up most excerpts, whatever their line numbers.
const GUTTER: usize = 4;

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
    Note,
}

impl Level {
    /// The errors of a union's branches are notes on the union's own.
    fn of(branch: Option<usize>) -> Self {
        if branch.is_some() { Level::Note } else { Level::Error }
    }

    pub fn name(self) -> &'static str {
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
    /// The terminal's width, if there is one to fit.
    pub columns: Option<usize>,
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
        let message = advice::after(error.message(), error.advice());
        let text = match error.location() {
            Some(location) => self.in_schema(Level::Error, location, &message),
            None => self.message(Level::Error, None, &message),
        };
        text + &self.help(advice::for_schema(error))
    }

    pub fn warning(self, warning: &Warning) -> String {
        let message = advice::after(warning.message(), warning.advice());
        self.in_schema(Level::Warning, warning.location(), &message)
    }

    pub fn rejection(self, input: &Input, record: Record<'_>, rejection: &Rejection) -> String {
        let errors = with_branches(rejection);
        let mut text = String::new();
        // One excerpt serves a run of errors about one value and rule.
        let alike = |a: &Vec<Listed<'_>>, b: &Vec<Listed<'_>>| match (&a[..], &b[..]) {
            ([(_, a)], [(_, b)]) => {
                a.span() == b.span()
                    && a.absolute_keyword_location() == b.absolute_keyword_location()
            }
            _ => false,
        };
        for run in missing::entries(&errors).chunk_by(alike) {
            if let [keys] = run
                && keys.len() > 1
            {
                text += &self.missing_keys(input, record, keys);
                continue;
            }
            text.extend(
                run.iter().flatten().map(|&one| self.heading(input, record, one, one.1.message())),
            );
            text += &self.details(input, record, run[0][0]);
        }
        text + &self.help(advice::for_rejection(rejection))
    }

    /// The errors of a record that no input holds.
    pub fn errors_without_input(self, rejection: &Rejection) -> String {
        let entry = |(branch, error): Listed<'_>| {
            self.message(Level::of(branch), None, &sentence(error)) + &self.schema_footnote(error)
        };
        with_branches(rejection).into_iter().map(entry).collect()
    }

    /// A note, on a place in a schema if there is one.
    pub fn note(self, location: Option<&SourceLocation>, message: &str) -> String {
        match location {
            Some(location) => self.in_schema(Level::Note, location, message),
            None => self.message(Level::Note, None, message),
        }
    }

    pub fn record_warning(
        self,
        input: &Input,
        record: Record<'_>,
        warning: &ValidationError,
    ) -> String {
        let place = format!("{}:{}", input.label(), Position::of(input, record, warning));
        self.message(Level::Warning, Some(&place), &sentence(warning))
            + &self.record_excerpt(Level::Warning, record, warning)
            + &self.help(advice::for_warning(warning))
    }

    fn in_schema(self, level: Level, location: &SourceLocation, message: &str) -> String {
        let excerpt =
            |room| Excerpt::new(location.document().as_bytes(), location.span(), false, room);
        self.message(level, Some(&location.to_string()), message)
            + &self.excerpt(level, location.line() as u64, excerpt)
    }

    fn heading(
        self,
        input: &Input,
        record: Record<'_>,
        (branch, error): Listed<'_>,
        message: &str,
    ) -> String {
        let within = branch.map_or(String::new(), |number| format!("in branch {number}, "));
        let place = format!("{}:{}", input.label(), Position::of(input, record, error));
        self.message(Level::of(branch), Some(&place), &(within + &after_pointer(error, message)))
    }

    /// One entry for `errors`, which are the missing keys of one object.
    fn missing_keys(self, input: &Input, record: Record<'_>, errors: &[Listed<'_>]) -> String {
        let (message, notes) = missing::message(errors);
        let mut text = self.heading(input, record, errors[0], &message);
        text += &self.record_excerpt(Level::of(errors[0].0), record, errors[0].1);
        // TypeScript has a rule for each key, and the first shows the way to the others.
        let rules = errors.chunk_by(|a, b| a.1.keyword() == b.1.keyword());
        text.extend(rules.map(|run| self.schema_footnote(run[0].1)));
        text.extend(notes.into_iter().map(|note| self.footnote("note", Escaped(note))));
        text
    }

    fn schema_footnote(self, error: &ValidationError) -> String {
        let footnote = |rule| self.footnote("schema", self.rule(&rule, error.keyword()));
        error.schema_location().map_or(String::new(), footnote)
    }

    fn details(self, input: &Input, record: Record<'_>, (branch, error): Listed<'_>) -> String {
        let text =
            self.record_excerpt(Level::of(branch), record, error) + &self.schema_footnote(error);
        text + &self.help(advice::for_error(error, input.framing()))
    }

    fn record_excerpt(self, level: Level, record: Record<'_>, error: &ValidationError) -> String {
        marked(record, error).map_or(String::new(), |(line, span)| {
            self.excerpt(level, line, |room| {
                Excerpt::new(record.bytes(), span, record.column() > 1, room)
            })
        })
    }

    /// The place of a rule, and as much of its text as fits on the line.
    fn rule(self, rule: &SourceLocation, keyword: &str) -> String {
        let place = rule.to_string();
        if !self.excerpts {
            return format!("{}: {}", Escaped(&place), Escaped(keyword));
        }
        let room = self.room_after(GUTTER + " = schema: : ".len() + place.width());
        format!("{}: {}", Escaped(&place), excerpt::rule(rule.document(), rule.span(), room))
    }

    fn room_after(self, used: usize) -> usize {
        self.columns.map_or(usize::MAX, |columns| columns.saturating_sub(used))
    }

    fn excerpt(self, level: Level, line: u64, excerpt: impl FnOnce(usize) -> Excerpt) -> String {
        let number = format!("{line:>GUTTER$} |");
        let excerpt = || excerpt(self.room_after(number.len() + 1));
        let Some(excerpt) = self.excerpts.then(excerpt).filter(|excerpt| !excerpt.is_blank())
        else {
            return String::new();
        };
        let (indent, carets) = excerpt.underline();
        let Excerpt { before, marked, after } = excerpt;
        let blank = format!("{:>width$}", "|", width = number.len());
        let (number, blank) = (self.paint(Self::MARGIN, number), self.paint(Self::MARGIN, blank));
        format!(
            "{number} {before}{marked}{after}\n{blank} {indent}{}\n",
            self.paint(level.style(), carets)
        )
    }

    pub fn help(self, advice: Option<impl Display>) -> String {
        advice.map_or(String::new(), |advice| self.footnote("help", advice))
    }

    fn footnote(self, title: &str, text: impl Display) -> String {
        let line = format!("{:GUTTER$} {} {title}: {text}\n", "", self.paint(Self::MARGIN, "="));
        self.columns.map(|columns| terminal::wrap(&line, columns)).unwrap_or(line)
    }

    const MARGIN: Style = AnsiColor::Blue.on_default().bold();

    fn paint(self, style: Style, text: impl Display) -> impl Display {
        fmt::from_fn(
            move |f| if self.colour { write!(f, "{style}{text}{style:#}") } else { text.fmt(f) },
        )
    }
}

/// Where an error is in its file. It serializes as the fields of `--output jsonl`.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Position {
    Text { line: u64, column: u64 },
    Binary { offset: u64 },
}

impl Position {
    /// That of `record`, if `error` has none of its own.
    pub fn of(input: &Input, record: Record<'_>, error: &ValidationError) -> Self {
        if input.is_binary() {
            let offset = error.span().map_or(record.offset(), |span| span.start as u64);
            return Self::Binary { offset };
        }
        match error.line().zip(error.column()) {
            Some((line, column)) => Self::Text { line: line as u64, column: column as u64 },
            None => Self::Text { line: record.line(), column: record.column() },
        }
    }
}

impl Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text { line, column } => write!(f, "{line}:{column}"),
            Self::Binary { offset } => write!(f, "byte {offset}"),
        }
    }
}

/// The line and the bytes of `record` to mark: the offending value, or its key if that is at fault.
/// A binary record has no line, and so no excerpt.
fn marked(record: Record<'_>, error: &ValidationError) -> Option<(u64, Range<usize>)> {
    let inside = |offset: usize| offset.saturating_sub(record.offset() as usize);
    let value = error.span()?;
    let span = error.key_span().unwrap_or(value.clone());
    let between = record.bytes().get(inside(span.start)..inside(value.start)).unwrap_or_default();
    let line = error.line()?.saturating_sub(memchr::memchr_iter(b'\n', between).count());
    Some((line as u64, inside(span.start)..inside(span.end)))
}

/// An error, and for one within a union the number of its branch, from 1.
type Listed<'r> = (Option<usize>, &'r ValidationError);

/// The errors, each followed by those of its branches.
fn with_branches(rejection: &Rejection) -> Vec<Listed<'_>> {
    let mut pending: Vec<_> = rejection.errors().iter().rev().map(|error| (None, error)).collect();
    let mut listed = Vec::with_capacity(pending.len());
    while let Some((branch, error)) = pending.pop() {
        listed.push((branch, error));
        let first = pending.len();
        for (number, errors) in (1..).zip(error.branches()) {
            pending.extend(errors.iter().map(|error| (Some(number), error)));
        }
        pending[first..].reverse();
    }
    listed
}

/// The message, after the pointer of the value if it has one. A long pointer loses its middle.
pub fn sentence(error: &ValidationError) -> String {
    after_pointer(error, error.message())
}

fn after_pointer(error: &ValidationError, message: &str) -> String {
    const END: usize = 100;
    let pointer = error.instance_location();
    match pointer.len() {
        0 => message.to_owned(),
        length if length <= 2 * END => format!("{pointer}: {message}"),
        length => {
            let start = &pointer[..pointer.floor_char_boundary(END)];
            format!("{start}…{}: {message}", &pointer[pointer.ceil_char_boundary(length - END)..])
        }
    }
}

/// `count` with commas between its thousands.
pub fn number(count: u64) -> impl Display {
    indicatif::HumanCount(count)
}

/// `count` and `noun`, in the plural if need be.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}
