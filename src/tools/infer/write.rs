//! Writes shapes as JSON Schema, deciding on unions and maps from the top down.

use bumpalo::Bump;
use tapeline_ir::Draft;
use tapeline_ir::keyword::draft_uri;
use tapeline_ir::source::{Data, Json, Values};
use tapeline_ir::stack::recurse;

use super::members::Members;
use super::objects::{Group, Objects};
use super::shape::{Shape, Type};
use super::{maps, unions};
use crate::tools::export::pretty;

type Keywords<'a> = Vec<(&'a str, Json<'a>)>;

pub(super) fn document(root: Shape, closed: bool) -> String {
    let arena = Bump::new();
    let writer = Writer { make: Values(&arena), closed };
    let dialect = ("$schema", writer.make.string(draft_uri(Draft::Draft2020_12)));
    pretty::text(&writer.make.object([dialect].into_iter().chain(writer.keywords(root))))
}

struct Writer<'a> {
    make: Values<'a>,
    closed: bool,
}

impl<'a> Writer<'a> {
    fn schema(&self, shape: Shape) -> Json<'a> {
        self.make.object(recurse(|| self.keywords(shape)))
    }

    fn keywords(&self, mut shape: Shape) -> Keywords<'a> {
        // A value that has always been null is one whose type is yet to be seen.
        if shape.count == shape.count_of(Type::Null) {
            return Vec::new();
        }
        let mut types = type_names(&shape);
        let Some(mut objects) = shape.objects.take() else { return self.plain(&types, shape) };
        let tag = unions::best_tag(&objects).map(|tag| objects.tags[tag].clone());
        objects.keep_tags(tag.iter().cloned().collect());
        let Some(tag) = tag else {
            let members = objects.groups.into_iter().flat_map(|it| self.members(it.members, None));
            return self.plain(&types, shape).into_iter().chain(members).collect();
        };
        let mut branches = self.variants(self.make.text(&tag), objects);
        types.retain(|&name| name != "object");
        branches.extend((!types.is_empty()).then(|| self.make.object(self.plain(&types, shape))));
        vec![("oneOf", self.make.array(branches))]
    }

    /// `type`, and the keywords for strings and arrays.
    fn plain(&self, types: &[&'a str], shape: Shape) -> Keywords<'a> {
        let make = self.make;
        let mut keywords = match types {
            [name] => vec![("type", make.string(name))],
            _ => vec![("type", make.strings(types.iter().copied()))],
        };
        if let Some(strings) = &shape.strings {
            keywords.extend(strings.format().map(|name| ("format", make.string(name))));
            if let (["string"] | ["string", "null"], Some(words)) = (types, strings.enumeration()) {
                let null = (types.len() > 1).then_some(Data::Null.into());
                let words = words.into_iter().map(|word| make.string(word));
                keywords.push(("enum", make.array(words.chain(null))));
            }
        }
        keywords.extend(shape.items.map(|items| ("items", self.schema(*items))));
        keywords
    }

    /// A branch for each group, in the order of their tags. Those that differ in nothing else share one.
    fn variants(&self, tag: &'a str, mut objects: Objects) -> Vec<Json<'a>> {
        objects.groups.sort_by(|one, other| one.values.cmp(&other.values));
        let mut variants: Vec<(Keywords<'a>, Vec<Json<'a>>)> = Vec::new();
        for Group { values, members } in objects.groups {
            let (keywords, value) =
                (self.members(members, Some(tag)), self.make.string(&values[0]));
            match variants.iter_mut().find(|(known, _)| *known == keywords) {
                Some((_, values)) => values.push(value),
                None => variants.push((keywords, vec![value])),
            }
        }
        variants.into_iter().map(|(keywords, values)| self.branch(keywords, tag, values)).collect()
    }

    /// Fills in the schema of `tag` among the `properties`, which are the first of `keywords`.
    fn branch(&self, mut keywords: Keywords<'a>, tag: &str, values: Vec<Json<'a>>) -> Json<'a> {
        let make = self.make;
        let schema = match values[..] {
            [value] => make.object([("const", value)]),
            _ => make.object([("enum", make.array(values))]),
        };
        let properties = keywords[0].1.as_object().unwrap_or_default().iter();
        keywords[0].1 = make
            .object(properties.map(|it| (it.key, if it.key == tag { schema } else { it.value })));
        make.object([("type", make.string("object"))].into_iter().chain(keywords))
    }

    /// The keywords for objects. `tag` is listed and required even in a map, with a schema to be filled in.
    fn members(&self, mut members: Members, tag: Option<&'a str>) -> Keywords<'a> {
        maps::merge_data_keys(&mut members);
        let (mut properties, mut required) = (Vec::new(), Vec::new());
        for field in members.take_fields() {
            let key = self.make.text(&field.key);
            required.extend((field.shape.count == members.count).then_some(key));
            let shape = if tag == Some(key) { Shape::default() } else { field.shape };
            properties.push((key, self.schema(shape)));
        }
        if let Some(tag) = tag.filter(|tag| !required.contains(tag)) {
            properties.push((tag, self.make.object([])));
            required.push(tag);
        }
        // A stray key that looks like data says nothing of the keys that will be added.
        let is_telling = |rest: &Shape| properties.is_empty() || rest.count >= members.count;
        let others = match members.rest.take() {
            Some(rest) if self.closed || is_telling(&rest) => Some(self.schema(*rest)),
            _ => self.closed.then_some(Data::Bool(false).into()),
        };
        let keywords = [
            ("properties", (!properties.is_empty()).then(|| self.make.object(properties))),
            ("required", (!required.is_empty()).then(|| self.make.strings(required))),
            ("additionalProperties", others),
        ];
        keywords.into_iter().filter_map(|(keyword, value)| Some((keyword, value?))).collect()
    }
}

fn type_names(shape: &Shape) -> Vec<&'static str> {
    let name = |of| match of {
        Type::Object => "object",
        Type::Array => "array",
        Type::String => "string",
        Type::Number if shape.has_decimals => "number",
        Type::Number => "integer",
        Type::Boolean => "boolean",
        Type::Null => "null",
    };
    let types = Type::NOT_NULL.into_iter().chain([Type::Null]);
    types.filter(|&of| shape.count_of(of) > 0).map(name).collect()
}
