//! The rules that TypeScript's types and TypeBox's schemas have in common, over either representation.

mod assignable;
mod keys;
mod leaf;
mod list;
mod template;

pub(super) use assignable::{Parts, Target, is_assignable, select};
pub(super) use keys::common;
pub(super) use leaf::{Leaf, Piece};
pub(super) use list::{Count, Element, elements_at, least_length, split};
pub(super) use template::split_at_holes;

use super::script::{Evaluate, Place};
use crate::Result;

/// A representation of types. A member is a type that is no union.
pub(super) trait Algebra<'s, 'a: 's, 'o: 's>: Evaluate<'s, 'a, 'o> {
    type Type: Copy;

    /// Whether `any` is assignable to `never`, as it is to all else.
    const ANY_FITS_NEVER: bool = false;

    /// Shared only by types that mean the same.
    fn id(ty: Self::Type) -> usize;

    fn place(ty: Self::Type) -> Place;

    /// The members of `ty` as a union.
    fn union_members(&mut self, ty: Self::Type) -> Result<Vec<Self::Type>>;

    fn form(member: Self::Type) -> Form<'s, Self::Type>;

    /// The properties that an object type asks for.
    fn fields(&mut self, object: Self::Type) -> Vec<Field<'s, Self::Type>>;

    /// The property that `member` has by `name`.
    fn field(&mut self, member: Self::Type, name: &'s str)
    -> Result<Option<Field<'s, Self::Type>>>;

    /// What must fit, beyond properties, for `member` to fit `object`, unless it surely does not.
    fn index_parts(
        &mut self,
        member: Self::Type,
        object: Self::Type,
    ) -> Result<Option<Vec<Pair<Self::Type>>>>;

    /// What one member needs to be assignable to another, where the notation has its own rule.
    fn own_parts(&mut self, from: Self::Type, to: Self::Type) -> Result<Option<Parts<Self::Type>>>;
}

/// A type, and one that it is to be assigned to.
pub(super) type Pair<T> = (T, T);

/// A member, as the common rules see it.
pub(super) enum Form<'s, T> {
    Leaf(Leaf<'s>),
    /// An array or a tuple.
    List(Vec<Element<T>>),
    Object,
    Intersection(Vec<T>),
}

/// A property of an object type.
#[derive(Clone, Copy)]
pub(super) struct Field<'s, T> {
    pub(super) name: &'s str,
    pub(super) ty: T,
    pub(super) is_optional: bool,
}
