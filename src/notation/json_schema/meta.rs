//! `$schema`: the dialect that it selects, and the custom meta-schemas that it names.

use super::dialect::{Dialect, Flavor, Vocabularies};
use super::documents::Wanted;
use super::official::{self, Declared};
use super::{Reader, reference};
use crate::Draft;
use crate::diagnostic::Fault;
use crate::source::{Located, SourceId, uri};
use crate::wording::{Quoted, closest};

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn document_dialect(
        &mut self,
        top: Located<'a>,
        base: &str,
    ) -> Result<Dialect, Fault> {
        let dialect = self.dialect_of(top, base, self.default_dialect)?;
        // Documents with no `$schema` are most likely written like the one that uses them.
        if top.origin.source == SourceId::ROOT && self.cx.options.draft.is_none() {
            self.default_dialect = Dialect::new(dialect.draft, dialect.flavor);
        }
        Ok(dialect)
    }

    /// The dialect that `schema` names, or else `around`.
    pub(super) fn dialect_of(
        &mut self,
        schema: Located<'a>,
        base: &str,
        around: Dialect,
    ) -> Result<Dialect, Fault> {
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
    ) -> Result<Dialect, Fault> {
        let mut chain: Vec<Located<'a>> = Vec::new();
        let mut base = base.to_owned();
        let draft = loop {
            match official::declared(named.expect_str()?) {
                Declared::Draft(draft) => break Some(draft),
                Declared::AnyDraft => break None,
                Declared::Obsolete => {
                    let message = "drafts before draft 4 are not supported";
                    return Err(Fault::unsupported(named.origin, message));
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
        if let Some(declaration) = declaration.filter(|_| draft >= Draft::Draft2019_09) {
            dialect.vocabularies = Vocabularies::declared(declaration)?;
        }
        Ok(dialect)
    }

    /// Remembers to check the resource `schema` against its meta-schema, if that is a custom one.
    pub(super) fn note_meta_schema(&mut self, schema: Located<'a>, base: &'a str) {
        let named = schema.json.get("$schema").and_then(|named| named.as_str());
        if named.is_some_and(|uri| official::declared(uri) == Declared::Custom) {
            self.customized.push((schema, base));
        }
    }

    /// The document of the custom meta-schema that `named` names.
    fn meta_schema(&mut self, named: Located<'a>, base: &str) -> Result<SourceId, Fault> {
        let text = named.expect_str()?;
        let written = uri::split_fragment(text).0;
        let uri = uri::resolve(base, written).unwrap_or_else(|| written.to_owned());
        let wanted = Wanted { uri: &uri, written, asker: base, at: named.origin };
        self.find_document(wanted)?.ok_or_else(|| {
            let drafts = Draft::ALL.iter().map(|&draft| official::uri(draft));
            let hint = match closest(text, drafts) {
                None => format!(": {}", self.absence(&uri)),
                near => reference::suggestion(near),
            };
            Fault::unresolved(named.origin, format!("unknown meta-schema {}{hint}", Quoted(text)))
        })
    }
}

/// Each custom meta-schema is compiled on its own, so their number multiplies the work.
const MOST_META_SCHEMAS: usize = 32;

fn too_many_meta_schemas(named: Located<'_>) -> Fault {
    let message = format!("the schema uses more than {MOST_META_SCHEMAS} custom meta-schemas");
    Fault::limit(named.origin, message)
}

/// The draft whose core vocabulary a `$vocabulary` lists.
fn draft_of_core(declaration: Located<'_>) -> Option<Draft> {
    [Draft::Draft2020_12, Draft::Draft2019_09].into_iter().find(|draft| {
        declaration.json.get(&format!("https://json-schema.org/draft/{draft}/vocab/core")).is_some()
    })
}
