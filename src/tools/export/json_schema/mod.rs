//! Writes a graph as JSON Schema 2020-12.

mod applicators;
mod assertions;
mod exactness;
mod keywords;
pub(crate) mod pretty;

use bumpalo::Bump;
use foldhash::HashMap;
use tapeline_ir::keyword::{Class, draft_uri};
use tapeline_ir::source::Warnings;
use tapeline_ir::source::{Data, Json, Sources, Values, uri};
use tapeline_ir::{Annotation, Check, Draft, Ir, Node, NodeId, Test, Types, pointer};

use self::keywords::Keywords;
use super::Export;
use super::layout::Layout;
use super::names::{Names, label};

/// A document for the graph under `root`, which accepts all that the graph does.
pub(crate) fn json_schema(ir: &Ir<'_>, root: NodeId, sources: &Sources) -> Export {
    let (arena, layout) = (Bump::new(), Layout::of(ir, root));
    let mut writer = Writer::new(ir, &layout, Values(&arena));
    let document = writer.document(root, &layout.definitions[1..]);
    Export { text: pretty::text(&document), warnings: writer.losses.into_warnings(sources) }
}

struct Writer<'a> {
    ir: &'a Ir<'a>,
    make: Values<'a>,
    root: NodeId,
    names: HashMap<NodeId, String>,
    /// For each node, whether its export may accept more than it does.
    is_inexact: Vec<bool>,
    /// Whether any rule asks what the others evaluated.
    tracks_evaluation: bool,
    losses: Warnings,
}

impl<'a> Writer<'a> {
    fn new(ir: &'a Ir<'a>, layout: &Layout, make: Values<'a>) -> Self {
        let root = layout.definitions[0];
        let mut checks = layout.nodes.iter().flat_map(|&id| ir[id].checks());
        Self {
            ir,
            make,
            root,
            names: Names::default().assign(ir, &layout.definitions[1..], |id| label(&ir[id])),
            is_inexact: exactness::inexact_nodes(ir),
            tracks_evaluation: checks.any(|check| {
                matches!(check, Check::UnevaluatedMembers(_) | Check::UnevaluatedElements(_))
            }),
            losses: Warnings::default(),
        }
    }

    fn document(&mut self, root: NodeId, definitions: &[NodeId]) -> Json<'a> {
        let (make, node) = (self.make, &self.ir[root]);
        let mut keywords = Keywords::new(make);
        keywords.set("$schema", make.string(draft_uri(Draft::Draft2020_12)));
        // The root has no key in `$defs` to keep its name.
        if let (Some(name), None) = (node.name, node.annotation("title")) {
            keywords.set("title", make.string(name));
        }
        self.fill(&mut keywords, node);
        let mut members = keywords.into_members();
        if !definitions.is_empty() {
            let define = |&id| (make.text(&self.names[&id]), self.body(id));
            members.push(("$defs", make.object(definitions.iter().map(define))));
        }
        make.object(members)
    }

    /// The subschema that stands where `id` is used.
    fn subschema(&mut self, id: NodeId) -> Json<'a> {
        match self.reference(id) {
            Some(reference) => self.make.object([("$ref", reference)]),
            None => self.body(id),
        }
    }

    fn subschemas(&mut self, ids: &[NodeId]) -> Vec<Json<'a>> {
        ids.iter().map(|&id| self.subschema(id)).collect()
    }

    /// The value of a `$ref` to `id`, if that is a definition.
    fn reference(&self, id: NodeId) -> Option<Json<'a>> {
        if id == self.root {
            return Some(self.make.string("#"));
        }
        let mut path = String::from("/$defs");
        pointer::push(&mut path, self.names.get(&id)?);
        Some(self.make.string(&format!("#{}", uri::encode_fragment(&path))))
    }

    fn body(&mut self, id: NodeId) -> Json<'a> {
        let node = &self.ir[id];
        let fails_all = node.checks().any(|check| matches!(check, Check::Test(Test::Never)));
        if fails_all && node.annotations.is_empty() {
            return Data::Bool(false).into();
        }
        let mut keywords = Keywords::new(self.make);
        tapeline_ir::stack::recurse(|| self.fill(&mut keywords, node));
        match keywords.into_members() {
            members if members.is_empty() => Data::Bool(true).into(),
            members => self.make.object(members),
        }
    }

    fn fill(&mut self, keywords: &mut Keywords<'a>, node: &Node<'a>) {
        let (headings, notes): (Vec<_>, Vec<_>) = (node.annotations.iter())
            .filter(|annotation| stays_an_annotation(annotation))
            .partition(|annotation| matches!(annotation.keyword, "title" | "description"));
        headings
            .iter()
            .for_each(|heading: &&Annotation<'a>| keywords.set(heading.keyword, *heading.value));
        for rule in node.rules {
            if let Some(loss) = exactness::loss(self.ir, rule) {
                self.losses.note(rule.origin, loss);
            }
            self.rule(keywords, node, rule);
        }
        if let Some(example) = node.annotation("example") {
            let others = node.annotation("examples").and_then(Json::as_array).unwrap_or_default();
            keywords.set("examples", self.make.array(others.iter().chain([example]).copied()));
        }
        notes.iter().for_each(|note| keywords.set(note.keyword, *note.value));
    }
}

/// Whether 2020-12 would take it as it is, and not for a check, a reference or a mistake.
fn stays_an_annotation(&Annotation { keyword, value, .. }: &Annotation<'_>) -> bool {
    match Class::of(keyword) {
        Some(Class::Annotation(types)) => types.meets(Types::of_json(value)),
        Some(_) => false,
        // These are said by other keywords, and a discriminator's mapping would point into the old document.
        None => {
            !matches!(keyword, "discriminator" | "nullable" | "example")
                && !keyword.starts_with('$')
        }
    }
}
