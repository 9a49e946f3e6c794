//! The checks that a rule can make, and what each says by itself about types.
//!
//! As in JSON Schema, a check about one type passes the values of every other type.

use smallvec::{SmallVec, smallvec};
pub use tapeline_vm::Measure;
use tapeline_vm::Number;

use super::{FormatId, HostId, Ir, Node, NodeId, PatternId, SelectorId, Types};
use crate::source::Json;

#[derive(Clone, Copy, Debug)]
pub enum Check<'a> {
    /// Applies no other node.
    Test(Test<'a>),

    /// An object has each of `keys`; with `filled`, also with a value that passes [`Test::Filled`].
    Required {
        keys: &'a [&'a str],
        filled: bool,
    },
    Members(&'a Members<'a>),
    /// Each key of an object, as a string, passes the node.
    Keys(NodeId),
    /// If an object has `key`, the object passes `then`.
    WhenPresent {
        key: &'a str,
        then: NodeId,
    },
    /// If an object has a string at `key`, that names one of `cases`, and the object passes it.
    Tagged {
        key: &'a str,
        cases: &'a [(&'a str, NodeId)],
    },
    /// The node applies to each member that no [`Members`] evaluated, here or in a node that was
    /// applied in place and passed. It evaluates them in turn.
    UnevaluatedMembers(NodeId),

    Elements(&'a Elements<'a>),
    Contains(Contains),
    /// As `UnevaluatedMembers`, for the elements left by [`Elements`] and [`Contains`].
    UnevaluatedElements(NodeId),

    /// The value passes a node that is written elsewhere. Keyword locations go on from its top.
    Ref(NodeId),
    AllOf(&'a [NodeId]),
    /// With no branches, nothing passes. Of the branches that hold probes, all are run.
    AnyOf(&'a [NodeId]),
    OneOf(&'a [NodeId]),
    Not(NodeId),
    If {
        condition: NodeId,
        then: Option<NodeId>,
        otherwise: Option<NodeId>,
    },
    /// The value passes the one of `cases` that the selector picks.
    Select {
        selector: SelectorId,
        cases: &'a [NodeId],
    },

    /// Asks the run's observer, giving it this number, which is below 2^24, and the value.
    ///
    /// Front ends never make one. Explanations and tools add them to a copy of the graph, to learn what
    /// applies where, or to decide for themselves, as when following a link. A node from which a probe can
    /// be reached runs as written: rule by rule (the `Unevaluated` ones last), members and elements in
    /// the record's order, up to the first failure.
    Probe(u32),
}

/// A check on the value alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test<'a> {
    /// Nothing passes.
    Never,
    Type(Types),
    /// The value equals one of these.
    Enum(&'a [Json<'a>]),
    /// A number is at least, or at most, `limit`.
    Bound {
        side: Side,
        exclusive: bool,
        limit: Number<'a>,
    },
    MultipleOf(Number<'a>),
    /// A string, array or object measures at least, or at most, `limit`.
    Size {
        measure: Measure,
        side: Side,
        limit: u64,
    },
    Pattern(PatternId),
    Format(FormatId),
    /// No two elements of an array are equal.
    Unique,
    /// The value is not `false`, `[]`, `{}`, or a string of nothing but ECMAScript white space.
    Filled,
    Host(HostId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Min,
    Max,
}

/// The nodes that an object's values pass. Each member that gets one counts as evaluated.
///
/// A key is forbidden by giving it a node that nothing passes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Members<'a> {
    /// By distinct keys.
    pub named: &'a [(&'a str, NodeId)],
    /// For every key that matches, named or not.
    pub patterns: &'a [(PatternId, NodeId)],
    /// For every key, named or not. With this, no key is left for `rest`.
    pub all: Option<NodeId>,
    /// For the keys that get no other node. Absent, open and closed are three different states.
    pub rest: Option<NodeId>,
}

/// The nodes that an array's elements pass. Each element that gets one counts as evaluated.
///
/// This demands no length. In a short array, `prefix` takes its elements first, then `suffix`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Elements<'a> {
    pub prefix: &'a [NodeId],
    /// For the elements between the two.
    pub rest: Option<NodeId>,
    pub suffix: &'a [NodeId],
}

/// From `min` to `max` of an array's elements pass `node`.
#[derive(Clone, Copy, Debug)]
pub struct Contains {
    pub node: NodeId,
    pub min: u64,
    pub max: Option<u64>,
    /// Whether those elements count as evaluated.
    pub evaluates: bool,
}

impl Elements<'_> {
    /// The node for the element at `index` of an array of `length`.
    pub fn node_at(&self, index: usize, length: usize) -> Option<NodeId> {
        let suffix_start = length.saturating_sub(self.suffix.len()).max(self.prefix.len());
        let in_suffix = || self.suffix.get(index.checked_sub(suffix_start)?);
        self.prefix.get(index).or_else(in_suffix).copied().or(self.rest)
    }
}

