//! The base of a schema with a discriminator: its other rules, without the choice.
//!
//! A subtype that extends the schema gets the base, since the choice is already made by then.

use foldhash::{HashMap, HashSet};
use tapeline_ir::{Check, Node, NodeId, Rule};

use super::Choice;
use crate::{Lowering, Result};

#[derive(Default)]
pub(super) struct Bases<'a> {
    /// By the node with the discriminator.
    bases: HashMap<NodeId, NodeId>,
    /// Pairs of a node with a discriminator, and one of its options that extends it.
    extensions: HashSet<(NodeId, NodeId)>,
    /// By subtype and property, the tags that the `mapping` of a parent gives it.
    inherited_tags: HashMap<(NodeId, &'a str), Vec<&'a str>>,
    visited: usize,
}

impl<'a> Bases<'a> {
    /// Adds the base of each choice, and has its subtypes extend that.
    pub(super) fn split(cx: &mut Lowering<'a, '_>, choices: &[Choice<'a>]) -> Result<Self> {
        let mut this = Self::default();
        for choice in choices {
            let node = cx.ir[choice.node];
            let rules: Vec<_> =
                node.rules.iter().filter(|rule| !choice.replaces(rule)).copied().collect();
            let base = Node { rules: cx.slice(&rules), name: None, ..node };
            this.bases.insert(choice.node, cx.ir.add(base));
        }
        for choice in choices {
            for option in choice.options().collect::<HashSet<_>>() {
                this.redirect(cx, option, choice.node);
                cx.check_growth_by(this.visited, "discriminators", choice.origin)?;
            }
            for &(tag, target) in &choice.mapping {
                if this.extends(target.node, choice) {
                    this.inherited_tags.entry((target.node, choice.key)).or_default().push(tag);
                }
            }
        }
        Ok(this)
    }

    pub(super) fn of(&self, choice: &Choice<'_>) -> NodeId {
        self.bases[&choice.node]
    }

    /// What `choice` applies when it picks `option`, which may be its own schema.
    pub(super) fn applied(&self, option: NodeId, choice: &Choice<'_>) -> NodeId {
        if option == choice.node { self.of(choice) } else { option }
    }

    pub(super) fn extends(&self, option: NodeId, choice: &Choice<'_>) -> bool {
        self.extensions.contains(&(choice.node, option))
    }

    pub(super) fn inherited_tags(&self, subtype: NodeId, key: &'a str) -> &[&'a str] {
        self.inherited_tags.get(&(subtype, key)).map_or(&[], Vec::as_slice)
    }

    /// Redirects the references by which `option` extends `parent` to the base of that.
    fn redirect(&mut self, cx: &mut Lowering<'_, '_>, option: NodeId, parent: NodeId) {
        let base = self.bases[&parent];
        let (mut left, mut seen) = (vec![option], HashSet::default());
        while let Some(id) = left.pop() {
            if !seen.insert(id) || id == parent || id == base {
                continue;
            }
            let node = cx.ir[id];
            left.extend(node.parts().chain(self.bases.get(&id).copied()));
            let is_extension =
                |rule: &Rule<'_>| matches!(rule.check, Check::Ref(target) if target == parent);
            if let Some(index) = node.rules.iter().position(is_extension) {
                let rules = cx.arena.alloc_slice_copy(node.rules);
                rules[index].check = Check::Ref(base);
                cx.ir.set(id, Node { rules, ..node });
            }
        }
        self.visited += seen.len();
        if seen.contains(&parent) || seen.contains(&base) {
            self.extensions.insert((parent, option));
        }
    }
}
