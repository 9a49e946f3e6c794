//! Visits every value of a Python object, in the order of its JSON.

use std::collections::HashSet;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

use super::sink::Sink;
use crate::fault::{Fault, not_a_number};
use crate::imported::Imported;

/// From this depth on, containers are watched for cycles and the stack may grow. Ordinary records
/// are spared both costs.
const WATCHED_DEPTH: usize = 32;

/// What becomes of the types that have a usual JSON form, such as `datetime`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Conversion {
    On,
    /// They are refused with the name of the option.
    Off,
    /// They are refused, and there is no option.
    Unavailable,
}

/// How a walk ended, if it met nothing that JSON cannot hold.
pub(super) enum Ending {
    /// The sink has the whole value, or all that it wants.
    Written,
    /// A dict changed size on the way. A walk that copies dicts never ends so.
    Changed,
}

enum Cause {
    Full,
    Changed,
    Type(String),
    Value(String),
    /// With the address of each container from the repeated one outwards.
    Cycle(Vec<usize>),
    Raised(PyErr),
}

type Step<T = ()> = Result<T, Box<Fault<Cause>>>;

impl From<PyErr> for Box<Fault<Cause>> {
    fn from(error: PyErr) -> Self {
        Fault::new(Cause::Raised(error))
    }
}

pub(super) struct Walk<S> {
    pub(super) sink: S,
    conversion: Conversion,
    copies_dicts: bool,
    /// Whether Python code may have run, and so changed a dict, since the walk began.
    has_run_python: bool,
    depth: usize,
    watched: Option<HashSet<usize>>,
}

impl<S: Sink> Walk<S> {
    pub(super) fn new(sink: S, conversion: Conversion, copies_dicts: bool) -> Self {
        Self { sink, conversion, copies_dicts, has_run_python: false, depth: 0, watched: None }
    }

    #[inline]
    pub(super) fn run(&mut self, root: &Bound<'_, PyAny>) -> PyResult<Ending> {
        self.value(root).map_or_else(|fault| ending(*fault), |()| Ok(Ending::Written))
    }

    /// Exact types come first, as telling them takes no call into Python.
    #[inline(always)]
    fn value(&mut self, value: &Bound<'_, PyAny>) -> Step {
        if let Some(text) = exactly::<PyString>(value) {
            self.sink.string(utf8(text)?);
        } else if let Some(dict) = exactly::<PyDict>(value).filter(|_| !self.copies_dicts) {
            self.container(value, |walk| walk.members(dict))?;
        } else if let Some(list) = exactly::<PyList>(value) {
            self.container(value, |walk| walk.elements(list.iter().map(Ok)))?;
        } else if let Some(flag) = exactly::<PyBool>(value) {
            self.sink.bool(flag.is_true());
        } else if value.is_exact_instance_of::<PyInt>() {
            self.integer(value)?;
        } else if let Some(float) = exactly::<PyFloat>(value) {
            self.float(float.value())?;
        } else if value.is_none() {
            self.sink.null();
        } else {
            self.uncommon(value, value)?;
        }
        self.check_room()
    }

