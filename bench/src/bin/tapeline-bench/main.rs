//! Measures Tapeline against its peers and its targets. docs/benchmarks.md gives the method.

#![forbid(unsafe_code)]

mod compare;
mod contender;
mod data;
mod peers;
mod report;
mod spin;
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
        Some(Command::Spin(args)) => spin::run(&args),
    }
}
