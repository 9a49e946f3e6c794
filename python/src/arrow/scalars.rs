//! Writes the columns that hold no other columns.

use std::cell::RefCell;
use std::fmt::{self, Write as _};

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType};
use arrow_schema::{DataType, Field};
use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
use half::f16;
use tapeline::RecordWriter;

use super::values::{Step, Write};
use super::{layout, temporal};
use crate::fault::{Fault, not_a_number};

pub(super) fn writer<'a>(array: &'a dyn Array, field: Option<&Field>) -> Option<Write<'a>> {
    Some(match array.data_type() {
        DataType::Null => Box::new(|record, _| {
            record.null();
            Ok(())
        }),
        DataType::Boolean => {
            let flags = array.as_boolean();
            Box::new(|record, row| {
                record.bool(flags.value(row));
                Ok(())
            })
        }
        DataType::Int8 => integers::<Int8Type>(array),
        DataType::Int16 => integers::<Int16Type>(array),
        DataType::Int32 => integers::<Int32Type>(array),
        DataType::Int64 => integers::<Int64Type>(array),
        DataType::UInt8 => integers::<UInt8Type>(array),
        DataType::UInt16 => integers::<UInt16Type>(array),
        DataType::UInt32 => integers::<UInt32Type>(array),
        DataType::UInt64 => numbers::<UInt64Type>(array, |record, value| {
            record.u64(value);
            true
        }),
        DataType::Float16 => {
            numbers::<Float16Type>(array, |record, value| record.f64(shortest(value)))
        }
        DataType::Float32 => numbers::<Float32Type>(array, |record, value| record.f32(value)),
        DataType::Float64 => numbers::<Float64Type>(array, |record, value| record.f64(value)),
        DataType::Decimal32(_, scale) => decimals::<Decimal32Type>(array, *scale),
        DataType::Decimal64(_, scale) => decimals::<Decimal64Type>(array, *scale),
        DataType::Decimal128(_, scale) => decimals::<Decimal128Type>(array, *scale),
        DataType::Decimal256(_, scale) => decimals::<Decimal256Type>(array, *scale),
        DataType::Utf8 => strings(array.as_string::<i32>()),
        DataType::LargeUtf8 => strings(array.as_string::<i64>()),
        DataType::Utf8View => strings(array.as_string_view()),
        DataType::FixedSizeBinary(16)
            if field.and_then(Field::extension_type_name) == Some("arrow.uuid") =>
        {
            let ids = array.as_fixed_size_binary();
            formatted(|text, row| uuid(text, ids.value(row)))
        }
        kind if kind.is_temporal() => temporal::writer(array)?,
        _ => {
            let bytes = layout::bytes(array)?;
            formatted(move |text, row| {
                write!(text, "{}", Base64Display::new(bytes(row), &STANDARD))
            })
        }
    })
}

/// Strings that `format` spells. It fails for a value that is out of its type's range.
pub(super) fn formatted<'a>(format: impl Fn(&mut String, usize) -> fmt::Result + 'a) -> Write<'a> {
    let text = RefCell::new(String::new());
    Box::new(move |record, row| {
        let text = &mut *text.borrow_mut();
        text.clear();
        format(text, row).map_err(|_| Fault::new("a date or time is out of range".into()))?;
        record.string(text);
        Ok(())
    })
}

pub(super) fn utf8(bytes: &[u8]) -> Step<&str> {
    str::from_utf8(bytes).map_err(|_| Fault::new("a string is not UTF-8".into()))
}

fn strings<'a>(array: impl arrow_array::ArrayAccessor<Item = &'a str> + 'a) -> Write<'a> {
    Box::new(move |record, row| {
        // Nothing has checked the column, and Spark's strings need not be UTF-8.
        let text = array.value(row);
        record.string(if text.is_ascii() { text } else { utf8(text.as_bytes())? });
        Ok(())
    })
}

fn integers<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array) -> Write<'_> {
    let values = array.as_primitive::<T>().values();
    Box::new(|record, row| {
        record.i64(values[row].into());
        Ok(())
    })
}

/// `write` tells whether JSON can hold the number.
fn numbers<'a, T: ArrowPrimitiveType<Native: fmt::Display>>(
    array: &'a dyn Array,
    write: impl Fn(&mut RecordWriter<'_>, T::Native) -> bool + 'a,
) -> Write<'a> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |record, row| {
        let value = values[row];
        if write(record, value) { Ok(()) } else { Err(Fault::new(not_a_number(value))) }
    })
}

fn decimals<T: DecimalType<Native: fmt::Display>>(array: &dyn Array, scale: i8) -> Write<'_> {
    numbers::<T>(array, move |record, unscaled| record.number(&scaled(unscaled.to_string(), scale)))
}

/// The number `digits` × 10^-`scale`, with `scale` decimal places as a database prints it.
fn scaled(mut digits: String, scale: i8) -> String {
    let places = usize::from(scale.unsigned_abs());
    if scale > 0 {
        let sign = usize::from(digits.starts_with('-'));
        digits.insert_str(sign, &"0".repeat((sign + places + 1).saturating_sub(digits.len())));
        digits.insert(digits.len() - places, '.');
    } else if digits != "0" {
        digits.push_str(&"0".repeat(places));
    }
    digits
}

/// The double of the shortest decimal that reads back as `value`. Five digits always do.
fn shortest(value: f16) -> f64 {
    let exact = value.to_f64();
    let mut rounded = (0..5).filter_map(|places| format!("{exact:.places$e}").parse().ok());
    rounded.find(|&decimal| f16::from_f64(decimal) == value).unwrap_or(exact)
}

fn uuid(text: &mut String, bytes: &[u8]) -> fmt::Result {
    bytes.iter().enumerate().try_for_each(|(index, byte)| {
        let hyphen = if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" };
        write!(text, "{hyphen}{byte:02x}")
    })
}
