use simd_json::{Node, StaticNode};
use tapeline_vm::{
    Answer, Assembler, Call, Case, ElementLoop, Halt, KeyTable, Kinds, Label, Machine, MemberLoop,
    Opcode, Program, Reg, Scanner, Value, VerifyError, Work,
};

/// Ends a function: it passes here, and fails at `fail`.
pub fn finish(mut asm: Assembler, fail: Label) -> Result<Program, VerifyError> {
    asm.op(Opcode::Pass, Reg(0), 0);
    asm.bind(fail);
    asm.op(Opcode::Fail, Reg(0), 0);
    asm.finish()
}

pub fn verdicts(program: &Program, record: &str) -> Result<bool, Halt> {
    let mut scanner = Scanner::new();
    scanner.scan(record.as_bytes(), 16).unwrap();
    Machine::default().verdict(program, &mut scanner, 1)
}

/// One function, whose code gets the labels of its start and of its failure.
pub fn function(code: impl FnOnce(&mut Assembler, Label, Label)) -> Result<Program, VerifyError> {
    let mut asm = Assembler::default();
    let (start, fail) = (asm.label(), asm.label());
    asm.entry(start);
    asm.bind(start);
    code(&mut asm, start, fail);
    finish(asm, fail)
}

#[test]
fn the_verifier_refuses_bad_code() {
    assert_eq!(Assembler::default().finish().err(), Some(VerifyError::RunsOffTheEnd));
    assert_eq!(function(|asm, start, _| asm.jump(start)).err(), Some(VerifyError::BackwardJump(0)));
    assert_eq!(
        function(|asm, _, fail| asm.branch(Opcode::Range, Reg(0), 0, fail)).err(),
        Some(VerifyError::BadIndex(0))
    );
    assert_eq!(
        function(|asm, _, _| asm.op(Opcode::KeyOf, Reg(0), 256)).err(),
        Some(VerifyError::BadIndex(0))
    );
    assert_eq!(
        function(|asm, _, fail| asm.branch(Opcode::Probe, Reg(0), 1 << 24, fail)).err(),
        Some(VerifyError::TooLarge)
    );
    let unbound = function(|asm, _, _| {
        let nowhere = asm.label();
        asm.jump(nowhere);
    });
    assert_eq!(unbound.err(), Some(VerifyError::BadLabel));
    let bad_bit = function(|asm, _, fail| {
        let keys = KeyTable::new(&[], Case::new(fail, 40, Kinds::NONE));
        asm.constant(MemberLoop { cursor: Reg(1), keys, required: 1, done: fail, missing: fail });
    });
    assert_eq!(bad_bit.err(), Some(VerifyError::BadBit));
    let wide_call = function(|asm, _, fail| {
        asm.constant(tapeline_vm::Call { function: fail, live: u32::MAX });
    });
    assert_eq!(wide_call.err(), Some(VerifyError::BadCall));
}

#[test]
fn a_loop_that_never_ends_runs_out_of_work() {
    let program = function(|asm, start, fail| {
        let each = asm.constant(ElementLoop {
            cursor: Reg(1),
            case: Case::new(start, 0, Kinds::ALL),
            done: start,
            failed: fail,
        });
        asm.branch(Opcode::Elements, Reg(0), each, fail);
    });
    let mut scanner = Scanner::new();
    let outcome = Machine::default().run(
        &program.unwrap(),
        0,
        scanner.scan(b"[1]", 1).unwrap(),
        &mut Work::new(1000),
    );
    assert_eq!(outcome, Err(Halt::OutOfWork));
}

#[test]
fn a_function_that_calls_itself_on_its_own_value_is_a_cycle() {
    let program = function(|asm, start, fail| {
        let call = asm.constant(Call { function: start, live: 1 });
        asm.branch(Opcode::Call, Reg(0), call, fail);
    });
    assert_eq!(verdicts(&program.unwrap(), "1"), Err(Halt::Cycle));
}

#[test]
fn a_paused_run_goes_on_with_the_answer() {
    let program = function(|asm, _, fail| {
        (7..9).for_each(|site| asm.branch(Opcode::Probe, Reg(0), site, fail))
    })
    .unwrap();
    let root = Value::from_nodes(&[Node::Static(StaticNode::Null)]);
    for passed in [true, false] {
        let (mut machine, mut work, mut sites) = (Machine::default(), Work::new(100), Vec::new());
        let mut observer = |site: u32, _: Value<'_>| {
            sites.push(site);
            if site == 7 { Answer::Pause } else { Answer::Pass }
        };
        assert_eq!(machine.observe(&program, 0, root, &mut work, &mut observer), Err(Halt::Paused));
        assert_eq!(machine.resume(&program, passed, root, &mut work, &mut observer), Ok(passed));
        assert_eq!(sites, if passed { &[7, 8][..] } else { &[7] });
    }
}

/// `levels` functions, each of which calls the next twice. The last is one op.
fn doubling(levels: usize, last: Opcode) -> Program {
    let program = function(|asm, _, fail| {
        for _ in 0..levels {
            let next = asm.label();
            let call = asm.constant(Call { function: next, live: 1 });
            (0..2).for_each(|_| asm.branch(Opcode::Call, Reg(0), call, fail));
            asm.op(Opcode::Pass, Reg(0), 0);
            asm.bind(next);
        }
        asm.branch(last, Reg(0), Kinds::ALL.bits(), fail);
    });
    program.unwrap()
}

#[test]
fn a_run_that_is_low_on_work_remembers_calls_unless_they_probe() {
    let root = Value::from_nodes(&[Node::Static(StaticNode::Null)]);
    let observed = |program: Program| {
        let (work, mut probes) = (&mut Work::new(10_000).low_after(100), 0);
        let mut observer = |_, _: Value<'_>| {
            probes += 1;
            Answer::Pass
        };
        (Machine::default().observe(&program, 0, root, work, &mut observer), probes)
    };
    assert_eq!(observed(doubling(60, Opcode::Kind)), (Ok(true), 0));
    assert_eq!(observed(doubling(6, Opcode::Probe)), (Ok(true), 64));
}

#[test]
fn a_hand_built_tape_with_wrong_counts_is_read_safely() {
    let program = function(|asm, _, fail| asm.branch(Opcode::Unique, Reg(0), 0, fail)).unwrap();
    let nodes = [
        Node::Array { len: 9, count: usize::MAX },
        Node::Object { len: 3, count: 1 },
        Node::String("a"),
        Node::Array { len: 0, count: 99 },
    ];
    assert_eq!(Machine::default().verdict_on_nodes(&program, &nodes, 1), Ok(true));
}
