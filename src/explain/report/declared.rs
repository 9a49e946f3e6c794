//! What a schema says about the keys of an object, whichever of its branches apply.

use foldhash::HashSet;
use tapeline_ir::{Check, Ir, Members, NodeId, PatternId};

use crate::explain::plan::false_rule;

/// The checks of `nodes`, and of all the nodes that they may apply in place other than under `not`.
pub(crate) fn checks_in_place<'a>(
    ir: &Ir<'a>,
    nodes: impl IntoIterator<Item = NodeId>,
) -> Vec<&'a Check<'a>> {
    let mut seen = HashSet::default();
    let mut unseen = |node: &NodeId| seen.insert(*node);
    let first = nodes.into_iter().filter(&mut unseen);
    let mut checks: Vec<_> = first.flat_map(|node| ir[node].checks()).collect();
    let mut done = 0;
    while let Some(&check) = checks.get(done) {
        if !matches!(check, Check::Not(_)) {
            let next = check.in_place().into_iter().filter(&mut unseen);
            checks.extend(next.flat_map(|node| ir[node].checks()));
        }
        done += 1;
    }
    checks
}

/// The named members that are not forbidden.
pub(super) fn open_members<'a>(
    ir: &Ir<'a>,
    members: &Members<'a>,
) -> impl Iterator<Item = (&'a str, NodeId)> {
    members.named.iter().copied().filter(|named| false_rule(ir, named.1).is_none())
}

/// The patterns for keys that are not forbidden.
pub(super) fn open_patterns<'a>(
    ir: &Ir<'a>,
    members: &Members<'a>,
) -> impl Iterator<Item = PatternId> {
    let open = members.patterns.iter().filter(|pattern| false_rule(ir, pattern.1).is_none());
    open.map(|pattern| pattern.0)
}

/// Every key that the schema names anywhere.
pub(super) struct NamedKeys(HashSet<String>);

impl NamedKeys {
    pub(super) fn of(ir: &Ir<'_>) -> Self {
        let mut keys = HashSet::default();
        for check in ir.ids().flat_map(|node| ir[node].checks()) {
            match check {
                Check::Members(members) => keys.extend(members.named.iter().map(|named| named.0)),
                Check::Required { keys: required, .. } => keys.extend(required.iter().copied()),
                _ => {}
            }
        }
        Self(keys.into_iter().map(str::to_owned).collect())
    }

    pub(super) fn contains(&self, key: &str) -> bool {
        self.0.contains(key)
    }
}
