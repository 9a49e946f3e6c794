//! Runs any pattern as ECMA-262 describes it, by trying each choice in order. That can take
//! exponential time, so every step is charged to [`Work`](tapeline_vm::Work).

mod compile;
mod run;

use std::ops::Range;

use super::ast::{Assertion, Count, Target};
use super::char_set::CharSet;

pub(super) struct Backtracker {
    ops: Vec<Op>,
    /// Group `g` starts at register `2g` and ends at `2g + 1`. Loops and looks use later ones.
    registers: usize,
    names: Vec<Vec<usize>>,
    is_anchored: bool,
}

/// A lookbehind reads its text from right to left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

/// To fail is to resume at the latest choice left open, and to pass the last op is to match.
/// `next`, `exit` and `head` index ops.
enum Op {
    /// Take one member of the set.
    Take(CharSet, Direction),
    /// Take several members of the set, with one open choice for all their counts.
    TakeMany(CharSet, Count, Direction),
    /// Take the text that a group took.
    TakeAgain {
        target: Target,
        ignore_case: bool,
        direction: Direction,
    },
    Assert(Assertion),
    /// Go on, and leave open the choice of `next`.
    Fork {
        next: usize,
    },
    Jump {
        next: usize,
    },
    /// Store the position.
    Mark {
        register: usize,
    },
    /// Set a loop's count of rounds to zero.
    LoopStart {
        rounds: usize,
    },
    /// Choose between another round and `exit`.
    LoopHead {
        rounds: usize,
        count: Count,
        exit: usize,
    },
    /// Store the position in the register after `rounds`, and forget what `groups` took.
    RoundStart {
        rounds: usize,
        groups: Range<usize>,
    },
    /// Count the round, or fail if it was optional and took nothing.
    RoundEnd {
        rounds: usize,
        count: Count,
        head: usize,
    },
    /// Store the stack's height. Should the body fail, go on at `otherwise` if there is one.
    LookStart {
        height: usize,
        otherwise: Option<usize>,
    },
    /// The body matched: drop its open choices, then go back to where it began, or fail.
    LookEnd {
        height: usize,
        negated: bool,
    },
    /// The body of an atomic group, begun by a `LookStart`, matched: drop its open choices.
    AtomicEnd {
        height: usize,
    },
}
