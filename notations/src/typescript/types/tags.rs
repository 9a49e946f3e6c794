//! What JSDoc tags mean: the JSON Schema keywords of the same names.

use tapeline_ir::BuildError;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::{self, Data, Json, Origin, Source};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Annotation, Measure, Rule, Side, Test, Types};
use tapeline_vm::Number;

use super::doc::{Doc, Tag};
use super::emit::moved;
use crate::Lowering;

#[derive(Clone, Copy)]
enum Constraint {
    Bound { side: Side, exclusive: bool },
    MultipleOf,
    Size(Measure, Side),
    AsType,
    Pattern,
    Format,
    Unique,
}

fn constraint(name: &str) -> Option<Constraint> {
    Some(match name {
        "minimum" => Constraint::Bound { side: Side::Min, exclusive: false },
        "maximum" => Constraint::Bound { side: Side::Max, exclusive: false },
        "exclusiveMinimum" => Constraint::Bound { side: Side::Min, exclusive: true },
        "exclusiveMaximum" => Constraint::Bound { side: Side::Max, exclusive: true },
        "multipleOf" => Constraint::MultipleOf,
        "minLength" => Constraint::Size(Measure::CodePoints, Side::Min),
        "maxLength" => Constraint::Size(Measure::CodePoints, Side::Max),
        "minItems" => Constraint::Size(Measure::Elements, Side::Min),
        "maxItems" => Constraint::Size(Measure::Elements, Side::Max),
        "minProperties" => Constraint::Size(Measure::Members, Side::Min),
        "maxProperties" => Constraint::Size(Measure::Members, Side::Max),
        "asType" => Constraint::AsType,
        "pattern" => Constraint::Pattern,
        "format" => Constraint::Format,
        "uniqueItems" => Constraint::Unique,
        _ => return None,
    })
}

pub(super) fn is_constraint(name: &str) -> bool {
    constraint(name).is_some()
}

impl Tag<'_> {
    /// The value of a tag that is a switch, and is on unless it says otherwise.
    pub(super) fn flag(&self) -> Option<bool> {
        if self.value.is_empty() { Some(true) } else { self.value.parse().ok() }
    }

    fn malformed(&self, expected: &str) -> BuildError {
        let found =
            if self.value.is_empty() { "nothing".into() } else { Quoted(self.value).to_string() };
        let message = format!("@{} takes {expected}, found {found}", self.name);
        BuildError::invalid(self.place.origin(), message)
    }

    fn json<'a>(&self, cx: &Lowering<'a, '_>) -> Option<Json<'a>> {
        let text = Source::new(String::new(), String::new(), self.value.to_owned());
        source::parse(cx.arena, &text, false, &cx.options.limits).ok().map(|(json, _)| json)
    }

    fn origin<'a>(&self, cx: &Lowering<'a, '_>, owner: Origin<'a>) -> (&'a str, Origin<'a>) {
        let name = &*cx.arena.alloc_str(self.name);
        (name, moved(owner.key(cx.arena, name, self.place.span), self.place))
    }
}

/// The rules of `doc`, which is on a value that has one of `types`.
pub(super) fn rules<'a>(
    cx: &mut Lowering<'a, '_>,
    doc: &Doc<'_>,
    types: Types,
    owner: Origin<'a>,
) -> Result<Vec<Rule<'a>>, BuildError> {
    let mut rules = Vec::new();
    for tag in doc.tags {
        if tag.name == "nullable" {
            tag.flag().ok_or_else(|| tag.malformed("true, false or no value"))?;
        }
        let Some(constraint) = constraint(tag.name) else { continue };
        let (keyword, origin) = tag.origin(cx, owner);
        let test = test(cx, tag, constraint, types)?;
        rules.extend(test.map(|test| Rule::new(test.into(), keyword, origin)));
    }
    Ok(rules)
}

fn test<'a>(
    cx: &mut Lowering<'a, '_>,
    tag: &Tag<'_>,
    constraint: Constraint,
    types: Types,
) -> Result<Option<Test<'a>>, BuildError> {
    let at = tag.place.origin();
    let number = |cx: &Lowering<'a, '_>| tag.json(cx).and_then(|json| json.as_number());
    Ok(match constraint {
        Constraint::Bound { side, exclusive } => {
            let limit = number(cx).ok_or_else(|| tag.malformed("a number"))?;
            Some(Test::Bound { side, exclusive, limit })
        }
        Constraint::MultipleOf => {
            let divisor = number(cx).filter(|&number| number > Number::new("0"));
            Some(Test::MultipleOf(divisor.ok_or_else(|| tag.malformed("a number above 0"))?))
        }
        Constraint::Size(measure, side) => {
            let limit = tag.json(cx).and_then(|json| json.as_count());
            let limit = limit.ok_or_else(|| tag.malformed("an integer from 0 up"))?;
            Some(Test::Size { measure, side, limit })
        }
        Constraint::AsType if tag.value == "integer" => {
            let integers = types & (Types::INTEGER | !Types::NUMBER);
            types.meets(Types::NUMBER).then_some(Test::Type(integers))
        }
        Constraint::AsType => {
            Types::from_name(tag.value).ok_or_else(|| tag.malformed("the name of a JSON type"))?;
            cx.warn(at, "only \"@asType integer\" is checked");
            None
        }
        Constraint::Pattern | Constraint::Format if tag.value.is_empty() => {
            return Err(tag.malformed("some text"));
        }
        Constraint::Pattern => {
            Some(Test::Pattern(cx.pattern(cx.arena.alloc_str(tag.value), Flags::default(), at)?))
        }
        Constraint::Format => {
            let format = cx.format(cx.arena.alloc_str(tag.value));
            if format.is_none() {
                cx.warn(at, format!("the format {} is unknown and not checked", Quoted(tag.value)));
            }
            format.map(Test::Format)
        }
        Constraint::Unique => {
            let is_on = tag.flag().ok_or_else(|| tag.malformed("true, false or no value"))?;
            is_on.then_some(Test::Unique)
        }
    })
}

/// What `doc` says that is not checked.
pub(super) fn annotations<'a>(
    cx: &Lowering<'a, '_>,
    doc: &Doc<'_>,
    owner: Origin<'a>,
) -> Vec<Annotation<'a>> {
    let text = Tag { name: "description", value: doc.text, place: doc.place };
    let annotation = |tag: &Tag<'_>| {
        let text = || Data::String(cx.arena.alloc_str(tag.value));
        let data = match tag.name {
            "deprecated" => Data::Bool(tag.flag() != Some(false)),
            _ if tag.value.is_empty() => return None,
            "title" | "description" => text(),
            "default" => tag.json(cx).map_or_else(text, |json| json.data),
            _ => return None,
        };
        let (keyword, origin) = tag.origin(cx, owner);
        Some(Annotation { keyword, value: cx.json(data), applies_to: Types::ALL, origin })
    };
    doc.tags.iter().chain([&text]).filter_map(annotation).collect()
}
