//! The operations on a schema other than validation: compat, export, form, generate, infer, narrow, normalize,
//! select and transcode.
//!
//! They read the IR and run the VM. None does I/O, or knows which notation the schema was written in.

pub(crate) mod compat;
pub(crate) mod export;
pub(crate) mod form;
pub(crate) mod generate;
mod grid;
pub(crate) mod infer;
mod narrow;
mod normalize;
pub(crate) mod select;
mod transcode;

use crate::compiled::Compiled;
use crate::{Limit, Rejection};

/// The answer to every record when `schema` has no plan for `tool`.
fn program_too_large(schema: &Compiled, tool: &str) -> Rejection {
    let message = format!("prepared for {tool}, the schema is over the program size limit");
    Rejection::over_limit_at(Limit::Work(schema.limits().work()), message, None)
}
