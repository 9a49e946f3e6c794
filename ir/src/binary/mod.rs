//! Reads MessagePack and CBOR as the JSON values that they stand for, and [writes](write()) tapes.
//!
//! A [`Format`] only decodes the head of an item. The [`Reader`], which writes a tape, and the
//! [`Skipper`], which finds the end of an item in a stream, serve both formats.

#[cfg(feature = "cbor")]
mod cbor;
mod fault;
mod half;
mod head;
#[cfg(feature = "msgpack")]
mod msgpack;
mod number;
mod read;
mod skip;
mod timestamp;
mod write;

#[cfg(feature = "cbor")]
pub use cbor::Cbor;
pub use fault::{Fault, ReadError};
pub use half::shortest_half;
pub use head::{Format, Head};
#[cfg(feature = "msgpack")]
pub use msgpack::MessagePack;
pub use read::{ReadOptions, Reader, Spans};
pub use skip::{Progress, Skipper};
pub use write::{WriteError, WriteOptions, decode_bytes, write};

use crate::names::Encoding;

/// Whether this build has the feature that `encoding` needs.
pub fn is_built(encoding: Encoding) -> bool {
    (encoding != Encoding::MessagePack || cfg!(feature = "msgpack"))
        && (encoding != Encoding::Cbor || cfg!(feature = "cbor"))
}
