//! A cursor over a schema document: a JSON value together with its origin.

use std::ops::Deref;

use bumpalo::Bump;
use tapeline_vm::Number;

use super::{BuildError, Result};
use super::{Json, Member, Origin, SourceId};
use crate::pointer;

/// A value with its origin. Front ends walk documents with this, so every rule and error has a place.
#[derive(Clone, Copy)]
pub struct Located<'a> {
    pub json: &'a Json<'a>,
    pub origin: Origin<'a>,
    arena: &'a Bump,
    offsets: Option<&'a SourceOffsets<'a>>,
}

/// For a tree that was put together from several documents: its spans count as if their texts were
/// joined. This has the offset at which each starts, in order.
type SourceOffsets<'a> = &'a [(usize, SourceId)];

impl<'a> Deref for Located<'a> {
    type Target = Json<'a>;

    fn deref(&self) -> &Json<'a> {
        self.json
    }
}

impl<'a> Located<'a> {
    pub fn new(arena: &'a Bump, json: &'a Json<'a>, origin: Origin<'a>) -> Self {
        Self { json, origin, arena, offsets: None }
    }

    /// The top of a tree whose values come from several documents, as `offsets` lays them out.
    pub fn from_sources(arena: &'a Bump, json: &'a Json<'a>, offsets: SourceOffsets<'a>) -> Self {
        let top = Self::new(arena, json, Origin::root(SourceId::ROOT, json.span));
        let top = Self { offsets: Some(arena.alloc(offsets)), ..top };
        Self { origin: top.placed(top.origin), ..top }
    }

    /// `origin`, which has just been given a span of the tree, in the document that the span lies in.
    fn placed(self, mut origin: Origin<'a>) -> Origin<'a> {
        let Some(starts) = self.offsets else { return origin };
        let span = origin.span.range();
        let (start, source) = starts[starts.partition_point(|part| part.0 <= span.start) - 1];
        origin.source = source;
        origin.with_span((span.start - start..span.end - start).into())
    }

    /// Identifies the value among all documents, as a key for memo tables.
    pub fn address(self) -> usize {
        std::ptr::from_ref(self.json).addr()
    }

    #[inline]
    pub fn get(self, key: &str) -> Option<Self> {
        self.json.member(key).map(|member| self.enter(member))
    }

    /// The value of one of this object's members.
    #[inline]
    pub fn enter(self, member: &'a Member<'a>) -> Self {
        Self {
            json: &member.value,
            origin: self.placed(self.origin.key(self.arena, member.key, member.value.span)),
            ..self
        }
    }

    pub fn element(self, index: usize) -> Option<Self> {
        let json = self.json.as_array()?.get(index)?;
        Some(Self {
            json,
            origin: self.placed(self.origin.index(self.arena, index, json.span)),
            ..self
        })
    }

    /// The member or element that an unescaped pointer token names.
    pub fn step(self, token: &str) -> Option<Self> {
        self.get(token).or_else(|| self.element(pointer::index(token)?))
    }

    /// The members of an object; nothing for any other value.
    #[inline]
    pub fn members(self) -> impl Iterator<Item = (&'a str, Self)> + Clone {
        self.json
            .as_object()
            .unwrap_or_default()
            .iter()
            .map(move |member| (member.key, self.enter(member)))
    }

    /// The elements of an array; nothing for any other value.
    pub fn elements(self) -> impl Iterator<Item = Self> + Clone {
        (0..).map_while(move |index| self.element(index))
    }

    /// The origin of the member `key` with the span of the key itself, or else this value's.
    pub fn key_origin(self, key: &str) -> Origin<'a> {
        self.json.member(key).map_or(self.origin, |member| {
            self.placed(self.enter(member).origin.with_span(member.key_span))
        })
    }

    /// The error of finding this value where `expected` ("a string") must stand.
    pub fn mismatch(self, expected: &str) -> BuildError {
        BuildError::invalid(self.origin, format!("expected {expected}, found {}", self.type_name()))
    }

    pub fn expect_bool(self) -> Result<bool> {
        self.as_bool().ok_or_else(|| self.mismatch("a boolean"))
    }

    pub fn expect_number(self) -> Result<Number<'a>> {
        self.as_number().ok_or_else(|| self.mismatch("a number"))
    }

    pub fn expect_count(self) -> Result<u64> {
        let number = self.as_number().ok_or_else(|| self.mismatch("an integer from 0 up"))?;
        self.as_count().ok_or_else(|| {
            BuildError::invalid(
                self.origin,
                format!("expected an integer from 0 up, found {number}"),
            )
        })
    }

    pub fn expect_str(self) -> Result<&'a str> {
        self.as_str().ok_or_else(|| self.mismatch("a string"))
    }

    pub fn expect_elements(self) -> Result<impl Iterator<Item = Self> + Clone> {
        self.as_array().map(|_| self.elements()).ok_or_else(|| self.mismatch("an array"))
    }

    pub fn expect_members(self) -> Result<impl Iterator<Item = (&'a str, Self)> + Clone> {
        self.as_object().map(|_| self.members()).ok_or_else(|| self.mismatch("an object"))
    }
}
