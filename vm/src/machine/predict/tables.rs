//! What the predicted pass has learned.
//!
//! Every table gets its full capacity at the start, so learning never allocates. Each index that a table
//! holds is of an entry that was pushed before, and entries go only when all tables are cleared.

use smallvec::SmallVec;

use super::derive::{Demands, MOST, Part, Switch};
use crate::{Bounds, Kinds, Program};

/// How many bytes an edge can hold.
pub(super) const EDGE_BYTES: usize = 32;
/// How deep the pass goes itself. Deeper values go to the tape.
pub(super) const MOST_DEPTH: usize = 64;
/// How many states there may be for keys that the schema does not name.
pub(super) const UNNAMED_STATES: usize = 256;
/// Among how many states one object spreads those keys.
pub(super) const UNNAMED_SLOTS: usize = 128;

pub(super) struct Tables {
    /// The id of the program.
    pub(super) program: u64,
    /// The edges of each state. In an object, the state is the key before. An array has one state.
    pub(super) edges: Vec<[Edge; 2]>,
    pub(super) states: Vec<State>,
    /// The first is for the whole record.
    pub(super) rules: Vec<Rule>,
    pub(super) objects: Vec<Object>,
    pub(super) arrays: Vec<Array>,
    pub(super) unions: Vec<Union>,
    /// Runs of steps, addresses and states that other entries point to.
    pub(super) steps: Vec<Step>,
    pub(super) addresses: Vec<u32>,
    pub(super) next_states: Vec<u16>,
    pub(super) unnamed_states: usize,
    /// Whether a table was too small, so that all are cleared before the next record.
    pub(super) is_full: bool,
    pub(super) misses: usize,
    /// The size of the records since the tables were cleared.
    pub(super) bytes: usize,

    /// Stands in for an edge that is too long to keep.
    pub(super) unkept: Transition,
    /// The containers around the current one.
    pub(super) levels: [Level; MOST_DEPTH],
    /// For the open objects that have over 64 required keys, a bit for each further one that is missing.
    pub(super) further_bits: Vec<u64>,
}

/// Text that has followed a state, from the end of one value to the start of the next, and its meaning.
/// It fills one cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Edge {
    pub(super) text: [u8; EDGE_BYTES],
    pub(super) to: Transition,
}

#[derive(Clone, Copy)]
pub(super) struct Transition {
    /// All bits but that of the key, if it is required.
    pub(super) still_missing: u64,
    pub(super) rule: RuleRef,
    /// A bit for each byte of the edge's text that counts.
    pub(super) mask: u32,
    pub(super) state: u16,
    pub(super) len: u8,
    pub(super) then: Then,
}

/// What follows an edge. These are bits, since a choice among an enum's variants becomes an indirect jump.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Then(u8);

impl Then {
    pub(super) const VALUE: Self = Self(0);
    /// The edge included the value, a constant that was checked when it was learned.
    pub(super) const MEMBER: Self = Self(1);
    /// Nothing: the edge closed a container.
    pub(super) const CLOSE: Self = Self(2);
    /// The rest of a map's key, whose opening quote ended the edge.
    pub(super) const KEY: Self = Self(4);
    /// The same for a key that is to be looked up.
    pub(super) const LOOKUP: Self = Self(16);
    /// The value of a key that has a further bit, or is the tag, or both.
    pub(super) const UNUSUAL_VALUE: Self = Self(8);
    /// The edge closed an object that has further bits.
    pub(super) const UNUSUAL_CLOSE: Self = Self(2 | 8);

    #[inline(always)]
    pub(super) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// An index into the rules, with what settles the usual scalars at once. The rule decides on all others.
#[derive(Clone, Copy)]
pub(super) struct RuleRef {
    pub(super) index: u16,
    /// The kinds that need no test.
    pub(super) passes: Kinds,
    /// The kinds that pass if they are in the range at `range` in the pool.
    pub(super) ranged: Kinds,
    pub(super) range: u32,
    pub(super) string: StringTest,
    /// The operand of that test.
    pub(super) operand: u32,
}

/// The one op that a string has to pass.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StringTest {
    None,
    Enum,
    Text,
    Length,
    /// Another op, or several.
    Other,
}

/// What a key means in its object, which the edges to its state copy. In a container's first state, the
/// arrival has the bits of all required keys.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub(super) arrival: Transition,
    /// An index into the objects, or the arrays.
    pub(super) container: u16,
    pub(super) is_array: bool,
    pub(super) is_tag: bool,
    /// Whether only one string can be its value, which an edge may then include.
    pub(super) is_constant: bool,
    /// The key's bit, counted back from the end of the further bits.
    pub(super) further_bit: Option<u16>,
    /// In a start state, how many members the object has had while `misses` were counted.
    pub(super) members: usize,
}

/// What to do with a value.
pub(super) struct Rule {
    /// By kind.
    pub(super) steps: [Step; 8],
    pub(super) parts: SmallVec<[Part; MOST]>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Unknown,
    Pass,
    GiveUp,
    /// Scan the value to a tape, and run the rule's parts on it.
    Tape,
    /// This many tests, whose addresses start at this index.
    Tests(u8, u32),
    /// Read the container from this state on.
    Enter(u16),
    /// An index into the unions.
    Union(u32),
}

