//! Writes one binary item to a tape, with no recursion, and with no memory for what is only declared.

use std::marker::PhantomData;
use std::ops::Range;

use num_bigint::BigInt;
use tapeline_vm::{TapeWriter, ascii};

use super::number::{Budget, decimal};
use super::timestamp::{self, TIMESTAMP};
use super::{Fault, Format, Head, ReadError, shortest_half};
use crate::format::base64;
use crate::limits::Limits;
use crate::names::Encoding;

const BIGNUM: u64 = 2;
const NEGATIVE_BIGNUM: u64 = 3;
const DECIMAL_FRACTION: u64 = 4;
const BIGFLOAT: u64 = 5;

/// The bytes of each value and key in its record, by position on the tape.
pub type Spans = Vec<Range<u32>>;

#[derive(Clone, Copy)]
pub struct ReadOptions<'o> {
    /// The reader keeps to the depth and work limits. The size limit is the caller's and the writer's.
    pub limits: &'o Limits,
    /// What stands before the base64 of a byte string.
    pub bytes_prefix: &'o str,
}

/// The memory that is reused from one record to the next.
#[derive(Default)]
pub struct Reader {
    outer: Vec<Container>,
    text: String,
    chunks: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Container {
    /// How many items are still to come, keys included.
    items: u64,
    is_map: bool,
    is_indefinite: bool,
    /// The index of its span.
    position: u32,
}

impl Container {
    const TOP: Self = Self { items: 1, is_map: false, is_indefinite: false, position: 0 };

    #[inline(always)]
    fn new(is_map: bool, len: Option<u64>) -> Self {
        // No record holds this many items.
        let items = len.unwrap_or(u64::MAX).min(u32::MAX.into()) << u8::from(is_map);
        Self { items, is_map, is_indefinite: len.is_none(), position: 0 }
    }
}

impl Reader {
    /// Writes the one item of `record` to `writer`, which has been started, and its places to `spans`.
    #[cfg_attr(not(any(feature = "cbor", feature = "msgpack")), expect(unused_variables))]
    pub fn read(
        &mut self,
        encoding: Encoding,
        record: &[u8],
        options: ReadOptions<'_>,
        writer: &mut TapeWriter,
        spans: Option<&mut Spans>,
    ) -> Result<(), ReadError> {
        match encoding {
            #[cfg(feature = "msgpack")]
            Encoding::MessagePack => {
                self.read_as::<super::MessagePack>(record, options, writer, spans)
            }
            #[cfg(feature = "cbor")]
            Encoding::Cbor => self.read_as::<super::Cbor>(record, options, writer, spans),
            _ => Err(ReadError { offset: 0, fault: Fault::NotBuilt }),
        }
    }

    /// As [`Reader::read`], for the format `F`.
    #[inline(never)]
    pub fn read_as<F: Format>(
        &mut self,
        record: &[u8],
        options: ReadOptions<'_>,
        writer: &mut TapeWriter,
        mut spans: Option<&mut Spans>,
    ) -> Result<(), ReadError> {
        let Self { outer, text, chunks } = self;
        let budget = Budget::new(record.len(), options.limits.work());
        let mut rare = Rare { text, chunks, budget, bytes_prefix: options.bytes_prefix };
        let mut input = Input::<F>(record, PhantomData);
        let mut current = Container::TOP;
        outer.clear();
        loop {
            let start = record.len() - input.0.len();
            if current.items == 0 {
                let Some(container) = outer.pop() else {
                    let error = ReadError { offset: start, fault: Fault::TrailingBytes };
                    return if input.0.is_empty() { Ok(()) } else { Err(error) };
                };
                writer.end();
                if let Some(spans) = &mut spans {
                    spans[current.position as usize].end = start as u32;
                }
                current = container;
                continue;
            }
            let is_key = current.is_map && current.items.is_multiple_of(2);
            current.items -= 1;
            match input.item(is_key, writer, &mut rare) {
                Ok(Item::Scalar) => {}
                Ok(Item::Break) if current.is_indefinite && is_key == current.is_map => {
                    current.items = 0;
                    continue;
                }
                Ok(Item::Break) => return Err(located(Fault::StrayBreak, start, record)),
                Ok(Item::Container(inner)) if outer.len() < options.limits.depth() => {
                    writer.begin(inner.is_map);
                    outer.push(current);
                    let position = spans.as_ref().map_or(0, |spans| spans.len() as u32);
                    current = Container { position, ..inner };
                }
                Ok(Item::Container(_)) => return Err(located(Fault::TooDeep, start, record)),
                Err(fault) => return Err(located(fault, start, record)),
            }
            if let Some(spans) = &mut spans {
                spans.push(start as u32..(record.len() - input.0.len()) as u32);
            }
        }
    }
}

#[cold]
fn located(fault: Fault, offset: usize, record: &[u8]) -> ReadError {
    match fault {
        Fault::CutOff if record.is_empty() => ReadError { offset, fault: Fault::Empty },
        Fault::CutOff => ReadError { offset: record.len(), fault },
        _ => ReadError { offset, fault },
    }
}

enum Item {
    /// It has been written.
    Scalar,
    Container(Container),
    Break,
}

/// What is left of a record.
struct Input<'r, F>(&'r [u8], PhantomData<F>);

