//! Collects the rules that one value must pass, choosing one branch of each union.

use foldhash::HashSet;
use tapeline_ir::source::Json;
use tapeline_ir::{Check, Measure, NodeId, Side, Test, Types};

use super::attempt::Attempt;
use super::budget::weight;

/// A requirement on the value that is being generated.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    Pass(NodeId),
    Fail(NodeId),
    Test(Test<'a>),
}

pub(super) struct Plan<'a> {
    pub(super) types: Types,
    /// The nodes that were taken in, whose annotations may give hints.
    pub(super) nodes: Vec<NodeId>,
    /// The checks that apply no node to the value itself.
    pub(super) checks: Vec<Check<'a>>,
    /// The `Not`, `If` and `WhenPresent` checks, which are ignored until a candidate fails one.
    pub(super) deferred: Vec<Check<'a>>,
    /// Keys that an object must have, beyond those of the checks, with what their values must do.
    pub(super) forced_members: Vec<(&'a str, Option<Goal<'a>>)>,
    pub(super) forbidden_keys: Vec<&'a str>,
    /// Positions that an array must have, with what their elements must do.
    pub(super) forced_elements: Vec<(usize, Goal<'a>)>,
    /// Whether another plan for the same goals could differ.
    pub(super) has_choices: bool,
    taken: HashSet<NodeId>,
    /// The weight of the nodes that were taken in.
    read: usize,
}

impl<'a> Plan<'a> {
    pub(super) fn new() -> Self {
        Self {
            types: Types::ALL,
            nodes: Vec::new(),
            checks: Vec::new(),
            deferred: Vec::new(),
            forced_members: Vec::new(),
            forbidden_keys: Vec::new(),
            forced_elements: Vec::new(),
            has_choices: false,
            taken: HashSet::default(),
            read: 0,
        }
    }

    /// A count that grows whenever the plan asks more of an object.
    pub(super) fn extent(&self) -> usize {
        self.checks.len()
            + self.deferred.len()
            + self.forced_members.len()
            + self.forbidden_keys.len()
    }

    /// The steps that it takes to go over the plan.
    pub(super) fn weight(&self) -> usize {
        self.read + self.extent() + self.forced_elements.len()
    }

    pub(super) fn tests(&self) -> impl Iterator<Item = Test<'a>> + Clone {
        self.checks
            .iter()
            .filter_map(|check| if let Check::Test(test) = check { Some(*test) } else { None })
    }

    /// The shortest of the lists that the value must be in.
    pub(super) fn constants(&self) -> Option<&'a [Json<'a>]> {
        let lists = self
            .tests()
            .filter_map(|test| if let Test::Enum(values) = test { Some(values) } else { None });
        lists.min_by_key(|values| values.len())
    }

    /// The least and the greatest size, by any of `measures`.
    pub(super) fn sizes(&self, measures: &[Measure]) -> (usize, usize) {
        self.tests().fold((0, usize::MAX), |(min, max), test| match test {
            Test::Size { measure, side, limit } if measures.contains(&measure) => {
                let limit = usize::try_from(limit).unwrap_or(usize::MAX);
                if side == Side::Min { (min.max(limit), max) } else { (min, max.min(limit)) }
            }
            Test::Filled => (min.max(1), max),
            _ => (min, max),
        })
    }

    pub(super) fn required_keys(&self) -> impl Iterator<Item = &'a str> {
        let keys = self.checks.iter().flat_map(|check| match check {
            Check::Required { keys, .. } => *keys,
            _ => &[],
        });
        keys.copied().chain(self.forced_members.iter().map(|forced| forced.0))
    }
}

impl<'a> Attempt<'a> {
    /// Adds `goals` to `plan`. Unions wait for all else, which may rule out some of their branches.
    pub(super) fn extend(&mut self, plan: &mut Plan<'a>, goals: &[Goal<'a>]) -> Option<()> {
        self.spend_work(goals.len())?;
        let (mut pending, mut unions) = (Vec::from_iter(goals.iter().rev().copied()), Vec::new());
        loop {
            match pending.pop() {
                Some(Goal::Pass(id)) if plan.taken.insert(id) => {
                    self.spend_fuel(1 + self.ir[id].rules.len())?;
                    self.read(plan, id)?;
                    plan.types = plan.types & self.admitted[id];
                    plan.nodes.push(id);
                    self.ir[id]
                        .checks()
                        .for_each(|&check| take(plan, check, &mut pending, &mut unions));
                }
                Some(Goal::Pass(_)) => {}
                Some(Goal::Fail(id)) => plan.deferred.push(Check::Not(id)),
                Some(Goal::Test(test)) => {
                    plan.types = plan.types & test.admitted();
                    plan.read += weight(&test.into());
                    plan.checks.push(test.into());
                }
                None => match unions.pop() {
                    Some(union) => pending.extend(self.choose_branch(plan, union)?),
                    None => return (plan.types != Types::NONE).then_some(()),
                },
            }
        }
    }

    /// Pays for reading `id`, and adds that to the weight of `plan`.
    pub(super) fn read(&mut self, plan: &mut Plan<'a>, id: NodeId) -> Option<()> {
        let node = &self.ir[id];
        let steps = node.annotations.len() + node.checks().map(weight).sum::<usize>();
        plan.read += steps;
        self.spend_work(steps)
    }

    /// Picks a branch of `union`, and returns the goals that follow from it.
    fn choose_branch(&mut self, plan: &mut Plan<'a>, union: Check<'a>) -> Option<Vec<Goal<'a>>> {
        let branches = union.in_place();
        self.spend_fuel(branches.len() / 4)?;
        let is_open = |&index: &usize| {
            let id = branches[index];
            self.admitted[id].meets(plan.types) && !self.heights.is_impossible(id)
        };
        let mut open: Vec<_> = (0..branches.len()).filter(is_open).collect();
        plan.has_choices |= open.len() > 1;
        if self.is_minimal() && self.rng.u8(..8) > 0 {
            let lowest = open.iter().map(|&index| self.heights.get(branches[index])).min();
            open.retain(|&index| Some(self.heights.get(branches[index])) == lowest);
        }
        let chosen = self.rng.choice(open)?;
        let mut goals = vec![Goal::Pass(branches[chosen])];
        match union {
            Check::OneOf(_) => {
                let others = branches.iter().enumerate().filter(|&(index, _)| index != chosen);
                goals.extend(others.map(|(_, &id)| Goal::Fail(id)));
            }
            Check::Tagged { key, cases } => {
                let tag =
                    std::slice::from_ref(self.make.0.alloc(self.make.string(cases[chosen].0)));
                plan.forced_members.push((key, Some(Goal::Test(Test::Enum(tag)))));
            }
            _ => {}
        }
        Some(goals)
    }
}

fn take<'a>(
    plan: &mut Plan<'a>,
    check: Check<'a>,
    pending: &mut Vec<Goal<'a>>,
    unions: &mut Vec<Check<'a>>,
) {
    match check {
        Check::Ref(_) | Check::AllOf(_) => {
            pending.extend(check.in_place().into_iter().rev().map(Goal::Pass))
        }
        // Without its tag, an object needs no case.
        Check::Tagged { cases: [], key } => plan.forbidden_keys.push(key),
        Check::AnyOf(_) | Check::OneOf(_) | Check::Select { .. } | Check::Tagged { .. } => {
            unions.push(check)
        }
        Check::Not(_) | Check::If { .. } | Check::WhenPresent { .. } => plan.deferred.push(check),
        _ => plan.checks.push(check),
    }
}
