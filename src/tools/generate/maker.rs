//! The search for one value: plan, build, judge, and again.

use fastrand::Rng;
use tapeline_ir::source::{Data, Json, Values};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Admitted, Check, Ir, NodeId, Types};
use tapeline_vm::Work;

use super::budget::number_weight;
use super::heights::Heights;
use super::judge::Judge;
use super::plan::{Demand, Plan};
use crate::{Limit, Limits};

/// How many plans are tried for one value, and how many values for one plan.
const PLANS: usize = 8;
const BUILDS: usize = 8;
/// From this depth on, values are as small as they may be.
const LEAN_DEPTH: usize = 6;
/// The most that a member or an element which could be left out may burn.
const OPTIONAL_FUEL: usize = 4000;
/// The fuel for making one value. A rule that is read costs 1, as do this many bytes that are judged.
const VALUE_FUEL: usize = 4;
pub(super) const BYTES_PER_FUEL: usize = 32;

/// One attempt at a record.
pub(super) struct Maker<'a> {
    pub(super) ir: &'a Ir<'a>,
    pub(super) admitted: &'a Admitted,
    pub(super) heights: &'a Heights,
    pub(super) make: Values<'a>,
    pub(super) rng: &'a mut Rng,
    pub(super) judge: &'a mut Judge,
    /// What is left for all attempts.
    pub(super) work: &'a mut Work,
    pub(super) fuel: usize,
    /// How many more values are made before all that is optional is left out.
    pub(super) room: usize,
    pub(super) depth: usize,
    pub(super) limits: &'a Limits,
    /// Whether a `format` that only annotates must hold too.
    pub(super) honours_hints: bool,
    /// The innermost node that the last failure comes down to.
    pub(super) culprit: Option<NodeId>,
    /// The limit that the last failure ran into.
    pub(super) limit: Option<Limit>,
}

