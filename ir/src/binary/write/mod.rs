//! Writes a tape in any encoding, with no recursion.

#[cfg(feature = "cbor")]
mod cbor;
mod json;
#[cfg(feature = "msgpack")]
mod msgpack;
#[cfg(any(feature = "cbor", feature = "msgpack"))]
mod number;

use smallvec::SmallVec;
use tapeline_vm::{Kind, Number, Value};

use super::{Fault, ReadError, ReadOptions};
use crate::format::base64;
use crate::limits::Limits;
use crate::names::Encoding;
use crate::syntax::SyntaxError;

#[derive(Clone, Copy)]
pub struct WriteOptions<'o> {
    /// How the result would be read.
    pub read: ReadOptions<'o>,
    /// The size of the record that the tape was made from, by which the work on long numbers is bounded.
    pub record_bytes: usize,
    /// The positions, in order, of the strings that stand for bytes though they were not read as bytes.
    pub bytes: &'o [usize],
    /// Whether the record's encoding tells floats from integers, so that a whole float stays a float.
    pub keeps_floats: bool,
}

/// A value that the encoding has no form for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteError {
    /// Its position on the tape.
    pub position: usize,
    cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    #[cfg(feature = "msgpack")]
    TooWide,
    #[cfg(feature = "cbor")]
    HugeExponent,
    /// Reading would stop for the same reason.
    Unreadable(Fault),
}

/// Appends items of one encoding.
trait Encoder {
    fn null(&mut self);
    fn boolean(&mut self, value: bool);
    /// `is_decimal` tells that it is written with a fraction or an exponent.
    fn number(&mut self, number: Number<'_>, is_decimal: bool) -> Result<(), Cause>;
    fn text(&mut self, text: &str);
    /// `text` is `prefix`, then base64.
    fn bytes(&mut self, text: &str, prefix: &str);
    fn begin(&mut self, container: Value<'_>);
    fn end(&mut self, _is_object: bool) {}
    /// Comes between the items of a container, with the mark that JSON has there.
    fn separate(&mut self, _mark: u8) {}
}

/// Appends `root`, which has no repeated keys, to `output`. After an error, `output` is as it was.
pub fn write(
    encoding: Encoding,
    root: Value<'_>,
    options: WriteOptions<'_>,
    output: &mut Vec<u8>,
) -> Result<(), WriteError> {
    let start = output.len();
    let written = match encoding {
        Encoding::Json => walk(root, options, json::Json(output)),
        #[cfg(feature = "msgpack")]
        Encoding::MessagePack => walk(root, options, msgpack::MessagePack::new(output, options)),
        #[cfg(feature = "cbor")]
        Encoding::Cbor => walk(root, options, cbor::Cbor::new(output, options)),
        #[cfg(not(all(feature = "cbor", feature = "msgpack")))]
        _ => Err(WriteError { position: 0, cause: Cause::Unreadable(Fault::NotBuilt) }),
    };
    written.inspect_err(|_| output.truncate(start))
}

fn walk(
    root: Value<'_>,
    options: WriteOptions<'_>,
    mut encoder: impl Encoder,
) -> Result<(), WriteError> {
    // The end of each open container, and whether it is an object.
    let mut open = SmallVec::<[(usize, bool); 16]>::new();
    let mut position = root.position();
    loop {
        if let Some((_, true)) = open.last() {
            encoder.text(root.at(position).as_key());
            encoder.separate(b':');
            position += 1;
        }
        let value = root.at(position);
        item(value, options, &mut encoder).map_err(|cause| WriteError { position, cause })?;
        position += 1;
        if value.kind().is_container() {
            open.push((value.end(), value.kind() == Kind::Object));
            if position < value.end() {
                continue;
            }
        }
        while let Some(&(_, is_object)) = open.last().filter(|(end, _)| *end == position) {
            encoder.end(is_object);
            open.pop();
        }
        if open.is_empty() {
            return Ok(());
        }
        encoder.separate(b',');
    }
}

/// Writes a scalar, or the start of a container.
fn item(
    value: Value<'_>,
    options: WriteOptions<'_>,
    encoder: &mut impl Encoder,
) -> Result<(), Cause> {
    if let Some(number) = value.as_number() {
        return encoder.number(number, value.kind() == Kind::Decimal);
    }
    let is_bytes = || value.is_bytes() || options.bytes.binary_search(&value.position()).is_ok();
    match (value.as_str(), value.kind()) {
        (Some(text), _) if is_bytes() => encoder.bytes(&text, options.read.bytes_prefix),
        (Some(text), _) => encoder.text(&text),
        (_, Kind::Array | Kind::Object) => encoder.begin(value),
        (_, Kind::Null) => encoder.null(),
        (_, kind) => encoder.boolean(kind == Kind::True),
    }
    Ok(())
}

/// The bytes that `text` stands for, if it is `prefix` and then base64.
pub fn decode_bytes(text: &str, prefix: &str) -> Option<Vec<u8>> {
    base64::decode(text.strip_prefix(prefix)?)
}

impl WriteError {
    /// The error in words, with no offset, for a record that was written within `limits`.
    #[cold]
    pub fn described(self, limits: &Limits) -> SyntaxError {
        match self.cause {
            #[cfg(feature = "msgpack")]
            Cause::TooWide => SyntaxError::new(
                0,
                crate::Malformation::Unsupported,
                "MessagePack cannot hold this number: it fits no 64-bit integer or float",
            ),
            #[cfg(feature = "cbor")]
            Cause::HugeExponent => SyntaxError::new(
                0,
                crate::Malformation::Unsupported,
                "CBOR cannot hold this number: its exponent does not fit 64 bits",
            ),
            Cause::Unreadable(fault) => ReadError { offset: 0, fault }.described(limits),
        }
    }
}
