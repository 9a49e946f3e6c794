//! The arguments and the loop that the commands share which print something for each record.

use std::path::PathBuf;

use clap::Args;

use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};
use crate::cli::input::{InputArgs, STANDARD};
use crate::cli::output::Output;
use crate::cli::progress::ByteCounter;
use crate::cli::same_file::FilesInUse;
use crate::cli::schema_args::SchemaArgs;
use crate::ingest::{Event, Ingest, Record};
use crate::{Encoding, Rejection, Schema, Status};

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
    /// Rejections go to standard error.
    pub fn map_records(
        &self,
        schema: &Schema,
        console: &Console,
        mut map: impl FnMut(&[u8]) -> Result<String, Rejection>,
    ) -> Result<Exit> {
        self.write_records(schema, &self.schema.ingest(schema), console, |_, record, output| {
            output.extend(map_record(record, &mut map)?.as_bytes());
            output.push(b'\n');
            Ok(())
        })
    }

    /// Prints what `write` appends for each record, given its encoding. A rejection goes to standard error,
    /// after what was appended.
    pub fn write_records(
        &self,
        schema: &Schema,
        ingest: &Ingest,
        console: &Console,
        mut write: impl FnMut(Encoding, Record<'_>, &mut Vec<u8>) -> Result<(), Rejection>,
    ) -> Result<Exit> {
        let input = self.input.input(&self.file);
        FilesInUse::new(schema, std::slice::from_ref(&input))?;
        console.announce(&input);
        let mut stream = input.open(ingest, &ByteCounter::default())?;
        let mut output = Output::stdout();
        let (mut exit, mut bytes) = (Exit::Success, Vec::new());
        let error = loop {
            match stream.next_event() {
                Ok(Some(Event::Record(record))) => {
                    console.warn_of_record(&input, record, || {});
                    bytes.clear();
                    let result = write(input.framing().encoding(), record, &mut bytes);
                    output.write(&bytes)?;
                    if let Err(rejection) = result {
                        output.flush()?;
                        console.alert(&console.renderer().rejection(&input, record, &rejection));
                        exit = Exit::Rejected;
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

/// What `read` makes of the bytes of `record` in `encoding`, with a rejection's positions in the file.
/// It is for a stream that is [only framed](Ingest::frames_only).
pub fn read_record<T>(
    encoding: Encoding,
    record: Record<'_>,
    read: impl FnOnce(&[u8]) -> Result<T, Rejection>,
) -> Result<T, Rejection> {
    if let Some(rejection) = record.rejection() {
        return Err(rejection.clone());
    }
    let bytes = match encoding {
        Encoding::Json => record.json().unwrap_or_default(),
        _ => record.bytes(),
    };
    read(bytes).map_err(|mut rejection| {
        record.relocate(&mut rejection);
        rejection
    })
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
