//! Validates JSON against schemas in any of nine notations, at about the speed of parsing it.
//!
//! A [`Schema`] is compiled once, to bytecode, and shared between threads. A [`Validator`] runs it over one
//! record after another, and explains a [`Rejection`] only when there is one.
//!
//! ```
//! use tapeline::Schema;
//!
//! let schema = Schema::compile(r#"{"properties": {"count": {"type": "integer", "minimum": 1}}}"#)?;
//! let mut validator = schema.validator();
//! assert!(validator.is_valid(br#"{"count": 3}"#));
//!
//! let rejection = validator.validate(br#"{"count": 0}"#).unwrap_err();
//! let error = &rejection.errors()[0];
//! assert_eq!((error.instance_location(), error.column()), ("/count", Some(11)));
//! # Ok::<(), tapeline::SchemaError>(())
//! ```
//!
//! [`SchemaBuilder`] has the other [notations](Notation) and all options, and [`ingest`] checks whole streams
//! on many threads.
//!
//! # Features
//!
//! All are on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `cli` | The `tapeline` command |
//! | `typescript` | TypeScript types and TypeBox builder source as schemas |
//! | `yaml` | Schemas and records written in YAML |

#![forbid(unsafe_code)]

mod compile;
mod diagnostic;
mod explain;
mod format;
mod host;
pub mod ingest;
mod ir;
mod limits;
mod notation;
#[cfg(doctest)]
mod pages;
mod pattern;
mod pointer;
mod schema;
mod source;
mod stack;
mod syntax;
mod tools;
pub mod ujsx;
mod validator;
mod wording;

pub use diagnostic::{SchemaError, SchemaErrorKind, SourceLocation, Warning};
pub use explain::{
    Annotation, Annotations, ErrorKind, Malformation, Output, OutputFormat, Rejection, Status,
    Unit, ValidationError,
};
pub use host::{ValueRef, ValueType};
pub use limits::{Limit, Limits};
pub use notation::{Direction, Draft, JtdIndicator, Notation, UnknownName};
pub use schema::{Schema, SchemaBuilder};
/// The version of simd-json whose tape [`Validator::is_valid_tape`] takes.
pub use simd_json;
pub use tools::export::Export;
pub use tools::generate::{GenerateError, Generator};
pub use tools::select::{MemoryStore, SelectError, Selection, Store};
pub use validator::{DeserializeError, Validator};
