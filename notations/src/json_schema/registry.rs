//! The schema resources of the documents read so far, with their anchors.

use std::ops::{Index, IndexMut};

use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::source::{Located, SourceId};

use super::dialect::Dialect;
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ResourceId(u32);

/// A document, a subschema with a URI of its own, or one that only changes the dialect or scope.
pub(super) struct Resource<'a> {
    pub(super) uri: &'a str,
    pub(super) root: Located<'a>,
    pub(super) dialect: Dialect,
    /// The resource that it is written in.
    pub(super) outer: Option<ResourceId>,
    /// `$recursiveAnchor` is the one with the empty name.
    pub(super) dynamic_anchors: Vec<(&'a str, Place<'a>)>,
    /// Whether the entry leads into it.
    pub(super) is_reached: bool,
}

/// A subschema, with the resource that gives it a base URI and a dialect.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) schema: Located<'a>,
    pub(super) resource: ResourceId,
}

#[derive(Default)]
pub(super) struct Registry<'a> {
    resources: Vec<Resource<'a>>,
    /// The top resource of each indexed document, or why it has none.
    pub(super) documents: HashMap<SourceId, Result<ResourceId>>,
    by_uri: HashMap<&'a str, ResourceId>,
    /// Embedded resources, by the address of their root.
    embedded: HashMap<usize, ResourceId>,
    anchors: HashMap<(ResourceId, &'a str), Anchor<'a>>,
    /// The keys of definitions, by their address.
    pub(super) names: HashMap<usize, &'a str>,
    /// The addresses of schemas whose id or anchor a different schema has too.
    pub(super) ambiguous: HashSet<usize>,
    /// The embedded resources whose `$schema` selects no dialect, and why. It matters once they are read.
    pub(super) unreadable: HashMap<ResourceId, BuildError>,
    /// The length of all base URIs that were resolved against.
    pub(super) uri_bytes: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Anchor<'a> {
    pub(super) place: Place<'a>,
    pub(super) is_dynamic: bool,
}

impl<'a> Index<ResourceId> for Registry<'a> {
    type Output = Resource<'a>;

    fn index(&self, id: ResourceId) -> &Resource<'a> {
        &self.resources[id.0 as usize]
    }
}

impl IndexMut<ResourceId> for Registry<'_> {
    fn index_mut(&mut self, id: ResourceId) -> &mut Self::Output {
        &mut self.resources[id.0 as usize]
    }
}

impl<'a> Registry<'a> {
    pub(super) fn resource_count(&self) -> usize {
        self.resources.len()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ResourceId> {
        (0..self.resources.len() as u32).map(ResourceId)
    }

    pub(super) fn add(
        &mut self,
        uri: &'a str,
        root: Located<'a>,
        dialect: Dialect,
        outer: Option<ResourceId>,
    ) -> ResourceId {
        let id = ResourceId(self.resources.len() as u32);
        let (dynamic_anchors, is_reached) = Default::default();
        self.resources.push(Resource { uri, root, dialect, outer, dynamic_anchors, is_reached });
        let first = *self.by_uri.entry(uri).or_insert(id);
        if first != id && outer.is_none_or(|outer| self[outer].uri != uri) {
            self.note_duplicate(self[first].root, root);
        }
        self.embedded.extend(outer.map(|_| (root.address(), id)));
        id
    }

    /// Makes `resource` answer to `uri` too, unless another does.
    pub(super) fn alias(&mut self, uri: &'a str, resource: ResourceId) {
        self.by_uri.entry(uri).or_insert(resource);
    }

    pub(super) fn by_uri(&self, uri: &str) -> Option<ResourceId> {
        self.by_uri.get(uri).copied()
    }

    pub(super) fn top(&self, resource: ResourceId) -> Place<'a> {
        Place { schema: self[resource].root, resource }
    }

    /// `resource`, then each that it is written in.
    pub(super) fn outward(&self, resource: ResourceId) -> impl Iterator<Item = ResourceId> {
        std::iter::successors(Some(resource), |&inner| self[inner].outer)
    }

    /// Refuses `resource` if its dialect, or that of a resource around it, is not known.
    pub(super) fn check_dialect(&self, resource: ResourceId) -> Result<()> {
        if self.unreadable.is_empty() {
            return Ok(());
        }
        let error = self.outward(resource).find_map(|id| self.unreadable.get(&id));
        error.cloned().map_or(Ok(()), Err)
    }

    /// The resource that `#` names from within `resource`.
    pub(super) fn base(&self, resource: ResourceId) -> ResourceId {
        let same =
            self.outward(resource).take_while(|&outer| self[outer].uri == self[resource].uri);
        same.last().unwrap_or(resource)
    }

    /// The top resource of the document that holds `resource`.
    pub(super) fn outermost(&self, resource: ResourceId) -> ResourceId {
        self.outward(resource).last().unwrap_or(resource)
    }

    /// The place of `schema`, which is written in `outer`.
    pub(super) fn place(&self, schema: Located<'a>, outer: ResourceId) -> Place<'a> {
        match self.embedded.get(&schema.address()) {
            Some(&resource) => self.top(resource),
            None => Place { schema, resource: outer },
        }
    }

    pub(super) fn anchor(&self, resource: ResourceId, name: &'a str) -> Option<Anchor<'a>> {
        self.anchors.get(&(resource, name)).copied()
    }

    pub(super) fn anchor_names(&self, resource: ResourceId) -> Vec<&'a str> {
        let own =
            self.anchors.keys().filter(|(owner, name)| *owner == resource && !name.is_empty());
        let mut names: Vec<_> = own.map(|&(_, name)| name).collect();
        names.sort_unstable();
        names
    }

    pub(super) fn add_anchor(&mut self, place: Place<'a>, name: &'a str, is_dynamic: bool) {
        let owner = self.base(place.resource);
        let anchor =
            self.anchors.entry((owner, name)).or_insert(Anchor { place, is_dynamic: false });
        if is_dynamic && !anchor.is_dynamic {
            *anchor = Anchor { place, is_dynamic };
            self[owner].dynamic_anchors.push((name, place));
        } else if anchor.place.schema.address() != place.schema.address() {
            let first = anchor.place.schema;
            self.note_duplicate(first, place.schema);
        }
    }

    /// Notes that `later` claims the identifier of `first`. Bundles often hold harmless copies.
    fn note_duplicate(&mut self, first: Located<'a>, later: Located<'a>) {
        if first.json != later.json {
            self.ambiguous.insert(first.address());
        }
    }
}
