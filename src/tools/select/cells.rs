//! The cells that one selection has loaded, and its work budget, which grows with each cell.

use std::borrow::Cow;

use foldhash::HashMap;
use tapeline_vm::{Program, Scanner, Value, Work};

use super::{SelectError, Store};
use crate::Validator;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CellId(usize);

pub(super) struct Cells<'c> {
    validator: &'c mut Validator,
    store: &'c dyn Store,
    program: &'c Program,
    work: Work,
    loaded: Vec<Cell<'c>>,
    /// Every id that was asked for, missing ones too.
    by_id: HashMap<String, Option<CellId>>,
}

struct Cell<'c> {
    text: Cow<'c, [u8]>,
    tape: Scanner,
    /// The cell that its content, if that is a link, names.
    next: Option<CellId>,
    /// Where the chain of links that starts here ends, unless it breaks off or loops.
    end: Option<CellId>,
}

/// Where a link to an existing cell leads.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub(super) first: CellId,
    /// The cell whose content is no link.
    pub(super) end: Option<CellId>,
}

impl CellId {
    /// The root document, which no link can name.
    pub(super) const ROOT: Self = Self(0);
}

impl<'c> Cells<'c> {
    pub(super) fn new(
        validator: &'c mut Validator,
        store: &'c dyn Store,
        program: &'c Program,
        root: &'c [u8],
    ) -> Result<Self, SelectError> {
        let tape = validator.parse_to_keep(root).map_err(SelectError::Record)?;
        let work = program.budget(tape.root(), validator.schema().limits().work());
        let loaded = vec![Cell { text: root.into(), tape, next: None, end: None }];
        Ok(Self { validator, store, program, work, loaded, by_id: HashMap::default() })
    }

    /// The content of `cell`, and the budget that all runs share.
    pub(super) fn open(&mut self, cell: CellId) -> (Value<'_>, &mut Work) {
        (self.loaded[cell.0].tape.root(), &mut self.work)
    }

    pub(super) fn content(&self, cell: CellId) -> Value<'_> {
        self.loaded[cell.0].tape.root()
    }

    pub(super) fn text(&self, cell: CellId) -> &[u8] {
        &self.loaded[cell.0].text
    }

    /// The cell whose content `link` stands for, if it was followed that far.
    pub(super) fn target(&self, link: Value<'_>) -> Option<CellId> {
        let first = (*self.by_id.get(&*linked_id(link)?)?)?;
        self.loaded[first.0].end
    }

    /// The id of each cell that was loaded.
    pub(super) fn ids(&self) -> impl Iterator<Item = (CellId, &str)> {
        self.by_id.iter().filter_map(|(id, &cell)| Some((cell?, id.as_str())))
    }

    /// Loads the cell `id` and, while the content is a link, the next one. No chain is walked twice.
    pub(super) fn follow(&mut self, id: &str) -> Result<Option<Chain>, SelectError> {
        let first_new = self.loaded.len();
        let Some(first) = self.find(id)? else { return Ok(None) };
        let (mut cell, mut unwalked) = (first, first_new);
        // Only a cell that was loaded just now is unwalked. Those of a loop have no end yet, and get none.
        let end = loop {
            if cell.0 != unwalked {
                break self.loaded[cell.0].end;
            }
            unwalked += 1;
            let link = linked_id(self.loaded[cell.0].tape.root()).map(Cow::into_owned);
            let Some(id) = link else { break Some(cell) };
            let Some(next) = self.find(&id)? else { break None };
            self.loaded[cell.0].next = Some(next);
            cell = next;
        };
        self.loaded[first_new..].iter_mut().for_each(|cell| cell.end = end);
        Ok(Some(Chain { first, end }))
    }

    /// The sorted ids of the cells on the chains that start at `firsts`.
    pub(super) fn into_ids(self, firsts: impl IntoIterator<Item = CellId>) -> Vec<String> {
        let mut reached = vec![false; self.loaded.len()];
        for first in firsts {
            let mut next = Some(first);
            while let Some(cell) = next.filter(|cell| !reached[cell.0]) {
                reached[cell.0] = true;
                next = self.loaded[cell.0].next;
            }
        }
        let ids = self.by_id.into_iter().filter_map(|(id, cell)| reached[cell?.0].then_some(id));
        let mut ids: Vec<_> = ids.collect();
        ids.sort_unstable();
        ids
    }

    fn find(&mut self, id: &str) -> Result<Option<CellId>, SelectError> {
        if let Some(&known) = self.by_id.get(id) {
            return Ok(known);
        }
        let text = self.store.load(id);
        let text = text.map_err(|source| SelectError::Store { id: id.into(), source })?;
        let cell = text.map(|text| self.add(id, text)).transpose()?;
        self.by_id.insert(id.into(), cell);
        Ok(cell)
    }

    fn add(&mut self, id: &str, text: Cow<'c, [u8]>) -> Result<CellId, SelectError> {
        let tape = self.validator.parse_to_keep(&text);
        let tape = tape.map_err(|rejection| SelectError::Cell { id: id.into(), rejection })?;
        let factor = self.validator.schema().limits().work();
        self.program.extend_budget(&mut self.work, tape.root(), factor);
        self.loaded.push(Cell { text, tape, next: None, end: None });
        Ok(CellId(self.loaded.len() - 1))
    }
}

/// The id in `value`, if it is a link.
pub(super) fn linked_id(value: Value<'_>) -> Option<Cow<'_, str>> {
    let mut members = value.members();
    match (members.next()?, members.next()) {
        (("/", id), None) => id.as_str(),
        _ => None,
    }
}
