//! The parts of an API description: which of them are schemas, and the schema that the others stand for.
//!
//! Any object would pass for a schema that accepts everything, so an entry is judged by where it stands.

use tapeline_ir::BuildError;
use tapeline_ir::Types;
use tapeline_ir::keyword::{self, Holds};
use tapeline_ir::source::{Json, Located};
use tapeline_ir::wording::{Quoted, listing};

use super::Reader;
use super::dialect::Specification;
use super::entry::start_of;
use super::registry::Place;
use crate::Result;

/// How many references may lead from one shared part to the next.
const MOST_HOPS: usize = 32;

/// What a value is, going by the keys that lead to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Schema,
    /// An object or an array of schemas.
    Schemas,
    XType,
    XTypes,
    /// An object whose keys the specification fixes: an operation, a response, a message.
    Part,
    /// An object of parts, under keys of the author's choice.
    Parts,
    /// An example, a default or the like.
    Data,
    /// Under an extension or an unknown keyword, where only the value itself can tell.
    Unknown,
}

impl Role {
    /// The role of `value`, which stands at `key` in a value of this role.
    pub(super) fn at(self, key: &str, value: &Json<'_>, within: Option<Specification>) -> Self {
        match self {
            Self::Schemas => Self::Schema,
            Self::XTypes | Self::XType => Self::XType,
            Self::Parts => Self::Part,
            Self::Data => Self::Data,
            Self::Unknown => Self::Unknown,
            Self::Schema => match keyword::definition(key).map(|known| known.keyword.holds()) {
                Some(Holds::Schemas) if value.as_array().is_none() => Self::Schema,
                Some(Holds::Schemas | Holds::SchemasByKey | Holds::Definitions) => Self::Schemas,
                // A file that is only a bag of schemas may name one "title" or "format".
                Some(Holds::Nothing) | None => Self::Unknown,
            },
            Self::Part => match (key, within) {
                ("schema", Some(Specification::Kubernetes)) => Self::Part,
                ("headers", Some(Specification::AsyncApi)) => Self::Schema,
                ("schema" | "itemSchema" | "payload" | "openAPIV3Schema", _) => Self::Schema,
                ("schemas" | "definitions", _) => Self::Schemas,
                ("x-type", _) => Self::XType,
                ("x-types", _) => Self::XTypes,
                ("example" | "examples", _) => Self::Data,
                _ if HOLD_PARTS.contains(&key) => Self::Parts,
                _ if key.starts_with("x-") => Self::Unknown,
                _ => Self::Part,
            },
        }
    }

    /// Whether records can be checked against `value` as it is.
    pub(super) fn is_schema(self, value: &Json<'_>) -> bool {
        match self {
            Self::Schema | Self::XType => true,
            Self::Unknown => looks_like_a_schema(value),
            // Swagger's headers and optional parameters have the keywords of a schema themselves.
            Self::Part => {
                value.get("type").and_then(Json::as_str).and_then(Types::from_name).is_some()
                    && value.get("required").is_none()
            }
            Self::Schemas | Self::XTypes | Self::Parts | Self::Data => false,
        }
    }
}

const HOLD_PARTS: [&str; 17] = [
    "additionalOperations",
    "callbacks",
    "channels",
    "content",
    "encoding",
    "headers",
    "mediaTypes",
    "messageTraits",
    "messages",
    "operations",
    "parameters",
    "pathItems",
    "paths",
    "requestBodies",
    "responses",
    "webhooks",
    "x-webhooks",
];

/// Whether `value` checks something, or else holds nothing that could be meant in its place.
fn looks_like_a_schema(value: &Json<'_>) -> bool {
    let members = value.as_object().unwrap_or_default();
    let checks = |key: &str, value: &Json<'_>| {
        let is_flag = key == "required" && value.as_bool().is_some();
        !is_flag && keyword::definition(key).is_some_and(|known| known.keyword.checks())
    };
    let is_annotation = |key: &str, value: &Json<'_>| match keyword::definition(key) {
        Some(known) => known.keyword.holds() != Holds::Definitions,
        None => key.starts_with("x-") || key == "example" || value.as_object().is_none(),
    };
    members.iter().any(|member| checks(member.key, &member.value))
        || members.iter().all(|member| is_annotation(member.key, &member.value))
}

