//! Puts a narrowed schema together from copies, in the draft that they are written in.

use foldhash::{HashMap, HashSet};
use tapeline_ir::Result;
use tapeline_ir::budget::Budget;
use tapeline_ir::keyword::draft_uri;
use tapeline_ir::source::{Data, Json, SourceId, Values};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Check, Ir, NodeId, Rule, Test};

use super::copy::{Copier, Documents};
use super::{Narrowed, too_large};
use crate::Draft;
use crate::compiled::Compiled;

/// A larger part is defined once if it is used twice, or references that double would double the text.
const MOST_REPEATED_BYTES: usize = 1024;
/// So many levels of joins make a definition, so that a long chain of references nests no deeper.
const MOST_NESTING: usize = 24;
/// A subschema is copied both where it stands and for each target around or in it.
const MOST_GROWTH: usize = 4;

struct Assembler<'a> {
    ir: &'a Ir<'a>,
    make: Values<'a>,
    draft: Draft,
    copier: Copier<'a>,
    /// The nodes from this index on were made by stepping.
    first_made: usize,
    /// The parts that several joins have.
    shared: HashSet<NodeId>,
    parts: HashMap<NodeId, Part<'a>>,
    bytes: Budget,
}

#[derive(Clone, Copy)]
struct Part<'a> {
    json: Json<'a>,
    /// Roughly, the length of its text.
    bytes: usize,
    nesting: usize,
}

/// The document of `narrowed`, which `is_whole` if no step was taken.
pub(super) fn write<'a>(
    schema: &'a Compiled,
    narrowed: &'a Narrowed<'a>,
    draft: Draft,
    make: Values<'a>,
    is_whole: bool,
) -> Result<Json<'a>> {
    let mut documents = Documents::new(schema, make);
    let stands_alone =
        schema.sources.iter().count() == 1 && schema.options.front_end.entry.is_none();
    let document = match is_whole && stands_alone {
        true => *documents.top(SourceId::ROOT)?,
        false => {
            Assembler::new(schema, &narrowed.ir, documents, draft, make)?.document(narrowed)?
        }
    };
    let is_implied = draft == Draft::Draft2020_12 || document.get("$schema").is_some();
    if is_implied || document.as_bool().is_some() {
        return Ok(document);
    }
    let declaration = ("$schema", make.string(draft_uri(draft)));
    Ok(make.object([declaration].into_iter().chain(members(document))))
}

impl<'a> Assembler<'a> {
    fn new(
        schema: &'a Compiled,
        ir: &'a Ir<'a>,
        documents: Documents<'a>,
        draft: Draft,
        make: Values<'a>,
    ) -> Result<Self> {
        let (copier, first_made) = (Copier::new(ir, documents, draft)?, schema.ir().node_count());
        let bytes = Budget::new(schema.limits().schema_bytes().saturating_mul(MOST_GROWTH));
        let (shared, parts) = Default::default();
        Ok(Self { ir, make, draft, copier, first_made, shared, parts, bytes })
    }

    fn document(mut self, narrowed: &Narrowed<'a>) -> Result<Json<'a>> {
        self.find_shared(narrowed.root);
        let (root, ifc) = (self.part(narrowed.root)?.json, narrowed.ifc(self.make));
        let mut definitions = Vec::new();
        while let Some(&(name, id)) = self.copier.names.defined.get(definitions.len()) {
            definitions.push((name, self.part(id)?.json));
        }
        if ifc.is_none() && definitions.is_empty() {
            return Ok(root);
        }
        let mut top: Vec<_> = match self.draft <= Draft::Draft7 && root.get("$ref").is_some() {
            true => vec![("allOf", self.make.array([root]))],
            false => members(root).collect(),
        };
        if let Some(ifc) = ifc {
            top.retain(|member| member.0 != "ifc");
            top.push(("ifc", ifc));
        }
        if !definitions.is_empty() {
            top.push((self.copier.names.keyword, self.make.object(definitions)));
        }
        Ok(self.make.object(top))
    }

    fn find_shared(&mut self, root: NodeId) {
        let (mut left, mut seen) = (vec![root], HashSet::default());
        while let Some(id) = left.pop() {
            if !seen.insert(id) {
                self.shared.insert(id);
            } else if id.index() >= self.first_made {
                left.extend(self.ir[id].children());
            }
        }
    }

    fn part(&mut self, id: NodeId) -> Result<Part<'a>> {
        if let Some(&part) = self.parts.get(&id) {
            return Ok(part);
        }
        let node = &self.ir[id];
        let part = match node.checks().next() {
            _ if id.index() < self.first_made => Part {
                json: self.copier.copy(id)?,
                bytes: node.origin.span.range().len(),
                nesting: 0,
            },
            Some(Check::AllOf(ids)) => recurse(|| self.join("allOf", ids))?,
            Some(Check::AnyOf(ids)) => recurse(|| self.join("anyOf", ids))?,
            Some(&Check::Test(Test::Enum(values))) => {
                Part::of(self.make.object([("enum", Data::Array(values).into())]))
            }
            check => Part::of(Data::Bool(check.is_none()).into()),
        };
        // Paid for before a join reads it. A join itself is paid for by its parts.
        if id.index() < self.first_made
            || matches!(node.rules, [Rule { check: Check::Test(_), .. }])
        {
            self.spend(part.bytes)?;
        }
        self.parts.insert(id, part);
        Ok(part)
    }

    /// Subschemas that stand in different places may be equal, which only their copies show.
    fn join(&mut self, keyword: &'a str, ids: &[NodeId]) -> Result<Part<'a>> {
        let (mut parts, mut seen) = (Vec::new(), HashSet::default());
        for &id in ids {
            let part = self.part_in_join(id)?;
            parts.extend(seen.insert(part.json).then_some(part));
        }
        if let [only] = parts[..] {
            return Ok(only);
        }
        let list = self.make.array(parts.iter().map(|part| part.json));
        let inner_bytes: usize = parts.iter().map(|part| part.bytes).sum();
        Ok(Part {
            json: self.make.object([(keyword, list)]),
            bytes: r#"{"":[]}"#.len() + keyword.len() + inner_bytes,
            nesting: 1 + parts.iter().map(|part| part.nesting).max().unwrap_or(0),
        })
    }

    fn part_in_join(&mut self, id: NodeId) -> Result<Part<'a>> {
        let is_repeated = self.parts.contains_key(&id);
        let part = self.part(id)?;
        if part.nesting >= MOST_NESTING
            || (part.bytes > MOST_REPEATED_BYTES && self.shared.contains(&id))
        {
            let reference = Part::of(self.make.object([("$ref", self.copier.reference(id)?)]));
            return self.spend(reference.bytes).map(|()| reference);
        }
        if is_repeated {
            self.spend(part.bytes)?;
        }
        // Draft 4 has no boolean schemas, and no join has `false`.
        let needs_object = self.draft == Draft::Draft4 && part.json.as_bool().is_some();
        Ok(if needs_object { Part::of(self.make.object([])) } else { part })
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes.spend(bytes).map_err(too_large)
    }
}

impl<'a> Part<'a> {
    fn of(json: Json<'a>) -> Self {
        Self { json, bytes: json.to_string().len(), nesting: 0 }
    }
}

/// The members of a schema object; nothing for `true`.
fn members(schema: Json<'_>) -> impl Iterator<Item = (&str, Json<'_>)> {
    schema.as_object().unwrap_or_default().iter().map(|member| (member.key, member.value))
}
