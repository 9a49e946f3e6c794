//! The SIMD operations that the scanner needs, for AVX2 and in a portable form.

use wide::i8x16;

/// A vector of bytes, read as signed, so that those outside ASCII are negative.
pub(crate) trait Lanes: Copy {
    /// How many bytes. At most 32.
    const WIDTH: usize;

    /// # Safety
    ///
    /// [`Lanes::WIDTH`] bytes at `from` are readable, and the CPU has this vector type.
    unsafe fn load(from: *const u8) -> Self;

    /// # Safety
    ///
    /// [`Lanes::WIDTH`] bytes at `to` are writable.
    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller's promise; a vector is its bytes.
        unsafe { to.cast::<Self>().write_unaligned(self) }
    }

    fn equal(self, byte: u8) -> Self;

    fn same(self, other: Self) -> Self;

    fn below(self, byte: u8) -> Self;

    fn above(self, byte: u8) -> Self;

    fn xor(self, byte: u8) -> Self;

    fn or(self, other: Self) -> Self;

    /// The top bit of each byte.
    fn bits(self) -> u32;

    /// Quotes, backslashes and control characters.
    #[inline(always)]
    fn string_stops(self) -> u32 {
        // Flipping bit 1 puts the quote right after the control characters, and bit 7 makes them the least.
        self.xor(0x82).below(0xa1).or(self.equal(b'\\')).bits()
    }

    /// A bit for each byte that ends `run`. A zero byte ends every run.
    #[inline(always)]
    fn ends(self, run: Run) -> u32 {
        let blank =
            self.equal(b' ').or(self.equal(b'\n')).or(self.equal(b'\t')).or(self.equal(b'\r'));
        match run {
            Run::Digits => self.below(b'0').or(self.above(b'9')).bits(),
            Run::Blanks => blank.bits() ^ u32::MAX >> (32 - Self::WIDTH),
        }
    }
}

/// A stretch of bytes that the scanner skips in one go.
///
/// It is a value rather than a closure, since a closure would be compiled without the vector features.
#[derive(Clone, Copy)]
pub(crate) enum Run {
    Digits,
    Blanks,
}

/// Whatever the target has without asking: SSE2, NEON or plain integers.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Portable(i8x16);

impl Lanes for Portable {
    const WIDTH: usize = 16;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller promises that the bytes are readable.
        Self(i8x16::from_array(unsafe { from.cast::<[i8; 16]>().read() }))
    }

    #[inline(always)]
    fn equal(self, byte: u8) -> Self {
        Self(self.0.simd_eq(i8x16::splat(byte as i8)))
    }

    #[inline(always)]
    fn same(self, other: Self) -> Self {
        Self(self.0.simd_eq(other.0))
    }

    #[inline(always)]
    fn below(self, byte: u8) -> Self {
        Self(self.0.simd_lt(i8x16::splat(byte as i8)))
    }

    #[inline(always)]
    fn above(self, byte: u8) -> Self {
        Self(self.0.simd_gt(i8x16::splat(byte as i8)))
    }

    #[inline(always)]
    fn xor(self, byte: u8) -> Self {
        Self(self.0 ^ i8x16::splat(byte as i8))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.0.to_bitmask()
    }
}

#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2;

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    /// Only `load` makes one, so holding one proves that the CPU has AVX2.
    #[derive(Clone, Copy)]
    #[repr(transparent)]
    pub(crate) struct Avx2(__m256i);

    impl super::Lanes for Avx2 {
        const WIDTH: usize = 32;

        #[inline(always)]
        unsafe fn load(from: *const u8) -> Self {
            // SAFETY: the caller promises AVX2, and that the bytes are readable.
            Self(unsafe { _mm256_loadu_si256(from.cast()) })
        }

        #[inline(always)]
        fn equal(self, byte: u8) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { _mm256_cmpeq_epi8(self.0, _mm256_set1_epi8(byte as i8)) })
        }

        #[inline(always)]
        fn same(self, other: Self) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { _mm256_cmpeq_epi8(self.0, other.0) })
        }

        #[inline(always)]
        fn below(self, byte: u8) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { _mm256_cmpgt_epi8(_mm256_set1_epi8(byte as i8), self.0) })
        }

        #[inline(always)]
        fn above(self, byte: u8) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { _mm256_cmpgt_epi8(self.0, _mm256_set1_epi8(byte as i8)) })
        }

        #[inline(always)]
        fn or(self, other: Self) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { _mm256_or_si256(self.0, other.0) })
        }

        #[inline(always)]
        fn xor(self, byte: u8) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { _mm256_xor_si256(self.0, _mm256_set1_epi8(byte as i8)) })
        }

        #[inline(always)]
        fn bits(self) -> u32 {
            // SAFETY: `self` proves AVX2.
            unsafe { _mm256_movemask_epi8(self.0) as u32 }
        }
    }
}
