//! The JSON grammar, written once and compiled per vector type.

use std::hint::cold_path;

use super::lanes::{Lanes, Portable};
use super::lexer::{Lexer, Scanned};
use super::{Cause, Scanner};
use crate::Kind;
use crate::escape::unescape_into;
use crate::tape::{PADDING, Token};

/// The grammar, compiled for one vector type.
#[derive(Clone, Copy)]
pub(super) struct Grammar {
    /// Fills a scanner's text and tokens from the input, given the depth limit.
    ///
    /// The caller promises that the CPU has the vectors used, and that the input is no longer than
    /// [`MAX_TEXT_LEN`](super::MAX_TEXT_LEN).
    pub(super) whole: unsafe fn(&mut Scanner, &[u8], usize) -> Scanned,
    /// Fills the tokens from the value at an offset, given the depth limit, and gives the value's end.
    ///
    /// The caller promises what [`Lexer::new`] asks, and that there are no tokens.
    pub(super) part: unsafe fn(&mut Scanner, usize, usize) -> Scanned<usize>,
    pub(super) is_avx2: bool,
}

/// A [`Grammar`] for `$lanes`, whose functions have the given attributes.
macro_rules! grammar {
    ($lanes:ty $(, #[$features:meta])?) => {{
        $(#[$features])?
        unsafe fn whole(scanner: &mut Scanner, input: &[u8], max_depth: usize) -> Scanned {
            // SAFETY: the caller's promise. Loading leaves no tokens.
            unsafe {
                let lexer = scanner.load::<$lanes>(input)?;
                Parser::new(scanner, lexer, max_depth).document()
            }
        }
        $(#[$features])?
        unsafe fn part(scanner: &mut Scanner, start: usize, max_depth: usize) -> Scanned<usize> {
            // SAFETY: the caller's promise.
            let lexer = unsafe { Lexer::<$lanes>::new(scanner, start) };
            let mut parser = Parser::new(scanner, lexer, max_depth);
            parser.whole_value().map(|()| parser.lexer.at)
        }
        Grammar { whole, part, is_avx2: false }
    }};
}

impl Grammar {
    pub(super) const PORTABLE: Self = grammar!(Portable);

    pub(super) fn fastest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
        {
            let avx2 = grammar!(super::Avx2, #[target_feature(enable = "avx2,bmi1,bmi2")]);
            return Self { is_avx2: true, ..avx2 };
        }
        Self::PORTABLE
    }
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

struct Parser<'s, L> {
    /// Its tokens are reached through the pointer below, which stays in a register.
    scanner: &'s mut Scanner,
    lexer: Lexer<L>,
    tokens: *mut Token,
    count: usize,
    /// Below this count there is room for two more tokens, a key and its value.
    grow_at: usize,
    /// The innermost open container. Until it closes, its token's length names the one around it.
    open: usize,
    depth_left: usize,
}

/// In `Parser::open`: no container is open.
const OUTSIDE: usize = Token::FIELD_MAX;

impl<'s, L: Lanes> Parser<'s, L> {
    /// `lexer` reads the text of `scanner`, which has no tokens.
    #[inline(always)]
    fn new(scanner: &'s mut Scanner, lexer: Lexer<L>, max_depth: usize) -> Self {
        let (tokens, grow_at) =
            (scanner.tokens.as_mut_ptr(), scanner.tokens.capacity().saturating_sub(1));
        Self { scanner, lexer, tokens, count: 0, grow_at, open: OUTSIDE, depth_left: max_depth }
    }

    #[inline(always)]
    fn document(mut self) -> Scanned {
        self.whole_value()?;
        self.lexer.skip_blanks();
        if self.lexer.at != self.scanner.text.len() - PADDING {
            return self.lexer.fail(Cause::TrailingText);
        }
        Ok(())
    }

    #[inline(always)]
    fn whole_value(&mut self) -> Scanned {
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
            let byte = self.lexer.peek();
            if byte == b',' {
                self.lexer.at += 1;
                return Ok(true);
            }
            if byte == closer(kind) {
                self.close();
                return Ok(false);
            }
            if self.lexer.skip_blanks() == byte {
                let is_object = kind == Kind::Object;
                return self.lexer.fail(if is_object {
                    Cause::ExpectedCommaOrBrace
                } else {
                    Cause::ExpectedCommaOrBracket
                });
            }
        }
    }

    #[inline(always)]
    fn key(&mut self) -> Scanned {
        if !self.lexer.takes_quote() {
            if self.lexer.skip_blanks() != b'"' {
                return self.lexer.fail(Cause::ExpectedKey);
            }
            self.lexer.at += 1;
        }
        let start = self.lexer.at;
        self.lexer.skip_to_stop();
        if self.lexer.ahead().starts_with(b"\":") {
            self.push(Token::new(Kind::String, start, self.lexer.at - start));
            self.lexer.at += 2;
            return Ok(());
        }
        self.lexer.at = start;
        self.unusual_key()
    }

    /// A key with escapes, or with blanks before its colon.
    #[inline(always)]
    fn unusual_key(&mut self) -> Scanned {
        cold_path();
        let mut token = self.lexer.string()?;
        if token.is_escaped() {
            token = decode_key(self.scanner, token);
            // SAFETY: the same place in the same text, through new pointers.
            self.lexer = unsafe { Lexer::new(self.scanner, self.lexer.at) };
        }
        self.push(token);
        if self.lexer.skip_blanks() != b':' {
            return self.lexer.fail(Cause::ExpectedColon);
        }
        self.lexer.at += 1;
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self) -> Scanned<Next> {
        // Tests in order of frequency are predicted better than a jump table.
        let token = 'token: {
            if !self.lexer.takes_quote() {
                match self.lexer.skip_blanks() {
                    b'"' => self.lexer.at += 1,
                    first @ ..=b'9' => break 'token self.lexer.number(first)?,
                    b'{' => return self.container(Kind::Object, Next::Member),
                    b'[' => return self.container(Kind::Array, Next::Element),
                    _ => break 'token self.lexer.literal()?,
                }
            }
            self.lexer.string()?
        };
        self.push(token);
        Ok(Next::Separator)
    }

    #[inline(always)]
    fn container(&mut self, kind: Kind, inside: Next) -> Scanned<Next> {
        if self.depth_left == 0 {
            return self.lexer.fail(Cause::TooDeep);
        }
        let start = self.lexer.at;
        self.lexer.at += 1;
        if self.lexer.skip_blanks() == closer(kind) {
            self.lexer.at += 1;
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
        self.lexer.at += 1;
    }

    #[inline(always)]
    fn make_room(&mut self) {
        if self.count >= self.grow_at {
            cold_path();
            // SAFETY: `push` has written `count` tokens.
            (self.tokens, self.grow_at) = unsafe { grow(self.scanner, self.count, self.lexer.at) };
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
}

const fn closer(kind: Kind) -> u8 {
    if matches!(kind, Kind::Object) { b'}' } else { b']' }
}

/// Makes room for more tokens, and returns new values for `Parser::tokens` and `Parser::grow_at`.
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
