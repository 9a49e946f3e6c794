//! Reads the tokens of JSON from a scanner's text, for the grammar and for the predicted pass.

use std::hint::cold_path;
use std::marker::PhantomData;
use std::slice;

use super::Scanner;
use super::lanes::{Lanes, Portable, Run};
use crate::escape::read_escape;
use crate::tape::{PADDING, TextItem, Token};
use crate::{Cause, Kind, ScanError};

pub(super) type Scanned<T = ()> = Result<T, ScanError>;

/// A cursor in a scanner's text. It holds pointers rather than the scanner, so that it stays in registers.
///
/// # Invariant
///
/// The cursor only moves past bytes that it has seen to be other than zero. The padding is all
/// zeros, so the cursor never passes its first byte, and [`PADDING`] bytes from the cursor on are
/// always readable.
#[derive(Clone, Copy)]
pub(crate) struct Lexer<L> {
    text: *const u8,
    stops: *const u8,
    pub(super) at: usize,
    lanes: PhantomData<L>,
}

impl<L: Lanes> Lexer<L> {
    /// # Safety
    ///
    /// The CPU has the vectors `L`. The scanner has loaded a text, which is UTF-8, and `at` is between two
    /// of its tokens. The lexer is not used once the text is changed or dropped.
    #[inline(always)]
    pub(crate) unsafe fn new(scanner: &Scanner, at: usize) -> Self {
        Self { text: scanner.text.as_ptr(), stops: scanner.stops.as_ptr(), at, lanes: PhantomData }
    }

