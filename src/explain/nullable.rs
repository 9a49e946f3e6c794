//! Finds where a null fails only because a mark of nullability is not honoured, to advise the option that
//! honours it.

use tapeline_ir::{Admitted, Check, Ir, NodeId, Types};

pub(super) struct Nullable {
    /// For each node, whether it may apply a marked node that fails null to its own value.
    applies_mark: Vec<bool>,
    if_honoured: Admitted,
}

impl Nullable {
    /// Most schemas have no such mark, and so need none of this.
    pub(super) fn of(ir: &Ir<'_>) -> Option<Self> {
        let is_marked = |id: NodeId| ir[id].may_fail_intended_null();
        let applied = |id: NodeId| {
            let is_positive = |check: &&Check<'_>| !matches!(check, Check::Not(_));
            ir[id].checks().filter(is_positive).flat_map(Check::in_place)
        };
        ir.ids().any(is_marked).then(|| Self {
            applies_mark: ir.leading_to(is_marked, applied),
            if_honoured: Admitted::with_nullable(ir),
        })
    }

    /// Whether null may pass `node` once the marks are honoured, if any of them bears on it.
    pub(super) fn cures(&self, node: NodeId) -> Option<bool> {
        self.applies_mark[node.index()].then(|| self.if_honoured[node].meets(Types::NULL))
    }
}
