//! Picks the schema in the root document that records are checked against.

use super::Reader;
use super::reference::suggestion;
use super::registry::{Place, ResourceId};
use crate::diagnostic::Fault;
use crate::source::{Located, Origin};
use crate::wording::{Quoted, closest, listing};

impl<'a> Reader<'_, 'a, '_> {
    /// The place that `entry` names: a definition's key, a JSON Pointer, or a reference.
    pub(super) fn entry(
        &mut self,
        top: ResourceId,
        entry: Option<&str>,
    ) -> Result<Place<'a>, Fault> {
        let root = self.registry[top].root;
        let Some(entry) = entry else { return Ok(self.registry.top(top)) };
        if let Some((_, schema)) = definitions(root).find(|&(name, _)| name == entry) {
            return Ok(self.place(schema, top));
        }
        let at = start_of(root);
        let reference = if entry.starts_with('/') { format!("#{entry}") } else { entry.to_owned() };
        if (entry.is_empty() || reference.contains(['#', ':', '.']))
            && let Some(target) = self.resolve(self.cx.arena.alloc_str(&reference), top, at)?
        {
            return Ok(target.place);
        }
        let names = || definitions(root).map(|(name, _)| name);
        let hint = match (closest(entry, names()), names().next()) {
            (None, None) => "; the document has no definitions".to_owned(),
            (None, Some(_)) => format!("; the document defines {}", listing(names())),
            (near, _) => suggestion(near),
        };
        Err(Fault::unresolved(at, format!("there is no entry {}{hint}", Quoted(entry))))
    }
}

/// The schemas that `root` gives names.
pub(super) fn definitions(root: Located<'_>) -> impl Iterator<Item = (&str, Located<'_>)> {
    ["$defs", "definitions"]
        .into_iter()
        .filter_map(move |key| root.get(key))
        .flat_map(Located::members)
}

/// The first character of `value`, for what is said about all of it.
pub(super) fn start_of(value: Located<'_>) -> Origin<'_> {
    let span = value.origin.span.range();
    value.origin.with_span((span.start..span.end.min(span.start + 1)).into())
}