impl<'a> From<Test<'a>> for Check<'a> {
    fn from(test: Test<'a>) -> Self {
        Check::Test(test)
    }
}

impl Check<'_> {
    /// The nodes that this may apply to the value itself.
    #[inline]
    pub fn in_place(&self) -> SmallVec<[NodeId; 4]> {
        match *self {
            Check::Ref(node) | Check::Not(node) | Check::WhenPresent { then: node, .. } => {
                smallvec![node]
            }
            Check::AllOf(nodes)
            | Check::AnyOf(nodes)
            | Check::OneOf(nodes)
            | Check::Select { cases: nodes, .. } => nodes.into(),
            Check::If { condition, then, otherwise } => {
                [Some(condition), then, otherwise].into_iter().flatten().collect()
            }
            Check::Tagged { cases, .. } => cases.iter().map(|case| case.1).collect(),
            _ => SmallVec::new(),
        }
    }

    /// The nodes that this may apply to keys, members or elements of the value.
    #[inline]
    pub fn nested(&self) -> SmallVec<[NodeId; 4]> {
        match *self {
            Check::Keys(node)
            | Check::UnevaluatedMembers(node)
            | Check::UnevaluatedElements(node) => smallvec![node],
            Check::Contains(contains) => smallvec![contains.node],
            Check::Members(members) => {
                let (named, patterns) = (
                    members.named.iter().map(|named| named.1),
                    members.patterns.iter().map(|pattern| pattern.1),
                );
                named.chain(patterns).chain(members.all).chain(members.rest).collect()
            }
            Check::Elements(elements) => elements
                .prefix
                .iter()
                .chain(&elements.rest)
                .chain(elements.suffix)
                .copied()
                .collect(),
            _ => SmallVec::new(),
        }
    }
}

impl Node<'_> {
    /// Whether its own rules pass nothing but objects.
    pub fn demands_object(&self) -> bool {
        self.checks().any(|check| matches!(check, Check::Test(Test::Type(Types::OBJECT))))
    }

    /// Whether its own rules pass an object only if it has a string at `key`.
    pub fn demands_tag(&self, ir: &Ir<'_>, key: &str) -> bool {
        let is_tag = |&(name, id): &(&str, NodeId)| {
            name == key && ir[id].only_types() == Some(Types::STRING)
        };
        let has = |wanted: &dyn Fn(&Check<'_>) -> bool| self.checks().any(wanted);
        has(&|check| matches!(check, Check::Required { keys, .. } if keys.contains(&key)))
            && has(
                &|check| matches!(check, Check::Members(members) if members.named.iter().any(is_tag)),
            )
    }

    /// Whether it is marked as nullable, and yet has a rule that may fail null.
    pub fn may_fail_intended_null(&self) -> bool {
        self.is_nullable && self.checks().any(Check::may_fail_null)
    }

    /// The types that it passes, if it asks nothing else of a value.
    pub fn only_types(&self) -> Option<Types> {
        self.checks().try_fold(Types::ALL, |types, check| match check {
            Check::Test(test @ (Test::Type(_) | Test::Never)) => Some(types & test.admitted()),
            _ => None,
        })
    }
}

impl Test<'_> {
    /// The types of the values that may pass.
    pub fn admitted(self) -> Types {
        match self {
            Test::Never => Types::NONE,
            Test::Type(types) => types,
            Test::Enum(values) => {
                values.iter().fold(Types::NONE, |types, value| types | Types::of_json(value))
            }
            _ => Types::ALL,
        }
    }
}

impl Check<'_> {
    pub fn may_fail_null(&self) -> bool {
        match *self {
            Check::Test(test @ (Test::Type(_) | Test::Enum(_))) => {
                !test.admitted().meets(Types::NULL)
            }
            _ => self.subject().meets(Types::NULL),
        }
    }

    /// The one type of value that it is about, or all if it is about no single one.
    pub fn subject(&self) -> Types {
        match *self {
            Check::Test(Test::Bound { .. } | Test::MultipleOf(_)) => Types::NUMBER,
            Check::Test(Test::Size { measure, .. }) => match measure {
                Measure::CodePoints | Measure::Utf16Units => Types::STRING,
                Measure::Elements => Types::ARRAY,
                Measure::Members => Types::OBJECT,
            },
            Check::Test(Test::Pattern(_) | Test::Format(_)) => Types::STRING,
            Check::Test(Test::Unique)
            | Check::Elements(_)
            | Check::Contains(_)
            | Check::UnevaluatedElements(_) => Types::ARRAY,
            Check::Required { .. }
            | Check::Members(_)
            | Check::Keys(_)
            | Check::WhenPresent { .. }
            | Check::Tagged { .. }
            | Check::UnevaluatedMembers(_) => Types::OBJECT,
            _ => Types::ALL,
        }
    }
}
