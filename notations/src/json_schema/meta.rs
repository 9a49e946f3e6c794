//! `$schema`: the dialect that it selects, and the custom meta-schemas that it names.

use foldhash::HashMap;
use tapeline_ir::BuildError;
use tapeline_ir::advice::Message;
use tapeline_ir::keyword::draft_uri;
use tapeline_ir::limits::schema_depth;
use tapeline_ir::source::{Located, SourceId, uri};
use tapeline_ir::wording::{Quoted, closest, did_you_mean};
use tapeline_ir::{Draft, Notation, pointer};

use super::Reader;
use super::dialect::{Dialect, Flavor, declared_vocabularies};
use super::documents::Wanted;
use super::official::{self, Declared};
use super::registry::ResourceId;
use crate::{MetaSchema, Options, Result};

/// A resource whose `$schema` is a custom meta-schema.
pub(super) struct CustomMeta<'a> {
    resource: ResourceId,
    named: Located<'a>,
    /// The URI that `named` is relative to.
    base: &'a str,
}

impl<'a> Reader<'_, 'a, '_> {
    /// The dialect that `schema` names, or else `around`.
    pub(super) fn dialect_of(
        &mut self,
        schema: Located<'a>,
        base: &str,
        around: Dialect,
    ) -> Result<Dialect> {
        match schema.get("$schema").filter(|named| named.as_str().is_some()) {
            Some(named) => self.named_dialect(named, base, around),
            None => Ok(around),
        }
    }

    /// Follows `$schema` from one meta-schema to the next, up to an official one.
    pub(super) fn named_dialect(
        &mut self,
        mut named: Located<'a>,
        base: &str,
        around: Dialect,
    ) -> Result<Dialect> {
        let mut chain: Vec<Located<'a>> = Vec::new();
        let mut base = base.to_owned();
        let draft = loop {
            match official::declared(named.expect_str()?) {
                Declared::Draft(draft) => break Some(draft),
                Declared::AnyDraft => break None,
                Declared::Obsolete => {
                    let message = "drafts before draft 4 are not supported";
                    return Err(BuildError::unsupported(named.origin, message));
                }
                Declared::Custom => {}
            }
            let source = self.meta_schema(named, &base)?;
            let meta = self.cx.document(source)?;
            let is_new = chain.iter().all(|seen| seen.origin.source != source);
            chain.push(meta);
            if chain.len() > MOST_META_SCHEMAS {
                return Err(too_many_meta_schemas(named));
            }
            let Some(next) = meta.get("$schema").filter(|_| is_new) else { break None };
            (named, base) = (next, self.cx.loader.sources.get(source).uri.clone());
        };
        let declaration = chain.first().and_then(|meta| meta.get("$vocabulary"));
        let draft = declaration.and_then(draft_of_core).or(draft).unwrap_or(around.draft);
        // Only draft 4 stands for OpenAPI 3.0, which has no `$schema`.
        let is_own = around.flavor != Flavor::OpenApi || draft != Draft::Draft4;
        let mut dialect =
            Dialect::new(draft, if is_own { around.flavor } else { Flavor::Standard });
        dialect.is_declared = true;
        if let Some(declaration) = declaration.filter(|_| draft >= Draft::Draft2019_09) {
            dialect.vocabularies = declared_vocabularies(declaration)?;
        }
        Ok(dialect)
    }

    /// Remembers to check `resource` against its meta-schema, if that is a custom one.
    pub(super) fn note_meta_schema(&mut self, resource: ResourceId, base: &'a str) {
        if let Some(named) = self.registry[resource].root.get("$schema")
            && named.as_str().is_some_and(|uri| official::declared(uri) == Declared::Custom)
        {
            self.custom_metas.push(CustomMeta { resource, named, base });
        }
    }

    /// Runs each custom meta-schema on the resources in use that name it, other meta-schemas included.
    pub(super) fn apply_meta_schemas(&mut self) -> Result<()> {
        let mut compiled = HashMap::default();
        while let Some(CustomMeta { resource, named, base }) = self.next_custom_meta() {
            let source = self.meta_schema(named, base)?;
            if !compiled.contains_key(&source) {
                if compiled.len() == MOST_META_SCHEMAS {
                    return Err(too_many_meta_schemas(named));
                }
                let meta = self.open(source, self.registry[resource].dialect)?;
                self.registry[meta].is_reached = true;
                let schema = self.compile_meta_schema(source, named)?;
                // These are ours and those that only the meta-schema refers to, which a bundle needs too.
                self.cx.loader.sources = schema.sources().clone();
                compiled.insert(source, schema);
            }
            self.apply_meta_schema(&*compiled[&source], resource)?;
        }
        Ok(())
    }

