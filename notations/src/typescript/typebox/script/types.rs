//! The builder that each kind of type in a script stands for.

use oxc_ast::ast::{
    Expression, TSIntersectionType, TSLiteral, TSTupleElement, TSType, TSTypeName,
    TSTypeOperatorOperator, TemplateElement, UnaryOperator,
};
use tapeline_ir::BuildError;

use super::{Names, unsupported};
use crate::Result;
use crate::typescript::script::{Constant, Evaluate, Place};
use crate::typescript::typebox::Interpreter;
use crate::typescript::typebox::value::{Kind, Value};

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn script_type(
        &mut self,
        ty: &'s TSType<'s>,
        names: Names<'s>,
    ) -> Result<Value<'s>> {
        let at = names.text.place(ty);
        if let Some(builder) = keyword(ty) {
            return self.build_v1(builder, &[], at);
        }
        self.nested(at, |this| match ty {
            TSType::TSObjectKeyword(_) => this.object(&[], at),
            TSType::TSLiteralType(it) => match &it.literal {
                TSLiteral::TemplateLiteral(it) => this.template_type(&it.quasis, &[], names, at),
                TSLiteral::BigIntLiteral(_) => this.build_v1("BigInt", &[], at),
                literal => this.script_constant(literal, at).and_then(|it| this.literal(it, at)),
            },
            TSType::TSTemplateLiteralType(it) => {
                this.template_type(&it.quasis, &it.types, names, at)
            }
            TSType::TSArrayType(it) => this.applied("Array", [&it.element_type], names, at),
            TSType::TSIndexedAccessType(it) => {
                this.applied("Index", [&it.object_type, &it.index_type], names, at)
            }
            TSType::TSTypeOperatorType(it) => match it.operator {
                TSTypeOperatorOperator::Keyof => {
                    this.applied("KeyOf", [&it.type_annotation], names, at)
                }
                _ => this.script_type(&it.type_annotation, names),
            },
            TSType::TSUnionType(it) => {
                this.script_types(&it.types, names).and_then(|it| this.union(&it, at))
            }
            TSType::TSIntersectionType(it) => this.intersection_type(it, names, at),
            TSType::TSTupleType(it) => {
                let elements = it.element_types.iter().map(|it| this.elements(it, names));
                let elements = elements.collect::<Result<Vec<_>>>()?.concat();
                this.tuple(&elements, at)
            }
            TSType::TSTypeLiteral(it) => this.object_type(&it.members, None, names, at),
            TSType::TSMappedType(it) => this.mapped_type(it, names, at),
            TSType::TSConditionalType(it) => {
                let left = this.script_type(&it.check_type, names)?;
                let right = this.script_type(&it.extends_type, names)?;
                let branches = this.branches(left, right, [&it.true_type, &it.false_type])?;
                this.script_types(branches, names).and_then(|it| this.union(&it, at))
            }
            TSType::TSTypeReference(it) => {
                this.named_type(&it.type_name, it.type_arguments.as_deref(), names, at)
            }
            _ => Err(unsupported("type", at)),
        })
    }

    pub(super) fn script_types(
        &mut self,
        types: impl IntoIterator<Item = &'s TSType<'s>>,
        names: Names<'s>,
    ) -> Result<Vec<Value<'s>>> {
        types.into_iter().map(|ty| self.script_type(ty, names)).collect()
    }

    fn applied<const N: usize>(
        &mut self,
        builder: &'s str,
        operands: [&'s TSType<'s>; N],
        names: Names<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let operands = self.script_types(operands, names)?;
        self.build_v1(builder, &operands, at)
    }

    pub(super) fn script_constant(
        &mut self,
        literal: &'s TSLiteral<'s>,
        at: Place,
    ) -> Result<Constant<'s>> {
        match literal {
            TSLiteral::BooleanLiteral(it) => Ok(Constant::Bool(it.value)),
            TSLiteral::NumericLiteral(it) => self.project.float(it.value, at),
            TSLiteral::StringLiteral(it) if !it.lone_surrogates => {
                Ok(Constant::String(it.value.as_str()))
            }
            TSLiteral::UnaryExpression(it) => match (it.operator, &it.argument) {
                (UnaryOperator::UnaryNegation, Expression::NumericLiteral(it)) => {
                    self.project.float(-it.value, at)
                }
                _ => Err(unsupported("literal", at)),
            },
            _ => Err(unsupported("literal", at)),
        }
    }

    fn template_type(
        &mut self,
        texts: &'s [TemplateElement<'s>],
        holes: &'s [TSType<'s>],
        names: Names<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let mut parts = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            parts.push(self.literal(Constant::String(text.value.raw.as_str()), at)?);
            parts.extend(self.script_types(holes.get(index), names)?);
        }
        let parts = self.array(&parts, at)?;
        self.build_v1("TemplateLiteral", &[parts], at)
    }

    /// `A & B`, and `A with {…}`, which is parsed as one.
    fn intersection_type(
        &mut self,
        written: &'s TSIntersectionType<'s>,
        names: Names<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let mut members = Vec::new();
        for ty in &written.types {
            let member = match members.pop_if(|_| names.text.is_options(ty)) {
                Some(schema) => {
                    let options = self.option_value(ty, names)?;
                    self.build_v1("With", &[schema, options], at)?
                }
                None => self.script_type(ty, names)?,
            };
            members.push(member);
        }
        self.intersect(&members, false, at)
    }

    /// What `element` adds to a tuple. One that is marked as optional is required all the same.
    fn elements(
        &mut self,
        element: &'s TSTupleElement<'s>,
        names: Names<'s>,
    ) -> Result<Vec<Value<'s>>> {
        let at = names.text.place(element);
        match element {
            TSTupleElement::TSOptionalType(it) => self.script_types([&it.type_annotation], names),
            TSTupleElement::TSNamedTupleMember(it) => {
                self.nested(at, |this| this.elements(&it.element_type, names))
            }
            TSTupleElement::TSRestType(it) => {
                let spread = self.script_type(&it.type_annotation, names)?;
                let spread = self.dereference(spread)?;
                if !matches!(spread.kind(), Some(Kind::Tuple)) {
                    let message = "TypeBox can spread only a tuple; no array would be valid";
                    return Err(BuildError::unsupported(at.origin(), message));
                }
                self.project.spend(spread.operands().len(), at)?;
                Ok(spread.operands().to_vec())
            }
            _ => self.script_types([element.to_ts_type()], names),
        }
    }
}

