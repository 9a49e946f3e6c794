//! Mapped types, and the utility types that are mappings.

use oxc_ast::ast::{TSMappedType, TSMappedTypeModifierOperator, TSType, TSTypeOperatorOperator};

use super::evaluate::bare_name;
use super::index::keys_of;
use super::object::{Draft, Object, Property, Signature};
use super::tuple::split;
use super::ty::{Count, Element, Env, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::keyed::Keyed;
use crate::typescript::algebra::Target;
use crate::typescript::script::{Constant, Place};

#[derive(Clone, Copy)]
pub(super) struct Mapping<'s> {
    pub(super) optionality: Modifier,
    pub(super) readonly: Modifier,
    /// What gives the new values. Without it they stay as they are.
    pub(super) value: Option<(&'s TSMappedType<'s>, Env<'s>)>,
    pub(super) at: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Modifier {
    Keep,
    Add,
    Remove,
}

/// The members of a mapped type so far.
#[derive(Default)]
struct Mapped<'s> {
    properties: Keyed<'s, Property<'s>>,
    signatures: Vec<Signature<'s>>,
}

impl<'s> Mapping<'s> {
    pub(super) fn identity(at: Place) -> Self {
        Self { optionality: Modifier::Keep, readonly: Modifier::Keep, value: None, at }
    }

    /// The name of the key, what follows `as`, and the names that this can use.
    fn renaming(self) -> Option<(&'s str, &'s TSType<'s>, Env<'s>)> {
        let (mapped, env) = self.value?;
        Some((mapped.key.name.as_str(), mapped.name_type.as_ref()?, env))
    }
}

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn mapped(
        &mut self,
        mapped: &'s TSMappedType<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let [optionality, readonly] = [mapped.optional, mapped.readonly].map(|sign| match sign {
            None => Modifier::Keep,
            Some(TSMappedTypeModifierOperator::Minus) => Modifier::Remove,
            Some(_) => Modifier::Add,
        });
        let mapping = Mapping { optionality, readonly, value: Some((mapped, env)), at };
        let Some(operand) = key_of_operand(&mapped.constraint) else {
            let keys = self.defer(&mapped.constraint, env);
            let parameter = bare_name(&mapped.constraint).and_then(|name| env.parameter(name));
            let source = parameter.and_then(|it| it.key_source).map(|it| it.ty);
            return self.over_keys(keys, source, mapping, keys);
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
        self.over_keys(keys, None, Mapping::identity(at), value)
    }

    pub(super) fn pick(&mut self, ty: Ty<'s>, keys: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let wanted = self.keys(keys)?;
        if wanted.is_empty() {
            return self.object(Draft::default(), at);
        }
        self.with_keys(ty, &wanted, keys.place, at)
    }

    pub(super) fn omit(&mut self, ty: Ty<'s>, keys: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        if let [only] = self.written_shapes(ty)?[..]
            && let Some(Leaf::Runtime(_)) = only.as_leaf()
        {
            return Ok(ty);
        }
        let (mut dropped, mut kept) = (Target::new(self, keys)?, Vec::new());
        for key in keys_of(self.view(ty, at)?) {
            if !dropped.admits(self, self.leaf(key, at))? {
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

    /// A property or index signature for each of `keys`, with the mapping of `value`. A property is
    /// optional where that of `source` is.
    fn over_keys(
        &mut self,
        keys: Ty<'s>,
        source: Option<Ty<'s>>,
        mapping: Mapping<'s>,
        value: Ty<'s>,
    ) -> Result<Ty<'s>> {
        // Only an object type has optional properties.
        let source = source.and_then(|ty| self.view(ty, mapping.at).ok());
        let members = match mapping.renaming() {
            Some(_) => self.members(keys)?.to_vec(),
            None => self.keys(keys)?.into_iter().map(|key| self.leaf(key, mapping.at)).collect(),
        };
        let mut mapped = Mapped::default();
        for key in members {
            let old = match (source, self.shape(key)?.as_leaf()) {
                (Some(source), Some(Leaf::Literal(key))) => source.property(key.text()),
                _ => None,
            };
            let is_optional = old.is_some_and(|old| old.is_optional());
            let is_readonly = old.is_some_and(|old| old.is_readonly);
            let old = Property {
                is_readonly,
                ..self.property(Constant::Null, value, is_optional, keys.place)
            };
            self.map_member(&mut mapped, mapping, key, old, true)?;
        }
        self.mapped_object(mapped, mapping.at)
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
                Kind::Array(_) | Kind::Tuple(_) if mapping.renaming().is_some() => {
                    let apparent = self.apparent(shape.ty, at)?;
                    let object = self.view(apparent, at)?;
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
        let (mut mapped, at) = (Mapped::default(), mapping.at);
        for &old in object.properties {
            self.map_member(&mut mapped, mapping, self.literal(old.key, at), old, true)?;
        }
        for &Signature { keys, ty, is_mapped } in object.signatures {
            let old = self.property(Constant::Null, ty, false, at);
            self.map_member(&mut mapped, mapping, self.leaf(keys, at), old, is_mapped)?;
        }
        self.mapped_object(mapped, at)
    }

    /// Adds what becomes of `old`, which stood at `key`. Members that get the same key make a union.
    fn map_member(
        &mut self,
        mapped: &mut Mapped<'s>,
        mapping: Mapping<'s>,
        key: Ty<'s>,
        old: Property<'s>,
        is_mapped: bool,
    ) -> Result<()> {
        let ty = self.value_for(mapping, key, old.ty);
        let (ty, is_optional) = match mapping.optionality {
            Modifier::Add => (ty, true),
            Modifier::Remove if old.is_optional() => (self.defined(ty), false),
            _ => (ty, old.is_optional()),
        };
        // A written mapping gets the constraints through `T[K]`, if it uses the old value at all.
        let doc = old.doc.filter(|doc| mapping.value.is_none() || !doc.changes_type());
        let is_readonly = mapping.readonly == Modifier::Add
            || (mapping.readonly == Modifier::Keep && old.is_readonly);
        let names = mapping.renaming().map_or(key, |(name, written, env)| {
            let env = self.bind(env, name, key);
            self.defer(written, env)
        });
        for keys in self.keys(names)? {
            if let Leaf::Literal(key) = keys {
                let new =
                    Property { doc, is_readonly, ..self.property(key, ty, is_optional, old.place) };
                let new = mapped.properties.get(key.text()).map_or(new, |first| {
                    let ty = self.union(&[first.ty, ty], mapping.at);
                    self.property(key, ty, first.is_optional(), first.place)
                });
                mapped.properties.set(key.text(), new);
            } else if let Some(first) = mapped.signatures.iter_mut().find(|it| it.keys == keys) {
                first.ty = self.union(&[first.ty, ty], mapping.at);
            } else {
                self.project.scan(mapped.signatures.len(), mapping.at)?;
                mapped.signatures.push(Signature { keys, ty, is_mapped });
            }
        }
        Ok(())
    }

    fn mapped_object(&mut self, mapped: Mapped<'s>, at: Place) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        mapped.properties.items.into_iter().for_each(|property| draft.set(property));
        draft.signatures = mapped.signatures;
        self.object(draft, at)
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
                (Modifier::Add, Count::Rest) => (self.or(ty, Leaf::Undefined), count),
                (Modifier::Add, _) => (ty, Count::Optional),
                (Modifier::Remove, Count::Rest) => (self.defined(ty), count),
                (Modifier::Remove, Count::Optional) => (self.defined(ty), Count::One),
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
        self.value_for(mapping, self.leaf(key, mapping.at), old)
    }

    fn value_for(&mut self, mapping: Mapping<'s>, key: Ty<'s>, old: Ty<'s>) -> Ty<'s> {
        let Some((mapped, env)) = mapping.value else { return old };
        let Some(written) = &mapped.type_annotation else {
            return self.make(Kind::Lazy(Lazy::Missing), mapping.at);
        };
        let env = self.bind(env, mapped.key.name.as_str(), key);
        self.defer(written, env)
    }
}

pub(super) fn key_of_operand<'s>(ty: &'s TSType<'s>) -> Option<&'s TSType<'s>> {
    let TSType::TSTypeOperatorType(operator) = ty else { return None };
    (operator.operator == TSTypeOperatorOperator::Keyof).then_some(&operator.type_annotation)
}
