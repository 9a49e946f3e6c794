//! Where records come from: a file or standard input, perhaps compressed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::Encoding;
use crate::cli::decompress::decompressed;
use crate::cli::error::{CommandError, Result};
use crate::cli::identity::FileId;
use crate::cli::progress::ByteCounter;
use crate::ingest::{Framing, Ingest, Stream};

/// The file name that stands for standard input or output.
pub const STANDARD: &str = "-";

/// A smaller file is done sooner than it is handed to other threads.
const WORTH_THREADS: u64 = 32 << 10;

#[derive(Args)]
pub struct InputArgs {
    /// How the input is divided into records
    #[arg(short, long, value_name = "FORMAT", default_value = "auto")]
    input: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// By the name: .jsonl and .ndjson are jsonl, .yaml and .yml are yaml, .toml is toml, .msgpack and .mpk are msgpack, .cbor is cbor; else one or more JSON values
    Auto,
    /// Exactly one JSON value
    Json,
    /// One JSON value a line
    #[value(alias = "ndjson")]
    Jsonl,
    /// Each element of one top-level array
    Array,
    /// Each document of a YAML stream
    #[cfg(feature = "yaml")]
    Yaml,
    /// One TOML document
    #[cfg(feature = "toml")]
    Toml,
    /// Each item of a MessagePack stream
    #[cfg(feature = "msgpack")]
    Msgpack,
    /// Each item of a CBOR sequence
    #[cfg(feature = "cbor")]
    Cbor,
}

impl InputArgs {
    /// The input that `path` names.
    pub fn input(&self, path: &Path) -> Input {
        let framing = match self.input {
            Format::Auto => Framing::of_path(path),
            Format::Json => Framing::Single,
            Format::Jsonl => Framing::Lines,
            Format::Array => Framing::Array,
            #[cfg(feature = "yaml")]
            Format::Yaml => Framing::Yaml,
            #[cfg(feature = "toml")]
            Format::Toml => Framing::Toml,
            #[cfg(feature = "msgpack")]
            Format::Msgpack => Framing::MessagePack,
            #[cfg(feature = "cbor")]
            Format::Cbor => Framing::Cbor,
        };
        Input { path: path.to_owned(), name: path.display().to_string(), framing }
    }
}

pub struct Input {
    path: PathBuf,
    name: String,
    framing: Framing,
}

impl Input {
    pub fn is_stdin(&self) -> bool {
        self.path.as_os_str() == STANDARD
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The name as it was given, for programs.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name for people.
    pub fn label(&self) -> &str {
        if self.is_stdin() { "<stdin>" } else { &self.name }
    }

    pub fn role(&self) -> String {
        if self.is_stdin() { "standard input".into() } else { format!("the input {}", self.name) }
    }

    pub fn framing(&self) -> Framing {
        self.framing
    }

    pub fn is_binary(&self) -> bool {
        self.framing.encoding() != Encoding::Json
    }

    pub fn identity(&self) -> Option<FileId> {
        if self.is_stdin() { FileId::of_stream(io::stdin()) } else { FileId::of_path(&self.path) }
    }

    /// The size as stored, which a pipe does not have. Fails if there is no such file.
    pub fn size(&self) -> Result<Option<u64>> {
        if self.is_stdin() {
            return Ok(None);
        }
        let metadata = fs::metadata(&self.path).map_err(|error| self.unreadable(error))?;
        if metadata.is_dir() {
            return Err(self.unreadable(io::ErrorKind::IsADirectory.into()));
        }
        Ok(metadata.is_file().then_some(metadata.len()))
    }

    /// Starts on the records. `counter` counts the bytes as stored.
    pub fn open(&self, ingest: &Ingest, counter: &ByteCounter) -> Result<Stream<'static>> {
        let reader = if self.is_stdin() {
            decompressed(counter.watch(io::stdin()))
        } else {
            File::open(&self.path).and_then(|file| decompressed(counter.watch(file)))
        };
        let reader = reader.map_err(|error| self.unreadable(error))?;
        let ingest = ingest.clone().for_path(&self.path).framing(self.framing);
        let is_small = matches!(self.size(), Ok(Some(..WORTH_THREADS)));
        Ok(if is_small { ingest.threads(1).chunk_bytes(WORTH_THREADS as usize) } else { ingest }
            .stream(reader))
    }

    pub fn unreadable(&self, error: io::Error) -> CommandError {
        CommandError::reading(if self.is_stdin() { "standard input" } else { &self.name }, error)
    }
}
