//! Which module a specifier means, and the files that belong to the program without being imported
//! from: references, and imports for side effects.

use foldhash::HashMap;
use oxc_ast::ast::{Program, StringLiteral};
use tapeline_ir::BuildError;
use tapeline_ir::source::SourceId;
use tapeline_ir::wording::Quoted;

use super::locate::{is_relative, split_package};
use super::{Place, Project, ScopeId};
use crate::Result;

#[derive(Default)]
pub(super) struct Modules<'s> {
    /// The module that a specifier names from a file.
    imports: HashMap<(SourceId, &'s str), Result<Option<ScopeId>>>,
    /// Files that may add to any declaration, so they are read with the file that names them.
    paths: Vec<(&'s str, Place)>,
    /// Packages of globals and ambient modules. They are large, so they wait until a name is missing.
    packages: Vec<(&'s str, Place)>,
    has_global_packages: bool,
    /// Why the first of those files and packages could not be read.
    unread: Option<BuildError>,
}

impl<'s> Project<'s, '_, '_> {
    /// The top scope of the module that `from` names, unless that is TypeBox, which is never read.
    pub(super) fn imported_file(
        &mut self,
        scope: ScopeId,
        from: &'s StringLiteral<'s>,
    ) -> Result<Option<ScopeId>> {
        let (specifier, at) = (from.value.as_str(), self.place(scope, from));
        if let Some(known) = self.modules.imports.get(&(at.source, specifier)) {
            return known.clone();
        }
        let module = self.module(specifier, at);
        self.modules.imports.insert((at.source, specifier), module.clone());
        module
    }

    fn module(&mut self, specifier: &'s str, at: Place) -> Result<Option<ScopeId>> {
        if is_relative(specifier) {
            let file = self.locator(at).relative(specifier)?;
            return self.open_file(file.ok_or_else(|| no_file(specifier, at))?).map(Some);
        }
        let (package, _) = split_package(specifier);
        if matches!(package, "typebox" | "@sinclair/typebox") {
            return Ok(None);
        }
        // Forks of TypeBox, and packages that pass its builders on, are named after it.
        let is_like_typebox = specifier.contains("typebox");
        if let Some(declared) = self.ambient_module(specifier).filter(|_| !is_like_typebox) {
            return Ok(Some(declared));
        }
        let file = match self.locator(at).aliased(specifier) {
            Ok(None) | Err(_) if package.ends_with("typebox") => return Ok(None),
            Ok(None) => self.locator(at).package(specifier)?,
            aliased => aliased?,
        };
        let file = file.map(|file| self.open_file(file)).transpose()?;
        if file.is_none() && is_like_typebox {
            return Ok(None);
        }
        while file.is_none() && self.ambient_module(specifier).is_none() && self.open_package() {}
        let module = self.ambient_module(specifier).or(file);
        module.map(Some).ok_or_else(|| self.no_package(specifier, at))
    }

    /// The top scope of a loaded document, once the files that it refers to are read too.
    pub(super) fn open_file(&mut self, source: SourceId) -> Result<ScopeId> {
        let scope = self.file_scope(source)?;
        while !self.modules.paths.is_empty() {
            for (path, at) in std::mem::take(&mut self.modules.paths) {
                let file = self.locator(at).beside(path);
                let read = file.and_then(|file| file.map(|it| self.file_scope(it)).transpose());
                self.note_unread(read.err());
            }
        }
        Ok(scope)
    }

    /// Reads the next package of globals, if there is one left.
    pub(super) fn open_package(&mut self) -> bool {
        if self.modules.packages.is_empty() && !self.modules.has_global_packages {
            self.modules.has_global_packages = true;
            let at = Place::start();
            match self.locator(at).global_packages() {
                Ok(names) => self.modules.packages.extend(names.iter().map(|&name| (name, at))),
                Err(error) => self.note_unread(Some(error)),
            }
        }
        let Some((name, at)) = self.modules.packages.pop() else { return false };
        let mut locator = self.locator(at);
        let file = if is_relative(name) { locator.beside(name) } else { locator.types(name) };
        let read = file.and_then(|file| file.map(|file| self.open_file(file)).transpose());
        self.note_unread(read.err());
        true
    }

    fn note_unread(&mut self, error: Option<BuildError>) {
        self.modules.unread = self.modules.unread.take().or(error);
    }

    /// The error of a file that could have declared a missing name.
    pub(super) fn unread(&self) -> Option<BuildError> {
        self.modules.unread.clone()
    }

    /// Notes `import "specifier"`.
    pub(super) fn note_side_effect(&mut self, scope: ScopeId, from: &'s StringLiteral<'s>) {
        let entry = (from.value.as_str(), self.place(scope, from));
        let Modules { paths, packages, .. } = &mut self.modules;
        if is_relative(entry.0) { paths } else { packages }.push(entry);
    }

    /// Notes each `/// <reference … />` at the top of a file.
    pub(super) fn note_references(&mut self, scope: ScopeId, program: &Program<'s>) {
        let code = program.body.first().map(|first| self.place(scope, first).span.range().start);
        for comment in &program.comments {
            let at = self.place(scope, &comment.span);
            if code.is_some_and(|code| code < at.span.range().start) {
                break;
            }
            let directive = self.text(at).strip_prefix("///").map(str::trim_start);
            let Some(tag) = directive.and_then(|it| it.strip_prefix("<reference")) else {
                continue;
            };
            self.modules.paths.extend(attribute(tag, "path").map(|path| (path, at)));
            self.modules.packages.extend(attribute(tag, "types").map(|name| (name, at)));
        }
    }

    fn no_package(&self, specifier: &str, at: Place) -> BuildError {
        let message = format!(
            "cannot find the types of {} in node_modules, its @types or the paths of tsconfig.json{}",
            Quoted(specifier),
            self.confinement_note()
        );
        self.unread().unwrap_or_else(|| BuildError::unresolved(at.origin(), message))
    }

    /// Ends a message on a search that passes over files outside the confinement.
    pub(super) fn confinement_note(&self) -> String {
        self.cx.loader.confinement().map(|why| format!("; {why}")).unwrap_or_default()
    }
}

fn no_file(specifier: &str, at: Place) -> BuildError {
    let message = format!(
        "cannot find {}, with \".ts\", \".tsx\" or \".d.ts\" or as a folder with an index",
        Quoted(specifier)
    );
    BuildError::unresolved(at.origin(), message)
}

/// The value of `name="value"` in `tag`.
fn attribute<'t>(tag: &'t str, name: &str) -> Option<&'t str> {
    let mut parts = tag.split(['"', '\'']);
    let mut pairs = std::iter::from_fn(|| parts.next().zip(parts.next()));
    pairs.find(|(key, _)| key.trim().trim_end_matches('=').trim_end() == name).map(|pair| pair.1)
}
