//! Writes a graph as TypeScript declarations, with JSDoc tags for what types cannot say.

mod containers;
mod doc;
mod node;
mod print;
mod spelling;
mod ty;

use bumpalo::Bump;
use foldhash::HashMap;
use tapeline_ir::source::Warnings;
use tapeline_ir::{Admitted, Analysis, Ir, NodeId, Types};

use self::doc::Doc;
use self::print::Declaration;
use self::spelling::{identifier, pascal_case};
use self::ty::{Object, Property, Ty};
use super::Export;
use super::layout::Layout;
use super::names::{Names, given_name, label};
use crate::compiled::Compiled;

/// A module for `schema`. If it has links, one may stand in for any value.
pub(super) fn typescript(schema: &Compiled) -> Export {
    let (ir, root) = (schema.ir(), schema.written_root);
    let (layout, arena) = (Layout::of(ir, root), Bump::new());
    let mut writer = Writer::new(ir, &arena, &layout);
    if ir.has_links {
        writer.declare_link(root);
    }
    layout.definitions.iter().for_each(|&id| writer.define(id));
    let entry = writer.entry(root);
    let text = print::module(&writer.declarations, &entry);
    Export { text, warnings: writer.losses.into_warnings(&schema.sources) }
}

struct Writer<'a> {
    ir: &'a Ir<'a>,
    admitted: Admitted,
    analysis: Analysis<'a, 'a>,
    on_in_place_cycle: Vec<bool>,
    /// See [`Writer::width`].
    widths: Vec<Option<usize>>,
    names: Names,
    defined: HashMap<NodeId, String>,
    /// The name for a type that needs a declaration at the place being written.
    hint: String,
    /// The alias of whole numbers, once it is needed.
    integer: Option<Ty>,
    link: Option<Ty>,
    declarations: Vec<Declaration>,
    losses: Warnings,
}

impl<'a> Writer<'a> {
    fn new(ir: &'a Ir<'a>, arena: &'a Bump, layout: &Layout) -> Self {
        let title = |id: NodeId| ir[id].annotation("title")?.as_str();
        let spell = |id: NodeId| match (given_name(&ir[id]), title(id)) {
            (Some(name), _) => identifier(name),
            (None, Some(title)) => identifier(&pascal_case(title)),
            (None, None) if id == layout.definitions[0] => "Root".into(),
            (None, None) => identifier(&pascal_case(&label(&ir[id]))),
        };
        let mut names = Names::default();
        Self {
            ir,
            admitted: Admitted::of(ir),
            analysis: Analysis::new(ir, arena),
            on_in_place_cycle: ir.on_in_place_cycles(),
            widths: vec![None; ir.node_count()],
            defined: names.assign(ir, &layout.definitions, spell),
            names,
            hint: String::new(),
            integer: None,
            link: None,
            declarations: Vec::new(),
            losses: Warnings::default(),
        }
    }

    fn define(&mut self, id: NodeId) {
        let (name, position) = (self.defined[&id].clone(), self.declarations.len());
        self.hint = pascal_case(&name);
        let (doc, ty) = self.body(id, Types::ALL);
        // Before the aliases that it needed.
        self.declarations.insert(position, Declaration { name, doc, ty });
    }

    /// Adds a declaration that is no definition of the schema's, and refers to it.
    fn declare(&mut self, wanted: &str, doc: Doc, ty: Ty) -> Ty {
        let name = self.names.fresh(&identifier(wanted));
        let reference = Ty::Name { name: name.clone(), types: ty.types(), width: ty.width() };
        self.declarations.push(Declaration { name, doc, ty });
        reference
    }

    /// A type that takes `doc` along to a place where JSDoc tags have no effect.
    fn standalone(&mut self, (doc, ty): (Doc, Ty)) -> Ty {
        if !doc.constrains() {
            return doc.inline().map_or(ty.clone(), |note| Ty::Noted(note, Box::new(ty)));
        }
        if doc != Doc::integer() || ty != Ty::NUMBER {
            return self.declare(&self.hint.clone(), doc, ty);
        }
        let integer = self.integer.take().unwrap_or_else(|| self.declare("Integer", doc, ty));
        self.integer.insert(integer).clone()
    }

    fn declare_link(&mut self, root: NodeId) {
        let id = Property::required("/", Ty::STRING);
        let link = Ty::Object(Object { properties: vec![id], index: None });
        self.link = Some(self.declare("Link", Doc::default(), link));
        let message =
            "TypeScript's objects are open, so any object with a string at \"/\" passes for a link";
        self.losses.note(self.ir[root].origin, message);
    }

    /// The name of the type of a whole record.
    fn entry(&mut self, root: NodeId) -> String {
        let Some(link) = self.link.clone() else { return self.defined[&root].clone() };
        let (name, ty) = (self.names.fresh("Document"), Ty::union([self.name(root), link]));
        self.declarations.push(Declaration { name: name.clone(), doc: Doc::default(), ty });
        name
    }

    /// The type of the member or the element that `step` names, which passes `id`.
    fn part(&mut self, id: NodeId, step: &str) -> (Doc, Ty) {
        let outer = self.hint.clone();
        self.hint = pascal_case(&format!("{outer} {step}"));
        let (mut doc, mut ty) = self.used(id, Types::ALL);
        if let Some(link) =
            self.link.clone().filter(|_| self.ir[id].only_types() != Some(Types::NONE))
        {
            let value = self.standalone((doc.take_constraints(), ty));
            ty = Ty::union([value, link]);
        }
        self.hint = outer;
        (doc, ty)
    }

    /// As [`Writer::part`], where there is no room for a comment.
    fn bare_part(&mut self, id: NodeId, step: &str) -> Ty {
        let (part, outer) = (self.part(id, step), self.hint.clone());
        self.hint = pascal_case(&format!("{outer} {step}"));
        let ty = self.standalone(part);
        self.hint = outer;
        ty
    }

    /// What stands where `id` is used, on values that are known to be `within` these types.
    fn used(&mut self, id: NodeId, within: Types) -> (Doc, Ty) {
        match self.defined.contains_key(&id) {
            true => (Doc::default(), self.name(id)),
            false => tapeline_ir::stack::recurse(|| self.body(id, within)),
        }
    }

    fn name(&mut self, id: NodeId) -> Ty {
        let types = ty::whole_types(self.admitted[id]);
        Ty::Name { name: self.defined[&id].clone(), types, width: self.width(id) }
    }
}
