//! The names that other dialects give to classes: POSIX's `[:alpha:]`, and what Java, Go and Ruby
//! accept in `\p{..}` beyond ECMA-262.

use super::char_set::{CharSet, CodeRange, DIGITS, WORD};
use super::unicode::Property;

/// POSIX's classes as Java spells them. In Java and Go they are ASCII only.
const POSIX: &[(&str, &[CodeRange])] = &[
    ("Alnum", &[(0x30, 0x39), (0x41, 0x5A), (0x61, 0x7A)]),
    ("Alpha", &[(0x41, 0x5A), (0x61, 0x7A)]),
    ("ASCII", &[(0, 0x7F)]),
    ("Blank", &[(0x09, 0x09), (0x20, 0x20)]),
    ("Cntrl", &[(0, 0x1F), (0x7F, 0x7F)]),
    ("Digit", DIGITS),
    ("Graph", &[(0x21, 0x7E)]),
    ("Lower", &[(0x61, 0x7A)]),
    ("Print", &[(0x20, 0x7E)]),
    ("Punct", &[(0x21, 0x2F), (0x3A, 0x40), (0x5B, 0x60), (0x7B, 0x7E)]),
    ("Space", &[(0x09, 0x0D), (0x20, 0x20)]),
    ("Upper", &[(0x41, 0x5A)]),
    ("XDigit", &[(0x30, 0x39), (0x41, 0x46), (0x61, 0x66)]),
];

/// Names that stand for a union of ECMA-262's properties.
const UNIONS: &[(&[&str], &[&str])] = &[
    (&["all"], &["Any"]),
    (&["L&"], &["LC"]),
    (&["LD", "javaLetterOrDigit"], &["L", "Nd"]),
    (&["javaLetter"], &["L"]),
    (&["javaDigit"], &["Nd"]),
    (&["javaAlphabetic"], &["Alphabetic"]),
    (&["javaLowerCase"], &["Lowercase"]),
    (&["javaUpperCase"], &["Uppercase"]),
    (&["javaSpaceChar"], &["Z"]),
    (&["IsAlnum"], &["Alphabetic", "Nd"]),
    (&["IsWhiteSpace"], &["White_Space"]),
    (&["Word", "IsWord"], &["Alphabetic", "M", "Nd", "Pc", "Join_Control"]),
];

/// The members of `[:name:]`.
pub(super) fn posix_class(name: &str) -> Option<CharSet> {
    let mut classes = POSIX.iter().chain(&[("Word", WORD)]);
    classes.find(|class| class.0.eq_ignore_ascii_case(name)).map(|class| CharSet::new(class.1))
}

/// The members of `\p{name}`, in ECMA-262 or else in a dialect that knows the name.
pub(super) fn property(name: &str) -> Option<CharSet> {
    let posix = || POSIX.iter().find(|class| class.0 == name).map(|class| CharSet::new(class.1));
    standard(name).or_else(posix).or_else(|| union(name)).or_else(|| respelled(name))
}

fn standard(name: &str) -> Option<CharSet> {
    Property::named(name).map(|property| property.members(name))
}

fn union(name: &str) -> Option<CharSet> {
    let (_, parts) = UNIONS.iter().find(|(names, _)| names.contains(&name))?;
    let sets = parts.iter().filter_map(|part| standard(part));
    Some(CharSet::new(sets.flat_map(|set| set.ranges().to_vec()).collect::<Vec<_>>()))
}

/// A standard property after `Is`, in another case, or a script without its `Script=`.
fn respelled(name: &str) -> Option<CharSet> {
    if let Some((key, value)) = name.split_once('=') {
        let mut keys = [title_case(key), key.to_ascii_lowercase()].into_iter();
        return keys.find_map(|key| standard(&format!("{key}={}", title_case(value))));
    }
    let name = name.strip_prefix("Is").unwrap_or(name);
    [name.to_owned(), title_case(name), name.to_ascii_lowercase()]
        .iter()
        .find_map(|name| standard(name).or_else(|| standard(&format!("sc={name}"))))
}

/// `Old_Italic` for `old italic`.
fn title_case(name: &str) -> String {
    let capitalized = |word: &str| {
        let mut word = word.to_ascii_lowercase();
        if let Some(first) = word.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        word
    };
    name.split([' ', '_', '-']).map(capitalized).collect::<Vec<_>>().join("_")
}
