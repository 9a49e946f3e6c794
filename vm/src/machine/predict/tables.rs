//! What the predicted pass has learned.
//!
//! Every table gets its full capacity at the start, so learning never allocates. Each index that a table
//! holds is of an entry that was pushed before, and entries go only when all tables are cleared.

use smallvec::SmallVec;

use super::derive::{Demands, MOST, Part, Switch};
use crate::{Kinds, Program};

/// How many bytes an edge can hold.
pub(super) const EDGE_BYTES: usize = 32;
/// How deep the pass goes itself. Deeper values go to the tape.
pub(super) const MOST_DEPTH: usize = 64;
/// How many states there may be for keys that the schema does not name.
pub(super) const UNNAMED_STATES: usize = 256;

pub(super) struct Tables {
    /// The id of the program.
    pub(super) program: u64,
    /// The edges of each state. In an object, the state is the key before.
    pub(super) edges: Vec<[Edge; 2]>,
    pub(super) states: Vec<State>,
    /// The first is for the whole record.
    pub(super) rules: Vec<Rule>,
    pub(super) objects: Vec<Object>,
    pub(super) arrays: Vec<Array>,
    pub(super) unions: Vec<Union>,
    /// Runs of steps or states that other entries point to.
    pub(super) steps: Vec<Step>,
    pub(super) next_states: Vec<u32>,
    pub(super) unnamed_states: usize,
    /// Whether a table was too small, so that all are cleared before the next record.
    pub(super) is_full: bool,
    pub(super) misses: usize,

    /// Stands in for an edge that cannot be kept.
    pub(super) unkept: Edge,
    /// The containers around the current one.
    pub(super) levels: [Level; MOST_DEPTH],
    /// For the open objects that have over 64 required keys, a bit for each further one that is missing.
    pub(super) further_bits: Vec<u64>,
}

/// Text that has followed a state, from the end of one value to the start of the next, and its meaning.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Edge {
    pub(super) text: [u8; EDGE_BYTES],
    pub(super) to: Transition,
    /// A bit for each byte of `text` that counts.
    pub(super) mask: u32,
    pub(super) len: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Transition {
    /// All bits but that of the key, if it is required.
    pub(super) still_missing: u64,
    pub(super) state: u32,
    pub(super) rule: RuleRef,
    pub(super) then: Then,
}

/// What follows an edge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Then {
    Value,
    /// The same, for the key with this bit, counted back from the end of the further bits.
    FurtherValue(u16),
    /// The edge included the value, which was checked when it was learned.
    Member,
    /// The edge closed an object, which has this many words of further bits.
    Close(u16),
}

/// An index into the rules, with the kinds of scalar that need no look at that rule.
#[derive(Clone, Copy)]
pub(super) struct RuleRef {
    pub(super) index: u32,
    pub(super) passes: Kinds,
}

#[derive(Clone, Copy)]
pub(super) struct State {
    pub(super) object: u32,
    /// What the key that leads here means.
    pub(super) arrival: Transition,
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
    // One test, with its address. The most common ones are run without a further dispatch.
    Enum(u32),
    Text(u32),
    Length(u32),
    Range(u32),
    IntegerRange(u32),
    Test(u32),
    /// This many tests among the steps, from this one on.
    Tests(u8, u32),
    // Indexes into the table of that name.
    Object(u32),
    Array(u32),
    Union(u32),
}

pub(super) struct Object {
    pub(super) demands: Demands,
    /// The state before the first key.
    pub(super) start: u32,
    /// A bit for each of the first 64 required keys, the tag among them.
    pub(super) required: u64,
    /// How many more there are.
    pub(super) further_required: usize,
    /// The meaning of a key that no loop names.
    pub(super) unnamed: Transition,
    /// Where its next states start: for the tag, for each slot of each loop, and for unnamed keys by hash.
    /// Zero stands for none yet, since the first state is an object's start.
    pub(super) next_states: usize,
    pub(super) unnamed_slots: usize,
}

pub(super) struct Array {
    pub(super) demands: Demands,
    pub(super) element: RuleRef,
}

pub(super) struct Union {
    pub(super) switch: Switch,
    /// Where its steps start, one for each slot of the switch's table.
    pub(super) steps: usize,
}

/// A container that is being read.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub(super) is_object: bool,
    /// An object's state, or an index into the arrays.
    pub(super) id: u32,
    /// The bits of the required keys that an object has not shown, or how many elements an array has.
    pub(super) tally: u64,
}

impl Step {
    /// The address of its op, if it is one test.
    pub(super) fn address(self) -> Option<usize> {
        let (Self::Enum(at)
        | Self::Text(at)
        | Self::Length(at)
        | Self::Range(at)
        | Self::IntegerRange(at)
        | Self::Test(at)) = self
        else {
            return None;
        };
        Some(at as usize)
    }
}

impl Transition {
    pub(super) const NONE: Self = Self {
        still_missing: u64::MAX,
        state: 0,
        rule: RuleRef { index: 0, passes: Kinds::NONE },
        then: Then::Value,
    };
}

impl Edge {
    /// Matches no text, since UTF-8 has no such byte.
    pub(super) const EMPTY: Self =
        Self { text: [0xff; EDGE_BYTES], to: Transition::NONE, mask: 1, len: 0 };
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
            next_states: Vec::with_capacity(24 * named + UNNAMED_STATES),
            unnamed_states: 0,
            is_full: true,
            misses: 0,
            unkept: Edge::EMPTY,
            levels: [Level::default(); MOST_DEPTH],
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
        self.next_states.clear();
        (self.unnamed_states, self.is_full) = (0, false);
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
