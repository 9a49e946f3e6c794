//! Counts by position in a stream whose length is not known beforehand.

const BINS: u64 = 128;

/// At most [`BINS`] bins of equal width. When a position lies past the last, neighbours merge.
#[derive(Clone, Default)]
pub(super) struct Histogram {
    /// Each bin is for `1 << shift` records.
    shift: u32,
    /// The empty bins at the end are left off.
    bins: Vec<u64>,
}

impl Histogram {
    pub(super) fn add(&mut self, index: u64) {
        self.widen_to(index);
        let bin = (index >> self.shift) as usize;
        if bin >= self.bins.len() {
            self.bins.resize(bin + 1, 0);
        }
        self.bins[bin] += 1;
    }

    /// The same counts, in the bins that every histogram has for a stream of `records`.
    pub(super) fn over(&self, records: u64) -> Self {
        let mut whole = self.clone();
        whole.widen_to(records.saturating_sub(1));
        whole
    }

    /// How many records a bin is for.
    pub(super) fn width(&self) -> u64 {
        1 << self.shift
    }

    pub(super) fn peak(&self) -> u64 {
        self.bins.iter().copied().max().unwrap_or(0)
    }

    /// The index of the first record, and the count, of each bin that is not empty.
    pub(super) fn bins(&self) -> impl Iterator<Item = (u64, u64)> {
        let bins = (0..).zip(&self.bins).filter(|(_, count)| **count > 0);
        bins.map(|(bin, &count): (u64, _)| (bin << self.shift, count))
    }

    fn widen_to(&mut self, index: u64) {
        while index >> self.shift >= BINS {
            self.bins = self.bins.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.shift += 1;
        }
    }
}
