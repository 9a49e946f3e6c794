//! `tapeline disasm`.

use clap::Args;

use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::output::Output;
use crate::overlap::FilesInUse;
use crate::schema_args::SchemaArgs;

/// Print the bytecode that a schema compiles to
#[derive(Args)]
pub struct Disasm {
    #[command(flatten)]
    schema: SchemaArgs,
}

impl Disasm {
    pub fn run(&self, console: &Console) -> Result<Exit, Failure> {
        let schema = self.schema.compile(console)?;
        FilesInUse::new(&schema, &[])?;
        Output::print(schema.disassemble().as_bytes())?;
        Ok(Exit::Success)
    }
}
