//! `tapeline disasm`.

use clap::Args;

use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};
use crate::cli::output::Output;
use crate::cli::schema_args::SchemaArgs;

/// Print the bytecode that a schema compiles to
#[derive(Args)]
pub struct Disasm {
    #[command(flatten)]
    schema: SchemaArgs,
}

impl Disasm {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.schema.compile_to_print(console)?;
        Output::print(schema.disassemble().as_bytes())?;
        Ok(Exit::Success)
    }
}
