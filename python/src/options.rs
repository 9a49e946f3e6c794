//! The keyword arguments of `Schema`, as `tapeline/_options.py` hands them over.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tapeline::ingest::{Framing, Ingest};
use tapeline::{Encoding, Limits, SchemaBuilder, UnknownName};

/// Sets each of `options` on `builder`. An error names its option.
pub(crate) fn apply(
    builder: SchemaBuilder,
    options: &Bound<'_, PyDict>,
) -> PyResult<SchemaBuilder> {
    let (py, mut builder, mut limits) = (options.py(), builder, Limits::default());
    for (name, value) in options.copy()? {
        let name: String = name.extract()?;
        builder =
            set(builder, &mut limits, &name, &value).map_err(|error| named(py, &name, &error))?;
    }
    Ok(builder.limits(limits))
}

/// Sets each of a stream's `options` on `ingest`, for the file at `path`.
pub(crate) fn apply_to_stream(
    ingest: Ingest,
    path: &Path,
    options: &Bound<'_, PyDict>,
) -> PyResult<(Ingest, Framing)> {
    let (mut ingest, mut framing) = (ingest, Framing::of_path(path));
    for (name, value) in options.copy()? {
        let name: String = name.extract()?;
        let set = set_on_stream(ingest, &mut framing, &name, &value);
        ingest = set.map_err(|error| named(options.py(), &name, &error))?;
    }
    Ok((ingest.for_path(path).framing(framing), framing))
}

fn named(py: Python<'_>, option: &str, error: &PyErr) -> PyErr {
    let message = format!("option {option}: {}", error.value(py));
    if error.is_instance_of::<PyTypeError>(py) {
        PyTypeError::new_err(message)
    } else {
        PyValueError::new_err(message)
    }
}

fn set_on_stream(
    ingest: Ingest,
    framing: &mut Framing,
    name: &str,
    value: &Bound<'_, PyAny>,
) -> PyResult<Ingest> {
    Ok(match name {
        "threads" => ingest.threads(value.extract()?),
        "allow_comments" => ingest.allow_comments(value.extract()?),
        "ignore_yaml_tags" => ingest.ignore_yaml_tags(value.extract()?),
        "yaml_version" => ingest.yaml_version(choice(value)?),
        "framing" => {
            *framing = named_framing(value.extract()?)?.unwrap_or(*framing);
            ingest
        }
        _ => return Err(PyTypeError::new_err("there is no such option")),
    })
}

/// The names are those of the command's `--input`.
fn named_framing(name: &str) -> PyResult<Option<Framing>> {
    Ok(Some(match name {
        "auto" => return Ok(None),
        "json" => Framing::Single,
        "jsonl" | "ndjson" => Framing::Lines,
        "array" => Framing::Array,
        "yaml" => Framing::Yaml,
        "toml" => Framing::Toml,
        "msgpack" => Framing::MessagePack,
        "cbor" => Framing::Cbor,
        _ => {
            let names = "auto, json, jsonl, array, yaml, toml, msgpack, cbor";
            return Err(PyValueError::new_err(format!("{name:?} is not one of {names}")));
        }
    }))
}

fn set(
    builder: SchemaBuilder,
    limits: &mut Limits,
    name: &str,
    value: &Bound<'_, PyAny>,
) -> PyResult<SchemaBuilder> {
    Ok(match name {
        "notation" => builder.notation(choice(value)?),
        "entry" => builder.entry(value.extract::<String>()?),
        "draft" => builder.draft(choice(value)?),
        "direction" => builder.direction(choice(value)?),
        "assert_formats" => builder.assert_formats(value.extract()?),
        "closed" => builder.closed(value.extract()?),
        "allow_comments" => builder.allow_comments(value.extract()?),
        "lenient_nullable" => builder.lenient_nullable(value.extract()?),
        "dates_as_strings" => builder.dates_as_strings(value.extract()?),
        "ignore_yaml_tags" => builder.ignore_yaml_tags(value.extract()?),
        "yaml_version" => builder.yaml_version(choice(value)?),
        "reject_repeated_keys" => builder.reject_repeated_keys(value.extract()?),
        "values_in_messages" => builder.values_in_messages(value.extract()?),
        "all_branches" => builder.all_branches(value.extract()?),
        "optimize" => builder.optimize(value.extract()?),
        "confine_to" => builder.confine_to(value.extract::<PathBuf>()?),
        "resources" => (value.extract::<Vec<(String, String)>>()?.into_iter())
            .fold(builder, |builder, (name, text)| builder.resource(name, text)),
        "resource_files" => {
            value.extract::<Vec<PathBuf>>()?.into_iter().fold(builder, SchemaBuilder::resource_file)
        }
        "maps" => (value.extract::<Vec<(String, PathBuf)>>()?.into_iter())
            .fold(builder, |builder, (prefix, folder)| builder.map(prefix, folder)),
        _ => {
            *limits = with_limit(*limits, name, value)?;
            builder
        }
    })
}

fn with_limit(limits: Limits, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Limits> {
    Ok(match name {
        "max_depth" => limits.with_depth(value.extract()?),
        "max_record_bytes" => limits.with_record_bytes(value.extract()?),
        "max_schema_bytes" => limits.with_schema_bytes(value.extract()?),
        "max_errors" => limits.with_errors(value.extract()?),
        "max_work" => limits.with_work(value.extract()?),
        _ => return Err(PyTypeError::new_err("there is no such option")),
    })
}

/// The encoding `name`, which is the value of `option`.
#[inline]
pub(crate) fn encoding(option: &str, name: &str) -> PyResult<Encoding> {
    if name == "json" {
        return Ok(Encoding::Json);
    }
    name.parse().map_err(|error| PyValueError::new_err(format!("option {option}: {error}")))
}

/// Through `str`, so that `draft=7` works too.
fn choice<T: FromStr<Err = UnknownName>>(value: &Bound<'_, PyAny>) -> PyResult<T> {
    let parsed = value.str()?.to_str()?.parse();
    parsed.map_err(|error: UnknownName| PyValueError::new_err(error.to_string()))
}
