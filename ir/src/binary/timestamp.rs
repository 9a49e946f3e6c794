//! MessagePack's timestamps, as RFC 3339 text in UTC.

use super::Fault;

/// The type of the extension.
pub(super) const TIMESTAMP: i8 = -1;

const SECONDS_PER_DAY: i64 = 24 * 60 * 60;
/// From the start of the year 0.
const DAYS_TO_1970: i64 = days_before(1970);

/// Appends the time that `data` stands for, with 0, 3, 6 or 9 places of a second.
pub(super) fn write(data: &[u8], text: &mut String) -> Result<(), Fault> {
    use std::fmt::Write;
    let (seconds, nanoseconds) = split(data).ok_or(Fault::BadTimestamp)?;
    let (year, month, day) = date(seconds.div_euclid(SECONDS_PER_DAY) + DAYS_TO_1970)?;
    let time = seconds.rem_euclid(SECONDS_PER_DAY);
    let (hour, minute, second) = (time / 3600, time / 60 % 60, time % 60);
    _ = write!(text, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}");
    _ = match nanoseconds {
        0 => write!(text, "Z"),
        _ if nanoseconds % 1_000_000 == 0 => write!(text, ".{:03}Z", nanoseconds / 1_000_000),
        _ if nanoseconds % 1_000 == 0 => write!(text, ".{:06}Z", nanoseconds / 1_000),
        _ => write!(text, ".{nanoseconds:09}Z"),
    };
    Ok(())
}

/// The seconds since 1970, and the nanoseconds.
fn split(data: &[u8]) -> Option<(i64, u32)> {
    let bits = || data.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
    let (seconds, nanoseconds) = match data.len() {
        4 | 8 => (bits() & ((1 << 34) - 1), bits() >> 34),
        12 => (bits(), bits() >> 64),
        _ => return None,
    };
    (nanoseconds < 1_000_000_000).then_some((seconds as i64, nanoseconds as u32))
}

/// The year, month and day that are `days` after the start of the year 0.
fn date(days: i64) -> Result<(i64, i64, i64), Fault> {
    if !(0..days_before(10_000)).contains(&days) {
        return Err(Fault::DistantTimestamp);
    }
    let mut year = days / 365;
    while days_before(year) > days {
        year -= 1;
    }
    let february = 28 + days_before(year + 1) - days_before(year) - 365;
    let (mut month, mut day) = (1, days - days_before(year));
    for length in [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30] {
        if day < length {
            break;
        }
        (month, day) = (month + 1, day - length);
    }
    Ok((year, month, day + 1))
}

const fn days_before(year: i64) -> i64 {
    365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400
}
