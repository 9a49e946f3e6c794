//! The term for "the record has no undeclared keys".
//!
//! The nodes that may apply at one place of a record declare its keys together, each if it passes. Sets of
//! such nodes are the states of a subset construction, so recursion ends.

use foldhash::HashMap;
use tapeline_ir::stack::recurse;
use tapeline_ir::{Check, NodeId, Test, Types};

use super::Miss;
use super::lower::Lowering;
use super::term::{Form, Positions, Term};
use super::unevaluated::{Applied, Exempt};

pub(super) struct Declared<'l, 'a> {
    lowering: Lowering<'l, 'a>,
    by_nodes: HashMap<Vec<NodeId>, Term>,
}

/// What the nodes at one place say about the parts of a value.
#[derive(Default)]
struct Parts<'a> {
    keys: Exempt<'a>,
    named: HashMap<&'a str, Vec<NodeId>>,
    /// Each with the keys that get it.
    unnamed: Vec<(Term, NodeId)>,
    elements: Vec<NodeId>,
    /// Constants, which declare all that is in them.
    constants: Vec<Term>,
}

impl<'l, 'a> Declared<'l, 'a> {
    pub(super) fn term(lowering: Lowering<'l, 'a>) -> Result<Term, Miss> {
        let root = lowering.graph.schema.root;
        Self { lowering, by_nodes: HashMap::default() }.place(vec![root])
    }

    fn place(&mut self, mut nodes: Vec<NodeId>) -> Result<Term, Miss> {
        nodes.sort_unstable();
        nodes.dedup();
        self.lowering.terms.work.spend(1 + nodes.len())?;
        if let Some(&term) = self.by_nodes.get(&nodes) {
            return Ok(term);
        }
        let mut roots = Vec::new();
        for &id in &nodes {
            roots.push((self.lowering.node(id)?, id));
        }
        roots.retain(|root| root.0 != Term::FALSE);
        // A value of which the schema says nothing may be anything.
        if roots.is_empty() || roots.iter().any(|root| root.0 == Term::TRUE) {
            return Ok(Term::TRUE);
        }
        if let [(guard, _)] = &mut roots[..] {
            *guard = Term::TRUE;
        }
        let slot = self.lowering.terms.bodies.len();
        self.lowering.terms.bodies.push(Term::TRUE);
        let term = self.lowering.terms.add(Form::Ref(slot));
        self.by_nodes.insert(nodes, term);
        let parts = self.parts(&roots)?;
        self.lowering.terms.bodies[slot] = recurse(|| self.body(parts))?;
        Ok(term)
    }

    fn parts(&mut self, roots: &[(Term, NodeId)]) -> Result<Parts<'a>, Miss> {
        let (mut parts, lowering) = (Parts::default(), &mut self.lowering);
        for Applied { guard, check, .. } in lowering.applied(roots)? {
            let unnamed = match *check {
                Check::Members(members) => {
                    for &(key, id) in members.named {
                        parts.keys.add_name(key, guard);
                        parts.named.entry(key).or_default().push(id);
                    }
                    let mut unnamed = lowering.unnamed(members);
                    // Beside named keys, "and anything else" declares nothing.
                    let is_open = |id| Some(id) == members.rest && !members.named.is_empty();
                    unnamed
                        .retain(|it| !(is_open(it.1) && lowering.graph.ir[it.1].rules.is_empty()));
                    unnamed
                }
                Check::UnevaluatedMembers(id) if !lowering.graph.ir[id].rules.is_empty() => {
                    vec![(Term::TRUE, id)]
                }
                _ => Vec::new(),
            };
            for (keys, id) in unnamed {
                if lowering.node(id)? != Term::FALSE {
                    parts.keys.add_set(keys, guard);
                    parts.unnamed.push((keys, id));
                }
            }
            match *check {
                Check::Required { keys, .. } => {
                    keys.iter().for_each(|key| parts.keys.add_name(key, guard));
                }
                Check::WhenPresent { key, .. } | Check::Tagged { key, .. } => {
                    parts.keys.add_name(key, guard);
                }
                Check::Keys(_) => parts.keys.add_set(Term::TRUE, guard),
                Check::Test(Test::Enum(all)) => parts.constants.push(lowering.terms.constants(all)),
                _ if check.subject() == Types::ARRAY => parts.elements.extend(check.nested()),
                _ => {}
            }
        }
        Ok(parts)
    }

    fn body(&mut self, mut parts: Parts<'a>) -> Result<Term, Miss> {
        let mut object = Vec::new();
        for &key in parts.keys.names.keys() {
            let mut nodes = parts.named.remove(key).unwrap_or_default();
            for &(keys, id) in &parts.unnamed {
                nodes.extend(self.lowering.terms.holds_for_key(keys, key)?.then_some(id));
            }
            let value = self.place(nodes)?;
            object.push(self.lowering.terms.add(Form::Member(key, value)));
        }
        let values = self.place(parts.unnamed.iter().map(|it| it.1).collect())?;
        let element = self.place(parts.elements)?;
        let keys = !self.lowering.terms.strings(parts.keys.names.keys().copied());
        object.push(self.lowering.other_members(parts.keys, Term::FALSE)?);

        let terms = &mut *self.lowering.terms;
        object.push(terms.add(Form::Members { keys, values }));
        let (object, array) =
            (terms.and(object), terms.elements(Positions::Between(0, 0), element));
        let both = [terms.if_typed(Types::OBJECT, object), terms.if_typed(Types::ARRAY, array)];
        parts.constants.push(terms.and(both));
        Ok(terms.or(parts.constants))
    }
}
