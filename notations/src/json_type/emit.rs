//! Lowers each type of a resolved module to one node.

use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Data, Located, Values};
use tapeline_ir::{
    Annotation, Check, Elements, Measure, Members, Node, NodeId, Rule, Side, Test, Types,
};

use super::module::{Field, Kind, Module, Type, TypeId};
use super::{binary, scalar, validator};
use crate::common::{annotation, expansion_budget, flag, for_tools, rule, size};
use crate::{Lowering, Result};

/// The properties that any type may have, and that become annotations.
pub(super) const METADATA: [&str; 7] =
    ["title", "intro", "description", "default", "examples", "deprecated", "meta"];

pub(super) struct Emitter<'c, 'a, 'o> {
    pub(super) cx: &'c mut Lowering<'a, 'o>,
    pub(super) module: &'c Module<'a>,
    pub(super) budget: Budget,
    nodes: Vec<NodeId>,
}

/// The node of each type, by its index.
pub(super) fn emit<'a>(cx: &mut Lowering<'a, '_>, module: &Module<'a>) -> Result<Vec<NodeId>> {
    let nodes = module.types.iter().map(|_| cx.ir.reserve()).collect();
    let mut emitter = Emitter { budget: expansion_budget(cx), cx, module, nodes };
    for (id, of) in module.types.iter().enumerate() {
        let node = emitter.node(of)?;
        emitter.cx.ir.set(emitter.nodes[id], node);
    }
    Ok(emitter.nodes)
}

