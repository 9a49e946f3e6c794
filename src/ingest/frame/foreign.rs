//! Frames input in another format as one malformed record, in place of one for each line.

use memchr::memmem;

use super::{Content, Frame, Framer, FramingError, Window, lines, sequence};
use crate::ingest::foreign::Format;
use crate::ingest::{Framing, Options};

/// Looks at the start of an input that should be JSON, before its framer does.
#[derive(Clone, Copy)]
pub(in crate::ingest) struct Probe {
    named: Option<Format>,
    framing: Framing,
    comments: bool,
    limit: usize,
}

impl Probe {
    pub(in crate::ingest) fn new(options: &Options) -> Option<Self> {
        use Framing::{Array, Lines, Sequence, Single};
        matches!(options.framing, Sequence | Lines | Single | Array).then(|| Self {
            named: options.named_format,
            framing: options.framing,
            comments: options.syntax.allow_comments,
            limit: options.limit(),
        })
    }

    /// The framer that is to take over, if any. The outer `None` means that it takes more input to tell.
    pub(in crate::ingest) fn framer(self, input: &Window<'_>) -> Option<Option<Box<dyn Framer>>> {
        const REACH: usize = 16 << 10;
        let reach = REACH.min(self.limit);
        let head = &input.text[..input.text.len().min(reach)];
        let is_all = input.ended || head.len() == reach;
        let Some(format) = Format::detect(head, is_all, self.named)? else { return Some(None) };
        Some(Some(Box::new(Foreign { probe: self, format, at: 0, state: State::Open })))
    }

    /// The framer for JSON from `at` on, if the framing allows more than one top-level value.
    fn resume(self, at: u64) -> Option<Box<dyn Framer>> {
        match self.framing {
            Framing::Sequence => {
                Some(Box::new(sequence::Sequence::new(at, self.comments, self.limit)))
            }
            Framing::Lines => Some(Box::new(lines::Lines::new(at, self.comments, self.limit))),
            _ => None,
        }
    }
}

/// The record ends with the input, or in text before a line that starts as a JSON object does.
struct Foreign {
    probe: Probe,
    format: Format,
    at: u64,
    state: State,
}

enum State {
    Open,
    Resumed(Box<dyn Framer>),
    Finished,
}

impl Framer for Foreign {
    fn next(&mut self, input: &Window<'_>) -> Option<Frame> {
        const OBJECT: &[u8] = b"\n{\"";
        match &mut self.state {
            State::Open => {}
            State::Resumed(framer) => return framer.next(input),
            State::Finished => return None,
        }
        let found = self.format.has_lines().then(|| memmem::find(input.from(self.at), OBJECT));
        let start = found.flatten().map(|gap| self.at + gap as u64 + 1);
        (self.at, self.state) = match start.and_then(|at| Some((at, self.probe.resume(at)?))) {
            Some((at, framer)) => (at, State::Resumed(framer)),
            None if input.ended => (input.end(), State::Finished),
            None => {
                self.at = input.end().saturating_sub(OBJECT.len() as u64 - 1);
                return None;
            }
        };
        let content = Content::Malformed(FramingError::Foreign(self.format));
        Some(Frame { range: input.trimmed(0, self.at), content })
    }

    fn pending(&self) -> u64 {
        match &self.state {
            State::Open => 0,
            State::Resumed(framer) => framer.pending(),
            State::Finished => self.at,
        }
    }

    fn is_unclosed(&self) -> bool {
        matches!(&self.state, State::Resumed(framer) if framer.is_unclosed())
    }

    fn foreign_format(&self) -> Option<Format> {
        matches!(self.state, State::Open).then_some(self.format)
    }
}
