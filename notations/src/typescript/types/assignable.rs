//! Types as the shared algebra sees them, and the rules of assignability that only tsc has.

use super::Evaluator;
use super::object::Object;
use super::ty::{Kind, Leaf, Ty};
use crate::Result;
use crate::typescript::algebra::{Algebra, Field, Form, Pair, Parts, select};
use crate::typescript::script::{Constant, Place};

impl<'s> Evaluator<'s, '_, '_> {
    /// The members of `union` that are assignable to `filter`, or those that are not.
    pub(super) fn select(
        &mut self,
        union: Ty<'s>,
        filter: Ty<'s>,
        assignable: bool,
        at: Place,
    ) -> Result<Ty<'s>> {
        // `any` takes both branches of the conditional type that this stands for.
        if self.has(union, Leaf::Any)? {
            return Ok(union);
        }
        let members = self.members(union)?;
        let kept = select(self, members, filter, assignable)?;
        Ok(if kept.len() == members.len() { union } else { self.union(&kept, at) })
    }

    /// Whether `wanted` has only optional properties, and `shape` has members but none of those.
    fn shares_nothing(&mut self, shape: Ty<'s>, wanted: &Object<'s>) -> Result<bool> {
        let is_weak = !wanted.properties.is_empty()
            && wanted.signatures.is_empty()
            && wanted.properties.iter().all(|property| property.is_optional());
        let has_members = match shape.kind {
            Kind::Object(object) => !object.properties.is_empty(),
            _ => shape.as_leaf() != Some(Leaf::NonPrimitive),
        };
        if !(is_weak && has_members) {
            return Ok(false);
        }
        for property in wanted.properties {
            if self.field(shape, property.name())?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The types of what `shape` has at `keys`, unless it cannot be indexed by them.
    pub(super) fn indexed_by(
        &mut self,
        shape: Ty<'s>,
        keys: Leaf<'s>,
    ) -> Result<Option<Vec<Ty<'s>>>> {
        let Kind::Object(object) = shape.kind else {
            if keys != Leaf::Number {
                return Ok(None);
            }
            let value = self.value_at(shape, keys, shape.place)?;
            return Ok(value.or_else(|| self.apparent_value(shape, keys)).map(|it| vec![it]));
        };
        let mut types = self.covering(object, keys, shape.place)?;
        if !types.is_empty() {
            return Ok(Some(types));
        }
        for property in object.properties {
            if self.matches(keys, property.name(), shape.place)? {
                types.push(if property.is_optional() {
                    self.defined(property.ty)
                } else {
                    property.ty
                });
            }
        }
        types.extend(object.signatures.iter().filter(|_| keys == Leaf::String).map(|it| it.ty));
        Ok((!self.memo.interfaces.contains(&shape)).then_some(types))
    }
}

impl<'s, 'a, 'o> Algebra<'s, 'a, 'o> for Evaluator<'s, 'a, 'o> {
    type Type = Ty<'s>;

    fn id(ty: Ty<'s>) -> usize {
        ty.address()
    }

    fn place(ty: Ty<'s>) -> Place {
        ty.place
    }

    fn union_members(&mut self, ty: Ty<'s>) -> Result<Vec<Ty<'s>>> {
        self.shapes(ty)
    }

    fn form(shape: Ty<'s>) -> Form<'s, Ty<'s>> {
        match shape.kind {
            Kind::Leaf(leaf) => Form::Leaf(leaf),
            Kind::Both(a, b) => Form::Intersection(vec![a, b]),
            _ => shape.elements().map_or(Form::Object, Form::List),
        }
    }

    fn fields(&mut self, object: Ty<'s>) -> Vec<Field<'s, Ty<'s>>> {
        let Kind::Object(object) = object.kind else { return Vec::new() };
        let fields = object.properties.iter().map(|it| {
            let ty = if it.is_optional() { self.or(it.ty, Leaf::Undefined) } else { it.ty };
            Field { name: it.name(), ty, is_optional: it.is_optional() }
        });
        fields.collect()
    }

    fn field(&mut self, shape: Ty<'s>, name: &'s str) -> Result<Option<Field<'s, Ty<'s>>>> {
        if let Kind::Object(object) = shape.kind {
            let property = object.property(name);
            return Ok(property.map(|it| Field { name, ty: it.ty, is_optional: it.is_optional() }));
        }
        self.apparent_field(shape, name)
    }

    fn index_parts(&mut self, shape: Ty<'s>, to: Ty<'s>) -> Result<Option<Vec<Pair<Ty<'s>>>>> {
        let Kind::Object(wanted) = to.kind else { return Ok(None) };
        let is_object = shape.as_leaf().is_none_or(|leaf| Leaf::NonPrimitive.includes(leaf));
        let is_runtime_only = match shape.kind {
            Kind::Object(object) => object.is_runtime_only,
            _ => shape.as_leaf() == Some(Leaf::FUNCTION),
        };
        if (wanted.is_runtime_only && !is_runtime_only) || self.shares_nothing(shape, wanted)? {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for signature in wanted.signatures {
            if is_object && signature.keys == Leaf::String && self.has(signature.ty, Leaf::Any)? {
                continue;
            }
            let Some(given) = self.indexed_by(shape, signature.keys)? else { return Ok(None) };
            parts.extend(given.into_iter().map(|given| (given, signature.ty)));
        }
        Ok(Some(parts))
    }

    fn own_parts(&mut self, from: Ty<'s>, to: Ty<'s>) -> Result<Option<Parts<Ty<'s>>>> {
        let Some(wanted) = to.as_leaf() else { return Ok(None) };
        Ok(match (from.kind, wanted) {
            (Kind::Leaf(Leaf::Literal(Constant::String(text))), Leaf::Template(_)) => {
                Some(self.matches(wanted, text, from.place)?.into())
            }
            (Kind::Leaf(Leaf::Template(given)), Leaf::Template(wanted)) => {
                Some(self.template_fits(given, wanted, from.place)?.into())
            }
            (Kind::Object(object), Leaf::FUNCTION) => Some(object.is_runtime_only.into()),
            (Kind::Leaf(Leaf::Runtime(_)), Leaf::Runtime(_)) => self.runtime_parts(from, to)?,
            _ => None,
        })
    }
}
