//! The `tapeline` command: arguments, files and the terminal, over the library's public API.

#![forbid(unsafe_code)]

mod commands;
mod console;
mod decompress;
mod documents;
mod error;
mod identity;
mod input;
mod output;
mod progress;
mod render;
mod same_file;
mod schema_args;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::console::{Console, ConsoleArgs};
use crate::error::Exit;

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

fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.console);
    let exit = cli.command.run(&console).unwrap_or_else(|error| {
        console.report(&error);
        Exit::Failed
    });
    exit.into()
}
