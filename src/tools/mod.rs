//! What a schema is good for beyond the verdict. The tools read the IR and run the VM; none does I/O.

pub(crate) mod export;
pub(crate) mod generate;
mod narrow;
mod normalize;
pub(crate) mod select;

use std::sync::OnceLock;

use tapeline_vm::Machine;

use crate::{Limit, Rejection, Schema};

/// What a schema compiles for the tools, on first need. There is no plan that does not fit in a program.
#[derive(Default)]
pub(crate) struct Plans {
    select: OnceLock<Option<select::Plan>>,
    normalize: OnceLock<Option<normalize::Plan>>,
}

/// What one validator reuses between calls of the tools.
#[derive(Default)]
pub(crate) struct Scratch {
    select: Machine,
    normalize: normalize::Scratch,
}

/// The answer to every record when `schema` has no plan for `tool`.
fn unplanned(schema: &Schema, tool: &str) -> Rejection {
    let message = format!("prepared for {tool}, the schema is over the program size limit");
    Rejection::over_limit_at(Limit::Work(schema.limits().work()), message, None)
}
