//! Name resolution. It follows imports, and loads a file only when a name leads to it.

use foldhash::HashSet;
use oxc_ast::ast::{StringLiteral, TSQualifiedName, TSTypeName};
use tapeline_ir::BuildError;
use tapeline_ir::source::uri;
use tapeline_ir::wording::{Quoted, suggestion};

use super::declare::Binding;
use super::{Declaration, Evaluate, Meaning, Place, Project, ScopeId};
use crate::Result;

#[derive(Clone, Copy)]
pub(crate) enum Symbol<'s> {
    Declared(Declared<'s>),
    /// A file imported as a whole.
    File(ScopeId),
    /// A package, which is never read, or one of its exports.
    Package {
        package: &'s str,
        export: Option<&'s str>,
    },
    /// A member of an enum.
    EnumMember(Declared<'s>, &'s str),
}

/// A name with its first declaration of the wanted meaning.
#[derive(Clone, Copy)]
pub(crate) struct Declared<'s> {
    pub(crate) scope: ScopeId,
    pub(crate) name: &'s str,
    pub(crate) declaration: Declaration<'s>,
}

/// One look-up on its way through imports.
struct Search<'s> {
    meaning: Meaning,
    at: Place,
    /// Files may export from each other in a circle.
    asked: HashSet<(ScopeId, &'s str)>,
}

type Found<'s> = Result<Option<Symbol<'s>>>;

impl Search<'_> {
    fn new(meaning: Meaning, at: Place) -> Self {
        Self { meaning, at, asked: HashSet::default() }
    }
}

