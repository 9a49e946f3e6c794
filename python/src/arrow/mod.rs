//! Columns and tables in, and columns of results out, through the Arrow C interface.
//!
//! A column comes as the stream of a one-column table. `arrow-pyarrow`'s other safe ways in check
//! all text for UTF-8 first, which holds the GIL and fails the column for one bad record.

mod layout;
mod results;
mod scalars;
mod temporal;
mod values;

use std::sync::Arc;
use std::time::{Duration, Instant};

use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchReader, StructArray};
use arrow_pyarrow::FromPyArrow;
use arrow_schema::{ArrowError, DataType};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use tapeline::{Encoding, Validator};

use crate::callbacks;
use crate::check::Answer;
pub(crate) use results::{Chunk, Errors, Results, Verdicts};
pub(crate) use values::NullFields;

/// How the rows are read.
pub(crate) struct Reading {
    /// Whether a record is a whole row, or else the value in the one column.
    pub(crate) is_table: bool,
    /// That of a string or binary column.
    pub(crate) encoding: Encoding,
    pub(crate) null_fields: NullFields,
}

pub(crate) struct Records {
    batches: RecordBatchStreamReader,
    reading: Reading,
}

impl Records {
    pub(crate) fn new(table: &Bound<'_, PyAny>, reading: Reading) -> PyResult<Self> {
        let batches = RecordBatchStreamReader::from_pyarrow_bound(table)?;
        let count = batches.schema().fields().len();
        if count != 1 && !reading.is_table {
            return Err(PyTypeError::new_err(format!("expected one column, not {count}")));
        }
        Ok(Self { batches, reading })
    }

    /// The results of each batch. There is always one chunk at least, which tells their type.
    pub(crate) fn check<R: Results>(self, validator: &mut Validator) -> PyResult<Vec<Chunk>> {
        let (schema, mut chunks) = (self.batches.schema(), Vec::new());
        let mut job = Job { validator, reading: self.reading, last_poll: Instant::now() };
        for batch in self.batches {
            chunks.push(job.batch::<R>(batch.map_err(value_error)?)?);
        }
        if chunks.is_empty() {
            chunks.push(job.batch::<R>(RecordBatch::new_empty(schema))?);
        }
        Ok(chunks)
    }
}

struct Job<'v> {
    validator: &'v mut Validator,
    reading: Reading,
    last_poll: Instant,
}

impl Job<'_> {
    /// Taking the GIL may mean waiting for another thread, so it is done seldom.
    const POLL_INTERVAL: Duration = Duration::from_millis(50);
    const ROWS_PER_CLOCK_READING: usize = 256;

    fn batch<R: Results>(&mut self, batch: RecordBatch) -> PyResult<Chunk> {
        let column: ArrayRef = if self.reading.is_table {
            Arc::new(StructArray::from(batch))
        } else {
            batch.column(0).clone()
        };
        let encoding = self.reading.encoding;
        if let Some(bytes) = layout::bytes(&column) {
            return self.rows::<R>(&column, |validator, row| {
                Ok(Answer::of_bytes(validator, encoding, bytes(row)))
            });
        }
        let kind = column.data_type();
        if encoding != Encoding::Json && *kind != DataType::Null {
            return Err(PyTypeError::new_err(format!(
                "expected a binary column of {encoding}, not {kind}"
            )));
        }
        let values = values::Column::new(&column, None, self.reading.null_fields)?;
        self.rows::<R>(&column, |validator, row| {
            Answer::of_written(validator, |record| values.write(record, row))
        })
    }

    fn rows<R: Results>(
        &mut self,
        column: &dyn Array,
        check: impl Fn(&mut Validator, usize) -> values::Step<R::Answer>,
    ) -> PyResult<Chunk> {
        let (mut results, nulls) = (R::with_capacity(column.len()), column.logical_nulls());
        for row in 0..column.len() {
            if row % Self::ROWS_PER_CLOCK_READING == 0 {
                self.poll()?;
            }
            if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
                results.push_null();
            } else {
                results.push(check(self.validator, row));
            }
        }
        Ok(results.finish(nulls))
    }

    /// Raises what a callback or a signal's handler has raised, such as `KeyboardInterrupt`.
    fn poll(&mut self) -> PyResult<()> {
        callbacks::reraise()?;
        if self.last_poll.elapsed() >= Self::POLL_INTERVAL {
            Python::attach(|py| py.check_signals())?;
            self.last_poll = Instant::now();
        }
        Ok(())
    }
}

fn value_error(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}
