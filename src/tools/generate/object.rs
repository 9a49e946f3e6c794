//! Builds objects.

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::{Data, Json, Member};
use tapeline_ir::{Check, Ir, Measure, Members, NodeId, Test, Types};
use tapeline_vm::{OutOfWork, Work};

use super::attempt::Attempt;
use super::budget::text_weight;
use super::plan::{Goal, Plan};

/// About how many optional keys an object near the root has.
const USUAL_KEYS: usize = 6;
/// How many random keys in a row may fail before the search stops.
const MISSES: usize = 12;

/// The rules of a plan about members, by key.
pub(super) struct MemberRules<'a> {
    ir: &'a Ir<'a>,
    members: Vec<(&'a Members<'a>, HashMap<&'a str, NodeId>)>,
    forced: HashMap<&'a str, Vec<Goal<'a>>>,
    unevaluated: Vec<Goal<'a>>,
    /// What each key must do.
    keys: Vec<Goal<'a>>,
}

impl<'a> MemberRules<'a> {
    pub(super) fn new(ir: &'a Ir<'a>, plan: &Plan<'a>) -> Self {
        let (members, forced, unevaluated, keys) = Default::default();
        let mut rules = Self { ir, members, forced, unevaluated, keys };
        let filled = Goal::Test(Test::Filled);
        for check in &plan.checks {
            match *check {
                Check::Members(members) => {
                    rules.members.push((members, members.named.iter().copied().collect()))
                }
                Check::UnevaluatedMembers(id) => rules.unevaluated.push(Goal::Pass(id)),
                Check::Keys(id) => rules.keys.push(Goal::Pass(id)),
                Check::Required { keys, filled: true } => {
                    keys.iter().for_each(|key| rules.forced.entry(key).or_default().push(filled));
                }
                _ => {}
            }
        }
        for &(key, goal) in &plan.forced_members {
            rules.forced.entry(key).or_default().extend(goal);
        }
        rules
    }

    /// What the value at `key` must do.
    pub(super) fn goals(&self, key: &str, work: &mut Work) -> Result<Vec<Goal<'a>>, OutOfWork> {
        work.spend(self.members.len() * text_weight(key) + self.unevaluated.len())?;
        let mut nodes = Vec::new();
        for (members, named) in &self.members {
            let before = nodes.len();
            nodes.extend(named.get(key).copied());
            for &(pattern, node) in members.patterns {
                nodes.extend(self.ir[pattern].is_match_within(key, work)?.then_some(node));
            }
            nodes.extend(members.all);
            nodes.extend(members.rest.filter(|_| nodes.len() == before));
        }
        let mut goals = match nodes.is_empty() {
            true => self.unevaluated.clone(),
            false => nodes.into_iter().map(Goal::Pass).collect(),
        };
        goals.extend(self.forced.get(key).into_iter().flatten());
        Ok(goals)
    }

    fn named(&self) -> impl Iterator<Item = &'a str> {
        self.members.iter().flat_map(|(members, _)| members.named).map(|named| named.0)
    }

    /// Whether keys that are not named are meant to be there, and not merely allowed.
    fn is_map(&self) -> bool {
        let has_rules = |id: NodeId| {
            self.ir[id].only_types().is_none_or(|it| it != Types::ALL && it != Types::NONE)
        };
        self.named().next().is_none()
            || self
                .members
                .iter()
                .any(|(it, _)| !it.patterns.is_empty() || it.rest.is_some_and(has_rules))
    }
}

/// An object that is being built.
struct PartialObject<'a> {
    rules: MemberRules<'a>,
    members: Vec<(&'a str, Json<'a>)>,
    /// The keys that it has, and those that it will not get.
    closed: HashSet<&'a str>,
}

