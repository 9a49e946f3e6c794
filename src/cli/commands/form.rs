//! `tapeline form`.

use clap::Args;

use crate::cli::console::Console;
use crate::cli::documents::DocumentArgs;
use crate::cli::error::{Exit, Result};

/// Print the fields that apply to each record, valid or not, with their annotations and errors
#[derive(Args)]
pub struct Form {
    #[command(flatten)]
    documents: DocumentArgs,
}

impl Form {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.documents.schema.compile(console)?;
        let mut validator = schema.validator();
        self.documents.map_records(&schema, console, |json| Ok(validator.form(json)?.to_string()))
    }
}
