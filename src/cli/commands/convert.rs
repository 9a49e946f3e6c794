//! `tapeline convert`.

use clap::{Args, ValueEnum};

use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};
use crate::cli::output::Output;
use crate::cli::schema_args::SchemaArgs;

/// Print a schema in another notation, and warn of what that cannot say
#[derive(Args)]
pub struct Convert {
    /// The notation to write
    #[arg(long, value_name = "NOTATION")]
    to: Target,
    #[command(flatten)]
    schema: SchemaArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// One JSON Schema 2020-12 document
    JsonSchema,
    /// A module of TypeScript declarations
    Typescript,
}

impl Convert {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.schema.compile_to_print(console)?;
        let export = match self.to {
            Target::JsonSchema => schema.to_json_schema(),
            Target::Typescript => schema.to_typescript(),
        };
        console.warn(export.warnings());
        Output::print(export.text().as_bytes())?;
        Ok(Exit::Success)
    }
}
