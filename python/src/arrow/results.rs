//! The columns of verdicts and of errors.

use std::sync::Arc;

use arrow_array::builder::{Int32Builder, LargeStringBuilder};
use arrow_array::ffi::to_ffi;
use arrow_array::{Array, ArrayRef, BooleanArray, LargeListArray, StructArray};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::Field;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use tapeline::{Rejection, Status, ValidationError};

use super::value_error;
use crate::check::Answer;
use crate::fault::Fault;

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

/// Builds one chunk, row by row.
pub(crate) trait Results {
    type Answer: Answer;

    fn with_capacity(rows: usize) -> Self;
    fn push(&mut self, answer: Result<Self::Answer, Box<Fault<String>>>);
    fn push_null(&mut self);
    fn finish(self, nulls: Option<NullBuffer>) -> Chunk;
}

pub(crate) struct Verdicts(Vec<bool>);

impl Results for Verdicts {
    type Answer = bool;

    fn with_capacity(rows: usize) -> Self {
        Self(Vec::with_capacity(rows))
    }

    #[inline]
    fn push(&mut self, answer: Result<bool, Box<Fault<String>>>) {
        self.0.push(answer.unwrap_or(false));
    }

    fn push_null(&mut self) {
        self.0.push(false);
    }

    fn finish(self, nulls: Option<NullBuffer>) -> Chunk {
        Chunk(Arc::new(BooleanArray::new(self.0.into(), nulls)))
    }
}

pub(crate) struct Errors {
    table: ErrorTable,
    counts: Vec<usize>,
}

impl Results for Errors {
    type Answer = Option<Rejection>;

    fn with_capacity(rows: usize) -> Self {
        Self { table: ErrorTable::default(), counts: Vec::with_capacity(rows) }
    }

    fn push(&mut self, answer: Result<Option<Rejection>, Box<Fault<String>>>) {
        self.counts.push(match answer {
            Ok(None) => 0,
            Ok(Some(rejection)) => {
                let errors = rejection.errors();
                errors.iter().for_each(|error| self.table.push_error(rejection.status(), error));
                errors.len()
            }
            Err(fault) => {
                self.table.push_fault(&fault);
                1
            }
        });
    }

    fn push_null(&mut self) {
        self.counts.push(0);
    }

    fn finish(self, nulls: Option<NullBuffer>) -> Chunk {
        let errors = Arc::new(self.table.finish());
        let field = Arc::new(Field::new_list_field(errors.data_type().clone(), true));
        let offsets = OffsetBuffer::from_lengths(self.counts);
        Chunk(Arc::new(LargeListArray::new(field, offsets, errors, nulls)))
    }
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

    fn push_error(&mut self, status: Status, error: &ValidationError) {
        let texts = [
            &status.to_string(),
            error.instance_location(),
            error.keyword_location(),
            error.keyword(),
            &crate::errors::message(error),
        ];
        self.push(texts, [error.line(), error.column()]);
    }

    fn push_fault(&mut self, fault: &Fault<String>) {
        let status = Status::Malformed.to_string();
        self.push([&status, &fault.pointer(), "", "", &fault.cause], [None, None]);
    }

    fn push(
        &mut self,
        texts: [&str; Self::TEXTS.len()],
        numbers: [Option<usize>; Self::NUMBERS.len()],
    ) {
        for (builder, text) in self.texts.iter_mut().zip(texts) {
            builder.append_value(text);
        }
        for (builder, number) in self.numbers.iter_mut().zip(numbers) {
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
