//! Makes a tape from values that a source hands over one by one, for records that are not JSON text.
//!
//! Strings and digits are copied into the scanner's text, so the tape is the scanner's own kind, numbers
//! stay exact, and the source need not outlive a call.

use std::mem::MaybeUninit;

use super::{MAX_TEXT_LEN, Scanner};
use crate::tape::{Kind, PADDING, Token, WRITTEN};

/// Which limit a written record has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    /// Containers nest too deep.
    Depth,
    /// Its JSON text would be too long.
    Size,
}

/// Takes one value after another, in the order of JSON text.
#[derive(Default)]
pub struct TapeWriter {
    text: Vec<u8>,
    tokens: Vec<Token>,
    /// The positions of the containers that have not ended, outermost first.
    open: Vec<usize>,
    in_object: bool,
    expects_key: bool,
    /// Whether a call came where JSON has no place for it.
    is_disordered: bool,
    max_depth: usize,
    max_size: usize,
    excess: Option<Excess>,
    /// Checks the syntax of numbers that come as text.
    numbers: Option<Box<Scanner>>,
    /// Memory for the text of a number.
    pub(crate) digits: String,
}

impl TapeWriter {
    /// Starts on a record, in the memory of `scanner`, which has no tape until [`TapeWriter::finish`].
    #[inline]
    pub fn start(&mut self, scanner: &mut Scanner, max_depth: usize, max_size: usize) {
        self.text = std::mem::take(&mut scanner.text);
        self.tokens = std::mem::take(&mut scanner.tokens);
        self.text.clear();
        self.text.push(WRITTEN);
        self.tokens.clear();
        self.open.clear();
        (self.in_object, self.expects_key, self.is_disordered) = (false, false, false);
        (self.max_depth, self.max_size, self.excess) =
            (max_depth, max_size.min(MAX_TEXT_LEN), None);
    }

    /// Gives `scanner` its memory back, with no tape.
    pub fn abandon(&mut self, scanner: &mut Scanner) {
        self.tokens.clear();
        scanner.tokens = std::mem::take(&mut self.tokens);
        scanner.text = std::mem::take(&mut self.text);
    }

    /// Makes what was written the tape of `scanner`, and gives its size in bytes.
    ///
    /// # Panics
    ///
    /// If the calls did not spell one JSON value.
    #[inline]
    pub fn finish(&mut self, scanner: &mut Scanner) -> Result<usize, Excess> {
        if let Some(excess) = self.excess.or_else(|| self.is_too_long().then_some(Excess::Size)) {
            self.abandon(scanner);
            return Err(excess);
        }
        let is_one_value = self.tokens.first().is_some_and(|root| {
            let nested = if root.kind().is_container() { root.len() } else { 0 };
            nested + 1 == self.tokens.len()
        });
        assert!(
            is_one_value && self.open.is_empty() && !self.is_disordered,
            "a record is one value, in which each member has a key and each container an end"
        );
        // A container's count of tokens must lie within the text, as a scalar's length does.
        let size = self.text.len().max(self.tokens.len());
        self.text.resize(size + PADDING, 0);
        scanner.text = std::mem::take(&mut self.text);
        scanner.tokens = std::mem::take(&mut self.tokens);
        Ok(size)
    }

    /// Whether a limit has been passed, so that nothing more need be written.
    #[inline]
    pub fn is_over_limit(&self) -> bool {
        self.excess.is_some()
    }

    /// Writes `null`.
    #[inline]
    pub fn null(&mut self) {
        self.mark(Kind::Null);
    }

    /// Writes `true` or `false`.
    #[inline]
    pub fn boolean(&mut self, value: bool) {
        self.mark(if value { Kind::True } else { Kind::False });
    }

