//! `tapeline select`.

use std::fs;
use std::path::PathBuf;

use clap::Args;

use crate::cli::console::Console;
use crate::cli::documents::DocumentArgs;
use crate::cli::error::{CommandError, Exit, Result};
use crate::cli::render::{Level, advice};
use crate::cli::same_file::FilesInUse;
use crate::ingest::Framing;
use crate::{MemoryStore, SelectError};

/// Validate each record through its links, and print the cells and labels that it reaches
#[derive(Args)]
pub struct Select {
    /// A JSON object that maps each cell's id to its content
    #[arg(long, value_name = "FILE")]
    store: PathBuf,
    #[command(flatten)]
    documents: DocumentArgs,
}

impl Select {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.documents.schema.compile_with_links(console)?;
        let (store, mut validator) = (self.read_store()?, schema.validator());
        let mut all_valid = true;
        let exit = self.documents.map_records(&schema, console, |json| {
            let selection = validator.select(json, &store);
            all_valid &= selection.as_ref().is_ok_and(|selection| selection.is_valid());
            match selection {
                Ok(selection) => Ok(serde_json::to_string(&selection).ok()),
                Err(SelectError::Record(rejection)) => Err(rejection),
                Err(error) => {
                    self.report(&error, console);
                    Ok(None)
                }
            }
        })?;
        Ok(if all_valid { exit } else { Exit::Rejected })
    }

    fn read_store(&self) -> Result<MemoryStore> {
        let name = format!("the store {}", self.store.display());
        FilesInUse::refuse_if_stdout(&self.store, name.clone())?;
        let text = fs::read(&self.store).map_err(|error| CommandError::reading(&name, error))?;
        MemoryStore::from_json(&text).map_err(|rejection| CommandError::reading(&name, rejection))
    }

    /// Tells of an error that lies in a cell, not in the record.
    fn report(&self, error: &SelectError, console: &Console) {
        let (renderer, store) = (console.renderer(), self.store.display().to_string());
        console.alert(&renderer.message(Level::Error, Some(&store), &error.to_string()));
        if let SelectError::Cell { rejection, .. } = error {
            let help = rejection
                .errors()
                .iter()
                .find_map(|error| advice::for_error(error, Framing::Single));
            console.alert(&renderer.help(help.as_deref()));
        }
    }
}
