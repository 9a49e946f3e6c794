//! OpenAPI's operations, and the request or response body that an entry names by one.

use tapeline_ir::source::{Json, Located};
use tapeline_ir::wording::{Quoted, listing};
use tapeline_ir::{BuildError, Direction};

use super::Reader;
use super::entry::start_of;
use super::part::Role;
use super::registry::Place;
use crate::Result;

const METHODS: [&str; 9] =
    ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

#[derive(Clone, Copy)]
pub(super) struct Operation<'a> {
    /// `METHOD /path`. A webhook has its name for a path, and a callback its expression.
    route: &'a str,
    id: Option<&'a str>,
    place: Place<'a>,
    path_item: Place<'a>,
}

impl<'a> Operation<'a> {
    pub(super) fn names(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.id.into_iter().chain([self.route])
    }

    pub(super) fn is_at(&self, value: Located<'_>) -> bool {
        self.place.schema.address() == value.address()
    }

    /// Whether `name` is its method, in any case, and its path. A webhook's method may be left out.
    fn has_route(&self, name: &str) -> bool {
        let (method, path) = self.route.split_once(' ').unwrap_or_default();
        let is_full = name.split_once(' ').is_some_and(|(first, rest)| {
            first.eq_ignore_ascii_case(method) && rest.trim_start() == path
        });
        is_full || (name == path && !path.starts_with('/'))
    }
}

/// Splits `OPERATION STATUS`.
pub(super) fn split_status(entry: &str) -> Option<(&str, &str)> {
    let (name, status) = entry.rsplit_once(' ')?;
    let is_code = matches!(status.as_bytes(), [b'0'..=b'9', _, _]);
    (is_code || status == "default").then_some((name.trim_end(), status))
}

impl<'a> Reader<'_, 'a, '_> {
    /// The operations of `document`'s paths and webhooks, and of their callbacks. A part that cannot be
    /// reached hides no other: its error is returned beside them.
    pub(super) fn operations(
        &mut self,
        document: Place<'a>,
    ) -> (Vec<Operation<'a>>, Option<BuildError>) {
        let (mut found, mut error) = (Vec::new(), None);
        for key in ["paths", "webhooks", "x-webhooks"] {
            if let Some(items) = document.schema.get(key) {
                self.add_operations(self.inside(document, items), &mut found, &mut error);
            }
        }
        let mut seen = foldhash::HashSet::default();
        for Operation { place, .. } in found.clone() {
            for (_, items) in place.schema.get("callbacks").into_iter().flat_map(Located::members) {
                match self.shared(self.inside(place, items)) {
                    Ok(items) if seen.insert(items.schema.address()) => {
                        self.add_operations(items, &mut found, &mut error);
                    }
                    other => error = error.or(other.err()),
                }
            }
        }
        (found, error)
    }

    fn add_operations(
        &mut self,
        items: Place<'a>,
        found: &mut Vec<Operation<'a>>,
        error: &mut Option<BuildError>,
    ) {
        for (path, item) in items.schema.members().filter(|(path, _)| !path.starts_with("x-")) {
            let written = self.inside(items, item);
            let shared = self.shared(written).map_err(|met| error.get_or_insert(met)).ok();
            // A path item may have operations beside its `$ref`.
            let shared = shared.filter(|_| item.get("$ref").is_some());
            for path_item in [written].into_iter().chain(shared) {
                let usual = path_item.schema.members().filter(|(key, _)| METHODS.contains(key));
                let others = path_item.schema.get("additionalOperations");
                for (method, value) in usual.chain(others.into_iter().flat_map(Located::members)) {
                    let written = self.inside(path_item, value);
                    let place = self.shared(written).unwrap_or_else(|met| {
                        error.get_or_insert(met);
                        written
                    });
                    let route = format!("{} {path}", method.to_ascii_uppercase());
                    let id = place.schema.json.get("operationId").and_then(Json::as_str);
                    let route = self.cx.arena.alloc_str(&route);
                    found.push(Operation { route, id, place, path_item });
                }
            }
        }
    }

