//! `Script`: TypeScript syntax in a string, each construct of which stands for a builder of 1.x.

mod members;
mod types;

use oxc_ast::ast::{
    Declaration, Statement, TSInterfaceDeclaration, TSType, TSTypeAliasDeclaration, TSTypeName,
    TSTypeParameterDeclaration, TSTypeParameterInstantiation,
};
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::Interpreter;
use super::builders::Call;
use super::link::ModuleId;
use super::value::{Datum, Kind, Value};
use super::version::Version;
use crate::Result;
use crate::typescript::script::{Embedded, Place, ScopeId};

/// The builders that a script calls as generic types, each with the number of its operands.
const GENERICS: [(&str, usize); 17] = [
    ("Array", 1),
    ("Capitalize", 1),
    ("Evaluate", 1),
    ("Exclude", 2),
    ("Extract", 2),
    ("Index", 2),
    ("KeyOf", 1),
    ("Lowercase", 1),
    ("NonNullable", 1),
    ("Omit", 2),
    ("Partial", 1),
    ("Pick", 2),
    ("Readonly", 1),
    ("Record", 2),
    ("Required", 1),
    ("Uncapitalize", 1),
    ("Uppercase", 1),
];

/// The names that a type can use.
#[derive(Clone, Copy)]
pub(super) struct Names<'s> {
    text: &'s Embedded<'s>,
    scope: ScopeId,
    /// The schemas that the script was given: a plain object or a module.
    context: Option<Value<'s>>,
    /// The script's own declarations.
    module: Option<ModuleId>,
    /// Type parameters, the innermost last.
    locals: &'s [(&'s str, Value<'s>)],
}

/// A declaration in a script.
#[derive(Clone, Copy)]
pub(super) struct Definition<'s> {
    body: Body<'s>,
    parameters: Option<&'s TSTypeParameterDeclaration<'s>>,
    names: Names<'s>,
}

#[derive(Clone, Copy)]
enum Body<'s> {
    Alias(&'s TSTypeAliasDeclaration<'s>),
    Interface(&'s TSInterfaceDeclaration<'s>),
}

impl<'s> Interpreter<'s, '_, '_> {
    /// `Script(context, text, options)`, where only the text must be given.
    pub(super) fn script(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let context = Some(call.argument(0)).filter(|it| it.as_str().is_none());
        if let Some(context) = context.filter(|it| !matches!(it.datum, Datum::Module(_))) {
            context.expect_properties()?;
        }
        let position = usize::from(context.is_some());
        let names = self.parse_script(call.argument(position), "", context, call.scope)?;
        self.in_version(Version::V1, |this| {
            if !names.text.is_bare {
                return Ok(Value {
                    datum: Datum::Module(this.declarations(names)?),
                    place: call.at,
                });
            }
            let schema = this.bare_type(names, call.at)?;
            this.under_options(schema, call.options(position + 1)?)
        })
    }

