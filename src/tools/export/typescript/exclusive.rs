//! Tells when no value can pass two branches, so that a plain union says all that `oneOf` does.

use foldhash::HashSet;
use tapeline_ir::source::Json;
use tapeline_ir::{Check, NodeId, Test, Types};

use super::Writer;

/// How many nodes are searched for one branch's constants.
const MOST_PARTS: usize = 16;
/// Many unions may share a large branch, so all draw on this. Past it, none is known to be exclusive.
pub(super) const MOST_READING: usize = 1 << 26;

impl<'a> Writer<'a> {
    /// Whether the branches differ in their types, their constants or a required key's constants.
    pub(super) fn are_exclusive(&self, branches: &[NodeId], within: Types) -> bool {
        Types::KINDS.into_iter().filter(|kind| kind.meets(within)).all(|kind| {
            let rivals: Vec<_> =
                branches.iter().copied().filter(|&id| self.admitted[id].meets(kind)).collect();
            let differ_at = |key| are_disjoint(rivals.iter().map(|&id| self.tags(id, key)));
            rivals.len() < 2
                || are_disjoint(rivals.iter().map(|&id| self.constants(id)))
                || (kind == Types::OBJECT
                    && self.required(rivals[0]).take(MOST_PARTS).any(differ_at))
        })
    }

    /// Some of the checks that every value of `id` passes.
    fn demands(&self, id: NodeId) -> impl Iterator<Item = &'a Check<'a>> + use<'a> {
        let (ir, mut parts, mut next) = (self.ir, vec![id], 0);
        while let Some(&part) = parts.get(next) {
            if !self.may_read(part) {
                parts.truncate(next);
                break;
            }
            parts.extend(ir[part].parts().take(MOST_PARTS - parts.len()));
            next += 1;
        }
        parts.into_iter().flat_map(move |part| ir[part].checks())
    }

    fn may_read(&self, id: NodeId) -> bool {
        let size = || self.ir[id].checks().map(|check| self.ir.check_size(check)).sum();
        self.reading_left.update(|left| if left > 0 { left.saturating_sub(size()) } else { 0 });
        self.reading_left.get() > 0
    }

    fn required(&self, id: NodeId) -> impl Iterator<Item = &'a str> + use<'a> {
        self.demands(id).flat_map(|check| match check {
            Check::Required { keys, .. } => keys.iter().copied(),
            _ => [].iter().copied(),
        })
    }

    fn constants(&self, id: NodeId) -> Option<&'a [Json<'a>]> {
        self.demands(id).find_map(|check| match check {
            Check::Test(Test::Enum(values)) => Some(*values),
            _ => None,
        })
    }

    /// The constants of which the objects that pass `id` have one at `key`.
    fn tags(&self, id: NodeId, key: &str) -> Option<&'a [Json<'a>]> {
        self.required(id).find(|&required| required == key)?;
        self.demands(id).find_map(|check| match check {
            Check::Members(members) => {
                self.constants(members.named.iter().find(|it| it.0 == key)?.1)
            }
            _ => None,
        })
    }
}

fn are_disjoint<'a>(mut sets: impl Iterator<Item = Option<&'a [Json<'a>]>>) -> bool {
    let mut seen = HashSet::default();
    sets.all(|set| set.is_some_and(|set| set.iter().all(|value| seen.insert(value))))
}
