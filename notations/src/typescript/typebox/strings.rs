//! Template literals, finite sets of values, and the operators that change case.

use tapeline_ir::BuildError;

use super::Interpreter;
use super::value::{Kind, Value};
use crate::Result;
use crate::typescript::algebra::{Leaf, Piece};
use crate::typescript::script::{Case, Constant, Place};

impl<'s> Interpreter<'s, '_, '_> {
    /// `TemplateLiteral` of a list of schemas, or of the string form.
    pub(super) fn template(&mut self, parts: Value<'s>, at: Place) -> Result<Value<'s>> {
        let parts = match parts.as_str() {
            Some(text) => self.parse_template(text, parts.place)?,
            None => parts.expect_schemas()?,
        };
        let body = self.each(parts, Self::pattern_of)?;
        let pattern = self.project.concat(["^"].into_iter().chain(body).chain(["$"]), at)?;
        self.typed(Kind::Template(parts), "string", &[("pattern", Value::string(pattern, at))], at)
    }

    fn parse_template(&mut self, mut text: &'s str, at: Place) -> Result<&'s [Value<'s>]> {
        let mut parts = Vec::new();
        while let Some((before, rest)) = text.split_once("${")
            && let Some((hole, after)) = rest.split_once('}')
        {
            parts.push(self.literal(Constant::String(before), at)?);
            parts.push(self.parse_hole(hole, at)?);
            text = after;
        }
        parts.push(self.literal(Constant::String(text), at)?);
        Ok(self.project.slice(&parts))
    }

    fn parse_hole(&mut self, hole: &str, at: Place) -> Result<Value<'s>> {
        let hole = self.project.keep(&hole.replace(['"', '\''], ""), at)?.trim();
        match hole {
            "string" => self.typed(Kind::String, hole, &[], at),
            "number" | "bigint" => self.typed(Kind::Number, "number", &[], at),
            "boolean" => self.typed(Kind::Boolean, hole, &[], at),
            _ => self.literals(hole.split('|').map(|choice| Constant::String(choice.trim())), at),
        }
    }

    fn literals(
        &mut self,
        values: impl IntoIterator<Item = Constant<'s>>,
        at: Place,
    ) -> Result<Value<'s>> {
        let literals = values.into_iter().map(|value| self.literal(value, at));
        let literals = literals.collect::<Result<Vec<_>, _>>()?;
        self.union(&literals, at)
    }

    fn pattern_of(&mut self, part: Value<'s>) -> Result<&'s str> {
        let (part, at) = (self.dereference(part)?, part.place);
        match part.kind() {
            Some(Kind::Literal(value)) => self.text_pattern(value.text(), at),
            Some(Kind::String) => Ok("(.*)"),
            Some(kind @ (Kind::Number | Kind::Integer | Kind::Runtime("bigint"))) => {
                Ok(self.context.version.number_hole(kind))
            }
            Some(Kind::Boolean) => Ok("(true|false)"),
            Some(Kind::Template(parts)) => {
                let parts = self.each(parts, Self::pattern_of)?;
                self.project.concat(parts.into_iter(), at)
            }
            Some(Kind::Union) => {
                let choices = self.each(part.operands(), Self::pattern_of)?;
                let joined = choices.iter().flat_map(|&choice| ["|", choice]).skip(1);
                self.project.concat(["("].into_iter().chain(joined).chain([")"]), at)
            }
            _ => {
                let message =
                    "a template can hold only strings, numbers, booleans and unions of them";
                Err(BuildError::invalid(at.origin(), message))
            }
        }
    }

    /// All the values of `schema`, if it is made of literals.
    pub(super) fn finite(&mut self, schema: Value<'s>) -> Result<Option<Vec<Constant<'s>>>> {
        let schema = self.dereference(schema)?;
        let parts =
            if let Some(Kind::Template(parts)) = schema.kind() { parts } else { schema.operands() };
        let mut each =
            || Ok(self.each(parts, Self::finite)?.into_iter().collect::<Option<Vec<_>>>());
        let values = match schema.kind() {
            Some(Kind::Never) => Some(Vec::new()),
            Some(Kind::Literal(value)) => Some(vec![value]),
            Some(Kind::Boolean) => Some(vec![Constant::Bool(true), Constant::Bool(false)]),
            Some(Kind::Union) => each()?.map(|each| each.concat()),
            Some(Kind::Template(_)) => {
                each()?.map(|each| self.product(&each, schema.place)).transpose()?
            }
            _ => None,
        };
        self.project.spend(values.as_ref().map_or(0, Vec::len), schema.place)?;
        Ok(values)
    }

    /// Each string that is one choice from each of `parts`.
    fn product(&mut self, parts: &[Vec<Constant<'s>>], at: Place) -> Result<Vec<Constant<'s>>> {
        let texts = |values: &Vec<Constant<'s>>| {
            values.iter().map(|it| vec![Piece::Text(it.text())]).collect()
        };
        let members =
            self.project.expand_template(&parts.iter().map(texts).collect::<Vec<_>>(), at)?;
        let string = |leaf| if let Leaf::Literal(text) = leaf { Some(text) } else { None };
        Ok(members.into_iter().filter_map(string).collect())
    }

    /// The members of `schema` as a union, none of them a union, a link or a finite template.
    pub(super) fn alternatives(&mut self, schema: Value<'s>) -> Result<Vec<Value<'s>>> {
        let schema = self.dereference(schema)?;
        let values = match schema.kind() {
            Some(Kind::Union) => {
                let members = self.each(schema.operands(), Self::alternatives)?.concat();
                return self.project.spend(members.len(), schema.place).map(|()| members);
            }
            Some(Kind::Never | Kind::Boolean | Kind::Template(_)) => self.finite(schema)?,
            _ => None,
        };
        match values {
            Some(values) => values.into_iter().map(|it| self.literal(it, schema.place)).collect(),
            None => Ok(vec![schema]),
        }
    }

    pub(super) fn change_case(
        &mut self,
        schema: Value<'s>,
        case: Case,
        at: Place,
    ) -> Result<Value<'s>> {
        let members = self.alternatives(schema)?;
        let changed = self.each(&members, |this, member| match member.kind() {
            Some(Kind::Literal(Constant::String(text))) => {
                let text = this.project.keep(&case.apply(text), at)?;
                this.literal(Constant::String(text), at)
            }
            Some(Kind::Literal(value @ Constant::Number(_))) if !this.is_v1() => {
                this.literal(Constant::String(value.text()), at)
            }
            Some(Kind::Template(_)) => Err(BuildError::unsupported(
                at.origin(),
                "the case of an open template cannot be changed",
            )),
            Some(Kind::String) => {
                this.project
                    .cx
                    .warn(at.origin(), "only literals change case; any string passes here");
                Ok(member)
            }
            _ => Ok(member),
        })?;
        self.union(&changed, at)
    }
}
