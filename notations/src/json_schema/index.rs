//! Walks a document once, before any of it is lowered, for the ids and anchors that references need.

use tapeline_ir::keyword::{Holds, Keyword};
use tapeline_ir::source::{Located, Origin, SourceId, uri};
use tapeline_ir::{Draft, SchemaErrorKind};

use super::dialect::{Dialect, Flavor};
use super::registry::{Place, Resource, ResourceId};
use super::{Reader, older};
use crate::Result;

impl<'a> Reader<'_, 'a, '_> {
    /// The top resource of a loaded document, which is in the dialect `usual` unless it names one.
    pub(super) fn open(&mut self, source: SourceId, usual: Dialect) -> Result<ResourceId> {
        if let Some(opened) = self.registry.documents.get(&source) {
            return opened.clone();
        }
        let opened = self.index_document(source, usual);
        self.registry.documents.insert(source, opened.clone());
        opened
    }

    fn index_document(&mut self, source: SourceId, usual: Dialect) -> Result<ResourceId> {
        let mut root = self.cx.document(source)?;
        let found_at = &*self.cx.arena.alloc_str(&self.cx.loader.sources.get(source).uri);
        let openapi = self.openapi_dialect(root, found_at)?;
        let dialect = openapi.map_or_else(|| self.dialect_of(root, found_at, usual), Ok)?;
        let own_uri = self.own_uri(root, dialect, found_at)?;
        if let Some(uri) = own_uri {
            root.origin = root.origin.starting_resource(self.cx.arena, uri);
        }
        let resource = self.registry.add(own_uri.unwrap_or(found_at), root, dialect, None);
        self.registry.alias(found_at, resource);
        if openapi.is_none() {
            self.note_meta_schema(resource, found_at);
            return self.index(resource, vec![root]).map(|()| resource);
        }
        self.index_openapi(resource).map(|()| resource)
    }

    /// Finds the resources, anchors and definitions in `schemas` and all their subschemas.
    pub(super) fn index(&mut self, top: ResourceId, schemas: Vec<Located<'a>>) -> Result<()> {
        let mut left: Vec<_> = schemas.into_iter().rev().map(|schema| (schema, top)).collect();
        while let Some((schema, outer)) = left.pop() {
            let place = self.index_identifiers(schema, outer)?;
            let dialect = self.registry[place.resource].dialect;
            let first = left.len();
            for (name, subschema) in subschemas(place.schema, dialect) {
                if let Some(name) = name {
                    self.registry.names.insert(subschema.address(), name);
                }
                if subschema.as_object().is_some() {
                    left.push((subschema, place.resource));
                }
            }
            // Of two identifiers that are the same, the first in the document counts.
            left[first..].reverse();
        }
        Ok(())
    }

