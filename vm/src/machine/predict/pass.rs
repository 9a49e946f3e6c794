//! The loop of the predicted pass, compiled per vector type.
//!
//! The [lexer's invariant](crate::scan::Lexer) holds across edges too: their text is JSON, which has no
//! zero byte. Every function here gives `None` to give up. There are few closures, since one is compiled
//! without the vector features, and may not be inlined.

use std::hint::cold_path;
use std::{mem, ptr};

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
        return (false, -throttle::giving_up(0));
    }
    let cx = &mut Context::new(program, machine, scanner, tables, input.len(), max_depth);
    #[cfg(target_arch = "x86_64")]
    if cx.scanner.uses_avx2() {
        // SAFETY: the scanner has found that the CPU has these.
        return (unsafe { avx2(cx, input) }, cx.gain);
    }
    (portable(cx, input), cx.gain)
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
            cx.gain -= throttle::giving_up(input.len());
            return false;
        };
        let edges = cx.tables.edges.as_ptr();
        let mut pass = Pass { cx, lexer, edges, level: Level::default(), depth: 0 };
        let accepted = pass.record().is_some() && pass.lexer.at() == input.len();
        if !accepted {
            pass.cx.gain = pass.cx.gain.min(0) - throttle::giving_up(pass.lexer.at());
        }
        accepted
    }

    /// Reads a record that is a container which needs no tape. Nothing is gained on any other.
    #[inline(always)]
    fn record(&mut self) -> Option<()> {
        let kind = match self.lexer.skip_blanks() {
            b'{' => Kind::Object,
            b'[' => Kind::Array,
            _ => return None,
        };
        let Step::Enter(state) = self.container_step(0, kind)? else { return None };
        (self.cx.most_depth > 0).then_some(())?;
        let mut first_element = self.enter(state, kind)?;
        loop {
            let next = if first_element.is_null() { self.next_value()? } else { first_element };
            // SAFETY: only a miss writes to an edge, and the next comes after the last use of this one.
            let Some(to) = (unsafe { next.as_ref() }) else { break };
            self.level.count += 1;
            self.level.missing &= to.still_missing;
            first_element = match self.scalar(&to.rule)? {
                None => ptr::null(),
                Some(kind) => self.container(to.rule.index, kind)?,
            };
        }
        self.lexer.skip_blanks();
        Some(())
    }

    /// Takes edges up to the next value, and gives its meaning. That is null once the record has closed.
    #[inline(always)]
    fn next_value(&mut self) -> Option<*const Transition> {
        loop {
            // SAFETY: only a miss writes to an edge, and the next comes after the last use of this one.
            let mut to = unsafe { &*self.edge(self.level.state)? };
            // SAFETY: those bytes equal the edge's, or were just read to make it.
            unsafe { self.lexer.advance(to.len.into()) };
            self.level.state = to.state.into();
            if to.then == Then::VALUE {
                return Some(to);
            }
            cold_path();
            if to.then.has(Then::CLOSE) {
                self.close(to)?;
                if self.depth == 0 {
                    return Some(ptr::null());
                }
            } else if to.then.has(Then::KEY) {
                self.lexer.string().ok()?;
                self.lexer.colon()?;
                return Some(to);
            } else if to.then.has(Then::MEMBER) {
                self.level.count += 1;
                self.level.missing &= to.still_missing;
            } else {
                if to.then.has(Then::LOOKUP) {
                    // SAFETY: states never move, and their arrivals never change.
                    to = unsafe { &*self.look_up(to)? };
                }
                let is_well = to.then == Then::VALUE
                    || self.cx.unusual_value(to.state.into(), self.lexer.portable());
                return is_well.then_some(to);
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
            let (each, next_states) = to.loop_and_next_states();
            let keys = &self.cx.program.code().pools.member_loops[each].keys;
            // SAFETY: the lexer has just read those bytes, and the padding follows them at the latest.
            let bytes = unsafe {
                self.lexer.bytes(start.at(), self.lexer.at() - 1 - start.at() + Key::SLACK)
            };
            state = match keys.slot(Key::padded(bytes)) {
                Some(slot) => self.cx.tables.next_states[next_states + slot],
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

    /// Reads a container on a tape, or else [enters](Pass::enter) it.
    #[inline(always)]
    fn container(&mut self, rule: u16, kind: Kind) -> Option<*const Transition> {
        match self.container_step(rule, kind)? {
            Step::Enter(state) if self.depth < self.cx.most_depth => self.enter(state, kind),
            Step::GiveUp => None,
            // SAFETY: the lexer is at the container, and is made anew where the scanner has stopped.
            _ => unsafe {
                let end = self.cx.container_on_tape(rule, self.lexer.at(), self.depth)?;
                self.lexer = Lexer::new(self.cx.scanner, end);
                Some(ptr::null())
            },
        }
    }

    #[inline(always)]
    fn container_step(&mut self, rule: u16, kind: Kind) -> Option<Step> {
        match self.cx.step(rule, kind) {
            step @ Step::Enter(_) => Some(step),
            _ => cold(&mut *self.cx).container_step(rule, kind, self.lexer.portable()),
        }
    }

    /// Opens the container at the cursor, whose first state is `state`. No edge leads to an array's first
    /// element, so this gives its meaning, and otherwise null.
    #[inline(always)]
    fn enter(&mut self, state: u16, kind: Kind) -> Option<*const Transition> {
        let state = usize::from(state);
        // SAFETY: a step's state is an index into the states (see the tables' invariant).
        let arrival = &raw const unsafe { self.cx.tables.states.get_unchecked(state) }.arrival;
        // SAFETY: states never move, and their arrivals never change.
        let Transition { still_missing: missing, then, .. } = unsafe { *arrival };
        if then != Then::VALUE {
            self.cx.push_further_bits(state)?;
        }
        self.cx.tables.levels[self.depth % MOST_DEPTH] =
            mem::replace(&mut self.level, Level { state, missing, count: 0 });
        self.depth += 1;
        // SAFETY: that is the opening bracket.
        unsafe { self.lexer.advance(1) };
        let has_element = kind == Kind::Array && self.lexer.skip_blanks() != b']';
        Some(if has_element { arrival } else { ptr::null() })
    }

    /// Ends the container that the edge `to` closed, unless it lacks something.
    #[inline(always)]
    fn close(&mut self, to: &Transition) -> Option<()> {
        let (Level { state, missing, count }, (bounds, gain)) = (self.level, to.count_and_gain());
        if missing != 0
            || !bounds.contain(count)
            || to.then == Then::UNUSUAL_CLOSE && !self.cx.pop_further_bits(state)
        {
            return None;
        }
        // SAFETY: an edge's state is an index into the states (see the tables' invariant).
        unsafe { self.cx.tables.states.get_unchecked_mut(state) }.members += count;
        self.cx.gain += gain * count as i64;
        self.depth -= 1;
        self.level = self.cx.tables.levels[self.depth % MOST_DEPTH];
        Some(())
    }
}
