//! Builds objects.

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::{Data, Json, Member};
use tapeline_ir::{Check, Ir, Measure, Members, NodeId, Test, Types};
use tapeline_vm::{OutOfWork, Work};

use super::budget::text_weight;
use super::maker::Maker;
use super::plan::{Demand, Plan};

/// About how many optional keys an object near the root has.
const USUAL_KEYS: usize = 6;
/// How many made-up keys in a row may come to nothing.
const MISSES: usize = 12;

/// The rules of a plan about members, by key.
pub(super) struct Keyed<'a> {
    ir: &'a Ir<'a>,
    members: Vec<(&'a Members<'a>, HashMap<&'a str, NodeId>)>,
    forced: HashMap<&'a str, Vec<Demand<'a>>>,
    unevaluated: Vec<Demand<'a>>,
    /// What each key must do.
    keys: Vec<Demand<'a>>,
}

impl<'a> Keyed<'a> {
    pub(super) fn new(ir: &'a Ir<'a>, plan: &Plan<'a>) -> Self {
        let (members, forced, unevaluated, keys) = Default::default();
        let mut keyed = Self { ir, members, forced, unevaluated, keys };
        let filled = Demand::Test(Test::Filled);
        for check in &plan.checks {
            match *check {
                Check::Members(members) => {
                    keyed.members.push((members, members.named.iter().copied().collect()))
                }
                Check::UnevaluatedMembers(id) => keyed.unevaluated.push(Demand::Pass(id)),
                Check::Keys(id) => keyed.keys.push(Demand::Pass(id)),
                Check::Required { keys, filled: true } => {
                    keys.iter().for_each(|key| keyed.forced.entry(key).or_default().push(filled));
                }
                _ => {}
            }
        }
        for &(key, demand) in &plan.forced_members {
            keyed.forced.entry(key).or_default().extend(demand);
        }
        keyed
    }

    /// What the value at `key` must do.
    pub(super) fn demands(&self, key: &str, work: &mut Work) -> Result<Vec<Demand<'a>>, OutOfWork> {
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
        let mut demands = match nodes.is_empty() {
            true => self.unevaluated.clone(),
            false => nodes.into_iter().map(Demand::Pass).collect(),
        };
        demands.extend(self.forced.get(key).into_iter().flatten());
        Ok(demands)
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
struct Draft<'a> {
    keyed: Keyed<'a>,
    members: Vec<(&'a str, Json<'a>)>,
    /// The keys that it has, and those that it will not get.
    closed: HashSet<&'a str>,
}

impl<'a> Maker<'a> {
    /// An object to `plan`, which keeps those `previous` members that still fit.
    pub(super) fn object(&mut self, plan: &Plan<'a>, previous: &[Member<'a>]) -> Option<Json<'a>> {
        let (min, max) = plan.sizes(&[Measure::Members]);
        let keyed = Keyed::new(self.ir, plan);
        let mut named: Vec<_> = keyed.named().collect();
        self.spend(named.len() / 16)?;
        let closed = plan.forbidden_keys.iter().copied().collect();
        let mut draft = Draft { keyed, members: Vec::new(), closed };
        let kept: HashMap<_, _> =
            previous.iter().map(|member| (member.key, member.value)).collect();
        for key in plan.required_keys() {
            if draft.closed.insert(key) {
                let demands = self.metered(|work| draft.keyed.demands(key, work))?;
                let value = self.reused(kept.get(key), &demands).or_else(|| self.part(&demands))?;
                draft.members.push((key, value));
            }
        }
        for member in previous {
            self.add_optional(&mut draft, member.key, Some(&member.value), max);
        }
        let order: HashMap<_, _> = named.iter().copied().zip(0..named.len()).rev().collect();
        self.rng.shuffle(&mut named);
        let (listed, made_up) = if previous.is_empty() {
            self.optional_counts(&draft.keyed, named.len())
        } else {
            (0, 0)
        };
        let (first, spare) = named.split_at(listed);
        for key in first {
            self.add_optional(&mut draft, key, None, max);
        }
        let wanted = max.min(draft.members.len() + made_up);
        self.add_made_up(&mut draft, wanted)?;
        for key in spare {
            self.add_optional(&mut draft, key, None, min);
        }
        self.add_made_up(&mut draft, min)?;
        draft.members.sort_by_key(|(key, _)| order.get(key).copied().unwrap_or(usize::MAX));
        (draft.members.len() >= min).then(|| self.make.object(draft.members))
    }

    /// How many of the `named` keys to try, and how many others.
    fn optional_counts(&mut self, keyed: &Keyed<'a>, named: usize) -> (usize, usize) {
        if self.is_lean() {
            return (0, 0);
        }
        let most = (2 * USUAL_KEYS / (1 + self.depth)).min(named);
        let made_up =
            if keyed.is_map() { self.rng.usize(..=if named == 0 { 3 } else { 2 }) } else { 0 };
        (self.rng.usize(..=most).max(self.rng.usize(..=most)), made_up)
    }

    /// Adds a member at `key`, if there are fewer than `most` and a value can be found.
    fn add_optional(
        &mut self,
        draft: &mut Draft<'a>,
        key: &'a str,
        kept: Option<&Json<'a>>,
        most: usize,
    ) {
        if draft.members.len() >= most || !draft.closed.insert(key) {
            return;
        }
        if (draft.keyed.keys.is_empty() || self.meets(&Data::String(key).into(), &draft.keyed.keys))
            && let Some(demands) = self.metered(|work| draft.keyed.demands(key, work))
        {
            let value = self.reused(kept, &demands).or_else(|| self.optional_part(&demands));
            draft.members.extend(value.map(|value| (key, value)));
        }
    }

    /// Adds keys that the schema does not name, until there are `wanted` members or no luck.
    fn add_made_up(&mut self, draft: &mut Draft<'a>, wanted: usize) -> Option<()> {
        let mut misses = 0;
        while draft.members.len() < wanted && misses < MISSES + draft.members.len() {
            self.spend(1)?;
            let before = draft.members.len();
            if let Some(key) = self.made_up_key(&draft.keyed) {
                self.add_optional(draft, key, None, wanted);
            }
            misses = if draft.members.len() > before { 0 } else { misses + 1 };
        }
        Some(())
    }

    fn made_up_key(&mut self, keyed: &Keyed<'a>) -> Option<&'a str> {
        let patterns: Vec<_> =
            keyed.members.iter().flat_map(|(members, _)| members.patterns).collect();
        self.pay(keyed.members.len() + patterns.len())?;
        match self.rng.choice(patterns).filter(|_| self.rng.u8(..4) > 0) {
            Some(&(pattern, _)) => {
                let key = self.matching(&self.ir[pattern], 0, usize::MAX)?;
                Some(self.make.text(&key))
            }
            None if keyed.keys.is_empty() => Some(self.word()),
            None => {
                let demands =
                    [&keyed.keys[..], &[Demand::Test(Test::Type(Types::STRING))]].concat();
                self.optional_part(&demands)?.as_str()
            }
        }
    }

    fn reused(&mut self, kept: Option<&Json<'a>>, demands: &[Demand<'a>]) -> Option<Json<'a>> {
        let can_be_judged = !demands.iter().any(|demand| matches!(demand, Demand::Test(_)));
        kept.copied().filter(|value| can_be_judged && self.meets(value, demands))
    }
}
