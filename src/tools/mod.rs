//! What a schema is good for beyond the verdict. The tools read the IR and run the VM; none does I/O.

pub(crate) mod export;
pub(crate) mod generate;
mod narrow;
mod normalize;
pub(crate) mod select;

use crate::{Limit, Rejection, Schema};

/// The answer to every record when `schema` has no plan for `tool`.
fn unplanned(schema: &Schema, tool: &str) -> Rejection {
    let message = format!("prepared for {tool}, the schema is over the program size limit");
    Rejection::over_limit_at(Limit::Work(schema.limits().work()), message, None)
}
