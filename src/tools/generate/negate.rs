//! Repairs a plan whose candidate failed a deferred condition, and plans values that fail a node.

use tapeline_ir::source::Json;
use tapeline_ir::{Check, NodeId, Side, Test, Types};

use super::attempt::Attempt;
use super::budget::weight;
use super::plan::{Goal, Plan};

impl<'a> Attempt<'a> {
    /// Changes `plan` for each deferred condition that `value`, which is loaded, fails.
    pub(super) fn repair(&mut self, plan: &mut Plan<'a>, value: &Json<'a>) -> Option<()> {
        for deferred in plan.deferred.clone() {
            match deferred {
                Check::Not(id) if self.passes(id) => self.plan_to_fail(plan, id)?,
                Check::If { condition, then, otherwise } => {
                    let is_met = self.passes(condition);
                    let outcome = if is_met { then } else { otherwise };
                    if outcome.is_some_and(|id| !self.passes(id)) {
                        let is_met = is_met != (self.rng.u8(..4) == 0);
                        let outcome = if is_met { then } else { otherwise };
                        self.decide(plan, condition, is_met, outcome)?;
                    }
                }
                Check::WhenPresent { key, then }
                    if value.get(key).is_some() && !self.passes(then) =>
                {
                    self.spend_work(plan.weight())?;
                    plan.has_choices = true;
                    if self.rng.u8(..4) == 0 && plan.required_keys().all(|it| it != key) {
                        plan.forbidden_keys.push(key);
                    } else {
                        self.extend(plan, &[Goal::Pass(then)])?;
                    }
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Now and then meets a condition on purpose, since chance seldom does.
    pub(super) fn force_condition(&mut self, plan: &mut Plan<'a>) -> Option<()> {
        match self.rng.choice(&plan.deferred).copied() {
            Some(Check::If { condition, then, .. }) if !self.is_minimal() && self.rng.bool() => {
                self.decide(plan, condition, true, then)
            }
            _ => Some(()),
        }
    }

    fn decide(
        &mut self,
        plan: &mut Plan<'a>,
        condition: NodeId,
        is_met: bool,
        outcome: Option<NodeId>,
    ) -> Option<()> {
        plan.has_choices = true;
        let side = if is_met { Goal::Pass(condition) } else { Goal::Fail(condition) };
        self.extend(plan, &Vec::from_iter([side].into_iter().chain(outcome.map(Goal::Pass))))
    }

    /// Adds to `plan` a way to fail some rule of `id`.
    fn plan_to_fail(&mut self, plan: &mut Plan<'a>, id: NodeId) -> Option<()> {
        plan.has_choices = true;
        let mut checks: Vec<_> = self.ir[id].checks().copied().collect();
        self.spend_fuel(1 + checks.len())?;
        self.rng.shuffle(&mut checks);
        for check in checks {
            self.spend_work(plan.weight() + weight(&check))?;
            if check.subject().meets(plan.types)
                && let Some(goals) = self.goals_to_fail(plan, check)
            {
                plan.types = plan.types & check.subject();
                return self.extend(plan, &goals);
            }
        }
        // The next value may fail it by chance.
        Some(())
    }

    /// What makes a value fail `check`, if there is a way. Keys and elements go straight into `plan`.
    fn goals_to_fail(&mut self, plan: &mut Plan<'a>, check: Check<'a>) -> Option<Vec<Goal<'a>>> {
        let may_fail = |id: &NodeId| !self.ir[*id].rules.is_empty();
        match check {
            Check::Test(test) => {
                let opposite = opposite(test).filter(|it| it.admitted().meets(plan.types))?;
                return Some(vec![Goal::Test(opposite)]);
            }
            Check::Required { keys, .. } => {
                let required: foldhash::HashSet<_> = plan.required_keys().collect();
                let spare: Vec<_> = keys.iter().filter(|&key| !required.contains(key)).collect();
                plan.forbidden_keys.push(self.rng.choice(spare)?);
            }
            Check::Members(members) => {
                let named: Vec<_> =
                    members.named.iter().filter(|named| may_fail(&named.1)).collect();
                let (key, id) = match self.rng.choice(named) {
                    Some(&named) => named,
                    None => (self.word(), members.all.or(members.rest).filter(may_fail)?),
                };
                plan.forced_members.push((key, Some(Goal::Fail(id))));
            }
            Check::WhenPresent { key, then } => {
                plan.forced_members.push((key, None));
                return Some(vec![Goal::Fail(then)]);
            }
            Check::Elements(elements) => {
                let positions = elements.prefix.iter().copied().chain(elements.rest).enumerate();
                let positions: Vec<_> = positions.filter(|(_, id)| may_fail(id)).collect();
                let (position, id) = self.rng.choice(positions)?;
                plan.forced_elements.push((position, Goal::Fail(id)));
            }
            Check::Not(id) => return Some(vec![Goal::Pass(id)]),
            Check::Ref(_) | Check::AllOf(_) => {
                return Some(vec![Goal::Fail(self.rng.choice(check.in_place())?)]);
            }
            Check::AnyOf(ids) | Check::OneOf(ids) => {
                return Some(ids.iter().copied().map(Goal::Fail).collect());
            }
            Check::If { condition, then, otherwise } => {
                let met = then.map(|then| vec![Goal::Pass(condition), Goal::Fail(then)]);
                let unmet =
                    otherwise.map(|otherwise| vec![Goal::Fail(condition), Goal::Fail(otherwise)]);
                return self.rng.choice(Vec::from_iter(met.into_iter().chain(unmet)));
            }
            _ => return None,
        }
        Some(Vec::new())
    }
}

/// A test that only values which fail `test` pass, among those of the type that `test` is about.
pub(super) fn opposite(test: Test<'_>) -> Option<Test<'_>> {
    Some(match test {
        Test::Type(Types::ALL) => return None,
        Test::Type(types) => Test::Type(!types),
        Test::Bound { side, exclusive, limit } => {
            let side = if side == Side::Min { Side::Max } else { Side::Min };
            Test::Bound { side, exclusive: !exclusive, limit }
        }
        Test::Size { measure, side: Side::Min, limit } => {
            Test::Size { measure, side: Side::Max, limit: limit.checked_sub(1)? }
        }
        Test::Size { measure, side: Side::Max, limit } => {
            Test::Size { measure, side: Side::Min, limit: limit.checked_add(1)? }
        }
        _ => return None,
    })
}
