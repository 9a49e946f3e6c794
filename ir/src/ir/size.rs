//! The size of a node: about how many bytes it takes to write out, without the nodes that it applies.
//!
//! Budgets on reading and copying schemas are charged by it.

use super::{Check, Ir, Node, Test};
use crate::source::{Data, Json};
use crate::stack::recurse;

impl Ir<'_> {
    /// What a value, a key or a subschema counts for beside its text.
    pub const ITEM_SIZE: usize = 16;

    pub fn size(&self, node: &Node<'_>) -> usize {
        let notes = node.annotations.iter().map(|it| text_size(it.keyword) + json_size(it.value));
        let checks = node.checks().map(|check| self.check_size(check));
        notes.chain(checks).chain(node.name.map(str::len)).sum()
    }

    pub fn check_size(&self, check: &Check<'_>) -> usize {
        let elsewhere = match *check {
            Check::Test(Test::Enum(values)) => values.iter().map(json_size).sum(),
            Check::Test(Test::Pattern(id)) => self[id].source().len(),
            Check::Members(members) => {
                members.patterns.iter().map(|it| self[it.0].source().len()).sum()
            }
            _ => 0,
        };
        check.cost(|bytes| Self::ITEM_SIZE + bytes) + elsewhere
    }
}

impl Check<'_> {
    /// The sum of `item` over the check itself and each key or node that it lists, given the bytes of
    /// text that each has. Constants and the text of patterns are left out.
    pub fn cost(&self, item: impl Fn(usize) -> usize) -> usize {
        let listed = match *self {
            Check::Test(Test::Bound { limit: number, .. } | Test::MultipleOf(number)) => {
                return item(number.as_text().map_or(0, str::len));
            }
            Check::WhenPresent { key, .. } => return item(key.len()),
            Check::Required { keys, .. } => keys.iter().map(|key| item(key.len())).sum(),
            Check::Members(members) => {
                let named = members.named.iter().map(|it| item(it.0.len()));
                named.sum::<usize>() + item(0) * members.patterns.len()
            }
            // Each case spells out the key.
            Check::Tagged { key, cases } => {
                cases.iter().map(|it| item(key.len() + it.0.len())).sum()
            }
            _ => item(0) * (self.in_place().len() + self.nested().len()),
        };
        item(0) + listed
    }
}

pub(super) fn text_size(text: &str) -> usize {
    Ir::ITEM_SIZE + text.len()
}

pub fn json_size(json: &Json<'_>) -> usize {
    let members = json.as_object().unwrap_or_default().iter();
    let parts = match json.data {
        Data::Null | Data::Bool(_) => 0,
        Data::Number(text) | Data::String(text) => text.len(),
        Data::Array(elements) => recurse(|| elements.iter().map(json_size).sum()),
        Data::Object(_) => recurse(|| members.map(|it| it.key.len() + json_size(&it.value)).sum()),
    };
    Ir::ITEM_SIZE + parts
}
