//! The bytes of a record that Python gives as text or in a binary encoding.

use std::borrow::Cow;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};
use tapeline::Encoding;

/// Borrows from `bytes` and `str`. Other buffers are copied, since another thread could change them.
#[inline]
pub(crate) fn bytes_of<'a>(
    data: &'a Bound<'_, PyAny>,
    encoding: Encoding,
) -> PyResult<Cow<'a, [u8]>> {
    if let Ok(bytes) = data.cast_exact::<PyBytes>() {
        return Ok(bytes.as_bytes().into());
    }
    if encoding == Encoding::Json
        && let Ok(text) = data.cast::<PyString>()
    {
        return utf8(text);
    }
    copied(data, encoding).map(Cow::Owned)
}

/// A lone surrogate gives bytes that are not UTF-8, so the record is malformed like any such record.
fn utf8<'a>(text: &'a Bound<'_, PyString>) -> PyResult<Cow<'a, [u8]>> {
    match text.to_str() {
        Ok(text) => Ok(text.as_bytes().into()),
        Err(_) => copied(&text.call_method1("encode", ("utf-8", "surrogatepass"))?, Encoding::Json)
            .map(Cow::Owned),
    }
}

#[cold]
fn copied(data: &Bound<'_, PyAny>, encoding: Encoding) -> PyResult<Vec<u8>> {
    let is_binary = data.is_instance_of::<PyBytes>()
        || data.is_instance_of::<PyByteArray>()
        || data.is_instance_of::<PyMemoryView>();
    if is_binary {
        return Ok(PyByteArray::from(data)?.to_vec());
    }
    let expected = match encoding {
        Encoding::Json => "JSON text as bytes or str",
        binary => &format!("{binary} as bytes"),
    };
    Err(PyTypeError::new_err(format!(
        "expected {expected}, not {}; for Python objects, call is_valid_object, \
         validate_object or errors_object",
        data.get_type().name()?
    )))
}
