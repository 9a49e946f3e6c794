//! Resolves `$ref`, `$dynamicRef` and `$recursiveRef` to the subschemas that they name.

use std::borrow::Cow;

use tapeline_ir::BuildError;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::keyword::Keyword;
use tapeline_ir::source::{Located, Origin, uri};
use tapeline_ir::wording::{Quoted, closest, did_you_mean, suggestion};
use tapeline_ir::{Check, NodeId, RuleKind, pointer};

use super::Reader;
use super::dialect::Flavor;
use super::documents::Wanted;
use super::object::{Entry, Object};
use super::registry::{Place, Resource, ResourceId};
use crate::Result;

/// Where a reference leads, before any dynamic scope is considered.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) place: Place<'a>,
    /// The name of the dynamic anchor that it was found by.
    dynamic_anchor: Option<&'a str>,
}

impl<'a> From<Place<'a>> for Target<'a> {
    fn from(place: Place<'a>) -> Self {
        Self { place, dynamic_anchor: None }
    }
}

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn reference(
        &mut self,
        object: &mut Object<'a>,
        keyword: Keyword,
        entry: Entry<'a>,
    ) -> Result<()> {
        let text = entry.value.expect_str()?;
        let Some(target) = self.follow(text, object, entry.value.origin)? else { return Ok(()) };
        let anchor = match keyword {
            Keyword::DynamicRef => target.dynamic_anchor,
            Keyword::RecursiveRef => self.is_recursive_anchor(target.place).then_some(""),
            _ => None,
        };
        if let Some(anchor) = anchor.filter(|_| self.is_lowering()) {
            self.dynamic.note_reference(entry.value.origin, anchor);
        }
        let node = self.referred_node(target.place, entry.name);
        let kind = if keyword == Keyword::Ref { RuleKind::Plain } else { RuleKind::DynamicRef };
        object.add_as(kind, Check::Ref(node), entry);
        Ok(())
    }

    /// The node of a subschema that is used from elsewhere.
    pub(super) fn referred_node(&mut self, place: Place<'a>, keyword: &'a str) -> NodeId {
        self.reach(place.resource);
        self.node(place, keyword)
    }

    /// The target of the reference `text` in `object`, unless it does not matter or is not known yet.
    pub(super) fn follow(
        &mut self,
        text: &'a str,
        object: &Object<'a>,
        at: Origin<'a>,
    ) -> Result<Option<Target<'a>>> {
        let from = object.place.resource;
        if !object.is_linted {
            return Ok(None);
        }
        if let Some(&target) = self.targets.get(&(from, text)) {
            return Ok(Some(target));
        }
        let Some(target) = self.resolve(text, from, at)? else {
            self.postpone(self.no_document(text, from, at));
            return Ok(None);
        };
        let is_by_id = !text.contains("#/") && text != "#";
        if is_by_id && self.registry.ambiguous.contains(&target.place.schema.address()) {
            self.cx.warn(
                at,
                format!("{} names several schemas; only the first is checked", Quoted(text)),
            );
        }
        self.targets.insert((from, text), target);
        Ok(Some(target))
    }

    /// The target of the reference `text`, or `None` if its document is nowhere to be found.
    pub(super) fn resolve(
        &mut self,
        text: &'a str,
        from: ResourceId,
        at: Origin<'a>,
    ) -> Result<Option<Target<'a>>> {
        let (written, fragment) = uri::split_fragment(text);
        let resource = match written {
            "" => Some(self.registry.base(from)),
            _ if self.flavor == Flavor::TypeBox => {
                return self.find_name(text, from, at).map(|place| Some(place.into()));
            }
            _ => self.resource(written, from, at)?,
        };
        let Some(resource) = resource else { return Ok(None) };
        let decoded = self.decoded(fragment);
        if !decoded.is_empty() && !decoded.starts_with('/') {
            return self.find_anchor(resource, decoded).map(Some).map_err(|why| {
                let by_id = self.hidden_by_id(text, from);
                unresolved(
                    text,
                    by_id.or_else(|| self.anchor_under_id(resource, decoded)).unwrap_or(why),
                    at,
                )
            });
        }
        // People write keys that have a `%` as they are.
        let is_literal = decoded != fragment && self.is_pointer_into(resource, fragment);
        let pointer =
            if is_literal && !self.is_pointer_into(resource, decoded) { fragment } else { decoded };
        let place = self.pointed(resource, pointer, text, at).map_err(|error| {
            self.hidden_by_id(text, from).map_or(error, |why| unresolved(text, why, at))
        })?;
        Ok(Some(place.into()))
    }

    pub(super) fn decoded(&self, fragment: &'a str) -> &'a str {
        match fragment.contains('%').then(|| uri::decode(fragment)).flatten() {
            Some(Cow::Owned(text)) => self.cx.arena.alloc_str(&text),
            _ => fragment,
        }
    }

    /// The schema that `pointer`, which was written as `text`, names from the top of `resource`.
    pub(super) fn pointed(
        &mut self,
        resource: ResourceId,
        pointer: &str,
        text: &str,
        at: Origin<'_>,
    ) -> Result<Place<'a>> {
        let mut place = self.registry.top(resource);
        // `#/` names the empty key, but where there is none its author meant the top.
        let means_top = pointer == "/" && place.schema.json.get("").is_none();
        let tokens = tokens(if means_top { "" } else { pointer }, at)?;
        for (depth, token) in tokens.iter().enumerate() {
            let Some(next) = place.schema.step(token) else {
                return Err(unresolved(
                    text,
                    describe_missing_token(place.schema, &tokens[..depth], token),
                    at,
                ));
            };
            place = self.registry.place(next, place.resource);
        }
        if place.schema.as_object().is_none() && place.schema.as_bool().is_none() {
            let found = place.schema.type_name();
            let message = format!("{} refers to {found}, which is not a schema", Quoted(text));
            return Err(BuildError::invalid(at, message));
        }
        Ok(place)
    }

    pub(super) fn no_document(
        &self,
        text: &'a str,
        from: ResourceId,
        at: Origin<'_>,
    ) -> BuildError {
        if let Some(why) = self.hidden_by_id(text, from) {
            return unresolved(text, why, at);
        }
        let written = uri::split_fragment(text).0;
        let base = self.registry[from].uri;
        let why = match self.beside_urn(base, written, at).or_else(|| uri::resolve(base, written)) {
            _ if self.is_pointer_into(from, written) => {
                format!("did you mean {}?", Quoted(&format!("#/{}", text.trim_start_matches('/'))))
                    .into()
            }
            Some(uri) => self.describe_missing(&uri),
            None => "it is not a URI reference".into(),
        };
        unresolved(text, why, at)
    }

    /// Says that no document has `uri`, and what to do about it.
    pub(super) fn describe_missing(&self, uri: &str) -> Message {
        if let Some(path) = self.cx.loader.mapped_path(uri) {
            return format!(
                "it is mapped to {}, which is no file",
                Quoted(&path.display().to_string())
            )
            .into();
        }
        let is_beside_text = uri.starts_with(uri::TEXT_ROOT.trim_end_matches("schema"));
        match uri::to_path(uri) {
            Some(path) if self.cx.options.from_file => {
                format!("there is no file {}", Quoted(&path.display().to_string())).into()
            }
            path if path.is_some() || is_beside_text => {
                "a schema given as text reads no files; supply the document as a resource".into()
            }
            _ => Message::advising(
                format!("no document has the URI {}, and nothing is fetched", Quoted(uri)),
                Advice::Resource,
            ),
        }
    }

    /// Whether `path` is a pointer into `resource`, with or without its first `/`.
    pub(super) fn is_pointer_into(&self, resource: ResourceId, path: &str) -> bool {
        let pointer = format!("/{}", path.trim_start_matches('/'));
        let step = |value: Located<'a>, token: &Cow<'_, str>| value.step(token);
        let root = self.registry[resource].root;
        pointer::parse(&pointer).is_some_and(|tokens| tokens.iter().try_fold(root, step).is_some())
    }

    fn resource(
        &mut self,
        written: &str,
        from: ResourceId,
        at: Origin<'a>,
    ) -> Result<Option<ResourceId>> {
        let Resource { uri: base, dialect, .. } = self.registry[from];
        let Some(mut uri) = self.absolute(base, written, at)? else { return Ok(None) };
        if let Some(beside) = self.beside_urn(base, written, at)
            && self.known_resource(&uri, dialect)?.is_none()
        {
            uri = beside;
        }
        let referrer = self.registry[self.registry.outermost(from)].uri;
        self.find_resource(Wanted { uri: &uri, written, referrer, at }, dialect)
    }

    fn find_anchor(&self, resource: ResourceId, name: &'a str) -> Result<Target<'a>, String> {
        let Some(anchor) = self.registry.anchor(resource, name) else {
            let hint = if self.is_pointer_into(resource, name) {
                did_you_mean(Some(&format!("#/{name}")))
            } else {
                suggestion(name, self.registry.anchor_names(resource))
            };
            return Err(format!("there is no anchor {}{hint}", Quoted(name)));
        };
        Ok(Target { place: anchor.place, dynamic_anchor: anchor.is_dynamic.then_some(name) })
    }

    fn is_recursive_anchor(&self, place: Place<'a>) -> bool {
        let anchor = self.registry.anchor(place.resource, "");
        anchor.is_some_and(|anchor| anchor.place.schema.address() == place.schema.address())
    }
}

pub(super) fn tokens<'p>(pointer: &'p str, at: Origin<'_>) -> Result<Vec<Cow<'p, str>>> {
    let why = "a \"~\" in a pointer must be written \"~0\"";
    pointer::parse(pointer).ok_or_else(|| unresolved(pointer, why, at))
}

pub(super) fn unresolved(text: &str, why: impl Into<Message>, at: Origin<'_>) -> BuildError {
    BuildError::unresolved(at, why.into().after(format!("cannot resolve {}: ", Quoted(text))))
}

/// Says that `value`, which `path` led to, has nothing at `token`.
pub(super) fn describe_missing_token(
    value: Located<'_>,
    path: &[Cow<'_, str>],
    token: &str,
) -> String {
    let mut reached = String::from("#");
    path.iter().for_each(|token| pointer::push(&mut reached, token));
    let renamed = match token {
        "$defs" => Some("definitions"),
        "definitions" => Some("$defs"),
        _ => None,
    };
    let keys = value.as_object().unwrap_or_default().iter().map(|member| member.key);
    let near = renamed.filter(|key| value.json.get(key).is_some()).or_else(|| closest(token, keys));
    format!("{} has no {}{}", Quoted(&reached), Quoted(token), did_you_mean(near))
}