/// The outermost schemas and X-Types in `part`, which has `role`, in the order of the text.
pub(super) fn schemas_in(
    part: Located<'_>,
    role: Role,
    within: Option<Specification>,
) -> Vec<(Role, Located<'_>)> {
    let (mut left, mut found) = (vec![(role, part)], Vec::new());
    while let Some((role, value)) = left.pop() {
        let role = match role {
            Role::Schema | Role::XType => {
                found.push((role, value));
                continue;
            }
            Role::Data => continue,
            Role::Unknown => Role::Part,
            role => role,
        };
        let first = left.len();
        let children = value.members().chain(value.elements().map(|element| ("", element)));
        left.extend(children.map(|(key, child)| (role.at(key, &child, within), child)));
        left[first..].reverse();
    }
    found
}

impl<'a> Reader<'_, 'a, '_> {
    /// The part that `place` refers to with `$ref`, or else `place`.
    pub(super) fn shared(&mut self, mut place: Place<'a>) -> Result<Place<'a>> {
        for _ in 0..MOST_HOPS {
            let Some(reference) = place.schema.get("$ref") else { return Ok(place) };
            let (text, at) = (reference.expect_str()?, reference.origin);
            let target = self.resolve(text, place.resource, at)?;
            place = target.ok_or_else(|| self.no_document(text, place.resource, at))?.place;
        }
        let message = format!("the references here form a cycle, or a chain of over {MOST_HOPS}");
        Err(BuildError::invalid(place.schema.origin, message))
    }

    /// The place of `value`, which is written in `outer`.
    pub(super) fn inside(&self, outer: Place<'a>, value: Located<'a>) -> Place<'a> {
        self.registry.place(value, outer.resource)
    }

    /// The one schema that a body, a response, a parameter, a media type or a message stands for.
    /// `name` is what the user called it.
    pub(super) fn schema_of(
        &mut self,
        part: Place<'a>,
        role: Role,
        name: &str,
    ) -> Result<Place<'a>> {
        let mut part = self.shared(part)?;
        if let Some(content) = part.schema.get("content") {
            part = self.media_type(self.inside(part, content), name)?;
        }
        if part.schema.get("payload").is_some() {
            return self.payload(part, name);
        }
        // The records of a stream are its items.
        let keys = ["itemSchema", "schema", "openAPIV3Schema"];
        if let Some(schema) = keys.into_iter().find_map(|key| part.schema.get(key)) {
            return Ok(self.inside(part, schema.get("openAPIV3Schema").unwrap_or(schema)));
        }
        let x_type = part.schema.get("x-type");
        let x_type = x_type.ok_or_else(|| self.not_a_schema(part.schema, role, name))?;
        self.api.x_types.insert(x_type.address());
        Ok(self.inside(part, x_type))
    }

    /// The media type in `content` that suits JSON records best.
    pub(super) fn media_type(&mut self, content: Place<'a>, name: &str) -> Result<Place<'a>> {
        let best = content.schema.members().map(|(key, _)| distance_from_json(key)).min();
        let mut choices = Vec::new();
        for (key, value) in content.schema.members() {
            if Some(distance_from_json(key)) == best {
                choices.push(self.shared(self.inside(content, value))?);
            }
        }
        let schemas = |media: &Place<'a>| {
            ["itemSchema", "schema", "x-type"].map(|key| media.schema.json.get(key))
        };
        match choices.split_first() {
            Some((first, rest)) if rest.iter().all(|other| schemas(other) == schemas(first)) => {
                Ok(*first)
            }
            _ => Err(self.not_a_schema(content.schema, Role::Parts, name)),
        }
    }

    /// The error of an entry `name` that leads to `value`, which stands for no single schema.
    pub(super) fn not_a_schema(&self, value: Located<'a>, role: Role, name: &str) -> BuildError {
        let mut below = schemas_in(value, role, self.api.specification);
        if below.is_empty() && role == Role::Unknown {
            below.extend(value.members().map(|(_, member)| (role, member)));
            below.retain(|(_, member)| member.as_object().is_some());
        }
        let below: Vec<_> = below.iter().map(|(_, schema)| schema.origin.pointer()).collect();
        let hint = match listing(below.iter().map(String::as_str)) {
            choices if choices.is_empty() => ", and has none".to_owned(),
            choices => format!("; below it are {choices}"),
        };
        BuildError::unresolved(start_of(value), format!("{} is not a schema{hint}", Quoted(name)))
    }
}

/// Ranks a media type: JSON itself, then its kin, then the ranges that include it, then all others.
fn distance_from_json(media_type: &str) -> u8 {
    let essence = media_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
    match &*essence {
        "application/json" => 0,
        kin if kin.contains("json") => 1,
        "application/*" => 2,
        "*/*" => 3,
        _ => 4,
    }
}
