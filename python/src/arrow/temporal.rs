//! Writes dates, times and durations as ISO 8601 strings, spelled as Python's `isoformat` does.

use std::fmt::{self, Write as _};

use arrow_array::cast::AsArray;
use arrow_array::temporal_conversions::timestamp_s_to_datetime;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType};
use arrow_schema::{DataType, TimeUnit};

use super::scalars::formatted;
use super::values::Write;

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// Spells a count of nanoseconds.
type Format = fn(&mut String, i128) -> fmt::Result;

pub(super) fn writer(array: &dyn Array) -> Option<Write<'_>> {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    let (column, tick, format): (fn(_, _, _) -> _, _, Format) = match array.data_type() {
        DataType::Date32 => (ticks::<Date32Type>, DAY, date),
        DataType::Date64 => (ticks::<Date64Type>, nanoseconds(Millisecond), date),
        DataType::Time32(unit @ Second) => (ticks::<Time32SecondType>, nanoseconds(*unit), time),
        DataType::Time32(unit) => (ticks::<Time32MillisecondType>, nanoseconds(*unit), time),
        DataType::Time64(unit @ Nanosecond) => {
            (ticks::<Time64NanosecondType>, nanoseconds(*unit), time)
        }
        DataType::Time64(unit) => (ticks::<Time64MicrosecondType>, nanoseconds(*unit), time),
        DataType::Timestamp(unit, zone) => {
            let column = match unit {
                Second => ticks::<TimestampSecondType>,
                Millisecond => ticks::<TimestampMillisecondType>,
                Microsecond => ticks::<TimestampMicrosecondType>,
                Nanosecond => ticks::<TimestampNanosecondType>,
            };
            (column, nanoseconds(*unit), if zone.is_some() { instant } else { date_time })
        }
        DataType::Duration(unit) => {
            let column = match unit {
                Second => ticks::<DurationSecondType>,
                Millisecond => ticks::<DurationMillisecondType>,
                Microsecond => ticks::<DurationMicrosecondType>,
                Nanosecond => ticks::<DurationNanosecondType>,
            };
            (column, nanoseconds(*unit), duration)
        }
        _ => return None,
    };
    Some(column(array, tick, format))
}

fn nanoseconds(unit: TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => SECOND,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}

/// A column that counts in steps of `tick` nanoseconds.
fn ticks<T: ArrowPrimitiveType<Native: Into<i128>>>(
    array: &dyn Array,
    tick: i128,
    format: Format,
) -> Write<'_> {
    let values = array.as_primitive::<T>().values();
    formatted(move |text, row| format(text, values[row].into() * tick))
}

fn date(text: &mut String, since_epoch: i128) -> fmt::Result {
    let seconds = since_epoch.div_euclid(SECOND).try_into().ok();
    write!(text, "{}", seconds.and_then(timestamp_s_to_datetime).ok_or(fmt::Error)?.date())
}

fn time(text: &mut String, since_midnight: i128) -> fmt::Result {
    if !(0..DAY).contains(&since_midnight) {
        return Err(fmt::Error);
    }
    let seconds = (since_midnight / SECOND) as u32;
    write!(text, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    fraction(text, since_midnight)
}

fn date_time(text: &mut String, since_epoch: i128) -> fmt::Result {
    date(text, since_epoch)?;
    text.push('T');
    time(text, since_epoch.rem_euclid(DAY))
}

/// Arrow counts from the epoch in UTC whatever the column's zone, which is only for display.
fn instant(text: &mut String, since_epoch: i128) -> fmt::Result {
    date_time(text, since_epoch)?;
    text.write_str("+00:00")
}

fn duration(text: &mut String, length: i128) -> fmt::Result {
    write!(text, "{}PT{}", if length < 0 { "-" } else { "" }, length.abs() / SECOND)?;
    fraction(text, length.abs())?;
    text.write_char('S')
}

fn fraction(text: &mut String, nanoseconds: i128) -> fmt::Result {
    match (nanoseconds % SECOND) as u32 {
        0 => Ok(()),
        part if part % 1000 == 0 => write!(text, ".{:06}", part / 1000),
        part => write!(text, ".{part:09}"),
    }
}
