//! Frames JSON Lines. It only finds the first and last line break of each read, which costs next
//! to nothing; the lines between are split where they are validated.

use memchr::{memchr, memrchr};
use tapeline_ir::syntax::{is_blank, last_non_blank, trim_start};

use super::lanes::{BLOCK, Lanes};
use super::sequence::Sequence;
use super::{Content, Frame, Framer, FramingError, Window};

pub(super) struct Lines {
    state: State,
    /// Where the open line starts.
    start: u64,
    /// There is no line break from `start` to here.
    at: u64,
    comments: bool,
    limit: usize,
}

enum State {
    /// At the top, where the file may turn out to be a pretty-printed document.
    Probing,
    Document(Sequence),
    /// Before the end of the open line, which has a frame to itself as it may be over the size limit.
    OpenLine,
    WholeLines,
}

impl Lines {
    pub(super) fn new(at: u64, comments: bool, limit: usize) -> Self {
        Self { state: State::Probing, start: at, at, comments, limit }
    }

    /// Whether a pretty-printed document starts here. `None` means that it takes more input to tell.
    fn probe(&self, input: &Window<'_>) -> Option<bool> {
        const REACH: usize = 4096;
        let reach = REACH.min(self.limit);
        let text = input.from(self.start);
        let is_all = input.ended || text.len() >= reach;
        is_pretty_printed(&text[..text.len().min(reach)], is_all).or(is_all.then_some(false))
    }

    fn lines_to(&mut self, end: u64, next: u64) -> Frame {
        let range = self.start..end;
        (self.start, self.at) = (next, next);
        Frame { range, content: Content::Lines }
    }
}

/// The length of the first line of `text`, without its `\n`.
///
/// The first two blocks are searched here. On a short line `memchr` costs a call, and branches on
/// the alignment of the text, which the CPU cannot predict.
#[inline(always)]
pub(in crate::ingest) fn line_length(text: &[u8]) -> usize {
    let mut searched = 0;
    for block in text.as_chunks().0.iter().take(2) {
        let newlines = Lanes::new(block).equal(b'\n');
        if newlines != 0 {
            return searched + newlines.trailing_zeros() as usize;
        }
        searched += BLOCK;
    }
    memchr(b'\n', &text[searched..]).map_or(text.len(), |index| searched + index)
}

/// Whether the first line of `text` leaves a value open, and the second goes on with it. `None`
/// if that is not yet clear, though with `is_all` no more text will come.
fn is_pretty_printed(text: &[u8], is_all: bool) -> Option<bool> {
    fn split_line(text: &[u8]) -> Option<(&[u8], &[u8])> {
        memchr(b'\n', text).map(|newline| (&text[..newline], &text[newline + 1..]))
    }
    let (first, rest) = split_line(trim_start(text))?;
    if !matches!((first[0], last_non_blank(first)?), (b'{' | b'[', b'{' | b'[' | b',')) {
        return Some(false);
    }
    let second = split_line(rest).map(|(line, _)| line).or(is_all.then_some(rest))?;
    let is_indented = second.len() > 1 && is_blank(second[0]);
    let is_member = trim_start(second).starts_with(b"\"") && second.contains(&b':');
    let opens_list = last_non_blank(first) == Some(b'[');
    Some(
        is_member
            || opens_list && (is_indented || matches!(last_non_blank(second), Some(b',' | b'{'))),
    )
}

impl Framer for Lines {
    fn next(&mut self, input: &Window<'_>) -> Option<Frame> {
        loop {
            match &mut self.state {
                State::Probing => {
                    self.state = if self.probe(input)? {
                        State::Document(Sequence::new(self.start, self.comments, self.limit))
                    } else {
                        State::OpenLine
                    };
                }
                State::Document(values) => {
                    let frame = values.next(input)?;
                    (self.start, self.at) = (values.pending(), values.pending());
                    self.state = State::Probing;
                    return Some(Frame {
                        content: Content::Malformed(FramingError::PrettyPrinted),
                        ..frame
                    });
                }
                State::OpenLine if input.seek(&mut self.at, |text| memchr(b'\n', text)) => {
                    self.state = State::WholeLines;
                    return Some(self.lines_to(self.at, self.at + 1));
                }
                State::OpenLine => {
                    return (input.ended && self.at > self.start)
                        .then(|| self.lines_to(self.at, self.at));
                }
                State::WholeLines => {
                    self.state = State::OpenLine;
                    if input.seek(&mut self.at, |text| memrchr(b'\n', text)) {
                        return Some(self.lines_to(self.at, self.at + 1));
                    }
                }
            }
        }
    }

    fn pending(&self) -> u64 {
        if let State::Document(values) = &self.state { values.pending() } else { self.start }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_ends_at_the_first_newline_or_with_the_text() {
        for length in 0..4 * BLOCK {
            for rest in ["".into(), "\n".into(), "\nx".repeat(2 * BLOCK)] {
                assert_eq!(
                    line_length(
                        ("é".repeat(length / 2) + &"x".repeat(length % 2) + &rest).as_bytes()
                    ),
                    length
                );
            }
        }
    }
}
