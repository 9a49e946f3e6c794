//! The representation of types during evaluation.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use oxc_ast::ast::{Expression, FormalParameters, TSType};
use tapeline_ir::Types;

use super::doc::Doc;
use super::object::Object;
use super::value::Context;
use crate::typescript::algebra;
pub(super) use crate::typescript::algebra::{Count, Leaf, Piece};
use crate::typescript::script::{Declared, Place, ScopeId};

/// A type. Two are equal when they are the same one, not when they mean the same.
#[derive(Clone, Copy)]
pub(super) struct Ty<'s>(&'s Type<'s>);

pub(super) struct Type<'s> {
    pub(super) kind: Kind<'s>,
    pub(super) place: Place,
}

#[derive(Clone, Copy)]
pub(super) enum Kind<'s> {
    // Shapes: what a member of a union comes down to.
    Leaf(Leaf<'s>),
    Array(Ty<'s>),
    Tuple(&'s [Element<'s>]),
    Object(&'s Object<'s>),
    /// Two templates, tuples or functions, which have no simpler intersection.
    Both(Ty<'s>, Ty<'s>),

    /// With no operands, `never`.
    Union(&'s [Ty<'s>]),
    Named {
        name: &'s str,
        is_generic: bool,
        target: Ty<'s>,
    },
    Documented(&'s Doc<'s>, Ty<'s>),

    Lazy(Lazy<'s>),
}

/// A type that has not been looked at yet.
#[derive(Clone, Copy)]
pub(super) enum Lazy<'s> {
    Written(&'s TSType<'s>, Env<'s>),
    Interface(Declared<'s>, Env<'s>),
    /// The type of a value.
    Value(&'s Expression<'s>, ScopeId, Context<'s>),
    /// The operand, where a tag gives it these JSON types.
    Retyped(Ty<'s>, Types),
    Intersection(&'s [Ty<'s>]),
    /// The operand without `undefined`.
    Defined(Ty<'s>),
    /// The tuple of a function's parameters.
    Parameters(&'s FormalParameters<'s>, Env<'s>),
    /// What `infer` declares, while it is being matched.
    Placeholder,
    /// Where a type should have been written.
    Missing,
}

pub(super) type Element<'s> = algebra::Element<Ty<'s>>;

/// The names that a written type can use.
#[derive(Clone, Copy)]
pub(super) struct Env<'s> {
    pub(super) scope: ScopeId,
    /// The innermost last.
    pub(super) parameters: &'s [Parameter<'s>],
    /// How many instantiations led here.
    pub(super) depth: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Parameter<'s> {
    pub(super) name: &'s str,
    pub(super) argument: Argument<'s>,
    /// The `T` of a constraint `keyof T`. A mapping over this parameter keeps the `?`s of `T`.
    pub(super) key_source: Option<Argument<'s>>,
}

#[derive(Clone, Copy)]
pub(super) struct Argument<'s> {
    pub(super) ty: Ty<'s>,
    /// Shared only by arguments that mean the same.
    pub(super) number: usize,
    /// Whether it is made of declared types without parameters, of which there are only so many.
    pub(super) is_declared: bool,
    /// Whether it may hold a [`Lazy::Placeholder`].
    pub(super) is_pattern: bool,
}

/// Tells the members of a union apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Identity<'s> {
    Leaf(Leaf<'s>),
    Same(Ty<'s>),
}

/// A member of a union, with its names and comments taken off.
pub(super) struct Shape<'s> {
    pub(super) ty: Ty<'s>,
    /// The comments whose tags constrain it.
    pub(super) constraints: Vec<&'s Doc<'s>>,
}

impl<'s> Env<'s> {
    pub(super) fn new(scope: ScopeId) -> Self {
        Self { scope, parameters: &[], depth: 0 }
    }

    pub(super) fn get(self, name: &str) -> Option<Argument<'s>> {
        self.parameter(name).map(|it| it.argument)
    }

    pub(super) fn parameter(self, name: &str) -> Option<Parameter<'s>> {
        self.parameters.iter().rfind(|it| it.name == name).copied()
    }
}

impl<'s> Ty<'s> {
    pub(super) fn new(ty: &'s Type<'s>) -> Self {
        Self(ty)
    }

    pub(super) fn address(self) -> usize {
        std::ptr::from_ref(self.0).addr()
    }

    /// This shape, or one of its operands if it is two at once.
    pub(super) fn last_operand(mut self) -> Self {
        while let Kind::Both(_, last) = self.kind {
            self = last;
        }
        self
    }

    pub(super) fn is_array(self) -> bool {
        matches!(self.last_operand().kind, Kind::Array(_) | Kind::Tuple(_))
    }

    /// The elements of an array or a tuple.
    pub(super) fn elements(self) -> Option<Vec<Element<'s>>> {
        match self.kind {
            Kind::Array(ty) => Some(vec![Element { ty, count: Count::Rest }]),
            Kind::Tuple(elements) => Some(elements.to_vec()),
            _ => None,
        }
    }

    pub(super) fn as_leaf(self) -> Option<Leaf<'s>> {
        if let Kind::Leaf(leaf) = self.kind { Some(leaf) } else { None }
    }
}

impl<'s> Deref for Ty<'s> {
    type Target = Type<'s>;

    fn deref(&self) -> &Type<'s> {
        self.0
    }
}

impl PartialEq for Ty<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl Eq for Ty<'_> {}

impl Hash for Ty<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.address().hash(hasher);
    }
}
