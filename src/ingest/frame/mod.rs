//! Framing: finds where records start and end, without parsing them.
//!
//! A framer is a state machine over stream offsets. It looks at each byte a bounded number of times,
//! and what it finds never depends on how the bytes were divided into reads.

mod array;
#[cfg(any(feature = "cbor", feature = "msgpack"))]
mod binary;
mod brackets;
mod foreign;
mod gap;
mod lanes;
mod lines;
mod sequence;
#[cfg(feature = "yaml")]
mod yaml;

use std::ops::Range;

use tapeline_vm::{Cause, Scanner};

pub(super) use foreign::Probe;
pub(super) use lines::line_length;

use super::error::FramingError;
use super::foreign::Format;
use super::{Framing, Options};

pub(super) trait Framer: Send {
    /// The next frame that `input` completes.
    fn next(&mut self, input: &Window<'_>) -> Option<Frame>;

    /// The first offset that may be part of a frame still to come.
    fn pending(&self) -> u64;

    /// Whether the bytes from [`Framer::pending`] on cannot be framed.
    fn is_stuck(&self) -> bool {
        false
    }

    /// Whether the last record was left open, and so has taken in what may have been others.
    fn is_unclosed(&self) -> bool {
        false
    }

    /// The format of the open record, if it is known not to be JSON.
    fn foreign_format(&self) -> Option<Format> {
        None
    }
}

pub(super) fn framer(options: &Options) -> Box<dyn Framer> {
    let (comments, limit) = (options.syntax.allow_comments, options.limit());
    match options.framing {
        Framing::Sequence => Box::new(sequence::Sequence::new(0, comments, limit)),
        Framing::Lines => Box::new(lines::Lines::new(0, comments, limit)),
        Framing::Single => Box::new(Single::default()),
        Framing::Array => Box::new(array::Array::new(comments, limit)),
        #[cfg(feature = "yaml")]
        Framing::Yaml => Box::new(yaml::Documents::new(limit)),
        #[cfg(feature = "toml")]
        Framing::Toml => Box::new(Single { given: None, may_be_empty: true }),
        #[cfg(feature = "msgpack")]
        Framing::MessagePack => binary::framer(tapeline_ir::binary::MessagePack, options),
        #[cfg(feature = "cbor")]
        Framing::Cbor => binary::framer(tapeline_ir::binary::Cbor, options),
    }
}

/// The part of the stream that is in memory. It reaches back to [`Framer::pending`], or, once that
/// is more than the size limit behind, to [`Window::LOOKBACK`] bytes before the newest read.
pub(super) struct Window<'t> {
    pub(super) text: &'t [u8],
    /// The offset of `text`.
    pub(super) base: u64,
    /// Whether the stream ends here.
    pub(super) ended: bool,
}

impl Window<'_> {
    pub(super) const LOOKBACK: usize = 8;

    fn end(&self) -> u64 {
        self.base + self.text.len() as u64
    }

    fn from(&self, offset: u64) -> &[u8] {
        &self.text[(offset - self.base) as usize..]
    }

    fn follows_newline(&self, offset: u64) -> bool {
        offset > self.base && self.from(offset - 1)[0] == b'\n'
    }

    /// `start..end` without a final line break.
    fn trimmed(&self, start: u64, end: u64) -> Range<u64> {
        start..end - u64::from(end > start && self.follows_newline(end))
    }

    /// Whether the record from `start`, which the end of the stream has left open after the byte
    /// `last`, is unclosed because of an error. If it is sound that far, it was merely cut off.
    fn is_unclosed(&self, start: u64, last: u8, limit: u64) -> bool {
        let is_cut_off = || {
            let error = Scanner::new().scan(self.from(start).trim_ascii_end(), usize::MAX).err();
            error.is_some_and(|error| error.cause == Cause::CutOff)
        };
        b"]}".contains(&last) && (self.end() - start > limit || !is_cut_off())
    }

    /// Moves `at` to the next byte that `search` finds, or else to the end, and says which.
    fn seek(&self, at: &mut u64, search: impl FnOnce(&[u8]) -> Option<usize>) -> bool {
        let found = search(self.from(*at));
        *at = found.map_or(self.end(), |gap| *at + gap as u64);
        found.is_some()
    }
}

pub(super) struct Frame {
    pub(super) range: Range<u64>,
    pub(super) content: Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Record,
    /// Whole lines. Splitting them is left to the thread that validates them.
    Lines,
    /// A record that the framer knows to be malformed.
    Malformed(FramingError),
    /// The start of a record over the size limit, with its format if that is not JSON.
    Partial(Option<Format>),
    /// More of such a record.
    Overflow {
        last: bool,
    },
}

impl Frame {
    fn record(range: Range<u64>) -> Self {
        Self { range, content: Content::Record }
    }

    /// An error between records, which has a place but no bytes.
    fn error(at: u64, error: FramingError) -> Self {
        Self { range: at..at, content: Content::Malformed(error) }
    }
}

/// Takes the whole stream as one record.
#[derive(Default)]
struct Single {
    given: Option<u64>,
    may_be_empty: bool,
}

impl Framer for Single {
    fn next(&mut self, input: &Window<'_>) -> Option<Frame> {
        (input.ended && self.given.replace(input.end()).is_none()).then(|| match input.end() {
            0 if !self.may_be_empty => Frame::error(0, FramingError::Empty),
            end => Frame::record(input.trimmed(0, end)),
        })
    }

    fn pending(&self) -> u64 {
        self.given.unwrap_or(0)
    }
}
