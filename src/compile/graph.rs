//! The compiler's working graph: the IR without its origins, in forms closer to the machine's.

use std::ops::{Bound, Index};

use bumpalo::Bump;
use foldhash::HashMap;
use smallvec::SmallVec;
use tapeline_vm::{Bounds, Kinds, Measure, Number};

use super::facts::{Facts, kinds_of};
use super::interner::Interner;
use super::passes::{Pass, Passes};
use crate::ir::{FormatId, HostId, Ir, PatternId, SelectorId};
use crate::source::{Data, Json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id(u32);

impl Id {
    pub(super) const ANY: Self = Self(0);
    pub(super) const NEVER: Self = Self(1);
    /// Passes, and logs the value as evaluated.
    pub(super) const MARK: Self = Self(2);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) type Steps<'a> = SmallVec<[Step<'a>; 4]>;
pub(super) type Ids = SmallVec<[Id; 8]>;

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

/// What a node does besides giving a verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Effects {
    /// It can leave marks in the log of evaluated values.
    pub(super) marks: bool,
    /// It can reach a probe, so it must run as written.
    pub(super) probes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Raw,
    /// Seen again only through a cycle that consumes no data.
    Optimizing,
    Optimized,
    /// It turned out the same as this optimized node.
    Alias(Id),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node<'a> {
    pub(super) steps: &'a [Step<'a>],
    pub(super) effects: Effects,
    /// Nothing is known until the node is optimized.
    pub(super) facts: Facts,
    pub(super) state: State,
}

pub(super) struct Graph<'a> {
    pub(super) arena: &'a Bump,
    pub(super) ir: &'a Ir<'a>,
    pub(super) passes: Passes,
    pub(super) nodes: Vec<Node<'a>>,
    raw: Interner<'a>,
    optimized: Interner<'a>,
    /// What each node made by [`Graph::all_of`] is made of.
    parts: HashMap<Id, &'a [Id]>,
    /// How much more the passes may copy. It keeps compile time and code size linear in the schema's.
    growth: usize,
}

impl<'a> Index<Id> for Graph<'a> {
    type Output = Node<'a>;

    fn index(&self, id: Id) -> &Node<'a> {
        &self.nodes[id.index()]
    }
}

impl<'a> Graph<'a> {
    pub(super) fn new(arena: &'a Bump, ir: &'a Ir<'a>, passes: Passes) -> Self {
        let (nodes, raw, optimized, parts) = Default::default();
        let growth = 500 + 16 * ir.node_count();
        let mut graph = Self { arena, ir, passes, nodes, raw, optimized, parts, growth };
        for steps in [&[][..], &[Step::Kinds(Kinds::NONE)], &[Step::Mark]] {
            let id = graph.reserve(Effects::default());
            graph.settle(Some(id), steps);
            if let Err(vacancy) = graph.raw.find(steps) {
                graph.raw.insert(vacancy, steps, id);
            }
        }
        graph
    }

    /// A node whose steps are [set](Graph::set) later. Until then, it is taken to have `effects`.
    pub(super) fn reserve(&mut self, effects: Effects) -> Id {
        self.nodes.push(Node { steps: &[], effects, facts: Facts::UNKNOWN, state: State::Raw });
        Id(self.nodes.len() as u32 - 1)
    }