pub(super) struct Object {
    pub(super) demands: Demands,
    /// The state before the first key.
    pub(super) start: u16,
    /// How many required keys it has beyond the first 64, the tag among them.
    pub(super) further_required: usize,
    /// A state after a key that no loop names.
    pub(super) unnamed: u16,
    /// Where its next states start: for the tag, for each slot of each loop, and for unnamed keys by hash.
    /// Zero stands for none yet, since the first state is an object's start.
    pub(super) next_states: usize,
    /// How keys are read: `VALUE` if edges predict them, `KEY` if none is named, so that they are
    /// data, and `LOOKUP` if their order has turned out to vary.
    pub(super) keys: Then,
    /// How often its edges have missed.
    pub(super) misses: usize,
}

pub(super) struct Array {
    pub(super) demands: Demands,
    /// Its one state, whose arrival has the rule of the elements.
    pub(super) state: u16,
}

pub(super) struct Union {
    pub(super) switch: Switch,
    /// Where its steps start, one for each slot of the switch's table.
    pub(super) steps: usize,
}

/// A container that is being read.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub(super) state: usize,
    /// The bits of the required keys that it has not shown.
    pub(super) missing: u64,
    /// How many members or elements it has had.
    pub(super) count: usize,
}

impl RuleRef {
    /// The rule at `index`, with no shortcut.
    pub(super) const fn new(index: u16) -> Self {
        Self {
            index,
            passes: Kinds::NONE,
            ranged: Kinds::NONE,
            range: 0,
            string: StringTest::Other,
            operand: 0,
        }
    }
}

impl Transition {
    pub(super) const NONE: Self = Self {
        still_missing: u64::MAX,
        rule: RuleRef::new(0),
        mask: 1,
        state: 0,
        len: 0,
        then: Then::VALUE,
    };

    /// Closes the container that starts at `state`. With no key or value to tell of, it holds the bounds on
    /// their count, and the gain for each.
    pub(super) fn closing(state: u16, then: Then, count: Bounds, gain: i64) -> Self {
        let [range, operand] = [count.min, count.max].map(|it| it.try_into().unwrap_or(u32::MAX));
        let rule = RuleRef { range, operand, ..RuleRef::new(0) };
        Self { still_missing: gain as u64, rule, state, then, ..Self::NONE }
    }

    /// What [`Transition::closing`] was given.
    #[inline(always)]
    pub(super) fn count_and_gain(&self) -> (Bounds, i64) {
        (
            Bounds { min: self.rule.range.into(), max: self.rule.operand.into() },
            self.still_missing as i64,
        )
    }

    /// The same, for a key that is looked up in the member loop `each`, whose slots have `next_states`.
    pub(super) fn looking_up(self, each: u32, next_states: usize) -> Self {
        let rule = RuleRef { operand: each, range: next_states as u32, ..self.rule };
        Self { rule, then: Then::LOOKUP, ..self }
    }

    /// What [`Transition::looking_up`] was given.
    #[inline(always)]
    pub(super) fn loop_and_next_states(&self) -> (usize, usize) {
        (self.rule.operand as usize, self.rule.range as usize)
    }
}

impl State {
    /// The first state of an object.
    pub(super) fn start(container: u16) -> Self {
        Self {
            arrival: Transition::NONE,
            container,
            is_array: false,
            is_tag: false,
            is_constant: false,
            further_bit: None,
            members: 0,
        }
    }
}

impl Edge {
    /// Matches no text, since UTF-8 has no such byte.
    pub(super) const EMPTY: Self = Self { text: [0xff; EDGE_BYTES], to: Transition::NONE };
}

impl Tables {
    #[cold]
    pub(super) fn new(program: &Program) -> Box<Self> {
        const MOST_STATES: usize = 8192;
        let pools = &program.code().pools;
        let tables = pools.member_loops.iter().map(|each| &each.keys).chain(&pools.key_tables);
        let slots: usize = tables.map(|table| table.slot_count()).sum();
        let named = (2 * (slots + pools.element_loops.len()) + 32).min(MOST_STATES);
        let containers = named / 4;
        Box::new(Self {
            program: program.id(),
            edges: Vec::with_capacity(named + UNNAMED_STATES),
            states: Vec::with_capacity(named + UNNAMED_STATES),
            rules: Vec::with_capacity(named),
            objects: Vec::with_capacity(containers),
            arrays: Vec::with_capacity(containers),
            unions: Vec::with_capacity(containers),
            steps: Vec::with_capacity(4 * named),
            addresses: Vec::with_capacity(4 * named),
            next_states: Vec::with_capacity((8 + UNNAMED_SLOTS / 4) * named),
            unnamed_states: 0,
            is_full: true,
            misses: 0,
            bytes: 0,
            unkept: Transition::NONE,
            levels: [Default::default(); MOST_DEPTH],
            further_bits: Vec::with_capacity(named / 8),
        })
    }

    pub(super) fn clear(&mut self) {
        self.edges.clear();
        self.states.clear();
        self.rules.clear();
        self.objects.clear();
        self.arrays.clear();
        self.unions.clear();
        self.steps.clear();
        self.addresses.clear();
        self.next_states.clear();
        (self.unnamed_states, self.bytes, self.is_full) = (0, 0, false);
    }
}

/// Appends `items`, and gives the index of the first, unless `table` has no room for them.
pub(super) fn append<T>(
    table: &mut Vec<T>,
    is_full: &mut bool,
    items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
) -> Option<u32> {
    let (first, items) = (table.len(), items.into_iter());
    if items.len() > table.capacity() - first {
        *is_full = true;
        return None;
    }
    table.extend(items);
    Some(first as u32)
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_edge_is_one_cache_line() {
        assert_eq!(size_of::<super::Edge>(), 64);
    }
}
