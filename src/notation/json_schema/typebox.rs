//! Serialized TypeBox: types that no JSON value has, and references by plain name.
//!
//! Each schema that binds a name becomes a resource with its document's URI, which makes the chain of
//! outer resources the lexical scope. Builder source yields trees that share subtrees, so one value may
//! stand in several scopes.

use foldhash::{HashMap, HashSet};

use super::Reader;
use super::dialect::{Dialect, Flavor};
use super::entry::{definitions, start_of};
use super::object::{Entry, Object};
use super::reference::{suggestion, unresolved};
use super::registry::{Place, ResourceId, subschemas};
use crate::Draft;
use crate::diagnostic::Fault;
use crate::ir::{NodeId, Test, Types};
use crate::notation::Lowering;
use crate::pattern::Flags;
use crate::source::{Json, Located, Origin, uri};
use crate::wording::{Quoted, closest, listing};

/// Lowers `document`, or the member `entry` of its `$defs`.
pub(crate) fn lower_typebox<'a>(
    cx: &mut Lowering<'a, '_>,
    document: Located<'a>,
    entry: Option<&str>,
) -> Result<NodeId, Fault> {
    if entry.is_none() && matches!(document.as_object(), Some([only]) if only.key == "$defs") {
        let members = listing(definitions(document).map(|(name, _)| name));
        let message = format!("a module needs an entry; its members are {members}");
        return Err(Fault::unresolved(start_of(document), message));
    }
    let dialect = Dialect::new(Draft::Draft2020_12, Flavor::TypeBox);
    let mut reader = Reader::new(cx, dialect);
    let top = reader.registry.add(uri::TEXT_ROOT, document, dialect, None);
    reader.index_names(top);
    let entry = reader.entry(top, entry)?;
    reader.lower(top, entry)
}

#[derive(Default)]
pub(super) struct Names<'a> {
    /// The text of every `$ref`.
    used: HashSet<&'a str>,
    /// The first schema with each `$id`.
    first: HashMap<&'a str, Place<'a>>,
    /// Scopes, by the address of the schema that opens them and the scope around it.
    scopes: HashMap<(usize, ResourceId), ResourceId>,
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
    pub(super) fn read_typebox(&mut self, object: &mut Object<'a>) -> Result<bool, Fault> {
        let schema = object.place.schema;
        self.cx.check_growth("shared schemas", schema.origin)?;
        let Some(kind) = object.get("type") else {
            let operator = object.raw("target").and_then(Json::as_str);
            return match operator.filter(|_| object.raw("parameters").is_some()) {
                None => Ok(true),
                Some(name) => {
                    let message = format!(
                        "the operator {} was never evaluated: serialize the result of `Import`",
                        Quoted(name)
                    );
                    Err(Fault::unsupported(schema.origin, message))
                }
            };
        };
        match kind.value.as_str().and_then(typebox_type) {
            Some(Types::NONE) => {
                object.add(Test::Never, kind);
                Ok(false)
            }
            Some(_) => self.regular_expression(object).map(|()| true),
            None => Ok(true),
        }
    }

    /// The place of `schema` in the scope `outer`.
    pub(super) fn scoped(&mut self, schema: Located<'a>, outer: ResourceId) -> Place<'a> {
        let is_used = id_of(schema).is_some_and(|id| self.typebox.used.contains(id));
        if !is_used && schema.json.get("$defs").is_none() {
            return Place { schema, resource: outer };
        }
        let open = || self.registry.add(uri::TEXT_ROOT, schema, self.default_dialect, Some(outer));
        let resource = *self.typebox.scopes.entry((schema.address(), outer)).or_insert_with(open);
        Place { schema, resource }
    }

    /// The schema that `name` stands for in the scope `from`.
    pub(super) fn find_name(
        &mut self,
        name: &str,
        from: ResourceId,
        at: Origin<'a>,
    ) -> Result<Place<'a>, Fault> {
        let bound = self.registry.outward(from).find_map(|scope| {
            let root = self.registry[scope].root;
            let member = || root.get("$defs")?.get(name).map(Some);
            Some((scope, if id_of(root) == Some(name) { None } else { member()? }))
        });
        match bound {
            Some((scope, None)) => Ok(self.registry.top(scope)),
            Some((scope, Some(member))) => Ok(self.scoped(member, scope)),
            None => self.typebox.first.get(name).copied().ok_or_else(|| {
                let mut names: Vec<_> = self.registry.names.values().copied().collect();
                names.sort_unstable();
                unresolved(
                    name,
                    &format!("no schema has this name{}", suggestion(closest(name, names))),
                    at,
                )
            }),
        }
    }

    fn index_names(&mut self, top: ResourceId) {
        self.visit_each(top, |reader, place| {
            reader.typebox.used.extend(place.schema.json.get("$ref").and_then(Json::as_str));
        });
        // The scopes of the first pass were opened before it was known which names matter.
        self.typebox.scopes.clear();
        self.visit_each(top, |reader, place| {
            reader.index_anchors(place);
            if let Some(id) = id_of(place.schema) {
                reader.typebox.first.entry(id).or_insert(place);
                reader.registry.names.entry(place.schema.address()).or_insert(id);
            }
        });
    }

    /// Visits each schema once, in the order of the document.
    fn visit_each(&mut self, top: ResourceId, visit: impl Fn(&mut Self, Place<'a>)) {
        let (mut left, mut seen) = (vec![self.registry.top(top)], HashSet::default());
        while let Some(place) = left.pop() {
            visit(self, place);
            let first = left.len();
            for (name, schema) in subschemas(place.schema, self.default_dialect) {
                if seen.insert(schema.address()) {
                    self.registry.names.extend(name.map(|name| (schema.address(), name)));
                    left.push(self.scoped(schema, place.resource));
                }
            }
            left[first..].reverse();
        }
    }

    fn regular_expression(&mut self, object: &mut Object<'a>) -> Result<(), Fault> {
        let schema = object.place.schema;
        let value = schema.get("source");
        let value =
            value.ok_or_else(|| Fault::invalid(schema.origin, "a RegExp needs a \"source\""))?;
        let flags = schema.get("flags").map_or(Ok(Flags::default()), flags)?;
        let pattern = self.cx.pattern(value.expect_str()?, flags, value.origin)?;
        object.add(Test::Pattern(pattern), Entry { name: "source", value });
        Ok(())
    }
}

fn id_of<'a>(schema: Located<'a>) -> Option<&'a str> {
    schema.json.get("$id")?.as_str()
}

fn flags(letters: Located<'_>) -> Result<Flags, Fault> {
    let text = letters.expect_str()?;
    if let Some(flag) = text.chars().find(|&flag| !"imsugd".contains(flag)) {
        let message = format!("the regular expression flag {flag:?} is not supported");
        return Err(Fault::unsupported(letters.origin, message));
    }
    let [ignore_case, multiline, dot_all] = ['i', 'm', 's'].map(|flag| text.contains(flag));
    Ok(Flags { ignore_case, multiline, dot_all })
}
