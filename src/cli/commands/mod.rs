//! The subcommands, one to a module: its arguments, and a `run` on them.
//!
//! [`SchemaArgs`](crate::cli::schema_args::SchemaArgs) gives a command the schema flags,
//! [`DocumentArgs`](crate::cli::documents::DocumentArgs) those and an input, and
//! [`Output`](crate::cli::output::Output) its standard output.

mod annotate;
mod check;
mod compat;
mod completions;
mod convert;
mod disasm;
mod form;
mod generate;
mod infer;
mod narrow;
mod normalize;
mod select;
mod transcode;
mod validate;

use clap::Subcommand;

use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};

#[derive(Subcommand)]
pub enum Command {
    Validate(validate::Validate),
    Infer(infer::Infer),
    Check(check::Check),
    Disasm(disasm::Disasm),
    Annotate(annotate::Annotate),
    Form(form::Form),
    Normalize(normalize::Normalize),
    Transcode(transcode::Transcode),
    Narrow(narrow::Narrow),
    Select(select::Select),
    Compat(compat::Compat),
    Convert(convert::Convert),
    Generate(generate::Generate),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        match self {
            Self::Validate(command) => command.run(console),
            Self::Infer(command) => command.run(console),
            Self::Check(command) => command.run(console),
            Self::Disasm(command) => command.run(console),
            Self::Annotate(command) => command.run(console),
            Self::Form(command) => command.run(console),
            Self::Normalize(command) => command.run(console),
            Self::Transcode(command) => command.run(console),
            Self::Narrow(command) => command.run(console),
            Self::Select(command) => command.run(console),
            Self::Compat(command) => command.run(console),
            Self::Convert(command) => command.run(console),
            Self::Generate(command) => command.run(console),
            Self::Completions(command) => command.run(),
        }
    }
}