    /// Writes `value`, which is `original` or was converted from it.
    #[inline(never)]
    fn uncommon(&mut self, value: &Bound<'_, PyAny>, original: &Bound<'_, PyAny>) -> Step {
        self.has_run_python = true;
        if let Ok(text) = value.cast::<PyString>() {
            self.sink.string(utf8(text)?);
            Ok(())
        } else if value.is_none() || value.is_instance_of::<PyBool>() {
            self.value(value)
        } else if value.is_instance_of::<PyInt>() {
            self.integer(value)
        } else if let Ok(dict) = value.cast::<PyDict>() {
            // The copy of a subclass has the items that its own methods give.
            self.container(original, |walk| walk.members(&dict.copy()?))
        } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
            self.container(original, |walk| walk.elements(value.try_iter()?))
        } else if let Ok(float) = value.cast::<PyFloat>() {
            self.float(float.value())
        } else if value.is_instance(&decimal_type(value.py())?)? {
            self.decimal(value)
        } else {
            self.uncommon(&self.converted(value)?, original)
        }
    }

    #[inline(never)]
    fn container(
        &mut self,
        object: &Bound<'_, PyAny>,
        fill: impl FnOnce(&mut Self) -> Step,
    ) -> Step {
        let address = object.as_ptr().addr();
        self.depth += 1;
        let filled =
            if self.depth <= WATCHED_DEPTH { fill(self) } else { self.watch(address, fill) };
        self.depth -= 1;
        filled.map_err(|mut fault| {
            if let Cause::Cycle(around) = &mut fault.cause {
                around.push(address);
            }
            fault
        })
    }

    #[cold]
    fn watch(&mut self, address: usize, fill: impl FnOnce(&mut Self) -> Step) -> Step {
        if !self.watched.get_or_insert_default().insert(address) {
            return Err(Fault::new(Cause::Cycle(Vec::new())));
        }
        stacker::maybe_grow(256 << 10, 2 << 20, || fill(self))?;
        self.watched.get_or_insert_default().remove(&address);
        Ok(())
    }

    #[inline]
    fn members(&mut self, dict: &Bound<'_, PyDict>) -> Step {
        self.sink.begin_object();
        self.check_room()?;
        // Python code that runs meanwhile may change the dict. Its iterator panics if the size
        // differs, or if it is asked for more items than there were.
        let mut members = dict.iter();
        let count = members.len();
        for _ in 0..count {
            if self.has_run_python && dict.len() != count {
                return Err(Fault::new(Cause::Changed));
            }
            let (key, value) = members.next().ok_or_else(|| Fault::new(Cause::Changed))?;
            let key = exactly::<PyString>(&key).map_or_else(|| uncommon_key(&key), Ok)?;
            self.sink.key(utf8(key).map_err(|fault| fault.under(key.to_string_lossy()))?);
            self.value(&value).map_err(|fault| fault.under(key.to_string_lossy()))?;
        }
        self.sink.end();
        Ok(())
    }

    #[inline]
    fn elements<'py>(
        &mut self,
        elements: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
    ) -> Step {
        self.sink.begin_array();
        self.check_room()?;
        for (index, element) in elements.enumerate() {
            self.value(&element?).map_err(|fault| fault.under(index))?;
        }
        self.sink.end();
        Ok(())
    }

    #[inline(always)]
    fn check_room(&self) -> Step {
        if self.sink.is_full() { Err(Fault::new(Cause::Full)) } else { Ok(()) }
    }

    #[inline]
    fn integer(&mut self, value: &Bound<'_, PyAny>) -> Step {
        match value.extract() {
            Ok(small) => self.sink.integer(small),
            // `str` refuses an int of more than 4,300 digits, but not a Decimal.
            Err(_) => self.decimal(&decimal_type(value.py())?.call1((value,))?)?,
        }
        Ok(())
    }

    fn float(&mut self, value: f64) -> Step {
        if !value.is_finite() {
            return Err(Fault::new(Cause::Value(not_a_number(value))));
        }
        self.sink.float(value);
        Ok(())
    }

    fn decimal(&mut self, value: &Bound<'_, PyAny>) -> Step {
        self.has_run_python = true;
        let py = value.py();
        // The type's own method, whatever a subclass prints.
        let text = decimal_type(py)?.call_method1(intern!(py, "__str__"), (value,))?;
        let text: &str = text.extract()?;
        if !text.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit()) {
            return Err(Fault::new(Cause::Value(not_a_number(text))));
        }
        self.sink.number(text);
        Ok(())
    }

    /// What `tapeline/_convert.py` makes of a value of no JSON type.
    fn converted<'py>(&self, value: &Bound<'py, PyAny>) -> Step<Bound<'py, PyAny>> {
        static CONVERTER: Imported = Imported::new("tapeline._convert", "converter");
        let convert = CONVERTER.get(value.py())?.call1((value,))?;
        let advice = match self.conversion {
            _ if convert.is_none() => "",
            Conversion::On => return Ok(convert.call1((value,))?),
            Conversion::Off => "; pass convert=True to read it as its usual JSON",
            Conversion::Unavailable => "",
        };
        let name = value.get_type().name()?;
        Err(Fault::new(Cause::Type(format!("a value of type {name} is not JSON{advice}"))))
    }
}

/// A cast that fails makes an error, which costs more than the test.
#[inline(always)]
fn exactly<'a, 'py, T: pyo3::PyTypeInfo>(
    value: &'a Bound<'py, PyAny>,
) -> Option<&'a Bound<'py, T>> {
    if value.is_exact_instance_of::<T>() { value.cast_exact().ok() } else { None }
}

#[inline(always)]
fn utf8<'a>(text: &'a Bound<'_, PyString>) -> Step<&'a str> {
    text.to_str().map_err(|_| Fault::new(Cause::Value("a string has a lone surrogate".into())))
}

#[cold]
fn uncommon_key<'a, 'py>(key: &'a Bound<'py, PyAny>) -> Step<&'a Bound<'py, PyString>> {
    key.cast().or_else(|_| {
        let name = key.get_type().name()?;
        Err(Fault::new(Cause::Type(format!("a key must be str, not {name}"))))
    })
}

#[cold]
fn ending(mut fault: Fault<Cause>) -> PyResult<Ending> {
    if let Cause::Cycle(around) = &fault.cause {
        // The walk went round several times, and the place is where it first came back.
        let mut seen = HashSet::new();
        let distinct = around.iter().rev().take_while(|&address| seen.insert(address)).count();
        fault.steps.drain(..fault.steps.len().saturating_sub(distinct));
    }
    let pointer = fault.pointer();
    let placed = |what: &str| match pointer.as_str() {
        "" => what.to_owned(),
        pointer => format!("{}: {what}", pointer.escape_debug()),
    };
    match fault.cause {
        Cause::Full => Ok(Ending::Written),
        Cause::Changed => Ok(Ending::Changed),
        Cause::Type(what) => Err(PyTypeError::new_err(placed(&what))),
        Cause::Value(what) => Err(PyValueError::new_err(placed(&what))),
        Cause::Cycle(_) => Err(PyValueError::new_err(placed("a container holds itself"))),
        Cause::Raised(error) => Err(error),
    }
}

fn decimal_type(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    static DECIMAL: Imported = Imported::new("decimal", "Decimal");
    DECIMAL.get(py)
}
