//! `json-pointer` (RFC 6901) and `relative-json-pointer`.

pub(super) fn is_pointer(text: &str) -> bool {
    (text.is_empty() || text.starts_with('/'))
        && text.split('~').skip(1).all(|escaped| escaped.starts_with(['0', '1']))
}

/// A count of levels to go up, then a pointer or `#`.
pub(super) fn is_relative(text: &str) -> bool {
    after_number(text).is_some_and(is_destination)
}

/// As [`is_relative`], but the count may be followed by a shift of the array index, as in `0-1/a`.
pub(super) fn is_shifting(text: &str) -> bool {
    let after_shift = |rest| str::strip_prefix(rest, ['+', '-']).map_or(Some(rest), after_number);
    after_number(text).and_then(after_shift).is_some_and(is_destination)
}

fn is_destination(text: &str) -> bool {
    text == "#" || is_pointer(text)
}

fn after_number(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    text.strip_prefix('0').or((rest.len() < text.len()).then_some(rest))
}
