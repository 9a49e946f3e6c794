//! Explains the references that fail only because a subschema has an id, and so a base URI, of its own.

use tapeline_ir::source::uri;
use tapeline_ir::wording::Quoted;

use super::Reader;
use super::registry::ResourceId;

impl<'a> Reader<'_, 'a, '_> {
    /// Why `text` leads nowhere from `from`, if it would lead somewhere from a resource further out.
    pub(super) fn hidden_by_id(&self, text: &'a str, from: ResourceId) -> Option<String> {
        let (written, fragment) = uri::split_fragment(text);
        let (inner, fragment) = (self.registry.base(from), self.decoded(fragment));
        let has_target = |outer: &ResourceId| match written {
            "" if fragment.starts_with('/') => self.is_pointer_into(*outer, fragment),
            "" => self.registry.anchor(*outer, fragment).is_some(),
            _ => {
                let known = |base| self.registry.by_uri(&uri::resolve(base, written)?);
                known(self.registry[inner].uri).is_none()
                    && known(self.registry[*outer].uri).is_some()
            }
        };
        self.registry.outward(inner).skip(1).find(has_target)?;
        Some(format!(
            "{} starts a schema of its own, and references in it are resolved against that; \
            remove the id, or refer to the target by its full URI",
            self.describe_id(inner)?
        ))
    }

    /// Why `resource` has no anchor `name`, if a resource that is written in it has.
    pub(super) fn anchor_under_id(&self, resource: ResourceId, name: &'a str) -> Option<String> {
        let inner = self.registry.ids().find(|&inner| {
            self.registry.anchor(inner, name).is_some()
                && self.registry.outward(inner).any(|outer| outer == resource)
        })?;
        Some(format!(
            "{} starts a schema of its own, which has this anchor; write that id before the \"#\"",
            self.describe_id(inner)?
        ))
    }

    fn describe_id(&self, resource: ResourceId) -> Option<String> {
        let root = self.registry[resource].root;
        let (key, id) =
            ["$id", "id"].into_iter().find_map(|key| Some((key, root.json.get(key)?.as_str()?)))?;
        let place = format!("#{}", root.origin.pointer());
        Some(format!("the \"{key}\" {} at {}", Quoted(id), Quoted(&place)))
    }
}