    pub(super) fn set(&mut self, id: Id, steps: &[Step<'a>]) {
        self.nodes[id.index()].steps = self.slice(steps);
    }

    /// The optimized node with `steps`: one that has them already, or else `spare`, or else a new one.
    pub(super) fn settle(&mut self, spare: Option<Id>, steps: &[Step<'a>]) -> Id {
        let shares = self.passes.has(Pass::Share);
        let vacancy = match (steps, self.optimized.find(steps)) {
            (&[Step::Apply(only)], _) if shares && self[only].state == State::Optimized => {
                return only;
            }
            (_, Ok(id)) => return id,
            (_, Err(vacancy)) => vacancy,
        };
        let id = spare.unwrap_or_else(|| self.reserve(Effects::default()));
        let steps = self.slice(steps);
        self.nodes[id.index()] = Node {
            steps,
            effects: self.effects(steps),
            facts: self.facts(steps),
            state: State::Optimized,
        };
        if shares {
            self.optimized.insert(vacancy, steps, id);
        }
        id
    }

    /// A node of `steps`, which is optimized when it is first needed.
    pub(super) fn add(&mut self, steps: &[Step<'a>]) -> Id {
        let shares = self.passes.has(Pass::Share);
        match steps {
            [] => return Id::ANY,
            [Step::Apply(id)] if shares => return *id,
            _ => {}
        }
        let vacancy = match self.raw.find(steps) {
            Ok(id) => return id,
            Err(vacancy) => vacancy,
        };
        let id = self.reserve(self.effects(steps));
        self.set(id, steps);
        if shares {
            self.raw.insert(vacancy, self[id].steps, id);
        }
        id
    }

    /// The node that applies each of `ids`.
    ///
    /// The same set gives the same node however it is put together, so merging recursive schemas ends.
    pub(super) fn all_of(&mut self, ids: impl IntoIterator<Item = Id>) -> Id {
        let ids: Ids = ids.into_iter().filter(|&id| id != Id::ANY).collect();
        if let [only] = ids[..] {
            return only;
        }
        let mut parts = Ids::new();
        for id in ids {
            parts.extend_from_slice(self.parts.get(&id).copied().unwrap_or(&[id]));
        }
        if !parts.iter().any(|&id| self[id].effects.probes) {
            // Descending, so that `Id::MARK` comes last.
            parts.sort_unstable_by(|a, b| b.cmp(a));
            parts.dedup();
        }
        match parts[..] {
            [] => Id::ANY,
            [only] => only,
            _ => {
                self.growth = self.growth.saturating_sub(parts.len());
                let id = self.add(&parts.iter().map(|&id| Step::Apply(id)).collect::<Steps<'a>>());
                let parts = self.slice(&parts);
                self.parts.insert(id, parts);
                id
            }
        }
    }

    /// Whether the passes may copy `size` more, which is then counted.
    pub(super) fn may_grow(&mut self, size: usize) -> bool {
        self.growth.checked_sub(size).map(|left| self.growth = left).is_some()
    }

    pub(super) fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// The step for an object with `fields`, whose keys are distinct.
    pub(super) fn object(
        &self,
        fields: &[Field<'a>],
        patterns: &[(PatternId, Id)],
        rest: Id,
    ) -> Step<'a> {
        let fields = self.arena.alloc_slice_copy(fields);
        fields.sort_unstable_by_key(|field| field.key);
        Step::Object(self.arena.alloc(Object { fields, patterns: self.slice(patterns), rest }))
    }

    /// The nodes of those of `patterns` that match `key`, unless a search takes too long to do now.
    pub(super) fn matching(&self, patterns: &[(PatternId, Id)], key: &str) -> Option<Ids> {
        let matches = |&(pattern, node): &(PatternId, Id)| {
            self.ir[pattern].is_match(key).map(|found| found.then_some(node)).transpose()
        };
        patterns.iter().filter_map(matches).collect::<Result<_, _>>().ok()
    }

    pub(super) fn effects(&self, steps: &[Step<'a>]) -> Effects {
        let mut effects = Effects::default();
        for step in steps {
            let leaks = !matches!(step, Step::Unmarked { keeps_marks: false, .. });
            effects.marks |= matches!(step, Step::Mark);
            effects.probes |= matches!(step, Step::Probe(_));
            step.each_child(|child| {
                effects.marks |= leaks && self[child].effects.marks;
                effects.probes |= self[child].effects.probes;
            });
        }
        effects
    }

    pub(super) fn has_effects(&self, id: Id) -> bool {
        self[id].effects != Effects::default()
    }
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
    pub(super) fn of(json: &Json<'a>) -> Option<Self> {
        match json.data {
            Data::String(text) => Some(Tag::Text(text)),
            Data::Number(text) => Number::new(text).to_i128()?.try_into().ok().map(Tag::Whole),
            Data::Null | Data::Bool(_) => Some(Tag::Singleton(kinds_of(json))),
            Data::Array(_) | Data::Object(_) => None,
        }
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
        self.domain().is_some_and(|_| self.size() == 1)
            || matches!(
                self,
                Step::Kinds(_)
                    | Step::Enum(_)
                    | Step::Filled
                    | Step::Host(_)
                    | Step::Probe(_)
                    | Step::Mark
            )
    }

    /// About what a copy of the step adds to the program.
    pub(super) fn size(&self) -> usize {
        let mut size = 1;
        self.each_child(|_| size += 1);
        size
    }
}
