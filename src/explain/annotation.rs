//! What a schema says about the values of a valid record.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use bumpalo::Bump;
use serde::ser::{Serialize, Serializer};
use tapeline_ir as ir;
use tapeline_ir::Types;
use tapeline_ir::budget::Budget;
use tapeline_ir::lazy::Lazy;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_vm::Value;

use super::applied::Applications;
use super::cursor::Cursor;
use super::probed::{Keyword, Route};
use crate::compiled::Compiled;
use crate::{Limit, SourceLocation};

/// The annotations of a valid record, in the order of its values.
///
/// They serialize as `{instance location: {keyword: [value, …]}}`, and display as the same JSON with
/// numbers exactly as the schema has them.
#[derive(Clone, Debug)]
pub struct Annotations(Vec<Annotation>);

/// Something that the schema says about one value: a title, a default, an unknown keyword.
#[derive(Clone, Debug)]
pub struct Annotation {
    instance_location: String,
    pub(super) route: Route,
    content: Arc<Content>,
}

/// A value of the schema, as exact text and for serializing.
#[derive(Debug)]
pub(crate) struct Content {
    pub(crate) json: String,
    pub(crate) value: serde_json::Value,
}

impl Content {
    pub(crate) fn new(json: &Json<'_>) -> Self {
        Self { json: json.to_string(), value: to_serde(json, 0) }
    }
}

/// A schema's program for annotations, with each node's in the form that they are handed out in.
pub(super) struct Annotator {
    applications: Applications,
    by_node: Vec<Lazy<Box<[Prepared]>>>,
}

type Prepared = (Types, Arc<Keyword>, Arc<Content>);

/// The annotations of the valid record `root`.
pub(crate) fn annotate(schema: &Compiled, root: Value<'_>) -> Result<Annotations, Limit> {
    schema.cache.get_or_init(|| Annotator::new(schema)).annotate(schema, root)
}

impl Annotator {
    fn new(schema: &Compiled) -> Self {
        Self {
            applications: Applications::new(schema, |node| !node.annotations.is_empty()),
            by_node: schema.ir().ids().map(|_| Lazy::new()).collect(),
        }
    }

    fn annotate(&self, schema: &Compiled, root: Value<'_>) -> Result<Annotations, Limit> {
        let arena = Bump::new();
        let mut applications = self.applications.find(schema, root, &arena)?;
        applications.sort_by_key(|application| application.value.position());
        let (mut annotations, mut cursor) = (Vec::new(), Cursor::new(root));
        let mut memory = memory_budget(schema, root);
        for application in applications {
            let prepared = self.by_node[application.node.index()].get_or_init(|| {
                let written = schema.ir()[application.node].annotations;
                written.iter().map(|annotation| prepare(schema, annotation)).collect()
            });
            cursor.seek(application.value.position());
            let found = Types::of_value(application.value);
            for (_, keyword, content) in prepared.iter().filter(|said| said.0.meets(found)) {
                let annotation = Annotation {
                    instance_location: cursor.pointer(),
                    route: application.route(schema, &arena, Arc::clone(keyword)),
                    content: Arc::clone(content),
                };
                let bytes = annotation.instance_location.len() + annotation.route.location.len();
                let spent = memory.spend(size_of::<Annotation>() + bytes);
                spent.map_err(|_| Limit::Work(schema.limits().work()))?;
                annotations.push(annotation);
            }
        }
        Ok(Annotations(annotations))
    }
}

impl Annotations {
    /// Every annotation. For one value, those of a schema come before those of its subschemas.
    pub fn iter(&self) -> std::slice::Iter<'_, Annotation> {
        self.0.iter()
    }

    /// The annotations of the value at the JSON Pointer `instance_location`.
    pub fn at(&self, instance_location: &str) -> impl Iterator<Item = &Annotation> {
        self.iter().filter(move |annotation| annotation.instance_location == instance_location)
    }

    /// For each annotated value, its annotations by keyword.
    fn grouped(&self) -> impl Iterator<Item = (&str, Vec<Vec<&Annotation>>)> {
        self.0.chunk_by(|a, b| a.instance_location == b.instance_location).map(|same| {
            let mut sorted: Vec<_> = same.iter().collect();
            sorted.sort_by_key(|annotation| annotation.keyword());
            let keywords = sorted.chunk_by(|a, b| a.keyword() == b.keyword());
            (same[0].instance_location(), keywords.map(<[_]>::to_vec).collect())
        })
    }
}

