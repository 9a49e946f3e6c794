//! Errors in how a stream is divided into records, as opposed to those in the text of one record.

use tapeline_vm::{Cause, ScanError};

use super::foreign::Format;
use crate::explain::Place;
use crate::{Malformation, Rejection};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FramingError {
    Empty,
    #[cfg(feature = "yaml")]
    OnlyComments,
    /// Input in another format.
    Foreign(Format),
    PrettyPrinted,
    NoArray,
    OpenArray,
    /// All that follows a binary item of unknown length.
    #[cfg(any(feature = "cbor", feature = "msgpack"))]
    Unframed,
    /// A break of JSON's grammar between records.
    Json(Cause),
}

impl FramingError {
    pub(super) fn rejection(self) -> Rejection {
        let (cause, message) = match self {
            FramingError::Json(cause) => {
                return Rejection::malformed(ScanError { offset: 0, cause }, b"");
            }
            FramingError::Foreign(format) => {
                let place = Some(Place::within(b"", 0..0));
                let mut rejection =
                    Rejection::malformed_at(Malformation::Syntax, format.message(), place);
                rejection.advise(|_| format.advice());
                return rejection;
            }
            #[cfg(feature = "yaml")]
            FramingError::OnlyComments => (
                Malformation::Empty,
                "the input has only comments, and no record: add its keys, or `{}` for an object with none",
            ),
            FramingError::Empty => (Malformation::Empty, "the input is empty: it holds no record"),
            FramingError::PrettyPrinted => (
                Malformation::PrettyPrinted,
                "this is a pretty-printed document, but JSON Lines takes one record a line: \
                 read it as one document, or as an array of records",
            ),
            #[cfg(any(feature = "cbor", feature = "msgpack"))]
            FramingError::Unframed => (
                Malformation::Syntax,
                "the rest of the input is not checked, as the item before it has no known end",
            ),
            FramingError::NoArray => {
                (Malformation::Syntax, "expected `[`: the input should be one array of records")
            }
            FramingError::OpenArray => (
                Malformation::CutOff,
                "the array has no closing `]`: the input is cut off, or an element has an unclosed bracket",
            ),
        };
        Rejection::malformed_at(cause, message.into(), Some(Place::within(b"", 0..0)))
    }
}
