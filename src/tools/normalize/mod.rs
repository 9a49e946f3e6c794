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

use self::pass::{Memory, Pass};
use crate::explain::Place;
use crate::{Limit, Limits, Rejection, Validator};

/// What one validator reuses between records.
#[derive(Default)]
pub(super) struct Scratch {
    arena: Bump,
    memory: Memory,
}

/// Why a record has no normal form.
#[derive(Clone, Copy)]
enum Excess {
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
        let schema = self.schema().clone();
        let plan = schema.compiled().cache.get_or_init(|| Plan::build(&schema)).as_ref();
        let plan = plan.ok_or_else(|| super::unplanned(&schema, "normalize"))?;
        self.with_scratch(|validator, scratch: &mut Scratch| {
            let Scratch { arena, memory } = scratch;
            let normal = validator.parse(record).and_then(|root| {
                let normal = Pass::new(&schema, plan, arena, memory, root, record).run();
                normal.map_err(|excess| {
                    let start = root.start().unwrap_or_default();
                    excess.rejection(schema.limits(), Place::within(record, start..start + 1))
                })
            });
            arena.reset();
            normal
        })
    }
}

impl Excess {
    fn rejection(self, limits: &Limits, place: Place) -> Rejection {
        let limit = match self {
            Self::Halt(halt) => limits::from_halt(halt, limits),
            Self::Depth => Limit::Depth(limits.depth()),
            Self::Size => Limit::RecordBytes(limits.record_bytes()),
        };
        Rejection::over_limit_at(
            limit,
            format!("with its defaults filled in, {limit}"),
            Some(place),
        )
    }
}

impl From<OutOfWork> for Excess {
    fn from(_: OutOfWork) -> Self {
        Self::Halt(Halt::OutOfWork)
    }
}
