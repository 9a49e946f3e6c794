//! Keywords of older drafts in an API description. Generators leave them behind when a document moves
//! to a new version, so they keep their old meaning, with a warning.

use tapeline_ir::keyword::{Class, Keyword};
use tapeline_ir::source::Json;
use tapeline_ir::{BuildError, Check, Draft, RuleKind};

use super::Reader;
use super::dialect::Flavor;
use super::object::{Entry, Object};
use super::registry::ResourceId;
use crate::Result;

/// Whether `schema` is one that `$recursiveRef` may lead back to.
pub(super) fn is_recursive_anchor(schema: &Json<'_>) -> bool {
    schema.get("$recursiveAnchor").and_then(Json::as_bool) == Some(true)
}

impl<'a> Reader<'_, 'a, '_> {
    /// Warns if `entry` is written as in an older draft. Says whether that was all there is to read.
    pub(super) fn older_keyword(
        &mut self,
        object: &mut Object<'a>,
        keyword: Keyword,
        entry: Entry<'a>,
    ) -> Result<bool> {
        let (Entry { name, value }, dialect) = (entry, object.dialect);
        if dialect.flavor != Flavor::OpenApi {
            return Ok(false);
        }
        let mut warn = |last: Draft, advice: &str| {
            if dialect.draft > last {
                let message =
                    format!("\"{name}\" is read as in draft {last}; in {dialect}, {advice}");
                self.lint(object, name, message);
            }
        };
        match (keyword, keyword.class()) {
            (_, Class::ExclusiveBound(side))
                if value.as_bool().is_some() && dialect.draft > Draft::Draft4 =>
            {
                let plain = Class::Bound(side).name();
                warn(Draft::Draft4, &format!("it is a number that takes the place of \"{plain}\""));
                return Ok(true);
            }
            (Keyword::Items, _) if value.as_array().is_some() => {
                if object.get("prefixItems").is_some() {
                    let message = "beside \"prefixItems\", \"items\" is one schema";
                    return Err(BuildError::invalid(value.origin, message));
                }
                let advice = "a tuple has \"prefixItems\", and \"items\" for \"additionalItems\"";
                warn(Draft::Draft2019_09, advice);
            }
            (Keyword::Id, _) if value.as_str().is_some_and(has_fragment) => {
                warn(Draft::Draft7, "\"$anchor\" names a subschema");
            }
            (Keyword::RecursiveAnchor, _) => {
                warn(Draft::Draft2019_09, "\"$dynamicAnchor\" takes its place");
                self.offer_recursive_anchor(object);
            }
            (Keyword::RecursiveRef, _) => {
                warn(Draft::Draft2019_09, "\"$dynamicRef\" takes its place");
                return self.recursive_reference(object, entry);
            }
            _ => {}
        }
        Ok(false)
    }

    /// The schemas of a document share its URI, so each with `$recursiveAnchor` has a resource of its
    /// own for a scope, which `#` does not name.
    fn is_recursive_scope(&self, resource: ResourceId) -> bool {
        self.registry.base(resource) != resource
            && is_recursive_anchor(&self.registry[resource].root)
    }

    fn offer_recursive_anchor(&mut self, object: &Object<'a>) {
        let scope = object.place.resource;
        if self.is_lowering()
            && is_recursive_anchor(&object.place.schema)
            && self.is_recursive_scope(scope)
        {
            self.dynamic.note_anchor(scope, "", object.node);
            self.dynamic.note_resource(object.node, scope);
        }
    }

    /// Reads a `$recursiveRef` whose `#` would be the whole document, and says whether it is one.
    fn recursive_reference(&mut self, object: &mut Object<'a>, entry: Entry<'a>) -> Result<bool> {
        if entry.value.as_str() != Some("#") {
            return Ok(false);
        }
        let base = self.registry.base(object.place.resource);
        let inner = self.registry.outward(object.place.resource).take_while(|&one| one != base);
        let Some(scope) = inner.filter(|&one| self.is_recursive_scope(one)).last() else {
            if super::openapi::specification(self.registry[base].root).is_none() {
                return Ok(false);
            }
            let message = "\"#\" is the whole document here, as no schema around it has \
                \"$recursiveAnchor\": name the schema with \"$ref\"";
            return Err(BuildError::invalid(entry.value.origin, message));
        };
        if self.is_lowering() {
            self.dynamic.note_reference(entry.value.origin, "");
        }
        let node = self.node(self.registry.top(scope), entry.name);
        object.add_as(RuleKind::DynamicRef, Check::Ref(node), entry);
        Ok(true)
    }
}

fn has_fragment(id: &str) -> bool {
    id.split_once('#').is_some_and(|(_, fragment)| !fragment.is_empty())
}
