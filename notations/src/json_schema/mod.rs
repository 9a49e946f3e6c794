//! The front end of JSON Schema, and of the notations that are dialects of it.
//!
//! A document is first indexed for its ids and anchors. Subschemas are then lowered from a worklist,
//! starting at the entry, so no shape of schema uses the stack. Reading a keyword checks its shape as the
//! official meta-schema would; what the entry does not reach is read in the same way, then thrown away.

mod applicator;
mod assertion;
mod asyncapi;
mod contradiction;
mod dialect;
mod direction;
mod discriminator;
mod documents;
mod dynamic;
mod entry;
mod extension;
#[cfg(feature = "typescript")]
mod fragment;
mod index;
mod kubernetes;
mod lint;
mod meta;
mod nested_id;
mod nullable;
mod object;
mod official;
mod older;
mod openapi;
mod operation;
mod part;
mod reference;
mod registry;
mod strings;
mod tolerance;
mod typebox;

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::source::SourceId;
use tapeline_ir::{Check, Draft, FormatId, NodeId, Notation};

pub(super) use self::entry::{defined_names, start_of};
pub(super) use self::extension::VIEW_SIZES;
#[cfg(feature = "typescript")]
pub(super) use self::fragment::lower_fragment;
pub(super) use self::index::all_subschemas;
pub(super) use self::openapi::specification;
pub(super) use self::typebox::{lower_typebox, typebox_type};

use self::dialect::{Dialect, Flavor};
use self::discriminator::Discriminators;
use self::documents::Searches;
use self::dynamic::Dynamic;
use self::lint::Lints;
use self::meta::CustomMeta;
use self::openapi::Api;
use self::reference::Target;
use self::registry::{Place, Registry, ResourceId};
use self::tolerance::Tolerance;
use super::Lowering;
use crate::Result;

/// Lowers the entry of the root document, which is written in `notation`.
pub(crate) fn lower(cx: &mut Lowering<'_, '_>, notation: Notation) -> Result<NodeId> {
    let (flavor, usual_draft) = match notation {
        Notation::OpenApi => (Flavor::OpenApi, Draft::Draft2020_12),
        Notation::UiSchema => (Flavor::Ui, Draft::Draft2019_09),
        Notation::Cell => (Flavor::Cell, Draft::Draft2020_12),
        _ => (Flavor::Standard, Draft::Draft2020_12),
    };
    let options = cx.options;
    let mut reader = Reader::new(cx, flavor);
    let top =
        reader.open(SourceId::ROOT, Dialect::new(options.draft.unwrap_or(usual_draft), flavor))?;
    let entry = reader.entry(top, options.entry.as_deref())?;
    reader.lower(top, entry)
}

struct Reader<'c, 'a, 'o> {
    cx: &'c mut Lowering<'a, 'o>,
    /// That of the root document.
    flavor: Flavor,
    registry: Registry<'a>,
    searches: Searches,
    api: Api<'a>,
    custom_metas: Vec<CustomMeta<'a>>,
    /// In TypeBox, the first schema with each `$id`.
    first_ids: HashMap<&'a str, Place<'a>>,

    stage: Stage,
    /// Whether the entry is the whole root document, all of which is then the user's concern.
    uses_whole_root: bool,
    nodes: HashMap<(usize, ResourceId), NodeId>,
    targets: HashMap<(ResourceId, &'a str), Target<'a>>,
    dynamic: Dynamic<'a>,
    discriminators: Discriminators<'a>,
    lints: Lints<'a>,
    tolerance: Tolerance,
    content_formats: HashMap<&'static str, FormatId>,
    /// Stands for every subschema in [`Stage::Checking`].
    discarded: NodeId,

    tasks: VecDeque<Task<'a>>,
    /// Subschemas that apply to nothing unless something refers to them.
    unused: Vec<Place<'a>>,
    /// Schemas whose `$ref` hides their other keywords.
    overridden: Vec<Place<'a>>,
    /// Why the current task found no document for a reference.
    missing: Option<BuildError>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Building the nodes that the entry reaches.
    Lowering,
    /// Reading the rest, for its faults alone.
    Checking,
}

/// A subschema to read into `node`.
#[derive(Clone, Copy)]
struct Task<'a> {
    place: Place<'a>,
    node: NodeId,
    /// The keyword that applies it, which errors name if it is `false`.
    keyword: &'a str,
}

impl<'c, 'a, 'o> Reader<'c, 'a, 'o> {
    fn new(cx: &'c mut Lowering<'a, 'o>, flavor: Flavor) -> Self {
        Self {
            discarded: cx.ir.reserve(),
            cx,
            flavor,
            registry: Registry::default(),
            searches: Searches::default(),
            api: Api::default(),
            custom_metas: Vec::new(),
            first_ids: HashMap::default(),
            stage: Stage::Lowering,
            uses_whole_root: false,
            nodes: HashMap::default(),
            targets: HashMap::default(),
            dynamic: Dynamic::default(),
            discriminators: Discriminators::default(),
            lints: Lints::default(),
            tolerance: Tolerance::default(),
            content_formats: HashMap::default(),
            tasks: VecDeque::new(),
            unused: Vec::new(),
            overridden: Vec::new(),
            missing: None,
        }
    }

