//! What is wrong with a stream's shape, as opposed to the text of one record.

use tapeline_vm::{Cause, ScanError};

use crate::explain::Place;
use crate::{Malformation, Rejection};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Empty,
    PrettyPrinted,
    NoArray,
    OpenArray,
    /// A break of JSON's grammar between records.
    Json(Cause),
}

impl Flaw {
    pub(super) fn rejection(self) -> Rejection {
        let (cause, message) = match self {
            Flaw::Json(cause) => return Rejection::malformed(ScanError { offset: 0, cause }, b""),
            Flaw::Empty => (Malformation::Empty, "the input is empty: it holds no record"),
            Flaw::PrettyPrinted => (
                Malformation::PrettyPrinted,
                "this is a pretty-printed document, but JSON Lines takes one record a line: \
                 read it as one document, or as an array of records",
            ),
            Flaw::NoArray => {
                (Malformation::Syntax, "expected `[`: the input should be one array of records")
            }
            Flaw::OpenArray => (
                Malformation::CutOff,
                "the array has no closing `]`: the input is cut off, or an element has an unclosed bracket",
            ),
        };
        Rejection::malformed_at(cause, message.into(), Some(Place::within(b"", 0..0)))
    }
}
