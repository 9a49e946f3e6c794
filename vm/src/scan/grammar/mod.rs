//! The JSON grammar, written once and compiled per vector type.
//!
//! # Invariant
//!
//! The cursor only moves past bytes that it has seen to be other than zero. The padding is all
//! zeros, so the cursor never passes its first byte, and [`PADDING`] bytes from the cursor on are
//! always readable.

mod scalars;

use std::hint::cold_path;
use std::marker::PhantomData;
use std::slice;

use super::copy::copy_and_mark;
use super::lanes::{Lanes, Portable, Run};
use super::{Cause, ScanError, Scanner};
use crate::Kind;
use crate::content_start;
use crate::escape::unescape_into;
use crate::tape::{PADDING, Token};

type Scanned<T = ()> = Result<T, ScanError>;

/// Fills a scanner's text and tokens from the input, given the depth limit.
///
/// The caller promises that the CPU has the vectors used, that the input is no longer than
/// [`MAX_TEXT_LEN`](super::MAX_TEXT_LEN), and that there are no tokens.
pub(super) type Entry = unsafe fn(&mut Scanner, &[u8], usize) -> Scanned;

pub(super) fn fastest() -> Entry {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
    {
        return avx2;
    }
    portable
}

/// # Safety
///
/// See [`Entry`].
pub(super) unsafe fn portable(scanner: &mut Scanner, input: &[u8], max_depth: usize) -> Scanned {
    // SAFETY: the caller's promise.
    unsafe { Cursor::<Portable>::scan(scanner, input, max_depth) }
}

/// # Safety
///
/// See [`Entry`].
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
unsafe fn avx2(scanner: &mut Scanner, input: &[u8], max_depth: usize) -> Scanned {
    // SAFETY: the caller's promise.
    unsafe { Cursor::<super::lanes::Avx2>::scan(scanner, input, max_depth) }
}

/// What the grammar expects next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Member,
    Element,
    /// What follows a complete value.
    Separator,
    End,
}

struct Cursor<'s, L> {
    /// Its buffers are reached through the pointers below, which stay in registers.
    scanner: &'s mut Scanner,
    text: *mut u8,
    stops: *const u8,
    at: usize,
    tokens: *mut Token,
    count: usize,
    /// Below this count there is room for two more tokens, a key and its value.
    grow_at: usize,
    /// The innermost open container. Until it closes, its token's length names the one around it.
    open: usize,
    depth_left: usize,

    lanes: PhantomData<L>,
}

/// In `Cursor::open`: no container is open.
const OUTSIDE: usize = Token::FIELD_MAX;

impl<'s, L: Lanes> Cursor<'s, L> {
    /// # Safety
    ///
    /// See [`Entry`].
    #[inline(always)]
    unsafe fn scan(scanner: &'s mut Scanner, input: &[u8], max_depth: usize) -> Scanned {
        // SAFETY: the caller's promise.
        if !unsafe { copy_and_mark::<L>(scanner, input) } {
            check_utf8(input)?;
        }
        let cursor = Self {
            text: scanner.text.as_mut_ptr(),
            stops: scanner.stops.as_ptr(),
            at: content_start(input),
            tokens: scanner.tokens.as_mut_ptr(),
            count: 0,
            grow_at: scanner.tokens.capacity().saturating_sub(1),
            open: OUTSIDE,
            depth_left: max_depth,
            lanes: PhantomData,
            scanner,
        };
        cursor.document()
    }

    #[inline(always)]
    fn document(mut self) -> Scanned {
        self.make_room();
        let mut next = self.value()?;
        // Loops rather than a `match`, which would become an indirect jump at every bracket.
        while next != Next::End {
            while next == Next::Member {
                next = self.members()?;
            }
            while next == Next::Element {
                next = self.elements()?;
            }
            if next == Next::Separator {
                next = self.separator()?;
            }
        }
        self.skip_blanks();
        if self.at != self.scanner.text.len() - PADDING {
            return self.fail(Cause::TrailingText);
        }
        // SAFETY: `push` has written `count` tokens.
        unsafe { self.scanner.tokens.set_len(self.count) };
        Ok(())
    }

