//! What the predicted pass does out of line: keys that no edge predicted, tags, and values for the tape.

use super::derive::Switch;
use super::tables::{Edge, MOST_DEPTH, Step, Tables, Then, Transition, Union};
use super::throttle;
use crate::key::Key;
use crate::machine::Machine;
use crate::machine::run::Run;
use crate::scan::{Lexer, Portable};
use crate::tape::{Item, TextTape, Token};
use crate::{Kind, Program, Scanner};

/// How far into an object its tag is looked for, in bytes.
const TAG_REACH: usize = 4096;

pub(super) struct Context<'r> {
    program: &'r Program,
    /// For the tests of scalars. Its tape is empty, and its budget is the whole record's.
    pub(super) run: Run<'r, 'r, TextTape<'r>>,
    pub(super) scanner: &'r mut Scanner,
    pub(super) tables: &'r mut Tables,
    max_depth: usize,
    /// How deep the pass goes itself.
    pub(super) most_depth: usize,
    pub(super) cost: usize,
}

impl<'r> Context<'r> {
    #[inline(always)]
    pub(super) fn new(
        program: &'r Program,
        machine: &'r mut Machine,
        scanner: &'r mut Scanner,
        tables: &'r mut Tables,
        bytes: usize,
        max_depth: usize,
    ) -> Self {
        machine.switch_to(program);
        tables.further_bits.clear();
        let run = Run::new(machine, program, TextTape::EMPTY, program.predicted_budget(bytes), 0);
        Self {
            program,
            run,
            scanner,
            tables,
            max_depth,
            most_depth: max_depth.min(MOST_DEPTH),
            cost: 0,
        }
    }

    #[inline(always)]
    pub(super) fn step(&self, rule: u32, kind: Kind) -> Step {
        // SAFETY: a rule is an index into the rules (see the tables' invariant).
        unsafe { self.tables.rules.get_unchecked(rule as usize) }.steps[kind as usize]
    }

    /// Reads what follows `state` up to the next value, or the object's end, and makes it an edge.
    #[inline(never)]
    pub(super) fn miss(&mut self, state: u32, mut lexer: Lexer<Portable>) -> Option<&Edge> {
        let (start, text) = (lexer.at(), *lexer.ahead().first_chunk()?);
        let index = self.tables.states[state as usize].object;
        let object = &self.tables.objects[index as usize];
        let is_first = state == object.start;
        let has_comma = !is_first && lexer.takes(b',');
        let (to, may_keep) = if !has_comma && lexer.takes(b'}') {
            let then = Then::Close(object.further_required.div_ceil(64) as u16);
            (!is_first || object.demands.count.min == 0)
                .then_some((Transition { then, ..Transition::NONE }, true))?
        } else if is_first || has_comma {
            self.member(index, &mut lexer)?
        } else {
            return None;
        };
        let (edge, is_new) =
            self.tables.add_edge(may_keep.then_some(state), &text, lexer.at() - start, to);
        self.cost += if is_new { 0 } else { throttle::MISS };
        Some(edge)
    }

    /// Reads a key of `object` and its colon. Gives its meaning, and whether the same text always has it.
    #[inline(always)]
    fn member(&mut self, object: u32, lexer: &mut Lexer<Portable>) -> Option<(Transition, bool)> {
        let code = self.program.code();
        let (_, key) = string(lexer, &mut self.run.machine.text)?;
        let (transition, is_tag) = self.tables.transition(code, object, key)?;
        lexer.takes(b':').then(|| lexer.skip_blanks())?;
        if is_tag { self.tag(object, transition, lexer) } else { Some((transition, true)) }
    }

    /// Checks that the tag is the one that was guessed, wherever and however often it stands.
    #[inline(never)]
    fn tag(
        &mut self,
        object: u32,
        transition: Transition,
        lexer: &mut Lexer<Portable>,
    ) -> Option<(Transition, bool)> {
        let (switch, slot) = self.tables.objects[object as usize].demands.tag?;
        let table = &self.program.code().pools.key_tables[switch.table as usize];
        let mut after = *lexer;
        let (token, tag) = string(&mut after, &mut self.run.machine.text)?;
        if table.slot(tag) != Some(slot) {
            return None;
        }
        // An edge that includes the tag needs no test at all. Only a cheap one may go uncounted.
        let is_cheap =
            matches!(self.step(transition.rule.index, Kind::String), Step::Pass | Step::Enum(_));
        if !is_cheap || transition.then != Then::Value {
            return Some((transition, false));
        }
        *lexer = after;
        // SAFETY: the lexer has just read the token.
        let passes = unsafe { self.scalar(transition.rule.index, token) };
        passes.then_some((Transition { then: Then::Member, ..transition }, true))
    }

    /// Whether the scalar `token` passes `rule`.
    ///
    /// # Safety
    ///
    /// `token` was read from the scanner's text.
    #[inline(never)]
    pub(super) unsafe fn scalar(&mut self, rule: u32, token: Token) -> bool {
        let step = [self.step(rule, token.kind())];
        let tests = match step[0] {
            Step::Pass => return true,
            Step::GiveUp => return false,
            Step::Tests(count, first) => &self.tables.steps[first as usize..][..count.into()],
            _ => &step,
        };
        let tokens = [token];
        // SAFETY: the caller's promise.
        let tape = unsafe { self.scanner.tape_of(&tokens) };
        let mut run = Run::new(self.run.machine, self.program, tape, self.run.work, 0);
        let passes = tests.iter().all(|step| step.address().is_some_and(|at| run.passes_at(at, 0)));
        self.run.work = run.work;
        passes || {
            self.cost += throttle::TAPE;
            self.passes_parts(rule, token.kind(), Some(token)).is_some()
        }
    }

