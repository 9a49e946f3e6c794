//! Classes, as their public data: what `JSON.stringify` writes of an instance, less what is private.

use oxc_ast::ast::{
    BindingPattern, Class, ClassElement, Expression, FormalParameter, FormalParameters,
    MethodDefinitionKind, PropertyDefinition, PropertyKey, TSAccessibility, TSType,
    TSTypeAnnotation, TSTypeParameterInstantiation,
};

use super::instance::parameters_of;
use super::object::{Draft, Property};
use super::ty::{Env, Kind, Lazy, Leaf, Ty};
use super::value::Context;
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::script::{Constant, Declaration, Declared, Place, Symbol};

/// A field or a parameter property.
struct Field<'s> {
    written: Option<&'s TSTypeAnnotation<'s>>,
    value: Option<&'s Expression<'s>>,
    is_optional: bool,
    is_readonly: bool,
    place: Place,
}

impl<'s> Evaluator<'s, '_, '_> {
    /// The instances of the class that `class` names, after `extends` or `new`.
    pub(super) fn instance_of(
        &mut self,
        class: &'s Expression<'s>,
        arguments: Option<&'s TSTypeParameterInstantiation<'s>>,
        env: Env<'s>,
    ) -> Result<Ty<'s>> {
        let at = self.project.place(env.scope, class);
        let arguments = arguments.map_or(&[][..], |list| &list.params);
        let found = match (self.project.symbol_of(env.scope, class)?, class) {
            (None, Expression::Identifier(id)) => {
                let arguments = self.defer_all(arguments, env);
                self.builtin(id.name.as_str(), &arguments, at)?
            }
            (
                Some(
                    symbol @ (Symbol::Declared(Declared {
                        declaration: Declaration::Class(_), ..
                    })
                    | Symbol::Package { .. }),
                ),
                _,
            ) => Some(self.symbol_type(symbol, arguments, env, at)?),
            _ => None,
        };
        found.ok_or_else(|| unsupported(at, "a class that is known only at run time is"))
    }

    /// The type of the class itself. Its instances are known unless it needs type arguments.
    pub(super) fn constructor(
        &mut self,
        declared: Declared<'s>,
        class: &'s Class<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let env = Env::new(declared.scope);
        let parameters = match constructor_parameters(class) {
            Some(list) => self.make(Kind::Lazy(Lazy::Parameters(list, env)), at),
            None if class.heritage.is_none() => self.tuple(Vec::new(), at),
            None => self.make(Kind::Array(self.leaf(Leaf::Any, at)), at),
        };
        let instance =
            match parameters_of(declared.declaration).iter().all(|it| it.default.is_some()) {
                true => self.symbol_type(Symbol::Declared(declared), &[], env, at)?,
                false => self.make(Kind::Lazy(Lazy::Missing), at),
            };
        Ok(self.runtime(Leaf::CONSTRUCTOR, &[parameters, instance], at))
    }

    /// Adds the data that `class` itself declares.
    pub(super) fn add_fields(
        &mut self,
        draft: &mut Draft<'s>,
        class: &'s Class<'s>,
        env: Env<'s>,
    ) -> Result<()> {
        draft.is_instance = true;
        self.project.scan(class.body.body.len(), self.project.place(env.scope, class))?;
        for element in &class.body.body {
            match element {
                ClassElement::PropertyDefinition(field) => self.add_field(draft, field, env)?,
                ClassElement::TSIndexSignature(index) if !index.r#static => {
                    self.add_signature(draft, index, env)?;
                }
                _ => {}
            }
        }
        for parameter in constructor_parameters(class).into_iter().flat_map(|list| &list.items) {
            self.add_parameter(draft, parameter, env);
        }
        Ok(())
    }

    fn add_field(
        &mut self,
        draft: &mut Draft<'s>,
        written: &'s PropertyDefinition<'s>,
        env: Env<'s>,
    ) -> Result<()> {
        let field = Field {
            written: written.type_annotation.as_deref(),
            value: written.value.as_ref(),
            is_optional: written.optional,
            is_readonly: written.readonly,
            place: self.project.place(env.scope, written),
        };
        let is_public = matches!(written.accessibility, None | Some(TSAccessibility::Public))
            && !matches!(written.key, PropertyKey::PrivateIdentifier(_));
        if is_public
            && !written.r#static
            && !field.is_method()
            && let Some(key) = self.key(&written.key, env.scope)?
        {
            let place = self.project.place(env.scope, &written.key);
            draft.set(Property { place, ..self.field_property(key, &field, env) });
        }
        Ok(())
    }

    fn add_parameter(
        &mut self,
        draft: &mut Draft<'s>,
        parameter: &'s FormalParameter<'s>,
        env: Env<'s>,
    ) {
        let field = Field {
            written: parameter.type_annotation.as_deref(),
            value: parameter.initializer.as_deref(),
            is_optional: parameter.optional,
            // The type is that of the parameter, which can be given any value.
            is_readonly: false,
            place: self.project.place(env.scope, parameter),
        };
        let is_public = match parameter.accessibility {
            None => parameter.readonly || parameter.r#override,
            Some(accessibility) => accessibility == TSAccessibility::Public,
        };
        if is_public
            && !field.is_method()
            && let BindingPattern::BindingIdentifier(id) = &parameter.pattern
        {
            draft.set(self.field_property(Constant::String(id.name.as_str()), &field, env));
        }
    }

    fn field_property(
        &mut self,
        key: Constant<'s>,
        field: &Field<'s>,
        env: Env<'s>,
    ) -> Property<'s> {
        let ty = match (field.written, field.value) {
            (None, Some(value)) => {
                let context = if field.is_readonly { Context::Plain } else { Context::WIDENED };
                self.defer_value(value, env.scope, context)
            }
            (written, _) => self.annotated(written, env, field.place),
        };
        let doc = self.doc(field.place);
        Property { doc, ..self.property(key, ty, field.is_optional, field.place) }
    }
}

impl Field<'_> {
    /// Whether this is a method that is written as a field, so as to be bound.
    fn is_method(&self) -> bool {
        self.value.is_some_and(Expression::is_function)
            || self
                .written
                .is_some_and(|it| matches!(it.type_annotation, TSType::TSFunctionType(_)))
    }
}

/// Those of the last constructor, as overloads come before the one with a body.
fn constructor_parameters<'s>(class: &'s Class<'s>) -> Option<&'s FormalParameters<'s>> {
    class.body.body.iter().rev().find_map(|element| match element {
        ClassElement::MethodDefinition(it) if it.kind == MethodDefinitionKind::Constructor => {
            Some(&*it.value.params)
        }
        _ => None,
    })
}
