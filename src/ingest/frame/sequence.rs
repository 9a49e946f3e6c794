//! Frames a sequence of JSON values, and resynchronizes after a malformed one.
//!
//! Most sequences are JSON Lines, so a malformed line should be rejected alone. But a malformed
//! document that spans lines should stay one record, or pieces of it could pass as records. The
//! first column tells the two apart: inside a JSON document, a value can start a line only after
//! `,`, `:` or `[`.

use memchr::memchr;
use tapeline_ir::syntax::is_blank;
use tapeline_vm::Cause;

use super::brackets::{Brackets, Stop};
use super::gap::{After, Gap};
use super::{Frame, Framer, FramingError, Window};

pub(super) struct Sequence {
    state: State,
    /// Where the open record starts.
    start: u64,
    at: u64,
    gap: Gap,
    limit: u64,
    is_empty: bool,
    is_unclosed: bool,
}

enum State {
    Between,
    /// In a number, a literal, or what turns out to be neither.
    Word,
    Nested(Brackets, LineStarts),
    /// In text that is not JSON, up to the end of its line.
    Garbage,
    /// In the rest of a malformed document, up to a line that could start a record.
    Resynchronizing,
}

/// The lines of the open record that start with `{` or `[`, and so may be records themselves.
#[derive(Default)]
struct LineStarts {
    lines: u64,
    /// The depth at the latest one.
    depth: u64,
    /// Whether that one followed the one before as the next element of a list.
    is_list: bool,
    /// If the record's second line is one of them, its offset.
    second_line: Option<u64>,
}

impl LineStarts {
    /// Going back over more lines than this would take quadratic time.
    const MOST_REREAD: u64 = 2;

    /// Notes a line that starts with `first`, and says whether it must be a new record's.
    fn breaks_at(&mut self, at: u64, first: u8, brackets: &Brackets, is_second_line: bool) -> bool {
        let is_allowed = b",:[".contains(&brackets.last);
        if !matches!(first, b'{' | b'[') {
            return could_start_record(first) && !is_allowed && brackets.last != b'{';
        }
        // In a list with an element a line, this is one missing comma.
        if !is_allowed && !self.is_list {
            return true;
        }
        self.lines += 1;
        self.is_list = brackets.last == b',' && brackets.depth == self.depth;
        self.depth = brackets.depth;
        if is_second_line {
            self.second_line = Some(at);
        }
        false
    }

    /// Where to read again from, if a first line that was cut short has taken in the next.
    fn restart_at(&self) -> Option<u64> {
        self.second_line.filter(|_| self.lines <= Self::MOST_REREAD)
    }

    /// The same at the end of the stream, where a document that is cut off is as likely.
    fn restart_at_end(&self, brackets: &Brackets) -> Option<u64> {
        self.restart_at().filter(|_| {
            !self.is_list && self.depth == brackets.depth && b"]}".contains(&brackets.last)
        })
    }
}

/// A quote could too, but more likely starts a key.
fn could_start_record(byte: u8) -> bool {
    !is_blank(byte) && !b"\",:]}/*#".contains(&byte)
}

/// Whether `byte` ends a number or literal, in a sequence or in an array.
pub(super) fn ends_word(byte: u8) -> bool {
    is_blank(byte) || b"\",[]{}/".contains(&byte)
}

impl Sequence {
    pub(super) fn new(at: u64, comments: bool, limit: usize) -> Self {
        let gap = Gap::new(comments);
        let (state, limit) = (State::Between, limit as u64);
        Self { state, start: at, at, gap, limit, is_empty: true, is_unclosed: false }
    }

    #[inline]
    fn open(&mut self, first: u8) {
        self.start = self.at;
        self.at += 1;
        self.is_empty = false;
        self.state = match first {
            b'{' | b'[' | b'"' => {
                State::Nested(Brackets::after(first, self.gap), LineStarts::default())
            }
            _ if could_start_record(first) => State::Word,
            _ => State::Resynchronizing,
        };
    }

    /// Ends the open record at `end`, and goes on from there.
    #[inline]
    fn close(&mut self, input: &Window<'_>, end: u64) -> Frame {
        (self.state, self.at) = (State::Between, end);
        Frame::record(input.trimmed(self.start, end))
    }

    /// Whether the open record is all in memory, as it is up to the size limit.
    fn is_held(&self) -> bool {
        self.at - self.start <= self.limit
    }

    /// The open record so far, if it is all in memory.
    fn held<'w>(&self, input: &'w Window<'_>) -> Option<&'w [u8]> {
        self.is_held().then(|| &input.from(self.start)[..(self.at - self.start) as usize])
    }

