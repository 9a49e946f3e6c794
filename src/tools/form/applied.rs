//! Finds the nodes that apply to one value: through references, conditions and the branch that is meant.

use foldhash::HashSet;
use tapeline_ir::source::Data;
use tapeline_ir::{Check, NodeId, RuleKind, Superset, Types};
use tapeline_vm::{Cache, Halt, Kind, Value};

use super::plan::RuleAt;
use super::walk::{ITEM_STEPS, Nodes, Walk};
use crate::explain::Choice;

/// How far a node counts for a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Standing<'a> {
    Certain,
    /// One of several that may hold. It gives annotations and fields, but demands nothing by itself.
    Alternative,
    /// In a branch that the value may yet turn to. It only gives fields.
    Undecided,
    /// In a branch that this tag has yet to choose. It only gives the tag's field.
    Untagged(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Application<'a> {
    pub(super) node: NodeId,
    pub(super) standing: Standing<'a>,
    /// How many references and subschemas lie between the value's own nodes and this one.
    pub(super) distance: usize,
}

/// What applies to one value.
#[derive(Default)]
pub(super) struct Applied<'a> {
    /// Depth first: a node, what it is made of, then what it applies on a condition.
    pub(super) list: Vec<Application<'a>>,
    /// The keys that every one of several possible branches requires.
    pub(super) required: Vec<&'a str>,
    /// The keys that choose a branch, outermost first, each with the values of all branches.
    pub(super) tags: Vec<(&'a str, Superset<'a>)>,
}

/// The value that nodes are applied to.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    /// An empty object, if it is absent.
    pub(super) value: Value<'a>,
    pub(super) is_present: bool,
    /// Those that it may have.
    pub(super) types: Types,
}

/// The nodes that one rule applies.
type Picked<'a> = (Nodes, Standing<'a>);

impl Standing<'_> {
    /// Whether a node of this standing has a say about the member `key`.
    pub(super) fn speaks_of(self, key: &str) -> bool {
        !matches!(self, Self::Untagged(tag) if tag != key)
    }

    /// The standing of a node that has `inner` within a node of this one.
    fn then(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Untagged(_), _) | (_, Self::Certain) | (Self::Undecided, Self::Alternative) => {
                self
            }
            _ => inner,
        }
    }
}

impl Subject<'_> {
    /// Whether `value` can answer a condition: an empty object stands in only for an object.
    fn is_known(self) -> bool {
        self.is_present || self.types.meets(Types::OBJECT)
    }

    fn is_empty_object(self) -> bool {
        self.value.kind() == Kind::Object && self.value.members().next().is_none()
    }
}

