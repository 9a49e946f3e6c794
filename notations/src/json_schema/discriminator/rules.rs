//! Writes the rules by which an object goes to the schema that its tag picks.

use foldhash::HashMap;
use tapeline_ir::source::Json;
use tapeline_ir::{Check, Members, Node, NodeId, Rule, RuleKind, Test, Types};

use super::bases::Bases;
use super::tags::{Cases, Pick};
use super::{Choice, KEYWORD, Target};
use crate::Lowering;

pub(super) struct RuleWriter<'c, 'a, 'o> {
    cx: &'c mut Lowering<'a, 'o>,
    choice: &'c Choice<'a>,
    bases: &'c Bases<'a>,
    /// A node of the union alone, or else of the base's rules.
    as_written: NodeId,
    /// The node for each set of subtypes that has been picked.
    subtypes: HashMap<Vec<usize>, NodeId>,
}

impl<'c, 'a, 'o> RuleWriter<'c, 'a, 'o> {
    pub(super) fn new(
        cx: &'c mut Lowering<'a, 'o>,
        choice: &'c Choice<'a>,
        bases: &'c Bases<'a>,
    ) -> Self {
        let node = cx.ir[choice.node];
        let union = node.rules.iter().find(|rule| choice.replaces(rule));
        let as_written = cx.node(union.map_or(node.rules, std::slice::from_ref), node.origin);
        Self { cx, choice, bases, as_written, subtypes: HashMap::default() }
    }

    /// Objects go by their tag. Other values of the `admitted` types meet the schema as it is written.
    pub(super) fn replace(mut self, cases: &Cases<'a>, admitted: Types) {
        let (node, base) = (self.cx.ir[self.choice.node], self.bases.of(self.choice));
        // Without a union, every case extends the base, so its rules need not run twice.
        let mut rules = self.choice.union.map_or(Vec::new(), |_| self.cx.ir[base].rules.to_vec());
        let picks: Vec<_> = cases.by_tag.iter().map(|(tag, it)| (*tag, self.picked(it))).collect();
        let mut choosing = self.switch(&picks, &rules).unwrap_or_else(|| self.union(&picks));
        if let Some(default) = &cases.default {
            choosing = vec![self.with_default(&picks, &choosing, default)];
        }
        if admitted == Types::OBJECT {
            rules.extend(self.object_test(&rules));
            rules.extend(choosing);
        } else {
            // Most of these rules pass other values by themselves.
            let (direct, guarded): (Vec<_>, Vec<_>) =
                choosing.into_iter().partition(|rule| rule.check.subject() == Types::OBJECT);
            rules.extend(direct);
            rules.push(self.by_type(&guarded));
        }
        self.cx.ir.set(self.choice.node, Node { rules: self.cx.slice(&rules), ..node });
    }

