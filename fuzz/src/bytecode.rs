//! Whatever the verifier accepts runs without a memory error, and ends.

use std::fmt;
use std::ops::Bound;
use std::sync::Arc;

use simd_json::{Node, StaticNode};
use tapeline_vm::{
    Answer, Assembler, Bounds, Cache, Call, Case, Divisor, ElementLoop, Halt, KeyTable, Kind,
    KindTable, Kinds, Label, Machine, MemberLoop, Needle, Number, NumberRange, Opcode, Predictor,
    Program, Reg, Scalars, Scanner, Selection, Selector, Sieve, SieveBranch, TextTest, Value,
    ValueSet, ValueTest, Work,
};

use crate::dice::Dice;

const KEYS: [&str; 7] = ["a", "b", "1", "", "é\n", "samehead_1_sametail", "samehead_2_sametail"];
const NUMBERS: [&str; 6] = ["0", "1", "-2.5", "1e400", "0.1", "123456789012345678901234567890"];
const RECORDS: [&str; 5] = [
    r#"{"a":[1,"a",{"b":null}],"b":"\u00e9\n","é\n":-2.5,"samehead_2_sametail":{},"":[[],true]}"#,
    r#"[[1,1.0],{"a":1,"a":"b"},"",["a","b","\ud83d\ude00"],123456789012345678e-3,false]"#,
    r#"{"a":"b","b":{"a":[]},"a":7}"#,
    r#""samehead_1_sametail""#,
    "[]",
];
const STEPS: u64 = 2000;

/// `input` makes the choices for the code, and for a simd-json tape that no parser would give.
pub fn check(input: &[u8]) {
    let dice = &mut Dice(input);
    let record = dice.pick(&RECORDS);
    let Some(program) = Writer::program(dice) else { return };
    program.to_string();

    let (mut machine, mut scanner) = (Machine::default(), Scanner::new());
    let mut bytes = record.as_bytes().to_vec();
    let parsed = simd_json::to_tape(&mut bytes).unwrap().0;
    let made_up: Vec<_> = (0..dice.below(12)).map(|_| node(dice)).collect();
    let scanned = scanner.scan(record.as_bytes(), 8).unwrap();
    let outcomes = [scanned, Value::from_nodes(&parsed), Value::from_nodes(&made_up)].map(|root| {
        observe(&mut machine, &program, root, dice);
        machine.run(&program, 0, root, &mut Work::new(STEPS))
    });
    // These calls take a full budget, and an endless loop would spend seconds on it.
    if outcomes.iter().all(Result::is_ok) {
        machine.verdict(&program, &mut scanner, 0).ok();
        machine.verdict_on_nodes(&program, &made_up, 0).ok();
        let [portable, fastest] = [Scanner::portable(), scanner].map(|it| predict(&program, it));
        assert_eq!(portable, fastest);
    }
}

/// What the predicted pass accepts, as it learns and afterwards. That need not be the machine's verdict,
/// since a case of a loop may here read registers that the compiler's cases never do.
fn predict(program: &Program, mut scanner: Scanner) -> Vec<bool> {
    let (mut predictor, mut machine) = (Predictor::default(), Machine::default());
    let accepts = |record: &&str| {
        predictor.accepts(program, &mut machine, &mut scanner, record.as_bytes(), 8)
    };
    RECORDS.iter().chain(&RECORDS).map(accepts).collect()
}

fn observe(machine: &mut Machine, program: &Program, root: Value<'_>, dice: &mut Dice<'_>) {
    let work = &mut Work::new(STEPS).low_after(dice.pick(&[STEPS, 0, 9]));
    let mut observer = |_, _: Value<'_>| dice.pick(&[Answer::Pause, Answer::Pass, Answer::Fail]);
    let mut outcome = machine.observe(program, 0, root, work, &mut observer);
    for passed in [true, false].into_iter().cycle() {
        if outcome != Err(Halt::Paused) {
            break;
        }
        outcome = machine.resume(program, passed, root, work, &mut observer);
    }
}

