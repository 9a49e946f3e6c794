//! `tapeline narrow`.

use clap::Args;

use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};
use crate::cli::output::Output;
use crate::cli::schema_args::SchemaArgs;

/// Print a stand-alone JSON Schema for the value at a pointer
#[derive(Args)]
pub struct Narrow {
    /// The value's JSON Pointer within a record, such as /items/0/price
    #[arg(short, long)]
    pointer: String,
    #[command(flatten)]
    schema: SchemaArgs,
}

impl Narrow {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.schema.compile_to_print(console)?;
        let narrowed = schema.narrow(&self.pointer)?;
        console.warn(narrowed.warnings());
        Output::print(narrowed.text().as_bytes())?;
        Ok(Exit::Success)
    }
}
