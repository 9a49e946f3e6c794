//! Finds the documents that a schema refers to. It never uses the network.

use std::error::Error;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;

use super::document::Documents;
use super::{BuildError, Result, SchemaErrorKind};
use super::{Document, Origin, Role, Source, SourceId, Sources, uri};
use crate::syntax;
use crate::wording::Quoted;

/// The host's way to supply the document with a given URI.
pub(crate) type Retriever =
    dyn Fn(&str) -> Result<Option<String>, Box<dyn Error + Send + Sync>> + Send + Sync;

/// Where documents may come from, besides the files beside a schema that is itself a file.
#[derive(Clone, Default)]
pub struct Access {
    /// Texts by name: a URI, absolute or relative to the root document.
    pub resources: Vec<(String, Arc<str>)>,
    pub resource_files: Vec<PathBuf>,
    /// Normalized URI prefixes and the folders that stand for them.
    pub maps: Vec<(String, PathBuf)>,
    pub retriever: Option<Arc<Retriever>>,
    /// The one folder in which references may reach files.
    pub confinement: Option<PathBuf>,
    /// What a bundle holds in place of all the above.
    pub bundled: Documents,
}

impl Access {
    /// Whether the symbolic links of a mapped `folder` may lead anywhere. Within the confinement they are
    /// the work of whoever wrote the files there.
    pub fn is_trusted(&self, folder: &Path) -> bool {
        let is_under = |top: &PathBuf| {
            let (top, folder) = (std::path::absolute(top).ok()?, std::path::absolute(folder).ok()?);
            Some(!folder.strip_prefix(top).ok()?.components().any(|it| it == Component::ParentDir))
        };
        self.confinement.as_ref().and_then(is_under) != Some(true)
    }
}

pub struct Loader<'o> {
    access: &'o Access,
    pub sources: Sources,
    by_uri: HashMap<String, SourceId>,
    supplied: Vec<SourceId>,
    /// The real URI of each folder that has been asked for.
    real_folders: HashMap<String, String>,
    /// The root's path as it was given. Without one, no file is read but those the caller names.
    root_path: Option<PathBuf>,
    size_limit: usize,
    size: usize,
}

impl<'o> Loader<'o> {
    pub fn new(access: &'o Access, size_limit: usize) -> Self {
        let (sources, by_uri, supplied, real_folders) = Default::default();
        Self {
            access,
            sources,
            by_uri,
            supplied,
            real_folders,
            root_path: None,
            size_limit,
            size: 0,
        }
    }

    /// The size of the documents so far.
    pub fn bytes_read(&self) -> usize {
        self.size
    }

    /// Takes `text` as the root document, then the supplied documents.
    pub fn start_with_text(&mut self, uri: &str, name: &str, text: &str) -> Result<()> {
        self.add(Role::Root, uri.to_owned(), name.to_owned(), None, text.into())?;
        self.add_supplied()
    }

    /// Takes the file at `path` as the root document, then the supplied documents.
    pub fn start_with_file(&mut self, path: &Path) -> Result<()> {
        self.root_path = Some(path.to_owned());
        self.add_file(Role::Root, path)?;
        self.add_supplied()
    }

    /// Takes the first of a bundle's `documents` as the root, then the supplied ones.
    pub fn start_with_bundle(&mut self, documents: &[Document]) -> Result<()> {
        self.add_bundled(&documents[0])?;
        for document in documents.iter().filter(|document| document.role == Role::Supplied) {
            let id = self.add_bundled(document)?;
            self.supplied.push(id);
        }
        self.add_supplied()
    }

    /// Takes over the documents that `other` has read, with the same ids.
    pub fn start_like(&mut self, other: &Loader<'_>) {
        (self.sources, self.by_uri) = (other.sources.clone(), other.by_uri.clone());
        (self.supplied, self.root_path) = (other.supplied.clone(), other.root_path.clone());
        self.size = other.size;
    }

    /// The documents that the caller supplied beside the root.
    pub fn supplied(&self) -> &[SourceId] {
        &self.supplied
    }

    /// The document with the absolute, normalized `uri`, if there is one. `at` refers to it.
    fn load(&mut self, uri: &str, at: Origin<'_>) -> Result<Option<SourceId>> {
        match self.load_local(uri, at)? {
            None => self.retrieve(uri, at),
            found => Ok(found),
        }
    }

    /// As `Loader::load`, without asking the host's retriever.
    pub fn load_local(&mut self, uri: &str, at: Origin<'_>) -> Result<Option<SourceId>> {
        if let Some(&id) = self.by_uri.get(uri) {
            return Ok(Some(id));
        }
        if let Some(document) = self.bundled(uri, Role::Referred) {
            return self.add_bundled(document).map(Some);
        }
        let own = self.own_path(uri).filter(|path| self.passed_confinement(path).is_none());
        let mapping = self.mapping(uri);
        if let Some((_, path)) = mapping.as_ref().filter(|it| !self.access.is_trusted(it.0)) {
            self.check_path(path, at)?;
        }
        for path in mapping.map(|(_, path)| path).into_iter().chain(own) {
            let name = self.name_of(&path);
            match self.read_referred(&path) {
                Ok(Some(bytes)) => {
                    return self
                        .add(Role::Referred, uri.to_owned(), name, Some(path), bytes)
                        .map(Some);
                }
                Ok(None) => {}
                Err(error) => return Err(unreadable(&name, &error, at)),
            }
        }
        Ok(None)
    }

