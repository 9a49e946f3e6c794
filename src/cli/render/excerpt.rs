//! Cuts the part of a line around a span, and makes it safe to show.
//!
//! Only bytes near the span are looked at, so a line of any length costs the same.

use std::fmt::{self, Write};
use std::ops::Range;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The most columns that an excerpt takes, its ellipses aside.
const WIDTH: usize = 88;
/// The least that is worth showing, however narrow the terminal is.
const LEAST_WIDTH: usize = 12;
/// The most columns that the text of a rule takes.
const RULE_WIDTH: usize = 60;
/// No character that fills a column has more bytes than this.
const BYTES_PER_COLUMN: usize = 4;

/// One line's worth of text, in three parts.
pub struct Excerpt {
    pub before: String,
    pub marked: String,
    pub after: String,
}

impl Excerpt {
    /// The surroundings of `span` in `text`, on the line where it starts. `text` itself may start in the
    /// middle of a line. `room` is the columns that are free, for the ellipses too.
    pub fn new(text: &[u8], span: Range<usize>, starts_mid_line: bool, room: usize) -> Self {
        let reach = (WIDTH + 1) * BYTES_PER_COLUMN;
        let start = span.start.min(text.len());
        let near = start.saturating_sub(reach)..text.len().min(start + reach);
        let line_start =
            memchr::memrchr(b'\n', &text[near.start..start]).map(|at| near.start + at + 1);
        let rest = first_line(&text[start..near.end]);
        let (marked, after) = rest.split_at(span.len().min(rest.len()));

        let before = glyphs(&text[line_start.unwrap_or(near.start)..start]);
        let (marked, after) = (glyphs(marked), glyphs(after));
        let is_cut = line_start.is_none() && (starts_mid_line || near.start > 0);
        Self::fit(
            &before,
            &marked,
            &after,
            is_cut,
            room.saturating_sub(2).clamp(LEAST_WIDTH, WIDTH),
        )
    }

    /// Shares out the width: the span first, then evenly what is on its two sides.
    fn fit(
        before: &[Glyph],
        marked: &[Glyph],
        after: &[Glyph],
        is_cut: bool,
        columns: usize,
    ) -> Self {
        // What the text on either side of the span may keep, however long the span is.
        let context = columns / 4 + 2;
        let (wanted_before, wanted_after) = (width(before), width(after));
        let for_marked = columns - wanted_before.min(context) - wanted_after.min(context);
        let spare = columns - width(marked).min(for_marked);
        let for_before = wanted_before.min(spare - wanted_after.min(spare / 2));

        let (dropped, kept) =
            before.split_at(before.len() - fitting(before.iter().rev(), for_before));
        let lead = if is_cut || !dropped.is_empty() { "…" } else { "" };
        let marked_is_whole = width(marked) <= for_marked;
        Self {
            before: format!("{lead}{}", joined(kept)),
            marked: head(marked, for_marked),
            after: if marked_is_whole { head(after, spare - for_before) } else { String::new() },
        }
    }

    pub fn is_blank(&self) -> bool {
        [&self.before, &self.marked, &self.after]
            .iter()
            .all(|part| part.trim_matches([' ', '…']).is_empty())
    }

    /// The spaces and carets that mark the span on the line below.
    pub fn underline(&self) -> (String, String) {
        (" ".repeat(self.before.width()), "^".repeat(self.marked.width().max(1)))
    }
}

/// The start of the rule at `span` of a schema, on one line that has `room` columns free.
///
/// In JSON that is the key and its value. In source text a span may be a lone name, so a short line is
/// shown whole.
pub fn rule(document: &str, span: Range<usize>, room: usize) -> String {
    let keyed = key_before(document, span.start).map(|key| key..span.end);
    let is_json = keyed.as_ref().is_some_and(|keyed| document[keyed.start..].starts_with('"'));
    let line = if is_json { None } else { short_line_around(document, &span) };
    let Range { start, end } = line.or(keyed).unwrap_or(span);
    let end = document.floor_char_boundary(end.min(start + RULE_WIDTH * RULE_WIDTH));
    let lines = document.get(start..end).unwrap_or_default().lines();
    let text = lines.map(str::trim).take(RULE_WIDTH).collect::<Vec<_>>().join(" ");
    head(&glyphs(text.as_bytes()), room.saturating_sub(1).clamp(LEAST_WIDTH, RULE_WIDTH))
}