impl<'a> Walk<'a> {
    /// What applies to a value that has to pass `all`, and one of `any` if there are some.
    pub(super) fn apply(
        &mut self,
        all: &[NodeId],
        any: &[NodeId],
        subject: Subject<'a>,
    ) -> Result<Applied<'a>, Halt> {
        let mut applied = Applied { required: self.required_by_all(any)?, ..Applied::default() };
        let own = (all.iter().map(|&node| (node, Standing::Certain)))
            .chain(any.iter().map(|&node| (node, Standing::Alternative)));
        let own = own.map(|(node, standing)| Application { node, standing, distance: 0 });
        let (mut pending, mut seen) = (Vec::from_iter(own.rev()), HashSet::default());
        while let Some(outer) = pending.pop() {
            self.spend(ITEM_STEPS)?;
            if !seen.insert((outer.node, outer.standing)) {
                continue;
            }
            applied.list.push(outer);
            let (node, start) = (self.ir[outer.node], pending.len());
            self.spend(ITEM_STEPS * (node.rules.len() + node.annotations.len()))?;
            let inner = |node, standing| Application {
                node,
                standing: outer.standing.then(standing),
                distance: outer.distance + 1,
            };
            pending.extend(node.parts().map(|part| inner(part, Standing::Certain)));
            for index in 0..node.rules.len() {
                let (nodes, standing) = self.pick((outer.node, index), subject)?;
                if outer.standing == Standing::Certain {
                    self.note((outer.node, index), &nodes, standing, &mut applied)?;
                }
                pending.extend(nodes.into_iter().map(|node| inner(node, standing)));
            }
            pending[start..].reverse();
        }
        Ok(applied)
    }

    /// The nodes that `rule` applies to `subject`, if it depends on the value which.
    fn pick(&mut self, rule: RuleAt, subject: Subject<'a>) -> Result<Picked<'a>, Halt> {
        let (written, value) = (self.ir[rule.0].rules[rule.1], subject.value);
        let picked = match written.check {
            Check::If { condition, then, otherwise }
                if subject.is_known() || written.kind != RuleKind::Plain =>
            {
                if self.passes(condition, value)? { then } else { otherwise }
            }
            Check::WhenPresent { key, then } => self.member_of(value, key)?.map(|_| then),
            Check::Tagged { key, cases } => {
                self.spend(cases.len())?;
                let tag = self.member_of(value, key)?.and_then(Value::as_str);
                cases.iter().find(|case| Some(case.0) == tag.as_deref()).map(|case| case.1)
            }
            Check::Select { selector, cases } if subject.is_known() => {
                let index =
                    self.ir[selector].select(value, &mut Cache::default(), &mut self.work)?;
                let meant = index.and_then(|index| cases.get(index..=index));
                return Ok(among(meant.unwrap_or(cases).into(), Standing::Undecided));
            }
            Check::AnyOf(branches) | Check::OneOf(branches) => {
                return self.meant(rule, branches, subject);
            }
            _ => None,
        };
        Ok((picked.into_iter().collect(), Standing::Certain))
    }

    /// The branches that pass, or else those that an explanation would look into.
    fn meant(
        &mut self,
        rule: RuleAt,
        branches: &[NodeId],
        subject: Subject<'a>,
    ) -> Result<Picked<'a>, Halt> {
        self.spend(branches.len().saturating_mul(ITEM_STEPS + subject.value.members().count()))?;
        if !subject.is_present {
            let is_fillable =
                |node: &NodeId| !Types::NULL.covers(self.analysis.values(*node).types);
            let fillable: Nodes = branches.iter().copied().filter(is_fillable).collect();
            if fillable.len() == 1 || !subject.is_known() {
                return Ok(among(fillable, Standing::Undecided));
            }
        }
        // That an empty object passes a branch is no sign that the branch is meant.
        if !subject.is_empty_object() {
            let mut passing = Nodes::new();
            for &branch in branches {
                passing.extend(self.passes(branch, subject.value)?.then_some(branch));
            }
            if !passing.is_empty() {
                return Ok(among(passing, Standing::Alternative));
            }
        }
        let nodes = |indexes: &[usize]| indexes.iter().map(|&index| branches[index]).collect();
        Ok(match self.plan.union(self.ir, rule, branches).choose(subject.value) {
            Choice::Mismatch => (Nodes::new(), Standing::Certain),
            Choice::Untagged(tag, _, indexes) => (nodes(&indexes), Standing::Untagged(&tag.key)),
            Choice::Candidates(indexes) => among(nodes(&indexes), Standing::Undecided),
        })
    }

    /// Records the tag of `rule`, and the keys that it requires whichever of `picked` is meant.
    fn note(
        &mut self,
        rule: RuleAt,
        picked: &[NodeId],
        standing: Standing<'a>,
        applied: &mut Applied<'a>,
    ) -> Result<(), Halt> {
        if standing != Standing::Certain {
            let keys = self.required_by_all(picked)?;
            applied.required.extend(keys.into_iter().filter(|key| standing.speaks_of(key)));
        }
        let tag = self.tags.get(&rule).copied().unwrap_or_else(|| self.tag(rule));
        self.tags.insert(rule, tag);
        applied.tags.extend(tag);
        Ok(())
    }

    /// The key by which `rule` chooses a branch, and the values that lead to any.
    fn tag(&mut self, rule: RuleAt) -> Option<(&'a str, Superset<'a>)> {
        match self.ir[rule.0].rules[rule.1].check {
            Check::Tagged { key, cases } => {
                let names = cases.iter().map(|case| Data::String(case.0).into());
                Some((key, Superset::new(Types::NONE, self.arena.alloc_slice_fill_iter(names))))
            }
            Check::AnyOf(branches) | Check::OneOf(branches) => {
                let name = self.plan.union(self.ir, rule, branches).main_tag()?;
                let keys = branches.iter().filter_map(|&node| self.analysis.shape(node).key(name));
                let sets: Vec<_> = keys.map(|key| key.values).collect();
                Some((name, Superset::union(self.arena, sets.iter().copied())))
            }
            _ => None,
        }
    }

    fn required_by_all(&mut self, nodes: &[NodeId]) -> Result<Vec<&'a str>, Halt> {
        let shapes: Vec<_> = nodes.iter().map(|&node| self.analysis.shape(node)).collect();
        let keys = shapes.first().map(|shape| shape.keys).unwrap_or_default();
        self.spend(keys.len().saturating_mul(shapes.len()))?;
        let is_required =
            |name: &&str| shapes.iter().all(|shape| shape.key(name).is_some_and(|it| it.required));
        Ok(keys.iter().map(|key| key.name).filter(is_required).collect())
    }

    fn member_of(&mut self, value: Value<'a>, key: &str) -> Result<Option<Value<'a>>, Halt> {
        self.spend(value.members().count())?;
        Ok(value.get(key))
    }

    fn passes(&mut self, node: NodeId, value: Value<'a>) -> Result<bool, Halt> {
        self.machine.run(&self.plan.program, self.plan.entry(node), value, &mut self.work)
    }
}

/// `branches` with the standing `if_several`. A single one is certain.
fn among(branches: Nodes, if_several: Standing<'_>) -> Picked<'_> {
    let standing = if branches.len() == 1 { Standing::Certain } else { if_several };
    (branches, standing)
}
