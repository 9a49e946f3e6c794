//! Lowers types to nodes. It uses a queue, not recursion, since merged types can nest without
//! bound.

use tapeline_ir::source::Origin;
use tapeline_ir::{Check, Elements, Members, Node, NodeId, Rule, Test, Types};

use super::XType;
use super::model::{Form, Object, Parts, TypeId};
use crate::Result;
use crate::common::{annotation, rule, spend};

impl<'a> XType<'_, 'a, '_> {
    /// Lowers `root` and all that it reaches.
    pub(super) fn emit(&mut self, root: TypeId) -> Result<NodeId> {
        let root = self.node(root);
        let mut lowered = Vec::new();
        while let Some(&(id, _)) = self.queue.get(lowered.len()) {
            let rules = self.rules(id)?;
            lowered.push(self.cx.slice(&rules));
        }
        // Names and descriptions are known only now: any later type could give one.
        for (&(id, node), rules) in self.queue.iter().zip(lowered) {
            let of = &self.types[id];
            let description = of.description.map(|text| annotation("description", text));
            let annotations = self.cx.slice(description.as_slice());
            self.cx
                .ir
                .set(node, Node { annotations, name: of.name, ..Node::new(rules, of.origin) });
        }
        Ok(root)
    }

    fn node(&mut self, id: TypeId) -> NodeId {
        *self.types[id].node.get_or_insert_with(|| {
            let node = self.cx.ir.reserve();
            self.queue.push((id, node));
            node
        })
    }

    fn rules(&mut self, mut id: TypeId) -> Result<Vec<Rule<'a>>> {
        loop {
            let at = self.types[id].origin;
            let (keyword, members) = match self.types[id].form {
                Form::Union(members) => ("union", members),
                Form::Computed(keyword, members) => (keyword, members),
                Form::Ref(target, at) => {
                    return Ok(vec![rule(Check::Ref(self.node(target)), "$ref", at)]);
                }
                Form::Any => return Ok(Vec::new()),
                Form::Literal(value) => {
                    return Ok(vec![rule(Test::Enum(std::slice::from_ref(value)), "literal", at)]);
                }
                Form::Primitive(_, rules) => {
                    return spend(&mut self.budget, rules.len(), "suffixes", at)
                        .map(|()| rules.to_vec());
                }
                Form::Array(element) => return self.array(element, at),
                Form::Object(object) => return self.object_rules(object, at),
            };
            let mut members = members.to_vec();
            spend(&mut self.budget, members.len(), "unions", at)?;
            members.retain(|&member| !self.types[member].is_empty);
            match members[..] {
                [] => return Ok(vec![rule(Test::Never, "undefined", at)]),
                // An optional string is told of as a string, not as a union of one.
                [only] => id = only,
                _ => return Ok(vec![self.choice(&members, keyword, at)]),
            }
        }
    }

    /// The rule for several alternatives, whose literals become one list.
    fn choice(&mut self, members: &[TypeId], keyword: &'a str, at: Origin<'a>) -> Rule<'a> {
        let literals: Vec<_> = members.iter().filter_map(|&id| self.literal(id)).copied().collect();
        let listed = rule(Test::Enum(self.cx.slice(&literals)), keyword, at);
        if literals.len() == members.len() {
            return listed;
        }
        let mut branches = Vec::new();
        for &member in members {
            if literals.len() < 2 || self.literal(member).is_none() {
                branches.push(self.node(member));
            }
        }
        if literals.len() >= 2 {
            branches.push(self.cx.node(&[listed], at));
        }
        rule(Check::AnyOf(self.cx.slice(&branches)), keyword, at)
    }

    fn array(&mut self, element: Parts<'a>, at: Origin<'a>) -> Result<Vec<Rule<'a>>> {
        let element = self.read_parts(element)?;
        let elements = Elements { rest: Some(self.node(element)), ..Elements::default() };
        Ok(vec![
            rule(Test::Type(Types::ARRAY), "$array", at),
            self.cx.elements(elements, "$array", at),
        ])
    }

    fn object_rules(&mut self, object: &Object<'a>, at: Origin<'a>) -> Result<Vec<Rule<'a>>> {
        spend(&mut self.budget, object.properties.len() + object.patterns.len(), "\"$and\"", at)?;
        let mut rules = vec![rule(Test::Type(Types::OBJECT), "object", at)];
        let (mut named, mut patterns) = (Vec::new(), Vec::new());
        for property in object.properties {
            let id = self.read_parts(property.parts)?;
            let of = &mut self.types[id];
            of.description = of.description.or(property.description);
            if !of.is_optional {
                rules.push(self.cx.requiring(property.key, "required", property.origin));
            }
            named.push((property.key, self.node(id)));
        }
        for &(pattern, written) in object.patterns {
            let id = self.read(written)?;
            patterns.push((pattern, self.node(id)));
        }
        let (named, patterns) = (self.cx.slice(&named), self.cx.slice(&patterns));
        let mut members = Members { named, patterns, ..Members::default() };
        if object.record.is_empty() {
            members.rest = Some(self.cx.node_of(Test::Never, "object", at));
        } else {
            let record = self.read_parts(object.record)?;
            // Where the two mean the same, `rest` is the form that other notations can say.
            let is_plain = self.types[record].is_any || (named.is_empty() && patterns.is_empty());
            *(if is_plain { &mut members.rest } else { &mut members.all }) =
                Some(self.node(record));
        }
        rules.push(self.cx.members(members, "object", at));
        Ok(rules)
    }
}
