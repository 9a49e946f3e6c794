//! AsyncAPI's messages: finding one by name, and reading its payload in the format that it states.

use foldhash::HashSet;
use tapeline_ir::source::{Json, Located};
use tapeline_ir::wording::{Quoted, listing};
use tapeline_ir::{BuildError, Check, Draft};

use super::Reader;
use super::dialect::{Dialect, Flavor, Specification};
use super::entry::start_of;
use super::object::{Entry, Object};
use super::registry::Place;
use crate::Result;

/// The keys that lead from a channel or an operation towards its messages.
const TOWARDS_MESSAGES: [&str; 6] =
    ["messages", "message", "oneOf", "publish", "subscribe", "channel"];

/// Whether `part` is a channel, an operation or a choice of messages.
pub(super) fn has_messages(part: &Json<'_>) -> bool {
    TOWARDS_MESSAGES.iter().any(|key| part.get(key).is_some())
}

/// The messages, operations and channels of `document` by their names, in groups of which the first to
/// have a name counts.
pub(super) fn named_parts<'a>(document: Located<'a>) -> [Vec<(&'a str, Located<'a>)>; 3] {
    let table = |owner: Option<Located<'a>>, key: &str| -> Vec<_> {
        owner.and_then(|owner| owner.get(key)).into_iter().flat_map(Located::members).collect()
    };
    let stated = |part: Located<'a>, key| Some((part.json.get(key)?.as_str()?, part));
    let shared = table(document.get("components"), "messages");
    let mut messages: Vec<_> = shared.iter().map(|named| named.1).collect();
    let (mut others, mut holders) = (Vec::new(), table(Some(document), "operations"));
    for (name, channel) in table(Some(document), "channels") {
        holders.push((name, channel));
        for (name, message) in table(Some(channel), "messages") {
            others.push((name, message));
            messages.push(message);
        }
        for operation in ["publish", "subscribe"].into_iter().filter_map(|key| channel.get(key)) {
            holders.extend(stated(operation, "operationId"));
            let Some(message) = operation.get("message") else { continue };
            messages.push(message);
            messages.extend(message.get("oneOf").into_iter().flat_map(Located::elements));
        }
    }
    for message in messages {
        others.extend(["messageId", "name"].into_iter().filter_map(|key| stated(message, key)));
    }
    [shared, others, holders]
}

