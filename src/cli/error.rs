//! Exit codes, and the error that stops a command.

use std::fmt::Display;

use crate::SchemaError;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Every record is valid.
    Success = 0,
    /// Some record is invalid, malformed or over a limit.
    Rejected = 1,
    /// A usage, schema or I/O error.
    Failed = 2,
    /// `compat` reached no verdict.
    Undecided = 3,
}

pub type Result<T, E = CommandError> = std::result::Result<T, E>;

/// Why a command cannot go on.
#[derive(Debug)]
pub enum CommandError {
    /// The schema was refused.
    Schema(SchemaError),
    /// Any other cause, in words.
    Other(String),
}

impl CommandError {
    pub fn reading(name: &str, cause: impl Display) -> Self {
        Self::Other(format!("cannot read {name}: {cause}"))
    }

    pub fn writing(name: &str, cause: impl Display) -> Self {
        Self::Other(format!("cannot write {name}: {cause}"))
    }
}

impl From<SchemaError> for CommandError {
    fn from(error: SchemaError) -> Self {
        Self::Schema(error)
    }
}
