//! Turns the pointer of an error into its field, in which `*` stands for an index or a map's key.
//!
//! A key is a map's if no branch of the schema names it at that place.

use foldhash::HashMap;
use tapeline_ir::{Check, Ir, Members, NodeId, pointer};
use tapeline_vm::Work;

use super::group::{LONGEST_TEXT, shortened};
use crate::explain::checks_in_place;
use crate::{ErrorKind, Schema, ValidationError};

/// How many nodes and keys the tree may hold before it is started afresh.
const MOST_ENTRIES: usize = 1 << 17;
/// The work allowed for matching a key of the schema against one of its patterns.
const PATTERN_STEPS: u64 = 10_000;

/// The tree of a schema's fields, grown as far as errors have led.
pub(super) struct FieldNames {
    schema: Schema,
    /// The first is the whole record.
    fields: Vec<Field>,
    entries: usize,
}

struct Field {
    /// The nodes that may apply to its values.
    nodes: Vec<NodeId>,
    /// The keys that they name, each with the index of its field once that is made.
    named: HashMap<String, Option<usize>>,
    /// The same for `*`.
    others: Option<usize>,
}

impl FieldNames {
    pub(super) fn new(schema: &Schema) -> Self {
        let mut names = Self { schema: schema.clone(), fields: Vec::new(), entries: 0 };
        names.add_field(vec![schema.compiled().root]);
        // The root is always needed, so it does not count.
        names.entries = 0;
        names
    }

    pub(super) fn is_for(&self, schema: &Schema) -> bool {
        std::ptr::eq(self.schema.compiled(), schema.compiled())
    }

    /// A missing key counts under its own field, though its error is at the object.
    pub(super) fn field_of(&mut self, error: &ValidationError) -> String {
        if self.entries > MOST_ENTRIES {
            *self = Self::new(&self.schema);
        }
        let (mut name, mut field) = (String::new(), 0);
        for token in pointer::parse(error.instance_location()).unwrap_or_default() {
            if name.len() > LONGEST_TEXT {
                break;
            }
            let key = Some(&*token).filter(|&key| self.fields[field].named.contains_key(key));
            pointer::push(&mut name, key.unwrap_or("*"));
            field = self.child(field, key);
        }
        if let ErrorKind::MissingKey { key, .. } = error.kind() {
            pointer::push(&mut name, key);
        }
        shortened(&name).into_owned()
    }

    /// The field at the named `key` of `parent`, or with none at its `*`.
    fn child(&mut self, parent: usize, key: Option<&str>) -> usize {
        if let Some(child) = *self.fields[parent].link(key) {
            return child;
        }
        let nodes = nodes_below(self.schema.compiled().ir(), &self.fields[parent].nodes, key);
        let child = self.add_field(nodes);
        *self.fields[parent].link(key).insert(child)
    }

    fn add_field(&mut self, nodes: Vec<NodeId>) -> usize {
        let checks = checks_in_place(self.schema.compiled().ir(), nodes.iter().copied());
        let keys = checks.into_iter().flat_map(named_keys);
        let named: HashMap<_, _> = keys.map(|key| (key.to_owned(), None)).collect();
        self.entries += 1 + nodes.len() + named.len();
        self.fields.push(Field { nodes, named, others: None });
        self.fields.len() - 1
    }
}

impl Field {
    fn link(&mut self, key: Option<&str>) -> &mut Option<usize> {
        key.and_then(|key| self.named.get_mut(key)).unwrap_or(&mut self.others)
    }
}

fn named_keys<'a>(check: &Check<'a>) -> Vec<&'a str> {
    match *check {
        Check::Members(members) => members.named.iter().map(|named| named.0).collect(),
        Check::Required { keys, .. } => keys.to_vec(),
        Check::WhenPresent { key, .. } | Check::Tagged { key, .. } => vec![key],
        _ => Vec::new(),
    }
}

/// The nodes that `parents` may apply to the member `key`, or with none to other members and to elements.
fn nodes_below(ir: &Ir<'_>, parents: &[NodeId], key: Option<&str>) -> Vec<NodeId> {
    let mut nodes = Vec::new();
    for check in checks_in_place(ir, parents.iter().copied()) {
        match (check, key) {
            (Check::Members(members), Some(key)) => nodes.extend(member_nodes(ir, members, key)),
            (Check::Members(members), None) => {
                let patterns = members.patterns.iter().map(|pattern| pattern.1);
                nodes.extend(patterns.chain(members.all).chain(members.rest));
            }
            (_, None) => nodes.extend(check.nested()),
            (_, Some(_)) => {}
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

fn member_nodes(ir: &Ir<'_>, members: &Members<'_>, key: &str) -> Vec<NodeId> {
    let named = members.named.iter().filter(|named| named.0 == key).map(|named| named.1);
    let matching = members.patterns.iter().filter(|pattern| {
        ir[pattern.0].is_match_within(key, &mut Work::new(PATTERN_STEPS)).unwrap_or(true)
    });
    let nodes: Vec<_> = named.chain(matching.map(|pattern| pattern.1)).chain(members.all).collect();
    if nodes.is_empty() { Vec::from_iter(members.rest) } else { nodes }
}