    /// The string form of `TemplateLiteral`, whose holes are types.
    pub(super) fn script_template(&mut self, text: Value<'s>, call: Call<'s>) -> Result<Value<'s>> {
        let names = self.parse_script(text, "`", None, call.scope)?;
        let schema = self.bare_type(names, call.at)?;
        match schema.kind() {
            Some(Kind::Template(_) | Kind::Link(_)) => Ok(schema),
            _ => Err(text.mismatch("a template", text.place)),
        }
    }

    fn parse_script(
        &mut self,
        text: Value<'s>,
        quote: &str,
        context: Option<Value<'s>>,
        scope: ScopeId,
    ) -> Result<Names<'s>> {
        let text = self.project.parse_embedded(text.expect_str()?, quote, text.place)?;
        Ok(Names {
            text: self.project.arena.alloc(text),
            scope,
            context,
            module: None,
            locals: &[],
        })
    }

    fn bare_type(&mut self, names: Names<'s>, at: Place) -> Result<Value<'s>> {
        match names.text.statements {
            [Statement::TSTypeAliasDeclaration(only)] => {
                self.script_type(&only.type_annotation, names)
            }
            _ => {
                Err(BuildError::invalid(at.origin(), "a script is one type, or only declarations"))
            }
        }
    }

    fn declarations(&mut self, names: Names<'s>) -> Result<ModuleId> {
        let id = self.new_module();
        let names = Names { module: Some(id), ..names };
        for statement in names.text.statements {
            let declaration = match statement {
                Statement::EmptyStatement(_) => continue,
                Statement::ExportDeclaration(export) => Some(&export.declaration),
                _ => statement.as_declaration(),
            };
            let (name, parameters, body) = match declaration {
                Some(Declaration::TSTypeAliasDeclaration(it)) => {
                    (&it.id, &it.type_parameters, Body::Alias(it))
                }
                Some(Declaration::TSInterfaceDeclaration(it)) => {
                    (&it.id, &it.type_parameters, Body::Interface(it))
                }
                _ => return Err(unsupported("statement", names.text.place(statement))),
            };
            let definition = Definition { body, parameters: parameters.as_deref(), names };
            let definition = &*self.project.arena.alloc(definition);
            self.module_at(id).define(name.name.as_str(), definition, parameters.is_some());
        }
        self.module_at(id).is_complete = true;
        Ok(id)
    }

    /// The schema that `definition` gives for `arguments`.
    pub(super) fn instantiate(
        &mut self,
        definition: &Definition<'s>,
        arguments: &[Value<'s>],
        at: Place,
    ) -> Result<Value<'s>> {
        self.in_version(Version::V1, |this| {
            let mut names = definition.names;
            for (index, parameter) in
                definition.parameters.iter().flat_map(|it| &it.params).enumerate()
            {
                let value = match (
                    arguments.get(index),
                    parameter.default.as_ref().or(parameter.constraint.as_ref()),
                ) {
                    (Some(&given), _) => given,
                    (None, Some(default)) => this.script_type(default, names)?,
                    (None, None) => this.build_v1("Unknown", &[], at)?,
                };
                names = this.with_local(names, parameter.name.name.as_str(), value)?;
            }
            match definition.body {
                Body::Alias(alias) => this.distribute(&alias.type_annotation, names, 0),
                Body::Interface(interface) => this.script_interface(interface, names),
            }
        })
    }

    /// The body of an alias, once for each member of the type parameters from `first` on that it tests or maps.
    fn distribute(
        &mut self,
        body: &'s TSType<'s>,
        names: Names<'s>,
        first: usize,
    ) -> Result<Value<'s>> {
        let mut parameters = names.locals.iter().enumerate().skip(first);
        let Some((index, &(name, argument))) =
            parameters.find(|(_, it)| types::distributes(body, it.0))
        else {
            return self.script_type(body, names);
        };
        let target = self.dereference(argument)?;
        let members = match target.kind() {
            Some(Kind::Union) => target.operands().to_vec(),
            Some(Kind::Template(_)) => self.variants(target, argument.place)?,
            _ => return self.distribute(body, names, index + 1),
        };
        let results = self.each(&members, |this, member| {
            let mut locals = names.locals.to_vec();
            locals[index] = (name, member);
            this.project.spend(locals.len(), member.place)?;
            this.distribute(body, Names { locals: this.project.slice(&locals), ..names }, index + 1)
        })?;
        self.normal_union(&results, names.text.place(body))
    }

    fn with_local(
        &mut self,
        names: Names<'s>,
        name: &'s str,
        value: Value<'s>,
    ) -> Result<Names<'s>> {
        self.project.spend(names.locals.len(), value.place)?;
        Ok(Names {
            locals: self.project.slice(&[names.locals, &[(name, value)]].concat()),
            ..names
        })
    }

    /// `Name` or `Name<A, B>`.
    fn named_type(
        &mut self,
        name: &'s TSTypeName<'s>,
        arguments: Option<&'s TSTypeParameterInstantiation<'s>>,
        names: Names<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let TSTypeName::IdentifierReference(id) = name else { return Err(unsupported("name", at)) };
        let name = id.name.as_str();
        let given = self.script_types(arguments.iter().flat_map(|it| &it.params), names)?;
        if let Some(&(_, operands)) = GENERICS.iter().find(|it| it.0 == name && !given.is_empty()) {
            if given.len() != operands {
                let message =
                    format!("the number of type arguments of {} must be {operands}", Quoted(name));
                return Err(BuildError::invalid(at.origin(), message));
            }
            return self.build_v1(
                if name == "Readonly" { "ReadonlyObject" } else { name },
                &given,
                at,
            );
        }
        let outer = names
            .context
            .and_then(|it| if let Datum::Module(id) = it.datum { Some(id) } else { None });
        let mut modules = names.module.into_iter().chain(outer);
        let generic = modules.find_map(|module| self.module_at(module).generic(name));
        match (generic, given.is_empty()) {
            (Some(generic), false) => self.called(at, |this| this.instantiate(generic, &given, at)),
            (None, false) => {
                let message =
                    format!("the generic type {} is not declared or not supported", Quoted(name));
                Err(BuildError::unsupported(at.origin(), message))
            }
            (_, true) => self.plain_name(name, names, at),
        }
    }

    fn plain_name(&mut self, name: &'s str, names: Names<'s>, at: Place) -> Result<Value<'s>> {
        if name == "integer" {
            return self.build_v1("Integer", &[], at);
        }
        if let Some(&(_, value)) = names.locals.iter().rfind(|local| local.0 == name) {
            return Ok(value);
        }
        if let Some(module) = names.module.filter(|&module| self.module_at(module).has(name)) {
            return self.member_link(module, name, at);
        }
        match names.context.map(|context| self.member_of(context, name, at)).transpose()?.flatten()
        {
            Some(schema) => Ok(schema),
            None => self.named_link(name, names.scope, at),
        }
    }
}

fn unsupported(construct: &str, at: Place) -> BuildError {
    BuildError::unsupported(at.origin(), format!("this {construct} is not supported in a Script"))
}
