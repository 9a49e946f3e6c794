//! Writes the rows of a typed column as JSON values. Types are resolved once for each batch.

use std::borrow::Cow;
use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, MapArray, StructArray, UnionArray, downcast_integer_array};
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, Field};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use tapeline::RecordWriter;

use super::layout::{self, ByRow};
use super::scalars;
use crate::fault::Fault;

/// A fault's cause is the message of its malformed row.
pub(super) type Step<T = ()> = Result<T, Box<Fault<String>>>;

/// Writes a row that is not null.
pub(super) type Write<'a> = Box<dyn Fn(&mut RecordWriter<'_>, usize) -> Step + 'a>;

/// What a null in a struct's field or a table's column stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NullFields {
    Absent,
    Null,
}

impl FromPyObject<'_, '_> for NullFields {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match name.extract::<&str>() {
            Ok("absent") => Ok(Self::Absent),
            Ok("null") => Ok(Self::Null),
            _ => Err(PyValueError::new_err(format!(
                "option null_fields: expected \"absent\" or \"null\", not {}",
                name.repr()?
            ))),
        }
    }
}

pub(super) struct Column<'a> {
    nulls: Option<NullBuffer>,
    write: Write<'a>,
}

impl<'a> Column<'a> {
    pub(super) fn new(
        array: &'a dyn Array,
        field: Option<&Field>,
        null_fields: NullFields,
    ) -> PyResult<Self> {
        let nulls = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        Ok(Self { nulls, write: writer(array, field, null_fields)? })
    }

    #[inline]
    pub(super) fn write(&self, record: &mut RecordWriter<'_>, row: usize) -> Step {
        if self.is_null(row) {
            record.null();
            return Ok(());
        }
        (self.write)(record, row)
    }

    #[inline]
    fn is_null(&self, row: usize) -> bool {
        self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row))
    }
}

fn writer<'a>(
    array: &'a dyn Array,
    field: Option<&Field>,
    null_fields: NullFields,
) -> PyResult<Write<'a>> {
    if let Some((values, index)) = layout::encoded(array) {
        let write = writer(values, field, null_fields)?;
        return Ok(Box::new(move |record, row| write(record, index(row))));
    }
    let child =
        |values: &'a dyn Array, field: &Field| Column::new(values, Some(field), null_fields);
    Ok(match array.data_type() {
        DataType::Struct(_) => structs(array.as_struct(), null_fields)?,
        DataType::Map(..) => maps(array.as_map(), null_fields)?,
        DataType::Union(..) => unions(array.as_union(), null_fields)?,
        DataType::List(item) => {
            let array = array.as_list::<i32>();
            lists(child(array.values(), item)?, layout::between(array.value_offsets()))
        }
        DataType::LargeList(item) => {
            let array = array.as_list::<i64>();
            lists(child(array.values(), item)?, layout::between(array.value_offsets()))
        }
        DataType::ListView(item) => {
            lists(child(array.as_list_view::<i32>().values(), item)?, layout::viewed::<i32>(array))
        }
        DataType::LargeListView(item) => {
            lists(child(array.as_list_view::<i64>().values(), item)?, layout::viewed::<i64>(array))
        }
        DataType::FixedSizeList(item, size) => {
            let size = size.unsigned_abs() as usize;
            let elements = child(array.as_fixed_size_list().values(), item)?;
            lists(elements, move |row| row * size..(row + 1) * size)
        }
        other => scalars::writer(array, field).ok_or_else(|| {
            PyTypeError::new_err(format!("a column of type {other} has no JSON form"))
        })?,
    })
}

fn structs(array: &StructArray, null_fields: NullFields) -> PyResult<Write<'_>> {
    let mut members = Vec::with_capacity(array.num_columns());
    for (field, values) in array.fields().iter().zip(array.columns()) {
        members.push((field.name().as_str(), Column::new(values, Some(field), null_fields)?));
    }
    Ok(Box::new(move |record, row| {
        record.begin_object();
        for (name, column) in &members {
            if !column.is_null(row) {
                record.key(name);
                (column.write)(record, row).map_err(|fault| fault.under(name))?;
            } else if null_fields == NullFields::Null {
                record.key(name);
                record.null();
            }
        }
        record.end();
        Ok(())
    }))
}

fn lists<'a>(elements: Column<'a>, range: impl Fn(usize) -> Range<usize> + 'a) -> Write<'a> {
    Box::new(move |record, row| {
        record.begin_array();
        for (index, element) in range(row).enumerate() {
            // Rows may share elements, so a small column can stand for a record of any size.
            if record.is_over_limit() {
                break;
            }
            elements.write(record, element).map_err(|fault| fault.under(index))?;
        }
        record.end();
        Ok(())
    })
}

fn maps(array: &MapArray, null_fields: NullFields) -> PyResult<Write<'_>> {
    let key = keys(array.keys()).ok_or_else(|| {
        let kind = array.key_type();
        PyTypeError::new_err(format!("a map's keys must be strings or integers, not {kind}"))
    })?;
    let values = Column::new(array.values(), Some(array.entries_fields().1), null_fields)?;
    let range = layout::between(array.value_offsets());
    Ok(Box::new(move |record, row| {
        record.begin_object();
        for entry in range(row) {
            if record.is_over_limit() {
                break;
            }
            let key = key(entry)?;
            record.key(&key);
            values.write(record, entry).map_err(|fault| fault.under(key))?;
        }
        record.end();
        Ok(())
    }))
}

fn keys<'a>(array: &'a dyn Array) -> Option<ByRow<'a, Step<Cow<'a, str>>>> {
    if let Some((values, index)) = layout::encoded(array) {
        let key = keys(values)?;
        return Some(Box::new(move |row| key(index(row))));
    }
    downcast_integer_array! {
        array => Some(Box::new(move |row| Ok(array.value(row).to_string().into()))),
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => {
            let bytes = layout::bytes(array)?;
            Some(Box::new(move |row| scalars::utf8(bytes(row)).map(Cow::Borrowed)))
        }
        _ => None,
    }
}

fn unions(array: &UnionArray, null_fields: NullFields) -> PyResult<Write<'_>> {
    let mut variants = Vec::new();
    for (id, field) in array.fields().iter() {
        variants.push((id, Column::new(array.child(id), Some(field), null_fields)?));
    }
    Ok(Box::new(move |record, row| {
        let variant = variants.iter().find(|(id, _)| *id == array.type_id(row));
        let (_, values) = variant.ok_or_else(|| Fault::new("a union has no such type".into()))?;
        values.write(record, array.value_offset(row))
    }))
}
