//! The values of expressions. As in TypeBox, a schema is an object with marks that JSON does not show.

use tapeline_ir::BuildError;

use super::Interpreter;
use super::call::Closure;
use super::generics::Generic;
use super::link::{Link, ModuleId};
use super::version::Version;
use crate::Result;
use crate::keyed::Keyed;
use crate::typescript::script::{Constant, Place, Symbol};

#[derive(Clone, Copy)]
pub(super) struct Value<'s> {
    pub(super) datum: Datum<'s>,
    pub(super) place: Place,
}

#[derive(Clone, Copy)]
pub(super) enum Datum<'s> {
    Undefined,
    Constant(Constant<'s>),
    Regex {
        source: &'s str,
        flags: &'s str,
    },
    Array(&'s [Value<'s>]),
    Object(&'s Object<'s>),
    Function(&'s Closure<'s>),
    /// A file, a namespace or an enum.
    Container(Symbol<'s>),
    /// `Type`.
    Builders(Version),
    Builder(Version, &'s str),
    /// `Object`, `Math` and their like.
    Global(&'s str),
    Module(ModuleId),
    Generic(&'s Generic<'s>),
    /// `Transform(schema)` or `Codec(schema)`, which has yet to be given its callbacks.
    Transform(&'s Value<'s>),
}

#[derive(Clone, Copy)]
pub(super) struct Object<'s> {
    pub(super) members: &'s [Member<'s>],
    /// Indexes of the members, sorted by key.
    by_key: &'s [usize],
    /// Counts the objects made, from 1.
    serial: usize,
    /// Only a schema has one.
    pub(super) kind: Option<Kind<'s>>,
    pub(super) is_optional: bool,
    /// `Enum` or `Unknown`, if that made it. Operators of 1.x tell them from the rest of their kinds.
    pub(super) alias: Option<&'s str>,
    /// That of the constant which holds it.
    pub(super) name: Option<&'s str>,
}

#[derive(Clone, Copy)]
pub(super) struct Member<'s> {
    pub(super) key: &'s str,
    pub(super) key_place: Place,
    pub(super) value: Value<'s>,
}

/// The builder that made a schema, as far as operators tell them apart.
#[derive(Clone, Copy)]
pub(super) enum Kind<'s> {
    Any,
    Never,
    Null,
    Boolean,
    String,
    Number,
    Integer,
    Literal(Constant<'s>),
    Template(&'s [Value<'s>]),
    RegExp,
    Array,
    Tuple,
    Object,
    Record,
    Union,
    Intersect,
    /// What JSON cannot hold, by the name of its `type`.
    Runtime(&'s str),
    /// `Not` and `Unsafe`.
    Opaque,
    Link(Link<'s>),
}

/// An object that is being put together. A later member replaces an earlier one with its key.
#[derive(Default)]
pub(super) struct Draft<'s> {
    members: Keyed<'s, Member<'s>>,
    pub(super) kind: Option<Kind<'s>>,
    pub(super) is_optional: bool,
    alias: Option<&'s str>,
}

impl<'s> Draft<'s> {
    pub(super) fn set(&mut self, member: Member<'s>) {
        self.members.set(member.key, member);
    }

    /// As `...value`, which copies the marks too.
    pub(super) fn spread(&mut self, value: Value<'s>) {
        self.extend(value.members().iter().copied());
        self.kind = value.kind().or(self.kind);
        self.is_optional |= value.is_optional();
        self.alias = value.as_object().and_then(|it| it.alias).or(self.alias);
    }
}

impl<'s> Extend<Member<'s>> for Draft<'s> {
    fn extend<I: IntoIterator<Item = Member<'s>>>(&mut self, members: I) {
        members.into_iter().for_each(|member| self.set(member));
    }
}

impl<'s> Member<'s> {
    /// A member whose key is written nowhere.
    pub(super) fn new(key: &'s str, value: Value<'s>) -> Self {
        Self { key, key_place: value.place, value }
    }
}

impl<'s> Value<'s> {
    pub(super) fn constant(constant: Constant<'s>, place: Place) -> Self {
        Self { datum: Datum::Constant(constant), place }
    }

    pub(super) fn string(text: &'s str, place: Place) -> Self {
        Self::constant(Constant::String(text), place)
    }

    pub(super) fn as_object(self) -> Option<&'s Object<'s>> {
        if let Datum::Object(object) = self.datum { Some(object) } else { None }
    }

