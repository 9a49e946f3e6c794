//! Records what each file and namespace declares and exports. Nothing is evaluated yet.

use std::ops::Index;

use foldhash::HashMap;
use oxc_ast::ast::{
    self, BindingPattern, ExportDefaultDeclarationKind, Expression, Function, ImportDeclaration,
    ImportDeclarationSpecifier, Statement, StringLiteral, TSEnumDeclaration,
    TSInterfaceDeclaration, TSModuleReference, TSNamespaceDeclaration, TSNamespaceDeclarationBody,
    TSQualifiedName, TSTypeAliasDeclaration, VariableDeclaration,
};
use oxc_span::{GetSpan, Span};
use smallvec::SmallVec;
use tapeline_ir::source::SourceId;
use tapeline_ir::stack::recurse;

use super::Project;
use super::merge::Group;

/// The names under which a scope shares `export =` and `export *`. No identifier is spelled so.
pub(super) const ASSIGNED: &str = "export=";
pub(super) const STARS: &str = "*";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(usize);

impl ScopeId {
    /// The top of the root file.
    pub(crate) const ROOT: Self = Self(0);
}

/// A file, a namespace, or a block of `declare module` or `declare global`.
pub(crate) struct Scope<'s> {
    pub(super) source: SourceId,
    pub(super) parent: Option<ScopeId>,
    /// The scopes of other files that this one merges with.
    pub(super) group: Option<Group>,
    pub(super) names: Table<'s>,
    pub(super) exports: Table<'s>,
    /// The specifiers of `export * from`.
    pub(super) stars: Vec<&'s StringLiteral<'s>>,
    /// The name in `export =`.
    pub(super) assigned: Option<&'s str>,
}

/// Bindings by name. One name may have several, which merge or differ in [`Meaning`].
#[derive(Default)]
pub(super) struct Table<'s> {
    pub(super) order: Vec<&'s str>,
    bindings: HashMap<&'s str, SmallVec<[Binding<'s>; 1]>>,
}

#[derive(Clone, Copy)]
pub(super) enum Binding<'s> {
    /// With the span of its whole statement.
    Declared(Declaration<'s>, Span),
    /// An export of another file, or without a name the file itself.
    Import(&'s StringLiteral<'s>, Option<&'s str>),
    /// `import A = require(…)`, or `import * as A`: a module, or what it exports with `export =`.
    Whole(&'s StringLiteral<'s>),
    /// `export as namespace`.
    File(ScopeId),
    /// Another name in reach.
    Local(&'s str),
    /// `import A = B.C`.
    Path(&'s TSQualifiedName<'s>),
}

#[derive(Clone, Copy)]
pub(crate) enum Declaration<'s> {
    Alias(&'s TSTypeAliasDeclaration<'s>),
    Interface(&'s TSInterfaceDeclaration<'s>),
    Enum(&'s TSEnumDeclaration<'s>),
    Namespace(ScopeId),
    Class(&'s ast::Class<'s>),
    /// A `const` with its initializer, or the expression that is exported by default.
    Constant(&'s Expression<'s>),
    /// A name in the pattern of a `const`, with the initializer.
    Destructured(&'s BindingPattern<'s>, &'s Expression<'s>),
    Function(&'s Function<'s>),
    /// A variable whose value is known only at run time, and its type if that is written.
    /// A constant whose type is written is declared as this too, after its value.
    Variable(Option<&'s ast::TSType<'s>>),
}

/// What a name is wanted as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    Type,
    Value,
    /// What stands before the dot in a type's name.
    Container,
}

impl Declaration<'_> {
    pub(super) fn has(self, meaning: Meaning) -> bool {
        match self {
            Self::Alias(_) | Self::Interface(_) => meaning == Meaning::Type,
            Self::Enum(_) => true,
            Self::Namespace(_) => meaning != Meaning::Type,
            Self::Class(_) => meaning != Meaning::Container,
            Self::Constant(_) | Self::Destructured(..) | Self::Function(_) | Self::Variable(_) => {
                meaning == Meaning::Value
            }
        }
    }
}

impl<'s> Table<'s> {
    pub(super) fn get(&self, name: &str) -> &[Binding<'s>] {
        self.bindings.get(name).map_or(&[], |bindings| bindings)
    }

    fn add(&mut self, name: &'s str, binding: Binding<'s>) {
        let bindings = self.bindings.entry(name).or_default();
        if bindings.is_empty() {
            self.order.push(name);
        }
        bindings.push(binding);
    }
}

impl<'s> Index<ScopeId> for Project<'s, '_, '_> {
    type Output = Scope<'s>;

    fn index(&self, id: ScopeId) -> &Scope<'s> {
        &self.scopes[id.0]
    }
}

/// Where a declaration stands.
#[derive(Clone, Copy)]
struct Site {
    scope: ScopeId,
    statement: Span,
    is_exported: bool,
}

