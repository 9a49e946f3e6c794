//! The syntaxes of documents (JSON, JSON with comments, YAML, TOML), and how to tell which one is used.

use std::path::Path;

use super::{LINE_BREAKS, SyntaxError, SyntaxOptions, Translation, comments};
use crate::limits::Limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Json,
    /// JSON with comments and trailing commas.
    Jsonc,
    Yaml,
    /// For records only.
    #[cfg(feature = "toml")]
    Toml,
}

impl Dialect {
    /// Goes by the ending of `name`, or without a known one by how `text` starts.
    pub(super) fn of_schema(name: &str, text: &str, allow_comments: bool) -> Self {
        match ending(Path::new(name)).as_str() {
            "yaml" | "yml" => Self::Yaml,
            "jsonc" => Self::Jsonc,
            other if other != "json" && starts_as_yaml(text) => Self::Yaml,
            _ if allow_comments => Self::Jsonc,
            _ => Self::Json,
        }
    }

    /// The JSON form of `text`, which is left for the scanner to check where it is JSON already.
    pub fn translate<'t>(
        self,
        text: &'t str,
        options: SyntaxOptions,
        limits: &Limits,
    ) -> Result<Translation<'t>, SyntaxError> {
        match self {
            Self::Json => Ok(Translation::in_place(text.into())),
            Self::Jsonc => comments::blank_out(text).map(Translation::in_place),
            Self::Yaml => translate_yaml(text, options, limits),
            #[cfg(feature = "toml")]
            Self::Toml => super::toml::translate(text, limits),
        }
    }
}

#[cfg(feature = "yaml")]
use super::yaml::translate as translate_yaml;

#[cfg(not(feature = "yaml"))]
fn translate_yaml<'t>(
    _: &'t str,
    _: SyntaxOptions,
    _: &Limits,
) -> Result<Translation<'t>, SyntaxError> {
    let message = "this is YAML, and Tapeline was built without its `yaml` feature";
    Err(SyntaxError::new(0, crate::Malformation::Syntax, message))
}

/// The extension of `path` in lower case, looking past that of an archive.
pub fn ending(path: &Path) -> String {
    let extension =
        |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    match extension(path).as_str() {
        "gz" | "gzip" | "zst" | "zstd" => extension(&path.with_extension("")),
        other => other.to_owned(),
    }
}

/// Whether `text` opens with a YAML marker or a `key:` line. Whatever could be JSON with an error
/// in it does not count, so that the error is reported as one in JSON.
pub fn starts_as_yaml(text: &str) -> bool {
    let mut lines = text.split(LINE_BREAKS).map(str::trim_start);
    let Some(line) = lines.find(|line| !line.is_empty() && !line.starts_with('#')) else {
        return false;
    };
    let word = line.split([' ', '\t']).next().unwrap_or_default();
    // With a comma, it is more likely a JSON member that has lost its braces.
    let is_member = word.starts_with('"') && line.trim_end().ends_with([',', '{', '[']);
    let is_key = word.ends_with(':') && !word.starts_with(['{', '[', '/']) && !is_member;
    is_key || matches!(word, "---" | "%YAML" | "%TAG")
}
