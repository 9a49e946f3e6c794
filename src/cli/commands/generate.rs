//! `tapeline generate`.

use clap::Args;

use crate::cli::console::Console;
use crate::cli::error::{CommandError, Exit, Result};
use crate::cli::output::Output;
use crate::cli::schema_args::SchemaArgs;

/// Print random records that pass a schema, one to a line
#[derive(Args)]
pub struct Generate {
    /// How many records to print
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: u64,
    /// Which records to print: the same seed gives the same ones
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print near misses instead: well-formed records with one small error
    #[arg(long)]
    invalid: bool,
    #[command(flatten)]
    schema: SchemaArgs,
}

impl Generate {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.schema.compile_to_print(console)?;
        let (mut generator, mut output) = (schema.generator(self.seed), Output::stdout());
        for _ in 0..self.count {
            match if self.invalid { generator.near_miss() } else { generator.valid() } {
                Ok(record) => output.write_line(record.as_bytes())?,
                Err(error) => {
                    output.flush()?;
                    return Err(CommandError::Other(error.to_string()));
                }
            }
            if output.is_closed() {
                break;
            }
        }
        output.flush()?;
        Ok(Exit::Success)
    }
}
