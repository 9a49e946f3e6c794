//! The objects at one place, in groups by the values of the keys that may be the tag of a union.
//!
//! One pass cannot know which key that is. So there is a group for each combination of values, and an
//! object is added to its group alone. When a key is ruled out, the groups that differ only in it merge.

use std::borrow::Cow;

use smallvec::SmallVec;
use tapeline_vm::Value;

use super::members::{Members, is_data};
use super::shape::Shape;
use super::strings::has_many_digits;
use super::unions;

const MOST_TAGS: usize = 8;
const MOST_TAG_BYTES: usize = 64;
const MOST_GROUPS: usize = 64;

#[derive(Clone)]
pub(super) struct Objects {
    /// The keys that have had a name as their value in every object.
    pub(super) tags: Vec<Box<str>>,
    pub(super) groups: Vec<Group>,
}

#[derive(Clone)]
pub(super) struct Group {
    /// One for each tag.
    pub(super) values: Vec<Box<str>>,
    pub(super) members: Members,
}

impl Objects {
    /// Takes the possible tags from `first`, which is still to be added.
    #[cold]
    pub(super) fn new(first: Value<'_>) -> Self {
        let is_tag = |&(key, value): &(&str, Value<'_>)| {
            value.as_str().is_some_and(|text| is_name(&text)) && !is_data(key)
        };
        let tags = first.members().filter(is_tag).map(|(key, _)| key.into());
        Self { tags: tags.take(MOST_TAGS).collect(), groups: Vec::new() }
    }

    /// The members that `object` is to be added to.
    pub(super) fn group_of(&mut self, object: Value<'_>) -> &mut Members {
        loop {
            let values = self.tag_values(object);
            if let Some(index) = self.position(&values) {
                return &mut self.groups[index].members;
            }
            match values.iter().position(|value| !is_name(value)) {
                Some(tag) => self.drop_tag(tag),
                None if self.groups.len() >= MOST_GROUPS => self.drop_tag(unions::worst_tag(self)),
                None => {
                    let values = values.iter().map(|value| value.as_ref().into()).collect();
                    self.groups.push(Group { values, members: Members::default() });
                }
            }
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.keep_tags(self.tags.iter().filter(|tag| other.tags.contains(tag)).cloned().collect());
        self.add_groups(other);
        while self.groups.len() > MOST_GROUPS {
            self.drop_tag(unions::worst_tag(self));
        }
    }

    /// Merges the groups that agree in `tags`, which are some of the present ones, in their order.
    pub(super) fn keep_tags(&mut self, tags: Vec<Box<str>>) {
        if tags.len() < self.tags.len() {
            let old = std::mem::replace(self, Self { tags, groups: Vec::new() });
            self.add_groups(old);
        }
    }

    pub(super) fn members(&self) -> impl Iterator<Item = &Members> {
        self.groups.iter().map(|group| &group.members)
    }

    pub(super) fn shapes_mut(&mut self) -> impl Iterator<Item = &mut Shape> {
        self.groups.iter_mut().flat_map(|group| group.members.shapes_mut())
    }

    /// The string under each tag, or an empty one. Tags in their usual order take one pass.
    fn tag_values<'t>(&self, object: Value<'t>) -> SmallVec<[Cow<'t, str>; MOST_TAGS]> {
        let (mut later, mut values) = (object.members(), SmallVec::new());
        for tag in &self.tags {
            let found = later.find(|(key, _)| *key == &**tag).map(|(_, value)| value);
            values.push(
                found.or_else(|| object.get(tag)).and_then(Value::as_str).unwrap_or_default(),
            );
        }
        values
    }

    fn position(&self, values: &[impl AsRef<str>]) -> Option<usize> {
        self.groups.iter().position(|group| {
            group.values.iter().zip(values).all(|(known, value)| **known == *value.as_ref())
        })
    }

    fn drop_tag(&mut self, index: usize) {
        let mut tags = self.tags.clone();
        tags.remove(index);
        self.keep_tags(tags);
    }

    /// `other` has all the tags that this has.
    fn add_groups(&mut self, other: Self) {
        let place = |tag| other.tags.iter().position(|known| known == tag);
        let places: Vec<_> = self.tags.iter().filter_map(place).collect();
        for Group { mut values, members } in other.groups {
            let values: Vec<_> = places.iter().map(|&at| std::mem::take(&mut values[at])).collect();
            match self.position(&values) {
                Some(index) => self.groups[index].members.merge(members),
                None => self.groups.push(Group { values, members }),
            }
        }
    }
}

/// Whether `text` could name a kind of object, as `order.paid` and `Page Viewed` do.
fn is_name(text: &str) -> bool {
    text.len() <= MOST_TAG_BYTES
        && text.starts_with(|c: char| c.is_alphabetic() || matches!(c, '_' | '$'))
        && text.chars().all(|c| c.is_alphanumeric() || "_$-.:/# ".contains(c))
        && !text.contains("://")
        && !has_many_digits(text)
}
