//! `$schema`: the dialect that it selects, and the custom meta-schemas that it names.

use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::keyword::draft_uri;
use tapeline_ir::limits::schema_depth;
use tapeline_ir::source::{Located, Origin, SourceId, uri};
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
            let Some(source) = self.meta_schema(named, &base)? else {
                break self.cx.options.draft;
            };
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
        let draft = match declaration.and_then(draft_of_core).or(draft) {
            Some(draft) => draft,
            None => self.extended_draft(chain)?.unwrap_or(around.draft),
        };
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

    /// The draft whose official meta-schema one of `metas` applies, through `$ref` and `allOf`.
    fn extended_draft(&mut self, mut metas: Vec<Located<'a>>) -> Result<Option<Draft>> {
        let mut seen = HashSet::default();
        metas.reverse();
        while let Some(meta) = metas.pop() {
            if !seen.insert(meta.address()) {
                continue;
            }
            metas.extend(meta.get("allOf").into_iter().flat_map(Located::elements));
            let Some(reference) = meta.get("$ref") else { continue };
            let Some(text) = reference.as_str() else { continue };
            if let Declared::Draft(draft) = official::declared(text) {
                return Ok(Some(draft));
            }
            metas.extend(self.part_of_meta_schema(text, reference.origin)?);
        }
        Ok(None)
    }

    /// What the reference `text` in a meta-schema points at. With no dialect yet, nothing is indexed.
    fn part_of_meta_schema(
        &mut self,
        text: &'a str,
        at: Origin<'a>,
    ) -> Result<Option<Located<'a>>> {
        let (written, fragment) = uri::split_fragment(text);
        let source = match written {
            "" => Some(at.source),
            _ => {
                let base = self.cx.loader.sources.get(at.source).uri.clone();
                let uri = self.meta_schema_uri(written, &base, at)?;
                self.find_document(Wanted { uri: &uri, written, referrer: &base, at })?
            }
        };
        let top = source.map(|source| self.cx.document(source)).transpose()?;
        let tokens = pointer::parse(self.decoded(fragment));
        Ok(top.zip(tokens).and_then(|(top, tokens)| {
            tokens.iter().try_fold(top, |value, token| value.step(token))
        }))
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
            let Some(source) = self.meta_schema(named, base)? else { continue };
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

    fn apply_meta_schema(&mut self, meta: &dyn MetaSchema, resource: ResourceId) -> Result<()> {
        let root = self.registry[resource].root;
        for (pointer, message) in meta.errors(&root.json.to_string()) {
            let Some((value, is_reached)) = self.value_in_scope(resource, &pointer) else {
                continue;
            };
            let message = format!("the schema breaks its meta-schema: {message}");
            let error = BuildError::invalid(value.origin, message);
            if is_reached {
                return Err(error);
            }
            self.tolerate_unused(error)?;
        }
        Ok(())
    }

    /// The value at `path` in `resource`, and whether the entry reaches the subschema that has it.
    /// Nothing in an ignored annotation, or in a resource that names its own meta-schema.
    fn value_in_scope(&self, resource: ResourceId, path: &str) -> Option<(Located<'a>, bool)> {
        let mut place = self.registry.top(resource);
        // What is wrong at the top of a document concerns all of it.
        let mut is_reached = self.registry[resource].outer.is_none()
            || self.registry[resource].is_reached
            || self.is_reached(place) != Some(false);
        for token in pointer::parse(path).unwrap_or_default() {
            let (value, outer) =
                (place.schema.step(&token).unwrap_or(place.schema), place.resource);
            place = self.registry.place(value, outer);
            let names_its_own = place.resource != outer && value.json.get("$schema").is_some();
            if names_its_own || self.is_ignored(value) {
                return None;
            }
            is_reached = self.is_reached(place).unwrap_or(is_reached);
        }
        Some((place.schema, is_reached))
    }

    /// The document of the custom meta-schema that `named` names. It may be missing, with a warning,
    /// if the options give the draft.
    fn meta_schema(&mut self, named: Located<'a>, base: &str) -> Result<Option<SourceId>> {
        let (text, at) = (named.expect_str()?, named.origin);
        let written = uri::split_fragment(text).0;
        let uri = self.meta_schema_uri(written, base, at)?;
        if let Some(source) =
            self.find_document(Wanted { uri: &uri, written, referrer: base, at })?
        {
            return Ok(Some(source));
        }
        let unknown = format!("unknown meta-schema {}", Quoted(text));
        let near = closest(text, Draft::ALL.iter().map(|&draft| draft_uri(draft)));
        if let Some(draft) = self.cx.options.draft.filter(|_| self.is_tolerant()) {
            let hint = did_you_mean(near);
            self.cx.warn(at, format!("{unknown}, so the schema is read as draft {draft}{hint}"));
            // A copy of the text would not say which draft it is in.
            self.cx.note_draft(None);
            return Ok(None);
        }
        let hint = match near {
            None if self.is_tolerant() => {
                Message::advising(self.describe_missing(&uri).text, Advice::MetaSchema).after(": ")
            }
            None => self.describe_missing(&uri).after(": "),
            near => did_you_mean(near).into(),
        };
        Err(BuildError::unresolved(at, hint.after(unknown)))
    }

    fn meta_schema_uri(&mut self, written: &str, base: &str, at: Origin<'_>) -> Result<String> {
        let uri = uri::resolve(base, written).unwrap_or_else(|| written.to_owned());
        Ok(match self.beside_urn(base, written, at) {
            Some(beside) if self.given_document(&uri)?.is_none() => beside,
            _ => uri,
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
