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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(usize);

impl ScopeId {
    /// The top of the root file.
    pub(crate) const ROOT: Self = Self(0);
}

/// A file or a namespace.
pub(crate) struct Scope<'s> {
    pub(super) source: SourceId,
    pub(super) parent: Option<ScopeId>,
    pub(super) names: Table<'s>,
    pub(super) exports: Table<'s>,
    /// The specifiers of `export * from`.
    pub(super) stars: Vec<&'s StringLiteral<'s>>,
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
            Self::Constant(_) | Self::Function(_) | Self::Variable(_) => meaning == Meaning::Value,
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
        self.scopes.push(Scope { source, parent, names, exports, stars });
        ScopeId(self.scopes.len() - 1)
    }

    pub(super) fn declare_all(&mut self, scope: ScopeId, statements: &'s [Statement<'s>]) {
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
        let Scope { exports, stars, .. } = &mut self.scopes[site.scope.0];
        match statement {
            Statement::ImportDeclaration(import) => self.import(site, import),
            Statement::ExportDeclaration(export) => {
                self.declare(Site { is_exported: true, ..site }, &export.declaration);
            }
            Statement::ExportNamedDeclaration(export) => {
                for item in &export.specifiers {
                    let local = Binding::Local(item.local.name().as_str());
                    exports.add(item.exported.name().as_str(), local);
                }
            }
            Statement::ExportFromDeclaration(export) => {
                for item in &export.specifiers {
                    let import = Binding::Import(&export.source, Some(item.local.name().as_str()));
                    exports.add(item.exported.name().as_str(), import);
                }
            }
            Statement::ExportAllDeclaration(export) => match &export.exported {
                Some(name) => {
                    exports.add(name.name().as_str(), Binding::Import(&export.source, None));
                }
                None => stars.push(&export.source),
            },
            Statement::ExportDefaultDeclaration(export) => {
                self.export_default(site, &export.declaration);
            }
            Statement::TSExportAssignment(export) => self.export_value(site, &export.expression),
            _ => {}
        }
    }

    fn import(&mut self, site: Site, import: &'s ImportDeclaration<'s>) {
        for specifier in import.specifiers.iter().flatten() {
            let name = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(named) => {
                    Some(named.imported.name().as_str())
                }
                ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => Some("default"),
                ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => None,
            };
            self.bind(site, specifier.local().name.as_str(), Binding::Import(&import.source, name));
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
            expression => return self.export_value(site, expression.to_expression()),
        };
        self.export_as_default(
            site,
            id.map_or("default", |id| id.name.as_str()),
            Some(declaration),
        );
    }

    fn export_value(&mut self, site: Site, value: &'s Expression<'s>) {
        match value {
            Expression::Identifier(name) => self.export_as_default(site, name.name.as_str(), None),
            _ => self.export_as_default(site, "default", Some(Declaration::Constant(value))),
        }
    }

    fn export_as_default(&mut self, site: Site, name: &'s str, new: Option<Declaration<'s>>) {
        if let Some(declaration) = new {
            self.add(site, name, declaration);
        }
        self.scopes[site.scope.0].exports.add("default", Binding::Local(name));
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
                return self.augmentations.push((site.scope, &**module));
            }
            Written::VariableDeclaration(variables) => return self.variables(site, variables),
            Written::TSNamespaceDeclaration(namespace) => return self.namespace(site, namespace),
            Written::TSGlobalDeclaration(global) => {
                return self.declare_all(site.scope, &global.body.body);
            }
            Written::TSImportEqualsDeclaration(import) => {
                let binding = match &import.module_reference {
                    TSModuleReference::ExternalModuleReference(file) => {
                        Binding::Import(&file.expression, None)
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
            let value = variable.init.as_ref().filter(|_| is_plain && variables.kind.is_const());
            let written = variable.type_annotation.as_ref().filter(|_| is_plain);
            let written = written.map(|written| &written.type_annotation);
            for id in variable.id.get_binding_identifiers() {
                if let Some(value) = value {
                    self.add(site, id.name.as_str(), Declaration::Constant(value));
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
            let scope = self.add_scope(self[site.scope].source, Some(site.scope));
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
        let scope = &mut self.scopes[site.scope.0];
        scope.names.add(name, binding);
        if site.is_exported {
            scope.exports.add(name, Binding::Local(name));
        }
    }
}
