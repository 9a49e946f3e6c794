//! Turns other encodings, comments, YAML and TOML into the plain UTF-8 JSON that the scanner reads.

mod comments;
mod describe;
mod dialect;
mod encoding;
mod malformation;
mod pasted;
#[cfg(feature = "toml")]
mod toml;
mod translation;
#[cfg(feature = "yaml")]
mod yaml;

use std::ops::Range;

pub use describe::{describe, describe_in};
pub use dialect::{Dialect, ending, starts_as_yaml};
pub use encoding::{Decoder, decode, utf8};
pub use malformation::{Malformation, malformation};
pub use pasted::in_plain_scalar;
pub use translation::Translation;

use crate::YamlVersion;
use crate::advice::{Advice, Message};
use crate::limits::{Limit, Limits, schema_depth};

/// In YAML, a CR alone ends a line too.
const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// How deep the TOML parser lets brackets nest, and how many parts it allows a dotted key.
pub const TOML_DEPTH: usize = 80;

/// The options that decide how a text is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct SyntaxOptions {
    pub allow_comments: bool,
    pub ignore_yaml_tags: bool,
    pub yaml_version: YamlVersion,
}

/// Why text could not be decoded or translated.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// A byte offset in the decoded text.
    pub offset: usize,
    pub message: Message,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug)]
pub enum Reason {
    Malformed(Malformation),
    Limit(Limit),
}

impl SyntaxError {
    pub fn new(offset: usize, cause: Malformation, message: impl Into<Message>) -> Self {
        Self { offset, message: message.into(), reason: Reason::Malformed(cause) }
    }

    pub fn over_limit(offset: usize, limit: Limit) -> Self {
        Self { offset, message: limit.to_string().into(), reason: Reason::Limit(limit) }
    }
}

/// Translates the schema document `text`, whose syntax goes by the ending of `name`.
pub(crate) fn translate_schema<'t>(
    text: &'t str,
    name: &str,
    options: SyntaxOptions,
    limits: &Limits,
) -> Result<Translation<'t>, SyntaxError> {
    if trim_start(text.as_bytes()).is_empty() {
        return Err(SyntaxError::new(0, Malformation::Empty, "the schema document is empty"));
    }
    let limits = limits.with_depth(schema_depth(limits)).with_record_bytes(limits.schema_bytes());
    Dialect::of_schema(name, text, options.allow_comments).translate(text, options, &limits)
}

/// The option that would give another type to the value at `span` of the schema document `text`.
pub(crate) fn advice_on_value(text: &str, name: &str, span: Range<usize>) -> Option<Advice> {
    let is_key = text.get(span.end..)?.starts_with(':');
    let is_yaml = Dialect::of_schema(name, text, false) == Dialect::Yaml;
    (is_yaml && !is_key && is_string_since_1_2(text.get(span)?)).then_some(Advice::YamlVersion)
}

#[cfg(feature = "yaml")]
use yaml::is_string_since_1_2;

#[cfg(not(feature = "yaml"))]
fn is_string_since_1_2(_: &str) -> bool {
    false
}

/// Whether `byte` is white space in JSON, which a form feed is not.
pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub fn trim_start(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| is_blank(byte)).count()..]
}

pub fn last_non_blank(text: &[u8]) -> Option<u8> {
    text.iter().copied().rfind(|&byte| !is_blank(byte))
}
