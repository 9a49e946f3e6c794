//! A cursor over a schema document that knows where it is.

use std::ops::Deref;

use bumpalo::Bump;
use tapeline_vm::Number;

use super::{Json, Member, Origin, SourceId};
use crate::diagnostic::Fault;
use crate::pointer;

/// A value with its origin. Front ends walk documents with this, so every rule and fault has a place.
#[derive(Clone, Copy)]
pub(crate) struct Located<'a> {
    pub(crate) json: &'a Json<'a>,
    pub(crate) origin: Origin<'a>,
    arena: &'a Bump,
    patchwork: Option<&'a Patchwork<'a>>,
}

/// For a tree that was put together from several documents: its spans count as if their texts were
/// joined. This has the offset at which each starts, in order.
type Patchwork<'a> = &'a [(usize, SourceId)];

impl<'a> Deref for Located<'a> {
    type Target = Json<'a>;

    fn deref(&self) -> &Json<'a> {
        self.json
    }
}

impl<'a> Located<'a> {
    pub(crate) fn new(arena: &'a Bump, json: &'a Json<'a>, origin: Origin<'a>) -> Self {
        Self { json, origin, arena, patchwork: None }
    }

    /// The top of a tree whose values come from several documents, as `patchwork` lays them out.
    #[cfg(feature = "typescript")]
    pub(crate) fn patched(arena: &'a Bump, json: &'a Json<'a>, patchwork: Patchwork<'a>) -> Self {
        let top = Self::new(arena, json, Origin::root(SourceId::ROOT, json.span));
        let top = Self { patchwork: Some(arena.alloc(patchwork)), ..top };
        Self { origin: top.placed(top.origin), ..top }
    }

    /// `origin`, which has just been given a span of the tree, in the document that the span lies in.
    fn placed(self, mut origin: Origin<'a>) -> Origin<'a> {
        let Some(starts) = self.patchwork else { return origin };
        let span = origin.span.range();
        let (start, source) = starts[starts.partition_point(|part| part.0 <= span.start) - 1];
        origin.source = source;
        origin.with_span((span.start - start..span.end - start).into())
    }

    /// Identifies the value among all documents, as a key for memo tables.
    pub(crate) fn address(self) -> usize {
        std::ptr::from_ref(self.json).addr()
    }

    pub(crate) fn get(self, key: &str) -> Option<Self> {
        self.json.member(key).map(|member| self.enter(member))
    }

    /// The value of one of this object's members.
    pub(crate) fn enter(self, member: &'a Member<'a>) -> Self {
        Self {
            json: &member.value,
            origin: self.placed(self.origin.key(self.arena, member.key, member.value.span)),
            ..self
        }
    }

    pub(crate) fn element(self, index: usize) -> Option<Self> {
        let json = self.json.as_array()?.get(index)?;
        Some(Self {
            json,
            origin: self.placed(self.origin.index(self.arena, index, json.span)),
            ..self
        })
    }

    /// The member or element that an unescaped pointer token names.
    pub(crate) fn step(self, token: &str) -> Option<Self> {
        self.get(token).or_else(|| self.element(pointer::index(token)?))
    }

    /// The members of an object; nothing for any other value.
    pub(crate) fn members(self) -> impl Iterator<Item = (&'a str, Self)> + Clone {
        self.json
            .as_object()
            .unwrap_or_default()
            .iter()
            .map(move |member| (member.key, self.enter(member)))
    }

    /// The elements of an array; nothing for any other value.
    pub(crate) fn elements(self) -> impl Iterator<Item = Self> + Clone {
        (0..).map_while(move |index| self.element(index))
    }

    /// The origin of the member `key` with the span of the key itself, or else this value's.
    pub(crate) fn key_origin(self, key: &str) -> Origin<'a> {
        self.json.member(key).map_or(self.origin, |member| {
            self.placed(self.enter(member).origin.with_span(member.key_span))
        })
    }

    /// The fault of finding this value where `expected` ("a string") must stand.
    pub(crate) fn mismatch(self, expected: &str) -> Fault {
        Fault::invalid(self.origin, format!("expected {expected}, found {}", self.type_name()))
    }

    pub(crate) fn expect_bool(self) -> Result<bool, Fault> {
        self.as_bool().ok_or_else(|| self.mismatch("a boolean"))
    }

    pub(crate) fn expect_number(self) -> Result<Number<'a>, Fault> {
        self.as_number().ok_or_else(|| self.mismatch("a number"))
    }

    pub(crate) fn expect_count(self) -> Result<u64, Fault> {
        let number = self.as_number().ok_or_else(|| self.mismatch("an integer from 0 up"))?;
        self.as_count().ok_or_else(|| {
            Fault::invalid(self.origin, format!("expected an integer from 0 up, found {number}"))
        })
    }

    pub(crate) fn expect_str(self) -> Result<&'a str, Fault> {
        self.as_str().ok_or_else(|| self.mismatch("a string"))
    }

    pub(crate) fn expect_elements(self) -> Result<impl Iterator<Item = Self> + Clone, Fault> {
        self.as_array().map(|_| self.elements()).ok_or_else(|| self.mismatch("an array"))
    }

    pub(crate) fn expect_members(
        self,
    ) -> Result<impl Iterator<Item = (&'a str, Self)> + Clone, Fault> {
        self.as_object().map(|_| self.members()).ok_or_else(|| self.mismatch("an object"))
    }
}
