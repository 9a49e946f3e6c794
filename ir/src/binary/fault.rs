//! Why a binary record cannot be read. No sentence quotes the record, which may be private.

use crate::limits::{Limit, Limits};
use crate::syntax::{Malformation, SyntaxError};

/// Where and why reading stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// The offset of the item at fault, or the end of a record that is cut off.
    pub offset: usize,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Empty,
    CutOff,
    TrailingBytes,
    /// A byte that starts no item.
    Reserved,
    StrayBreak,
    BadChunk,
    BadUtf8,
    BadBignum,
    BadFraction,
    BadTimestamp,
    DistantTimestamp,
    NonFinite,
    Undefined,
    Simple,
    Extension(i8),
    Key,
    TooDeep,
    TooManyDigits,
    /// The crate was built without the encoding's feature.
    NotBuilt,
}

impl ReadError {
    /// The error in words, for a record that was read within `limits`.
    #[cold]
    pub fn described(self, limits: &Limits) -> SyntaxError {
        use Malformation::{CutOff, Empty, Encoding, Number, Syntax, TrailingText, Unsupported};
        let Self { offset, fault } = self;
        let (cause, sentence) = match fault {
            Fault::TooDeep => return SyntaxError::over_limit(offset, Limit::Depth(limits.depth())),
            Fault::TooManyDigits => {
                let mut error = SyntaxError::over_limit(offset, Limit::Work(limits.work()));
                error.message.text.push_str(": a bignum or bigfloat has too many digits");
                return error;
            }
            Fault::Extension(kind) => {
                let sentence = format!("JSON has no value for an extension of type {kind}");
                return SyntaxError::new(offset, Unsupported, sentence);
            }
            Fault::Empty => (Empty, "expected an item, found nothing"),
            Fault::CutOff => (CutOff, "the input is cut off: it ends in the middle of an item"),
            Fault::TrailingBytes => (TrailingText, "unexpected bytes after the end of the item"),
            Fault::Reserved => (Syntax, "expected an item, found a byte that starts none"),
            Fault::StrayBreak => (Syntax, "expected an item, found a break"),
            Fault::BadChunk => (
                Syntax,
                "a chunk of a string must be a string of the same type and definite length",
            ),
            Fault::BadUtf8 => (Encoding, "a string is not valid UTF-8"),
            Fault::BadBignum => (Number, "a bignum must hold a byte string"),
            Fault::BadFraction => {
                (Number, "a decimal fraction or bigfloat must hold an array of two integers")
            }
            Fault::BadTimestamp => (
                Syntax,
                "a timestamp must have 4, 8 or 12 bytes, and under a second of nanoseconds",
            ),
            Fault::DistantTimestamp => {
                (Unsupported, "RFC 3339 has no form for a timestamp outside the years 0 to 9999")
            }
            Fault::NonFinite => (Number, "JSON has no number for NaN or an infinity"),
            Fault::Undefined => (Unsupported, "JSON has no value for `undefined`"),
            Fault::Simple => {
                (Unsupported, "JSON has no simple value other than false, true and null")
            }
            Fault::Key => (Unsupported, "a key must be a text string or an integer"),
            Fault::NotBuilt => {
                (Unsupported, "this encoding needs the feature `msgpack` or `cbor`, which is off")
            }
        };
        SyntaxError::new(offset, cause, sentence)
    }
}
