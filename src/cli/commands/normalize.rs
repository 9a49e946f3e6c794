//! `tapeline normalize`.

use clap::Args;

use crate::cli::console::Console;
use crate::cli::documents::DocumentArgs;
use crate::cli::error::{Exit, Result};

/// Print each record with its defaults filled in and, for UI Schema, its empty required values removed
#[derive(Args)]
pub struct Normalize {
    #[command(flatten)]
    documents: DocumentArgs,
}

impl Normalize {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.documents.schema.compile(console)?;
        let mut validator = schema.validator();
        self.documents.map_records(&schema, console, |json| validator.normalize(json))
    }
}
