//! Builds schema objects, keeping apart the keywords that would clash or affect each other.

use foldhash::HashSet;
use tapeline_ir::keyword;
use tapeline_ir::source::{Json, Values};

pub(super) type Keyword<'a> = (&'a str, Json<'a>);

/// A schema object that is being put together.
pub(super) struct Keywords<'a> {
    make: Values<'a>,
    members: Vec<Keyword<'a>>,
    /// The keywords that are set, each under the name of its group. A group holds those of one rule at most.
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
        if group.iter().any(|(keyword, _)| self.taken.contains(group_name(keyword))) {
            return self.all_of.push(self.make.object(group));
        }
        self.taken.extend(group.iter().map(|(keyword, _)| group_name(keyword)));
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

fn group_name(name: &str) -> &str {
    keyword::definition(name)
        .map_or(name, |known| keyword::NAMES[known.keyword.group_leader() as usize])
}
