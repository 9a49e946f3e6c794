//! OpenAPI's `discriminator`: a property whose value picks the schema of the object that has it.
//!
//! The cases are the branches of a `oneOf` or `anyOf` beside it, or else the schemas that extend its own
//! with `allOf`. A case that extends the schema gets it without the choice, which is already made.

use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::source::{Json, Located, Origin, SourceId};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Check, Members, Node, NodeId, Rule, RuleKind, Test, Types};

use super::Reader;
use super::entry::definitions;
use super::object::{Entry, Object};
use super::openapi::components;
use super::registry::{Place, ResourceId};
use crate::common::unknown;
use crate::{Lowering, Result};

const KEYWORD: &str = "discriminator";

#[derive(Default)]
pub(super) struct Discriminators<'a> {
    choices: Vec<Choice<'a>>,
    /// For each document, the components that extend a component, by the name of the latter.
    subtypes: HashMap<ResourceId, HashMap<&'a str, Vec<&'a str>>>,
}

/// A discriminator, to be built once its cases are lowered.
struct Choice<'a> {
    node: NodeId,
    key: &'a str,
    /// The keyword of the union that it replaces, if there is one.
    union: Option<&'a str>,
    cases: Vec<Case<'a>>,
    origin: Origin<'a>,
}

#[derive(Clone, Copy)]
struct Case<'a> {
    tag: &'a str,
    node: NodeId,
    /// Where the case is referred to, unless it is a branch of the union.
    reference: Option<Origin<'a>>,
}

/// A branch of a union, with the schema that it refers to or else is.
struct Branch<'a> {
    node: NodeId,
    schema: Located<'a>,
    name: Option<&'a str>,
}

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn discriminator(&mut self, object: &Object<'a>, entry: Entry<'a>) -> Result<()> {
        let origin = entry.value.origin;
        let key = entry.value.get("propertyName");
        let key = key.ok_or_else(|| {
            BuildError::invalid(origin, "a discriminator is an object with a \"propertyName\"")
        })?;
        let key = key.expect_str()?;
        let mapping = self.mapping(object, entry.value)?;
        if !self.is_lowering() {
            return Ok(());
        }
        let union = object.get("oneOf").or_else(|| object.get("anyOf"));
        let branches = union.map_or(Ok(Vec::new()), |union| self.branches(object, union))?;
        let nodes: HashMap<_, _> =
            branches.iter().map(|branch| (branch.schema.address(), branch.node)).collect();
        let mut cases = Vec::new();
        for (tag, place, at) in mapping {
            cases.push(match nodes.get(&place.schema.address()) {
                Some(&node) => Case { tag, node, reference: None },
                None => Case { tag, node: self.referred_node(place, KEYWORD), reference: Some(at) },
            });
        }
        cases.extend(if union.is_some() {
            implied_cases(&branches, key)
        } else {
            self.family(object, origin)
        });
        let mut tags = HashSet::default();
        cases.retain(|case| tags.insert(case.tag));

        let named: HashSet<_> = cases.iter().map(|case| case.node).collect();
        if let Some(branch) = branches.iter().find(|branch| !named.contains(&branch.node)) {
            let message = format!(
                "no value of {} names this branch, so the discriminator is not used",
                Quoted(key)
            );
            self.cx.warn(branch.schema.origin, message);
        } else if cases.is_empty() {
            self.cx
                .warn(origin, "the discriminator has no schemas to choose from, so it is not used");
        } else if self.missing.is_none() {
            let union = union.map(|union| union.name);
            self.discriminators.choices.push(Choice {
                node: object.node,
                key,
                union,
                cases,
                origin,
            });
        }
        Ok(())
    }

    /// Each tag of `mapping`, the schema that it names, and where it does.
    fn mapping(
        &mut self,
        object: &Object<'a>,
        discriminator: Located<'a>,
    ) -> Result<Vec<(&'a str, Place<'a>, Origin<'a>)>> {
        let Some(mapping) = discriminator.get("mapping") else { return Ok(Vec::new()) };
        let documents = [
            self.registry.outermost(object.place.resource),
            self.open(SourceId::ROOT, object.dialect)?,
        ];
        let mut found = Vec::new();
        for (tag, value) in mapping.expect_members()? {
            let text = value.expect_str()?;
            let place = match documents.into_iter().find_map(|top| self.component(top, text)) {
                None if object.is_linted && !text.contains(['#', '/', '.']) => {
                    let names = definitions(self.registry[documents[1]].root).map(|(name, _)| name);
                    return Err(BuildError::unresolved(
                        value.origin,
                        unknown("component schema", text, names),
                    ));
                }
                None => self.follow(text, object, value.origin)?.map(|target| target.place),
                component => component,
            };
            found.extend(place.map(|place| (tag, place, value.origin)));
        }
        Ok(found)
    }

    fn component(&self, top: ResourceId, name: &str) -> Option<Place<'a>> {
        let schema = components(self.registry[top].root)?.get(name)?;
        Some(self.registry.place(schema, top))
    }

    fn branches(&mut self, object: &Object<'a>, union: Entry<'a>) -> Result<Vec<Branch<'a>>> {
        let mut branches = Vec::new();
        for schema in union.value.elements() {
            let place = self.registry.place(schema, object.place.resource);
            let mut branch = Branch { node: self.node(place, union.name), schema, name: None };
            if let Some(reference) = schema.get("$ref")
                && let Some(text) = reference.as_str()
                && let Some(target) = self.resolve(text, place.resource, reference.origin)?
            {
                branch.schema = target.place.schema;
                let name = self.registry.names.get(&branch.schema.address()).copied();
                branch.name = name.or(Some(last_name(self.decoded(text))));
            }
            branches.push(branch);
        }
        Ok(branches)
    }

    /// The components that extend `object`, however indirectly, then itself if there are any.
    fn family(&mut self, object: &Object<'a>, at: Origin<'a>) -> Vec<Case<'a>> {
        let top = self.registry.outermost(object.place.resource);
        let Some(&own) = self.registry.names.get(&object.place.schema.address()) else {
            return Vec::new();
        };
        let root = self.registry[top].root;
        let subtypes = self.discriminators.subtypes.entry(top).or_insert_with(|| subtypes(root));
        let (mut names, mut seen) = (vec![own], HashSet::from_iter([own]));
        let mut next = 0;
        while let Some(name) = names.get(next) {
            names.extend(
                subtypes.get(name).into_iter().flatten().filter(|subtype| seen.insert(subtype)),
            );
            next += 1;
        }
        names.rotate_left(1);
        let case = |tag| {
            let place = self.component(top, tag)?;
            Some(Case { tag, node: self.referred_node(place, KEYWORD), reference: Some(at) })
        };
        if names.len() > 1 { names.into_iter().filter_map(case).collect() } else { Vec::new() }
    }
}