impl<'a> Attempt<'a> {
    /// An object to `plan`, which keeps those `previous` members that still fit.
    pub(super) fn object(&mut self, plan: &Plan<'a>, previous: &[Member<'a>]) -> Option<Json<'a>> {
        let (min, max) = plan.sizes(&[Measure::Members]);
        let rules = MemberRules::new(self.ir, plan);
        let mut named: Vec<_> = rules.named().collect();
        self.spend_fuel(named.len() / 16)?;
        let closed = plan.forbidden_keys.iter().copied().collect();
        let mut object = PartialObject { rules, members: Vec::new(), closed };
        let kept: HashMap<_, _> =
            previous.iter().map(|member| (member.key, member.value)).collect();
        for key in plan.required_keys() {
            if object.closed.insert(key) {
                let goals = self.with_work(|work| object.rules.goals(key, work))?;
                let value = self.reused(kept.get(key), &goals).or_else(|| self.child(&goals))?;
                object.members.push((key, value));
            }
        }
        for member in previous {
            self.add_optional(&mut object, member.key, Some(&member.value), max);
        }
        let order: HashMap<_, _> = named.iter().copied().zip(0..named.len()).rev().collect();
        self.rng.shuffle(&mut named);
        let (listed, random) = if previous.is_empty() {
            self.optional_counts(&object.rules, named.len())
        } else {
            (0, 0)
        };
        let (first, spare) = named.split_at(listed);
        for key in first {
            self.add_optional(&mut object, key, None, max);
        }
        let wanted = max.min(object.members.len() + random);
        self.add_random_keys(&mut object, wanted)?;
        for key in spare {
            self.add_optional(&mut object, key, None, min);
        }
        self.add_random_keys(&mut object, min)?;
        object.members.sort_by_key(|(key, _)| order.get(key).copied().unwrap_or(usize::MAX));
        (object.members.len() >= min).then(|| self.make.object(object.members))
    }

    /// How many of the `named` keys to try, and how many others.
    fn optional_counts(&mut self, rules: &MemberRules<'a>, named: usize) -> (usize, usize) {
        if self.is_minimal() {
            return (0, 0);
        }
        let most = (2 * USUAL_KEYS / (1 + self.depth)).min(named);
        let random =
            if rules.is_map() { self.rng.usize(..=if named == 0 { 3 } else { 2 }) } else { 0 };
        (self.rng.usize(..=most).max(self.rng.usize(..=most)), random)
    }

    /// Adds a member at `key`, if there are fewer than `most` and a value can be found.
    fn add_optional(
        &mut self,
        object: &mut PartialObject<'a>,
        key: &'a str,
        kept: Option<&Json<'a>>,
        most: usize,
    ) {
        if object.members.len() >= most || !object.closed.insert(key) {
            return;
        }
        if (object.rules.keys.is_empty()
            || self.satisfies(&Data::String(key).into(), &object.rules.keys))
            && let Some(goals) = self.with_work(|work| object.rules.goals(key, work))
        {
            let value = self.reused(kept, &goals).or_else(|| self.optional_child(&goals));
            object.members.extend(value.map(|value| (key, value)));
        }
    }

    /// Adds keys that the schema does not name, until there are `wanted` members or too many misses.
    fn add_random_keys(&mut self, object: &mut PartialObject<'a>, wanted: usize) -> Option<()> {
        let mut misses = 0;
        while object.members.len() < wanted && misses < MISSES + object.members.len() {
            self.spend_fuel(1)?;
            let before = object.members.len();
            if let Some(key) = self.random_key(&object.rules) {
                self.add_optional(object, key, None, wanted);
            }
            misses = if object.members.len() > before { 0 } else { misses + 1 };
        }
        Some(())
    }

    fn random_key(&mut self, rules: &MemberRules<'a>) -> Option<&'a str> {
        let patterns: Vec<_> =
            rules.members.iter().flat_map(|(members, _)| members.patterns).collect();
        self.spend_work(rules.members.len() + patterns.len())?;
        match self.rng.choice(patterns).filter(|_| self.rng.u8(..4) > 0) {
            Some(&(pattern, _)) => {
                let key = self.matching(&self.ir[pattern], 0, usize::MAX)?;
                Some(self.make.text(&key))
            }
            None if rules.keys.is_empty() => Some(self.word()),
            None => {
                let goals = [&rules.keys[..], &[Goal::Test(Test::Type(Types::STRING))]].concat();
                self.optional_child(&goals)?.as_str()
            }
        }
    }

    fn reused(&mut self, kept: Option<&Json<'a>>, goals: &[Goal<'a>]) -> Option<Json<'a>> {
        let can_be_validated = !goals.iter().any(|goal| matches!(goal, Goal::Test(_)));
        kept.copied().filter(|value| can_be_validated && self.satisfies(value, goals))
    }
}
