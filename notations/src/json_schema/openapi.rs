//! OpenAPI documents: their version, where their schemas stand, and the keywords that they add.

use tapeline_ir::BuildError;
use tapeline_ir::Notation;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::source::{Data, Json, Located, SourceId};
use tapeline_ir::wording::{Quoted, listing};
use tapeline_ir::{Draft, Side, Test, Types};
use tapeline_vm::Number;

use super::dialect::{Dialect, Flavor};
use super::object::{Entry, Object};
use super::reference::{describe_missing_token, tokens, unresolved};
use super::registry::{Place, ResourceId};
use super::{Reader, entry};
use crate::Result;

/// The version that an OpenAPI document states. YAML makes a number of `3.1`.
pub(crate) fn openapi_version<'a>(document: &Json<'a>) -> Option<&'a str> {
    match document.get("openapi").or_else(|| document.get("swagger"))?.data {
        Data::String(text) | Data::Number(text) => {
            Some(text).filter(|text| text.starts_with(|first: char| first.is_ascii_digit()))
        }
        _ => None,
    }
}

/// `components.schemas`.
pub(super) fn components(document: Located<'_>) -> Option<Located<'_>> {
    document.get("components")?.get("schemas")
}

/// The schemas that stand in `part` of a document, outside `components.schemas`.
pub(super) fn inline_schemas(part: Located<'_>) -> Vec<Located<'_>> {
    let (mut left, mut found) = (vec![part], Vec::new());
    while let Some(value) = left.pop() {
        let first = left.len();
        for (key, member) in value.members() {
            match key {
                "schema" => found.push(member),
                "schemas" | "example" | "examples" => {}
                _ => left.push(member),
            }
        }
        left.extend(value.elements());
        left[first..].reverse();
    }
    found
}

impl<'a> Reader<'_, 'a, '_> {
    /// The dialect of the schemas in `top`, if it is to be read as an OpenAPI document.
    pub(super) fn openapi_dialect(
        &mut self,
        top: Located<'a>,
        base: &str,
    ) -> Result<Option<Dialect>> {
        let is_root = top.origin.source == SourceId::ROOT;
        if is_root && self.flavor != Flavor::OpenApi {
            return Ok(None);
        }
        let Some(version) = openapi_version(&top) else {
            let message =
                "an OpenAPI document states its version at its top, as in \"openapi\": \"3.0.3\"";
            return if is_root {
                Err(BuildError::invalid(entry::start_of(top), message))
            } else {
                Ok(None)
            };
        };
        let mut numbers = version.split('.');
        match (numbers.next(), numbers.next()) {
            (Some("3"), Some("0")) => Ok(Some(Dialect::new(Draft::Draft4, Flavor::OpenApi))),
            (Some("3"), Some("1")) => {
                let usual = Dialect::new(Draft::Draft2020_12, Flavor::OpenApi);
                let named = top.get("jsonSchemaDialect");
                named.map_or(Ok(usual), |named| self.named_dialect(named, base, usual)).map(Some)
            }
            _ if !is_root => Ok(None),
            (major, _) => {
                let draft = if major == Some("2") { " of draft 4" } else { "" };
                let message = format!(
                    "version {} is not OpenAPI 3.0 or 3.1; a schema in it can be read as plain \
                    JSON Schema{draft}, with a pointer as the entry",
                    Quoted(version)
                );
                let message = Message::advising(message, Advice::Notation(Notation::JsonSchema));
                Err(BuildError::unsupported(
                    top.get("openapi").or(top.get("swagger")).unwrap_or(top).origin,
                    message,
                ))
            }
        }
    }

    /// The schema at the JSON Pointer `path`, which may lead through references to shared parts.
    pub(super) fn openapi_entry(&mut self, top: ResourceId, path: &'a str) -> Result<Place<'a>> {
        const MOST_HOPS: usize = 32;
        let at = entry::start_of(self.registry[top].root);
        let (mut place, mut hops) = (self.registry.top(top), 0);
        let tokens = tokens(path, at)?;
        let mut left = &tokens[..];
        while let Some(token) = left.first() {
            let shared = place.schema.get("$ref").filter(|_| hops < MOST_HOPS);
            if let Some(next) = place.schema.step(token) {
                (place, left) = (self.registry.place(next, place.resource), &left[1..]);
            } else if let Some(shared) = shared {
                let (text, at) = (shared.expect_str()?, shared.origin);
                let target = self.resolve(text, place.resource, at)?;
                place = target.ok_or_else(|| self.no_document(text, place.resource, at))?.place;
                hops += 1;
            } else {
                let why = describe_missing_token(
                    place.schema,
                    &tokens[..tokens.len() - left.len()],
                    token,
                );
                return Err(unresolved(path, &why, at));
            }
        }
        let inner = &tokens[..tokens.len().saturating_sub(1)];
        let is_table = |token: &str| matches!(token, "schemas" | "definitions" | "$defs");
        if tokens.iter().any(|token| token == "schema") || inner.iter().any(|token| is_table(token))
        {
            return Ok(place);
        }
        let below: Vec<_> =
            inline_schemas(place.schema).iter().map(|schema| schema.origin.pointer()).collect();
        let hint = match below.is_empty() {
            true => String::new(),
            false => format!("; below it are {}", listing(below.iter().map(String::as_str))),
        };
        Err(BuildError::unresolved(
            entry::start_of(place.schema),
            format!("{} is not a schema{hint}", Quoted(path)),
        ))
    }

    /// Adds the range of the format `name`, and says whether it is a numeric one.
    pub(super) fn numeric_format(
        &self,
        object: &mut Object<'a>,
        name: &str,
        entry: Entry<'a>,
    ) -> bool {
        let up_to = |min, max| {
            [(Side::Min, min), (Side::Max, max)].map(|(side, limit)| Test::Bound {
                side,
                exclusive: false,
                limit: Number::new(limit),
            })
        };
        let bounds = match (name, name.split_once("int")) {
            // Rounded up, so that every way to print the largest value passes.
            ("float", _) => up_to("-3.4028235e38", "3.4028235e38"),
            ("double", _) => up_to("-1.7976931348623158e308", "1.7976931348623158e308"),
            (_, Some((sign @ ("" | "u"), bits @ ("8" | "16" | "32" | "64")))) => {
                if object.raw("type").and_then(Json::as_str) != Some("integer") {
                    object.add(Test::MultipleOf(Number::new("1")), entry);
                }
                self.cx.integer_bounds(sign.is_empty(), bits.parse().unwrap_or(64))
            }
            _ => return false,
        };
        bounds.into_iter().for_each(|bound| object.add(bound, entry));
        true
    }

    /// Reads `entry` if it is a keyword of OpenAPI.
    pub(super) fn openapi_keyword(
        &mut self,
        object: &mut Object<'a>,
        entry: Entry<'a>,
    ) -> Option<Result<()>> {
        Some(match entry.name {
            "nullable" if object.dialect.is_openapi_3_0() => {
                entry.value.expect_bool().map(|nullable| {
                    if nullable && object.raw("type").is_none() {
                        self.lint_untyped_nullable(object);
                    }
                })
            }
            "discriminator" => self.discriminator(object, entry),
            "xml" | "externalDocs" => entry.value.expect_members().map(drop),
            "example" => Ok(()),
            _ => return None,
        })
    }
}

impl<'a> Object<'a> {
    /// `types` as OpenAPI 3.0 means them, where null comes from `nullable` alone.
    pub(super) fn with_nullable(&self, types: Types, written: Located<'a>) -> Result<Types> {
        if written.as_array().is_some() || types == Types::NULL {
            let message = "in OpenAPI 3.0, \"type\" is one name, and not \"null\": \
                use \"nullable\" or \"oneOf\", or version 3.1";
            return Err(BuildError::invalid(written.origin, message));
        }
        let is_nullable = self.raw("nullable").and_then(Json::as_bool) == Some(true);
        Ok(if is_nullable { types | Types::NULL } else { types })
    }
}
