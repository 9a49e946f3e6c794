//! The constants that ops refer to by index.

use std::fmt;
use std::sync::Arc;

use super::{Case, KeyTable, Label, Reg, Sieve, ValueSet};
use crate::key::Key;
use crate::{Divisor, Kinds, NumberRange, Selector, TextTest, ValueTest};

/// A constant that an op's operand can index.
pub trait Pooled: Sized {
    #[doc(hidden)]
    fn pool(pools: &mut Pools) -> &mut Vec<Self>;
}

macro_rules! pools {
    ($($pool:ident: $item:ty,)*) => {
        /// One list per type of constant.
        #[derive(Default)]
        pub struct Pools {
            $(pub(crate) $pool: Vec<$item>,)*
        }

        $(impl Pooled for $item {
            fn pool(pools: &mut Pools) -> &mut Vec<Self> {
                &mut pools.$pool
            }
        })*
    };
}

pools! {
    calls: Call,
    kind_tables: KindTable,
    ranges: NumberRange,
    divisors: Divisor,
    bounds: Bounds,
    scalars: Scalars,
    text_tests: Arc<dyn TextTest>,
    value_sets: ValueSet,
    value_tests: Arc<dyn ValueTest>,
    selections: Selection,
    needles: Needle,
    key_tables: KeyTable,
    member_loops: MemberLoop,
    element_loops: ElementLoop,
    sieves: Sieve,
}

impl Pools {
    pub(super) fn labels_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        fn target(case: &mut Case) -> &mut Label {
            &mut case.target
        }
        let calls = self.calls.iter_mut().map(|call| &mut call.function);
        let members = self.member_loops.iter_mut().flat_map(|each| {
            each.keys.cases_mut().map(target).chain([&mut each.done, &mut each.missing])
        });
        calls
            .chain(self.kind_tables.iter_mut().flat_map(|table| &mut table.0))
            .chain(self.selections.iter_mut().flat_map(|selection| &mut selection.cases))
            .chain(self.key_tables.iter_mut().flat_map(KeyTable::cases_mut).map(target))
            .chain(members)
            .chain(
                self.sieves.iter_mut().flat_map(|it| it.targets.iter_mut().chain([&mut it.done])),
            )
            .chain(
                self.element_loops
                    .iter_mut()
                    .flat_map(|each| [&mut each.case.target, &mut each.done, &mut each.failed]),
            )
    }
}

/// A call site.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// The function's first op.
    pub function: Label,
    /// How many of the caller's registers are live. The function's start after them.
    pub live: u32,
}

impl Call {
    /// The most that `live` can be.
    pub const MAX_LIVE: u32 = 1 << 24;
}

/// A label for each [`Kind`](crate::Kind), by its number.
#[derive(Clone, Copy, Debug)]
pub struct KindTable(pub [Label; 8]);

/// Inclusive bounds on a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    /// The least.
    pub min: u64,
    /// The most.
    pub max: u64,
}

impl Bounds {
    /// Any count.
    pub const ANY: Self = Self { min: 0, max: u64::MAX };

    /// Whether a string of `bytes` is sure to have a length within them, if a character takes at most `widest`.
    #[inline(always)]
    pub(crate) fn surely_fit(self, bytes: usize, widest: u64) -> bool {
        (bytes as u64 <= self.max) & ((bytes as u64).div_ceil(widest) >= self.min)
    }

    #[inline(always)]
    pub(crate) fn contain(self, count: usize) -> bool {
        (self.min <= count as u64) & (count as u64 <= self.max)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.max {
            u64::MAX => write!(f, "{}..", self.min),
            max => write!(f, "{}..={max}", self.min),
        }
    }
}

/// What a list of scalars may hold.
#[derive(Clone, Copy, Debug)]
pub struct Scalars {
    /// Their kinds.
    pub kinds: Kinds,
    /// How many.
    pub count: Bounds,
}

/// What a size counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// A string's code points.
    CodePoints,
    /// A string's UTF-16 code units.
    Utf16Units,
    /// An array's elements.
    Elements,
    /// An object's members.
    Members,
}

/// Host code and the cases that it picks from.
pub struct Selection {
    /// The host code.
    pub selector: Arc<dyn Selector>,
    /// The cases, by index.
    pub cases: Vec<Label>,
}

/// A key to look for, and the register for its member.
pub struct Needle {
    pub(crate) text: Box<str>,
    ends: [u64; 2],
    pub(crate) into: Reg,
}

impl Needle {
    /// Looks for `text`, and puts its member in `into`.
    pub fn new(text: &str, into: Reg) -> Self {
        let key = Key::new(text.as_bytes());
        Self { text: text.into(), ends: [key.head, key.tail], into }
    }

    #[inline(always)]
    pub(crate) fn key(&self) -> Key<'_> {
        Key { bytes: self.text.as_bytes(), head: self.ends[0], tail: self.ends[1] }
    }
}

/// One pass over an object.
pub struct MemberLoop {
    /// The first of the loop's [registers](MemberLoop::registers).
    pub cursor: Reg,
    /// The case for each key.
    pub keys: KeyTable,
    /// How many keys are required. Their cases have the bits from 1 up; every other case has bit 0.
    pub required: u16,
    /// Where to go at the end.
    pub done: Label,
    /// Where to go instead if a required key is missing.
    pub missing: Label,
}

impl MemberLoop {
    /// How many registers a loop with `required` keys takes: a cursor, then a bit for each.
    pub fn registers(required: u16) -> usize {
        3 + usize::from(required) / 32 + 1
    }

    /// How many registers hold bits.
    #[inline(always)]
    pub(crate) fn words(&self) -> usize {
        Self::registers(self.required) - 3
    }

    #[inline(always)]
    pub(crate) fn is_wide(&self) -> bool {
        self.required >= 32
    }

    /// The bits of the required keys, unless the loop is wide.
    #[inline(always)]
    pub(crate) fn narrow_bits(&self) -> u32 {
        2_u32.wrapping_shl(self.required.into()).wrapping_sub(2)
    }

    /// The bits of the required keys in one of those registers.
    #[inline(always)]
    pub(crate) fn bits(&self, word: usize) -> u32 {
        let highest = (usize::from(self.required) - 32 * word).min(31);
        ((2_u64 << highest) - 1) as u32 & !u32::from(word == 0)
    }
}

/// One pass over an array.
#[derive(Clone, Copy, Debug)]
pub struct ElementLoop {
    /// The first of three registers.
    pub cursor: Reg,
    /// What to do with each element.
    pub case: Case,
    /// Where to go at the end.
    pub done: Label,
    /// Where the code goes if an element fails. Only the predicted pass reads this.
    pub failed: Label,
}
