//! The types of TypeScript's own library.

use super::Evaluator;
use super::instance::check_arity;
use super::mapped::{Mapping, Modifier};
use super::object::Draft;
use super::ty::{Kind, Leaf, Ty};
use crate::Result;
use crate::typescript::algebra::is_assignable;
use crate::typescript::script::{Case, Evaluate, Place};

impl<'s> Evaluator<'s, '_, '_> {
    /// The library's type `name`, if there is one.
    pub(super) fn builtin(
        &mut self,
        name: &'s str,
        arguments: &[Ty<'s>],
        at: Place,
    ) -> Result<Option<Ty<'s>>> {
        if let Some(global) = self.runtime_global(name, arguments, at)? {
            return Ok(Some(global));
        }
        let take = |count| check_arity(name, arguments.len(), count, count, at);
        let one = || take(1).map(|()| arguments[0]);
        let two = || take(2).map(|()| (arguments[0], arguments[1]));
        let marking = |optionality| Mapping { optionality, ..Mapping::identity(at) };
        match name {
            "Object" => take(0).and_then(|()| self.object(Draft::default(), at)),
            "Array" | "ReadonlyArray" => Ok(self.make(Kind::Array(one()?), at)),
            "String" => take(0).map(|()| self.leaf(Leaf::String, at)),
            "Number" => take(0).map(|()| self.leaf(Leaf::Number, at)),
            "Boolean" => take(0).map(|()| self.boolean(at)),
            "Symbol" => take(0).map(|()| self.leaf(Leaf::SYMBOL, at)),
            "BigInt" => take(0).map(|()| self.leaf(Leaf::BIGINT, at)),
            "PropertyKey" => take(0).map(|()| self.property_key(at)),
            "ArrayLike" => self.sequence(one()?, at),
            "Iterable" => {
                check_arity(name, arguments.len(), 1, 3, at)?;
                self.sequence(arguments[0], at)
            }
            "NoInfer" => one(),
            "ThisType" => one().and_then(|_| self.object(Draft::default(), at)),
            "Awaited" => self.awaited(one()?, at),
            "Parameters" | "ConstructorParameters" => self.signature_part(one()?, 0, at),
            "ReturnType" | "InstanceType" => self.signature_part(one()?, 1, at),
            "Partial" => self.map_each(one()?, marking(Modifier::Add), None),
            "Required" => self.map_each(one()?, marking(Modifier::Remove), None),
            "Readonly" => self.map_each(
                one()?,
                Mapping { readonly: Modifier::Add, ..Mapping::identity(at) },
                None,
            ),
            "NonNullable" => self.non_nullable(one()?, at),
            "Record" => two().and_then(|(keys, value)| self.record(keys, value, at)),
            "Pick" => two().and_then(|(object, keys)| self.pick(object, keys, at)),
            "Omit" => two().and_then(|(object, keys)| self.omit(object, keys, at)),
            "Exclude" => two().and_then(|(union, filter)| self.select(union, filter, false, at)),
            "Extract" => two().and_then(|(union, filter)| self.select(union, filter, true, at)),
            _ => match Case::named(name) {
                Some(case) => self.change_case(name, case, one()?, at),
                None => return Ok(None),
            },
        }
        .map(Some)
    }

    /// The JSON values that are sequences of `element`: arrays, and strings if it admits them.
    fn sequence(&mut self, element: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let (array, string) = (self.make(Kind::Array(element), at), self.leaf(Leaf::String, at));
        // An element that cannot be evaluated yet is refused when it is used.
        let has_strings = !self.is_pattern(element)
            && is_assignable(self, string, element).is_ok_and(|fits| fits);
        Ok(if has_strings { self.union(&[array, string], at) } else { array })
    }

    fn awaited(&mut self, ty: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let mut values = Vec::new();
        for &member in self.members(ty)? {
            let shape = self.shape(member)?;
            values.push(match (shape.as_leaf(), self.memo.type_arguments.get(&shape)) {
                (Some(Leaf::Runtime("Promise" | "PromiseLike")), Some(&&[value])) => {
                    self.nested(at, |this| this.awaited(value, at))?
                }
                _ => member,
            });
        }
        Ok(self.union(&values, at))
    }

    fn non_nullable(&mut self, ty: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        if self.has(ty, Leaf::Unknown)? {
            return self.object(Draft::default(), at);
        }
        self.without(ty, &[Leaf::NULL, Leaf::Undefined], at)
    }
}
