//! Writes a document as compact JSON, with cells in the place of links and some members left out.
//!
//! No cell is written twice, so the text is never longer than the root and the cells together. Open
//! containers wait on an explicit stack, as a chain of cells may nest to any depth.

use foldhash::HashSet;
use tapeline_vm::{Kind, Value};

use super::cells::{CellId, Cells};

/// A cell, and a position on its tape.
pub(super) type Position = (CellId, usize);

/// How the text differs from the root document.
pub(super) struct Edits {
    inlined: HashSet<Position>,
    omitted: HashSet<Position>,
}

/// A value or key that is about to be written, or a link that is about to be replaced.
#[derive(Clone, Copy)]
pub(super) struct Token<'c> {
    /// Where it starts in the text.
    pub(super) offset: usize,
    pub(super) cell: CellId,
    pub(super) value: Value<'c>,
}

struct Writer<'c, 's, F> {
    cells: &'c Cells<'s>,
    edits: &'c Edits,
    observe: F,
    written: HashSet<CellId>,
    open: Vec<Container<'c>>,
    text: String,
}

/// An array or object that is partly written.
struct Container<'c> {
    cell: CellId,
    value: Value<'c>,
    /// The position of its next element or key.
    next: usize,
    is_empty: bool,
}

impl Edits {
    pub(super) fn inlining(links: Vec<Position>) -> Self {
        Self { inlined: links.into_iter().collect(), omitted: HashSet::default() }
    }

    /// Also leaves out those of `members` that are not `kept`.
    pub(super) fn omitting(mut self, members: Vec<Position>, kept: &[Position]) -> Self {
        self.omitted.extend(members);
        for member in kept {
            self.omitted.remove(member);
        }
        self
    }

    /// The text, whose tokens `observe` is shown in order.
    pub(super) fn write<'c>(
        &'c self,
        cells: &'c Cells<'_>,
        observe: impl FnMut(Token<'c>),
    ) -> String {
        let (written, open, text) = Default::default();
        let mut writer = Writer { cells, edits: self, observe, written, open, text };
        writer.value(CellId::ROOT, cells.content(CellId::ROOT));
        while let Some(container) = writer.open.pop() {
            writer.advance(container);
        }
        writer.text
    }
}

impl<'c, F: FnMut(Token<'c>)> Writer<'c, '_, F> {
    /// Starts on the next element or member of `container`, or closes it.
    fn advance(&mut self, container: Container<'c>) {
        let Container { cell, value, next, is_empty } = container;
        let is_object = value.kind() == Kind::Object;
        if next == value.end() {
            return self.text.push(if is_object { '}' } else { ']' });
        }
        let child = value.at(next + usize::from(is_object));
        let is_omitted = self.edits.omitted.contains(&(cell, child.position()));
        self.open.push(Container {
            cell,
            value,
            next: child.end(),
            is_empty: is_empty && is_omitted,
        });
        if is_omitted {
            return;
        }
        if !is_empty {
            self.text.push(',');
        }
        if is_object {
            self.token(cell, value.at(next));
            self.text.push(':');
        }
        self.value(cell, child);
    }

    fn value(&mut self, cell: CellId, value: Value<'c>) {
        if self.edits.inlined.contains(&(cell, value.position()))
            && let Some(target) = self.cells.target(value)
            && self.written.insert(target)
        {
            (self.observe)(Token { offset: self.text.len(), cell, value });
            self.token(target, self.cells.content(target));
        } else {
            self.token(cell, value);
        }
    }

    /// Copies a scalar or key as it is written, or opens a container.
    fn token(&mut self, cell: CellId, value: Value<'c>) {
        (self.observe)(Token { offset: self.text.len(), cell, value });
        if value.kind().is_container() {
            self.text.push(if value.kind() == Kind::Object { '{' } else { '[' });
            self.open.push(Container { cell, value, next: value.position() + 1, is_empty: true });
        } else {
            let written = &self.cells.text(cell)[value.span().unwrap_or_default()];
            self.text.push_str(&String::from_utf8_lossy(written));
        }
    }
}
