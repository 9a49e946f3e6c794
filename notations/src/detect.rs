//! Tells a schema's notation from its text.
//!
//! A sign is sure only if no JSON Schema that checks anything would show it. Lesser signs never change
//! how a schema is read; they only make a warning, or a hint in an error, that names the notation.

use memchr::memmem;
use tapeline_ir::NodeId;
use tapeline_ir::Notation;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::keyword::{has_fixed_keys, is_keyword};
use tapeline_ir::source::{Data, Json, Located, SourceId};

use super::json_schema::{self, VIEW_SIZES, specification, start_of, typebox_type};
use super::{Lowering, json_type, jtd};
use crate::Result;

#[derive(Clone, Copy)]
enum Sign {
    Sure(Notation),
    Likely(Notation),
}

/// The notation that the root document is to be read in.
pub(super) fn notation(cx: &mut Lowering<'_, '_>) -> Result<Notation> {
    if cx.options.notation.is_some() || !cx.options.from_file {
        return Ok(cx.options.notation.unwrap_or(Notation::JsonSchema));
    }
    let source = cx.loader.sources.get(SourceId::ROOT);
    let ending = source.uri.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    if is_typescript(&ending) {
        return Ok(if builds_with_typebox(&source.text) {
            Notation::TypeBox
        } else {
            Notation::TypeScript
        });
    }
    let root = cx.document(SourceId::ROOT)?;
    Ok(match sign(root, &cx.loader.sources.get(SourceId::ROOT).text) {
        Some(Sign::Sure(notation)) => notation,
        _ => Notation::JsonSchema,
    })
}

pub(super) fn is_typescript(ending: &str) -> bool {
    matches!(ending, "ts" | "tsx" | "mts" | "cts")
}

/// Adds to the outcome of reading the root as JSON Schema any sign that this was the wrong notation.
pub(super) fn review(cx: &mut Lowering<'_, '_>, lowered: Result<NodeId>) -> Result<NodeId> {
    let Ok(root) = cx.document(SourceId::ROOT) else { return lowered };
    let advice = sign(root, &cx.loader.sources.get(SourceId::ROOT).text).map(|sign| {
        let (Sign::Sure(other) | Sign::Likely(other)) = sign;
        Advice::Notation(other)
    });
    let entry = lowered.map_err(|mut error| {
        if advice.is_some() && !matches!(error.message.advice, Some(Advice::Notation(_))) {
            error.message.text += "; the schema is read as JSON Schema";
            error.message.advice = advice;
        }
        error
    })?;
    let is_empty = cx.ir[entry].rules.is_empty() && cx.options.entry.is_none();
    let has_other_keys = root.members().any(|(key, _)| !is_keyword(key) && !key.starts_with("x-"));
    let empty = "read as JSON Schema, this accepts everything";
    let message = match (advice, json_schema::defined_names(root)) {
        (Some(advice), _) if is_empty => Message::advising(empty, advice),
        (Some(advice), _) if cx.options.notation.is_none() => {
            Message::advising("read as JSON Schema, part of this is not checked", advice)
        }
        (None, Some(names)) if is_empty => {
            Message::advising(format!("{empty}, as it only defines {names}"), Advice::Entry)
        }
        (None, None) if is_empty && has_other_keys => {
            Message::advising(empty, Advice::OtherNotation)
        }
        _ => return Ok(entry),
    };
    cx.warnings.lead_with(start_of(root), message);
    Ok(entry)
}

/// Whether TypeScript source imports TypeBox, or calls its builders without declaring them.
fn builds_with_typebox(source: &str) -> bool {
    let code = || source.lines().map(str::trim_start).filter(|line| !line.starts_with(['/', '*']));
    let imports = |line: &str| {
        let module = line.rsplit_once("from").map_or("", |(_, module)| module.trim_start());
        let name = module.strip_prefix(['"', '\'']).and_then(|rest| rest.split(['"', '\'']).next());
        name.is_some_and(|name| name.contains("typebox") && !name.starts_with('.'))
    };
    let calls = |line: &str| {
        let after = line.split(" Type.").skip(1).chain(line.split("=Type.").skip(1));
        after.filter(|rest| rest.starts_with(|first: char| first.is_ascii_uppercase())).any(
            |rest| {
                rest.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric())
                    .starts_with('(')
            },
        )
    };
    code().any(|line| imports(line) || calls(line))
}

