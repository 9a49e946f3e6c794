//! Finds the file that an import names, by the rules of `tsc`.
//!
//! Everything is asked of the loader by URI, so the same search runs over files, resources and
//! bundles, and stays within the confinement. The URI of a folder ends in `/`.

mod package;
mod patterns;
mod tsconfig;

use foldhash::HashMap;
use tapeline_ir::source::{self, Json, SourceId, uri};
use tapeline_ir::syntax::SyntaxOptions;
use tapeline_ir::{BuildError, SchemaErrorKind};

pub(super) use package::split_package;

use super::lexer::trivia_length;
use super::{Evaluate, Place, Project};
use crate::Result;

type Located = Result<Option<SourceId>>;

/// The `package.json` and `tsconfig.json` files that have been read.
#[derive(Default)]
pub(super) struct Configs<'s> {
    /// By URI, with `None` where there is no file.
    files: HashMap<String, Option<Config<'s>>>,
    options: Option<Result<tsconfig::CompilerOptions<'s>>>,
}

#[derive(Clone, Copy)]
struct Config<'s> {
    source: SourceId,
    folder: &'s str,
    json: Json<'s>,
}

/// Looks for the files that one import or reference may mean.
pub(super) struct Locator<'p, 's, 'a, 'o> {
    project: &'p mut Project<'s, 'a, 'o>,
    at: Place,
}

impl<'s, 'a, 'o> Evaluate<'s, 'a, 'o> for Locator<'_, 's, 'a, 'o> {
    fn project(&mut self) -> &mut Project<'s, 'a, 'o> {
        self.project
    }
}

impl<'s, 'a, 'o> Project<'s, 'a, 'o> {
    /// For what is written at `at`.
    pub(super) fn locator(&mut self, at: Place) -> Locator<'_, 's, 'a, 'o> {
        Locator { project: self, at }
    }
}

impl<'s> Locator<'_, 's, '_, '_> {
    /// The file of a relative import. Only this search asks the host's retriever, and takes a name
    /// that has no TypeScript ending.
    pub(super) fn relative(&mut self, specifier: &str) -> Located {
        let path = uri::encode_path(specifier);
        let is_folder = matches!(path.rsplit('/').next(), Some("" | "." | ".."));
        let stem = path.strip_suffix(".js").unwrap_or(&path);
        let mut names = Vec::new();
        if !is_folder {
            names.extend((!path.ends_with(".mjs") && !path.ends_with(".cjs")).then(|| stem.into()));
            names.extend(file_names(&path));
        }
        let origin = self.at.origin();
        if let Some(found) = self.project.cx.loader.load_beside(names, origin)? {
            return Ok(Some(found));
        }
        if let Some(found) = self.beside(specifier)? {
            return Ok(Some(found));
        }
        let index = format!("{}/index", stem.trim_end_matches('/'));
        self.project.cx.loader.load_beside(file_names(&index), origin)
    }

    /// The source file that `path` names from the importing file.
    pub(super) fn beside(&mut self, path: &str) -> Located {
        let folder = self.own_folder();
        self.file_or_folder(&folder, path)
    }

    fn own_folder(&self) -> String {
        folder_of(&self.project.cx.loader.sources.get(self.at.source).uri).to_owned()
    }

    fn file_or_folder(&mut self, folder: &str, path: &str) -> Located {
        self.first(join(folder, path), Self::at_uri)
    }

    fn at_uri(&mut self, uri: String) -> Located {
        match self.file(&uri)? {
            None => self.folder_entry(&as_folder(uri)),
            found => Ok(found),
        }
    }

    fn file_or_index(&mut self, folder: &str, path: &str) -> Located {
        let Some(uri) = join(folder, path) else { return Ok(None) };
        match self.file(&uri)? {
            None => self.file(&(as_folder(uri) + "index")),
            found => Ok(found),
        }
    }

    /// The source file that `uri` stands for, with another ending if need be.
    fn file(&mut self, uri: &str) -> Located {
        self.first(file_names(uri), |this, name| this.load(&name))
    }

    fn load(&mut self, uri: &str) -> Located {
        self.project.read(uri.len(), self.at)?;
        self.project.cx.loader.load_local(uri, self.at.origin())
    }

    /// The JSON file at `uri`. As for `tsc`, it may have comments or be empty.
    fn config(&mut self, uri: &str) -> Result<Option<Config<'s>>> {
        if let Some(&known) = self.project.configs.files.get(uri) {
            return self.project.read(uri.len(), self.at).map(|()| known);
        }
        let source = match self.load(uri) {
            // Like `tsc`, put up with an author's name in a legacy encoding. The loader keeps such
            // a text, with the stray bytes replaced.
            Err(error) if error.kind == SchemaErrorKind::Syntax => self.load(uri)?,
            source => source?,
        };
        let config = source.map(|source| self.parse_config(source)).transpose()?;
        self.project.configs.files.insert(uri.to_owned(), config);
        Ok(config)
    }

    fn parse_config(&mut self, id: SourceId) -> Result<Config<'s>> {
        let Project { cx, arena, budget, .. } = &mut *self.project;
        let source = cx.loader.sources.get(id);
        budget.grant(source.text.len());
        let syntax = SyntaxOptions { allow_comments: true, ..SyntaxOptions::default() };
        let json = match source::parse(arena, source, syntax, &cx.options.limits) {
            Ok((json, _)) => json,
            Err(_) if trivia_length(&source.text) == source.text.len() => source::Data::Null.into(),
            Err(error) => return Err(BuildError::syntax(id, error)),
        };
        Ok(Config { source: id, folder: arena.alloc_str(folder_of(&source.uri)), json })
    }

    /// The file called `name` in `folder` or the closest folder above it.
    fn nearest(&mut self, folder: &str, name: &str) -> Result<Option<Config<'s>>> {
        self.first(ancestors(folder), |this, folder| this.config(&format!("{folder}{name}")))
    }

    /// What `find` gives for the first of `candidates` that it gives anything for.
    fn first<C, T>(
        &mut self,
        candidates: impl IntoIterator<Item = C>,
        mut find: impl FnMut(&mut Self, C) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        candidates.into_iter().find_map(|candidate| find(self, candidate).transpose()).transpose()
    }
}

