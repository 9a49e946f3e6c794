//! Why a record was rejected.

use tapeline_vm::{ScanError, Value};

use crate::{Limit, Schema};

/// Why a record was not accepted.
#[derive(Debug)]
pub struct Rejection;

impl Rejection {
    /// `text` is not JSON.
    pub(crate) fn malformed(_error: ScanError, _text: &[u8]) -> Self {
        Self
    }

    /// The record ran into `limit`; if it is `text`, at `offset`.
    pub(crate) fn over_limit(_limit: Limit, _text: Option<&[u8]>, _offset: usize) -> Self {
        Self
    }

    /// Repeated keys are rejected, and `key` is the first repeat.
    pub(crate) fn repeated_key(_key: Value<'_>, _text: Option<&[u8]>) -> Self {
        Self
    }
}

impl std::fmt::Display for Rejection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("rejected")
    }
}

impl std::error::Error for Rejection {}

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
        _root: Value<'_>,
        _text: Option<&[u8]>,
    ) -> Rejection {
        Rejection
    }
}