    /// Whether the open record ends in a bracket in the first column, as one pretty-printed document does.
    fn ends_as_a_document(&self, input: &Window<'_>) -> bool {
        matches!(self.held(input).map(<[u8]>::trim_ascii_end), Some([.., b'\n', b']' | b'}']))
    }

    /// The bracket or quote at `at`, if the word before it is the byte-order mark of a joined file.
    fn opener_after_mark(&self, input: &Window<'_>) -> Option<u8> {
        let next = input.from(self.at).first().copied().filter(|next| b"{[\"".contains(next));
        next.filter(|_| self.held(input) == Some(tapeline_vm::BYTE_ORDER_MARK.as_bytes()))
    }

    /// Whether the word before `at` looks like a value. If not, the rest of its line is not one either.
    fn is_scalar(&self, input: &Window<'_>) -> bool {
        let stands_apart = match input.from(self.at).first() {
            Some(b',' | b']' | b'}') => false,
            Some(b'/') => self.gap.allows_comments,
            _ => true,
        };
        let is_value =
            |word: &[u8]| matches!(word, b"true" | b"false" | b"null") || is_numeric(word);
        stands_apart && self.held(input).is_some_and(is_value)
    }

    /// The end of the open array, object or string.
    #[inline]
    fn nested_end(&mut self, input: &Window<'_>) -> Option<u64> {
        let State::Nested(brackets, starts) = &mut self.state else { return None };
        let reread = loop {
            match brackets.run(input, &mut self.at)? {
                Stop::Closed => return Some(self.at),
                Stop::BrokenString if brackets.depth == 0 => return Some(self.at),
                Stop::BrokenString => {}
                Stop::CutOff => {
                    let (reread, last) = (starts.restart_at_end(brackets), brackets.last);
                    self.is_unclosed = reread.is_none()
                        && !self.ends_as_a_document(input)
                        && input.is_unclosed(self.start, last, self.limit);
                    break reread;
                }
                line => {
                    let first = input.from(self.at)[0];
                    if starts.breaks_at(self.at, first, brackets, matches!(line, Stop::SecondLine))
                    {
                        break starts.restart_at();
                    }
                }
            }
        };
        Some(reread.filter(|_| self.is_held()).unwrap_or(self.at))
    }
}

/// Tells numbers from the dates and times that start the lines of a log.
fn is_numeric(word: &[u8]) -> bool {
    let is_digits = |part: &[u8]| {
        let unsigned = if let [b'+' | b'-', rest @ ..] = part { rest } else { part };
        !unsigned.is_empty() && unsigned.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.'))
    };
    word.splitn(2, |byte| matches!(byte, b'e' | b'E')).all(is_digits)
}

impl Framer for Sequence {
    fn next(&mut self, input: &Window<'_>) -> Option<Frame> {
        loop {
            match self.state {
                State::Between => match self.gap.skip(input, &mut self.at)? {
                    After::Byte(first) => self.open(first),
                    After::End => {
                        return std::mem::take(&mut self.is_empty)
                            .then(|| Frame::error(self.at, FramingError::Empty));
                    }
                    After::OpenComment => {
                        self.is_empty = false;
                        return Some(Frame::error(self.at, FramingError::Json(Cause::CutOff)));
                    }
                },
                State::Nested(..) => {
                    return self.nested_end(input).map(|end| self.close(input, end));
                }
                State::Word => {
                    let found =
                        input.seek(&mut self.at, |text| text.iter().copied().position(ends_word));
                    if !found && !input.ended {
                        return None;
                    }
                    if self.is_scalar(input) {
                        return Some(self.close(input, self.at));
                    }
                    self.state = match self.opener_after_mark(input) {
                        Some(first) => {
                            self.at += 1;
                            State::Nested(Brackets::after(first, self.gap), LineStarts::default())
                        }
                        None => State::Garbage,
                    };
                }
                State::Garbage => {
                    let found = input.seek(&mut self.at, |text| memchr(b'\n', text));
                    return (found || input.ended).then(|| self.close(input, self.at));
                }
                State::Resynchronizing => match input.from(self.at).first() {
                    None => return input.ended.then(|| self.close(input, self.at)),
                    Some(&first) if input.follows_newline(self.at) && could_start_record(first) => {
                        return Some(self.close(input, self.at));
                    }
                    Some(_) => {
                        input.seek(&mut self.at, |text| {
                            memchr(b'\n', text).map(|newline| newline + 1)
                        });
                    }
                },
            }
        }
    }

    fn pending(&self) -> u64 {
        if let State::Between = self.state { self.at } else { self.start }
    }

    fn is_unclosed(&self) -> bool {
        self.is_unclosed
    }
}
