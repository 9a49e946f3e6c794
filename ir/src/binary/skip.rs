//! Finds where an item ends, in bytes that come piece by piece.

use super::{Fault, Format, Head};

/// Goes by heads alone, so it also finds the end of an item that has no JSON form.
pub struct Skipper {
    /// How many items are still to come within the innermost item of indefinite length, or in all.
    items: u64,
    /// The same for each level outside that one.
    outer: Vec<u64>,
    /// How many bytes of a string or extension are still to come.
    bytes: u64,
    max_depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The item has ended, and the skipper is ready for the next.
    Complete,
    /// It takes more input, after the start of a head that may be left over.
    Incomplete,
    /// There is no telling where the item ends. The byte that shows it has been taken.
    Lost,
}

impl Skipper {
    /// Items of indefinite length take memory, so it gives up on those that nest over `max_depth`.
    pub fn new(max_depth: usize) -> Self {
        Self { items: 1, outer: Vec::new(), bytes: 0, max_depth }
    }

    /// Takes off `input` what belongs to the current item.
    #[inline]
    pub fn skip<F: Format>(&mut self, input: &mut &[u8]) -> Progress {
        loop {
            let passed = self.bytes.min(input.len() as u64);
            (*input, self.bytes) = (&input[passed as usize..], self.bytes - passed);
            if self.bytes == 0 && self.items == 0 && self.outer.is_empty() {
                self.items = 1;
                return Progress::Complete;
            }
            let mut rest = *input;
            let head = F::head(&mut rest);
            if matches!(head, Err(Fault::CutOff)) {
                return Progress::Incomplete;
            }
            *input = rest;
            if !head.is_ok_and(|head| self.enter(head)) {
                return Progress::Lost;
            }
        }
    }

    /// Counts what `head` ends and announces, and tells whether it can stand here.
    #[inline(always)]
    fn enter(&mut self, head: Head) -> bool {
        let is_item_due = self.items > 0;
        self.items -= u64::from(is_item_due);
        match head {
            Head::Text(len) | Head::Bytes(len) | Head::Extension(_, len) => self.bytes = len,
            Head::Array(len) => self.items = self.items.saturating_add(len),
            Head::Map(len) => self.items = self.items.saturating_add(len.saturating_mul(2)),
            Head::Tag(_) => self.items += 1,
            Head::IndefiniteText
            | Head::IndefiniteBytes
            | Head::IndefiniteArray
            | Head::IndefiniteMap => {
                self.outer.push(std::mem::take(&mut self.items));
                return self.outer.len() <= self.max_depth;
            }
            Head::Break if is_item_due => return false,
            Head::Break => self.items = self.outer.pop().unwrap_or_default(),
            _ => {}
        }
        true
    }
}
