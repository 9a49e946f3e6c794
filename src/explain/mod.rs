//! Errors for a rejected record, and annotations for a valid one.
//!
//! The verdict comes first, from the optimized program. Only then does a record run again, on a program
//! [with probes](probed). For errors, [`plan`] builds that program, a [`Collector`] observes the run and
//! chooses among the branches of unions, and a [`Reporter`] writes the messages. For annotations,
//! [`applied`] finds which nodes apply to which values.

mod annotation;
mod applied;
mod collector;
mod cursor;
mod error;
mod jtd;
mod kind;
mod nullable;
mod output;
mod payload;
mod plan;
mod probed;
mod rejection;
mod report;
mod union;

use bumpalo::Bump;
use tapeline_ir::budget::Budget;
use tapeline_vm::{Machine, Value};

pub use annotation::{Annotation, Annotations};
pub(crate) use annotation::{Content, annotate, memory_budget};
pub(crate) use applied::Applications;
pub(crate) use cursor::Places;
pub(crate) use error::Place;
pub use error::ValidationError;
pub use jtd::JtdIndicator;
pub use kind::{ErrorKind, Unit};
pub use output::{Output, OutputFormat};
pub use rejection::{Rejection, Status};
pub(crate) use report::checks_in_place;
pub(crate) use union::{Choice, Union};

use self::collector::Collector;
use self::report::Reporter;
use crate::compiled::Compiled;

/// What one validator reuses between explanations.
#[derive(Default)]
pub(crate) struct Explainer {
    machine: Machine,
    arena: Bump,
    /// How many payloads lie around the values that it explains.
    payload_level: usize,
    /// What holds in place of the schema's limit on errors.
    room: Option<Room>,
}

/// How much one explanation may report.
#[derive(Clone, Copy)]
struct Room {
    errors: usize,
    /// The bytes for their locations and messages.
    memory: Budget,
}

impl Explainer {
    /// One that reports up to `errors`, whatever the schema's limit, while they fit in `memory`.
    pub(crate) fn with_room(errors: usize, memory: Budget) -> Self {
        Self { room: Some(Room { errors, memory }), ..Self::default() }
    }

    /// Explains why `root` is invalid. It has no repeated keys, and was scanned from `text` if there is one.
    pub(crate) fn explain(
        &mut self,
        schema: &Compiled,
        root: Value<'_>,
        text: Option<&[u8]>,
    ) -> Rejection {
        self.explain_at(schema, root, Places::of(text))
    }

    /// As [`Explainer::explain`], for a record whose values are at `places`.
    pub(crate) fn explain_at(
        &mut self,
        schema: &Compiled,
        root: Value<'_>,
        places: Places<'_>,
    ) -> Rejection {
        let plan = schema.cache.get_or_init(|| plan::build(schema, schema.root)).as_ref();
        let rejection = plan.and_then(|plan| self.find_errors(schema, plan, root, places));
        self.arena.reset();
        rejection.unwrap_or_else(|| unexplained(root, places))
    }

    fn find_errors(
        &mut self,
        schema: &Compiled,
        plan: &probed::Plan<plan::Site>,
        root: Value<'_>,
        places: Places<'_>,
    ) -> Option<Rejection> {
        let usual = Room { errors: schema.limits().errors(), memory: Budget::new(usize::MAX) };
        let room = self.room.unwrap_or(usual);
        let mut collector = Collector::new(schema, plan, &self.arena, root, room.errors);
        let mut work = plan.program.budget(root, schema.limits().work());
        let ending = self.machine.observe(&plan.program, 0, root, &mut work, &mut collector);
        let mut reporter = Reporter::new(
            schema,
            &plan.top,
            &self.arena,
            collector.curable_nulls(),
            self.payload_level,
            room,
        );
        let errors = reporter.report(collector.finish(), root, places);
        let is_truncated = ending != Ok(true) || reporter.is_truncated();
        (!errors.is_empty()).then(|| Rejection::invalid(errors, is_truncated))
    }
}

/// The verdict stands, although the work limit ended the explanation before its first error.
fn unexplained(root: Value<'_>, mut places: Places<'_>) -> Rejection {
    let message = "the record is invalid, but finding out why takes more than the work limit";
    let place = places.place(root);
    let error = ValidationError::new(ErrorKind::Unexplained, message.into(), place);
    Rejection::invalid(vec![error], true)
}
