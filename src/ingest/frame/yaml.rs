//! Frames the documents of a YAML stream. YAML forbids `---` and `...` at the start of any line but
//! a marker, even inside a scalar, so finding them takes no parsing.

use memchr::memchr2;
use tapeline_ir::syntax::is_blank;
use tapeline_vm::{BYTE_ORDER_MARK, content_start};

use super::{Frame, Framer, FramingError, Window};

#[derive(Default)]
pub(super) struct Documents {
    state: State,
    /// Where the open document starts, with the comments and directives before its marker.
    start: u64,
    at: u64,
    seen: Seen,
    has_given: bool,
    has_comment: bool,
    limit: u64,
}

/// What the open document has so far.
#[derive(Default)]
struct Seen {
    directive: bool,
    start_marker: bool,
    content: bool,
    end_marker: bool,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    LineStart,
    /// Before the first byte of the line that is neither blank nor a marker.
    Indent,
    RestOfLine,
    Finished,
}

impl Documents {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit: limit as u64, ..Self::default() }
    }

    /// Ends the open document at `at`. One with no content is no record, like a blank line.
    fn close(&mut self, input: &Window<'_>) -> Option<Frame> {
        let range = input.trimmed(self.start, self.at);
        let seen = std::mem::take(&mut self.seen);
        // Without `---` after it, a line that starts with `%` is an error, and may be meant as data.
        let is_stray = seen.directive && !seen.start_marker;
        let is_record = seen.content || is_stray || range.end - range.start > self.limit;
        self.start = self.at;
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
                let first = input.from(self.at)[0];
                self.seen.content |= !b"#\n\r".contains(&first);
                self.has_comment |= first == b'#';
                self.state = State::RestOfLine;
            }
            State::RestOfLine => {
                input.seek(&mut self.at, |text| memchr2(b'\n', b'\r', text)).then_some(())?;
                // In YAML, a CR alone ends a line too.
                self.at += match input.from(self.at) {
                    [b'\r'] if !input.ended => return None,
                    [b'\r', b'\n', ..] => 2,
                    _ => 1,
                };
                self.state = State::LineStart;
                if self.seen.end_marker {
                    return Some(self.close(input));
                }
            }
            State::Finished => return None,
        }
        Some(None)
    }

    fn line_start(&mut self, input: &Window<'_>) -> Option<Option<Frame>> {
        let whole = input.from(self.at);
        // Each document may have a mark of its own, as when files are joined.
        let line = &whole[content_start(whole)..];
        let may_become = |token: &str| !input.ended && token.as_bytes().starts_with(line);
        if whole.is_empty() || ["---", "...", BYTE_ORDER_MARK].into_iter().any(may_become) {
            return None;
        }
        let [starts, ends] = [b"---", b"..."]
            .map(|marker| line.starts_with(marker) && line.get(3).copied().is_none_or(is_blank));
        if starts && (self.seen.start_marker || self.seen.content) {
            return Some(self.close(input));
        }
        let is_directive = line.starts_with(b"%") && !self.seen.start_marker;
        self.state = if is_directive { State::RestOfLine } else { State::Indent };
        self.seen.directive |= is_directive;
        self.seen.start_marker |= starts;
        self.seen.end_marker = ends;
        self.at += (whole.len() - line.len()) as u64 + if starts || ends { 3 } else { 0 };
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
        let error = if self.has_comment { FramingError::OnlyComments } else { FramingError::Empty };
        self.close(input).or_else(|| (!self.has_given).then(|| Frame::error(self.at, error)))
    }

    fn pending(&self) -> u64 {
        self.start
    }
}
