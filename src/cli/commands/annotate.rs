//! `tapeline annotate`.

use clap::Args;

use crate::cli::console::Console;
use crate::cli::documents::DocumentArgs;
use crate::cli::error::{Exit, Result};

/// Print the annotations of each valid record, by instance location
#[derive(Args)]
pub struct Annotate {
    #[command(flatten)]
    documents: DocumentArgs,
}

impl Annotate {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.documents.schema.compile(console)?;
        let mut validator = schema.validator();
        self.documents
            .map_records(&schema, console, |json| Ok(validator.annotate(json)?.to_string()))
    }
}
