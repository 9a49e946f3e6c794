//! Picks the schema in the root document that records are checked against.

use tapeline_ir::BuildError;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::source::{Located, Origin};
use tapeline_ir::wording::listing;

use super::Reader;
use super::dialect::Flavor;
use super::openapi::components;
use super::registry::{Place, ResourceId};
use crate::Result;
use crate::common::unknown_entry;

impl<'a> Reader<'_, 'a, '_> {
    /// The place that `entry` names: a definition's key, a JSON Pointer, or a reference.
    pub(super) fn entry(&mut self, top: ResourceId, entry: Option<&str>) -> Result<Place<'a>> {
        let root = self.registry[top].root;
        let (at, is_openapi) = (start_of(root), self.flavor == Flavor::OpenApi);
        let entry = match entry.filter(|entry| !matches!(*entry, "" | "#")) {
            Some(entry) => &*self.cx.arena.alloc_str(entry),
            None if is_openapi => {
                let choice = defined_names(root)
                    .map_or(String::new(), |names| format!(", or one of {names}"));
                let message = format!("an OpenAPI document needs an entry: a JSON Pointer{choice}");
                let message = Message::advising(message, Advice::Entry);
                return Err(BuildError::unresolved(at, message));
            }
            None => return Ok(self.registry.top(top)),
        };
        if let Some((_, schema)) = definitions(root).find(|&(name, _)| name == entry) {
            return Ok(self.registry.place(schema, top));
        }
        let pointer = entry.strip_prefix('#').map_or(entry, |fragment| self.decoded(fragment));
        let found = match pointer.starts_with('/') {
            true if is_openapi => Some(self.openapi_entry(top, pointer)?),
            true => Some(self.pointed(top, pointer, entry, at)?),
            false if entry.contains(['#', ':']) => {
                self.resolve(entry, top, at)?.map(|target| target.place)
            }
            false => None,
        };
        found.ok_or_else(|| unknown_entry(entry, definitions(root).map(|(name, _)| name), at))
    }
}

/// The schemas that `root` gives names.
pub(super) fn definitions(root: Located<'_>) -> impl Iterator<Item = (&str, Located<'_>)> + Clone {
    [root.get("$defs"), root.get("definitions"), components(root)]
        .into_iter()
        .flatten()
        .flat_map(Located::members)
}

/// A list of the names in `root`, for a message, if it has any.
pub(crate) fn defined_names(root: Located<'_>) -> Option<String> {
    Some(listing(definitions(root).map(|(name, _)| name))).filter(|names| !names.is_empty())
}

/// The first character of `value`, for what is said about all of it.
pub(crate) fn start_of(value: Located<'_>) -> Origin<'_> {
    let span = value.origin.span.range();
    value.origin.with_span((span.start..span.end.min(span.start + 1)).into())
}
