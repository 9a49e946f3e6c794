//! `typeof`, for enums and for values that are written `as const`.

use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, Expression, ObjectExpression, ObjectPropertyKind,
    TSSignature, TSType, TSTypeName, TSTypeOperatorOperator,
};
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::object::Draft;
use super::ty::{Count, Element, Env, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, TypeKey, unsupported};
use crate::Result;
use crate::typescript::script::{
    Constant, Declaration, Declared, Evaluate, Meaning, Place, ScopeId, Symbol, from_package,
};

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn type_of(&mut self, name: &'s TSTypeName<'s>, scope: ScopeId) -> Result<Ty<'s>> {
        let at = self.project.place(scope, name);
        if let TSTypeName::QualifiedName(path) = name
            && self.project.resolve(scope, &path.left, Meaning::Container).is_err()
        {
            let object = self.nested(at, |this| this.type_of(&path.left, scope))?;
            let key = self.literal(Constant::String(path.right.name.as_str()), at);
            return self.index(object, key, at);
        }
        match self.project.resolve(scope, name, Meaning::Value)? {
            Symbol::Declared(Declared {
                name, declaration: Declaration::Constant(value), ..
            }) if !is_as_const(value) => Err(not_as_const(name, at)),
            symbol => self.symbol_value(symbol, at),
        }
    }

    fn symbol_value(&mut self, symbol: Symbol<'s>, at: Place) -> Result<Ty<'s>> {
        let declared = match symbol {
            Symbol::Declared(declared) => declared,
            Symbol::Package { package, export } => return Err(from_package(package, export, at)),
            Symbol::EnumMember(..) | Symbol::File(_) => {
                return self.symbol_type(symbol, &[], Env::new(ScopeId::ROOT), at);
            }
        };
        match declared.declaration {
            Declaration::Enum(_) => self.enum_object(declared, at),
            Declaration::Constant(value)
                if is_as_const(value) || self.project.literal(declared.scope, value)?.is_some() =>
            {
                Ok(self.defer_value(value, declared.scope))
            }
            Declaration::Variable(Some(written)) if is_declared_as_const(written) => {
                Ok(self.defer(written, Env::new(declared.scope)))
            }
            _ => Err(not_as_const(declared.name, at)),
        }
    }

    fn enum_object(&mut self, declared: Declared<'s>, at: Place) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        for member in self.project.enum_members(declared)? {
            let ty = self.literal(member.value, member.place);
            draft.set(self.property(Constant::String(member.name), ty, false, member.place));
        }
        self.object(draft, at)
    }

    fn defer_value(&mut self, value: &'s Expression<'s>, scope: ScopeId) -> Ty<'s> {
        let key = TypeKey::Value(std::ptr::from_ref(value).addr());
        let place = self.project.place(scope, value);
        self.make_once(key, Kind::Lazy(Lazy::Value(value, scope)), place)
    }

    /// The type that `value` has within `as const`.
    pub(super) fn value_type(
        &mut self,
        value: &'s Expression<'s>,
        scope: ScopeId,
        at: Place,
    ) -> Result<Ty<'s>> {
        if let Some(literal) = self.project.literal(scope, value)? {
            return Ok(self.literal(literal, at));
        }
        if let Some(symbol) = self.project.symbol_of(scope, value)? {
            return self.symbol_value(symbol, at);
        }

        match value {
            Expression::StaticMemberExpression(access) => {
                let object = self.defer_value(&access.object, scope);
                self.index(
                    object,
                    self.literal(Constant::String(access.property.name.as_str()), at),
                    at,
                )
            }
            Expression::ComputedMemberExpression(access) => {
                let [object, key] =
                    [&access.object, &access.expression].map(|it| self.defer_value(it, scope));
                self.index(object, key, at)
            }
            Expression::ArrayExpression(array) => self.array_value(array, scope, at),
            Expression::ObjectExpression(object) => self.object_value(object, scope, at),
            Expression::TSSatisfiesExpression(it) => Ok(self.defer_value(&it.expression, scope)),
            Expression::TSAsExpression(it) if is_as_const(value) => {
                Ok(self.defer_value(&it.expression, scope))
            }
            Expression::TSTypeAssertion(it) if is_as_const(value) => {
                Ok(self.defer_value(&it.expression, scope))
            }
            Expression::TSAsExpression(it) => Ok(self.defer(&it.type_annotation, Env::new(scope))),
            _ if value.is_undefined() => Ok(self.leaf(Leaf::Undefined, at)),
            _ if value.is_function() => Ok(self.leaf(Leaf::FUNCTION, at)),
            _ => {
                let written = Quoted(self.project.text(at));
                Err(unsupported(at, &format!("{written} is no literal, so taking its type is")))
            }
        }
    }

    fn array_value(
        &mut self,
        array: &'s ArrayExpression<'s>,
        scope: ScopeId,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut lists = vec![Vec::new()];
        for element in &array.elements {
            let one = |ty| vec![vec![Element { ty, count: Count::One }]];
            let choices = match element {
                ArrayExpressionElement::SpreadElement(spread) => {
                    let spread = self.defer_value(&spread.argument, scope);
                    self.spread(spread)?
                }
                ArrayExpressionElement::Elision(_) => one(self.leaf(Leaf::Undefined, at)),
                _ => one(self.defer_value(element.to_expression(), scope)),
            };
            self.extend_each(&mut lists, &choices, at)?;
        }
        Ok(self.tuples(lists, at))
    }

    fn object_value(
        &mut self,
        object: &'s ObjectExpression<'s>,
        scope: ScopeId,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        for member in &object.properties {
            match member {
                ObjectPropertyKind::ObjectProperty(member) => {
                    let Some(key) = self.key(&member.key, scope)? else { continue };
                    let ty = self.defer_value(&member.value, scope);
                    draft.set(self.property(
                        key,
                        ty,
                        false,
                        self.project.place(scope, &member.key),
                    ));
                }
                ObjectPropertyKind::SpreadProperty(spread) => {
                    let spread = self.defer_value(&spread.argument, scope);
                    let properties = self.view(spread, at)?.properties;
                    self.project.spend(properties.len(), at)?;
                    properties.iter().for_each(|&property| draft.set(property));
                }
            }
        }
        self.object(draft, at)
    }
}

fn not_as_const(name: &str, at: Place) -> BuildError {
    let message = format!(
        "\"typeof\" is supported only of literals written \"as const\", which {} is not",
        Quoted(name)
    );
    BuildError::unsupported(at.origin(), message)
}

/// Whether `ty` is what a declaration file makes of `as const`.
fn is_declared_as_const(ty: &TSType<'_>) -> bool {
    match ty {
        TSType::TSTypeOperatorType(it) => it.operator == TSTypeOperatorOperator::Readonly,
        TSType::TSTypeLiteral(object) => object
            .members
            .iter()
            .all(|member| matches!(member, TSSignature::TSPropertySignature(it) if it.readonly)),
        _ => false,
    }
}

fn is_as_const(mut value: &Expression<'_>) -> bool {
    while let Expression::TSSatisfiesExpression(checked) = value {
        value = &checked.expression;
    }
    match value {
        Expression::TSAsExpression(it) => it.type_annotation.is_const_type_reference(),
        Expression::TSTypeAssertion(it) => it.type_annotation.is_const_type_reference(),
        _ => false,
    }
}
