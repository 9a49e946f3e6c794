//! What is computed once for a schema: which nodes can edit a value, and the program that decides conditions.

use bumpalo::Bump;
use foldhash::HashMap;
use smallvec::SmallVec;
use tapeline_ir::{Check, Ir, Members, Node, NodeId, Rule, Test};
use tapeline_vm::{Program, Value, Work};

use super::expansion::parts;
use crate::compile;
use crate::compiled::Compiled;

pub(in crate::tools) struct Plan {
    pub(super) program: Program,
    /// The entry point of each condition that has a branch which can edit a value.
    entries: HashMap<NodeId, usize>,
    /// For each node, whether applying it can change a value.
    can_edit: Vec<bool>,
    /// For each node, whether its expansion has a `default`.
    has_default: Vec<bool>,
    /// By node, and by the index of a `Members` rule in it.
    properties: HashMap<(NodeId, usize), Properties>,
    /// The work allowed per token of the record, beyond the program's own rate, for walking the schema.
    steps_per_token: u64,
}

/// An index of the named members of a rule.
pub(super) struct Properties {
    pub(super) by_key: HashMap<Box<str>, NodeId>,
    /// The positions of those that have a default.
    pub(super) defaulted: Vec<usize>,
}

impl Plan {
    /// The entry point that passes a value which is not empty.
    pub(super) const FILLED_ENTRY: usize = 0;
    /// The work of inserting one default.
    pub(super) const INSERTION_STEPS: usize = 32;

    pub(super) fn build(schema: &Compiled) -> Option<Self> {
        let (arena, ir) = (Bump::new(), schema.ir());
        let is_default = |id: NodeId| ir[id].annotation("default").is_some();
        let has_default = ir.leading_to(is_default, |id| parts(&ir[id]));
        let edits = |id: NodeId| ir[id].checks().any(|check| edits(check, &has_default));
        let can_edit = ir.leading_to(edits, |id| applied(&ir[id]));

        let mut graph: Ir<'_> = ir.clone();
        let mut conditions = vec![graph.add_checks(&arena, &[Test::Filled.into()])];
        let (mut entries, mut properties, mut size) = (HashMap::default(), HashMap::default(), 0);
        for id in ir.reachable(schema.root).into_iter().filter(|id| can_edit[id.index()]) {
            for (index, rule) in ir[id].rules.iter().enumerate() {
                size += 1;
                if let Check::Members(members) = rule.check {
                    let named = Properties::new(members, &has_default);
                    size += 2 * Self::INSERTION_STEPS * named.defaulted.len();
                    properties.insert((id, index), named);
                } else if let Some(condition) = deciding(rule, &can_edit) {
                    entries.entry(condition).or_insert_with(|| {
                        conditions.push(condition);
                        conditions.len() - 1
                    });
                }
            }
        }
        let program = compile::compile(&graph, &conditions, !schema.options.unoptimized).ok()?;
        let steps_per_token = size.min(1 << 14) as u64;
        Some(Self { program, entries, can_edit, has_default, properties, steps_per_token })
    }

    pub(super) fn budget(&self, root: Value<'_>, factor: u32) -> Work {
        let mut work = self.program.budget(root, factor);
        work.grant((self.steps_per_token * root.end() as u64).saturating_mul(factor.into()));
        work
    }

    pub(super) fn can_edit(&self, node: NodeId) -> bool {
        self.can_edit[node.index()]
    }

    pub(super) fn has_default(&self, node: NodeId) -> bool {
        self.has_default[node.index()]
    }

    /// The entry point that decides `rule`, if it is a conditional with a branch that can edit a value.
    pub(super) fn entry(&self, rule: &Rule<'_>) -> Option<usize> {
        deciding(rule, &self.can_edit).map(|condition| self.entries[&condition])
    }

    /// The rules about members in the node `id`, which can edit a value.
    pub(super) fn members<'p>(
        &'p self,
        ir: &'p Ir<'p>,
        id: NodeId,
    ) -> impl Iterator<Item = (&'p Members<'p>, &'p Properties)> {
        ir[id].checks().enumerate().filter_map(move |(index, check)| match check {
            Check::Members(members) => Some((*members, &self.properties[&(id, index)])),
            _ => None,
        })
    }
}

impl Properties {
    fn new(Members { named, .. }: &Members<'_>, has_default: &[bool]) -> Self {
        Self {
            by_key: named.iter().map(|&(key, node)| (key.into(), node)).collect(),
            defaulted: (0..named.len()).filter(|&at| has_default[named[at].1.index()]).collect(),
        }
    }
}

/// Whether `check` itself can insert or remove a member.
fn edits(check: &Check<'_>, has_default: &[bool]) -> bool {
    match check {
        Check::Members(members) => members.named.iter().any(|(_, node)| has_default[node.index()]),
        Check::Required { filled, .. } => *filled,
        _ => false,
    }
}

/// The nodes that `node` may bring to a value or to its parts, as far as normalizing goes.
fn applied(node: &Node<'_>) -> SmallVec<[NodeId; 4]> {
    let mut nodes = SmallVec::new();
    for check in node.checks() {
        match *check {
            Check::Ref(_) | Check::AllOf(_) | Check::WhenPresent { .. } => {
                nodes.extend(check.in_place())
            }
            Check::If { then, otherwise, .. } => nodes.extend(then.into_iter().chain(otherwise)),
            Check::Members(_) | Check::Elements(_) => nodes.extend(check.nested()),
            _ => {}
        }
    }
    nodes
}

/// The condition of `rule`, if one of its branches can edit a value.
fn deciding(rule: &Rule<'_>, can_edit: &[bool]) -> Option<NodeId> {
    let Check::If { condition, then, otherwise } = rule.check else { return None };
    let decides = then.into_iter().chain(otherwise).any(|branch| can_edit[branch.index()]);
    (decides && rule.behind_link_guard().is_none()).then_some(condition)
}
