//! The `tapeline` command, for `tapeline/__main__.py`.

use std::ffi::OsString;
use std::{iter, panic};

use pyo3::prelude::*;

/// As a Rust program exits. An exception would give 1, which means that a record was rejected.
const PANICKED: u8 = 101;

/// Runs the command with `arguments`, and gives its exit code.
#[pyfunction]
pub(crate) fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let line = iter::once("tapeline".into()).chain(arguments);
    py.detach(|| panic::catch_unwind(|| tapeline::cli::run(line))).unwrap_or(PANICKED)
}
