//! Turns JSON text (RFC 8259) into a tape.
//!
//! The scanner works on its own padded copy of the text, so the input is only read, and a zero
//! byte after the end stops every loop without a bounds check. Numbers and the escapes of values are
//! checked but not decoded. Keys are decoded in the copy, so that lookups never meet an escape.

mod copy;
mod grammar;
mod lanes;
mod lexer;
mod writer;

use grammar::Grammar;
#[cfg(target_arch = "x86_64")]
pub(crate) use lanes::Avx2;
pub(crate) use lanes::{Lanes, Portable};
pub(crate) use lexer::Lexer;
use lexer::Scanned;
pub use writer::{Excess, TapeWriter};

use crate::Value;
use crate::scan_error::{Cause, ScanError};
use crate::tape::{PADDING, RepeatFinder, Tape, TextTape, Token};

/// The longest text that a token can address: just under 1 GiB.
pub const MAX_TEXT_LEN: usize = Token::FIELD_MAX - PADDING;

/// Scans one text at a time, and holds its tape until the next.
pub struct Scanner {
    text: Vec<u8>,
    /// A bit for each byte of `text` that can end a string.
    stops: Vec<u8>,
    /// Empty, or the tokens of `text`.
    tokens: Vec<Token>,
    key_buffer: String,
    repeats: RepeatFinder,
    /// The grammar, compiled for vectors that this CPU has.
    grammar: Grammar,
}

impl Default for Scanner {
    fn default() -> Self {
        Self::new()
    }
}

impl Scanner {
    /// A scanner that uses the widest vectors that this CPU has.
    pub fn new() -> Self {
        Self { grammar: Grammar::fastest(), ..Self::portable() }
    }

    /// A scanner that uses only what every CPU of the target has.
    pub fn portable() -> Self {
        Self {
            text: Vec::new(),
            stops: Vec::new(),
            tokens: Vec::new(),
            key_buffer: String::new(),
            repeats: RepeatFinder::default(),
            grammar: Grammar::PORTABLE,
        }
    }

    /// Scans `input`, in which containers may nest `max_depth` deep. A leading byte-order mark is
    /// skipped. The tape keeps repeated keys until [`Scanner::resolve_repeats`].
    #[inline(always)]
    pub fn scan(&mut self, input: &[u8], max_depth: usize) -> Result<Value<'_>, ScanError> {
        if input.len() > MAX_TEXT_LEN {
            self.tokens.clear();
            return Err(ScanError { offset: 0, cause: Cause::TooLong });
        }

        // SAFETY: `grammar` was chosen for this CPU, and the text is short enough.
        match unsafe { (self.grammar.whole)(self, input, max_depth) } {
            Ok(()) => Ok(self.root()),
            Err(error) => {
                self.tokens.clear();
                Err(error.diagnosed(input))
            }
        }
    }

    /// Drops the tape, makes `input` the text, and gives a lexer at the start of its value.
    ///
    /// # Safety
    ///
    /// The CPU has the vectors `L`, and `input` is no longer than [`MAX_TEXT_LEN`].
    #[inline(always)]
    pub(crate) unsafe fn load<L: Lanes>(&mut self, input: &[u8]) -> Scanned<Lexer<L>> {
        self.tokens.clear();
        // SAFETY: the caller's promise. The lexer is made once the text is known to be UTF-8.
        unsafe {
            if !copy::copy_and_mark::<L>(self, input) {
                check_utf8(input)?;
            }
            Ok(Lexer::new(self, crate::content_start(input)))
        }
    }

    /// Makes the value at `start` the tape, and gives its end. Lexers must be made anew afterwards.
    ///
    /// # Safety
    ///
    /// A lexer has come to `start` since the text was [loaded](Scanner::load).
    #[inline(always)]
    pub(crate) unsafe fn scan_part(&mut self, start: usize, max_depth: usize) -> Option<usize> {
        self.tokens.clear();
        // SAFETY: the caller's promise, and `grammar` was chosen for this CPU.
        unsafe { (self.grammar.part)(self, start, max_depth) }.ok()
    }

    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub(crate) fn uses_avx2(&self) -> bool {
        self.grammar.is_avx2
    }

    /// # Safety
    ///
    /// `tokens` are scalars that a lexer has read from this text.
    #[inline(always)]
    pub(crate) unsafe fn tape_of<'t>(&'t self, tokens: &'t [Token]) -> TextTape<'t> {
        // SAFETY: the caller's promise.
        unsafe { TextTape::new(tokens, &self.text) }
    }

    /// The value of the last scan; `null` if that failed.
    #[inline]
    pub fn root(&self) -> Value<'_> {
        Value::new(self.tape().erase(), 0)
    }

    /// Drops each member that a later one with the same key replaces, and tells whether there was any.
    pub fn resolve_repeats(&mut self) -> bool {
        let mut finder = std::mem::take(&mut self.repeats);
        let repeats = finder.repeats(self.tape());
        self.repeats = finder;
        if !repeats.is_empty() {
            // Counts only shrink, so each token stays within the text.
            self.tokens =
                RepeatFinder::without(self.tape(), &self.tokens, &repeats, Token::with_len);
        }
        !repeats.is_empty()
    }

    #[inline(always)]
    pub(crate) fn tape(&self) -> TextTape<'_> {
        // SAFETY: `tokens` is empty, or the grammar made it from `text`, where it found each scalar
        // and checked each string, or a `TapeWriter` made both. A container has at least as many bytes as nested tokens.
        unsafe { TextTape::new(&self.tokens, &self.text) }
    }
}

#[inline(never)]
fn check_utf8(input: &[u8]) -> Scanned {
    // The faster check does not say where.
    let checked = simdutf8::basic::from_utf8(input).or_else(|_| std::str::from_utf8(input));
    checked
        .map(drop)
        .map_err(|error| ScanError { offset: error.valid_up_to(), cause: Cause::BadUtf8 })
}
