//! What the predicted pass does out of line: keys that no edge predicted, tags, and values for the tape.

use super::derive::Switch;
use super::tables::{
    Array, EDGE_BYTES, MOST_DEPTH, State, Step, StringTest, Tables, Then, Transition, Union,
};
use super::throttle;
use crate::key::Key;
use crate::machine::Machine;
use crate::machine::run::Run;
use crate::scan::{Lexer, Portable};
use crate::tape::{Item, Token};
use crate::{Kind, Program, Scanner, Work};

/// How far into an object its tag is looked for, in bytes.
const TAG_REACH: usize = 4096;

pub(super) struct Context<'r> {
    pub(super) program: &'r Program,
    pub(super) machine: &'r mut Machine,
    /// The budget of the whole record.
    pub(super) work: Work,
    pub(super) scanner: &'r mut Scanner,
    pub(super) tables: &'r mut Tables,
    max_depth: usize,
    /// How deep the pass goes itself.
    pub(super) most_depth: usize,
    /// The [estimated](throttle) gain over the tape so far.
    pub(super) gain: i64,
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
        let work = program.predicted_budget(bytes);
        Self {
            program,
            machine,
            work,
            scanner,
            tables,
            max_depth,
            most_depth: max_depth.min(MOST_DEPTH),
            gain: 0,
        }
    }

    #[inline(always)]
    pub(super) fn step(&self, rule: u16, kind: Kind) -> Step {
        // SAFETY: a rule is an index into the rules (see the tables' invariant).
        unsafe { self.tables.rules.get_unchecked(rule as usize) }.steps[kind as usize]
    }

    /// Reads what follows `state` at `start` up to the next value, or the container's end, and makes it an
    /// edge. Also gives the offset from which that edge counts its length.
    ///
    /// # Safety
    ///
    /// A lexer has come to `start`.
    #[inline(never)]
    pub(super) unsafe fn miss(
        &mut self,
        state: usize,
        start: usize,
    ) -> Option<(&Transition, usize)> {
        // SAFETY: the caller's promise.
        let mut lexer = unsafe { Lexer::<Portable>::new(self.scanner, start) };
        let first = lexer;
        let State { container, is_array, .. } = self.tables.states[state];
        let to = if is_array {
            self.in_array(container, &mut lexer)?
        } else {
            self.in_object(container, state, &mut lexer)?
        };
        let len = lexer.at() - start;
        if len > EDGE_BYTES || self.tables.edges[state][1].to.len != 0 {
            self.gain -= throttle::MISS;
            if !is_array {
                self.tables.count_miss(container);
            }
        }
        if len > EDGE_BYTES {
            self.tables.unkept = to;
            return Some((&self.tables.unkept, lexer.at()));
        }
        let edge = self.tables.place_for_edge(state);
        edge.text = *first.ahead().first_chunk()?;
        edge.to = Transition { mask: u32::MAX >> (EDGE_BYTES - len), len: len as u8, ..to };
        Some((&edge.to, start))
    }

    /// Reads the text of an edge in the array `index`.
    #[inline(always)]
    fn in_array(&self, index: u16, lexer: &mut Lexer<Portable>) -> Option<Transition> {
        let Array { ref demands, state } = self.tables.arrays[usize::from(index)];
        if lexer.takes(b',') {
            lexer.skip_blanks();
            return Some(self.tables.states[usize::from(state)].arrival);
        }
        let gain = throttle::per_value(Then::KEY, demands);
        lexer.takes(b']').then(|| Transition::closing(state, Then::CLOSE, demands.count, gain))
    }

    /// Reads the text of an edge of `state`, which is in the object `index`.
    #[inline(always)]
    fn in_object(
        &mut self,
        index: u16,
        state: usize,
        lexer: &mut Lexer<Portable>,
    ) -> Option<Transition> {
        let (object, reach) = (&self.tables.objects[usize::from(index)], lexer.at() + EDGE_BYTES);
        let is_first = state == usize::from(object.start);
        let has_key = if is_first { lexer.skip_blanks() != b'}' } else { lexer.takes(b',') };
        if !has_key {
            let then = if object.further_required == 0 { Then::CLOSE } else { Then::UNUSUAL_CLOSE };
            let gain = throttle::per_value(object.keys, &object.demands);
            return lexer
                .takes(b'}')
                .then(|| Transition::closing(object.start, then, object.demands.count, gain));
        }
        if object.keys != Then::VALUE {
            let to = self.tables.states[usize::from(object.unnamed)].arrival;
            return lexer.takes(b'"').then(|| match object.keys {
                Then::KEY => Transition { then: Then::KEY, ..to },
                _ => to.looking_up(object.demands.ops[0], object.next_states + 1),
            });
        }
        let key = string(lexer, &mut self.machine.text)?;
        let next = self.tables.state_after(self.program.code(), index, key)?;
        lexer.colon()?;
        lexer.skip_blanks();
        let State { arrival, is_constant, .. } = self.tables.states[usize::from(next)];
        if is_constant
            && let Some(after) = self.constant(next, *lexer).filter(|after| after.at() <= reach)
        {
            *lexer = after;
            return Some(Transition { then: Then::MEMBER, ..arrival });
        }
        Some(arrival)
    }

    /// As a lookup in the pass, for a key that has escapes or no state yet. Also gives the end of the key.
    #[inline(never)]
    pub(super) fn look_up(
        &mut self,
        state: usize,
        mut lexer: Lexer<Portable>,
    ) -> Option<(usize, usize)> {
        let key = rest_of_string(&mut lexer, &mut self.machine.text)?;
        let next = self.tables.state_after(
            self.program.code(),
            self.tables.states[state].container,
            key,
        )?;
        Some((next.into(), lexer.at()))
    }

    /// The cursor after the value of `state`'s key, if that is a string which passes with little work.
    #[inline(never)]
    fn constant(&mut self, state: u16, mut lexer: Lexer<Portable>) -> Option<Lexer<Portable>> {
        let rule = self.tables.states[usize::from(state)].arrival.rule;
        let sets = &self.program.code().pools.value_sets;
        let passes = self.is_right_tag(state.into(), lexer) && {
            let value = string(&mut lexer, &mut self.machine.text)?;
            rule.string == StringTest::None
                || (rule.string == StringTest::Enum
                    && sets[rule.operand as usize].strings.has(value))
        };
        passes.then_some(lexer)
    }

    /// If the key of `state` is the tag, whether the value at the cursor is the one that was guessed.
    #[inline(always)]
    fn is_right_tag(&mut self, state: usize, mut lexer: Lexer<Portable>) -> bool {
        let State { container: object, is_tag: true, .. } = self.tables.states[state] else {
            return true;
        };
        let Some((switch, slot)) = self.tables.objects[usize::from(object)].demands.tag else {
            return false;
        };
        let table = &self.program.code().pools.key_tables[switch.table as usize];
        tag(switch, &mut lexer, &mut self.machine.text)
            .is_some_and(|tag| table.slot(tag) == Some(slot))
    }

    /// Does what [`Then::UNUSUAL_VALUE`] asks for the key of `state`, and tells whether all is well.
    #[inline(never)]
    pub(super) fn unusual_value(&mut self, state: usize, lexer: Lexer<Portable>) -> bool {
        if let Some(bit) = self.tables.states[state].further_bit
            && let Some(word) = self.tables.further_bits.iter_mut().nth_back(usize::from(bit / 64))
        {
            *word &= !(1 << (bit % 64));
        }
        self.is_right_tag(state, lexer)
    }

    /// Whether the scalar `token` passes `rule`.
    ///
    /// # Safety
    ///
    /// `token` was read from the scanner's text.
    #[inline(never)]
    pub(super) unsafe fn scalar(&mut self, rule: u16, token: Token) -> bool {
        let tests = match self.step(rule, token.kind()) {
            Step::Pass => return true,
            Step::GiveUp => return false,
            Step::Tests(count, first) => &self.tables.addresses[first as usize..][..count.into()],
            _ => &[],
        };
        let tokens = [token];
        // SAFETY: the caller's promise.
        let tape = unsafe { self.scanner.tape_of(&tokens) };
        let mut run = Run::new(self.machine, self.program, tape, self.work, 0);
        let passes =
            !tests.is_empty() && tests.iter().all(|&address| run.passes_at(address as usize, 0));
        self.work = run.work;
        passes || {
            self.gain -= throttle::TAPE;
            self.passes_parts(rule, Some(token)).is_some()
        }
    }

    /// The step for the container at the cursor, where the rule's own is not yet known, or is a union.
    #[inline(never)]
    pub(super) fn container_step(
        &mut self,
        rule: u16,
        kind: Kind,
        lexer: Lexer<Portable>,
    ) -> Option<Step> {
        let code = self.program.code();
        let step = self.tables.learned_step(code, rule, kind)?;
        let Step::Union(index) = step else { return Some(step) };
        let Union { switch, steps } = self.tables.unions[index as usize];
        let Some(slot) = self.guess_tag(switch, lexer) else {
            return self.work.spend(TAG_REACH / 8).ok().map(|()| Step::Tape);
        };
        self.tables.learned_branch(code, rule, kind, steps, slot)
    }

    /// The slot of the first known tag from the cursor on, whichever object it is in.
    #[inline(always)]
    fn guess_tag(&mut self, switch: Switch, mut lexer: Lexer<Portable>) -> Option<usize> {
        let pools = &self.program.code().pools;
        let (needle, table) =
            (&pools.needles[switch.needle as usize], &pools.key_tables[switch.table as usize]);
        let (start, mut slot) = (lexer.at(), None);
        while slot.is_none() && lexer.at() - start < TAG_REACH && lexer.skip_to_quote() {
            let Some(key) = string(&mut lexer, &mut self.machine.text) else { break };
            if key == needle.key() && lexer.takes(b':') {
                slot =
                    tag(switch, &mut lexer, &mut self.machine.text).and_then(|tag| table.slot(tag));
            }
        }
        self.gain -= throttle::searching(lexer.at() - start);
        self.work.spend((lexer.at() - start) / 8).ok().and(slot)
    }

    /// Checks the container at `start`, which is `depth` deep, on a tape of its own, and gives its end.
    ///
    /// # Safety
    ///
    /// See [`Scanner::scan_part`].
    #[inline(never)]
    pub(super) unsafe fn container_on_tape(
        &mut self,
        rule: u16,
        start: usize,
        depth: usize,
    ) -> Option<usize> {
        // SAFETY: the caller's promise.
        let end = unsafe { self.scanner.scan_part(start, self.max_depth - depth) };
        self.gain -= throttle::TAPE;
        let passed = end.and_then(|_| self.passes_parts(rule, None));
        if passed.is_none() {
            self.gain -= end.map_or(0, |end| throttle::giving_up(end - start));
        }
        passed.and(end)
    }

    /// Runs the parts of `rule` on the scalar `token`, or else on the scanner's tape.
    fn passes_parts(&mut self, rule: u16, token: Option<Token>) -> Option<()> {
        let tape = match &token {
            // SAFETY: only `scalar` gives a token, which was read from the scanner's text.
            Some(token) => unsafe { self.scanner.tape_of(std::slice::from_ref(token)) },
            None => self.scanner.tape(),
        };
        let parts = &self.tables.rules[rule as usize].parts;
        self.machine.passes_parts(self.program, parts, tape, false, &mut self.work).then_some(())
    }

    /// Opens the further bits of the object that starts at `state`.
    #[cold]
    pub(super) fn push_further_bits(&mut self, state: usize) -> Option<()> {
        let count =
            self.tables.objects[usize::from(self.tables.states[state].container)].further_required;
        let (bits, words) = (&mut self.tables.further_bits, count.div_ceil(64));
        (words <= bits.capacity() - bits.len()).then(|| {
            bits.push(u64::MAX >> (64 * words - count));
            bits.resize(bits.len() + words - 1, u64::MAX);
        })
    }

    /// Whether the object of `state`, which closes, has shown all its further required keys.
    #[cold]
    pub(super) fn pop_further_bits(&mut self, state: usize) -> bool {
        let object = &self.tables.objects[usize::from(self.tables.states[state].container)];
        let words = object.further_required.div_ceil(64);
        let bits = &mut self.tables.further_bits;
        bits.drain(bits.len() - words..).all(|word| word == 0)
    }
}

