//! Whether one schema is assignable to another, as their static types would be. Options do not count.

use foldhash::HashSet;
use tapeline_ir::BuildError;
use tapeline_ir::pattern::Flags;

use super::Interpreter;
use super::value::{Kind, Value};
use crate::Result;
use crate::typescript::script::{Constant, Evaluate};

/// A schema that others are compared with.
pub(super) struct Target<'s> {
    literals: HashSet<Constant<'s>>,
    others: Vec<Value<'s>>,
    /// The pairs that are being compared. They are taken to fit, which ends recursion.
    assumed: Vec<[usize; 2]>,
}

type Pairs<'s> = Option<Vec<(Value<'s>, Value<'s>)>>;

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn target(&mut self, schema: Value<'s>) -> Result<Target<'s>> {
        let (mut literals, mut others) = (HashSet::default(), Vec::new());
        for member in self.alternatives(schema)? {
            match member.kind() {
                Some(Kind::Literal(value)) => _ = literals.insert(value),
                _ => others.push(member),
            }
        }
        Ok(Target { literals, others, assumed: Vec::new() })
    }

    pub(super) fn fits(&mut self, schema: Value<'s>, target: &mut Target<'s>) -> Result<bool> {
        'members: for member in self.alternatives(schema)? {
            match member.kind() {
                Some(Kind::Literal(it)) if target.literals.contains(&it) => continue,
                Some(Kind::Any) if !member.is_alias("Unknown") => continue,
                _ => {}
            }
            for &other in &target.others {
                let pair = [member, other].map(Value::identity);
                if pair[0] == pair[1] || target.assumed.contains(&pair) {
                    continue 'members;
                }
                target.assumed.push(pair);
                let assumed = &mut target.assumed;
                let fits =
                    self.nested(member.place, |this| this.member_fits(member, other, assumed))?;
                target.assumed.pop();
                if fits {
                    continue 'members;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn member_fits(
        &mut self,
        from: Value<'s>,
        to: Value<'s>,
        assumed: &mut Vec<[usize; 2]>,
    ) -> Result<bool> {
        if matches!(from.kind(), Some(Kind::Intersect))
            && !matches!(to.kind(), Some(Kind::Object | Kind::Intersect | Kind::Any))
        {
            return Ok(self
                .each(from.operands(), |this, it| this.is_covered(it, &[to]))?
                .contains(&true));
        }
        let Some(pairs) = self.pairs(from, to)? else { return Ok(false) };
        for (from, to) in pairs {
            let mut target = Target { assumed: std::mem::take(assumed), ..self.target(to)? };
            let fits = self.fits(from, &mut target)?;
            *assumed = target.assumed;
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The pairs that must fit for `from` to fit `to`, unless it surely does not.
    fn pairs(&mut self, from: Value<'s>, to: Value<'s>) -> Result<Pairs<'s>> {
        let (given, wanted) = (from.operands().iter().copied(), to.operands().iter().copied());
        let fits = match (from.kind().unwrap_or(Kind::Opaque), to.kind().unwrap_or(Kind::Opaque)) {
            (_, Kind::Intersect) => return Ok(Some(wanted.map(|to| (from, to)).collect())),
            (Kind::Array, Kind::Array) => {
                return Ok(from.get("items").zip(to.get("items")).map(|it| vec![it]));
            }
            (Kind::Tuple, Kind::Array) => {
                return Ok(to.get("items").map(|to| given.map(|it| (it, to)).collect()));
            }
            (Kind::Tuple, Kind::Tuple) => {
                return Ok((given.len() == wanted.len()).then(|| given.zip(wanted).collect()));
            }
            (Kind::Object | Kind::Record, Kind::Record) => {
                let pairs = |to| values_of(from).map(|from| (from, to)).collect();
                return Ok(values_of(to).next().map(pairs));
            }
            (Kind::Object | Kind::Record | Kind::Intersect, Kind::Object) => {
                return self.property_pairs(from, to);
            }
            (Kind::Null | Kind::Runtime("undefined" | "void") | Kind::Any, Kind::Object) => false,
            (_, Kind::Object) => to.properties().is_empty() && !self.is_v1(),
            (from, Kind::Integer) if self.is_v1() => matches!(from, Kind::Integer),
            (
                Kind::String | Kind::Template(_) | Kind::Literal(Constant::String(_)),
                Kind::Template(_),
            ) if self.is_v1() => true,
            (Kind::Literal(Constant::String(text)), Kind::Template(_)) => self.matches(to, text)?,
            (Kind::Template(_), Kind::Template(_)) => pattern_of(from) == pattern_of(to),
            (Kind::Runtime(from), Kind::Runtime(to)) => from == to,
            (_, Kind::Any)
            | (Kind::Null | Kind::Literal(Constant::Null), Kind::Null)
            | (
                Kind::String
                | Kind::RegExp
                | Kind::Template(_)
                | Kind::Literal(Constant::String(_)),
                Kind::String | Kind::RegExp,
            )
            | (
                Kind::Number | Kind::Integer | Kind::Literal(Constant::Number(_)),
                Kind::Number | Kind::Integer,
            ) => true,
            _ => false,
        };
        Ok(fits.then(Vec::new))
    }

    fn property_pairs(&mut self, from: Value<'s>, to: Value<'s>) -> Result<Pairs<'s>> {
        self.project.spend(to.properties().len(), to.place)?;
        let mut pairs = Vec::new();
        for wanted in to.properties() {
            let given = self.at_key(from, super::keys::Key::Name(wanted.key), to.place)?;
            if !wanted.value.is_optional() && given.is_none_or(Value::is_optional) {
                return Ok(None);
            }
            pairs.extend(given.map(|given| (given, wanted.value)));
        }
        Ok(Some(pairs))
    }

    fn matches(&mut self, template: Value<'s>, text: &str) -> Result<bool> {
        let (source, at) = (pattern_of(template), template.place);
        self.project.read(source.len() + text.len(), at)?;
        let cx = &mut *self.project.cx;
        let pattern = cx.pattern(cx.arena.alloc_str(source), Flags::default(), at.origin())?;
        let message = "matching a string against this template takes more than the work limit";
        cx.ir[pattern]
            .is_match_within(text, &mut cx.searches)
            .map_err(|_| BuildError::limit(at.origin(), message))
    }
}

fn pattern_of(template: Value<'_>) -> &str {
    template.get("pattern").and_then(Value::as_str).unwrap_or_default()
}

/// The schemas of the values of an Object or a Record.
fn values_of(schema: Value<'_>) -> impl Iterator<Item = Value<'_>> {
    let patterns = schema.get("patternProperties").map_or(&[][..], Value::members);
    schema.properties().iter().chain(patterns).map(|member| member.value)
}
