//! `tapeline infer`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::console::Console;
use crate::cli::documents::read_record;
use crate::cli::error::{CommandError, Exit, Result};
use crate::cli::identity::FileId;
use crate::cli::input::{Input, InputArgs, STANDARD};
use crate::cli::output::Output;
use crate::cli::progress::ByteCounter;
use crate::cli::same_file::FilesInUse;
use crate::cli::schema_args::{one_of, parse_size};
use crate::cli::walk;
use crate::ingest::{Event, Ingest};
use crate::{Inference, Limits, YamlVersion};

/// Print a JSON Schema that accepts the records, and is meant to accept later ones too
#[derive(Args)]
pub struct Infer {
    /// Files of records, plain or packed with gzip or zstd, folders or quoted globs; - is standard input
    #[arg(value_name = "FILE", default_value = STANDARD)]
    files: Vec<PathBuf>,
    /// Make the schema reject keys that were not seen, other than those of maps
    #[arg(long)]
    closed: bool,
    #[command(flatten)]
    input: InputArgs,
    /// Accept comments and trailing commas, as in .jsonc files
    #[arg(long)]
    allow_comments: bool,
    /// Read a YAML value with an unknown tag, such as !Ref, as if it had none
    #[arg(long)]
    ignore_yaml_tags: bool,
    /// What YAML's scalars mean; in 1.1, `yes` is true and 0640 is octal
    #[arg(long, value_name = "VERSION", default_value_t, value_parser = one_of!(YamlVersion))]
    yaml_version: YamlVersion,
    /// How deep arrays and objects may nest
    #[arg(long, value_name = "N", default_value_t = Limits::default().depth())]
    max_depth: usize,
    /// The size of the largest record, such as 65536, 500kB or 1MiB
    #[arg(long, value_name = "SIZE", default_value_t = Limits::default().record_bytes(), value_parser = parse_size)]
    max_record_bytes: usize,
}

/// Counts of records.
#[derive(Default)]
struct Counts {
    added: u64,
    left_out: u64,
}

impl Infer {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let inputs = self.inputs()?;
        let limits =
            Limits::default().with_depth(self.max_depth).with_record_bytes(self.max_record_bytes);
        let mut inference = Inference::with_limits(limits).closed(self.closed);
        let ingest = Ingest::new(inference.parsing_schema())
            .allow_comments(self.allow_comments)
            .ignore_yaml_tags(self.ignore_yaml_tags)
            .yaml_version(self.yaml_version)
            .frames_only();
        let mut counts = Counts::default();
        for input in &inputs {
            add_records(&mut inference, input, &ingest, console, &mut counts)?;
        }
        if counts.added == 0 {
            return Err(CommandError::Other("there is no record to infer a schema from".into()));
        }
        Output::print(inference.to_json_schema().as_bytes())?;
        Ok(if counts.left_out == 0 { Exit::Success } else { Exit::Rejected })
    }

    /// All of them exist. A folder does not bring the file that the shell has made for the schema.
    fn inputs(&self) -> Result<Vec<Input>> {
        let (stdout, mut inputs) = (FileId::of_stream(io::stdout()), Vec::new());
        for candidate in walk::candidates(&self.files, &self.input) {
            let walk::Candidate { input, is_found } = candidate?;
            let is_output =
                input.size()? == Some(0) && stdout.is_some() && input.identity() == stdout;
            inputs.extend((!(is_found && is_output)).then_some(input));
        }
        FilesInUse::with_schemas(&[], &inputs).map(|_| inputs)
    }
}

fn add_records(
    inference: &mut Inference,
    input: &Input,
    ingest: &Ingest,
    console: &Console,
    counts: &mut Counts,
) -> Result<()> {
    console.announce(input);
    let encoding = input.framing().encoding();
    let mut stream = input.open(ingest, &ByteCounter::default())?;
    let error = loop {
        let record = match stream.next_event() {
            Ok(Some(Event::Record(record))) => record,
            Ok(Some(_)) => continue,
            Ok(None) => break None,
            Err(error) => break Some(error),
        };
        console.warn_of_record(input, record, || {});
        match read_record(encoding, record, |bytes| inference.add_encoded(encoding, bytes)) {
            Ok(()) => counts.added += 1,
            Err(rejection) => {
                console.alert(&console.renderer().rejection(input, record, &rejection));
                counts.left_out += 1;
            }
        }
    };
    console.end_of_input(input, &stream, error)
}
