//! What the strings at one place have in common: a format, or a few words.

use tapeline_ir::format::{self, Standard};
use tapeline_vm::Value;

/// The formats that text seldom meets by chance, as any word does `hostname`.
const FORMATS: [&str; 9] =
    ["date-time", "date", "time", "duration", "uuid", "ipv4", "ipv6", "email", "uri"];

const MOST_WORDS: usize = 16;
const MOST_WORD_BYTES: usize = 32;
/// An enum takes this many strings in all, and this many of each word. Where one word is rare,
/// others are likely to be still unseen.
const LEAST_STRINGS: u64 = 100;
const LEAST_OF_WORD: u64 = 10;

pub(super) struct Formats([Standard; FORMATS.len()]);

impl Default for Formats {
    fn default() -> Self {
        Self(FORMATS.map(|name| format::standard(name).expect("it is a standard format")))
    }
}

#[derive(Clone)]
pub(super) struct Strings {
    format: Option<Standard>,
    /// Each distinct string with its count, while all are words and they are few.
    words: Option<Vec<(Box<str>, u64)>>,
}

impl Strings {
    /// Takes the format of `first`, which is still to be added.
    #[cold]
    pub(super) fn new(first: Value<'_>, formats: &Formats) -> Self {
        let text = first.as_str().unwrap_or_default();
        // Any `word:word` is a URI.
        let is_meant = |format: &Standard| format.name != "uri" || text.contains("://");
        let format = formats.0.into_iter().filter(is_meant).find(|format| (format.test)(&text));
        Self { format, words: Some(Vec::new()) }
    }

    #[inline]
    pub(super) fn add(&mut self, value: Value<'_>) {
        if self.format.is_some() || self.words.is_some() {
            let text = value.as_str().unwrap_or_default();
            self.format.take_if(|format| !(format.test)(&text));
            self.count_word(&text, 1);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.format.take_if(|format| Some(format.name) != other.format());
        match other.words {
            Some(words) => words.iter().for_each(|(word, count)| self.count_word(word, *count)),
            None => self.words = None,
        }
    }

    pub(super) fn format(&self) -> Option<&'static str> {
        self.format.map(|format| format.name)
    }

    /// The words in order, if the evidence is strong that there are no others. One word alone is
    /// more often a trait of the sample, such as its region, than a constant.
    pub(super) fn enumeration(&self) -> Option<Vec<&str>> {
        let words = self.words.as_ref().filter(|words| words.len() > 1)?;
        let counts = words.iter().map(|&(_, count)| count);
        let is_strong =
            counts.clone().sum::<u64>() >= LEAST_STRINGS && counts.min()? >= LEAST_OF_WORD;
        let mut words: Vec<_> = words.iter().map(|(word, _)| &**word).collect();
        words.sort_unstable();
        is_strong.then_some(words)
    }

    fn count_word(&mut self, text: &str, count: u64) {
        let Some(words) = &mut self.words else { return };
        if let Some((_, known)) = words.iter_mut().find(|(word, _)| **word == *text) {
            *known += count;
        } else if words.len() < MOST_WORDS && is_word(text) {
            words.push((text.into(), count));
        } else {
            self.words = None;
        }
    }
}

/// Digits, dots and spaces are signs of names, versions and ids, of which there will be more.
fn is_word(text: &str) -> bool {
    text.len() <= MOST_WORD_BYTES
        && text.starts_with(char::is_alphabetic)
        && text.chars().all(|c| c.is_alphabetic() || matches!(c, '_' | '-'))
}

/// Whether `text` has the digits of an id, a date or a hash. A name, such as `sha256`, has fewer.
pub(super) fn has_many_digits(text: &str) -> bool {
    text.bytes().filter(u8::is_ascii_digit).count() > 4
}
