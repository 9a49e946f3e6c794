//! The errors of a document that is invalid through its links.
//!
//! A link that passed is as good as an opaque one. So the document is written out with the cells that failed
//! in the place of their links, that text is explained like any record, and the errors are moved to the root.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use tapeline_ir::Ir;
use tapeline_ir::wording::Quoted;
use tapeline_vm::Value;

use super::cells::{CellId, Cells, linked_id};
use super::data::{Edits, Position, Token};
use super::plan::{Mode, closing_node};
use super::{SelectError, Store};
use crate::explain::Place;
use crate::{ErrorKind, Rejection, Schema, Status, ValidationError, Validator};

/// Where each token of the written text came from, in the order of the text.
#[derive(Default)]
struct SourceMap<'c>(Vec<Source<'c>>);

#[derive(Clone, Copy)]
struct Source<'c> {
    token: Token<'c>,
    /// The token itself if it is in the root, or else the root's link that leads to it.
    in_root: Value<'c>,
}

impl Validator {
    /// Why [`Validator::select`], or with `filter` [`Validator::filter`], finds `root` invalid.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn explain_selection(
        &mut self,
        root: &[u8],
        store: &dyn Store,
        filter: bool,
    ) -> Result<Rejection, SelectError> {
        let (schema, mode) =
            (self.schema().clone(), if filter { Mode::Filter } else { Mode::Reject });
        self.walk(root, store, mode, |walk| {
            let (cells, failed_links) = walk.find_failures()?;
            Ok(explain(&schema, mode, &cells, failed_links).unwrap_or_else(|| {
                let message = "the record is invalid once its links are followed";
                let span = cells.content(CellId::ROOT).span().unwrap_or_default();
                Rejection::mismatch(message.into(), Some(Place::within(root, span)))
            }))
        })
    }
}

fn explain(
    schema: &Schema,
    mode: Mode,
    cells: &Cells<'_>,
    failed_links: Vec<Position>,
) -> Option<Rejection> {
    let (edits, mut sources) = (Edits::inlining(failed_links), SourceMap::default());
    let text = edits.write(cells, |token| sources.push(token));
    let rejection = schema.validate(text.as_bytes()).err();
    let rejection = rejection.filter(|rejection| rejection.status() == Status::Invalid)?;

    let ir = schema.compiled().ir();
    let filtered = if mode == Mode::Filter { closing_pointers(ir) } else { HashSet::default() };
    let is_filtered = |error: &ValidationError| {
        matches!(error.kind(), ErrorKind::UnexpectedKey { .. })
            && error.schema_pointer().is_some_and(|pointer| filtered.contains(pointer))
    };
    // Outside the cell dialect, plain validation takes a link for an ordinary object.
    let is_on_link = |error: &ValidationError| {
        !ir.has_links && error.span().is_some_and(|span| sources.is_in_link(span.start))
    };
    let is_void = |error: &ValidationError| is_filtered(error) || is_on_link(error);
    let mut rejection = rejection.retain(|error| stands(error, &is_void))?;

    let ids: HashMap<_, _> = cells.ids().collect();
    rejection.add_notes(|error| {
        let id = ids.get(&sources.at(error.span()?.start).token.cell)?;
        Some(format!("in the cell {}", Quoted(id)))
    });
    let root = cells.text(CellId::ROOT);
    rejection.relocate(|place| Place::within(root, sources.span_in_root(place.span.start)));
    Some(rejection)
}

/// Where the schema rejects undeclared members.
fn closing_pointers(ir: &Ir<'_>) -> HashSet<String> {
    let checks = ir.ids().flat_map(|id| ir[id].checks());
    let rules = checks.filter_map(|check| closing_node(ir, check)).flat_map(|id| ir[id].rules);
    rules.map(|rule| rule.origin.pointer()).collect()
}

/// Whether `error` is not void and, if it is a union's, each branch has an error that stands.
fn stands(error: &ValidationError, is_void: &impl Fn(&ValidationError) -> bool) -> bool {
    let fails = |branch: &[ValidationError]| {
        branch.is_empty() || branch.iter().any(|error| stands(error, is_void))
    };
    !is_void(error) && error.branches().all(fails)
}

impl<'c> SourceMap<'c> {
    fn push(&mut self, token: Token<'c>) {
        let outer = self.0.last().filter(|_| token.cell != CellId::ROOT);
        let in_root = outer.map_or(token.value, |outer| outer.in_root);
        self.0.push(Source { token, in_root });
    }

    /// The last token that starts at or before `offset`.
    fn at(&self, offset: usize) -> Source<'c> {
        self.0[self.0.partition_point(|source| source.token.offset <= offset) - 1]
    }

    fn span_in_root(&self, offset: usize) -> Range<usize> {
        self.at(offset).in_root.span().unwrap_or_default()
    }

    /// Whether the token at `offset` is a link, or the key or id of one.
    fn is_in_link(&self, offset: usize) -> bool {
        let value = self.at(offset).token.value;
        let position = value.position();
        (position.saturating_sub(2)..=position).any(|start| linked_id(value.at(start)).is_some())
    }
}