fn subtypes(document: Located<'_>) -> HashMap<&str, Vec<&str>> {
    let mut subtypes = HashMap::<_, Vec<_>>::default();
    for (name, schema) in components(document).into_iter().flat_map(Located::members) {
        let parts = schema.json.get("allOf").and_then(Json::as_array).unwrap_or_default();
        let references = parts.iter().filter_map(|part| part.get("$ref")?.as_str());
        for parent in references.filter_map(|text| text.strip_prefix("#/components/schemas/")) {
            subtypes.entry(parent).or_default().push(name);
        }
    }
    subtypes
}

/// `Cat` for both `pets.yaml#/Cat` and `pets/Cat.yaml`.
fn last_name(reference: &str) -> &str {
    let last = reference.rsplit(['/', '#']).next().unwrap_or(reference);
    last.rsplit_once('.').filter(|_| !reference.contains('#')).map_or(last, |(stem, _)| stem)
}

/// The tags that only one branch allows at `key`, then the branches' names.
fn implied_cases<'a>(branches: &[Branch<'a>], key: &str) -> Vec<Case<'a>> {
    let allowed = |branch: &Branch<'a>| {
        let property = branch.schema.json.get("properties")?.get(key)?;
        property.get("const").map(std::slice::from_ref).or_else(|| property.get("enum")?.as_array())
    };
    let case = |tag, branch: &Branch<'a>| Case { tag, node: branch.node, reference: None };
    let mut cases = Vec::new();
    for branch in branches {
        let tags = allowed(branch).unwrap_or_default().iter().filter_map(Json::as_str);
        cases.extend(tags.map(|tag| case(tag, branch)));
    }
    let mut claims = HashMap::<_, usize>::default();
    cases.iter().for_each(|case| *claims.entry(case.tag).or_default() += 1);
    cases.retain(|case| claims[case.tag] == 1);
    let may_be_named = |branch: &&Branch<'a>| {
        allowed(branch).is_none_or(|tags| tags.iter().any(|tag| tag.as_str() == branch.name))
    };
    cases.extend(
        branches.iter().filter(may_be_named).filter_map(|branch| Some(case(branch.name?, branch))),
    );
    cases
}

