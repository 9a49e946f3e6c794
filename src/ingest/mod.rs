//! Validates streams of records of any size, on one thread or many.
//!
//! Set up an [`Ingest`], open a [`Stream`] with it, and take [`Event`]s from that, in input order,
//! until there are no more. To stop early, drop the stream. Where there is no reader, as in an async
//! service, push the input into a [`Feed`] instead.
//!
//! ```
//! use tapeline::Schema;
//! use tapeline::ingest::{Event, Framing, Ingest};
//!
//! let schema = Schema::compile(r#"{"required": ["id"]}"#)?;
//! let ingest = Ingest::new(&schema).framing(Framing::Lines).threads(2);
//! let mut stream = ingest.stream(&b"{\"id\": 1}\n\n{}\n"[..]);
//! while let Some(event) = stream.next_event()? {
//!     if let Event::Record(record) = event && !record.is_valid() {
//!         assert_eq!((record.number(), record.line(), record.bytes()), (2, 3, &b"{}"[..]));
//!     }
//! }
//! assert_eq!((stream.summary().valid, stream.summary().invalid), (1, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A `source` cuts input into `chunk`s where a `frame`r finds the ends of records. `workers` run a
// `checker` over each, the `pipeline` returns them in order, and the `stream` gives their `record`s
// as `events`. A `feed` does the same with no pipeline.
mod checker;
mod chunk;
mod error;
mod events;
mod feed;
mod foreign;
mod frame;
mod pipeline;
mod record;
mod source;
mod stream;
mod summary;
mod traps;
mod workers;

use std::io::Read;
use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;

use tapeline_ir::syntax::{Dialect, SyntaxOptions, ending};

pub use events::{Event, StreamError};
pub use feed::Feed;
pub use record::Record;
pub use stream::Stream;
pub use summary::Summary;

use crate::{Encoding, Schema, YamlVersion};
use pipeline::{Local, ReadAhead};
use source::{Batch, Reader};
use workers::Workers;

/// How a stream is divided into records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// One or more JSON values, laid out in any way.
    #[default]
    Sequence,
    /// JSON Lines: each line that is not blank is a record.
    Lines,
    /// Exactly one JSON value.
    Single,
    /// The elements of one top-level array.
    Array,
    /// The documents of a YAML stream.
    #[cfg(feature = "yaml")]
    Yaml,
    /// MessagePack items, one after another.
    #[cfg(feature = "msgpack")]
    MessagePack,
    /// CBOR items, one after another (RFC 8742).
    #[cfg(feature = "cbor")]
    Cbor,
    /// One TOML document.
    #[cfg(feature = "toml")]
    Toml,
}

impl Framing {
    /// The framing that a file's extension stands for, in either case and before a `.gz` or `.zst`:
    /// lines for `.jsonl` and `.ndjson`, YAML for `.yaml` and `.yml`, TOML for `.toml`, MessagePack
    /// for `.msgpack` and `.mpk`, CBOR for `.cbor`, and else a sequence.
    pub fn of_path(path: impl AsRef<Path>) -> Self {
        match ending(path.as_ref()).as_str() {
            "jsonl" | "ndjson" => Self::Lines,
            #[cfg(feature = "yaml")]
            "yaml" | "yml" => Self::Yaml,
            #[cfg(feature = "toml")]
            "toml" => Self::Toml,
            #[cfg(feature = "msgpack")]
            "msgpack" | "mpk" => Self::MessagePack,
            #[cfg(feature = "cbor")]
            "cbor" => Self::Cbor,
            _ => Self::Sequence,
        }
    }

    /// The encoding of the records. For all text that is JSON, which YAML and TOML are
    /// [translated](Record::json) to.
    #[inline]
    pub fn encoding(self) -> Encoding {
        match self {
            #[cfg(feature = "msgpack")]
            Self::MessagePack => Encoding::MessagePack,
            #[cfg(feature = "cbor")]
            Self::Cbor => Encoding::Cbor,
            _ => Encoding::Json,
        }
    }
}

/// The options of a run. Clones share their threads, so use one for all files.
#[derive(Clone, Debug)]
#[must_use]
pub struct Ingest(Options);

#[derive(Clone, Debug)]
struct Options {
    schema: Schema,
    framing: Framing,
    /// What the file's name says that it is, if that is a format which is not read.
    named_format: Option<foreign::Format>,
    syntax: SyntaxOptions,
    verdict_only: bool,
    frames_only: bool,
    chunk_bytes: Option<usize>,
    workers: Arc<Workers>,
}

impl Ingest {
    /// Checks a [`Framing::Sequence`] against `schema` on the calling thread, and explains rejects.
    pub fn new(schema: &Schema) -> Self {
        Self(Options {
            schema: schema.clone(),
            framing: Framing::default(),
            named_format: None,
            syntax: SyntaxOptions::default(),
            verdict_only: false,
            frames_only: false,
            chunk_bytes: None,
            workers: Workers::new(1),
        })
    }

    /// Sets how streams are divided into records.
    pub fn framing(self, framing: Framing) -> Self {
        Self(Options { framing, ..self.0 })
    }

