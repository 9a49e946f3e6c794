//! The frame of every command that turns each record of one input into a line of output.

use std::path::PathBuf;

use clap::Args;
use tapeline::ingest::{Event, Ingest, Record};
use tapeline::{Rejection, Schema, Status};

use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::input::{InputArgs, STANDARD};
use crate::output::Output;
use crate::overlap::FilesInUse;
use crate::progress::Meter;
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
    /// Prints, on a line of its own, what `answer` makes of the JSON text of each well-formed record.
    /// Rejections go to standard error. An answer of `None` prints nothing.
    pub fn answer_each<A: Into<Option<String>>>(
        &self,
        schema: &Schema,
        console: &Console,
        mut answer: impl FnMut(&[u8]) -> Result<A, Rejection>,
    ) -> Result<Exit, Failure> {
        let input = self.input.input(&self.file);
        FilesInUse::new(schema, std::slice::from_ref(&input))?;
        let ingest = Ingest::new(schema).allow_comments(self.schema.allow_comments);
        let mut stream = input.open(&ingest, &Meter::default())?;
        let mut output = Output::stdout();
        let mut exit = Exit::Success;
        let error = loop {
            match stream.next_event() {
                Ok(Some(Event::Record(record))) => match answer_one(record, &mut answer)
                    .map(A::into)
                {
                    Ok(Some(line)) => output.write_line(line.as_bytes())?,
                    Ok(None) => {}
                    Err(rejection) => {
                        output.flush()?;
                        console.alert(&console.renderer().rejection(&input, record, &rejection));
                        exit = Exit::Rejected;
                    }
                },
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

/// What `answer` makes of `record`, with a rejection's positions in the file.
pub fn answer_one<T>(
    record: Record<'_>,
    answer: impl FnOnce(&[u8]) -> Result<T, Rejection>,
) -> Result<T, Rejection> {
    match (record.rejection(), record.json()) {
        (Some(rejection), json) if json.is_none() || rejection.status() == Status::Malformed => {
            Err(rejection.clone())
        }
        (_, json) => answer(json.unwrap_or_default()).map_err(|mut rejection| {
            record.relocate(&mut rejection);
            rejection
        }),
    }
}
