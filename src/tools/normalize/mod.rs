//! Fills in a record's defaults and, in UI Schema, removes its empty required values.
//!
//! The [`plan`] tells which nodes can change a value, and holds the program that decides conditions. A
//! [`Pass`] rebuilds as a [`tree`] the values that those nodes apply to; all others stay on the tape.

mod expansion;
mod object;
mod pass;
mod plan;
mod tree;

use bumpalo::Bump;
use tapeline_ir::limits;
use tapeline_vm::{Halt, OutOfWork};

pub(super) use plan::Plan;

use self::pass::{Buffers, Pass};
use crate::explain::Place;
use crate::{Limit, Limits, Rejection, Validator};

/// What one validator reuses between records.
#[derive(Default)]
pub(super) struct Scratch {
    arena: Bump,
    buffers: Buffers,
}

/// The limit that stopped a record from being normalized.
#[derive(Clone, Copy)]
enum LimitError {
    Halt(Halt),
    Depth,
    Size,
}

impl Validator {
    /// `record` with the schema's defaults filled in and, in UI Schema, its empty required values removed.
    ///
    /// The result is compact JSON in which members keep their order, and numbers and strings their text.
    /// Neither it nor `record` has to be valid: only a malformed record, or a limit, is a rejection.
    ///
    /// ```
    /// let schema = tapeline::Schema::compile(r#"{"properties": {"unit": {"default": "kg"}}}"#)?;
    /// let filled = schema.validator().normalize(br#"{"weight": 1.50}"#)?;
    /// assert_eq!(filled, r#"{"weight":1.50,"unit":"kg"}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn normalize(&mut self, record: &[u8]) -> Result<String, Rejection> {
        let handle = self.schema().clone();
        let schema = handle.compiled();
        let plan = schema.cache.get_or_init(|| Plan::build(schema)).as_ref();
        let plan = plan.ok_or_else(|| super::program_too_large(schema, "normalize"))?;
        self.with_scratch(|validator, scratch: &mut Scratch| {
            let Scratch { arena, buffers } = scratch;
            let normal = validator.parse(record).and_then(|root| {
                let normal = Pass::new(schema, plan, arena, buffers, root, record).run();
                normal.map_err(|error| {
                    let start = root.start().unwrap_or_default();
                    error.rejection(schema.limits(), Place::within(record, start..start + 1))
                })
            });
            arena.reset();
            normal
        })
    }
}

impl LimitError {
    fn rejection(self, limits: &Limits, place: Place) -> Rejection {
        let limit = match self {
            Self::Halt(halt) => limits::from_halt(halt, limits),
            Self::Depth => Limit::Depth(limits.depth()),
            Self::Size => Limit::RecordBytes(limits.record_bytes()),
        };
        let message = format!("with its defaults filled in, {limit}");
        Rejection::over_limit_at(limit, message, Some(place))
    }
}

impl From<OutOfWork> for LimitError {
    fn from(_: OutOfWork) -> Self {
        Self::Halt(Halt::OutOfWork)
    }
}