impl<'a> IntoIterator for &'a Annotations {
    type Item = &'a Annotation;
    type IntoIter = std::slice::Iter<'a, Annotation>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Serialize for Annotations {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.grouped().map(|(location, keywords)| {
            let entries = keywords.into_iter().map(|same| {
                (same[0].keyword(), same.into_iter().map(Annotation::value).collect::<Vec<_>>())
            });
            (location, entries.collect::<BTreeMap<_, _>>())
        }))
    }
}

impl fmt::Display for Annotations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let string = |text| Json::from(Data::String(text));
        f.write_str("{")?;
        for (index, (location, keywords)) in self.grouped().enumerate() {
            let entries = keywords.iter().map(|same| {
                let values: Vec<_> = same.iter().map(|annotation| annotation.json()).collect();
                format!("{}:[{}]", string(same[0].keyword()), values.join(","))
            });
            let comma = if index == 0 { "" } else { "," };
            write!(f, "{comma}{}:{{{}}}", string(location), entries.collect::<Vec<_>>().join(","))?;
        }
        f.write_str("}")
    }
}

impl Annotation {
    /// The JSON Pointer of the value that this is about.
    pub fn instance_location(&self) -> &str {
        &self.instance_location
    }

    /// The keyword, such as `title`.
    pub fn keyword(&self) -> &str {
        &self.route.keyword.name
    }

    /// The keyword's value. Numbers are as exact as `serde_json` keeps them; one beyond its range is a string,
    /// as is whatever nests more than 128 deep.
    pub fn value(&self) -> &serde_json::Value {
        &self.content.value
    }

    /// The keyword's value as compact JSON, with numbers as they are written.
    pub fn json(&self) -> &str {
        &self.content.json
    }

    /// The JSON Pointer of the keyword from the top of the schema, through each reference on the way.
    pub fn keyword_location(&self) -> &str {
        &self.route.location
    }

    /// The URI of the keyword where it is written.
    pub fn absolute_keyword_location(&self) -> &str {
        &self.route.keyword.absolute_location
    }

    /// The JSON Pointer of the keyword within the document where it is written.
    pub fn schema_pointer(&self) -> &str {
        &self.route.keyword.pointer
    }

    /// The file, line and column of the keyword.
    pub fn schema_location(&self) -> SourceLocation {
        self.route.keyword.source.clone()
    }
}

/// The bytes that the annotations or fields of `root` may take. Each spells out its locations, so many values
/// below one long key, or far down, would take the square of the record's size.
pub(crate) fn memory_budget(schema: &Compiled, root: Value<'_>) -> Budget {
    const FLOOR: usize = 64 << 20;
    const PER_TOKEN: usize = 1 << 10;
    let usual = root.end().saturating_mul(PER_TOKEN).saturating_add(FLOOR);
    Budget::new(usual.saturating_mul(schema.limits().work() as usize))
}

fn prepare(schema: &Compiled, annotation: &ir::Annotation<'_>) -> Prepared {
    let content = Content::new(annotation.value);
    let keyword = Keyword::new(schema, annotation.keyword, annotation.origin);
    (annotation.applies_to, Arc::new(keyword), Arc::new(content))
}

/// `json`, which is inside `depth` containers, as exactly as `serde_json` can hold it.
fn to_serde(json: &Json<'_>, depth: usize) -> serde_json::Value {
    /// What it parses itself. Its `Drop` and `Serialize` recurse on the caller's stack.
    const DEEPEST: usize = 128;
    let inner = |json| to_serde(json, depth + 1);
    recurse(|| match json.data {
        Data::Array(_) | Data::Object(_) if depth == DEEPEST => json.to_string().into(),
        Data::Null => serde_json::Value::Null,
        Data::Bool(value) => value.into(),
        Data::Number(text) => text.parse().map_or_else(|_| text.into(), serde_json::Value::Number),
        Data::String(text) => text.into(),
        Data::Array(elements) => elements.iter().map(inner).collect(),
        Data::Object(_) => (json.as_object().unwrap_or_default().iter())
            .map(|member| (member.key, inner(&member.value)))
            .collect(),
    })
}
