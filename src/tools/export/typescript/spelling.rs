//! Names, keys and strings as TypeScript spells them.

use icu_properties::CodePointSetData;
use icu_properties::props::{IdContinue, IdStart};
use tapeline_ir::source::{Data, Json};

/// Words that cannot name a type, or that begin one, and the built-in types that are best not hidden.
const TAKEN: &str = "abstract any arguments as asserts await bigint boolean break case catch class const \
    continue debugger declare default delete do else enum eval export extends false finally for function \
    globalThis if implements import in infer instanceof interface intrinsic is keyof let never new null \
    number object package private protected public readonly return static string super switch symbol \
    this throw true try type typeof undefined unique unknown var void while with yield \
    Array Boolean Function Number Object Record String Symbol";

/// `name` if it can name a type, or else something like it that can.
pub(super) fn identifier(name: &str) -> String {
    let name = if is_word(name) { name.to_owned() } else { pascal_case(name) };
    if TAKEN.split(' ').any(|word| word == name) {
        format!("{name}_")
    } else if is_word(&name) {
        name
    } else {
        format!("Type{name}")
    }
}

/// The words of `text` in one, each with a capital, and cut if that is long.
pub(super) fn pascal_case(text: &str) -> String {
    const LONGEST: usize = 64;
    let words = text.split(|c| c == '_' || !continues_word(c));
    let letters = words.flat_map(|word| {
        let mut letters = word.chars();
        letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters)
    });
    letters.take(LONGEST).collect()
}

pub(super) fn property_key(key: &str) -> String {
    if is_word(key) && key.is_ascii() { key.to_owned() } else { string_literal(key) }
}

pub(super) fn string_literal(text: &str) -> String {
    escaped_json(Json::from(Data::String(text)).to_string())
}

/// `json`, with escapes for the characters that JSON allows in a string but a reader would not see.
pub(super) fn escaped_json(json: String) -> String {
    if !json.contains(is_hidden) {
        return json;
    }
    let spell = |c| if is_hidden(c) { format!(r"\u{:04x}", u32::from(c)) } else { c.into() };
    json.chars().map(spell).collect()
}

/// Whether `c` breaks a line, controls a terminal or reorders text.
pub(super) fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

fn is_word(text: &str) -> bool {
    let starts_word = |c| c == '_' || c == '$' || CodePointSetData::new::<IdStart>().contains(c);
    text.starts_with(starts_word) && text.chars().all(|c| c == '$' || continues_word(c))
}

/// Beyond the first plane are the newest letters, which `tsc` may not know.
fn continues_word(c: char) -> bool {
    c.len_utf16() == 1 && CodePointSetData::new::<IdContinue>().contains(c)
}