impl<'a> Reader<'_, 'a, '_> {
    /// The payload of the message, operation or channel `name`, if `document` has one of that name.
    pub(super) fn named_payload(
        &mut self,
        document: Place<'a>,
        name: &str,
    ) -> Result<Option<Place<'a>>> {
        for group in named_parts(document.schema) {
            let named = group.into_iter().filter(|part| part.0 == name);
            let parts: Vec<_> = named.map(|(_, part)| self.inside(document, part)).collect();
            if !parts.is_empty() {
                return self.only_payload(parts, name).map(Some);
            }
        }
        Ok(None)
    }

    /// The payload of the one message that `parts` are or have.
    pub(super) fn only_payload(&mut self, parts: Vec<Place<'a>>, name: &str) -> Result<Place<'a>> {
        let first = parts[0];
        let (mut left, mut seen, mut messages) = (parts, HashSet::default(), Vec::new());
        while let Some(part) = left.pop() {
            let part = self.shared(part)?;
            if !seen.insert(part.schema.address()) {
                continue;
            }
            if !has_messages(&part.schema) {
                messages.push(part);
            }
            // An operation that lists no messages has all those of its channel.
            let is_listed = part.schema.get("messages").is_some();
            for key in TOWARDS_MESSAGES.into_iter().filter(|&key| key != "channel" || !is_listed) {
                let Some(value) = part.schema.get(key) else { continue };
                if matches!(key, "messages" | "oneOf") {
                    let all = value.members().map(|named| named.1).chain(value.elements());
                    left.extend(all.map(|message| self.inside(part, message)));
                } else {
                    left.push(self.inside(part, value));
                }
            }
        }
        if let [only] = messages[..] {
            return self.payload(only, name);
        }
        let pointers: Vec<_> =
            messages.iter().rev().map(|one| one.schema.origin.pointer()).collect();
        let message = match listing(pointers.iter().map(String::as_str)) {
            choices if choices.is_empty() => format!("{} has no message", Quoted(name)),
            choices => format!("{} has several messages: {choices}", Quoted(name)),
        };
        Err(BuildError::unresolved(start_of(first.schema), message))
    }

    /// The payload of `message`. In version 2, the message or one of its traits states the format.
    pub(super) fn payload(&mut self, message: Place<'a>, name: &str) -> Result<Place<'a>> {
        let payload = message.schema.get("payload").ok_or_else(|| {
            let cause = format!("{} has no payload", Quoted(name));
            BuildError::unresolved(start_of(message.schema), cause)
        })?;
        let mut format = message.schema.get("schemaFormat");
        for one in message.schema.get("traits").into_iter().flat_map(Located::elements) {
            // Most traits have no bearing on the payload, so one that is not at hand is no fault.
            let one = self.shared(self.inside(message, one)).ok();
            format = one.and_then(|one| one.schema.get("schemaFormat")).or(format);
        }
        self.in_format(self.inside(message, payload), format)
    }

    /// Reads the `schema` of a Multi Format Schema Object.
    pub(super) fn multi_format(&mut self, object: &mut Object<'a>, entry: Entry<'a>) -> Result<()> {
        let format = object.place.schema.get("schemaFormat");
        let place = self.in_format(self.inside(object.place, entry.value), format)?;
        object.add(Check::Ref(self.referred_node(place, entry.name)), entry);
        Ok(())
    }

    /// `place` as a schema of `format`, which holds for what it refers to in its document too.
    fn in_format(&mut self, place: Place<'a>, format: Option<Located<'a>>) -> Result<Place<'a>> {
        let Some(format) = format else { return Ok(place) };
        let (dialect, around) = (dialect_of_format(format)?, &self.registry[place.resource]);
        if dialect == around.dialect || around.outer.is_some() {
            return Ok(place);
        }
        let (uri, root) = (around.uri, around.root);
        let view = self.api.views.entry((root.address(), dialect.draft, dialect.flavor));
        let resource = *view.or_insert_with(|| self.registry.add(uri, root, dialect, None));
        Ok(Place { resource, ..place })
    }
}

fn dialect_of_format(format: Located<'_>) -> Result<Dialect> {
    let text = format.expect_str()?;
    let (media_type, parameters) = text.split_once(';').unwrap_or((text, ""));
    let version = parameters.split_once("version=").map_or("", |(_, version)| version.trim());
    let plain = |draft| Dialect::new(draft, Flavor::Standard);
    Ok(match (media_type.split('+').next().unwrap_or_default().trim(), version) {
        ("application/vnd.aai.asyncapi", _) => Specification::AsyncApi.dialect(Draft::Draft7),
        ("application/vnd.oai.openapi", _) if version.is_empty() || version.starts_with("3.0") => {
            Specification::OpenApi.dialect(Draft::Draft4)
        }
        ("application/vnd.oai.openapi", _) if version.starts_with("3.") => {
            Specification::OpenApi.dialect(Draft::Draft2020_12)
        }
        ("application/schema", "draft-04") => plain(Draft::Draft4),
        ("application/schema", "draft-06") => plain(Draft::Draft6),
        ("application/schema", "draft-07" | "") => plain(Draft::Draft7),
        ("application/schema", _) if version.ends_with("2019-09") => plain(Draft::Draft2019_09),
        ("application/schema", _) if version.ends_with("2020-12") => plain(Draft::Draft2020_12),
        _ => {
            let message = format!(
                "the schema format {} is not supported, only those of AsyncAPI, JSON Schema and OpenAPI",
                Quoted(text)
            );
            return Err(BuildError::unsupported(format.origin, message));
        }
    })
}