    fn lower(mut self, top: ResourceId, entry: Place<'a>) -> Result<NodeId> {
        self.uses_whole_root = entry.schema.address() == self.registry[top].root.address();
        let root = self.referred_node(entry, "false");
        self.run_tasks()?;
        self.tolerance.is_library = self.uses_whole_root
            && self.cx.ir[root].rules.is_empty()
            && defined_names(entry.schema).is_some();
        // TypeBox refuses only what the entry reaches.
        if self.flavor != Flavor::TypeBox {
            self.check_the_rest()?;
        }
        if !self.cx.options.is_meta_schema {
            self.apply_meta_schemas()?;
        }
        self.lint_unknown_schemas();
        std::mem::take(&mut self.discriminators).build(self.cx)?;
        let root = std::mem::take(&mut self.dynamic).resolve(self.cx, root)?;
        self.report_in_place_cycles(root)?;
        self.lint_clashing_types(root);
        let implied = self.api.direction.filter(|_| self.flavor == Flavor::OpenApi);
        let root = direction::apply(self.cx, root, implied)?;
        // Last, as the passes above look through `$ref` and `allOf`, but not past a test for null.
        if self.cx.options.lenient_nullable {
            nullable::admit_null(self.cx);
        }
        Ok(root)
    }

    fn is_lowering(&self) -> bool {
        self.stage == Stage::Lowering
    }

    /// The node of the subschema at `place`, which is read later.
    fn node(&mut self, place: Place<'a>, keyword: &'a str) -> NodeId {
        *self.nodes.entry((place.schema.address(), place.resource)).or_insert_with(|| {
            let node = match self.stage {
                Stage::Lowering => self.cx.ir.reserve(),
                Stage::Checking => self.discarded,
            };
            self.tasks.push_back(Task { place, node, keyword });
            node
        })
    }

    /// Notes that the entry leads into `resource`, so any of its dynamic anchors may come to apply.
    fn reach(&mut self, resource: ResourceId) {
        if self.stage == Stage::Checking || self.registry[resource].is_reached {
            return;
        }
        self.registry[resource].is_reached = true;
        for (name, place) in self.registry[resource].dynamic_anchors.clone() {
            let node = self.node(place, "$dynamicRef");
            self.dynamic.note_anchor(resource, name, node);
        }
        // A file that is only a bag of schemas under names of its own is no schema itself.
        let top = self.registry.top(self.registry.outermost(resource));
        if ["$schema", "$defs", "definitions"].iter().any(|key| top.schema.json.get(key).is_some())
            && specification(top.schema).is_none()
        {
            self.unused.push(top);
        }
    }

    /// Has the current task tried again, as its document may yet turn up inside another.
    fn postpone(&mut self, error: BuildError) {
        self.missing.get_or_insert(error);
    }

    /// Reads all tasks. A missing document is first awaited as an id in another, and only then sought
    /// under a longer name.
    fn run_tasks(&mut self) -> Result<()> {
        self.searches.is_exact = true;
        let mut postponed = self.run_until_stuck()?;
        self.searches.is_exact = false;
        if !postponed.is_empty() {
            self.tasks.extend(postponed.into_iter().map(|(task, _)| task));
            postponed = self.run_until_stuck()?;
        }
        postponed.into_iter().try_for_each(|(_, error)| self.tolerate_unused(error))
    }

    /// Reads tasks for as long as new resources turn up, and returns those that still lack a document.
    fn run_until_stuck(&mut self) -> Result<Vec<(Task<'a>, BuildError)>> {
        loop {
            let (known, mut postponed) = (self.registry.resource_count(), Vec::new());
            while let Some(task) = self.tasks.pop_front() {
                if self.tolerance.has_seen_enough() {
                    continue;
                }
                match (self.read(task), self.missing.take()) {
                    (Err(error), _) => self.tolerate_unused(error)?,
                    (Ok(()), missing) => postponed.extend(missing.map(|error| (task, error))),
                }
            }
            if postponed.is_empty() || self.registry.resource_count() == known {
                return Ok(postponed);
            }
            self.tasks.extend(postponed.into_iter().map(|(task, _)| task));
        }
    }

    fn check_the_rest(&mut self) -> Result<()> {
        self.stage = Stage::Checking;
        for place in std::mem::take(&mut self.overridden) {
            self.tasks.push_back(Task { place, node: self.discarded, keyword: "" });
        }
        while !(self.tasks.is_empty() && self.unused.is_empty()) {
            for place in std::mem::take(&mut self.unused) {
                self.node(place, "");
            }
            self.run_tasks()?;
        }
        Ok(())
    }

    /// Warns of each cycle that comes back to a value without having moved on in it.
    fn report_in_place_cycles(&mut self, root: NodeId) -> Result<()> {
        let cyclic = self.cx.ir.on_in_place_cycles();
        if !cyclic.contains(&true) {
            return Ok(());
        }
        let on_cycle = |node: &NodeId| cyclic[node.index()];
        let mut told = HashSet::default();
        for start in self.cx.ir.reachable(root).into_iter().filter(on_cycle) {
            let (mut left, mut reference) = (vec![start], None);
            while let Some(node) = left.pop() {
                for rule in if told.insert(node) { self.cx.ir[node].rules } else { &[] } {
                    let before = left.len();
                    left.extend(rule.check.in_place().into_iter().filter(on_cycle));
                    if left.len() > before && matches!(rule.check, Check::Ref(_)) {
                        reference.get_or_insert(rule.origin);
                    }
                }
            }
            let Some(at) = reference else { continue };
            let cause =
                "this reference leads back to itself without entering a property or an element";
            if self.flavor == Flavor::TypeBox {
                return Err(BuildError::invalid(at, cause));
            }
            self.cx.warn(at, format!("{cause}, so a record that reaches it cannot be checked"));
        }
        Ok(())
    }
}