impl<'a> Maker<'a> {
    /// A value that meets `demands`.
    pub(super) fn value(&mut self, demands: &[Demand<'a>]) -> Option<Json<'a>> {
        (self.room, self.culprit) = (self.room.saturating_sub(1), None);
        for _ in 0..PLANS {
            let mut plan = Plan::new();
            if let Some(value) = self.try_plan(&mut plan, demands) {
                (self.culprit, self.limit) = (None, None);
                return Some(value);
            }
            if !plan.has_choices || self.fuel == 0 {
                break;
            }
        }
        let node =
            |demand: &Demand<'a>| if let Demand::Pass(id) = demand { Some(*id) } else { None };
        self.culprit = self.culprit.or(demands.iter().find_map(node));
        None
    }

    /// A value for a member or an element.
    pub(super) fn part(&mut self, demands: &[Demand<'a>]) -> Option<Json<'a>> {
        if self.depth >= self.limits.depth() {
            self.limit = Some(Limit::Depth(self.limits.depth()));
            return None;
        }
        self.depth += 1;
        let value = recurse(|| self.value(demands));
        self.depth -= 1;
        value
    }

    /// As [`Maker::part`], for one that is not worth a long search.
    pub(super) fn optional_part(&mut self, demands: &[Demand<'a>]) -> Option<Json<'a>> {
        let kept = self.fuel - (self.fuel / 2).min(OPTIONAL_FUEL);
        self.fuel -= kept;
        let value = self.part(demands);
        (self.fuel, self.culprit, self.limit) = (self.fuel + kept, None, None);
        value
    }

    fn try_plan(&mut self, plan: &mut Plan<'a>, demands: &[Demand<'a>]) -> Option<Json<'a>> {
        self.extend(plan, demands)?;
        self.tempt(plan)?;
        let mut previous = None;
        for _ in 0..BUILDS {
            self.spend(VALUE_FUEL)?;
            self.pay(plan.weight())?;
            let Some(value) = self.build(plan, previous) else {
                return self.example(plan, demands);
            };
            if self.meets(&value, demands) {
                return Some(value);
            }
            let before = plan.extent();
            self.settle(plan, &value)?;
            // What is kept of a value must have a reason to fare better.
            previous = (plan.extent() > before).then_some(value);
        }
        self.example(plan, demands)
    }

    /// A value to `plan`, with as much of a `previous` object as still fits.
    fn build(&mut self, plan: &mut Plan<'a>, previous: Option<Json<'a>>) -> Option<Json<'a>> {
        if let Some(constants) = plan.constants() {
            plan.has_choices |= constants.len() > 1;
            return self.constant(constants, plan.types);
        }
        let members = previous
            .and_then(|value| value.as_object())
            .filter(|_| plan.types.meets(Types::OBJECT));
        if let Some(members) = members {
            return self.object(plan, members);
        }
        match self.choose_type(plan)? {
            Types::NULL => Some(Data::Null.into()),
            Types::BOOLEAN => Some(Data::Bool(self.rng.bool()).into()),
            Types::STRING => self.string(plan),
            Types::ARRAY => self.array(plan),
            Types::OBJECT => self.object(plan, &[]),
            _ => self.number(plan),
        }
    }

    /// One of the `constants` that is of one of `types`.
    fn constant(&mut self, constants: &[Json<'a>], types: Types) -> Option<Json<'a>> {
        let (before, after) = constants.split_at(self.rng.choice(0..constants.len())?);
        for constant in after.iter().chain(before) {
            self.pay(constant.as_number().map_or(1, number_weight))?;
            if types.meets(Types::of_json(constant)) {
                return Some(*constant);
            }
        }
        None
    }

    /// One of the plan's types, most likely one that its rules are about.
    fn choose_type(&mut self, plan: &mut Plan<'a>) -> Option<Types> {
        let subjects = plan.checks.iter().map(Check::subject).filter(|&it| it != Types::ALL);
        let meant = subjects.fold(Types::NONE, |all, it| all | it);
        // A schema that names no type has the others only by default.
        let favour = if plan.types == Types::ALL { 60 } else { 3 };
        let weight = |kind: Types| match kind {
            _ if !kind.meets(plan.types) => 0,
            Types::ARRAY | Types::OBJECT if self.depth > 2 * LEAN_DEPTH => 1,
            _ if kind.meets(meant) => 4 * favour,
            Types::STRING | Types::NUMBER => 4,
            _ => 2,
        };
        let weights = Types::KINDS.map(weight);
        plan.has_choices |= weights.iter().filter(|&&weight| weight > 0).count() > 1;
        let mut lot = self.rng.choice(0..weights.iter().sum::<u32>())?;
        let is_drawn =
            |&(_, weight): &(Types, u32)| lot.checked_sub(weight).map(|left| lot = left).is_none();
        Types::KINDS.into_iter().zip(weights).find(is_drawn).map(|(kind, _)| kind)
    }

    /// An example or a default of the author's that meets `demands`: the way past checks that are opaque.
    fn example(&mut self, plan: &Plan<'a>, demands: &[Demand<'a>]) -> Option<Json<'a>> {
        self.pay(plan.weight())?;
        let annotations = plan.nodes.iter().flat_map(|&id| self.ir[id].annotations);
        let mut examples: Vec<_> = annotations
            .flat_map(|annotation| match annotation.keyword {
                "examples" => annotation.value.as_array().unwrap_or_default(),
                "default" | "example" => std::slice::from_ref(annotation.value),
                _ => &[],
            })
            .collect();
        self.pay(examples.len())?;
        self.rng.shuffle(&mut examples);
        examples.into_iter().find(|example| self.meets(example, demands)).copied()
    }

    /// Loads `value`, and tells whether it passes and fails the nodes that it should.
    pub(super) fn meets(&mut self, value: &Json<'a>, demands: &[Demand<'a>]) -> bool {
        self.load(value, demands.len()).is_some()
            && demands.iter().all(|demand| match *demand {
                Demand::Pass(id) => self.verdict(id) == Some(true),
                Demand::Fail(id) => self.verdict(id) == Some(false),
                // The check of the value around this one sees to these.
                Demand::Test(_) => true,
            })
    }

    /// Whether the loaded value passes `id`.
    pub(super) fn passes(&mut self, id: NodeId) -> bool {
        self.spend(1).is_some() && self.verdict(id) == Some(true)
    }

    /// Hands `value` to the judge, for so many `verdicts`.
    fn load(&mut self, value: &Json<'a>, verdicts: usize) -> Option<()> {
        self.spend(1)?;
        let text = value.to_string();
        self.spend(verdicts.max(1) * text.len() / BYTES_PER_FUEL)?;
        self.judge.load(&text).map_err(|limit| self.limit = Some(limit)).ok()
    }

    fn verdict(&mut self, id: NodeId) -> Option<bool> {
        self.judge.verdict(id, self.work).map_err(|limit| self.limit = Some(limit)).ok()
    }

    pub(super) fn is_lean(&self) -> bool {
        self.room == 0 || self.depth >= LEAN_DEPTH
    }
}
