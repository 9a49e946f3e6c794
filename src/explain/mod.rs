//! Why a record was rejected.

mod error;
mod kind;
mod rejection;

use tapeline_vm::Value;

pub(crate) use error::Place;
pub use error::ValidationError;
pub use kind::{ErrorKind, Malformation, Unit};
pub use rejection::{Rejection, Status};

use crate::Schema;

/// What a schema compiles on first need, to explain with.
#[derive(Default)]
pub(crate) struct Plans;

/// What one validator reuses between explanations.
#[derive(Default)]
pub(crate) struct Explainer;

impl Explainer {
    /// Explains why `root` is invalid. It has no repeated keys, and was scanned from `text` if there is one.
    pub(crate) fn explain(
        &mut self,
        _schema: &Schema,
        root: Value<'_>,
        text: Option<&[u8]>,
    ) -> Rejection {
        let place = text.zip(root.span()).map(|(text, span)| Place::within(text, span));
        let error = ValidationError::new(ErrorKind::Unexplained, "invalid".into(), place);
        Rejection::invalid(vec![error], true)
    }
}
