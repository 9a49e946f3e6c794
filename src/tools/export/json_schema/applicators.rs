//! The keywords for checks that apply other nodes.
//!
//! A subschema that cannot be exported exactly accepts too much. Where passing can count against a value
//! (`not`, `oneOf`, `if`, `maxContains`), that would reject valid records, so the rule is weakened instead.

use foldhash::HashSet;
use tapeline_ir::source::{Data, Json, Origin};
use tapeline_ir::{Check, Contains, Elements, Members, Node, NodeId, Rule};

use super::Writer;
use super::keywords::{Keyword, Keywords};

impl<'a> Writer<'a> {
    pub(super) fn rule(&mut self, keywords: &mut Keywords<'a>, node: &Node<'a>, rule: &Rule<'a>) {
        let (make, at) = (self.make, rule.origin);
        match rule.check {
            Check::Test(test) => self.test(keywords, test, at),
            Check::Required { keys, filled } => self.required(keywords, keys, filled),
            Check::Members(members) => self.members(keywords, members, at),
            Check::Keys(id) => keywords.add("propertyNames", self.subschema(id)),
            Check::WhenPresent { key, then } => {
                let demand = match self.ir[then].rules {
                    [Rule { check: Check::Required { keys, filled: false }, .. }]
                        if self.ir[then].annotations.is_empty() =>
                    {
                        make.strings(keys.iter().copied())
                    }
                    _ => self.subschema(then),
                };
                keywords.when_present(key, demand);
            }
            Check::Tagged { key, cases } => self.tagged(keywords, node, key, cases),
            Check::UnevaluatedMembers(id) => {
                keywords.add("unevaluatedProperties", self.subschema(id))
            }
            Check::Elements(elements) => keywords.add_group(self.elements(elements)),
            Check::Contains(contains) => self.contains(keywords, contains, at),
            Check::UnevaluatedElements(id) => keywords.add("unevaluatedItems", self.subschema(id)),
            Check::Ref(id) => self.apply(keywords, id),
            Check::AllOf(ids) => keywords.also(self.subschemas(ids)),
            Check::AnyOf([]) | Check::OneOf([]) | Check::Select { cases: [], .. } => {
                self.fail_all(keywords)
            }
            Check::AnyOf(ids) | Check::Select { cases: ids, .. } => {
                keywords.add("anyOf", make.array(self.subschemas(ids)));
            }
            Check::OneOf(ids) => {
                let is_weakened = self.weakens(ids, at, "`oneOf` becomes `anyOf`");
                let keyword = if is_weakened { "anyOf" } else { "oneOf" };
                keywords.add(keyword, make.array(self.subschemas(ids)));
            }
            Check::Not(id) => {
                // Written in any case, for the warnings about what it holds.
                let negated = self.subschema(id);
                if !self.weakens(&[id], at, "`not` is left out") {
                    keywords.add("not", negated);
                }
            }
            Check::If { condition, then, otherwise } => {
                keywords.add_group(self.conditional(condition, then, otherwise, at));
            }
            Check::Probe(_) => {}
        }
    }

    /// Applies `id` in place: by reference if it is a definition.
    fn apply(&mut self, keywords: &mut Keywords<'a>, id: NodeId) {
        match self.reference(id) {
            Some(reference) => keywords.add("$ref", reference),
            None => keywords.also([self.body(id)]),
        }
    }

    /// Whether any of `ids` is inexact, in which case it warns of the `effect`.
    fn weakens(&mut self, ids: &[NodeId], at: Origin<'a>, effect: &str) -> bool {
        let is_inexact = ids.iter().any(|id| self.is_inexact[id.index()]);
        if is_inexact {
            self.losses
                .note(at, format!("{effect}, as it holds a check that is not exported exactly"));
        }
        is_inexact
    }

    /// The keywords in a form that evaluates nothing, if any rule could tell the difference.
    fn unevaluating(&self, group: Vec<Keyword<'a>>) -> Vec<Keyword<'a>> {
        let make = self.make;
        match self.tracks_evaluation {
            true => vec![("not", make.object([("not", make.object(group))]))],
            false => group,
        }
    }

    fn required(&mut self, keywords: &mut Keywords<'a>, keys: &[&'a str], filled: bool) {
        let make = self.make;
        keywords.require(keys);
        if filled && !keys.is_empty() {
            let (filled, mut keys) = (make.object(self.filled()), keys.to_vec());
            keys.sort_unstable();
            keys.dedup();
            let properties = make.object(keys.into_iter().map(|key| (key, filled)));
            keywords.also([make.object(self.unevaluating(vec![("properties", properties)]))]);
        }
    }

