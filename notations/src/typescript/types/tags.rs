//! What JSDoc tags mean: the JSON Schema keywords of the same names.

use tapeline_ir::keyword::Class;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::{Data, Json, Located, Member, Origin};
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Annotation, NodeId, Rule, Test, Types};
use tapeline_vm::Number;

use super::doc::{Doc, Tag};
use super::emit::moved;
use super::tag_names::Role;
use super::unsupported;
use crate::json_schema::lower_fragment;
use crate::{Lowering, Result};

impl Tag<'_> {
    pub(super) fn origin<'a>(
        &self,
        cx: &Lowering<'a, '_>,
        owner: Origin<'a>,
    ) -> (&'a str, Origin<'a>) {
        let name = &*cx.arena.alloc_str(self.name);
        (name, moved(owner.key(cx.arena, name, self.place.span), self.place))
    }
}

/// The rules of `doc` for the value itself, which has one of `types`.
pub(super) fn rules<'a>(
    cx: &mut Lowering<'a, '_>,
    doc: &Doc<'_>,
    types: Types,
    owner: Origin<'a>,
) -> Result<Vec<Rule<'a>>> {
    let (mut rules, mut keywords) = (Vec::new(), Vec::<Member<'a>>::new());
    for tag in doc.tags {
        let test = match tag.role() {
            Some(Role::Test) => test(cx, tag)?,
            Some(Role::Type) => type_test(tag, types)?,
            Some(Role::Nullable) if tag.flag().is_none() => {
                return Err(tag.malformed("true, false or no value"));
            }
            Some(Role::Keyword) => {
                let (key, value) = (&*cx.arena.alloc_str(tag.name), keyword_value(cx, tag)?);
                keywords.retain(|earlier| earlier.key != key);
                keywords.push(Member { key, key_span: value.span, value });
                None
            }
            _ => None,
        };
        if let Some(test) = test {
            let (keyword, origin) = tag.origin(cx, owner);
            rules.push(Rule::new(test.into(), keyword, origin));
        }
    }
    if !keywords.is_empty() {
        let data = Data::object(cx.arena, cx.slice(&keywords));
        let node = fragment(cx, Json { data, span: doc.place.span }, moved(owner, doc.place))?;
        rules.extend(cx.ir[node].rules);
    }
    Ok(rules)
}

/// The node of the schema that is the value of `tag`.
pub(super) fn subschema<'a>(
    cx: &mut Lowering<'a, '_>,
    tag: &Tag<'_>,
    owner: Origin<'a>,
) -> Result<NodeId> {
    let (schema, (_, origin)) = (keyword_value(cx, tag)?, tag.origin(cx, owner));
    fragment(cx, schema, origin)
}

fn fragment<'a>(cx: &mut Lowering<'a, '_>, schema: Json<'a>, origin: Origin<'a>) -> Result<NodeId> {
    let arena = cx.arena;
    lower_fragment(cx, Located::new(arena, arena.alloc(schema), origin))
}

fn keyword_value<'a>(cx: &Lowering<'a, '_>, tag: &Tag<'_>) -> Result<Json<'a>> {
    let json = tag.json(cx.arena, &cx.options.limits).ok_or_else(|| tag.malformed("JSON"))?;
    if !matches!(tag.name, "const" | "enum") && has_reference(&json) {
        return Err(unsupported(tag.place, "a reference in a tag is"));
    }
    Ok(json)
}

fn has_reference(json: &Json<'_>) -> bool {
    let inner = |json| recurse(|| has_reference(json));
    let is_reference = |it: &Member<'_>| {
        Class::of(it.key) == Some(Class::Reference) && it.value.as_str().is_some()
    };
    json.as_array().unwrap_or_default().iter().any(inner)
        || json
            .as_object()
            .unwrap_or_default()
            .iter()
            .any(|it| is_reference(it) || inner(&it.value))
}

/// All that is left to check of a type tag, once the type has been changed by it, is `integer`.
fn type_test<'a>(tag: &Tag<'_>, types: Types) -> Result<Option<Test<'a>>> {
    let named = tag.types().ok_or_else(|| tag.malformed("the name of a JSON type"))?;
    let is_narrower = named & Types::NUMBER == Types::INTEGER && types.meets(Types::NUMBER);
    Ok(is_narrower.then_some(Test::Type(types & (Types::INTEGER | !Types::NUMBER))))
}

fn test<'a>(cx: &mut Lowering<'a, '_>, tag: &Tag<'_>) -> Result<Option<Test<'a>>> {
    let at = tag.place.origin();
    let json = tag.json(cx.arena, &cx.options.limits);
    let number = json.and_then(|json| json.as_number());
    // A pattern keeps its quotes, unless the tag is one of the generator that takes them off.
    let quoted = json.and_then(|json| json.as_str());
    let quoted = quoted.filter(|_| tag.is_explicit || tag.name == "format");
    let text = quoted.unwrap_or_else(|| cx.arena.alloc_str(tag.value));
    Ok(match (tag.name, Class::of(tag.name)) {
        (_, Some(class @ (Class::Bound(side) | Class::ExclusiveBound(side)))) => {
            let limit = number.ok_or_else(|| tag.malformed("a number"))?;
            Some(Test::Bound { side, exclusive: class != Class::Bound(side), limit })
        }
        ("multipleOf", _) => {
            let divisor = number.filter(|&number| number > Number::new("0"));
            Some(Test::MultipleOf(divisor.ok_or_else(|| tag.malformed("a number above 0"))?))
        }
        (_, Some(Class::Size(measure, side))) => {
            let limit = json.and_then(|json| json.as_count());
            let limit = limit.ok_or_else(|| tag.malformed("an integer from 0 up"))?;
            Some(Test::Size { measure, side, limit })
        }
        ("pattern" | "format", _) if tag.value.is_empty() => {
            return Err(tag.malformed("some text"));
        }
        ("pattern", _) => Some(Test::Pattern(cx.pattern(text, Flags::default(), at)?)),
        ("format", _) => {
            let format = cx.format(text);
            if format.is_none() {
                cx.warn(at, format!("the format {} is unknown and not checked", Quoted(text)));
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
    let text = Tag { name: "description", value: doc.text, place: doc.place, is_explicit: false };
    let annotation = |tag: &Tag<'_>| {
        let text = || Data::String(cx.arena.alloc_str(tag.value));
        let data = match tag.name {
            "deprecated" => Data::Bool(tag.flag() != Some(false)),
            _ if tag.value.is_empty() => return None,
            "title" | "description" => text(),
            "default" => tag.json(cx.arena, &cx.options.limits).map_or_else(text, |json| json.data),
            _ => return None,
        };
        let (keyword, origin) = tag.origin(cx, owner);
        Some(Annotation { keyword, value: cx.json(data), applies_to: Types::ALL, origin })
    };
    doc.tags.iter().chain([&text]).filter_map(annotation).collect()
}