    /// The body that `entry` names, if it names one of `operations`.
    pub(super) fn operation_body(
        &mut self,
        operations: &[Operation<'a>],
        entry: &str,
    ) -> Result<Option<Place<'a>>> {
        if let Some(operation) = find(operations, entry)? {
            return self.request_body(operation, entry).map(Some);
        }
        let Some((name, status)) = split_status(entry) else { return Ok(None) };
        let Some(operation) = find(operations, name)? else { return Ok(None) };
        let response = response(operation, status).ok_or_else(|| {
            let message = format!(
                "{} has no response for {}{}",
                Quoted(name),
                Quoted(status),
                other_bodies(operation, name)
            );
            BuildError::unresolved(start_of(operation.place.schema), message)
        })?;
        self.api.direction = Some(Direction::Response);
        self.schema_of(self.inside(operation.place, response), Role::Part, entry).map(Some)
    }

    pub(super) fn request_body(
        &mut self,
        operation: Operation<'a>,
        name: &str,
    ) -> Result<Place<'a>> {
        self.api.direction = Some(Direction::Request);
        if let Some(body) = operation.place.schema.get("requestBody") {
            return self.schema_of(self.inside(operation.place, body), Role::Part, name);
        }
        // Swagger 2.0 has a parameter for it.
        for owner in [operation.place, operation.path_item] {
            for parameter in owner.schema.get("parameters").into_iter().flat_map(Located::elements)
            {
                let parameter = self.shared(self.inside(owner, parameter))?;
                if parameter.schema.json.get("in").and_then(Json::as_str) == Some("body") {
                    return self.schema_of(parameter, Role::Part, name);
                }
            }
        }
        let others = other_bodies(operation, operation.id.unwrap_or(operation.route));
        let message = format!("{} has no request body{others}", Quoted(name));
        Err(BuildError::unresolved(start_of(operation.place.schema), message))
    }
}

/// The operation whose id, or else whose route, is `name`.
fn find<'a>(operations: &[Operation<'a>], name: &str) -> Result<Option<Operation<'a>>> {
    let mut found: Vec<_> = operations.iter().filter(|one| one.id == Some(name)).collect();
    if found.is_empty() {
        found.extend(operations.iter().filter(|one| one.has_route(name)));
    }
    let Some(&&first) = found.first() else { return Ok(None) };
    let Some(other) = found.iter().find(|one| !one.is_at(first.place.schema)) else {
        return Ok(Some(first));
    };
    let pointers: Vec<_> = found.iter().map(|one| one.place.schema.origin.pointer()).collect();
    let choices = listing(pointers.iter().map(String::as_str));
    let message = format!("{} names several operations: {choices}", Quoted(name));
    Err(BuildError::unresolved(start_of(other.place.schema), message))
}

/// The response for `status` itself, or else for its range, or else the default one.
fn response<'a>(operation: Operation<'a>, status: &str) -> Option<Located<'a>> {
    let responses = operation.place.schema.get("responses")?;
    let is_code = status.parse().is_ok_and(|code: u16| (100..600).contains(&code));
    let range = format!("{}XX", &status[..1]);
    let keys = [status, &range, "default"];
    keys[..if is_code { 3 } else { 1 }].iter().find_map(|wanted| {
        responses.members().find(|(key, _)| key.eq_ignore_ascii_case(wanted)).map(|found| found.1)
    })
}

/// The end of a message that lists the entries for the responses of `operation`.
fn other_bodies(operation: Operation<'_>, name: &str) -> String {
    let responses = operation.place.schema.get("responses").into_iter().flat_map(Located::members);
    let statuses = responses.map(|(status, _)| status).filter(|key| !key.starts_with("x-"));
    let entries: Vec<_> = statuses.map(|status| format!("{name} {status}")).collect();
    match listing(entries.iter().map(String::as_str)) {
        entries if entries.is_empty() => entries,
        entries => format!("; its responses are {entries}"),
    }
}