/// What it takes to read the items that are not plain JSON.
struct Rare<'m> {
    text: &'m mut String,
    chunks: &'m mut Vec<u8>,
    budget: Budget,
    bytes_prefix: &'m str,
}

impl<'r, F: Format> Input<'r, F> {
    #[inline(always)]
    fn item(
        &mut self,
        is_key: bool,
        writer: &mut TapeWriter,
        rare: &mut Rare<'_>,
    ) -> Result<Item, Fault> {
        let start = self.0;
        match F::head(&mut self.0)? {
            Head::Text(len) if is_key => writer.key(self.text(len)?),
            Head::Text(len) => writer.string(self.text(len)?),
            Head::Unsigned(value) if !is_key => writer.integer(value),
            Head::Negative(value) if !is_key && value <= i64::MAX as u64 => {
                writer.integer(!value as i64);
            }
            Head::Double(value) if !is_key => finite(writer.float(value))?,
            Head::Boolean(value) if !is_key => writer.boolean(value),
            Head::Null if !is_key => writer.null(),
            Head::Array(len) if !is_key => return Ok(container(false, Some(len))),
            Head::Map(len) if !is_key => return Ok(container(true, Some(len))),
            _ => {
                // A copy is lent, so that this input can stay in registers.
                let mut input = Self(start, PhantomData);
                let item = input.any_item(is_key, writer, rare);
                self.0 = input.0;
                return item;
            }
        }
        Ok(Item::Scalar)
    }

    #[inline(never)]
    fn any_item(
        &mut self,
        is_key: bool,
        writer: &mut TapeWriter,
        rare: &mut Rare<'_>,
    ) -> Result<Item, Fault> {
        let head = self.untagged_head()?;
        rare.text.clear();
        match head {
            Head::Break => return Ok(Item::Break),
            Head::Text(len) if is_key => writer.key(self.text(len)?),
            Head::Text(len) => writer.string(self.text(len)?),
            Head::IndefiniteText if is_key => writer.key(self.joined_text(rare.text)?),
            Head::IndefiniteText => writer.string(self.joined_text(rare.text)?),
            _ if is_key => writer.key(&self.integer(head, rare)?.ok_or(Fault::Key)?.to_string()),
            Head::Null => writer.null(),
            Head::Boolean(value) => writer.boolean(value),
            Head::Unsigned(value) => writer.integer(value),
            Head::Negative(value) => writer.integer(!i128::from(value)),
            Head::Half(bits) => finite(shortest_half(bits).is_some_and(|it| writer.float(it)))?,
            Head::Single(value) => finite(writer.float(value))?,
            Head::Double(value) => finite(writer.float(value))?,
            Head::Tag(tag) => finite(writer.number(&self.tagged_number(tag, rare)?))?,
            Head::Bytes(_) | Head::IndefiniteBytes => {
                rare.text.push_str(rare.bytes_prefix);
                base64::encode(self.byte_string(head, rare.chunks)?, rare.text);
                writer.bytes(rare.text);
            }
            Head::Extension(TIMESTAMP, len) => {
                timestamp::write(self.bytes(len)?, rare.text)?;
                writer.string(rare.text);
            }
            Head::Extension(kind, len) => return self.bytes(len).and(Err(Fault::Extension(kind))),
            Head::Array(len) => return Ok(container(false, Some(len))),
            Head::Map(len) => return Ok(container(true, Some(len))),
            Head::IndefiniteArray => return Ok(container(false, None)),
            Head::IndefiniteMap => return Ok(container(true, None)),
            Head::Undefined => return Err(Fault::Undefined),
            Head::Simple => return Err(Fault::Simple),
        }
        Ok(Item::Scalar)
    }

