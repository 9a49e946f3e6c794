//! Python objects that are looked up once.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// A member of a module.
pub(crate) struct Imported {
    module: &'static str,
    name: &'static str,
    found: PyOnceLock<Py<PyAny>>,
}

impl Imported {
    pub(crate) const fn new(module: &'static str, name: &'static str) -> Self {
        Self { module, name, found: PyOnceLock::new() }
    }

    /// `PyOnceLock::import` holds its cell while other threads run, and one of them may fork a child that
    /// would wait for it for ever. So the cell is only set, with the GIL held.
    pub(crate) fn get<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if let Some(found) = self.found.get(py) {
            return Ok(found.bind(py).clone());
        }
        let found = py.import(self.module)?.getattr(self.name)?;
        drop(self.found.set(py, found.clone().unbind()));
        Ok(found)
    }
}