/// Reads the tag that is next, and gives it as the table of `switch` spells it.
#[inline(always)]
fn tag<'b>(switch: Switch, lexer: &mut Lexer<Portable>, buffer: &'b mut String) -> Option<Key<'b>> {
    if !switch.is_whole {
        return string(lexer, buffer);
    }
    // The table has plain digits alone, so any other spelling is not found.
    let first = lexer.skip_blanks();
    let token = lexer.number(first).ok()?;
    // SAFETY: the lexer has just read the token, and the text does not change while the key is in use.
    Some(unsafe { lexer.item(token) }.key())
}

/// Reads the string that is next, and gives it decoded, into `buffer` if need be.
#[inline(always)]
fn string<'b>(lexer: &mut Lexer<Portable>, buffer: &'b mut String) -> Option<Key<'b>> {
    if lexer.takes(b'"') { rest_of_string(lexer, buffer) } else { None }
}

#[inline(always)]
fn rest_of_string<'b>(lexer: &mut Lexer<Portable>, buffer: &'b mut String) -> Option<Key<'b>> {
    let token = lexer.string().ok()?;
    // SAFETY: the lexer has just read the token, and the text does not change while the key is in use.
    let item = unsafe { lexer.item(token) };
    Some(if item.is_escaped() { Key::new(item.text(buffer).as_bytes()) } else { item.key() })
}