    /// The URI that `folder`, which ends in `/`, has once symbolic links are followed. A link is kept
    /// among the sources, so that a bundle leads the same way.
    pub fn follow_links(&mut self, folder: &str) -> String {
        if let Some(real) = self.real_folders.get(folder) {
            return real.clone();
        }
        let bundled = self.bundled(folder, Role::Link).map(|link| link.text.clone());
        let real = bundled.or_else(|| self.real_folder(folder)).unwrap_or_else(|| folder.into());
        if real != folder {
            let link = Source::new(folder.into(), folder.into(), real.clone());
            self.sources.push(Source { role: Some(Role::Link), ..link });
        }
        self.real_folders.insert(folder.into(), real.clone());
        real
    }

    /// Links on the way to the root's project stay as they are written, so that its files keep one URI.
    fn real_folder(&self, folder: &str) -> Option<String> {
        let path = self.own_path(folder).filter(|path| self.passed_confinement(path).is_none())?;
        let real = path.canonicalize().ok()?;
        let root = self.own_path(&self.sources.get(SourceId::ROOT).uri)?;
        let project: PathBuf = root.iter().take_while(|&part| part != "node_modules").collect();
        let spelled = project
            .ancestors()
            .find_map(|top| Some(top.join(real.strip_prefix(top.canonicalize().ok()?).ok()?)))?;
        let uri = uri::from_path(&spelled).ok()?;
        Some(if uri.ends_with('/') { uri } else { uri + "/" })
    }

    /// The document that the host's retriever has for `uri`.
    pub fn retrieve(&mut self, uri: &str, at: Origin<'_>) -> Result<Option<SourceId>> {
        if let Some(document) = self.bundled(uri, Role::Retrieved) {
            return self.add_bundled(document).map(Some);
        }
        let Some(retriever) = &self.access.retriever else { return Ok(None) };
        let text = retriever(uri).map_err(|error| unreadable(uri, &*error, at))?;
        text.map(|text| {
            self.add(Role::Retrieved, uri.to_owned(), uri.to_owned(), None, text.into())
        })
        .transpose()
    }

    /// The first document that one of the URI `references` names from the document that holds `at`.
    pub fn load_beside(
        &mut self,
        references: impl IntoIterator<Item = impl AsRef<str>>,
        at: Origin<'_>,
    ) -> Result<Option<SourceId>> {
        let base = &self.sources.get(at.source).uri;
        let uris: Vec<_> =
            references.into_iter().filter_map(|name| uri::resolve(base, name.as_ref())).collect();
        for uri in &uris {
            if let Some(id) = self.load(uri, at)? {
                return Ok(Some(id));
            }
        }
        uris.iter().try_for_each(|uri| self.check_confinement(uri, at))?;
        Ok(None)
    }

    /// Refuses `uri`, which was found nowhere else, if it is a path that references may not reach.
    /// Whether a file is there makes no difference.
    pub fn check_confinement(&self, uri: &str, at: Origin<'_>) -> Result<()> {
        let Some(path) = self.own_path(uri) else { return Ok(()) };
        self.check_path(&path, at)
    }

    fn check_path(&self, path: &Path, at: Origin<'_>) -> Result<()> {
        let Some(why) = self.passed_confinement(path).and(self.confinement()) else {
            return Ok(());
        };
        Err(unreadable(&self.name_of(path), &io::Error::other(why), at))
    }

    /// Says where references are confined to, if they are.
    pub fn confinement(&self) -> Option<String> {
        let folder = self.access.confinement.as_deref()?.display().to_string();
        Some(format!("references are confined to {}", Quoted(&folder)))
    }

    /// The folder that references are confined to, if `path` is outside it.
    fn passed_confinement(&self, path: &Path) -> Option<&Path> {
        self.access.confinement.as_deref().filter(|folder| !is_inside(path, folder))
    }

    /// Adds a document that the library carries, or finds it again. It counts against no limit.
    pub fn built_in(&mut self, uri: &str, text: impl FnOnce() -> String) -> SourceId {
        let add = || self.sources.push(Source::new(uri.to_owned(), uri.to_owned(), text()));
        *self.by_uri.entry(uri.to_owned()).or_insert_with(add)
    }

    fn add_supplied(&mut self) -> Result<()> {
        for (name, text) in &self.access.resources {
            let uri = uri::resolve(&self.sources.get(SourceId::ROOT).uri, name);
            let uri = uri.ok_or_else(|| {
                BuildError::unplaced(
                    SchemaErrorKind::Invalid,
                    format!("the resource name {} is not a URI", Quoted(name)),
                )
            })?;
            let id = self.add(Role::Supplied, uri, name.clone(), None, text.as_bytes().to_vec())?;
            self.supplied.push(id);
        }
        for path in &self.access.resource_files {
            let id = self.add_file(Role::Supplied, path)?;
            self.supplied.push(id);
        }
        self.supplied.retain(|&id| id != SourceId::ROOT);
        self.supplied.sort_unstable();
        self.supplied.dedup();
        Ok(())
    }

