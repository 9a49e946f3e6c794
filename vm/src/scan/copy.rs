//! The scanner's first pass: copies the text, and builds a bitmap of the bytes that can end a
//! string.
//!
//! Finding a string's end in the bitmap takes about half as long as loading and comparing its
//! bytes. That latency bounds the second pass, in which each token starts where the last one ended.

use super::Scanner;
use super::lanes::Lanes;
use crate::tape::PADDING;

/// Makes `input`, followed by [`PADDING`] zeros, the scanner's text, and tells whether it is all ASCII.
///
/// `stops` gets a bit for each quote, backslash and control character, up to the end of the padding at least.
///
/// # Safety
///
/// The CPU has the vectors `L`.
#[inline(always)]
pub(super) unsafe fn copy_and_mark<L: Lanes>(scanner: &mut Scanner, input: &[u8]) -> bool {
    let Scanner { text, stops, .. } = scanner;
    let (len, whole) = (input.len(), input.len() - input.len() % L::WIDTH);
    text.clear();
    text.reserve(len + PADDING);
    stops.clear();
    stops.reserve(whole / 8 + 16);
    let (from, to, marks) = (input.as_ptr(), text.as_mut_ptr(), stops.as_mut_ptr());

    // SAFETY: the caller promises the vectors. Loads stay within `input`, or within what has been written to
    // `text`. Stores stay within what was reserved above: a block's marks are written as four bytes, of
    // which the next block's overwrite any spare ones. Both lengths are then fully written.
    unsafe {
        let mut seen = L::load([0; 32].as_ptr());
        let mut at = 0;
        while at < whole {
            let block = L::load(from.add(at));
            block.store(to.add(at));
            marks.add(at / 8).cast::<u32>().write_unaligned(block.string_stops().to_le());
            seen = seen.or(block);
            at += L::WIDTH;
        }
        to.add(len).write_bytes(0, PADDING);
        // The rest is read as the end of a block that overlaps the last, unless there is none.
        let (last, overlap) = if len >= L::WIDTH {
            let last = L::load(from.add(len - L::WIDTH));
            last.store(to.add(len - L::WIDTH));
            (last, whole + L::WIDTH - len)
        } else {
            to.copy_from_nonoverlapping(from, len);
            (L::load(to), 0)
        };
        let rest = u64::from(last.string_stops()) >> overlap | u64::MAX << (len - whole);
        marks.add(whole / 8).cast::<[u64; 2]>().write_unaligned([rest.to_le(), u64::MAX]);
        text.set_len(len + PADDING);
        stops.set_len(whole / 8 + 16);
        seen.or(last).bits() == 0
    }
}
