//! The terminal's width, and text that is wrapped to it.

use anstream::adapter::strip_str;
use console::Term;
use unicode_width::UnicodeWidthStr;

/// The columns of standard output or standard error: a terminal's own, or else those in `COLUMNS`.
pub fn columns(stream: &Term) -> Option<usize> {
    let own = stream.size_checked().map(|(_, columns)| columns.into());
    own.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok()).filter(|&columns| columns > 0)
}

/// `text`, which may be coloured, with its long lines broken between words.
pub fn wrap(text: &str, columns: usize) -> String {
    let mut wrapped = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let (indent, mut used) = (hanging_indent(line, columns), 0);
        for word in line.split_inclusive(' ') {
            let needed = width(word.trim_end());
            if needed > 0 && used > indent && used + needed > columns {
                wrapped.truncate(wrapped.trim_end_matches(' ').len());
                wrapped += &format!("\n{:indent$}", "");
                used = indent;
            }
            wrapped += word;
            used += width(word);
        }
    }
    wrapped
}

/// Where the rest of `line` goes on: under the last column of a table, if that leaves enough room.
fn hanging_indent(line: &str, columns: usize) -> usize {
    let plain = strip_str(line).to_string();
    let last_column = plain.trim_end().rfind("  ").map_or(0, |gap| plain[..gap].width() + 2);
    if last_column <= columns / 2 { last_column } else { columns / 4 }
}

fn width(text: &str) -> usize {
    strip_str(text).map(UnicodeWidthStr::width).sum()
}
