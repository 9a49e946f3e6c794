//! Writes values as one JSON document.
//!
//! A schema that is named, linked to or used twice is written once, in the root's `$defs`, so the
//! document stays as small as the values are.

use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::pointer;
use tapeline_ir::source::{self, Data, Json, Located, SourceId, Span, uri};
use tapeline_ir::stack::recurse;

use super::Interpreter;
use super::value::{Datum, Kind, Member, Value};
use crate::Result;
use crate::typescript::script::{Constant, Place};

/// Below this depth, a schema goes to the `$defs`, and plain data is refused at eight times as much.
const INLINE_DEPTH: usize = 128;

pub(super) fn write<'s, 'a>(
    interpreter: &mut Interpreter<'s, 'a, '_>,
    mut entry: Value<'s>,
) -> Result<Located<'a>> {
    if entry.members().is_empty() {
        entry = interpreter.dereference(entry)?;
    }
    let arena = interpreter.project.cx.arena;
    let (references, seen, starts, end, pending, uses) = Default::default();
    let mut writer = Writer { interpreter, arena, references, seen, starts, end, pending, uses };
    let root = writer.document(entry)?;
    let mut starts: Vec<_> =
        writer.starts.into_iter().map(|(source, start)| (start, source)).collect();
    starts.sort_unstable();
    Ok(Located::from_sources(arena, arena.alloc(root), arena.alloc_slice_copy(&starts)))
}

struct Writer<'i, 's, 'a, 'o> {
    interpreter: &'i mut Interpreter<'s, 'a, 'o>,
    arena: &'a Bump,
    /// The `$ref` to each schema that has one, by its identity.
    references: HashMap<usize, &'a str>,
    seen: HashSet<usize>,
    /// Where the spans of each file start, and where those of the next will.
    starts: HashMap<SourceId, usize>,
    end: usize,
    /// The definitions that are still to be written.
    pending: Vec<(&'a str, Value<'s>)>,
    /// How often each name has been wanted for a definition.
    uses: HashMap<&'a str, usize>,
}

