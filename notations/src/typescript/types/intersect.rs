//! Intersections: they distribute over unions, and merge objects into one.

use super::brand::is_scalar;
use super::object::{Draft, Object, Property, Signature};
use super::ty::{Element, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, TypeKey};
use crate::Result;
use crate::typescript::script::{Constant, Evaluate, Place, check_union};

impl<'s> Evaluator<'s, '_, '_> {
    /// The intersection of `types`, of which there is at least one, to be evaluated when it is needed.
    /// The same operands give the same type, so that intersections of recursive types close.
    pub(super) fn all_of(&mut self, types: &[Ty<'s>]) -> Ty<'s> {
        let (mut operands, mut seen) = (Vec::new(), foldhash::HashSet::default());
        for ty in types {
            let inner = match ty.kind {
                Kind::Lazy(Lazy::Intersection(inner)) => inner,
                _ => std::slice::from_ref(ty),
            };
            operands.extend(inner.iter().filter(|&&operand| seen.insert(operand)));
        }
        let [_, .., last]: [Ty<'s>] = operands[..] else { return types[0] };
        let mut addresses: Vec<_> = operands.iter().map(|operand| operand.address()).collect();
        addresses.sort_unstable();
        let lazy = Lazy::Intersection(self.project.slice(&operands));
        self.make_once(TypeKey::Intersection(addresses), Kind::Lazy(lazy), last.place)
    }

    pub(super) fn intersect(&mut self, operands: &[Ty<'s>], at: Place) -> Result<Ty<'s>> {
        const PAIRS_PER_STEP: usize = 4;
        let operands = self.without_brands(operands)?;
        let mut result = operands[0];
        for &operand in &operands[1..] {
            let (left, right) = (self.members(result)?, self.members(operand)?);
            self.project.spend(left.len() * right.len() / PAIRS_PER_STEP, at)?;
            let (is_choice, mut met) = (left.len() * right.len() > 1, Vec::new());
            for &left in left {
                for &right in right {
                    if !(is_choice && self.tags_differ(left, right, at)?) {
                        met.extend(self.meet_members(left, right, at)?);
                    }
                }
                check_union(met.len(), at)?;
            }
            result = self.union(&met, at);
        }
        Ok(result)
    }

    /// Whether two objects require different literals at one key, so that no value is both.
    fn tags_differ(&mut self, left: Ty<'s>, right: Ty<'s>, at: Place) -> Result<bool> {
        let (Kind::Object(left), Kind::Object(right)) =
            (self.shape(left)?.kind, self.shape(right)?.kind)
        else {
            return Ok(false);
        };
        self.project.scan(right.properties.len(), at)?;
        for right in right.properties {
            if let Some(left) = left.property(right.name())
                && !(left.is_optional() && right.is_optional())
                && let (Some(left), Some(right)) = (self.literals(left), self.literals(*right))
                && !left.iter().any(|literal| right.contains(literal))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The values of a property that has only a few literals. One that cannot be evaluated here is
    /// refused if it is used.
    fn literals(&mut self, property: Property<'s>) -> Option<Vec<Constant<'s>>> {
        const MOST: usize = 64;
        let ty = self.documented(property.doc, property.ty);
        let members = self.members(ty).ok().filter(|members| members.len() <= MOST)?;
        // A property that is `never` already is no tag to tsc, which keeps the object around it.
        if members.is_empty() && !property.is_optional() {
            return None;
        }
        let literal = |&member| match self.shape(member).ok()?.as_leaf()? {
            Leaf::Literal(value) => Some(value),
            _ => None,
        };
        members.iter().map(literal).collect()
    }

    /// The intersection of two members, with the constraints of both.
    fn meet_members(&mut self, left: Ty<'s>, right: Ty<'s>, at: Place) -> Result<Option<Ty<'s>>> {
        let (a, b) = (self.unwrap(left)?, self.unwrap(right)?);
        let Some(met) = self.meet(a.ty, b.ty, at)? else { return Ok(None) };
        let (met, constraints) = match met {
            _ if met == a.ty => (left, b.constraints),
            _ if met == b.ty => (right, a.constraints),
            _ => (met, [a.constraints, b.constraints].concat()),
        };
        Ok(Some(constraints.into_iter().fold(met, |ty, doc| self.constrained(doc, ty))))
    }

    /// The intersection of two shapes, unless it is empty.
    fn meet(&mut self, a: Ty<'s>, b: Ty<'s>, at: Place) -> Result<Option<Ty<'s>>> {
        if self.has_signature(a) && self.has_signature(b) {
            return self.overloads(a, b, at).map(Some);
        }
        for (wide, narrow) in [(b, a), (a, b)] {
            if self.includes(wide, narrow, at)? {
                return Ok(Some(narrow));
            }
        }
        let is_open_string = |ty: Ty<'s>| {
            primitive_of(ty) == Some(Leaf::String)
                && !matches!(ty.kind, Kind::Leaf(Leaf::Literal(_)))
        };
        Ok(Some(match (a.kind, b.kind) {
            (Kind::Object(a), Kind::Object(b)) => self.merge(a, b, at)?,
            (Kind::Object(_), Kind::Leaf(Leaf::Runtime(_))) => b,
            (Kind::Leaf(Leaf::Runtime(_)), Kind::Object(_)) => a,
            (Kind::Object(object), _) => return self.meet_object(object, b, at),
            (_, Kind::Object(object)) => return self.meet_object(object, a, at),
            (Kind::Array(a), Kind::Array(b)) => {
                let element = self.all_of(&[a, b]);
                self.make(Kind::Array(element), at)
            }
            (Kind::Tuple(elements), Kind::Array(each))
            | (Kind::Array(each), Kind::Tuple(elements)) => {
                self.project.spend(elements.len(), at)?;
                let met =
                    elements.iter().map(|it| Element { ty: self.all_of(&[it.ty, each]), ..*it });
                let met = met.collect();
                self.tuple(met, at)
            }
            _ if (a.is_array() && b.is_array()) || (is_open_string(a) && is_open_string(b)) => {
                self.make(Kind::Both(a, b), at)
            }
            _ => return Ok(None),
        }))
    }

    /// The intersection of an object type with a shape of another kind, unless it is empty.
    fn meet_object(
        &mut self,
        object: &Object<'s>,
        other: Ty<'s>,
        at: Place,
    ) -> Result<Option<Ty<'s>>> {
        if other.is_array() {
            let arrays = self.arrays_like(object, at)?;
            return self.nested(at, |this| this.intersect(&[other, arrays], at)).map(Some);
        }
        let requires_nothing = object.properties.iter().all(Property::is_optional)
            && object.signatures.is_empty()
            && !object.is_runtime_only;
        Ok((requires_nothing && is_scalar(other)).then_some(other))
    }

    /// Whether every value of the shape `narrow` is one of `wide`, as far as that shows without a look
    /// at properties and elements.
    pub(super) fn includes(&mut self, wide: Ty<'s>, narrow: Ty<'s>, at: Place) -> Result<bool> {
        let leaf = narrow.as_leaf();
        Ok(match (wide.kind, leaf) {
            _ if wide == narrow => true,
            (Kind::Leaf(Leaf::Any | Leaf::Unknown), _) => true,
            (Kind::Leaf(wide), Some(narrow)) if wide.includes(narrow) => true,
            (Kind::Leaf(wide @ (Leaf::String | Leaf::Number)), _) => {
                primitive_of(narrow) == Some(wide)
            }
            (Kind::Leaf(wide @ Leaf::Template(_)), Some(Leaf::Literal(Constant::String(text)))) => {
                self.matches(wide, text, at)?
            }
            (Kind::Leaf(Leaf::NonPrimitive), _) => match narrow.kind {
                Kind::Object(object) => !object.is_empty(),
                _ => narrow.is_array(),
            },
            (Kind::Object(object), _) if object.is_empty() => {
                !matches!(leaf, Some(Leaf::NULL | Leaf::Undefined | Leaf::Unknown | Leaf::Any))
            }
            (Kind::Both(a, b), _) => self.nested(at, |this| {
                Ok(this.includes(a, narrow, at)? && this.includes(b, narrow, at)?)
            })?,
            _ => false,
        })
    }

    fn merge(&mut self, left: &Object<'s>, right: &Object<'s>, at: Place) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        draft.inherit(left);
        draft.inherit(right);
        for &b in right.properties {
            let Some(a) = left.property(b.name()) else { continue };
            let changing = |property: Property<'s>| property.doc.filter(|doc| doc.changes_type());
            let types = [a, b].map(|property| self.documented(changing(property), property.ty));
            let doc = [b.doc, a.doc].into_iter().flatten().find(|doc| {
                !doc.changes_type() && doc.is_hidden == (a.is_hidden() && b.is_hidden())
            });
            let required_types = self.project.slice(&[a.required_types, b.required_types].concat());
            self.project.spend(required_types.len(), at)?;
            let place = if b.is_optional() { a.place } else { b.place };
            draft.set(Property { ty: self.all_of(&types), required_types, doc, place, ..a });
        }
        for b in right.signatures {
            if let Some(a) = left.signatures.iter().find(|a| a.keys == b.keys) {
                draft.set_signature(Signature { ty: self.all_of(&[a.ty, b.ty]), ..*a });
            }
        }
        self.object(draft, at)
    }
}

/// `string` or `number`, if `shape` admits only the one or the other.
pub(super) fn primitive_of(shape: Ty<'_>) -> Option<Leaf<'static>> {
    shape.last_operand().as_leaf()?.primitive()
}
