//! The unit of work: a piece of the input, the ranges of its records, and after validation their
//! results.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;

use super::frame::Content;
use crate::{Rejection, Status};

/// Chunks go round between the source, a worker and the consumer, so their memory is reused.
#[derive(Default)]
pub(super) struct Chunk {
    /// Longer than the text, so that the room for the next read need not be zeroed again.
    pub(super) buffer: Vec<u8>,
    pub(super) len: usize,
    /// Where the text is in its stream. `None` for a batch, where each record stands alone.
    pub(super) offset: Option<u64>,
    pub(super) frames: Vec<(Range<usize>, Content)>,
    /// Set on the last chunk.
    pub(super) ending: Option<Ending>,

    pub(super) entries: Vec<Entry>,
    /// For as many of the first rejected entries as were explained.
    pub(super) rejections: VecDeque<Rejection>,
    /// The line and column after the text, had it started at line 0 and column 0.
    pub(super) extent: (usize, usize),
}

pub(super) enum Ending {
    Complete,
    Failed(io::Error),
    /// What follows cannot be framed.
    Stuck,
    /// The last record was left open, and has taken in the rest.
    Unclosed,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) range: Range<usize>,
    pub(super) content: Content,
    /// `None` for a valid record, and for overflow.
    pub(super) status: Option<Status>,
    pub(super) has_warnings: bool,
}

impl Entry {
    #[inline]
    pub(super) fn is_valid_record(&self) -> bool {
        self.status.is_none() && !matches!(self.content, Content::Overflow { .. })
    }
}

impl Chunk {
    /// Memory for more text than this is given back as soon as that text is done with.
    pub(super) const HUGE: usize = 16 << 20;

    pub(super) fn text(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Empties the chunk for another round. One huge record must not pin its memory for ever.
    pub(super) fn recycle(&mut self, chunk_bytes: usize) {
        let needed = self.len.max(chunk_bytes);
        if self.len > Self::HUGE.max(chunk_bytes) || self.buffer.len() / 4 > needed {
            self.buffer = Vec::new();
        }
        (self.len, self.extent) = (0, (0, 0));
        self.frames.clear();
        self.entries.clear();
        self.rejections.clear();
    }
}

/// The `wanted` bytes of `buffer` after the first `len`, which it grows to have.
pub(super) fn reserve(buffer: &mut Vec<u8>, len: usize, wanted: usize) -> &mut [u8] {
    if buffer.is_empty() {
        // Fresh zeroed pages cost nothing until they are used, which for a small file they are not.
        *buffer = vec![0; len + wanted];
    } else if buffer.len() < len + wanted {
        buffer.resize(len + wanted, 0);
    }
    &mut buffer[len..len + wanted]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_for_a_large_record_is_kept_only_while_it_is_needed() {
        let kept = |buffer: usize, len: usize| {
            let mut chunk = Chunk { buffer: vec![0; buffer], len, ..Chunk::default() };
            chunk.recycle(1000);
            chunk.buffer.capacity()
        };
        assert_eq!(kept(2000, 10), 2000);
        assert_eq!(kept(1 << 20, 1 << 19), 1 << 20);
        assert_eq!(kept(1 << 20, 10), 0);
        assert_eq!(kept(2 * Chunk::HUGE, 2 * Chunk::HUGE), 0);
    }
}
