//! Finds the pointer, line and column of a value from its place on the tape.
//!
//! Both cursors move on from where they are, so values that are asked for in the record's order cost
//! one pass over it in all.

use smallvec::SmallVec;
use tapeline_vm::{Kind, Value};

use super::Place;
use crate::pointer;
use crate::source::advance;

/// The way from a root down to one value or key.
#[derive(Clone)]
pub(super) struct Cursor<'t> {
    root: Value<'t>,
    /// For each level, the value's position and its index in its container.
    steps: SmallVec<[(usize, usize); 8]>,
}

/// A line and column in a record's text.
#[derive(Clone, Copy)]
pub(super) struct Lines<'t> {
    text: &'t [u8],
    offset: usize,
    line_and_column: (usize, usize),
}

impl<'t> Cursor<'t> {
    pub(super) fn new(root: Value<'t>) -> Self {
        Self { root, steps: SmallVec::new() }
    }

    /// Moves to the value at `position`, or to the value of the key there.
    pub(super) fn seek(&mut self, position: usize) {
        while self.parent().is_some_and(|parent| !encloses(parent, position)) {
            self.steps.pop();
        }
        if self.parent().is_some_and(|parent| self.value().position() > position + keys_in(parent))
        {
            self.steps.pop();
        }
        loop {
            if let (Some(parent), Some(step)) = (self.parent(), self.steps.last_mut()) {
                while parent.at(step.0).end() <= position {
                    *step = (parent.at(step.0).end() + keys_in(parent), step.1 + 1);
                }
            }
            let value = self.value();
            if !encloses(value, position) {
                return;
            }
            self.steps.push((value.position() + 1 + keys_in(value), 0));
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn value(&self) -> Value<'t> {
        self.at_depth(self.depth())
    }

    pub(super) fn parent(&self) -> Option<Value<'t>> {
        self.depth().checked_sub(1).map(|depth| self.at_depth(depth))
    }

    /// The value's key, if it is a member.
    pub(super) fn key(&self) -> Option<Value<'t>> {
        let is_member = self.parent()?.kind() == Kind::Object;
        is_member.then(|| self.root.at(self.value().position() - 1))
    }

    /// The value's index in its container.
    pub(super) fn index(&self) -> usize {
        self.steps.last().map_or(0, |step| step.1)
    }

    pub(super) fn pointer(&self) -> String {
        let mut pointer = String::with_capacity(16 * self.depth());
        for (depth, &(position, index)) in self.steps.iter().enumerate() {
            match self.at_depth(depth).kind() {
                Kind::Object => pointer::push(&mut pointer, self.root.at(position - 1).as_key()),
                _ => pointer::push_index(&mut pointer, index),
            }
        }
        pointer
    }

    fn at_depth(&self, depth: usize) -> Value<'t> {
        depth.checked_sub(1).map_or(self.root, |step| self.root.at(self.steps[step].0))
    }
}

impl<'t> Lines<'t> {
    pub(super) fn new(text: &'t [u8]) -> Self {
        let offset =
            if text.starts_with("\u{feff}".as_bytes()) { '\u{feff}'.len_utf8() } else { 0 };
        Self { text, offset, line_and_column: (1, 1) }
    }

    pub(super) fn place(&mut self, span: std::ops::Range<usize>) -> Place {
        if span.start < self.offset {
            *self = Self::new(self.text);
        }
        let passed =
            self.text.get(self.offset..span.start.min(self.text.len())).unwrap_or_default();
        self.line_and_column = advance(self.line_and_column, passed);
        self.offset += passed.len();
        Place { span, line: self.line_and_column.0, column: self.line_and_column.1 }
    }
}

/// Whether `position` is nested in `value`.
fn encloses(value: Value<'_>, position: usize) -> bool {
    (value.position() + 1..value.end()).contains(&position)
}

/// How many tokens stand before each value in `container`.
fn keys_in(container: Value<'_>) -> usize {
    usize::from(container.kind() == Kind::Object)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reaches_every_token_from_every_other() {
        let mut scanner = tapeline_vm::Scanner::new();
        let root = scanner.scan(br#"{"a":[[],[1,2],{"b":3}],"c/":{},"d":4}"#, 9).unwrap();
        let pointers = "|/a|/a|/a/0|/a/1|/a/1/0|/a/1/1|/a/2|/a/2/b|/a/2/b|/c~1|/c~1|/d|/d";
        for from in 0..root.end() {
            for (to, pointer) in pointers.split('|').enumerate() {
                let mut cursor = Cursor::new(root);
                cursor.seek(from);
                cursor.seek(to);
                assert_eq!(cursor.pointer(), pointer, "from {from} to {to}");
            }
        }
    }
}
