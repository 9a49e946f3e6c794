//! Puts simple subschemas into words: `"country" is "US" and "zip" is present`.

use tapeline_ir::wording::Quoted;
use tapeline_ir::{Check, Ir, Members, Node, NodeId, Test, Types};
use tapeline_vm::Value;

use super::expectation::{Brief, alternatives, phrase, series};
use crate::explain::union::Allowed;

/// How deep into a subschema the words go, how many parts they list, and how long they get.
const DEEPEST: usize = 4;
pub(super) const MOST_PARTS: usize = 6;
const LONGEST: usize = 240;

/// Writes the clauses about one value.
#[derive(Clone, Copy)]
pub(super) struct ClauseWriter<'a, 't> {
    ir: &'a Ir<'a>,
    /// The grammatical subject: a pronoun, or a path of keys.
    it: &'t str,
    is_member: bool,
    /// A value that is known to pass. If it lacks a key, the clause says that this is enough.
    witness: Option<Value<'t>>,
    depth: usize,
}

impl<'a, 't> ClauseWriter<'a, 't> {
    pub(super) fn new(ir: &'a Ir<'a>, it: &'t str, witness: Option<Value<'t>>) -> Self {
        Self { ir, it, is_member: false, witness, depth: 0 }
    }

    /// A clause that is true of what passes `node`; none if that is too involved.
    pub(super) fn clause(self, node: NodeId) -> Option<String> {
        let (node, inner) = (&self.ir[node], Self { depth: self.depth + 1, ..self });
        if self.depth > DEEPEST || node.rules.len() > MOST_PARTS {
            return None;
        }
        let mut parts = Vec::new();
        for check in node.checks() {
            match *check {
                // Next to other rules, a type goes without saying.
                Check::Test(Test::Type(_)) if node.rules.len() > 1 => {}
                Check::Test(Test::Pattern(id)) => {
                    parts.push(format!("{} matches {}", self.it, Brief(&self.ir[id].to_string())));
                }
                Check::Test(test) => parts.push(format!("{} is {}", self.it, values(&test)?)),
                Check::Required { keys, .. } if keys.len() <= MOST_PARTS => {
                    parts.extend(self.presence(node, keys));
                }
                Check::Members(members) if check.nested().len() == members.named.len() => {
                    parts.extend(inner.members(members)?);
                }
                Check::Members(&Members {
                    named: [],
                    patterns: &[(id, node)],
                    all: None,
                    rest: None,
                }) if !self.is_member && self.ir[node].is_false() => {
                    parts.push(format!("no key matches {}", Brief(&self.ir[id].to_string())));
                }
                Check::Ref(_) | Check::AllOf(_) => parts.extend(inner.each(&check.in_place())?),
                Check::AnyOf(nodes) if node.rules.len() == 1 => {
                    parts.push(alternatives(&inner.each(nodes)?));
                }
                _ => return None,
            }
        }
        Some(series(&parts, "and")).filter(|clause| (1..=LONGEST).contains(&clause.len()))
    }

    fn each(self, nodes: &[NodeId]) -> Option<Vec<String>> {
        (nodes.len() <= MOST_PARTS)
            .then(|| nodes.iter().map(|&node| self.clause(node)).collect())?
    }

    /// Names those of `keys` that `node` says nothing else about.
    fn presence(self, node: &Node<'_>, keys: &[&str]) -> Option<String> {
        let is_told = |key: &str| {
            node.checks().any(|check| match check {
                Check::Members(members) => self.constrained(members).any(|named| named.0 == key),
                _ => false,
            })
        };
        let names: Vec<_> =
            keys.iter().filter(|key| !is_told(key)).map(|key| self.name(key)).collect();
        let verb = if names.len() == 1 { "is" } else { "are" };
        (!names.is_empty()).then(|| format!("{} {verb} present", series(&names, "and")))
    }

    fn members(self, members: &Members<'_>) -> Option<Vec<String>> {
        let part = |&(key, node): &(&str, NodeId)| {
            let witness = self.witness.and_then(|object| object.get(key));
            let clause = ClauseWriter { it: &self.name(key), is_member: true, witness, ..self }
                .clause(node)?;
            Some(if self.witness.is_some() && witness.is_none() {
                clause + " or absent"
            } else {
                clause
            })
        };
        (members.named.len() <= MOST_PARTS)
            .then(|| self.constrained(members).map(part).collect())?
    }

    fn constrained<'m>(self, members: &Members<'m>) -> impl Iterator<Item = &'m (&'m str, NodeId)> {
        members.named.iter().filter(move |named| !self.ir[named.1].rules.is_empty())
    }

    fn name(self, key: &str) -> String {
        match self.is_member {
            true => format!("{}.{}", self.it, Quoted(key)),
            false => Quoted(key).to_string(),
        }
    }
}

/// The types or constants that `test` allows, in words.
pub(super) fn values(test: &Test<'_>) -> Option<String> {
    match *test {
        Test::Type(types) => Some(phrase(&Allowed::new(types, &[]))),
        Test::Enum(constants) => Some(phrase(&Allowed::new(Types::NONE, constants))),
        _ => None,
    }
}

/// What the author called `node`, or the node that it refers to.
pub(super) fn name<'a>(ir: &Ir<'a>, node: NodeId) -> Option<&'a str> {
    let own = |node: NodeId| ir[node].name.or_else(|| ir[node].annotation("title")?.as_str());
    let target =
        |check: &Check<'_>| if let Check::Ref(target) = *check { own(target) } else { None };
    own(node).or_else(|| ir[node].checks().find_map(target))
}