    /// `\Aa` and `^a` are exported alike, so an empty group keeps such keys apart.
    fn pattern_properties(
        &mut self,
        members: &Members<'a>,
        at: Origin<'a>,
    ) -> Vec<(&'a str, Json<'a>)> {
        let (mut keys, mut properties) = (HashSet::default(), Vec::new());
        for &(pattern, id) in members.patterns.iter() {
            let Some(mut key) = self.pattern(pattern, at) else { continue };
            while !keys.insert(key) {
                key = self.make.text(&format!("{key}(?:){{0,{}}}", keys.len()));
            }
            properties.push((key, self.subschema(id)));
        }
        properties
    }

    fn members(&mut self, keywords: &mut Keywords<'a>, members: &Members<'a>, at: Origin<'a>) {
        let (make, mut group) = (self.make, Vec::new());
        if !members.named.is_empty() {
            let named = members.named.iter().map(|&(key, id)| (key, self.subschema(id)));
            group.push(("properties", make.object(named)));
        }
        let patterns = self.pattern_properties(members, at);
        let has_lost_keys = patterns.len() < members.patterns.len();
        if !patterns.is_empty() {
            group.push(("patternProperties", make.object(patterns)));
        }
        match members.rest {
            _ if has_lost_keys => group.push(("additionalProperties", Data::Bool(true).into())),
            Some(rest) if members.all.is_none() => {
                group.push(("additionalProperties", self.subschema(rest)));
            }
            _ => {}
        }
        keywords.add_group(group);
        if let Some(all) = members.all {
            keywords.add("additionalProperties", self.subschema(all));
        }
    }

    fn tagged(
        &mut self,
        keywords: &mut Keywords<'a>,
        node: &Node<'a>,
        key: &'a str,
        cases: &[(&'a str, NodeId)],
    ) {
        let make = self.make;
        let tag_is = |keyword, value| {
            vec![("properties", make.object([(key, make.object([(keyword, make.string(value))]))]))]
        };
        let branch = |&(tag, case): &(&'a str, NodeId)| {
            let mut branch = Keywords::new(make);
            branch.add_group(self.unevaluating(tag_is("const", tag)));
            self.apply(&mut branch, case);
            make.object(branch.into_members())
        };
        // The tags keep the branches apart, even if they are inexact.
        let union = match cases {
            [] => ("not", make.object([])),
            _ => ("oneOf", make.array(cases.iter().map(branch))),
        };
        if node.demands_object() && node.demands_tag(self.ir, key) {
            return keywords.add_group(vec![union]);
        }
        let mut has_tag = vec![("type", make.string("object")), ("required", make.strings([key]))];
        has_tag.extend(self.unevaluating(tag_is("type", "string")));
        keywords.add_group(vec![("if", make.object(has_tag)), ("then", make.object([union]))]);
    }

    fn elements(&mut self, elements: &Elements<'a>) -> Vec<Keyword<'a>> {
        let (make, mut group) = (self.make, Vec::new());
        if !elements.prefix.is_empty() {
            group.push(("prefixItems", make.array(self.subschemas(elements.prefix))));
        }
        let rest = elements.rest.map(|rest| self.subschema(rest));
        if elements.suffix.is_empty() {
            group.extend(rest.map(|rest| ("items", rest)));
        } else {
            let rest = rest.unwrap_or(Data::Bool(true).into());
            let later = [rest].into_iter().chain(self.subschemas(elements.suffix));
            group.push(("items", make.object([("anyOf", make.array(later))])));
        }
        group
    }

    fn contains(&mut self, keywords: &mut Keywords<'a>, contains: Contains, at: Origin<'a>) {
        let Contains { node, min, max, evaluates } = contains;
        let mut group = vec![("contains", self.subschema(node))];
        if min != 1 {
            group.push(("minContains", self.make.number(min)));
        }
        if let Some(max) = max.filter(|_| !self.weakens(&[node], at, "`maxContains` is left out")) {
            group.push(("maxContains", self.make.number(max)));
        }
        keywords.add_group(if evaluates { group } else { self.unevaluating(group) });
    }

    fn conditional(
        &mut self,
        condition: NodeId,
        then: Option<NodeId>,
        otherwise: Option<NodeId>,
        at: Origin<'a>,
    ) -> Vec<Keyword<'a>> {
        let (make, test) = (self.make, self.subschema(condition));
        let [then, otherwise] = [then, otherwise].map(|id| id.map(|id| self.subschema(id)));
        // Without `then`, a condition that passes too much only spares more values the `else`.
        let is_safe = then.is_none() && (otherwise.is_none() || !self.tracks_evaluation);
        if !is_safe && self.weakens(&[condition], at, "`if` becomes a choice of its two outcomes") {
            let met = make.object([("allOf", make.array([test].into_iter().chain(then)))]);
            let unmet: Json<'a> = otherwise.unwrap_or(Data::Bool(true).into());
            return vec![("anyOf", make.array([met, unmet]))];
        }
        let parts = [("if", Some(test)), ("then", then), ("else", otherwise)];
        parts.into_iter().filter_map(|(keyword, part)| Some((keyword, part?))).collect()
    }
}
