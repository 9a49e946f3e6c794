//! Decides which nodes are functions, and which are emitted where they are used.

use std::collections::VecDeque;

use tapeline_vm::{Assembler, Label};

use super::Site;
use crate::compile::graph::{Graph, Id, Ids};
use crate::compile::passes::Pass;
use crate::compile::step::Step;

/// A node of up to this size, with all that it refers to, is copied to each use.
const SMALL: usize = 12;
/// A node beyond this size is not, even if its children need no code.
const LARGE: usize = 128;
/// A node takes a few registers before it reaches the next, and a register's number is one byte.
const MOST_REGISTERS: u32 = 200;
const MOST_DEPTH: u32 = 48;

pub(super) struct Functions {
    /// How many steps refer to each node. An entry counts for two, as it is a function anyway.
    uses: Vec<u32>,
    labels: Vec<Option<Label>>,
    pending: VecDeque<(Id, Label)>,
}

impl Functions {
    /// Optimizes all that `entries` reach, and counts its uses.
    pub(super) fn plan(graph: &mut Graph<'_>, entries: &[Id]) -> Self {
        let mut uses = Vec::<u32>::new();
        let mut pending = [entries, entries].concat();
        while let Some(id) = pending.pop() {
            let id = graph.resolve(id);
            uses.resize(graph.nodes.len(), 0);
            uses[id.index()] += 1;
            if uses[id.index()] == 1 {
                graph[id]
                    .steps
                    .iter()
                    .for_each(|step| pending.extend(emitted_children(graph, step)));
            }
        }
        Self { labels: vec![None; uses.len()], uses, pending: VecDeque::new() }
    }

    /// Whether to emit `id` here. A node that is not small is inlined at most once, so code stays linear.
    pub(super) fn inlines(&mut self, graph: &Graph<'_>, id: Id, site: Site) -> bool {
        let has_room =
            is_leaf(graph, id) || (site.free <= MOST_REGISTERS && site.depth < MOST_DEPTH);
        let mut is_only_use = || std::mem::replace(&mut self.uses[id.index()], 2) == 1;
        graph.passes.has(Pass::Inline)
            && has_room
            && (is_only_use() || budget_after(graph, id, SMALL).is_some())
    }

    /// The label of the function for `id`, which is emitted later if it has not been.
    pub(super) fn label(&mut self, id: Id, asm: &mut Assembler) -> Label {
        *self.labels[id.index()].get_or_insert_with(|| {
            let label = asm.label();
            self.pending.push_back((id, label));
            label
        })
    }

    pub(super) fn next(&mut self) -> Option<(Id, Label)> {
        self.pending.pop_front()
    }
}

/// The nodes of `step`, once for each time that their code is emitted: a table shares it between cases.
fn emitted_children(graph: &mut Graph<'_>, step: &Step<'_>) -> Ids {
    let (mut children, mut apart) = (Ids::new(), Ids::new());
    match step {
        Step::Object(object) => {
            children.extend(object.fields.iter().map(|field| field.node));
            apart.extend(object.patterns.iter().map(|pattern| pattern.1).chain([object.rest]));
        }
        Step::ByKind(_) | Step::ByTag(_) | Step::Select(..) => {
            step.each_child(|child| children.push(child))
        }
        _ => step.each_child(|child| apart.push(child)),
    }
    children.iter_mut().for_each(|child| *child = graph.resolve(*child));
    children.sort_unstable();
    children.dedup();
    children.extend(apart);
    children
}

pub(super) fn is_leaf(graph: &Graph<'_>, id: Id) -> bool {
    graph[id].steps.len() <= SMALL && graph[id].steps.iter().all(Step::is_leaf)
}

/// What is left of `budget` after the code for `id`, if it fits. A recursive node never does.
fn budget_after(graph: &Graph<'_>, id: Id, budget: usize) -> Option<usize> {
    if graph[id].size > LARGE && !is_leaf(graph, id) {
        return None;
    }
    graph[id].steps.iter().try_fold(budget, |budget, step| {
        // All copies of an enum share one set.
        let text = if let Step::Enum(_) = step { 0 } else { step.text_size() };
        let mut left = budget.checked_sub(1 + text);
        if let Step::Object(object) = step {
            left = left?.checked_sub(object.fields.len());
        }
        step.each_child(|child| {
            let child = graph.resolved(child);
            if !(graph[child].facts.is_exact() && graph.passes.has(Pass::Masks)) {
                left = left.and_then(|left| budget_after(graph, child, left));
            }
        });
        left
    })
}