impl<'s, 'a> Writer<'_, 's, 'a, '_> {
    fn document(&mut self, entry: Value<'s>) -> Result<Json<'a>> {
        self.references.insert(entry.identity(), "#");
        for own in entry.get("$defs").map_or(&[][..], Value::members) {
            self.uses.insert(self.arena.alloc_str(own.key), 1);
        }
        let mut members = self.members(entry, 0)?;
        let own = members.iter().position(|it| it.key == "$defs").map(|at| members.remove(at));
        let mut definitions =
            own.and_then(|own| own.value.as_object()).unwrap_or_default().to_vec();
        while let Some((name, schema)) = self.pending.pop() {
            let members = self.members(schema, 0)?;
            let value = self.object(&members, schema.place);
            definitions.push(made_member(name, value));
        }
        if !definitions.is_empty() {
            members.push(made_member("$defs", self.object(&definitions, entry.place)));
        }
        Ok(self.object(&members, entry.place))
    }

    fn json(&mut self, value: Value<'s>, depth: usize) -> Result<Json<'a>> {
        let at = value.place;
        self.interpreter.project.read(value.as_str().map_or(0, str::len), at)?;
        if depth > 8 * INLINE_DEPTH {
            let message = format!("this value nests deeper than the limit of {}", 8 * INLINE_DEPTH);
            return Err(BuildError::limit(at.origin(), message));
        }
        let data = match value.datum {
            Datum::Constant(constant) => constant.to_data(self.arena),
            Datum::Undefined | Datum::Function(_) => Data::Null,
            Datum::Array(elements) => {
                let elements = elements.iter().map(|&it| recurse(|| self.json(it, depth + 1)));
                let elements = elements.collect::<Result<Vec<_>, _>>()?;
                Data::Array(self.arena.alloc_slice_copy(&elements))
            }
            Datum::Object(_) => {
                let members = if self.is_defined_apart(value, depth) {
                    vec![self.reference(value, at)]
                } else {
                    recurse(|| self.members(value, depth + 1))?
                };
                return Ok(self.object(&members, at));
            }
            _ => return Err(value.mismatch("a JSON value", at)),
        };
        Ok(Json { data, span: self.span(at) })
    }

    fn is_defined_apart(&mut self, value: Value<'s>, depth: usize) -> bool {
        let Some(object) = value.as_object().filter(|object| object.kind.is_some()) else {
            return false;
        };
        let is_flat = object.members.iter().all(|member| member.value.as_constant().is_some());
        !is_flat
            && (object.name.is_some()
                || depth > INLINE_DEPTH
                || !self.seen.insert(value.identity()))
    }

    fn members(&mut self, object: Value<'s>, depth: usize) -> Result<Vec<source::Member<'a>>> {
        let mut members = Vec::new();
        let link = if let Some(Kind::Link(link)) = object.kind() { Some(link) } else { None };
        if let Some(link) = link {
            let target = self.interpreter.follow(link, object.place)?;
            members.push(self.reference(target, object.place));
        }
        for &member in object.members() {
            // As `JSON.stringify` would, this leaves out what is undefined or a function.
            if matches!(member.value.datum, Datum::Undefined | Datum::Function(_))
                || (member.key == "$ref" && link.is_some())
            {
                continue;
            }
            let Member { key, key_place, value } = self.as_enum(object, member)?.unwrap_or(member);
            self.interpreter.project.read(key.len(), key_place)?;
            let (key, key_span) = (self.arena.alloc_str(key), self.span(key_place));
            members.push(source::Member { key, key_span, value: self.json(value, depth)? });
        }
        Ok(members)
    }

    /// The `anyOf` of a union of bare literals as an `enum`, which makes for a shorter error.
    fn as_enum(&mut self, schema: Value<'s>, member: Member<'s>) -> Result<Option<Member<'s>>> {
        if member.key != "anyOf" || schema.operands().is_empty() || schema.get("enum").is_some() {
            return Ok(None);
        }
        let literal = |operand: &Value<'s>| match (operand.kind()?, operand.members()) {
            (Kind::Literal(_), [only]) => Some(only.value),
            (Kind::Null, [_]) => Some(Value::constant(Constant::Null, operand.place)),
            _ => None,
        };
        let Some(values) = schema.operands().iter().map(literal).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        Ok(Some(Member::new("enum", self.interpreter.array(&values, member.value.place)?)))
    }

    /// The member `$ref` that leads to `schema`.
    fn reference(&mut self, schema: Value<'s>, at: Place) -> source::Member<'a> {
        let known = self.references.get(&schema.identity()).copied();
        let reference = known.unwrap_or_else(|| self.define(schema));
        made_member("$ref", Json { data: Data::String(reference), span: self.span(at) })
    }

    fn define(&mut self, schema: Value<'s>) -> &'a str {
        let name = schema.as_object().and_then(|object| object.name);
        let wanted = &*self.arena.alloc_str(name.unwrap_or("Shared"));
        let mut name = wanted;
        while self.uses.contains_key(name) {
            let uses = self.uses.entry(wanted).and_modify(|uses| *uses += 1).or_default();
            name = self.arena.alloc_str(&format!("{wanted}{uses}"));
        }
        self.uses.insert(name, 1);
        self.pending.push((name, schema));
        let mut pointer = String::from("/$defs");
        pointer::push(&mut pointer, name);
        let reference = self.arena.alloc_str(&format!("#{}", uri::encode_fragment(&pointer)));
        self.references.insert(schema.identity(), reference);
        reference
    }

    fn object(&mut self, members: &[source::Member<'a>], at: Place) -> Json<'a> {
        Json {
            data: Data::object(self.arena, self.arena.alloc_slice_copy(members)),
            span: self.span(at),
        }
    }

    /// The span of `place` as [`Located::from_sources`] counts it.
    fn span(&mut self, place: Place) -> Span {
        let start = *self.starts.entry(place.source).or_insert_with(|| {
            let length = self.interpreter.project.cx.loader.sources.get(place.source).text.len();
            let next = self.end + length + 1;
            std::mem::replace(&mut self.end, next)
        });
        let span = place.span.range();
        (start + span.start..start + span.end).into()
    }
}

fn made_member<'a>(key: &'a str, value: Json<'a>) -> source::Member<'a> {
    source::Member { key, key_span: value.span, value }
}
