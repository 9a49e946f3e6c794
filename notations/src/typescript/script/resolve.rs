//! Name resolution. It follows imports, and loads a file only when a name leads to it.

use foldhash::HashSet;
use oxc_ast::ast::{
    StringLiteral, TSImportType, TSImportTypeQualifier, TSQualifiedName, TSTypeName,
};
use tapeline_ir::BuildError;
use tapeline_ir::wording::{Quoted, suggestion};

use super::declare::{ASSIGNED, Binding, STARS};
use super::merge::Group;
use super::{Declaration, Evaluate, Meaning, Place, Project, ScopeId};
use crate::Result;

#[derive(Clone, Copy)]
pub(crate) enum Symbol<'s> {
    Declared(Declared<'s>),
    /// A file imported as a whole.
    File(ScopeId),
    /// TypeBox's package, which is never read, or one of its exports.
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
    /// What `name` stands for in `scope` or a scope around it. The globals of other files are left
    /// out, since the library's types come before them.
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
        self.member_in(container, name, &mut Search::new(meaning, at))
    }

    fn member_in(
        &mut self,
        container: Symbol<'s>,
        name: &'s str,
        search: &mut Search<'s>,
    ) -> Found<'s> {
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
                let name = id.name.as_str();
                let found = match self.lookup(scope, name, meaning, at)? {
                    None => self.global(scope, name, meaning, at)?,
                    found => found,
                };
                found.ok_or_else(|| self.undeclared(scope, &id.name, meaning, at))
            }
            TSTypeName::QualifiedName(path) => self.resolve_path(scope, path, meaning),
            TSTypeName::ThisExpression(_) => {
                Err(BuildError::unsupported(at.origin(), "\"this\" is not supported"))
            }
        }
    }

    /// What `import("…")`, with any names after it, stands for.
    pub(crate) fn resolve_import(
        &mut self,
        scope: ScopeId,
        import: &'s TSImportType<'s>,
        meaning: Meaning,
    ) -> Result<Symbol<'s>> {
        self.qualified_import(scope, &import.source, import.qualifier.as_ref(), meaning)
    }

    fn qualified_import(
        &mut self,
        scope: ScopeId,
        from: &'s StringLiteral<'s>,
        qualifier: Option<&'s TSImportTypeQualifier<'s>>,
        meaning: Meaning,
    ) -> Result<Symbol<'s>> {
        let module = self.place(scope, from);
        let (left, right) = match qualifier {
            None => return self.whole(scope, from, &mut Search::new(meaning, module)),
            Some(TSImportTypeQualifier::Identifier(name)) => (None, &**name),
            Some(TSImportTypeQualifier::QualifiedName(path)) => (Some(&path.left), &path.right),
        };
        let (name, at) = (right.name.as_str(), self.place(scope, right));
        let Some(left) = left else {
            let found = self.imported(scope, from, Some(name), &mut Search::new(meaning, at))?;
            return found.ok_or_else(|| no_export(from, name, meaning, at));
        };
        let container = self.nested(at, |this| {
            this.qualified_import(scope, from, Some(left), Meaning::Container)
        })?;
        let found = self.member(container, name, meaning, at)?;
        found.ok_or_else(|| self.no_member(self.place(scope, left), name, at))
    }

    /// What a `declare global` block or an ambient module of the root file has as `name`.
    pub(super) fn in_root_blocks(&mut self, name: &'s str, meaning: Meaning) -> Found<'s> {
        let blocks = self.groups.root_blocks.clone().into_iter();
        let mut found =
            blocks.map(|it| self.member(Symbol::File(it), name, meaning, Place::start()));
        found.find_map(Result::transpose).transpose()
    }

    /// The global `name`, which `scope` does not have in reach.
    fn global(&mut self, scope: ScopeId, name: &'s str, meaning: Meaning, at: Place) -> Found<'s> {
        let mut scopes = std::iter::successors(Some(scope), |&scope| self[scope].parent);
        let has_other_meaning = scopes.any(|scope| !self[scope].names.get(name).is_empty());
        while !has_other_meaning && self.sharing(Group::Global, name).is_empty() {
            if !self.open_package() {
                return self.unread().map_or(Ok(None), Err);
            }
        }
        let scopes = self.sharing(Group::Global, name).to_vec();
        self.first_export(&scopes, name, &mut Search::new(meaning, at))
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
        if self.text(left) == "globalThis" {
            let found = self.global(scope, path.right.name.as_str(), meaning, at)?;
            return found.ok_or_else(|| self.no_member(left, &path.right.name, at));
        }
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
            if let Some(symbol) = self.in_scope(scope, name, search)? {
                return Ok(Some(symbol));
            }
            next = self[scope].parent;
        }
        Ok(None)
    }

    /// What `name` stands for in `scope` and the scopes that it merges with.
    fn in_scope(&mut self, scope: ScopeId, name: &'s str, search: &mut Search<'s>) -> Found<'s> {
        // Only the entry's expression has a scope inside another document's.
        if self[scope].parent.is_some_and(|outer| self[outer].source != self[scope].source) {
            return self.top_level(name, search.meaning);
        }
        if let Some(target) = self.target(scope, search.at)
            && let Ok(Some(symbol)) =
                self.nested(search.at, |this| this.member_in(target, name, search))
        {
            return Ok(Some(symbol));
        }
        let bindings = self[scope].names.get(name).to_vec();
        if let Some(symbol) = self.first_of(scope, name, &bindings, search)? {
            return Ok(Some(symbol));
        }
        let others = [self.peers(scope, name), self.additions(scope, name, search.at)].concat();
        self.first_export(&others, name, search)
    }

    /// The other blocks of the ambient module or namespace `scope` that have `name`.
    fn peers(&self, scope: ScopeId, name: &str) -> Vec<ScopeId> {
        let Some(group @ Group::Of(_)) = self[scope].group else { return Vec::new() };
        self.sharing(group, name).iter().copied().filter(|&peer| peer != scope).collect()
    }

    /// The export `name` of a module or namespace.
    fn exported(&mut self, scope: ScopeId, name: &'s str, search: &mut Search<'s>) -> Found<'s> {
        if search.asked.contains(&(scope, name)) {
            return Ok(None);
        }
        if name != "default"
            && let Some(assigned) =
                self.assigned(scope, &mut Search::new(Meaning::Container, search.at))?
            && let Some(symbol) =
                self.nested(search.at, |this| this.member_in(assigned, name, search))?
        {
            return Ok(Some(symbol));
        }
        let blocks = [vec![scope], self.peers(scope, name)].concat();
        if let Some(symbol) = self.first_export(&blocks, name, search)? {
            return Ok(Some(symbol));
        }
        let starred = if name == "default" { Ok(None) } else { self.starred(scope, name, search) };
        if let Ok(Some(_)) = starred {
            return starred;
        }
        let additions = self.additions(scope, name, search.at);
        self.first_export(&additions, name, search)?.map_or(starred, |symbol| Ok(Some(symbol)))
    }

    /// The first of `blocks` to export `name` itself. Declaration files and namespaces need not mark
    /// their exports.
    fn first_export(
        &mut self,
        blocks: &[ScopeId],
        name: &'s str,
        search: &mut Search<'s>,
    ) -> Found<'s> {
        self.spend(blocks.len(), search.at)?;
        for &scope in blocks {
            if !search.asked.insert((scope, name)) {
                continue;
            }
            let mut bindings = self[scope].exports.get(name).to_vec();
            let mut found = self.first_of(scope, name, &bindings, search)?;
            if found.is_none() && self.exports_all(scope) {
                bindings = self[scope].names.get(name).to_vec();
                found = self.first_of(scope, name, &bindings, search)?;
            }
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn exports_all(&self, scope: ScopeId) -> bool {
        let uri = &self.cx.loader.sources.get(self[scope].source).uri;
        let is_ambient = [".d.ts", ".d.mts", ".d.cts"].iter().any(|ending| uri.ends_with(ending));
        self[scope].parent.is_some() || (is_ambient && self[scope].stars.is_empty())
    }

    /// What the module `scope` exports with `export =`.
    fn assigned(&mut self, scope: ScopeId, search: &mut Search<'s>) -> Found<'s> {
        let mut blocks = std::iter::once(scope).chain(self.peers(scope, ASSIGNED));
        let Some((block, name)) = blocks.find_map(|it| Some((it, self[it].assigned?))) else {
            return Ok(None);
        };
        self.nested(search.at, |this| this.in_reach(block, name, search))
    }

    /// Looks through each `export *`. One that cannot be read counts only if no other has the name.
    fn starred(&mut self, scope: ScopeId, name: &'s str, search: &mut Search<'s>) -> Found<'s> {
        let mut fallback = Ok(None);
        let blocks = std::iter::once(scope).chain(self.peers(scope, STARS));
        let stars =
            blocks.flat_map(|block| self[block].stars.iter().map(move |&from| (block, from)));
        for (scope, from) in stars.collect::<Vec<_>>() {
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
            Binding::File(file) => Ok(Some(Symbol::File(file))),
            Binding::Whole(from) => self.whole(scope, from, search).map(Some),
            Binding::Import(from, export) => {
                let found = self.imported(scope, from, export, search)?;
                let (None, Some(name)) = (found, export) else { return Ok(found) };
                // A CommonJS module is its own default export.
                if name == "default" && search.meaning == Meaning::Container {
                    return self.whole(scope, from, search).map(Some);
                }
                Err(no_export(from, name, search.meaning, self.place(scope, from)))
            }
        }
    }

    /// The module `from`, or what it exports with `export =`.
    fn whole(
        &mut self,
        scope: ScopeId,
        from: &'s StringLiteral<'s>,
        search: &mut Search<'s>,
    ) -> Result<Symbol<'s>> {
        let Some(file) = self.imported_file(scope, from)? else {
            return Ok(Symbol::Package { package: from.value.as_str(), export: None });
        };
        Ok(self.assigned(file, search)?.unwrap_or(Symbol::File(file)))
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
}

fn no_export(from: &StringLiteral<'_>, name: &str, meaning: Meaning, at: Place) -> BuildError {
    let wanted = if meaning == Meaning::Value { "constant" } else { "type" };
    let message = format!("{} exports no {wanted} named {}", Quoted(&from.value), Quoted(name));
    BuildError::unresolved(at.origin(), message)
}

/// The error of needing more of TypeBox's package than its builders.
pub(crate) fn from_package(package: &str, export: Option<&str>, at: Place) -> BuildError {
    let message = format!(
        "{} comes from the package {}, of which only TypeBox's builders are known",
        Quoted(export.unwrap_or("*")),
        Quoted(package)
    );
    BuildError::unsupported(at.origin(), message)
}
