//! `date`, `time`, `date-time` and `duration`, after RFC 3339.

use tapeline_vm::ascii::Shape;

use super::bytes::DIGIT;

const MINUTES_PER_DAY: i32 = 24 * 60;

pub(super) fn is_date(text: &str) -> bool {
    text.as_bytes().try_into().is_ok_and(is_full_date)
}

pub(super) fn is_time(text: &str) -> bool {
    is_full_time(text.as_bytes())
}

#[inline]
pub(super) fn is_date_time(text: &str) -> bool {
    is_common_date_time(text.as_bytes()) || is_any_date_time(text)
}

/// The least and the greatest byte at each place of a date and a time without its zone.
const LEAST: &[u8; 32] = b"0000-00-00T00:00:00.000000000000";
const MOST: &[u8; 32] = b"9999-19-39T29:59:59.999999999999";

/// The shape of each 16 bytes of that, by where they start.
static SHAPES: [Shape; 17] = {
    const fn window(bytes: &[u8], start: usize) -> [u8; 16] {
        *bytes.split_at(start).1.first_chunk().expect("a window ends within the bytes")
    }
    let (mut shapes, mut start) = ([Shape::new([0; 16], [0; 16]); 17], 0);
    while start < shapes.len() {
        shapes[start] = Shape::new(window(LEAST, start), window(MOST, start));
        start += 1;
    }
    shapes
};

/// In upper case, with up to 12 places of a second, and with no leap day or leap second.
#[inline(always)]
fn is_common_date_time(bytes: &[u8]) -> bool {
    let local = match (bytes, bytes.split_last_chunk::<6>()) {
        ([local @ .., b'Z'], _) => local,
        (_, Some((local, zone))) if offset(zone).is_some() => local,
        _ => return false,
    };
    let (19 | 21..=32, Some(first), Some(last)) =
        (local.len(), local.first_chunk(), local.last_chunk())
    else {
        return false;
    };
    let pair = |at: usize| (local[at] & 0xF) * 10 + (local[at + 1] & 0xF);
    SHAPES[0].fits(first)
        && SHAPES[local.len() - 16].fits(last)
        && is_day_of_every_year(pair(5), pair(8))
        && pair(11) < 24
}

#[inline(never)]
pub(super) fn is_any_date_time(text: &str) -> bool {
    matches!(
        text.as_bytes().split_first_chunk(),
        Some((date, [b'T' | b't', time @ ..])) if is_full_date(date) && is_full_time(time)
    )
}

#[inline]
fn is_full_date(date: &[u8; 10]) -> bool {
    let [c0, c1, y0, y1, b'-', m0, m1, b'-', d0, d1] = *date else { return false };
    let Some([century, year, month, day]) = pairs([c0, c1, y0, y1, m0, m1, d0, d1]) else {
        return false;
    };
    let is_leap_year = || (if year == 0 { century } else { year }) % 4 == 0;
    is_day_of_every_year(month, day) || ((month, day) == (2, 29) && is_leap_year())
}

#[inline]
fn is_day_of_every_year(month: u8, day: u8) -> bool {
    const DAYS: [u8; 13] = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    DAYS.get(usize::from(month)).is_some_and(|&days| day.wrapping_sub(1) < days)
}

#[inline]
fn is_full_time(time: &[u8]) -> bool {
    let [h0, h1, b':', m0, m1, b':', s0, s1, ref rest @ ..] = *time else { return false };
    let Some([hour, minute, second, _]) = pairs([h0, h1, m0, m1, s0, s1, b'0', b'0']) else {
        return false;
    };
    let zone = match rest {
        [b'.', b'0'..=b'9', more @ ..] => DIGIT.split(more).1,
        _ => rest,
    };
    let (Some(local), Some(offset)) = (minutes(hour, minute), offset(zone)) else { return false };
    // A leap second ends a day in UTC. Which days have one cannot be known ahead.
    second < 60 || (second == 60 && (local - offset + 1) % MINUTES_PER_DAY == 0)
}

/// Minutes ahead of UTC.
#[inline]
fn offset(zone: &[u8]) -> Option<i32> {
    match *zone {
        [b'Z' | b'z'] => Some(0),
        [sign @ (b'+' | b'-'), h0, h1, b':', m0, m1] => {
            let [hour, minute, ..] = pairs([h0, h1, m0, m1, b'0', b'0', b'0', b'0'])?;
            minutes(hour, minute).map(|offset| if sign == b'-' { -offset } else { offset })
        }
        _ => None,
    }
}

#[inline]
fn minutes(hour: u8, minute: u8) -> Option<i32> {
    (hour < 24 && minute < 60).then(|| i32::from(hour) * 60 + i32::from(minute))
}

/// Reads four numbers of two digits, all in one word.
#[inline]
fn pairs(digits: [u8; 8]) -> Option<[u8; 4]> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let values = u64::from_le_bytes(digits) ^ (EACH * u64::from(b'0'));
    // Adding 0x76 sets the top bit of a byte above 9.
    if (values | values.wrapping_add(EACH * 0x76)) & (EACH * 0x80) != 0 {
        return None;
    }
    let [a, _, b, _, c, _, d, _] = (values * 10 + (values >> 8)).to_le_bytes();
    Some([a, b, c, d])
}

/// The grammar of appendix A: whole numbers, weeks on their own, and no unit skipped in between.
pub(super) fn is_duration(text: &str) -> bool {
    let Some(amounts) = text.strip_prefix('P') else { return false };
    match amounts.split_once('T') {
        Some((date, time)) => {
            (date.is_empty() || has_units(date, b"YMD")) && has_units(time, b"HMS")
        }
        None => has_units(amounts, b"YMD") || has_units(amounts, b"W"),
    }
}

/// Whether `text` is one or more amounts whose units are neighbours in `units`.
fn has_units(text: &str, units: &[u8]) -> bool {
    let mut rest = text.as_bytes();
    let first = DIGIT.split(rest).1.first();
    for unit in units.iter().skip_while(|&unit| Some(unit) != first) {
        match DIGIT.split(rest) {
            ([_, ..], [found]) if found == unit => return true,
            ([_, ..], [found, more @ ..]) if found == unit => rest = more,
            _ => break,
        }
    }
    false
}
