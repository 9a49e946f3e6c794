//! The keywords that apply subschemas.

use tapeline_ir::BuildError;
use tapeline_ir::keyword::Keyword;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::Located;
use tapeline_ir::{Check, Contains, Draft, Elements, Members, NodeId, Rule, RuleKind};

use super::Reader;
use super::assertion::expect_some;
use super::dialect::Flavor;
use super::object::{Entry, Object, within};
use crate::Result;

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn definitions(&mut self, object: &Object<'a>, entry: Entry<'a>) -> Result<()> {
        entry.value.expect_members()?.for_each(|(_, schema)| self.leave_unused(object, schema));
        Ok(())
    }

    /// Has `schema`, which applies to nothing where it stands, checked all the same.
    pub(super) fn leave_unused(&mut self, object: &Object<'a>, schema: Located<'a>) {
        let place = self.registry.place(schema, object.place.resource);
        self.unused.push(place);
    }

    /// A keyword whose value is one subschema.
    pub(super) fn application(
        &mut self,
        object: &mut Object<'a>,
        entry: Entry<'a>,
        check: fn(NodeId) -> Check<'a>,
    ) -> Result<()> {
        let node = self.subschema(object, entry);
        object.add(check(node), entry);
        Ok(())
    }

    /// A keyword whose value is an array of subschemas.
    pub(super) fn combination(
        &mut self,
        object: &mut Object<'a>,
        entry: Entry<'a>,
        check: fn(&'a [NodeId]) -> Check<'a>,
    ) -> Result<()> {
        let nodes = self.subschemas(object, entry)?;
        object.add(check(nodes), entry);
        Ok(())
    }

    pub(super) fn conditional(&mut self, object: &mut Object<'a>) -> Result<()> {
        let branches = [object.get("then"), object.get("else")];
        let Some(entry) = object.get("if") else {
            for branch in branches.into_iter().flatten() {
                self.leave_unused(object, branch.value);
                self.lint_alone(object, branch.name, "\"if\"");
            }
            return Ok(());
        };
        let condition = self.subschema(object, entry);
        let [then, otherwise] = branches.map(|branch| Some(self.subschema(object, branch?)));
        object.add(Check::If { condition, then, otherwise }, entry);
        Ok(())
    }

    /// `properties`, `patternProperties` and `additionalProperties`, of which `first` stands first.
    pub(super) fn members(&mut self, object: &mut Object<'a>, first: Entry<'a>) -> Result<()> {
        let mut members = Members::default();
        if let Some(entry) = object.get("properties") {
            members.named = self.subschemas_by_key(object, entry)?;
        }
        if let Some(entry) = object.get("patternProperties") {
            let mut patterns = Vec::new();
            for &(source, node) in self.subschemas_by_key(object, entry)? {
                let at = entry.value.key_origin(source);
                let pattern = self.pattern(object, source, Flags::default(), at)?;
                patterns.extend(pattern.map(|pattern| (pattern, node)));
            }
            members.patterns = self.cx.slice(&patterns);
        }
        members.rest =
            object.get("additionalProperties").map(|entry| self.subschema(object, entry));
        object.add(Check::Members(self.cx.arena.alloc(members)), first);
        Ok(())
    }

    /// `prefixItems`, `items` and `additionalItems`, of which `first` stands first.
    pub(super) fn elements(&mut self, object: &mut Object<'a>, first: Entry<'a>) -> Result<()> {
        let (items, additional) = (object.get("items"), object.get("additionalItems"));
        let (prefix, rest) = match items.filter(|items| items.value.as_array().is_some()) {
            Some(tuple) if object.dialect.has_tuples_in_items() => (Some(tuple), additional),
            Some(tuple) => {
                let message = "in draft 2020-12, \"items\" is one schema: write a tuple with \
                    \"prefixItems\", or name an earlier draft in \"$schema\"";
                return Err(BuildError::invalid(tuple.value.origin, message));
            }
            None => {
                let schemas = additional.filter(|entry| entry.value.as_bool().is_none());
                schemas.into_iter().for_each(|entry| self.leave_unused(object, entry.value));
                if items.is_none()
                    && additional.is_some_and(|entry| entry.value.as_bool() != Some(true))
                {
                    self.lint_alone(object, "additionalItems", "an array of \"items\"");
                }
                (object.get("prefixItems"), items)
            }
        };
        if prefix.is_some() || rest.is_some() {
            let prefix = prefix.map_or(Ok(&[][..]), |entry| self.subschemas(object, entry))?;
            let rest = rest.map(|entry| self.subschema(object, entry));
            let elements = self.cx.arena.alloc(Elements { prefix, rest, suffix: &[] });
            object.add(Check::Elements(elements), first);
        }
        Ok(())
    }

    pub(super) fn contains(&mut self, object: &mut Object<'a>, entry: Entry<'a>) -> Result<()> {
        let count = |name| object.get(name)?.value.as_count();
        let contains = Contains {
            node: self.subschema(object, entry),
            min: count("minContains").unwrap_or(1),
            max: count("maxContains"),
            evaluates: object.dialect.draft >= Draft::Draft2020_12,
        };
        object.add(Check::Contains(contains), entry);
        Ok(())
    }

    /// `minContains` or `maxContains`, which [`Reader::contains`] applies.
    pub(super) fn contains_count(&mut self, object: &Object<'a>, entry: Entry<'a>) -> Result<()> {
        if object.raw("contains").is_none() {
            self.lint_alone(object, entry.name, "\"contains\"");
        }
        entry.value.expect_count().map(drop)
    }

    /// `dependentRequired`, `dependentSchemas`, and `dependencies`, which has the forms of both.
    pub(super) fn dependencies(
        &mut self,
        object: &mut Object<'a>,
        keyword: Keyword,
        Entry { name, value }: Entry<'a>,
    ) -> Result<()> {
        for (key, value) in value.expect_members()? {
            let is_list = keyword == Keyword::DependentRequired
                || (keyword == Keyword::Dependencies && value.as_array().is_some());
            let then = if is_list {
                let rule = Rule::new(self.required(object, value)?, name, value.origin);
                self.cx.node(&[rule], value.origin)
            } else {
                self.subschema(object, Entry { name, value })
            };
            let kind = if is_list { RuleKind::KeyList } else { RuleKind::Plain };
            object.add_as(kind, Check::WhenPresent { key, then }, Entry { name, value });
        }
        Ok(())
    }

    fn subschema(&mut self, object: &Object<'a>, entry: Entry<'a>) -> NodeId {
        let place = self.registry.place(entry.value, object.place.resource);
        self.node(place, entry.name)
    }

    fn subschemas(&mut self, object: &Object<'a>, entry: Entry<'a>) -> Result<&'a [NodeId]> {
        // TypeBox writes the empty tuple and the empty union so.
        if object.dialect.flavor != Flavor::TypeBox || entry.value.as_array().is_none() {
            expect_some(entry.value).map_err(|error| within(entry, error))?;
        }
        let nodes =
            entry.value.elements().map(|value| self.subschema(object, Entry { value, ..entry }));
        let nodes: smallvec::SmallVec<[_; 16]> = nodes.collect();
        Ok(self.cx.slice(&nodes))
    }

    fn subschemas_by_key(
        &mut self,
        object: &Object<'a>,
        entry: Entry<'a>,
    ) -> Result<&'a [(&'a str, NodeId)]> {
        let members = entry.value.as_object();
        let members = members.ok_or_else(|| within(entry, entry.value.mismatch("an object")))?;
        Ok(self.cx.arena.alloc_slice_fill_iter(members.iter().map(|member| {
            (
                member.key,
                self.subschema(object, Entry { value: entry.value.enter(member), ..entry }),
            )
        })))
    }
}
