//! OpenAPI's `discriminator`: a property whose value, the tag, picks the schema of the object that has it.
//!
//! The choice is among the branches of a `oneOf` or `anyOf` beside it, or else among the schemas that
//! extend its own with `allOf`. This module reads the keyword. Once every schema is lowered, [`tags`]
//! works out what each tag picks, and [`rules`] puts that choice in place of the union.

mod bases;
mod rules;
mod tags;

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::{Json, Located, Origin, SourceId};
use tapeline_ir::{Admitted, Analysis, BuildError, Ir, NodeId, Rule};

use self::bases::Bases;
use self::rules::RuleWriter;
use self::tags::TagFinder;
use super::Reader;
use super::entry::definitions;
use super::object::{Entry, Object};
use super::registry::{Place, ResourceId};
use crate::common::unknown;
use crate::{Lowering, Result};

const KEYWORD: &str = "discriminator";

#[derive(Default)]
pub(super) struct Discriminators<'a> {
    choices: Vec<Choice<'a>>,
    components: HashMap<ResourceId, Components<'a>>,
}

/// The named schemas of one document.
#[derive(Default)]
struct Components<'a> {
    by_name: HashMap<&'a str, Located<'a>>,
    /// The names of those that extend each.
    subtypes: HashMap<&'a str, Vec<&'a str>>,
}

/// A discriminator as it is written.
struct Choice<'a> {
    node: NodeId,
    key: &'a str,
    /// The keyword of the union that it replaces, if there is one.
    union: Option<&'a str>,
    /// Those of the union, or else the subtypes and then the schema itself.
    branches: Vec<Branch<'a>>,
    mapping: Vec<(&'a str, Target<'a>)>,
    /// OpenAPI 3.2's `defaultMapping`.
    default: Option<Target<'a>>,
    origin: Origin<'a>,
}

struct Branch<'a> {
    node: NodeId,
    /// The schema that it refers to, or else is.
    schema: NodeId,
    name: Option<&'a str>,
    origin: Origin<'a>,
}

/// A schema that a discriminator names, and where it does.
#[derive(Clone, Copy)]
struct Target<'a> {
    node: NodeId,
    origin: Origin<'a>,
}

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn discriminator(&mut self, object: &Object<'a>, entry: Entry<'a>) -> Result<()> {
        let (value, key) = (entry.value, self.property_name(object, entry.value)?);
        let mut mapping = Vec::new();
        if let Some(written) = value.get("mapping") {
            // Pydantic repeats a nested union here, in place of a reference. Its tags are found anyway.
            for (tag, name) in written.expect_members()?.filter(|it| it.1.as_object().is_none()) {
                mapping.extend(self.mapped(object, name)?.map(|target| (tag, target)));
            }
        }
        let default = value.get("defaultMapping");
        let default = default.map_or(Ok(None), |name| self.mapped(object, name))?;
        if !self.is_lowering() {
            return Ok(());
        }
        let union = object.get("oneOf").or_else(|| object.get("anyOf"));
        let branches = match union {
            Some(union) => self.branches(object, union)?,
            None => self.family(object, value.origin),
        };
        if self.missing.is_none() {
            let (node, union, origin) = (object.node, union.map(|it| it.name), value.origin);
            let choice = Choice { node, key, union, branches, mapping, default, origin };
            self.discriminators.choices.push(choice);
        }
        Ok(())
    }

    /// Swagger 2.0 and AsyncAPI write the name alone, and OpenAPI 3 an object.
    fn property_name(&self, object: &Object<'a>, discriminator: Located<'a>) -> Result<&'a str> {
        let top = self.registry.outermost(object.place.resource);
        let is_openapi_3 = self.registry[top].root.get("openapi").is_some();
        match (discriminator.get("propertyName"), discriminator.as_str()) {
            (Some(name), _) => name.expect_str(),
            (None, Some(name)) if !is_openapi_3 => Ok(name),
            _ => Err(BuildError::invalid(
                discriminator.origin,
                "a discriminator is an object with a \"propertyName\"",
            )),
        }
    }

    /// The schema that `name`, a component's name or a reference, stands for.
    fn mapped(&mut self, object: &Object<'a>, name: Located<'a>) -> Result<Option<Target<'a>>> {
        let (text, origin) = (name.expect_str()?, name.origin);
        let root = self.open(SourceId::ROOT, object.dialect)?;
        let documents = [self.registry.outermost(object.place.resource), root];
        let place = match documents.into_iter().find_map(|top| self.component(top, text)) {
            None if object.is_linted && !text.contains(['#', '/', '.']) => {
                let names = definitions(self.registry[root].root).map(|(name, _)| name);
                let message = unknown("component schema", text, names);
                return Err(BuildError::unresolved(origin, message));
            }
            None => self.follow(text, object, origin)?.map(|target| target.place),
            component => component,
        };
        let place = place.filter(|_| self.is_lowering());
        Ok(place.map(|place| Target { node: self.referred_node(place, KEYWORD), origin }))
    }

    fn components(&mut self, top: ResourceId) -> &Components<'a> {
        let root = self.registry[top].root;
        self.discriminators.components.entry(top).or_insert_with(|| Components::of(root))
    }

    fn component(&mut self, top: ResourceId, name: &str) -> Option<Place<'a>> {
        let schema = *self.components(top).by_name.get(name)?;
        Some(self.registry.place(schema, top))
    }

    fn branches(&mut self, object: &Object<'a>, union: Entry<'a>) -> Result<Vec<Branch<'a>>> {
        let mut branches = Vec::new();
        for schema in union.value.elements() {
            let place = self.registry.place(schema, object.place.resource);
            let node = self.node(place, union.name);
            let mut branch = Branch { node, schema: node, name: None, origin: schema.origin };
            if let Some(reference) = sole_reference(schema)
                && let Some(text) = reference.as_str()
                && let Some(target) = self.resolve(text, place.resource, reference.origin)?
            {
                branch.schema = self.referred_node(target.place, "$ref");
                let name = self.registry.names.get(&target.place.schema.address()).copied();
                branch.name = name.or(Some(last_name(self.decoded(text))));
            }
            branches.push(branch);
        }
        Ok(branches)
    }

    /// The components that extend `object`, however indirectly, then itself if there are any.
    fn family(&mut self, object: &Object<'a>, origin: Origin<'a>) -> Vec<Branch<'a>> {
        let top = self.registry.outermost(object.place.resource);
        let Some(&own) = self.registry.names.get(&object.place.schema.address()) else {
            return Vec::new();
        };
        let mut names = self.components(top).with_subtypes(own);
        names.rotate_left(1);
        let branch = |name| {
            let place = self.component(top, name)?;
            let node = self.referred_node(place, KEYWORD);
            Some(Branch { node, schema: node, name: Some(name), origin })
        };
        if names.len() > 1 { names.into_iter().filter_map(branch).collect() } else { Vec::new() }
    }
}

