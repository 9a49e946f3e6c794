//! `keyof T` and `T[K]`.

use tapeline_ir::BuildError;
use tapeline_ir::wording::{Quoted, suggestion};

use super::object::{Draft, Object, Property, Signature};
use super::tuple::{least_length, split};
use super::ty::{Count, Element, Kind, Leaf, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::algebra::{common, elements_at};
use crate::typescript::script::{Constant, Place};

impl<'s> Evaluator<'s, '_, '_> {
    /// The members of `ty` as keys: literals, `string`, `number` and templates. Symbols are left out.
    pub(super) fn keys(&mut self, ty: Ty<'s>) -> Result<Vec<Leaf<'s>>> {
        let mut keys = Vec::new();
        for shape in self.written_shapes(ty)? {
            match shape.as_leaf() {
                Some(
                    key @ (Leaf::Literal(Constant::String(_) | Constant::Number(_))
                    | Leaf::String
                    | Leaf::Number
                    | Leaf::Template(_)),
                ) => keys.push(key),
                Some(Leaf::Any) => keys.push(Leaf::String),
                Some(Leaf::SYMBOL) => {}
                _ => {
                    let message = "only strings and numbers can be keys";
                    return Err(BuildError::invalid(ty.place.origin(), message));
                }
            }
        }
        Ok(keys)
    }

    pub(super) fn key_of(&mut self, ty: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        if self.has(ty, Leaf::Any)? || self.members(ty)?.is_empty() {
            return Ok(self.property_key(at));
        }
        let shapes = self.written_shapes(ty)?.into_iter().map(|shape| self.apparent(shape, at));
        let shapes = shapes.collect::<Result<Vec<_>>>()?;
        let object = self.view(self.union(&shapes, at), at)?;
        let keys: Vec<_> = keys_of(object).into_iter().map(|key| self.leaf(key, at)).collect();
        self.project.spend(keys.len(), at)?;
        Ok(self.union(&keys, at))
    }

    pub(super) fn property_key(&self, at: Place) -> Ty<'s> {
        self.union(&[Leaf::String, Leaf::Number, Leaf::SYMBOL].map(|it| self.leaf(it, at)), at)
    }

    /// `ty` as one object type. That of a union has what all of its members have.
    pub(super) fn view(&mut self, ty: Ty<'s>, at: Place) -> Result<&'s Object<'s>> {
        let shapes = self.written_shapes(ty)?;
        let mut objects = Vec::new();
        for shape in &shapes {
            let mut draft = Draft::default();
            match shape.kind {
                Kind::Object(object) => {
                    objects.push(object);
                    continue;
                }
                Kind::Leaf(Leaf::Any) => {
                    draft.set_signature(Signature { keys: Leaf::String, ty, is_mapped: false });
                }
                Kind::Leaf(Leaf::Unknown | Leaf::NonPrimitive | Leaf::Undefined | Leaf::NULL) => {}
                _ if shapes.iter().any(|other| matches!(other.kind, Kind::Object(_))) => {}
                _ => return Err(unsupported(at, "taking the members of this type is")),
            }
            objects.push(self.finish(draft, at)?);
        }
        match objects[..] {
            [only] => Ok(only),
            _ => self.union_view(&objects, at),
        }
    }

    fn union_view(&mut self, objects: &[&Object<'s>], at: Place) -> Result<&'s Object<'s>> {
        let properties = objects.iter().flat_map(|object| object.properties);
        let signatures = || objects.iter().flat_map(|object| object.signatures);
        let keys = properties.map(|it| Leaf::Literal(it.key)).chain(signatures().map(|it| it.keys));
        let (keys, mut draft): (Vec<_>, _) = (keys.collect(), Draft::default());
        self.project.spend(keys.len(), at)?;
        for (keys, all) in common(objects, keys, |object, key| self.at_key(object, key, at))? {
            let types: Vec<_> = all.iter().map(|it| self.documented(it.doc, it.ty)).collect();
            let ty = self.union(&types, all[0].ty.place);
            if let Leaf::Literal(key) = keys {
                let is_optional = all.iter().any(Property::is_optional);
                draft.set(self.property(key, ty, is_optional, all[0].place));
            } else if let Some(&first) = signatures().find(|it| it.keys == keys) {
                draft.set_signature(Signature { ty, ..first });
            }
        }
        self.finish(draft, at)
    }

    /// The property with `key`, or a required one made from the index signatures that cover it.
    pub(super) fn at_key(
        &mut self,
        object: &Object<'s>,
        key: Leaf<'s>,
        at: Place,
    ) -> Result<Option<Property<'s>>> {
        self.project.spend(1, at)?;
        let literal = if let Leaf::Literal(key) = key { Some(key) } else { None };
        if let Some(property) = literal.and_then(|key| object.property(key.text())) {
            return Ok(Some(property));
        }
        let covering = self.covering(object, key, at)?;
        if covering.is_empty() {
            return Ok(None);
        }
        let ty = self.all_of(&covering);
        Ok(Some(self.property(literal.unwrap_or(Constant::Null), ty, false, at)))
    }

    /// The types of the index signatures that cover all of `key`.
    pub(super) fn covering(
        &mut self,
        object: &Object<'s>,
        key: Leaf<'s>,
        at: Place,
    ) -> Result<Vec<Ty<'s>>> {
        let mut types = Vec::new();
        for signature in object.signatures {
            let covers = match key {
                Leaf::Literal(key) => self.matches(signature.keys, key.text(), at)?,
                _ => signature.keys == key || signature.keys == Leaf::String,
            };
            types.extend(covers.then_some(signature.ty));
        }
        Ok(types)
    }

    pub(super) fn index(&mut self, ty: Ty<'s>, keys: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let (wanted, mut found) = (self.keys(keys)?, Vec::new());
        for shape in self.written_shapes(ty)? {
            for &key in &wanted {
                let value = self.value_at(shape, key, at)?;
                let value = value.or_else(|| self.apparent_value(shape, key));
                found.push(value.ok_or_else(|| self.missing_key(ty, shape, key, keys.place))?);
            }
        }
        Ok(self.union(&found, at))
    }

    pub(super) fn value_at(
        &mut self,
        shape: Ty<'s>,
        key: Leaf<'s>,
        at: Place,
    ) -> Result<Option<Ty<'s>>> {
        self.project.spend(1, at)?;
        Ok(match shape.kind {
            Kind::Leaf(Leaf::Any) => Some(shape),
            Kind::Object(object) => self.at_key(object, key, at)?.map(|property| {
                let ty = self.documented(property.doc, property.ty);
                if property.is_optional() { self.or(ty, Leaf::Undefined) } else { ty }
            }),
            Kind::Array(ty) => self.element_at(&[Element { ty, count: Count::Rest }], key, at)?,
            Kind::Tuple(elements) => self.element_at(elements, key, at)?,
            _ => None,
        })
    }

    fn element_at(
        &mut self,
        elements: &[Element<'s>],
        key: Leaf<'s>,
        at: Place,
    ) -> Result<Option<Ty<'s>>> {
        self.project.scan(elements.len(), at)?;
        let chosen = match key {
            Leaf::Literal(Constant::String("length")) => {
                return self.length_of(elements, at).map(Some);
            }
            Leaf::Literal(key) => elements_at(elements, Some(key.text())),
            Leaf::Number => elements_at(elements, None),
            _ => None,
        };
        let Some(chosen) = chosen else { return Ok(None) };
        self.project.spend(chosen.len(), at)?;
        let mut types: Vec<_> = chosen.iter().map(|element| element.ty).collect();
        if chosen.iter().any(|element| element.count == Count::Optional) {
            types.push(self.leaf(Leaf::Undefined, at));
        }
        Ok(Some(self.union(&types, at)))
    }

    fn length_of(&mut self, elements: &[Element<'s>], at: Place) -> Result<Ty<'s>> {
        if split(elements).1.is_some() {
            return Ok(self.leaf(Leaf::Number, at));
        }
        let mut lengths = Vec::new();
        for length in least_length(elements)..=elements.len() {
            let length = self.project.keep(&length.to_string(), at)?;
            lengths.push(self.literal(Constant::Number(length), at));
        }
        Ok(self.union(&lengths, at))
    }

    /// The error of asking `shape`, a member of `ty`, for a key that it does not have.
    pub(super) fn missing_key(
        &self,
        ty: Ty<'s>,
        shape: Ty<'s>,
        key: Leaf<'s>,
        at: Place,
    ) -> BuildError {
        let properties =
            if let Kind::Object(object) = shape.kind { object.properties } else { &[] };
        let what = match key {
            Leaf::Literal(key) => {
                let hint = suggestion(key.text(), properties.iter().map(Property::name));
                format!("key {}{hint}", Quoted(key.text()))
            }
            _ => "index signature for these keys".into(),
        };
        let is_union =
            self.memo.members.get(&ty).is_some_and(|it| it.is_some_and(|it| it.len() > 1));
        let part = if is_union { "a member of " } else { "" };
        let owner = Quoted(self.project.text(ty.place));
        BuildError::unresolved(at.origin(), format!("{part}the type {owner} has no {what}"))
    }
}

/// The members of `keyof object`.
pub(super) fn keys_of<'s>(object: &Object<'s>) -> Vec<Leaf<'s>> {
    let named = object.properties.iter().map(|property| Leaf::Literal(property.key));
    match object.signatures.iter().find(|signature| signature.keys == Leaf::String) {
        Some(all) if !all.is_mapped => vec![Leaf::String, Leaf::Number],
        all => {
            let keys = named.chain(object.signatures.iter().map(|signature| signature.keys));
            let is_absorbed = |key: &Leaf<'_>| {
                all.is_some()
                    && matches!(key, Leaf::Literal(Constant::String(_)) | Leaf::Template(_))
            };
            keys.filter(|key| !is_absorbed(key)).collect()
        }
    }
}
