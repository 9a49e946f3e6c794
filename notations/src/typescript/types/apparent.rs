//! The members that the library gives to arrays and primitives, which `keyof` and `extends` can see.

use super::Evaluator;
use super::object::{Draft, Signature};
use super::ty::{Leaf, Ty};
use crate::Result;
use crate::typescript::algebra::{Count, Field, split};
use crate::typescript::script::{Constant, Place};

const ARRAY: &str = "length at concat copyWithin entries every fill filter find findIndex findLast \
    findLastIndex flat flatMap forEach includes indexOf join keys lastIndexOf map pop push reduce \
    reduceRight reverse shift slice some sort splice toLocaleString toReversed toSorted toSpliced \
    toString unshift values with";
const STRING: &str = "length anchor at big blink bold charAt charCodeAt codePointAt concat endsWith \
    fixed fontcolor fontsize includes indexOf isWellFormed italics lastIndexOf link localeCompare match \
    matchAll normalize padEnd padStart repeat replace replaceAll search slice small split startsWith \
    strike sub substr substring sup toLocaleLowerCase toLocaleUpperCase toLowerCase toString \
    toUpperCase toWellFormed trim trimEnd trimLeft trimRight trimStart valueOf";
const NUMBER: &str = "toExponential toFixed toLocaleString toPrecision toString valueOf";

impl<'s> Evaluator<'s, '_, '_> {
    /// `shape` as an object type with its library members, if it is an array or a primitive.
    pub(super) fn apparent(&mut self, shape: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let Some(names) = member_names(shape) else { return Ok(shape) };
        let (mut draft, mut keys) = (Draft::default(), Vec::new());
        for position in 0..shape.elements().map_or(0, |elements| split(&elements).0.len()) {
            keys.push(self.project.keep(&position.to_string(), at)?);
        }
        for name in keys.into_iter().chain(names.split_whitespace()) {
            if let Some(Field { ty, is_optional, .. }) = self.apparent_field(shape, name)? {
                draft.set(self.property(Constant::String(name), ty, is_optional, at));
            }
        }
        if let Some(types) = self.indexed_by(shape, Leaf::Number)? {
            let ty = self.union(&types, at);
            draft.set_signature(Signature { keys: Leaf::Number, ty, is_mapped: false });
        }
        self.object(draft, at)
    }

    /// The property `name` of an array or a primitive.
    pub(super) fn apparent_field(
        &mut self,
        shape: Ty<'s>,
        name: &'s str,
    ) -> Result<Option<Field<'s, Ty<'s>>>> {
        let (key, elements) = (Leaf::Literal(Constant::String(name)), shape.elements());
        if let Some(position) = tapeline_ir::pointer::index(name) {
            let element = elements.and_then(|all| split(&all).0.get(position).copied());
            return Ok(element.map(|it| Field {
                name,
                ty: it.ty,
                is_optional: it.count != Count::One,
            }));
        }
        let ty =
            self.value_at(shape, key, shape.place)?.or_else(|| self.apparent_value(shape, key));
        Ok(ty.map(|ty| Field { name, ty, is_optional: false }))
    }

    /// The type of a method of `shape`, or of a string's length or characters.
    pub(super) fn apparent_value(&self, shape: Ty<'s>, key: Leaf<'s>) -> Option<Ty<'s>> {
        let names = member_names(shape)?;
        let leaf = match key {
            Leaf::Number if names == STRING => Leaf::String,
            Leaf::Literal(key) => match names.split_whitespace().find(|&it| it == key.text())? {
                "length" => Leaf::Number,
                "description" => Leaf::String,
                _ => Leaf::FUNCTION,
            },
            _ => return None,
        };
        Some(self.leaf(leaf, shape.place))
    }
}

fn member_names(shape: Ty<'_>) -> Option<&'static str> {
    let Some(leaf) = shape.last_operand().as_leaf() else {
        return shape.is_array().then_some(ARRAY);
    };
    match leaf.primitive().unwrap_or(leaf) {
        Leaf::String => Some(STRING),
        Leaf::Number => Some(NUMBER),
        Leaf::Literal(Constant::Bool(_)) => Some("valueOf"),
        Leaf::BIGINT => Some("toLocaleString toString valueOf"),
        Leaf::SYMBOL => Some("description toString valueOf"),
        Leaf::FUNCTION => Some(""),
        _ => None,
    }
}
