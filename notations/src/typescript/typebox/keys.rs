//! The keys of schemas, and the schemas at keys.

use foldhash::{HashMap, HashSet};

use super::Interpreter;
use super::value::{Datum, Kind, Value};
use crate::Result;
use crate::typescript::algebra::{Algebra, Form, common, elements_at};
use crate::typescript::script::{Constant, Place};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key<'s> {
    Name(&'s str),
    /// Any position of an array.
    Element,
}

/// Distinct keys, each with the place where it is declared.
type Keys<'s> = Vec<(Key<'s>, Place)>;

impl<'s> Interpreter<'s, '_, '_> {
    /// The keys that an argument names: an array of them, or a schema.
    pub(super) fn keys_named(&mut self, keys: Value<'s>) -> Result<Vec<Key<'s>>> {
        let wrong = |value: Value<'s>| value.mismatch("literal keys", value.place);
        if let Datum::Array(names) = keys.datum {
            self.project.spend(names.len(), keys.place)?;
            let key = |name: &Value<'s>| {
                Ok(Key::Name(name.as_constant().ok_or_else(|| wrong(*name))?.text()))
            };
            return names.iter().map(key).collect();
        }
        let key = |member: Value<'s>| match member.kind() {
            Some(Kind::Literal(name)) => Ok(Key::Name(name.text())),
            Some(Kind::Number | Kind::Integer) => Ok(Key::Element),
            _ => Err(wrong(member)),
        };
        self.alternatives(keys)?.into_iter().map(key).collect()
    }

    pub(super) fn key_of(&mut self, schema: Value<'s>, at: Place) -> Result<Value<'s>> {
        let keys = self.keys_of(schema)?.into_iter().map(|(key, _)| match key {
            Key::Name(name) => self.literal(Constant::String(name), at),
            Key::Element => self.typed(Kind::Number, "number", &[], at),
        });
        let keys = keys.collect::<Result<Vec<_>, _>>()?;
        self.union(&keys, at)
    }

    pub(super) fn keys_of(&mut self, schema: Value<'s>) -> Result<Keys<'s>> {
        let (schema, at) = (self.dereference(schema)?, schema.place);
        let keys = match schema.kind() {
            Some(Kind::Object) => {
                schema.properties().iter().map(|it| (Key::Name(it.key), it.key_place)).collect()
            }
            Some(Kind::Array) => vec![(Key::Element, at)],
            Some(Kind::Tuple) => {
                let key =
                    |index: usize| Ok((Key::Name(self.project.keep(&index.to_string(), at)?), at));
                (0..schema.operands().len()).map(key).collect::<Result<_>>()?
            }
            Some(Kind::Intersect) => self.keys_of_any(schema.operands())?,
            Some(Kind::Union) => {
                let each = self.each(schema.operands(), Self::keys_of)?;
                let places: Vec<HashMap<_, _>> =
                    each.iter().map(|it| it.iter().copied().collect()).collect();
                let keys = each.iter().take(1).flatten().map(|&(key, _)| key);
                let found = common(&places, keys, |it, key| Ok(it.get(&key).copied()))?;
                found.into_iter().map(|(key, places)| (key, places[0])).collect()
            }
            _ => Vec::new(),
        };
        self.project.spend(keys.len(), at)?;
        Ok(keys)
    }

    pub(super) fn keys_of_any(&mut self, schemas: &[Value<'s>]) -> Result<Keys<'s>> {
        let (mut keys, mut seen) =
            (self.each(schemas, Self::keys_of)?.concat(), HashSet::default());
        keys.retain(|&(key, _)| seen.insert(key));
        Ok(keys)
    }

    pub(super) fn index(
        &mut self,
        schema: Value<'s>,
        keys: Value<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let mut found = Vec::new();
        for key in self.keys_named(keys)? {
            found.extend(self.at_key(schema, key, at)?);
        }
        self.any_of(&found, at)
    }

    pub(super) fn at_key(
        &mut self,
        schema: Value<'s>,
        key: Key<'s>,
        at: Place,
    ) -> Result<Option<Value<'s>>> {
        let schema = self.dereference(schema)?;
        let operands = schema.operands();
        Ok(match (schema.kind(), key) {
            (Some(Kind::Object), Key::Name(name)) => {
                schema.get("properties").and_then(|it| it.get(name))
            }
            (Some(Kind::Array), Key::Element) => schema.get("items"),
            (Some(Kind::Tuple), _) => self.in_tuple(schema, key, at)?,
            (Some(Kind::Intersect), _) => self.in_all(operands, key, at)?,
            (Some(Kind::Union), _) => {
                let each = self.each(operands, |this, member| this.at_key(member, key, at))?;
                let each = each.into_iter().collect::<Option<Vec<_>>>();
                each.map(|each| self.any_of(&each, at)).transpose()?
            }
            _ => None,
        })
    }

    fn in_tuple(&mut self, tuple: Value<'s>, key: Key<'s>, at: Place) -> Result<Option<Value<'s>>> {
        let Form::List(elements) = Self::form(tuple) else { return Ok(None) };
        self.project.scan(elements.len(), at)?;
        let name = if let Key::Name(name) = key { Some(name) } else { None };
        let found = elements_at(&elements, name).map(|all| all.iter().map(|it| it.ty).collect());
        found.map(|types: Vec<_>| self.any_of(&types, at)).transpose()
    }

    /// The intersection of what `schemas` have at `key`. It is optional if they all are.
    pub(super) fn in_all(
        &mut self,
        schemas: &[Value<'s>],
        key: Key<'s>,
        at: Place,
    ) -> Result<Option<Value<'s>>> {
        let found = self.each(schemas, |this, schema| this.at_key(schema, key, at))?;
        let found: Vec<_> = found.into_iter().flatten().collect();
        if found.is_empty() {
            return Ok(None);
        }
        let all = self.intersect(&found, false, at)?;
        Ok(Some(self.optional(all, found.iter().all(|schema| schema.is_optional()))))
    }

    /// A union that is optional if one of `schemas` is.
    fn any_of(&mut self, schemas: &[Value<'s>], at: Place) -> Result<Value<'s>> {
        let any = self.union(schemas, at)?;
        Ok(self.optional(any, schemas.iter().any(|schema| schema.is_optional())))
    }
}
