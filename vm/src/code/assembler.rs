//! Builds code with named labels, then turns the names into addresses.

use super::{Body, Case, Code, Label, Op, Opcode, Pooled, Program, Reg, VerifyError};

/// Collects ops and constants for a [`Program`].
#[derive(Default)]
pub struct Assembler {
    code: Code,
    /// The address of each label; [`UNBOUND`] until it has one.
    addresses: Vec<u32>,
    overflowed: bool,
}

const UNBOUND: u32 = Op::MAX_LABEL;

impl Assembler {
    /// A label that is not bound yet.
    pub fn label(&mut self) -> Label {
        self.addresses.push(UNBOUND);
        Label(self.addresses.len() as u32 - 1)
    }

    /// Makes `label` stand for the next op.
    pub fn bind(&mut self, label: Label) {
        self.addresses[label.index()] = self.code.ops.len() as u32;
    }

    /// Makes `label` the program's next entry point.
    pub fn entry(&mut self, label: Label) {
        self.code.entries.push(label);
    }

    /// Adds a constant to its pool, and returns the operand that refers to it.
    pub fn constant<T: Pooled>(&mut self, constant: T) -> u32 {
        let pool = T::pool(&mut self.code.pools);
        pool.push(constant);
        pool.len() as u32 - 1
    }

    /// Appends an op that has no label. What the opcode does not use is ignored.
    pub fn op(&mut self, opcode: Opcode, reg: Reg, operand: u32) {
        self.test(opcode, reg, operand, Label(0), false);
    }

    /// Appends an op that may jump to `label`.
    pub fn branch(&mut self, opcode: Opcode, reg: Reg, operand: u32, label: Label) {
        self.test(opcode, reg, operand, label, false);
    }

    /// Appends a test of one type, which if `strict` fails the other types.
    pub fn test(&mut self, opcode: Opcode, reg: Reg, operand: u32, label: Label, strict: bool) {
        self.overflowed |= operand > Op::MAX_OPERAND;
        self.code.ops.push(Op::new(opcode, reg, operand, label, strict));
    }

    /// Appends a jump.
    pub fn jump(&mut self, label: Label) {
        self.branch(Opcode::Jump, Reg(0), 0, label);
    }

    /// Whether the code has outgrown what an op can address.
    pub fn is_too_large(&self) -> bool {
        self.overflowed || self.code.ops.len().max(self.addresses.len()) >= Op::MAX_LABEL as usize
    }

    /// Resolves the labels and verifies the code.
    pub fn finish(self) -> Result<Program, VerifyError> {
        if self.is_too_large() {
            return Err(VerifyError::TooLarge);
        }
        let Self { mut code, addresses, .. } = self;
        let address =
            |label: Label| Label(addresses.get(label.index()).copied().unwrap_or(UNBOUND));
        // Backwards, so that each jump's target is final by the time that it is looked at.
        for at in (0..code.ops.len()).rev() {
            if code.ops[at].has_label() {
                code.ops[at] = shortened(
                    code.ops[at].with_label(address(code.ops[at].label())),
                    at,
                    &code.ops,
                );
            }
        }
        for label in code.pools.labels_mut().chain(&mut code.entries) {
            *label = past_jump(address(*label), &code.ops);
        }
        classify_cases(&mut code);
        Program::new(code)
    }
}

/// `op`, which stands at `at`, with a jump to a jump skipped.
fn shortened(op: Op, at: usize, ops: &[Op]) -> Op {
    if op.label().index() <= at {
        return op;
    }
    let label = past_jump(op.label(), ops);
    match ops.get(label.index()) {
        // A copy saves a dispatch, and gives each case of a loop its own branch history.
        Some(&target) if op.opcode() == Opcode::Jump && !target.falls_through() => target,
        _ => op.with_label(label),
    }
}

/// Tells each loop which of its cases are only tests of the value, which it then runs by itself.
fn classify_cases(code: &mut Code) {
    const MOST_TESTS: usize = 16;
    let classify = |case: &mut Case, value: Reg, end: (Opcode, usize)| {
        let ops = code.ops.get(case.target.index()..).unwrap_or_default();
        let tests = ops.iter().take(MOST_TESTS).take_while(|op| op.is_test_of(value)).count();
        case.body = match &ops[..tests] {
            _ if ops.get(tests).is_none_or(|op| (op.opcode(), op.operand()) != end) => Body::Code,
            [only] => Body::of_one(only.opcode()),
            _ => Body::Tests,
        };
    };
    for (index, each) in code.pools.member_loops.iter_mut().enumerate() {
        each.keys
            .cases_mut()
            .for_each(|case| classify(case, each.cursor, (Opcode::NextMember, index)));
    }
    for (index, each) in code.pools.element_loops.iter_mut().enumerate() {
        classify(&mut each.case, each.cursor, (Opcode::NextElement, index));
    }
}

fn past_jump(label: Label, ops: &[Op]) -> Label {
    ops.get(label.index())
        .filter(|op| op.opcode() == Opcode::Jump)
        .map_or(label, |jump| jump.label())
}
