//! Picks the schema in the root document that records are checked against.

use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::source::{Located, Origin};
use tapeline_ir::wording::listing;
use tapeline_ir::{BuildError, pointer};

use super::Reader;
use super::asyncapi::{has_messages, named_parts};
use super::dialect::{Flavor, Specification};
use super::openapi::{components, specification};
use super::operation::{Operation, split_status};
use super::part::Role;
use super::reference::{describe_missing_token, tokens, unresolved};
use super::registry::{Place, ResourceId};
use crate::Result;
use crate::common::unknown_entry;

impl<'a> Reader<'_, 'a, '_> {
    /// The place that `entry` names: by a name that the document gives, a JSON Pointer, or a reference.
    pub(super) fn entry(&mut self, top: ResourceId, entry: Option<&str>) -> Result<Place<'a>> {
        let document = self.registry.top(top);
        self.api.specification = specification(document.schema);
        let has_versions = self.registry[top].dialect.is(Specification::Kubernetes);
        let entry = match entry.filter(|entry| !matches!(*entry, "" | "#")) {
            Some(entry) => &*self.cx.arena.alloc_str(entry),
            None if has_versions => return self.version_entry(document, ""),
            None if self.flavor == Flavor::OpenApi => return Err(self.missing_entry(document)),
            None => return Ok(document),
        };
        if let Some(place) = self.named_schema(document, entry) {
            return Ok(place);
        }
        let pointer = entry.strip_prefix('#').map_or(entry, |fragment| self.decoded(fragment));
        let (at, is_api) = (start_of(document.schema), self.api.specification.is_some());
        // A channel of AsyncAPI may have a name that looks like a pointer.
        if self.api.specification == Some(Specification::AsyncApi)
            && let Some(payload) = self.named_payload(document, entry)?
        {
            return Ok(payload);
        }
        if pointer.starts_with('/') {
            let (place, role) = match is_api {
                true => self.part_at(document, pointer)?,
                false => self.pointed(top, pointer, entry, at).map(|to| (to, self.role_of(to)))?,
            };
            return self.schema_for(document, place, role, entry);
        }
        let (operations, unreached) =
            if is_api { self.operations(document) } else { Default::default() };
        if let Some(body) = self.operation_body(&operations, entry)? {
            return Ok(body);
        }
        if entry.contains(['#', ':'])
            && !entry.contains(" /")
            && let Some(target) = self.resolve(entry, top, at)?
        {
            return self.schema_for(document, target.place, self.role_of(target.place), entry);
        }
        if has_versions {
            return self.version_entry(document, entry);
        }
        let name = split_status(entry).filter(|_| is_api).map_or(entry, |(name, _)| name);
        let mut error = unknown_entry(name, self.names(document, &operations).into_iter(), at);
        if let Some(unreached) = unreached {
            error.message = unreached.message.after(format!("{}; ", error.message.text));
        }
        Err(error)
    }

    fn named_schema(&mut self, document: Place<'a>, name: &str) -> Option<Place<'a>> {
        let schema = definitions(document.schema).find(|named| named.0 == name);
        let schema = schema.map(|(_, schema)| schema).or_else(|| {
            let x_type = x_types(document.schema)?.get(name)?;
            self.api.x_types.insert(x_type.address());
            Some(x_type)
        })?;
        Some(self.inside(document, schema))
    }

    /// All that an entry may call a part of `document`.
    fn names(&self, document: Place<'a>, operations: &[Operation<'a>]) -> Vec<&'a str> {
        let x_types = x_types(document.schema).into_iter().flat_map(Located::members);
        let mut names: Vec<_> =
            definitions(document.schema).chain(x_types).map(|(name, _)| name).collect();
        names.extend(operations.iter().flat_map(Operation::names));
        if self.api.specification == Some(Specification::AsyncApi) {
            names.extend(named_parts(document.schema).concat().into_iter().map(|(name, _)| name));
        }
        let mut seen = foldhash::HashSet::default();
        names.retain(|&name| seen.insert(name));
        names
    }

    fn missing_entry(&mut self, document: Place<'a>) -> BuildError {
        let operations = self.operations(document).0;
        let choice = match listing(self.names(document, &operations)) {
            names if names.is_empty() => names,
            names => format!(", or one of {names}"),
        };
        let is_async = self.api.specification == Some(Specification::AsyncApi);
        let kind = if is_async { "AsyncAPI" } else { "OpenAPI" };
        let message = format!("an {kind} document needs an entry: a JSON Pointer{choice}");
        BuildError::unresolved(start_of(document.schema), Message::advising(message, Advice::Entry))
    }

    /// The part of an API description at the pointer `path`, which may lead through references.
    fn part_at(&mut self, document: Place<'a>, path: &str) -> Result<(Place<'a>, Role)> {
        let (at, within) = (start_of(document.schema), self.api.specification);
        let (mut place, mut role) = (document, Role::Part);
        let tokens = tokens(path, at)?;
        for (depth, token) in tokens.iter().enumerate() {
            if place.schema.step(token).is_none() {
                place = self.shared(place)?;
            }
            let next = place.schema.step(token).ok_or_else(|| {
                unresolved(path, describe_missing_token(place.schema, &tokens[..depth], token), at)
            })?;
            (place, role) = (self.inside(place, next), role.at(token, &next, within));
        }
        Ok((place, role))
    }

    fn role_of(&self, place: Place<'a>) -> Role {
        let mut value = self.registry[self.registry.outermost(place.resource)].root;
        let within = specification(value);
        let mut role = if within.is_some() { Role::Part } else { Role::Schema };
        for token in pointer::parse(&place.schema.origin.pointer()).unwrap_or_default() {
            value = value.step(&token).unwrap_or(value);
            role = role.at(&token, &value, within);
        }
        role
    }

    /// The schema that `place`, which the user called `name`, is or stands for.
    fn schema_for(
        &mut self,
        document: Place<'a>,
        place: Place<'a>,
        role: Role,
        name: &str,
    ) -> Result<Place<'a>> {
        let key = place.schema.origin.keys_back().next();
        match role {
            Role::XType => {
                self.api.x_types.insert(place.schema.address());
                return Ok(place);
            }
            Role::Schema if key == Some("payload") => {
                return self.payload_at(document, place, name);
            }
            _ if role.is_schema(&place.schema) => return Ok(place),
            Role::Parts if key == Some("content") => {
                let media_type = self.media_type(place, name)?;
                return self.schema_of(media_type, Role::Part, name);
            }
            Role::Part | Role::Unknown => {}
            _ => return Err(self.not_a_schema(place.schema, role, name)),
        }
        let part = self.shared(place)?;
        if self.api.specification == Some(Specification::AsyncApi) && has_messages(&part.schema) {
            return self.only_payload(vec![part], name);
        }
        match self.operations(document).0.into_iter().find(|one| one.is_at(part.schema)) {
            Some(operation) => self.request_body(operation, name),
            None => self.schema_of(part, role, name),
        }
    }

    /// `payload` in the format that the message around it states.
    fn payload_at(
        &mut self,
        document: Place<'a>,
        payload: Place<'a>,
        name: &str,
    ) -> Result<Place<'a>> {
        let path = payload.schema.origin.pointer();
        let is_in_root = payload.schema.origin.source == document.schema.origin.source;
        let Some(path) = path.strip_suffix("/payload").filter(|_| is_in_root) else {
            return Ok(payload);
        };
        match self.part_at(document, path)? {
            (message, Role::Part) if self.api.specification.is_some() => {
                self.payload(message, name)
            }
            _ => Ok(payload),
        }
    }
}

/// The schemas that `root` gives names.
pub(super) fn definitions(root: Located<'_>) -> impl Iterator<Item = (&str, Located<'_>)> + Clone {
    let own = root.get("definitions");
    let components =
        components(root).filter(|table| own.map(Located::address) != Some(table.address()));
    [root.get("$defs"), own, components].into_iter().flatten().flat_map(Located::members)
}

fn x_types(root: Located<'_>) -> Option<Located<'_>> {
    root.get("components")?.get("x-types")
}

/// A list of the names in `root`, for a message, if it has any.
pub(crate) fn defined_names(root: Located<'_>) -> Option<String> {
    Some(listing(definitions(root).map(|(name, _)| name))).filter(|names| !names.is_empty())
}

/// The first character of `value`, for what is said about all of it.
pub(crate) fn start_of(value: Located<'_>) -> Origin<'_> {
    let span = value.origin.span.range();
    value.origin.with_span((span.start..span.end.min(span.start + 1)).into())
}
