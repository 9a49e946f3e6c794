//! Which binary form a number takes.
//!
//! A float is exact if it has the number's value, and is also read as the number again: as the shortest
//! decimal at its own width. So 100.125 is no 16-bit float, which would be read as 100.1.

use std::ops::RangeInclusive;

use tapeline_vm::Number;

pub(super) enum Form {
    Integer(i128),
    Single(f32),
    Double(f64),
    /// Too large for a double, or whole and with no other exact form.
    Wide,
}

/// The form of `number` in an encoding that has `integers`. `is_decimal` tells that it is written with a
/// fraction or an exponent, and `keeps_floats` that it then may have been a float.
pub(super) fn form(
    number: Number<'_>,
    is_decimal: bool,
    keeps_floats: bool,
    integers: RangeInclusive<i128>,
) -> Form {
    let integer = number.to_i128().filter(|integer| integers.contains(integer));
    if let Some(integer) = integer.filter(|_| !is_decimal) {
        return Form::Integer(integer);
    }
    let double = number.to_f64();
    if double.is_infinite() {
        return Form::Wide;
    }
    if !number.is_integer() {
        return narrowed(number, double);
    }
    let is_negative_zero = double == 0.0 && double.is_sign_negative();
    let reads_back = || is(number, &format!("{double:e}"));
    match integer {
        _ if is_negative_zero || is_decimal && keeps_floats && reads_back() => {
            narrowed(number, double)
        }
        Some(integer) => Form::Integer(integer),
        None if reads_back() && is(number, &format!("{double:.0}")) => narrowed(number, double),
        None => Form::Wide,
    }
}

fn narrowed(number: Number<'_>, double: f64) -> Form {
    let single = double as f32;
    if f64::from(single) == double && is(number, &format!("{single:e}")) {
        return Form::Single(single);
    }
    Form::Double(double)
}

fn is(number: Number<'_>, text: &str) -> bool {
    number == Number::new(text)
}
