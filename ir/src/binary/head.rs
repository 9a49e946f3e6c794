//! The first bytes of an item, which tell what it is and how much follows.

use super::Fault;

/// A binary encoding.
pub trait Format {
    /// Takes one head, of at most nine bytes, off `input`. After a fault, `input` is of no more use.
    fn head(input: &mut &[u8]) -> Result<Head, Fault>;
}

/// Each length is as declared: what it counts may not be there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Head {
    Null,
    Boolean(bool),
    Unsigned(u64),
    /// -1 minus this.
    Negative(u64),
    /// The bits of a float of 16 bits.
    Half(u16),
    Single(f32),
    Double(f64),
    Text(u64),
    Bytes(u64),
    Array(u64),
    Map(u64),
    /// MessagePack's, with its type and length.
    Extension(i8, u64),
    /// CBOR's, as are all that follow.
    Tag(u64),
    IndefiniteText,
    IndefiniteBytes,
    IndefiniteArray,
    IndefiniteMap,
    /// The end of an item of indefinite length.
    Break,
    Undefined,
    /// A simple value that has no meaning, or that is not in its shortest form.
    Simple,
}

/// Takes `N` bytes off `input`.
#[cfg(any(feature = "cbor", feature = "msgpack"))]
#[inline(always)]
pub(super) fn take<const N: usize>(input: &mut &[u8]) -> Result<[u8; N], Fault> {
    let (bytes, rest) = input.split_first_chunk().ok_or(Fault::CutOff)?;
    *input = rest;
    Ok(*bytes)
}

/// Takes a big-endian number of `N` bytes off `input`.
#[cfg(any(feature = "cbor", feature = "msgpack"))]
#[inline(always)]
pub(super) fn unsigned<const N: usize>(input: &mut &[u8]) -> Result<u64, Fault> {
    let mut wide = [0; 8];
    wide[8 - N..].copy_from_slice(&take::<N>(input)?);
    Ok(u64::from_be_bytes(wide))
}