fn node(dice: &mut Dice<'_>) -> Node<'static> {
    let count = dice.pick(&[0, 1, 2, 3, 4, 7, 1 << 32, usize::MAX]);
    match dice.below(5) {
        0 => Node::Array { len: count / 2, count },
        1 => Node::Object { len: count / 2, count },
        2 => Node::String(dice.pick(&KEYS)),
        3 => Node::Static(StaticNode::U64(count as u64)),
        _ => Node::Static(dice.pick(&[0.5, f64::NAN, f64::INFINITY, -0.0]).into()),
    }
}

/// Writes code that is mostly, but not always, what the verifier asks for.
struct Writer<'d, 'b> {
    dice: &'d mut Dice<'b>,
    asm: Assembler,
    /// One for each op, and one that is never bound.
    labels: Vec<Label>,
    at: usize,
    member_loop: u32,
    element_loop: u32,
    sieves: u32,
}

impl Writer<'_, '_> {
    fn program(dice: &mut Dice<'_>) -> Option<Program> {
        let (count, mut asm) = (dice.below(32), Assembler::default());
        let labels: Vec<_> = (0..count + 3).map(|_| asm.label()).collect();
        asm.entry(labels[0]);
        let mut writer =
            Writer { dice, asm, labels, at: 0, member_loop: 0, element_loop: 0, sieves: 0 };
        for _ in 0..count {
            let opcode = writer.dice.pick(Opcode::ALL);
            writer.op(opcode);
        }
        let last = if writer.is_wild() { writer.dice.pick(Opcode::ALL) } else { Opcode::Fail };
        writer.op(Opcode::Pass);
        writer.op(last);
        writer.asm.finish().ok()
    }

    fn op(&mut self, opcode: Opcode) {
        self.asm.bind(self.labels[self.at]);
        let operand = if self.is_wild() { self.dice.byte().into() } else { self.operand(opcode) };
        let (reg, label, strict) = (self.reg(), self.later(), self.dice.flip());
        self.asm.test(opcode, reg, operand, label, strict);
        self.at += 1;
    }

    fn operand(&mut self, opcode: Opcode) -> u32 {
        macro_rules! constant {
            ($constant:expr) => {{
                let constant = $constant;
                self.asm.constant(constant)
            }};
        }
        match opcode {
            Opcode::Call => constant!(Call {
                function: self.anywhere(),
                live: self.dice.pick(&[1, 4, 0, 300, Call::MAX_LIVE])
            }),
            Opcode::Kind | Opcode::KindOrWhole | Opcode::ScalarMembers | Opcode::Filled => {
                self.kinds().bits()
            }
            Opcode::SwitchKind => constant!(KindTable(std::array::from_fn(|_| self.later()))),
            Opcode::Enum => constant!(self.value_set()),
            Opcode::Range | Opcode::IntegerRange => {
                constant!(NumberRange::new(self.bound(), self.bound()))
            }
            Opcode::MultipleOf => constant!(Divisor::new(Number::new(self.dice.pick(&NUMBERS)))),
            Opcode::Length
            | Opcode::Utf16Length
            | Opcode::MemberCount
            | Opcode::ElementCount
            | Opcode::Within => {
                constant!(self.bounds())
            }
            Opcode::ScalarElements => {
                constant!(Scalars { kinds: self.kinds(), count: self.bounds() })
            }
            Opcode::Text | Opcode::KeyText => constant!(Arc::new(Reader) as Arc<dyn TextTest>),
            Opcode::Host => constant!(Arc::new(Reader) as Arc<dyn ValueTest>),
            Opcode::Select => constant!(Selection {
                selector: Arc::new(Reader),
                cases: vec![self.later(), self.later()]
            }),
            Opcode::SwitchText | Opcode::SwitchWhole => constant!(self.key_table(0, Self::later)),
            Opcode::Find => constant!(Needle::new(self.dice.pick(&KEYS), self.reg())),
            Opcode::NextMember if self.member_loop > 0 => self.member_loop - 1,
            Opcode::Members | Opcode::NextMember => {
                self.member_loop += 1;
                constant!(self.member_loop())
            }
            Opcode::NextElement if self.element_loop > 0 => self.element_loop - 1,
            Opcode::Elements | Opcode::NextElement => {
                self.element_loop += 1;
                constant!(ElementLoop {
                    cursor: self.reg(),
                    case: self.case(0, Self::anywhere),
                    done: self.anywhere(),
                    failed: self.anywhere()
                })
            }
            Opcode::NextBranch if self.sieves > 0 => self.sieves - 1,
            Opcode::Sieve | Opcode::NextBranch => {
                self.sieves += 1;
                constant!(self.sieve())
            }
            _ => self.reg().0.into(),
        }
    }

    fn member_loop(&mut self) -> MemberLoop {
        let required = self.dice.pick(&[0, 1, 2, 31, 32, 33, 64, u16::MAX]);
        let keys = self.key_table(required, Self::anywhere);
        MemberLoop {
            cursor: self.reg(),
            keys,
            required,
            done: self.anywhere(),
            missing: self.anywhere(),
        }
    }

    fn sieve(&mut self) -> Sieve {
        let branch = |_| SieveBranch {
            target: self.anywhere(),
            required: self.dice.some(&KEYS, 3).split_off(1),
            allowed: self.dice.flip().then(|| self.dice.some(&KEYS, KEYS.len())),
        };
        let branches: Vec<_> = (0..3).map(branch).collect();
        Sieve::new(&branches, self.reg(), self.anywhere())
    }

    fn key_table(&mut self, required: u16, target: fn(&mut Self) -> Label) -> KeyTable {
        let keys = self.dice.some(&KEYS, KEYS.len());
        let cases: Vec<_> =
            keys[1..].iter().map(|&key| (key, self.case(required, target))).collect();
        KeyTable::new(&cases, self.case(required, target))
    }

    fn case(&mut self, required: u16, target: fn(&mut Self) -> Label) -> Case {
        let bit =
            if self.is_wild() { 99 } else { required.saturating_sub(self.dice.below(3) as u16) };
        Case::new(target(self), bit, self.kinds())
    }

    fn value_set(&mut self) -> ValueSet {
        let others = self.dice.flip().then_some(r#"[1, -2.5, [1, 1], {"b": null}, []]"#);
        ValueSet::new(self.kinds(), &self.dice.some(&KEYS, 4), others).unwrap()
    }

    fn bound(&mut self) -> Bound<Number<'static>> {
        let number = Number::new(self.dice.pick(&NUMBERS));
        self.dice.pick(&[Bound::Unbounded, Bound::Included(number), Bound::Excluded(number)])
    }

    fn bounds(&mut self) -> Bounds {
        let mut count = || self.dice.pick(&[0, 1, 2, 5, u64::MAX - 1, u64::MAX]);
        Bounds { min: count(), max: count() }
    }

    fn kinds(&mut self) -> Kinds {
        let bits = self.dice.byte();
        Kind::ALL.into_iter().filter(|&kind| bits >> kind as u8 & 1 == 1).collect()
    }

    fn reg(&mut self) -> Reg {
        Reg(self.dice.pick(&[0, 0, 0, 1, 1, 1, 2, 3, 4, 5, 254, 255]))
    }

    fn later(&mut self) -> Label {
        let bound = self.labels.len() - 1;
        match &self.labels[self.at + 1..bound] {
            later @ [_, ..] if self.dice.byte() != u8::MAX => self.dice.pick(later),
            _ => self.dice.pick(&self.labels),
        }
    }

    fn anywhere(&mut self) -> Label {
        if self.dice.one_in(4) { self.dice.pick(&self.labels[..=self.at]) } else { self.later() }
    }

    fn is_wild(&mut self) -> bool {
        self.dice.one_in(128)
    }
}

/// Host code that reads all that it is given.
struct Reader;

impl Reader {
    fn size(value: Value<'_>) -> usize {
        let text = value.as_str().map_or(0, |text| Self::checked_len(&text));
        let number = value.as_number().map_or(0, |number| number.to_string().len());
        let keys: usize = value.members().map(|(key, _)| Self::checked_len(key)).sum();
        text + number + keys + value.elements().count() + value.span().map_or(0, |span| span.len())
    }

    /// The tape hands out `str`s without checking them again.
    fn checked_len(text: &str) -> usize {
        str::from_utf8(text.as_bytes()).unwrap().len()
    }
}

impl fmt::Display for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("reader")
    }
}

impl TextTest for Reader {
    fn test(&self, text: &str, _: &mut Cache, _: &mut Work) -> Result<bool, Halt> {
        Ok(Self::checked_len(text) < 2)
    }
}

impl ValueTest for Reader {
    fn test(&self, value: Value<'_>, _: &mut Cache, _: &mut Work) -> Result<bool, Halt> {
        Ok(Self::size(value) < 9)
    }
}

impl Selector for Reader {
    fn select(&self, value: Value<'_>, _: &mut Cache, _: &mut Work) -> Result<Option<usize>, Halt> {
        Ok((Self::size(value) % 4).checked_sub(1))
    }
}
