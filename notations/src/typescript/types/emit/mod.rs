//! Lowers evaluated types to the IR, saying what each means for JSON.
//!
//! Nodes are filled from a work list, so a long path through properties costs no stack. Their pointers
//! start at the name of a type and go on by keys and positions: `/Order/lines/items/sku`.

mod containers;
mod review;
mod tagged;
mod unions;

use foldhash::HashMap;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::{Data, Json, Origin};
use tapeline_ir::{Annotation, Check, Contains, Node, NodeId, PatternId, Rule, Test, Types};

use self::tagged::Undeclared;
use super::doc::Doc;
use super::json_types::{DATE, leaf_types};
use super::ty::{Kind, Leaf, Ty};
use super::{Evaluator, tags, template};
use crate::typescript::script::{Constant, Place};
use crate::{Lowering, Result};

pub(super) fn emit<'s>(evaluator: &mut Evaluator<'s, '_, '_>, entry: Ty<'s>) -> Result<NodeId> {
    let entry = evaluator.force(entry)?;
    let mut emitter = Emitter { evaluator, pending: Vec::new(), shared: HashMap::default() };
    let root = match entry.kind {
        Kind::Named { name, target, .. } => emitter.named(entry, name, target),
        _ => emitter.node(entry, entry.place.origin()),
    };
    while let Some(next) = emitter.pending.pop() {
        let first_child = emitter.pending.len();
        emitter.fill(next)?;
        // Errors are met in the order that they are written in.
        emitter.pending[first_child..].reverse();
    }
    review::review(evaluator, entry)?;
    Ok(root)
}

