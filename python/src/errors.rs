//! The engine's errors as the classes of `tapeline/_errors.py`.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use serde_json::Value;
use tapeline::{Advice, Rejection, SchemaErrorKind, Status};

use crate::imported::Imported;

const MODULE: &str = "tapeline._errors";

pyo3::import_exception!(tapeline._errors, GenerateError);
pyo3::import_exception!(tapeline._errors, SchemaError);
pyo3::import_exception!(tapeline._errors, ValidationError);

/// Looks the exceptions up now, since a forked child could wait for ever for a first use in its parent.
pub(crate) fn import_exceptions(py: Python<'_>) {
    py.get_type::<GenerateError>();
    py.get_type::<SchemaError>();
    py.get_type::<ValidationError>();
}

pub(crate) fn schema_error(error: &tapeline::SchemaError) -> PyErr {
    let kind = match error.kind() {
        SchemaErrorKind::Io => "io",
        SchemaErrorKind::Syntax => "syntax",
        SchemaErrorKind::Unresolved => "unresolved",
        SchemaErrorKind::Unsupported => "unsupported",
        SchemaErrorKind::Limit => "limit",
        _ => "invalid",
    };
    let place = error.location();
    let file = place.map(|place| place.file().to_owned());
    let (line, column) = place.map(|place| (place.line(), place.column())).unzip();
    SchemaError::new_err((advised(error.message(), error.advice()), kind, file, line, column))
}

pub(crate) fn warning(warning: &tapeline::Warning) -> String {
    format!("{}: {}", warning.location(), advised(warning.message(), warning.advice()))
}

pub(crate) fn message(error: &tapeline::ValidationError) -> String {
    advised(error.message(), error.advice())
}

/// `message`, followed by the engine's `advice` in terms of keyword arguments.
pub(crate) fn advised(message: &str, advice: Option<Advice>) -> String {
    let clause = match advice {
        Some(Advice::Notation(other)) => {
            &format!("to read it as {other}, pass notation=\"{other}\"")
        }
        Some(Advice::OtherNotation) => "if it is in another notation, name that with notation=",
        Some(Advice::Entry) => "pick one with entry=",
        Some(Advice::Resource) => "supply it with resources= or maps=",
        Some(Advice::MetaSchema) => {
            "supply it with resources= or maps=, or name a draft with draft="
        }
        Some(Advice::AssertFormats) => "pass assert_formats=True to check it",
        Some(Advice::LenientNullable) => {
            "pass lenient_nullable=True to let `nullable` admit null here"
        }
        Some(Advice::DatesAsStrings) => {
            "pass dates_as_strings=True to read it as an RFC 3339 string"
        }
        Some(Advice::IgnoreYamlTags) => "pass ignore_yaml_tags=True to read the value without it",
        Some(Advice::YamlInput) => "pass framing=\"yaml\" to read it as YAML",
        Some(Advice::TomlInput) => "pass framing=\"toml\" to read it as TOML",
        Some(Advice::DeclaredKeysOnly) => "pass declared_keys_only=True if no record has such keys",
        Some(Advice::YamlVersion) => "pass yaml_version=\"1.1\" if this is YAML 1.1",
        _ => return message.to_owned(),
    };
    format!("{message}; {clause}")
}

/// Raises `ValidationError` if there is a rejection.
pub(crate) fn raise(py: Python<'_>, rejection: Option<Rejection>) -> PyResult<()> {
    or_raise(py, rejection.map_or(Ok(()), Err))
}

/// The value of `outcome`, or its rejection as a `ValidationError`.
pub(crate) fn or_raise<T>(py: Python<'_>, outcome: Result<T, Rejection>) -> PyResult<T> {
    outcome.or_else(|rejection| {
        let errors: Vec<_> = list(py, Some(&rejection))?.into_iter().map(Bound::unbind).collect();
        Err(ValidationError::new_err((errors, rejection.is_truncated())))
    })
}

/// An `Error` for each error of the rejection, if there is one.
pub(crate) fn list<'py>(
    py: Python<'py>,
    rejection: Option<&Rejection>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let Some(rejection) = rejection else { return Ok(Vec::new()) };
    Converter { py, status: rejection.status() }.all(rejection.errors())
}

struct Converter<'py> {
    py: Python<'py>,
    status: Status,
}

impl<'py> Converter<'py> {
    /// Branches nest as deep as the record does, so the stack may have to grow.
    fn all(&self, errors: &[tapeline::ValidationError]) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let convert = || errors.iter().map(|error| self.one(error)).collect();
        stacker::maybe_grow(128 << 10, 2 << 20, convert)
    }

    fn one(&self, error: &tapeline::ValidationError) -> PyResult<Bound<'py, PyAny>> {
        static ERROR: Imported = Imported::new(MODULE, "Error");
        let branches = error.branches().map(|branch| PyTuple::new(self.py, self.all(branch)?));
        let kind = serde_json::to_value(error.kind());
        let data =
            self.value(&kind.map_err(|error| PyRuntimeError::new_err(error.to_string()))?)?;
        let name = data.get_item("name")?;
        data.del_item("name")?;
        ERROR.get(self.py)?.call1((
            self.status.to_string(),
            error.instance_location(),
            error.keyword_location(),
            error.keyword(),
            message(error),
            error.line(),
            error.column(),
            error.schema_location().map(|location| location.to_string()),
            PyTuple::new(self.py, branches.collect::<PyResult<Vec<_>>>()?)?,
            error.span().filter(|_| error.line().is_none()).map(|span| span.start),
            name,
            data,
        ))
    }

    /// For a kind's data, which is shallow and has no numbers but counts.
    fn value(&self, value: &Value) -> PyResult<Bound<'py, PyAny>> {
        match value {
            Value::Null => Ok(self.py.None().into_bound(self.py)),
            Value::Bool(flag) => flag.into_bound_py_any(self.py),
            Value::Number(count) => count.as_u64().into_bound_py_any(self.py),
            Value::String(text) => text.into_bound_py_any(self.py),
            Value::Array(items) => {
                let list = PyList::empty(self.py);
                items.iter().try_for_each(|item| list.append(self.value(item)?))?;
                Ok(list.into_any())
            }
            Value::Object(members) => {
                let dict = PyDict::new(self.py);
                members.iter().try_for_each(|(key, item)| dict.set_item(key, self.value(item)?))?;
                Ok(dict.into_any())
            }
        }
    }
}
