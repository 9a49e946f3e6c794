//! The `tapeline` command: arguments, files and the terminal, over the library's public API.
//!
//! Not stable API. It is public for the binary, and for the Python package, which runs the same
//! command and reads and writes files of records in the same way.

mod commands;
mod compress;
mod console;
mod decompress;
mod documents;
mod error;
mod identity;
mod input;
mod locator;
mod output;
mod paths;
mod progress;
mod render;
mod same_file;
mod schema_args;
mod separator;
mod terminal;
mod walk;

use std::ffi::OsString;
use std::io::Write;

use ::console::Term;
use clap::Parser;

pub use decompress::decompressed;
pub use documents::read_record;
pub use separator::Separator;

use crate::cli::commands::Command;
use crate::cli::console::{Console, ConsoleArgs};
use crate::cli::error::Exit;

/// Validates JSON and YAML records against a schema in any notation
#[derive(Parser)]
#[command(name = "tapeline", version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: ConsoleArgs,
}

const EXIT_CODES: &str = "Exit codes:
  0  every record is valid
  1  some record is invalid, malformed or over a limit
  2  a usage, schema or I/O error";

/// Runs the command line `arguments`, which start with the program's name, and gives the exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(message) => {
            // If the help or the usage error cannot be printed, there is nowhere to say so.
            let _ = print_usage(&message);
            return if message.use_stderr() { Exit::Failed } else { Exit::Success } as u8;
        }
    };
    let console = Console::new(cli.console);
    let exit = cli.command.run(&console).unwrap_or_else(|error| {
        console.report(&error);
        Exit::Failed
    });
    exit as u8
}

/// Prints the help or a usage error, wrapped to the terminal.
fn print_usage(message: &clap::Error) -> std::io::Result<()> {
    let stream = if message.use_stderr() { Term::stderr() } else { Term::stdout() };
    let Some(columns) = terminal::columns(&stream) else { return message.print() };
    let text = terminal::wrap(&message.render().ansi().to_string(), columns);
    if message.use_stderr() {
        anstream::stderr().write_all(text.as_bytes())
    } else {
        anstream::stdout().write_all(text.as_bytes())
    }
}
