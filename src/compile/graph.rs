//! The compiler's working graph: the IR without its origins, in forms closer to the machine's.

use std::ops::Index;

use bumpalo::Bump;
use foldhash::HashMap;
use smallvec::SmallVec;
use tapeline_ir::budget::Budget;
use tapeline_ir::{Ir, PatternId};
use tapeline_vm::{Kinds, Work};

use super::facts::Facts;
use super::interner::Interner;
use super::passes::{Pass, Passes};
use super::step::{Field, Object, Step, Steps};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id(u32);

impl Id {
    pub(super) const ANY: Self = Self(0);
    pub(super) const NEVER: Self = Self(1);
    /// Passes, and logs the value as evaluated.
    pub(super) const MARK: Self = Self(2);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A few hundred megabytes of code.
const MOST_GROWTH: usize = 1 << 21;

pub(super) type Ids = SmallVec<[Id; 8]>;

/// What a node does besides giving a verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Effects {
    /// It can leave marks in the log of evaluated values.
    pub(super) marks: bool,
    /// It can reach a probe, so it must run as written.
    pub(super) probes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Raw,
    /// Seen again only through a cycle that consumes no data.
    Optimizing,
    Optimized,
    /// It turned out the same as this optimized node.
    Alias(Id),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node<'a> {
    pub(super) steps: &'a [Step<'a>],
    pub(super) effects: Effects,
    /// Nothing is known until the node is optimized.
    pub(super) facts: Facts,
    /// The sum of its steps' [sizes](Step::size); zero until it is optimized.
    pub(super) size: usize,
    pub(super) state: State,
}

pub(super) struct Graph<'a> {
    pub(super) arena: &'a Bump,
    pub(super) ir: &'a Ir<'a>,
    pub(super) passes: Passes,
    /// The tags whose cases are being derived. A second switch on one would tell nothing new.
    pub(super) switched: Vec<&'a str>,
    pub(super) nodes: Vec<Node<'a>>,
    raw: Interner<'a>,
    optimized: Interner<'a>,
    /// What each node made by [`Graph::all_of`] is made of.
    parts: HashMap<Id, &'a [Id]>,
    /// How much more the passes may copy. It keeps compile time and code size linear in the schema's.
    growth: Budget,
    /// For all the searches of keys with patterns. What it does not cover is searched for at run time.
    searches: Work,
}

impl<'a> Index<Id> for Graph<'a> {
    type Output = Node<'a>;

    fn index(&self, id: Id) -> &Node<'a> {
        &self.nodes[id.index()]
    }
}

impl<'a> Graph<'a> {
    pub(super) fn new(arena: &'a Bump, ir: &'a Ir<'a>, passes: Passes) -> Self {
        let (nodes, raw, optimized, parts) = Default::default();
        let growth = Self::growth_for(ir);
        let searches = Work::new((1 << 22) + 256 * ir.node_count() as u64);
        let mut graph = Self {
            arena,
            ir,
            passes,
            switched: Vec::new(),
            nodes,
            raw,
            optimized,
            parts,
            growth,
            searches,
        };
        for steps in [&[][..], &[Step::Kinds(Kinds::NONE)], &[Step::Mark]] {
            let id = graph.reserve(Effects::default());
            graph.intern_optimized(Some(id), steps);
            if let Err(vacancy) = graph.raw.find(steps) {
                graph.raw.insert(vacancy, steps, id);
            }
        }
        graph
    }

    /// A budget for copying, in proportion to the schema.
    pub(super) fn growth_for(ir: &Ir<'_>) -> Budget {
        Budget::new((500 + 16 * ir.node_count()).min(MOST_GROWTH))
    }

    /// A node whose steps are [set](Graph::set) later. Until then, it is taken to have `effects`.
    pub(super) fn reserve(&mut self, effects: Effects) -> Id {
        let facts = Facts::UNKNOWN;
        self.nodes.push(Node { steps: &[], effects, facts, size: 0, state: State::Raw });
        Id(self.nodes.len() as u32 - 1)
    }

