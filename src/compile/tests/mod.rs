//! What each pass does to the code, and that none changes a verdict.

mod analysis;
mod listings;
mod random;
mod verdicts;

use tapeline_vm::Program;

use super::passes::Passes;
use crate::Schema;

fn program(schema: &Schema, passes: Passes) -> Program {
    super::compile_with(schema.compiled().ir(), &[schema.compiled().root], passes).unwrap()
}
