//! Where cells come from.

use std::borrow::Cow;
use std::collections::HashMap;
use std::error::Error;

use crate::{Limits, Rejection, Schema};

/// The host's cells, which [`Validator::select`](crate::Validator::select) loads as it meets links.
pub trait Store {
    /// The JSON text of the cell `id`, or `None` if there is no such cell.
    ///
    /// A link to a missing cell passes unchecked, whereas an error ends the whole selection.
    fn load(&self, id: &str) -> Result<Option<Cow<'_, [u8]>>, Box<dyn Error + Send + Sync>>;
}

/// A [`Store`] that holds the text of its cells in memory.
#[derive(Clone, Debug, Default)]
pub struct MemoryStore {
    cells: HashMap<String, Vec<u8>>,
}

impl MemoryStore {
    /// A store with no cells.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a JSON object that maps each id to its cell's content.
    pub fn from_json(text: &[u8]) -> Result<Self, Rejection> {
        // The limits of the schema that selects apply later, to each cell that is loaded.
        let limits = Limits::default().with_depth(usize::MAX).with_record_bytes(usize::MAX);
        let object = Schema::builder().limits(limits).compile(r#"{"type": "object"}"#);
        let mut validator = object.expect("the schema is a valid one").validator();
        let cells = validator.accept(text)?.members();
        Ok(cells.map(|(id, content)| (id, &text[content.span().unwrap_or_default()])).collect())
    }

    /// Sets the cell `id` to the JSON text `content`, which is not looked at until it is loaded.
    pub fn insert(&mut self, id: impl Into<String>, content: impl Into<Vec<u8>>) {
        self.cells.insert(id.into(), content.into());
    }
}

impl<I: Into<String>, C: Into<Vec<u8>>> FromIterator<(I, C)> for MemoryStore {
    fn from_iter<T: IntoIterator<Item = (I, C)>>(cells: T) -> Self {
        let mut store = Self::new();
        cells.into_iter().for_each(|(id, content)| store.insert(id, content));
        store
    }
}

impl Store for MemoryStore {
    fn load(&self, id: &str) -> Result<Option<Cow<'_, [u8]>>, Box<dyn Error + Send + Sync>> {
        Ok(self.cells.get(id).map(Cow::from))
    }
}
