//! The heads of MessagePack.

use rmp::Marker;

use super::head::{take, unsigned};
use super::{Fault, Format, Head};

pub struct MessagePack;

impl Format for MessagePack {
    #[inline(always)]
    fn head(input: &mut &[u8]) -> Result<Head, Fault> {
        let [first] = take(input)?;
        Ok(match Marker::from_u8(first) {
            Marker::Null => Head::Null,
            Marker::False => Head::Boolean(false),
            Marker::True => Head::Boolean(true),
            Marker::FixPos(value) => Head::Unsigned(value.into()),
            Marker::U8 => Head::Unsigned(unsigned::<1>(input)?),
            Marker::U16 => Head::Unsigned(unsigned::<2>(input)?),
            Marker::U32 => Head::Unsigned(unsigned::<4>(input)?),
            Marker::U64 => Head::Unsigned(unsigned::<8>(input)?),
            Marker::FixNeg(value) => signed(value.into()),
            Marker::I8 => signed(i8::from_be_bytes(take(input)?).into()),
            Marker::I16 => signed(i16::from_be_bytes(take(input)?).into()),
            Marker::I32 => signed(i32::from_be_bytes(take(input)?).into()),
            Marker::I64 => signed(i64::from_be_bytes(take(input)?)),
            Marker::F32 => Head::Single(f32::from_be_bytes(take(input)?)),
            Marker::F64 => Head::Double(f64::from_be_bytes(take(input)?)),
            Marker::FixStr(len) => Head::Text(len.into()),
            Marker::Str8 => Head::Text(unsigned::<1>(input)?),
            Marker::Str16 => Head::Text(unsigned::<2>(input)?),
            Marker::Str32 => Head::Text(unsigned::<4>(input)?),
            Marker::Bin8 => Head::Bytes(unsigned::<1>(input)?),
            Marker::Bin16 => Head::Bytes(unsigned::<2>(input)?),
            Marker::Bin32 => Head::Bytes(unsigned::<4>(input)?),
            Marker::FixArray(len) => Head::Array(len.into()),
            Marker::Array16 => Head::Array(unsigned::<2>(input)?),
            Marker::Array32 => Head::Array(unsigned::<4>(input)?),
            Marker::FixMap(len) => Head::Map(len.into()),
            Marker::Map16 => Head::Map(unsigned::<2>(input)?),
            Marker::Map32 => Head::Map(unsigned::<4>(input)?),
            Marker::FixExt1 => extension(1, input)?,
            Marker::FixExt2 => extension(2, input)?,
            Marker::FixExt4 => extension(4, input)?,
            Marker::FixExt8 => extension(8, input)?,
            Marker::FixExt16 => extension(16, input)?,
            Marker::Ext8 => extension(unsigned::<1>(input)?, input)?,
            Marker::Ext16 => extension(unsigned::<2>(input)?, input)?,
            Marker::Ext32 => extension(unsigned::<4>(input)?, input)?,
            Marker::Reserved => return Err(Fault::Reserved),
        })
    }
}

#[inline(always)]
fn signed(value: i64) -> Head {
    u64::try_from(value).map_or(Head::Negative(!value as u64), Head::Unsigned)
}

#[inline(always)]
fn extension(len: u64, input: &mut &[u8]) -> Result<Head, Fault> {
    Ok(Head::Extension(i8::from_be_bytes(take(input)?), len))
}
