//! The backtracker's interpreter. Choice points and the undo log of registers share one explicit
//! stack.

use std::ops::Range;

use tapeline_vm::{Cache, Halt, OutOfWork, Work};

use super::{Backtracker, Direction, Op};
use crate::lazy::Lazy;
use crate::limits::BACKTRACKING_ENTRIES;
use crate::pattern::ast::{Assertion, Count, Target, UNBOUNDED};
use crate::pattern::char_set::{CharSet, LINE_TERMINATORS};
use crate::pattern::unicode::equal_ignoring_case;

/// What a stack may keep for the next search.
const KEPT_FRAMES: usize = 1 << 14;
const UNSET: usize = usize::MAX;

#[derive(Default)]
struct Scratch {
    stack: Vec<Frame>,
    registers: Vec<usize>,
}

/// Ops and registers are `u32` to keep a frame small; the limit on a pattern's size makes them fit.
#[derive(Clone, Copy)]
enum Frame {
    /// An open choice.
    Resume {
        op: u32,
        at: usize,
    },
    /// The `TakeMany` at `op` got to `at`, and has `spare` other counts to try.
    Recount {
        op: u32,
        at: usize,
        spare: usize,
    },
    /// Where a lookaround that must match began.
    Look {
        at: usize,
    },
    Undo {
        register: u32,
        value: usize,
    },
}

struct Machine<'a> {
    program: &'a Backtracker,
    text: &'a str,
    stack: &'a mut Vec<Frame>,
    registers: &'a mut [usize],
    work: &'a mut Work,
    /// The op after the one being run.
    next: usize,
    /// The offset in `text`.
    at: usize,
}

impl Backtracker {
    pub fn is_match(&self, text: &str, cache: &mut Cache, work: &mut Work) -> Result<bool, Halt> {
        let Scratch { stack, registers } = cache.get_or_insert_with(Scratch::default);
        work.spend(self.registers)?;
        registers.clear();
        registers.resize(self.registers, UNSET);
        let found =
            Machine { program: self, text, stack, registers, work, next: 0, at: 0 }.search();
        stack.clear();
        stack.shrink_to(KEPT_FRAMES);
        found
    }
}

