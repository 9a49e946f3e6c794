//! CBOR, with definite lengths and the shortest head for each item.

use std::fmt::Debug;

use minicbor::data::{IanaTag, Int};
use num_bigint::{BigInt, Sign};
use tapeline_vm::{Kind, Number, Value};

use super::number::{Form, form};
use super::{Cause, Encoder, WriteOptions, decode_bytes};
use crate::binary::number::Budget;
use crate::binary::{Fault, shortest_half};

pub(super) struct Cbor<'o> {
    items: minicbor::Encoder<&'o mut Vec<u8>>,
    keeps_floats: bool,
    /// For the digits that numbers are written with.
    digits: Budget,
    /// For writing out their exponents. Without it they become decimal fractions, which are as exact.
    exponents: Budget,
}

impl<'o> Cbor<'o> {
    pub(super) fn new(output: &'o mut Vec<u8>, options: WriteOptions<'_>) -> Self {
        let budget = |factor| Budget::new(options.record_bytes, factor);
        Self {
            items: minicbor::Encoder::new(output),
            keeps_floats: options.keeps_floats,
            digits: budget(options.read.limits.work()),
            exponents: budget(1),
        }
    }

    fn integer(&mut self, value: &BigInt) {
        if let Some(small) = i128::try_from(value).ok().and_then(|it| Int::try_from(it).ok()) {
            return written(self.items.int(small));
        }
        let (tag, content) = match value.sign() {
            Sign::Minus => (IanaTag::NegBignum, !value),
            _ => (IanaTag::PosBignum, value.clone()),
        };
        written(self.items.tag(tag).and_then(|items| items.bytes(&content.to_bytes_be().1)));
    }

    /// Writes a bignum or a decimal fraction.
    fn wide(&mut self, number: Number<'_>) -> Result<(), Cause> {
        let (digits, exponent) = split(&number.to_string()).ok_or(Cause::HugeExponent)?;
        self.digits.spend(bits_of(digits.len() as u64)).map_err(Cause::Unreadable)?;
        let mantissa: BigInt = digits.parse().map_err(|_| Cause::Unreadable(Fault::BadBignum))?;
        let is_affordable = |&zeros: &u32| {
            self.exponents.spend(bits_of(digits.len() as u64 + u64::from(zeros))).is_ok()
        };
        match u32::try_from(exponent).ok().filter(is_affordable) {
            Some(zeros) => self.integer(&(mantissa * BigInt::from(10).pow(zeros))),
            None => {
                written(self.items.tag(IanaTag::Decimal).and_then(|it| it.array(2)?.i64(exponent)));
                self.integer(&mantissa);
            }
        }
        Ok(())
    }
}

impl Encoder for Cbor<'_> {
    fn null(&mut self) {
        written(self.items.null());
    }

    fn boolean(&mut self, value: bool) {
        written(self.items.bool(value));
    }

    fn number(&mut self, number: Number<'_>, is_decimal: bool) -> Result<(), Cause> {
        const HALF: u8 = 0xf9;
        match form(number, is_decimal, self.keeps_floats, -(1 << 64)..=u64::MAX.into()) {
            Form::Integer(value) => {
                written(self.items.int(Int::try_from(value).expect("within CBOR's integers")));
            }
            Form::Single(value) => match exact_half(value).map(u16::to_be_bytes) {
                Some([high, low]) => self.items.writer_mut().extend([HALF, high, low]),
                None => written(self.items.f32(value)),
            },
            Form::Double(value) => written(self.items.f64(value)),
            Form::Wide => return self.wide(number),
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        written(self.items.str(text));
    }

    fn bytes(&mut self, text: &str, prefix: &str) {
        match decode_bytes(text, prefix) {
            Some(bytes) => written(self.items.bytes(&bytes)),
            None => self.text(text),
        }
    }

    fn begin(&mut self, container: Value<'_>) {
        written(match container.kind() {
            Kind::Object => self.items.map(container.members().count() as u64),
            _ => self.items.array(container.elements().count() as u64),
        });
    }
}

/// The bits of the 16-bit float that is read as `value` itself, if there is one.
fn exact_half(value: f32) -> Option<u16> {
    const LEAST_NORMAL: f32 = 1.0 / (1 << 14) as f32;
    const BIAS_DIFFERENCE: u32 = 127 - 15;
    // This cuts off what does not fit. The test at the end finds out.
    let magnitude = match value.abs() {
        small @ ..LEAST_NORMAL => (small * (1 << 24) as f32) as u32,
        normal => (normal.to_bits() >> 13) - (BIAS_DIFFERENCE << 10),
    };
    let bits = u16::try_from(magnitude).ok()? | u16::from(value.is_sign_negative()) << 15;
    let fits_fraction = value.to_bits().trailing_zeros() >= 13;
    (fits_fraction && shortest_half(bits) == Some(value.into())).then_some(bits)
}

/// The signed digits of a JSON number other than zero, with no zero at their end, and their power of ten.
fn split(text: &str) -> Option<(String, i64)> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut digits = [whole, fraction].concat();
    digits.truncate(digits.trim_end_matches('0').len());
    let shift = whole.len() as i64 - digits.len() as i64;
    Some((digits, exponent.parse::<i64>().ok()?.checked_add(shift)?))
}

/// At least as many bits as this many decimal digits take.
fn bits_of(digits: u64) -> u64 {
    (digits * 10).div_ceil(3)
}

fn written<T>(result: Result<T, impl Debug>) {
    result.expect("a vector takes any bytes");
}
