//! Frames the documents of a YAML stream. YAML forbids `---` and `...` at the start of any line but
//! a marker, even inside a scalar, so finding them takes no parsing.

use memchr::memchr2;

use super::{Flaw, Frame, Framer, Window};
use crate::syntax::is_blank;

#[derive(Default)]
pub(super) struct Documents {
    state: State,
    /// Where the open document starts, with the comments and directives before its marker.
    start: u64,
    at: u64,
    has_marker: bool,
    has_content: bool,
    has_given: bool,
    limit: u64,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    LineStart,
    /// Before the first byte of the line that is neither blank nor a marker.
    Indent,
    RestOfLine,
    /// In a line that starts with `...`.
    EndMarker,
    Finished,
}

impl Documents {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit: limit as u64, ..Self::default() }
    }

    /// Ends the open document at `at`. One with no content is no record, like a blank line.
    fn close(&mut self, input: &Window<'_>) -> Option<Frame> {
        let range = input.trimmed(self.start, self.at);
        let is_record = self.has_content || range.end - range.start > self.limit;
        (self.start, self.has_marker, self.has_content) = (self.at, false, false);
        self.has_given |= is_record;
        is_record.then(|| Frame::record(range))
    }

    /// Takes one step, which may end a document. `None` means that it takes more input.
    fn step(&mut self, input: &Window<'_>) -> Option<Option<Frame>> {
        match self.state {
            State::LineStart => return self.line_start(input),
            State::Indent => {
                let found = input
                    .seek(&mut self.at, |text| text.iter().position(|byte| !b" \t".contains(byte)));
                found.then_some(())?;
                self.has_content |= !b"#\n\r".contains(&input.from(self.at)[0]);
                self.state = State::RestOfLine;
            }
            State::RestOfLine | State::EndMarker => {
                input.seek(&mut self.at, |text| memchr2(b'\n', b'\r', text)).then_some(())?;
                // In YAML, a CR alone ends a line too.
                self.at += match input.from(self.at) {
                    [b'\r'] if !input.ended => return None,
                    [b'\r', b'\n', ..] => 2,
                    _ => 1,
                };
                if let State::EndMarker = std::mem::take(&mut self.state) {
                    return Some(self.close(input));
                }
            }
            State::Finished => return None,
        }
        Some(None)
    }

    fn line_start(&mut self, input: &Window<'_>) -> Option<Option<Frame>> {
        let line = input.from(self.at);
        let markers = [b"---", b"..."];
        if line.is_empty() || !input.ended && markers.iter().any(|marker| marker.starts_with(line))
        {
            return None;
        }
        let [starts, ends] = markers
            .map(|marker| line.starts_with(marker) && line.get(3).copied().is_none_or(is_blank));
        if starts && (self.has_marker || self.has_content) {
            return Some(self.close(input));
        }
        let is_directive = line[0] == b'%' && !self.has_marker;
        self.state = match (ends, is_directive) {
            (true, _) => State::EndMarker,
            (_, true) => State::RestOfLine,
            _ => State::Indent,
        };
        self.has_marker |= starts;
        self.at += if starts { 3 } else { 0 };
        Some(None)
    }
}

impl Framer for Documents {
    fn next(&mut self, input: &Window<'_>) -> Option<Frame> {
        while let Some(closed) = self.step(input) {
            if closed.is_some() {
                return closed;
            }
        }
        if !input.ended || matches!(self.state, State::Finished) {
            return None;
        }
        self.state = State::Finished;
        self.close(input).or_else(|| (!self.has_given).then(|| Frame::flaw(self.at, Flaw::Empty)))
    }

    fn pending(&self) -> u64 {
        self.start
    }
}