impl Machine<'_> {
    /// A failed attempt undoes all its stores, so the next needs no reset.
    fn search(&mut self) -> Result<bool, Halt> {
        let last = if self.program.is_anchored { 0 } else { self.text.len() };
        for start in 0..=last {
            (self.next, self.at) = (0, start);
            if self.text.is_char_boundary(start) && self.attempt()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn attempt(&mut self) -> Result<bool, Halt> {
        while let Some(op) = self.program.ops.get(self.next) {
            self.work.spend(1)?;
            if self.stack.len() > BACKTRACKING_ENTRIES {
                return Err(Halt::Backtracking);
            }
            self.next += 1;
            if !self.run(op)? && !self.backtrack() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `op` succeeds.
    #[inline]
    fn run(&mut self, op: &Op) -> Result<bool, OutOfWork> {
        match *op {
            Op::Take(ref set, direction) => return Ok(self.take(direction, |c| set.contains(c))),
            Op::TakeMany(ref set, count, direction) => {
                return self.take_many(set, count, direction);
            }
            Op::TakeAgain { target, ignore_case, direction } => {
                return self.take_again(target, ignore_case, direction);
            }
            Op::Assert(assertion) => return Ok(self.holds(assertion)),
            Op::Fork { next } => self.leave_open(next),
            Op::Jump { next } => self.next = next,
            Op::Mark { register } => self.store(register, self.at),
            Op::LoopStart { rounds } => self.store(rounds, 0),
            Op::LoopHead { rounds, count, exit } => {
                self.choose(self.registers[rounds], count, exit)
            }
            Op::RoundStart { rounds, ref groups } => self.start_round(rounds, groups)?,
            Op::RoundEnd { rounds, count, head } => return Ok(self.end_round(rounds, count, head)),
            Op::LookStart { height, otherwise } => {
                self.registers[height] = self.stack.len();
                match otherwise {
                    Some(next) => self.leave_open(next),
                    None => self.stack.push(Frame::Look { at: self.at }),
                }
            }
            Op::LookEnd { height, negated } => {
                if let Frame::Look { at } = self.stack[self.registers[height]] {
                    self.at = at;
                }
                self.drop_choices(self.registers[height])?;
                return Ok(!negated);
            }
            Op::AtomicEnd { height } => self.drop_choices(self.registers[height])?,
        }
        Ok(true)
    }

    /// Resumes at the latest open choice, if there is one.
    fn backtrack(&mut self) -> bool {
        while let Some(frame) = self.stack.pop() {
            match frame {
                Frame::Undo { register, value } => self.registers[register as usize] = value,
                Frame::Look { .. } => {}
                Frame::Resume { op, at } => {
                    (self.next, self.at) = (op as usize, at);
                    return true;
                }
                Frame::Recount { op, at, spare } => {
                    (self.next, self.at) = (op as usize + 1, at);
                    if self.recount(spare) {
                        return true;
                    }
                }
            }
        }
        false
    }

    #[inline]
    fn peek(&self, direction: Direction) -> Option<char> {
        match direction {
            Direction::Forward => self.text[self.at..].chars().next(),
            Direction::Backward => self.text[..self.at].chars().next_back(),
        }
    }

    #[inline]
    fn take(&mut self, direction: Direction, wanted: impl FnOnce(char) -> bool) -> bool {
        match (self.peek(direction).filter(|&c| wanted(c)), direction) {
            (None, _) => return false,
            (Some(c), Direction::Forward) => self.at += c.len_utf8(),
            (Some(c), Direction::Backward) => self.at -= c.len_utf8(),
        }
        true
    }

    fn take_many(
        &mut self,
        set: &CharSet,
        Count { min, max, greedy }: Count,
        direction: Direction,
    ) -> Result<bool, OutOfWork> {
        let wanted = if greedy { max } else { min };
        let taken = (0..wanted).take_while(|_| self.take(direction, |c| set.contains(c))).count();
        self.work.spend(taken)?;
        if taken >= min {
            self.leave_count_open(if greedy { taken - min } else { max - min });
        }
        Ok(taken >= min)
    }

    /// Has the `TakeMany` just run give a character back, or take one more if it is lazy.
    fn recount(&mut self, spare: usize) -> bool {
        let moved = match self.program.ops[self.next - 1] {
            Op::TakeMany(_, count, Direction::Forward) if count.greedy => {
                self.take(Direction::Backward, |_| true)
            }
            Op::TakeMany(_, count, _) if count.greedy => self.take(Direction::Forward, |_| true),
            Op::TakeMany(ref set, _, direction) => self.take(direction, |c| set.contains(c)),
            _ => false,
        };
        if moved {
            self.leave_count_open(spare - 1);
        }
        moved
    }

    /// A group that has not matched counts as having taken nothing.
    fn take_again(
        &mut self,
        target: Target,
        ignore_case: bool,
        direction: Direction,
    ) -> Result<bool, OutOfWork> {
        let (text, groups) = (self.text, target.groups(&self.program.names));
        let span = |group: &usize| self.registers[2 * group]..self.registers[2 * group + 1];
        let earlier = groups.iter().find_map(|group| text.get(span(group))).unwrap_or_default();
        let mut steps = groups.len();
        let take = |expected: char| {
            steps += 1;
            self.take(direction, |c| {
                c == expected || ignore_case && equal_ignoring_case(c, expected)
            })
        };
        let found = match direction {
            Direction::Forward => earlier.chars().all(take),
            Direction::Backward => earlier.chars().rev().all(take),
        };
        self.work.spend(steps)?;
        Ok(found)
    }

    fn holds(&self, assertion: Assertion) -> bool {
        static TERMINATORS: Lazy<CharSet> = Lazy::new();
        static WORDS: [Lazy<CharSet>; 2] = [const { Lazy::new() }; 2];
        let terminators = TERMINATORS.get_or_init(|| CharSet::new(LINE_TERMINATORS));
        let ends_line = |side| self.peek(side).is_none_or(|c| terminators.contains(c));
        match assertion {
            Assertion::Start => self.at == 0,
            Assertion::End => self.at == self.text.len(),
            Assertion::LineStart => ends_line(Direction::Backward),
            Assertion::LineEnd => ends_line(Direction::Forward),
            Assertion::WordBoundary { negated, ignore_case } => {
                let word =
                    WORDS[usize::from(ignore_case)].get_or_init(|| CharSet::word(ignore_case));
                let is_word = |side| self.peek(side).is_some_and(|c| word.contains(c));
                (is_word(Direction::Backward) == is_word(Direction::Forward)) == negated
            }
        }
    }

    /// Chooses between another round and leaving a loop that has `done` so many.
    fn choose(&mut self, done: usize, count: Count, exit: usize) {
        match count.greedy {
            _ if done < count.min => {}
            _ if done == count.max => self.next = exit,
            true => self.leave_open(exit),
            false => {
                self.leave_open(self.next);
                self.next = exit;
            }
        }
    }

    fn start_round(&mut self, rounds: usize, groups: &Range<usize>) -> Result<(), OutOfWork> {
        self.store(rounds + 1, self.at);
        for register in 2 * groups.start..2 * groups.end {
            self.store(register, UNSET);
        }
        self.work.spend(groups.len())
    }

    fn end_round(&mut self, rounds: usize, count: Count, head: usize) -> bool {
        let done = self.registers[rounds];
        let was_required = done < count.min;
        if was_required || count.max != UNBOUNDED {
            self.store(rounds, done + 1);
        }
        self.next = head;
        was_required || self.at != self.registers[rounds + 1]
    }

    /// Drops the choices opened since the stack had `height`, but keeps the means to undo stores.
    fn drop_choices(&mut self, height: usize) -> Result<(), OutOfWork> {
        self.work.spend(self.stack.len() - height)?;
        self.stack
            .extract_if(height.., |frame| !matches!(frame, Frame::Undo { .. }))
            .for_each(drop);
        Ok(())
    }

    fn leave_open(&mut self, op: usize) {
        self.stack.push(Frame::Resume { op: op as u32, at: self.at });
    }

    fn leave_count_open(&mut self, spare: usize) {
        if spare > 0 {
            self.stack.push(Frame::Recount { op: self.next as u32 - 1, at: self.at, spare });
        }
    }

    fn store(&mut self, register: usize, value: usize) {
        let old = std::mem::replace(&mut self.registers[register], value);
        if old != value {
            self.stack.push(Frame::Undo { register: register as u32, value: old });
        }
    }
}
