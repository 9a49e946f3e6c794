//! The heads of CBOR (RFC 8949).
//!
//! On the benchmark corpus, a walk over all items is 1.5 times as fast with this as with `minicbor`.

use super::head::{take, unsigned};
use super::{Fault, Format, Head};

pub struct Cbor;

impl Format for Cbor {
    #[inline(always)]
    fn head(input: &mut &[u8]) -> Result<Head, Fault> {
        let [first] = take(input)?;
        let (major, info) = (first >> 5, first & 0x1f);
        let argument = match info {
            ..24 => u64::from(info),
            24 => unsigned::<1>(input)?,
            25 => unsigned::<2>(input)?,
            26 => unsigned::<4>(input)?,
            27 => unsigned::<8>(input)?,
            _ => return without_argument(first),
        };
        Ok(match major {
            0 => Head::Unsigned(argument),
            1 => Head::Negative(argument),
            2 => Head::Bytes(argument),
            3 => Head::Text(argument),
            4 => Head::Array(argument),
            5 => Head::Map(argument),
            6 => Head::Tag(argument),
            _ => match info {
                20 | 21 => Head::Boolean(info == 21),
                22 => Head::Null,
                23 => Head::Undefined,
                25 => Head::Half(argument as u16),
                26 => Head::Single(f32::from_bits(argument as u32)),
                27 => Head::Double(f64::from_bits(argument)),
                _ => Head::Simple,
            },
        })
    }
}

#[inline(always)]
fn without_argument(first: u8) -> Result<Head, Fault> {
    match first {
        0x5f => Ok(Head::IndefiniteBytes),
        0x7f => Ok(Head::IndefiniteText),
        0x9f => Ok(Head::IndefiniteArray),
        0xbf => Ok(Head::IndefiniteMap),
        0xff => Ok(Head::Break),
        _ => Err(Fault::Reserved),
    }
}
