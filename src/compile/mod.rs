//! From the IR to bytecode.

use tapeline_vm::Program;

use crate::diagnostic::Fault;
use crate::ir::{Ir, NodeId};

/// Compiles a program whose entry point `n` checks a value against `entries[n]`.
pub(crate) fn compile(
    _ir: &Ir<'_>,
    _entries: &[NodeId],
    _optimize: bool,
) -> Result<Program, Fault> {
    Ok(Program)
}
