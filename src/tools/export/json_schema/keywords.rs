//! Builds schema objects, keeping apart the keywords that would clash or affect each other.

use std::fmt::Display;

use bumpalo::Bump;
use foldhash::HashSet;

use crate::source::{Data, Json, Member, Span};

/// Keywords that read their neighbours. An object has those of one rule at most.
const FAMILIES: [&[&str]; 4] = [
    &["properties", "patternProperties", "additionalProperties"],
    &["prefixItems", "items"],
    &["contains", "minContains", "maxContains"],
    &["if", "then", "else"],
];

pub(crate) type Keyword<'a> = (&'a str, Json<'a>);

/// Makes JSON values in an arena.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a>(pub(crate) &'a Bump);

impl<'a> Values<'a> {
    pub(crate) fn text(self, text: &str) -> &'a str {
        self.0.alloc_str(text)
    }

    pub(crate) fn string(self, text: &str) -> Json<'a> {
        Data::String(self.text(text)).into()
    }

    pub(crate) fn number(self, number: impl Display) -> Json<'a> {
        Data::Number(self.text(&number.to_string())).into()
    }

    pub(crate) fn array(self, elements: impl IntoIterator<Item = Json<'a>>) -> Json<'a> {
        Data::Array(self.0.alloc_slice_copy(&elements.into_iter().collect::<Vec<_>>())).into()
    }

    /// An array of the distinct `texts`.
    pub(crate) fn strings(self, texts: impl IntoIterator<Item = &'a str>) -> Json<'a> {
        let mut seen = HashSet::default();
        let distinct = texts.into_iter().filter(|&text| seen.insert(text));
        self.array(distinct.map(|text| Data::String(text).into()))
    }

    pub(crate) fn object(self, members: impl IntoIterator<Item = Keyword<'a>>) -> Json<'a> {
        let member = |(key, value)| Member { key, key_span: Span::default(), value };
        let members: Vec<_> = members.into_iter().map(member).collect();
        Data::object(self.0, self.0.alloc_slice_copy(&members)).into()
    }
}

/// A schema object that is being put together.
pub(super) struct Keywords<'a> {
    make: Values<'a>,
    members: Vec<Keyword<'a>>,
    taken: HashSet<&'a str>,
    required: Vec<&'a str>,
    /// The members of `dependentRequired` and of `dependentSchemas`.
    dependents: [Vec<Keyword<'a>>; 2],
    dependent_keys: HashSet<&'a str>,
    all_of: Vec<Json<'a>>,
}

impl<'a> Keywords<'a> {
    pub(super) fn new(make: Values<'a>) -> Self {
        let (members, taken, required, dependents, dependent_keys, all_of) = Default::default();
        Self { make, members, taken, required, dependents, dependent_keys, all_of }
    }

    /// Sets a keyword that checks nothing, unless it is set.
    pub(super) fn set(&mut self, keyword: &'a str, value: Json<'a>) {
        if self.taken.insert(keyword) {
            self.members.push((keyword, value));
        }
    }

    pub(super) fn add(&mut self, keyword: &'a str, value: Json<'a>) {
        self.add_group(vec![(keyword, value)]);
    }

    /// Adds the keywords of one rule: to the object itself if there is room, else under `allOf`.
    pub(super) fn add_group(&mut self, group: Vec<Keyword<'a>>) {
        if group.iter().any(|(keyword, _)| self.taken.contains(keyword)) {
            return self.all_of.push(self.make.object(group));
        }
        for &(keyword, _) in &group {
            let family = FAMILIES.into_iter().filter(|family| family.contains(&keyword));
            self.taken.extend(family.flatten().copied().chain([keyword]));
        }
        self.members.extend(group);
    }

    pub(super) fn also(&mut self, subschemas: impl IntoIterator<Item = Json<'a>>) {
        self.all_of.extend(subschemas);
    }

    pub(super) fn require(&mut self, keys: &[&'a str]) {
        self.required.extend(keys);
    }

    /// Adds what an object with `key` must also have (an array of keys) or pass (a subschema).
    pub(super) fn when_present(&mut self, key: &'a str, then: Json<'a>) {
        let kind = usize::from(then.as_array().is_none());
        if self.dependent_keys.insert(key) {
            self.dependents[kind].push((key, then));
        } else {
            self.also([self.make.object([(DEPENDENTS[kind], self.make.object([(key, then)]))])]);
        }
    }

    pub(super) fn into_members(self) -> Vec<Keyword<'a>> {
        let Self { make, mut members, required, dependents, all_of, .. } = self;
        if !required.is_empty() {
            members.push(("required", make.strings(required)));
        }
        let dependents =
            DEPENDENTS.into_iter().zip(dependents).filter(|(_, by_key)| !by_key.is_empty());
        members.extend(dependents.map(|(keyword, by_key)| (keyword, make.object(by_key))));
        if !all_of.is_empty() {
            members.push(("allOf", make.array(all_of)));
        }
        members
    }
}

const DEPENDENTS: [&str; 2] = ["dependentRequired", "dependentSchemas"];
