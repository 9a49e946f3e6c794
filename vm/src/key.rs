//! A string with its first and last eight bytes cached, which decide most comparisons.

#[derive(Clone, Copy)]
pub(crate) struct Key<'t> {
    pub(crate) bytes: &'t [u8],
    /// The first eight bytes, filled up with zeros.
    pub(crate) head: u64,
    /// The last eight bytes; for a shorter key, `head` again.
    pub(crate) tail: u64,
}

impl<'t> Key<'t> {
    /// How many readable bytes [`Key::padded`] wants after the key.
    pub(crate) const SLACK: usize = 8;
    /// Up to this length, `head`, `tail` and the length are the whole key.
    pub(crate) const COVERED: usize = 16;

    #[inline(always)]
    pub(crate) fn new(bytes: &'t [u8]) -> Self {
        let len = bytes.len();
        if len < 4 {
            let byte = |at: usize| bytes.get(at).map_or(0, |&byte| u64::from(byte) << (8 * at));
            let head = byte(0) | byte(1) | byte(2);
            return Self { bytes, head, tail: head };
        }
        if let (Some(head), Some(tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
            return Self {
                bytes,
                head: u64::from_le_bytes(*head),
                tail: u64::from_le_bytes(*tail),
            };
        }
        let head = half_word(bytes, 0) | half_word(bytes, len - 4) << (8 * (len - 4));
        Self { bytes, head, tail: head }
    }

    /// The key that is `bytes` without their last [`Key::SLACK`].
    #[inline(always)]
    pub(crate) fn padded(bytes: &'t [u8]) -> Self {
        const MASKS: [u64; 9] = {
            let mut masks = [0; 9];
            let mut len = 1;
            while len <= 8 {
                masks[len] = u64::MAX >> (64 - 8 * len);
                len += 1;
            }
            masks
        };
        let len = bytes.len().checked_sub(Self::SLACK).expect("a key with its slack");
        let width = len.min(8);
        // SAFETY: both words start within the key, or at its end, and the slack follows it.
        let (head, tail) = unsafe {
            (
                word(bytes.get_unchecked(..8)),
                word(bytes.get_unchecked(len - width..len - width + 8)),
            )
        };
        Self { bytes: &bytes[..len], head: head & MASKS[width], tail: tail & MASKS[width] }
    }

    /// Equal for equal keys, and seldom for others.
    #[inline(always)]
    pub(crate) fn digest(self) -> u64 {
        (self.head ^ self.tail.rotate_left(29)).wrapping_add(self.bytes.len() as u64)
    }

    /// Whether `other`, which is as long, has the same bytes between `head` and `tail`.
    #[inline(always)]
    pub(crate) fn has_middle_of(self, other: &[u8]) -> bool {
        let inner = |bytes: &[u8]| {
            let (first, last) = (bytes.first_chunk::<16>()?, bytes.last_chunk::<16>()?);
            Some((word(&first[8..]), word(last)))
        };
        // Two more words reach up to twice the covered length.
        inner(self.bytes) == inner(other)
            && (other.len() <= 2 * Self::COVERED || self.bytes == other)
    }
}

impl PartialEq for Key<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let len = self.bytes.len();
        let ends =
            (self.head ^ other.head) | (self.tail ^ other.tail) | (len ^ other.bytes.len()) as u64;
        ends == 0 && (len <= Self::COVERED || self.has_middle_of(other.bytes))
    }
}

#[inline(always)]
fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().map_or(0, |word| u64::from_le_bytes(*word))
}

#[inline(always)]
fn half_word(bytes: &[u8], at: usize) -> u64 {
    bytes[at..].first_chunk().map_or(0, |half| u32::from_le_bytes(*half).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_loaders_agree_at_every_length() {
        let text: Vec<u8> = (1..=48).collect();
        for len in 0..=40 {
            let (plain, padded) = (Key::new(&text[..len]), Key::padded(&text[..len + Key::SLACK]));
            assert_eq!(
                (plain.bytes, plain.head, plain.tail),
                (padded.bytes, padded.head, padded.tail)
            );
        }
    }

    #[test]
    fn every_byte_counts() {
        for len in 1..=40 {
            for changed in 0..len {
                let (text, mut other) = (vec![b'a'; len], vec![b'a'; len]);
                other[changed] = b'b';
                assert!(Key::new(&text) != Key::new(&other), "byte {changed} of {len}");
            }
        }
    }
}
