//! Measures Tapeline against its peers and its targets. docs/benchmarks.md gives the method.

#![forbid(unsafe_code)]

mod binary;
mod chart;
mod compare;
mod contender;
mod data;
mod errors;
mod ingest;
mod invalid;
mod notations;
mod peers;
mod report;
mod scaling;
mod sibling;
mod spin;
mod table;
mod timing;

use clap::{Parser, Subcommand};

/// Measures Tapeline. Without a subcommand, compares it with its peers.
#[derive(Parser)]
#[command(args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compare: compare::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Time and memory at ten times the record size, key count and schema size
    Scaling(scaling::Args),
    /// What explanations cost on valid records, and their speed on half-invalid streams
    Errors(errors::Args),
    /// One event type in each notation, against its JSON Schema form
    Notations(timing::Effort),
    /// MessagePack and CBOR to verdict, against decoding to a value and jsonschema
    Binary(binary::Args),
    /// The command's rate and memory on a large file, against the library's rate
    Ingest(ingest::Args),
    /// Compares the tables of two runs, such as before and after a change
    Diff(table::Args),
    /// Loops one contender on one dataset, for a profiler
    Spin(spin::Args),
}

fn main() -> anyhow::Result<()> {
    let cli = Cli::parse();
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build, so its figures mean nothing; pass --release");
    }
    match cli.command {
        None => compare::run(&cli.compare),
        Some(Command::Scaling(args)) => scaling::run(&args),
        Some(Command::Errors(args)) => errors::run(&args),
        Some(Command::Notations(effort)) => notations::run(&effort),
        Some(Command::Binary(args)) => binary::run(&args),
        Some(Command::Ingest(args)) => ingest::run(&args),
        Some(Command::Diff(args)) => table::run(&args),
        Some(Command::Spin(args)) => spin::run(&args),
    }
}
