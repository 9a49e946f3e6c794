//! OpenAPI documents and their relatives: their version, and the keywords that they add.

use foldhash::{HashMap, HashSet};
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::source::{Data, Json, Located, SourceId};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{BuildError, Check, Direction, Draft, Notation, Side, Test, Types};
use tapeline_vm::Number;

use super::dialect::{Dialect, Flavor, Specification};
use super::object::{Entry, Object};
use super::part::{Role, schemas_in};
use super::registry::ResourceId;
use super::{Reader, entry};
use crate::manifests::resource_definitions;
use crate::{Result, x_type};

/// What a reader has learnt of the documents that describe an API.
#[derive(Default)]
pub(super) struct Api<'a> {
    /// That of the root document.
    pub(super) specification: Option<Specification>,
    /// The way that the entry travels, if it is the body of an operation.
    pub(super) direction: Option<Direction>,
    /// The addresses of the values that are X-Types where a schema is expected.
    pub(super) x_types: HashSet<usize>,
    /// Documents as they are read in another schema format, by the address of their root.
    pub(super) views: HashMap<(usize, Draft, Flavor), ResourceId>,
    /// The entry, where it chooses among the versions of custom resources.
    pub(super) versions: &'a str,
    pub(super) has_told_of_cel: bool,
}

/// The specification that `document` says it follows.
pub(crate) fn specification(document: Located<'_>) -> Option<Specification> {
    let stated = stated_version(document).map(|(specification, ..)| specification);
    stated.or_else(|| resource_definitions(document).next().map(|_| Specification::Kubernetes))
}

/// YAML makes a number of `3.1`.
fn stated_version(document: Located<'_>) -> Option<(Specification, &str, Located<'_>)> {
    use Specification::*;
    let keys = [("openapi", OpenApi), ("swagger", Swagger), ("asyncapi", AsyncApi)];
    keys.into_iter().find_map(|(key, specification)| {
        let value = document.get(key)?;
        let (Data::String(text) | Data::Number(text)) = value.data else { return None };
        text.starts_with(|first: char| first.is_ascii_digit()).then_some((
            specification,
            text,
            value,
        ))
    })
}

