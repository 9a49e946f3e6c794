//! Choices that the fuzzer makes, a byte each, so that a small mutation is a small change.

use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;

/// For more choices than the fuzzer's `input` has bytes for.
pub(crate) fn rng_from(input: &[u8]) -> Rng {
    let mut hasher = DefaultHasher::new();
    input.hash(&mut hasher);
    Rng::with_seed(hasher.finish())
}

/// Once the bytes run out, every choice is the first, which must therefore end any recursion.
pub(crate) struct Dice<'b>(pub(crate) &'b [u8]);

impl Dice<'_> {
    pub(crate) fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        usize::from(self.byte()) % bound
    }

    /// True once in `times`.
    pub(crate) fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    pub(crate) fn flip(&mut self) -> bool {
        self.one_in(2)
    }

    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// From one to `most` of `items`, with none twice.
    pub(crate) fn some<T: Copy>(&mut self, items: &[T], most: usize) -> Vec<T> {
        let mut rest = items.to_vec();
        (0..=self.below(most.min(items.len())))
            .map(|_| rest.remove(self.below(rest.len())))
            .collect()
    }
}
