//! The predicted pass, which only tries every record in a build with debug assertions.

#![cfg(debug_assertions)]

use tapeline_vm::{
    Case, ElementLoop, KeyTable, Kind, Kinds, Machine, MemberLoop, Needle, Opcode, Predictor,
    Program, Reg, Scanner,
};

use crate::programs::function;

const DEPTH: usize = 3;
const VALID: [&str; 6] = [
    r#"{"t":"x","id":1,"a key of twenty-eight bytes.":[1,22],"more":{"t":"y","é":[null]}}"#,
    r#"{ "id": -7, "a key of twenty-eight bytes.": [ ], "t": "x" } "#,
    r#"{"\u0074":"\u0078","i\u0064":0,"id":1,"\ud83d\ude00":"\ud83d\ude00","t":"x"}"#,
    "{\n                                 \"t\" : \"x\" ,\r\n\t\"id\":\t12345678901234567890\n}",
    r#"{"t":"y","id":1.5e3}"#,
    "\u{feff}{\"id\":true,\"t\":\"y\"}",
];

/// An object whose `t` is "y", or else "x" beside an integer `id` and perhaps an array of integers.
fn tagged() -> Program {
    let program = function(|asm, _, fail| {
        let [members, list, next, pass] = [(); 4].map(|()| asm.label());
        let (tag, member, element) = (Reg(1), Reg(1), Reg(5));
        let integer = |bit| Case::new(fail, bit, Kind::Integer.into());

        let needle = asm.constant(Needle::new("t", tag));
        asm.branch(Opcode::Find, Reg(0), needle, fail);
        let tags = KeyTable::new(&[("x", members.into()), ("y", pass.into())], fail.into());
        let tags = asm.constant(tags);
        asm.branch(Opcode::SwitchText, tag, tags, fail);

        asm.bind(members);
        let cases = [("id", integer(1)), ("a key of twenty-eight bytes.", list.into())];
        let keys = KeyTable::new(&cases, Case::new(next, 0, Kinds::ALL));
        let each = MemberLoop { cursor: member, keys, required: 1, done: pass, missing: fail };
        let each = asm.constant(each);
        asm.branch(Opcode::Members, Reg(0), each, fail);

        asm.bind(list);
        let elements = ElementLoop { cursor: element, case: integer(0), done: next, failed: fail };
        let elements = asm.constant(elements);
        asm.branch(Opcode::Elements, member, elements, fail);
        asm.bind(next);
        asm.op(Opcode::NextMember, Reg(0), each);
        asm.bind(pass);
    });
    program.unwrap()
}

/// Runs `test` on each scanner, with a function that tells whether one predictor accepts a record.
fn on_both_scanners(program: &Program, test: impl Fn(&mut dyn FnMut(&[u8]) -> bool)) {
    for mut scanner in [Scanner::portable(), Scanner::new()] {
        let (mut predictor, mut machine) = (Predictor::default(), Machine::default());
        test(&mut |record| predictor.accepts(program, &mut machine, &mut scanner, record, DEPTH));
    }
}

fn passes_on_tape(program: &Program, record: &[u8]) -> bool {
    let mut scanner = Scanner::new();
    scanner.scan(record, DEPTH).is_ok()
        && Machine::default().verdict(program, &mut scanner, 1) == Ok(true)
}

/// `record` cut off at each byte, and with each byte dropped, replaced or preceded by another.
fn damaged(record: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..=record.len()).flat_map(move |at| {
        let (before, from) = record.split_at(at);
        let after = from.get(1..).unwrap_or_default();
        let changed = b",:\"{}[]\\ \0\xffy1."
            .chunks(1)
            .flat_map(move |byte| [[before, byte, after].concat(), [before, byte, from].concat()]);
        changed.chain([before.to_vec(), [before, after].concat()])
    })
}

#[test]
fn it_accepts_valid_records_and_no_damaged_one_that_the_tape_rejects() {
    let program = tagged();
    on_both_scanners(&program, |accepts| {
        for valid in VALID {
            for record in damaged(valid.as_bytes()) {
                assert!(accepts(valid.as_bytes()), "{valid}");
                let is_sound = !accepts(&record) || passes_on_tape(&program, &record);
                assert!(is_sound, "{}", record.escape_ascii());
            }
        }
    });
}

#[test]
fn it_gives_up_on_what_only_resembles_a_valid_record() {
    on_both_scanners(&tagged(), |accepts| {
        for record in [
            r#"{"t":"x"}"#,
            r#"{"t":"y","t":"x"}"#,
            r#"{"t":"y","\u0074":null}"#,
            r#"{"t":"x","id":1,"id":null}"#,
            r#"{"more":{"t":"y"}}"#,
            r#"{"more":{"t":"y"},"t":"x"}"#,
            r#"{"t":"y","more":[[[]]]}"#,
        ] {
            for _ in 0..2 {
                assert!(VALID.iter().all(|valid| accepts(valid.as_bytes())));
                assert!(!accepts(record.as_bytes()), "{record}");
            }
        }
    });
}

#[test]
fn what_it_learned_of_one_program_is_not_used_for_another() {
    let anything = function(|_, _, _| {}).unwrap();
    let (mut predictor, mut machine) = (Predictor::default(), Machine::default());
    let mut accepts = |program: &Program| {
        predictor.accepts(program, &mut machine, &mut Scanner::new(), br#"{"t":"x"}"#, DEPTH)
    };
    assert_eq!([&anything, &tagged(), &anything].map(&mut accepts), [true, false, true]);
}