    /// The step for the container at the cursor, where the rule's own is not yet known, or is a union.
    #[inline(never)]
    pub(super) fn container_step(
        &mut self,
        rule: u32,
        kind: Kind,
        lexer: Lexer<Portable>,
    ) -> Option<Step> {
        let (code, mut step) = (self.program.code(), self.step(rule, kind));
        if step == Step::Unknown {
            step = self.tables.container_step(code, rule, kind, None)?;
            self.tables.rules[rule as usize].steps[kind as usize] = step;
        }
        let Step::Union(index) = step else { return Some(step) };
        let Union { switch, steps } = self.tables.unions[index as usize];
        let Some(slot) = self.guess_tag(switch, lexer) else {
            return self.run.work.spend(TAG_REACH / 8).ok().map(|()| Step::Tape);
        };
        if self.tables.steps[steps + slot] == Step::Unknown {
            self.tables.steps[steps + slot] =
                self.tables.container_step(code, rule, kind, Some(slot))?;
        }
        Some(self.tables.steps[steps + slot])
    }

    /// The slot of the first known tag from the cursor on, whichever object it is in.
    #[inline(always)]
    fn guess_tag(&mut self, switch: Switch, mut lexer: Lexer<Portable>) -> Option<usize> {
        let pools = &self.program.code().pools;
        let (needle, table) =
            (&pools.needles[switch.needle as usize], &pools.key_tables[switch.table as usize]);
        let (start, mut slot) = (lexer.at(), None);
        while slot.is_none() && lexer.at() - start < TAG_REACH && lexer.skip_to_quote() {
            let Some((_, key)) = string(&mut lexer, &mut self.run.machine.text) else { break };
            if key == needle.key() && lexer.takes(b':') {
                slot = string(&mut lexer, &mut self.run.machine.text)
                    .and_then(|(_, tag)| table.slot(tag));
            }
        }
        self.cost += (lexer.at() - start) / 2;
        self.run.work.spend((lexer.at() - start) / 8).ok().and(slot)
    }

    /// Checks the container at `start`, which is `depth` deep, on a tape of its own, and gives its end.
    ///
    /// # Safety
    ///
    /// See [`Scanner::scan_part`].
    #[inline(never)]
    pub(super) unsafe fn container_on_tape(
        &mut self,
        rule: u32,
        kind: Kind,
        start: usize,
        depth: usize,
    ) -> Option<usize> {
        // SAFETY: the caller's promise.
        let end = unsafe { self.scanner.scan_part(start, self.max_depth - depth) };
        self.cost += throttle::TAPE + end.map_or(0, |end| end - start);
        let passed = end.and_then(|_| self.passes_parts(rule, kind, None));
        if passed.is_none() {
            self.cost += end.map_or(0, |end| throttle::giving_up(end - start));
        }
        passed.and(end)
    }

    /// Runs the parts of `rule` on the scalar `token`, or else on the scanner's tape.
    fn passes_parts(&mut self, rule: u32, kind: Kind, token: Option<Token>) -> Option<()> {
        let tape = match &token {
            // SAFETY: only `scalar` gives a token, which was read from the scanner's text.
            Some(token) => unsafe { self.scanner.tape_of(std::slice::from_ref(token)) },
            None => self.scanner.tape(),
        };
        let parts = self.tables.rules[rule as usize].parts.iter();
        let Run { machine, work, .. } = &mut self.run;
        let mut parts = parts.filter(|part| !part.passes.has(kind));
        parts.all(|part| machine.passes_part(self.program, part, tape, work)).then_some(())
    }

    #[cold]
    pub(super) fn push_further_bits(&mut self, count: usize) -> Option<()> {
        let (bits, words) = (&mut self.tables.further_bits, count.div_ceil(64));
        (words <= bits.capacity() - bits.len()).then(|| {
            bits.push(u64::MAX >> (64 * words - count));
            bits.resize(bits.len() + words - 1, u64::MAX);
        })
    }

    #[inline(always)]
    pub(super) fn clear_further_bit(&mut self, bit: u16) {
        if let Some(word) = self.tables.further_bits.iter_mut().nth_back(usize::from(bit / 64)) {
            *word &= !(1 << (bit % 64));
        }
    }

    /// Whether the closing object has shown all its further required keys.
    #[cold]
    pub(super) fn pop_further_bits(&mut self, words: u16) -> bool {
        let bits = &mut self.tables.further_bits;
        bits.drain(bits.len() - usize::from(words)..).all(|word| word == 0)
    }
}

/// Reads the string that is next, and gives it decoded, into `buffer` if need be.
#[inline(always)]
fn string<'b>(lexer: &mut Lexer<Portable>, buffer: &'b mut String) -> Option<(Token, Key<'b>)> {
    let token = lexer.takes(b'"').then(|| lexer.string())?.ok()?;
    // SAFETY: the lexer has just read the token, and the text does not change while the key is in use.
    let item = unsafe { lexer.item(token) };
    Some((
        token,
        if item.is_escaped() { Key::new(item.text(buffer).as_bytes()) } else { item.key() },
    ))
}
