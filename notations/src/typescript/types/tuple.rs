//! Tuple types.

use oxc_ast::ast::{TSTupleElement, TSTupleType, TSType};
use tapeline_ir::BuildError;

use super::Evaluator;
use super::ty::{Count, Element, Env, Kind, Leaf, Ty};
use crate::Result;
pub(super) use crate::typescript::algebra::{least_length, split};
use crate::typescript::script::Place;

impl<'s> Evaluator<'s, '_, '_> {
    /// A tuple; or a union of them, where a union is spread.
    pub(super) fn written_tuple(
        &mut self,
        tuple: &'s TSTupleType<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut lists = vec![Vec::new()];
        for element in &tuple.element_types {
            let choices = match unlabelled(element) {
                (written, Count::Rest) => {
                    let spread = self.defer(written, env);
                    self.spread(spread)?
                }
                (written, count) => vec![vec![Element { ty: self.defer(written, env), count }]],
            };
            self.project.extend_each(&mut lists, &choices, at)?;
        }
        Ok(self.tuples(lists, at))
    }

    pub(super) fn tuples(&self, lists: Vec<Vec<Element<'s>>>, at: Place) -> Ty<'s> {
        let tuples: Vec<_> = lists.into_iter().map(|elements| self.tuple(elements, at)).collect();
        self.union(&tuples, at)
    }

    /// For each member of `ty`, the elements that spreading it gives.
    pub(super) fn spread(&mut self, ty: Ty<'s>) -> Result<Vec<Vec<Element<'s>>>> {
        let elements = |shape: Ty<'s>| match shape.kind {
            Kind::Tuple(elements) => Ok(elements.to_vec()),
            Kind::Array(ty) => Ok(vec![Element { ty, count: Count::Rest }]),
            Kind::Leaf(Leaf::Any) => Ok(vec![Element { ty: shape, count: Count::Rest }]),
            _ => Err(BuildError::invalid(
                ty.place.origin(),
                "only an array or a tuple can be spread",
            )),
        };
        self.written_shapes(ty)?.into_iter().map(elements).collect()
    }

    /// A tuple in its normal form: required elements, optional ones, at most one rest, required ones.
    pub(super) fn tuple(&self, mut elements: Vec<Element<'s>>, at: Place) -> Ty<'s> {
        let last_required = elements.iter().rposition(|it| it.count == Count::One).unwrap_or(0);
        for element in &mut elements[..last_required] {
            if element.count == Count::Optional {
                *element = Element { ty: self.or(element.ty, Leaf::Undefined), count: Count::One };
            }
        }
        if let Some(first) = elements.iter().position(|it| it.count == Count::Rest)
            && let Some(last) = elements.iter().rposition(|it| it.count != Count::One)
        {
            let merged: Vec<_> = elements.drain(first..=last).map(|element| element.ty).collect();
            elements.insert(first, Element { ty: self.union(&merged, at), count: Count::Rest });
        }
        match elements[..] {
            [Element { ty, count: Count::Rest }] => self.make(Kind::Array(ty), at),
            _ => self.make(Kind::Tuple(self.project.slice(&elements)), at),
        }
    }
}

pub(super) fn unlabelled<'s>(mut element: &'s TSTupleElement<'s>) -> (&'s TSType<'s>, Count) {
    let mut count = Count::One;
    loop {
        let ty = match element {
            TSTupleElement::TSOptionalType(optional) => {
                count = Count::Optional;
                &optional.type_annotation
            }
            TSTupleElement::TSRestType(rest) => {
                count = Count::Rest;
                &rest.type_annotation
            }
            _ => element.to_ts_type(),
        };
        let TSType::TSNamedTupleMember(labelled) = ty else { return (ty, count) };
        if labelled.optional {
            count = Count::Optional;
        }
        element = &labelled.element_type;
    }
}
