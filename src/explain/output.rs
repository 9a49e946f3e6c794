//! JSON Schema's standard output formats.

use std::collections::BTreeMap;

use serde::Serialize;
use tapeline_ir::keyword::Class;

use super::probed::Route;
use crate::{Annotation, Annotations, Rejection, ValidationError};

/// One of JSON Schema's standard output formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OutputFormat {
    /// Only whether the record is valid.
    Flag,
    /// A flat list of errors, or of annotations.
    Basic,
    /// The same, nested as the schema is.
    Detailed,
}

/// A result in a standard format, to be serialized. A malformed or over-limit record is not valid.
#[derive(Clone, Debug, Serialize)]
pub struct Output(Unit);

#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Unit {
    valid: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    keyword_location: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    absolute_keyword_location: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance_location: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    annotation: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Unit>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    annotations: Vec<Unit>,
}

/// An error or annotation, and the subschemas on the way to it.
struct Leaf<'a> {
    unit: Unit,
    route: Option<&'a Route>,
    instance_location: &'a str,
    /// For each subschema, outermost first, how much of the two locations leads to it.
    ancestors: Vec<(usize, usize)>,
}

impl Rejection {
    /// The errors in a standard format. Those of [branches](ValidationError::branches) follow their union's.
    pub fn output(&self, format: OutputFormat) -> Output {
        let (mut leaves, mut pending) = (Vec::new(), Vec::from_iter(self.errors().iter().rev()));
        while let Some(error) = pending.pop() {
            leaves.push(Leaf::of_error(error));
            pending.extend(error.branches.iter().flatten().rev());
        }
        Output::new(false, leaves, format)
    }
}

impl Annotations {
    /// The annotations in a standard format.
    pub fn output(&self, format: OutputFormat) -> Output {
        Output::new(true, self.iter().map(Leaf::of_annotation).collect(), format)
    }
}

impl Output {
    /// Whether the record is valid.
    pub fn is_valid(&self) -> bool {
        self.0.valid
    }

    pub(crate) fn flag(valid: bool) -> Self {
        Self::new(valid, Vec::new(), OutputFormat::Flag)
    }

    fn new(valid: bool, leaves: Vec<Leaf<'_>>, format: OutputFormat) -> Self {
        let units = match format {
            OutputFormat::Flag => return Self(Unit { valid, ..Unit::default() }),
            OutputFormat::Basic => leaves.into_iter().map(|leaf| leaf.unit).collect(),
            OutputFormat::Detailed => nest(leaves.into_iter().map(Leaf::traced).collect(), 0, 0),
        };
        Self(Unit::at(valid, "", None, "").holding(units))
    }
}

impl Unit {
    fn at(valid: bool, keyword: &str, absolute: Option<&str>, instance: &str) -> Self {
        Self {
            valid,
            keyword_location: Some(keyword.into()),
            absolute_keyword_location: absolute.map(Into::into),
            instance_location: Some(instance.into()),
            ..Self::default()
        }
    }

    fn holding(self, units: Vec<Unit>) -> Self {
        if self.valid {
            Self { annotations: units, ..self }
        } else {
            Self { errors: units, ..self }
        }
    }
}

impl<'a> Leaf<'a> {
    fn of_error(error: &'a ValidationError) -> Self {
        let mut leaf = Self::new(false, error.route.as_ref(), error.instance_location());
        leaf.unit.error = Some(error.message().into());
        leaf
    }

    fn of_annotation(annotation: &'a Annotation) -> Self {
        let mut leaf = Self::new(true, Some(&annotation.route), annotation.instance_location());
        leaf.unit.annotation = Some(annotation.value().clone());
        leaf
    }

    fn new(valid: bool, route: Option<&'a Route>, instance_location: &'a str) -> Self {
        let absolute = route.map(|route| route.keyword.absolute_location.as_str());
        let location = route.map_or("", |route| &route.location);
        let unit = Unit::at(valid, location, absolute, instance_location);
        Self { unit, route, instance_location, ancestors: Vec::new() }
    }

    /// Works out the ancestors from the keyword location, whose keywords tell where it steps into the record.
    fn traced(mut self) -> Self {
        let location = self.route.map_or("", |route| &route.location);
        let mut tokens = location.split('/').skip(1).peekable();
        let mut steps = self.instance_location.split('/').skip(1);
        let (mut length, mut reached) = (0, 0);
        while let Some(keyword) = tokens.next() {
            length += 1 + keyword.len();
            let class = Class::of(keyword);
            let is_by_key =
                matches!(class, Some(Class::NestedByKey | Class::InPlaceByKey | Class::KeyLists));
            let is_index = |token: &&str| tapeline_ir::pointer::index(token).is_some();
            if let Some(name) = tokens.next_if(|token| is_by_key || is_index(token)) {
                self.ancestors.push((length, reached));
                length += 1 + name.len();
            }
            if let Some(Class::Nested | Class::NestedByKey) = class {
                reached += steps.next().map_or(0, |step| 1 + step.len());
            }
            if tokens.peek().is_some() {
                self.ancestors.push((length, reached));
            }
        }
        self
    }

    /// The keyword and instance locations of the ancestor at `depth`.
    fn ancestor(&self, depth: usize) -> Option<(&'a str, &'a str)> {
        let &(length, reached) = self.ancestors.get(depth)?;
        Some((&self.route?.location[..length], &self.instance_location[..reached]))
    }
}

/// Groups `leaves`, which share `depth` ancestors, by the next. A group of one is replaced by its member.
///
/// `levels` counts the groups around them. Readers of the output recurse, so the depth is limited.
fn nest(leaves: Vec<Leaf<'_>>, depth: usize, levels: usize) -> Vec<Unit> {
    const MOST_LEVELS: usize = 48;
    let (mut groups, mut indexes) = (Vec::<Vec<Leaf<'_>>>::new(), BTreeMap::new());
    for leaf in leaves {
        let ancestor = leaf.ancestor(depth).filter(|_| levels < MOST_LEVELS);
        let index =
            ancestor.map_or(groups.len(), |key| *indexes.entry(key).or_insert(groups.len()));
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].push(leaf);
    }
    groups.into_iter().filter_map(|group| group_unit(group, depth, levels)).collect()
}

/// The unit of the innermost ancestor that all of `group` share.
fn group_unit(mut group: Vec<Leaf<'_>>, mut depth: usize, levels: usize) -> Option<Unit> {
    let [first, _, ..] = &group[..] else { return group.pop().map(|leaf| leaf.unit) };
    let is_shared = |depth| {
        first
            .ancestor(depth)
            .is_some_and(|own| group.iter().all(|leaf| leaf.ancestor(depth) == Some(own)))
    };
    while is_shared(depth + 1) {
        depth += 1;
    }
    let (location, instance) = first.ancestor(depth)?;
    let absolute = first.route?.absolute_location_at(location.len());
    let unit = Unit::at(first.unit.valid, location, absolute.as_deref(), instance);
    Some(unit.holding(nest(group, depth + 1, levels + 1)))
}
