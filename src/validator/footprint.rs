//! Tells when to release scratch memory, so that one huge record does not pin it for ever.

/// Memory grown by records up to this size is kept for good.
const ALWAYS_KEPT: usize = 1 << 20;
/// Larger memory is released after this many records in a row that needed a fraction of it.
const PATIENCE: u32 = 16;

#[derive(Default)]
pub(super) struct Footprint {
    largest: usize,
    small_in_a_row: u32,
}

impl Footprint {
    /// Notes a record of `bytes`, and tells whether the memory that earlier ones grew should go.
    #[inline(always)]
    pub(super) fn should_release_after(&mut self, bytes: usize) -> bool {
        if self.largest.max(bytes) <= ALWAYS_KEPT {
            return false;
        }
        self.largest = self.largest.max(bytes);
        self.small_in_a_row = if bytes < self.largest / 8 { self.small_in_a_row + 1 } else { 0 };
        self.small_in_a_row >= PATIENCE
    }
}
