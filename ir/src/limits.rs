//! The bounds on what one record or schema may cost.

use std::fmt;

use serde::Serialize;
use tapeline_vm::Halt;

/// The bounds on what one record or schema may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    depth: usize,
    record_bytes: usize,
    schema_bytes: usize,
    errors: usize,
    work: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self { depth: 1024, record_bytes: 256 << 20, schema_bytes: 64 << 20, errors: 100, work: 1 }
    }
}

impl Limits {
    /// Sets how deep arrays and objects may nest in a record. The default is 1,024.
    ///
    /// Schema documents may nest this deep too, and always as deep as the default.
    #[must_use]
    pub fn with_depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// Sets the size of the largest record. The default is 256 MiB; the most is just under 1 GiB.
    #[must_use]
    pub fn with_record_bytes(self, bytes: usize) -> Self {
        Self { record_bytes: bytes.min(tapeline_vm::MAX_TEXT_LEN), ..self }
    }

    /// Sets the total size of a schema's documents. The default is 64 MiB; the most is just under 1 GiB.
    #[must_use]
    pub fn with_schema_bytes(self, bytes: usize) -> Self {
        Self { schema_bytes: bytes.min(tapeline_vm::MAX_TEXT_LEN), ..self }
    }

    /// Sets how many errors are reported for one record. The default is 100; the least is 1.
    #[must_use]
    pub fn with_errors(self, errors: usize) -> Self {
        Self { errors: errors.max(1), ..self }
    }

    /// Multiplies the work that one record may take, which grows with its size and the schema's.
    /// The default, and the least, is 1.
    #[must_use]
    pub fn with_work(self, factor: u32) -> Self {
        Self { work: factor.max(1), ..self }
    }

    /// See [`Limits::with_depth`].
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// See [`Limits::with_record_bytes`].
    pub fn record_bytes(&self) -> usize {
        self.record_bytes
    }

    /// See [`Limits::with_schema_bytes`].
    pub fn schema_bytes(&self) -> usize {
        self.schema_bytes
    }

    /// See [`Limits::with_errors`].
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// See [`Limits::with_work`].
    pub fn work(&self) -> u32 {
        self.work
    }
}

/// How deep a schema document may nest.
pub fn schema_depth(limits: &Limits) -> usize {
    limits.depth.max(Limits::default().depth)
}

/// Bounds a search's memory, to about 100 MB, however large the budget of a large record is.
pub(crate) const BACKTRACKING_ENTRIES: usize = 1 << 22;

/// A limit that a record ran into, with its setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "cause", content = "limit", rename_all = "camelCase")]
#[non_exhaustive]
pub enum Limit {
    /// See [`Limits::with_depth`].
    Depth(usize),
    /// See [`Limits::with_record_bytes`].
    RecordBytes(usize),
    /// See [`Limits::with_work`].
    Work(u32),
    /// The record reached references that go round in a cycle without moving on in it.
    Cycle,
    /// A YAML document, with its aliases written out, is more than this many bytes of JSON. The
    /// bound grows with the document's size and with [`Limits::with_work`], up to the size limit.
    Expansion(usize),
    /// A pattern's search has more than this many choices open. No option raises the bound.
    Backtracking(usize),
}

/// The limit that stopped a run which no observer paused.
pub fn from_halt(halt: Halt, limits: &Limits) -> Limit {
    match halt {
        Halt::Cycle => Limit::Cycle,
        Halt::Backtracking => Limit::Backtracking(BACKTRACKING_ENTRIES),
        Halt::TooDeep => Limit::Depth(limits.depth),
        Halt::OutOfWork | Halt::Paused => Limit::Work(limits.work),
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Depth(depth) => {
                write!(f, "arrays and objects nest deeper than the depth limit of {depth}")
            }
            Limit::RecordBytes(bytes) => {
                write!(f, "the record is larger than the record size limit of {bytes} bytes")
            }
            Limit::Work(factor) => {
                write!(f, "checking the record takes more than the work limit (factor {factor})")
            }
            Limit::Expansion(bytes) => {
                write!(
                    f,
                    "with its aliases written out, the YAML document is over the expansion limit of {bytes} bytes"
                )
            }
            Limit::Backtracking(entries) => write!(
                f,
                "a string is too long for a pattern, whose search needs over {entries} backtracking entries; write the pattern without lookaround and backreferences, or repeat a character class instead of a group"
            ),
            Limit::Cycle => f.write_str(
                "the record reaches a reference cycle in the schema that consumes no data",
            ),
        }
    }
}
