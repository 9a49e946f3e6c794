//! The operators of TypeBox 1.x that differ from those of 0.34. None keeps its operand's options.

use foldhash::HashSet;
use tapeline_ir::pointer;

use super::Interpreter;
use super::builders::Call;
use super::keys::Key;
use super::value::{Kind, Member, Value};
use super::version::{INTEGER_KEY, NUMBER_KEY, STRING_KEY};
use crate::Result;
use crate::typescript::script::{Case, Constant, Place};

impl<'s> Interpreter<'s, '_, '_> {
    /// The result of `call` with the number of its operands, if 1.x has a meaning of its own for it.
    pub(super) fn operate_v1(&mut self, call: Call<'s>) -> Result<Option<(Value<'s>, usize)>> {
        let (first, second, at) = (call.argument(0), call.argument(1), call.at);
        Ok(Some(match call.builder {
            "Evaluate" => (self.normalize(call.schema(0)?, at)?, 1),
            "Partial" => (self.remark(call.schema(0)?, Some(true), at)?, 1),
            "Required" => (self.remark(call.schema(0)?, Some(false), at)?, 1),
            "ReadonlyObject" | "ReadonlyType" => (self.remark(call.schema(0)?, None, at)?, 1),
            "Pick" | "Omit" => {
                let keys: HashSet<_> = self.keys_named(second)?.into_iter().collect();
                let mut properties = self.collapsed(call.schema(0)?, at)?;
                properties
                    .retain(|it| keys.contains(&Key::Name(it.key)) == (call.builder == "Pick"));
                (self.object(&properties, at)?, 2)
            }
            "Interface" => {
                let own = self.object(second.expect_properties()?, at)?;
                (self.normal_intersection(&[first.expect_schemas()?, &[own]].concat(), at)?, 2)
            }
            "KeyOf" => (self.key_of_v1(call.schema(0)?, at)?, 1),
            "Index" => (self.index_v1(call.schema(0)?, second, at)?, 2),
            "Record" => (self.record_v1(call.schema(0)?, call.schema(1)?, at)?, 2),
            "Exclude" => (self.select_v1(call.schema(0)?, call.schema(1)?, false, at)?, 2),
            "Extract" => (self.select_v1(call.schema(0)?, call.schema(1)?, true, at)?, 2),
            "NonNullable" => {
                let null = self.typed(Kind::Null, "null", &[], at)?;
                (self.select_v1(call.schema(0)?, null, false, at)?, 1)
            }
            "TemplateLiteral" if first.as_str().is_some() => {
                (self.script_template(first, call)?, 1)
            }
            name => match Case::named(name) {
                Some(case) => (self.change_case_v1(call.schema(0)?, case, at)?, 1),
                None => return Ok(None),
            },
        }))
    }

