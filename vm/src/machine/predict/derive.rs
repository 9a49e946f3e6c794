//! Works out what a piece of code demands of a value, by running it on the value's kind alone.
//!
//! The walk follows the machine's own control flow. Where an op depends on more than the kind, the walk
//! notes it as a demand and goes on as if it had passed. So a value that meets all the demands takes the
//! same path in the machine, and passes.

use smallvec::SmallVec;

use crate::code::{Bounds, Case, Code, Label, MemberLoop, Op, Opcode};
use crate::{Kind, Kinds};

/// The most loops over one value, as from `allOf`, and the most tests of one scalar.
pub(super) const MOST: usize = 4;

/// The most work that the machine may do on one value beside its demands. It is half of what a token
/// adds to any run's budget, so a record that the pass accepts is within the work limit.
const MOST_STEPS: usize = 128;
const MOST_CALLS: usize = 6;

/// The code that checks one value: a case of a loop, or the whole program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::machine) struct Part {
    pub(in crate::machine) start: Label,
    /// The register that holds the value.
    pub(in crate::machine) value: u8,
    /// The loop's op that the code comes to if the value passes.
    pub(in crate::machine) end: Option<(Opcode, u32)>,
    /// The kinds that need no code.
    pub(in crate::machine) passes: Kinds,
}

impl Part {
    pub(super) fn root(code: &Code) -> Option<Self> {
        Some(Self { start: *code.entries.first()?, value: 0, end: None, passes: Kinds::NONE })
    }

    pub(super) fn of_member(code: &Code, each: u32, case: &Case) -> Self {
        let value = code.pools.member_loops[each as usize].cursor.0;
        Self {
            start: case.target,
            value,
            end: Some((Opcode::NextMember, each)),
            passes: case.passes,
        }
    }

    pub(super) fn of_element(code: &Code, each: u32) -> Self {
        let (end, each) =
            (Some((Opcode::NextElement, each)), &code.pools.element_loops[each as usize]);
        Self { start: each.case.target, value: each.cursor.0, end, passes: each.case.passes }
    }
}

/// What a value of one kind must meet.
#[derive(Clone, PartialEq)]
pub(super) struct Demands {
    /// For a scalar, the addresses of its tests. For a container, the indexes of its loops.
    pub(super) ops: SmallVec<[u32; MOST]>,
    /// The kinds of a container's values.
    pub(super) kinds: Kinds,
    /// How many they are.
    pub(super) count: Bounds,
    /// The tag that an object has, and its slot in the switch's table.
    pub(super) tag: Option<(Switch, usize)>,
}

/// A choice of code by a member's string or whole number, as indexes of a needle and a key table.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Switch {
    pub(super) needle: u32,
    pub(super) table: u32,
    pub(super) is_whole: bool,
}

/// Why there are no [`Demands`].
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Underived {
    /// No value of the kind passes.
    Fails,
    /// They depend on a tag.
    NeedsTag(Switch),
    /// The code needs two looks at the value, or is too long to follow.
    NeedsTape,
}

/// The demands of all `parts` on a value of `kind`. `tag` is a slot of the first switch that they come to.
pub(super) fn derive(
    code: &Code,
    parts: &[Part],
    kind: Kind,
    tag: Option<usize>,
) -> Result<Demands, Underived> {
    let mut demands =
        Demands { ops: SmallVec::new(), kinds: Kinds::ALL, count: Bounds::ANY, tag: None };
    let mut steps = MOST_STEPS;
    for part in parts.iter().filter(|part| !part.passes.has(kind)) {
        let (pc, value, end) = (part.start.index(), part.value.into(), part.end);
        let mut walk = Walk { code, kind, pc, value, end, calls: [0; MOST_CALLS], depth: 0, steps };
        let mut has_assumed = false;
        loop {
            match walk.advance() {
                Stop::Passes => break,
                Stop::Fails if !has_assumed => return Err(Underived::Fails),
                Stop::At(op) => walk.assume(op, &mut demands, tag)?,
                Stop::Fails | Stop::TooLong => return Err(Underived::NeedsTape),
            }
            has_assumed = true;
        }
        steps = walk.steps;
    }
    Ok(demands)
}

#[derive(Clone, Copy)]
struct Walk<'c> {
    code: &'c Code,
    kind: Kind,
    pc: usize,
    /// The register of the value in the innermost call.
    value: usize,
    end: Option<(Opcode, u32)>,
    /// The addresses of the open calls.
    calls: [u32; MOST_CALLS],
    depth: usize,
    steps: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Passes,
    Fails,
    /// The kind does not settle this op.
    At(Op),
    TooLong,
}

