//! The types that `$and` and `$omit` work on: lists of alternatives, which may be optional.

use std::ops::{Index, IndexMut};

use smallvec::SmallVec;
use tapeline_ir::source::{Json, Located, Origin};
use tapeline_ir::{NodeId, PatternId, Rule, Types};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TypeId(usize);

pub(super) struct Type<'a> {
    pub(super) form: Form<'a>,
    pub(super) origin: Origin<'a>,
    pub(super) is_optional: bool,
    /// It has no alternatives.
    pub(super) is_empty: bool,
    /// It is `any` and nothing else.
    pub(super) is_any: bool,
    pub(super) name: Option<&'a str>,
    pub(super) description: Option<Located<'a>>,
    pub(super) node: Option<NodeId>,
}

/// The first three have the alternatives of other types. Each of the others is one alternative.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    /// With no members, `undefined`.
    Union(&'a [TypeId]),
    /// The alternatives that the keyword `$and` or `$omit` gave.
    Computed(&'static str, &'a [TypeId]),
    /// With the place of the `$ref` keyword.
    Ref(TypeId, Origin<'a>),
    Any,
    Literal(&'a Json<'a>),
    /// Strings, numbers or booleans, with the rules that the keyword and its suffixes stand for.
    Primitive(Types, &'a [Rule<'a>]),
    Array(Parts<'a>),
    Object(&'a Object<'a>),
}

/// Where the types are written whose intersection is meant. They may not have been read yet.
pub(super) type Parts<'a> = &'a [Located<'a>];

#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    /// By distinct keys.
    pub(super) properties: &'a [Property<'a>],
    /// Empty without a `$record`.
    pub(super) record: Parts<'a>,
    pub(super) patterns: &'a [(PatternId, Located<'a>)],
}

#[derive(Clone, Copy)]
pub(super) struct Property<'a> {
    pub(super) key: &'a str,
    /// Where the key is written.
    pub(super) origin: Origin<'a>,
    pub(super) parts: Parts<'a>,
    pub(super) description: Option<Located<'a>>,
}

impl Form<'_> {
    /// The types whose alternatives this one has, unless it is an alternative itself.
    pub(super) fn members(&self) -> Option<&[TypeId]> {
        match self {
            Form::Union(members) | Form::Computed(_, members) => Some(members),
            Form::Ref(target, _) => Some(std::slice::from_ref(target)),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct TypeTable<'a>(Vec<Type<'a>>);

impl<'a> TypeTable<'a> {
    pub(super) fn add(&mut self, form: Form<'a>, origin: Origin<'a>) -> TypeId {
        let (is_optional, is_empty, is_any) = match form.members() {
            Some(ids) => {
                let members: SmallVec<[_; 4]> = ids.iter().map(|&id| &self[id]).collect();
                let is_empty = members.iter().all(|member| member.is_empty);
                (
                    is_empty || members.iter().any(|member| member.is_optional),
                    is_empty,
                    !is_empty && members.iter().all(|member| member.is_any),
                )
            }
            None => (false, false, matches!(form, Form::Any)),
        };
        let (name, description, node) = Default::default();
        self.0.push(Type { form, origin, is_optional, is_empty, is_any, name, description, node });
        TypeId(self.0.len() - 1)
    }

    /// Adds a type of computed alternatives, which is optional if told so or if there are none.
    pub(super) fn add_computed(
        &mut self,
        keyword: &'static str,
        alternatives: &'a [TypeId],
        is_optional: bool,
        origin: Origin<'a>,
    ) -> TypeId {
        let id = self.add(Form::Computed(keyword, alternatives), origin);
        self[id].is_optional |= is_optional;
        self[id].is_any &= !is_optional;
        id
    }
}

impl<'a> Index<TypeId> for TypeTable<'a> {
    type Output = Type<'a>;

    fn index(&self, id: TypeId) -> &Type<'a> {
        &self.0[id.0]
    }
}

impl IndexMut<TypeId> for TypeTable<'_> {
    fn index_mut(&mut self, id: TypeId) -> &mut Self::Output {
        &mut self.0[id.0]
    }
}
