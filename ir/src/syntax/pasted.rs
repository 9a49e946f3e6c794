//! Names what comes along when text is copied from a web page, a chat or a template: characters that
//! cannot be seen or told from others, Markdown fences and placeholders.

use super::LINE_BREAKS;

const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];

const CURLY: &str = "these are curly quotes, as a word processor writes: use straight ones (\")";
const FENCE: &str = "this is a Markdown code fence: remove the lines that start with ```";
pub(super) const TEMPLATE: &str = "`{{` or `{%` starts a template's placeholder: render the template \
                                   first, or put the whole value in quotes";

/// What to do about `character`, if it looks like a space or like nothing and is not white space.
fn invisible(character: char) -> Option<String> {
    let (name, fix) = match character {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("a no-break space", "use an ordinary space"),
        '\u{2000}'..='\u{200A}' | '\u{205F}' | '\u{3000}' => {
            ("a typographic space", "use an ordinary space")
        }
        '\u{2028}' | '\u{2029}' => ("a Unicode line separator", "use an ordinary line break"),
        '\u{200B}' => ("a zero-width space", "delete it"),
        '\u{FEFF}' => ("a byte-order mark or zero-width space", "delete it"),
        '\u{AD}' | '\u{200C}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' => {
            ("an invisible zero-width character", "delete it")
        }
        _ => return None,
    };
    Some(format!("there is {name} (U+{:04X}) here: {fix}", u32::from(character)))
}

/// What is wrong with the token that `text` starts with, if it was pasted.
fn at_start(text: &str) -> Option<String> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
    match text.chars().next()? {
        first if CURLY_QUOTES.contains(&first) => Some(CURLY.into()),
        _ if starts(&["```", "~~~"]) => Some(FENCE.into()),
        _ if starts(&["{{ ", "{{-", "{{.", "{%"]) => Some(TEMPLATE.into()),
        first => invisible(first),
    }
}

/// The pasted cause of an error outside the strings of the JSON `text`, at `offset`.
pub(super) fn in_json(text: &[u8], offset: usize) -> Option<String> {
    const REACH: usize = 64;
    let from = |start: usize| {
        let rest = text.get(start..text.len().min(start + REACH))?;
        rest.utf8_chunks().next().map(|chunk| chunk.valid())
    };
    let here = from(offset)?;
    let after_word =
        here.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "+-.".contains(c));
    // The first brace of a placeholder has been taken for that of an object.
    let placeholder = || from(offset.checked_sub(1)?).filter(|rest| rest.starts_with('{'));
    at_start(here)
        .or_else(|| invisible(after_word.chars().next()?))
        .or_else(|| at_start(placeholder()?))
}

/// The cause, if the string that is still open at the end of `text` was closed with a curly quote.
pub(super) fn in_open_string(text: &[u8]) -> Option<String> {
    let opened = memchr::memrchr(b'"', text)?;
    let (inside, after) = str::from_utf8(&text[opened..]).ok()?.rsplit_once('”')?;
    let ends_value = after.trim_start().chars().next().is_none_or(|next| ",:]}".contains(next));
    (ends_value && !inside.contains('“')).then(|| CURLY.into())
}

/// The start and the text of the line that has `offset`.
#[cfg(any(feature = "toml", feature = "yaml"))]
pub(super) fn line_at(text: &str, offset: usize) -> (usize, &str) {
    let start = text[..offset].rfind(LINE_BREAKS).map_or(0, |at| at + 1);
    (start, text[start..].split(LINE_BREAKS).next().unwrap_or_default())
}

/// The place and the pasted cause of an error at `offset` of YAML or TOML. It may be anywhere in that
/// line, outside quotes and comments, but not between two words, where it is just text.
#[cfg(any(feature = "toml", feature = "yaml"))]
pub(super) fn in_line(text: &str, offset: usize) -> Option<(usize, String)> {
    let (start, line) = line_at(text, offset);
    let (mut quote, mut starts_token) = (None, true);
    for (at, character) in line.char_indices() {
        let after = &line[at + character.len_utf8()..];
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (Some(open), '”' | '’') if !after.contains(open) && after.trim().is_empty() => {
                return Some((start + at, CURLY.into()));
            }
            (Some(_), _) => {}
            (None, '#') => return None,
            (None, '"' | '\'') if starts_token => quote = Some(character),
            (None, _) => {
                let is_in_text = after.starts_with(char::is_alphanumeric) && start + at != offset;
                let cause = match starts_token {
                    true => at_start(&line[at..]),
                    false => invisible(character).filter(|_| !is_in_text),
                };
                if let Some(cause) = cause {
                    return Some((start + at, cause));
                }
            }
        }
        starts_token = ":=-,[{".contains(character) || starts_token && " \t".contains(character);
    }
    None
}

/// What pasting has left in an unquoted YAML key or scalar, where it is no syntax error.
pub fn in_plain_scalar(written: &str) -> Option<String> {
    if written.starts_with(['"', '\'', '|', '>', '[', '{']) || written.contains(LINE_BREAKS) {
        return None;
    }
    let is_quoted = written.starts_with(CURLY_QUOTES) && written.ends_with(CURLY_QUOTES);
    // Between words, such a character is likely meant.
    let after_indicator = written.strip_prefix('-').or_else(|| Some(written.split_once(':')?.1));
    let edges = [
        written.chars().next(),
        written.chars().next_back(),
        after_indicator.and_then(|rest| rest.chars().next()),
    ];
    is_quoted.then(|| CURLY.into()).or_else(|| edges.into_iter().flatten().find_map(invisible))
}