    /// Writes a whole number.
    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) {
        self.expect_value();
        self.copy(Kind::Integer, itoa::Buffer::new().format(value), false);
    }

    /// Writes the shortest decimal that reads back as `value`, and tells whether there is one.
    #[inline]
    pub fn float(&mut self, value: impl zmij::Float + Into<f64>) -> bool {
        let is_finite = value.into().is_finite();
        if is_finite {
            let mut buffer = zmij::Buffer::new();
            let text = buffer.format_finite(value);
            self.expect_value();
            // An exponent is at most a sign and three digits.
            if text.bytes().rev().take(5).any(|byte| byte == b'e') {
                self.copy_with_exponent(text);
            } else {
                self.copy(Kind::Decimal, text, false);
            }
        }
        is_finite
    }

    /// Leaves out an exponent's plus sign, as the text of a float on simd-json's tape does.
    #[cold]
    fn copy_with_exponent(&mut self, text: &str) {
        let mut digits = std::mem::take(&mut self.digits);
        digits.clear();
        digits.extend(text.split('+'));
        self.copy(Kind::Decimal, &digits, true);
        self.digits = digits;
    }

    /// Writes the number that `text` spells, and tells whether it spells one in JSON's syntax.
    pub fn number(&mut self, text: &str) -> bool {
        let scanner = self.numbers.get_or_insert_default();
        let token = scanner.scan(text.as_bytes(), 0).is_ok().then(|| scanner.tokens[0]);
        let is_number = |token: &Token| {
            matches!(token.kind(), Kind::Integer | Kind::Decimal) && token.len() == text.len()
        };
        let Some(token) = token.filter(is_number) else { return false };
        self.expect_value();
        self.copy(token.kind(), text, token.is_escaped());
        true
    }

    /// Writes a string.
    #[inline]
    pub fn string(&mut self, text: &str) {
        self.expect_value();
        self.copy(Kind::String, text, false);
    }

    /// Writes a string that [stands for bytes](crate::Value::is_bytes). It has no backslash.
    pub fn bytes(&mut self, text: &str) {
        debug_assert!(!text.contains('\\'));
        self.expect_value();
        // No other written string is marked as escaped, and this one decodes to itself.
        self.copy(Kind::String, text, true);
    }

    /// Writes the key of the next member.
    #[inline]
    pub fn key(&mut self, text: &str) {
        self.is_disordered |= !self.expects_key;
        self.expects_key = false;
        self.copy(Kind::String, text, false);
    }

    /// Begins an object, or else an array.
    #[inline]
    pub fn begin(&mut self, is_object: bool) {
        let position = self.tokens.len();
        self.mark(if is_object { Kind::Object } else { Kind::Array });
        if self.open.len() >= self.max_depth {
            return self.exceed(Excess::Depth);
        }
        self.open.push(position);
        (self.in_object, self.expects_key) = (is_object, is_object);
    }

    /// Ends the innermost container.
    #[inline]
    pub fn end(&mut self) {
        let start = self.open.pop();
        self.is_disordered |= start.is_none() || self.in_object != self.expects_key;
        if let Some((container, nested)) =
            start.and_then(|start| self.tokens.get_mut(start..)?.split_first_mut())
        {
            *container = container.with_len(nested.len());
        }
        let outer = self.open.last().and_then(|&outer| self.tokens.get(outer));
        self.in_object = outer.is_some_and(|outer| outer.kind() == Kind::Object);
        self.expects_key = self.in_object;
    }

    #[inline(always)]
    fn expect_value(&mut self) {
        self.is_disordered |= self.expects_key;
        self.expects_key = self.in_object;
    }

    /// Writes a value that has no text.
    #[inline(always)]
    fn mark(&mut self, kind: Kind) {
        self.expect_value();
        if self.has_room(0) {
            self.tokens.push(Token::new(kind, 0, 0));
        }
    }

    #[inline(always)]
    fn copy(&mut self, kind: Kind, text: &str, has_exponent: bool) {
        if self.has_room(text.len()) {
            let token = Token::new(kind, self.text.len(), text.len());
            self.tokens.push(if has_exponent { token.escaped() } else { token });
            append(&mut self.text, text.as_bytes());
        }
    }

    /// In JSON text every token but the first has a byte before it, so this never refuses too early. It
    /// also keeps offsets and counts within a token's fields.
    #[inline(always)]
    fn has_room(&mut self, bytes: usize) -> bool {
        let has_room = self.text.len() - 1 + self.tokens.len() + bytes <= self.max_size;
        if !has_room {
            self.exceed(Excess::Size);
        }
        has_room
    }

    #[cold]
    fn exceed(&mut self, excess: Excess) {
        self.excess.get_or_insert(excess);
        self.max_size = 0;
    }

    /// Whether the record is over the limit as JSON text with no blanks and no escapes.
    #[inline]
    fn is_too_long(&self) -> bool {
        const MOST_PER_TOKEN: usize = ",false".len();
        // Each counts the comma, colon or bracket after it.
        let without_text = |token: &Token| match token.kind() {
            Kind::Integer | Kind::Decimal => 1,
            Kind::String => 3,
            Kind::Array | Kind::Object => 2 + usize::from(token.len() == 0),
            Kind::Null | Kind::True => 5,
            Kind::False => MOST_PER_TOKEN,
        };
        let size_with = |others: usize| (self.text.len() + others).saturating_sub(2);
        size_with(self.tokens.len().saturating_mul(MOST_PER_TOKEN).min(MAX_TEXT_LEN * 2))
            > self.max_size
            && size_with(self.tokens.iter().map(without_text).sum()) > self.max_size
    }
}

/// As `extend_from_slice`. Most keys and values are short, and two moves that overlap cost less than a call.
#[inline(always)]
fn append(text: &mut Vec<u8>, bytes: &[u8]) {
    #[inline(always)]
    fn copy_ends<const N: usize>(to: &mut [MaybeUninit<u8>], from: &[u8]) {
        let last = from.len() - N;
        to[..N].write_copy_of_slice(&from[..N]);
        to[last..][..N].write_copy_of_slice(&from[last..]);
    }
    let len = bytes.len();
    text.reserve(len);
    let to = &mut text.spare_capacity_mut()[..len];
    if len > 32 {
        to.write_copy_of_slice(bytes);
    } else if len >= 16 {
        copy_ends::<16>(to, bytes);
    } else if len >= 8 {
        copy_ends::<8>(to, bytes);
    } else if len >= 4 {
        copy_ends::<4>(to, bytes);
    } else if len > 0 {
        for at in [0, len / 2, len - 1] {
            to[at].write(bytes[at]);
        }
    }
    // SAFETY: each branch has written all `len` bytes, since its pieces together cover them.
    unsafe { text.set_len(text.len() + len) }
}
