//! The bytecode verifier. It proves what the interpreter then relies on without checking:
//!
//! 1. Control stays in the code: every label is an op's address, and the last op does not fall through.
//!    The tests that a loop runs by itself are ops too, of the kind that the assembler has just seen.
//! 2. Every pool index is in range.
//! 3. Every register, and every bit of a loop, lies within the *headroom* that a frame is given. A call
//!    moves the frame by so little that its base cannot wrap, even in 32 bits.
//! 4. Only calls and loop ops go backwards. They check the work budget, so every run ends.
//!
//! An op assumes nothing else of its operand: it looks at the value's kind itself, and reading a tape at
//! any position is safe.

use std::fmt;

use super::op::Operand;
use super::{Call, Code, Label, MemberLoop, Op, Pools, Sieve};

/// Why code is not a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VerifyError {
    /// It has more ops, labels or constants than an op can address.
    TooLarge,
    /// Control can run past the last op.
    RunsOffTheEnd,
    /// A label or entry point is not the address of an op.
    BadLabel,
    /// The op at this address jumps backwards, and is no loop op.
    BackwardJump(usize),
    /// The op at this address has an index beyond its pool.
    BadIndex(usize),
    /// A key's case has a bit that its loop does not.
    BadBit,
    /// A call keeps more registers than a frame can have.
    BadCall,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            VerifyError::TooLarge => write!(f, "the program has more than {} ops", Op::MAX_LABEL),
            VerifyError::RunsOffTheEnd => f.write_str("control runs past the last op"),
            VerifyError::BadLabel => f.write_str("a label is outside the code"),
            VerifyError::BackwardJump(at) => write!(f, "op {at} jumps backwards"),
            VerifyError::BadIndex(at) => write!(f, "op {at} has an index beyond its pool"),
            VerifyError::BadCall => f.write_str("a call keeps too many registers"),
            VerifyError::BadBit => f.write_str("a key has a bit beyond its loop's"),
        }
    }
}

impl std::error::Error for VerifyError {}

/// Verifies `code`, and returns the headroom.
pub(super) fn verify(code: &mut Code) -> Result<usize, VerifyError> {
    if code.ops.last().is_none_or(|op| op.falls_through()) {
        return Err(VerifyError::RunsOffTheEnd);
    }
    let is_outside = |label: Label| label.index() >= code.ops.len();
    let op_labels = code.ops.iter().filter(|op| op.has_label()).map(|op| op.label());
    if code
        .pools
        .labels_mut()
        .map(|label| *label)
        .chain(op_labels)
        .chain(code.entries.iter().copied())
        .any(is_outside)
    {
        return Err(VerifyError::BadLabel);
    }
    if code
        .pools
        .member_loops
        .iter()
        .any(|each| each.keys.cases().any(|case| case.bit > each.required))
    {
        return Err(VerifyError::BadBit);
    }
    if code.pools.calls.iter().any(|call| call.live > Call::MAX_LIVE) {
        return Err(VerifyError::BadCall);
    }
    let mut headroom = 1;
    for (at, &op) in code.ops.iter().enumerate() {
        let reach = reach(op, &code.pools).ok_or(VerifyError::BadIndex(at))?;
        if op
            .has_label()
            .then(|| op.label())
            .into_iter()
            .chain(reach.first_target)
            .any(|label| label.index() <= at)
        {
            return Err(VerifyError::BackwardJump(at));
        }
        headroom = headroom.max(op.reg() + op.opcode().shape().registers).max(reach.registers);
    }
    Ok(headroom)
}

/// What an op touches through its operand.
#[derive(Default)]
struct Reach {
    /// The end of the registers.
    registers: usize,
    /// The lowest label that it goes to without checking the work budget.
    first_target: Option<Label>,
}

/// `None` if the operand is beyond its pool.
fn reach(op: Op, pools: &Pools) -> Option<Reach> {
    let index = op.operand();
    let plain = |pool_len: usize| (index < pool_len).then(Reach::default);
    let registers = |registers: usize| Some(Reach { registers, first_target: None });
    let targets = |first_target: Option<Label>| Some(Reach { registers: 0, first_target });
    match op.opcode().shape().operand {
        Operand::None | Operand::Number | Operand::Kinds => Some(Reach::default()),
        Operand::Registers(count) => {
            u8::try_from(index).ok().and_then(|_| registers(index + count))
        }
        Operand::Call => plain(pools.calls.len()),
        Operand::Range => plain(pools.ranges.len()),
        Operand::Divisor => plain(pools.divisors.len()),
        Operand::Bounds => plain(pools.bounds.len()),
        Operand::Scalars => plain(pools.scalars.len()),
        Operand::TextTest => plain(pools.text_tests.len()),
        Operand::ValueSet => plain(pools.value_sets.len()),
        Operand::ValueTest => plain(pools.value_tests.len()),
        Operand::KindTable => targets(pools.kind_tables.get(index)?.0.into_iter().min()),
        Operand::Selection => targets(pools.selections.get(index)?.cases.iter().copied().min()),
        Operand::KeyTable => {
            targets(pools.key_tables.get(index)?.cases().map(|case| case.target).min())
        }
        Operand::Needle => registers(usize::from(pools.needles.get(index)?.into.0) + 1),
        Operand::MemberLoop => {
            let each = pools.member_loops.get(index)?;
            registers(usize::from(each.cursor.0) + MemberLoop::registers(each.required))
        }
        Operand::Sieve => {
            registers(usize::from(pools.sieves.get(index)?.remaining.0) + Sieve::REGISTERS)
        }
        Operand::ElementLoop => {
            registers(usize::from(pools.element_loops.get(index)?.cursor.0) + 3)
        }
    }
}
