//! `tapeline check`.

use clap::Args;

use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};
use crate::cli::render::{Escaped, counted};
use crate::cli::schema_args::SchemaArgs;

/// Compile a schema and print its warnings
#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    schema: SchemaArgs,
}

impl Check {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.schema.compile(console)?;
        let outcome = match schema.warnings().len() {
            0 => String::new(),
            count => format!(", with {}", counted(count as u64, "warning")),
        };
        let (name, notation) = (self.schema.name(), schema.notation());
        console.inform(&format!("{}: compiles as {notation}{outcome}\n", Escaped(&name)));
        Ok(Exit::Success)
    }
}
