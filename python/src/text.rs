//! The bytes of a record that Python gives as text.

use std::borrow::Cow;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};

/// Borrows from `bytes` and `str`. Other buffers are copied, since another thread could change them.
#[inline]
pub(crate) fn bytes_of<'a>(data: &'a Bound<'_, PyAny>) -> PyResult<Cow<'a, [u8]>> {
    if let Ok(bytes) = data.cast_exact::<PyBytes>() {
        return Ok(bytes.as_bytes().into());
    }
    if let Ok(text) = data.cast::<PyString>() {
        return utf8(text);
    }
    copied(data).map(Cow::Owned)
}

/// A lone surrogate gives bytes that are not UTF-8, so the record is malformed like any such record.
fn utf8<'a>(text: &'a Bound<'_, PyString>) -> PyResult<Cow<'a, [u8]>> {
    match text.to_str() {
        Ok(text) => Ok(text.as_bytes().into()),
        Err(_) => copied(&text.call_method1("encode", ("utf-8", "surrogatepass"))?).map(Cow::Owned),
    }
}

#[cold]
fn copied(data: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    let is_binary = data.is_instance_of::<PyBytes>()
        || data.is_instance_of::<PyByteArray>()
        || data.is_instance_of::<PyMemoryView>();
    if is_binary {
        return Ok(PyByteArray::from(data)?.to_vec());
    }
    Err(PyTypeError::new_err(format!(
        "expected JSON text as bytes or str, not {}; for Python objects, call is_valid_object, \
         validate_object or errors_object",
        data.get_type().name()?
    )))
}