impl<'a> Emitter<'_, 'a, '_> {
    pub(super) fn nodes_of(&self, ids: &[TypeId]) -> &'a [NodeId] {
        self.cx.arena.alloc_slice_fill_iter(ids.iter().map(|&id| self.nodes[id]))
    }

    fn node(&mut self, of: &Type<'a>) -> Result<Node<'a>> {
        let mut rules = self.rules(of)?;
        if let Some(validators) = of.at.get("validator") {
            rules.extend(validator::rules(self.cx, validators, matches!(of.kind, Kind::Str))?);
        }
        let written = METADATA.iter().filter_map(|key| Some(annotation(key, of.at.get(key)?)));
        let standard = [self.examples(of.at), self.deprecation(of.at)];
        let annotations: Vec<_> = standard.into_iter().flatten().chain(written).collect();
        let (rules, annotations) = (self.cx.slice(&rules), self.cx.slice(&annotations));
        Ok(Node { annotations, name: of.name, ..Node::new(rules, of.at.origin) })
    }

    /// The examples without the titles and descriptions around their values.
    fn examples(&self, at: Located<'a>) -> Option<Annotation<'a>> {
        let written = at.get("examples")?;
        let values = written.json.as_array()?.iter().map(|it| *it.get("value").unwrap_or(it));
        Some(for_tools("examples", self.cx.json(Values(self.cx.arena).array(values).data), written))
    }

    /// An object marks a type as deprecated, whatever it holds.
    fn deprecation(&self, at: Located<'a>) -> Option<Annotation<'a>> {
        let written = at.get("deprecated").filter(|it| it.json.as_object().is_some())?;
        Some(for_tools("deprecated", self.cx.json(Data::Bool(true)), written))
    }

    fn rules(&mut self, &Type { at, ref kind, .. }: &Type<'a>) -> Result<Vec<Rule<'a>>> {
        Ok(match kind {
            Kind::Any => Vec::new(),
            Kind::Bool => vec![of_kind(Test::Type(Types::BOOLEAN), at)],
            Kind::Num => scalar::number(self.cx, at)?,
            Kind::Str => scalar::string(self.cx, at)?,
            Kind::Bin(payload) => self.binary(at, *payload)?,
            Kind::Const(value) => {
                let test = Test::Enum(std::slice::from_ref(value.json));
                vec![Rule { origin: value.origin, ..of_kind(test, at) }]
            }
            Kind::Array { head, run, tail } => self.array(at, head, *run, tail)?,
            Kind::Object { fields, .. } => self.object(at, fields)?,
            Kind::Field(value) => vec![of_kind(Check::AllOf(self.nodes_of(&[*value])), at)],
            Kind::Map(value) => {
                let members = Members { rest: Some(self.nodes[*value]), ..Members::default() };
                vec![
                    of_kind(Test::Type(Types::OBJECT), at),
                    self.cx.members(members, "map", at.origin),
                ]
            }
            Kind::Ref { id, target } => {
                vec![rule(Check::Ref(self.nodes[*target]), "ref", id.origin)]
            }
            Kind::Or(variants) => vec![self.union(at, variants)?],
            Kind::Function | Kind::Undefined => vec![of_kind(Test::Never, at)],
        })
    }

    fn binary(&mut self, at: Located<'a>, payload: TypeId) -> Result<Vec<Rule<'a>>> {
        let mut rules = scalar::binary(self.cx, at)?;
        let Type { at: written, kind, .. } = &self.module[payload];
        if !matches!(kind, Kind::Any) || written.member("validator").is_some() {
            rules.extend(binary::payload_rule(self.cx, at, self.nodes[payload]));
        }
        Ok(rules)
    }

    fn array(
        &mut self,
        at: Located<'a>,
        head: &[TypeId],
        run: Option<TypeId>,
        tail: &[TypeId],
    ) -> Result<Vec<Rule<'a>>> {
        let fixed = (head.len() + tail.len()) as u64;
        let length = |side, run: u64| size(Measure::Elements, side, fixed.saturating_add(run));
        let type_rule = of_kind(Test::Type(Types::ARRAY), at);
        let is_tuple = type_rule.keyword == "tup";
        let bounds = if is_tuple { Vec::new() } else { scalar::size_bounds(at)? };

        let mut rules = vec![type_rule];
        let mut places = ["head", "tail"].into_iter().filter(|_| !is_tuple).chain(["types"]);
        if let Some((keyword, list)) = places.find_map(|key| Some((key, at.get(key)?))) {
            if fixed > 0 && !bounds.iter().any(|bound| bound.side == Side::Min) {
                rules.push(rule(length(Side::Min, 0), keyword, list.origin));
            }
            if run.is_none() {
                rules.push(rule(length(Side::Max, 0), keyword, list.origin));
            }
        }
        rules.extend(bounds.iter().map(|bound| bound.rule(length(bound.side, bound.limit))));
        let (prefix, suffix) = (self.nodes_of(head), self.nodes_of(tail));
        let elements = Elements { prefix, rest: run.map(|run| self.nodes[run]), suffix };
        rules.push(self.cx.elements(elements, type_rule.keyword, at.origin));
        Ok(rules)
    }

    fn object(&mut self, at: Located<'a>, fields: &[Field<'a>]) -> Result<Vec<Rule<'a>>> {
        let keyword = if at.member("fields").is_some() { "fields" } else { "keys" };
        let mut rules = vec![of_kind(Test::Type(Types::OBJECT), at)];
        // A missing key reads as `undefined`, but the reference implementation looks no further than
        // the key's own type: a union with `undefined` still needs its key.
        let module = self.module;
        let is_undefined = |id| matches!(module[module.past_fields(id)].kind, Kind::Undefined);
        let required = fields.iter().filter(|it| !it.is_optional && !is_undefined(it.value));
        rules.extend(required.map(|field| self.cx.requiring(field.key, keyword, field.at.origin)));

        let mut is_open = keyword == "keys" && fields.is_empty();
        for opener in ["unknownFields", "encodeUnknownFields", "decodeUnknownKeys"] {
            is_open |= flag(at, opener)?;
        }
        let rest =
            (!is_open).then(|| self.cx.node_of(Test::Never, keyword, at.key_origin(keyword)));
        let named = fields.iter().map(|field| (field.key, self.nodes[field.value]));
        let named = self.cx.arena.alloc_slice_fill_iter(named);
        let members = Members { named, rest, ..Members::default() };
        rules.push(self.cx.members(members, keyword, at.origin));
        Ok(rules)
    }
}

/// A rule that the `kind` of the type at `at` stands for.
pub(super) fn of_kind<'a>(check: impl Into<Check<'a>>, at: Located<'a>) -> Rule<'a> {
    let kind = at.get("kind").unwrap_or(at);
    rule(check, kind.as_str().unwrap_or_default(), kind.origin)
}