    fn index_identifiers(&mut self, schema: Located<'a>, outer: ResourceId) -> Result<Place<'a>> {
        let may_identify = |key: &str| key == "id" || (key.starts_with('$') && key != "$ref");
        if !schema.as_object().unwrap_or_default().iter().any(|member| may_identify(member.key)) {
            return Ok(Place { schema, resource: outer });
        }
        let is_top = schema.address() == self.registry[outer].root.address();
        let place = match self.flavor {
            Flavor::TypeBox => self.index_scope(schema, outer, is_top),
            _ if is_top => self.registry.top(outer),
            _ => self.index_embedded(schema, outer)?,
        };
        self.index_anchors(place);
        Ok(place)
    }

    /// Adds the resource that starts at `schema`, if one does.
    fn index_embedded(&mut self, mut schema: Located<'a>, outer: ResourceId) -> Result<Place<'a>> {
        let Resource { uri: base, dialect: around, .. } = self.registry[outer];
        let plain = Place { schema, resource: outer };
        let has_id = ["$id", "id"].iter().any(|key| schema.json.get(key).is_some());
        // The schemas of an OpenAPI document may each name their dialect.
        let is_openapi = around.flavor == Flavor::OpenApi && !around.is_openapi_3_0();
        let may_switch = has_id || is_openapi;
        let named = if may_switch { self.dialect_of(schema, base, around) } else { Ok(around) };
        let (dialect, fault) = match named {
            Err(error) if self.is_tolerant() && error.kind != SchemaErrorKind::Limit => {
                (around, Some(error))
            }
            named => (named?, None),
        };
        let is_hidden = around.ref_stands_alone() && dialect.ref_stands_alone();
        if is_hidden && schema.json.get("$ref").is_some() && schema.json.get("$schema").is_none() {
            return Ok(plain);
        }
        let own_uri = self.own_uri(schema, dialect, base)?;
        match own_uri {
            Some(uri) => schema.origin = schema.origin.starting_resource(self.cx.arena, uri),
            None if is_openapi && schema.json.get("$schema").is_some() => {}
            None if is_openapi && older::is_recursive_anchor(&schema) => {}
            None if fault.is_some() => {}
            None => return Ok(plain),
        }
        let resource = self.registry.add(own_uri.unwrap_or(base), schema, dialect, Some(outer));
        match fault {
            Some(error) => drop(self.registry.unreadable.insert(resource, error)),
            None => self.note_meta_schema(resource, base),
        }
        Ok(Place { schema, resource })
    }

    fn index_anchors(&mut self, place: Place<'a>) {
        let dialect = self.registry[place.resource].dialect;
        let root = self.registry[self.registry.base(place.resource)].root;
        if dialect.has_anchors_in_ids()
            && !(dialect.ref_stands_alone() && place.schema.json.get("$ref").is_some())
            && let Some((_, name)) = id_of(place.schema, dialect).and_then(|id| id.split_once('#'))
            && !name.is_empty()
            && !name.starts_with('/')
        {
            self.registry.add_anchor(place, self.decoded(name), false);
        }
        for member in place.schema.as_object().unwrap_or_default() {
            match (dialect.keyword(member.key), member.value.as_str()) {
                (Some(Keyword::Anchor), Some(name)) => self.registry.add_anchor(place, name, false),
                (Some(Keyword::DynamicAnchor), Some(name)) => {
                    self.registry.add_anchor(place, name, true);
                }
                (Some(Keyword::RecursiveAnchor), _)
                    if member.value.as_bool() == Some(true)
                        && place.schema.address() == root.address() =>
                {
                    self.registry.add_anchor(place, "", true);
                }
                _ => {}
            }
        }
    }

    /// The URI that the id of `schema` gives it, if that is not `base`.
    fn own_uri(
        &mut self,
        schema: Located<'a>,
        dialect: Dialect,
        base: &str,
    ) -> Result<Option<&'a str>> {
        let id = uri::split_fragment(id_of(schema, dialect).unwrap_or_default()).0;
        if id.is_empty() {
            return Ok(None);
        }
        let uri = self.absolute(base, id, schema.origin)?.filter(|uri| uri != base);
        Ok(uri.map(|uri| &*self.cx.arena.alloc_str(&uri)))
    }

    /// The URI that `reference` names from `base`. A long base is paid for each time that it is used.
    pub(super) fn absolute(
        &mut self,
        base: &str,
        reference: &str,
        at: Origin<'_>,
    ) -> Result<Option<String>> {
        const BYTES_PER_NODE: usize = 256;
        self.registry.uri_bytes += base.len();
        self.cx.check_growth_by(self.registry.uri_bytes / BYTES_PER_NODE, "relative URIs", at)?;
        Ok(uri::resolve(base, reference))
    }
}

fn id_of<'a>(schema: Located<'a>, dialect: Dialect) -> Option<&'a str> {
    let counts = |key: &&str| dialect.has_old_spellings() || dialect.keyword(key).is_some();
    ["$id", "id"].into_iter().filter(counts).find_map(|key| schema.json.get(key)?.as_str())
}

/// The values directly in `schema` that stand where a subschema does, with their names if they are
/// definitions.
fn subschemas<'a>(
    schema: Located<'a>,
    dialect: Dialect,
) -> impl Iterator<Item = (Option<&'a str>, Located<'a>)> {
    let holders = schema.as_object().unwrap_or_default().iter().filter_map(move |member| {
        member.value.as_object().map(drop).or(member.value.as_array().map(drop))?;
        // Bundlers write `$defs` whatever the draft.
        let keyword =
            dialect.keyword(member.key).or((member.key == "$defs").then_some(Keyword::Defs));
        let holds = keyword.map(Keyword::holds).filter(|&holds| holds != Holds::Nothing)?;
        Some((holds, schema.enter(member)))
    });
    holders.flat_map(|(holds, value)| {
        let is_schema = holds == Holds::Schemas && value.as_object().is_some();
        let members = (!is_schema).then(|| value.members()).into_iter().flatten();
        let named = members
            .map(move |(key, schema)| ((holds == Holds::Definitions).then_some(key), schema));
        let unnamed = is_schema.then_some(value).into_iter().chain(value.elements());
        named.chain(unnamed.map(|schema| (None, schema)))
    })
}

/// `root` and every schema written in it, going by the keywords of draft 2019-09 and 2020-12.
pub(crate) fn all_subschemas(root: Located<'_>) -> impl Iterator<Item = Located<'_>> {
    // This dialect has both spellings of a tuple.
    let dialect = Dialect::new(Draft::Draft2020_12, Flavor::TypeBox);
    let mut left = vec![root];
    std::iter::from_fn(move || {
        let schema = left.pop()?;
        left.extend(subschemas(schema, dialect).map(|(_, subschema)| subschema));
        Some(schema)
    })
}
