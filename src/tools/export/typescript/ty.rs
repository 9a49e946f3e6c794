//! A tree of TypeScript types, with constructors that simplify unions and intersections.

use foldhash::{HashMap, HashSet};
use tapeline_ir::Types;

use super::doc::Doc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Ty {
    /// `string`, `number`, `boolean`, `null`, `unknown`, `never` or `object`.
    Keyword(Types),
    Literal(String, Types),
    /// A declared type, with its [`Ty::types`] and [`Ty::width`].
    Name {
        name: String,
        types: Types,
        width: usize,
    },
    Array(Box<Ty>),
    Tuple(Vec<(Slot, Ty)>),
    Object(Object),
    Union(Vec<Ty>),
    Intersection(Vec<Ty>),
    /// A type after a comment of one line.
    Noted(String, Box<Ty>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Required,
    Optional,
    Rest,
}

/// Without an index signature, other keys are free. With one, it also covers the properties.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Object {
    pub(super) properties: Vec<Property>,
    pub(super) index: Option<Box<Ty>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Property {
    pub(super) key: String,
    pub(super) is_optional: bool,
    pub(super) doc: Doc,
    pub(super) ty: Ty,
}

/// `types`, with all numbers if it has any, since TypeScript has one type for them.
pub(super) fn whole_types(types: Types) -> Types {
    if types.meets(Types::NUMBER) { types | Types::NUMBER } else { types }
}

impl Ty {
    pub(super) const UNKNOWN: Self = Self::Keyword(Types::ALL);
    pub(super) const NEVER: Self = Self::Keyword(Types::NONE);
    pub(super) const STRING: Self = Self::Keyword(Types::STRING);
    pub(super) const NUMBER: Self = Self::Keyword(Types::NUMBER);

    pub(super) fn union(members: impl IntoIterator<Item = Self>) -> Self {
        let flat = members.into_iter().flat_map(|member| match member {
            Self::Union(members) => members,
            member => vec![member],
        });
        let members = distinct(flat.filter(|member| *member != Self::NEVER).collect());
        match members.len() {
            0 => Self::NEVER,
            _ if members.contains(&Self::UNKNOWN) => Self::UNKNOWN,
            1 => members.into_iter().next().unwrap_or(Self::NEVER),
            _ => Self::Union(members),
        }
    }

    pub(super) fn intersection(operands: impl IntoIterator<Item = Self>) -> Self {
        let flat = operands.into_iter().flat_map(|operand| match operand {
            Self::Intersection(operands) => operands,
            operand => vec![operand],
        });
        let mut operands = distinct(merge_objects(flat));
        let common = operands.iter().fold(Types::ALL, |types, operand| types & operand.types());
        if common == Types::NONE {
            return Self::NEVER;
        }
        // `string & "a"` is `"a"`.
        let specific = operands.iter().filter(|operand| operand.as_whole_types().is_none());
        let narrowest = specific.fold(Types::ALL, |types, operand| types & operand.types());
        operands
            .retain(|operand| !operand.as_whole_types().is_some_and(|all| all.covers(narrowest)));
        match operands.len() {
            0 | 1 => operands.pop().unwrap_or(Self::UNKNOWN),
            _ => Self::Intersection(operands),
        }
    }

    /// Leaves out the members of a union that have no values of these `types`.
    pub(super) fn without_members_outside(self, types: Types) -> Self {
        match self {
            Self::Union(members) => {
                Self::union(members.into_iter().filter(|it| it.types().meets(types)))
            }
            ty => ty,
        }
    }

    /// A set with the JSON types of its values.
    pub(super) fn types(&self) -> Types {
        match self {
            Self::Keyword(types) | Self::Literal(_, types) | Self::Name { types, .. } => *types,
            Self::Array(_) | Self::Tuple(_) => Types::ARRAY,
            Self::Object(_) => Types::OBJECT,
            Self::Union(members) => members.iter().fold(Types::NONE, |all, it| all | it.types()),
            Self::Intersection(parts) => parts.iter().fold(Types::ALL, |all, it| all & it.types()),
            Self::Noted(_, ty) => ty.types(),
        }
    }

    /// The JSON types that it is, if it has all of their values.
    fn as_whole_types(&self) -> Option<Types> {
        match self {
            Self::Keyword(types) => Some(*types),
            Self::Array(element) if **element == Self::UNKNOWN => Some(Types::ARRAY),
            Self::Object(object) if *object == Object::default() => Some(Types::OBJECT),
            Self::Union(members) => {
                members.iter().try_fold(Types::NONE, |all, it| Some(all | it.as_whole_types()?))
            }
            _ => None,
        }
    }

    /// About how many arrays and objects it is a union of, once intersections are multiplied out.
    pub(super) fn width(&self) -> usize {
        match self {
            Self::Name { width, .. } => *width,
            Self::Union(members) => {
                let containers =
                    members.iter().filter(|it| it.types().meets(Types::ARRAY | Types::OBJECT));
                containers.map(Self::width).fold(0, usize::saturating_add).max(1)
            }
            Self::Intersection(parts) => {
                parts.iter().map(Self::width).fold(1, usize::saturating_mul)
            }
            Self::Noted(_, ty) => ty.width(),
            _ => 1,
        }
    }

    /// A short type that this one is assignable to.
    pub(super) fn outline(&self) -> Self {
        match self {
            Self::Array(_) | Self::Tuple(_) | Self::Object(_) => {
                Self::Keyword(Types::ARRAY | Types::OBJECT)
            }
            Self::Union(members) => Self::union(members.iter().map(Self::outline)),
            Self::Intersection(operands) => operands[0].outline(),
            Self::Noted(_, ty) => ty.outline(),
            _ => self.clone(),
        }
    }
}

fn distinct(types: Vec<Ty>) -> Vec<Ty> {
    if types.len() < 2 {
        return types;
    }
    let mut seen = HashSet::default();
    let is_new: Vec<_> = types.iter().map(|ty| seen.insert(ty)).collect();
    types.into_iter().zip(is_new).filter_map(|(ty, is_new)| is_new.then_some(ty)).collect()
}

/// The operands of an intersection, with those that only list properties made into one.
fn merge_objects(operands: impl Iterator<Item = Ty>) -> Vec<Ty> {
    let (mut kept, mut position) = (Vec::new(), None);
    let (mut merged, mut indexes) = (Vec::<Vec<Property>>::new(), HashMap::default());
    for operand in operands {
        let Ty::Object(Object { properties, index: None }) = operand else {
            kept.push(operand);
            continue;
        };
        position.get_or_insert(kept.len());
        for property in properties {
            let index = *indexes.entry(property.key.clone()).or_insert(merged.len());
            match merged.get_mut(index) {
                Some(earlier) => earlier.push(property),
                None => merged.push(vec![property]),
            }
        }
    }
    if let Some(position) = position {
        let properties = merged.into_iter().map(Property::merged).collect();
        kept.insert(position, Ty::Object(Object { properties, index: None }));
    }
    kept
}

impl Property {
    /// A required property with no comment.
    pub(super) fn required(key: &str, ty: Ty) -> Self {
        Self { key: key.into(), is_optional: false, doc: Doc::default(), ty }
    }

    /// One property for `all`, which have the same key. Merging them in pairs would be quadratic.
    fn merged(mut all: Vec<Self>) -> Self {
        let mut merged = all.remove(0);
        if all.is_empty() {
            return merged;
        }
        let mut types = vec![merged.ty];
        for other in all {
            merged.is_optional &= other.is_optional;
            merged.doc.absorb(other.doc);
            types.push(other.ty);
        }
        Self { ty: Ty::intersection(types), ..merged }
    }
}
