//! Compares 64 bytes at a time, with the vectors that every CPU of the target has.

use wide::u8x16;

pub(super) const BLOCK: usize = u64::BITS as usize;

#[derive(Clone, Copy)]
pub(super) struct Lanes([u8x16; 4]);

impl Lanes {
    #[inline(always)]
    pub(super) fn new(block: &[u8; BLOCK]) -> Self {
        let (parts, _) = block.as_chunks();
        Self([parts[0], parts[1], parts[2], parts[3]].map(u8x16::from_array))
    }

    #[inline(always)]
    pub(super) fn with_bits(self, bits: u8) -> Self {
        Self(self.0.map(|lane| lane | u8x16::splat(bits)))
    }

    /// A bit for each byte that is `byte`.
    #[inline(always)]
    pub(super) fn equal(self, byte: u8) -> u64 {
        let bits = |lane: &u8x16| u64::from(lane.simd_eq(u8x16::splat(byte)).to_bitmask());
        self.0.iter().rfold(0, |mask, lane| mask << 16 | bits(lane))
    }
}
