//! `tapeline normalize`.

use clap::Args;

use crate::console::Console;
use crate::documents::DocumentArgs;
use crate::error::{Exit, Result};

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
