//! Writes Python objects as JSON text, which is the one form that keeps every number exact.

use std::collections::HashSet;
use std::io::Write;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::iter::BoundDictIterator;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyIterator, PyList, PyString, PyTuple, PyType};
use tapeline::Limits;

/// Containers are watched for cycles from this depth on, which spares ordinary records the cost.
const WATCHED_DEPTH: usize = 32;

/// The JSON text of a schema document that is given as Python objects.
#[pyfunction]
pub(crate) fn to_json(value: &Bound<'_, PyAny>, max_bytes: usize) -> PyResult<String> {
    let limits = Limits::default().with_depth(usize::MAX).with_record_bytes(max_bytes);
    Ok(String::from_utf8(write(value, &limits)?)?)
}

/// The JSON text of `value`. It stops just past a limit, where the engine will refuse the text too.
pub(crate) fn write(value: &Bound<'_, PyAny>, limits: &Limits) -> PyResult<Vec<u8>> {
    let mut writer =
        Writer { text: Vec::with_capacity(512), open: Vec::new(), watched: HashSet::new() };
    let mut next = Some(value.clone());
    while let Some(value) = next {
        writer.value(&value)?;
        if writer.open.len() > limits.depth() || writer.text.len() > limits.record_bytes() {
            break;
        }
        next = writer.advance()?;
    }
    Ok(writer.text)
}

struct Writer<'py> {
    text: Vec<u8>,
    /// The containers around the current value, outermost first.
    open: Vec<Container<'py>>,
    watched: HashSet<usize>,
}

struct Container<'py> {
    /// Held so that no other object takes its address.
    object: Bound<'py, PyAny>,
    rest: Rest<'py>,
    started: usize,
    key: Option<Bound<'py, PyString>>,
}

enum Rest<'py> {
    Elements(Bound<'py, PyIterator>),
    Members(BoundDictIterator<'py>),
}

impl<'py> Writer<'py> {
    /// Writes a scalar, or opens a container.
    fn value(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        if let Ok(text) = value.cast::<PyString>() {
            self.string(text)
        } else if let Ok(flag) = value.cast::<PyBool>() {
            self.literal(if flag.is_true() { "true" } else { "false" })
        } else if value.is_instance_of::<PyInt>() {
            self.integer(value)
        } else if let Ok(dict) = value.cast::<PyDict>() {
            // A copy, as the iterator panics if another thread or a finalizer resizes its dict.
            self.open(value, b'{', Rest::Members(dict.copy()?.iter()))
        } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
            self.open(value, b'[', Rest::Elements(value.try_iter()?))
        } else if value.is_none() {
            self.literal("null")
        } else if let Ok(float) = value.cast::<PyFloat>() {
            self.float(float.value())
        } else if value.is_instance(decimal_type(value.py())?)? {
            self.decimal(value)
        } else {
            let what = format!("a value of type {} is not JSON", value.get_type().name()?);
            Err(PyTypeError::new_err(placed(&what, &self.open)))
        }
    }

    /// Closes the containers that have ended, and writes all that stands before the next value.
    fn advance(&mut self) -> PyResult<Option<Bound<'py, PyAny>>> {
        while let Some(container) = self.open.last_mut() {
            let (next, closer) = match &mut container.rest {
                Rest::Elements(rest) => (rest.next().transpose()?.map(|value| (None, value)), b']'),
                Rest::Members(rest) => (rest.next().map(|(key, value)| (Some(key), value)), b'}'),
            };
            let Some((key, value)) = next else {
                self.close(closer);
                continue;
            };
            if container.started > 0 {
                self.text.push(b',');
            }
            container.started += 1;
            key.map_or(Ok(()), |key| self.key(&key))?;
            return Ok(Some(value));
        }
        Ok(None)
    }

    fn open(&mut self, object: &Bound<'py, PyAny>, opener: u8, rest: Rest<'py>) -> PyResult<()> {
        if self.open.len() >= WATCHED_DEPTH && !self.watched.insert(object.as_ptr().addr()) {
            let mut seen = HashSet::new();
            let distinct = self.open.iter().take_while(|outer| seen.insert(outer.object.as_ptr()));
            let around = &self.open[..distinct.count()];
            return Err(PyValueError::new_err(placed("a container holds itself", around)));
        }
        self.text.push(opener);
        self.open.push(Container { object: object.clone(), rest, started: 0, key: None });
        Ok(())
    }

    fn close(&mut self, closer: u8) {
        self.text.push(closer);
        if let Some(container) = self.open.pop().filter(|_| self.open.len() >= WATCHED_DEPTH) {
            self.watched.remove(&container.object.as_ptr().addr());
        }
    }

    fn key(&mut self, key: &Bound<'py, PyAny>) -> PyResult<()> {
        let innermost = self.open.len() - 1;
        let Ok(key) = key.cast::<PyString>() else {
            let what = format!("a key must be str, not {}", key.get_type().name()?);
            return Err(PyTypeError::new_err(placed(&what, &self.open[..innermost])));
        };
        self.open[innermost].key = Some(key.clone());
        self.string(key)?;
        self.literal(":")
    }

    fn string(&mut self, text: &Bound<'py, PyString>) -> PyResult<()> {
        let text = text.to_str().map_err(|_| self.refusal("a string has a lone surrogate"))?;
        Ok(serde_json::to_writer(&mut self.text, text).map_err(std::io::Error::from)?)
    }

    fn integer(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        match value.extract::<i64>() {
            Ok(small) => Ok(write!(self.text, "{small}")?),
            // `str` refuses an int of more than 4,300 digits, but not a Decimal.
            Err(_) => self.decimal(&decimal_type(value.py())?.call1((value,))?),
        }
    }

    /// As in `json.dumps`, a float stands for the shortest decimal that reads back as it.
    fn float(&mut self, value: f64) -> PyResult<()> {
        if !value.is_finite() {
            return Err(self.refusal(&format!("{value} is not a JSON number")));
        }
        Ok(write!(self.text, "{value:?}")?)
    }

    fn decimal(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        let py = value.py();
        // The type's own method, whatever a subclass prints.
        let text = decimal_type(py)?.call_method1(intern!(py, "__str__"), (value,))?;
        let text = text.cast::<PyString>()?.to_str()?;
        if !text.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit()) {
            return Err(self.refusal(&format!("{text} is not a JSON number")));
        }
        self.literal(text)
    }

    fn literal(&mut self, text: &str) -> PyResult<()> {
        Ok(self.text.write_all(text.as_bytes())?)
    }

    fn refusal(&self, what: &str) -> PyErr {
        PyValueError::new_err(placed(what, &self.open))
    }
}

/// `what`, with the JSON Pointer of the current value of the last container `around` it.
fn placed(what: &str, around: &[Container<'_>]) -> String {
    let token = |container: &Container<'_>| match &container.key {
        Some(key) => format!("/{}", key.to_string_lossy().replace('~', "~0").replace('/', "~1")),
        None => format!("/{}", container.started - 1),
    };
    let pointer: String = around.iter().map(token).collect();
    if pointer.is_empty() { what.into() } else { format!("{}: {what}", pointer.escape_debug()) }
}

fn decimal_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DECIMAL.import(py, "decimal", "Decimal")
}
