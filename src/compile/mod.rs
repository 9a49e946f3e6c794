//! From the IR to bytecode.
//!
//! [`translate`] copies what the entries reach into a working [graph](graph) that has no source
//! locations, so that equal parts are one. The [`passes`] rewrite each of its nodes, and [`emit`]
//! lays them out as code.

mod emit;
mod facts;
mod graph;
mod interner;
mod keys;
mod passes;
mod step;
#[cfg(test)]
mod tests;
mod translate;
mod unevaluated;

use bumpalo::Bump;
use tapeline_ir::BuildError;
use tapeline_ir::{Ir, NodeId};
use tapeline_vm::{Program, VerifyError};

use crate::SchemaErrorKind;
use graph::Graph;
use passes::Passes;

/// Compiles a program whose entry point `n` checks a value against `entries[n]`.
pub(crate) fn compile(
    ir: &Ir<'_>,
    entries: &[NodeId],
    optimize: bool,
) -> Result<Program, BuildError> {
    compile_with(ir, entries, if optimize { Passes::ALL } else { Passes::NONE })
}

fn compile_with(ir: &Ir<'_>, entries: &[NodeId], passes: Passes) -> Result<Program, BuildError> {
    let arena = Bump::new();
    let mut graph = Graph::new(&arena, ir, passes);
    let entries = translate::translate(&mut graph, entries);
    emit::emit(&mut graph, &entries).map_err(|error| match error {
        VerifyError::TooLarge => BuildError::unplaced(
            SchemaErrorKind::Limit,
            format!("the schema is over the program size limit: {error}"),
        ),
        _ => BuildError::unplaced(
            SchemaErrorKind::Unsupported,
            format!("a bug in Tapeline produced bad code: {error}"),
        ),
    })
}
