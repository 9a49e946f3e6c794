//! Advice as data, so that the command, Rust and Python can each name an option in their own way.

use std::fmt;

use serde::Serialize;

use crate::names::Notation;

/// An option that would probably cure an error or a warning.
///
/// It displays as a clause that names the method of `SchemaBuilder` or `Ingest`. A program that offers
/// the option in another way, as a flag or a setting, can match on it and use its own words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "name", content = "value", rename_all = "camelCase")]
#[non_exhaustive]
pub enum Advice {
    /// Read the schema in this notation.
    Notation(Notation),
    /// Name the notation, which cannot be told from the text.
    OtherNotation,
    /// Pick one of the schemas that the document defines.
    Entry,
    /// Supply a missing document, or map its URI to a folder.
    Resource,
    /// Check `format`.
    AssertFormats,
    /// Let `nullable: true` admit null wherever it stands.
    LenientNullable,
    /// Read a YAML value with an unknown tag as if it had none.
    IgnoreYamlTags,
    /// Read scalars as YAML 1.1 does.
    YamlVersion,
    /// Supply a missing meta-schema, or name the draft to read the schema in without it.
    MetaSchema,
    /// Read a date type as an RFC 3339 string.
    DatesAsStrings,
    /// Read the records as YAML.
    YamlInput,
    /// Read the record as TOML.
    TomlInput,
    /// Compare schemas on the records that have only declared keys.
    DeclaredKeysOnly,
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Notation(other) => {
                return write!(f, "to read it as {other}, call .notation(Notation::{other:?})");
            }
            Self::OtherNotation => "if it is in another notation, name that with .notation()",
            Self::Entry => "pick one with .entry()",
            Self::Resource => "supply it with .resource() or .map()",
            Self::MetaSchema => {
                "supply it with .resource() or .map(), or name a draft with .draft()"
            }
            Self::AssertFormats => "call .assert_formats(true) to check it",
            Self::LenientNullable => {
                "call .lenient_nullable(true) to let `nullable` admit null here"
            }
            Self::DatesAsStrings => "call .dates_as_strings(true) to read it as an RFC 3339 string",
            Self::IgnoreYamlTags => "call .ignore_yaml_tags(true) to read the value without it",
            Self::YamlInput => "call .framing(Framing::Yaml) to read it as YAML",
            Self::TomlInput => "call .framing(Framing::Toml) to read it as TOML",
            Self::DeclaredKeysOnly => {
                "call .compat_declared_keys_only() if no record has such keys"
            }
            Self::YamlVersion => "call .yaml_version(YamlVersion::V1_1) if this is YAML 1.1",
        })
    }
}

/// The text of an error or a warning, which names no option, and the advice that goes with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Message {
    #[serde(rename = "message")]
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<Advice>,
}

impl Message {
    pub fn advising(text: impl Into<String>, advice: Advice) -> Self {
        Self { text: text.into(), advice: Some(advice) }
    }

    /// The same message, with `context` before its text.
    pub fn after(self, context: impl fmt::Display) -> Self {
        Self { text: format!("{context}{}", self.text), ..self }
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(text: T) -> Self {
        Self { text: text.into(), advice: None }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        self.advice.map_or(Ok(()), |advice| write!(f, "; {advice}"))
    }
}
