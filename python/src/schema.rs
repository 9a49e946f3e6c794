//! The compiled schema. `tapeline.Schema` extends it, so that its hot methods are native.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use tapeline::{Encoding, Schema, Validator};

use crate::arrow::{self, Chunk, NullFields, Reading, Records};
use crate::callbacks::{self, Callbacks};
use crate::check::{Answer, LARGE_RECORD};
use crate::objects::Conversion;
use crate::{errors, objects, options, text};

#[derive(FromPyObject)]
enum Source {
    Text {
        #[pyo3(item)]
        text: String,
    },
    File {
        #[pyo3(item)]
        path: PathBuf,
    },
    Bundle {
        #[pyo3(item)]
        bundle: String,
    },
}

#[pyclass(frozen, subclass, module = "tapeline._native")]
pub(crate) struct Engine {
    schema: Schema,
    /// The validator of a call that meets no other.
    first: Mutex<Validator>,
    /// Other validators that no call is using. The lock is held only to take one or put one back.
    idle: Mutex<Vec<Validator>>,
    calls_python: bool,
}

#[pymethods]
impl Engine {
    #[new]
    fn new(source: Source, options: &Bound<'_, PyDict>, callbacks: Callbacks) -> PyResult<Self> {
        let calls_python = callbacks.check_records();
        let builder = options::apply(callbacks.into_builder(), options)?;
        let compiled = options.py().detach(|| match &source {
            Source::Text { text } => builder.compile(text),
            Source::File { path } => builder.compile_file(path),
            Source::Bundle { bundle } => builder.compile_bundle(bundle),
        });
        callbacks::reraise()?;
        let schema = compiled.map_err(|error| errors::schema_error(&error))?;
        Ok(Self {
            first: Mutex::new(schema.validator()),
            schema,
            idle: Mutex::default(),
            calls_python,
        })
    }

    /// The notation that the schema was read in.
    #[getter]
    fn notation(&self) -> &'static str {
        self.schema.notation().name()
    }

    /// What in the schema will not be checked, and why.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.schema.warnings().iter().map(errors::warning).collect()
    }

    /// Whether the record `data`, by default JSON text, is well-formed and passes the schema.
    #[pyo3(signature = (data, *, encoding = "json"))]
    fn is_valid(&self, data: &Bound<'_, PyAny>, encoding: &str) -> PyResult<bool> {
        self.check_bytes(data, encoding)
    }

    /// Raises `ValidationError` unless the record `data` is valid.
    #[pyo3(signature = (data, *, encoding = "json"))]
    fn validate(&self, data: &Bound<'_, PyAny>, encoding: &str) -> PyResult<()> {
        errors::raise(data.py(), self.check_bytes(data, encoding)?)
    }

    /// The errors of the record `data`; none if it is valid.
    #[pyo3(signature = (data, *, encoding = "json"))]
    fn errors<'py>(
        &self,
        data: &Bound<'py, PyAny>,
        encoding: &str,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        errors::list(data.py(), self.check_bytes(data, encoding)?)
    }

    /// The record `data` in the encoding `to`. Raises `ValidationError` unless it is valid.
    #[pyo3(signature = (data, to, *, encoding = "json"))]
    fn transcode<'py>(
        &self,
        data: &Bound<'py, PyAny>,
        to: &str,
        encoding: &str,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (to, mut output) = (options::encoding("to", to)?, Vec::new());
        let rejection = self.with_record(data, encoding, |validator, from, record| {
            validator.transcode(from, record, to, &mut output).err()
        })?;
        errors::raise(data.py(), rejection)?;
        Ok(PyBytes::new(data.py(), &output))
    }

    /// As `is_valid`, for a Python object. A `str` is a JSON string here, not JSON text.
    ///
    /// `convert` reads dates, times, UUIDs, enums, dataclasses and NumPy scalars as their usual JSON.
    #[pyo3(signature = (value, *, convert = false))]
    fn is_valid_object(&self, value: &Bound<'_, PyAny>, convert: bool) -> PyResult<bool> {
        self.check_object(value, convert)
    }

    /// As `validate`, for a Python object.
    #[pyo3(signature = (value, *, convert = false))]
    fn validate_object(&self, value: &Bound<'_, PyAny>, convert: bool) -> PyResult<()> {
        errors::raise(value.py(), self.check_object(value, convert)?)
    }

    /// As `errors`, for a Python object.
    #[pyo3(signature = (value, *, convert = false))]
    fn errors_object<'py>(
        &self,
        value: &Bound<'py, PyAny>,
        convert: bool,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        errors::list(value.py(), self.check_object(value, convert)?)
    }

    fn _make_bundle(&self, py: Python<'_>) -> PyResult<String> {
        self.finish(py.detach(|| self.schema.to_bundle()))
    }

    /// The verdicts, or with `explains` the errors, for each batch of `table`.
    #[pyo3(signature = (table, is_table, *, explains, encoding, null_fields))]
    fn _check_batches(
        &self,
        table: &Bound<'_, PyAny>,
        is_table: bool,
        explains: bool,
        encoding: &str,
        null_fields: NullFields,
    ) -> PyResult<Vec<Chunk>> {
        let encoding = options::encoding("encoding", encoding)?;
        let records = Records::new(table, Reading { is_table, encoding, null_fields })?;
        let check = if explains {
            Records::check::<arrow::Errors>
        } else {
            Records::check::<arrow::Verdicts>
        };
        self.finish(
            table.py().detach(|| self.with_validator(|validator| check(records, validator))),
        )?
    }
}

impl Engine {
    #[inline]
    fn check_object<A: Answer>(&self, value: &Bound<'_, PyAny>, convert: bool) -> PyResult<A> {
        let conversion = if convert { Conversion::On } else { Conversion::Off };
        self.finish(self.with_validator(|validator| objects::check(validator, value, conversion)))?
    }

    #[inline]
    fn check_bytes<A: Answer>(&self, data: &Bound<'_, PyAny>, encoding: &str) -> PyResult<A> {
        self.with_record(data, encoding, A::of_bytes)
    }

    #[inline]
    fn with_record<T: Send>(
        &self,
        data: &Bound<'_, PyAny>,
        encoding: &str,
        work: impl FnOnce(&mut Validator, Encoding, &[u8]) -> T + Send,
    ) -> PyResult<T> {
        let encoding = options::encoding("encoding", encoding)?;
        let record = &*text::bytes_of(data, encoding)?;
        let run = || self.with_validator(|validator| work(validator, encoding, record));
        self.finish(if record.len() < LARGE_RECORD { run() } else { data.py().detach(run) })
    }

    #[inline]
    fn with_validator<T>(&self, work: impl FnOnce(&mut Validator) -> T) -> T {
        match self.first.try_lock() {
            Ok(mut validator) => work(&mut validator),
            Err(_) => self.with_spare_validator(work),
        }
    }

    #[cold]
    fn with_spare_validator<T>(&self, work: impl FnOnce(&mut Validator) -> T) -> T {
        let spare = self.idle().pop();
        let mut validator = spare.unwrap_or_else(|| self.schema.validator());
        let outcome = work(&mut validator);
        self.idle().push(validator);
        outcome
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Validator>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn finish<T>(&self, outcome: T) -> PyResult<T> {
        if self.calls_python {
            callbacks::reraise()?;
        }
        Ok(outcome)
    }
}
