//! The arguments and the loop that the commands share which print one line for each record.

use std::path::PathBuf;

use clap::Args;
use tapeline::ingest::{Event, Record};
use tapeline::{Rejection, Schema, Status};

use crate::console::Console;
use crate::error::{Exit, Result};
use crate::input::{InputArgs, STANDARD};
use crate::output::Output;
use crate::progress::ByteCounter;
use crate::same_file::FilesInUse;
use crate::schema_args::SchemaArgs;

#[derive(Args)]
pub struct DocumentArgs {
    /// The records; - is standard input
    #[arg(default_value = STANDARD)]
    file: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    pub schema: SchemaArgs,
}

impl DocumentArgs {
    /// Prints, on a line of its own, what `map` makes of the JSON text of each well-formed record.
    /// Rejections go to standard error. A result of `None` prints nothing.
    pub fn map_records<A: Into<Option<String>>>(
        &self,
        schema: &Schema,
        console: &Console,
        mut map: impl FnMut(&[u8]) -> Result<A, Rejection>,
    ) -> Result<Exit> {
        let input = self.input.input(&self.file);
        FilesInUse::new(schema, std::slice::from_ref(&input))?;
        let ingest = self.schema.ingest(schema);
        let mut stream = input.open(&ingest, &ByteCounter::default())?;
        let mut output = Output::stdout();
        let mut exit = Exit::Success;
        let error = loop {
            match stream.next_event() {
                Ok(Some(Event::Record(record))) => {
                    console.warn_of_record(&input, record, || {});
                    match map_record(record, &mut map).map(A::into) {
                        Ok(Some(line)) => output.write_line(line.as_bytes())?,
                        Ok(None) => {}
                        Err(rejection) => {
                            output.flush()?;
                            console
                                .alert(&console.renderer().rejection(&input, record, &rejection));
                            exit = Exit::Rejected;
                        }
                    }
                }
                Ok(Some(_)) => output.flush()?,
                Ok(None) => break None,
                Err(error) => break Some(error),
            }
            if output.is_closed() {
                return Ok(exit);
            }
        };
        output.flush()?;
        console.end_of_input(&input, &stream, error)?;
        Ok(exit)
    }
}

/// What `map` makes of `record`, with a rejection's positions in the file.
pub fn map_record<T>(
    record: Record<'_>,
    map: impl FnOnce(&[u8]) -> Result<T, Rejection>,
) -> Result<T, Rejection> {
    match (record.rejection(), record.json()) {
        (Some(rejection), json) if json.is_none() || rejection.status() == Status::Malformed => {
            Err(rejection.clone())
        }
        (_, json) => map(json.unwrap_or_default()).map_err(|mut rejection| {
            record.relocate(&mut rejection);
            rejection
        }),
    }
}
