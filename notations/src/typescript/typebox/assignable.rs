//! Schemas as the shared algebra sees them, which is as their static types. Options do not count.

use super::Interpreter;
use super::keys::Key;
use super::value::{Kind, Value};
use crate::Result;
use crate::typescript::algebra::{Algebra, Count, Element, Field, Form, Leaf, Pair, Parts};
use crate::typescript::script::{Constant, Place};

impl<'s, 'a, 'o> Algebra<'s, 'a, 'o> for Interpreter<'s, 'a, 'o> {
    type Type = Value<'s>;

    const ANY_FITS_NEVER: bool = true;

    fn id(schema: Value<'s>) -> usize {
        schema.identity()
    }

    fn place(schema: Value<'s>) -> Place {
        schema.place
    }

    fn union_members(&mut self, schema: Value<'s>) -> Result<Vec<Value<'s>>> {
        self.alternatives(schema)
    }

    fn form(member: Value<'s>) -> Form<'s, Value<'s>> {
        let list = |types: &[Value<'s>], count| {
            Form::List(types.iter().map(|&ty| Element { ty, count }).collect())
        };
        Form::Leaf(match member.kind().unwrap_or(Kind::Opaque) {
            Kind::Array => return list(member.get("items").as_slice(), Count::Rest),
            Kind::Tuple => return list(member.operands(), Count::One),
            Kind::Object | Kind::Record => return Form::Object,
            Kind::Intersect => return Form::Intersection(member.operands().to_vec()),
            Kind::Any if member.is_alias("Unknown") => Leaf::Unknown,
            Kind::Any => Leaf::Any,
            Kind::Null => Leaf::NULL,
            Kind::String | Kind::RegExp | Kind::Template(_) => Leaf::String,
            Kind::Number | Kind::Integer => Leaf::Number,
            Kind::Literal(value) => Leaf::Literal(value),
            Kind::Runtime("undefined" | "void") => Leaf::Undefined,
            Kind::Runtime(name) => Leaf::Runtime(name),
            _ => Leaf::Runtime("Unsafe"),
        })
    }

    fn fields(&mut self, object: Value<'s>) -> Vec<Field<'s, Value<'s>>> {
        object.properties().iter().map(|it| field(it.key, it.value)).collect()
    }

    fn field(&mut self, member: Value<'s>, name: &'s str) -> Result<Option<Field<'s, Value<'s>>>> {
        Ok(self.at_key(member, Key::Name(name), member.place)?.map(|found| field(name, found)))
    }

    fn index_parts(
        &mut self,
        from: Value<'s>,
        to: Value<'s>,
    ) -> Result<Option<Vec<Pair<Value<'s>>>>> {
        Ok(match (from.kind(), to.kind()) {
            (Some(Kind::Object | Kind::Record), Some(Kind::Record)) => {
                values_of(to).next().map(|to| values_of(from).map(|from| (from, to)).collect())
            }
            (_, Some(Kind::Record)) => None,
            (Some(Kind::Object | Kind::Record | Kind::Intersect), _) => Some(Vec::new()),
            _ => (to.properties().is_empty() && !self.is_v1()).then(Vec::new),
        })
    }

    /// A template is its pattern in 0.34, and any string in 1.x. Nothing is known to fit a `Not` or an
    /// `Unsafe`.
    fn own_parts(&mut self, from: Value<'s>, to: Value<'s>) -> Result<Option<Parts<Value<'s>>>> {
        let fits = match (from.kind(), to.kind().unwrap_or(Kind::Opaque)) {
            (
                Some(Kind::Intersect),
                Kind::Record | Kind::Template(_) | Kind::Integer | Kind::Opaque,
            ) => {
                return Ok(Some(Parts::Any(from.operands().iter().map(|&it| (it, to)).collect())));
            }
            (from, Kind::Integer) if self.is_v1() => matches!(from, Some(Kind::Integer)),
            (
                Some(Kind::String | Kind::Template(_) | Kind::Literal(Constant::String(_))),
                Kind::Template(_),
            ) if self.is_v1() => true,
            (Some(Kind::Literal(Constant::String(text))), Kind::Template(_)) => {
                self.project.is_match(pattern_of(to), text, to.place)?
            }
            (Some(Kind::Template(_)), Kind::Template(_)) => pattern_of(from) == pattern_of(to),
            (_, Kind::Template(_) | Kind::Opaque) => false,
            _ => return Ok(None),
        };
        Ok(Some(fits.into()))
    }
}

fn field<'s>(name: &'s str, schema: Value<'s>) -> Field<'s, Value<'s>> {
    Field { name, ty: schema, is_optional: schema.is_optional() }
}

fn pattern_of(template: Value<'_>) -> &str {
    template.get("pattern").and_then(Value::as_str).unwrap_or_default()
}

/// The schemas of the values of an Object or a Record.
fn values_of(schema: Value<'_>) -> impl Iterator<Item = Value<'_>> {
    let patterns = schema.get("patternProperties").map_or(&[][..], Value::members);
    schema.properties().iter().chain(patterns).map(|member| member.value)
}
