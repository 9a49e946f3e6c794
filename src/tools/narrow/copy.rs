//! Copies subschemas from their source, so that they can stand in another document.
//!
//! The IR tells which values are subschemas and where each reference leads. References are rewritten to
//! point at definitions, and what only served the old ones is left out.

use foldhash::HashMap;
use tapeline_ir::budget::Budget;
use tapeline_ir::keyword::{self, Class};
use tapeline_ir::source::{self, Data, Json, Member, SourceId, Values};
use tapeline_ir::stack::recurse;
use tapeline_ir::{BuildError, Result};
use tapeline_ir::{Check, Ir, NodeId, pointer};

use super::names::Names;
use super::too_large;
use crate::Draft;
use crate::compiled::Compiled;

pub(super) struct Copier<'a> {
    ir: &'a Ir<'a>,
    make: Values<'a>,
    draft: Draft,
    documents: Documents<'a>,
    pub(super) names: Names<'a>,
    copies: HashMap<NodeId, Json<'a>>,
    /// What the pointers to subschemas may still take. A long key is in those of all that lies below it.
    path_bytes: Budget,
}

/// The schema's documents, parsed again as they are needed.
pub(super) struct Documents<'a> {
    schema: &'a Compiled,
    make: Values<'a>,
    parsed: HashMap<SourceId, &'a Json<'a>>,
}

/// The nodes that a schema object applies, by the address of their source.
type Children<'a> = HashMap<*const Json<'a>, NodeId>;

impl<'a> Documents<'a> {
    pub(super) fn new(schema: &'a Compiled, make: Values<'a>) -> Self {
        Self { schema, make, parsed: HashMap::default() }
    }

    pub(super) fn top(&mut self, id: SourceId) -> Result<&'a Json<'a>> {
        if let Some(&top) = self.parsed.get(&id) {
            return Ok(top);
        }
        let (source, options) = (self.schema.sources.get(id), &self.schema.options);
        let top =
            source::parse(self.make.0, source, options.front_end.syntax, &options.front_end.limits)
                .map(|(top, _)| top);
        let top = &*self.make.0.alloc(top.map_err(|error| BuildError::syntax(id, error))?);
        self.parsed.insert(id, top);
        Ok(top)
    }
}

impl<'a> Copier<'a> {
    pub(super) fn new(ir: &'a Ir<'a>, mut documents: Documents<'a>, draft: Draft) -> Result<Self> {
        const LEAST_PATH_BYTES: usize = 1 << 22;
        let make = documents.make;
        let most = documents.schema.limits().schema_bytes().saturating_mul(4);
        let path_bytes = Budget::new(most.max(LEAST_PATH_BYTES));
        let names = Names::new(make, documents.top(SourceId::ROOT)?, draft);
        Ok(Self { ir, make, draft, documents, names, copies: HashMap::default(), path_bytes })
    }

