//! Validates a document through its links, and tells which cells and labels it reached.
//!
//! A *cell* is a document in the host's store, and a *link* is an object `{"/": "id"}` that names one. The
//! [`plan`] is the schema with probes at links, at labels and around branches. A [`Walk`] runs it once for
//! each pair of a cell and a subschema, loading [`cells`] on demand and keeping the results in a [`memo`].
//! From what it found, [`data`] writes the filtered document, and [`errors`] explains an invalid one.

mod cells;
mod data;
mod errors;
mod memo;
mod plan;
mod store;
mod walk;

use std::error::Error;
use std::fmt;

use serde::Serialize;
use tapeline_ir::wording::Quoted;

pub use store::{MemoryStore, Store};

use self::cells::Cells;
use self::plan::{Mode, Plan};
use self::walk::Walk;
use crate::{Rejection, Validator};

/// What [`Validator::select`] or [`Validator::filter`] found.
///
/// It serializes as `{"valid", "cells", "classification"}`, without the [data](Selection::data), which is
/// JSON text already.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Selection {
    valid: bool,
    cells: Vec<String>,
    classification: Vec<String>,
    #[serde(skip)]
    data: Option<String>,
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
        self.walk(root, store, Mode::Reject, |walk| walk.select(Mode::Reject))
    }

    /// As [`Validator::select`], with the schema as a filter: `additionalProperties: false` leaves
    /// undeclared members out instead of failing the object, and the selection has [data](Selection::data).
    ///
    /// ```
    /// use tapeline::{MemoryStore, Notation, Schema};
    ///
    /// let schema = Schema::builder()
    ///     .notation(Notation::Cell)
    ///     .compile(r#"{"items": {"properties": {"price": {}}, "additionalProperties": false}}"#)?;
    /// let store = MemoryStore::from_iter([("tea", r#"{"price": 4.50, "margin": 0.3}"#)]);
    /// let selection = schema.validator().filter(br#"[{"/": "tea"}]"#, &store)?;
    /// assert_eq!(selection.data(), Some(r#"[{"price":4.50}]"#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn filter(&mut self, root: &[u8], store: &dyn Store) -> Result<Selection, SelectError> {
        self.walk(root, store, Mode::Filter, |walk| walk.select(Mode::Filter))
    }

    /// Hands `run` a walk that is ready to start at `root`.
    fn walk<T>(
        &mut self,
        root: &[u8],
        store: &dyn Store,
        mode: Mode,
        run: impl FnOnce(Walk<'_>) -> Result<T, SelectError>,
    ) -> Result<T, SelectError> {
        let handle = self.schema().clone();
        let schema = handle.compiled();
        let plan = Plan::of(schema, mode)
            .ok_or_else(|| SelectError::Record(super::program_too_large(schema, "select")))?;
        self.with_scratch(|validator, machine| {
            let cells = Cells::new(validator, store, &plan.program, root)?;
            run(Walk::new(schema, plan, machine, cells))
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

    /// The filtered document as compact JSON, if [`Validator::filter`] found it valid.
    ///
    /// Each cell's content stands in the place of the first followed link to it, and later links stay links.
    /// Members keep their order, and numbers and strings their text. The depth limit applies to each cell by
    /// itself, so the whole may be deeper.
    pub fn data(&self) -> Option<&str> {
        self.data.as_deref()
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
