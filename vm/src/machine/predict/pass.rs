//! The loop of the predicted pass, compiled per vector type.
//!
//! The [lexer's invariant](crate::scan::Lexer) holds across edges too: their text is JSON, which has no
//! zero byte. Every function here gives `None` to give up. There are few closures, since one is compiled
//! without the vector features, and may not be inlined.

use std::hint::cold_path;

use super::slow::Context;
use super::tables::{Edge, Level, MOST_DEPTH, RuleRef, Step, StringTest, Tables, Then, Transition};
use super::throttle;
use crate::key::Key;
use crate::machine::Machine;
use crate::machine::run::cold;
use crate::scan::{Lanes, Lexer, Portable};
use crate::tape::Token;
use crate::{Kind, Number, Program, Scanner};

/// Whether the pass accepts `input`, which is no longer than [`MAX_TEXT_LEN`](crate::MAX_TEXT_LEN), and
/// the estimated [gain](throttle) over the tape.
#[inline(never)]
pub(super) fn run(
    program: &Program,
    machine: &mut Machine,
    scanner: &mut Scanner,
    tables: &mut Tables,
    input: &[u8],
    max_depth: usize,
) -> (bool, i64) {
    // Starting afresh now and then lets the pass follow records that change.
    const RELEARN_BYTES: usize = 256 << 20;
    tables.bytes += input.len();
    if (tables.is_full || tables.bytes > RELEARN_BYTES) && tables.restart(program.code()).is_none()
    {
        return (false, throttle::gain(0, throttle::giving_up(0)));
    }
    let cx = &mut Context::new(program, machine, scanner, tables, input.len(), max_depth);
    #[cfg(target_arch = "x86_64")]
    if cx.scanner.uses_avx2() {
        // SAFETY: the scanner has found that the CPU has these.
        return (unsafe { avx2(cx, input) }, throttle::gain(cx.all_members, cx.cost));
    }
    (portable(cx, input), throttle::gain(cx.all_members, cx.cost))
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
    /// The first of the tables' edges.
    edges: *const [Edge; 2],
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
        let edges = cx.tables.edges.as_ptr();
        let mut pass = Pass { cx, lexer, edges, level: Level::default(), depth: 0 };
        let accepted = pass.record().is_some() && pass.lexer.at() == input.len();
        if !accepted {
            pass.cx.cost += throttle::giving_up(pass.lexer.at());
            pass.cx.all_members = 0;
        }
        accepted
    }

    #[inline(always)]
    fn record(&mut self) -> Option<()> {
        let mut next = match self.scalar(&RuleRef::new(0))? {
            Some(kind) => self.container(0, kind)?,
            None => Next::End,
        };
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
        let mut state = self.level.id as usize;
        loop {
            // SAFETY: only a miss writes to an edge, and the next comes after the last use of this one.
            let mut to = unsafe { &*self.edge(state)? };
            // SAFETY: those bytes equal the edge's, or were just read to make it.
            unsafe { self.lexer.advance(to.len.into()) };
            state = to.state.into();
            if to.then == Then::VALUE {
                self.cx.members += 1;
            } else if cold(to.then).has(Then::CLOSE) {
                return self.close_object(to);
            } else if to.then.has(Then::KEY) {
                self.lexer.string().ok()?;
                self.lexer.colon()?;
            } else {
                if to.then.has(Then::LOOKUP) {
                    // SAFETY: states never move, and their arrivals never change.
                    to = unsafe { &*self.look_up(to)? };
                    self.cx.cost += throttle::LOOKUP;
                }
                self.cx.members += 1;
                if to.then.has(Then::MEMBER) {
                    self.level.tally &= to.still_missing;
                    continue;
                }
                if to.then.has(Then::UNUSUAL_VALUE)
                    && !self.cx.unusual_value(to.state.into(), self.lexer.portable())
                {
                    return None;
                }
            }
            self.level.tally &= to.still_missing;
            if let Some(kind) = self.scalar(&to.rule)? {
                self.level.id = state as u32;
                return self.container(to.rule.index, kind);
            }
        }
    }

    /// Where the text at the cursor leads from `state`, which is learned if no edge predicted it.
    #[inline(always)]
    fn edge(&mut self, state: usize) -> Option<*const Transition> {
        // SAFETY: a state is an index into the edges (see the tables' invariant), which never move.
        let [first, second] = unsafe { &*self.edges.add(state) };
        if self.lexer.matches(&first.text, first.to.mask) {
            return Some(&first.to);
        }
        cold_path();
        if self.lexer.matches(&second.text, second.to.mask) {
            return Some(&second.to);
        }
        // SAFETY: the lexer is there, and a copy of it reads up to `start` at least.
        unsafe {
            let (to, start) = self.cx.miss(state, self.lexer.at())?;
            self.lexer.advance(start - self.lexer.at());
            Some(to)
        }
    }

    /// Reads the key whose quote ended the edge `to`, and its colon, and gives the key's meaning.
    #[inline(always)]
    fn look_up(&mut self, to: &Transition) -> Option<*const Transition> {
        let (start, mut state) = (self.lexer, 0);
        if self.lexer.plain_string() {
            let keys = &self.cx.program.code().pools.member_loops[to.rule.operand as usize].keys;
            // SAFETY: the lexer has just read those bytes, and the padding follows them at the latest.
            let bytes = unsafe {
                self.lexer.bytes(start.at(), self.lexer.at() - 1 - start.at() + Key::SLACK)
            };
            state = match keys.slot(Key::padded(bytes)) {
                Some(slot) => self.cx.tables.next_states[to.rule.range as usize + slot],
                None => to.state,
            }
            .into();
        }
        if state == 0 {
            let end;
            (state, end) = cold(&mut *self.cx).look_up(to.state.into(), start.portable())?;
            self.lexer = start;
            // SAFETY: a copy of the lexer has read that far.
            unsafe { self.lexer.advance(end - start.at()) };
        }
        self.lexer.colon()?;
        Some(&self.cx.tables.states[state].arrival)
    }

    /// Ends the object that the edge `to` closed, unless it lacks a key.
    #[inline(always)]
    fn close_object(&mut self, to: &Transition) -> Option<Next> {
        let start = usize::from(to.state);
        if self.level.tally != 0
            || to.then == Then::UNUSUAL_CLOSE && !self.cx.pop_further_bits(start)
        {
            return None;
        }
        self.cx.tables.states[start].members += self.cx.members;
        self.cx.all_members += self.cx.members;
        Some(self.close())
    }

    /// Reads elements until one opens a container or the array closes.
    #[inline(always)]
    fn elements(&mut self) -> Option<Next> {
        let rule = self.cx.tables.arrays[self.level.id as usize].element;
        loop {
            self.level.tally += 1;
            if let Some(kind) = self.scalar(&rule)? {
                return self.container(rule.index, kind);
            }
            if !self.array_continues()? {
                return Some(Next::Separator);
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
        if !(self.lexer.takes(b']') && count.contain(self.level.tally as usize)) {
            return None;
        }
        self.close();
        Some(false)
    }

    /// Reads the value if it is a scalar that passes `rule`. For a container it only gives the kind.
    #[inline(always)]
    fn scalar(&mut self, rule: &RuleRef) -> Option<Option<Kind>> {
        // Tests in order of frequency are predicted better than a jump table.
        let mut first = self.lexer.peek();
        if first <= b' ' {
            first = cold(&mut self.lexer).skip_blanks();
        }
        let unsettled = if first == b'"' {
            self.string(rule)?
        } else if first <= b'9' {
            self.number(rule, first)?
        } else if first == b'{' {
            return Some(Some(Kind::Object));
        } else if first == b'[' {
            return Some(Some(Kind::Array));
        } else {
            let token = self.lexer.literal().ok()?;
            (!rule.passes.has(token.kind())).then_some(token)
        };
        match unsettled {
            // SAFETY: the lexer has just read the token.
            Some(token) if !unsafe { cold(&mut *self.cx).scalar(rule.index, token) } => None,
            _ => Some(None),
        }
    }

    /// Reads a string, and gives it unless a shortcut shows that it passes.
    #[inline(always)]
    fn string(&mut self, rule: &RuleRef) -> Option<Option<Token>> {
        // SAFETY: that is the opening quote.
        unsafe { self.lexer.advance(1) };
        let start = self.lexer.at();
        if !self.lexer.plain_string() {
            let token = self.lexer.escaped_string(start).ok()?;
            return Some((rule.string != StringTest::None).then_some(token));
        }
        if rule.string == StringTest::None {
            return Some(None);
        }
        let (len, operand) = (self.lexer.at() - 1 - start, rule.operand as usize);
        let Context { program, machine, work, .. } = &mut *self.cx;
        let pools = &program.code().pools;
        // SAFETY: the lexer has just read those bytes, as a string, and the padding follows them at the
        // latest. The operand is that of a verified op, whose pool this is.
        let passes = unsafe {
            if rule.string == StringTest::Enum {
                let key = Key::padded(self.lexer.bytes(start, len + Key::SLACK));
                pools.value_sets.get_unchecked(operand).strings.has(key)
            } else if rule.string == StringTest::Text {
                let text = str::from_utf8_unchecked(self.lexer.bytes(start, len));
                let cache = &mut machine.caches.text_tests[operand];
                pools.text_tests.get_unchecked(operand).test(text, cache, work).ok()?
            } else {
                rule.string == StringTest::Length
                    && pools.bounds.get_unchecked(operand).surely_fit(len, 4)
            }
        };
        Some((!passes).then_some(Token::new(Kind::String, start, len)))
    }

    /// Reads a number, and gives it unless a shortcut shows that it passes.
    #[inline(always)]
    fn number(&mut self, rule: &RuleRef, first: u8) -> Option<Option<Token>> {
        let start = self.lexer.at();
        let kind = self.lexer.mantissa(first).ok()?;
        if self.lexer.has_exponent() {
            let token = self.lexer.exponent(start).ok()?;
            return Some((!rule.passes.has(Kind::Decimal)).then_some(token));
        }
        let len = self.lexer.at() - start;
        // SAFETY: the lexer has just read those bytes. The index is a verified op's.
        let passes = rule.passes.has(kind)
            || rule.ranged.has(kind)
                && unsafe {
                    let range =
                        self.cx.program.code().pools.ranges.get_unchecked(rule.range as usize);
                    range.quickly_contains(Number::from_bytes(self.lexer.bytes(start, len), false))
                        == Some(true)
                };
        Some((!passes).then_some(Token::new(kind, start, len)))
    }

    #[inline(always)]
    fn container(&mut self, rule: u16, kind: Kind) -> Option<Next> {
        let mut step = self.cx.step(rule, kind);
        if !matches!(step, Step::Object(_) | Step::Array(_)) {
            step = self.cx.container_step(rule, kind, self.lexer.portable())?;
        }
        let level = match step {
            Step::GiveUp => return None,
            Step::Object(index) if self.depth < self.cx.most_depth => {
                let object = &self.cx.tables.objects[index as usize];
                let level =
                    Level { is_object: true, id: object.start.into(), tally: object.required };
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
        self.cx.tables.levels[self.depth % MOST_DEPTH] =
            (std::mem::replace(&mut self.level, level), std::mem::take(&mut self.cx.members));
        self.depth += 1;
        if level.is_object {
            return Some(Next::Member);
        }
        if self.lexer.skip_blanks() != b']' {
            return Some(Next::Element);
        }
        self.array_continues()?;
        Some(Next::Separator)
    }

    #[inline(always)]
    fn close(&mut self) -> Next {
        self.depth -= 1;
        (self.level, self.cx.members) = self.cx.tables.levels[self.depth % MOST_DEPTH];
        Next::Separator
    }
}
