//! The builders that derive a schema from others, such as `Pick`, `Partial` and `KeyOf`.

use foldhash::HashSet;
use tapeline_ir::BuildError;

use super::Interpreter;
use super::builders::Call;
use super::keys::Key;
use super::value::{Kind, Member, Value};
use super::version::{STRING_KEY, Version};
use crate::Result;
use crate::typescript::algebra::select;
use crate::typescript::script::{Case, Constant, Evaluate, Place};

/// What an operator does to each object that it distributes over.
enum Change<'s> {
    Mark { is_optional: bool },
    Filter { keys: HashSet<Key<'s>>, keeps: bool },
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn operate(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let is_new =
            matches!(call.builder, "Evaluate" | "NonNullable" | "ReadonlyObject" | "ReadonlyType");
        self.in_version(if is_new { Version::V1 } else { call.version }, |this| {
            if this.is_v1()
                && let Some((schema, operands)) = this.operate_v1(call)?
            {
                return this.under_options(schema, call.options(operands)?);
            }
            this.operate_v0(call)
        })
    }

    /// The operators of 0.34, and those that mean the same in 1.x.
    fn operate_v0(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let (first, second, at) = (call.argument(0), call.argument(1), call.at);
        let (schema, operands) = match call.builder {
            "Partial" | "Required" => {
                let change = Change::Mark { is_optional: call.builder == "Partial" };
                (self.change(call.schema(0)?, &change, at)?, 1)
            }
            "Pick" | "Omit" => {
                let keys = self.keys_named(second)?.into_iter().collect();
                let change = Change::Filter { keys, keeps: call.builder == "Pick" };
                (self.change(call.schema(0)?, &change, at)?, 2)
            }
            "Composite" => (self.composite(first.expect_schemas()?, at)?, 1),
            "Interface" => {
                let own = self.object(second.expect_properties()?, at)?;
                (self.composite(&[first.expect_schemas()?, &[own]].concat(), at)?, 2)
            }
            "KeyOf" => (self.key_of(call.schema(0)?, at)?, 1),
            "Index" => (self.index(call.schema(0)?, second, at)?, 2),
            "Record" => (self.record(call.schema(0)?, call.schema(1)?, at)?, 2),
            "Exclude" | "Extract" => {
                let union = self.dereference(call.schema(0)?)?;
                let members = match union.kind() {
                    Some(Kind::Union) => union.operands().to_vec(),
                    Some(Kind::Template(_)) => self.alternatives(union)?,
                    _ => vec![union],
                };
                (self.select(&members, call.schema(1)?, call.builder == "Extract", at)?, 2)
            }
            "Conditional" | "Extends" => {
                let branches = [call.schema(2)?, call.schema(3)?];
                let taken = self.branches(call.schema(0)?, call.schema(1)?, branches)?;
                (self.union(&taken, at)?, 4)
            }
            "With" => {
                let schema = self.dereference(call.schema(0)?)?;
                (self.optional(schema, first.is_optional()), 1)
            }
            name => match Case::named(name) {
                Some(case) => (self.change_case(call.schema(0)?, case, at)?, 1),
                None => (self.template(first, at)?, 1),
            },
        };
        let options = call.options(operands)?;
        match call.builder {
            "Partial" | "Required" | "Pick" | "Omit" | "With" => {
                self.with_members(schema, options.members())
            }
            _ => self.under_options(schema, options),
        }
    }

    fn change(&mut self, schema: Value<'s>, change: &Change<'s>, at: Place) -> Result<Value<'s>> {
        let schema = self.dereference(schema)?;
        match (schema.kind(), change) {
            (Some(kind @ (Kind::Union | Kind::Intersect)), _) => {
                let members =
                    self.each(schema.operands(), |this, it| this.change(it, change, at))?;
                match kind {
                    Kind::Union => self.union(&members, at),
                    _ => self.intersect(&members, false, at),
                }
            }
            (Some(Kind::Object), _) => self.change_object(schema, change, at),
            (
                Some(
                    Kind::Null
                    | Kind::Boolean
                    | Kind::String
                    | Kind::Number
                    | Kind::Integer
                    | Kind::Literal(_)
                    | Kind::Runtime("bigint" | "symbol" | "undefined"),
                ),
                Change::Mark { .. },
            ) => Ok(schema),
            _ => self.no_object(at),
        }
    }

    /// What an operator on properties makes of a schema that has none.
    pub(super) fn no_object(&mut self, at: Place) -> Result<Value<'s>> {
        let message =
            "this operand is no Object, so TypeBox makes it Object({}), which checks no key";
        self.project.cx.warn(at.origin(), message);
        self.object(&[], at)
    }

    /// Those of the two `branches` of a conditional type that are taken. `Any` takes both.
    pub(super) fn branches<T>(
        &mut self,
        left: Value<'s>,
        right: Value<'s>,
        branches: [T; 2],
    ) -> Result<Vec<T>> {
        let (left, [then, otherwise]) = (self.dereference(left)?, branches);
        if matches!(left.kind(), Some(Kind::Any)) && !left.is_alias("Unknown") {
            let takes_all = matches!(self.dereference(right)?.kind(), Some(Kind::Any));
            return Ok(if takes_all { vec![then] } else { vec![then, otherwise] });
        }
        Ok(vec![if self.is_covered(left, &[right])? { then } else { otherwise }])
    }

    fn change_object(
        &mut self,
        object: Value<'s>,
        change: &Change<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        self.project.spend(object.properties().len(), at)?;
        let changed = object.properties().iter().filter_map(|&property| match change {
            Change::Mark { is_optional } => {
                Some(Member { value: self.optional(property.value, *is_optional), ..property })
            }
            Change::Filter { keys, keeps } => {
                (keys.contains(&Key::Name(property.key)) == *keeps).then_some(property)
            }
        });
        let changed = self.object(&changed.collect::<Vec<_>>(), at)?;
        let is_option =
            |it: &&Member<'_>| !matches!(it.key, "$id" | "type" | "required" | "properties");
        self.with_members(
            changed,
            &object.members().iter().filter(is_option).copied().collect::<Vec<_>>(),
        )
    }

    /// `step` of each of `schemas`, one level deeper.
    pub(super) fn each<T>(
        &mut self,
        schemas: &[Value<'s>],
        mut step: impl FnMut(&mut Self, Value<'s>) -> Result<T>,
    ) -> Result<Vec<T>> {
        schemas.iter().map(|&schema| self.nested(schema.place, |this| step(this, schema))).collect()
    }

    fn composite(&mut self, members: &[Value<'s>], at: Place) -> Result<Value<'s>> {
        let mut properties = Vec::new();
        for (key, key_place) in self.keys_of_any(members)? {
            if let Key::Name(name) = key
                && let Some(value) = self.in_all(members, key, at)?
            {
                properties.push(Member { key: name, key_place, value });
            }
        }
        self.object(&properties, at)
    }

    pub(super) fn record(
        &mut self,
        keys: Value<'s>,
        value: Value<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let keys = self.dereference(keys)?;
        if let Some(names) = self.finite(keys)? {
            let member =
                |key: &Constant<'s>| Member { key: key.text(), key_place: keys.place, value };
            return self.object(&names.iter().map(member).collect::<Vec<_>>(), at);
        }
        let pattern = self.key_pattern(keys)?;
        let patterns = self.plain(&[Member { key: pattern, key_place: keys.place, value }], at)?;
        self.typed(Kind::Record, "object", &[("patternProperties", patterns)], at)
    }

    pub(super) fn key_pattern(&mut self, keys: Value<'s>) -> Result<&'s str> {
        match (keys.kind(), keys.get("pattern").or(keys.get("source"))) {
            (Some(Kind::String | Kind::Template(_) | Kind::RegExp), Some(pattern)) => {
                pattern.expect_str()
            }
            (Some(Kind::String | Kind::Any), _) if !keys.is_alias("Unknown") => Ok(STRING_KEY),
            (Some(kind @ (Kind::Number | Kind::Integer)), _) => {
                Ok(self.context.version.number_key(kind))
            }
            _ => {
                let message =
                    "the keys of a Record must be literals, or one String, Number or pattern";
                Err(BuildError::unsupported(keys.place.origin(), message))
            }
        }
    }

    /// The union of the `members` that are assignable to `filter`, or of those that are not.
    pub(super) fn select(
        &mut self,
        members: &[Value<'s>],
        filter: Value<'s>,
        assignable: bool,
        at: Place,
    ) -> Result<Value<'s>> {
        let kept = select(self, members, filter, assignable)?;
        self.union(&kept, at)
    }
}
