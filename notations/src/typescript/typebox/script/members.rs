//! What a script writes in braces: object types, interfaces, mapped types and options.

use oxc_ast::ast::{
    TSInterfaceDeclaration, TSMappedType, TSMappedTypeModifierOperator, TSSignature, TSType,
};

use super::{Names, unsupported};
use crate::Result;
use crate::typescript::script::{Constant, Evaluate, Place};
use crate::typescript::typebox::Interpreter;
use crate::typescript::typebox::value::{Datum, Member, Value};

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn script_interface(
        &mut self,
        interface: &'s TSInterfaceDeclaration<'s>,
        names: Names<'s>,
    ) -> Result<Value<'s>> {
        let at = names.text.place(interface);
        let bases = interface.extends.iter().map(|base| {
            self.named_type(
                &base.type_name,
                base.type_arguments.as_deref(),
                names,
                names.text.place(base),
            )
        });
        let bases = bases.collect::<Result<Vec<_>>>()?;
        let bases = self.array(&bases, at)?;
        self.object_type(&interface.body.body, Some(bases), names, at)
    }

    /// An `Object`, or with `bases` an `Interface`.
    pub(super) fn object_type(
        &mut self,
        signatures: &'s [TSSignature<'s>],
        bases: Option<Value<'s>>,
        names: Names<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let (mut properties, mut patterns) = (Vec::new(), Vec::new());
        for signature in signatures {
            if let TSSignature::TSIndexSignature(index) = signature {
                let keys =
                    self.script_type(&index.parameter.type_annotation.type_annotation, names)?;
                let value = self.script_type(&index.type_annotation.type_annotation, names)?;
                patterns.push(Member {
                    key: self.key_pattern(keys)?,
                    key_place: keys.place,
                    value,
                });
            } else {
                properties.push(self.property(signature, names, Self::script_type)?);
            }
        }
        let mut arguments = Vec::from_iter(bases);
        arguments.push(self.plain(&properties, at)?);
        if !patterns.is_empty() {
            let patterns = self.plain(&patterns, at)?;
            arguments.push(self.plain(&[Member::new("patternProperties", patterns)], at)?);
        }
        self.build_v1(if bases.is_some() { "Interface" } else { "Object" }, &arguments, at)
    }

    fn property(
        &mut self,
        signature: &'s TSSignature<'s>,
        names: Names<'s>,
        read: fn(&mut Self, &'s TSType<'s>, Names<'s>) -> Result<Value<'s>>,
    ) -> Result<Member<'s>> {
        let at = names.text.place(signature);
        if let TSSignature::TSPropertySignature(property) = signature
            && let (Some(key), Some(written)) =
                (property.key.static_name(), &property.type_annotation)
        {
            let (key, value) =
                (self.project.keep(&key, at)?, read(self, &written.type_annotation, names)?);
            let value = self.optional(value, property.optional || value.is_optional());
            return Ok(Member { key, key_place: names.text.place(&property.key), value });
        }
        Err(unsupported("member", at))
    }

    /// The JSON value in a `with` that was parsed as the type `ty`.
    pub(super) fn option_value(
        &mut self,
        ty: &'s TSType<'s>,
        names: Names<'s>,
    ) -> Result<Value<'s>> {
        let at = names.text.place(ty);
        self.nested(at, |this| match ty {
            TSType::TSNullKeyword(_) => Ok(Value::constant(Constant::Null, at)),
            TSType::TSUndefinedKeyword(_) => Ok(Value { datum: Datum::Undefined, place: at }),
            TSType::TSLiteralType(it) => {
                Ok(Value::constant(this.script_constant(&it.literal, at)?, at))
            }
            TSType::TSTupleType(tuple) => {
                let elements = tuple.element_types.iter().map(|element| {
                    this.option_value(
                        element.as_ts_type().ok_or_else(|| unsupported("option", at))?,
                        names,
                    )
                });
                let elements = elements.collect::<Result<Vec<_>>>()?;
                this.array(&elements, at)
            }
            TSType::TSTypeLiteral(object) => {
                let members =
                    object.members.iter().map(|it| this.property(it, names, Self::option_value));
                let members = members.collect::<Result<Vec<_>>>()?;
                this.plain(&members, at)
            }
            _ => Err(unsupported("option", at)),
        })
    }

    pub(super) fn mapped_type(
        &mut self,
        mapped: &'s TSMappedType<'s>,
        names: Names<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let written = mapped.type_annotation.as_ref().ok_or_else(|| unsupported("type", at))?;
        let keys = self.script_type(&mapped.constraint, names)?;
        self.mapped(keys, at, |this, key| {
            let names = this.with_local(names, mapped.key.name.as_str(), key)?;
            let renamed = this.script_types(&mapped.name_type, names)?.pop().unwrap_or(key);
            let value = this.script_type(written, names)?;
            let is_optional = mapped.optional.map(|it| it != TSMappedTypeModifierOperator::Minus);
            Ok([renamed, this.optional(value, is_optional.unwrap_or(value.is_optional()))])
        })
    }
}