    /// Goes by a file's name: sets [`Framing::of_path`], and allows comments if it ends in `.jsonc`.
    pub fn for_path(mut self, path: impl AsRef<Path>) -> Self {
        let ending = ending(path.as_ref());
        self.0.named_format = foreign::Format::of_ending(&ending);
        let allow_comments = self.0.syntax.allow_comments || ending == "jsonc";
        self.framing(Framing::of_path(path)).allow_comments(allow_comments)
    }

    /// Sets how many threads validate, up to 512. 0 is one for each core; 1, the default, is the
    /// calling thread alone. They are a rayon pool of their own, started on first need.
    pub fn threads(self, threads: usize) -> Self {
        const MOST: usize = 512;
        let count = NonZero::new(threads).or_else(|| std::thread::available_parallelism().ok());
        let workers = Workers::new(count.map_or(1, NonZero::get).min(MOST));
        Self(Options { workers, ..self.0 })
    }

    /// Accepts comments and trailing commas in JSON.
    pub fn allow_comments(mut self, allow_comments: bool) -> Self {
        self.0.syntax.allow_comments = allow_comments;
        self
    }

    /// Reads a YAML value with an unknown tag, such as `!Ref`, as if it had none.
    pub fn ignore_yaml_tags(mut self, ignore: bool) -> Self {
        self.0.syntax.ignore_yaml_tags = ignore;
        self
    }

    /// Sets what scalars mean in YAML. The default is 1.2.
    pub fn yaml_version(mut self, version: YamlVersion) -> Self {
        self.0.syntax.yaml_version = version;
        self
    }

    /// Skips explanations: no record has a [`Record::rejection`].
    pub fn verdict_only(self, verdict_only: bool) -> Self {
        Self(Options { verdict_only, ..self.0 })
    }

    /// Not stable API. Lets each plain JSON or binary record pass unread, for a command that validates
    /// it in the course of other work.
    #[doc(hidden)]
    pub fn frames_only(self) -> Self {
        Self(Options { frames_only: true, ..self.0 })
    }

    /// The same options and threads, for another schema.
    #[cfg(feature = "cli")]
    pub(crate) fn with_schema(&self, schema: &Schema) -> Self {
        Self(Options { schema: schema.clone(), ..self.0.clone() })
    }

    /// Sets how many bytes are read, and handed to a thread, at a time: from 1 to 16 MiB. It
    /// changes no result, and the default suits nearly all uses.
    pub fn chunk_bytes(self, bytes: usize) -> Self {
        Self(Options { chunk_bytes: Some(bytes.clamp(1, chunk::Chunk::HUGE)), ..self.0 })
    }

    /// The records of `reader`, which needs no buffering.
    ///
    /// With several threads, a long input is read ahead on one more. If the stream is dropped, that
    /// thread drops `reader` when the read that it is in returns.
    pub fn stream(&self, reader: impl Read + Send + 'static) -> Stream<'static> {
        if self.0.workers.count == 1 {
            return self.stream_local(reader);
        }
        let options = Arc::new(self.0.clone());
        Stream::new(ReadAhead::new(Reader::new(reader, &options, 1), Arc::clone(&options)), options)
    }

    /// Like [`Ingest::stream`], for a reader that must stay on the calling thread. Reading and
    /// validating then take turns, so several threads gain less.
    pub fn stream_local<'r>(&self, reader: impl Read + 'r) -> Stream<'r> {
        let chunks_at_once = 4 * self.0.workers.count - 3;
        self.local(Reader::new(reader, &self.0, chunks_at_once))
    }

    /// Takes each of `records` as one record: a YAML or TOML document or a binary item if that is
    /// the framing, else a JSON value.
    pub fn batch<'r>(&self, records: &'r [impl AsRef<[u8]>]) -> Stream<'r> {
        self.local(Batch { records, chunk_bytes: self.0.chunk_bytes() })
    }

    /// Takes its input in pushes, and validates on the calling thread whatever [`Ingest::threads`] says.
    pub fn feed(&self) -> Feed {
        Feed::new(self.clone().threads(1).0)
    }

    fn local<'r>(&self, source: impl source::Source + 'r) -> Stream<'r> {
        let options = Arc::new(self.0.clone());
        Stream::new(Local::new(source, Arc::clone(&options)), options)
    }
}

impl Options {
    fn encoding(&self) -> Encoding {
        self.framing.encoding()
    }

    #[inline]
    fn is_binary(&self) -> bool {
        self.encoding() != Encoding::Json
    }

    /// Whether a record's bytes are not its JSON form.
    fn is_translated(&self) -> bool {
        self.is_binary() || self.dialect() != Dialect::Json
    }

    fn dialect(&self) -> Dialect {
        match self.framing {
            #[cfg(feature = "yaml")]
            Framing::Yaml => Dialect::Yaml,
            #[cfg(feature = "toml")]
            Framing::Toml => Dialect::Toml,
            _ if self.syntax.allow_comments => Dialect::Jsonc,
            _ => Dialect::Json,
        }
    }

    /// One thread does best when a chunk stays in its cache; several, when they seldom have to meet.
    fn chunk_bytes(&self) -> usize {
        self.chunk_bytes.unwrap_or(if self.workers.count == 1 { 128 << 10 } else { 512 << 10 })
    }

    /// The size of the largest record.
    fn limit(&self) -> usize {
        self.schema.limits().record_bytes()
    }
}
