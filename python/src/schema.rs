//! The compiled schema. `tapeline.Schema` extends it, so that its hot methods are native.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use tapeline::ingest::Ingest;
use tapeline::{Compat, Encoding, Export, Generator, Schema, Validator};

use crate::arrow::{self, Chunk, NullFields, Reading, Records};
use crate::callbacks::{self, Callbacks};
use crate::check::{Answer, LARGE_RECORD};
use crate::objects::Conversion;
use crate::stream::{Job, Task};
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

/// The verdict, the record, its errors and the reason.
type CompatFields<'py> = (&'static str, Option<String>, Vec<Bound<'py, PyAny>>, Option<String>);

#[pyclass(frozen, subclass, module = "tapeline._native")]
pub(crate) struct Engine {
    schema: Schema,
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
        Ok(Self { schema, calls_python })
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
        errors::list(data.py(), self.check_bytes::<Option<_>>(data, encoding)?.as_ref())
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
        errors::list(value.py(), self.check_object::<Option<_>>(value, convert)?.as_ref())
    }

    /// The JSON text `data` with its defaults filled in. It is not validated.
    ///
    /// Raises `ValidationError` if it is malformed or over a limit.
    fn normalize(&self, data: &Bound<'_, PyAny>) -> PyResult<String> {
        let filled = self.with_record(data, "json", |validator, _, text| validator.normalize(text));
        errors::or_raise(data.py(), filled?)
    }

    /// `count` random records that pass, as JSON text. The same `seed` gives the same ones.
    ///
    /// With `invalid` they are near misses: well-formed, with one small error.
    #[pyo3(signature = (count, seed = 0, *, invalid = false))]
    fn generate(
        &self,
        py: Python<'_>,
        count: usize,
        seed: u64,
        invalid: bool,
    ) -> PyResult<Vec<String>> {
        const RECORDS_BETWEEN_SIGNALS: usize = 32;
        let next = if invalid { Generator::near_miss } else { Generator::valid };
        let (mut generator, mut records) = (py.detach(|| self.schema.generator(seed)), Vec::new());
        while records.len() < count {
            py.check_signals()?;
            let more = 0..RECORDS_BETWEEN_SIGNALS.min(count - records.len());
            let more = py.detach(|| more.map(|_| next(&mut generator)).collect());
            let more: Result<Vec<_>, _> = self.finish(more)?;
            records
                .extend(more.map_err(|error| errors::GenerateError::new_err(error.to_string()))?);
        }
        Ok(records)
    }

    fn _annotate(&self, data: &Bound<'_, PyAny>) -> PyResult<String> {
        let found = self.with_record(data, "json", |validator, _, text| {
            validator.annotate(text).map(|annotations| annotations.to_string())
        });
        errors::or_raise(data.py(), found?)
    }

    fn _form(&self, data: &Bound<'_, PyAny>) -> PyResult<String> {
        let form = self.with_record(data, "json", |validator, _, text| {
            validator.form(text).map(|form| form.to_string())
        });
        errors::or_raise(data.py(), form?)
    }

    fn _narrow(&self, py: Python<'_>, pointer: &str) -> PyResult<(String, Vec<String>)> {
        self.export(py, |schema| schema.narrow(pointer))
    }

    /// The fields of a `tapeline.Compat`.
    fn _compat<'py>(
        &self,
        old: &Bound<'py, Self>,
        declared_keys_only: bool,
    ) -> PyResult<CompatFields<'py>> {
        let (py, old) = (old.py(), old.get());
        let compare =
            if declared_keys_only { Schema::compat_declared_keys_only } else { Schema::compat };
        let verdict = py.detach(|| compare(&self.schema, &old.schema));
        Ok(match old.finish(self.finish(verdict)?)? {
            Compat::Compatible => ("compatible", None, Vec::new(), None),
            Compat::Incompatible(example) => {
                let cause = "the only cause is keys that the old schema does not declare";
                let reason = example.advice().map(|advice| errors::advised(cause, Some(advice)));
                let errors = errors::list(py, Some(example.rejection()))?;
                ("incompatible", Some(example.record().to_owned()), errors, reason)
            }
            Compat::Unknown(obstacle) => ("unknown", None, Vec::new(), Some(obstacle.to_string())),
        })
    }

    fn _to_json_schema(&self, py: Python<'_>) -> PyResult<(String, Vec<String>)> {
        self.export(py, |schema| Ok(schema.to_json_schema()))
    }

    fn _to_typescript(&self, py: Python<'_>) -> PyResult<(String, Vec<String>)> {
        self.export(py, |schema| Ok(schema.to_typescript()))
    }

    fn _files(&self) -> Vec<&Path> {
        self.schema.files().collect()
    }

    /// Starts on the records of the file called `name`.
    fn _start(
        &self,
        name: PathBuf,
        options: &Bound<'_, PyDict>,
        may_stall: bool,
        keeps: Option<[bool; 2]>,
    ) -> PyResult<Job> {
        self.start(&name, options, may_stall, keeps.map_or(Task::Records, Task::Split))
    }

    /// Starts on a report on the file called `name`.
    fn _start_report(
        &self,
        name: PathBuf,
        options: &Bound<'_, PyDict>,
        may_stall: bool,
    ) -> PyResult<Job> {
        self.start(&name, options, may_stall, Task::Report(name.display().to_string()))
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
            table.py().detach(|| self.schema.with_validator(|validator| check(records, validator))),
        )?
    }
}

impl Engine {
    fn start(
        &self,
        name: &Path,
        options: &Bound<'_, PyDict>,
        may_stall: bool,
        task: Task,
    ) -> PyResult<Job> {
        let ingest = Ingest::new(&self.schema).verdict_only(matches!(task, Task::Split(_)));
        let (ingest, framing) = options::apply_to_stream(ingest, name, options)?;
        // What a check raises is kept by its thread, and the GIL would leave others little to do.
        let ingest = if self.calls_python { ingest.threads(1) } else { ingest };
        Job::start(ingest, framing, may_stall, task)
    }

    #[inline]
    fn check_object<A: Answer>(&self, value: &Bound<'_, PyAny>, convert: bool) -> PyResult<A> {
        let conversion = if convert { Conversion::On } else { Conversion::Off };
        self.finish(
            self.schema.with_validator(|validator| objects::check(validator, value, conversion)),
        )?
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
        let run = || self.schema.with_validator(|validator| work(validator, encoding, record));
        self.finish(if record.len() < LARGE_RECORD { run() } else { data.py().detach(run) })
    }

    /// The text and the warnings of what `make` writes.
    fn export(
        &self,
        py: Python<'_>,
        make: impl FnOnce(&Schema) -> Result<Export, tapeline::SchemaError> + Send,
    ) -> PyResult<(String, Vec<String>)> {
        let export = self.finish(py.detach(|| make(&self.schema)))?;
        let export = export.map_err(|error| errors::schema_error(&error))?;
        Ok((export.text().into(), export.warnings().iter().map(errors::warning).collect()))
    }

    #[inline]
    fn finish<T>(&self, outcome: T) -> PyResult<T> {
        if self.calls_python {
            callbacks::reraise()?;
        }
        Ok(outcome)
    }
}
