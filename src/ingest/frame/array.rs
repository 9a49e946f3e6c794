//! Frames the elements of one top-level array.
//!
//! A malformed element whose brackets and quotes pair up is rejected alone. After any other error,
//! elements cannot be told from the values nested in them, so framing stops.

use tapeline_vm::Cause;

use super::brackets::{Brackets, Stop};
use super::gap::{After, Gap};
use super::sequence::ends_word;
use super::{Content, Frame, Framer, FramingError, Window};

pub(super) struct Array {
    state: State,
    /// Where the open element starts.
    start: u64,
    at: u64,
    gap: Gap,
    limit: u64,
    /// The first byte of the latest element.
    opener: u8,
    /// Whether that is an object, and a `]` has closed it.
    is_mismatched: bool,
    is_unclosed: bool,
}

enum State {
    Expecting(Expected),
    Word,
    Nested(Brackets),
    Finished,
    Stuck,
}

#[derive(Clone, Copy)]
enum Expected {
    Bracket,
    FirstElement,
    Element,
    Comma,
    Nothing,
}

impl Array {
    pub(super) fn new(comments: bool, limit: usize) -> Self {
        Self {
            state: State::Expecting(Expected::Bracket),
            start: 0,
            at: 0,
            gap: Gap::new(comments),
            limit: limit as u64,
            opener: 0,
            is_mismatched: false,
            is_unclosed: false,
        }
    }

    /// Takes the `byte` after a gap.
    #[inline]
    fn step(&mut self, expected: Expected, byte: u8) -> Option<FramingError> {
        use Expected::{Bracket, Comma, Element, FirstElement, Nothing};
        (self.start, self.opener, self.is_mismatched) = (self.at, byte, false);
        self.state = match (expected, byte) {
            (_, b'/') if !self.gap.allows_comments => {
                return self.stop_with(FramingError::Json(Cause::Comment));
            }
            (Bracket, b'[') => State::Expecting(FirstElement),
            (Bracket, _) => return self.stop_with(FramingError::NoArray),
            (Nothing, _) => return self.stop_with(FramingError::Json(Cause::TrailingText)),
            (FirstElement | Element | Comma, b']') => State::Expecting(Nothing),
            (Comma, b',') => State::Expecting(Element),
            (Comma, _) => return self.stop_with(FramingError::Json(Cause::ExpectedCommaOrBracket)),
            (_, b',' | b'}') => return self.stop_with(FramingError::Json(Cause::ExpectedValue)),
            (_, b'{' | b'[' | b'"') => State::Nested(Brackets::after(byte, self.gap)),
            _ => State::Word,
        };
        self.at += 1;
        let is_trailing = matches!((expected, byte), (Element, b']')) && !self.gap.allows_comments;
        is_trailing.then_some(FramingError::Json(Cause::TrailingComma))
    }

    fn stop_with(&mut self, error: FramingError) -> Option<FramingError> {
        self.state = State::Stuck;
        Some(error)
    }

    fn close(&mut self, input: &Window<'_>, then: State) -> Frame {
        self.state = then;
        Frame::record(input.trimmed(self.start, self.at))
    }
}

impl Framer for Array {
    fn next(&mut self, input: &Window<'_>) -> Option<Frame> {
        const COMMA: State = State::Expecting(Expected::Comma);
        loop {
            match &mut self.state {
                &mut State::Expecting(expected) => {
                    let after = self.gap.skip(input, &mut self.at)?;
                    if let After::Byte(byte) = after {
                        let Some(error) = self.step(expected, byte) else { continue };
                        return Some(Frame::error(self.start, error));
                    }
                    self.state = State::Finished;
                    let error = match (after, expected) {
                        (After::End, Expected::Nothing) => return None,
                        // The element has taken the array's own `]`.
                        (After::End, _) if self.is_mismatched => {
                            self.is_unclosed = true;
                            return None;
                        }
                        (After::End, Expected::Bracket) => FramingError::Empty,
                        (After::End, _) => FramingError::OpenArray,
                        _ => FramingError::Json(Cause::CutOff),
                    };
                    return Some(Frame::error(self.at, error));
                }
                State::Nested(brackets) => match brackets.run(input, &mut self.at)? {
                    Stop::Closed => {
                        self.is_mismatched =
                            self.opener == b'{' && input.from(self.at - 1)[0] == b']';
                        return Some(self.close(input, COMMA));
                    }
                    Stop::BrokenString => return Some(self.close(input, State::Stuck)),
                    Stop::CutOff => {
                        self.is_unclosed = input.is_unclosed(self.start, brackets.last, self.limit);
                        return Some(self.close(input, State::Finished));
                    }
                    Stop::SecondLine | Stop::Opener => {}
                },
                State::Word
                    if input
                        .seek(&mut self.at, |text| text.iter().copied().position(ends_word)) =>
                {
                    return Some(self.close(input, COMMA));
                }
                // A number at the very end may have lost digits.
                State::Word if input.ended => {
                    let content = Content::Malformed(FramingError::OpenArray);
                    return Some(Frame { content, ..self.close(input, State::Finished) });
                }
                State::Word | State::Finished | State::Stuck => return None,
            }
        }
    }

    fn pending(&self) -> u64 {
        if let State::Word | State::Nested(_) = self.state { self.start } else { self.at }
    }

    fn is_stuck(&self) -> bool {
        matches!(self.state, State::Stuck)
    }

    fn is_unclosed(&self) -> bool {
        self.is_unclosed
    }
}
