//! One attempt at a record. For each value: plan, build a candidate, validate it, and retry.

use fastrand::Rng;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Data, Json, Values};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Admitted, Check, Ir, NodeId, Types};
use tapeline_vm::Work;

use super::budget::number_weight;
use super::heights::Heights;
use super::plan::{Goal, Plan};
use super::validator::NodeValidator;
use crate::{Limit, Limits};

/// How many plans are tried for one value, and how many values for one plan.
const PLANS: usize = 8;
const BUILDS: usize = 8;
/// From this depth on, values are as small as they may be.
const MINIMAL_DEPTH: usize = 6;
/// The most that a member or an element which could be left out may spend.
const OPTIONAL_FUEL: usize = 4000;
/// The fuel for making one value. A rule that is read costs 1, as do this many bytes that are validated.
const VALUE_FUEL: usize = 4;
pub(super) const BYTES_PER_FUEL: usize = 32;

/// One attempt at a record.
pub(super) struct Attempt<'a> {
    pub(super) ir: &'a Ir<'a>,
    pub(super) admitted: &'a Admitted,
    pub(super) heights: &'a Heights,
    pub(super) make: Values<'a>,
    pub(super) rng: &'a mut Rng,
    pub(super) node_validator: &'a mut NodeValidator,
    /// What is left for all attempts.
    pub(super) work: &'a mut Work,
    pub(super) fuel: Budget,
    /// How many more values are made before all that is optional is left out.
    pub(super) values_left: usize,
    pub(super) depth: usize,
    pub(super) limits: &'a Limits,
    /// Whether a `format` that only annotates must hold too.
    pub(super) uses_format_hints: bool,
    /// The innermost node for which no value was found, if the last search failed.
    pub(super) failed_node: Option<NodeId>,
    /// The limit that the last failure ran into.
    pub(super) limit: Option<Limit>,
}

impl<'a> Attempt<'a> {
    /// A value that satisfies `goals`.
    pub(super) fn value(&mut self, goals: &[Goal<'a>]) -> Option<Json<'a>> {
        (self.values_left, self.failed_node) = (self.values_left.saturating_sub(1), None);
        for _ in 0..PLANS {
            let mut plan = Plan::new();
            if let Some(value) = self.try_plan(&mut plan, goals) {
                (self.failed_node, self.limit) = (None, None);
                return Some(value);
            }
            if !plan.has_choices || self.fuel.left() == 0 {
                break;
            }
        }
        let node = |goal: &Goal<'a>| if let Goal::Pass(id) = goal { Some(*id) } else { None };
        self.failed_node = self.failed_node.or(goals.iter().find_map(node));
        None
    }

    /// A value for a member or an element.
    pub(super) fn child(&mut self, goals: &[Goal<'a>]) -> Option<Json<'a>> {
        if self.depth >= self.limits.depth() {
            self.limit = Some(Limit::Depth(self.limits.depth()));
            return None;
        }
        self.depth += 1;
        let value = recurse(|| self.value(goals));
        self.depth -= 1;
        value
    }

    /// As [`Attempt::child`], for one that is not worth a long search.
    pub(super) fn optional_child(&mut self, goals: &[Goal<'a>]) -> Option<Json<'a>> {
        let left = self.fuel.left();
        let value = self.reserving(left - (left / 2).min(OPTIONAL_FUEL), |it| it.child(goals));
        (self.failed_node, self.limit) = (None, None);
        value
    }

    fn try_plan(&mut self, plan: &mut Plan<'a>, goals: &[Goal<'a>]) -> Option<Json<'a>> {
        self.extend(plan, goals)?;
        self.force_condition(plan)?;
        let mut previous = None;
        for _ in 0..BUILDS {
            self.spend_fuel(VALUE_FUEL)?;
            self.spend_work(plan.weight())?;
            let Some(value) = self.build(plan, previous) else {
                return self.example(plan, goals);
            };
            if self.satisfies(&value, goals) {
                return Some(value);
            }
            let before = plan.extent();
            self.repair(plan, &value)?;
            // The members of a failed candidate are only worth keeping if the plan has changed.
            previous = (plan.extent() > before).then_some(value);
        }
        self.example(plan, goals)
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
            self.spend_work(constant.as_number().map_or(1, number_weight))?;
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
        let bias = if plan.types == Types::ALL { 60 } else { 3 };
        let weight = |kind: Types| match kind {
            _ if !kind.meets(plan.types) => 0,
            Types::ARRAY | Types::OBJECT if self.depth > 2 * MINIMAL_DEPTH => 1,
            _ if kind.meets(meant) => 4 * bias,
            Types::STRING | Types::NUMBER => 4,
            _ => 2,
        };
        let weights = Types::KINDS.map(weight);
        plan.has_choices |= weights.iter().filter(|&&weight| weight > 0).count() > 1;
        let mut draw = self.rng.choice(0..weights.iter().sum::<u32>())?;
        let is_drawn = |&(_, weight): &(Types, u32)| {
            draw.checked_sub(weight).map(|left| draw = left).is_none()
        };
        Types::KINDS.into_iter().zip(weights).find(is_drawn).map(|(kind, _)| kind)
    }

    /// One of the schema's examples or defaults that satisfies `goals`: the fallback for host checks.
    fn example(&mut self, plan: &Plan<'a>, goals: &[Goal<'a>]) -> Option<Json<'a>> {
        self.spend_work(plan.weight())?;
        let annotations = plan.nodes.iter().flat_map(|&id| self.ir[id].annotations);
        let mut examples: Vec<_> = annotations
            .flat_map(|annotation| match annotation.keyword {
                "examples" => annotation.value.as_array().unwrap_or_default(),
                "default" | "example" => std::slice::from_ref(annotation.value),
                _ => &[],
            })
            .collect();
        self.spend_work(examples.len())?;
        self.rng.shuffle(&mut examples);
        examples.into_iter().find(|example| self.satisfies(example, goals)).copied()
    }

    /// Loads `value`, and tells whether it passes and fails the nodes that it should.
    pub(super) fn satisfies(&mut self, value: &Json<'a>, goals: &[Goal<'a>]) -> bool {
        self.load(value, goals.len()).is_some()
            && goals.iter().all(|goal| match *goal {
                Goal::Pass(id) => self.verdict(id) == Some(true),
                Goal::Fail(id) => self.verdict(id) == Some(false),
                // These are checked when the enclosing value is validated.
                Goal::Test(_) => true,
            })
    }

    /// Whether the loaded value passes `id`.
    pub(super) fn passes(&mut self, id: NodeId) -> bool {
        self.spend_fuel(1).is_some() && self.verdict(id) == Some(true)
    }

    /// Loads `value` into the validator, and spends the fuel for this many `verdicts`.
    fn load(&mut self, value: &Json<'a>, verdicts: usize) -> Option<()> {
        self.spend_fuel(1)?;
        let text = value.to_string();
        self.spend_fuel(verdicts.max(1) * text.len() / BYTES_PER_FUEL)?;
        self.node_validator.load(&text).map_err(|limit| self.limit = Some(limit)).ok()
    }

    fn verdict(&mut self, id: NodeId) -> Option<bool> {
        self.node_validator.verdict(id, self.work).map_err(|limit| self.limit = Some(limit)).ok()
    }

    pub(super) fn is_minimal(&self) -> bool {
        self.values_left == 0 || self.depth >= MINIMAL_DEPTH
    }
}
