//! Gives the definitions of an export distinct names.

use foldhash::HashMap;
use tapeline_ir::{Ir, Node, NodeId};

/// A longer name is not kept, as each reference repeats it.
pub(crate) const LONGEST_NAME: usize = 256;

/// The names in use, each with the last number that was put after it.
#[derive(Default)]
pub(super) struct Names(HashMap<String, usize>);

impl Names {
    /// `wanted`, numbered if it is taken.
    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let number = self.0.entry(wanted.to_owned()).or_default();
            *number += 1;
            name = format!("{wanted}{number}");
        }
        self.0.insert(name.clone(), 1);
        name
    }

    /// Names each of `ids` as `spell` says. Those that keep the author's name choose first.
    pub(super) fn assign(
        &mut self,
        ir: &Ir<'_>,
        ids: &[NodeId],
        spell: impl Fn(NodeId) -> String,
    ) -> HashMap<NodeId, String> {
        let (mut names, mut others) = (HashMap::default(), Vec::new());
        for (id, wanted) in ids.iter().map(|&id| (id, spell(id))) {
            if ir[id].name == Some(&wanted) && !self.0.contains_key(&wanted) {
                names.insert(id, self.fresh(&wanted));
            } else {
                others.push((id, wanted));
            }
        }
        names.extend(others.into_iter().map(|(id, wanted)| (id, self.fresh(&wanted))));
        names
    }
}

/// What the author called a node, if that can be kept.
pub(super) fn given_name<'a>(node: &Node<'a>) -> Option<&'a str> {
    node.name.filter(|name| name.len() <= LONGEST_NAME)
}

/// What the author called a node, or else the last key on the way to it that tells something.
pub(crate) fn label(node: &Node<'_>) -> String {
    const LONGEST: usize = 64;
    if let Some(name) = given_name(node) {
        return name.to_owned();
    }
    let key = node
        .origin
        .keys_back()
        .find(|key| key.len() <= LONGEST && key.contains(char::is_alphabetic));
    key.map_or("shared".into(), String::from)
}
