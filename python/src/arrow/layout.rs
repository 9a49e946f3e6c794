//! Finds a row's data in each of the layouts that Arrow has for one kind of value.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::{Int16Type, Int32Type, Int64Type, RunEndIndexType};
use arrow_array::{Array, OffsetSizeTrait, downcast_dictionary_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::DataType;

/// Gives something for a row that is not null.
pub(super) type ByRow<'a, T> = Box<dyn Fn(usize) -> T + 'a>;

/// The bytes of a string or binary column, where they lie.
pub(super) fn bytes<'a>(array: &'a dyn Array) -> Option<ByRow<'a, &'a [u8]>> {
    if let Some((values, index)) = encoded(array) {
        let bytes = bytes(values)?;
        return Some(Box::new(move |row| bytes(index(row))));
    }
    macro_rules! by_row {
        ($array:expr) => {{
            let array = $array;
            Box::new(move |row| AsRef::<[u8]>::as_ref(array.value(row)))
        }};
    }
    Some(match array.data_type() {
        DataType::Utf8 => by_row!(array.as_string::<i32>()),
        DataType::LargeUtf8 => by_row!(array.as_string::<i64>()),
        DataType::Utf8View => by_row!(array.as_string_view()),
        DataType::Binary => by_row!(array.as_binary::<i32>()),
        DataType::LargeBinary => by_row!(array.as_binary::<i64>()),
        DataType::BinaryView => by_row!(array.as_binary_view()),
        DataType::FixedSizeBinary(_) => by_row!(array.as_fixed_size_binary()),
        _ => return None,
    })
}

/// The values of a dictionary or of run-end encoding, and each row's index among them.
pub(super) fn encoded(array: &dyn Array) -> Option<(&dyn Array, ByRow<'_, usize>)> {
    fn runs<R: RunEndIndexType>(array: &dyn Array) -> Option<(&dyn Array, ByRow<'_, usize>)> {
        let runs = array.as_run_opt::<R>()?;
        Some((runs.values().as_ref(), Box::new(|row| runs.get_physical_index(row))))
    }
    downcast_dictionary_array! {
        array => Some((array.values().as_ref(), Box::new(move |row| array.keys().value(row).as_usize()))),
        DataType::RunEndEncoded(..) => runs::<Int16Type>(array)
            .or_else(|| runs::<Int32Type>(array))
            .or_else(|| runs::<Int64Type>(array)),
        _ => None,
    }
}

/// The range of a row's elements, by the offsets of a list or a map.
pub(super) fn between<O: OffsetSizeTrait>(offsets: &[O]) -> impl Fn(usize) -> Range<usize> {
    |row| offsets[row].as_usize()..offsets[row + 1].as_usize()
}

/// The range of a row's elements in a list view.
pub(super) fn viewed<O: OffsetSizeTrait>(array: &dyn Array) -> impl Fn(usize) -> Range<usize> {
    let lists = array.as_list_view::<O>();
    |row| {
        let start = lists.value_offset(row).as_usize();
        start..start + lists.value_size(row).as_usize()
    }
}
