//! The steps that the nodes of the working graph are made of.

use std::ops::Bound;

use bumpalo::Bump;
use smallvec::SmallVec;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::{FormatId, HostId, PatternId, SelectorId, json_size};
use tapeline_vm::{Bounds, Kinds, Measure, Number};

use super::facts::kinds_of;
use super::graph::Id;

pub(super) type Steps<'a> = SmallVec<[Step<'a>; 4]>;

/// One demand of a node. As in the IR, a step about one type passes the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step<'a> {
    Kinds(Kinds),
    /// A number is whole.
    Whole,
    Enum(&'a [Json<'a>]),
    Range(&'a (Bound<Number<'a>>, Bound<Number<'a>>)),
    MultipleOf(Number<'a>),
    Size(Measure, Bounds),
    Pattern(PatternId),
    Format(FormatId),
    Unique,
    Filled,
    Host(HostId),
    Probe(u32),
    Mark,

    Object(&'a Object<'a>),
    Keys(Id),
    Array(&'a Array<'a>),
    Contains(Id, Bounds),

    Apply(Id),
    AnyOf(&'a [Id]),
    OneOf(&'a [Id]),
    Not(Id),
    If {
        condition: Id,
        then: Id,
        otherwise: Id,
    },
    WhenPresent(&'a str, Id),
    /// The node for each kind, by its number.
    ByKind(&'a [Id; 8]),
    ByTag(&'a ByTag<'a>),
    Select(SelectorId, &'a [Id]),
    /// `body` passes, and the members and elements that it did not mark pass their nodes. Unless
    /// `keeps_marks`, none of its marks remain.
    Unmarked {
        body: Id,
        members: Id,
        elements: Id,
        keeps_marks: bool,
    },
}

/// One pass over an object. A key gets its field's node; or else that of each pattern that it matches;
/// or else `rest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Object<'a> {
    /// Sorted by key.
    pub(super) fields: &'a [Field<'a>],
    pub(super) patterns: &'a [(PatternId, Id)],
    pub(super) rest: Id,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Field<'a> {
    pub(super) key: &'a str,
    pub(super) node: Id,
    pub(super) required: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Array<'a> {
    pub(super) prefix: &'a [Id],
    pub(super) rest: Id,
    pub(super) suffix: &'a [Id],
}

/// Applies to the value the node that its member `key` picks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ByTag<'a> {
    pub(super) key: &'a str,
    /// Sorted by tag.
    pub(super) cases: &'a [(Tag<'a>, Id)],
    pub(super) other_string: Id,
    /// For a member that is no string, and has no case.
    pub(super) no_string: Id,
    /// For an object without the key, and for any other value.
    pub(super) absent: Id,
}

/// A value that can be switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Tag<'a> {
    Text(&'a str),
    Whole(i64),
    /// `null`, `false` or `true`.
    Singleton(Kinds),
}

impl<'a> Object<'a> {
    pub(super) fn field(&self, key: &str) -> Option<&'a Field<'a>> {
        self.fields
            .binary_search_by_key(&key, |field| field.key)
            .ok()
            .map(|index| &self.fields[index])
    }

    /// Whether it says nothing of the keys that it does not name.
    pub(super) fn is_open(&self) -> bool {
        self.patterns.is_empty() && self.rest == Id::ANY
    }
}

impl<'a> ByTag<'a> {
    pub(super) fn case(&self, tag: Tag<'a>) -> Id {
        let other = if let Tag::Text(_) = tag { self.other_string } else { self.no_string };
        self.cases
            .binary_search_by_key(&tag, |case| case.0)
            .map_or(other, |index| self.cases[index].1)
    }
}

impl<'a> Tag<'a> {
    /// A long constant is no tag, since every switch would have a copy of it.
    pub(super) fn of(json: &Json<'a>) -> Option<Self> {
        const LONGEST: usize = 256;
        match json.data {
            Data::String(text) | Data::Number(text) if text.len() > LONGEST => None,
            Data::String(text) => Some(Tag::Text(text)),
            Data::Number(text) => Number::new(text).to_i128()?.try_into().ok().map(Tag::Whole),
            Data::Null | Data::Bool(_) => Some(Tag::Singleton(kinds_of(json))),
            Data::Array(_) | Data::Object(_) => None,
        }
    }

    fn size(self) -> usize {
        if let Tag::Text(text) = self { size_of_text(text.len()) } else { 0 }
    }
}

impl<'a> Step<'a> {
    /// Visits every node that the step refers to.
    pub(super) fn each_child(&self, mut visit: impl FnMut(Id)) {
        match *self {
            Step::Object(object) => {
                let nodes = object
                    .fields
                    .iter()
                    .map(|field| field.node)
                    .chain(object.patterns.iter().map(|pattern| pattern.1));
                nodes.chain([object.rest]).for_each(visit);
            }
            Step::Array(array) => {
                array.prefix.iter().chain(array.suffix).copied().chain([array.rest]).for_each(visit)
            }
            Step::Keys(id)
            | Step::Contains(id, _)
            | Step::Apply(id)
            | Step::Not(id)
            | Step::WhenPresent(_, id) => visit(id),
            Step::AnyOf(ids) | Step::OneOf(ids) | Step::Select(_, ids) => {
                ids.iter().copied().for_each(visit)
            }
            Step::ByKind(ids) => ids.iter().copied().for_each(visit),
            Step::If { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each(visit)
            }
            Step::ByTag(by) => by
                .cases
                .iter()
                .map(|case| case.1)
                .chain([by.other_string, by.no_string, by.absent])
                .for_each(visit),
            Step::Unmarked { body, members, elements, .. } => {
                [body, members, elements].into_iter().for_each(visit)
            }
            _ => {}
        }
    }

    /// The step with `replace` applied to each node that it applies to the value itself.
    pub(super) fn map_in_place(self, arena: &'a Bump, mut replace: impl FnMut(Id) -> Id) -> Self {
        let mut all = |ids: &[Id]| &*arena.alloc_slice_fill_iter(ids.iter().map(|&id| replace(id)));
        match self {
            Step::AnyOf(ids) => Step::AnyOf(all(ids)),
            Step::OneOf(ids) => Step::OneOf(all(ids)),
            Step::Select(selector, ids) => Step::Select(selector, all(ids)),
            Step::Apply(id) => Step::Apply(replace(id)),
            Step::Not(id) => Step::Not(replace(id)),
            Step::WhenPresent(key, id) => Step::WhenPresent(key, replace(id)),
            Step::ByKind(ids) => Step::ByKind(arena.alloc(ids.map(replace))),
            Step::If { condition, then, otherwise } => Step::If {
                condition: replace(condition),
                then: replace(then),
                otherwise: replace(otherwise),
            },
            Step::ByTag(by) => {
                let cases = arena
                    .alloc_slice_fill_iter(by.cases.iter().map(|&(tag, id)| (tag, replace(id))));
                let [other_string, no_string, absent] =
                    [by.other_string, by.no_string, by.absent].map(replace);
                Step::ByTag(arena.alloc(ByTag {
                    key: by.key,
                    cases,
                    other_string,
                    no_string,
                    absent,
                }))
            }
            Step::Unmarked { body, members, elements, keeps_marks } => {
                Step::Unmarked { body: replace(body), members, elements, keeps_marks }
            }
            other => other,
        }
    }

    /// Whether it refers to no node.
    pub(super) fn is_leaf(&self) -> bool {
        matches!(
            self,
            Step::Kinds(_)
                | Step::Whole
                | Step::Enum(_)
                | Step::Range(_)
                | Step::MultipleOf(_)
                | Step::Size(..)
                | Step::Pattern(_)
                | Step::Format(_)
                | Step::Unique
                | Step::Filled
                | Step::Host(_)
                | Step::Probe(_)
                | Step::Mark
        )
    }

    /// About what a copy of the step costs: one for itself and each child, and more for long text.
    pub(super) fn size(&self) -> usize {
        let mut size = 1 + self.text_size();
        self.each_child(|_| size += 1);
        size
    }

    /// The part of its [size](Step::size) that is for keys and constants.
    pub(super) fn text_size(&self) -> usize {
        let end = |end| match end {
            Bound::Included(number) | Bound::Excluded(number) => digits_size(number),
            Bound::Unbounded => 0,
        };
        match *self {
            Step::Enum(values) => size_of_text(values.iter().map(json_size).sum()),
            Step::Range(&(min, max)) => end(min) + end(max),
            Step::MultipleOf(divisor) => digits_size(divisor),
            Step::Object(object) => object.fields.iter().map(|it| size_of_text(it.key.len())).sum(),
            Step::WhenPresent(key, _) => size_of_text(key.len()),
            Step::ByTag(by) => {
                size_of_text(by.key.len()) + by.cases.iter().map(|it| it.0.size()).sum::<usize>()
            }
            _ => 0,
        }
    }
}

/// What `bytes` of text add to the [size](Step::size) of a step. Ordinary keys add nothing.
pub(super) fn size_of_text(bytes: usize) -> usize {
    bytes / 64
}

fn digits_size(number: Number<'_>) -> usize {
    size_of_text(number.as_text().map_or(0, str::len))
}
