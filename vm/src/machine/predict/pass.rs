//! The loop of the predicted pass, compiled per vector type.
//!
//! The [lexer's invariant](crate::scan::Lexer) holds across edges too: their text is JSON, which has no
//! zero byte. Every function here gives `None` to give up.

use std::hint::cold_path;

use super::slow::Context;
use super::tables::{Edge, Level, MOST_DEPTH, RuleRef, Step, Tables, Then};
use super::throttle;
use crate::code::Opcode;
use crate::machine::Machine;
use crate::scan::{Lanes, Lexer, Portable};
use crate::tape::Token;
use crate::{Kind, Kinds, Program, Scanner};

/// Whether the pass accepts `input`, which is no longer than [`MAX_TEXT_LEN`](crate::MAX_TEXT_LEN), and
/// what it [cost](throttle).
#[inline(never)]
pub(super) fn run(
    program: &Program,
    machine: &mut Machine,
    scanner: &mut Scanner,
    tables: &mut Tables,
    input: &[u8],
    max_depth: usize,
) -> (bool, usize) {
    if tables.is_full && tables.restart(program.code()).is_none() {
        return (false, throttle::giving_up(0));
    }
    let cx = &mut Context::new(program, machine, scanner, tables, input.len(), max_depth);
    #[cfg(target_arch = "x86_64")]
    if cx.scanner.uses_avx2() {
        // SAFETY: the scanner has found that the CPU has these.
        return (unsafe { avx2(cx, input) }, cx.cost);
    }
    (portable(cx, input), cx.cost)
}

#[inline(never)]
fn portable(cx: &mut Context<'_>, input: &[u8]) -> bool {
    // SAFETY: every CPU has these vectors.
    unsafe { Pass::<Portable>::run(cx, input) }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn avx2(cx: &mut Context<'_>, input: &[u8]) -> bool {
    // SAFETY: this function is only called on a CPU that has them.
    unsafe { Pass::<crate::scan::Avx2>::run(cx, input) }
}

/// What the pass expects next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Member,
    Element,
    /// What follows a complete value.
    Separator,
    End,
}

/// What stays in registers. No function that is not inlined gets a reference to it.
struct Pass<'c, 'r, L> {
    cx: &'c mut Context<'r>,
    lexer: Lexer<L>,
    level: Level,
    depth: usize,
}

impl<L: Lanes> Pass<'_, '_, L> {
    /// # Safety
    ///
    /// The CPU has the vectors `L`.
    #[inline(always)]
    unsafe fn run(cx: &mut Context<'_>, input: &[u8]) -> bool {
        // SAFETY: the caller's promise.
        let Ok(lexer) = (unsafe { cx.scanner.load::<L>(input) }) else {
            cx.cost += throttle::giving_up(input.len());
            return false;
        };
        let mut pass = Pass { cx, lexer, level: Level::default(), depth: 0 };
        let accepted = pass.record().is_some() && pass.lexer.at() == input.len();
        if !accepted {
            pass.cx.cost += throttle::giving_up(pass.lexer.at());
        }
        accepted
    }

    #[inline(always)]
    fn record(&mut self) -> Option<()> {
        let mut next = self.value(RuleRef { index: 0, passes: Kinds::NONE })?;
        // Loops rather than a `match`, which would become an indirect jump at every bracket.
        while next != Next::End {
            while next == Next::Member {
                next = self.members()?;
            }
            while next == Next::Element {
                next = self.elements()?;
            }
            if next == Next::Separator {
                next = self.separator()?;
            }
        }
        self.lexer.skip_blanks();
        Some(())
    }

    /// Reads members until one opens a container or the object closes.
    #[inline(always)]
    fn members(&mut self) -> Option<Next> {
        loop {
            let edge = self.edge()?;
            let (to, len) = (edge.to, edge.len);
            // SAFETY: those bytes equal the edge's, or were just read to make it.
            unsafe { self.lexer.advance(len as usize) };
            self.level.id = to.state;
            self.level.tally &= to.still_missing;
            if to.then != Then::Value {
                if let Then::Close(words) = to.then {
                    let is_complete =
                        self.level.tally == 0 && (words == 0 || self.cx.pop_further_bits(words));
                    return is_complete.then(|| self.close());
                }
                let Then::FurtherValue(bit) = to.then else { continue };
                self.cx.clear_further_bit(bit);
            }
            match self.value(to.rule)? {
                Next::Separator => {}
                next => return Some(next),
            }
        }
    }

    /// The edge for the text at the cursor, which is learned if it was not predicted.
    #[inline(always)]
    fn edge(&mut self) -> Option<&Edge> {
        // SAFETY: a state is an index into the edges (see the tables' invariant).
        let edges = unsafe { self.cx.tables.edges.get_unchecked(self.level.id as usize) };
        let index = if self.lexer.matches(&edges[0].text, edges[0].mask) {
            0
        } else if self.lexer.matches(&edges[1].text, edges[1].mask) {
            1
        } else {
            cold_path();
            return self.cx.miss(self.level.id, self.lexer.portable());
        };
        // SAFETY: as above.
        Some(unsafe { &self.cx.tables.edges.get_unchecked(self.level.id as usize)[index] })
    }