impl Walk<'_> {
    /// Runs the ops that the kind settles.
    fn advance(&mut self) -> Stop {
        loop {
            let op = self.code.ops[self.pc];
            let Some(steps) = self.steps.checked_sub(cost(op)) else { return Stop::TooLong };
            self.steps = steps;
            self.pc = match op.opcode() {
                opcode if self.depth == 0 && self.end == Some((opcode, op.operand() as u32)) => {
                    return Stop::Passes;
                }
                Opcode::Pass if self.depth == 0 && self.end.is_none() => return Stop::Passes,
                Opcode::Pass | Opcode::Fail if self.depth > 0 => {
                    self.leave(op.opcode() == Opcode::Pass)
                }
                Opcode::Jump => op.label().index(),
                Opcode::Zero | Opcode::SaveMarks | Opcode::NextBranch => return Stop::At(op),
                // Only a failure leaves the part, for code that is about the container.
                Opcode::Pass | Opcode::Fail | Opcode::FailMember => return Stop::Fails,
                Opcode::NextMember | Opcode::NextElement => return Stop::Fails,
                _ if op.reg() != self.value => return Stop::Fails,
                Opcode::Call if self.depth < MOST_CALLS => self.enter(op),
                Opcode::SwitchKind => {
                    self.code.pools.kind_tables[op.operand()].0[self.kind as usize].index()
                }
                _ => match self.outcome(op) {
                    Some(true) => self.pc + 1,
                    Some(false) => op.label().index(),
                    None => return Stop::At(op),
                },
            };
        }
    }

    fn enter(&mut self, call: Op) -> usize {
        self.calls[self.depth] = self.pc as u32;
        (self.depth, self.value) = (self.depth + 1, 0);
        self.code.pools.calls[call.operand()].function.index()
    }

    fn leave(&mut self, passed: bool) -> usize {
        self.depth -= 1;
        let address = self.calls[self.depth] as usize;
        let call = self.code.ops[address];
        self.value = call.reg();
        if passed { address + 1 } else { call.label().index() }
    }

    /// Whether `op` goes on to the next op rather than to its label, if the kind settles that.
    fn outcome(&self, op: Op) -> Option<bool> {
        let kind = self.kind;
        let (domain, outside) = match op.opcode() {
            Opcode::Kind => return Some(op.kinds().has(kind)),
            Opcode::KindOrWhole if op.kinds().has(kind) => return Some(true),
            Opcode::KindOrWhole => (Kind::Decimal.into(), false),
            Opcode::Enum => return self.code.pools.value_sets[op.operand()].has_all_of(kind),
            Opcode::Filled => (op.kinds(), false),
            Opcode::SwitchText => (Kinds::STRING, false),
            Opcode::IntegerRange | Opcode::SwitchWhole => (Kinds::NUMBER, false),
            Opcode::Members | Opcode::Find | Opcode::Sieve => (Kinds::OBJECT, false),
            Opcode::Elements | Opcode::Open => (Kinds::ARRAY, false),
            Opcode::Range | Opcode::MultipleOf => (Kinds::NUMBER, !op.is_strict()),
            Opcode::Length | Opcode::Utf16Length | Opcode::Text => (Kinds::STRING, !op.is_strict()),
            Opcode::MemberCount | Opcode::ScalarMembers => (Kinds::OBJECT, !op.is_strict()),
            Opcode::ElementCount | Opcode::ScalarElements | Opcode::Unique => {
                (Kinds::ARRAY, !op.is_strict())
            }
            _ => return None,
        };
        (!domain.has(kind)).then_some(outside)
    }

    /// Adds `op` to `demands`, and moves on as if it had passed.
    fn assume(
        &mut self,
        op: Op,
        demands: &mut Demands,
        tag: Option<usize>,
    ) -> Result<(), Underived> {
        let (pools, index, next) = (&self.code.pools, op.operand(), Label(self.pc as u32 + 1));
        let (passed, failed) = match op.opcode() {
            Opcode::Find if demands.tag.is_none() => return self.switch(op, demands, tag),
            // A scalar that fails a test is cheap to scan again, so the test need not be the last word.
            _ if !self.kind.is_container() && op.is_test() => {
                demands.add(self.pc)?;
                self.pc += 1;
                return Ok(());
            }
            Opcode::Members if !reads_keys(self.code, &pools.member_loops[index]) => {
                demands.add(index)?;
                (pools.member_loops[index].done, pools.member_loops[index].missing)
            }
            Opcode::Elements => {
                demands.add(index)?;
                (pools.element_loops[index].done, pools.element_loops[index].failed)
            }
            _ => {
                let (kinds, count) = contents(self.code, op).ok_or(Underived::NeedsTape)?;
                demands.kinds = demands.kinds & kinds;
                demands.count.min = demands.count.min.max(count.min);
                demands.count.max = demands.count.max.min(count.max);
                (next, op.label())
            }
        };
        // Otherwise this is one branch among several, and the pass would give up on valid records.
        let is_final = Self { pc: failed.index(), ..*self }.advance() == Stop::Fails;
        self.pc = passed.index();
        if is_final { Ok(()) } else { Err(Underived::NeedsTape) }
    }

    /// Follows a `Find` and the switch on the member that it finds.
    fn switch(
        &mut self,
        find: Op,
        demands: &mut Demands,
        tag: Option<usize>,
    ) -> Result<(), Underived> {
        let on_text = self.switch_on(find, Kind::String, Opcode::SwitchText);
        let found = on_text.or_else(|| self.switch_on(find, Kind::Integer, Opcode::SwitchWhole));
        let (switch, steps) = found.ok_or(Underived::NeedsTape)?;
        let table = switch.table as usize;
        let slot = tag.ok_or(Underived::NeedsTag(switch))?;
        demands.tag = Some((switch, slot));
        (self.pc, self.steps) =
            (self.code.pools.key_tables[table].case_at(slot).target.index(), steps);
        Ok(())
    }

    /// The switch `opcode` that a member of `kind` comes to after `find`, and the steps left there.
    fn switch_on(&self, find: Op, kind: Kind, opcode: Opcode) -> Option<(Switch, usize)> {
        let pools = &self.code.pools;
        let value = pools.needles[find.operand()].into.0.into();
        let mut member = Self { kind, pc: self.pc + 1, value, ..*self };
        let Stop::At(op) = member.advance() else { return None };
        let is_switch = op.opcode() == opcode && member.depth == self.depth;
        let (needle, table) = (find.operand() as u32, op.operand() as u32);
        let switch = Switch { needle, table, is_whole: kind == Kind::Integer };
        (is_switch && !pools.key_tables[op.operand()].is_empty()).then_some((switch, member.steps))
    }
}

