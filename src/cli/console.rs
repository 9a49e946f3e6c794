//! Messages for the user, on standard error.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};

use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::{Args, ColorChoice};
use console::Term;

use crate::Warning;
use crate::cli::error::{CommandError, Result};
use crate::cli::input::Input;
use crate::cli::render::{Level, Renderer, counted};
use crate::cli::terminal;
use crate::ingest::{Framing, Record, Stream, StreamError};

#[derive(Args)]
#[command(next_help_heading = "Messages", next_display_order = 100)]
pub struct ConsoleArgs {
    /// Print no warnings, progress or summary, and no report unless --output asks for one
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Show no lines of the records or the schema, for logs that must hold no data
    #[arg(long, global = true)]
    no_excerpts: bool,
    /// When to use colour; auto is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
}

pub struct Console {
    args: ConsoleArgs,
    renderer: Renderer,
    /// How many records of the current input have had warnings.
    warned_records: Cell<u64>,
    filter: Cell<Option<Filter>>,
}

/// Rewrites a message before it is printed.
type Filter = fn(&str) -> String;

impl Console {
    pub fn new(args: ConsoleArgs) -> Self {
        let renderer = args.renderer_for(io::stderr(), &Term::stderr());
        Self { renderer, args, warned_records: Cell::new(0), filter: Cell::new(None) }
    }

    /// Passes all later messages through `filter`.
    pub fn filter_with(&self, filter: Filter) {
        self.filter.set(Some(filter));
    }

    pub fn is_quiet(&self) -> bool {
        self.args.quiet
    }

    /// For text on standard error.
    pub fn renderer(&self) -> Renderer {
        self.renderer
    }

    /// For text on standard output.
    pub fn stdout_renderer(&self) -> Renderer {
        self.args.renderer_for(io::stdout(), &Term::stdout())
    }

    /// Prints `text`, unless asked to be quiet.
    pub fn inform(&self, text: &str) {
        if !self.is_quiet() {
            self.alert(text);
        }
    }

    /// Says that `input` has to be typed, if so. The command would otherwise seem to hang.
    pub fn announce(&self, input: &Input) {
        if input.is_stdin() && io::stdin().is_terminal() {
            let end = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };
            let note = format!("waiting for records from the terminal; {end} ends them");
            self.inform(&self.renderer.message(Level::Note, None, &note));
        }
    }

    /// Prints the warnings of the first record of `input` that has any, and counts the later ones.
    /// `before` clears the terminal's line for them.
    #[inline]
    pub fn warn_of_record(&self, input: &Input, record: Record<'_>, before: impl FnOnce()) {
        let warnings = record.warnings();
        if warnings.is_empty() || self.warned_records.replace(self.warned_records.get() + 1) > 0 {
            return;
        }
        before();
        for warning in &warnings {
            self.inform(&self.renderer.record_warning(input, record, warning));
        }
    }

    /// Warns if the `stream` of `input` was empty, or ended early with `error`. Fails if reading did.
    pub fn end_of_input(
        &self,
        input: &Input,
        stream: &Stream<'_>,
        error: Option<StreamError>,
    ) -> Result<()> {
        let warning = |text: &str| self.renderer.message(Level::Warning, Some(input.label()), text);
        if let warned @ 2.. = self.warned_records.take() {
            self.inform(&warning(&format!("the same in {}", counted(warned - 1, "more record"))));
        }
        match error {
            Some(StreamError::Read(error)) => return Err(input.unreadable(error)),
            // Records go unchecked, which even a quiet run must not hide.
            Some(stop) => self.alert(&warning(&stop.to_string())),
            None if stream.summary().records() > 0 => {}
            None if input.framing() == Framing::Array => {
                self.inform(&warning("no records: the array is empty"))
            }
            None => self.inform(&warning("no records: the file is empty")),
        }
        Ok(())
    }

    /// Prints `warnings`, unless asked to be quiet.
    pub fn warn(&self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.inform(&self.renderer.warning(warning)));
    }

    /// Prints `text` in any case. If that fails, there is nowhere left to say so.
    pub fn alert(&self, text: &str) {
        let filtered = self.filter.get().map(|filter| filter(text));
        let _ = io::stderr().write_all(filtered.as_deref().unwrap_or(text).as_bytes());
    }

    pub fn report(&self, error: &CommandError) {
        self.alert(&match error {
            CommandError::Schema(error) => self.renderer.schema_error(error),
            CommandError::Other(message) => self.renderer.message(Level::Error, None, message),
        });
    }
}

impl ConsoleArgs {
    fn renderer_for(&self, stream: impl RawStream, terminal: &Term) -> Renderer {
        let colour = match self.color {
            ColorChoice::Auto => {
                AutoStream::auto(stream).current_choice() == anstream::ColorChoice::AlwaysAnsi
            }
            choice => choice == ColorChoice::Always,
        };
        Renderer { colour, excerpts: !self.no_excerpts, columns: terminal::columns(terminal) }
    }
}