    #[inline(never)]
    fn head(&mut self) -> Result<Head, Fault> {
        F::head(&mut self.0)
    }

    /// The next head that is not a tag, or is the tag of a number.
    fn untagged_head(&mut self) -> Result<Head, Fault> {
        let mut head = self.head()?;
        while matches!(head, Head::Tag(tag) if !(BIGNUM..=BIGFLOAT).contains(&tag)) {
            head = Some(self.head()?).filter(|&it| it != Head::Break).ok_or(Fault::StrayBreak)?;
        }
        Ok(head)
    }

    #[inline(always)]
    fn bytes(&mut self, len: u64) -> Result<&'r [u8], Fault> {
        usize::try_from(len).ok().and_then(|len| self.0.split_off(..len)).ok_or(Fault::CutOff)
    }

    #[inline(always)]
    fn text(&mut self, len: u64) -> Result<&'r str, Fault> {
        ascii::utf8(self.bytes(len)?).ok_or(Fault::BadUtf8)
    }

    /// Each chunk must be UTF-8 by itself.
    fn joined_text<'t>(&mut self, text: &'t mut String) -> Result<&'t str, Fault> {
        loop {
            match self.head()? {
                Head::Text(len) => text.push_str(self.text(len)?),
                Head::Break => return Ok(text),
                _ => return Err(Fault::BadChunk),
            }
        }
    }

    /// The content of the byte string that starts with `head`.
    fn byte_string<'b>(&mut self, head: Head, chunks: &'b mut Vec<u8>) -> Result<&'b [u8], Fault>
    where
        'r: 'b,
    {
        if let Head::Bytes(len) = head {
            return self.bytes(len);
        }
        chunks.clear();
        loop {
            match self.head()? {
                Head::Bytes(len) => chunks.extend_from_slice(self.bytes(len)?),
                Head::Break => return Ok(chunks),
                _ => return Err(Fault::BadChunk),
            }
        }
    }

    /// The integer or bignum that starts with `head`, if it is one.
    fn integer(&mut self, head: Head, rare: &mut Rare<'_>) -> Result<Option<BigInt>, Fault> {
        match head {
            Head::Tag(tag @ (BIGNUM | NEGATIVE_BIGNUM)) => self.bignum(tag, rare).map(Some),
            _ => Ok(small_integer(head).map(BigInt::from)),
        }
    }

    fn bignum(&mut self, tag: u64, rare: &mut Rare<'_>) -> Result<BigInt, Fault> {
        let head @ (Head::Bytes(_) | Head::IndefiniteBytes) = self.head()? else {
            return Err(Fault::BadBignum);
        };
        rare.budget.bignum(tag == NEGATIVE_BIGNUM, self.byte_string(head, rare.chunks)?)
    }

    /// The JSON text of the number that follows its `tag`.
    fn tagged_number(&mut self, tag: u64, rare: &mut Rare<'_>) -> Result<String, Fault> {
        if matches!(tag, BIGNUM | NEGATIVE_BIGNUM) {
            return Ok(self.bignum(tag, rare)?.to_string());
        }
        let array @ (Head::Array(2) | Head::IndefiniteArray) = self.head()? else {
            return Err(Fault::BadFraction);
        };
        let exponent = small_integer(self.head()?).ok_or(Fault::BadFraction)?;
        let head = self.head()?;
        let mantissa = self.integer(head, rare)?.ok_or(Fault::BadFraction)?;
        if array == Head::IndefiniteArray && self.head()? != Head::Break {
            return Err(Fault::BadFraction);
        }
        match tag {
            DECIMAL_FRACTION => Ok(decimal(&mantissa, exponent)),
            _ => rare.budget.bigfloat(mantissa, exponent),
        }
    }
}

#[inline(always)]
fn container(is_map: bool, len: Option<u64>) -> Item {
    Item::Container(Container::new(is_map, len))
}

#[inline(always)]
fn finite(is_written: bool) -> Result<(), Fault> {
    if is_written { Ok(()) } else { Err(Fault::NonFinite) }
}

fn small_integer(head: Head) -> Option<i128> {
    match head {
        Head::Unsigned(value) => Some(value.into()),
        Head::Negative(value) => Some(!i128::from(value)),
        _ => None,
    }
}
