//! Schemas inferred from records, for `tapeline/_infer.py`.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyMemoryView, PyString};
use tapeline::cli::{decompressed, read_record};
use tapeline::ingest::{Event, Ingest, Stream, StreamError};
use tapeline::{Encoding, Inference, Limits, Rejection, Schema};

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
    read: Py<PyAny>,
    name: PathBuf,
    options: &Bound<'_, PyDict>,
    closed: bool,
) -> PyResult<String> {
    let py = options.py();
    let any = Schema::compile("true").map_err(|error| errors::schema_error(&error))?;
    let (ingest, framing) =
        options::apply_to_stream(Ingest::new(&any).frames_only(), &name, options)?;
    let (sender, raised) = mpsc::channel();
    let blocks = Blocks { read, block: None, raised: sender };
    let inferred = py.detach(move || {
        let reader = decompressed(blocks).map_err(unreadable)?;
        infer(&mut ingest.stream_local(reader), framing.encoding(), closed)
    });
    match raised.try_recv() {
        Ok(error) => Err(error),
        Err(_) => errors::or_raise(py, inferred?),
    }
}

/// The schema of `stream`, or the rejection of its first record that cannot be read.
fn infer(
    stream: &mut Stream<'_>,
    encoding: Encoding,
    closed: bool,
) -> PyResult<Result<String, Rejection>> {
    let mut inference = Inference::new().closed(closed);
    while let Some(event) = stream.next_event().map_err(stopped)? {
        if let Event::Record(record) = event
            && let Err(rejection) =
                read_record(encoding, record, |bytes| inference.add_encoded(encoding, bytes))
        {
            return Ok(Err(rejection));
        }
    }
    if stream.summary().records() == 0 {
        return Err(no_record());
    }
    Ok(Ok(inference.to_json_schema()))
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

fn unreadable(error: io::Error) -> PyErr {
    PyOSError::new_err(format!("cannot read the input: {error}"))
}

fn stopped(error: StreamError) -> PyErr {
    match error {
        StreamError::Read(error) => unreadable(error),
        stop => PyValueError::new_err(stop.to_string()),
    }
}

/// The blocks that a Python function gives. An empty one ends them.
struct Blocks {
    read: Py<PyAny>,
    block: Option<Cursor<PyBackedBytes>>,
    /// Takes what the function raises, which the readers on top of this one would turn into text.
    raised: Sender<PyErr>,
}

impl Blocks {
    fn next_block(&self, py: Python<'_>) -> PyResult<PyBackedBytes> {
        py.check_signals()?;
        let block: PyBackedBytes = self.read.bind(py).call0()?.extract()?;
        Ok(block)
    }
}

impl Read for Blocks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(block) = &mut self.block {
                let count = block.read(buffer)?;
                if count > 0 || buffer.is_empty() || block.get_ref().is_empty() {
                    return Ok(count);
                }
            }
            let block = Python::attach(|py| self.next_block(py)).map_err(|error| {
                // The receiver outlives the stream.
                let _ = self.raised.send(error);
                io::Error::from(io::ErrorKind::Other)
            })?;
            self.block = Some(Cursor::new(block));
        }
    }
}