/// The line that holds all of `span`, if it is short.
fn short_line_around(document: &str, span: &Range<usize>) -> Option<Range<usize>> {
    let on_line = |byte: &u8| *byte != b'\n';
    let (before, rest) = document.as_bytes().split_at_checked(span.start)?;
    let back = before.iter().copied().rev().take(RULE_WIDTH).take_while(on_line).count();
    let on = rest.iter().copied().take(RULE_WIDTH).take_while(on_line).count();
    (back + on < RULE_WIDTH && span.len() <= on).then(|| span.start - back..span.start + on)
}

/// Where the `"key":` or `key:` that ends just before `offset` starts.
fn key_before(document: &str, offset: usize) -> Option<usize> {
    let key = document.get(..offset)?.trim_end().strip_suffix(':')?.trim_end();
    match key.strip_suffix('"') {
        Some(quoted) => quoted.rfind('"'),
        None => {
            Some(key.trim_end_matches(|c: char| c.is_alphanumeric() || "$_-?".contains(c)).len())
        }
    }
}

fn first_line(text: &[u8]) -> &[u8] {
    let line = &text[..memchr::memchr(b'\n', text).unwrap_or(text.len())];
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// What stands on the screen for one character or stray byte.
#[derive(Clone, Copy)]
enum Glyph {
    Plain(char),
    Escaped(char),
    Byte(u8),
}

impl Glyph {
    fn of(character: char) -> Self {
        // Besides controls: what reorders a line, breaks it or hides in it.
        let is_misleading = matches!(
            character,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
        );
        if character.is_control() || is_misleading {
            Self::Escaped(character)
        } else {
            Self::Plain(character)
        }
    }

    fn width(self) -> usize {
        match self {
            Self::Plain(character) => character.width().unwrap_or(0),
            Self::Escaped(character) => character.escape_default().len(),
            Self::Byte(byte) => byte.escape_ascii().len(),
        }
    }
}

impl fmt::Display for Glyph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Plain(character) => f.write_char(character),
            Self::Escaped(character) => character.escape_default().fmt(f),
            Self::Byte(byte) => byte.escape_ascii().fmt(f),
        }
    }
}

/// A tab, the usual indentation, shows as a space.
fn glyphs(text: &[u8]) -> Vec<Glyph> {
    let mut glyphs = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        glyphs.extend(chunk.valid().chars().map(|c| Glyph::of(if c == '\t' { ' ' } else { c })));
        glyphs.extend(chunk.invalid().iter().copied().map(Glyph::Byte));
    }
    glyphs
}

fn width(glyphs: &[Glyph]) -> usize {
    glyphs.iter().map(|glyph| glyph.width()).sum()
}

/// How many of `glyphs` fit in `columns`.
fn fitting<'a>(glyphs: impl Iterator<Item = &'a Glyph>, columns: usize) -> usize {
    let mut used = 0;
    let fits = |glyph: &&Glyph| {
        used += glyph.width();
        used <= columns
    };
    glyphs.take_while(fits).count()
}

/// As much of the start of `glyphs` as fits in `columns`, with an ellipsis for the rest.
fn head(glyphs: &[Glyph], columns: usize) -> String {
    let count = fitting(glyphs.iter(), columns);
    joined(&glyphs[..count]) + if count < glyphs.len() { "…" } else { "" }
}

fn joined(glyphs: &[Glyph]) -> String {
    let mut text = String::with_capacity(glyphs.len());
    for &glyph in glyphs {
        match glyph {
            Glyph::Plain(character) => text.push(character),
            _ => text.push_str(&glyph.to_string()),
        }
    }
    text
}

/// Shows text with its control characters escaped, so that a name or key cannot steer the terminal.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return f.write_str(self.0);
        }
        self.0.chars().try_for_each(|character| Glyph::of(character).fmt(f))
    }
}