/// `origin`, at another place.
pub(super) fn moved(mut origin: Origin<'_>, place: Place) -> Origin<'_> {
    origin.source = place.source;
    origin.with_span(place.span)
}

struct Emitter<'e, 's, 'a, 'o> {
    evaluator: &'e mut Evaluator<'s, 'a, 'o>,
    pending: Vec<Pending<'s, 'a>>,
    /// The nodes of the types that hold others. A second use refers to the first.
    shared: HashMap<Ty<'s>, NodeId>,
}

struct Pending<'s, 'a> {
    id: NodeId,
    ty: Ty<'s>,
    name: Option<&'a str>,
    origin: Origin<'a>,
}

type Rules<'a> = Result<Vec<Rule<'a>>>;

impl<'s, 'a, 'o> Emitter<'_, 's, 'a, 'o> {
    fn cx(&mut self) -> &mut Lowering<'a, 'o> {
        self.evaluator.project.cx
    }

    fn keep(&mut self, text: &str) -> &'a str {
        self.cx().arena.alloc_str(text)
    }

    /// A node for `ty`, with the pointer of `origin`.
    fn node(&mut self, ty: Ty<'s>, origin: Origin<'a>) -> NodeId {
        let id = self.cx().ir.reserve();
        self.pending.push(Pending { id, ty, name: None, origin: moved(origin, ty.place) });
        id
    }

    /// A node for `ty`, at `key` below `parent`.
    fn child(&mut self, ty: Ty<'s>, parent: Origin<'a>, key: &'a str) -> NodeId {
        let origin = parent.key(self.cx().arena, key, parent.span);
        self.node(ty, origin)
    }

    /// A node for each of `types`, numbered below `parent` from `first`.
    fn children(&mut self, types: &[Ty<'s>], parent: Origin<'a>, first: usize) -> Vec<NodeId> {
        let arena = self.cx().arena;
        let child = |(&ty, index)| self.node(ty, parent.index(arena, index, parent.span));
        types.iter().zip(first..).map(child).collect()
    }

    fn named(&mut self, named: Ty<'s>, name: &str, ty: Ty<'s>) -> NodeId {
        if let Some(&id) = self.shared.get(&named) {
            return id;
        }
        let (id, name) = (self.cx().ir.reserve(), self.keep(name));
        let origin = ty.place.origin().key(self.cx().arena, name, ty.place.span);
        self.shared.insert(named, id);
        self.pending.push(Pending { id, ty, name: Some(name), origin });
        id
    }

    fn fill(&mut self, Pending { id, ty, name, origin }: Pending<'s, 'a>) -> Result<()> {
        self.cx().check_growth("types", origin)?;
        // This refuses cycles, which the loop below would follow for ever.
        self.evaluator.members(ty)?;
        let (mut bare, mut docs) = (self.evaluator.force(ty)?, Vec::new());
        while let Kind::Documented(doc, inner) = bare.kind {
            docs.push(doc);
            bare = self.evaluator.force(inner)?;
        }
        let reaches_in = docs.iter().any(|doc| doc.reaches_in);
        let is_reference = matches!(bare.kind, Kind::Named { .. }) && !reaches_in;
        if bare.as_leaf().is_none() && !is_reference && !self.is_small(bare)? {
            let first = *self.shared.entry(ty).or_insert(id);
            if first != id {
                let rules = self.cx().slice(&[Rule::new(Check::Ref(first), "$ref", origin)]);
                self.cx().ir.set(id, Node { name, ..Node::new(rules, origin) });
                return Ok(());
            }
        }
        let mut rules = match (reaches_in, self.evaluator.members(ty)?) {
            (false, _) => self.rules(bare, origin)?,
            (true, &[member]) => {
                let shape = self.evaluator.unwrap(member)?;
                let mut rules = self.tagged_shape(shape.ty, &shape.constraints, origin)?;
                rules.extend(self.constraints(&shape.constraints, shape.ty, origin)?);
                rules
            }
            // Each member carries the constraints with it.
            (true, _) => self.union(ty, &[], origin)?,
        };
        if !reaches_in {
            rules.extend(self.constraints(&docs, bare, origin)?);
        }
        let mut annotations: Vec<Annotation<'a>> = Vec::new();
        for doc in docs {
            self.evaluator.project.read(doc.place.span.range().len(), ty.place)?;
            for new in tags::annotations(self.cx(), doc, origin) {
                if annotations.iter().all(|old| old.keyword != new.keyword) {
                    annotations.push(new);
                }
            }
        }
        let (rules, annotations) = (self.cx().slice(&rules), self.cx().slice(&annotations));
        self.cx().set_copy(id, Node { annotations, name, ..Node::new(rules, origin) })
    }

    /// The rules of the tags of `docs` that need not know the parts of `ty`.
    fn constraints(&mut self, docs: &[&'s Doc<'s>], ty: Ty<'s>, origin: Origin<'a>) -> Rules<'a> {
        let mut rules = Vec::new();
        for doc in docs.iter().filter(|doc| doc.constrains()) {
            let types = self.evaluator.json_types(ty)?;
            rules.extend(tags::rules(self.cx(), doc, types, origin)?);
            if let Some(node) = self.held(doc.contained, origin, "contains") {
                let contains = Contains { node, min: 1, max: None, evaluates: false };
                rules.push(Rule::new(
                    Check::Contains(contains),
                    "contains",
                    moved(origin, doc.place),
                ));
            }
            if let Some(node) = self.held(doc.keys, origin, "propertyNames") {
                rules.push(Rule::new(Check::Keys(node), "propertyNames", moved(origin, doc.place)));
            }
        }
        Ok(rules)
    }

    /// A node for the tags that stand after `@keyword.`, if there are any.
    fn held(
        &mut self,
        tags: Option<&'s Doc<'s>>,
        parent: Origin<'a>,
        keyword: &'a str,
    ) -> Option<NodeId> {
        let ty = self.evaluator.documented(tags, self.evaluator.leaf(Leaf::Unknown, tags?.place));
        Some(self.child(ty, parent, keyword))
    }

    /// Whether `ty` is a few scalars, which are cheaper to repeat than to refer to.
    fn is_small(&mut self, ty: Ty<'s>) -> Result<bool> {
        const FEW: usize = 8;
        Ok(self.evaluator.members(ty)?.len() <= FEW
            && self.evaluator.shapes(ty)?.iter().all(|shape| shape.as_leaf().is_some()))
    }

    /// The rules of a type that is evaluated and has no comment around it.
    fn rules(&mut self, ty: Ty<'s>, origin: Origin<'a>) -> Rules<'a> {
        match ty.kind {
            Kind::Named { name, target, .. } => {
                Ok(vec![Rule::new(Check::Ref(self.named(ty, name, target)), "$ref", origin)])
            }
            Kind::Leaf(leaf) => self.leaf(leaf, origin),
            Kind::Object(object) if !object.is_empty() && !object.is_runtime_only => {
                self.object(object, Undeclared::Default, origin)
            }
            Kind::Object(_) => Ok(vec![type_rule(self.evaluator.types_of(ty), origin)]),
            Kind::Array(element) => self.array(element, origin),
            Kind::Tuple(elements) => self.tuple(elements, origin),
            Kind::Both(a, b) => {
                let nodes = self.children(&[a, b], origin, 0);
                Ok(vec![Rule::new(Check::AllOf(self.cx().slice(&nodes)), "allOf", origin)])
            }
            Kind::Union(operands) => self.union(ty, operands, origin),
            Kind::Documented(..) | Kind::Lazy(_) => unreachable!("`fill` takes these off"),
        }
    }

    fn leaf(&mut self, leaf: Leaf<'s>, origin: Origin<'a>) -> Rules<'a> {
        Ok(match leaf {
            Leaf::Any | Leaf::Unknown => Vec::new(),
            DATE if self.cx().options.dates_as_strings => {
                let format = tapeline_ir::format::standard("date-time").expect("it is standard");
                let format = Test::Format(self.cx().standard_format(format));
                vec![type_rule(Types::STRING, origin), Rule::new(format.into(), "format", origin)]
            }
            Leaf::Literal(value) if value != Constant::Null => {
                vec![self.enum_rule(&[value], origin)]
            }
            _ => {
                let mut rules = vec![type_rule(leaf_types(leaf), origin)];
                if let Leaf::Template(_) = leaf {
                    let pattern = self.pattern(leaf, origin)?.map(Test::Pattern);
                    rules.extend(pattern.map(|test| Rule::new(test.into(), "pattern", origin)));
                }
                rules
            }
        })
    }

    fn pattern(&mut self, leaf: Leaf<'s>, at: Origin<'a>) -> Result<Option<PatternId>> {
        let source = template::pattern_of(leaf).map(|source| self.keep(&source));
        source.map(|source| self.cx().pattern(source, Flags::default(), at)).transpose()
    }

    fn enum_rule(&mut self, values: &[Constant<'s>], origin: Origin<'a>) -> Rule<'a> {
        let arena = self.cx().arena;
        let data = values.iter().map(|value| -> Data<'a> { value.to_data(arena) });
        let keyword = if values.len() == 1 { "const" } else { "enum" };
        Rule::new(
            Test::Enum(arena.alloc_slice_fill_iter(data.map(Json::from))).into(),
            keyword,
            origin,
        )
    }
}

fn type_rule(types: Types, origin: Origin<'_>) -> Rule<'_> {
    match types {
        Types::NONE => Rule::new(Test::Never.into(), "never", origin),
        _ => Rule::new(Test::Type(types).into(), "type", origin),
    }
}
