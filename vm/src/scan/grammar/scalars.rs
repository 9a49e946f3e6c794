//! Literals, numbers and strings. The cursor's [invariant](super#invariant) holds here too.

use std::hint::cold_path;

use super::{Cursor, Scanned};
use crate::escape::read_escape;
use crate::scan::lanes::{Lanes, Run};
use crate::tape::Token;
use crate::{Cause, Kind};

impl<L: Lanes> Cursor<'_, L> {
    #[inline(always)]
    pub(super) fn literal(&mut self) -> Scanned<Token> {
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
    pub(super) fn number(&mut self, first: u8) -> Scanned<Token> {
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
        let mut kind = Kind::Integer;
        if self.peek() == b'.' {
            kind = Kind::Decimal;
            self.fraction(start, ends)?;
        }
        if self.peek() | 0x20 == b'e' {
            cold_path();
            self.exponent()?;
            return Ok(Token::new(Kind::Decimal, start, self.at - start).escaped());
        }
        Ok(Token::new(kind, start, self.at - start))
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
    fn exponent(&mut self) -> Scanned {
        self.at += 1;
        self.at += usize::from(matches!(self.peek(), b'+' | b'-'));
        let start = self.at;
        self.skip(Run::Digits);
        self.has_digits_since(start)
    }

    #[inline(always)]
    fn has_digits_since(&self, start: usize) -> Scanned {
        if self.at == start { self.fail(Cause::BadNumber) } else { Ok(()) }
    }

    /// The string whose opening quote is just behind the cursor.
    #[inline(always)]
    pub(super) fn string(&mut self) -> Scanned<Token> {
        let start = self.at;
        self.skip_to_stop();
        let mut token = Token::new(Kind::String, start, self.at - start);
        if self.peek() != b'"' {
            cold_path();
            self.skip_escapes()?;
            token = Token::new(Kind::String, start, self.at - start).escaped();
        }
        self.at += 1;
        Ok(token)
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
