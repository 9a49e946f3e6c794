//! Validates a document through its links, and tells which cells and labels it reached.
//!
//! A *cell* is a document in the host's store, and a *link* is an object `{"/": "id"}` that names one. The
//! [`plan`] is the schema with probes at links, at labels and around branches. A [`Walk`] runs it once for
//! each pair of a cell and a subschema, loading [`cells`] on demand and keeping the results in a [`memo`].

mod cells;
mod memo;
mod plan;
mod store;
mod walk;

use std::error::Error;
use std::fmt;

use serde::Serialize;
use tapeline_ir::wording::Quoted;

pub(super) use plan::Plan;
pub use store::{MemoryStore, Store};

use self::cells::Cells;
use self::walk::Walk;
use crate::{Rejection, Validator};

/// What [`Validator::select`] found. It serializes as `{"valid", "cells", "classification"}`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Selection {
    valid: bool,
    cells: Vec<String>,
    classification: Vec<String>,
}

/// Why [`Validator::select`] has no verdict.
#[derive(Debug)]
#[non_exhaustive]
pub enum SelectError {
    /// The root document is malformed, or it and its cells ran into a limit.
    Record(Rejection),
    /// The content of a cell is malformed, too large or too deep.
    #[non_exhaustive]
    Cell {
        /// The cell's id.
        id: String,
        /// What is wrong, with positions in the cell's own text.
        rejection: Rejection,
    },
    /// The store failed.
    #[non_exhaustive]
    Store {
        /// The id that it was asked for.
        id: String,
        /// The store's own error.
        source: Box<dyn Error + Send + Sync>,
    },
}

impl Validator {
    /// Validates `root`, following its links (`{"/": "id"}`) into `store` as the schema directs.
    ///
    /// The store is asked for each id at most once. The schema is meant to be in
    /// [`Notation::Cell`](crate::Notation::Cell); any other is walked by the same rules.
    ///
    /// ```
    /// use tapeline::{MemoryStore, Notation, Schema};
    ///
    /// let schema = Schema::builder()
    ///     .notation(Notation::Cell)
    ///     .compile(r#"{"items": {"type": "string", "ifc": {"classification": ["pii"]}}}"#)?;
    /// let store = MemoryStore::from_iter([("a", r#""Ada""#), ("b", "1")]);
    /// let selection = schema.validator().select(br#"[{"/": "a"}]"#, &store)?;
    /// assert!(selection.is_valid());
    /// assert_eq!(selection.cells(), ["a"]);
    /// assert_eq!(selection.classification(), ["pii"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn select(&mut self, root: &[u8], store: &dyn Store) -> Result<Selection, SelectError> {
        let handle = self.schema().clone();
        let schema = handle.compiled();
        let plan = schema.cache.get_or_init(|| Plan::build(schema)).as_ref();
        let plan =
            plan.ok_or_else(|| SelectError::Record(super::program_too_large(schema, "select")))?;
        self.with_scratch(|validator, machine| {
            Cells::new(validator, store, &plan.program, root)
                .and_then(|cells| Walk::new(schema, plan, machine, cells, root).select())
        })
    }
}

impl Selection {
    /// Whether the document is valid, with each followed link read as its cell's content.
    pub fn is_valid(&self) -> bool {
        self.valid
    }

    /// The ids of the cells that were reached, sorted by code point. An invalid document has none.
    pub fn cells(&self) -> &[String] {
        &self.cells
    }

    /// The `ifc.classification` labels of all subschemas that passed, distinct and sorted by code point.
    /// An invalid document has none.
    pub fn classification(&self) -> &[String] {
        &self.classification
    }
}

impl fmt::Display for SelectError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Record(rejection) => rejection.fmt(f),
            Self::Cell { id, rejection } => write!(f, "in the cell {}: {rejection}", Quoted(id)),
            Self::Store { id, source } => {
                write!(f, "cannot load the cell {}: {source}", Quoted(id))
            }
        }
    }
}

impl Error for SelectError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Store { source, .. } => Some(source.as_ref()),
            Self::Record(_) | Self::Cell { .. } => None,
        }
    }
}
