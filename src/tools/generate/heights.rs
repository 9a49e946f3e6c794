//! How deep the shallowest value of each node is, which is what leads a recursive schema to an end.

use foldhash::HashSet;
use tapeline_ir::{Admitted, Check, Ir, Measure, Node, NodeId, Side, Test, Types};

/// The height of a node that no finite value passes.
const ENDLESS: u32 = u32::MAX;
/// A round settles a whole chain of nodes, so real schemas take a few.
const MOST_ROUNDS: usize = 64;

/// For each node, a lower bound on the nesting of its values.
pub(super) struct Heights(Vec<u32>);

/// A node is at least `above` higher than the lowest of `any`.
struct Need {
    any: Vec<NodeId>,
    above: u32,
}

impl Heights {
    /// The heights of `nodes`, which are listed with the nearest to the root first.
    pub(super) fn of(ir: &Ir<'_>, nodes: &[NodeId], admitted: &Admitted) -> Self {
        let needs: Vec<_> =
            nodes.iter().rev().map(|&id| (id, needs(&ir[id], admitted[id]))).collect();
        let mut heights = vec![ENDLESS; ir.node_count()];
        for _ in 0..MOST_ROUNDS {
            let mut has_changed = false;
            for (id, needs) in &needs {
                let met = |Need { any, above }: &Need| {
                    any.iter()
                        .map(|it| heights[it.index()])
                        .min()
                        .unwrap_or(ENDLESS)
                        .saturating_add(*above)
                };
                let height = needs.iter().map(met).max().unwrap_or(0);
                has_changed |= std::mem::replace(&mut heights[id.index()], height) != height;
            }
            if !has_changed {
                return Self(heights);
            }
        }
        Self(heights.into_iter().map(|height| height.min(ENDLESS - 1)).collect())
    }

    pub(super) fn get(&self, id: NodeId) -> u32 {
        self.0[id.index()]
    }

    pub(super) fn is_impossible(&self, id: NodeId) -> bool {
        self.get(id) == ENDLESS
    }
}

fn needs(node: &Node<'_>, types: Types) -> Vec<Need> {
    if types == Types::NONE {
        return vec![Need { any: Vec::new(), above: 0 }];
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
    let (mut needs, part) = (Vec::new(), |id| Need { any: vec![id], above: 1 });
    for check in node.checks() {
        match *check {
            Check::Ref(_) | Check::AllOf(_) => {
                needs.extend(
                    check.in_place().into_iter().map(|id| Need { any: vec![id], above: 0 }),
                );
            }
            Check::AnyOf(_) | Check::OneOf(_) | Check::Select { .. } => {
                needs.push(Need { any: check.in_place().into_vec(), above: 0 });
            }
            Check::Members(members) => {
                let named = members.named.iter().filter(|(key, _)| required.contains(key));
                needs.extend(named.map(|&(_, id)| part(id)));
            }
            Check::Elements(elements) if elements.suffix.is_empty() => {
                needs.extend(
                    elements.prefix.iter().copied().chain(elements.rest).take(least).map(part),
                );
            }
            _ => {}
        }
    }
    needs
}
