//! `tapeline transcode`.

use clap::{Args, ValueEnum};

use crate::Encoding;
use crate::cli::console::Console;
use crate::cli::documents::{DocumentArgs, read_record};
use crate::cli::error::{Exit, Result};

/// Validate each record, and write the valid ones in another encoding
#[derive(Args)]
pub struct Transcode {
    /// The encoding to write
    #[arg(long, value_name = "ENCODING")]
    to: Target,
    #[command(flatten)]
    documents: DocumentArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// One compact JSON value a line
    Json,
    /// A stream of MessagePack items
    #[cfg(feature = "msgpack")]
    Msgpack,
    /// A CBOR sequence
    #[cfg(feature = "cbor")]
    Cbor,
}

impl Transcode {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let to = match self.to {
            Target::Json => Encoding::Json,
            #[cfg(feature = "msgpack")]
            Target::Msgpack => Encoding::MessagePack,
            #[cfg(feature = "cbor")]
            Target::Cbor => Encoding::Cbor,
        };
        let schema = self.documents.schema.compile(console)?;
        let mut validator = schema.validator();
        let ingest = self.documents.schema.ingest(&schema).frames_only();
        self.documents.write_records(&schema, &ingest, console, |from, record, output| {
            read_record(from, record, |bytes| validator.transcode(from, bytes, to, output))?;
            output.extend((to == Encoding::Json).then_some(b'\n'));
            Ok(())
        })
    }
}