impl Demands {
    /// Whether the values in the container may be anything.
    #[inline(always)]
    pub(super) fn reads_no_value(&self) -> bool {
        self.ops.is_empty() && self.kinds == Kinds::ALL && self.tag.is_none()
    }

    fn add(&mut self, op: usize) -> Result<(), Underived> {
        if self.ops.len() == MOST {
            return Err(Underived::NeedsTape);
        }
        self.ops.push(op as u32);
        Ok(())
    }
}

/// At least the work that the machine counts for `op`, on the value or on each value in it.
fn cost(op: Op) -> usize {
    match op.opcode() {
        Opcode::Call | Opcode::SwitchWhole => 24,
        Opcode::Members | Opcode::Elements | Opcode::Find => 8,
        Opcode::MemberCount | Opcode::ElementCount => 8,
        Opcode::ScalarMembers | Opcode::ScalarElements => 8,
        _ => 1,
    }
}

/// The kinds and the count of the values in a container that passes the test `op`.
fn contents(code: &Code, op: Op) -> Option<(Kinds, Bounds)> {
    let bounds = || code.pools.bounds[op.operand()];
    match op.opcode() {
        Opcode::ScalarMembers => Some((op.kinds(), Bounds::ANY)),
        Opcode::ScalarElements => {
            let scalars = code.pools.scalars[op.operand()];
            Some((scalars.kinds, scalars.count))
        }
        Opcode::ElementCount => Some((Kinds::ALL, bounds())),
        // Any other count of members depends on which keys repeat.
        Opcode::MemberCount if bounds().min <= 1 && bounds().max == u64::MAX => {
            Some((Kinds::ALL, bounds()))
        }
        _ => None,
    }
}

/// Whether the code for the keys that `each` does not name looks at the key, which an edge does not keep.
fn reads_keys(code: &Code, each: &MemberLoop) -> bool {
    let start = each.keys.otherwise().target;
    let body = code.ops[start.index()..].iter().filter(|op| op.reg() == usize::from(each.cursor.0));
    let mut body = body.map(Op::opcode).take_while(|&opcode| opcode != Opcode::FailMember);
    start != each.missing && body.any(|opcode| matches!(opcode, Opcode::KeyText | Opcode::KeyOf))
}
