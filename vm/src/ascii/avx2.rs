//! Blocks for AVX2.
//!
//! AVX-512 is not used: its masked loads were no faster on URIs, with 256 bits or with 512.
//!
//! The type is private, and only the function that enables the features names it. So wherever one of
//! its methods runs, the CPU has them.

use std::arch::x86_64::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{AsciiSet, BLOCK_LEN, Block, BlockTest, COLUMNS, Halves};

/// Whether the features were found. One load here replaces one for each.
static DETECTED: AtomicBool = AtomicBool::new(false);

#[inline(always)]
pub(super) fn test(test: impl BlockTest, text: &str) -> bool {
    if DETECTED.load(Relaxed) {
        // SAFETY: the features were found.
        unsafe { with_avx2(test, text) }
    } else {
        detect_and_test(test, text)
    }
}

#[cold]
#[inline(never)]
fn detect_and_test(test: impl BlockTest, text: &str) -> bool {
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
    {
        DETECTED.store(true, Relaxed);
    }
    test.test_portably(text)
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn with_avx2(test: impl BlockTest, text: &str) -> bool {
    test.test_with::<Avx2>(text)
}

#[derive(Clone, Copy)]
struct Avx2(Halves<__m256i>);

impl Block for Avx2 {
    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        let (start, len) = (bytes.as_ptr(), bytes.len().min(BLOCK_LEN));
        // SAFETY: the CPU has AVX2, and each load ends within `len`.
        Self(unsafe {
            if let Some(offset) = len.checked_sub(32) {
                let first = _mm256_loadu_si256(start.cast());
                Halves { first, last: _mm256_loadu_si256(start.add(offset).cast()), offset }
            } else if let Some(offset) = len.checked_sub(16) {
                let first = _mm256_zextsi128_si256(_mm_loadu_si128(start.cast()));
                let last = _mm256_zextsi128_si256(_mm_loadu_si128(start.add(offset).cast()));
                Halves { first, last, offset }
            } else {
                let Halves { first, last, offset } = Halves::of_short(bytes);
                let first = _mm256_set_epi64x(0, 0, 0, first as i64);
                Halves { first, last: _mm256_set_epi64x(0, 0, 0, last as i64), offset }
            }
        })
    }

    #[inline(always)]
    fn find(self, set: &AsciiSet) -> u64 {
        let Halves { first, last, offset } = self.0;
        // SAFETY: the CPU has AVX2.
        unsafe { members(first, set) | members(last, set) << offset }
    }
}

/// # Safety
///
/// The CPU has AVX2.
#[inline(always)]
unsafe fn members(bytes: __m256i, set: &AsciiSet) -> u64 {
    // SAFETY: the caller's promise, and both tables have 16 bytes.
    unsafe {
        let rows = _mm256_broadcastsi128_si256(_mm_loadu_si128(set.rows.as_ptr().cast()));
        let columns = _mm256_broadcastsi128_si256(_mm_loadu_si128(COLUMNS.as_ptr().cast()));
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(0xF));
        let (rows, columns) =
            (_mm256_shuffle_epi8(rows, bytes), _mm256_shuffle_epi8(columns, high));
        let others = _mm256_cmpeq_epi8(_mm256_and_si256(rows, columns), _mm256_setzero_si256());
        u64::from(!_mm256_movemask_epi8(others) as u32)
    }
}
