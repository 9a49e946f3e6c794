use std::array;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Whether blocks agree with a lookup of each byte in the table.
#[derive(Clone, Copy)]
struct Agrees<'a>(&'a [bool; 256]);

impl BlockTest for Agrees<'_> {
    #[inline(always)]
    fn test_with<B: Block>(self, text: &str) -> bool {
        let (bytes, set) = (text.as_bytes(), AsciiSet::new(self.0));
        let is_member = |byte: &u8| (1..0x80).contains(byte) && self.0[usize::from(*byte)];
        let block = bytes.iter().take(BLOCK_LEN);
        B::load(bytes).find(&set) == block.rfold(0, |bits, b| bits << 1 | u64::from(is_member(b)))
            && B::span(bytes, &set) == bytes.iter().take_while(|byte| is_member(byte)).count()
    }

    fn test_bytewise(self, text: &str) -> bool {
        self.test_with::<Portable>(text)
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default() })]

    #[test]
    fn each_kind_of_block_finds_the_members_at_each_length(
        members: [u128; 2],
        text in "[\\x00-\\x7Fé€😀]{140}|[a-z]{60,140}[\\x00-\\x7Fé]{9}",
        has_letters: bool,
    ) {
        let members = array::from_fn(|byte| {
            members[byte / 128] >> (byte % 128) & 1 == 1
                || has_letters && (byte as u8).is_ascii_lowercase()
        });
        for (end, _) in text.char_indices() {
            prop_assert!(Agrees(&members).test_with::<Portable>(&text[..end]));
            prop_assert!(Agrees(&members).test(&text[..end]));
        }
    }
}

#[test]
fn a_shape_bounds_each_position() {
    let (least, most) = (*b"0000-00-00T00:00", *b"9999-19-39T29:59");
    for (at, byte) in (0..16).flat_map(|at| (0..=u8::MAX).map(move |byte| (at, byte))) {
        let mut bytes = least;
        bytes[at] = byte;
        assert_eq!(Shape::new(least, most).fits(&bytes), (least[at]..=most[at]).contains(&byte));
    }
}
