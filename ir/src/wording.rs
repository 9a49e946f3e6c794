//! Helpers for messages: quoting, escaping, lists of names and spelling suggestions.

use std::fmt::{self, Write};

/// Shows text in double quotes, with control and invisible characters escaped, and cut if it is long.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 120;
        let shown = self.0.char_indices().nth(SHOWN).map_or(self.0, |(end, _)| &self.0[..end]);
        write!(f, "{shown:?}")?;
        if shown.len() < self.0.len() { f.write_char('…') } else { Ok(()) }
    }
}

/// Shows text as it is, but for control and invisible characters, which are escaped.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return f.write_str(self.0);
        }
        const KEPT: [char; 3] = ['"', '\'', '\\'];
        self.0.split_inclusive(KEPT).try_for_each(|piece| {
            let text = piece.strip_suffix(KEPT).unwrap_or(piece);
            write!(f, "{}{}", text.escape_debug(), &piece[text.len()..])
        })
    }
}

/// The one of `candidates` that `word` is most likely a typo for.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    if word.len() > LONGEST {
        return None;
    }
    let tolerance = (word.chars().count() / 3).min(3);
    let own = letters(word);
    // An edit adds one letter at most, and takes one away. This spares most names the real measure.
    let may_be_near = |name: &&str| {
        let apart = |a: u64, b: u64| (a & !b).count_ones() as usize > tolerance;
        name.len().abs_diff(word.len()) <= tolerance && *name != word && {
            let other = letters(name);
            !apart(own, other) && !apart(other, own)
        }
    };
    (candidates.into_iter().filter(may_be_near))
        .map(|name| (strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// The end of a message that suggests `word`, if there is one.
pub fn did_you_mean(word: Option<&str>) -> String {
    word.map_or_else(String::new, |word| format!("; did you mean {}?", Quoted(word)))
}

/// The end of a message that suggests the [`closest`] of `candidates`, if one is close.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    did_you_mean(closest(word, candidates))
}

/// Roughly, the set of the ASCII characters in `word`, whatever their case.
fn letters(word: &str) -> u64 {
    let bytes = word.bytes().filter(u8::is_ascii);
    bytes.fold(0, |set, byte| set | 1 << (byte.to_ascii_uppercase() % 64))
}

/// Up to a dozen of `names`, quoted and joined by commas, and how many more there are.
pub fn listing<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut names = names.into_iter();
    let shown = names
        .by_ref()
        .take(SHOWN)
        .map(|name| Quoted(name).to_string())
        .collect::<Vec<_>>()
        .join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Writes `text` as a JSON string.
pub fn write_string(f: &mut impl fmt::Write, text: &str) -> fmt::Result {
    let needs_escapes =
        text.bytes().fold(false, |found, byte| found | matches!(byte, b'"' | b'\\' | ..b' '));
    if needs_escapes {
        return f.write_str(&serde_json::to_string(text).map_err(|_| fmt::Error)?);
    }
    ["\"", text, "\""].into_iter().try_for_each(|part| f.write_str(part))
}