    fn next_custom_meta(&mut self) -> Option<CustomMeta<'a>> {
        let is_used = |one: &CustomMeta<'_>| {
            self.registry.outward(one.resource).any(|id| self.registry[id].is_reached)
        };
        let index = self.custom_metas.iter().rposition(is_used)?;
        Some(self.custom_metas.swap_remove(index))
    }

    fn compile_meta_schema(
        &self,
        source: SourceId,
        named: Located<'_>,
    ) -> Result<Box<dyn MetaSchema>> {
        let limits = &self.cx.options.limits;
        let options = Options {
            notation: Some(Notation::JsonSchema),
            entry: Some(self.cx.loader.sources.get(source).uri.clone()),
            direction: None,
            assert_formats: false,
            is_meta_schema: true,
            limits: limits.with_depth(schema_depth(limits)).with_record_bytes(usize::MAX),
            ..self.cx.options.clone()
        };
        (self.cx.compile_meta_schema)(options, &self.cx.loader).map_err(|error| {
            let place = error.location().map_or(String::new(), |place| format!("{place}: "));
            let text = format!("in the meta-schema, {place}{}", error.message());
            BuildError::new(error.kind(), named.origin, Message { text, advice: error.advice() })
        })
    }

    fn apply_meta_schema(&self, meta: &dyn MetaSchema, resource: ResourceId) -> Result<()> {
        let root = self.registry[resource].root;
        for (pointer, message) in meta.errors(&root.json.to_string()) {
            if let Some(value) = self.value_in_scope(resource, &pointer) {
                let message = format!("the schema breaks its meta-schema: {message}");
                return Err(BuildError::invalid(value.origin, message));
            }
        }
        Ok(())
    }

    /// The value at `path` in `resource`, unless it lies in a resource that names its own meta-schema.
    fn value_in_scope(&self, resource: ResourceId, path: &str) -> Option<Located<'a>> {
        let mut value = self.registry[resource].root;
        for token in pointer::parse(path).unwrap_or_default() {
            value = value.step(&token).unwrap_or(value);
            if self.registry.place(value, resource).resource != resource
                && value.json.get("$schema").is_some()
            {
                return None;
            }
        }
        Some(value)
    }

    /// The document of the custom meta-schema that `named` names.
    fn meta_schema(&mut self, named: Located<'a>, base: &str) -> Result<SourceId> {
        let text = named.expect_str()?;
        let written = uri::split_fragment(text).0;
        let mut uri = uri::resolve(base, written).unwrap_or_else(|| written.to_owned());
        if let Some(beside) = self.beside_urn(base, written, named.origin)
            && self.given_document(&uri)?.is_none()
        {
            uri = beside;
        }
        let wanted = Wanted { uri: &uri, written, referrer: base, at: named.origin };
        self.find_document(wanted)?.ok_or_else(|| {
            let drafts = Draft::ALL.iter().map(|&draft| draft_uri(draft));
            let hint = match closest(text, drafts) {
                None => self.describe_missing(&uri).after(": "),
                near => did_you_mean(near).into(),
            };
            BuildError::unresolved(
                named.origin,
                hint.after(format!("unknown meta-schema {}", Quoted(text))),
            )
        })
    }
}

/// Each custom meta-schema is compiled on its own, so their number multiplies the work.
const MOST_META_SCHEMAS: usize = 32;

fn too_many_meta_schemas(named: Located<'_>) -> BuildError {
    let message =
        format!("the schema uses more than the limit of {MOST_META_SCHEMAS} custom meta-schemas");
    BuildError::limit(named.origin, message)
}

/// The draft whose core vocabulary a `$vocabulary` lists.
fn draft_of_core(declaration: Located<'_>) -> Option<Draft> {
    [Draft::Draft2020_12, Draft::Draft2019_09].into_iter().find(|draft| {
        declaration.json.get(&format!("https://json-schema.org/draft/{draft}/vocab/core")).is_some()
    })
}