    /// Reads elements until one opens a container or the array closes.
    #[inline(always)]
    fn elements(&mut self) -> Option<Next> {
        let rule = self.cx.tables.arrays[self.level.id as usize].element;
        loop {
            self.level.tally += 1;
            match self.value(rule)? {
                Next::Separator if self.array_continues()? => {}
                next => return Some(next),
            }
        }
    }

    /// After a complete value, closes arrays until a container goes on.
    #[inline(always)]
    fn separator(&mut self) -> Option<Next> {
        while self.depth > 0 {
            if self.level.is_object {
                return Some(Next::Member);
            }
            if self.array_continues()? {
                return Some(Next::Element);
            }
        }
        Some(Next::End)
    }

    /// Takes a comma, or else closes the array.
    #[inline(always)]
    fn array_continues(&mut self) -> Option<bool> {
        if self.lexer.takes(b',') {
            return Some(true);
        }
        let count = self.cx.tables.arrays[self.level.id as usize].demands.count;
        (self.lexer.takes(b']') && count.contain(self.level.tally as usize))
            .then(|| self.close())?;
        Some(false)
    }

    #[inline(always)]
    fn value(&mut self, rule: RuleRef) -> Option<Next> {
        // Tests in order of frequency are predicted better than a jump table.
        if !self.lexer.takes_quote() {
            match self.lexer.skip_blanks() {
                b'"' => _ = self.lexer.takes_quote(),
                first @ ..=b'9' => {
                    return self.lexer.number(first).ok().and_then(|it| self.number(rule, it));
                }
                b'{' => return self.container(rule.index, Kind::Object),
                b'[' => return self.container(rule.index, Kind::Array),
                _ => {
                    let token = self.lexer.literal().ok()?;
                    return self.scalar(rule, token, rule.passes.has(token.kind()));
                }
            }
        }
        let token = self.lexer.string().ok()?;
        let passes = rule.passes.has(Kind::String)
            || match self.cx.step(rule.index, Kind::String) {
                Step::Enum(op) => self.test(Opcode::Enum, op, token)?,
                Step::Text(op) => self.test(Opcode::Text, op, token)?,
                Step::Length(op) => self.test(Opcode::Length, op, token)?,
                _ => false,
            };
        self.scalar(rule, token, passes)
    }

    #[inline(always)]
    fn number(&mut self, rule: RuleRef, token: Token) -> Option<Next> {
        let passes = rule.passes.has(token.kind())
            || match self.cx.step(rule.index, token.kind()) {
                Step::IntegerRange(op) => self.test(Opcode::IntegerRange, op, token)?,
                Step::Range(op) => self.test(Opcode::Range, op, token)?,
                _ => false,
            };
        self.scalar(rule, token, passes)
    }

    /// Runs the test at `address`, which has `opcode` and reads no tape.
    #[inline(always)]
    fn test(&mut self, opcode: Opcode, address: u32, token: Token) -> Option<bool> {
        // SAFETY: the lexer has just read the token.
        let item = unsafe { self.lexer.item(token) };
        let op = self.cx.run.fetch(address as usize);
        self.cx.run.test(opcode, op, 0, item).ok()
    }

    #[inline(always)]
    fn scalar(&mut self, rule: RuleRef, token: Token, has_passed: bool) -> Option<Next> {
        // SAFETY: the lexer has just read the token.
        (has_passed || unsafe { self.cx.scalar(rule.index, token) }).then_some(Next::Separator)
    }

    #[inline(always)]
    fn container(&mut self, rule: u32, kind: Kind) -> Option<Next> {
        let mut step = self.cx.step(rule, kind);
        if !matches!(step, Step::Object(_) | Step::Array(_)) {
            step = self.cx.container_step(rule, kind, self.lexer.portable())?;
        }
        let level = match step {
            Step::GiveUp => return None,
            Step::Object(index) if self.depth < self.cx.most_depth => {
                let object = &self.cx.tables.objects[index as usize];
                let level = Level { is_object: true, id: object.start, tally: object.required };
                if object.further_required > 0 {
                    self.cx.push_further_bits(object.further_required)?;
                }
                level
            }
            Step::Array(id) if self.depth < self.cx.most_depth => {
                Level { is_object: false, id, tally: 0 }
            }
            _ => {
                // SAFETY: the lexer is there, and is made anew.
                let end =
                    unsafe { self.cx.container_on_tape(rule, kind, self.lexer.at(), self.depth) }?;
                // SAFETY: the scanner has read up to there, and the vectors are as before.
                self.lexer = unsafe { Lexer::new(self.cx.scanner, end) };
                return Some(Next::Separator);
            }
        };
        // SAFETY: that is the opening bracket.
        unsafe { self.lexer.advance(1) };
        self.cx.tables.levels[self.depth % MOST_DEPTH] = std::mem::replace(&mut self.level, level);
        self.depth += 1;
        if level.is_object {
            return Some(Next::Member);
        }
        if self.lexer.skip_blanks() != b']' {
            return Some(Next::Element);
        }
        self.array_continues().map(|_| Next::Separator)
    }

    #[inline(always)]
    fn close(&mut self) -> Next {
        self.depth -= 1;
        self.level = self.cx.tables.levels[self.depth % MOST_DEPTH];
        Next::Separator
    }
}
