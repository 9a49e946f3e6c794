//! What a node asks of an object's keys, seen through references, unions and switches.

use foldhash::HashMap;
use tapeline_ir::budget::Budget;
use tapeline_ir::stack::recurse;
use tapeline_vm::{Kind, Kinds};

use super::graph::{Graph, Id};
use super::step::{Object, Step, size_of_text};

/// What holds of every object that passes a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Keys<'a> {
    /// Sorted by name.
    pub(super) named: &'a [Key<'a>],
    /// Whether it has no other keys.
    pub(super) is_closed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub(super) name: &'a str,
    pub(super) required: bool,
    /// Whether its value may be checked by a loop of its own. This only serves to estimate costs.
    pub(super) has_loop: bool,
}

/// Finds the [`Keys`] of the nodes of a graph that is optimized already.
pub(super) struct KeyAnalysis<'g, 'a> {
    graph: &'g Graph<'a>,
    known: HashMap<Id, Keys<'a>>,
    /// How many more keys may be copied. Once it is spent, nothing is known of further nodes.
    budget: Budget,
}

impl<'g, 'a> KeyAnalysis<'g, 'a> {
    pub(super) fn new(graph: &'g Graph<'a>) -> Self {
        Self { graph, known: HashMap::default(), budget: Graph::growth_for(graph.ir) }
    }

    /// Whether the keys of `all` may be copied, which is then counted.
    pub(super) fn may_copy(&mut self, all: &[Keys<'a>]) -> bool {
        let names = all.iter().flat_map(|keys| keys.named).map(|key| key.name);
        self.may_copy_names(names)
    }

    fn may_copy_names(&mut self, names: impl Iterator<Item = &'a str>) -> bool {
        self.budget.spend_with(|| names.map(|name| 1 + size_of_text(name.len())).sum())
    }

    /// Nothing is known of a node that reaches a probe, since it must run even if it fails.
    pub(super) fn of(&mut self, id: Id) -> Keys<'a> {
        let id = self.graph.resolved(id);
        if let Some(&keys) = self.known.get(&id) {
            return keys;
        }
        // This is also what a cycle finds.
        self.known.insert(id, Keys::default());
        if self.graph[id].effects.probes {
            return Keys::default();
        }
        let steps = self.graph.optimized_steps(id).iter();
        let parts: Vec<_> = recurse(|| steps.filter_map(|step| self.of_step(step)).collect());
        let is_closed = parts.iter().any(|part| part.is_closed);
        let keys = self.joined(&parts, 1, is_closed);
        self.known.insert(id, keys);
        keys
    }

    fn of_step(&mut self, step: &Step<'a>) -> Option<Keys<'a>> {
        Some(match *step {
            Step::Object(object) => self.of_object(object),
            Step::Apply(id) | Step::Unmarked { body: id, .. } => self.of(id),
            Step::ByKind(cases) => self.of(cases[Kind::Object as usize]),
            Step::If { then, otherwise, .. } => self.of_any(vec![then, otherwise]),
            Step::AnyOf(_) | Step::OneOf(_) | Step::ByTag(_) | Step::Select(..) => {
                let mut cases = Vec::new();
                step.each_child(|case| cases.push(case));
                self.of_any(cases)
            }
            _ => return None,
        })
    }

    fn of_object(&mut self, object: &Object<'a>) -> Keys<'a> {
        if !self.may_copy_names(object.fields.iter().map(|field| field.key)) {
            return Keys::default();
        }
        let graph = self.graph;
        let named = graph.arena.alloc_slice_fill_iter(object.fields.iter().map(|field| Key {
            name: field.key,
            required: field.required,
            has_loop: has_loop(graph, field.node),
        }));
        Keys { named, is_closed: graph.is_closed(object) }
    }

    /// For an object that passes at least one of `ids`.
    fn of_any(&mut self, mut ids: Vec<Id>) -> Keys<'a> {
        ids.retain(|&id| self.graph[self.graph.resolved(id)].facts.accepts.has(Kind::Object));
        let parts: Vec<_> = ids.into_iter().map(|id| self.of(id)).collect();
        self.joined(&parts, parts.len(), parts.iter().all(|part| part.is_closed))
    }

    /// The keys of all `parts`. One is required if at least `quorum` of them require it.
    fn joined(&mut self, parts: &[Keys<'a>], quorum: usize, is_closed: bool) -> Keys<'a> {
        if let [only] = parts {
            return *only;
        }
        if !self.may_copy(parts) {
            return Keys::default();
        }
        let mut all: Vec<Key<'a>> = parts.iter().flat_map(|part| part.named).copied().collect();
        all.sort_by_key(|key| key.name);
        let join = |same: &[Key<'a>]| Key {
            name: same[0].name,
            required: same.iter().filter(|key| key.required).count() >= quorum,
            has_loop: same.iter().any(|key| key.has_loop),
        };
        let named: Vec<_> = all.chunk_by(|a, b| a.name == b.name).map(join).collect();
        Keys { named: self.graph.slice(&named), is_closed }
    }
}

/// Whether `id` has to look inside some containers, and not just at their kind or size.
fn has_loop(graph: &Graph<'_>, id: Id) -> bool {
    let node = &graph[graph.resolved(id)];
    (node.facts.accepts & !node.facts.passes).meets(Kinds::OBJECT | Kinds::ARRAY)
        && !node.steps.iter().take(4).all(Step::is_leaf)
}