    pub(super) fn set(&mut self, id: Id, steps: &[Step<'a>]) {
        self.nodes[id.index()].steps = self.slice(steps);
    }

    /// The optimized node with `steps`: one that has them already, or else `spare`, or else a new one.
    pub(super) fn intern_optimized(&mut self, spare: Option<Id>, steps: &[Step<'a>]) -> Id {
        let shares = self.passes.has(Pass::Share);
        let vacancy = match (steps, self.optimized.find(steps)) {
            (&[Step::Apply(only)], _) if shares && self[only].state == State::Optimized => {
                return only;
            }
            (_, Ok(id)) => return id,
            (_, Err(vacancy)) => vacancy,
        };
        let id = spare.unwrap_or_else(|| self.reserve(Effects::default()));
        let steps = self.slice(steps);
        self.nodes[id.index()] = Node {
            steps,
            effects: self.effects(steps),
            facts: self.facts(steps),
            size: steps.iter().map(Step::size).sum(),
            state: State::Optimized,
        };
        if shares {
            self.optimized.insert(vacancy, steps, id);
        }
        id
    }

    /// A node of `steps`, which is optimized when it is first needed.
    pub(super) fn add(&mut self, steps: &[Step<'a>]) -> Id {
        let shares = self.passes.has(Pass::Share);
        match steps {
            [] => return Id::ANY,
            [Step::Apply(id)] if shares => return *id,
            _ => {}
        }
        let vacancy = match self.raw.find(steps) {
            Ok(id) => return id,
            Err(vacancy) => vacancy,
        };
        let id = self.reserve(self.effects(steps));
        self.set(id, steps);
        if shares {
            self.raw.insert(vacancy, self[id].steps, id);
        }
        id
    }

    /// The node that applies each of `ids`.
    ///
    /// The same set gives the same node however it is put together, so merging recursive schemas ends.
    pub(super) fn all_of(&mut self, ids: impl IntoIterator<Item = Id>) -> Id {
        let ids: Ids = ids.into_iter().filter(|&id| id != Id::ANY).collect();
        if let [only] = ids[..] {
            return only;
        }
        let mut parts = Ids::new();
        for id in ids {
            parts.extend_from_slice(self.parts.get(&id).copied().unwrap_or(&[id]));
        }
        if !parts.iter().any(|&id| self[id].effects.probes) {
            // Descending, so that `Id::MARK` comes last.
            parts.sort_unstable_by(|a, b| b.cmp(a));
            parts.dedup();
        }
        match parts[..] {
            [] => Id::ANY,
            [only] => only,
            _ => {
                _ = self.growth.spend(parts.len());
                let id = self.add(&parts.iter().map(|&id| Step::Apply(id)).collect::<Steps<'a>>());
                let parts = self.slice(&parts);
                self.parts.insert(id, parts);
                id
            }
        }
    }

    /// Whether the passes may copy `size` more, which is then counted.
    pub(super) fn may_grow(&mut self, size: usize) -> bool {
        self.growth.try_spend(size)
    }

    /// As [`Graph::may_grow`], where finding the size is itself the cost, and so is paid in any case.
    pub(super) fn may_read(&mut self, size: impl FnOnce() -> usize) -> bool {
        self.growth.spend_with(size)
    }

    pub(super) fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// The step for an object with `fields`, whose keys are distinct.
    pub(super) fn object(
        &self,
        fields: &[Field<'a>],
        patterns: &[(PatternId, Id)],
        rest: Id,
    ) -> Step<'a> {
        let fields = self.arena.alloc_slice_copy(fields);
        fields.sort_unstable_by_key(|field| field.key);
        Step::Object(self.arena.alloc(Object { fields, patterns: self.slice(patterns), rest }))
    }

    /// The nodes of those of `patterns` that match `key`, unless the searches take too long to do now.
    pub(super) fn matching(&mut self, patterns: &[(PatternId, Id)], key: &str) -> Option<Ids> {
        let matches = |&(pattern, node): &(PatternId, Id)| {
            let found = self.ir[pattern].is_match_within(key, &mut self.searches);
            found.map(|found| found.then_some(node)).transpose()
        };
        patterns.iter().filter_map(matches).collect::<Result<_, _>>().ok()
    }

    pub(super) fn effects(&self, steps: &[Step<'a>]) -> Effects {
        let mut effects = Effects::default();
        for step in steps {
            let leaks = !matches!(step, Step::Unmarked { keeps_marks: false, .. });
            effects.marks |= matches!(step, Step::Mark);
            effects.probes |= matches!(step, Step::Probe(_));
            step.each_child(|child| {
                effects.marks |= leaks && self[child].effects.marks;
                effects.probes |= self[child].effects.probes;
            });
        }
        effects
    }

    pub(super) fn has_effects(&self, id: Id) -> bool {
        self[id].effects != Effects::default()
    }
}
