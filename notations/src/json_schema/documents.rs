//! Finds the resource that a URI names: by id, among the supplied documents, or through the loader.

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::{Origin, SourceId, uri};

use super::dialect::{Dialect, Flavor};
use super::registry::ResourceId;
use super::{Reader, official};
use crate::Result;

/// What earlier searches have learnt.
#[derive(Default)]
pub(super) struct Searches {
    /// The root and the supplied documents, by the id at their top and by where they were found.
    declared: Option<HashMap<String, SourceId>>,
    has_opened_supplied: bool,
    /// What the retriever does not have, so that it is asked once.
    absent: HashSet<String>,
    /// Whether a name must be found as it is written, with no `.json` added.
    pub(super) is_exact: bool,
}

/// A document that a schema asks for.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'w> {
    pub(super) uri: &'w str,
    /// How the schema writes it, without the fragment.
    pub(super) written: &'w str,
    /// The URI that the asking document gives itself.
    pub(super) referrer: &'w str,
    pub(super) at: Origin<'w>,
}

impl Reader<'_, '_, '_> {
    pub(super) fn find_resource(
        &mut self,
        wanted: Wanted<'_>,
        asking: Dialect,
    ) -> Result<Option<ResourceId>> {
        if let Some(resource) = self.known_resource(wanted.uri, asking)? {
            return Ok(Some(resource));
        }
        let usual = self.usual_dialect(asking);
        let mut source = self.load_document(wanted)?;
        if source.is_none() && !self.searches.is_exact {
            source = self.document_with_ending(wanted)?;
        }
        source.map(|source| self.open(source, usual)).transpose()
    }

    /// The resource that has `uri`, among those read so far and those that are given.
    pub(super) fn known_resource(
        &mut self,
        uri: &str,
        asking: Dialect,
    ) -> Result<Option<ResourceId>> {
        if let Some(resource) = self.registry.by_uri(uri) {
            return Ok(Some(resource));
        }
        let usual = self.usual_dialect(asking);
        if let Some(source) = self.given_document(uri)? {
            return self.open(source, usual).map(Some);
        }
        if !std::mem::replace(&mut self.searches.has_opened_supplied, true) {
            for source in self.cx.loader.supplied().to_vec() {
                // A supplied document's errors count only once something refers to it.
                let _ = self.open(source, usual);
            }
        }
        Ok(self.registry.by_uri(uri))
    }

    /// A document with no `$schema` is most likely written like the one that uses it.
    fn usual_dialect(&self, asking: Dialect) -> Dialect {
        let chosen = self.cx.options.draft.filter(|_| asking.flavor != Flavor::OpenApi);
        let usual = Dialect::new(chosen.unwrap_or(asking.draft), asking.flavor);
        Dialect { specification: asking.specification, ..usual }
    }

    /// Under a URN, `b.json` is `urn:b.json`. If nothing has that URI, this one is meant.
    pub(super) fn beside_urn(&self, base: &str, written: &str, at: Origin<'_>) -> Option<String> {
        let found_at = &self.cx.loader.sources.get(at.source).uri;
        (uri::is_rootless(base) && !uri::has_scheme(written))
            .then(|| uri::resolve(found_at, written))?
    }

    /// Like [`Reader::find_resource`], but for whole documents only, and it indexes none.
    pub(super) fn find_document(&mut self, wanted: Wanted<'_>) -> Result<Option<SourceId>> {
        if let Some(source) = self.given_document(wanted.uri)? {
            return Ok(Some(source));
        }
        match self.load_document(wanted)? {
            None => self.document_with_ending(wanted),
            found => Ok(found),
        }
    }

    /// The given document or the file that has the wanted name with `.json` after it.
    fn document_with_ending(&mut self, wanted: Wanted<'_>) -> Result<Option<SourceId>> {
        let [uri, written] = [wanted.uri, wanted.written].map(|name| format!("{name}.json"));
        if let Some(source) = self.given_document(&uri)? {
            return Ok(Some(source));
        }
        let wanted = Wanted { uri: &uri, written: &written, ..wanted };
        self.load_file(wanted, self.beside(wanted).as_deref())
    }

    /// The document that has `uri`, among those of the caller and of the library.
    pub(super) fn given_document(&mut self, uri: &str) -> Result<Option<SourceId>> {
        if self.searches.declared.is_none() {
            self.searches.declared = Some(self.declared_ids()?);
        }
        let declared = self.searches.declared.as_ref().and_then(|ids| ids.get(uri).copied());
        Ok(declared.or_else(|| {
            let document = official::document(uri)?;
            Some(self.cx.loader.built_in(uri, || format!("{document:#}")))
        }))
    }

    fn declared_ids(&mut self) -> Result<HashMap<String, SourceId>> {
        let mut ids = HashMap::default();
        let sources = [&[SourceId::ROOT], self.cx.loader.supplied()].concat();
        for &source in &sources {
            let top = self.cx.document(source)?.json;
            let id = ["$id", "id"].into_iter().find_map(|key| top.get(key)?.as_str());
            let found_at = &self.cx.loader.sources.get(source).uri;
            if let Some(uri) = id.and_then(|id| uri::resolve(found_at, id)) {
                ids.entry(uri).or_insert(source);
            }
        }
        for source in sources {
            ids.entry(self.cx.loader.sources.get(source).uri.clone()).or_insert(source);
        }
        Ok(ids)
    }

    /// Schemas that are published together are kept together, whatever their ids say.
    fn beside(&self, wanted: Wanted<'_>) -> Option<String> {
        uri::resolve(&self.cx.loader.sources.get(wanted.at.source).uri, relative_name(wanted)?)
    }

    fn load_file(&mut self, wanted: Wanted<'_>, beside: Option<&str>) -> Result<Option<SourceId>> {
        for uri in std::iter::once(wanted.uri).chain(beside) {
            if let Some(source) = self.cx.loader.load_local(uri, wanted.at)? {
                return Ok(Some(source));
            }
        }
        Ok(None)
    }

    fn load_document(&mut self, wanted: Wanted<'_>) -> Result<Option<SourceId>> {
        let beside = self.beside(wanted);
        if let Some(source) = self.load_file(wanted, beside.as_deref())? {
            return Ok(Some(source));
        }
        let loader = &mut self.cx.loader;
        if !self.searches.absent.contains(wanted.uri) {
            if let Some(source) = loader.retrieve(wanted.uri, wanted.at)? {
                return Ok(Some(source));
            }
            self.searches.absent.insert(wanted.uri.to_owned());
        }
        let mut uris = std::iter::once(wanted.uri).chain(beside.as_deref());
        uris.try_for_each(|uri| loader.check_confinement(uri, wanted.at))?;
        Ok(None)
    }
}

/// The wanted document's name from the folder of the one that asks for it.
fn relative_name(Wanted { uri, written, referrer, .. }: Wanted<'_>) -> Option<&str> {
    if !uri::has_scheme(written) && !written.starts_with('/') {
        return Some(written);
    }
    let name = uri.strip_prefix(&referrer[..=referrer.rfind('/')?])?;
    (!name.is_empty() && !name.starts_with('/') && !name.contains(':')).then_some(name)
}
