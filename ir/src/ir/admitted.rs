//! The types of the values that each node may pass.

use std::ops::Index;

use super::{Check, Ir, Measure, Node, NodeId, Test, Types};
use crate::stack::recurse;

/// For each node, a set that has the type of every value that passes it, and maybe more.
pub struct Admitted(Vec<Option<Types>>);

impl Admitted {
    pub fn of(ir: &Ir<'_>) -> Self {
        let mut admitted = Self(vec![None; ir.node_count()]);
        for id in ir.ids() {
            admitted.node(ir, id);
        }
        admitted
    }

    fn node(&mut self, ir: &Ir<'_>, id: NodeId) -> Types {
        if let Some(types) = self.0[id.index()] {
            return types;
        }
        // What a cycle finds when it comes back here.
        self.0[id.index()] = Some(Types::ALL);
        let narrow = |types, check| types & self.check(ir, check);
        let types = recurse(|| ir[id].checks().fold(Types::ALL, narrow));
        self.0[id.index()] = Some(types);
        types
    }

    fn check(&mut self, ir: &Ir<'_>, check: &Check<'_>) -> Types {
        let mut of = |id| self.node(ir, id);
        match *check {
            Check::Test(test) => test.admitted(),
            Check::Ref(id) => of(id),
            Check::AllOf(ids) => ids.iter().fold(Types::ALL, |types, &id| types & of(id)),
            Check::AnyOf(ids) | Check::OneOf(ids) | Check::Select { cases: ids, .. } => {
                ids.iter().fold(Types::NONE, |types, &id| types | of(id))
            }
            Check::If { condition, then, otherwise } => {
                let met = of(condition) & then.map_or(Types::ALL, &mut of);
                met | otherwise.map_or(Types::ALL, of)
            }
            Check::Not(id) => ir[id].only_types().map_or(Types::ALL, |types| !types),
            _ => Types::ALL,
        }
    }
}

impl Index<NodeId> for Admitted {
    type Output = Types;

    fn index(&self, id: NodeId) -> &Types {
        self.0[id.index()].as_ref().unwrap_or(&Types::ALL)
    }
}

impl Node<'_> {
    /// Whether its own rules pass only objects with a string at `key`.
    pub fn demands_tag(&self, ir: &Ir<'_>, key: &str) -> bool {
        let is_tag = |&(name, id): &(&str, NodeId)| {
            name == key && ir[id].only_types() == Some(Types::STRING)
        };
        let has = |wanted: &dyn Fn(&Check<'_>) -> bool| self.checks().any(wanted);
        has(&|check| matches!(check, Check::Test(Test::Type(Types::OBJECT))))
            && has(&|check| matches!(check, Check::Required { keys, .. } if keys.contains(&key)))
            && has(
                &|check| matches!(check, Check::Members(members) if members.named.iter().any(is_tag)),
            )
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
