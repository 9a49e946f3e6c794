//! Sets of bytes as lookup tables, so that a test of one byte is one load and no branch.

use tapeline_vm::ascii::AsciiSet;

pub(super) struct ByteSet([bool; 256]);

pub(super) const DIGIT: ByteSet = ByteSet::EMPTY.with_range(b'0', b'9');
pub(super) const HEX: ByteSet = DIGIT.with_range(b'a', b'f').with_range(b'A', b'F');
pub(super) const ALPHANUMERIC: ByteSet = DIGIT.with_range(b'a', b'z').with_range(b'A', b'Z');

impl ByteSet {
    pub(super) const EMPTY: Self = Self([false; 256]);

    /// The set in the form that vectors search for.
    pub(super) const fn ascii(&self) -> AsciiSet {
        AsciiSet::new(&self.0)
    }

    pub(super) const fn with_range(mut self, first: u8, last: u8) -> Self {
        let mut byte = first as usize;
        while byte <= last as usize {
            self.0[byte] = true;
            byte += 1;
        }
        self
    }

    pub(super) const fn with(mut self, mut bytes: &[u8]) -> Self {
        while let [byte, rest @ ..] = bytes {
            self.0[*byte as usize] = true;
            bytes = rest;
        }
        self
    }

    #[inline]
    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }

    /// Reads every byte, since valid input is the common case and has no early exit to gain.
    #[inline]
    pub(super) fn contains_all(&self, bytes: &[u8]) -> bool {
        bytes.iter().fold(true, |all, &byte| all & self.contains(byte))
    }

    /// Splits `bytes` after its leading members.
    #[inline]
    pub(super) fn split<'a>(&self, bytes: &'a [u8]) -> (&'a [u8], &'a [u8]) {
        bytes.split_at(bytes.iter().take_while(|&&byte| self.contains(byte)).count())
    }
}
