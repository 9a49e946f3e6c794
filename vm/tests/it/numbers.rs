use std::hash::{BuildHasher, RandomState};
use std::ops::Bound;

use num_bigint::BigInt;
use proptest::prelude::*;
use tapeline_vm::{Assembler, Divisor, Number, NumberRange, Opcode, Pooled, Reg};

use crate::programs::{finish, verdicts};

const NUMBER: &str = r"-?(0|[1-9][0-9]{0,2}|[19][09]{16,22})(\.[0-9]{1,2}|\.[09]{5,7}|\.0{1,20}[05])?([eE][+-]?[0-9])?";

/// The number times 10^40, which is whole.
fn scaled(text: &str) -> BigInt {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let zeros = 40 + exponent.parse::<i32>().unwrap() - fraction.len() as i32;
    format!("{whole}{fraction}").parse::<BigInt>().unwrap() * BigInt::from(10).pow(zeros as u32)
}

/// The verdict of one op, which takes the fast paths, on the scanner's tape.
fn passes(opcode: Opcode, constant: impl Pooled, record: &str) -> bool {
    let mut asm = Assembler::default();
    let (start, fail) = (asm.label(), asm.label());
    asm.entry(start);
    asm.bind(start);
    let operand = asm.constant(constant);
    asm.branch(opcode, Reg(0), operand, fail);
    verdicts(&finish(asm, fail).unwrap(), record).unwrap()
}

proptest! {
    #![proptest_config(crate::seeded(3000))]

    #[test]
    fn agree_with_big_integers(a in NUMBER, b in NUMBER) {
        let (x, y) = (Number::new(&a), Number::new(&b));
        let (big_x, big_y) = (scaled(&a), scaled(&b));
        assert_eq!(x.cmp(&y), big_x.cmp(&big_y));
        assert_eq!(x.is_integer(), &big_x % scaled("1") == BigInt::ZERO);
        assert_eq!(passes(Opcode::Range, NumberRange::new(Bound::Excluded(y), Bound::Unbounded), &a), big_x > big_y);
        assert_eq!(passes(Opcode::Range, NumberRange::new(Bound::Included(y), Bound::Unbounded), &a), big_x >= big_y);
        assert_eq!(passes(Opcode::Range, NumberRange::new(Bound::Unbounded, Bound::Excluded(y)), &a), big_x < big_y);
        assert_eq!(passes(Opcode::Range, NumberRange::new(Bound::Unbounded, Bound::Included(y)), &a), big_x <= big_y);
        if big_y != BigInt::ZERO {
            assert_eq!(passes(Opcode::MultipleOf, Divisor::new(y), &a), &big_x % &big_y == BigInt::ZERO);
            assert!(passes(Opcode::MultipleOf, Divisor::new(y), &format!("{}e-40", big_y * 21)));
        }
    }
}

#[test]
fn equal_numbers_hash_alike() {
    let huge = "9".repeat(50);
    let next = format!("1{}", "0".repeat(50));
    let state = RandomState::new();
    for [a, b] in [
        ["0", "-0.0e9"],
        ["100", "1e2"],
        ["0.15", "15e-2"],
        ["1e40", "10.0e39"],
        [&format!("10e{huge}"), &format!("1e{next}")],
    ] {
        assert_eq!(Number::new(a), Number::new(b));
        assert_eq!(state.hash_one(Number::new(a)), state.hash_one(Number::new(b)), "{a}");
    }
    assert!(Number::new(&format!("1e{huge}")) < Number::new(&format!("1e{next}")));
    assert!(Number::new(&format!("1e-{huge}")) > Number::new(&format!("1e-{next}")));
}

#[test]
fn a_huge_exponent_is_not_expanded() {
    let divides = |divisor, number| Divisor::new(Number::new(divisor)).divides(Number::new(number));
    assert!(divides("1024", "1e99999999999999999999"));
    assert!(!divides("3", "1e99999999999999999999"));
    assert!(divides("1e-99999999999999999999", "7"));
}