    /// `schema` with its properties made optional or required, or else left as they are.
    fn remark(
        &mut self,
        schema: Value<'s>,
        is_optional: Option<bool>,
        at: Place,
    ) -> Result<Value<'s>> {
        let schema = self.dereference(schema)?;
        match (schema.kind(), is_optional) {
            (Some(Kind::Intersect), _) => {
                let merged = self.normalize(schema, at)?;
                self.remark(merged, is_optional, at)
            }
            (Some(Kind::Union), _) if !schema.is_alias("Enum") => {
                let members =
                    self.each(schema.operands(), |this, it| this.remark(it, is_optional, at))?;
                self.union(&members, at)
            }
            (Some(Kind::Object), _) => {
                let marked = schema.properties().iter().map(|&it| Member {
                    value: self.optional(it.value, is_optional.unwrap_or(it.value.is_optional())),
                    ..it
                });
                self.object(&marked.collect::<Vec<_>>(), at)
            }
            (Some(Kind::Array), None) => self.build_v1("Array", schema.get("items").as_slice(), at),
            (Some(Kind::Tuple), None) => self.tuple(schema.operands(), at),
            (_, None) => Ok(schema),
            (_, Some(_)) => self.no_object(at),
        }
    }

    fn key_of_v1(&mut self, schema: Value<'s>, at: Place) -> Result<Value<'s>> {
        let schema = self.dereference(schema)?;
        let keys = match schema.kind() {
            Some(Kind::Any) if !schema.is_alias("Unknown") => {
                vec![self.build_v1("Number", &[], at)?, self.build_v1("String", &[], at)?]
            }
            Some(Kind::Array) => vec![self.build_v1("Number", &[], at)?],
            Some(Kind::Record) => {
                let patterns = schema.get("patternProperties").map_or(&[][..], Value::members);
                patterns.iter().map(|it| self.record_key(it.key, at)).collect::<Result<_>>()?
            }
            _ => {
                let keys = self.collapsed(schema, at)?.into_iter().map(|it| {
                    match pointer::index(it.key) {
                        Some(_) => self.literal(Constant::Number(it.key), at),
                        None => self.literal(Constant::String(it.key), at),
                    }
                });
                keys.collect::<Result<_>>()?
            }
        };
        self.union(&keys, at)
    }

    /// The schema of the keys of a Record with `pattern`.
    fn record_key(&mut self, pattern: &'s str, at: Place) -> Result<Value<'s>> {
        match pattern {
            INTEGER_KEY => self.build_v1("Integer", &[], at),
            NUMBER_KEY => self.build_v1("Number", &[], at),
            _ if pattern != STRING_KEY && pattern.starts_with('^') && pattern.ends_with('$') => {
                self.typed(Kind::String, "string", &[("pattern", Value::string(pattern, at))], at)
            }
            _ => self.build_v1("String", &[], at),
        }
    }

    fn index_v1(&mut self, schema: Value<'s>, keys: Value<'s>, at: Place) -> Result<Value<'s>> {
        let is_length = matches!(keys.kind(), Some(Kind::Literal(Constant::String("length"))));
        let (schema, keys) = (self.dereference(schema)?, self.keys_named(keys)?);
        let is_position = |key: &Key<'_>| match key {
            Key::Name(name) => pointer::index(name).is_some(),
            Key::Element => true,
        };
        match (schema.kind(), is_length) {
            (Some(Kind::Array), true) => return self.build_v1("Number", &[], at),
            (Some(Kind::Array), _) => {
                let items = schema.get("items").filter(|_| keys.iter().all(is_position));
                return self.union(items.as_slice(), at);
            }
            (Some(Kind::Tuple), true) => {
                let length = self.project.float(schema.operands().len() as f64, at)?;
                return self.literal(length, at);
            }
            _ => {}
        }
        let keys: HashSet<_> = keys.into_iter().collect();
        let is_wanted =
            |key| keys.contains(&key) || (keys.contains(&Key::Element) && is_position(&key));
        let found =
            self.collapsed(schema, at)?.into_iter().filter(|it| is_wanted(Key::Name(it.key)));
        let found: Vec<_> = found.map(|it| it.value).collect();
        match schema.kind() {
            Some(Kind::Tuple) => self.union(&found, at),
            _ => self.normal_union(&found, at),
        }
    }

    fn record_v1(&mut self, keys: Value<'s>, value: Value<'s>, at: Place) -> Result<Value<'s>> {
        let mut keys = self.dereference(keys)?;
        if matches!(keys.kind(), Some(Kind::Intersect)) {
            keys = self.normalize(keys, at)?;
        }
        if matches!(keys.kind(), Some(Kind::Union)) {
            let members = self.each(keys.operands(), Self::union_keys)?.concat();
            let is_open = |it: &Value<'_>| {
                matches!(it.kind(), Some(Kind::String | Kind::Number | Kind::Integer))
            };
            keys = match members.iter().any(is_open) {
                true => self.build_v1("String", &[], at)?,
                false => self.union(&members, keys.place)?,
            };
        }
        self.record(keys, value, at)
    }

    /// What a member of a union counts for among the keys of a Record.
    fn union_keys(&mut self, member: Value<'s>) -> Result<Vec<Value<'s>>> {
        let (member, at) = (self.dereference(member)?, member.place);
        match member.kind() {
            Some(Kind::Union) if !member.is_alias("Enum") => {
                Ok(self.each(member.operands(), Self::union_keys)?.concat())
            }
            Some(Kind::String | Kind::Number | Kind::Integer)
            | Some(Kind::Literal(Constant::String(_) | Constant::Number(_))) => Ok(vec![member]),
            _ => {
                let message = "TypeBox 1.x ignores this member of a union of keys";
                self.project.cx.warn(at.origin(), message);
                Ok(Vec::new())
            }
        }
    }

    /// The members of `union` that are assignable to `filter`, or those that are not.
    fn select_v1(
        &mut self,
        union: Value<'s>,
        filter: Value<'s>,
        assignable: bool,
        at: Place,
    ) -> Result<Value<'s>> {
        let variants = self.variants(union, at)?;
        self.select(&variants, filter, assignable, at)
    }

    fn change_case_v1(&mut self, schema: Value<'s>, case: Case, at: Place) -> Result<Value<'s>> {
        let schema = self.dereference(schema)?;
        match schema.kind() {
            Some(Kind::Union) if schema.is_alias("Enum") => {
                self.project
                    .cx
                    .warn(at.origin(), "TypeBox 1.x leaves the case of an Enum as it is");
                Ok(schema)
            }
            Some(Kind::Union) => {
                let members =
                    self.each(schema.operands(), |this, it| this.change_case_v1(it, case, at))?;
                self.union(&members, at)
            }
            Some(Kind::Template(_)) => {
                let strings = self.normalize(schema, at)?;
                self.change_case(strings, case, at)
            }
            _ => self.change_case(schema, case, at),
        }
    }
}