pub(super) fn is_relative(specifier: &str) -> bool {
    specifier.starts_with('/') || matches!(specifier.split('/').next(), Some("." | ".."))
}

/// The names of the source files that `path` may stand for, in the order that they are tried.
fn file_names(path: &str) -> Vec<String> {
    const PLAIN: &[&str] = &[".ts", ".tsx", ".d.ts"];
    let (stem, endings): (_, &[_]) = match path.rsplit_once('.') {
        _ if path.ends_with('/') => (path, &[]),
        Some((stem, "ts")) if stem.ends_with(".d") => (path, &[""]),
        Some((stem, "mts" | "cts")) if stem.ends_with(".d") => (path, &[""]),
        Some((stem, "js" | "ts")) => (stem, PLAIN),
        Some((stem, "jsx" | "tsx")) => (stem, &[".tsx", ".ts", ".d.ts"]),
        Some((stem, "mjs" | "mts")) => (stem, &[".mts", ".d.mts"]),
        Some((stem, "cjs" | "cts")) => (stem, &[".cts", ".d.cts"]),
        _ => (path, PLAIN),
    };
    endings.iter().map(|ending| format!("{stem}{ending}")).collect()
}

fn join(folder: &str, path: &str) -> Option<String> {
    let path = uri::encode_path(&path.replace('\\', "/"));
    uri::resolve(folder, &if path.starts_with('/') { path } else { format!("./{path}") })
}

fn as_folder(uri: String) -> String {
    if uri.ends_with('/') { uri } else { uri + "/" }
}

fn folder_of(uri: &str) -> &str {
    uri.rfind('/').map_or(uri, |slash| &uri[..=slash])
}

/// `folder` and each folder above it.
fn ancestors(folder: &str) -> impl Iterator<Item = &str> {
    let path = folder.find("://").map_or(0, |scheme| scheme + "://".len());
    folder[path..].rmatch_indices('/').map(move |(slash, _)| &folder[..=path + slash])
}

/// The strings of an array, or a string alone.
fn strings<'j>(json: Option<&'j Json<'j>>) -> impl DoubleEndedIterator<Item = &'j str> {
    elements(json).iter().filter_map(Json::as_str)
}

/// The elements of an array, or any other value alone.
fn elements<'j>(json: Option<&'j Json<'j>>) -> &'j [Json<'j>] {
    json.map_or(&[], |json| json.as_array().unwrap_or(std::slice::from_ref(json)))
}