    /// Scans members until one opens a container or the object closes.
    #[inline(always)]
    fn members(&mut self) -> Scanned<Next> {
        loop {
            self.make_room();
            self.key()?;
            match self.value()? {
                Next::Separator if self.continues(Kind::Object)? => {}
                next => return Ok(next),
            }
        }
    }

    /// Scans elements until one opens a container or the array closes.
    #[inline(always)]
    fn elements(&mut self) -> Scanned<Next> {
        loop {
            self.make_room();
            match self.value()? {
                Next::Separator if self.continues(Kind::Array)? => {}
                next => return Ok(next),
            }
        }
    }

    /// After a complete value, closes containers until one goes on.
    #[inline(always)]
    fn separator(&mut self) -> Scanned<Next> {
        while self.open != OUTSIDE {
            if self.open_token().kind() == Kind::Object {
                if self.continues(Kind::Object)? {
                    return Ok(Next::Member);
                }
            } else if self.continues(Kind::Array)? {
                return Ok(Next::Element);
            }
        }
        Ok(Next::End)
    }

    /// Takes a comma, or else closes the open container, which is a `kind`.
    #[inline(always)]
    fn continues(&mut self, kind: Kind) -> Scanned<bool> {
        loop {
            let byte = self.peek();
            if byte == b',' {
                self.at += 1;
                return Ok(true);
            }
            if byte == closer(kind) {
                self.close();
                return Ok(false);
            }
            if self.skip_blanks() == byte {
                let is_object = kind == Kind::Object;
                return self.fail(if is_object {
                    Cause::ExpectedCommaOrBrace
                } else {
                    Cause::ExpectedCommaOrBracket
                });
            }
        }
    }

    #[inline(always)]
    fn key(&mut self) -> Scanned {
        if !self.takes_quote() {
            if self.skip_blanks() != b'"' {
                return self.fail(Cause::ExpectedKey);
            }
            self.at += 1;
        }
        let start = self.at;
        self.skip_to_stop();
        if self.ahead().starts_with(b"\":") {
            self.push(Token::new(Kind::String, start, self.at - start));
            self.at += 2;
            return Ok(());
        }
        self.at = start;
        self.unusual_key()
    }

