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
//! | `cbor` | Records in CBOR |
//! | `cli` | The `tapeline` command |
//! | `msgpack` | Records in MessagePack |
//! | `toml` | Records in TOML |
//! | `typescript` | TypeScript types and TypeBox builder source as schemas |
//! | `yaml` | Schemas and records written in YAML |

#![forbid(unsafe_code)]

mod cache;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compile;
mod compiled;
mod explain;
mod host;
pub mod ingest;
#[cfg(doctest)]
mod pages;
mod payload;
mod report;
mod schema;
mod tools;
pub mod ujsx;
mod validator;

pub use explain::{
    Annotation, Annotations, ErrorKind, JtdIndicator, Output, OutputFormat, Rejection, Status,
    Unit, ValidationError,
};
pub use host::{ValueRef, ValueType};
pub use report::Report;
pub use schema::{Schema, SchemaBuilder};
/// The version of simd-json whose tape [`Validator::is_valid_tape`] takes.
pub use simd_json;
/// ```
/// use tapeline::{Limits, Schema};
///
/// let schema = Schema::builder().limits(Limits::default().with_depth(2)).compile("true")?;
/// assert!(schema.is_valid(b"[[]]"));
/// assert!(!schema.is_valid(b"[[[]]]"));
/// # Ok::<(), tapeline::SchemaError>(())
/// ```
#[doc(inline)]
pub use tapeline_ir::Limits;
#[doc(inline)]
pub use tapeline_ir::{
    Advice, Direction, Draft, Encoding, Limit, Malformation, Notation, SchemaError,
    SchemaErrorKind, SourceLocation, UnknownName, Warning, YamlVersion,
};
pub use tools::compat::{Compat, Counterexample, Obstacle};
pub use tools::export::Export;
pub use tools::form::Form;
pub use tools::generate::{GenerateError, Generator};
pub use tools::infer::Inference;
pub use tools::select::{MemoryStore, SelectError, Selection, Store};
pub use validator::{DeserializeError, RecordWriter, Validator};