    fn bundled(&self, uri: &str, role: Role) -> Option<&'o Document> {
        self.access.bundled.get(uri).map(Arc::as_ref).filter(|document| document.role == role)
    }

    fn add_bundled(&mut self, document: &Document) -> Result<SourceId> {
        let Document { uri, role, text } = document.clone();
        self.add(role, uri, document.name(), None, text.into())
    }

    fn add_file(&mut self, role: Role, path: &Path) -> Result<SourceId> {
        let name = path.display().to_string();
        let failed = |error| {
            BuildError::unplaced(
                SchemaErrorKind::Io,
                format!("cannot read {}: {error}", Quoted(&name)),
            )
        };
        let bytes = self.read(path).map_err(failed)?;
        let uri = uri::from_path(path).map_err(failed)?;
        self.add(role, uri, name, Some(path.to_owned()), bytes)
    }

    /// Adds a document, unless one with its URI is there already.
    fn add(
        &mut self,
        role: Role,
        uri: String,
        name: String,
        path: Option<PathBuf>,
        bytes: Vec<u8>,
    ) -> Result<SourceId> {
        if let Some(&id) = self.by_uri.get(&uri) {
            return Ok(id);
        }
        self.size += bytes.len();
        if self.size > self.size_limit {
            let message = format!(
                "with {}, the schema is larger than the schema size limit of {} bytes",
                Quoted(&name),
                self.size_limit
            );
            return Err(BuildError::unplaced(SchemaErrorKind::Limit, message));
        }
        let (text, error) = match syntax::decode(bytes) {
            Ok(text) => (text, None),
            Err((text, error)) => (text, Some(error)),
        };
        let id = self.sources.push(Source {
            path,
            role: Some(role),
            ..Source::new(uri.clone(), name, text)
        });
        self.by_uri.insert(uri, id);
        error.map_or(Ok(id), |error| Err(BuildError::syntax(id, error)))
    }

    /// The file under the longest mapped prefix of `uri`. It cannot lie outside that prefix's folder.
    pub fn mapped_path(&self, uri: &str) -> Option<PathBuf> {
        self.mapping(uri).map(|(_, path)| path)
    }

    /// The mapped folder of `uri`, and the file in it.
    fn mapping(&self, uri: &str) -> Option<(&Path, PathBuf)> {
        let matching = self.access.maps.iter().filter(|(prefix, _)| uri.starts_with(prefix));
        let (prefix, folder) = matching.max_by_key(|(prefix, _)| prefix.len())?;
        let rest = uri::decode_path(uri[prefix.len()..].trim_start_matches('/'))?;
        let stays_inside =
            rest.components().all(|component| matches!(component, Component::Normal(_)));
        let path = if rest.as_os_str().is_empty() { folder.clone() } else { folder.join(rest) };
        stays_inside.then_some((folder, path))
    }

    fn own_path(&self, uri: &str) -> Option<PathBuf> {
        self.root_path.as_ref().and_then(|_| uri::to_path(uri))
    }

    /// Where the user gave a relative root, paths below the working folder are shown relative too.
    fn name_of(&self, path: &Path) -> String {
        let here = self
            .root_path
            .as_ref()
            .filter(|root| root.is_relative())
            .and_then(|_| std::env::current_dir().ok());
        here.and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path).display().to_string()
    }

    /// Reads a file that a schema names. Only regular files count: a pipe or a device could block.
    fn read_referred(&self, path: &Path) -> io::Result<Option<Vec<u8>>> {
        let absent = |error: &io::Error| {
            matches!(
                error.kind(),
                ErrorKind::NotFound
                    | ErrorKind::NotADirectory
                    | ErrorKind::InvalidFilename
                    | ErrorKind::InvalidInput
            )
        };
        let real = match path.canonicalize() {
            Err(error) if absent(&error) => return Ok(None),
            real => real?,
        };
        real.is_file().then(|| self.read(&real)).transpose()
    }

    /// Reads no more than shows that the size limit is passed.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?.take(self.size_limit as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// Whether as much of `path` as exists leads into `folder`. A broken link leads nowhere, and a way
/// back in by `..`, which `%2F` can hide from a URI, would show what exists outside.
pub fn is_inside(path: &Path, folder: &Path) -> bool {
    // From the top, since a path may have millions of parts that do not exist.
    let parts: Vec<_> = path.ancestors().collect();
    let existing = parts.iter().rev().take_while(|part| part.symlink_metadata().is_ok()).last();
    let real = existing.and_then(|part| part.canonicalize().ok());
    path.components().all(|component| component != Component::ParentDir)
        && real.zip(folder.canonicalize().ok()).is_some_and(|(real, top)| real.starts_with(top))
}

fn unreadable(name: &str, error: &dyn Error, at: Origin<'_>) -> BuildError {
    BuildError::new(SchemaErrorKind::Io, at, format!("cannot read {}: {error}", Quoted(name)))
}
