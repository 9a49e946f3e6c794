//! Schemas inferred from records, for `tapeline/_infer.py`.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyMemoryView, PyString};
use tapeline::ingest::Ingest;
use tapeline::{Encoding, Inference, Limits, Schema};

use crate::stream::{Job, Task};
use crate::{errors, objects, options, text};

/// The schema of an iterable of records, each JSON text or a Python object.
#[pyfunction]
pub(crate) fn infer_from_records(records: &Bound<'_, PyAny>, closed: bool) -> PyResult<String> {
    let (py, mut inference, mut is_empty) = (records.py(), Inference::new().closed(closed), true);
    for record in records.try_iter()? {
        py.check_signals()?;
        let record = record?;
        let added = if is_text(&record) {
            inference.add(&text::bytes_of(&record, Encoding::Json)?)
        } else {
            inference.add(objects::to_json(&record, Limits::default().record_bytes())?.as_bytes())
        };
        errors::or_raise(py, added)?;
        is_empty = false;
    }
    if is_empty { Err(no_record()) } else { Ok(inference.to_json_schema()) }
}

/// The schema of the records of the file called `name`. `read` gives its next block.
#[pyfunction]
pub(crate) fn infer_from_file(
    read: &Bound<'_, PyAny>,
    name: PathBuf,
    options: &Bound<'_, PyDict>,
    closed: bool,
) -> PyResult<String> {
    let any = Schema::compile("true").map_err(|error| errors::schema_error(&error))?;
    let (ingest, framing) =
        options::apply_to_stream(Ingest::new(&any).frames_only(), &name, options)?;
    // As for a file that may stall, so that a malformed record is raised before more is read.
    let mut job = Job::start(ingest, framing, true, Task::Infer { closed })?;
    errors::or_raise(read.py(), job.finish_inference(read)?.ok_or_else(no_record)?)
}

fn is_text(record: &Bound<'_, PyAny>) -> bool {
    record.is_instance_of::<PyString>()
        || record.is_instance_of::<PyBytes>()
        || record.is_instance_of::<PyByteArray>()
        || record.is_instance_of::<PyMemoryView>()
}

fn no_record() -> PyErr {
    PyValueError::new_err("there is no record to infer a schema from")
}
