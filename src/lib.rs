//! Tapeline.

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
pub use tools::export::Export;
pub use tools::generate::{GenerateError, Generator};
pub use tools::select::{MemoryStore, SelectError, Selection, Store};
pub use validator::{DeserializeError, Validator};