/// `components.schemas`, or Swagger's `definitions`.
pub(super) fn components(document: Located<'_>) -> Option<Located<'_>> {
    match stated_version(document) {
        Some((Specification::Swagger, ..)) => document.get("definitions"),
        _ => document.get("components")?.get("schemas"),
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// The dialect of the schemas in `top`, if it is to be read as an OpenAPI document.
    pub(super) fn openapi_dialect(
        &mut self,
        top: Located<'a>,
        base: &str,
    ) -> Result<Option<Dialect>> {
        use Specification::*;
        let is_root = top.origin.source == SourceId::ROOT;
        if is_root && self.flavor != Flavor::OpenApi {
            return Ok(None);
        }
        let Some((stated, version, written)) = stated_version(top) else {
            let message =
                "an OpenAPI document states its version at its top, as in \"openapi\": \"3.0.3\"";
            return match specification(top) {
                None if is_root => Err(BuildError::invalid(entry::start_of(top), message)),
                other => Ok(other.map(|other| other.dialect(Draft::Draft4))),
            };
        };
        let mut numbers = version.split('.');
        match (stated, numbers.next(), numbers.next().unwrap_or("0")) {
            (Swagger, Some("2"), "0") | (OpenApi, Some("3"), "0") => {
                Ok(Some(stated.dialect(Draft::Draft4)))
            }
            (OpenApi, Some("3"), "1" | "2") => {
                let usual = stated.dialect(Draft::Draft2020_12);
                let named = top.get("jsonSchemaDialect");
                named.map_or(Ok(usual), |named| self.named_dialect(named, base, usual)).map(Some)
            }
            (AsyncApi, Some("2" | "3"), _) => Ok(Some(stated.dialect(Draft::Draft7))),
            _ if !is_root => Ok(None),
            _ => {
                let message = format!(
                    "version {} is not Swagger 2.0, OpenAPI 3.0 to 3.2, or AsyncAPI 2 or 3; a schema \
                    in it can be read as plain JSON Schema, with a pointer as the entry",
                    Quoted(version)
                );
                let message = Message::advising(message, Advice::Notation(Notation::JsonSchema));
                Err(BuildError::unsupported(written.origin, message))
            }
        }
    }

    /// Indexes the schemas and notes the X-Types in the OpenAPI document `top`.
    pub(super) fn index_openapi(&mut self, top: ResourceId) -> Result<()> {
        let root = self.registry[top].root;
        for (name, schema) in components(root).into_iter().flat_map(Located::members) {
            self.registry.names.insert(schema.address(), name);
        }
        let mut schemas = Vec::new();
        for (role, value) in schemas_in(root, Role::Part, specification(root)) {
            match role {
                Role::XType => drop(self.api.x_types.insert(value.address())),
                _ => schemas.push(value),
            }
        }
        self.index(top, schemas)
    }

    /// Reads `object` if it stands for a schema without being one, and says whether it does.
    pub(super) fn read_stand_in(&mut self, object: &mut Object<'a>) -> Result<bool> {
        let value = object.place.schema;
        let is_x_type = self.api.x_types.contains(&value.address());
        let is_manifest = object.dialect.is(Specification::Kubernetes)
            && resource_definitions(value).next().is_some();
        if is_x_type && self.is_lowering() {
            let node = x_type::lower_type(self.cx, value)?;
            self.cx.check_growth("X-Types", value.origin)?;
            object.add(Check::Ref(node), Entry { name: "x-type", value });
        } else if is_manifest && self.is_lowering() {
            self.read_resources(object)?;
        }
        Ok(is_x_type || is_manifest)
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
                    let has_effect = object.raw("type").is_some()
                        || object.dialect.is(Specification::Kubernetes);
                    if nullable && !has_effect {
                        self.lint_untyped_nullable(object);
                    }
                })
            }
            "x-nullable" if object.dialect.is(Specification::Swagger) => {
                entry.value.expect_bool().map(drop)
            }
            "schema" if object.raw("schemaFormat").is_some() => self.multi_format(object, entry),
            "schema" if object.dialect.is(Specification::AsyncApi) && is_alone(object) => {
                self.multi_format(object, entry)
            }
            "discriminator" => self.discriminator(object, entry),
            "xml" | "externalDocs" => entry.value.expect_members().map(drop),
            "example" => Ok(()),
            _ => return self.kubernetes_keyword(object, entry),
        })
    }
}

fn is_alone(object: &Object<'_>) -> bool {
    object.place.schema.as_object().is_some_and(|members| members.len() == 1)
}

impl<'a> Object<'a> {
    /// `types` as OpenAPI 3.0 means them, where null comes from `nullable` alone.
    pub(super) fn with_nullable(&self, types: Types, written: Located<'a>) -> Result<Types> {
        let is_swagger = self.dialect.is(Specification::Swagger);
        if !is_swagger && (written.as_array().is_some() || types == Types::NULL) {
            let message = "in OpenAPI 3.0, \"type\" is one name, and not \"null\": \
                use \"nullable\" or \"oneOf\", or version 3.1";
            return Err(BuildError::invalid(written.origin, message));
        }
        Ok(self.widened(types))
    }

    /// `types`, and those that the flags beside `type` add.
    pub(super) fn widened(&self, mut types: Types) -> Types {
        let is_set = |flag| self.raw(flag).and_then(Json::as_bool) == Some(true);
        if is_set("x-kubernetes-int-or-string") {
            types = types | Types::INTEGER | Types::STRING;
        }
        let is_nullable = self.is_nullable() && self.dialect.is_openapi_3_0();
        if is_nullable { types | Types::NULL } else { types }
    }
}
