//! Tapeline's intermediate representation (IR), and what it is built from: schema documents, places in
//! them, errors, patterns and formats.
//!
//! This crate is internal to `tapeline`, and any release may change its API. The exception is the types
//! that `tapeline` re-exports: every public method of those is stable, so helpers for them are functions.

#![forbid(unsafe_code)]

pub mod advice;
pub mod binary;
pub mod budget;
pub mod format;
mod ir;
pub mod keyword;
pub mod lazy;
pub mod limits;
mod links;
mod names;
pub mod pattern;
pub mod pointer;
pub mod source;
pub mod stack;
pub mod syntax;
pub mod wording;

pub use advice::Advice;
pub use ir::*;
pub use limits::{Limit, Limits};
pub use names::{Direction, Draft, Encoding, Notation, UnknownName, YamlVersion};
pub use source::{BuildError, Result, SchemaError, SchemaErrorKind, SourceLocation, Warning};
pub use syntax::Malformation;
