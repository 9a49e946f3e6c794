//! What scalars and tags mean in each version of YAML.

use std::borrow::Cow;

use granit_parser::Tag;

use super::number;
use crate::YamlVersion::{self, V1_1, V1_2};
use crate::advice::{Advice, Message};
use crate::syntax::SyntaxOptions;
use crate::wording::Quoted;

pub(super) enum Meaning {
    String,
    /// `null`, a boolean or a number, as JSON writes it.
    Literal(Cow<'static, str>),
    /// A number that may be a key, but for this reason not a value.
    NotJson(&'static str),
}

/// The meaning of the scalar `text`, which if `plain` has no quotes and is no block.
pub(super) fn resolve(
    text: &str,
    plain: bool,
    tag: Option<&Tag>,
    SyntaxOptions { yaml_version: version, .. }: SyntaxOptions,
) -> Result<Meaning, Message> {
    let Some(tag) = tag else {
        return Ok(plain.then(|| literal(text, version)).flatten().unwrap_or(Meaning::String));
    };
    let kind = TagKind::of(tag).ok_or_else(|| unknown_tag(tag))?;
    // A tag leaves no doubt, so the spellings of 1.2 hold in 1.1 too: `!!float 1e3`.
    kind.read(text, version).or_else(|| kind.read(text, V1_2)).ok_or_else(|| Message {
        advice: kind.read(text, V1_1).map(|_| Advice::YamlVersion),
        ..tag_mismatch(tag)
    })
}

/// Whether `text`, without quotes, is a boolean or a number in YAML 1.1 alone.
pub(in crate::syntax) fn is_string_since_1_2(text: &str) -> bool {
    literal(text, V1_1).is_some() && literal(text, V1_2).is_none()
}

pub(super) fn check_collection(is_mapping: bool, tag: &Tag) -> Result<(), Message> {
    match (TagKind::of(tag).ok_or_else(|| unknown_tag(tag))?, is_mapping) {
        (TagKind::NonSpecific, _) | (TagKind::Mapping, true) | (TagKind::Sequence, false) => Ok(()),
        _ => Err(tag_mismatch(tag)),
    }
}

/// Whether a key with this text and tag brings in the members of other mappings.
pub(super) fn is_merge_key(text: &str, plain: bool, tag: Option<&Tag>) -> bool {
    tag.map_or(plain && text == "<<", |tag| TagKind::of(tag) == Some(TagKind::Merge))
}

pub(super) fn is_known(tag: &Tag) -> bool {
    TagKind::of(tag).is_some()
}

/// The tags that have a meaning in JSON.
#[derive(Clone, Copy, PartialEq)]
enum TagKind {
    /// A bare `!`.
    NonSpecific,
    String,
    Merge,
    Null,
    Boolean,
    Integer,
    Float,
    Mapping,
    Sequence,
}

const STANDARD_PREFIX: &str = "tag:yaml.org,2002:";

impl TagKind {
    fn of(tag: &Tag) -> Option<Self> {
        Some(match full_name(tag).as_str() {
            "!" => Self::NonSpecific,
            name => match name.strip_prefix(STANDARD_PREFIX)? {
                "str" | "binary" | "timestamp" => Self::String,
                "merge" => Self::Merge,
                "null" => Self::Null,
                "bool" => Self::Boolean,
                "int" => Self::Integer,
                "float" => Self::Float,
                "map" | "set" => Self::Mapping,
                "seq" | "omap" | "pairs" => Self::Sequence,
                _ => return None,
            },
        })
    }

    fn read(self, text: &str, version: YamlVersion) -> Option<Meaning> {
        match self {
            Self::NonSpecific | Self::String | Self::Merge => Some(Meaning::String),
            Self::Null => null(text),
            Self::Boolean => boolean(text, version),
            Self::Integer => number::integer(text, version),
            Self::Float => number::any(text, version),
            Self::Mapping | Self::Sequence => None,
        }
    }
}

fn full_name(tag: &Tag) -> String {
    [tag.handle(), tag.suffix()].concat()
}

fn short_name(tag: &Tag) -> String {
    full_name(tag).replace(STANDARD_PREFIX, "!!")
}

fn unknown_tag(tag: &Tag) -> Message {
    let text = format!("the YAML tag {} has no meaning in JSON", Quoted(&short_name(tag)));
    Message::advising(text, Advice::IgnoreYamlTags)
}

fn tag_mismatch(tag: &Tag) -> Message {
    format!("the value cannot be read as its YAML tag {} says", Quoted(&short_name(tag))).into()
}

fn literal(text: &str, version: YamlVersion) -> Option<Meaning> {
    null(text).or_else(|| boolean(text, version)).or_else(|| number::any(text, version))
}

fn null(text: &str) -> Option<Meaning> {
    matches!(text, "" | "~" | "null" | "Null" | "NULL").then(|| Meaning::Literal("null".into()))
}

/// YAML 1.1 also lists `y` and `n`, but PyYAML leaves them strings.
fn boolean(text: &str, version: YamlVersion) -> Option<Meaning> {
    let json = match (text, version) {
        ("true" | "True" | "TRUE", _) | ("yes" | "Yes" | "YES" | "on" | "On" | "ON", V1_1) => {
            "true"
        }
        ("false" | "False" | "FALSE", _) | ("no" | "No" | "NO" | "off" | "Off" | "OFF", V1_1) => {
            "false"
        }
        _ => return None,
    };
    Some(Meaning::Literal(json.into()))
}
