//! What JSDoc tags mean: the JSON Schema keywords of the same names.

use tapeline_ir::BuildError;
use tapeline_ir::keyword::Class;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::{self, Data, Json, Origin, Source};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Annotation, Rule, Test, Types};
use tapeline_vm::Number;

use super::doc::{Doc, Tag};
use super::emit::moved;
use crate::{Lowering, Result};

pub(super) fn is_constraint(name: &str) -> bool {
    matches!(name, "multipleOf" | "asType" | "pattern" | "format" | "uniqueItems")
        || matches!(
            Class::of(name),
            Some(Class::Bound(_) | Class::ExclusiveBound(_) | Class::Size(..))
        )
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
        source::parse(cx.arena, &text, Default::default(), &cx.options.limits)
            .ok()
            .map(|(json, _)| json)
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
) -> Result<Vec<Rule<'a>>> {
    let mut rules = Vec::new();
    for tag in doc.tags {
        if tag.name == "nullable" {
            tag.flag().ok_or_else(|| tag.malformed("true, false or no value"))?;
        }
        if !is_constraint(tag.name) {
            continue;
        }
        let (keyword, origin) = tag.origin(cx, owner);
        let test = test(cx, tag, types)?;
        rules.extend(test.map(|test| Rule::new(test.into(), keyword, origin)));
    }
    Ok(rules)
}

fn test<'a>(cx: &mut Lowering<'a, '_>, tag: &Tag<'_>, types: Types) -> Result<Option<Test<'a>>> {
    let at = tag.place.origin();
    let number = |cx: &Lowering<'a, '_>| tag.json(cx).and_then(|json| json.as_number());
    Ok(match (tag.name, Class::of(tag.name)) {
        (_, Some(class @ (Class::Bound(side) | Class::ExclusiveBound(side)))) => {
            let limit = number(cx).ok_or_else(|| tag.malformed("a number"))?;
            Some(Test::Bound { side, exclusive: class != Class::Bound(side), limit })
        }
        ("multipleOf", _) => {
            let divisor = number(cx).filter(|&number| number > Number::new("0"));
            Some(Test::MultipleOf(divisor.ok_or_else(|| tag.malformed("a number above 0"))?))
        }
        (_, Some(Class::Size(measure, side))) => {
            let limit = tag.json(cx).and_then(|json| json.as_count());
            let limit = limit.ok_or_else(|| tag.malformed("an integer from 0 up"))?;
            Some(Test::Size { measure, side, limit })
        }
        ("asType", _) if tag.value == "integer" => {
            let integers = types & (Types::INTEGER | !Types::NUMBER);
            types.meets(Types::NUMBER).then_some(Test::Type(integers))
        }
        ("asType", _) => {
            Types::from_name(tag.value).ok_or_else(|| tag.malformed("the name of a JSON type"))?;
            cx.warn(at, "only \"@asType integer\" is checked");
            None
        }
        ("pattern" | "format", _) if tag.value.is_empty() => {
            return Err(tag.malformed("some text"));
        }
        ("pattern", _) => {
            Some(Test::Pattern(cx.pattern(cx.arena.alloc_str(tag.value), Flags::default(), at)?))
        }
        ("format", _) => {
            let format = cx.format(cx.arena.alloc_str(tag.value));
            if format.is_none() {
                cx.warn(at, format!("the format {} is unknown and not checked", Quoted(tag.value)));
            }
            format.map(Test::Format)
        }
        ("uniqueItems", _) => {
            let is_on = tag.flag().ok_or_else(|| tag.malformed("true, false or no value"))?;
            is_on.then_some(Test::Unique)
        }
        _ => None,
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