impl<'a> Components<'a> {
    fn of(document: Located<'a>) -> Self {
        let mut components = Self::default();
        for (name, schema) in definitions(document) {
            components.by_name.insert(name, schema);
            let parts = schema.json.get("allOf").and_then(Json::as_array).unwrap_or_default();
            for reference in parts.iter().filter_map(|part| part.get("$ref")?.as_str()) {
                if let Some(("#/components/schemas" | "#/definitions", parent)) =
                    reference.rsplit_once('/')
                {
                    components.subtypes.entry(parent).or_default().push(name);
                }
            }
        }
        components
    }

    /// `name`, then all that extend it, nearest first.
    fn with_subtypes(&self, name: &'a str) -> Vec<&'a str> {
        let (mut names, mut seen) = (vec![name], HashSet::from_iter([name]));
        let mut next = 0;
        while let Some(name) = names.get(next) {
            let subtypes = self.subtypes.get(name).into_iter().flatten();
            names.extend(subtypes.filter(|subtype| seen.insert(subtype)));
            next += 1;
        }
        names
    }
}

/// The `$ref` of `schema`, or that of the only part of its `allOf`.
fn sole_reference(schema: Located<'_>) -> Option<Located<'_>> {
    let parts = schema.get("allOf").filter(|parts| parts.element(1).is_none());
    schema.get("$ref").or_else(|| parts?.element(0)?.get("$ref"))
}

/// `Cat` for both `pets.yaml#/Cat` and `pets/Cat.yaml`.
fn last_name(reference: &str) -> &str {
    let last = reference.rsplit(['/', '#']).next().unwrap_or(reference);
    last.rsplit_once('.').filter(|_| !reference.contains('#')).map_or(last, |(stem, _)| stem)
}

impl<'a> Discriminators<'a> {
    /// Makes each node with a discriminator choose by the tag.
    pub(super) fn build(self, cx: &mut Lowering<'a, '_>) -> Result<()> {
        if self.choices.is_empty() {
            return Ok(());
        }
        let bases = Bases::split(cx, &self.choices)?;
        let written = cx.ir.clone();
        let admitted = Admitted::with_nullable(&written);
        let analysis = Analysis::new(&written, cx.arena).with_nullable(cx.options.lenient_nullable);
        let mut finder = TagFinder::new(&written, analysis, &bases);
        for choice in innermost_first(&written, &self.choices) {
            if let Some(cases) = finder.cases(cx, choice)? {
                RuleWriter::new(cx, choice, &bases).replace(&cases, admitted[choice.node]);
            }
        }
        Ok(())
    }
}

/// The choices, each after those that it applies to the same value, which limit its tags.
fn innermost_first<'c, 'a>(ir: &Ir<'a>, choices: &'c [Choice<'a>]) -> Vec<&'c Choice<'a>> {
    let by_node: HashMap<_, _> = choices.iter().map(|choice| (choice.node, choice)).collect();
    let mut left: Vec<_> = choices.iter().rev().map(|choice| (choice.node, false)).collect();
    let (mut ordered, mut seen) = (Vec::new(), HashSet::default());
    while let Some((node, is_finished)) = left.pop() {
        let choice = by_node.get(&node).copied();
        if is_finished {
            ordered.extend(choice);
        } else if seen.insert(node) {
            left.push((node, true));
            let applied = ir[node].checks().flat_map(|check| check.in_place());
            let chosen = choice.into_iter().flat_map(Choice::options);
            left.extend(applied.chain(chosen).map(|next| (next, false)));
        }
    }
    ordered
}

impl Choice<'_> {
    fn replaces(&self, rule: &Rule<'_>) -> bool {
        Some(rule.keyword) == self.union
    }

    /// Every node that it may pick.
    fn options(&self) -> impl Iterator<Item = NodeId> {
        let targets = self.mapping.iter().map(|entry| entry.1).chain(self.default);
        self.branches.iter().map(|branch| branch.node).chain(targets.map(|target| target.node))
    }
}
