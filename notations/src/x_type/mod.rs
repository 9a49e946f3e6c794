//! JSON X-Type.
//!
//! `$and` and `$omit` compute new types, so a document is first read into [`model::Type`]s, merged
//! there, and only then lowered. Reading stops at properties, records and elements, which are read
//! when their owner is lowered. That is what lets recursive types merge, and it leaves unread all
//! that the entry does not reach.

mod emit;
mod merge;
mod model;
mod read;
mod reference;
mod suffix;

use foldhash::HashMap;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Located, SourceId};
use tapeline_ir::{FormatId, NodeId};

use super::Lowering;
use super::common::{expansion_budget, unknown_entry};
use crate::Result;
use model::{TypeId, TypeTable};

struct XType<'c, 'a, 'o> {
    cx: &'c mut Lowering<'a, 'o>,
    types: TypeTable<'a>,
    /// The type written at each address; `None` while it is being read.
    written: HashMap<usize, Option<TypeId>>,
    /// The intersection of the types written at each sorted list of addresses.
    merged: HashMap<Vec<usize>, TypeId>,
    /// How many types are being read.
    depth: usize,
    budget: Budget,
    /// The types that have a node, in the order that they got one.
    queue: Vec<(TypeId, NodeId)>,
    base64: Option<FormatId>,
}

/// Lowers the entry: a top-level key, a pointer, or else the whole document.
pub(super) fn lower(cx: &mut Lowering<'_, '_>) -> Result<NodeId> {
    let document = cx.document(SourceId::ROOT)?;
    let entry = cx.options.entry.as_deref().map(|entry| find_entry(document, entry)).transpose()?;
    lower_type(cx, entry.unwrap_or(document))
}

/// Lowers the type written at `at`, which may be in a document of another notation.
pub(crate) fn lower_type<'a>(cx: &mut Lowering<'a, '_>, at: Located<'a>) -> Result<NodeId> {
    let (types, written, merged, queue) = Default::default();
    let budget = expansion_budget(cx);
    let mut x_type = XType { cx, types, written, merged, depth: 0, budget, queue, base64: None };
    let root = x_type.read(at)?;
    if at.origin.keys_back().next().is_some_and(|key| key != "x-type") {
        x_type.name(root, at);
    }
    x_type.emit(root)
}

fn find_entry<'a>(document: Located<'a>, entry: &str) -> Result<Located<'a>> {
    let by_pointer = || reference::follow(document, entry.strip_prefix('#').unwrap_or(entry));
    document.get(entry).or_else(by_pointer).ok_or_else(|| {
        unknown_entry(entry, document.members().map(|(key, _)| key), document.origin)
    })
}
