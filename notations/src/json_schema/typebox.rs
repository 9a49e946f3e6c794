//! Serialized TypeBox: types that no JSON value has, and references by plain name.
//!
//! Each schema that binds a name becomes a resource with its document's URI, which makes the chain of
//! outer resources the lexical scope.

use tapeline_ir::BuildError;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::{Json, Located, Origin, uri};
use tapeline_ir::wording::{Quoted, listing, suggestion};
use tapeline_ir::{Draft, NodeId, Test, Types, format};

use super::Reader;
use super::dialect::{Dialect, Flavor};
use super::entry::{definitions, start_of};
use super::object::{Entry, Object};
use super::reference::unresolved;
use super::registry::{Place, ResourceId};
use crate::{Lowering, Result};

/// Lowers `document`, or the member `entry` of its `$defs`.
pub(crate) fn lower_typebox<'a>(
    cx: &mut Lowering<'a, '_>,
    document: Located<'a>,
    entry: Option<&str>,
) -> Result<NodeId> {
    if entry.is_none() && matches!(document.as_object(), Some([only]) if only.key == "$defs") {
        let members = listing(definitions(document).map(|(name, _)| name));
        let message = format!("a module needs an entry; its members are {members}");
        return Err(BuildError::unresolved(start_of(document), message));
    }
    let dialect = Dialect::new(Draft::Draft2020_12, Flavor::TypeBox);
    let mut reader = Reader::new(cx, dialect.flavor);
    let top = reader.registry.add(uri::TEXT_ROOT, document, dialect, None);
    reader.index(top, vec![document])?;
    let entry = reader.entry(top, entry)?;
    reader.lower(top, entry)
}

/// The JSON types of a `type` that only TypeBox has.
pub(crate) fn typebox_type(name: &str) -> Option<Types> {
    match name {
        "RegExp" => Some(Types::STRING),
        "undefined" | "void" | "bigint" | "symbol" | "Date" | "Uint8Array" | "Promise" => {
            Some(Types::NONE)
        }
        "Function" | "function" | "Constructor" | "constructor" => Some(Types::NONE),
        "Iterator" | "AsyncIterator" => Some(Types::NONE),
        _ => None,
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// Reads what makes `object` special to TypeBox, and says whether its keywords count.
    pub(super) fn read_typebox(&mut self, object: &mut Object<'a>) -> Result<bool> {
        let schema = object.place.schema;
        if let Some(checks) = schema.get("~refine") {
            let message = "the check of a Refine is code, which is never run";
            return Err(BuildError::unsupported(checks.origin, message));
        }
        let Some(kind) = object.get("type") else {
            let operator = object.raw("target").and_then(Json::as_str);
            return match operator.filter(|_| object.raw("parameters").is_some()) {
                None => Ok(true),
                Some(name) => {
                    let message = format!(
                        "the operator {} was never evaluated: serialize the result of `Import`",
                        Quoted(name)
                    );
                    Err(BuildError::unsupported(schema.origin, message))
                }
            };
        };
        match kind.value.as_str().and_then(typebox_type) {
            Some(_) if kind.value.as_str() == Some("Date") => {
                self.date(object, kind);
                Ok(false)
            }
            Some(Types::NONE) => {
                object.add(Test::Never, kind);
                Ok(false)
            }
            Some(_) => self.regular_expression(object).map(|()| true),
            None => Ok(true),
        }
    }

    /// Opens the scope that starts at `schema`, if one does, and notes the name that it has.
    pub(super) fn index_scope(
        &mut self,
        schema: Located<'a>,
        outer: ResourceId,
        is_top: bool,
    ) -> Place<'a> {
        let resource = match !is_top
            && (id_of(schema).is_some() || schema.json.get("$defs").is_some())
        {
            true => {
                self.registry.add(uri::TEXT_ROOT, schema, self.registry[outer].dialect, Some(outer))
            }
            false => outer,
        };
        let place = Place { schema, resource };
        if let Some(id) = id_of(schema) {
            self.first_ids.entry(id).or_insert(place);
            self.registry.names.entry(schema.address()).or_insert(id);
        }
        place
    }

    /// The schema that `name` stands for in the scope `from`.
    pub(super) fn find_name(
        &self,
        name: &str,
        from: ResourceId,
        at: Origin<'a>,
    ) -> Result<Place<'a>> {
        let bound = self.registry.outward(from).find_map(|scope| {
            let top = self.registry.top(scope);
            let member = || Some(self.registry.place(top.schema.get("$defs")?.get(name)?, scope));
            if id_of(top.schema) == Some(name) { Some(top) } else { member() }
        });
        bound.or_else(|| self.first_ids.get(name).copied()).ok_or_else(|| {
            let mut names: Vec<_> = self.registry.names.values().copied().collect();
            names.sort_unstable();
            unresolved(name, format!("no schema has this name{}", suggestion(name, names)), at)
        })
    }

    fn date(&mut self, object: &mut Object<'a>, kind: Entry<'a>) {
        let Some(format) =
            format::standard("date-time").filter(|_| self.cx.options.dates_as_strings)
        else {
            if self.is_lowering() {
                self.cx.warn(
                    kind.value.origin,
                    Message::advising("no JSON value is a Date", Advice::DatesAsStrings),
                );
            }
            return object.add(Test::Never, kind);
        };
        object.add(Test::Type(Types::STRING), kind);
        object.add(Test::Format(self.cx.standard_format(format)), kind);
        for (name, value) in object.place.schema.members() {
            match name {
                "title" | "description" | "deprecated" => {
                    object.annotate(Entry { name, value }, Types::ALL)
                }
                _ if name.ends_with("Timestamp") && self.is_lowering() => {
                    self.cx.warn(
                        value.origin,
                        format!("{} is not checked on a date that is a string", Quoted(name)),
                    );
                }
                _ => {}
            }
        }
    }

    fn regular_expression(&mut self, object: &mut Object<'a>) -> Result<()> {
        let schema = object.place.schema;
        let value = schema.get("source");
        let value = value
            .ok_or_else(|| BuildError::invalid(schema.origin, "a RegExp needs a \"source\""))?;
        let flags = schema.get("flags").map_or(Ok(Flags::JAVASCRIPT), flags)?;
        let pattern = self.cx.pattern(value.expect_str()?, flags, value.origin)?;
        object.add(Test::Pattern(pattern), Entry { name: "source", value });
        Ok(())
    }
}

fn id_of<'a>(schema: Located<'a>) -> Option<&'a str> {
    schema.json.get("$id")?.as_str()
}

fn flags(letters: Located<'_>) -> Result<Flags> {
    let text = letters.expect_str()?;
    if let Some(flag) = text.chars().find(|&flag| !"imsugd".contains(flag)) {
        let message = format!("the regular expression flag {flag:?} is not supported");
        return Err(BuildError::unsupported(letters.origin, message));
    }
    let [ignore_case, multiline, dot_all] = ['i', 'm', 's'].map(|flag| text.contains(flag));
    Ok(Flags { ignore_case, multiline, dot_all, ..Flags::JAVASCRIPT })
}