    /// The same cursor, for code that is compiled without the vectors `L`.
    #[inline(always)]
    pub(crate) fn portable(self) -> Lexer<Portable> {
        Lexer { text: self.text, stops: self.stops, at: self.at, lanes: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn at(&self) -> usize {
        self.at
    }

    /// # Safety
    ///
    /// The next `len` bytes are whole tokens and blanks.
    #[inline(always)]
    pub(crate) unsafe fn advance(&mut self, len: usize) {
        self.at += len;
    }

    /// # Safety
    ///
    /// This lexer has read `token`, and the text stays as it is for `'t`.
    #[inline(always)]
    pub(crate) unsafe fn item<'t>(&self, token: Token) -> TextItem<'t> {
        // SAFETY: the caller's promise.
        unsafe { TextItem::new(token, self.text) }
    }

    /// # Safety
    ///
    /// The bytes end within the padding, and the text stays as it is for `'t`.
    #[inline(always)]
    pub(crate) unsafe fn bytes<'t>(&self, start: usize, len: usize) -> &'t [u8] {
        // SAFETY: the caller's promise.
        unsafe { slice::from_raw_parts(self.text.add(start), len) }
    }

    /// Whether the text goes on as `expected`, in the bytes that `mask` has a bit for.
    #[inline(always)]
    pub(crate) fn matches(&self, expected: &[u8; 32], mask: u32) -> bool {
        let (mut same, mut at) = (0, 0);
        while at < expected.len() {
            // SAFETY: both have 32 bytes (see the invariant), and the CPU has the vectors.
            let (found, expected) = unsafe {
                (L::load(self.text.add(self.at + at)), L::load(expected.as_ptr().add(at)))
            };
            same |= found.same(expected).bits() << at;
            at += L::WIDTH;
        }
        !same & mask == 0
    }

    /// Moves past blanks, and then past `byte` if it is next. That is punctuation.
    #[inline(always)]
    pub(crate) fn takes(&mut self, byte: u8) -> bool {
        debug_assert!(byte.is_ascii_punctuation());
        if self.peek() != byte && self.skip_blanks() != byte {
            return false;
        }
        self.at += 1;
        true
    }

    /// Moves past a colon, which must be next, and a space after it.
    #[inline(always)]
    pub(crate) fn colon(&mut self) -> Option<()> {
        self.takes(b':').then_some(())?;
        if self.peek() == b' ' {
            self.at += 1;
        }
        Some(())
    }

    /// Moves to the next quote, whatever stands before it, unless there is none.
    #[inline(always)]
    pub(crate) fn skip_to_quote(&mut self) -> bool {
        loop {
            self.skip_to_stop();
            match self.peek() {
                b'"' => return true,
                0 => return false,
                _ => self.at += 1,
            }
        }
    }

    /// Moves past a quote, if one is next after at most a space, as it is in most text.
    #[inline(always)]
    pub(crate) fn takes_quote(&mut self) -> bool {
        if self.peek() == b'"' {
            self.at += 1;
        } else if self.ahead().starts_with(b" \"") {
            self.at += 2;
        } else {
            return false;
        }
        true
    }

    /// Moves past white space and returns the byte after it.
    #[inline(always)]
    pub(crate) fn skip_blanks(&mut self) -> u8 {
        let mut byte = self.peek();
        if byte > b' ' {
            return byte;
        }
        // One space, as after `:` and `,`, is too common to pay for a vector.
        if byte == b' ' {
            self.at += 1;
            byte = self.peek();
            if byte > b' ' {
                return byte;
            }
        }
        self.skip(Run::Blanks);
        self.peek()
    }

    /// Moves past `run`.
    #[inline(always)]
    fn skip(&mut self, run: Run) {
        self.skip_given(self.ends_ahead(run), run);
    }

    /// As [`Cursor::skip`], after a first look that found `ends`.
    #[inline(always)]
    fn skip_given(&mut self, mut ends: u32, run: Run) {
        while ends == 0 {
            cold_path();
            self.at += L::WIDTH;
            ends = self.ends_ahead(run);
        }
        self.at += ends.trailing_zeros() as usize;
    }

    #[inline(always)]
    fn ends_ahead(&self, run: Run) -> u32 {
        // SAFETY: a vector is narrower than the padding (see the invariant), and the CPU has it.
        unsafe { L::load(self.text.add(self.at)) }.ends(run)
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> u8 {
        self.ahead()[0]
    }

    #[inline(always)]
    pub(crate) fn ahead(&self) -> &[u8] {
        // SAFETY: the invariant.
        unsafe { slice::from_raw_parts(self.text.add(self.at), PADDING) }
    }

    #[inline(always)]
    pub(super) fn fail<T>(&self, cause: Cause) -> Scanned<T> {
        cold_path();
        Err(ScanError { offset: self.at, cause })
    }

    #[inline(always)]
    pub(crate) fn literal(&mut self) -> Scanned<Token> {
        let ahead = self.ahead();
        // Booleans are told apart without a branch, since data makes them unpredictable.
        let (is_true, is_false) = (ahead.starts_with(b"true"), ahead.starts_with(b"false"));
        let kind = Kind::from_bits(
            u64::from(is_true) * Kind::True as u64 + u64::from(is_false) * Kind::False as u64,
        );
        if kind == Kind::Null && !ahead.starts_with(b"null") {
            return self.fail(Cause::ExpectedValue);
        }
        let token = Token::new(kind, self.at, 4 + usize::from(is_false));
        self.at += token.len();
        Ok(token)
    }

    #[inline(always)]
    pub(crate) fn number(&mut self, first: u8) -> Scanned<Token> {
        let start = self.at;
        let kind = self.mantissa(first)?;
        if self.has_exponent() {
            self.exponent(start)
        } else {
            Ok(Token::new(kind, start, self.at - start))
        }
    }

    /// Moves past a number but for its exponent. `first` is the byte at the cursor.
    #[inline(always)]
    pub(crate) fn mantissa(&mut self, first: u8) -> Scanned<Kind> {
        let (start, sign) = (self.at, usize::from(first == b'-'));
        // The look starts at the sign, so that it need not wait to learn whether there is one.
        let ends = self.ends_ahead(Run::Digits) ^ sign as u32;
        let (digits, leading) = (start + sign, self.ahead()[sign]);
        self.skip_given(ends, Run::Digits);
        if self.at == digits {
            self.at = if leading == 0 { digits } else { start };
            return self.fail(Cause::ExpectedValue);
        }
        if (leading == b'0') & (self.at > digits + 1) {
            self.at = start;
            return self.fail(Cause::BadNumber);
        }
        if self.peek() != b'.' {
            return Ok(Kind::Integer);
        }
        self.fraction(start, ends)?;
        Ok(Kind::Decimal)
    }

    /// Moves past the point at the cursor and its digits. The look from `from`, which found `ends`, has
    /// mostly seen their end too.
    #[inline(always)]
    fn fraction(&mut self, from: usize, ends: u32) -> Scanned {
        self.at += 1;
        let (start, after_point) = (self.at, ends & ends.wrapping_sub(1));
        if after_point == 0 {
            cold_path();
            self.skip(Run::Digits);
        } else {
            self.at = from + after_point.trailing_zeros() as usize;
        }
        self.has_digits_since(start)
    }

    #[inline(always)]
    pub(crate) fn has_exponent(&self) -> bool {
        self.peek() | 0x20 == b'e'
    }

    /// Moves past the exponent at the cursor, and gives the number that started at `first`.
    #[inline(always)]
    pub(crate) fn exponent(&mut self, first: usize) -> Scanned<Token> {
        cold_path();
        self.at += 1;
        self.at += usize::from(matches!(self.peek(), b'+' | b'-'));
        let start = self.at;
        self.skip(Run::Digits);
        self.has_digits_since(start)?;
        Ok(Token::new(Kind::Decimal, first, self.at - first).escaped())
    }

    #[inline(always)]
    fn has_digits_since(&self, start: usize) -> Scanned {
        if self.at == start { self.fail(Cause::BadNumber) } else { Ok(()) }
    }

    /// The string whose opening quote is just behind the cursor.
    #[inline(always)]
    pub(crate) fn string(&mut self) -> Scanned<Token> {
        let start = self.at;
        if self.plain_string() {
            Ok(Token::new(Kind::String, start, self.at - 1 - start))
        } else {
            self.escaped_string(start)
        }
    }

    /// Moves past the rest of a string if it has no escape, and otherwise to the first stop in it.
    #[inline(always)]
    pub(crate) fn plain_string(&mut self) -> bool {
        self.skip_to_stop();
        if self.peek() != b'"' {
            cold_path();
            return false;
        }
        self.at += 1;
        true
    }

    /// Goes on with a string that was not plain, and whose content started at `start`.
    #[inline(always)]
    pub(crate) fn escaped_string(&mut self, start: usize) -> Scanned<Token> {
        self.skip_escapes()?;
        self.at += 1;
        Ok(Token::new(Kind::String, start, self.at - 1 - start).escaped())
    }

    /// Goes on from a stop that is no quote to the end of the string.
    #[inline(always)]
    fn skip_escapes(&mut self) -> Scanned {
        loop {
            match self.peek() {
                b'"' => return Ok(()),
                b'\\' => self.at += read_escape(self.ahead()).or_else(|cause| self.fail(cause))?.1,
                ..b' ' => return self.fail(Cause::ControlCharacter),
                _ => self.skip_to_stop(),
            }
        }
    }

    /// Moves to the next quote, backslash or control character.
    #[inline(always)]
    pub(super) fn skip_to_stop(&mut self) {
        // The first look stands apart from the loop, which most strings are too short to enter.
        let mut stops = self.stops_ahead();
        while stops == 0 {
            cold_path();
            self.at += 56;
            stops = self.stops_ahead();
        }
        self.at += stops.trailing_zeros() as usize;
    }

    /// The stops among at least the next 56 bytes.
    #[inline(always)]
    fn stops_ahead(&self) -> u64 {
        // SAFETY: there is a bit for each byte of the padding, which covers these 64 (see the invariant).
        u64::from_le(unsafe { self.stops.add(self.at / 8).cast::<u64>().read_unaligned() })
            >> (self.at % 8)
    }
}
