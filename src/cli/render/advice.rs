//! Names the flag that deals with an error. The library's messages name no flags.

use std::borrow::Cow;

use crate::ingest::Framing;
use crate::{
    Advice, ErrorKind, Limit, Malformation, Rejection, SchemaError, SchemaErrorKind,
    ValidationError, ValueType,
};

/// `message`, followed by the library's `advice` in terms of flags.
pub fn after(message: &str, advice: Option<Advice>) -> String {
    let clause = advice.and_then(in_flags);
    clause.map_or_else(|| message.to_owned(), |clause| format!("{message}; {clause}"))
}

fn in_flags(advice: Advice) -> Option<Cow<'static, str>> {
    Some(Cow::Borrowed(match advice {
        Advice::Notation(other) => {
            return Some(format!("to read it as {other}, pass --notation {other}").into());
        }
        Advice::OtherNotation => "if it is in another notation, name that with --notation",
        Advice::Entry => "pick one with --entry",
        Advice::Resource => "supply it with --resource or --map",
        Advice::MetaSchema => "supply it with --resource or --map, or name a draft with --draft",
        Advice::AssertFormats => "pass --assert-formats to check it",
        Advice::LenientNullable => "pass --lenient-nullable to let `nullable` admit null here",
        Advice::DatesAsStrings => "pass --dates-as-strings to read it as an RFC 3339 string",
        Advice::IgnoreYamlTags => "pass --ignore-yaml-tags to read the value without it",
        Advice::YamlInput => "pass --input yaml to read it as YAML",
        Advice::TomlInput => "pass --input toml to read it as TOML",
        Advice::DeclaredKeysOnly => "pass --declared-keys-only if no record has such keys",
        Advice::YamlVersion => "pass --yaml-version 1.1 if this is YAML 1.1",
        _ => return None,
    }))
}

/// For text that only `--allow-comments` accepts.
fn for_malformation(malformation: Malformation) -> Option<&'static str> {
    matches!(malformation, Malformation::Comment | Malformation::TrailingComma)
        .then_some("--allow-comments accepts comments and trailing commas")
}

pub fn for_error(error: &ValidationError, framing: Framing) -> Option<Cow<'static, str>> {
    error.advice().and_then(in_flags).or_else(|| for_kind(error, framing).map(Cow::from))
}

fn for_kind(error: &ValidationError, framing: Framing) -> Option<&'static str> {
    let is_whole_file = matches!(framing, Framing::Sequence | Framing::Single);
    Some(match error.kind() {
        #[cfg(feature = "toml")]
        ErrorKind::Limit(Limit::Depth(tapeline_ir::syntax::TOML_DEPTH))
            if framing == Framing::Toml =>
        {
            return None;
        }
        ErrorKind::Limit(Limit::Depth(_)) => "--max-depth raises this limit",
        ErrorKind::Limit(Limit::RecordBytes(_)) if is_whole_file => {
            "--max-record-bytes raises this limit; --input array takes an array of any size element by element"
        }
        ErrorKind::Limit(Limit::RecordBytes(_)) => "--max-record-bytes raises this limit",
        ErrorKind::Limit(Limit::Work(_) | Limit::Expansion(_)) | ErrorKind::Unexplained => {
            "--max-work raises this limit"
        }
        ErrorKind::Malformed(Malformation::TrailingText) if framing == Framing::Single => {
            "--input json takes exactly one value; --input jsonl takes one a line"
        }
        ErrorKind::Malformed(Malformation::TrailingText) if framing == Framing::Lines => {
            "in JSON Lines each value has its own line, which ends in LF or CRLF"
        }
        ErrorKind::Malformed(Malformation::PrettyPrinted) => {
            "name the file `.json`, or use `--input json` or `--input array`"
        }
        ErrorKind::Malformed(malformation) => return for_malformation(*malformation),
        ErrorKind::UnexpectedKey { .. } if error.instance_location() == "/$schema" => {
            "a closed schema must declare \"$schema\" like any other key; or remove the key, and pass --schema"
        }
        ErrorKind::Type { found: ValueType::Array, .. }
            if is_whole_file && error.instance_location().is_empty() =>
        {
            "--input array makes each element a record"
        }
        _ => return None,
    })
}

pub fn for_warning(warning: &ValidationError) -> Option<&'static str> {
    matches!(warning.kind(), ErrorKind::RepeatedKey { .. })
        .then_some("only the last one counts; --reject-repeated-keys rejects the record")
}

pub fn for_rejection(rejection: &Rejection) -> Option<&'static str> {
    // Whoever asked for one error knows that there may be more.
    (rejection.is_truncated() && rejection.errors().len() > 1)
        .then_some("the record may have further errors; --max-errors shows more")
}

pub fn for_schema(error: &SchemaError) -> Option<&'static str> {
    let is_too_large =
        error.kind() == SchemaErrorKind::Limit && error.message().contains("size limit");
    let advice = error.malformation().and_then(for_malformation);
    advice.or(is_too_large.then_some("--max-schema-bytes raises this limit"))
}
