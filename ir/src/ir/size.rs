//! About how many bytes it takes to write out a node, without the nodes that it applies.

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
        let keys = |pairs: &[(&str, _)]| pairs.iter().map(|it| text_size(it.0)).sum::<usize>();
        let own = match *check {
            Check::Test(Test::Enum(values)) => values.iter().map(json_size).sum(),
            Check::Test(Test::Bound { limit: number, .. } | Test::MultipleOf(number)) => {
                number.as_text().map_or(0, str::len)
            }
            Check::Test(Test::Pattern(id)) => self[id].source().len(),
            Check::Test(_) => 0,
            Check::Required { keys, .. } => keys.iter().copied().map(text_size).sum(),
            Check::Members(members) => {
                let patterns = members.patterns.iter().map(|it| text_size(self[it.0].source()));
                keys(members.named) + patterns.sum::<usize>()
            }
            Check::WhenPresent { key, .. } => key.len(),
            // Each case spells out the key.
            Check::Tagged { key, cases } => key.len() * cases.len() + keys(cases),
            _ => Self::ITEM_SIZE * (check.in_place().len() + check.nested().len()),
        };
        Self::ITEM_SIZE + own
    }
}

fn text_size(text: &str) -> usize {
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
