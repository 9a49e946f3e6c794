//! Mapped types, and the utility types that are mappings.

use oxc_ast::ast::{TSMappedType, TSMappedTypeModifierOperator, TSType, TSTypeOperatorOperator};

use super::evaluate::bare_name;
use super::index::keys_of;
use super::object::{Draft, Object, Property, Signature};
use super::tuple::split;
use super::ty::{Count, Element, Env, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::script::{Constant, Place};

#[derive(Clone, Copy)]
pub(super) struct Mapping<'s> {
    pub(super) optionality: Optionality,
    /// What gives the new values. Without it they stay as they are.
    pub(super) value: Option<(&'s TSMappedType<'s>, Env<'s>)>,
    pub(super) at: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Optionality {
    Keep,
    Add,
    Remove,
}

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn mapped(
        &mut self,
        mapped: &'s TSMappedType<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        if let Some(renaming) = &mapped.name_type {
            let at = self.project.place(env.scope, renaming);
            return Err(unsupported(at, "\"as\" clauses in mapped types are"));
        }
        let optionality = match mapped.optional {
            None => Optionality::Keep,
            Some(TSMappedTypeModifierOperator::Minus) => Optionality::Remove,
            Some(_) => Optionality::Add,
        };
        let mapping = Mapping { optionality, value: Some((mapped, env)), at };
        let Some(operand) = key_of_operand(&mapped.constraint) else {
            let keys = self.defer(&mapped.constraint, env);
            return self.over_keys(keys, mapping, keys);
        };
        let source = self.defer(operand, env);
        match bare_name(operand).filter(|name| env.get(name).is_some()) {
            Some(parameter) => self.map_each(source, mapping, Some(parameter)),
            None => {
                let object = self.view(source, at)?;
                self.map_object(object, mapping)
            }
        }
    }

    pub(super) fn record(&mut self, keys: Ty<'s>, value: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        self.over_keys(keys, Mapping { optionality: Optionality::Keep, value: None, at }, value)
    }

    pub(super) fn pick(&mut self, ty: Ty<'s>, keys: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let wanted = self.keys(keys)?;
        self.with_keys(ty, &wanted, keys.place, at)
    }

    pub(super) fn omit(&mut self, ty: Ty<'s>, keys: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let (mut dropped, mut kept) = (self.target(keys)?, Vec::new());
        for key in keys_of(self.view(ty, at)?) {
            if !self.fits(self.leaf(key, at), &mut dropped)? {
                kept.push(key);
            }
        }
        self.with_keys(ty, &kept, keys.place, at)
    }

    fn with_keys(
        &mut self,
        ty: Ty<'s>,
        keys: &[Leaf<'s>],
        keys_at: Place,
        at: Place,
    ) -> Result<Ty<'s>> {
        let (object, mut draft) = (self.view(ty, at)?, Draft::default());
        for &keys in keys {
            match (self.at_key(object, keys, at)?, keys) {
                (Some(property), Leaf::Literal(_)) => draft.set(property),
                (Some(Property { ty, .. }), _) => {
                    draft.set_signature(Signature { keys, ty, is_mapped: true });
                }
                (None, _) => {
                    let shape = self.make(Kind::Object(object), at);
                    return Err(self.missing_key(ty, shape, keys, keys_at));
                }
            }
        }
        self.object(draft, at)
    }

    /// A property or index signature for each of `keys`, with the mapping of `value`.
    fn over_keys(&mut self, keys: Ty<'s>, mapping: Mapping<'s>, value: Ty<'s>) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        for key in self.keys(keys)? {
            let ty = self.mapped_value(mapping, key, value);
            let is_optional = mapping.optionality == Optionality::Add;
            match key {
                Leaf::Literal(key) => draft.set(self.property(key, ty, is_optional, keys.place)),
                keys => draft.set_signature(Signature { keys, ty, is_mapped: true }),
            }
        }
        self.object(draft, mapping.at)
    }

    /// Maps each member of `source`. Meanwhile `parameter`, which named `source`, names that member.
    pub(super) fn map_each(
        &mut self,
        source: Ty<'s>,
        mapping: Mapping<'s>,
        parameter: Option<&'s str>,
    ) -> Result<Ty<'s>> {
        let mut mapped = Vec::new();
        for &member in self.members(source)? {
            let (shape, at) = (self.unwrap(member)?, mapping.at);
            let mapping = self.rebound(mapping, parameter, member);
            mapped.push(match shape.ty.kind {
                Kind::Object(_) | Kind::Leaf(Leaf::Any | Leaf::Unknown) => {
                    let object = self.view(member, at)?;
                    self.map_object(object, mapping)?
                }
                Kind::Array(ty) => {
                    let rest = Element { ty, count: Count::Rest };
                    self.map_elements(&[rest], mapping, parameter)?
                }
                Kind::Tuple(elements) => self.map_elements(elements, mapping, parameter)?,
                Kind::Both(..) if shape.ty.is_array() => {
                    return Err(unsupported(at, "mapping an intersection of tuples is"));
                }
                _ => member,
            });
        }
        Ok(self.union(&mapped, mapping.at))
    }

    fn map_object(&mut self, object: &Object<'s>, mapping: Mapping<'s>) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        for &old in object.properties {
            let ty = self.mapped_value(mapping, Leaf::Literal(old.key), old.ty);
            let (ty, is_optional) = match mapping.optionality {
                Optionality::Add => (ty, true),
                Optionality::Remove if old.is_optional() => (self.defined(ty), false),
                _ => (ty, old.is_optional()),
            };
            // A written mapping gets the constraints through `T[K]`, if it uses the old value at all.
            let doc = old.doc.filter(|doc| mapping.value.is_none() || !doc.changes_type());
            draft.set(Property { doc, ..self.property(old.key, ty, is_optional, old.place) });
        }
        for &old in object.signatures {
            let ty = self.mapped_value(mapping, old.keys, old.ty);
            draft.set_signature(Signature { ty, ..old });
        }
        self.object(draft, mapping.at)
    }

    fn map_elements(
        &mut self,
        elements: &[Element<'s>],
        mapping: Mapping<'s>,
        parameter: Option<&'s str>,
    ) -> Result<Ty<'s>> {
        let (positioned, mut mapped) = (split(elements).0.len(), Vec::new());
        for (index, &Element { ty: old, count }) in elements.iter().enumerate() {
            let ty = if index < positioned {
                let key = Constant::String(self.project.keep(&index.to_string(), mapping.at)?);
                self.mapped_value(mapping, Leaf::Literal(key), old)
            } else if elements.len() == 1 {
                self.mapped_value(mapping, Leaf::Number, old)
            } else {
                let array = self.make(Kind::Array(old), mapping.at);
                let mapping = self.rebound(mapping, parameter, array);
                self.mapped_value(mapping, Leaf::Number, old)
            };
            // `T[K]` adds `undefined` for the `?`, which must not come to mean `null`.
            let is_added = count == Count::Optional && mapping.value.is_some();
            let ty =
                if is_added && !self.has(old, Leaf::Undefined)? { self.defined(ty) } else { ty };
            let (ty, count) = match (mapping.optionality, count) {
                (Optionality::Add, Count::Rest) => (self.or(ty, Leaf::Undefined), count),
                (Optionality::Add, _) => (ty, Count::Optional),
                (Optionality::Remove, Count::Rest) => (self.defined(ty), count),
                (Optionality::Remove, Count::Optional) => (self.defined(ty), Count::One),
                _ => (ty, count),
            };
            mapped.push(Element { ty, count });
        }
        Ok(self.tuple(mapped, mapping.at))
    }

    fn rebound(&mut self, mapping: Mapping<'s>, name: Option<&'s str>, ty: Ty<'s>) -> Mapping<'s> {
        let (Some((mapped, env)), Some(name)) = (mapping.value, name) else { return mapping };
        Mapping { value: Some((mapped, self.bind(env, name, ty))), ..mapping }
    }

    /// The new value at `key`, where `old` stood.
    fn mapped_value(&mut self, mapping: Mapping<'s>, key: Leaf<'s>, old: Ty<'s>) -> Ty<'s> {
        let Some((mapped, env)) = mapping.value else { return old };
        let Some(written) = &mapped.type_annotation else {
            return self.make(Kind::Lazy(Lazy::Missing), mapping.at);
        };
        let env = self.bind(env, mapped.key.name.as_str(), self.leaf(key, mapping.at));
        self.defer(written, env)
    }
}

fn key_of_operand<'s>(ty: &'s TSType<'s>) -> Option<&'s TSType<'s>> {
    let TSType::TSTypeOperatorType(operator) = ty else { return None };
    (operator.operator == TSTypeOperatorOperator::Keyof).then_some(&operator.type_annotation)
}