fn sign(root: Located<'_>, text: &str) -> Option<Sign> {
    if specification(root).is_some() {
        return Some(Sign::Sure(Notation::OpenApi));
    }
    if root.json.get("$schema").is_some() {
        return None;
    }
    let others = [
        (is_json_type as fn(&Json<'_>) -> bool, Sign::Sure(Notation::JsonType)),
        (is_jtd, Sign::Sure(Notation::Jtd)),
        (has_x_type_keyword, Sign::Sure(Notation::XType)),
        (names_x_types, Sign::Likely(Notation::XType)),
    ];
    let other = others.into_iter().find(|(shows, _)| shows(&root)).map(|(_, sign)| sign);
    other.or_else(|| dialect_sign(root, text))
}

/// Whether `root` is a node, or a table of nodes.
fn is_json_type(root: &Json<'_>) -> bool {
    let is_node = |value: &Json<'_>| {
        let kind = value.get("kind").and_then(Json::as_str);
        let is_known =
            kind.is_some_and(|kind| kind == "module" || json_type::KINDS.contains(&kind));
        is_known && !is_surely_json_schema(value)
    };
    let members = root.as_object().unwrap_or_default();
    let is_table = members.iter().all(|member| is_node(&member.value));
    is_node(root) || (is_table && members.iter().any(|member| !is_keyword(member.key)))
}

/// Whether all of `root` has JTD's form, and some of it is not JSON Schema.
fn is_jtd(root: &Json<'_>) -> bool {
    let (mut left, mut differs) = (vec![root], false);
    while let Some(schema) = left.pop() {
        let Some(members) = schema.as_object() else { return false };
        for member in members {
            match (member.key, member.value.data) {
                ("type", Data::String(name)) if jtd::TYPES.contains(&name) => {}
                ("ref", Data::String(name))
                    if root.get("definitions").is_some_and(|all| all.get(name).is_some()) => {}
                ("elements" | "values", _) => left.push(&member.value),
                (
                    "definitions" | "properties" | "optionalProperties" | "mapping",
                    Data::Object(_),
                ) => {
                    left.extend(
                        member
                            .value
                            .as_object()
                            .unwrap_or_default()
                            .iter()
                            .map(|named| &named.value),
                    );
                }
                ("nullable" | "additionalProperties", Data::Bool(_))
                | ("metadata", Data::Object(_)) => continue,
                ("enum", Data::Array(_)) | ("discriminator", Data::String(_)) => continue,
                _ => return false,
            }
            let is_shared_type =
                member.key == "type" && matches!(member.value.as_str(), Some("string" | "boolean"));
            differs |= !is_shared_type && !matches!(member.key, "definitions" | "properties");
        }
    }
    differs
}

/// Whether `schema` says something that only JSON Schema would.
fn is_surely_json_schema(schema: &Json<'_>) -> bool {
    let is_container =
        matches!(schema.get("type").and_then(Json::as_str), Some("object" | "array"));
    is_container || ["$id", "$defs"].iter().any(|key| schema.get(key).is_some())
}

fn has_x_type_keyword(root: &Json<'_>) -> bool {
    any_x_type_part(root, |key, _| {
        matches!(key, "$array" | "$and" | "$omit" | "$descriptions")
            || key.starts_with("$record")
            || key.starts_with("$literal:")
    })
}

fn names_x_types(root: &Json<'_>) -> bool {
    let is_type = |value: &Json<'_>| {
        let name = value.as_str().and_then(|text| text.split("::").next());
        matches!(name, Some("string" | "number" | "boolean" | "any" | "undefined"))
    };
    let is_union = |value: &Json<'_>| value.as_array().unwrap_or_default().iter().any(is_type);
    let is_property = |key: &str| !is_keyword(key) && !key.starts_with("x-") && key != "tsType";
    is_type(root)
        || is_union(root)
        || any_x_type_part(root, |key, value| {
            is_property(key) && (is_type(value) || is_union(value))
        })
}

/// Whether any member passes `test`, leaving out the places where JSON Schema has keys of any name.
fn any_x_type_part(root: &Json<'_>, test: impl Fn(&str, &Json<'_>) -> bool) -> bool {
    let mut left = vec![root];
    while let Some(value) = left.pop() {
        left.extend(value.as_array().unwrap_or_default());
        for member in
            value.as_object().filter(|_| !is_surely_json_schema(value)).unwrap_or_default()
        {
            if test(member.key, &member.value) {
                return true;
            }
            left.extend(has_fixed_keys(member.key).then_some(&member.value));
        }
    }
    false
}

/// The sign of a dialect of JSON Schema in any subschema.
fn dialect_sign(root: Located<'_>, text: &str) -> Option<Sign> {
    const WORDS: [&str; 8] =
        ["asCell", "asStream", "ifc", "widget", "ttEnum", "view", "RegExp", "parameters"];
    if !WORDS.iter().any(|word| memmem::find(text.as_bytes(), word.as_bytes()).is_some()) {
        return None;
    }
    let signs = json_schema::all_subschemas(root).filter_map(|schema| subschema_sign(&schema));
    signs.min_by_key(|sign| matches!(sign, Sign::Likely(_)))
}

fn subschema_sign(schema: &Json<'_>) -> Option<Sign> {
    let has = |key: &str| schema.get(key).is_some();
    let is_flag = |key: &str| schema.get(key).and_then(Json::as_bool).is_some();
    let has_inside =
        |key: &str, inner: &str| schema.get(key).is_some_and(|value| value.get(inner).is_some());
    let is_typebox = schema.get("type").and_then(Json::as_str).and_then(typebox_type).is_some();
    if is_flag("asCell") || is_flag("asStream") || has_inside("ifc", "classification") {
        Some(Sign::Sure(Notation::Cell))
    } else if has("ttEnum") || VIEW_SIZES.iter().any(|size| has_inside("view", size)) {
        Some(Sign::Sure(Notation::UiSchema))
    } else if is_typebox && (has("source") || has("parameters")) {
        // The name alone, like "Date", is more often a typo in JSON Schema.
        Some(Sign::Sure(Notation::TypeBox))
    } else {
        schema.get("widget").and_then(Json::as_str).map(|_| Sign::Likely(Notation::UiSchema))
    }
}
