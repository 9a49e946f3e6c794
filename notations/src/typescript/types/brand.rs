//! Intersections of an object type with primitives or arrays.
//!
//! Most are brands, which tell types apart for the compiler and are in no record. But on an array,
//! `length` and numeric keys describe its elements.

use tapeline_ir::pointer;

use super::Evaluator;
use super::intersect::primitive_of;
use super::object::{Draft, Object, Property};
use super::ty::{Count, Element, Kind, Leaf, Ty};
use crate::Result;
use crate::typescript::script::{Constant, Place};

impl<'s> Evaluator<'s, '_, '_> {
    /// Takes the brands off the object operands, if another admits only primitives or only arrays.
    pub(super) fn without_brands(&mut self, operands: &[Ty<'s>]) -> Result<Vec<Ty<'s>>> {
        let (mut is_primitive, mut is_array, mut objects) = (false, false, Vec::new());
        for (index, &operand) in operands.iter().enumerate() {
            let mut shapes = self.shapes(operand)?;
            if !shapes.is_empty() && shapes.iter().all(|it| matches!(it.kind, Kind::Object(_))) {
                objects.push(index);
            }
            shapes.retain(|shape| !matches!(shape.as_leaf(), Some(Leaf::NULL | Leaf::Undefined)));
            is_primitive |= !shapes.is_empty() && shapes.iter().all(|&shape| is_scalar(shape));
            is_array |= !shapes.is_empty() && shapes.iter().all(|shape| shape.is_array());
        }
        let mut operands = operands.to_vec();
        for index in objects {
            let operand = operands[index];
            if is_primitive {
                operands[index] = self.object(Draft::default(), operand.place)?;
            } else if is_array {
                operands[index] = self.without_array_brands(operand)?;
            }
        }
        Ok(operands)
    }

    fn without_array_brands(&mut self, objects: Ty<'s>) -> Result<Ty<'s>> {
        let mut stripped = Vec::new();
        for shape in self.shapes(objects)? {
            let Kind::Object(object) = shape.kind else { continue };
            let mut draft = Draft::default();
            draft.signatures.extend(object.signatures);
            for &property in object.properties {
                if !self.is_brand(property)? {
                    draft.set(property);
                }
            }
            stripped.push(self.object(draft, shape.place)?);
        }
        Ok(self.union(&stripped, objects.place))
    }

    /// Whether `property` is a marker, by its name or by having no choice of values.
    fn is_brand(&mut self, property: Property<'s>) -> Result<bool> {
        let name = property.name();
        if name == "length" || pointer::index(name).is_some() {
            return Ok(false);
        }
        if name.starts_with('_') || property.is_optional() {
            return Ok(true);
        }
        Ok(match self.shapes(property.ty)?[..] {
            [] => true,
            [only] => {
                matches!(
                    only.as_leaf(),
                    Some(Leaf::Literal(_) | Leaf::Runtime(_) | Leaf::Undefined)
                )
            }
            _ => false,
        })
    }

    /// The arrays that are assignable to `object`, as a union of tuples.
    pub(super) fn arrays_like(&mut self, object: &Object<'s>, at: Place) -> Result<Ty<'s>> {
        let (none, mut each) = (self.union(&[], at), vec![self.leaf(Leaf::Unknown, at)]);
        for signature in object.signatures {
            if signature.keys == Leaf::Number {
                each.push(signature.ty);
            } else if !self.has(signature.ty, Leaf::Any)? {
                return Ok(none);
            }
        }
        let each = self.all_of(&each);
        let Some(prefix) = self.numbered_elements(object, each, at)? else { return Ok(none) };
        let lengths = match object.property("length") {
            Some(length) => self.shapes(length.ty)?,
            None => vec![self.leaf(Leaf::Number, at)],
        };
        let mut lists = Vec::new();
        for length in lengths {
            match length.as_leaf() {
                Some(Leaf::Number | Leaf::Any | Leaf::Unknown) => {
                    self.project.spend(prefix.len(), at)?;
                    lists.push([&prefix[..], &[Element { ty: each, count: Count::Rest }]].concat());
                }
                Some(Leaf::Literal(Constant::Number(text))) => {
                    let Some(length) = pointer::index(text) else { continue };
                    if prefix.get(length).is_none_or(|beyond| beyond.count != Count::One) {
                        self.project.spend(length, at)?;
                        let ty = |index| prefix.get(index).map_or(each, |it: &Element<'s>| it.ty);
                        let element = |index| Element { ty: ty(index), count: Count::One };
                        lists.push((0..length).map(element).collect());
                    }
                }
                _ => {}
            }
        }
        Ok(self.tuples(lists, at))
    }

    /// The elements up to the last numeric key of `object`, unless it requires what no array has.
    fn numbered_elements(
        &mut self,
        object: &Object<'s>,
        each: Ty<'s>,
        at: Place,
    ) -> Result<Option<Vec<Element<'s>>>> {
        self.project.scan(object.properties.len(), at)?;
        let (mut elements, mut least) = (Vec::new(), 0);
        for property in object.properties.iter().filter(|it| it.name() != "length") {
            let Some(index) = pointer::index(property.name()) else {
                if property.is_optional() {
                    continue;
                }
                return Ok(None);
            };
            if index >= elements.len() {
                self.project.spend(index - elements.len(), at)?;
                elements.resize(index + 1, Element { ty: each, count: Count::Optional });
            }
            let ty = self.documented(property.doc, property.ty);
            elements[index].ty = self.all_of(&[each, ty]);
            if !property.is_optional() {
                least = least.max(index + 1);
            }
        }
        elements[..least].iter_mut().for_each(|element| element.count = Count::One);
        Ok((!object.is_runtime_only).then_some(elements))
    }
}

/// Whether `shape` admits only strings, only numbers or only a boolean.
pub(super) fn is_scalar(shape: Ty<'_>) -> bool {
    primitive_of(shape).is_some()
        || matches!(shape.as_leaf(), Some(Leaf::Literal(Constant::Bool(_))))
}
