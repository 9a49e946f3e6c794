//! `tapeline select`.

use std::fs;
use std::path::PathBuf;

use clap::Args;

use crate::cli::console::Console;
use crate::cli::documents::{DocumentArgs, map_record};
use crate::cli::error::{CommandError, Exit, Result};
use crate::cli::render::{Level, advice};
use crate::cli::same_file::FilesInUse;
use crate::ingest::Framing;
use crate::{MemoryStore, SelectError, Selection, Validator};

/// Validate each record through its links, and print the cells and labels that it reaches
#[derive(Args)]
pub struct Select {
    /// A JSON object that maps each cell's id to its content
    #[arg(long, value_name = "FILE")]
    store: PathBuf,
    /// Leave out the members that a closed object does not declare, and print the selected data
    #[arg(long)]
    filter: bool,
    #[command(flatten)]
    documents: DocumentArgs,
}

impl Select {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let schema = self.documents.schema.compile_with_links(console)?;
        let (store, mut validator) = (self.read_store()?, schema.validator());
        let (ingest, mut has_bad_cell) = (self.documents.schema.ingest(&schema), false);
        let exit =
            self.documents.write_records(&schema, &ingest, console, |_, record, output| {
                map_record(record, |json| match self.answer(&mut validator, json, &store, output) {
                    Ok(()) => Ok(()),
                    Err(SelectError::Record(rejection)) => Err(rejection),
                    Err(error) => {
                        self.report(&error, console);
                        has_bad_cell = true;
                        Ok(())
                    }
                })
            })?;
        Ok(if has_bad_cell { Exit::Rejected } else { exit })
    }

    /// Appends the line for `record` to `output`. An invalid record gets its line, and is an error too.
    fn answer(
        &self,
        validator: &mut Validator,
        record: &[u8],
        store: &MemoryStore,
        output: &mut Vec<u8>,
    ) -> Result<(), SelectError> {
        let select = if self.filter { Validator::filter } else { Validator::select };
        let selection = select(validator, record, store)?;
        output.extend(self.line(&selection).as_bytes());
        if selection.is_valid() {
            return Ok(());
        }
        Err(SelectError::Record(validator.explain_selection(record, store, self.filter)?))
    }

    fn line(&self, selection: &Selection) -> String {
        let object = serde_json::to_string(selection).unwrap_or_default();
        match object.strip_suffix('}').filter(|_| self.filter) {
            // The data goes in as text, which keeps its numbers exact.
            Some(start) => format!("{start},\"data\":{}}}\n", selection.data().unwrap_or("null")),
            None => object + "\n",
        }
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
