//! Python objects as records, and as schema documents.

mod sink;
mod walk;

use pyo3::prelude::*;
use tapeline::{RecordWriter, Validator};

use crate::check::{Answer, LARGE_RECORD};
pub(crate) use walk::Conversion;
use walk::{Ending, Walk};

/// The JSON text of a schema document that is given as Python objects.
#[pyfunction]
pub(crate) fn to_json(value: &Bound<'_, PyAny>, max_bytes: usize) -> PyResult<String> {
    let mut walk = Walk::new(sink::Text::new(max_bytes), Conversion::Unavailable, true);
    walk.run(value)?;
    Ok(String::from_utf8(walk.sink.bytes)?)
}

/// Checks `value` as a record.
///
/// Most records are read once, in place. One that proves large is read again so that its check can
/// run without the GIL, and one whose dict changes size is read again from copies of its dicts.
#[inline]
pub(crate) fn check<A: Answer>(
    validator: &mut Validator,
    value: &Bound<'_, PyAny>,
    conversion: Conversion,
) -> PyResult<A> {
    let mut attempt = Attempt { conversion, is_large: false, copies_dicts: false };
    loop {
        let answer = if attempt.is_large {
            let (py, value) = (value.py(), value.as_unbound());
            let write = |writer: &mut RecordWriter<'_>| {
                Python::attach(|py| attempt.write(writer, value.bind(py)))
            };
            py.detach(|| A::of_written(validator, write))
        } else {
            A::of_written(validator, |writer| attempt.write(writer, value))
        };
        match answer {
            Ok(answer) => return Ok(answer),
            Err(Stop::Raised(error)) => return Err(error),
            Err(Stop::Large) => attempt.is_large = true,
            Err(Stop::Changed) => attempt.copies_dicts = true,
        }
    }
}

#[derive(Clone, Copy)]
struct Attempt {
    conversion: Conversion,
    is_large: bool,
    copies_dicts: bool,
}

enum Stop {
    Raised(PyErr),
    Large,
    Changed,
}

impl Attempt {
    fn write(self, writer: &mut RecordWriter<'_>, value: &Bound<'_, PyAny>) -> Result<(), Stop> {
        let room = if self.is_large { isize::MAX } else { LARGE_RECORD.cast_signed() };
        let mut walk = Walk::new(sink::Record { writer, room }, self.conversion, self.copies_dicts);
        match walk.run(value).map_err(Stop::Raised)? {
            Ending::Changed => Err(Stop::Changed),
            Ending::Written if walk.sink.room < 0 => Err(Stop::Large),
            Ending::Written => Ok(()),
        }
    }
}