    /// A key with escapes, or with blanks before its colon.
    #[inline(always)]
    fn unusual_key(&mut self) -> Scanned {
        cold_path();
        let mut token = self.string()?;
        if token.is_escaped() {
            token = decode_key(self.scanner, token);
            self.text = self.scanner.text.as_mut_ptr();
        }
        self.push(token);
        if self.skip_blanks() != b':' {
            return self.fail(Cause::ExpectedColon);
        }
        self.at += 1;
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self) -> Scanned<Next> {
        // Tests in order of frequency are predicted better than a jump table.
        let token = 'token: {
            if !self.takes_quote() {
                match self.skip_blanks() {
                    b'"' => self.at += 1,
                    first @ ..=b'9' => break 'token self.number(first)?,
                    b'{' => return self.container(Kind::Object, Next::Member),
                    b'[' => return self.container(Kind::Array, Next::Element),
                    _ => break 'token self.literal()?,
                }
            }
            self.string()?
        };
        self.push(token);
        Ok(Next::Separator)
    }

    #[inline(always)]
    fn container(&mut self, kind: Kind, inside: Next) -> Scanned<Next> {
        if self.depth_left == 0 {
            return self.fail(Cause::TooDeep);
        }
        let start = self.at;
        self.at += 1;
        if self.skip_blanks() == closer(kind) {
            self.at += 1;
            self.push(Token::new(kind, start, 0));
            return Ok(Next::Separator);
        }
        self.depth_left -= 1;
        let around = std::mem::replace(&mut self.open, self.count);
        self.push(Token::new(kind, start, around));
        Ok(inside)
    }

    #[inline(always)]
    fn close(&mut self) {
        let nested = self.count - self.open - 1;
        let token = self.open_token();
        let around = token.len();
        *token = token.with_len(nested);
        self.open = around;
        self.depth_left += 1;
        self.at += 1;
    }

    /// Moves past a quote, if one is next after at most a space, as it is in most text.
    #[inline(always)]
    fn takes_quote(&mut self) -> bool {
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
    fn skip_blanks(&mut self) -> u8 {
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
        // SAFETY: a vector is narrower than the padding (see the module's invariant), and the caller of `scan`
        // promised that the CPU has it.
        unsafe { L::load(self.text.add(self.at)) }.ends(run)
    }

    #[inline(always)]
    fn peek(&self) -> u8 {
        self.ahead()[0]
    }

    #[inline(always)]
    fn ahead(&self) -> &[u8] {
        // SAFETY: the module's invariant.
        unsafe { slice::from_raw_parts(self.text.add(self.at), PADDING) }
    }

    #[inline(always)]
    fn make_room(&mut self) {
        if self.count >= self.grow_at {
            cold_path();
            // SAFETY: `push` has written `count` tokens.
            (self.tokens, self.grow_at) = unsafe { grow(self.scanner, self.count, self.at) };
        }
    }

    #[inline(always)]
    fn push(&mut self, token: Token) {
        debug_assert!(self.count < self.scanner.tokens.capacity());
        // SAFETY: every path calls `make_room` and then pushes at most a key and a value.
        unsafe { self.tokens.add(self.count).write(token) };
        self.count += 1;
    }

    #[inline(always)]
    fn open_token(&mut self) -> &mut Token {
        debug_assert!(self.open < self.count);
        // SAFETY: only called inside a container, where `open` is the index of a pushed token.
        unsafe { &mut *self.tokens.add(self.open) }
    }

    #[inline(always)]
    fn fail<T>(&self, cause: Cause) -> Scanned<T> {
        cold_path();
        Err(ScanError { offset: self.at, cause })
    }
}

const fn closer(kind: Kind) -> u8 {
    if matches!(kind, Kind::Object) { b'}' } else { b']' }
}

/// Makes room for more tokens, and returns new values for `Cursor::tokens` and `Cursor::grow_at`.
///
/// The rest of the text is taken to be as dense as the `scanned` bytes, within limits that keep the steps
/// geometric. That wastes less than doubling would.
///
/// # Safety
///
/// The first `count` tokens are written.
#[inline(never)]
unsafe fn grow(scanner: &mut Scanner, count: usize, scanned: usize) -> (*mut Token, usize) {
    let expected = count as u64 * (scanner.text.len() - scanned) as u64 / (scanned as u64 + 1);
    let tokens = &mut scanner.tokens;
    // SAFETY: the caller's promise.
    unsafe { tokens.set_len(count) };
    tokens.reserve_exact(256 + count / 8 + expected.min(3 * count as u64) as usize);
    (tokens.as_mut_ptr(), tokens.capacity() - 1)
}

#[inline(never)]
fn check_utf8(input: &[u8]) -> Scanned {
    // The faster check does not say where.
    let checked = simdutf8::basic::from_utf8(input).or_else(|_| std::str::from_utf8(input));
    checked
        .map(drop)
        .map_err(|error| ScanError { offset: error.valid_up_to(), cause: Cause::BadUtf8 })
}

/// Overwrites an escaped key with its decoded form, which is shorter, and blanks.
#[inline(never)]
fn decode_key(scanner: &mut Scanner, token: Token) -> Token {
    let source = &mut scanner.text[token.offset()..][..token.len()];
    let raw = simdutf8::basic::from_utf8(source).unwrap_or_default();
    let decoded = unescape_into(raw, &mut scanner.key_buffer).as_bytes();
    let (key, gap) = source.split_at_mut(decoded.len());
    key.copy_from_slice(decoded);
    gap.fill(b' ');
    Token::new(Kind::String, token.offset(), decoded.len())
}