impl<'s> Project<'s, '_, '_> {
    /// What `name` stands for in `scope` or a scope around it.
    pub(crate) fn lookup(
        &mut self,
        scope: ScopeId,
        name: &'s str,
        meaning: Meaning,
        at: Place,
    ) -> Found<'s> {
        self.in_reach(scope, name, &mut Search::new(meaning, at))
    }

    /// What `container.name` stands for.
    pub(crate) fn member(
        &mut self,
        container: Symbol<'s>,
        name: &'s str,
        meaning: Meaning,
        at: Place,
    ) -> Found<'s> {
        let search = &mut Search::new(meaning, at);
        match container {
            Symbol::File(scope) => self.exported(scope, name, search),
            Symbol::Package { package, .. } => {
                Ok(Some(Symbol::Package { package, export: Some(name) }))
            }
            Symbol::Declared(declared) => {
                for (declaration, _) in self.declarations(declared) {
                    if let Declaration::Namespace(scope) = declaration
                        && let Some(symbol) = self.exported(scope, name, search)?
                    {
                        return Ok(Some(symbol));
                    }
                }
                let is_enum = matches!(declared.declaration, Declaration::Enum(_));
                Ok(is_enum.then_some(Symbol::EnumMember(declared, name)))
            }
            Symbol::EnumMember(..) => Ok(None),
        }
    }

    /// What a name, which may have dots, stands for.
    pub(crate) fn resolve(
        &mut self,
        scope: ScopeId,
        name: &'s TSTypeName<'s>,
        meaning: Meaning,
    ) -> Result<Symbol<'s>> {
        let at = self.place(scope, name);
        match name {
            TSTypeName::IdentifierReference(id) => {
                let found = self.lookup(scope, id.name.as_str(), meaning, at)?;
                found.ok_or_else(|| self.undeclared(scope, &id.name, meaning, at))
            }
            TSTypeName::QualifiedName(path) => self.resolve_path(scope, path, meaning),
            TSTypeName::ThisExpression(_) => {
                Err(BuildError::unsupported(at.origin(), "\"this\" is not supported"))
            }
        }
    }

    /// Every declaration that shares the name, each with the place of its statement.
    pub(crate) fn declarations(&self, of: Declared<'s>) -> Vec<(Declaration<'s>, Place)> {
        let bindings = self[of.scope].names.get(of.name).iter();
        bindings
            .filter_map(|binding| match binding {
                Binding::Declared(found, span) => Some((*found, self.place(of.scope, span))),
                _ => None,
            })
            .collect()
    }

    /// The error of using `name` where nothing of that meaning is declared.
    pub(crate) fn undeclared(
        &self,
        scope: ScopeId,
        name: &str,
        meaning: Meaning,
        at: Place,
    ) -> BuildError {
        let noun = match meaning {
            Meaning::Type => "type",
            Meaning::Value => "constant",
            Meaning::Container => "namespace",
        };
        let scopes = std::iter::successors(Some(scope), |&scope| self[scope].parent);
        let names = scopes.flat_map(|scope| self[scope].names.order.iter().copied());
        let hint = suggestion(name, names);
        let message = format!("no {noun} named {} is declared or imported{hint}", Quoted(name));
        BuildError::unresolved(at.origin(), message)
    }

    fn resolve_path(
        &mut self,
        scope: ScopeId,
        path: &'s TSQualifiedName<'s>,
        meaning: Meaning,
    ) -> Result<Symbol<'s>> {
        let (left, at) = (self.place(scope, &path.left), self.place(scope, &path.right));
        let container =
            self.nested(at, |this| this.resolve(scope, &path.left, Meaning::Container))?;
        let found = self.member(container, path.right.name.as_str(), meaning, at)?;
        found.ok_or_else(|| self.no_member(left, &path.right.name, at))
    }

    /// The error of asking what is written at `container` for a member that it does not have.
    pub(crate) fn no_member(&self, container: Place, name: &str, at: Place) -> BuildError {
        let container = Quoted(self.text(container));
        BuildError::unresolved(at.origin(), format!("{container} has no member {}", Quoted(name)))
    }

    fn in_reach(&mut self, scope: ScopeId, name: &'s str, search: &mut Search<'s>) -> Found<'s> {
        let mut next = Some(scope);
        while let Some(scope) = next {
            let bindings = self[scope].names.get(name).to_vec();
            if let Some(symbol) = self.first_of(scope, name, &bindings, search)? {
                return Ok(Some(symbol));
            }
            next = self[scope].parent;
        }
        Ok(None)
    }

    /// The export `name` of a file or namespace. Declaration files and namespaces need not mark theirs.
    fn exported(&mut self, scope: ScopeId, name: &'s str, search: &mut Search<'s>) -> Found<'s> {
        if !search.asked.insert((scope, name)) {
            return Ok(None);
        }
        let mut bindings = self[scope].exports.get(name).to_vec();
        let is_ambient = self.cx.loader.sources.get(self[scope].source).uri.ends_with(".d.ts");
        if self[scope].parent.is_some() || (is_ambient && self[scope].stars.is_empty()) {
            bindings.extend(self[scope].names.get(name));
        }
        match self.first_of(scope, name, &bindings, search)? {
            None if name != "default" => self.starred(scope, name, search),
            found => Ok(found),
        }
    }

    /// Looks through each `export *`. One that cannot be read counts only if no other has the name.
    fn starred(&mut self, scope: ScopeId, name: &'s str, search: &mut Search<'s>) -> Found<'s> {
        let mut fallback = Ok(None);
        for from in self[scope].stars.clone() {
            match self.nested(search.at, |this| this.imported(scope, from, Some(name), search)) {
                Ok(None) => {}
                unread @ (Err(_) | Ok(Some(Symbol::Package { .. }))) => fallback = unread,
                found => return found,
            }
        }
        fallback
    }

    fn first_of(
        &mut self,
        scope: ScopeId,
        name: &'s str,
        bindings: &[Binding<'s>],
        search: &mut Search<'s>,
    ) -> Found<'s> {
        self.spend(bindings.len(), search.at)?;
        for binding in bindings {
            if let Binding::Declared(declaration, _) = *binding
                && declaration.has(search.meaning)
            {
                return Ok(Some(Symbol::Declared(Declared { scope, name, declaration })));
            }
        }
        for &binding in bindings {
            if let Some(symbol) =
                self.nested(search.at, |this| this.follow(scope, binding, search))?
            {
                return Ok(Some(symbol));
            }
        }
        Ok(None)
    }

    fn follow(&mut self, scope: ScopeId, link: Binding<'s>, search: &mut Search<'s>) -> Found<'s> {
        match link {
            Binding::Declared(..) => Ok(None),
            Binding::Local(name) => self.in_reach(scope, name, search),
            Binding::Path(path) => self.resolve_path(scope, path, search.meaning).map(Some),
            Binding::Import(from, export) => {
                let found = self.imported(scope, from, export, search)?;
                let (None, Some(name)) = (found, export) else { return Ok(found) };
                let wanted = if search.meaning == Meaning::Value { "constant" } else { "type" };
                let message =
                    format!("{} exports no {wanted} named {}", Quoted(&from.value), Quoted(name));
                Err(BuildError::unresolved(self.place(scope, from).origin(), message))
            }
        }
    }

    fn imported(
        &mut self,
        scope: ScopeId,
        from: &'s StringLiteral<'s>,
        export: Option<&'s str>,
        search: &mut Search<'s>,
    ) -> Found<'s> {
        match (self.imported_file(scope, from)?, export) {
            (None, _) => Ok(Some(Symbol::Package { package: from.value.as_str(), export })),
            (Some(file), None) => Ok(Some(Symbol::File(file))),
            (Some(file), Some(name)) => self.exported(file, name, search),
        }
    }

    /// The top scope of the file that `from` names, unless it names a package.
    pub(super) fn imported_file(
        &mut self,
        scope: ScopeId,
        from: &'s StringLiteral<'s>,
    ) -> Result<Option<ScopeId>> {
        let (specifier, at) = (from.value.as_str(), self.place(scope, from));
        if !matches!(specifier.split('/').next(), Some("." | "..")) {
            return Ok(None);
        }
        if let Some(&file) = self.imports.get(&(at.source, specifier)) {
            return Ok(Some(file));
        }
        let references = paths(specifier).into_iter().map(|path| uri::encode_path(&path));
        if let Some(id) = self.cx.loader.load_beside(references, at.origin())? {
            let file = self.file_scope(id)?;
            self.imports.insert((at.source, specifier), file);
            return Ok(Some(file));
        }
        let message = format!(
            "cannot find {}, with \".ts\" or \".d.ts\" or as a folder with an index",
            Quoted(specifier)
        );
        Err(BuildError::unresolved(at.origin(), message))
    }
}

/// The paths that a relative specifier may stand for, in the order that they are tried.
fn paths(specifier: &str) -> Vec<String> {
    const ENDINGS: [&str; 5] = ["", ".ts", ".d.ts", "/index.ts", "/index.d.ts"];
    let is_folder = matches!(specifier.rsplit('/').next(), Some("" | "." | ".."));
    let (stem, endings): (_, &[_]) = match specifier.rsplit_once('.') {
        _ if is_folder => (specifier.trim_end_matches('/'), &ENDINGS[3..]),
        Some((stem, "js")) => (stem, &ENDINGS),
        Some((stem, "mjs")) => (stem, &[".mts", ".d.mts"]),
        Some((stem, "cjs")) => (stem, &[".cts", ".d.cts"]),
        _ => (specifier, &ENDINGS),
    };
    endings.iter().map(|ending| format!("{stem}{ending}")).collect()
}

/// The error of needing what a package exports.
pub(crate) fn from_package(package: &str, export: Option<&str>, at: Place) -> BuildError {
    let message = format!(
        "{} comes from the package {}, and only relative imports are followed",
        Quoted(export.unwrap_or("*")),
        Quoted(package)
    );
    BuildError::unsupported(at.origin(), message)
}