impl<'a> Discriminators<'a> {
    /// Makes each node with a discriminator choose among its cases.
    pub(super) fn build(self, cx: &mut Lowering<'a, '_>) -> Result<()> {
        let mut bases = HashMap::default();
        for choice in &self.choices {
            let node = cx.ir[choice.node];
            let rules: Vec<_> =
                node.rules.iter().filter(|rule| !choice.replaces(rule)).copied().collect();
            let base = Node { rules: cx.slice(&rules), name: None, ..node };
            bases.insert(choice.node, cx.ir.add(base));
        }
        let mut visited = 0;
        let mut all_cases = Vec::new();
        for choice in &self.choices {
            let mut cases = Vec::new();
            for case in &choice.cases {
                let extends = skip_choice(cx, case.node, choice.node, &bases, &mut visited);
                cx.check_growth_by(visited, "discriminators", choice.origin)?;
                cases.push((case.tag, choice.case_node(cx, *case, bases[&choice.node], extends)));
            }
            all_cases.push(cx.slice(&cases));
        }
        for (choice, cases) in self.choices.iter().zip(all_cases) {
            let rules = choice.rules(cx, cases, bases[&choice.node]);
            cx.ir.set(choice.node, Node { rules, ..cx.ir[choice.node] });
        }
        Ok(())
    }
}

/// Redirects the references by which `case` extends `chooser` to its base, and says if there are any.
fn skip_choice(
    cx: &mut Lowering<'_, '_>,
    case: NodeId,
    chooser: NodeId,
    bases: &HashMap<NodeId, NodeId>,
    visited: &mut usize,
) -> bool {
    let base = bases[&chooser];
    let (mut left, mut seen) = (vec![case], HashSet::default());
    while let Some(id) = left.pop() {
        if !seen.insert(id) || id == chooser || id == base {
            continue;
        }
        let node = cx.ir[id];
        left.extend(node.parts().chain(bases.get(&id).copied()));
        let is_extension =
            |rule: &Rule<'_>| matches!(rule.check, Check::Ref(target) if target == chooser);
        if let Some(index) = node.rules.iter().position(is_extension) {
            let rules = cx.arena.alloc_slice_copy(node.rules);
            rules[index].check = Check::Ref(base);
            cx.ir.set(id, Node { rules, ..node });
        }
    }
    *visited += seen.len();
    seen.contains(&chooser) || seen.contains(&base)
}

impl<'a> Choice<'a> {
    fn replaces(&self, rule: &Rule<'_>) -> bool {
        Some(rule.keyword) == self.union
    }

    fn rule(&self, check: impl Into<Check<'a>>) -> Rule<'a> {
        Rule::new(check.into(), KEYWORD, self.origin)
    }

    fn case_node(
        &self,
        cx: &mut Lowering<'a, '_>,
        case: Case<'a>,
        base: NodeId,
        extends: bool,
    ) -> NodeId {
        let Some(at) = case.reference else { return case.node };
        let target = if case.node == self.node { base } else { case.node };
        let also = (self.union.is_none() && !extends).then_some(base);
        let rules =
            also.into_iter().chain([target]).map(|node| Rule::new(Check::Ref(node), KEYWORD, at));
        cx.node(&rules.collect::<Vec<_>>(), at)
    }

    /// Objects go by their tag. Other values have none, and meet the schema as it is written.
    fn rules(
        &self,
        cx: &mut Lowering<'a, '_>,
        cases: &'a [(&'a str, NodeId)],
        base: NodeId,
    ) -> &'a [Rule<'a>] {
        let Self { key, origin, .. } = *self;
        // Without a union, every case extends the base, so its rules need not run twice.
        let mut rules = if self.union.is_some() { cx.ir[base].rules.to_vec() } else { Vec::new() };
        let is_key = |rule: &Rule<'_>| matches!(rule.check, Check::Required { keys, .. } if keys.contains(&key));
        if !rules.iter().any(is_key) {
            rules.push(cx.requiring(key, KEYWORD, origin));
        }
        let named = [(key, cx.node_of(Test::Type(Types::STRING), KEYWORD, origin))];
        let members = cx.arena.alloc(Members { named: cx.slice(&named), ..Members::default() });
        rules.push(self.rule(Check::Members(members)));
        rules.push(self.rule(Check::Tagged { key, cases }).with_kind(RuleKind::Dispatch));

        let node = cx.ir[self.node];
        let union = node.rules.iter().find(|rule| self.replaces(rule));
        let untagged = cx.node(union.map_or(cx.ir[base].rules, std::slice::from_ref), node.origin);
        let condition = cx.node_of(Test::Type(Types::OBJECT), KEYWORD, origin);
        let fallback = Check::If { condition, then: None, otherwise: Some(untagged) };
        rules.push(Rule::new(fallback, KEYWORD, node.origin).with_kind(RuleKind::Dispatch));
        cx.slice(&rules)
    }
}