    pub(super) fn as_constant(self) -> Option<Constant<'s>> {
        if let Datum::Constant(constant) = self.datum { Some(constant) } else { None }
    }

    pub(super) fn as_str(self) -> Option<&'s str> {
        if let Some(Constant::String(text)) = self.as_constant() { Some(text) } else { None }
    }

    pub(super) fn kind(self) -> Option<Kind<'s>> {
        self.as_object()?.kind
    }

    /// The same for two objects that differ only in `is_optional` and `name`.
    pub(super) fn identity(self) -> usize {
        self.as_object().map_or(0, |object| object.serial)
    }

    pub(super) fn is_optional(self) -> bool {
        self.as_object().is_some_and(|object| object.is_optional)
    }

    pub(super) fn is_alias(self, builder: &str) -> bool {
        self.as_object().is_some_and(|object| object.alias == Some(builder))
    }

    pub(super) fn is_truthy(self) -> bool {
        use Constant::{Bool, Null, Number, String};
        !matches!(
            self.datum,
            Datum::Undefined | Datum::Constant(Null | Bool(false) | Number("0") | String(""))
        )
    }

    /// The members of an object; nothing for any other value.
    pub(super) fn members(self) -> &'s [Member<'s>] {
        self.as_object().map_or(&[], |object| object.members)
    }

    pub(super) fn member(self, key: &str) -> Option<Member<'s>> {
        let Object { members, by_key, .. } = self.as_object()?;
        let found = by_key.binary_search_by_key(&key, |&index| members[index].key).ok()?;
        Some(members[by_key[found]])
    }

    pub(super) fn get(self, key: &str) -> Option<Self> {
        self.member(key).map(|member| member.value)
    }

    /// The members of a union, an intersection or a tuple; nothing for any other schema.
    pub(super) fn operands(self) -> &'s [Self] {
        let list = match self.kind() {
            Some(Kind::Union) => self.get("anyOf"),
            Some(Kind::Intersect) => self.get("allOf"),
            Some(Kind::Tuple) => self.get("items"),
            _ => None,
        };
        if let Some(Datum::Array(operands)) = list.map(|list| list.datum) { operands } else { &[] }
    }

    pub(super) fn properties(self) -> &'s [Member<'s>] {
        self.get("properties").map_or(&[], Self::members)
    }

    /// The error of finding this value at `at`, where `expected` ("a string") must stand.
    pub(super) fn mismatch(self, expected: &str, at: Place) -> BuildError {
        let found = match self.datum {
            Datum::Undefined => "nothing",
            Datum::Constant(Constant::Null) => "null",
            Datum::Constant(Constant::Bool(_)) => "a boolean",
            Datum::Constant(Constant::Number(_)) => "a number",
            Datum::Constant(Constant::String(_)) => "a string",
            Datum::Regex { .. } => "a regular expression",
            Datum::Array(_) => "an array",
            Datum::Object(object) if object.kind.is_some() => "a schema",
            Datum::Object(_) => "a plain object",
            Datum::Function(_) => "a function",
            Datum::Builder(..) => "a builder that is not called",
            Datum::Container(_) | Datum::Builders(_) => "an enum or namespace",
            Datum::Global(_) => "a global",
            Datum::Module(_) => "a module",
            Datum::Generic(_) => "a Generic that is not called",
            Datum::Transform(_) => "a Transform or Codec without Encode",
        };
        BuildError::invalid(at.origin(), format!("expected {expected}, found {found}"))
    }

    pub(super) fn expect_schema(self) -> Result<Self> {
        self.as_object().map(|_| self).ok_or_else(|| self.mismatch("a schema", self.place))
    }

    pub(super) fn expect_str(self) -> Result<&'s str> {
        self.as_str().ok_or_else(|| self.mismatch("a string", self.place))
    }

    /// A scalar as JavaScript prints it.
    pub(super) fn expect_text(self, at: Place) -> Result<&'s str> {
        self.as_constant()
            .map(Constant::text)
            .ok_or_else(|| self.mismatch("a string or a number", at))
    }

    pub(super) fn expect_array(self, at: Place) -> Result<&'s [Self]> {
        if let Datum::Array(elements) = self.datum {
            Ok(elements)
        } else {
            Err(self.mismatch("an array", at))
        }
    }

    pub(super) fn expect_schemas(self) -> Result<&'s [Self]> {
        let Datum::Array(elements) = self.datum else {
            return Err(self.mismatch("an array of schemas", self.place));
        };
        elements.iter().try_for_each(|element| element.expect_schema().map(drop))?;
        Ok(elements)
    }

    /// The members of an object that is no schema itself, but holds schemas.
    pub(super) fn expect_properties(self) -> Result<&'s [Member<'s>]> {
        if self.as_object().is_none_or(|object| object.kind.is_some()) {
            return Err(self.mismatch("a plain object of schemas", self.place));
        }
        self.members().iter().try_for_each(|member| member.value.expect_schema().map(drop))?;
        Ok(self.members())
    }
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn array(&mut self, elements: &[Value<'s>], place: Place) -> Result<Value<'s>> {
        self.project.spend(elements.len(), place)?;
        Ok(Value { datum: Datum::Array(self.project.slice(elements)), place })
    }

    pub(super) fn finish(&mut self, draft: Draft<'s>, place: Place) -> Result<Value<'s>> {
        self.project.spend(1, place)?;
        self.project.copy_members(draft.members.items.iter().map(|member| member.key), place)?;
        let (arena, members) = (self.project.arena, self.project.slice(&draft.members.items));
        let by_key = arena.alloc_slice_fill_iter(0..members.len());
        by_key.sort_unstable_by_key(|&index| members[index].key);
        let Draft { kind, is_optional, alias, .. } = draft;
        self.memo.objects += 1;
        let serial = self.memo.objects;
        let object = Object { members, by_key, serial, kind, is_optional, alias, name: None };
        Ok(Value { datum: Datum::Object(arena.alloc(object)), place })
    }

    pub(super) fn plain(&mut self, members: &[Member<'s>], place: Place) -> Result<Value<'s>> {
        let mut draft = Draft::default();
        draft.extend(members.iter().copied());
        self.finish(draft, place)
    }

    /// `value` with other marks, if it is an object.
    pub(super) fn marked(&self, value: Value<'s>, mark: impl FnOnce(&mut Object<'s>)) -> Value<'s> {
        let Some(&object) = value.as_object() else { return value };
        let object = self.project.arena.alloc(object);
        mark(object);
        Value { datum: Datum::Object(object), ..value }
    }

    pub(super) fn optional(&self, schema: Value<'s>, is_optional: bool) -> Value<'s> {
        self.marked(schema, |object| object.is_optional = is_optional)
    }
}