impl<'s> Project<'s, '_, '_> {
    pub(super) fn add_scope(&mut self, source: SourceId, parent: Option<ScopeId>) -> ScopeId {
        let (names, exports, stars) = Default::default();
        self.scopes.push(Scope {
            source,
            parent,
            group: None,
            names,
            exports,
            stars,
            assigned: None,
        });
        ScopeId(self.scopes.len() - 1)
    }

    /// A file with no import or export is a script, whose declarations are global.
    pub(super) fn declare_file(&mut self, scope: ScopeId, statements: &'s [Statement<'s>]) {
        let is_link = |statement: &Statement<'_>| match statement {
            Statement::TSImportEqualsDeclaration(import) => import.module_reference.is_external(),
            _ => statement.is_module_declaration(),
        };
        self.scopes[scope.0].group = (!statements.iter().any(is_link)).then_some(Group::Global);
        self.declare_all(scope, statements);
    }

    fn inner_scope(&mut self, outer: ScopeId) -> ScopeId {
        self.add_scope(self[outer].source, Some(outer))
    }

    fn global_scope(&mut self, outer: ScopeId) -> ScopeId {
        let scope = self.inner_scope(outer);
        self.scopes[scope.0].group = Some(Group::Global);
        scope
    }

    fn declare_all(&mut self, scope: ScopeId, statements: &'s [Statement<'s>]) {
        for statement in statements {
            let site = Site { scope, statement: statement.span(), is_exported: false };
            match statement.as_declaration() {
                Some(declaration) => recurse(|| self.declare(site, declaration)),
                None => recurse(|| self.link(site, statement)),
            }
        }
    }

    /// Records an import or an export.
    fn link(&mut self, site: Site, statement: &'s Statement<'s>) {
        match statement {
            Statement::ImportDeclaration(import) => self.import(site, import),
            Statement::ExportDeclaration(export) => {
                self.declare(Site { is_exported: true, ..site }, &export.declaration);
            }
            Statement::ExportNamedDeclaration(export) => {
                for item in &export.specifiers {
                    let local = Binding::Local(item.local.name().as_str());
                    self.export(site, item.exported.name().as_str(), local);
                }
            }
            Statement::ExportFromDeclaration(export) => {
                for item in &export.specifiers {
                    let import = Binding::Import(&export.source, Some(item.local.name().as_str()));
                    self.export(site, item.exported.name().as_str(), import);
                }
            }
            Statement::ExportAllDeclaration(export) => match &export.exported {
                Some(name) => {
                    self.export(site, name.name().as_str(), Binding::Import(&export.source, None));
                }
                None => {
                    self.scopes[site.scope.0].stars.push(&export.source);
                    self.share(site.scope, STARS);
                }
            },
            Statement::ExportDefaultDeclaration(export) => {
                self.export_default(site, &export.declaration);
            }
            Statement::TSExportAssignment(export) => {
                let name = self.export_value(site, &export.expression);
                self.scopes[site.scope.0].assigned = Some(name);
                self.share(site.scope, ASSIGNED);
            }
            Statement::TSNamespaceExportDeclaration(export) => {
                let global = Site { scope: self.global_scope(site.scope), ..site };
                self.bind(global, export.id.name.as_str(), Binding::File(site.scope));
            }
            _ => {}
        }
    }

    fn import(&mut self, site: Site, import: &'s ImportDeclaration<'s>) {
        let from = &import.source;
        if import.specifiers.is_none() {
            self.note_side_effect(site.scope, from);
        }
        for specifier in import.specifiers.iter().flatten() {
            let binding = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(named) => {
                    Binding::Import(from, Some(named.imported.name().as_str()))
                }
                ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => {
                    Binding::Import(from, Some("default"))
                }
                ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => Binding::Whole(from),
            };
            self.bind(site, specifier.local().name.as_str(), binding);
        }
    }

    fn export_default(&mut self, site: Site, exported: &'s ExportDefaultDeclarationKind<'s>) {
        let (id, declaration) = match exported {
            ExportDefaultDeclarationKind::FunctionDeclaration(function) => {
                (function.id.as_ref(), Declaration::Function(function))
            }
            ExportDefaultDeclarationKind::ClassDeclaration(class) => {
                (class.id.as_ref(), Declaration::Class(class))
            }
            ExportDefaultDeclarationKind::TSInterfaceDeclaration(interface) => {
                (Some(&interface.id), Declaration::Interface(interface))
            }
            expression => {
                self.export_value(site, expression.to_expression());
                return;
            }
        };
        self.export_as_default(
            site,
            id.map_or("default", |id| id.name.as_str()),
            Some(declaration),
        );
    }

    fn export_value(&mut self, site: Site, value: &'s Expression<'s>) -> &'s str {
        match value {
            Expression::Identifier(name) => self.export_as_default(site, name.name.as_str(), None),
            _ => self.export_as_default(site, "default", Some(Declaration::Constant(value))),
        }
    }

    fn export_as_default(
        &mut self,
        site: Site,
        name: &'s str,
        new: Option<Declaration<'s>>,
    ) -> &'s str {
        if let Some(declaration) = new {
            self.add(site, name, declaration);
        }
        self.export(site, "default", Binding::Local(name));
        name
    }

    fn declare(&mut self, site: Site, written: &'s ast::Declaration<'s>) {
        use ast::Declaration as Written;
        let declaration = match written {
            Written::TSTypeAliasDeclaration(alias) => Declaration::Alias(alias),
            Written::TSInterfaceDeclaration(interface) => Declaration::Interface(interface),
            Written::TSEnumDeclaration(declaration) => Declaration::Enum(declaration),
            Written::ClassDeclaration(class) => Declaration::Class(class),
            Written::FunctionDeclaration(function) if function.body.is_some() => {
                Declaration::Function(function)
            }
            Written::FunctionDeclaration(function) if function.declare => {
                Declaration::Variable(None)
            }
            Written::FunctionDeclaration(_) => return,
            Written::TSExternalModuleDeclaration(module) => {
                let Some(block) = &module.body else { return };
                let scope = self.inner_scope(site.scope);
                self.scopes[scope.0].group = Some(self.module_group(scope, &module.id));
                return self.declare_all(scope, &block.body);
            }
            Written::VariableDeclaration(variables) => return self.variables(site, variables),
            Written::TSNamespaceDeclaration(namespace) => return self.namespace(site, namespace),
            Written::TSGlobalDeclaration(global) => {
                let scope = self.global_scope(site.scope);
                self.note_block(scope);
                return self.declare_all(scope, &global.body.body);
            }
            Written::TSImportEqualsDeclaration(import) => {
                let binding = match &import.module_reference {
                    TSModuleReference::ExternalModuleReference(file) => {
                        Binding::Whole(&file.expression)
                    }
                    TSModuleReference::IdentifierReference(id) => Binding::Local(id.name.as_str()),
                    TSModuleReference::QualifiedName(path) => Binding::Path(path),
                };
                return self.bind(site, import.id.name.as_str(), binding);
            }
        };
        if let Some(id) = written.id() {
            self.add(site, id.name.as_str(), declaration);
        }
    }

    fn variables(&mut self, site: Site, variables: &'s VariableDeclaration<'s>) {
        for variable in &variables.declarations {
            let is_plain = matches!(variable.id, BindingPattern::BindingIdentifier(_));
            let value = variable.init.as_ref().filter(|_| variables.kind.is_const());
            let written = variable.type_annotation.as_ref().filter(|_| is_plain);
            let written = written.map(|written| &written.type_annotation);
            for id in variable.id.get_binding_identifiers() {
                if let Some(value) = value {
                    let declaration = if is_plain {
                        Declaration::Constant(value)
                    } else {
                        Declaration::Destructured(&variable.id, value)
                    };
                    self.add(site, id.name.as_str(), declaration);
                }
                if value.is_none() || written.is_some() {
                    self.add(site, id.name.as_str(), Declaration::Variable(written));
                }
            }
        }
    }

    fn namespace(&mut self, site: Site, namespace: &'s TSNamespaceDeclaration<'s>) {
        let name = namespace.id.name.as_str();
        let earlier = self[site.scope].names.get(name).iter().find_map(|binding| match binding {
            Binding::Declared(Declaration::Namespace(scope), _) => Some(*scope),
            _ => None,
        });
        let scope = earlier.unwrap_or_else(|| {
            let scope = self.inner_scope(site.scope);
            let outer = self[site.scope].group;
            self.scopes[scope.0].group = outer.map(|it| self.namespace_group(scope, it, name));
            self.add(site, name, Declaration::Namespace(scope));
            scope
        });
        match &namespace.body {
            TSNamespaceDeclarationBody::TSModuleBlock(block) => {
                self.declare_all(scope, &block.body);
            }
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                recurse(|| self.namespace(Site { scope, ..site }, inner));
            }
        }
    }

    fn add(&mut self, site: Site, name: &'s str, declaration: Declaration<'s>) {
        self.bind(site, name, Binding::Declared(declaration, site.statement));
    }

    fn bind(&mut self, site: Site, name: &'s str, binding: Binding<'s>) {
        self.scopes[site.scope.0].names.add(name, binding);
        if site.is_exported {
            self.export(site, name, Binding::Local(name));
        } else if !matches!(binding, Binding::Import(..) | Binding::Whole(_)) {
            self.share(site.scope, name);
        }
    }

    fn export(&mut self, site: Site, name: &'s str, binding: Binding<'s>) {
        self.scopes[site.scope.0].exports.add(name, binding);
        self.share(site.scope, name);
    }
}