    /// The copy of a node that the author wrote.
    pub(super) fn copy(&mut self, id: NodeId) -> Result<Json<'a>> {
        if let Some(&copy) = self.copies.get(&id) {
            return Ok(copy);
        }
        let source = self.source(id)?;
        let copy = source
            .as_object()
            .map_or(Ok(*source), |members| recurse(|| self.object(id, members)))?;
        self.copies.insert(id, copy);
        Ok(copy)
    }

    /// The value of a `$ref` to `id`, which becomes a definition.
    pub(super) fn reference(&mut self, id: NodeId) -> Result<Json<'a>> {
        if !self.names.has(id) {
            let path = self.path(id)?;
            self.names.define(&self.ir[id], id, &path);
        }
        Ok(self.names.reference(id))
    }

    fn path(&mut self, id: NodeId) -> Result<String> {
        let path = self.ir[id].origin.pointer();
        self.path_bytes.spend(path.len()).map_err(too_large)?;
        Ok(path)
    }

    fn source(&mut self, id: NodeId) -> Result<&'a Json<'a>> {
        let origin = self.ir[id].origin;
        let (top, path) = (self.documents.top(origin.source)?, self.path(id)?);
        let found =
            pointer::parse(&path).unwrap_or_default().iter().try_fold(top, |json, token| {
                json.get(token).or_else(|| json.as_array()?.get(pointer::index(token)?))
            });
        found.ok_or_else(|| {
            BuildError::unsupported(origin, "this subschema cannot be copied from its document")
        })
    }

    fn object(&mut self, id: NodeId, members: &'a [Member<'a>]) -> Result<Json<'a>> {
        let (node, mut children, mut targets) = (self.ir[id], Children::default(), Vec::new());
        for rule in node.rules {
            if let Check::Ref(target) = rule.check {
                targets.push(self.reference(target)?);
                continue;
            }
            for child in rule.check.in_place().into_iter().chain(rule.check.nested()) {
                children.insert(self.source(child)?, child);
            }
        }
        let hides_siblings = self.draft <= Draft::Draft7 && !targets.is_empty();
        let (mut copy, mut targets) = (Vec::new(), targets.into_iter());
        let mut reference = targets.next();
        for Member { key, value, .. } in members {
            let is_applied = children.contains_key(&std::ptr::from_ref(value));
            let may_be_unused = hides_siblings
                || matches!(*key, "then" | "else" | "additionalItems" | "contentSchema");
            match *key {
                _ if self.is_reference(key) => {
                    copy.extend(reference.take().map(|target| ("$ref", target)))
                }
                _ if self.is_identifier_or_definitions(key) => {}
                _ if may_be_unused && !is_applied && mentions_references(value) => {}
                _ => copy.push((*key, self.value(value, &children)?)),
            }
        }
        // Dynamic references are resolved by now, and an object has room for one `$ref`.
        targets
            .for_each(|target| self.add_to_all_of(&mut copy, self.make.object([("$ref", target)])));
        Ok(self.make.object(copy))
    }

    /// The value of a keyword: a subschema, an array or object of subschemas, or data.
    fn value(&mut self, value: &'a Json<'a>, children: &Children<'a>) -> Result<Json<'a>> {
        let make = self.make;
        let mut copied = |json: &'a Json<'a>| match children.get(&std::ptr::from_ref(json)) {
            Some(&child) => self.copy(child),
            None => Ok(*json),
        };
        match (value.data, value.as_object()) {
            _ if children.contains_key(&std::ptr::from_ref(value)) => copied(value),
            (Data::Array(elements), _) => {
                Ok(make.array(elements.iter().map(copied).collect::<Result<Vec<_>, _>>()?))
            }
            (_, Some(members)) => {
                let members = members.iter().map(|member| Ok((member.key, copied(&member.value)?)));
                Ok(make.object(members.collect::<Result<Vec<_>>>()?))
            }
            _ => Ok(*value),
        }
    }

    fn add_to_all_of(&self, members: &mut Vec<(&'a str, Json<'a>)>, part: Json<'a>) {
        let own =
            members.iter().position(|member| member.0 == "allOf").map(|at| members.remove(at).1);
        let own = own.and_then(|parts| parts.as_array()).unwrap_or_default();
        members.push(("allOf", self.make.array(own.iter().copied().chain([part]))));
    }

    fn is_reference(&self, key: &str) -> bool {
        Class::of(key) == Some(Class::Reference) && self.has_keyword(key)
    }

    /// Whether `key` only makes a resource or a target.
    fn is_identifier_or_definitions(&self, key: &str) -> bool {
        // In the later drafts, `id` is a key like any other.
        matches!(Class::of(key), Some(Class::Identifier | Class::Definitions))
            && (key != "id" || self.has_keyword(key))
    }

    fn has_keyword(&self, key: &str) -> bool {
        keyword::definition(key).is_some_and(|known| known.is_in(self.draft))
    }
}

/// Whether a subschema that applies to nothing may hold a reference, which would dangle in the copy.
fn mentions_references(unused: &Json<'_>) -> bool {
    let text = unused.to_string();
    Class::Reference.names().any(|name| text.contains(&format!("\"{name}\"")))
}
