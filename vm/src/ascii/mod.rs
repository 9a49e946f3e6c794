//! Vector operations for tests of short ASCII strings.
//!
//! A [`BlockTest`] is written once, as arithmetic on the bit masks of a [`Block`], and is compiled for
//! each kind of vector. A [`Shape`] checks text whose layout is fixed. Neither reads outside the text.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(test)]
mod tests;

use wide::u8x16;

/// `bytes` as text, if they are UTF-8. On short ASCII, this takes under half the time of `str::from_utf8`.
#[inline]
pub fn utf8(bytes: &[u8]) -> Option<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        return Some(unsafe { str::from_utf8_unchecked(bytes) });
    }
    simdutf8::basic::from_utf8(bytes).ok()
}

/// The most bytes that a [`Block`] holds.
pub const BLOCK_LEN: usize = 64;

/// A set of ASCII characters. NUL is never a member, so that it can pad a block.
#[derive(Clone, Copy, Debug, Default)]
pub struct AsciiSet {
    /// For each low half of a byte, a bit for each high half that makes it a member.
    rows: [u8; 16],
}

/// The bit in a row of an [`AsciiSet`] for each high half of a byte. There is none outside ASCII.
const COLUMNS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

impl AsciiSet {
    /// The bytes from 1 to 127 that `members` marks.
    pub const fn new(members: &[bool; 256]) -> Self {
        let (mut rows, mut byte) = ([0; 16], 1);
        while byte < 0x80 {
            rows[byte % 16] |= (members[byte] as u8) << (byte / 16);
            byte += 1;
        }
        Self { rows }
    }
}

/// Up to [`BLOCK_LEN`] bytes in vector registers.
pub trait Block: Copy {
    /// The start of `bytes`.
    fn load(bytes: &[u8]) -> Self;

    /// A bit for each byte that is in `set`, the lowest for the first.
    fn find(self, set: &AsciiSet) -> u64;

    /// How many leading bytes of `bytes`, which may have any length, are in `set`.
    #[inline(always)]
    fn span(bytes: &[u8], set: &AsciiSet) -> usize {
        let mut at = 0;
        loop {
            let members = Self::load(&bytes[at..]).find(set);
            if members != u64::MAX {
                return at + members.trailing_ones() as usize;
            }
            at += BLOCK_LEN;
        }
    }
}

/// A test of text that works with any kind of [`Block`].
pub trait BlockTest: Copy {
    /// The test itself. It and all that it calls with `B` must be `#[inline(always)]` and no closure,
    /// or they are compiled without the CPU's features.
    fn test_with<B: Block>(self, text: &str) -> bool;

    /// The same test, for a CPU that cannot look up the bytes of a vector in a table.
    fn test_bytewise(self, text: &str) -> bool;

    /// Runs the test with the widest vectors that this CPU has.
    #[inline(always)]
    fn test(self, text: &str) -> bool {
        #[cfg(target_arch = "x86_64")]
        return avx2::test(self, text);
        #[cfg(not(target_arch = "x86_64"))]
        self.test_portably(text)
    }

    /// Runs the test with what every CPU of the target has.
    #[inline(never)]
    fn test_portably(self, text: &str) -> bool {
        if cfg!(any(
            target_feature = "ssse3",
            all(target_arch = "aarch64", target_feature = "neon")
        )) {
            self.test_with::<Portable>(text)
        } else {
            self.test_bytewise(text)
        }
    }
}

/// The first and the last bytes of a block, which may overlap, each padded with zeros.
#[derive(Clone, Copy)]
struct Halves<V> {
    first: V,
    last: V,
    /// Where `last` starts in the block.
    offset: usize,
}

impl Halves<u64> {
    /// Reads fewer than 16 bytes.
    #[inline(always)]
    fn of_short(bytes: &[u8]) -> Self {
        let len = bytes.len();
        if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let [first, last] = [first, last].map(u64::from_le_bytes);
            Self { first, last, offset: len - 8 }
        } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let [first, last] = [first, last].map(u32::from_le_bytes);
            Self { first: first.into(), last: last.into(), offset: len - 4 }
        } else {
            let first = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            Self { first, last: 0, offset: 0 }
        }
    }
}

/// NEON or SSSE3. With anything less it is right, but slower than a lookup of each byte.
#[derive(Clone, Copy)]
struct Portable {
    vectors: [u8x16; BLOCK_LEN / 16],
    /// How many vectors come before the last, which may overlap them.
    whole: usize,
    /// Where the last vector starts in the block.
    offset: usize,
}

impl Block for Portable {
    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        let bytes = &bytes[..bytes.len().min(BLOCK_LEN)];
        let mut vectors = [u8x16::splat(0); BLOCK_LEN / 16];
        let Some(&last) = bytes.last_chunk() else {
            let Halves { first, last, offset } = Halves::of_short(bytes);
            let joined = u128::from(first) | u128::from(last) << (8 * offset);
            vectors[0] = joined.to_le_bytes().into();
            return Self { vectors, whole: 0, offset: 0 };
        };
        let whole = (bytes.len() - 1) / 16;
        for (vector, &chunk) in vectors.iter_mut().zip(bytes.as_chunks::<16>().0) {
            *vector = chunk.into();
        }
        vectors[whole] = last.into();
        Self { vectors, whole, offset: bytes.len() - 16 }
    }

    #[inline(always)]
    fn find(self, set: &AsciiSet) -> u64 {
        let members = |bytes: u8x16| {
            let rows = u8x16::from(set.rows).shuffle(bytes & u8x16::splat(0xF));
            let columns = u8x16::from(COLUMNS).shuffle(bytes >> 4);
            u64::from((rows & columns).simd_eq(u8x16::splat(0)).to_bitmask() ^ 0xFFFF)
        };
        let last = members(self.vectors[self.whole]) << self.offset;
        (0..self.whole).fold(last, |all, at| all | members(self.vectors[at]) << (16 * at))
    }
}

/// A range of bytes for each of 16 positions.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    least: u8x16,
    /// How far above `least` each byte may be.
    spread: u8x16,
}

impl Shape {
    /// Each byte lies from the one in `least` to the one in `most`.
    pub const fn new(least: [u8; 16], most: [u8; 16]) -> Self {
        let (mut spread, mut at) = (most, 0);
        while at < 16 {
            spread[at] -= least[at];
            at += 1;
        }
        Self { least: u8x16::from_array(least), spread: u8x16::from_array(spread) }
    }

    /// Whether each of `bytes` is in its range.
    #[inline(always)]
    pub fn fits(&self, bytes: &[u8; 16]) -> bool {
        let above = u8x16::from_array(*bytes) - self.least;
        above.min(self.spread).simd_eq(above).to_bitmask() == 0xFFFF
    }
}
