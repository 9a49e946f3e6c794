//! Passes valid records on to standard output, and sets the others aside in a dead-letter file,
//! each as one line of JSON with its place, its reasons and its text.
//!
//! ```text
//! cargo run --example dead_letter -- examples/order.schema.json dead.jsonl < examples/orders-with-mistakes.jsonl
//! ```

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};

use serde_json::json;
use tapeline::Schema;
use tapeline::ingest::{Event, Framing, Ingest, Record, Summary};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [schema, dead_letters] = &arguments[..] else {
        return Err("usage: dead_letter SCHEMA DEAD_LETTERS < RECORDS".into());
    };
    let schema = Schema::compile_file(schema)?;
    let mut accepted = BufWriter::new(io::stdout().lock());
    let mut dead_letters = BufWriter::new(File::create(dead_letters)?);
    let summary = consume(&schema, io::stdin(), &mut accepted, &mut dead_letters)?;
    eprintln!("{} passed on, {} set aside", summary.valid, summary.rejected());
    Ok(())
}

/// Writes each line of `input` to exactly one of the two outputs.
pub fn consume(
    schema: &Schema,
    input: impl Read + Send + 'static,
    accepted: &mut impl Write,
    dead_letters: &mut impl Write,
) -> Result<Summary, Box<dyn Error>> {
    let mut stream = Ingest::new(schema).framing(Framing::Lines).threads(0).stream(input);
    while let Some(event) = stream.next_event()? {
        match event {
            Event::Record(record) if record.is_valid() => {
                accepted.write_all(record.bytes())?;
                accepted.write_all(b"\n")?;
            }
            Event::Record(record) => writeln!(dead_letters, "{}", letter(&record))?,
            // Whoever reads our output should not have to wait for our input.
            Event::Idle => accepted.flush().and_then(|()| dead_letters.flush())?,
            // The rest of a record over the size limit, whose letter says where to find it.
            _ => {}
        }
    }
    accepted.flush()?;
    dead_letters.flush()?;
    Ok(stream.summary())
}

fn letter(record: &Record<'_>) -> serde_json::Value {
    let text = (!record.is_partial()).then(|| String::from_utf8_lossy(record.bytes()));
    json!({"line": record.line(), "offset": record.offset(), "why": record.rejection(), "text": text})
}
