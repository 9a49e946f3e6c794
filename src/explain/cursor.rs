//! Finds the pointer, line and column of a value from its place on the tape.
//!
//! Both cursors move on from where they are, so values that are asked for in the record's order cost
//! one pass over it in all.

use smallvec::SmallVec;
use tapeline_ir::pointer;
use tapeline_ir::source::advance;
use tapeline_vm::{Kind, Value};

use super::Place;

/// The way from a root down to one value or key.
#[derive(Clone)]
pub(super) struct Cursor<'t> {
    root: Value<'t>,
    steps: SmallVec<[Step; 8]>,
}

/// One value in its container.
#[derive(Clone, Copy)]
struct Step {
    position: usize,
    index: usize,
    /// How many tokens stand before each value of the container: 1 in an object.
    keys: usize,
    container_end: usize,
}

/// A line and column in a record's text.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'t> {
    text: &'t [u8],
    offset: usize,
    line_and_column: (usize, usize),
}

/// Where the values of a tape are in their record.
#[derive(Clone, Copy)]
pub(crate) enum Places<'t> {
    Unknown,
    Text(Lines<'t>),
    /// In a binary record, by position on the tape.
    Spans(&'t [std::ops::Range<u32>]),
}

impl<'t> Places<'t> {
    /// For a tape that was scanned from `text`, if there is one.
    pub(crate) fn of(text: Option<&'t [u8]>) -> Self {
        text.map_or(Self::Unknown, |text| Self::Text(Lines::new(text)))
    }

    pub(super) fn place(&mut self, value: Value<'_>) -> Option<Place> {
        match self {
            Self::Unknown => None,
            Self::Text(lines) => Some(lines.place(value.span()?)),
            Self::Spans(spans) => {
                let span = spans.get(value.position())?;
                Some(Place::binary(span.start as usize..span.end as usize))
            }
        }
    }
}

impl<'t> Cursor<'t> {
    pub(super) fn new(root: Value<'t>) -> Self {
        Self { root, steps: SmallVec::new() }
    }

    /// Moves to the value at `position`, or to the value of the key there.
    pub(super) fn seek(&mut self, position: usize) {
        let cannot_reach =
            |step: &Step| position + step.keys < step.position || step.container_end <= position;
        while self.steps.last().is_some_and(cannot_reach) {
            self.steps.pop();
        }
        loop {
            let mut value = self.value();
            let mut end = value.end();
            if let Some(step) = self.steps.last_mut() {
                while end <= position {
                    (value, step.index) = (value.at(end + step.keys), step.index + 1);
                    end = value.end();
                }
                step.position = value.position();
            }
            if position <= value.position() || end <= position {
                return;
            }
            let keys = usize::from(value.kind() == Kind::Object);
            let position = value.position() + 1 + keys;
            self.steps.push(Step { position, index: 0, keys, container_end: end });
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
        self.key_at(self.depth())
    }

    /// The same for the value at `depth` on the way there.
    pub(super) fn key_at(&self, depth: usize) -> Option<Value<'t>> {
        let step = self.steps.get(depth.checked_sub(1)?)?;
        (step.keys == 1).then(|| self.root.at(step.position - 1))
    }

    /// The value's index in its container.
    pub(super) fn index(&self) -> usize {
        self.steps.last().map_or(0, |step| step.index)
    }

    pub(super) fn pointer(&self) -> String {
        let mut pointer = String::with_capacity(24 * self.depth());
        for step in &self.steps {
            match step.keys {
                0 => pointer::push_index(&mut pointer, step.index),
                _ => pointer::push(&mut pointer, self.root.at(step.position - 1).as_key()),
            }
        }
        pointer
    }

    pub(super) fn at_depth(&self, depth: usize) -> Value<'t> {
        depth.checked_sub(1).map_or(self.root, |step| self.root.at(self.steps[step].position))
    }
}

impl<'t> Lines<'t> {
    pub(super) fn new(text: &'t [u8]) -> Self {
        Self { text, offset: tapeline_vm::content_start(text), line_and_column: (1, 1) }
    }

    pub(super) fn place(&mut self, span: std::ops::Range<usize>) -> Place {
        if span.start < self.offset {
            self.step_back(span.start);
        }
        let passed =
            self.text.get(self.offset..span.start.min(self.text.len())).unwrap_or_default();
        self.line_and_column = advance(self.line_and_column, passed);
        self.offset += passed.len();
        Place { span, line_and_column: Some(self.line_and_column) }
    }

    /// Moves back to `offset` if that is on this line, or else to the start of its line.
    fn step_back(&mut self, offset: usize) {
        let (line, column) = self.line_and_column;
        let (lines, columns) = advance((0, 0), &self.text[offset..self.offset]);
        let line_start = || memchr::memrchr(b'\n', &self.text[..offset]).map(|end| end + 1);
        *self = match lines {
            0 if columns < column => {
                Self { offset, line_and_column: (line, column - columns), ..*self }
            }
            _ => line_start().map_or(Self::new(self.text), |offset| Self {
                offset,
                line_and_column: (line - lines, 1),
                ..*self
            }),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_do_not_depend_on_their_order() {
        let text = "\u{feff}aé\n\nb€c\nd";
        let starts = || text.char_indices().map(|(start, _)| start..start);
        for (first, second) in starts().flat_map(|a| starts().map(move |b| (a.clone(), b))) {
            let mut lines = Lines::new(text.as_bytes());
            lines.place(first);
            assert_eq!(lines.place(second.clone()), Lines::new(text.as_bytes()).place(second));
        }
    }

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
