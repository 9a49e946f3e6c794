//! Python functions as the engine's callbacks, and the way out for what they raise.
//!
//! `tapeline/_callbacks.py` has wrapped each check to take text and answer `None` or a message.

use std::cell::Cell;

use pyo3::prelude::*;
use tapeline::{SchemaBuilder, ValueRef};

thread_local! {
    /// What a callback raised during the call into the engine that this thread is making.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// The engine is told this when a callback raises. Users see the exception instead.
const FAILED: &str = "a callback raised an exception";

type Named = Vec<(String, Py<PyAny>)>;

#[derive(FromPyObject)]
pub(crate) struct Callbacks {
    formats: Named,
    keywords: Named,
    validators: Named,
    retriever: Option<Py<PyAny>>,
}

impl Callbacks {
    /// Whether checking a record may call Python.
    pub(crate) fn check_records(&self) -> bool {
        !(self.formats.is_empty() && self.keywords.is_empty() && self.validators.is_empty())
    }

    pub(crate) fn into_builder(self) -> SchemaBuilder {
        let mut builder = SchemaBuilder::default();
        for (name, function) in self.formats {
            builder = builder.format(name, move |text| check(&function, text));
        }
        for (name, factory) in self.keywords {
            builder = builder.keyword(name, move |value| {
                call(&factory, &value.to_string(), |made| Ok(value_check(made.unbind())))
            });
        }
        for (name, function) in self.validators {
            builder = builder.named_validator(name, value_check(function));
        }
        if let Some(function) = self.retriever {
            builder =
                builder.retriever(move |uri| Ok(call(&function, uri, |text| text.extract())?));
        }
        builder
    }
}

/// Raises what a callback raised. Every call into an engine that has callbacks must end with this.
pub(crate) fn reraise() -> PyResult<()> {
    RAISED.take().map_or(Ok(()), Err)
}

fn value_check(function: Py<PyAny>) -> impl Fn(ValueRef<'_>) -> Result<(), String> {
    move |value| check(&function, &value.to_string())
}

fn check(function: &Py<PyAny>, text: &str) -> Result<(), String> {
    call(function, text, |answer| answer.extract::<Option<String>>())?.map_or(Ok(()), Err)
}

/// After one exception nothing more is called, so a callback that validates never meets another's.
fn call<T>(
    function: &Py<PyAny>,
    argument: &str,
    read: impl FnOnce(Bound<'_, PyAny>) -> PyResult<T>,
) -> Result<T, String> {
    // A stream's thread may still be at work while the interpreter exits.
    let attached = || Python::try_attach(|py| read(function.bind(py).call1((argument,))?));
    let answer = reraise().map_or_else(|error| Some(Err(error)), |()| attached()).ok_or(FAILED)?;
    answer.map_err(|error| {
        RAISED.set(Some(error));
        FAILED.into()
    })
}
