//! Finds and compiles the schema that a URL or a file's reference stands for, without the network.

use std::path::{Path, PathBuf};

use tapeline_ir::source::{Access, Loader, document_uri, uri};

use crate::cli::error::{CommandError, Result};
use crate::cli::paths;
use crate::{Notation, Schema, SchemaBuilder, SchemaError, SchemaErrorKind};

/// Where a reference leads. Equal targets are one schema.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Target {
    document: Document,
    /// From the reference's fragment.
    entry: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Document {
    File(PathBuf),
    /// No file stands for it, but it may be an official meta-schema or the id of a resource.
    Url(String),
}

pub struct Locator {
    builder: SchemaBuilder,
    access: Access,
}

/// Whether `reference` has a scheme, which a drive letter is not.
pub fn is_url(reference: &str) -> bool {
    let scheme = reference.split_once(':').map_or("", |(scheme, _)| scheme);
    scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
}

impl Locator {
    pub fn new(
        builder: SchemaBuilder,
        maps: &[(String, PathBuf)],
        confinement: Option<PathBuf>,
    ) -> Self {
        let normal = |(prefix, folder)| (uri::normalize_prefix(prefix), folder);
        let maps = maps.iter().cloned().map(normal).collect();
        Self { builder, access: Access { maps, confinement, ..Access::default() } }
    }

    /// Where `reference` leads from `folder`. `entry` serves if it has no fragment.
    pub fn locate(&self, reference: &str, folder: &Path, entry: Option<&str>) -> Target {
        let decoded = |text| uri::decode(text).unwrap_or(text.into()).into_owned();
        let (name, fragment) = uri::split_fragment(reference);
        let document = if is_url(name) {
            let url = uri::resolve(uri::TEXT_ROOT, name).unwrap_or_else(|| name.into());
            match self.mapped_file(&url).or_else(|| uri::to_path(&url)) {
                Some(path) => Document::File(paths::normalized(&path)),
                None => Document::Url(url),
            }
        } else {
            Document::File(paths::normalized(&folder.join(decoded(name))))
        };
        let fragment = (!fragment.is_empty()).then(|| decoded(fragment));
        Target { document, entry: fragment.or(entry.map(String::from)) }
    }

    /// `referrer` is who asks for the schema, for the error if it is not found.
    pub fn compile(&self, target: &Target, referrer: &str) -> Result<Schema> {
        let entry = target.entry.as_deref();
        let fail = |name: &str, why: &str| {
            CommandError::Other(format!("{referrer} names the schema {name}, {why}"))
        };
        match &target.document {
            Document::File(path) => match self.obstacle(path) {
                Some(why) => Err(fail(&path.display().to_string(), &why)),
                None => Ok(self.compile_file(path, entry)?),
            },
            Document::Url(url) => self.compile_url(url, entry).map_err(|error| {
                let is_at_url = error.location().map(document_uri) == Some(uri::TEXT_ROOT);
                match error.kind() {
                    SchemaErrorKind::Unresolved if is_at_url => fail(url, &self.why_missing(url)),
                    _ => error.into(),
                }
            }),
        }
    }

    fn mapped_path(&self, url: &str) -> Option<PathBuf> {
        Loader::new(&self.access, 0).mapped_path(url)
    }

    /// As with `$ref`, the URL may leave out the file's `.json`.
    fn mapped_file(&self, url: &str) -> Option<PathBuf> {
        let urls = [url.to_owned(), format!("{url}.json")];
        urls.iter().filter_map(|url| self.mapped_path(url)).find(|path| path.is_file())
    }

    /// Those that the confinement does not cover.
    fn mapped_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.access.maps.iter().map(|(_, folder)| folder).filter(|it| self.access.is_trusted(it))
    }

    /// Why `path` is not to be read. Outside the confinement, whether it exists makes no difference.
    fn obstacle(&self, path: &Path) -> Option<String> {
        if let Some(top) = &self.access.confinement
            && !self.mapped_folders().chain([top]).any(|folder| paths::is_inside(path, folder))
        {
            return Some(format!("but references are confined to {}", top.display()));
        }
        // A pipe or a device could block.
        (!path.is_file()).then(|| "but there is no such file".into())
    }

    fn compile_file(&self, path: &Path, entry: Option<&str>) -> Result<Schema, SchemaError> {
        let mut builder = entry.into_iter().fold(self.builder.clone(), SchemaBuilder::entry);
        // A mapped schema reaches its neighbours by path, even outside the confinement.
        if let Some(top) = self.access.confinement.as_ref()
            && !paths::is_inside(path, top)
        {
            for folder in self.mapped_folders().filter(|folder| paths::is_inside(path, folder)) {
                builder = builder.map(paths::to_uri(&paths::absolute(folder)) + "/", folder);
            }
        }
        builder.compile_file(path)
    }

    fn compile_url(&self, url: &str, entry: Option<&str>) -> Result<Schema, SchemaError> {
        let fragment = uri::encode_fragment(entry.unwrap_or_default().trim_start_matches('#'));
        let text = serde_json::json!({"$ref": format!("{url}#{fragment}")}).to_string();
        self.builder.clone().notation(Notation::JsonSchema).compile(&text)
    }

    fn why_missing(&self, url: &str) -> String {
        if let Some(path) = self.mapped_path(url) {
            return format!("which is mapped to {}, but there is no such file", path.display());
        }
        let (prefix, file) = url.split_at(url.rfind('/').map_or(0, |slash| slash + 1));
        if file.is_empty() || prefix.is_empty() || prefix.ends_with("//") {
            return format!("but nothing is fetched; save a copy and pass --map {url}=FILE");
        }
        format!("but nothing is fetched; save it as DIR/{file} and pass --map {prefix}=DIR")
    }
}
