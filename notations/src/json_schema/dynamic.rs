//! Resolves `$dynamicRef` and `$recursiveRef` while compiling.
//!
//! They are first lowered like `$ref`. Where several resources offer the anchor that one names, every
//! node that leads to it is then copied once per dynamic scope, so that no scope is left for run time.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::{Origin, SourceId, Span};
use tapeline_ir::{Check, Copies, Ir, Node, NodeId, Rule};

use super::registry::ResourceId;
use crate::{Lowering, Result};

/// What lowering has seen of dynamic anchors and references.
#[derive(Default)]
pub(super) struct Dynamic<'a> {
    /// The anchor that each dynamic reference names, by where it is written.
    references: HashMap<(SourceId, Span), &'a str>,
    anchors: HashMap<ResourceId, Vec<(&'a str, NodeId)>>,
    /// The resource of each node that lies in one with dynamic anchors.
    resources: HashMap<NodeId, ResourceId>,
}

/// For each anchor name, in order, its node in the outermost resource entered so far that has it.
type Scope<'a> = Rc<[(&'a str, NodeId)]>;

impl<'a> Dynamic<'a> {
    pub(super) fn note_reference(&mut self, at: Origin<'_>, anchor: &'a str) {
        self.references.insert((at.source, at.span), anchor);
    }

    pub(super) fn note_anchor(&mut self, resource: ResourceId, name: &'a str, node: NodeId) {
        self.anchors.entry(resource).or_default().push((name, node));
    }

    pub(super) fn note_resource(&mut self, node: NodeId, resource: ResourceId) {
        self.resources.insert(node, resource);
    }

    /// The root of a graph in which every dynamic reference leads where its scope says.
    pub(super) fn resolve(mut self, cx: &mut Lowering<'a, '_>, root: NodeId) -> Result<NodeId> {
        self.keep_ambiguous();
        if self.references.is_empty() {
            return Ok(root);
        }
        let varies = self.leading_to_references(&cx.ir);
        let (mut scopes, mut copies) = (Scopes::new(), Copies::default());
        let new_root = copies.of(&mut cx.ir, root, scopes.enter(0, root, &self));
        while let Some((original, scope, copy)) = copies.unfilled() {
            let node = cx.ir[original];
            cx.check_growth_by(scopes.size, "dynamic references", node.origin)?;
            let rules = cx.arena.alloc_slice_copy(node.rules);
            for rule in rules.iter_mut() {
                let anchor = self.anchor_of(rule);
                if let Some(target) = anchor.and_then(|name| bound(&scopes.all[scope], name)) {
                    rule.check = Check::Ref(target);
                }
                rule.check = rule.check.map_nodes(cx.arena, |next| match varies[next.index()] {
                    true => copies.of(&mut cx.ir, next, scopes.enter(scope, next, &self)),
                    false => next,
                });
            }
            cx.set_copy(copy, Node { rules, ..node })?;
        }
        Ok(new_root)
    }

    /// The name that `rule` looks up in its scope, if it is a dynamic reference.
    fn anchor_of(&self, rule: &Rule<'_>) -> Option<&'a str> {
        let name = self.references.get(&(rule.origin.source, rule.origin.span));
        name.copied().filter(|_| matches!(rule.check, Check::Ref(_)))
    }

    /// Forgets the names that no reference uses, and those that leave no choice.
    fn keep_ambiguous(&mut self) {
        let mut offers = HashMap::<&str, usize>::default();
        self.anchors.values().flatten().for_each(|(name, _)| *offers.entry(name).or_default() += 1);
        self.references.retain(|_, name| offers.get(name).is_some_and(|&count| count > 1));
        let used: HashSet<_> = self.references.values().collect();
        self.anchors
            .values_mut()
            .for_each(|anchors| anchors.retain(|(name, _)| used.contains(name)));
    }

    /// For each node, whether its meaning may depend on the scope.
    fn leading_to_references(&self, ir: &Ir<'_>) -> Vec<bool> {
        let is_dynamic =
            |id: NodeId| ir[id].rules.iter().any(|rule| self.anchor_of(rule).is_some());
        ir.leading_to(is_dynamic, |id| ir[id].children())
    }
}

/// The distinct scopes met so far. The first is empty.
struct Scopes<'a> {
    all: Vec<Scope<'a>>,
    indexes: HashMap<Scope<'a>, usize>,
    entered: HashMap<(usize, ResourceId), usize>,
    /// How many bindings were made in all, which counts as growth.
    size: usize,
}

impl<'a> Scopes<'a> {
    fn new() -> Self {
        let indexes = HashMap::from_iter([(Scope::default(), 0)]);
        Self { all: vec![Scope::default()], indexes, entered: HashMap::default(), size: 0 }
    }

    /// The scope at `node`, coming from `outer`.
    fn enter(&mut self, outer: usize, node: NodeId, dynamic: &Dynamic<'a>) -> usize {
        let Some(&home) = dynamic.resources.get(&node) else { return outer };
        *self.entered.entry((outer, home)).or_insert_with(|| {
            let offered = dynamic.anchors.get(&home).into_iter().flatten();
            let fresh = offered.filter(|(name, _)| bound(&self.all[outer], name).is_none());
            let mut bindings: Vec<_> = fresh.chain(self.all[outer].iter()).copied().collect();
            bindings.sort_unstable();
            self.size += bindings.len();
            *self.indexes.entry(bindings.into()).or_insert_with_key(|scope| {
                self.all.push(Rc::clone(scope));
                self.all.len() - 1
            })
        })
    }
}

fn bound(scope: &Scope<'_>, name: &str) -> Option<NodeId> {
    scope.binary_search_by_key(&name, |binding| binding.0).ok().map(|index| scope[index].1)
}
