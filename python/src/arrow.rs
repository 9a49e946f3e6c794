//! Columns of JSON text in, and columns of results out, through the Arrow C interface.
//!
//! A column comes as the stream of a one-column table. `arrow-pyarrow`'s other safe ways in check
//! all text for UTF-8 first, which holds the GIL and fails the column for one bad record.

use std::sync::Arc;

use arrow_array::builder::{Int32Builder, LargeStringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::ffi::to_ffi;
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::{
    Array, ArrayRef, BooleanArray, LargeListArray, RecordBatchReader, StructArray, new_empty_array,
};
use arrow_buffer::OffsetBuffer;
use arrow_pyarrow::FromPyArrow;
use arrow_schema::{ArrowError, DataType, Field};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use tapeline::{Status, ValidationError, Validator};

/// Makes one chunk of results from one chunk of records.
pub(crate) type Kernel = fn(&mut Validator, &dyn Array) -> PyResult<ArrayRef>;

pub(crate) struct Column(RecordBatchStreamReader);

impl Column {
    pub(crate) fn from_table(table: &Bound<'_, PyAny>) -> PyResult<Self> {
        let reader = RecordBatchStreamReader::from_pyarrow_bound(table)?;
        match reader.schema().fields().len() {
            1 => Ok(Self(reader)),
            count => Err(PyTypeError::new_err(format!("expected one column, not {count}"))),
        }
    }

    /// The results of each chunk. There is always one at least, which tells their type.
    pub(crate) fn map(self, validator: &mut Validator, kernel: Kernel) -> PyResult<Vec<Chunk>> {
        let (schema, mut chunks) = (self.0.schema(), Vec::new());
        for batch in self.0 {
            chunks.push(Chunk(kernel(validator, batch.map_err(value_error)?.column(0))?));
        }
        if chunks.is_empty() {
            chunks.push(Chunk(kernel(validator, &new_empty_array(schema.field(0).data_type()))?));
        }
        Ok(chunks)
    }
}

/// One array of results, for any Arrow library to take.
#[pyclass(frozen, module = "tapeline._native")]
pub(crate) struct Chunk(ArrayRef);

#[pymethods]
impl Chunk {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        // The interface lets a producer answer with its own type.
        drop(requested_schema);
        let (array, schema) = to_ffi(&self.0.to_data()).map_err(value_error)?;
        Ok((
            PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
            PyCapsule::new_with_value(py, array, c"arrow_array")?,
        ))
    }
}

pub(crate) fn verdicts(validator: &mut Validator, records: &dyn Array) -> PyResult<ArrayRef> {
    let mut verdicts = Vec::with_capacity(records.len());
    each_record(records, |record| {
        verdicts.push(record.is_some_and(|record| validator.is_valid(record)));
    })?;
    Ok(Arc::new(BooleanArray::new(verdicts.into(), records.logical_nulls())))
}

pub(crate) fn errors(validator: &mut Validator, records: &dyn Array) -> PyResult<ArrayRef> {
    let (mut table, mut counts) = (ErrorTable::default(), Vec::with_capacity(records.len()));
    each_record(records, |record| {
        let rejection = record.and_then(|record| validator.validate(record).err());
        counts.push(rejection.map_or(0, |rejection| {
            rejection.errors().iter().for_each(|error| table.push(rejection.status(), error));
            rejection.errors().len()
        }));
    })?;
    let errors = Arc::new(table.finish());
    let field = Arc::new(Field::new_list_field(errors.data_type().clone(), true));
    let offsets = OffsetBuffer::from_lengths(counts);
    Ok(Arc::new(LargeListArray::new(field, offsets, errors, records.logical_nulls())))
}

/// Calls `visit` with the bytes of each row, where they lie.
fn each_record(records: &dyn Array, mut visit: impl FnMut(Option<&[u8]>)) -> PyResult<()> {
    let text = |row: Option<&str>| visit(row.map(str::as_bytes));
    match records.data_type() {
        DataType::Utf8 => records.as_string::<i32>().iter().for_each(text),
        DataType::LargeUtf8 => records.as_string::<i64>().iter().for_each(text),
        DataType::Utf8View => records.as_string_view().iter().for_each(text),
        DataType::Binary => records.as_binary::<i32>().iter().for_each(visit),
        DataType::LargeBinary => records.as_binary::<i64>().iter().for_each(visit),
        DataType::BinaryView => records.as_binary_view().iter().for_each(visit),
        DataType::FixedSizeBinary(_) => records.as_fixed_size_binary().iter().for_each(visit),
        DataType::Null => (0..records.len()).for_each(|_| visit(None)),
        other => {
            let message = format!("expected a string or binary column of JSON text, not {other}");
            return Err(PyTypeError::new_err(message));
        }
    }
    Ok(())
}

/// The errors of all rows, a builder for each field. Offsets are 64 bits wide, so none overflows.
#[derive(Default)]
struct ErrorTable {
    texts: [LargeStringBuilder; Self::TEXTS.len()],
    numbers: [Int32Builder; Self::NUMBERS.len()],
}

impl ErrorTable {
    const TEXTS: [&str; 5] =
        ["status", "instance_location", "keyword_location", "keyword", "message"];
    const NUMBERS: [&str; 2] = ["line", "column"];

    fn push(&mut self, status: Status, error: &ValidationError) {
        let texts = [
            &status.to_string(),
            error.instance_location(),
            error.keyword_location(),
            error.keyword(),
            &crate::errors::message(error),
        ];
        for (builder, text) in self.texts.iter_mut().zip(texts) {
            builder.append_value(text);
        }
        for (builder, number) in self.numbers.iter_mut().zip([error.line(), error.column()]) {
            builder.append_option(number.and_then(|number| number.try_into().ok()));
        }
    }

    fn finish(self) -> StructArray {
        let texts = self.texts.map(|mut builder| Arc::new(builder.finish()) as ArrayRef);
        let numbers = self.numbers.map(|mut builder| Arc::new(builder.finish()) as ArrayRef);
        let names = Self::TEXTS.into_iter().chain(Self::NUMBERS);
        let fields = names.zip(texts.into_iter().chain(numbers)).map(|(name, array)| {
            (Arc::new(Field::new(name, array.data_type().clone(), true)), array)
        });
        StructArray::from(fields.collect::<Vec<_>>())
    }
}

fn value_error(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}