/// The builder without operands that `ty` stands for, if there is one.
fn keyword(ty: &TSType<'_>) -> Option<&'static str> {
    Some(match ty {
        TSType::TSAnyKeyword(_) => "Any",
        TSType::TSBigIntKeyword(_) => "BigInt",
        TSType::TSBooleanKeyword(_) => "Boolean",
        TSType::TSConstructorType(_) => "Constructor",
        TSType::TSFunctionType(_) => "Function",
        TSType::TSNeverKeyword(_) => "Never",
        TSType::TSNullKeyword(_) => "Null",
        TSType::TSNumberKeyword(_) => "Number",
        TSType::TSStringKeyword(_) => "String",
        TSType::TSSymbolKeyword(_) => "Symbol",
        TSType::TSThisType(_) => "This",
        TSType::TSUndefinedKeyword(_) => "Undefined",
        TSType::TSUnknownKeyword(_) => "Unknown",
        TSType::TSVoidKeyword(_) => "Void",
        _ => return None,
    })
}

/// Whether `body` is evaluated for each member of `parameter`: it tests that, or maps over its keys.
pub(super) fn distributes(body: &TSType<'_>, parameter: &str) -> bool {
    let is_it = |ty: &TSType<'_>| {
        matches!(ty, TSType::TSTypeReference(it)
            if matches!(&it.type_name, TSTypeName::IdentifierReference(id) if id.name.as_str() == parameter))
    };
    let mut pending = vec![body];
    while let Some(ty) = pending.pop() {
        match ty {
            TSType::TSConditionalType(it) if is_it(&it.check_type) => return true,
            TSType::TSConditionalType(it) => pending.extend([&it.true_type, &it.false_type]),
            TSType::TSMappedType(it) if matches!(&it.constraint, TSType::TSTypeOperatorType(keys) if is_it(&keys.type_annotation)) =>
            {
                return true;
            }
            _ => {}
        }
    }
    false
}
