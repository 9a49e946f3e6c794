//! The tests that are too long for an arm of the dispatch loop.

use super::Stop;
use crate::code::Bounds;
use crate::equality::Context;
use crate::tape::{Item, RepeatFinder, Tape};
use crate::{Divisor, Kind, Number, NumberRange, Work};

/// Whether a string of `bytes` is within `bounds`, if its size alone tells: a character takes at least
/// one byte, and at most twelve as a pair of escapes.
#[inline(always)]
pub(super) fn surely_within(bytes: usize, bounds: Bounds) -> bool {
    (bytes as u64 <= bounds.max) & (bytes.div_ceil(12) as u64 >= bounds.min)
}

#[inline(never)]
pub(super) fn code_points(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

#[inline(never)]
pub(super) fn utf16_units(text: &str) -> usize {
    code_points(text) + text.bytes().filter(|&byte| byte >= 0xf0).count()
}

#[inline(never)]
pub(super) fn in_range(
    range: &NumberRange,
    number: Number<'_>,
    work: &mut Work,
) -> Result<bool, Stop> {
    work.spend(8 + number.size() + range.size())?;
    Ok(range.contains(number))
}

#[inline(never)]
pub(super) fn is_multiple(
    divisor: &Divisor,
    number: Number<'_>,
    work: &mut Work,
) -> Result<bool, Stop> {
    if let Some(divides) = divisor.quickly_divides(number) {
        return Ok(divides);
    }
    work.spend(divisor.cost(number))?;
    Ok(divisor.divides(number))
}

#[inline(never)]
pub(super) fn is_whole(number: Number<'_>, work: &mut Work) -> Result<bool, Stop> {
    work.spend(number.size())?;
    Ok(number.is_integer())
}

#[inline(never)]
pub(super) fn is_filled<'t>(
    item: impl Item<'t>,
    buffer: &mut String,
    work: &mut Work,
) -> Result<bool, Stop> {
    // ECMAScript's white space and line terminators: Unicode's, but with U+FEFF and without U+0085.
    let is_blank = |character: char| {
        character == '\u{feff}' || (character.is_whitespace() && character != '\u{85}')
    };
    work.spend(item.raw().len() / 8)?;
    Ok(match item.kind() {
        Kind::False => false,
        Kind::Array | Kind::Object => item.nested() > 0,
        Kind::String => !item.text(buffer).chars().all(is_blank),
        _ => true,
    })
}

/// How many of `children` there are, counted only as far as `bounds` can tell the difference.
#[inline(always)]
pub(super) fn count_up_to(children: impl Iterator, nested: usize, bounds: Bounds) -> usize {
    let enough = if nested as u64 <= bounds.max { bounds.min } else { bounds.max + 1 };
    children.take(usize::try_from(enough).unwrap_or(usize::MAX)).count()
}

/// Whether the count of distinct keys of the object at `at` is within `bounds`.
#[inline(never)]
pub(super) fn member_count_within<'t>(
    tape: impl Tape<'t>,
    at: usize,
    bounds: Bounds,
    repeats: &mut RepeatFinder,
    cx: &mut Context<'_>,
) -> Result<bool, Stop> {
    let count = count_up_to(tape.keys(at), tape.item(at).nested() / 2, bounds);
    cx.work.spend(count)?;
    // Repeats lower the count, but not to zero.
    let repeats_matter =
        count as u64 >= bounds.min && (bounds.min > 1 || count as u64 > bounds.max);
    if repeats_matter && !cx.distinct_keys {
        cx.work.spend(tape.keys(at).map(|key| 2 + tape.item(key).raw().len() / 8).sum())?;
        if repeats.has_repeats(tape, at) {
            return Err(Stop::Repeats);
        }
    }
    Ok(bounds.contain(count))
}

/// The position at which the last `count` of the elements from `next` to `end` start.
#[inline(never)]
pub(super) fn start_of_last<'t>(
    tape: impl Tape<'t>,
    next: usize,
    end: usize,
    count: usize,
    work: &mut Work,
) -> Result<usize, Stop> {
    let mut elements = tape.values_in(next..end);
    let total = elements.clone().count();
    work.spend(total)?;
    Ok(elements.nth(total.saturating_sub(count)).unwrap_or(end))
}
