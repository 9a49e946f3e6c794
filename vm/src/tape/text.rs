//! The scanner's tape: 8-byte tokens that point into a padded copy of the text.

use std::marker::PhantomData;
use std::ops::Range;
use std::{slice, str};

use super::{AnyTape, Item, Kind, Tape};
use crate::Number;
use crate::key::Key;

/// How many zero bytes follow the text, so that wide loads need no bounds check.
pub(crate) const PADDING: usize = 64;

/// The first byte of a text that a [`TapeWriter`](crate::TapeWriter) made. No JSON text starts with it.
pub(crate) const WRITTEN: u8 = 1;

/// From the low bits up: kind (3 bits), escaped (1), length (30), byte offset (30).
///
/// The length is in bytes for a scalar and in nested tokens for a container. A string's offset and
/// length leave out its quotes. A number counts as escaped if it has an exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token(u64);

impl Token {
    pub(crate) const FIELD_MAX: usize = (1 << 30) - 1;
    const ESCAPED: u64 = 1 << 3;
    const NULL: Self = Self(Kind::Null as u64);

    #[inline(always)]
    pub(crate) fn new(kind: Kind, offset: usize, len: usize) -> Self {
        Self(kind as u64 | (len as u64) << 4 | (offset as u64) << 34)
    }

    #[inline(always)]
    pub(crate) fn escaped(self) -> Self {
        Self(self.0 | Self::ESCAPED)
    }

    #[inline(always)]
    pub(crate) fn with_len(self, len: usize) -> Self {
        Self(self.0 & !((Self::FIELD_MAX as u64) << 4) | (len as u64) << 4)
    }

    #[inline(always)]
    pub(crate) fn kind(self) -> Kind {
        Kind::from_bits(self.0)
    }

    #[inline(always)]
    pub(crate) fn is_escaped(self) -> bool {
        self.0 & Self::ESCAPED != 0
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.0 >> 4) as usize & Self::FIELD_MAX
    }

    #[inline(always)]
    pub(crate) fn offset(self) -> usize {
        (self.0 >> 34) as usize
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TextTape<'t> {
    tokens: &'t [Token],
    text: &'t [u8],
}

impl<'t> TextTape<'t> {
    /// # Safety
    ///
    /// Unless `tokens` is empty, `text` ends in [`PADDING`] bytes, every token's offset plus length
    /// lies before them, and the bytes of every string token are UTF-8.
    #[inline(always)]
    pub(crate) unsafe fn new(tokens: &'t [Token], text: &'t [u8]) -> Self {
        const NO_TEXT: &[u8] = &[0; PADDING];
        Self { tokens, text: if tokens.is_empty() { NO_TEXT } else { text } }
    }

    #[inline(always)]
    fn item_of(self, token: Token) -> TextItem<'t> {
        TextItem { token, text: self.text.as_ptr(), tape: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn text_len(self) -> usize {
        self.text.len() - PADDING
    }

    /// Whether the text is JSON, in which values have places.
    pub(crate) fn is_scanned(self) -> bool {
        self.text[0] != WRITTEN
    }

    /// The offset of the first byte of the value at `at`.
    pub(crate) fn start(self, at: usize) -> usize {
        let token = self.item(at).token;
        token.offset() - usize::from(token.kind() == Kind::String)
    }

    /// The bytes that the value at `at` was scanned from.
    pub(crate) fn span(self, at: usize) -> Range<usize> {
        let token = self.item(at).token;
        let end = token.offset() + token.len();
        let end = match token.kind() {
            // A decoded key is shorter than its source; blanks fill the gap up to its quote.
            Kind::String => end + memchr::memchr(b'"', &self.text[end..]).map_or(0, |gap| gap + 1),
            Kind::Array | Kind::Object => self.container_end(at),
            _ => end,
        };
        self.start(at)..end
    }

    /// Tokens keep no closing brackets, so they are counted off behind the last nested token.
    fn container_end(self, at: usize) -> usize {
        let (mut last, mut open) = (at, 0);
        while let Some(child) = self.children(last).last() {
            (last, open) = (child, open + 1);
        }
        let from = if self.item(last).kind().is_container() {
            open += 1;
            self.start(last)
        } else {
            self.span(last).end
        };
        let closer = memchr::memchr2_iter(b']', b'}', &self.text[from..]).nth(open - 1);
        from + closer.map_or(0, |gap| gap + 1)
    }
}

impl<'t> Tape<'t> for TextTape<'t> {
    type Item = TextItem<'t>;

    #[inline(always)]
    fn len(self) -> usize {
        self.tokens.len()
    }

    #[inline(always)]
    fn item(self, at: usize) -> TextItem<'t> {
        let token = match self.tokens.get(at) {
            Some(&token) => token,
            None => {
                std::hint::cold_path();
                Token::NULL
            }
        };
        self.item_of(token)
    }

    #[inline(always)]
    fn pair(self, at: usize) -> Option<(TextItem<'t>, TextItem<'t>)> {
        let &[first, second] = super::pair(self.tokens, at)?;
        Some((self.item_of(first), self.item_of(second)))
    }

    #[inline(always)]
    fn up_to(self, end: usize) -> Self {
        Self { tokens: &self.tokens[..end.min(self.len())], ..self }
    }

    #[inline]
    fn erase(self) -> AnyTape<'t> {
        AnyTape::Text(self)
    }
}

/// A token and the text of the tape that it came from, for which [`TextTape::new`]'s promise holds.
#[derive(Clone, Copy)]
pub(crate) struct TextItem<'t> {
    token: Token,
    text: *const u8,
    tape: PhantomData<&'t [u8]>,
}

impl<'t> TextItem<'t> {
    /// # Safety
    ///
    /// [`TextTape::new`]'s promise holds for `token` and the text that starts at `text`.
    #[inline(always)]
    pub(crate) unsafe fn new(token: Token, text: *const u8) -> Self {
        Self { token, text, tape: PhantomData }
    }

    /// The token's bytes and `extra` more, at most [`PADDING`].
    #[inline(always)]
    fn bytes(self, extra: usize) -> &'t [u8] {
        assert!(extra <= PADDING);
        // SAFETY: offset plus length lies before the padding of the text, which lives for `'t`.
        unsafe {
            slice::from_raw_parts(self.text.add(self.token.offset()), self.token.len() + extra)
        }
    }
}

impl<'t> Item<'t> for TextItem<'t> {
    #[inline(always)]
    fn kind(self) -> Kind {
        self.token.kind()
    }

    #[inline(always)]
    fn nested(self) -> usize {
        std::hint::select_unpredictable(self.kind().is_container(), self.token.len(), 0)
    }

    #[inline(always)]
    fn raw(self) -> &'t str {
        if self.kind() != Kind::String {
            return "";
        }
        // SAFETY: the bytes of a string token are UTF-8.
        unsafe { str::from_utf8_unchecked(self.bytes(0)) }
    }

    #[inline(always)]
    fn is_escaped(self) -> bool {
        self.token.is_escaped()
    }

    #[inline(always)]
    fn key(self) -> Key<'t> {
        Key::padded(self.bytes(Key::SLACK))
    }

    #[inline(always)]
    fn number(self) -> Number<'t> {
        Number::from_bytes(self.bytes(0), self.token.is_escaped())
    }
}
