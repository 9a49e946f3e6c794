//! A record of a stream. Its errors become Python objects only if they are asked for.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tapeline::Rejection;
use tapeline::ingest::{self, Summary};

use crate::errors;

/// A record on its way from the worker.
pub(super) struct Parts {
    /// The counts up to this record, and with it.
    pub(super) summary: Summary,
    pub(super) data: Vec<u8>,
    pub(super) json: Json,
    pub(super) facts: Facts,
}

pub(super) enum Json {
    Missing,
    SameAsData,
    Translated(Vec<u8>),
}

pub(super) struct Facts {
    number: u64,
    offset: u64,
    /// 0 in a binary stream.
    line: u64,
    is_partial: bool,
    rejection: Option<Rejection>,
    warnings: Vec<String>,
}

impl Parts {
    pub(super) fn new(record: ingest::Record<'_>) -> Self {
        let json = match record.json() {
            None => Json::Missing,
            Some(json) if std::ptr::eq(json, record.bytes()) => Json::SameAsData,
            Some(json) => Json::Translated(json.to_vec()),
        };
        let facts = Facts {
            number: record.number(),
            offset: record.offset(),
            line: record.line(),
            is_partial: record.is_partial(),
            rejection: record.rejection().cloned(),
            warnings: record.warnings().iter().map(ToString::to_string).collect(),
        };
        Self { summary: Summary::default(), data: record.bytes().to_vec(), json, facts }
    }

    /// Roughly how many bytes it holds.
    pub(super) fn memory(&self) -> usize {
        let errors = self.facts.rejection.as_ref().map_or(0, |it| size_of_val(it.errors()));
        size_of::<Self>() + self.data.len() + errors
    }
}

/// One record of a stream, with its place and its verdict.
#[pyclass(frozen, module = "tapeline")]
pub(crate) struct Record {
    /// Its bytes as they were written. Text is always in UTF-8, and has no final line feed.
    #[pyo3(get)]
    data: Py<PyBytes>,
    /// It as plain JSON text, unless it is malformed or over the size limit.
    #[pyo3(get)]
    json: Option<Py<PyBytes>>,
    facts: Facts,
}

impl Record {
    pub(super) fn new(py: Python<'_>, parts: Parts) -> Self {
        let data = PyBytes::new(py, &parts.data).unbind();
        let json = match parts.json {
            Json::Missing => None,
            Json::SameAsData => Some(data.clone_ref(py)),
            Json::Translated(json) => Some(PyBytes::new(py, &json).unbind()),
        };
        Self { data, json, facts: parts.facts }
    }
}

#[pymethods]
impl Record {
    /// Whether it passes the schema.
    #[getter]
    fn valid(&self) -> bool {
        self.facts.rejection.is_none()
    }

    /// `"valid"`, `"invalid"`, `"malformed"` or `"limit"`.
    #[getter]
    fn status(&self) -> String {
        self.facts.rejection.as_ref().map_or_else(|| "valid".into(), |it| it.status().to_string())
    }

    /// Its errors, with their places in the stream; none if it is valid.
    #[getter]
    fn errors<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        errors::list(py, self.facts.rejection.as_ref())
    }

    /// What is doubtful in it but does not decide its verdict: a key that YAML repeats.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.facts.warnings.clone()
    }

    /// Its number, from 1.
    #[getter]
    fn number(&self) -> u64 {
        self.facts.number
    }

    /// The line of its first byte, from 1. A binary record has none.
    #[getter]
    fn line(&self) -> Option<u64> {
        Some(self.facts.line).filter(|&line| line > 0)
    }

    /// The offset of its first byte in the unpacked stream.
    #[getter]
    fn offset(&self) -> u64 {
        self.facts.offset
    }

    /// Whether it was too large to hold, so that `data` is only its start.
    #[getter]
    fn partial(&self) -> bool {
        self.facts.is_partial
    }

    fn __repr__(&self) -> String {
        format!("<tapeline.Record number={} status='{}'>", self.facts.number, self.status())
    }
}