    /// The rules that look the tag up, if all tags are strings. They go after the rules `beside`.
    fn switch(
        &mut self,
        picks: &[(Json<'a>, NodeId)],
        beside: &[Rule<'a>],
    ) -> Option<Vec<Rule<'a>>> {
        let cases = picks.iter().map(|(tag, node)| Some((tag.as_str()?, *node)));
        let (key, cases) = (self.choice.key, self.cx.slice(&cases.collect::<Option<Vec<_>>>()?));
        let is_key = |rule: &Rule<'_>| matches!(rule.check, Check::Required { keys, .. } if keys.contains(&key));
        let demands = self.tag_passes(Test::Type(Types::STRING));
        let mut rules = demands[usize::from(beside.iter().any(is_key))..].to_vec();
        rules.push(self.rule(Check::Tagged { key, cases }).with_kind(RuleKind::Dispatch));
        Some(rules)
    }

    /// A union whose branches each demand one tag, which may be of any type.
    fn union(&mut self, picks: &[(Json<'a>, NodeId)]) -> Vec<Rule<'a>> {
        let mut branches = Vec::new();
        for &(tag, node) in picks {
            let [required, member] = self.tag_passes(Test::Enum(self.cx.slice(&[tag])));
            let rules = [required, member, self.applying(node)];
            branches.push(self.cx.node(&rules, self.choice.origin));
        }
        vec![self.rule(Check::AnyOf(self.cx.slice(&branches)))]
    }

    fn with_default(
        &mut self,
        picks: &[(Json<'a>, NodeId)],
        choosing: &[Rule<'a>],
        default: &Pick<'a>,
    ) -> Rule<'a> {
        let tags = self.cx.arena.alloc_slice_fill_iter(picks.iter().map(|pick| pick.0));
        let is_known = self.tag_passes(Test::Enum(tags));
        let condition = self.cx.node(&is_known, self.choice.origin);
        let choosing = [&[self.rule(Test::Type(Types::OBJECT).into())], choosing].concat();
        let then = Some(self.cx.node(&choosing, self.choice.origin));
        let otherwise = Some(self.picked(default));
        self.rule(Check::If { condition, then, otherwise })
    }

    /// The test for an object, unless `rules` have it. It is the author's own where there is one.
    fn object_test(&self, rules: &[Rule<'a>]) -> Option<Rule<'a>> {
        let is_test =
            |rule: &&Rule<'_>| matches!(rule.check, Check::Test(Test::Type(Types::OBJECT)));
        let written = self.cx.ir[self.as_written].rules;
        let source = written.iter().find(is_test).or(written.first())?;
        let test = Rule::new(Test::Type(Types::OBJECT).into(), source.keyword, source.origin);
        rules.iter().find(is_test).is_none().then_some(test)
    }

    fn by_type(&mut self, for_objects: &[Rule<'a>]) -> Rule<'a> {
        let origin = self.choice.origin;
        let condition = self.cx.node_of(Test::Type(Types::OBJECT), KEYWORD, origin);
        let then = (!for_objects.is_empty()).then(|| self.cx.node(for_objects, origin));
        let check = Check::If { condition, then, otherwise: Some(self.as_written) };
        Rule::new(check, KEYWORD, self.cx.ir[self.choice.node].origin).with_kind(RuleKind::Dispatch)
    }

    fn picked(&mut self, pick: &Pick<'a>) -> NodeId {
        match (pick, self.choice.union) {
            (Pick::Branch(index), Some(_)) => self.branch(*index),
            (Pick::Several(_), Some(_)) => self.as_written,
            (Pick::Other(target), Some(_)) => self.referring(*target, Some(self.as_written)),
            (Pick::Branch(index), None) => self.any_subtype(&[*index]),
            (Pick::Several(indexes), None) => self.any_subtype(indexes),
            (Pick::Other(target), None) => self.subtype(*target),
        }
    }

    /// A branch that is only a reference is copied, since exports make a definition of a shared node.
    fn branch(&mut self, index: usize) -> NodeId {
        let id = self.choice.branches[index].node;
        match self.cx.ir[id] {
            node @ Node { rules: [Rule { check: Check::Ref(_), .. }], .. } => self.cx.ir.add(node),
            _ => id,
        }
    }

    fn any_subtype(&mut self, indexes: &[usize]) -> NodeId {
        if let Some(&node) = self.subtypes.get(indexes) {
            return node;
        }
        let (choice, origin) = (self.choice, self.choice.origin);
        let node = match *indexes {
            [only] => self.subtype(Target { node: choice.branches[only].node, origin }),
            _ => {
                let nodes: Vec<_> = indexes.iter().map(|&it| self.any_subtype(&[it])).collect();
                self.cx.node_of(Check::AnyOf(self.cx.slice(&nodes)), KEYWORD, origin)
            }
        };
        self.subtypes.insert(indexes.to_vec(), node);
        node
    }

    /// A node that applies `target`, and the base too if `target` does not.
    fn subtype(&mut self, target: Target<'a>) -> NodeId {
        let lacks_base = !self.bases.extends(target.node, self.choice);
        self.referring(target, lacks_base.then(|| self.bases.of(self.choice)))
    }

    fn referring(&mut self, target: Target<'a>, also: Option<NodeId>) -> NodeId {
        let reference = Check::Ref(self.bases.applied(target.node, self.choice));
        let mut rules = Vec::from_iter(also.map(|node| self.applying(node)));
        rules.push(Rule::new(reference, KEYWORD, target.origin));
        self.cx.node(&rules, target.origin)
    }

    /// The rules that an object has the tag, and that it passes `test`.
    fn tag_passes(&mut self, test: Test<'a>) -> [Rule<'a>; 2] {
        let Choice { key, origin, .. } = *self.choice;
        let named = [(key, self.cx.node_of(test, KEYWORD, origin))];
        let members = Members { named: self.cx.slice(&named), ..Members::default() };
        [self.cx.requiring(key, KEYWORD, origin), self.cx.members(members, KEYWORD, origin)]
    }

    /// Applies `node`, which is written within the schema, so that no reference leads to it.
    fn applying(&self, node: NodeId) -> Rule<'a> {
        self.rule(Check::AllOf(self.cx.slice(&[node])))
    }

    fn rule(&self, check: Check<'a>) -> Rule<'a> {
        Rule::new(check, KEYWORD, self.choice.origin)
    }
}
