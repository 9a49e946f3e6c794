//! The least nesting depth of the values that pass each node.
//!
//! Choosing the branch with the lowest height is how generating from a recursive schema terminates.

use foldhash::HashSet;
use tapeline_ir::{Admitted, Check, Ir, Measure, Node, NodeId, Side, Test, Types};

/// The height of a node that no finite value passes.
const INFINITE: u32 = u32::MAX;
/// A round settles a whole chain of nodes, so real schemas take a few.
const MOST_ROUNDS: usize = 64;

/// For each node, a lower bound on the nesting of its values.
pub(super) struct Heights(Vec<u32>);

/// A node is at least `above` higher than the lowest of `any`.
struct LowerBound {
    any: Vec<NodeId>,
    above: u32,
}

impl Heights {
    /// The heights of `nodes`, which are listed with the nearest to the root first.
    pub(super) fn of(ir: &Ir<'_>, nodes: &[NodeId], admitted: &Admitted) -> Self {
        let bounds: Vec<_> =
            nodes.iter().rev().map(|&id| (id, bounds(&ir[id], admitted[id]))).collect();
        let mut heights = vec![INFINITE; ir.node_count()];
        for _ in 0..MOST_ROUNDS {
            let mut has_changed = false;
            for (id, bounds) in &bounds {
                let met = |LowerBound { any, above }: &LowerBound| {
                    let lowest = any.iter().map(|it| heights[it.index()]).min();
                    lowest.unwrap_or(INFINITE).saturating_add(*above)
                };
                let height = bounds.iter().map(met).max().unwrap_or(0);
                has_changed |= std::mem::replace(&mut heights[id.index()], height) != height;
            }
            if !has_changed {
                return Self(heights);
            }
        }
        Self(heights.into_iter().map(|height| height.min(INFINITE - 1)).collect())
    }

    pub(super) fn get(&self, id: NodeId) -> u32 {
        self.0[id.index()]
    }

    pub(super) fn is_impossible(&self, id: NodeId) -> bool {
        self.get(id) == INFINITE
    }
}

fn bounds(node: &Node<'_>, types: Types) -> Vec<LowerBound> {
    if types == Types::NONE {
        return vec![LowerBound { any: Vec::new(), above: 0 }];
    }
    let (mut required, mut least) = (HashSet::<&str>::default(), 0);
    for check in node.checks().filter(|check| check.subject() == types) {
        match *check {
            Check::Required { keys, .. } => required.extend(keys),
            Check::Test(Test::Size { measure: Measure::Elements, side: Side::Min, limit }) => {
                least = usize::try_from(limit).unwrap_or(usize::MAX).max(least);
            }
            _ => {}
        }
    }
    let mut bounds = Vec::new();
    let [same, child] = [0, 1].map(|above| move |id| LowerBound { any: vec![id], above });
    for check in node.checks() {
        match *check {
            Check::Ref(_) | Check::AllOf(_) => {
                bounds.extend(check.in_place().into_iter().map(same))
            }
            Check::AnyOf(_) | Check::OneOf(_) | Check::Select { .. } => {
                bounds.push(LowerBound { any: check.in_place().into_vec(), above: 0 });
            }
            Check::Members(members) => {
                let named = members.named.iter().filter(|(key, _)| required.contains(key));
                bounds.extend(named.map(|&(_, id)| child(id)));
            }
            Check::Elements(elements) if elements.suffix.is_empty() => {
                let nodes = elements.prefix.iter().copied().chain(elements.rest);
                bounds.extend(nodes.take(least).map(child));
            }
            _ => {}
        }
    }
    bounds
}
